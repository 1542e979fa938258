//! The speed as a mesh reads it.
//!
//! Where the mesh does not resolve the speed, only bounds on it are known. A march then takes one
//! of them, so that two marches bracket the truth.

use geometry::plane::{Rect, Vec2};

use super::law::SpeedLaw;
use super::timeline::Timeline;
use super::tuning::StencilTuning;
use super::tuning::mesh_speed::{INWARD, MAX_SPEED, SHORE_SPEED};
use crate::medium::{Medium, passable};

/// Which speed a march takes where it knows only bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bias {
    /// The samples, for searching and drawing.
    Neutral,
    /// The upper bound: no signal is sooner.
    Fast,
    /// The lower bound: no signal is later.
    Slow,
}

/// Where the speed is read for the points of one face.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub middle: Vec2,
    /// A jump may run along one of its sides.
    pub beside_interface: bool,
    /// A sliver of the face lies across a curved jump, so only its middle can be trusted.
    pub straddles: bool,
    /// The face may hold detail that the mesh does not follow.
    pub is_unresolved: bool,
    /// It lies in a steep ramp between interfaces, or touches a ribbon, so that rays turn far on it.
    pub bends_rays: bool,
}

impl Sampling {
    /// For a point with no jump beside it.
    #[inline]
    pub fn plain(point: Vec2) -> Self {
        Self {
            middle: point,
            beside_interface: false,
            straddles: false,
            is_unresolved: false,
            bends_rays: false,
        }
    }

    #[inline]
    pub fn place(&self, point: Vec2) -> Vec2 {
        match (self.straddles, self.beside_interface) {
            (true, _) => self.middle,
            (_, true) => point.lerp(&self.middle, INWARD),
            _ => point,
        }
    }
}

/// The medium as a mesh sees it.
pub(crate) struct MeshSpeed<'a> {
    pub medium: &'a Medium,
    pub law: SpeedLaw,
    pub tuning: &'static StencilTuning,
    /// For a medium that changes.
    pub timeline: Option<Timeline<'a>>,
}

impl<'a> MeshSpeed<'a> {
    /// Prepares for marches that should end by about `horizon`.
    pub fn new(medium: &'a Medium, tuning: &'static StencilTuning, horizon: f64) -> Self {
        let timeline =
            medium.varies_in_time().then(|| Timeline::new(medium, horizon, tuning.crosses_frames));
        Self { medium, law: SpeedLaw { power: medium.power }, tuning, timeline }
    }

    /// Nothing tells where a jump in a Rust type is.
    pub fn has_hidden_jumps(&self) -> bool {
        !self.medium.has_bounds() && self.medium.survey([0.0; 2], Rect::default()).switches.moving
    }

    /// A few times at which to look at the speed.
    pub fn sample_times(&self, horizon: f64) -> impl Iterator<Item = f64> + use<> {
        [0.0, horizon / 2.0, horizon].into_iter().take(if self.timeline.is_some() { 3 } else { 1 })
    }

    /// Whether `point` is a wall for as long as any march lasts.
    pub fn never_opens(&self, point: Vec2) -> bool {
        match &self.timeline {
            Some(timeline) => timeline.stays_closed(point, [0.0, timeline.end]),
            None => !passable(self.medium.speed(0.0, point)),
        }
    }

    pub fn speeds(&self, time: f64, points: impl Iterator<Item = Vec2>) -> Vec<f64> {
        self.medium.speeds(points.map(|point| (time, point))).into_iter().map(finite).collect()
    }

    /// The speed at the start, at a point of a face. On a shore it is tiny, but positive.
    pub fn speed_on(&self, sampling: Sampling, point: Vec2) -> f64 {
        let place = sampling.place(point);
        let speed = finite(self.medium.speed(0.0, place));
        if sampling.beside_interface && !sampling.straddles {
            self.at_interface(speed, self.medium.speed(0.0, sampling.place(place)))
        } else if self.law.has_shores() && !passable(speed) {
            self.medium.top_speed([0.0; 2], Rect::at(point).grown(self.medium.grain()))
        } else {
            speed
        }
    }

    /// The speed on an interface, from the samples one and two steps inside. If it falls to zero there,
    /// the nearer sample would let a signal through that never gets across.
    pub fn at_interface(&self, near: f64, far: f64) -> f64 {
        match self.law.between(near, far, -1.0) {
            _ if !(passable(near) && far > 1.1 * near) => near,
            limit if self.law.straightened(limit / near) > 0.01 => limit,
            _ if self.law.has_shores() => near * SHORE_SPEED,
            _ => 0.0,
        }
    }
}

/// A pole is no wall, and nor is a speed too great for the single precision of a node.
#[inline(always)]
pub(crate) fn finite(speed: f64) -> f64 {
    if speed > MAX_SPEED { MAX_SPEED } else { speed }
}
