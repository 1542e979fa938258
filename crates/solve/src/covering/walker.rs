//! One walker's share of a round of the search: descents from fresh starts, or from hops.

use geometry::plane::Vec2;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::descend::descend;
use super::evaluator::Evaluator;
use super::hops::hop;
use super::relax::relax;
use super::starts::Starts;
use super::tuning::walker::{KEPT, MAX_FAILURES, POWERS, WANDER};
use crate::objective::Layout;
use arrival::EngineError;

#[derive(Default)]
pub(super) struct Outcomes {
    pub optima: Vec<Layout>,
    /// The radius at which each fresh start ended.
    pub started: Vec<f64>,
    /// Why starts had no radius.
    pub failures: Vec<EngineError>,
}

/// Hears of each descent: its work, and its radius.
type Report<'a> = &'a dyn Fn(f64, f64);

pub(super) struct Walker<'a> {
    pub evaluator: Evaluator<'a>,
    pub rng: ChaCha8Rng,
    /// The work to spend.
    pub budget: f64,
    pub attempts: usize,
}

impl Walker<'_> {
    /// Descents that will plainly end above `cutoff` are cut short. An `opening` layout goes first,
    /// and straight downhill, so that the search does at least as well as refining it would.
    pub fn try_starts(
        &mut self,
        starts: &Starts,
        mut opening: Option<Vec<Vec2>>,
        mut cutoff: f64,
        report: Report,
    ) -> Outcomes {
        let mut outcomes = Outcomes::default();
        while if outcomes.optima.is_empty() {
            outcomes.failures.len() < MAX_FAILURES
        } else {
            self.has_time()
        } {
            let outcome = match opening.take() {
                Some(centers) => self.settle(centers, &[], cutoff, report),
                None => {
                    let centers = starts.start(&mut self.rng);
                    self.settle(centers, &POWERS, cutoff, report)
                }
            };
            outcomes.started.extend(outcome.iter().map(|optimum| optimum.value));
            match outcome {
                Ok(optimum) => outcomes.optima.insert(
                    outcomes.optima.partition_point(|known| known.value < optimum.value),
                    optimum,
                ),
                Err(error) => outcomes.failures.push(error),
            }
            outcomes.optima.truncate(KEPT);
            cutoff = outcomes.optima.get(KEPT - 1).map_or(cutoff, |worst| cutoff.min(worst.value));
        }
        outcomes
    }

    pub fn try_hops(&mut self, from: &Layout, report: Report) -> Outcomes {
        let (mut current, mut best) = (from.clone(), from.clone());
        while self.has_time() {
            let (centers, cutoff) = (
                hop(self.evaluator.objective, &current, &mut self.rng),
                best.value * (1.0 + WANDER),
            );
            let Ok(optimum) = self.settle(centers, &POWERS[1..], cutoff, report) else { continue };
            if optimum.value < best.value {
                best = optimum.clone();
            }
            if optimum.value < cutoff {
                current = optimum;
            }
        }
        Outcomes { optima: vec![best], ..Outcomes::default() }
    }

    /// Whether another attempt would end nearer the budget than stopping does.
    fn has_time(&self) -> bool {
        self.evaluator.work * (1.0 + 0.5 / self.attempts.max(1) as f64) < self.budget
            && self.evaluator.objective.scene().cancellation.check().is_ok()
    }

    /// Relaxes from one of `powers`, if there are any, and descends.
    fn settle(
        &mut self,
        centers: Vec<Vec2>,
        powers: &[i32],
        cutoff: f64,
        report: Report,
    ) -> Result<Layout, EngineError> {
        let before = self.evaluator.work;
        self.attempts += 1;
        // A few circles mostly find their places without relaxing, in a third of the passes.
        let relaxes = centers.len() > 3 || self.rng.random_bool(0.25);
        let mut layout = self.evaluator.evaluate(centers)?;
        if let Some(&power) = powers.choose(&mut self.rng).filter(|_| relaxes) {
            layout = relax(&mut self.evaluator, layout, power);
        }
        let (optimum, _) = descend(&mut self.evaluator, layout, cutoff);
        report(self.evaluator.work - before, optimum.value);
        Ok(optimum)
    }
}
