//! The clock of a march. Where the speed has no x or y, the march measures distance, and the
//! straight engine's integral turns that into time.

use crate::arrival::straight::Straight;
use crate::arrival::{Assessment, Engine};
use crate::error::{SolveError, short};
use crate::geometry::Vec2;
use crate::scene::Scene;

pub(super) struct Clock<'a>(pub &'a Scene);

impl Clock<'_> {
    pub fn measures_distance(&self) -> bool {
        !self.0.medium.varies_in_space()
    }

    /// The time that a reading of the march stands for, infinite if it never comes.
    pub fn time(&self, reading: f64) -> f64 {
        if self.measures_distance() && reading > 0.0 {
            Straight { scene: self.0 }.radius_for(reading)
        } else {
            reading
        }
    }

    /// The times of many readings, well enough to draw them.
    pub fn times(&self, readings: Vec<f64>) -> Vec<f64> {
        const STEPS: u32 = 256;
        if !self.measures_distance() {
            return readings;
        }
        let finite = readings.iter().copied().filter(|reading| reading.is_finite());
        let step = finite.fold(f64::MIN_POSITIVE, f64::max) / f64::from(STEPS - 1);
        let times = (0..=STEPS).map(|row| self.time(step * f64::from(row)));
        let table: Vec<f64> = times.take_while(|time| time.is_finite()).collect();
        let time = |steps: f64| match table.get(steps as usize..) {
            Some([early, late, ..]) => early + (late - early) * steps.fract(),
            _ => f64::INFINITY,
        };
        readings.into_iter().map(|reading| time(reading / step)).collect()
    }

    /// A radius and its error, restated in time. `last` is the point that is covered last.
    pub fn assessment(
        &self,
        reading: f64,
        error: f64,
        last: Vec2,
    ) -> Result<Assessment, SolveError> {
        let radius = self.time(reading);
        if radius.is_infinite() {
            let needed = short(reading * self.0.frame.scale);
            let reason = format!("the signal dies out before it has gone the distance of {needed}");
            return Err(SolveError::NeverReached { point: last.into(), reason });
        }
        let error = (self.time(reading + error) - radius).max(radius - self.time(reading - error));
        Ok(Assessment { radius, error, remark: None })
    }
}
