//! Interval arithmetic over a formula: what can the speed do inside a box?
//!
//! Samples can step over a narrow lens; an interval cannot. Besides bounds, a survey tells whether
//! the argument of every nonlinear function varies little enough for that function to hide nothing.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use smallvec::{SmallVec, smallvec};

use super::graph::{Binary, Graph, Node, NodeId, Number, Unary, Variable};
use super::math;

/// How far the argument of `exp`, `sin` and their kin may range in a resolved box.
const ARGUMENT_RANGE: f64 = 2.5;
/// How many times its least value the argument of a root, logarithm or reciprocal may reach.
const ARGUMENT_RATIO: f64 = 6.0;
/// In a tail that falls like e^−u the range may grow by this much of u, so that boxes shrink
/// geometrically toward a bump and no further.
const TAIL_ALLOWANCE: f64 = 1.5;
/// Beyond this u, such a tail is below rounding.
const DEAD_TAIL: f64 = 36.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
    /// Whether the value may also be NaN.
    pub undefined: bool,
}

impl Interval {
    pub const ANY: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high, undefined: false }
    }

    fn between(a: f64, b: f64) -> Self {
        if a <= b {
            Self::new(a, b)
        } else if b < a {
            Self::new(b, a)
        } else {
            Self::ANY
        }
    }

    fn width(self) -> f64 {
        self.high - self.low
    }

    fn holds(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    fn magnitude(self) -> Self {
        Self::new(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    fn hull(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            undefined: self.undefined || other.undefined,
        }
    }

    /// The part within a function's domain.
    fn clipped(self, low: f64, high: f64) -> Self {
        Self {
            low: self.low.clamp(low, high),
            high: self.high.clamp(low, high),
            undefined: self.low < low || self.high > high,
        }
    }

    fn monotone(self, function: impl Fn(f64) -> f64) -> Self {
        Self { undefined: self.undefined, ..Self::between(function(self.low), function(self.high)) }
    }

    /// Whether it holds `phase` plus a multiple of `period`.
    fn holds_periodic(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() * period + phase <= self.high
    }

    /// The range of a sine wave with a crest at `crest`.
    fn wave(self, crest: f64) -> Self {
        if self.width() >= TAU || !self.width().is_finite() {
            return Self::new(-1.0, 1.0);
        }
        let ends = self.monotone(|angle| (angle - crest).cos());
        let low = if self.holds_periodic(crest + PI, TAU) { -1.0 } else { ends.low };
        Self::new(low, if self.holds_periodic(crest, TAU) { 1.0 } else { ends.high })
    }
}

/// What a formula can do inside a box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Survey {
    pub range: Interval,
    /// The box is too small to hide a bump, ripple or pole between a few samples.
    pub resolved: bool,
    /// A jump or kink that depends on x or y may lie in the box.
    pub switches_in_space: bool,
    /// A jump or kink that depends on t alone may lie in the box.
    pub switches_in_time: bool,
}

/// One node over a box: its values, and flags for the faults in and below it.
#[derive(Clone, Copy)]
struct Finding {
    range: Interval,
    flags: u8,
}

const UNRESOLVED: u8 = 1;
const SPACE_SWITCH: u8 = 2;
const TIME_SWITCH: u8 = 4;

/// A formula prepared for surveys.
#[derive(Debug)]
pub(crate) struct Enclosure {
    /// Each node, and whether it depends on x or y. The last is the root.
    nodes: Vec<(Node, bool)>,
}

impl Enclosure {
    pub fn compile(graph: &Graph, root: NodeId) -> Self {
        let mut nodes: Vec<(Node, bool)> = Vec::new();
        for node in graph.extract(&[root]).0 {
            let mut spatial =
                matches!(node, Node::Grid(_) | Node::Variable(Variable::X | Variable::Y));
            node.each_operand(|operand| spatial |= nodes[operand].1);
            nodes.push((node, spatial));
        }
        Self { nodes }
    }

    pub fn varies_in_space(&self) -> bool {
        self.nodes.iter().any(|node| node.1)
    }

    pub fn uses_time(&self) -> bool {
        self.nodes.iter().any(|node| node.0 == Node::Variable(Variable::T))
    }

    pub fn uses_grid(&self, index: usize) -> bool {
        self.nodes.iter().any(|node| node.0 == Node::Grid(index))
    }

    /// Surveys the box with these ranges of t, x and y. `grid` bounds a grid over the same box.
    pub fn survey(&self, ranges: [Interval; 3], grid: &dyn Fn(usize) -> Interval) -> Survey {
        let blank = Finding { range: Interval::ANY, flags: 0 };
        let mut storage: SmallVec<[Finding; 32]> = smallvec![blank; self.nodes.len()];
        let found = &mut storage[..];
        for (id, &(node, spatial)) in self.nodes.iter().enumerate() {
            let switch = |spatial: bool| if spatial { SPACE_SWITCH } else { TIME_SWITCH };
            let plain = |range: Interval| Finding { range, flags: 0 };
            found[id] = match node {
                Node::Constant(Number(value)) => {
                    plain(Interval { undefined: value.is_nan(), ..Interval::between(value, value) })
                }
                Node::Variable(variable) => plain(ranges[variable as usize]),
                Node::Grid(index) => plain(grid(index)),
                Node::Affine(a, Number(scale), Number(offset)) => Finding {
                    range: found[a].range.monotone(|value| value * scale + offset),
                    flags: found[a].flags,
                },
                Node::Unary(op, a) => unary(op, found[a], switch(spatial)),
                Node::Binary(op, a, b) => binary(op, found[a], found[b], switch(spatial)),
                Node::Select(condition, yes, no) => {
                    select(found[condition], found[yes], found[no], switch(self.nodes[condition].1))
                }
            };
        }
        let Finding { range, flags } = found[found.len() - 1];
        Survey {
            range,
            resolved: flags & UNRESOLVED == 0,
            switches_in_space: flags & SPACE_SWITCH != 0,
            switches_in_time: flags & TIME_SWITCH != 0,
        }
    }
}

