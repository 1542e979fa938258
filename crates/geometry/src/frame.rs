//! The frame in which the solver works.

use crate::plane::{Rect, Vec2, vec2};

/// The shift and scale between the user's coordinates and the solver's, in which the region fits
/// the unit disk and the signal leaves at time 0. Durations keep the user's unit.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub origin: Vec2,
    /// User lengths per solver length.
    pub scale: f64,
    pub t0: f64,
    /// Whether time runs backward from `t0`.
    pub is_reversed: bool,
}

impl Frame {
    pub const IDENTITY: Self =
        Self { origin: vec2(0.0, 0.0), scale: 1.0, t0: 0.0, is_reversed: false };

    pub fn fitting(bounds: Rect, t0: f64) -> Self {
        let size = bounds.size();
        Self { origin: bounds.middle(), scale: size.x.hypot(size.y) / 2.0, t0, is_reversed: false }
    }

    /// The frame whose time runs back from `duration` after this one's start.
    pub fn reversed(self, duration: f64) -> Self {
        Self { t0: self.user_time(duration), is_reversed: !self.is_reversed, ..self }
    }

    /// The user's time for each unit of the solver's.
    #[inline]
    pub fn time_sign(self) -> f64 {
        if self.is_reversed { -1.0 } else { 1.0 }
    }

    #[inline]
    pub fn user_time(self, time: f64) -> f64 {
        self.t0 + self.time_sign() * time
    }

    #[inline]
    pub fn to_local(self, point: Vec2) -> Vec2 {
        (point - self.origin) / self.scale
    }

    #[inline]
    pub fn to_user(self, point: Vec2) -> Vec2 {
        self.origin + point * self.scale
    }
}
