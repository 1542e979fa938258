//! The measures of one layout, with ever more parcels and ever finer times until they meet their tolerances.

use arrival::driver::{self, Driver};
use arrival::scene::Scene;
use arrival::timer::{Care, Request, Times};
use arrival::{EngineError, EngineKind, Limit, Sources};
use geometry::numbers::{rounded, short};
use geometry::plane::{Rect, Vec2};

use super::leaf::{Leaf, Sampler};
use super::parcel::Parcel;
use super::refinement::{Doubt, worst_half};
use super::rows::Rows;
use super::spread::Spread;
use super::tally::{Entry, Tally};
use super::tuning::measure::{
    FEW_POINTS, FIRST_PARCELS, HORIZON_RATIO, HORIZONS, LEVELS, MAX_PARCELS, MAX_TALLIED, OVERRUN,
    PARCEL_SHARE, SCOUTS,
};
use super::{Goal, Measures, Objective};
use crate::answer::Covering;
use crate::covering::stream;
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::Task;

#[derive(Clone)]
pub(crate) struct Measured {
    pub measures: Measures,
    pub engine: EngineKind,
    /// Why a tolerance was missed, should one be.
    pub shortfall: Option<String>,
    /// What else a user should know.
    pub remark: Option<String>,
}

/// Of all the `centers` of a problem without a worst case, each to the multiple of its tolerance that is its `room`. Their `covering` saves work.
pub(crate) fn measure(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    centers: &[[f64; 2]],
    covering: Option<&Covering>,
    room: &dyn Fn(Objective) -> f64,
) -> Result<Measured, SolveError> {
    let Instance { scene, fleet, .. } = &Instance::new(problem.clone(), task)?;
    let (goal, covering) = (&problem.goal, covering.filter(|covering| covering.radius.is_finite()));
    let mut driver = Driver::new(settings.engine);
    if covering.is_some_and(|covering| covering.engine == EngineKind::Grid) {
        driver = driver.fallen_back().unwrap_or(driver);
    }
    let run = |driver: Driver| {
        let (kind, placed) = (driver.kind(scene)?, scene.place_centers(centers)?);
        let exact = Goal { doubt: 0.0, ..goal.clone() };
        // The map's doubt leaves the rest less room.
        let tolerance = |measure| {
            let left = goal.tolerance(measure, kind, settings) - 2.0 * goal.doubt;
            room(measure)
                * exact
                    .tolerance(measure, kind, settings)
                    .min(left.max(goal.tolerance(measure, kind, settings) / 5.0))
        };
        let least = goal.measures().map(tolerance).fold(1.0, f64::min);
        let spread = &Spread::new(&goal.demand.clone().unwrap_or_default(), scene, least)?;
        let sources = fleet.sources(scene, &placed);
        let gauge = Gauge { scene, kind, spread, sources: sources.sources() };
        scene.check_launches(gauge.sources)?;
        let radius =
            covering.filter(|_| spread.is_in_region).map(|own| own.radius + own.radius_error);
        let measured = gauge.measure(goal, &tolerance, radius)?;
        let end =
            goal.within.filter(|_| goal.objective == Objective::Share).unwrap_or(f64::INFINITY);
        scene.medium.check_duration(measured.measures.latest)?;
        scene.check_current(measured.measures.latest.min(end))?;
        Ok(measured)
    };
    driver.run(run).map_err(|error| explained(scene, error))
}

/// One layout and one demand.
pub(super) struct Gauge<'a> {
    pub scene: &'a Scene,
    pub kind: EngineKind,
    pub spread: &'a Spread,
    pub sources: Sources<'a>,
}

/// How far signals must be followed.
pub(super) struct Horizon {
    pub time: f64,
    /// Whether some demand seems never to be reached.
    pub leaves_some: bool,
}

struct Sampled {
    parcels: Vec<Parcel>,
    leaves: Vec<Leaf>,
    /// How many times its room the engine's error takes.
    excess: f64,
    /// Whether the work ran out while parcels were still to be split.
    is_cut_short: bool,
}

