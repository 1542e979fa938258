//! When a stored radius or layout is as good an answer as the fresh one.

use polars::prelude::DataFrame;
use solve::{Covering, Estimate, Measures, Method, Objective, Status};

use super::frames::cell;
use crate::experiment::{Case, Quantity};
use crate::results::Solved;
use crate::runner::{Outcome, in_parallel, tolerance};

/// Another processor may round differently, and so move a radius by this fraction of itself.
const RADIUS_SLACK: f64 = 1e-9;

/// The same for the share of the demand that a center serves.
const SERVED_SLACK: f64 = 5e-3;
const ESTIMATED: [Quantity; 5] = [
    Quantity::Radius,
    Quantity::MeanTime,
    Quantity::Share,
    Quantity::PercentileTime,
    Quantity::Unreached,
];

/// What the tables hold for one case.
#[derive(Clone, Default)]
struct Stored {
    /// The radius and then the measures, each with its error.
    estimates: [Option<[f64; 2]>; 5],
    /// The lower one and the upper.
    bounds: [Option<f64>; 2],
    served: Vec<f64>,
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
    for (case, row, _) in pairs(cases, ["case", "case"], outcomes.len()) {
        let text = |name: &str| cases.and_then(|cases| cell(cases, name, row)).unwrap_or_default();
        let estimate = |own: Quantity| {
            Some([
                text(own.name()).parse().ok()?,
                text(&format!("{}_error", own.name())).parse().ok()?,
            ])
        };
        stored[case].estimates = ESTIMATED.map(estimate);
        stored[case].bounds = ["lower_bound", "upper_bound"].map(|name| text(name).parse().ok());
        let spans = experiment.cases[case].worst_case.iter();
        let worst = spans.map(|(variable, _)| text(experiment.name_of(*variable)).parse().ok());
        stored[case].worst = worst.collect::<Option<_>>().unwrap_or_default();
        stored[case].has_message = !text("message").is_empty();
    }
    for (case, row, center) in pairs(centers, ["x", "y"], outcomes.len()) {
        stored[case]
            .served
            .extend(centers.and_then(|centers| cell(centers, "demand", row)?.parse::<f64>().ok()));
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
                // All but the objective belongs to the layout.
                if case.problem.objective() != Objective::Radius {
                    (covering.radius, covering.radius_error) = (again.radius, again.radius_error);
                }
                (covering.centers, covering.slack, covering.measures) =
                    (stored.centers, again.slack, again.measures);
            }
        }
        // A peak may be flat, or one of several.
        if stored.worst != covering.worst
            && stored.worst.len() == covering.worst.len()
            && is_as_bad(case, &covering, &stored.worst)
        {
            covering.worst = stored.worst;
        }
        adopt_bounds(case, &mut covering, stored.bounds);
        // A remark on a good result is news, like a new column.
        if covering.status == Status::Ok && !stored.has_message {
            covering.message.clear();
        }
        for (quantity, estimate) in ESTIMATED.into_iter().zip(stored.estimates) {
            estimate
                .into_iter()
                .for_each(|estimate| adopt_estimate(case, &mut covering, quantity, estimate));
        }
        let is_alike = |own: &&mut Measures| {
            own.served.len() == stored.served.len()
                && own
                    .served
                    .iter()
                    .zip(&stored.served)
                    .all(|(now, then)| (now - then).abs() <= SERVED_SLACK)
        };
        if let Some(measures) = covering.measures.as_mut().filter(is_alike) {
            measures.served = stored.served;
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
    (is_as_sure && agrees(case, fresh, &again, 0.0)).then_some(again)
}

fn is_as_bad(case: &Case, fresh: &Covering, values: &[f64]) -> bool {
    let again = case.evaluate(&case.problem.in_scenario(values), &fresh.centers);
    again.is_some_and(|again| agrees(case, fresh, &again, 1.0))
}

/// A bound is aimed at a share of the gap from the objective, so it moves with that.
fn adopt_bounds(case: &Case, fresh: &mut Covering, stored: [Option<f64>; 2]) {
    let Estimate { value, error, .. } = case.objective(fresh).unwrap_or_default();
    let slack = 4.0 * error + (RADIUS_SLACK + 0.05 * case.settings.gap.unwrap_or(0.0)) * value;
    for (bound, stored) in [&mut fresh.lower_bound, &mut fresh.upper_bound].into_iter().zip(stored)
    {
        if bound.zip(stored).is_some_and(|(now, then)| (now - then).abs() <= slack) {
            *bound = stored;
        }
    }
}

fn adopt_estimate(case: &Case, fresh: &mut Covering, quantity: Quantity, [value, error]: [f64; 2]) {
    let Some(mut own) = quantity.estimate(fresh) else { return };
    if is_within(value, own.value, own.error + error) {
        own.value = value;
    }
    // Any two estimates that meet the tolerance say the same.
    let objective = quantity.objective().unwrap_or(Objective::Share);
    let allowed = tolerance(case, objective, fresh.engine)
        * if objective == Objective::Share { 1.0 } else { value };
    if fresh.status == Status::Ok && (0.0..=allowed.max(1.1 * own.error)).contains(&error) {
        own.error = error;
    }
    match (quantity, &mut fresh.measures) {
        (Quantity::Unreached, Some(measures)) => measures.unreached = own,
        (Quantity::Radius, _) | (_, None) => {
            (fresh.radius, fresh.radius_error) = (own.value, own.error)
        }
        (_, Some(measures)) => measures.set(objective, Some(own)),
    }
}

/// Whether two coverings have one objective, within their errors and this share of the `fresh` one's again.
fn agrees(case: &Case, fresh: &Covering, again: &Covering, extra: f64) -> bool {
    let both = case.objective(fresh).zip(case.objective(again));
    both.is_some_and(|(now, then)| {
        is_within(then.value, now.value, (1.0 + extra) * now.error + then.error)
    })
}

/// Whether two radii differ by no more than the sum of their `errors`, or than rounding.
pub(super) fn is_within(stored: f64, fresh: f64, errors: f64) -> bool {
    (fresh - stored).abs() <= errors.max(RADIUS_SLACK * fresh)
}
