//! One walker's share of a round of the search: descents from fresh starts, or from hops.

use basics::geometry::Vec2;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::descend::descend;
use super::evaluator::Evaluator;
use super::hops::hop;
use super::meter::Meter;
use super::relax::relax;
use super::starts::Starts;
use super::tuning::walker::{KEPT, MAX_FAILURES, POWERS, WANDER};
use crate::error::SolveError;
use crate::objective::Layout;

#[derive(Default)]
pub(super) struct Outcomes {
    pub optima: Vec<Layout>,
    /// Why starts had no radius.
    pub failures: Vec<SolveError>,
}

pub(super) struct Walker<'a> {
    pub evaluator: Evaluator<'a>,
    pub rng: ChaCha8Rng,
    /// The work to spend.
    pub budget: f64,
    pub attempts: usize,
    pub meter: &'a Meter<'a>,
    /// The work of all walkers in all rounds.
    pub total_work: f64,
}

impl Walker<'_> {
    /// Descents that will plainly end above `bar` are cut short. An `opening` layout goes first,
    /// and straight downhill, so that the search does at least as well as refining it would.
    pub fn try_starts(
        &mut self,
        starts: &Starts,
        mut opening: Option<Vec<Vec2>>,
        mut bar: f64,
    ) -> Outcomes {
        let mut outcomes = Outcomes::default();
        while if outcomes.optima.is_empty() {
            outcomes.failures.len() < MAX_FAILURES
        } else {
            self.has_time()
        } {
            let outcome = match opening.take() {
                Some(centers) => self.settle(centers, &[], bar),
                None => {
                    let centers = starts.start(&mut self.rng);
                    self.settle(centers, &POWERS, bar)
                }
            };
            match outcome {
                Ok(optimum) => outcomes.optima.insert(
                    outcomes.optima.partition_point(|known| known.radius < optimum.radius),
                    optimum,
                ),
                Err(error) => outcomes.failures.push(error),
            }
            outcomes.optima.truncate(KEPT);
            bar = outcomes.optima.get(KEPT - 1).map_or(bar, |worst| bar.min(worst.radius));
        }
        outcomes
    }

    pub fn try_hops(&mut self, from: &Layout) -> Outcomes {
        let (mut current, mut best) = (from.clone(), from.clone());
        while self.has_time() {
            let (centers, bar) = (hop(&current, &mut self.rng), best.radius * (1.0 + WANDER));
            let Ok(optimum) = self.settle(centers, &POWERS[1..], bar) else { continue };
            if optimum.radius < best.radius {
                best = optimum.clone();
            }
            if optimum.radius < bar {
                current = optimum;
            }
        }
        Outcomes { optima: vec![best], failures: Vec::new() }
    }

    /// Whether another attempt would end nearer the budget than stopping does.
    fn has_time(&self) -> bool {
        self.evaluator.work * (1.0 + 0.5 / self.attempts.max(1) as f64) < self.budget
            && self.evaluator.objective.scene.cancellation.check().is_ok()
    }

    /// Relaxes from one of `powers`, if there are any, and descends.
    fn settle(
        &mut self,
        centers: Vec<Vec2>,
        powers: &[i32],
        bar: f64,
    ) -> Result<Layout, SolveError> {
        let before = self.evaluator.work;
        self.attempts += 1;
        // A few circles mostly find their places without relaxing, in a third of the passes.
        let relaxes = centers.len() > 3 || self.rng.random_bool(0.25);
        let mut layout = self.evaluator.evaluate(centers)?;
        if let Some(&power) = powers.choose(&mut self.rng).filter(|_| relaxes) {
            layout = relax(&mut self.evaluator, layout, power);
        }
        let optimum = descend(&mut self.evaluator, layout, bar);
        self.meter.add((self.evaluator.work - before) / self.total_work, optimum.radius);
        Ok(optimum)
    }
}