#[inline(always)]
fn unary(op: Unary, operand: Finding, switch: u8) -> Finding {
    let a = Interval { undefined: false, ..operand.range };
    let exact = |value: f64| math::exact_unary(op, value);
    let size = a.magnitude();
    let narrow = |allowance: f64| a.width() <= ARGUMENT_RANGE + allowance;
    let clear_of_zero = size.high <= ARGUMENT_RATIO * size.low || size.high == 0.0;
    // How far the whole range lies out in a tail that falls like e^−u.
    let mut tail = 0.0;
    let (mut range, resolved) = match op {
        Unary::Square => (Interval::new(size.low * size.low, size.high * size.high), true),
        Unary::Abs => (size, true),
        Unary::Reciprocal if a.holds(0.0) => (
            Interval {
                low: if a.low == 0.0 { 1.0 / a.high } else { f64::NEG_INFINITY },
                ..Interval::ANY
            },
            false,
        ),
        Unary::Reciprocal => (a.monotone(f64::recip), clear_of_zero),
        Unary::Sqrt | Unary::Ln => (a.clipped(0.0, f64::INFINITY).monotone(exact), clear_of_zero),
        Unary::Exp => {
            tail = (-a.high).max(0.0);
            (a.monotone(math::exp), narrow(TAIL_ALLOWANCE * tail))
        }
        Unary::Tanh => {
            tail = 2.0 * size.low;
            (a.monotone(math::tanh), narrow(TAIL_ALLOWANCE * size.low - ARGUMENT_RANGE / 2.0))
        }
        Unary::Sin => (a.wave(FRAC_PI_2), narrow(0.0)),
        Unary::Cos => (a.wave(0.0), narrow(0.0)),
        Unary::Tan if a.holds_periodic(FRAC_PI_2, PI) || a.width() >= PI => (Interval::ANY, false),
        Unary::Tan => (a.monotone(exact), a.width() <= 0.5),
        Unary::Asin | Unary::Acos => (
            a.clipped(-1.0, 1.0).monotone(exact),
            a.width() <= (ARGUMENT_RATIO - 1.0) * (1.0 - size.high),
        ),
        Unary::Atan => (a.monotone(exact), a.width() <= 1.0 || clear_of_zero),
        Unary::Sinh => (a.monotone(exact), narrow(0.0)),
        Unary::Cosh => (size.monotone(exact), narrow(0.0)),
    };
    range.undefined |= operand.range.undefined;
    let kink = if op == Unary::Abs && a.low < 0.0 && a.high >= 0.0 { switch } else { 0 };
    let flags = operand.flags | kink | if resolved { 0 } else { UNRESOLVED };
    // 1/cosh and the logistic function have dead tails too, through a huge denominator.
    let dead = tail > DEAD_TAIL || (op == Unary::Reciprocal && size.low > 1e100);
    Finding { range, flags: if dead { 0 } else { flags } }
}

#[inline(always)]
fn binary(op: Binary, first: Finding, second: Finding, switch: u8) -> Finding {
    let (a, b) = (first.range, second.range);
    let both = first.flags | second.flags;
    let (a_below, b_below) = (a.high <= b.low, b.high <= a.low);
    // Each switch is flagged from one side, so that halving a box onto it never loses it.
    let truth = |always: bool, never: bool| match (always, never) {
        (true, _) => (Interval::new(1.0, 1.0), 0),
        (_, true) => (Interval::new(0.0, 0.0), 0),
        _ => (Interval::new(0.0, 1.0), both | switch),
    };
    let (range, flags) = match op {
        Binary::Add => (Interval::between(a.low + b.low, a.high + b.high), both),
        Binary::Multiply => {
            // Zero times an unbounded end is zero: the end itself is never reached.
            let products = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high]
                .map(|product| if product.is_nan() { 0.0 } else { product });
            (
                Interval::between(products[0], products[1])
                    .hull(Interval::between(products[2], products[3])),
                both,
            )
        }
        Binary::Atan2 if a.holds(0.0) && b.low <= 0.0 => (Interval::new(-PI, PI), both | switch),
        Binary::Atan2 => {
            let range = a.monotone(|y| y.atan2(b.low)).hull(a.monotone(|y| y.atan2(b.high)));
            (range, both | if range.width() > 1.0 { UNRESOLVED } else { 0 })
        }
        Binary::Min | Binary::Max if a.high < b.low || b_below => {
            let winner = if b_below == (op == Binary::Max) { first } else { second };
            (winner.range, winner.flags)
        }
        Binary::Min => (Interval::new(a.low.min(b.low), a.high.min(b.high)), both | switch),
        Binary::Max => (Interval::new(a.low.max(b.low), a.high.max(b.high)), both | switch),
        Binary::Less => truth(a.high < b.low, b_below),
        Binary::AtMost => truth(a_below, b.high < a.low),
        Binary::Equal => truth(a_below && b_below, a.high < b.low || b.high < a.low),
    };
    Finding { range: Interval { undefined: a.undefined || b.undefined, ..range }, flags }
}

fn select(condition: Finding, yes: Finding, no: Finding, switch: u8) -> Finding {
    let mut chosen = if !condition.range.holds(0.0) {
        yes
    } else if condition.range.width() == 0.0 {
        no
    } else {
        Finding {
            range: yes.range.hull(no.range),
            flags: condition.flags | yes.flags | no.flags | switch,
        }
    };
    chosen.range.undefined |= condition.range.undefined;
    chosen
}
