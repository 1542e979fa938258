//! Checks as written, to checks on known cases.

use crate::experiment::{
    At, Check, CheckValue, Experiment, Fault, ListOr, Number, Pair, Quantity, Scalar, Tolerance,
    limits, spec,
};

const DEFAULT_TOLERANCE: Tolerance = Tolerance::Relative(1e-6);
const DEFAULT_PUBLISHED_TOLERANCE: Tolerance = Tolerance::Relative(0.01);
const NO_TARGET: &str = "a check needs `expected`, `at_least`, `at_most` or `published`";

pub(in crate::experiment) fn checks(
    experiment: &Experiment,
    written: &[At<spec::Check>],
) -> Result<Vec<Check>, Fault> {
    limits::check_count(written, limits::CHECKS, "checks")?;
    let mut rows = 0;
    let one = |written: &At<spec::Check>| {
        let check = Check::new(experiment, written)?;
        rows += check.subjects.len();
        if rows > limits::CHECKED_CASES {
            let limit = limits::CHECKED_CASES;
            return Err(
                written.fault(format!("the checks pick more than the limit of {limit} cases"))
            );
        }
        Ok(check)
    };
    written.iter().map(one).collect()
}

impl Check {
    fn new(experiment: &Experiment, written: &At<spec::Check>) -> Result<Self, Fault> {
        let (quantity, subjects) = (written.quantity, subjects(experiment, written)?);
        let value = |written| CheckValue::new(experiment, quantity, &subjects, written);
        let expected = written.expected.as_ref().map(value).transpose()?;
        let published = written.published.as_ref().map(value).transpose()?;
        let tolerance = written.tolerance.as_ref().map(Tolerance::new).transpose()?;
        let published_tolerance = (written.published_tolerance.as_ref())
            .map_or(Ok(DEFAULT_PUBLISHED_TOLERANCE), Tolerance::new)?;
        let [at_least, at_most] = [written.at_least, written.at_most].map(|bound| Some(bound?.0));
        let bound = at_least.or(at_most);
        if bound.is_some() && quantity == Quantity::Centers {
            let key = if at_most.is_some() { "at_most" } else { "at_least" };
            return Err(written.fault(format!("`{key}` bounds a radius or a slope, not centers")));
        }
        if at_least.zip(at_most).is_some_and(|(least, most)| least > most) {
            return Err(written.fault("`at_least` is above `at_most`, so this check cannot hold"));
        }
        let note = written.note.as_ref().map_or("", |note| note.0.trim()).to_owned();
        let explained = expected.is_some() && !note.is_empty();
        let expected = match (expected, bound, &published) {
            (Some(expected), ..) => Some((expected, tolerance.unwrap_or(DEFAULT_TOLERANCE))),
            (None, Some(_), _) => None,
            (None, None, Some(published)) => {
                Some((published.clone(), tolerance.unwrap_or(published_tolerance)))
            }
            (None, None, None) => return Err(written.fault(NO_TARGET)),
        };
        let published = published.map(|published| (published, published_tolerance));
        Ok(Self { quantity, subjects, expected, at_least, at_most, published, note, explained })
    }
}

fn subjects(experiment: &Experiment, written: &At<spec::Check>) -> Result<Vec<usize>, Fault> {
    let cases = experiment.pick(written.r#where.as_ref())?;
    let has_no_gap = |&case: &usize| {
        experiment.cases[case].settings.gap.is_none() && !experiment.cases[case].has_given_sites()
    };
    written.blame(experiment.check_measured(written.quantity, &cases))?;
    if matches!(written.quantity, Quantity::LowerBound | Quantity::UpperBound)
        && cases.iter().any(has_no_gap)
    {
        return Err(written.fault("there is no lower bound to check unless `solver.gap` is set"));
    }
    if written.quantity != Quantity::Slope {
        return Ok(cases);
    }
    let is_picked = |&track: &usize| {
        experiment.tracks[track].cases.iter().any(|case| cases.binary_search(case).is_ok())
    };
    let tracks: Vec<usize> = (0..experiment.tracks.len()).filter(is_picked).collect();
    if tracks.is_empty() {
        return Err(
            written.fault("a slope needs one circle, free to move, at two or more values of t0")
        );
    }
    Ok(tracks)
}

impl CheckValue {
    fn new(
        experiment: &Experiment,
        quantity: Quantity,
        subjects: &[usize],
        written: &At<ListOr<Pair, Number>>,
    ) -> Result<Self, Fault> {
        match (quantity, &written.value) {
            (Quantity::Centers, ListOr::List(centers)) if !centers.is_empty() => {
                let centers = spec::pairs(centers);
                let mut maps = subjects.iter().map(|&case| &experiment.cases[case].geography.map);
                written.blame(maps.try_for_each(|map| map.to_plane(&centers).map(drop)))?;
                Ok(Self::Centers(centers))
            }
            (Quantity::Centers, _) => Err(written.fault("write centers as [[x, y], ...]")),
            (_, ListOr::Other(number)) => Ok(Self::Number(number.0)),
            (_, ListOr::List(_)) => {
                Err(written.fault(format!("a {} is one number, not a list", quantity.name())))
            }
        }
    }
}

impl Tolerance {
    fn new(written: &At<Scalar>) -> Result<Self, Fault> {
        let percentage = written.0.trim().strip_suffix('%');
        match Number::parse(percentage.unwrap_or(&written.0)) {
            Ok(number) if number < 0.0 => Err(written.fault("a tolerance cannot be negative")),
            Ok(number) if percentage.is_some() => Ok(Self::Relative(number / 100.0)),
            Ok(number) => Ok(Self::Absolute(number)),
            Err(message) => Err(written.fault(message)),
        }
    }
}
