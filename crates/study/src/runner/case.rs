//! Solves one case, and explains a failure in the terms of its files.

use geometry::numbers::{place, rounded, short};
use geometry::plane::Rect;
use solve::{Covering, SolveError, Task};

use super::data_error::DataError;
use super::job::Outcome;
use super::progress::Meter;
use crate::experiment::{Case, Experiment};

/// The centers of an `earlier` search are only evaluated.
pub(super) fn solve(
    experiment: &Experiment,
    case: usize,
    earlier: Option<&Covering>,
    meter: &Meter,
) -> Outcome {
    let case = &experiment.cases[case];
    let (progress, pulse) = (|progress| meter.update(progress), meter.pulse());
    let data = DataError { experiment, case };
    if let Some(earlier) = earlier
        && let Some(mut covering) = case.again(earlier, &case.without_gap())
    {
        covering = data.added_to(covering);
        (covering.lower_bound, covering.upper_bound) = (earlier.lower_bound, earlier.upper_bound);
        return Ok(covering);
    }
    let task = Task::new(case.method, case.circles)
        .with_centers(&case.centers)
        .on_progress(&progress)
        .cancelled_by(&pulse);
    let task = case.tracks.as_deref().into_iter().fold(task, Task::with_tracks);
    let task = case.deadline.into_iter().fold(task, Task::by_deadline);
    let task = case.target.into_iter().fold(task, Task::for_share);
    match case.problem.solve(&task, &data.settings()) {
        Ok(covering) => Ok(data.added_to(covering)),
        Err(error) => Err(explained(error, case)),
    }
}

fn explained(mut error: SolveError, case: &Case) -> String {
    let map = &case.geography.map;
    if let SolveError::StrongCurrent { point, current, speed, .. } = &mut error {
        let scale = map.scales([*point].into_iter())[0];
        (*current, *speed) = (*current / scale, *speed / scale);
    }
    let (SolveError::BadSpeed { point, .. }
    | SolveError::NeverReached { point, .. }
    | SolveError::TooLate { point: Some(point), .. }
    | SolveError::StrongCurrent { point, .. }
    | SolveError::BadCenter { point, .. }) = error
    else {
        return error.to_string();
    };
    match case.grids().find(|grid| !grid.field.spans(point)) {
        Some(grid)
            if !matches!(error, SolveError::BadCenter { .. } | SolveError::TooLate { .. }) =>
        {
            let region = &case.geography.region;
            let vertices = region.polygons().concat().concat().into_iter().chain(region.points());
            let bounds = Rect::around(vertices.map(|vertex| map.as_written(vertex).into()));
            let [[west, east], [south, north]] =
                bounds.ranges().map(|ends| ends.map(|end| short(rounded(end, 8))));
            let [x, y] = if map.projection.is_some() { ["lon", "lat"] } else { ["x", "y"] };
            format!(
                "the region reaches outside grid `{}`, where the speed is undefined: the region has {x} from {west} to {east} and {y} from {south} to {north}, and the grid has {}",
                grid.field.name(),
                grid.words
            )
        }
        outside => {
            let mut words = error.to_string();
            if let Some(at) = map.projection.as_ref().map(|map| place(map.to_degrees(point))) {
                words +=
                    &format!(" (that point is in kilometres; its longitude and latitude are {at})");
            }
            words.extend(outside.map(|grid| {
                format!("; it is outside grid `{}`, which has {}", grid.field.name(), grid.words)
            }));
            words
        }
    }
}
