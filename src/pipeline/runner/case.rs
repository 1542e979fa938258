//! Solves one case, and accounts for the map of a geographic region.

use std::f64::consts::PI;

use basics::geometry::Vec2;
use basics::numbers::{place, rounded, short};

use super::job::Outcome;
use crate::pipeline::experiment::{Case, Experiment, Projection};
use crate::{Covering, EngineKind, Method, Progress, Region, Settings, SolveError, Status, Task};

/// The error allowed for solver and map together, unless the file sets a tolerance. No map keeps
/// the nine digits of the exact engines.
const GEOGRAPHIC_TOLERANCE: f64 = 1e-3;
/// The least share of the tolerance that the solver is asked to fit into beside the map.
const LEAST_SHARE: f64 = 0.2;

/// The error that a case's radius may have and be `ok`, as a fraction of it.
pub(crate) fn tolerance(experiment: &Experiment, case: &Case, engine: EngineKind) -> f64 {
    let on_map = experiment.projection.map(|_| GEOGRAPHIC_TOLERANCE);
    case.settings.tolerance.or(on_map).unwrap_or(engine.default_tolerance())
}

pub(super) fn solve(
    experiment: &Experiment,
    case: usize,
    progress: &(dyn Fn(Progress) + Sync),
) -> Outcome {
    let case = &experiment.cases[case];
    let task =
        Task::new(case.method, case.circles).with_centers(&case.centers).on_progress(progress);
    match (case.problem.solve(&task, &on_the_map(experiment, case)), experiment.projection) {
        (solved, None) => solved.map_err(|error| error.to_string()),
        (Ok(covering), Some(projection)) => {
            Ok(with_distortion(covering, experiment, case, projection))
        }
        (Err(error), Some(projection)) => Err(in_degrees(&error, projection)),
    }
}

/// The case's settings, with room in the gap for the error of its map.
fn on_the_map(experiment: &Experiment, case: &Case) -> Settings {
    let mut settings = case.settings.clone();
    if let Some((gap, projection)) = settings.gap.as_mut().zip(experiment.projection) {
        let distortion = distortion(&[], case, projection);
        *gap = (*gap - 1.5 * distortion).max(*gap / 2.0);
    }
    settings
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
    let distortion = distortion(&covering.centers, case, projection);
    let shift = time_shift(&covering, experiment, case, distortion);
    let map_error = shift.unwrap_or(distortion * covering.radius);
    let tolerance = tolerance(experiment, case, covering.engine);

    // Where the map leaves the solver less room than it took, a finer evaluation may fit.
    let room = tolerance - map_error / covering.radius;
    if room >= LEAST_SHARE * tolerance
        && covering.radius_error > room * covering.radius
        && covering.status == Status::Ok
        && !matches!(case.method, Method::Paper(_))
    {
        let mut finer = case.without_gap();
        finer.tolerance = Some(room);
        if let Ok(mut again) = case.problem.evaluate(&covering.centers, &finer) {
            again.remark(&covering.message);
            again.lower_bound = covering.lower_bound;
            covering = again;
        }
    }
    covering.radius_error += map_error;
    widen_bound(&mut covering, case, map_error);

    let percent = short(rounded(100.0 * distortion, 2));
    let doubt = if shift.is_none() {
        format!(
            "lengths on the map may be {percent}% off, and that much may leave the region uncovered"
        )
    } else if covering.radius_error > tolerance * covering.radius {
        format!("lengths on the map may be {percent}% off; for less, project the region yourself")
    } else {
        return covering;
    };
    covering.status = Status::Inexact;
    covering.remark(&doubt);
    covering
}

/// A bound on the map holds on the Earth once it is lowered by the map's error.
fn widen_bound(covering: &mut Covering, case: &Case, map_error: f64) {
    let Some((bound, gap)) = covering.lower_bound.zip(case.settings.gap) else { return };
    let (widened, goal) = ((bound - map_error).max(0.0), covering.radius * (1.0 - gap));
    covering.lower_bound = Some(widened);
    if widened < goal && bound >= goal {
        let percent = short(rounded(100.0 * (1.0 - widened / covering.radius), 3));
        covering.remark(&format!(
            "with the map's error, the lower bound is {percent}% below the radius"
        ));
    }
}

/// The fraction by which the lengths of paths from `centers` may be off.
fn distortion(centers: &[[f64; 2]], case: &Case, projection: Projection) -> f64 {
    let problem = &case.problem;
    let parts = [problem.region()].into_iter().chain(problem.domain()).flat_map(Region::polygons);
    let points = parts.flatten().flatten().chain(centers.iter().copied());
    let reach = points.map(|point| Vec2::from(point).norm()).fold(0.0, f64::max);
    // Circles smaller than this could not cover the region's area.
    let length = (problem.region().area() / (PI * case.circles as f64)).sqrt();
    projection.distortion(reach, length)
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
    if !case.problem.speed().varies_in_time() {
        return Some(distortion * covering.radius);
    }
    let shift = |factor: f64| {
        let speed =
            experiment.compile(&format!("({})*{factor}", case.speed), &case.parameters).ok()?;
        let problem = experiment.geography.problem(speed, case.problem.t0());
        let again = problem.evaluate(&covering.centers, &case.without_gap()).ok()?;
        Some((again.radius - covering.radius).abs().max(distortion * covering.radius))
    };
    Some(shift(1.0 / (1.0 + distortion))?.max(shift(1.0 + distortion)?))
}
