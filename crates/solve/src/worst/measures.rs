//! What one layout does for demand in the worst scenario, and the layout for which that is best.
//!
//! Each measure has a worst scenario of its own. A slower medium makes none of them better, so the [sweep](super::sweep)
//! takes a measure as it does a radius.

use std::sync::{Mutex, PoisonError};

use arrival::EngineKind;
use rustc_hash::FxHashMap;

use super::WorstCase;
use super::crests::Crest;
use super::reading::{Reading, area, named};
use super::sweep::{Quantity, Sweep, Worst};
use super::tuning::{MAX_ACTIVE, MAX_EXCHANGES, PLANNING_SLACK, RADIUS_SHARE};
use crate::answer::Covering;
use crate::demand::{self, Demand, Estimate, Measured, Objective, Plan};
use crate::error::SolveError;
use crate::placement::{Scenario, Span};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::Task;

/// Stands in for a time that is never reached.
const NEVER: f64 = 1e100;

/// The measures of one layout, in each scenario that has been tried.
struct Judge<'a> {
    case: &'a WorstCase<'a>,
    centers: &'a [[f64; 2]],
    /// It allows so many times the tolerances.
    slack: f64,
    known: Mutex<FxHashMap<Vec<u64>, Measured>>,
}

/// A measure as a radius: positive, and the less the better. For a share it is from 1 to 2.
fn as_radius(objective: Objective, estimate: Option<Estimate>) -> Estimate {
    let Estimate { value, error } = estimate.unwrap_or(Estimate { value: NEVER, error: 0.0 });
    Estimate { value: if objective == Objective::Share { 2.0 - value } else { value }, error }
}

/// Turns a measure's tolerance into a fraction of what stands as its radius.
fn as_fraction(objective: Objective) -> f64 {
    if objective == Objective::Share { 0.5 } else { 1.0 }
}

impl<'a> Judge<'a> {
    fn new(case: &'a WorstCase, centers: &'a [[f64; 2]], slack: f64) -> Self {
        Self { case, centers, slack, known: Mutex::default() }
    }

    /// A point that is reached just about in time takes the finest mesh to settle. That is spared unless
    /// the share, as a radius, may be above `level`.
    fn measure(&self, problem: &Problem, level: f64) -> Result<Measured, SolveError> {
        let rough = self.measure_with(problem, self.case.intervals > 0 && is_finite(problem))?;
        if self.may_exceed(&rough, level) { self.measure_with(problem, false) } else { Ok(rough) }
    }

    fn may_exceed(&self, measured: &Measured, level: f64) -> bool {
        let Estimate { value, error } = as_radius(Objective::Share, measured.measures.share);
        value + error > level && error > self.tolerance(Objective::Share, measured.engine)
    }

    /// As a fraction of what stands as the radius.
    fn tolerance(&self, objective: Objective, engine: EngineKind) -> f64 {
        let own = self.case.problem.goal.tolerance(objective, engine, self.case.settings);
        self.slack * own * as_fraction(objective)
    }

    fn measure_with(&self, problem: &Problem, any_share: bool) -> Result<Measured, SolveError> {
        let room = |measure| {
            if any_share && measure == Objective::Share {
                return f64::INFINITY;
            }
            self.slack
                * if self.case.intervals > 0 { RADIUS_SHARE * as_fraction(measure) } else { 1.0 }
        };
        demand::measure(problem, self.case.task, self.case.settings, self.centers, None, &room)
    }

    fn at(&self, values: &[f64], level: f64) -> Result<Measured, SolveError> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let key: Vec<u64> = values.iter().map(|value| value.to_bits()).collect();
        if let Some(known) = known().get(&key).filter(|known| !self.may_exceed(known, level)) {
            return Ok(known.clone());
        }
        let problem = self.case.problem;
        let measured = self
            .measure(&problem.in_scenario(values), level)
            .map_err(|error| named(problem, values, error))?;
        known().insert(key, measured.clone());
        Ok(measured)
    }

    fn reading(
        &self,
        objective: Objective,
        problem: &Problem,
        measured: &Measured,
        values: &[f64],
    ) -> Reading {
        let Estimate { value, error } = as_radius(objective, measured.measures.of(objective));
        let scene = self.case.reader(self.centers).0.scene(problem);
        let duration = problem
            .goal
            .within
            .filter(|_| objective == Objective::Share)
            .unwrap_or(measured.measures.latest);
        Reading {
            covering: Covering::new(self.centers.into(), value, error, measured.engine),
            crests: vec![Crest::whole(values, value)],
            floor: value,
            duration,
            is_clocked: false,
            area: area(&scene, self.centers, duration),
        }
    }

    fn worst(&self, objective: Objective, typical: &[f64]) -> Result<Worst, SolveError> {
        let engine = self.at(typical, f64::INFINITY)?.engine;
        let is_finite = is_finite(self.case.problem);
        let quantity = match objective {
            Objective::Share if self.slack > 1.0 && engine.marches() => Quantity::Sampled,
            Objective::Share if is_finite => Quantity::Count,
            Objective::Share => Quantity::Share,
            _ => Quantity::Time,
        };
        let sweep = |level: f64| {
            let WorstCase { problem, family, .. } = self.case;
            let sweep = Sweep {
                problem,
                measure: &|values| {
                    let measured = self.at(values, level)?;
                    Ok(self.reading(objective, &problem.in_scenario(values), &measured, values))
                },
                evaluate: &|slowest, _| {
                    Some(self.reading(objective, slowest, &self.measure(slowest, level).ok()?, &[]))
                },
                quantity,
                family,
                // A sample of an area is as dear as a radius on the grid.
                samples: self.case.samples(engine.marches() || !is_finite),
                tolerance: Some(self.tolerance(objective, engine)),
                level: f64::INFINITY,
                hints: &[],
                motion: None,
            };
            sweep.worst()
        };
        let rough = sweep(f64::INFINITY)?;
        let sure = rough.tried.iter().map(|own| own.radius - own.radius_error).fold(0.0, f64::max);
        let level = sure * (1.0 + rough.tolerance);
        if quantity == Quantity::Count && rough.ceiling > level { sweep(level) } else { Ok(rough) }
    }
}

