//! A ray, and its journey over one step.

use geometry::plane::{Rect, Vec2};

use crate::medium::Flow;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ray {
    pub point: Vec2,
    /// A unit vector.
    pub heading: Vec2,
    /// The q of the [equations](super::hamiltonian): the logarithm of how much a shift of the source along the ray has grown.
    pub q: f64,
}

/// A ray's journey between two times. The integrator moves `ray` and fills in the rest.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leg {
    pub ray: Ray,
    pub from: f64,
    pub until: f64,
    /// The signal's own, at the start and at the end.
    pub first_speed: f64,
    pub speed: f64,
    /// The current there.
    pub first_drift: Vec2,
    pub drift: Vec2,
    /// Whether there is any at either end.
    pub drifts: bool,
    /// The g of the [equations](super::hamiltonian), at the end.
    pub speed_gradient: Vec2,
    /// In a current: the rate at which the heading turns left at the start.
    pub first_turn: f64,
    /// The sum of the step errors, in the measure of [`Accuracy`](super::integrator::Accuracy).
    pub error: f64,
    /// If not, `ray` and `speed` are the last good ones, from the time `reached`.
    pub arrived: bool,
    pub reached: f64,
    /// The box about the ends of its steps.
    pub extent: Rect,
    /// In a fan: its length, as a multiple of the longest in which a cubic follows the ray, to the fourth power.
    pub load: f64,
}

impl Leg {
    #[inline(always)]
    pub fn new(ray: Ray, from: f64, until: f64) -> Self {
        Self { ray, from, until, reached: from, extent: Rect::at(ray.point), ..Self::default() }
    }

    pub fn first_flow(&self) -> Flow {
        Flow { speed: self.first_speed, drift: self.first_drift }
    }

    pub fn flow(&self) -> Flow {
        Flow { speed: self.speed, drift: self.drift }
    }
}
