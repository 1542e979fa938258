//! Results judged against checks.

use basics::geometry::Vec2;
use basics::numbers::short;

use super::fit::Fit;
use super::matching::pair_off;
use crate::pipeline::experiment::{
    Check, CheckValue, Experiment, Geography, Quantity, Tolerance, points_text,
};
use crate::pipeline::runner::Outcome;

/// How a result stands to a published value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Reproduced,
    /// A smaller radius.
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
pub(crate) struct CheckRow {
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
}

/// A row for each check and each case or series that it picks.
pub(super) fn judge(experiment: &Experiment, outcomes: &[Outcome], fits: &[Fit]) -> Vec<CheckRow> {
    let mut rows = Vec::new();
    for check in &experiment.checks {
        for &subject in &check.subjects {
            let is_slope = check.quantity == Quantity::Slope;
            let geography = &experiment.cases
                [if is_slope { fits[subject].series.cases[0] } else { subject }]
            .geography;
            let (place, computed) = if is_slope {
                let Fit { series, line, .. } = &fits[subject];
                (series.label.clone(), line.clone().map(|line| CheckValue::Number(line.slope)))
            } else {
                (experiment.label(subject), of_case(geography, check.quantity, &outcomes[subject]))
            };
            rows.push(row(geography, check, place, &computed));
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
    if quantity == Quantity::Radius {
        return Ok(CheckValue::Number(covering.radius));
    }
    if quantity == Quantity::LowerBound {
        return Ok(CheckValue::Number(covering.lower_bound.ok_or("the case has no bound")?));
    }
    let as_written = |&center| geography.map.as_written(center);
    Ok(CheckValue::Centers(covering.centers.iter().map(as_written).collect()))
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
        (CheckValue::Number(ours), CheckValue::Number(theirs))
            if check.quantity == Quantity::Radius && ours < theirs =>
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
    let bounds = bounds.filter_map(|(side, bound)| Some(format!("at {side} {}", exact(bound?))));
    CheckRow {
        quantity: check.quantity.name(),
        place,
        computed: computed.as_ref().map(rounded).unwrap_or_default(),
        expected: expected.chain(bounds).collect::<Vec<_>>().join(", "),
        published: check
            .published
            .as_ref()
            .map(|(published, _)| text(published))
            .unwrap_or_default(),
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
    let ours = || text(computed);
    if let Some((expected, tolerance)) = &check.expected
        && !is_within(geography, computed, expected, *tolerance)
    {
        let tolerance = match *tolerance {
            Tolerance::Absolute(distance) => short(distance),
            Tolerance::Relative(fraction) => format!("{}%", short(100.0 * fraction)),
        };
        return Some(format!(
            "{} is not within {tolerance} of the expected {}",
            ours(),
            text(expected)
        ));
    }
    if let (Some(bound), &CheckValue::Number(number)) = (check.at_most, computed)
        && number > bound
    {
        return Some(format!("{} exceeds the bound {}", ours(), exact(bound)));
    }
    if let (Some(bound), &CheckValue::Number(number)) = (check.at_least, computed)
        && number < bound
    {
        return Some(format!("{} is below the bound {}", ours(), exact(bound)));
    }
    (verdict == Some(Verdict::Differs) && !check.explained).then(|| {
        format!(
            "{} differs from the published value; that needs both `expected` and a `note`",
            ours()
        )
    })
}

fn is_within(
    geography: &Geography,
    ours: &CheckValue,
    theirs: &CheckValue,
    tolerance: Tolerance,
) -> bool {
    match (ours, theirs, tolerance) {
        (CheckValue::Number(ours), CheckValue::Number(theirs), Tolerance::Absolute(distance)) => {
            (ours - theirs).abs() <= distance
        }
        (CheckValue::Number(ours), CheckValue::Number(theirs), Tolerance::Relative(fraction)) => {
            (ours - theirs).abs() <= fraction * theirs.abs()
        }
        (CheckValue::Centers(ours), CheckValue::Centers(theirs), Tolerance::Absolute(distance)) => {
            pair_off(ours, theirs, |one, other| {
                let mut offset = Vec2::from(*one) - Vec2::from(*other);
                if geography.map.projection.is_some() {
                    offset.x -= 360.0 * (offset.x / 360.0).round();
                }
                offset.norm() <= distance
            })
        }
        (CheckValue::Centers(ours), CheckValue::Centers(theirs), Tolerance::Relative(fraction)) => {
            let distance = fraction * geography.bounds().size().max();
            let in_plane = |&center: &[f64; 2]| {
                Vec2::from(
                    geography.map.projection.as_ref().map_or(center, |map| map.to_plane(center)),
                )
            };
            pair_off(ours, theirs, |one, other| {
                (in_plane(one) - in_plane(other)).norm() <= distance
            })
        }
        _ => false,
    }
}

/// Every digit, so that a user finds the number in the file that it came from.
fn exact(number: f64) -> String {
    super::cells::number_text(number)
}

fn text(target: &CheckValue) -> String {
    match target {
        CheckValue::Number(number) => exact(*number),
        CheckValue::Centers(centers) => points_text(centers),
    }
}

fn rounded(target: &CheckValue) -> String {
    if let CheckValue::Number(number) = target { short(*number) } else { text(target) }
}