/// Whether the demand is points.
fn is_finite(problem: &Problem) -> bool {
    match &problem.goal.demand {
        None | Some(Demand::Even | Demand::Density(_)) => !problem.region.points().is_empty(),
        Some(demand) => matches!(demand, Demand::Points(_)),
    }
}

/// The worst of each measure of `centers`. The rest is as in the worst scenario of the objective, or else of the mean.
pub(crate) fn measured(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    centers: &[[f64; 2]],
) -> Result<(Measured, Vec<f64>, Vec<Scenario>), SolveError> {
    let case = WorstCase::new(problem, task, settings)?;
    let (judge, mut found) = (Judge::new(&case, centers, 1.0), Vec::new());
    for objective in problem.goal.measures() {
        found.push((objective, judge.worst(objective, &problem.lowest_scenario())?));
    }
    let leading = found.iter().position(|own| own.0 == problem.goal.objective).unwrap_or(0);
    let (values, mut tried) =
        (found[leading].1.covering.worst.clone(), found[leading].1.tried.clone());
    let mut all = judge.at(&values, f64::INFINITY)?;
    for (objective, Worst { covering, ceiling, shortfall, .. }) in found {
        let own = judge.at(&covering.worst, f64::INFINITY)?.measures.of(objective);
        all.measures.set(
            objective,
            own.map(|own| Estimate { error: own.error.max(ceiling - covering.radius), ..own }),
        );
        all.shortfall = shortfall.or(all.shortfall);
    }
    let known = judge.known.into_inner().unwrap_or_else(PoisonError::into_inner);
    let [value, most] = [0.0, 1.0].map(|side| {
        known
            .values()
            .map(|own| own.measures.unreached)
            .map(|own| own.value + side * own.error)
            .fold(0.0, f64::max)
    });
    all.measures.unreached =
        Estimate { value, error: (most - value).max(all.measures.unreached.error) };
    all.measures.latest = known.values().map(|own| own.measures.latest).fold(0.0, f64::max);
    tried.sort_by(|a, b| a.values.partial_cmp(&b.values).unwrap_or(std::cmp::Ordering::Equal));
    if problem.goal.objective == Objective::Share {
        tried.iter_mut().for_each(|scenario| scenario.radius = 2.0 - scenario.radius);
    }
    tried.retain(|scenario| scenario.radius.abs() < NEVER);
    Ok((all, values, tried))
}

/// The layout whose objective is best in its worst scenario. Scenarios are added for as long as one is worse than those it was planned for.
pub(crate) fn serve(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
) -> Result<Plan, SolveError> {
    let (case, objective) = (WorstCase::new(problem, task, settings)?, problem.goal.objective);
    let mut active = first_scenarios(problem);
    let mut plan: Option<Plan> = None;
    for _ in 0..MAX_EXCHANGES {
        let scenarios: Vec<Problem> =
            active.iter().map(|values| problem.in_scenario(values)).collect();
        let found = demand::plan(&scenarios, task, settings, plan.as_ref())?;
        let found = plan.insert(found);
        let judge = Judge::new(&case, &found.centers, PLANNING_SLACK);
        let worst = judge.worst(objective, &active[0])?;
        let planned = active.iter().map(|values| {
            Ok(as_radius(objective, judge.at(values, f64::INFINITY)?.measures.of(objective)).value)
        });
        let planned =
            planned.collect::<Result<Vec<f64>, SolveError>>()?.into_iter().fold(0.0, f64::max);
        if worst.covering.radius <= planned * (1.0 + worst.tolerance / PLANNING_SLACK) {
            return plan.ok_or(SolveError::Cancelled);
        }
        active.push(worst.covering.worst);
    }
    let mut plan = plan.ok_or(SolveError::Cancelled)?;
    plan.remarks.push(
        "the search stopped while it still found scenarios that the layout was not planned for"
            .into(),
    );
    Ok(plan)
}

/// All the listed values and a few of each interval, unless that is too many.
fn first_scenarios(problem: &Problem) -> Vec<Vec<f64>> {
    let mut all = vec![Vec::new()];
    for axis in problem.thinned().worst_case {
        let Span::Values(values) = axis.span else { continue };
        all = all
            .iter()
            .flat_map(|own| values.iter().map(move |&value| [&own[..], &[value]].concat()))
            .collect();
    }
    all.dedup();
    let stride = all.len().div_ceil(MAX_ACTIVE);
    all.into_iter().step_by(stride).collect()
}
