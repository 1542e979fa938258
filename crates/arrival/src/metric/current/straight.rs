//! The straight engine in a current that is the same everywhere.
//!
//! Circles stay round, and their middles drift by W(t), the integral of the current. So the radius is
//! the time at which the signals' own range, the integral of the speed, is the Euclidean covering
//! radius of the drifted centers. While the current is the slower there is one such time, and Newton's
//! method finds it within a bracket.

use std::sync::OnceLock;

use geometry::plane::{Rect, Vec2};

use super::drift_table::DriftTable;
use crate::budget::{Cause, ErrorBudget};
use crate::error::EngineError;
use crate::medium::{Flow, passable};
use crate::odometer::{Ending, Odometer};
use crate::scene::Scene;
use crate::straight::{ROUNDING, Straight};
use crate::{
    Assessment, DRAWN_TIE, Detail, Engine, LastPoint, Query, SearchCost, Sources, Witness,
    WitnessFinder, deciding, last_covered, latest,
};

/// The first run covers this distance, and each further one four times the last.
const FIRST_DISTANCE: f64 = 0.25;
const RUNS: usize = 20;
/// Bisection alone would do in fewer.
const MAX_STEPS: usize = 200;
/// About how many a radius takes.
const USUAL_STEPS: f64 = 5.0;
/// Paths and maps are drawn from so many moments.
const MOMENTS: u32 = 256;

pub(super) struct Drifting<'a> {
    /// Its times are distances over the sensors' factors: readings.
    still: Straight<'a>,
    /// Each made on first use.
    runs: [OnceLock<Run<'a>>; RUNS],
}

struct Run<'a> {
    odometer: Odometer<'a>,
    /// When it ends: at the odometer's end, or else as the current gets too strong.
    end: f64,
    fault: Option<EngineError>,
}

/// The drifted centers at one time.
struct Moment {
    time: f64,
    /// Their witnesses in still water.
    witnesses: Vec<Witness>,
    /// The signals' range, as a reading, and how much more the last point needs.
    reading: f64,
    gap: f64,
    /// The rates at which the reading grows and the water moves.
    flow: Flow,
}

