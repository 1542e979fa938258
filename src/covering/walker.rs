//! One walker's share of a round of the search: descents from fresh starts, or from hops.

use std::sync::{Mutex, PoisonError};

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::descend::descend;
use super::hops::hop;
use super::layout::{Bench, Layout};
use super::relax::relax;
use super::starts::Ground;
use crate::arrival::Engine;
use crate::error::SolveError;
use crate::geometry::Vec2;

/// The powers at which relaxing begins. Low ones even out a layout, and high ones keep its oddities.
const POWERS: [i32; 5] = [4, 6, 10, 30, 100];
/// A walker moves on to an optimum that is up to this much worse, which lets it cross plateaus.
const WANDER: f64 = 2e-3;
/// A walker whose starts all fail gives up after this many.
const MAX_FAILURES: usize = 3;
/// How many of its optima a walker hands in.
const KEPT: usize = 4;

/// The progress of all walkers together. It is only reported, and steers nothing.
pub(super) struct Tally<'a> {
    engine: &'a dyn Engine,
    total_work: f64,
    report: &'a (dyn Fn(f64, f64) + Sync),
    /// The work done, the best level, and the radius that it stands for.
    state: Mutex<(f64, f64, f64)>,
}

impl<'a> Tally<'a> {
    pub fn new(
        engine: &'a dyn Engine,
        total_work: f64,
        report: &'a (dyn Fn(f64, f64) + Sync),
    ) -> Self {
        Self { engine, total_work, report, state: Mutex::new((0.0, f64::INFINITY, f64::INFINITY)) }
    }

    fn add(&self, work: f64, level: f64) {
        let (done, best, radius) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *done += work;
        if level < *best {
            (*best, *radius) = (level, self.engine.radius_for(level));
        }
        (self.report)((*done / self.total_work).min(0.99), *radius);
    }
}

#[derive(Default)]
pub(super) struct Finds {
    pub optima: Vec<Layout>,
    /// Why starts had no radius.
    pub failures: Vec<SolveError>,
}

pub(super) struct Walker<'a> {
    pub bench: Bench<'a>,
    pub rng: ChaCha8Rng,
    /// The work to spend.
    pub budget: f64,
    pub attempts: usize,
    pub tally: &'a Tally<'a>,
}

impl Walker<'_> {
    /// Descents that will plainly end above `bar` are cut short. An `opening` layout goes first,
    /// and straight downhill, so that the search does at least as well as refining it would.
    pub fn try_starts(
        &mut self,
        ground: &Ground,
        mut opening: Option<Vec<Vec2>>,
        mut bar: f64,
    ) -> Finds {
        let mut finds = Finds::default();
        while if finds.optima.is_empty() {
            finds.failures.len() < MAX_FAILURES
        } else {
            self.has_time()
        } {
            let outcome = match opening.take() {
                Some(centers) => self.settle(centers, &[], bar),
                None => {
                    let centers = ground.start(&mut self.rng);
                    self.settle(centers, &POWERS, bar)
                }
            };
            match outcome {
                Ok(optimum) => finds.optima.insert(
                    finds.optima.partition_point(|known| known.level < optimum.level),
                    optimum,
                ),
                Err(error) => finds.failures.push(error),
            }
            finds.optima.truncate(KEPT);
            bar = finds.optima.get(KEPT - 1).map_or(bar, |worst| bar.min(worst.level));
        }
        finds
    }

    pub fn try_hops(&mut self, from: &Layout) -> Finds {
        let (mut current, mut best) = (from.clone(), from.clone());
        while self.has_time() {
            let (centers, bar) = (hop(&current, &mut self.rng), best.level * (1.0 + WANDER));
            let Ok(optimum) = self.settle(centers, &POWERS[1..], bar) else { continue };
            if optimum.level < best.level {
                best = optimum.clone();
            }
            if optimum.level < bar {
                current = optimum;
            }
        }
        Finds { optima: vec![best], failures: Vec::new() }
    }

    /// Whether another attempt would end nearer the budget than stopping does.
    fn has_time(&self) -> bool {
        self.bench.work * (1.0 + 0.5 / self.attempts.max(1) as f64) < self.budget
    }

    /// Relaxes from one of `powers`, if there are any, and descends.
    fn settle(
        &mut self,
        centers: Vec<Vec2>,
        powers: &[i32],
        bar: f64,
    ) -> Result<Layout, SolveError> {
        let before = self.bench.work;
        self.attempts += 1;
        // A few circles mostly find their places without relaxing, in a third of the sweeps.
        let relaxes = centers.len() > 3 || self.rng.random_bool(0.25);
        let mut layout = self.bench.evaluate(centers)?;
        if let Some(&power) = powers.choose(&mut self.rng).filter(|_| relaxes) {
            layout = relax(&mut self.bench, layout, power);
        }
        let optimum = descend(&mut self.bench, layout, bar);
        self.tally.add(self.bench.work - before, optimum.level);
        Ok(optimum)
    }
}
