//! The global search: many seeded starts, then basin hopping from the best of them.
//!
//! It runs in rounds. In each, a fixed team of walkers spends equal counted work, each with its own
//! random stream, and then their finds are pooled. So the answer does not depend on the threads.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::descend::descend;
use super::layout::{Bench, Layout, solve_work};
use super::starts::Ground;
use super::walker::{Finds, Tally, Walker};
use crate::arrival::{Detail, Engine, Terrain};
use crate::error::SolveError;
use crate::geometry::Vec2;
use crate::scene::Scene;

const WALKERS: usize = 8;
const MAX_ROUNDS: usize = 16;
/// The share of the rounds that go to fresh starts.
const STARTING_SHARE: f64 = 0.3;
/// The distinct optima kept between rounds, and how many of them are refined at the end.
const POOL: usize = 24;
const FINALISTS: usize = 4;
/// What a typical descent costs, for sizing the search. With few circles it takes fewer sweeps.
const SWEEPS_PER_DESCENT: f64 = 16.0;
const SOLVES_PER_DESCENT: f64 = 50.0;
/// So that effort has something to multiply for one circle. Each walker makes a descent anyway.
const FEWEST_DESCENTS: f64 = 3.0;
/// The default work is capped at this many nominal microseconds for each circle, and in all.
const WORK_PER_CIRCLE: f64 = 1e6;
const MAX_WORK: f64 = 45e6;

pub(crate) struct Search<'a> {
    pub scene: &'a Scene,
    pub engine: &'a dyn Engine,
    pub circles: usize,
    /// A layout to try besides the search's own, or nothing.
    pub suggestion: &'a [Vec2],
    pub seed: u64,
    pub effort: f64,
    /// Told the finished fraction and the best radius so far.
    pub progress: &'a (dyn Fn(f64, f64) + Sync),
}

impl Search<'_> {
    pub fn run(&self) -> Result<Vec<Vec2>, SolveError> {
        let ground = Ground::new(self.scene, self.circles, &mut self.stream(0));
        let terrain = self.engine.terrain(&ground.spread_out(10, &mut self.stream(0)));
        let (rounds, share) = self.plan(terrain);
        let tally = Tally::new(self.engine, share * (rounds * WALKERS) as f64, self.progress);
        let mut pool: Vec<Layout> = Vec::new();
        for round in 0..rounds {
            let stage = round as f64 / rounds as f64;
            let walk = |number: usize| {
                let bench = Bench {
                    sweep_work: terrain.sweep_work,
                    ..Bench::new(self.scene, self.engine, Detail::Draft)
                };
                let mut walker = Walker {
                    bench,
                    rng: self.stream(1 + round * WALKERS + number),
                    budget: share,
                    attempts: 0,
                    tally: &tally,
                };
                if stage < STARTING_SHARE {
                    let opening = match (round, number) {
                        (0, 0) if !self.suggestion.is_empty() => Some(self.suggestion.to_vec()),
                        // The farthest-point start is the surest to put a center in every part.
                        (0, 1) => Some(ground.spread_out(usize::MAX, &mut walker.rng)),
                        _ => None,
                    };
                    return walker.try_starts(
                        &ground,
                        opening,
                        pool.get(POOL / 2).map_or(f64::INFINITY, |layout| layout.level),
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
            let finds: Vec<Finds> =
                (0..WALKERS).into_par_iter().with_max_len(1).map(walk).collect();
            let mut failures = Vec::new();
            for found in finds {
                failures.extend(found.failures);
                pool.extend(found.optima);
            }
            // An engine that fails on most layouts would search only among the rest.
            let mut unsuited =
                failures.iter().filter(|error| matches!(error, SolveError::Unsuited(_)));
            if let Some(error) = unsuited.nth(pool.len()).filter(|_| round == 0) {
                return Err(error.clone());
            }
            keep_best(&mut pool, self.engine.noise(Detail::Draft));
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
    fn plan(&self, terrain: Terrain) -> (usize, f64) {
        let circles = self.circles as f64;
        let descent = SWEEPS_PER_DESCENT.min(3.0 * circles) * terrain.sweep_work
            + SOLVES_PER_DESCENT * solve_work(self.circles);
        // Local optima multiply with the circles.
        let descents =
            2.5 * circles * (circles - 1.0) + if terrain.rugged { 50.0 * circles } else { 0.0 };
        let wanted = descents.max(FEWEST_DESCENTS) * descent;
        let work = self.effort * wanted.min(WORK_PER_CIRCLE * circles).min(MAX_WORK);
        let rounds = ((work / descent / WALKERS as f64).sqrt().round() as usize)
            .clamp(if terrain.rugged { 2 } else { 1 }, MAX_ROUNDS);
        (rounds, work / (rounds * WALKERS) as f64)
    }

    fn refine_finalists(&self, mut pool: Vec<Layout>) -> Vec<Vec2> {
        let close = pool[0].level * (1.0 + 1e-3 + 3.0 * self.engine.noise(Detail::Draft));
        pool.retain(|layout| layout.level <= close);
        pool.truncate(FINALISTS);
        let refine = |draft: Layout| {
            let mut bench = Bench::new(self.scene, self.engine, Detail::Fine);
            match bench.evaluate(draft.centers.clone()) {
                Ok(layout) => descend(&mut bench, layout, f64::INFINITY),
                Err(_) => Layout { level: f64::INFINITY, ..draft },
            }
        };
        let refined: Vec<Layout> = pool.into_par_iter().map(refine).collect();
        let mut centers = refined
            .into_iter()
            .min_by(|a, b| a.level.total_cmp(&b.level))
            .map_or_else(Vec::new, |best| best.centers);
        // Numbered from west to east, so that a circle keeps its number along a sweep.
        centers.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        centers
    }
}

/// Sorts the pool, best first, and keeps one of each optimum.
fn keep_best(pool: &mut Vec<Layout>, noise: f64) {
    let same = 1.0 + (3.0 * noise).max(2e-5);
    pool.sort_by(|a, b| a.level.total_cmp(&b.level));
    pool.dedup_by(|later, kept| later.level <= kept.level * same);
    pool.truncate(POOL);
}
