//! Arrival times at any points: for maps, and for what a layout does for demand.
//!
//! Each engine has a [`Timer`] for the first signal in a scene without a clock. The wrappers here add the clock, a
//! multiplicity, and inward travel.

mod clocked;
mod inward;
mod ranked;

use std::sync::Arc;

use geometry::plane::{Rect, Vec2};
use geometry::region::Shape;

use crate::{EngineError, Sources};
pub(crate) use clocked::ClockedTimer;
pub(crate) use inward::InwardTimer;
pub(crate) use ranked::RankedTimer;

#[derive(Clone)]
pub struct Request {
    /// Where times will be read.
    pub area: Arc<Shape>,
    /// It holds the sources, and about so many of them share the area.
    pub sources: Rect,
    pub circles: usize,
    /// Signals that arrive later may count as never arriving.
    pub horizon: f64,
    pub care: Care,
    /// From 0, for a rough draft. Each level halves the error or better, and takes about four times the work.
    pub level: u32,
    /// So many sets of times are held at once.
    pub copies: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    /// For a map: all that the engine shows, inside the region or not.
    Picture,
    /// The best guess, with no error.
    Guess,
    /// With errors that hold in a sum over many points.
    Bulk,
    /// With errors that hold for each point.
    Each,
}

/// The signal that counts at a point.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    /// Infinite if none arrives.
    pub time: f64,
    pub source: usize,
    /// ∂T/∂c, roughly.
    pub gradient: Vec2,
}

/// A time, and what the true one lies between. Each is infinite if no signal arrives.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub early: f64,
    pub time: f64,
    pub late: f64,
}

/// Times the layouts of one request.
pub trait Timer: Send + Sync {
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError>;

    /// Whether a higher level would be no finer.
    fn is_finest(&self) -> bool;
}

/// Those of one layout.
pub trait Times {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading>;

    fn signals(&self, points: &[Vec2]) -> Vec<Signal>;

    /// Whether surely no signal goes on after the horizon.
    fn is_complete(&self) -> bool;

    /// Nominal microseconds: for starting, and for the signal at one point.
    fn work(&self) -> [f64; 2];
}

impl Request {
    pub(crate) fn is_checked(&self) -> bool {
        matches!(self.care, Care::Bulk | Care::Each)
    }
}

impl Signal {
    pub const NONE: Self = Self { time: f64::INFINITY, source: 0, gradient: Vec2::new(0.0, 0.0) };
}

impl Reading {
    pub fn exactly(time: f64) -> Self {
        Self { early: time, time, late: time }
    }

    #[must_use]
    pub fn widened(self, error: f64) -> Self {
        if self.time.is_infinite() {
            return self;
        }
        Self { early: (self.early - error).max(0.0), late: self.late + error, ..self }
    }

    /// With `share` times its distance from another estimate as a further error, either way.
    #[must_use]
    pub(crate) fn beside(self, other: f64, share: f64) -> Self {
        match (self.time.is_finite(), other.is_finite()) {
            (true, true) => self.widened(share * (self.time - other).abs()),
            _ => Self { early: self.early.min(other), late: f64::INFINITY, ..self },
        }
    }

    /// For a `change` that never falls.
    #[must_use]
    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        let time = change(self.time);
        let [early, late] =
            [self.early, self.late].map(|own| if own == self.time { time } else { change(own) });
        Self { early, time, late }
    }
}

/// The times that a map of `scene` shows on `lattice`.
#[cfg(test)]
pub(crate) fn pictured(
    scene: &crate::scene::Scene,
    kind: crate::EngineKind,
    centers: &[Vec2],
    horizon: f64,
    lattice: &geometry::plane::Lattice,
) -> Vec<f64> {
    let request = Request {
        area: Shape::of_points(lattice.window.corners().into()).into(),
        sources: Rect::around(centers.iter().copied()),
        circles: centers.len(),
        horizon,
        care: Care::Picture,
        level: 3,
        copies: 1,
    };
    let timer = crate::driver::timer(scene, kind, &request).unwrap();
    let readings = timer
        .start(Sources::alike(centers))
        .unwrap()
        .readings(&lattice.nodes().collect::<Vec<_>>());
    readings.iter().map(|reading| reading.time).collect()
}
