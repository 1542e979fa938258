//! Solves one case, and accounts for the map of a geographic region.

use super::Outcome;
use crate::error::{SolveError, place};
use crate::experiment::{Case, Experiment, Projection};
use crate::geometry::Vec2;
use crate::problem::{Covering, Problem, Status, Task};
use crate::region::Edge;
use crate::scene::Scene;

/// The error allowed for solver and map together, unless the file sets a tolerance. The Earth's
/// flattening alone takes up to 0.56%, so no map meets an engine's own default.
const GEOGRAPHIC_TOLERANCE: f64 = 0.01;

pub(super) fn solve(
    experiment: &Experiment,
    case: usize,
    progress: &(dyn Fn(f64, f64) + Sync),
) -> Outcome {
    let case = &experiment.cases[case];
    let task =
        Task { method: case.method, circles: case.circles, centers: &case.centers, progress };
    match (crate::solve::solve(&case.problem, task, &case.settings), experiment.projection) {
        (solved, None) => solved.map_err(|error| error.to_string()),
        (Ok(covering), Some(projection)) => {
            Ok(with_distortion(covering, experiment, case, projection))
        }
        (Err(error), Some(projection)) => Err(in_degrees(&error, projection)),
    }
}

fn in_degrees(error: &SolveError, projection: Projection) -> String {
    match *error {
        SolveError::BadSpeed { point, .. }
        | SolveError::NeverReached { point, .. }
        | SolveError::BadCenter { point, .. } => format!(
            "{error} (that point is in kilometres; its longitude and latitude are {})",
            place(projection.to_degrees(point))
        ),
        _ => error.to_string(),
    }
}

fn with_distortion(
    mut covering: Covering,
    experiment: &Experiment,
    case: &Case,
    projection: Projection,
) -> Covering {
    let Problem { region, domain, .. } = &case.problem;
    let corners = region.edges().iter().chain(domain.iter().flat_map(|domain| domain.edges()));
    let points = corners.map(Edge::start).chain(covering.centers.iter().copied().map(Vec2::from));
    let distortion = projection.distortion(points.map(|point| point.norm()).fold(0.0, f64::max));
    let shift = time_shift(&covering, experiment, case, distortion);
    covering.radius_error += shift.unwrap_or(distortion * covering.radius);

    let tolerance = case.settings.tolerance.unwrap_or(GEOGRAPHIC_TOLERANCE);
    let percent = 100.0 * distortion;
    let doubt = if shift.is_none() {
        format!(
            "lengths on the map may be {percent:.2}% off, and that much may leave the region uncovered"
        )
    } else if covering.radius_error > tolerance * covering.radius {
        format!(
            "lengths on the map may be {percent:.2}% off; for less, project the region yourself"
        )
    } else {
        return covering;
    };
    covering.status = Status::Inexact;
    let separator = if covering.message.is_empty() { "" } else { "; " };
    covering.message = format!("{}{separator}{doubt}", covering.message);
    covering
}

/// How far the radius can move when lengths are off by `distortion`, if it stays finite.
///
/// In a steady medium it moves in proportion. A speed that changes in time can magnify the error,
/// so the centers are then evaluated again with the speed that much lower and higher.
fn time_shift(
    covering: &Covering,
    experiment: &Experiment,
    case: &Case,
    distortion: f64,
) -> Option<f64> {
    if !Scene::new(&case.problem).medium.varies_in_time() {
        return Some(distortion * covering.radius);
    }
    let shift = |factor: f64| {
        let speed =
            experiment.compile(&format!("({})*{factor}", case.speed), &case.parameters).ok()?;
        let problem = Problem { speed, ..case.problem.clone() };
        let again = problem.evaluate(&covering.centers, &case.settings).ok()?;
        Some((again.radius - covering.radius).abs() + again.radius_error)
    };
    Some(shift(1.0 / (1.0 + distortion))?.max(shift(1.0 + distortion)?))
}
