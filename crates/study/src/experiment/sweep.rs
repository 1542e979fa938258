//! The values that a sweep gives to each of its keys.

use geometry::numbers::short;
use serde::Deserialize;
use serde::de::IntoDeserializer;
use solve::{Problem, Span};

use super::limits::{CASES, EFFORT};
use super::yaml::DECIMAL_COMMA;
use super::{At, Clock, Count, Fault, ListOr, Number, Scalar, spec};

/// One value of one swept key.
#[derive(Clone, Copy)]
pub(super) enum Setting {
    T0(f64),
    Circles(usize),
    Method(spec::Method),
    Seed(u64),
    Effort(f64),
    Multiplicity(usize),
    Deadline(f64),
    Objective(spec::Objective),
    Direction(spec::Direction),
    Within(f64),
    Percentile(f64),
    Target(f64),
    MovesSpeed(f64),
    /// An index into the experiment's parameters, and the value.
    Parameter(usize, f64),
}

/// The keys that can be swept besides parameters.
pub(super) const KEYS: [&str; 13] = [
    "t0",
    "circles",
    "method",
    "seed",
    "effort",
    "multiplicity",
    "deadline",
    "objective",
    "direction",
    "within",
    "percentile",
    "target",
    "moves.speed",
];
/// Those that a parameter may take over.
pub(super) const YIELDING_KEYS: &[&str] = KEYS.split_at(3).1;

/// The settings of `key`, which is one of [`KEYS`] or of `parameters`.
pub(super) fn settings(
    key: &At<String>,
    values: &ListOr<At<Scalar>, spec::Range>,
    parameters: &[String],
    clock: Clock,
) -> Result<Vec<Setting>, Fault> {
    let parameter = parameters.iter().position(|name| *name == key.value);
    let count = |number| Count::from_number(number)?.within(key, 1, Problem::MAX_CIRCLES);
    let numeric = |number: f64| match (parameter, key.as_str()) {
        (Some(index), _) => Ok(Setting::Parameter(index, number)),
        (_, "t0") => Ok(Setting::T0(number)),
        (_, "circles") => count(number).map(Setting::Circles),
        (_, "multiplicity") => count(number).map(Setting::Multiplicity),
        (_, "deadline") => limited(key, number).map(Setting::Deadline),
        (_, "within") => limited(key, number).map(Setting::Within),
        (_, "percentile") => limited(key, number).map(Setting::Percentile),
        (_, "target") => limited(key, number).map(Setting::Target),
        (_, "moves.speed") => super::moves::checked_speed(number).map(Setting::MovesSpeed),
        (_, "seed") => Count::from_number(number).map(|seed| Setting::Seed(seed.0)),
        (_, "effort") if number > 0.0 && number < EFFORT => Ok(Setting::Effort(number)),
        (_, "effort") => {
            Err(format!("`effort` must be above 0 and below {EFFORT}, not {}", short(number)))
        }
        _ => Err(format!("sweep `{}` over a list of words in [ ]", key.value)),
    };
    let ranged = |range: &spec::Range| {
        let (from, to) = (parse(key, &range.from, clock)?, parse(key, &range.to, clock)?);
        // A time or a speed has no natural step, even between whole numbers.
        let is_time = ["t0", "deadline", "moves.speed"].contains(&key.as_str())
            || (key.value == "within" && parameter.is_none());
        let is_whole =
            !is_time && range.count.is_none() && from.fract() == 0.0 && to.fract() == 0.0;
        let step = range.step.or(is_whole.then_some(Number(1.0_f64.copysign(to - from))));
        numbers([from, to], step, range.count)?.into_iter().map(numeric).collect()
    };
    let listed = |item: &At<Scalar>| {
        let word = item.0.trim().to_lowercase().into_deserializer();
        let setting: Result<Setting, Fault> = match (parameter, key.as_str()) {
            (None, "method") => Deserialize::deserialize(word).map(Setting::Method),
            (None, "objective") => Deserialize::deserialize(word).map(Setting::Objective),
            (None, "direction") => Deserialize::deserialize(word).map(Setting::Direction),
            _ => item.blame(parse(key, item, clock).and_then(numeric)),
        };
        setting.map_err(|fault| fault.or_at(item.offset))
    };
    match values {
        ListOr::List(items) if items.is_empty() => Err(key.fault("this sweep has no values")),
        ListOr::List(items) => {
            check_decimal_commas(items)?;
            items.iter().map(listed).collect()
        }
        ListOr::Other(range) => key.blame(ranged(range)),
    }
}

/// A value of `key`. Only that of t0 may be a date.
fn parse(key: &str, text: &Scalar, clock: Clock) -> Result<f64, String> {
    if key == "t0" { clock.parse(&text.0) } else { Number::parse(&text.0) }
}

/// `number`, if it is within the limits of `key`: a time, a percentile or a target.
pub(super) fn limited(key: &str, number: f64) -> Result<f64, String> {
    let (most, words) = match key {
        "percentile" => (100.0, " and at most 100"),
        "target" => (1.0, " and at most 1, as a fraction of the demand"),
        _ => (f64::INFINITY, ""),
    };
    if number > 0.0 && number <= most {
        Ok(number)
    } else {
        Err(format!("`{key}` must be above 0{words}, not {}", short(number)))
    }
}

