//! Any engine, for a speed a(t) · b(x, y).
//!
//! On the clock s = ∫ a dt such a medium is the steady one b. So the engine works there, and time
//! enters once, through an [`Odometer`]. Rests, gates and spikes in a then cost no accuracy.

use super::odometer::{Ending, Odometer};
use super::{Assessment, Detail, Engine, LastPoint, Terrain, Witness};
use crate::error::{SolveError, rounded, short};
use crate::geometry::{Frame, Lattice, Vec2};
use crate::medium::Medium;

/// A bound on the relative rounding in a reading of the clock, and in a time.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// Where the clock magnifies an error, the engine is asked for up to this much less.
const MAX_TIGHTENING: f64 = 30.0;

pub(crate) struct Clocked<'a> {
    /// For the steady medium. Its times are readings of the clock.
    pub engine: Box<dyn Engine + 'a>,
    pub clock: &'a Medium,
    pub frame: Frame,
}

impl Clocked<'_> {
    fn in_true_time(&self, steady: Assessment, tolerance: f64) -> Result<Assessment, SolveError> {
        let Assessment { radius: reading, error, last, .. } = steady;
        let odometer = Odometer::run(self.clock, (reading + error) * (1.0 + 1e-8));
        let doubt = error + odometer.error + ROUNDING * reading;
        let times = [-doubt, 0.0, doubt].map(|shift| odometer.time_at(reading + shift));
        let [Some(early), Some(radius), Some(late)] = times else {
            return Err(self.shortfall(&odometer, reading, last));
        };
        let error = (late - radius).max(radius - early) + ROUNDING * radius;
        let mut found = Assessment { radius, error, remark: None, last };
        if !found.meets(tolerance) {
            let magnified = "the signal all but rests as it arrives, which magnifies every error";
            found.remark = steady.remark.or_else(|| Some(magnified.into()));
        }
        Ok(found)
    }

    fn shortfall(&self, odometer: &Odometer, needed: f64, last: Vec2) -> SolveError {
        let (time, covered) = odometer.end();
        let share = short(rounded(100.0 * covered / needed, 3));
        if odometer.ending == Ending::GaveUp {
            return SolveError::Invalid(format!(
                "the speed changes too often in time to be followed beyond t = {}, when the signal has come {share}% of the way",
                short(self.frame.t0 + time)
            ));
        }
        let reason = format!("the signal dies out when it has come {share}% of the way");
        SolveError::NeverReached { point: last.into(), reason }
    }
}

impl Engine for Clocked<'_> {
    fn witnesses(&self, centers: &[Vec2], detail: Detail) -> Result<Vec<Witness>, SolveError> {
        self.engine.witnesses(centers, detail)
    }

    fn noise(&self, detail: Detail) -> f64 {
        self.engine.noise(detail)
    }

    fn terrain(&self, centers: &[Vec2]) -> Terrain {
        self.engine.terrain(centers)
    }

    fn radius_for(&self, reading: f64) -> f64 {
        Odometer::run(self.clock, reading).time_at(reading).unwrap_or(f64::INFINITY)
    }

    fn assess(&self, centers: &[Vec2], tolerance: f64) -> Result<Assessment, SolveError> {
        let steady = self.engine.assess(centers, tolerance)?;
        let (met, found) = (steady.meets(tolerance), self.in_true_time(steady.clone(), tolerance)?);
        if found.meets(tolerance) || !met {
            return Ok(found);
        }
        let magnified = found.error / found.radius / (steady.error / steady.radius);
        let finer = self.engine.assess(centers, 0.9 * tolerance / magnified.min(MAX_TIGHTENING));
        let finer = finer.and_then(|finer| self.in_true_time(finer, tolerance));
        Ok(finer.ok().filter(|finer| finer.error < found.error).unwrap_or(found))
    }

    fn arrival_times(
        &self,
        centers: &[Vec2],
        horizon: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        /// Drawing needs no more than a table with this many readings.
        const TABLE: usize = 1024;
        let mut odometer = Odometer::run(self.clock, 1.0);
        while odometer.ending == Ending::Arrived && odometer.end().0 < horizon {
            odometer = Odometer::run(self.clock, 4.0 * odometer.end().1);
        }
        let readings =
            self.engine.arrival_times(centers, odometer.distance_at(horizon), lattice)?;
        let finite = readings.iter().copied().filter(|reading| reading.is_finite());
        let step = finite.fold(f64::MIN_POSITIVE, f64::max) / (TABLE - 1) as f64;
        let odometer = Odometer::run(self.clock, step * TABLE as f64);
        let table: Vec<f64> =
            (0..=TABLE).map_while(|row| odometer.time_at(step * row as f64)).collect();
        let time = |rows: f64| match table.get(rows as usize..) {
            Some([early, late, ..]) => early + (late - early) * rows.fract(),
            _ => f64::INFINITY,
        };
        Ok(readings.into_iter().map(|reading| time(reading / step)).collect())
    }

    fn last_points(&self, centers: &[Vec2]) -> Result<Vec<LastPoint>, SolveError> {
        self.engine.last_points(centers)
    }
}
