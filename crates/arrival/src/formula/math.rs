//! The arithmetic of each node. The common transcendental functions are written without branches
//! or calls, so that a loop over lanes compiles to vector instructions. Nothing here fuses a
//! multiply with an add, so every instruction set gives the same bits.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

use super::operators::{Binary, Unary};

/// Adding this rounds to a whole number, and leaves that number in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// Beyond this, reducing an angle by the split π below loses digits.
pub(super) const MAX_FAST_ANGLE: f64 = 1e7;

/// The leading `bits` bits of a mantissa, so that multiples by whole numbers are exact.
const fn leading(value: f64, bits: u32) -> f64 {
    f64::from_bits(value.to_bits() & (u64::MAX << (53 - bits)))
}

const LN_2_HIGH: f64 = leading(LN_2, 32);
/// The last term is what ln 2 exceeds its nearest double by.
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;
const PI_PARTS: [f64; 3] = [leading(PI, 27), PI - leading(PI, 27), 1.224_646_799_147_353_2e-16];

/// Taylor coefficients sign^k / (first + k·stride)!.
const fn inverse_factorials<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let (mut k, mut n, mut factorial, mut signed) = (0, 0, 1.0, 1.0);
    while k < N {
        if n == first + k * stride {
            terms[k] = signed / factorial;
            signed *= sign;
            k += 1;
        }
        n += 1;
        factorial *= n as f64;
    }
    terms
}

/// Σ terms[k]·x^k by Estrin's scheme, whose short dependency chains suit few lanes.
#[inline(always)]
fn polynomial(x: f64, terms: &[f64; 12]) -> f64 {
    let (x2, pair) = (x * x, |k: usize| terms[k] + terms[k + 1] * x);
    let (x4, four) = (x2 * x2, |k: usize| pair(k) + pair(k + 2) * x2);
    four(0) + (four(4) + four(8) * x4) * x4
}

/// e^x as 2^k·(1 + p), with k in the low bits of the first value.
#[inline(always)]
fn reduced_exp(x: f64) -> (f64, f64) {
    const TERMS: [f64; 12] = inverse_factorials(2, 1, 1.0);
    let shifted = x * LOG2_E + ROUNDER;
    let k = shifted - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    (shifted, r + r * r * polynomial(r, &TERMS))
}

#[inline(always)]
fn power_of_two(shifted: f64) -> f64 {
    f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    let (shifted, p) = reduced_exp(x);
    let value = (1.0 + p) * power_of_two(shifted);
    // Flushing early keeps products of the result clear of subnormals, which are slow.
    let value = if x < -690.0 { 0.0 } else { value };
    if x > 709.0 { f64::INFINITY } else { value }
}

#[inline(always)]
pub(super) fn tanh(x: f64) -> f64 {
    let (shifted, p) = reduced_exp(if x.abs() > 20.0 { 40.0 } else { 2.0 * x.abs() });
    let scale = power_of_two(shifted);
    let exp_minus_one = p * scale + (scale - 1.0);
    (exp_minus_one / (exp_minus_one + 2.0)).copysign(x)
}

#[inline(always)]
pub(super) fn ln(x: f64) -> f64 {
    /// Of 2·atanh(s)/s, in s².
    const TERMS: [f64; 12] = {
        let (mut terms, mut k) = ([0.0; 12], 0);
        while k < 12 {
            terms[k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        terms
    };
    // x = 2^k·m with m between √½ and √2.
    let biased = x.to_bits().wrapping_add(1.0f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let m = f64::from_bits((biased & (u64::MAX >> 12)) + FRAC_1_SQRT_2.to_bits());
    let k = f64::from_bits(ROUNDER.to_bits() + (biased >> 52)) - (ROUNDER + 1023.0);
    let s = (m - 1.0) / (m + 1.0);
    let value = k * LN_2_HIGH + (s * polynomial(s * s, &TERMS) + k * LN_2_LOW);
    let value = if x < f64::MIN_POSITIVE { f64::NEG_INFINITY } else { value };
    let value = if x < f64::INFINITY { value } else { x };
    if x < 0.0 { f64::NAN } else { value }
}

/// sin(x + `half_turns`·π), for |x| up to [`MAX_FAST_ANGLE`].
#[inline(always)]
pub(super) fn shifted_sin(x: f64, half_turns: f64) -> f64 {
    const TERMS: [f64; 12] = inverse_factorials(1, 2, -1.0);
    let shifted = (x * FRAC_1_PI + half_turns) + ROUNDER;
    let k = (shifted - ROUNDER) - half_turns;
    let r = ((x - k * PI_PARTS[0]) - k * PI_PARTS[1]) - k * PI_PARTS[2];
    f64::from_bits((r * polynomial(r * r, &TERMS)).to_bits() ^ (shifted.to_bits() << 63))
}

/// `op` by the standard library: for constants, and for the functions with no vector form.
#[inline(always)]
pub(super) fn exact_unary(op: Unary, a: f64) -> f64 {
    match op {
        Unary::Square => a * a,
        Unary::Reciprocal => 1.0 / a,
        Unary::Sqrt => a.sqrt(),
        Unary::Exp => a.exp(),
        Unary::Ln => a.ln(),
        Unary::Sin => a.sin(),
        Unary::Cos => a.cos(),
        Unary::Tan => a.tan(),
        Unary::Asin => a.asin(),
        Unary::Acos => a.acos(),
        Unary::Atan => a.atan(),
        Unary::Sinh => a.sinh(),
        Unary::Cosh => a.cosh(),
        Unary::Tanh => a.tanh(),
        Unary::Abs => a.abs(),
    }
}

/// An undefined operand gives an undefined result, also in `min`, `max` and comparisons.
#[inline(always)]
pub(super) fn binary(op: Binary, a: f64, b: f64) -> f64 {
    let defined = |value: f64| if a.is_nan() | b.is_nan() { f64::NAN } else { value };
    match op {
        Binary::Add => a + b,
        Binary::Multiply => a * b,
        Binary::Atan2 => a.atan2(b),
        Binary::Min => defined(if a < b { a } else { b }),
        Binary::Max => defined(if a < b { b } else { a }),
        Binary::Less => defined(f64::from(a < b)),
        Binary::AtMost => defined(f64::from(a <= b)),
        Binary::Equal => defined(f64::from(a == b)),
    }
}

#[inline(always)]
pub(super) fn select(condition: f64, yes: f64, no: f64) -> f64 {
    let chosen = if condition == 0.0 { no } else { yes };
    if condition.is_nan() { condition } else { chosen }
}
