//! Numbers and points as messages write them.

/// As `f64::min`, unless `known` is NaN. It compiles to one instruction, and that to several.
#[inline(always)]
pub fn lesser(known: f64, other: f64) -> f64 {
    if other < known { other } else { known }
}

/// The same for `f64::max`.
#[inline(always)]
pub fn greater(known: f64, other: f64) -> f64 {
    if other > known { other } else { known }
}

/// `value` rounded to `digits` significant digits.
pub fn rounded(value: f64, digits: usize) -> f64 {
    let precision = digits.saturating_sub(1);
    format!("{value:.precision$e}").parse().unwrap_or(value)
}

/// A number for a message: ten significant digits at most.
pub fn short(value: f64) -> String {
    let rounded = rounded(value, 10) + 0.0;
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// A point for a message.
pub fn place([x, y]: [f64; 2]) -> String {
    format!("({}, {})", short(x), short(y))
}
