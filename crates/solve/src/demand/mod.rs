//! Who is to be reached, what a layout does for them, and the layout that does most.
//!
//! The demand is a [`spread`] of points or triangles. To [measure](measure()) a layout, it is cut into [`parcel`]s, each [sampled](leaf),
//! until their [`tally`] is sure enough. To [plan](plan()) one, it is lumped into [`rows`]. A [`table`] of their times from many places
//! serves [`interchange`] and [`branching`], and free centers then follow the gradient of the [`loss`]. See `docs/demand.md`.

mod branching;
mod choice;
mod density;
mod descent;
mod goal;
mod interchange;
mod leaf;
mod loss;
mod measure;
mod measures;
mod parcel;
mod plan;
mod refinement;
mod rows;
mod search;
mod service;
mod spread;
mod table;
mod tally;
mod ties;
mod tuning;

pub(crate) use goal::Goal;
pub use goal::{Demand, Objective};
pub(crate) use measure::{Measured, measure};
pub use measures::{Estimate, Measures};
pub(crate) use parcel::dots;
pub(crate) use plan::{Plan, plan};
pub(crate) use ties::least_mean;

use geometry::numbers::{rounded, short};

use crate::answer::{Covering, Status};
use crate::error::SolveError;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::{Method, Task};
use crate::worst;

/// Solves a problem for its radius alone.
type ForRadius = fn(&Problem, &Task, &Settings) -> Result<Covering, SolveError>;

pub(crate) fn solve(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    for_radius: ForRadius,
) -> Result<Covering, SolveError> {
    if problem.goal.objective == Objective::Radius {
        let mut covering = for_radius(problem, task, settings)?;
        add_measures(problem, task, settings, &mut covering)?;
        return Ok(covering);
    }
    let plan = match task.method == Method::Evaluate || problem.worst_case.is_empty() {
        true => plan(&[problem.in_scenario(&problem.lowest_scenario())], task, settings, None)?,
        false => worst::serve(problem, task, settings)?,
    };
    let mut covering = with_radius(problem, task, settings, &plan.centers, for_radius)?;
    add_measures(problem, task, settings, &mut covering)?;
    plan.remarks.iter().for_each(|remark| covering.remark(remark));
    plan.state_bound(&mut covering, problem.goal.objective);
    Ok(covering)
}

/// The covering of `centers` that were not chosen for their radius. Its status is left to the objective.
fn with_radius(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    centers: &[[f64; 2]],
    for_radius: ForRadius,
) -> Result<Covering, SolveError> {
    let plain = problem.clone().for_radius();
    let task =
        Task { method: Method::Evaluate, centers: &problem.free_centers(centers), ..task.clone() };
    let tolerance =
        settings.tolerance.filter(|&tolerance| tolerance > tuning::SMOOTH_TOLERANCE * 10.0);
    let none = || Covering::new(centers.into(), f64::INFINITY, 0.0, arrival::EngineKind::Straight);
    match for_radius(&plain, &task, &Settings { tolerance, gap: None, ..settings.clone() }) {
        Ok(covering) if covering.status == Status::Ok => {
            Ok(Covering { message: String::new(), ..covering })
        }
        Ok(covering) => Ok(Covering { status: Status::Ok, ..covering }),
        Err(SolveError::NeverReached { .. } | SolveError::BadSpeed { .. }) => Ok(none()),
        Err(
            error @ (SolveError::Numerical(_) | SolveError::Unsuited(_) | SolveError::Invalid(_)),
        ) => Ok(Covering { message: format!("the radius is not known: {error}"), ..none() }),
        Err(error) => Err(error),
    }
}

fn add_measures(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    covering: &mut Covering,
) -> Result<(), SolveError> {
    let goal = &problem.goal;
    let measured = if problem.worst_case.is_empty() {
        measure(problem, task, settings, &covering.centers, Some(covering), &|_| 1.0)?
    } else {
        let (measured, worst, scenarios) =
            worst::measured(problem, task, settings, &covering.centers)?;
        if goal.objective != Objective::Radius {
            (covering.worst, covering.scenarios) = (worst, scenarios);
        }
        measured
    };
    if goal.objective != Objective::Radius {
        covering.engine = measured.engine;
        covering.slack = measured.measures.served.iter().map(|&share| share == 0.0).collect();
    }
    for objective in goal.measures() {
        let tolerance = goal.tolerance(objective, measured.engine, settings);
        if let Some(fault) =
            measured.measures.shortfall(objective, tolerance, measured.shortfall.as_deref())
        {
            covering.status =
                if objective == goal.objective { Status::Inexact } else { covering.status };
            covering.remark(&fault);
        }
    }
    if let Estimate { value, error } = measured.measures.unreached
        && value > error
    {
        covering.remark(&format!(
            "{}% of the demand is never reached",
            short(rounded(100.0 * value, 3))
        ));
    }
    measured.remark.iter().for_each(|remark| covering.remark(remark));
    covering.measures = Some(measured.measures);
    Ok(())
}
