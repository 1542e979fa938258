//! Arrival times between the fronts of a wave, which the zones of §2.2 need.

use geometry::plane::Vec2;

use super::front::Front;
use super::wave::{Scheme, Wave};
use arrival::EngineError;

/// Times between kept fronts are interpolated to second order, so a few dozen are plenty. At this
/// count every other one is dropped.
const MOST_KEPT: usize = 32;

/// The cost of one arrival time, in tests of a point against a front.
pub(super) const TESTS_PER_ARRIVAL: usize = 12;

/// Where a wall has stopped the front, times beyond it are extended as if by steps this long.
const SHORTEST_STRIDE: f64 = 1e-12;

/// A wave that remembers evenly spaced fronts.
pub(super) struct History {
    pub wave: Wave,
    /// The fronts of steps 0, `every`, 2·`every` and so on.
    kept: Vec<Front>,
    every: usize,
}

impl History {
    pub fn start(scheme: &Scheme, center: Vec2) -> Result<Self, EngineError> {
        let wave = Wave::start(scheme, center)?;
        Ok(Self { kept: vec![wave.previous.clone()], every: 1, wave })
    }

    pub fn advance(&mut self, scheme: &Scheme) -> Result<(), EngineError> {
        if self.wave.step.is_multiple_of(self.every) {
            self.kept.push(self.wave.current.clone());
        }
        if self.kept.len() > MOST_KEPT {
            self.kept = std::mem::take(&mut self.kept).into_iter().step_by(2).collect();
            self.every *= 2;
        }
        self.wave.advance(scheme)
    }

    /// When the wave reaches `point`, counted in steps. Beyond the last front it is extrapolated.
    pub fn arrival(&self, point: Vec2) -> f64 {
        let Wave { step, previous, current } = &self.wave;
        if !current.holds(point) {
            let (place, distance) = current.nearest(point);
            let stride = (current.at(place) - previous.at(place)).norm();
            return *step as f64 + distance / stride.max(SHORTEST_STRIDE);
        }
        let short = self.kept[1..].partition_point(|front| !front.holds(point));
        let before = short * self.every;
        let (outer, after) =
            self.kept.get(short + 1).map_or((current, *step), |front| (front, before + self.every));
        let (behind, ahead) = (self.kept[short].nearest(point).1, outer.nearest(point).1);
        before as f64 + (after - before) as f64 * behind / (behind + ahead).max(f64::MIN_POSITIVE)
    }
}
