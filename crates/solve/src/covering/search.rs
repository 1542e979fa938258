//! The global search. In a curved medium it explores a surrogate first, and then searches the true
//! objective for as long as the surrogate's model error warrants.

use geometry::plane::Vec2;
use rayon::prelude::*;

use super::descend::descend;
use super::evaluator::Evaluator;
use super::meter::Meter;
use super::optimum::Optimum;
use super::refine::employ_idle_centers;
use super::rounds::{Plan, Pool, Rounds, stream};
use super::starts::Starts;
use super::ties;
use super::tuning::search::{CONFIRMING_SHARE, FINALISTS, WALKERS};
use super::tuning::surrogate::{
    CONTENDERS, LEAST_SAVING, PROGRESS, SURROGATE_SHARE, USELESS_MODEL_ERROR,
};
use super::tuning::walker::MAX_FAILURES;
use crate::objective::{Layout, Minimax};
use arrival::Detail;
use arrival::EngineError;

pub(crate) struct Search<'a> {
    pub objective: &'a dyn Minimax,
    /// A layout to try besides the search's own, or nothing.
    pub suggestion: &'a [Vec2],
    pub seed: u64,
    pub effort: f64,
    /// How far the best layout is taken.
    pub detail: Detail,
    pub meter: &'a Meter<'a>,
}

impl Search<'_> {
    pub fn run(&self) -> Result<Optimum, EngineError> {
        let Self { objective, effort, .. } = *self;
        let circles = objective.fleet().free().count();
        let starts = Starts::new(objective.scene(), objective.fleet(), &mut stream(self.seed, 0))?;
        let mut sample = self.sample(&starts)?;
        let (mut pool, explored) = (Pool::new(objective), self.explore_surrogate(&starts, &sample));
        let model_error = self.adopt(&explored, &mut pool);
        if let Some(best) = pool.optima.first() {
            sample.clone_from(&best.centers);
        }
        let doubt = (model_error / USELESS_MODEL_ERROR).powi(2).min(1.0);
        let plan = Plan::new(circles, doubt * effort, objective.search_cost(&sample));
        if doubt == 1.0 || plan.descents > WALKERS as f64 / 2.0 {
            let (plan, part) = if explored.is_empty() {
                (plan, 1.0)
            } else {
                (plan.impatient(effort, CONFIRMING_SHARE), 1.0 - PROGRESS)
            };
            let report = &|share, radius| self.meter.add(part * share, radius);
            let Self { suggestion, seed, .. } = *self;
            Rounds { starts: &starts, suggestion, seed, plan, report }.run(&mut pool)?;
        }
        let Pool { mut optima, mut totals } = pool;
        optima[0] = employ_idle_centers(&mut totals, optima[0].clone());
        let mut best = self.refine_finalists(optima);
        best.count(&totals);
        Ok(best)
    }

    /// A typical layout. Fails if the engine is unsuited to each of a few.
    fn sample(&self, starts: &Starts) -> Result<Vec<Vec2>, EngineError> {
        let (rng, mut tries) = (&mut stream(self.seed, 0), 0);
        loop {
            let centers = starts.spread_out(10, rng);
            match self.objective.evaluate(centers.clone(), Detail::Draft) {
                Err(EngineError::Unsuited(_)) if tries < MAX_FAILURES => tries += 1,
                Err(error @ EngineError::Unsuited(_)) => return Err(error),
                _ => return Ok(centers),
            }
        }
    }

    /// The optima of a surrogate, best first. There are none if it fails, or would save little.
    fn explore_surrogate(&self, starts: &Starts, sample: &[Vec2]) -> Vec<Layout> {
        let Some(surrogate) = self.objective.surrogate() else { return Vec::new() };
        let (cost, mut pool) = (surrogate.search_cost(sample), Pool::new(&*surrogate));
        let plan = Plan::new(self.objective.fleet().free().count(), self.effort, cost)
            .impatient(self.effort, SURROGATE_SHARE);
        let report = &|share, _| self.meter.add(PROGRESS * share, f64::INFINITY);
        let rounds = Rounds { starts, suggestion: self.suggestion, seed: self.seed, plan, report };
        let is_worthwhile =
            LEAST_SAVING * cost.pass_work < self.objective.search_cost(sample).pass_work;
        if is_worthwhile && rounds.run(&mut pool).is_ok() { pool.optima } else { Vec::new() }
    }

    /// Descends from the suggestion, and from those `explored` optima that may be the best. Returns
    /// the greatest error of the surrogate at them, as a fraction.
    fn adopt(&self, explored: &[Layout], pool: &mut Pool) -> f64 {
        let draft = || Evaluator::new(self.objective, Detail::Draft);
        let leading = &explored[..explored.len().min((CONTENDERS * self.effort).ceil() as usize)];
        let evaluate = |layout: &Layout| draft().evaluate_near(layout, layout.centers.clone());
        let trials: Vec<Option<Layout>> = leading.par_iter().map(evaluate).collect();
        let error = |(trial, layout): (&Option<Layout>, &Layout)| {
            trial.as_ref().map_or(f64::INFINITY, |trial| (trial.value / layout.value).ln().abs())
        };
        let Some(model_error) = trials.iter().zip(leading).map(error).reduce(f64::max) else {
            return f64::INFINITY;
        };
        let close = leading[0].value * (1.0 + 2.0 * model_error + 1e-4);
        let contenders = leading.partition_point(|layout| layout.value <= close);
        let mut starts: Vec<Layout> = trials.into_iter().take(contenders).flatten().collect();
        if !self.suggestion.is_empty() {
            starts.extend(draft().evaluate(self.suggestion.to_vec()));
        }
        let cutoff = starts.iter().map(|start| start.value).fold(f64::INFINITY, f64::min);
        let settle = |start: Layout| {
            let mut evaluator = draft();
            (descend(&mut evaluator, start, cutoff).0, evaluator)
        };
        for (optimum, evaluator) in starts.into_par_iter().map(settle).collect::<Vec<_>>() {
            self.meter.add(0.0, optimum.value);
            pool.totals.count(&evaluator);
            pool.add([optimum]);
        }
        model_error
    }

    fn refine_finalists(&self, mut pool: Vec<Layout>) -> Optimum {
        let close = pool[0].value * (1.0 + 1e-3 + 3.0 * self.objective.noise(Detail::Draft));
        pool.retain(|layout| layout.value <= close);
        let is_fine = self.detail == Detail::Fine;
        pool.truncate(if is_fine { FINALISTS } else { 1 });
        let refine = |draft: Layout| {
            let mut evaluator = Evaluator::new(self.objective, Detail::Fine);
            match evaluator.evaluate(draft.centers.clone()) {
                Ok(layout) if is_fine => Optimum::below(&mut evaluator, layout),
                Ok(layout) => Optimum::chosen(layout),
                Err(_) => Optimum::unrefined(draft.centers),
            }
        };
        let mut refined: Vec<Optimum> = pool.into_par_iter().map(refine).collect();
        refined.sort_by(|a, b| a.value.total_cmp(&b.value));
        let mut best = refined.swap_remove(0);
        best.centers = ties::preferred(self.objective, best.centers, best.value);
        best
    }
}