impl Gauge<'_> {
    fn request(&self, horizon: f64, care: Care, level: u32) -> Request {
        let sources = Rect::around(self.sources.iter().copied());
        Request {
            area: self.spread.area.clone(),
            sources,
            circles: self.sources.len(),
            horizon,
            care,
            level,
            copies: 1,
        }
    }

    /// Rough times with ever later horizons, until all of some `points` are reached or no more can be.
    pub fn scout(&self, points: &[Vec2]) -> Result<Horizon, EngineError> {
        let Self { scene, sources, .. } = *self;
        let hull = self.spread.area.bounds().union(Rect::around(sources.iter().copied()));
        let tops = [0.0, 1.0, 1e3].map(|until| scene.medium.top_speed([0.0, until], hull));
        let speed = tops.into_iter().find(|&speed| arrival::medium::passable(speed)).unwrap_or(1.0);
        let delay = sources.delays.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let (mut horizon, mut latest) =
            (delay + hull.size().norm() / speed / (sources.len() as f64).sqrt(), None);
        for _ in 0..HORIZONS {
            let timer = driver::timer(scene, self.kind, &self.request(horizon, Care::Guess, 0));
            let found = timer.and_then(|timer| {
                timer.start(sources).map(|times| (times.readings(points), times.is_complete()))
            });
            let (readings, is_complete) = match found {
                Err(EngineError::Unsuited(Limit::GridSteps | Limit::GridDetail))
                    if latest.is_some() =>
                {
                    break;
                }
                found => found?,
            };
            let times = || readings.iter().map(|own| own.time).filter(|time| time.is_finite());
            let own = times().reduce(f64::max).filter(|&own| own > 0.0);
            if times().count() == points.len() {
                return Ok(Horizon {
                    time: OVERRUN[0] * own.unwrap_or(horizon),
                    leaves_some: false,
                });
            }
            if is_complete {
                return Ok(Horizon { time: horizon, leaves_some: true });
            }
            (latest, horizon) = (own.or(latest), HORIZON_RATIO * horizon);
        }
        self.check_shadows()?;
        Ok(Horizon {
            time: latest.map_or(horizon, |latest| OVERRUN[1] * latest),
            leaves_some: true,
        })
    }

    /// Rays cannot tell a place that is never reached from one in their shadow.
    fn check_shadows(&self) -> Result<(), EngineError> {
        let uses_rays = self.kind == EngineKind::Rays && self.scene.medium.varies_in_space();
        if uses_rays {
            Err(Limit::Rays("rays do not reach all the demand".into()).into())
        } else {
            Ok(())
        }
    }

    /// All the demand is reached within `radius`, if that is given.
    fn measure(
        &self,
        goal: &Goal,
        tolerance: &dyn Fn(Objective) -> f64,
        radius: Option<f64>,
    ) -> Result<Measured, EngineError> {
        let Self { scene, kind, spread, sources } = *self;
        let mut horizon = match radius.filter(|&radius| radius > 0.0) {
            Some(radius) => Horizon { time: 1.05 * radius, leaves_some: false },
            None => self.scout(&Rows::new(spread, scene, SCOUTS, FEW_POINTS).points)?,
        };
        let care = if spread.is_finite && spread.atoms.len() <= FEW_POINTS {
            Care::Each
        } else {
            Care::Bulk
        };
        let (mut level, mut growths, mut best) = (LEVELS[0], 0, None);
        loop {
            let timer = driver::timer(scene, kind, &self.request(horizon.time, care, level));
            let times = timer.as_ref().map_err(Clone::clone).and_then(|timer| timer.start(sources));
            let times = match (times, best) {
                (Err(EngineError::Unsuited(_)), Some(best)) => return Ok(best),
                (times, _) => times?,
            };
            let is_finest =
                level >= LEVELS[1] || timer.as_ref().is_ok_and(|timer| timer.is_finest());
            let Sampled { parcels, leaves, excess, is_cut_short } =
                self.sample(&*times, goal, tolerance, is_finest)?;
            let tally = Tally::new(&leaves, goal, spread.doubt);
            let is_open = !times.is_complete()
                && tally.entry(Objective::Radius).is_some_and(|own| own.value > 0.0);
            best = None;
            if is_open && !horizon.leaves_some && radius.is_none() && growths < 3 {
                (horizon.time, growths) = (HORIZON_RATIO * horizon.time, growths + 1);
                continue;
            }
            if is_open {
                self.check_shadows()?;
            }
            let is_last = excess <= 1.0 || is_cut_short || is_finest;
            let shortfall = match (excess > 1.0, is_cut_short) {
                (true, false) => {
                    "the times had not settled at the limit of work; a looser tolerance, or a `domain` that just holds all paths would help"
                }
                (_, true) => {
                    "the demand, or the walls among it, have more detail than the limit of work can sample; a looser tolerance would help"
                }
                _ if goal.doubt > spread.doubt => "most of it is that of the map",
                _ if spread.density.is_none() => "a looser tolerance would help",
                _ => {
                    "the density has more detail than the limit of work can sample; a raster is better given as `counts`"
                }
            };
            let remark = format!(
                "what counts as unreached was not reached within a time of {}",
                short(rounded(horizon.time, 2))
            );
            let measured = Measured {
                measures: tally.measures(self.served(&*times, &parcels)),
                engine: kind,
                shortfall: Some(shortfall.into()),
                remark: (is_open && radius.is_none()).then_some(remark),
            };
            if is_last {
                return Ok(measured);
            }
            (best, level) = (
                Some(measured),
                level + 1 + u32::from(excess > 10.0 && kind != EngineKind::Pixels),
            );
        }
    }

    /// If the times are the `finest` to be had, the parcels make what room they can for their error.
    fn sample(
        &self,
        times: &dyn Times,
        goal: &Goal,
        tolerance: &dyn Fn(Objective) -> f64,
        is_finest: bool,
    ) -> Result<Sampled, EngineError> {
        let Self { scene, spread, .. } = *self;
        let mut sampler = Sampler { scene, spread, times, rng: stream(0, 0) };
        let (mut parcels, mut leaves) = (Vec::new(), Vec::new());
        if spread.is_finite {
            let points: Vec<Vec2> = spread.atoms.iter().map(|atom| atom.corners[0]).collect();
            leaves.extend(
                spread
                    .atoms
                    .iter()
                    .zip(times.readings(&points))
                    .map(|(atom, own)| Leaf::point(atom.mass, own)),
            );
        } else {
            parcels = spread.parcels(FIRST_PARCELS[0] + FIRST_PARCELS[1] * self.sources.len());
            let centroids: Vec<Vec2> =
                parcels.iter().map(|parcel| parcel.moments.centroid).collect();
            let guesses = times
                .readings(&centroids)
                .into_iter()
                .map(|own| if own.time.is_finite() { own.time } else { 0.0 });
            leaves.extend(
                parcels.iter().zip(guesses).map(|(parcel, time)| sampler.leaf(parcel, time)),
            );
        }
        let mut work = 0;
        loop {
            scene.cancellation.check()?;
            work += leaves.len();
            let tally = Tally::new(&leaves, goal, spread.doubt);
            let (mut scores, mut excess) = (vec![0.0; parcels.len()], 0.0_f64);
            for measure in goal.measures().chain([Objective::Radius]) {
                let Some(Entry { value, sampling, doubts, own, .. }) = tally.entry(measure) else {
                    continue;
                };
                let unit = if matches!(measure, Objective::Mean | Objective::Percentile) {
                    value
                } else {
                    1.0
                };
                let (allowed, engine) = (0.95 * tolerance(measure) * unit, own - sampling);
                // While the engine's error is too large, a sum finer than that would be wasted.
                let room = (allowed - engine)
                    .max(PARCEL_SHARE * allowed / if is_finest { 4.0 } else { 1.0 })
                    .max(if engine > allowed { engine / 4.0 } else { 0.0 });
                if sampling > room {
                    let all: Doubt = doubts.iter().copied().sum();
                    scores
                        .iter_mut()
                        .zip(doubts)
                        .for_each(|(score, own)| *score += own.share_of(all));
                }
                if own > allowed && engine > (1.0 - PARCEL_SHARE) * allowed / 2.0 {
                    excess = excess.max(engine / ((1.0 - PARCEL_SHARE) * allowed)).max(1.01);
                }
            }
            let chosen = worst_half(&scores);
            if chosen.is_empty() || parcels.len() >= MAX_PARCELS || work >= MAX_TALLIED {
                return Ok(Sampled { parcels, leaves, excess, is_cut_short: !chosen.is_empty() });
            }
            for index in chosen {
                let time = if leaves[index].earliest.is_finite() {
                    leaves[index].earliest.midpoint(leaves[index].latest)
                } else {
                    0.0
                };
                let halves = spread.halves(&parcels[index]);
                let parts = halves.iter().flat_map(|half| {
                    if half.bounds.size() == Vec2::zeros() {
                        [half.clone()].into_iter().collect()
                    } else {
                        spread.halves(half)
                    }
                });
                for (number, part) in parts.enumerate() {
                    let leaf = sampler.leaf(&part, time);
                    if number == 0 {
                        (parcels[index], leaves[index]) = (part, leaf);
                    } else {
                        parcels.push(part);
                        leaves.push(leaf);
                    }
                }
            }
        }
    }

    /// The share of the demand whose signal is that of each source.
    fn served(&self, times: &dyn Times, parcels: &[Parcel]) -> Vec<f64> {
        /// The samples of a parcel that lie in its corners, or at its ends and its middle.
        const OUTERMOST: [usize; 3] = [0, 6, 15];
        let (spread, rng, mut served) =
            (self.spread, &mut stream(0, 1), vec![0.0; self.sources.len()]);
        let mut count = |points: &[Vec2], masses: &mut dyn Iterator<Item = f64>| {
            let reached =
                times.signals(points).into_iter().zip(masses).filter(|own| own.0.time.is_finite());
            reached.for_each(|(signal, mass)| served[signal.source] += mass);
        };
        if spread.is_finite {
            count(
                &spread.atoms.iter().map(|atom| atom.corners[0]).collect::<Vec<_>>(),
                &mut spread.atoms.iter().map(|atom| atom.mass),
            );
        }
        for parcel in parcels {
            let (points, weights) = spread.samples(parcel, rng);
            let outer = times.signals(&OUTERMOST.map(|index| points[index]));
            if outer.iter().all(|own| own.time.is_finite() && own.source == outer[0].source)
                && parcel.mass < 1e-3
            {
                count(&points[..1], &mut [parcel.mass].into_iter());
            } else {
                count(&points, &mut weights.into_iter().map(|weight| weight * parcel.mass));
            }
        }
        served.into_iter().map(|share| rounded(share, 12)).collect()
    }
}
