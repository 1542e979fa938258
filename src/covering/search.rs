//! The global search: many seeded starts, then basin hopping from the best of them.
//!
//! It runs in rounds. In each, a fixed team of walkers spends equal counted work, each with its own
//! random stream, and then their outcomes are pooled. So the answer does not depend on the threads.
//!
//! Basin hopping is the method of Wales and Doye (J. Phys. Chem. A 101, 1997). It does not promise the
//! global optimum, only one no worse than descending from the suggestion.

use basics::geometry::Vec2;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::descend::descend;
use super::evaluator::{Evaluator, solve_work};
use super::meter::Meter;
use super::starts::Starts;
use super::tuning::search::{
    FEWEST_DESCENTS, FINALISTS, MAX_ROUNDS, MAX_WORK, PASSES_PER_DESCENT, POOL, SOLVES_PER_DESCENT,
    STARTING_SHARE, WALKERS, WORK_PER_CIRCLE,
};
use super::walker::{Outcomes, Walker};
use crate::arrival::{Detail, SearchCost};
use crate::error::SolveError;
use crate::objective::{Layout, Objective};

pub(crate) struct Search<'a> {
    pub objective: &'a Objective<'a>,
    pub circles: usize,
    /// A layout to try besides the search's own, or nothing.
    pub suggestion: &'a [Vec2],
    pub seed: u64,
    pub effort: f64,
    pub meter: &'a Meter<'a>,
}

impl Search<'_> {
    pub fn run(&self) -> Result<Vec<Vec2>, SolveError> {
        let starts = Starts::new(self.objective.scene, self.circles, &mut self.stream(0));
        let search_cost = self.objective.search_cost(&starts.spread_out(10, &mut self.stream(0)));
        let (rounds, share) = self.plan(search_cost);
        let mut pool: Vec<Layout> = Vec::new();
        for round in 0..rounds {
            let stage = round as f64 / rounds as f64;
            let walk = |number: usize| {
                let evaluator = Evaluator {
                    pass_work: search_cost.pass_work,
                    ..Evaluator::new(self.objective, Detail::Draft)
                };
                let mut walker = Walker {
                    evaluator,
                    rng: self.stream(1 + round * WALKERS + number),
                    budget: share,
                    attempts: 0,
                    meter: self.meter,
                    total_work: share * (rounds * WALKERS) as f64,
                };
                if stage < STARTING_SHARE {
                    let opening = match (round, number) {
                        (0, 0) if !self.suggestion.is_empty() => Some(self.suggestion.to_vec()),
                        // The farthest-point start is the surest to put a center in every part.
                        (0, 1) => Some(starts.spread_out(usize::MAX, &mut walker.rng)),
                        _ => None,
                    };
                    return walker.try_starts(
                        &starts,
                        opening,
                        pool.get(POOL / 2).map_or(f64::INFINITY, |layout| layout.radius),
                    );
                }
                // Attention narrows from the whole pool to its best few.
                let breadth = (pool.len() as f64 * (1.0 - stage) / (1.0 - STARTING_SHARE))
                    .max(2.0)
                    .min(pool.len() as f64);
                let rank = (breadth
                    * ((number as f64 + walker.rng.random::<f64>()) / WALKERS as f64).powf(1.5))
                    as usize;
                walker.try_hops(&pool[rank.min(pool.len() - 1)])
            };
            let outcomes: Vec<Outcomes> =
                (0..WALKERS).into_par_iter().with_max_len(1).map(walk).collect();
            let mut failures = Vec::new();
            for found in outcomes {
                failures.extend(found.failures);
                pool.extend(found.optima);
            }
            // An engine that fails on most layouts would search only among the rest.
            let mut unsuited =
                failures.iter().filter(|error| matches!(error, SolveError::Unsuited(_)));
            if let Some(error) = unsuited.nth(pool.len()).filter(|_| round == 0) {
                return Err(error.clone());
            }
            keep_best(&mut pool, self.objective.noise(Detail::Draft));
            if pool.is_empty() {
                return Err(failures.swap_remove(0));
            }
        }
        Ok(self.refine_finalists(pool))
    }

    fn stream(&self, index: usize) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(index as u64);
        rng
    }

    /// The number of rounds, and the work of one walker in one round.
    fn plan(&self, search_cost: SearchCost) -> (usize, f64) {
        let circles = self.circles as f64;
        let descent = PASSES_PER_DESCENT.min(3.0 * circles) * search_cost.pass_work
            + SOLVES_PER_DESCENT * solve_work(self.circles);
        // Local optima multiply with the circles.
        let descents = 2.5 * circles * (circles - 1.0)
            + if search_cost.has_many_optima { 50.0 * circles } else { 0.0 };
        let wanted = descents.max(FEWEST_DESCENTS) * descent;
        let work = self.effort * wanted.min(WORK_PER_CIRCLE * circles).min(MAX_WORK);
        let rounds = ((work / descent / WALKERS as f64).sqrt().round() as usize)
            .clamp(if search_cost.has_many_optima { 2 } else { 1 }, MAX_ROUNDS);
        (rounds, work / (rounds * WALKERS) as f64)
    }

    fn refine_finalists(&self, mut pool: Vec<Layout>) -> Vec<Vec2> {
        let close = pool[0].radius * (1.0 + 1e-3 + 3.0 * self.objective.noise(Detail::Draft));
        pool.retain(|layout| layout.radius <= close);
        pool.truncate(FINALISTS);
        let refine = |draft: Layout| {
            let mut evaluator = Evaluator::new(self.objective, Detail::Fine);
            match evaluator.evaluate(draft.centers.clone()) {
                Ok(layout) => descend(&mut evaluator, layout, f64::INFINITY),
                Err(_) => Layout { radius: f64::INFINITY, ..draft },
            }
        };
        let refined: Vec<Layout> = pool.into_par_iter().map(refine).collect();
        let mut centers = refined
            .into_iter()
            .min_by(|a, b| a.radius.total_cmp(&b.radius))
            .map_or_else(Vec::new, |best| best.centers);
        // Numbered from west to east, so that a circle keeps its number along a sweep.
        centers.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        centers
    }
}

/// Sorts the pool, best first, and keeps one of each optimum.
fn keep_best(pool: &mut Vec<Layout>, noise: f64) {
    let same = 1.0 + (3.0 * noise).max(2e-5);
    pool.sort_by(|a, b| a.radius.total_cmp(&b.radius));
    pool.dedup_by(|later, kept| later.radius <= kept.radius * same);
    pool.truncate(POOL);
}
