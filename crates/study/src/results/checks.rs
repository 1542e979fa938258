//! Results judged against checks.

use geometry::numbers::{self, short};
use geometry::plane::Vec2;

use super::cells::number_text;
use super::fit::Fit;
use super::matching::{closest_order, pair_off};
use super::wording::places;
use crate::experiment::{
    Check, CheckValue, Experiment, Geography, Quantity, Tolerance, points_text,
};
use crate::runner::Outcome;
use CheckValue::{Centers, Number};
use Tolerance::{Absolute, Relative};

/// How a result stands to a published value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Reproduced,
    /// A better value of an objective, or fewer circles.
    Improved,
    Differs,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Improved => "improved",
            Self::Differs => "differs",
        }
    }
}

/// One check on one case or series: a row of `checks.csv`. Absent values are empty.
#[derive(Clone, Debug)]
pub struct CheckRow {
    pub quantity: &'static str,
    /// The label of the case or series.
    pub place: String,
    pub computed: String,
    pub expected: String,
    pub published: String,
    /// `None` without a published value.
    pub verdict: Option<Verdict>,
    pub passed: bool,
    /// The user's note.
    pub note: String,
    /// Why it did not pass.
    pub fault: String,
    pub reading: Reading,
}

/// A check as a reader is shown it. Centers are rounded, and ours stand in the order of theirs.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub computed: String,
    pub expected: String,
    pub published: String,
    /// From the published value, and how much is allowed.
    pub difference: String,
    pub tolerance: String,
}

/// A row for each check and each case or series that it picks.
pub fn judge(experiment: &Experiment, outcomes: &[Outcome], fits: &[Fit]) -> Vec<CheckRow> {
    let mut rows = Vec::new();
    for check in &experiment.checks {
        for &subject in &check.subjects {
            let (case, place, computed) = if check.quantity == Quantity::Slope {
                let Fit { series, line, .. } = &fits[subject];
                let slope = line.clone().map(|line| Number(line.slope));
                (series.cases[0], series.label.clone(), slope)
            } else {
                let geography = &experiment.cases[subject].geography;
                let computed = of_case(geography, check.quantity, &outcomes[subject]);
                (subject, experiment.label(subject), computed)
            };
            rows.push(row(&experiment.cases[case].geography, check, place, &computed));
        }
    }
    rows
}

fn of_case(
    geography: &Geography,
    quantity: Quantity,
    outcome: &Outcome,
) -> Result<CheckValue, String> {
    let covering = outcome.as_ref().map_err(|_| "the case failed")?;
    let as_written = |&center| geography.map.as_written(center);
    Ok(match quantity {
        Quantity::Circles => Number(covering.centers.len() as f64),
        Quantity::LowerBound => Number(covering.lower_bound.ok_or("the case has no bound")?),
        Quantity::UpperBound => Number(covering.upper_bound.ok_or("the case has no bound")?),
        Quantity::Centers => Centers(covering.centers.iter().map(as_written).collect()),
        _ => Number(quantity.estimate(covering).ok_or("too much is never reached")?.value),
    })
}

fn row(
    geography: &Geography,
    check: &Check,
    place: String,
    computed: &Result<CheckValue, String>,
) -> CheckRow {
    let published = computed.as_ref().ok().zip(check.published.as_ref());
    let verdict = published.map(|(computed, (published, tolerance))| match (computed, published) {
        _ if is_within(geography, computed, published, *tolerance) => Verdict::Reproduced,
        (Number(ours), Number(theirs))
            if match check.quantity {
                Quantity::Share => ours > theirs,
                quantity => {
                    ours < theirs
                        && (quantity == Quantity::Circles || quantity.objective().is_some())
                }
            } =>
        {
            Verdict::Improved
        }
        _ => Verdict::Differs,
    });
    let fault = match computed {
        Ok(computed) => fault(geography, check, computed, verdict),
        Err(cause) => Some(format!("cannot be computed: {cause}")),
    };
    let expected = check.expected.iter().map(|(expected, _)| text(expected));
    let bounds = [("least", check.at_least), ("most", check.at_most)].into_iter();
    let bounds =
        bounds.filter_map(|(side, bound)| Some(format!("at {side} {}", number_text(bound?))));
    let expected = expected.chain(bounds).collect::<Vec<_>>().join(", ");
    CheckRow {
        reading: Reading::new(geography, check, computed.as_ref().ok(), &expected),
        quantity: check.quantity.name(),
        place,
        computed: computed.as_ref().map(rounded).unwrap_or_default(),
        expected,
        published: check.published.as_ref().map(|(value, _)| text(value)).unwrap_or_default(),
        verdict,
        passed: fault.is_none(),
        note: check.note.clone(),
        fault: fault.unwrap_or_default(),
    }
}

