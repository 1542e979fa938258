//! Many seeded starts, then basin hopping from the best of them, on one objective.
//!
//! In each round, a fixed team of walkers spends equal counted work, each with its own random
//! stream, and then their outcomes are pooled. So the answer does not depend on the threads.
//!
//! Basin hopping is the method of Wales and Doye (J. Phys. Chem. A 101, 1997). It does not promise the
//! global optimum, only one no worse than descending from the suggestion.

use geometry::plane::Vec2;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::evaluator::{Evaluator, solve_work};
use super::starts::Starts;
use super::ties;
use super::tuning::search::{
    CONFIRMATIONS, FEWEST_DESCENTS, MAX_ROUNDS, MAX_WORK, PASSES_PER_DESCENT, POOL,
    SOLVES_PER_DESCENT, STARTING_SHARE, WALKERS, WORK_PER_CIRCLE,
};
use super::walker::{Outcomes, Walker};
use crate::objective::{Layout, Minimax};
use arrival::EngineError;
use arrival::{Detail, SearchCost};

pub(crate) fn stream(seed: u64, index: usize) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index as u64);
    rng
}

/// How much to search.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    rounds: usize,
    /// The work of one walker in one round, and of one pass.
    share: f64,
    pass_work: f64,
    /// How many descents that is, about.
    pub descents: f64,
    /// Once this many starts, and this share of them, end at the best optimum, a few hops are enough.
    confirmation: [f64; 2],
}

impl Plan {
    pub fn new(circles: usize, effort: f64, cost: SearchCost) -> Self {
        let count = circles as f64;
        let descent = PASSES_PER_DESCENT.min(3.0 * count) * cost.pass_work
            + SOLVES_PER_DESCENT * solve_work(circles);
        // Local optima multiply with the circles.
        let descents =
            2.5 * count * (count - 1.0) + if cost.has_many_optima { 50.0 * count } else { 0.0 };
        let wanted = descents.max(FEWEST_DESCENTS) * descent;
        let work = effort * wanted.min(WORK_PER_CIRCLE * count).min(MAX_WORK);
        let rounds = ((work / descent / WALKERS as f64).sqrt().round() as usize)
            .clamp(if cost.has_many_optima { 2 } else { 1 }, MAX_ROUNDS);
        let share = work / (rounds * WALKERS) as f64;
        Self {
            rounds,
            share,
            pass_work: cost.pass_work,
            descents: work / descent,
            confirmation: [f64::INFINITY; 2],
        }
    }

    /// For passes so dear that a landscape with one wide basin is not worth searching to the end.
    pub fn impatient(self, effort: f64, share: f64) -> Self {
        Self { confirmation: [CONFIRMATIONS, share].map(|least| least * effort.max(1.0)), ..self }
    }
}

/// The distinct optima found so far, best first, and the evaluations that it took.
pub(super) struct Pool<'a> {
    pub optima: Vec<Layout>,
    pub totals: Evaluator<'a>,
}

impl<'a> Pool<'a> {
    pub fn new(objective: &'a dyn Minimax) -> Self {
        Self { optima: Vec::new(), totals: Evaluator::new(objective, Detail::Draft) }
    }

    /// Two optima whose radii are within this factor are one.
    fn same(&self) -> f64 {
        1.0 + (3.0 * self.totals.noise()).max(2e-5)
    }

    pub fn add(&mut self, optima: impl IntoIterator<Item = Layout>) {
        let (noise, same) = (self.totals.noise(), self.same());
        self.optima.extend(optima);
        self.optima.sort_by(|a, b| a.value.total_cmp(&b.value));
        self.optima.dedup_by(|later, kept| {
            let ties = later.value <= kept.value * (1.0 + noise);
            if ties && ties::rank(&later.centers) < ties::rank(&kept.centers) {
                std::mem::swap(later, kept);
            }
            later.value <= kept.value * same
        });
        self.optima.truncate(POOL);
    }
}

pub(super) struct Rounds<'a> {
    pub starts: &'a Starts<'a>,
    /// A layout to try besides the search's own, or nothing.
    pub suggestion: &'a [Vec2],
    pub seed: u64,
    pub plan: Plan,
    /// Hears of each descent: its share of the work of these rounds, and its radius.
    pub report: &'a (dyn Fn(f64, f64) + Sync),
}

impl Rounds<'_> {
    /// Fills `pool`, or says why no layout has a radius.
    pub fn run(&self, pool: &mut Pool) -> Result<(), EngineError> {
        let (mut round, mut started) = (0, Vec::new());
        while round < self.plan.rounds {
            let walk = |number: usize| self.walk(pool, round, number);
            let walks: Vec<(Outcomes, Evaluator)> =
                (0..WALKERS).into_par_iter().with_max_len(1).map(walk).collect();
            let (mut optima, mut failures) = (Vec::new(), Vec::new());
            for (found, evaluator) in walks {
                pool.totals.count(&evaluator);
                optima.extend(found.optima);
                failures.extend(found.failures);
                started.extend(found.started);
            }
            // An engine that fails on most layouts would search only among the rest.
            let mut unsuited =
                failures.iter().filter(|error| matches!(error, EngineError::Unsuited(_)));
            if let Some(error) = unsuited.nth(optima.len()).filter(|_| round == 0) {
                return Err(error.clone());
            }
            pool.add(optima);
            let Some(best) = pool.optima.first() else { return Err(failures.swap_remove(0)) };
            let hits =
                started.iter().filter(|&&radius| radius <= best.value * pool.same()).count() as f64;
            let Plan { rounds, confirmation: [least, share], .. } = self.plan;
            let is_confirmed = hits >= least.max(share * started.len() as f64);
            round = if is_confirmed {
                (round + 1).max(rounds - (rounds / 4).max(1))
            } else {
                round + 1
            };
        }
        Ok(())
    }

    /// One walker's share of a round.
    fn walk<'p>(&self, pool: &Pool<'p>, round: usize, number: usize) -> (Outcomes, Evaluator<'p>) {
        let (Plan { rounds, share, pass_work, .. }, optima) = (self.plan, &pool.optima);
        let mut walker = Walker {
            evaluator: Evaluator {
                pass_work,
                ..Evaluator::new(pool.totals.objective, Detail::Draft)
            },
            rng: stream(self.seed, 1 + round * WALKERS + number),
            budget: share,
            attempts: 0,
        };
        let report =
            |work: f64, radius| (self.report)(work / (share * (rounds * WALKERS) as f64), radius);
        let stage = round as f64 / rounds as f64;
        let outcomes = if stage < STARTING_SHARE {
            let opening = match (round, number) {
                (0, 0) if !self.suggestion.is_empty() => Some(self.suggestion.to_vec()),
                // The farthest-point start is the surest to put a center in every part.
                (0, 1) => Some(self.starts.spread_out(usize::MAX, &mut walker.rng)),
                _ => None,
            };
            let cutoff = optima.get(POOL / 2).map_or(f64::INFINITY, |layout| layout.value);
            walker.try_starts(self.starts, opening, cutoff, &report)
        } else {
            // Attention narrows from the whole pool to its best few.
            let size = optima.len() as f64;
            let breadth = (size * (1.0 - stage) / (1.0 - STARTING_SHARE)).max(2.0).min(size);
            let turn = (number as f64 + walker.rng.random::<f64>()) / WALKERS as f64;
            let rank = (breadth * turn.powf(1.5)) as usize;
            walker.try_hops(&optima[rank.min(optima.len() - 1)], &report)
        };
        (outcomes, walker.evaluator)
    }
}
