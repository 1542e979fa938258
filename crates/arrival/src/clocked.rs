//! Any engine, for a speed a(t) · b(x, y).
//!
//! On the clock s = ∫ a dt such a medium is the steady one b. So the engine works there, and time
//! enters once, through an `Odometer`. Rests, gates and spikes in a then cost no accuracy.

use geometry::plane::Vec2;

use super::odometer::{Ending, Odometer};
use super::{
    Assessment, Detail, Engine, LastPoint, Query, SearchCost, Sources, Witness, WitnessFinder,
    latest,
};
use crate::error::EngineError;
use crate::medium::Medium;
use crate::scene::{Scene, Separable};

/// A bound on the relative rounding in a reading of the clock, and in a time.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// Where the clock magnifies an error, the engine is asked for up to this much less.
const MAX_TIGHTENING: f64 = 30.0;

pub(crate) struct Clocked<'a> {
    /// For the steady medium. Its times are readings of the clock.
    pub engine: Box<dyn Engine + 'a>,
    pub parts: &'a Separable,
}

/// The true time at which the scene's clock first shows `reading`: never, if the signal dies out.
pub fn true_time(scene: &Scene, reading: f64) -> f64 {
    let Some(parts) = &scene.separable else { return reading };
    Odometer::run(&parts.clock, reading).time_at(reading).unwrap_or(f64::INFINITY)
}

/// What the scene's clock shows at `time`.
pub fn reading_at(scene: &Scene, time: f64) -> f64 {
    scene.separable.as_ref().map_or(time, |parts| reading(&parts.clock, time))
}

pub(crate) fn reading(clock: &Medium, time: f64) -> f64 {
    let mut odometer = Odometer::run(clock, 1.0);
    while odometer.ending == Ending::Arrived && odometer.end().0 < time {
        odometer = Odometer::run(clock, 4.0 * odometer.end().1);
    }
    odometer.distance_at(time)
}

impl Clocked<'_> {
    fn in_true_time(&self, steady: Assessment, tolerance: f64) -> Result<Assessment, EngineError> {
        let error = steady.error();
        let Assessment { radius: reading, budget, last, remark, .. } = steady;
        let odometer = Odometer::run(&self.parts.clock, (reading + error) * (1.0 + 1e-8));
        let doubt = error + odometer.error + ROUNDING * reading;
        let times = [-doubt, 0.0, doubt].map(|shift| odometer.time_at(reading + shift));
        let [Some(early), Some(radius), Some(late)] = times else {
            return Err(odometer.shortfall(reading, last, self.parts.steady.frame));
        };
        let error = (late - radius).max(radius - early) + ROUNDING * radius;
        let mut found =
            Assessment { radius, budget: budget.scaled_to(error), remark: None, ..steady };
        if !found.meets(tolerance) {
            let magnified = "the signal all but rests as it arrives, which magnifies every error";
            found.remark = remark.or_else(|| Some(magnified.into()));
        }
        Ok(found)
    }
}

impl WitnessFinder for Clocked<'_> {
    fn witnesses(&self, centers: Sources, query: &mut Query) -> Result<Vec<Witness>, EngineError> {
        query.nearby = query.nearby.map(|time| reading(&self.parts.clock, time));
        let mut witnesses =
            self.engine.witnesses(self.parts.steady.own_sources(centers).sources(), query)?;
        let needed = latest(&witnesses);
        let odometer = Odometer::run(&self.parts.clock, needed);
        for witness in &mut witnesses {
            let time = odometer.time_at(witness.time);
            witness.time = time.ok_or_else(|| {
                odometer.shortfall(needed, witness.point, self.parts.steady.frame)
            })?;
            let rate = self.parts.clock.speed(witness.time, Vec2::zeros());
            for arrival in &mut witness.arrivals {
                arrival.center_gradient /= rate;
                arrival.point_gradient /= rate;
            }
        }
        Ok(witnesses)
    }

    fn noise(&self, detail: Detail) -> f64 {
        self.engine.noise(detail)
    }

    fn search_cost(&self, centers: Sources) -> SearchCost {
        self.engine.search_cost(self.parts.steady.own_sources(centers).sources())
    }
}

impl Engine for Clocked<'_> {
    fn assess(&self, centers: Sources, tolerance: f64) -> Result<Assessment, EngineError> {
        let centers = self.parts.steady.own_sources(centers);
        let centers = centers.sources();
        let steady = self.engine.assess(centers, tolerance)?;
        let (met, found) = (steady.meets(tolerance), self.in_true_time(steady.clone(), tolerance)?);
        if found.meets(tolerance) || !met {
            return Ok(found);
        }
        let magnified = found.error() / found.radius / (steady.error() / steady.radius);
        let finer = self.engine.assess(centers, 0.9 * tolerance / magnified.min(MAX_TIGHTENING));
        let finer = finer.and_then(|finer| self.in_true_time(finer, tolerance));
        Ok(finer.ok().filter(|finer| finer.error() < found.error()).unwrap_or(found))
    }

    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
        self.engine.last_points(self.parts.steady.own_sources(centers).sources())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::EngineKind;
    use crate::formula::Formula;
    use crate::scene::Environment;
    use geometry::region::Region;

    /// At the speed 2t, a distance d takes the time √d.
    #[test]
    fn witnesses_come_in_true_time() {
        let region = Region::rectangle([-3.0, 3.0], [-4.0, 4.0]).unwrap();
        let scene = Scene::new(&Environment::new(region, Formula::parse("2*t", &[]).unwrap()));
        let engine = crate::driver::engine(&scene, EngineKind::Straight, 1e-9).unwrap();
        let center = Vec2::new(0.2, 0.1);
        for witness in
            engine.witnesses(Sources::alike(&[center]), &mut Query::new(Detail::Fine)).unwrap()
        {
            let offset = (witness.point - center) * scene.frame.scale;
            let gradient = -offset * scene.frame.scale / (2.0 * offset.norm().powf(1.5));
            assert!((witness.time - offset.norm().sqrt()).abs() < 1e-12);
            assert!((witness.arrivals[0].center_gradient - gradient).norm() < 1e-12);
        }
    }
}