fn fault(
    geography: &Geography,
    check: &Check,
    computed: &CheckValue,
    verdict: Option<Verdict>,
) -> Option<String> {
    let number = if let Number(number) = *computed { number } else { f64::NAN };
    let fault = if let Some((expected, tolerance)) = &check.expected
        && !is_within(geography, computed, expected, *tolerance)
    {
        format!("is not within {} of the expected {}", in_words(*tolerance), text(expected))
    } else if let Some(bound) = check.at_most.filter(|&bound| number > bound) {
        format!("exceeds the bound {}", number_text(bound))
    } else if let Some(bound) = check.at_least.filter(|&bound| number < bound) {
        format!("is below the bound {}", number_text(bound))
    } else if verdict == Some(Verdict::Differs) && !check.explained {
        "differs from the published value; that needs both `expected` and a `note`".into()
    } else {
        return None;
    };
    Some(format!("{} {fault}", text(computed)))
}

impl Reading {
    fn new(
        geography: &Geography,
        check: &Check,
        computed: Option<&CheckValue>,
        expected: &str,
    ) -> Self {
        let shown = |value: &CheckValue| match value {
            Number(number) => short(*number),
            Centers(centers) => places(geography, centers.iter().copied()),
        };
        let reference = check.published.as_ref().or(check.expected.as_ref());
        let in_order = |value: &CheckValue| match (value, reference) {
            (Centers(ours), Some((Centers(theirs), tolerance))) => {
                let distance = |one: &_, other: &_| apart(geography, *one, *other, *tolerance);
                match closest_order(ours, theirs, distance) {
                    Some((ours, greatest)) => (shown(&Centers(ours)), Some(greatest)),
                    None => (shown(value), None),
                }
            }
            (Number(ours), Some((Number(theirs), Relative(_)))) => {
                (shown(value), Some((ours - theirs) / theirs.abs()))
            }
            (Number(ours), Some((Number(theirs), _))) => (shown(value), Some(ours - theirs)),
            _ => (shown(value), None),
        };
        let (computed, difference) = computed.map(in_order).unwrap_or_default();
        let tolerance = check.published.as_ref().map(|published| published.1);
        let difference = difference.filter(|difference| difference.is_finite());
        let difference = difference.zip(tolerance).map(|(difference, tolerance)| match tolerance {
            Absolute(_) => Absolute(numbers::rounded(difference, 3)),
            Relative(_) => Relative(numbers::rounded(difference, 3)),
        });
        Self {
            computed,
            expected: match &check.expected {
                Some((centers @ Centers(_), _)) => in_order(centers).0,
                _ => expected.into(),
            },
            published: check.published.as_ref().map(|(value, _)| shown(value)).unwrap_or_default(),
            difference: difference.map(in_words).unwrap_or_default(),
            tolerance: tolerance.map(in_words).unwrap_or_default(),
        }
    }
}

fn in_words(tolerance: Tolerance) -> String {
    match tolerance {
        Absolute(distance) => short(distance),
        Relative(fraction) => format!("{}%", short(100.0 * fraction)),
    }
}

fn is_within(
    geography: &Geography,
    ours: &CheckValue,
    theirs: &CheckValue,
    tolerance: Tolerance,
) -> bool {
    match (ours, theirs, tolerance) {
        (Number(ours), Number(theirs), Absolute(distance)) => (ours - theirs).abs() <= distance,
        (Number(ours), Number(theirs), Relative(fraction)) => {
            (ours - theirs).abs() <= fraction * theirs.abs()
        }
        (Centers(ours), Centers(theirs), Absolute(most) | Relative(most)) => {
            pair_off(ours, theirs, |one, other| apart(geography, *one, *other, tolerance) <= most)
        }
        _ => false,
    }
}

/// The distance between two centers, measured as `tolerance` is.
fn apart(geography: &Geography, one: [f64; 2], other: [f64; 2], tolerance: Tolerance) -> f64 {
    let mut offset = Vec2::from(one) - Vec2::from(other);
    match (&geography.map.projection, tolerance) {
        (Some(map), Relative(_)) => {
            offset = Vec2::from(map.to_plane(one)) - Vec2::from(map.to_plane(other))
        }
        (Some(_), Absolute(_)) => offset.x -= 360.0 * (offset.x / 360.0).round(),
        (None, _) => {}
    }
    let unit = if let Relative(_) = tolerance { geography.bounds().size().max() } else { 1.0 };
    offset.norm() / unit
}

/// Every digit, so that a user finds the number in the file that it came from.
fn text(target: &CheckValue) -> String {
    match target {
        Number(number) => number_text(*number),
        Centers(centers) => points_text(centers),
    }
}

fn rounded(target: &CheckValue) -> String {
    if let Number(number) = target { short(*number) } else { text(target) }
}
