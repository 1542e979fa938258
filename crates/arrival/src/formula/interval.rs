//! Interval arithmetic: the values that an operation can take when its operands range over intervals.
//!
//! Rounding is to nearest, so an end may be off in its last digits.
//!
//! Within that, the range holds every value (Moore, "Interval Analysis", 1966). It is too wide where
//! a variable occurs twice.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use geometry::numbers::{greater, lesser};

use super::math;
use super::operators::{Binary, Unary};

/// Its ends lie apart in memory. Side by side they are written singly and read as a pair, which stalls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Interval {
    pub low: f64,
    /// Whether the value may also be NaN.
    pub undefined: bool,
    pub high: f64,
}

impl Interval {
    pub const ANY: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// The value is NaN throughout.
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, undefined: true };

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high, undefined: false }
    }

    #[inline]
    pub fn at(value: f64) -> Self {
        if value.is_nan() { Self::EMPTY } else { Self::new(value, value) }
    }

    #[inline]
    fn between(a: f64, b: f64) -> Self {
        if a <= b {
            Self::new(a, b)
        } else if b < a {
            Self::new(b, a)
        } else {
            Self::ANY
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    #[inline]
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The lower bound on a speed with this range: zero if it may be a wall anywhere.
    #[inline]
    pub fn least_speed(self) -> f64 {
        if self.undefined { 0.0 } else { self.low.max(0.0) }
    }

    #[inline]
    pub fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    #[inline]
    pub(super) fn magnitude(self) -> Self {
        Self::new(greater(self.low, -self.high).max(0.0), greater(self.high, -self.low))
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self {
            low: lesser(self.low, other.low),
            high: greater(self.high, other.high),
            undefined: self.undefined || other.undefined,
        }
    }

    #[inline(always)]
    pub(super) fn monotone(self, function: impl Fn(f64) -> f64) -> Self {
        Self { undefined: self.undefined, ..Self::between(function(self.low), function(self.high)) }
    }

    /// The range of a monotone `function` that is defined from `low` to `high`.
    fn within(self, low: f64, high: f64, function: impl Fn(f64) -> f64) -> Self {
        let undefined = self.low < low || self.high > high;
        let defined = Self { low: self.low.max(low), high: self.high.min(high), undefined };
        if defined.is_empty() { Self::EMPTY } else { defined.monotone(function) }
    }

    /// Whether it holds `phase` plus a multiple of `period`.
    fn holds_periodic(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() * period + phase <= self.high
    }

    /// The range of `wave`, a sine wave with a crest at `crest`.
    fn wave(self, wave: fn(f64) -> f64, crest: f64) -> Self {
        if self.width() >= TAU || !self.width().is_finite() {
            return Self::new(-1.0, 1.0);
        }
        let ends = self.monotone(wave);
        let low = if self.holds_periodic(crest + PI, TAU) { -1.0 } else { ends.low };
        Self::new(low, if self.holds_periodic(crest, TAU) { 1.0 } else { ends.high })
    }

    /// The range of `op`, for an interval that is not empty.
    #[inline(always)]
    pub(super) fn unary(self, op: Unary) -> Self {
        let (size, exact) = (self.magnitude(), |value: f64| math::exact_unary(op, value));
        let range = match op {
            Unary::Square => Self::new(size.low * size.low, size.high * size.high),
            Unary::Abs => size,
            Unary::Reciprocal if self.low == 0.0 => Self::new(1.0 / self.high.abs(), f64::INFINITY),
            Unary::Reciprocal if self.holds(0.0) => Self::ANY,
            Unary::Sqrt | Unary::Ln => self.within(0.0, f64::INFINITY, exact),
            Unary::Asin | Unary::Acos => self.within(-1.0, 1.0, exact),
            Unary::Exp => self.monotone(math::exp),
            Unary::Tanh => self.monotone(math::tanh),
            Unary::Sin => self.wave(f64::sin, FRAC_PI_2),
            Unary::Cos => self.wave(f64::cos, 0.0),
            Unary::Tan if self.holds_periodic(FRAC_PI_2, PI) || self.width() >= PI => Self::ANY,
            Unary::Cosh => size.monotone(exact),
            Unary::Reciprocal | Unary::Tan | Unary::Atan | Unary::Sinh => self.monotone(exact),
        };
        Self { undefined: range.undefined || self.undefined, ..range }
    }

    /// The range of `yes` where this is not zero, and of `no` where it is.
    #[inline]
    pub(super) fn select(self, yes: Self, no: Self) -> Self {
        let range = match (self.holds(0.0), self.width() == 0.0) {
            (false, _) => yes,
            (true, true) => no,
            (true, false) => yes.hull(no),
        };
        Self { undefined: range.undefined || self.undefined, ..range }
    }

    /// The range of `op`, for intervals that are not empty.
    #[inline(always)]
    pub(super) fn binary(self, op: Binary, other: Self) -> Self {
        let (a, b) = (self, other);
        // A comparison is open from one side only, so that halving onto its switch never loses it.
        let truth = |always: bool, never: bool| Self::new(f64::from(always), f64::from(!never));
        let range = match op {
            Binary::Add => Self::between(a.low + b.low, a.high + b.high),
            Binary::Multiply => {
                // Zero times an unbounded end is zero: the end itself is never reached.
                let ends = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high]
                    .map(|product| if product.is_nan() { 0.0 } else { product });
                Self::between(ends[0], ends[1]).hull(Self::between(ends[2], ends[3]))
            }
            Binary::Atan2 if a.holds(0.0) && b.low <= 0.0 => Self::new(-PI, PI),
            Binary::Atan2 => a.monotone(|y| y.atan2(b.low)).hull(a.monotone(|y| y.atan2(b.high))),
            Binary::Min => Self::new(a.low.min(b.low), a.high.min(b.high)),
            Binary::Max => Self::new(a.low.max(b.low), a.high.max(b.high)),
            Binary::Less => truth(a.high < b.low, b.high <= a.low),
            Binary::AtMost => truth(a.high <= b.low, b.high < a.low),
            Binary::Equal => {
                truth(a.high <= b.low && b.high <= a.low, a.high < b.low || b.high < a.low)
            }
        };
        Self { undefined: a.undefined || b.undefined, ..range }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// An interval at some scale, now and then with an end at zero, and a value in it.
    fn draw(rng: &mut ChaCha8Rng) -> (Interval, f64) {
        let scale = 10f64.powi(rng.random_range(-2..3));
        let mut end =
            || if rng.random_bool(0.1) { 0.0 } else { scale * rng.random_range(-1.0..1.0) };
        let range = Interval::between(end(), end());
        (range, range.low + range.width() * rng.random_range(0.001..0.999))
    }

    fn encloses(range: Interval, value: f64) -> bool {
        let rounding = 1e-14 * value.abs();
        match value {
            _ if value.is_nan() => range.undefined,
            _ => {
                value.is_infinite()
                    || (range.low - rounding..=range.high + rounding).contains(&value)
            }
        }
    }

    #[test]
    fn every_operation_encloses_its_values() {
        use Binary::*;
        use Unary::*;
        let rng = &mut ChaCha8Rng::seed_from_u64(3);
        for _ in 0..20_000 {
            let ((a, x), (b, y)) = (draw(rng), draw(rng));
            let unary = [
                (Square, x * x),
                (Reciprocal, 1.0 / x),
                (Sqrt, x.sqrt()),
                (Exp, x.exp()),
                (Ln, x.ln()),
                (Sin, x.sin()),
                (Cos, x.cos()),
                (Tan, x.tan()),
                (Asin, x.asin()),
                (Acos, x.acos()),
                (Atan, x.atan()),
                (Sinh, x.sinh()),
                (Cosh, x.cosh()),
                (Tanh, x.tanh()),
                (Abs, x.abs()),
            ];
            for (op, value) in unary {
                assert!(encloses(a.unary(op), value), "{op:?} of {x} in {a:?}");
            }
            let binary = [
                (Add, x + y),
                (Multiply, x * y),
                (Atan2, x.atan2(y)),
                (Min, x.min(y)),
                (Max, x.max(y)),
                (Less, f64::from(x < y)),
                (AtMost, f64::from(x <= y)),
                (Equal, f64::from(x == y)),
            ];
            for (op, value) in binary {
                assert!(encloses(a.binary(op, b), value), "{op:?} of {x} in {a:?}, {y} in {b:?}");
            }
        }
    }

    #[test]
    fn ranges_are_no_wider_than_they_must_be() {
        assert_eq!(Interval::new(-1.0, 2.0).unary(Unary::Square), Interval::new(0.0, 4.0));
        assert_eq!(Interval::new(1.0, 2.0).unary(Unary::Sin), Interval::new(1f64.sin(), 1.0));
        let product = Interval::new(-1.0, 2.0).binary(Binary::Multiply, Interval::new(-3.0, 1.0));
        assert_eq!(product, Interval::new(-6.0, 3.0));
    }
}
