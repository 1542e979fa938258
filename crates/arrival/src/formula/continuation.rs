//! Bounds on a formula a little way into the complex plane, which tell whether a box can hide
//! something between a few samples.
//!
//! Each variable gets an imaginary part of up to [`HEIGHT`] times its range. To first order, the
//! imaginary part of the result is then the gradient times the box. A bump, lane or ripple that is
//! narrow for the box makes it grow exponentially, or meets a pole, however the formula is spelled
//! and however faint the feature is. Conversely, a function that stays small there is close to a
//! polynomial of low degree (Trefethen, "Approximation Theory and Approximation Practice", ch. 8).

use std::f64::consts::FRAC_PI_2;

use super::interval::Interval;
use super::math::exp;
use super::operators::Unary;

/// The imaginary part of each variable, as a fraction of its range. A pole at the distance w from
/// the real axis then limits boxes to 2.9 w.
pub(super) const HEIGHT: f64 = 0.35;
/// Waves and bells have no pole to give warning, so their growth counts this many times over. A
/// sine of a tenth of the speed then limits boxes to two thirds of its wavelength.
const STEEPENING: f64 = 2.5;
/// A term that cannot be continued counts as this many times its range: it is negligible only if
/// it changes the speed in the eleventh digit.
const OPACITY: f64 = 1e11;
/// A function is nearly linear if its `bend` is below this fraction of its `lift`.
const NEARLY_LINEAR: f64 = 0.05;

/// How far a function f at z = x + iy can be from f(x). Like the ends of an [`Interval`], `lift` and
/// `bend` lie apart in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Continuation {
    /// A bound on |Im f(z)|.
    pub lift: f64,
    /// A lower bound on |f(z)|, for a function that turns round zero at a great distance.
    floor: f64,
    /// A bound on |Re f(z) − f(x)|.
    pub bend: f64,
}

impl Continuation {
    pub const SINGULAR: Self = Self { lift: f64::INFINITY, bend: f64::INFINITY, floor: 0.0 };

    /// Of a function that is linear over the box, and has this `range` there.
    #[inline]
    pub fn linear(range: Interval) -> Self {
        Self { lift: HEIGHT * range.width(), bend: 0.0, floor: 0.0 }
    }

    /// Whether a few samples tell all about a function that has this `range`.
    pub fn resolves(self, range: Interval) -> bool {
        self.resolves_beside(range, range.low.sqrt() * range.high.sqrt())
    }

    /// The same, where it matters only beside something of this `size`.
    #[inline]
    pub fn resolves_beside(self, range: Interval, size: f64) -> bool {
        self.lift.is_finite()
            && (self.lift <= size || self.bend <= NEARLY_LINEAR * self.lift.min(range.width()))
    }

    /// Whether each level set of the function crosses the box in one gentle curve.
    pub fn is_nearly_linear(self) -> bool {
        self.lift.is_finite() && self.bend <= 2.0 * NEARLY_LINEAR * self.lift
    }

    /// The same, or less if the function hardly varies over its `range`. NaN counts as unbounded.
    #[inline(always)]
    pub fn capped(self, range: Interval) -> Self {
        let cap = (OPACITY * range.width()).min(f64::INFINITY);
        Self { lift: self.lift.min(cap), bend: self.bend.min(cap), ..self }
    }

    #[inline(always)]
    fn least_modulus(self, range: Interval) -> f64 {
        self.floor.max(range.magnitude().low - self.bend)
    }

    #[inline(always)]
    pub fn affine(self, scale: f64, offset: f64) -> Self {
        let scale = scale.abs();
        let floor = (scale * self.floor - offset.abs()).max(0.0);
        Self { lift: scale * self.lift, bend: scale * self.bend, floor }
    }

    #[inline(always)]
    pub fn sum([(a, first), (b, second)]: [(Interval, Self); 2]) -> Self {
        let top = |range: Interval, own: Self| range.magnitude().high + own.bend + own.lift;
        let floor = (first.floor - top(b, second)).max(second.floor - top(a, first)).max(0.0);
        Self { lift: first.lift + second.lift, bend: first.bend + second.bend, floor }
    }

    #[inline(always)]
    pub fn product([(a, first), (b, second)]: [(Interval, Self); 2]) -> Self {
        let (a_size, b_size) = (a.magnitude().high, b.magnitude().high);
        Self {
            lift: (a_size + first.bend) * second.lift + (b_size + second.bend) * first.lift,
            bend: a_size * second.bend
                + (b_size + second.bend) * first.bend
                + first.lift * second.lift,
            floor: first.least_modulus(a) * second.least_modulus(b),
        }
    }

