//! When a stored radius or layout is as good an answer as the fresh one.

use polars::prelude::DataFrame;
use solve::{Covering, Method, Status};

use super::frames::cell;
use crate::experiment::Case;
use crate::results::Solved;
use crate::runner::{Outcome, in_parallel, tolerance};

/// Another processor may round differently, and so move a radius by this fraction of itself.
const RADIUS_SLACK: f64 = 1e-9;

/// What the tables hold for one case.
#[derive(Clone, Default)]
struct Stored {
    /// With its error.
    radius: Option<[f64; 2]>,
    lower_bound: Option<f64>,
    has_message: bool,
    worst: Vec<f64>,
    centers: Vec<[f64; 2]>,
}

/// The fresh outcomes, with whatever is equivalent in the stored `cases` and `centers` in their
/// place. Centers within `center_slack` of the region's size count as unchanged.
pub(super) fn adopt(
    Solved { experiment, outcomes, .. }: &Solved,
    cases: Option<&DataFrame>,
    centers: Option<&DataFrame>,
    center_slack: f64,
) -> Vec<Outcome> {
    let mut stored = vec![Stored::default(); outcomes.len()];
    for (case, row, radius) in pairs(cases, ["radius", "radius_error"], outcomes.len()) {
        let text = |name| cases.and_then(|cases| cell(cases, name, row)).unwrap_or_default();
        stored[case].radius = Some(radius);
        stored[case].lower_bound = text("lower_bound").parse().ok();
        let spans = experiment.cases[case].worst_case.iter();
        let worst = spans.map(|(variable, _)| text(experiment.name_of(*variable)).parse().ok());
        stored[case].worst = worst.collect::<Option<_>>().unwrap_or_default();
        stored[case].has_message = !text("message").is_empty();
    }
    for (case, _, center) in pairs(centers, ["x", "y"], outcomes.len()) {
        stored[case].centers.push(center);
    }
    let slack = center_slack * experiment.size();
    in_parallel(outcomes.len(), |index| {
        let (case, stored) = (&experiment.cases[index], stored[index].clone());
        let mut covering = outcomes[index].clone()?;
        if stored.centers.len() == covering.centers.len() {
            if is_near(&covering, &stored.centers, slack) {
                covering.centers = stored.centers;
            } else if let Some(again) = as_good(case, &covering, &stored.centers) {
                (covering.centers, covering.slack) = (stored.centers, again.slack);
            }
        }
        // A peak may be flat, or one of several.
        if stored.worst != covering.worst
            && stored.worst.len() == covering.worst.len()
            && is_as_bad(case, &covering, &stored.worst)
        {
            covering.worst = stored.worst;
        }
        adopt_bound(case, &mut covering, stored.lower_bound);
        // A remark on a good result is news, like a new column.
        if covering.status == Status::Ok && !stored.has_message {
            covering.message.clear();
        }
        if let Some(radius) = stored.radius {
            adopt_radius(case, &mut covering, radius);
        }
        Ok(covering)
    })
}

/// The numbers in two columns of each row, with the row and the index of its case, if that is below `count`.
fn pairs(
    frame: Option<&DataFrame>,
    names: [&'static str; 2],
    count: usize,
) -> impl Iterator<Item = (usize, usize, [f64; 2])> {
    (0..frame.map_or(0, DataFrame::height)).filter_map(move |row| {
        let case = cell(frame?, "case", row)?.parse::<usize>().ok()?.checked_sub(1)?;
        let [first, second] = names.map(|name| cell(frame?, name, row)?.parse().ok());
        (case < count).then_some((case, row, [first?, second?]))
    })
}

fn is_near(fresh: &Covering, centers: &[[f64; 2]], slack: f64) -> bool {
    let mut coordinates = fresh.centers.as_flattened().iter().zip(centers.as_flattened());
    coordinates.all(|(now, then)| (now - then).abs() <= slack)
}

/// An optimum does not determine its slack centers, nor which of its mirror images is found.
fn as_good(case: &Case, fresh: &Covering, centers: &[[f64; 2]]) -> Option<Covering> {
    let is_optimum = matches!(case.method, Method::Search | Method::Refine);
    let again = is_optimum.then(|| case.evaluate(&case.problem, centers))??;
    let is_as_sure = again.status == Status::Ok || fresh.status != Status::Ok;
    (is_as_sure && agrees(fresh, again.radius, again.radius_error)).then_some(again)
}

fn is_as_bad(case: &Case, fresh: &Covering, values: &[f64]) -> bool {
    let again = case.evaluate(&case.problem.in_scenario(values), &fresh.centers);
    again.is_some_and(|again| agrees(fresh, again.radius, again.radius_error + fresh.radius_error))
}

/// A bound is aimed at a share of the gap below the radius, so it moves with the radius.
fn adopt_bound(case: &Case, fresh: &mut Covering, stored: Option<f64>) {
    let slack = 4.0 * fresh.radius_error
        + (RADIUS_SLACK + 0.05 * case.settings.gap.unwrap_or(0.0)) * fresh.radius;
    if fresh.lower_bound.zip(stored).is_some_and(|(now, then)| (now - then).abs() <= slack) {
        fresh.lower_bound = stored;
    }
}

fn adopt_radius(case: &Case, fresh: &mut Covering, [radius, error]: [f64; 2]) {
    if agrees(fresh, radius, error) {
        fresh.radius = radius;
    }
    // Any two estimates that meet the tolerance say the same.
    let allowed = tolerance(case, fresh.engine) * radius;
    if fresh.status == Status::Ok && (0.0..=allowed).contains(&error) {
        fresh.radius_error = error;
    }
}

fn agrees(fresh: &Covering, radius: f64, error: f64) -> bool {
    is_within(radius, fresh.radius, fresh.radius_error + error)
}

/// Whether two radii differ by no more than the sum of their `errors`, or than rounding.
pub(super) fn is_within(stored: f64, fresh: f64, errors: f64) -> bool {
    (fresh - stored).abs() <= errors.max(RADIUS_SLACK * fresh)
}