/// The values that a `worst_case` gives to `key`, which is t0 or one of `parameters`.
pub(super) fn span(
    key: &At<String>,
    values: &ListOr<At<Scalar>, spec::Range>,
    parameters: &[String],
    clock: Clock,
) -> Result<Span, Fault> {
    if let ListOr::Other(spec::Range { from, to, step: None, count: None }) = values {
        let [from, to] = [from, to].map(|end| key.blame(parse(key, end, clock)));
        return Ok(Span::Interval(Span::Interval([from?, to?]).range()));
    }
    let number = |setting: Setting| match setting {
        Setting::T0(value) | Setting::Parameter(_, value) => Some(value),
        _ => None,
    };
    let settings = settings(key, values, parameters, clock)?;
    Ok(Span::Values(settings.into_iter().filter_map(number).collect()))
}

/// Without spaces, `[0,1,2]` is three values, but `[0,25]` and `[0,2,0,4]` may well be fractions.
fn check_decimal_commas(items: &[At<Scalar>]) -> Result<(), Fault> {
    let tight = |pair: &[At<Scalar>]| {
        pair[1].offset == pair[0].offset + pair[0].0.len() + 1
            && pair[1].0.bytes().all(|c| c.is_ascii_digit())
    };
    let suspect = match items {
        [whole, fraction] => whole.0 == "0" && fraction.0.len() > 1,
        [whole, _, later @ ..] => later.iter().any(|item| item.0 == whole.0),
        _ => false,
    };
    if suspect && items.windows(2).all(tight) {
        return Err(items[0].fault(format!("`{},{}` {DECIMAL_COMMA}", items[0].0, items[1].0)));
    }
    Ok(())
}

fn numbers(
    [from, to]: [f64; 2],
    step: Option<Number>,
    count: Option<Count>,
) -> Result<Vec<f64>, String> {
    let span = to - from;
    if !span.is_finite() {
        return Err("this range is too wide".into());
    }
    match (step, count) {
        (Some(Number(step)), None) => {
            if step == 0.0 || span / step < 0.0 {
                let [step, from, to] = [step, from, to].map(short);
                return Err(format!("a step of {step} never leads from {from} to {to}"));
            }
            // An end that rounding puts a hair past the last step still counts.
            let hair =
                (4.0 * f64::EPSILON * from.abs().max(to.abs()) / step.abs()).clamp(1e-9, 0.5);
            let steps = (span / step + hair).floor();
            if steps >= CASES as f64 {
                return Err(too_many_cases(steps + 1.0));
            }
            Ok((0..=steps as usize).map(|index| tidy_sum(from, index as f64 * step)).collect())
        }
        (None, Some(count)) => {
            let steps = count.within("count", 1, CASES)? - 1;
            if steps == 0 && span != 0.0 {
                return Err("a range needs a `count` of at least 2 to include both ends".into());
            }
            let inner = (0..steps).map(|index| tidy_sum(from, span * index as f64 / steps as f64));
            Ok(inner.chain([to]).collect())
        }
        _ => Err("a range needs either `step` or `count`".into()),
    }
}

pub(super) fn too_many_cases(count: f64) -> String {
    format!("this makes {} cases; the limit is {CASES} in one file", short(count))
}

/// The sum, or the short decimal that it misses only by rounding: 1.2, not 1.2000000000000002.
/// It does not depend on the range's end, so a longer sweep repeats a shorter one's values exactly.
fn tidy_sum(from: f64, offset: f64) -> f64 {
    const DIGITS: f64 = 13.0;
    let (sum, scale) = (from + offset, from.abs().max(offset.abs()));
    if offset == 0.0 {
        return sum;
    }
    let decimals = (DIGITS - scale.log10().ceil()).max(0.0) as usize;
    let rounded = format!("{sum:.decimals$}").parse().unwrap_or(sum) + 0.0;
    if (rounded - sum).abs() <= 4.0 * f64::EPSILON * scale { rounded } else { sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stepped(from: f64, to: f64, step: f64) -> Result<Vec<f64>, String> {
        numbers([from, to], Some(Number(step)), None)
    }

    #[test]
    fn ranges_include_their_end_and_give_short_decimals() {
        assert_eq!(stepped(0.0, 1.2, 0.4).unwrap(), [0.0, 0.4, 0.8, 1.2]);
        assert_eq!(stepped(0.3, -0.1, -0.1).unwrap(), [0.3, 0.2, 0.1, 0.0, -0.1]);
        assert_eq!(stepped(1e-20, 3e-20, 1e-20).unwrap(), [1e-20, 2e-20, 3e-20]);
        assert_eq!(stepped(0.0, 1.0, 0.3).unwrap(), [0.0, 0.3, 0.6, 0.9]);
        assert_eq!(stepped(1.7e9, 1.7e9 + 0.3, 0.1).unwrap().len(), 4);
    }

    #[test]
    fn thirds_are_not_rounded() {
        assert_eq!(stepped(0.0, 1.0, 1.0 / 3.0).unwrap(), [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0]);
    }

    #[test]
    fn endless_ranges_are_refused() {
        assert!(stepped(0.0, 1.0, 0.0).unwrap_err().contains("never leads"));
        assert!(stepped(0.0, 1.0, -0.1).unwrap_err().contains("never leads"));
        assert!(stepped(0.0, 1.0, 1e-300).unwrap_err().contains("limit"));
    }
}
