//! Sensors that follow tracks over the starts of a worst case.
//!
//! The [`group`] of all places at all starts descends from both yardsticks: the best layout that stands still, and the best for
//! each start, [`matching`] one to the next. The [`planner`] adds starts until none between them is worse.

mod check;
mod group;
mod matching;
mod planner;
mod tuning;
mod ways;

use rayon::prelude::*;

use crate::answer::Covering;
use crate::error::SolveError;
use crate::instance::Instance;
use crate::placement::{Scenario, Sensor, Span};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::sites::Allowed;
use crate::task::{Method, Task};
use crate::tracks::{Moves, Tracks, Yardsticks};
use crate::worst;
use planner::Planner;
use tuning::FIRST_STEPS;
use ways::Ways;

/// Those of each circle.
fn moves_of(problem: &Problem, circles: usize) -> Vec<Moves> {
    let own = |sensor: Sensor| sensor.moves.or(problem.moves).filter(|_| sensor.at.is_none());
    problem.sensors().take(circles).map(|sensor| own(sensor).unwrap_or(Moves::at(0.0))).collect()
}

fn starts_of(problem: &Problem) -> Option<&Span> {
    Some(&problem.worst_case[problem.start_axis()?].span)
}

pub(crate) fn solve(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
) -> Result<Covering, SolveError> {
    let refuse = |reason: String| Err(SolveError::Invalid(reason));
    let (Some(axis), Some(span)) = (problem.start_axis(), starts_of(problem)) else {
        return worst::solve(problem, task, settings);
    };
    let first = Instance::new(problem.in_scenario(&problem.lowest_scenario()), task)?;
    if problem.goal.is_measured() {
        return refuse("moving sensors serve the radius alone, so `moves` cannot stand beside `demand`, `within` or `percentile`".into());
    } else if let Some(Allowed::Points(..)) = first.fleet.sites {
        return refuse("a sensor cannot move from one given point to another without leaving its sites; give `sites` as an area or as lines".into());
    } else if let Some(given) = task.tracks.filter(|own| own.0.len() != task.circles) {
        return refuse(format!("there are {} tracks for {} circles", given.0.len(), task.circles));
    } else if let Some((_, waypoint, cause)) = task.tracks.and_then(|own| problem.fault_in(own)) {
        return refuse(format!("at waypoint {}, {cause}", waypoint + 1));
    }
    let given = task.tracks.map_or_else(
        || task.centers.to_vec(),
        |own| problem.free_centers(&own.at(span.range()[0])),
    );
    let still = &Task { centers: &given, tracks: None, ..task.clone() };
    if task.method == Method::Evaluate {
        let tracks =
            task.tracks.cloned().unwrap_or_else(|| resting(&problem.all_centers(&given), span));
        return worst::follow(problem, still, settings, tracks);
    }

    let plain = &Settings { gap: None, ..settings.clone() };
    let standing = worst::solve(problem, still, plain)?;
    let mut starts = match span {
        Span::Values(values) => values.clone(),
        Span::Interval([from, to]) => {
            let steps = FIRST_STEPS[usize::from(standing.engine.marches())];
            (0..steps)
                .map(|step| from + (to - from) * step as f64 / steps as f64)
                .chain([*to])
                .collect()
        }
    };
    starts.sort_by(f64::total_cmp);
    starts.dedup();
    let quiet = &Task { progress: &|_| {}, ..still.clone() };
    let alone =
        |&start: &f64| worst::solve(&problem.for_starts(Span::Values(vec![start])), quiet, plain);
    let separate = starts
        .par_iter()
        .with_max_len(1)
        .map(alone)
        .collect::<Vec<_>>()
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;

    let moves = moves_of(problem, task.circles);
    let mut best = Covering { tracks: Some(resting(&standing.centers, span)), ..standing.clone() };
    if starts.len() > 1 && moves.iter().any(|own| own.speed > 0.0) {
        let ways = Ways::new(problem, &first.scene, &first.fleet);
        let planner =
            Planner { problem, task: still, settings: plain, ways: &ways, moves: &moves, axis };
        let moving = planner.run(&starts, &standing, &separate, task.tracks)?;
        // Standing still travels least.
        if moving.radius < standing.radius - standing.radius_error.max(1e-12 * standing.radius) {
            best = moving;
        }
    }
    let (standing, own) = (by_start(&standing.scenarios, axis), by_start(&best.scenarios, axis));
    // A search for one start may end above the plan, which is a candidate too.
    let least = |(&start, alone): (&f64, &Covering)| {
        [
            start,
            alone
                .radius
                .min(own.iter().find(|own| own[0] == start).map_or(best.radius, |own| own[1])),
        ]
    };
    best.yardsticks =
        Some(Yardsticks { standing, separate: starts.iter().zip(&separate).map(least).collect() });
    worst::bounded(problem, still, settings, best)
}

/// The tracks of `centers` that stay where they are.
fn resting(centers: &[[f64; 2]], span: &Span) -> Tracks {
    let mut starts =
        if let Span::Values(values) = span { values.clone() } else { span.range().into() };
    starts.sort_by(f64::total_cmp);
    starts.dedup();
    Tracks(
        centers
            .iter()
            .map(|&center| starts.iter().map(|&start| (start, center)).collect())
            .collect(),
    )
}

/// Each start, which is the value on this `axis`, with the worst of its radii.
fn by_start(scenarios: &[Scenario], axis: usize) -> Vec<[f64; 2]> {
    let mut all: Vec<[f64; 2]> =
        scenarios.iter().map(|own| [own.values[axis], own.radius]).collect();
    all.sort_by(|a, b| a[0].total_cmp(&b[0]).then(b[1].total_cmp(&a[1])));
    all.dedup_by_key(|own| own[0]);
    all
}