impl<'a> Drifting<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        Self { still: Straight { scene }, runs: Default::default() }
    }

    fn run(&self, index: usize) -> &Run<'a> {
        self.runs[index].get_or_init(|| {
            let scene = self.still.scene;
            let odometer = Odometer::run(&scene.medium, FIRST_DISTANCE * 4f64.powi(index as i32));
            let fault = scene.slowest().check_current(&scene.region, odometer.end().0).err();
            let end = if let Some(EngineError::StrongCurrent { time, .. }) = fault {
                time
            } else {
                odometer.end().0
            };
            Run { odometer, end, fault }
        })
    }

    /// The drift and the reading at so many moments up to `horizon`, or for as long as they can be followed.
    pub(super) fn table(&self, horizon: f64, moments: u32) -> DriftTable {
        let is_enough = |run: &&Run| {
            run.end >= horizon || run.fault.is_some() || run.odometer.ending != Ending::Arrived
        };
        let Run { odometer, end, .. } =
            (0..RUNS).map(|index| self.run(index)).find(is_enough).unwrap_or(self.run(0));
        let factor = self.still.scene.medium.factor;
        DriftTable::new(horizon.min(*end), moments, |time| {
            (odometer.drift_at(time), odometer.distance_at(time) / factor)
        })
    }

    fn flow(&self, time: f64) -> Flow {
        let flow = self.still.scene.medium.flow(time, Vec2::zeros());
        if passable(flow.speed) {
            Flow { speed: flow.speed / self.still.scene.medium.factor, ..flow }
        } else {
            Flow::default()
        }
    }

    fn moment(
        &self,
        centers: Sources,
        odometer: &Odometer,
        time: f64,
    ) -> Result<Moment, EngineError> {
        let drift = odometer.drift_at(time);
        let points: Vec<Vec2> = centers.iter().map(|center| center + drift).collect();
        let witnesses = self
            .still
            .witnesses(Sources { points: &points, ..centers }, &mut Query::new(Detail::Fine))?;
        let reading = odometer.distance_at(time) / self.still.scene.medium.factor;
        Ok(Moment {
            time,
            gap: latest(&witnesses) - reading,
            reading,
            witnesses,
            flow: self.flow(time),
        })
    }

    /// The moment at which the region is covered, and the odometer that got there.
    fn covered(&self, centers: Sources) -> Result<(Moment, &Odometer<'a>), EngineError> {
        let (now, odometer, fault) = self.followed(centers)?;
        fault.map_or(Ok((now, odometer)), |fault| Err(fault.clone()))
    }

    /// The same, or else the moment at which the current gets too strong, with that fault.
    fn followed(
        &self,
        centers: Sources,
    ) -> Result<(Moment, &Odometer<'a>, Option<&EngineError>), EngineError> {
        let (factor, frame) = (self.still.scene.medium.factor, &self.still.scene.frame);
        let start = self.moment(centers, &self.run(0).odometer, 0.0)?;
        for index in 0..RUNS {
            let Run { odometer, end, fault } = self.run(index);
            let goes_on = fault.is_none() && odometer.ending == Ending::Arrived;
            if goes_on && odometer.end().1 < start.gap * factor {
                continue;
            }
            let last = self.moment(centers, odometer, *end)?;
            if last.gap <= 0.0 {
                return Ok((self.root(centers, odometer, start, *end)?, odometer, None));
            } else if fault.is_some() {
                return Ok((last, odometer, fault.as_ref()));
            } else if !goes_on {
                return Err(odometer.shortfall(
                    (last.reading + last.gap) * factor,
                    last.top().point,
                    *frame,
                ));
            }
        }
        Err(EngineError::Numerical(
            "the signals gain too little on the current to be followed".into(),
        ))
    }

    fn root(
        &self,
        centers: Sources,
        odometer: &Odometer,
        mut now: Moment,
        mut late: f64,
    ) -> Result<Moment, EngineError> {
        let mut early = 0.0_f64;
        for step in 0..MAX_STEPS {
            *(if now.gap > 0.0 { &mut early } else { &mut late }) = now.time;
            if now.gap.abs() <= ROUNDING / 4.0 * now.reading
                || late - early <= 2.0 * f64::EPSILON * late
            {
                break;
            }
            let next = now.time + now.gap / now.rate(now.top());
            // Every so often the bracket is halved, lest Newton's method creep.
            let time = if early < next && next < late && step % 8 < 7 {
                next
            } else {
                early.midpoint(late)
            };
            now = self.moment(centers, odometer, time)?;
        }
        Ok(now)
    }

    /// The path over the ground from a center to a point that it reaches last.
    fn path(odometer: &Odometer, [center, point]: [Vec2; 2], time: f64) -> Vec<Vec2> {
        let swum = (point - center - odometer.drift_at(time))
            / odometer.distance_at(time).max(f64::MIN_POSITIVE);
        let times =
            (0..=MOMENTS).step_by(4).map(|moment| time * f64::from(moment) / f64::from(MOMENTS));
        times
            .map(|time| center + odometer.drift_at(time) + swum * odometer.distance_at(time))
            .collect()
    }

    fn last_point(
        odometer: &Odometer,
        centers: Sources,
        witness: &Witness,
        time: f64,
    ) -> LastPoint {
        let paths = witness
            .arrivals
            .iter()
            .map(|arrival| Self::path(odometer, [centers[arrival.center], witness.point], time));
        LastPoint { point: witness.point, paths: paths.collect() }
    }
}

impl Moment {
    fn top(&self) -> &Witness {
        last_covered(&self.witnesses, 0.0).next().unwrap_or(&self.witnesses[0])
    }