    /// Of whichever of two pieces holds.
    #[inline]
    pub fn either(self, other: Self) -> Self {
        Self {
            lift: self.lift.max(other.lift),
            bend: self.bend.max(other.bend),
            floor: self.floor.min(other.floor),
        }
    }

    /// Of the angle of the point whose coordinates these are.
    pub fn angle([(a, first), (b, second)]: [(Interval, Self); 2]) -> Self {
        let both = Self::sum([(a, first), (b, second)]);
        let gap = a.magnitude().low.hypot(b.magnitude().low) - both.bend - both.lift;
        if gap > 0.0 { both.through(1.0 / gap, 1.0 / (gap * gap)) } else { Self::SINGULAR }
    }

    /// Through a function whose first two derivatives have these bounds.
    #[inline(always)]
    fn through(self, slope: f64, curvature: f64) -> Self {
        let bend = slope * self.bend + curvature * self.lift * self.lift / 2.0;
        Self { lift: slope * self.lift, bend, floor: 0.0 }
    }

    /// Through `op`, which maps the range `from` onto `to`.
    #[inline(always)]
    pub fn unary(self, op: Unary, from: Interval, to: Interval) -> Self {
        let Self { lift, bend, .. } = self;
        let size = from.magnitude();
        // The distance that the real part keeps from zero.
        let gap = size.low - bend;
        match op {
            Unary::Abs => self,
            Unary::Square => Self::product([(from, self); 2]),
            Unary::Reciprocal => {
                let (least, rise) = (self.least_modulus(from), lift.min(gap));
                let steepest = if gap > 0.0 { rise / (gap * gap + rise * rise) } else { f64::NAN };
                Self {
                    lift: steepest.min(1.0 / least),
                    bend: ((bend + lift * lift / least) / (least * least)).min(2.0 / least),
                    floor: 0.0,
                }
            }
            Unary::Exp => {
                let top = exp(from.high + STEEPENING * bend);
                Self {
                    lift: top * lift.min(1.0),
                    bend: top * (bend.min(1.0) + (lift * lift / 2.0).min(2.0)),
                    floor: exp(from.low - bend),
                }
            }
            Unary::Sin | Unary::Cos => {
                let growth = exp(STEEPENING * lift);
                let (sinh, cosh) = ((growth - 1.0 / growth) / 2.0, (growth + 1.0 / growth) / 2.0);
                let slope = ((1.0 - to.magnitude().low.powi(2)).sqrt() + bend).min(1.0);
                Self {
                    lift: slope * sinh / STEEPENING,
                    bend: slope * bend + lift * lift / 2.0 * cosh,
                    floor: 0.0,
                }
            }
            Unary::Sinh | Unary::Cosh => {
                let top = exp(size.high + STEEPENING * bend);
                let share =
                    if op == Unary::Cosh { (size.high + bend + lift).min(1.0) } else { 1.0 };
                Self { floor: gap.max(0.0).sinh(), ..self.through(share * top, top) }
            }
            Unary::Tanh => {
                // |cosh z|² = sinh² x + cos² y.
                let turn = if lift < FRAC_PI_2 { lift.cos() } else { 0.0 };
                let slope = 1.0 / (gap.max(0.0).sinh().powi(2) + turn * turn);
                self.through(slope, 2.0 * slope * (1.0 + slope).sqrt())
            }
            Unary::Sqrt if gap > 0.0 => self.through(0.5 / gap.sqrt(), 0.25 / (gap * gap.sqrt())),
            Unary::Ln if gap > 0.0 => self.through(1.0 / gap, 1.0 / (gap * gap)),
            Unary::Atan if gap > 0.0 || lift < 1.0 => {
                let distance = gap.max(0.0).hypot((1.0 - lift).max(0.0));
                self.through(distance.powi(-2), 2.0 * distance.powi(-3))
            }
            Unary::Asin | Unary::Acos if size.high + bend < 1.0 => {
                let room = 1.0 - size.high - bend;
                self.through(room.powf(-0.5), room.powf(-1.5))
            }
            Unary::Tan => {
                let cosine = (1.0 / to.magnitude().high.hypot(1.0) - bend).max(0.0);
                self.through(cosine.powi(-2), 2.0 * cosine.powi(-3))
            }
            _ => Self::SINGULAR,
        }
    }
}
