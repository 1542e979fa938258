//! The frame in which the solver works.

use basics::geometry::{Rect, Vec2, vec2};

/// The shift and scale between the user's coordinates and the solver's, in which the region fits
/// the unit disk and the signal leaves at time 0. Durations keep the user's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub origin: Vec2,
    /// User lengths per solver length.
    pub scale: f64,
    pub t0: f64,
}

impl Frame {
    pub const IDENTITY: Self = Self { origin: vec2(0.0, 0.0), scale: 1.0, t0: 0.0 };

    pub fn fitting(bounds: Rect, t0: f64) -> Self {
        let size = bounds.size();
        Self { origin: bounds.middle(), scale: size.x.hypot(size.y) / 2.0, t0 }
    }

    pub fn to_local(self, point: Vec2) -> Vec2 {
        (point - self.origin) / self.scale
    }

    pub fn to_user(self, point: Vec2) -> Vec2 {
        self.origin + point * self.scale
    }
}