    /// The least rate at which any signal gains on any point.
    fn headway(&self, scene: &Scene) -> f64 {
        self.flow.speed - self.flow.drift.norm() / scene.slowest().factor
    }

    /// How fast the signals gain on a witness.
    fn rate(&self, witness: &Witness) -> f64 {
        let gradient: Vec2 =
            witness.arrivals.iter().map(|arrival| arrival.center_gradient * arrival.weight).sum();
        self.flow.speed - gradient.dot(&self.flow.drift)
    }
}

impl WitnessFinder for Drifting<'_> {
    /// The last has its true time. Those of the others are right to first order in how much earlier they are.
    fn witnesses(&self, centers: Sources, _: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let (mut now, _, fault) = self.followed(centers)?;
        // A layout that is too late for the current still shows the way to one that is not: as if the water then stood.
        if fault.is_some() {
            now.flow.drift = Vec2::zeros();
            (now.time, now.reading, now.gap) =
                (now.time + now.gap / now.flow.speed, now.reading + now.gap, 0.0);
        }
        let least =
            now.headway(self.still.scene).max(1e-9 * now.reading / now.time).max(f64::MIN_POSITIVE);
        let mut witnesses = now.witnesses.clone();
        for witness in &mut witnesses {
            let rate = now.rate(witness).max(least);
            witness.time =
                (now.time + (witness.time - now.reading - now.gap) / rate).max(0.01 * now.time);
            for arrival in &mut witness.arrivals {
                let own =
                    (now.flow.speed - arrival.center_gradient.dot(&now.flow.drift)).max(least);
                arrival.weight *= own / rate;
                arrival.center_gradient /= own;
                arrival.point_gradient /= own;
            }
        }
        Ok(witnesses)
    }

    fn noise(&self, detail: Detail) -> f64 {
        self.still.noise(detail).max(1e-13)
    }

    fn search_cost(&self, centers: Sources) -> SearchCost {
        let cost = self.still.search_cost(centers);
        SearchCost { pass_work: USUAL_STEPS * (cost.pass_work + 1.0), ..cost }
    }
}

impl Engine for Drifting<'_> {
    fn assess(&self, centers: Sources, _: f64) -> Result<Assessment, EngineError> {
        let (now, odometer) = self.covered(centers)?;
        let (radius, slowest) = (now.time, self.still.scene.slowest().factor);
        let doubt =
            now.gap.abs() + 2.0 * self.still.rounding(now.reading) + 2.0 * odometer.error / slowest;
        // The error is a time within which the signals surely gain that much, before and after.
        let is_sure = |error: f64| {
            let gap = |time: f64| {
                self.moment(centers, odometer, time).map_or(f64::NAN, |moment| moment.gap)
            };
            gap((radius - error).max(0.0)) > doubt
                && (radius + error > odometer.end().0 || gap(radius + error) < -doubt)
        };
        let first = (3.0 * doubt / now.rate(now.top())).clamp(ROUNDING * radius, radius);
        let mut errors = std::iter::successors(Some(first), |error| Some(4.0 * error))
            .take_while(|&error| error < radius);
        let last = Self::last_point(odometer, centers, now.top(), radius);
        Ok(Assessment {
            radius,
            budget: ErrorBudget::of(
                Cause::Rounding,
                errors.find(|&error| is_sure(error)).unwrap_or(radius),
            ),
            remark: Some(
                "the signal all but rests as it arrives, which magnifies every error".into(),
            ),
            last: last.point,
            deciding: deciding(now.witnesses.iter(), DRAWN_TIE),
            paths: Rect::around(last.paths.concat()),
        })
    }

    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
        let (now, odometer) = self.covered(centers)?;
        Ok(last_covered(&now.witnesses, DRAWN_TIE)
            .map(|witness| Self::last_point(odometer, centers, witness, now.time))
            .collect())
    }
}
