//! What can a formula do inside a box of space and time?
//!
//! Samples can step over a narrow lens; an enclosure cannot. It gives the formula's range, by
//! [`Interval`] arithmetic, the jumps and kinks that may lie in the box, and whether the pieces
//! between them are resolved, by their [`Continuation`].

mod hidden;
mod narrowing;
mod periodic;
mod sides;
mod toward;
mod variation;

use std::f64::consts::PI;

use smallvec::SmallVec;

use super::continuation::Continuation;
use super::graph::{Dependence, Graph, Node, NodeId, Number, Variable};
use super::interval::Interval;
use super::operators::{Binary, Unary};
use periodic::is_periodic;
pub use sides::Sides;
pub(super) use toward::ranges_toward;
pub(super) use variation::Directed;
pub use variation::Variation;

/// A switch that can change the result by less than this fraction lies in a dead tail.
const NEGLIGIBLE_SWITCH: f64 = 1e-30;

/// The range of a variable, given those of t, x and y. A heading may be any.
#[inline(always)]
fn range_of_variable(variable: Variable, ranges: [Interval; 3]) -> Interval {
    *ranges.get(variable as usize).unwrap_or(&Interval::new(-PI, PI))
}

/// The jumps and kinks that may lie in a box.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Switches {
    /// Those that stand still, a bit for each. In a long formula several share a bit.
    pub interfaces: u32,
    /// One happens everywhere at once.
    pub in_time: bool,
    /// One moves.
    pub moving: bool,
    /// One in space may be an island or a sharp bend, not a gentle curve across the box.
    pub tangled: bool,
    /// One depends on the heading. It is a corner of the polar diagram, and lies at no place or time.
    pub turning: bool,
}

impl Switches {
    pub fn in_space(self) -> bool {
        self.interfaces != 0 || self.moving
    }

    /// Those of two operands. Where both have one that moves, they may make a corner.
    #[inline(always)]
    fn meeting(self, other: Self) -> Self {
        let both = self.and(other);
        Self { tangled: both.tangled | (self.moving & other.moving), ..both }
    }

    #[inline(always)]
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            interfaces: self.interfaces | other.interfaces,
            tangled: self.tangled | other.tangled,
            in_time: self.in_time | other.in_time,
            moving: self.moving | other.moving,
            turning: self.turning | other.turning,
        }
    }
}

/// What a formula can do inside a box.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    /// Zero and undefined where the formula has no value at all. A current widens it by as much as that
    /// changes, so that these speeds with any one sample of the current bound all motion in the box.
    pub range: Interval,
    /// Of the speed over the ground, in any direction. Without a current it is `range`.
    pub ground: Interval,
    /// Apart from its switches, the box is too small to hide anything between a few samples.
    pub resolved: bool,
    pub switches: Switches,
}

/// A sampled field over a box: its range, and whether its rate of change in time jumps there.
pub type GridBounds<'a> = &'a dyn Fn(usize) -> (Interval, bool);

/// One node over a box.
#[derive(Clone, Copy)]
struct Bound {
    range: Interval,
    continuation: Continuation,
    switches: Switches,
    /// About how much the node changes for a unit change at one of its switches.
    sensitivity: f64,
}

impl Bound {
    #[inline(always)]
    fn nothing() -> Self {
        Self::smooth(Interval::EMPTY, Continuation::default())
    }

    #[inline(always)]
    fn smooth(range: Interval, continuation: Continuation) -> Self {
        Self { range, continuation, switches: Switches::default(), sensitivity: 0.0 }
    }

    #[inline(always)]
    fn parts(self) -> (Interval, Continuation) {
        (self.range, self.continuation)
    }

    /// The same with a switch of its own, which lies where `trigger` crosses some level.
    #[inline(always)]
    fn switching(self, own: Switches, trigger: Continuation) -> Self {
        let tangled = (own.in_space() | own.turning) && !trigger.is_nearly_linear();
        let switches = self.switches.and(Switches { tangled, ..own });
        Self { switches, sensitivity: self.sensitivity.max(1.0), ..self }
    }

    #[inline(always)]
    fn either(self, other: Self) -> Self {
        Self {
            range: self.range.hull(other.range),
            continuation: self.continuation.either(other.continuation),
            switches: self.switches.meeting(other.switches),
            sensitivity: self.sensitivity.max(other.sensitivity),
        }
    }
}

/// A formula prepared for surveys.
#[derive(Debug)]
pub(crate) struct Enclosure {
    /// Each node, and the switch that it is wherever it has one.
    nodes: Vec<(Node, Switches)>,
    value: NodeId,
    shape: NodeId,
    current: Option<[NodeId; 2]>,
    /// The grids of angles to which a whole turn may be added without changing the formula.
    pub directions: Vec<usize>,
    /// The grids that jump between their cells.
    stepped: Vec<usize>,
}

impl Enclosure {
    /// The range is that of `value`. The switches and the resolution are those of `shape`, which
    /// rises with it but is smoother where it vanishes.
    pub fn compile(graph: &Graph, value: NodeId, shape: NodeId) -> Self {
        Self::of_roots(graph, &[value, shape]).without_hidden_interfaces()
    }

    /// The same for a speed in a current with these components.
    pub fn with_current(graph: &Graph, speed: [NodeId; 2], current: [NodeId; 2]) -> Self {
        Self::of_roots(graph, &[speed, current].concat()).without_hidden_interfaces()
    }

    fn of_roots(graph: &Graph, roots: &[NodeId]) -> Self {
        let (nodes, roots) = graph.extract(roots);
        let (mut stepwise, mut interfaces) = (Vec::with_capacity(nodes.len()), 0);
        let mut dependences: Vec<Dependence> = Vec::with_capacity(nodes.len());
        let has_heading = nodes.contains(&Node::Variable(Variable::Heading));
        let mut prepare = |node: Node| {
            let dependence = graph.dependence_of(node, |operand| dependences[operand]);
            let (mut trigger, mut flat) = (dependence, true);
            node.each_operand(|operand| flat &= stepwise[operand]);
            stepwise.push(match node {
                // The mesh for headings has its lines on these steps.
                Node::Grid(index) => {
                    has_heading && graph.grids[index].is_stepped && !dependence.on_time
                }
                Node::Variable(_) => false,
                Node::Binary(op, ..) if op.compares() => true,
                Node::Select(_, yes, no) => stepwise[yes] && stepwise[no],
                _ => flat,
            });
            if let Node::Select(condition, ..) = node {
                (trigger, flat) = (dependences[condition], stepwise[condition]);
            }
            dependences.push(dependence);
            // Steps combine into steps, at the places where they already were.
            let mut own = Switches::default();
            match (flat, trigger.on_space, trigger.on_time) {
                (true, ..) => {}
                // Where a root or a logarithm ends, the samples of the diagram show it.
                _ if trigger.on_heading => {
                    own.turning =
                        can_switch(node) && !matches!(node, Node::Unary(op, _) if op != Unary::Abs);
                }
                (_, true, true) => own.moving = true,
                (_, false, _) => own.in_time = true,
                (_, true, false) => {
                    own.interfaces = 1 << (interfaces % u32::BITS);
                    interfaces += u32::from(can_switch(node));
                }
            }
            (node, own)
        };
        let is_direction = |&index: &usize| {
            graph.grids[index]
                .period
                .is_some_and(|period| is_periodic(&nodes, &roots, index, period))
        };
        Self {
            directions: (0..graph.grids.len()).filter(is_direction).collect(),
            stepped: (0..graph.grids.len())
                .filter(|&index| graph.grids[index].is_stepped)
                .collect(),
            nodes: nodes.into_iter().map(&mut prepare).collect(),
            value: roots[0],
            shape: roots[1],
            current: roots[2..].try_into().ok(),
        }
    }

    /// The range of `root` in `graph` at any place, from time 0 on, whatever its grids hold.
    pub(super) fn range_anywhere(graph: &Graph, root: NodeId, grids: GridBounds) -> Interval {
        let ranges = [Interval::new(0.0, f64::INFINITY), Interval::ANY, Interval::ANY];
        Self::of_roots(graph, &[root, root]).range(ranges, grids)
    }

    pub fn uses_grid(&self, index: usize) -> bool {
        self.nodes.iter().any(|node| node.0 == Node::Grid(index))
    }

    /// The range alone, which takes a third of the time of a survey. It may be empty.
    pub fn range(&self, ranges: [Interval; 3], grids: GridBounds) -> Interval {
        range_of_last(self.nodes[..=self.value].iter().map(|node| node.0), ranges, grids)
    }

    /// The same, and those of the x and the y of the current.
    #[inline]
    pub fn flow_ranges(&self, ranges: [Interval; 3], grids: GridBounds) -> [Interval; 3] {
        let last = self.current.into_iter().flatten().fold(self.value, usize::max);
        let mut found = SmallVec::<[Interval; 32]>::new();
        for &(node, _) in &self.nodes[..=last] {
            found.push(range_of(node, &found, ranges, grids));
        }
        let [x, y] = self.current.map_or([Interval::at(0.0); 2], |[x, y]| [found[x], found[y]]);
        [found[self.value], x, y]
    }

    /// Bounds each node over a box, into `storage`, which must hold nothing yet. `amend` may change
    /// each bound, given its node's place and the bounds before it.
    #[inline(always)]
    fn bound_nodes(
        &self,
        ranges: [Interval; 3],
        grids: GridBounds,
        storage: &mut [Bound],
        amend: impl Fn(NodeId, &[Bound], &mut Bound),
    ) {
        let linear = |range: Interval| Bound::smooth(range, Continuation::linear(range));
        for (id, &(node, own)) in self.nodes.iter().enumerate() {
            // Each arm writes in place: to copy its result would take as long as to find it.
            let (found, [bound, ..]) = storage.split_at_mut(id) else { break };
            let void = |operand: NodeId| found[operand].range.is_empty();
            match node {
                Node::Constant(Number(value)) => bound.range = Interval::at(value),
                Node::Variable(variable) => *bound = linear(range_of_variable(variable, ranges)),
                Node::Grid(index) => match grids(index) {
                    (range, _) if range.is_empty() => {}
                    (range, in_time) => {
                        *bound = linear(range);
                        (bound.switches.in_time, bound.sensitivity) = (in_time, f64::from(in_time));
                    }
                },
                // An interface goes on where another factor has no value, so that it can be traced to there.
                Node::Affine(a, ..) | Node::Unary(_, a) | Node::Select(a, ..) if void(a) => {
                    *bound = found[a];
                }
                Node::Binary(_, a, b) if void(a) || void(b) => {
                    *bound = Bound { range: Interval::EMPTY, ..found[a].either(found[b]) };
                }
                Node::Affine(a, Number(scale), Number(offset)) => {
                    *bound = Bound {
                        range: found[a].range.monotone(|value| value * scale + offset),
                        continuation: found[a].continuation.affine(scale, offset),
                        switches: found[a].switches,
                        sensitivity: found[a].sensitivity * scale.abs(),
                    };
                }
                // The commonest operations are compiled on their own.
                Node::Unary(Unary::Square, a) => *bound = unary(Unary::Square, found[a], own),
                Node::Unary(op, a) => *bound = unary(op, found[a], own),
                Node::Binary(Binary::Add, a, b) => {
                    *bound = binary(Binary::Add, found[a], found[b], own);
                }
                Node::Binary(op, a, b) => *bound = binary(op, found[a], found[b], own),
                Node::Select(condition, yes, no) => {
                    *bound = select(found[condition], found[yes], found[no], own);
                }
            }
            amend(id, found, bound);
        }
    }

    /// Surveys the box with these ranges of t, x and y. `grids` bounds each grid over the same box.
    pub fn survey(&self, ranges: [Interval; 3], grids: GridBounds) -> Survey {
        const FEW: usize = 16;
        let storage: &mut [Bound] = match self.nodes.len() {
            ..=FEW => &mut [Bound::nothing(); FEW],
            many => &mut vec![Bound::nothing(); many],
        };
        self.bound_nodes(ranges, grids, storage, |_, _, _| ());
        let mut survey = self.surveyed(storage);
        if self.current.is_some() && survey.switches != Switches::default() {
            let sides = self.sides(ranges, grids);
            survey.ground = sides.ground();
            survey.switches.tangled &= !sides.is_one_jump;
        }
        survey
    }

    /// From the bounds on all nodes.
    #[inline(always)]
    fn surveyed(&self, storage: &[Bound]) -> Survey {
        let (range, shape) = (storage[self.value].range, storage[self.shape]);
        let dead =
            !shape.range.is_empty() && shape.sensitivity < NEGLIGIBLE_SWITCH * shape.range.low;
        let resolved = range.high <= 0.0 || shape.continuation.resolves(shape.range);
        let range =
            if range.is_empty() { Interval { low: 0.0, high: 0.0, ..range } } else { range };
        let switches = if dead { Switches::default() } else { shape.switches };
        let survey = Survey { range, ground: range, resolved, switches };
        self.current.map_or(survey, |current| survey.in_current(current.map(|part| storage[part])))
    }
}

impl Survey {
    /// This survey of a speed, in a current with these components.
    fn in_current(mut self, current: [Bound; 2]) -> Self {
        let (speed, [x, y]) = (self.range, current.map(|part| part.range));
        if speed.high <= 0.0 {
            return self;
        }
        for part in current {
            // A current's detail counts beside the signal's speed, not beside its own.
            self.resolved &=
                part.continuation.resolves_beside(part.range, speed.low.max(speed.high / 2.0));
            // Over an endless box the sensitivity can be NaN, which must count.
            let is_dead = part.sensitivity < NEGLIGIBLE_SWITCH * speed.low;
            if !is_dead {
                self.switches = self.switches.meeting(part.switches);
            }
        }
        if x.is_empty() || y.is_empty() {
            let wall = Interval { low: 0.0, high: 0.0, undefined: true };
            return Self { range: wall, ground: wall, resolved: true, ..self };
        }
        let widened = |by: [f64; 2]| {
            let by = Some((by[0] * by[0] + by[1] * by[1]).sqrt())
                .filter(|by| !by.is_nan())
                .unwrap_or(f64::INFINITY);
            Interval {
                low: speed.low - by,
                high: speed.high + by,
                undefined: speed.undefined || x.undefined || y.undefined,
            }
        };
        Self {
            range: widened([x.width(), y.width()]),
            ground: widened([x, y].map(|part| part.magnitude().high)),
            ..self
        }
    }
}

/// The range of the last of `nodes`, each of which needs only earlier ones.
#[inline(always)]
pub(super) fn range_of_last(
    nodes: impl ExactSizeIterator<Item = Node>,
    ranges: [Interval; 3],
    grids: GridBounds,
) -> Interval {
    const FEW: usize = 32;
    let found: &mut [Interval] = match nodes.len() {
        ..=FEW => &mut [Interval::EMPTY; FEW],
        many => &mut vec![Interval::EMPTY; many],
    };
    let last = nodes.len() - 1;
    for (id, node) in nodes.enumerate() {
        found[id] = range_of(node, found, ranges, grids);
    }
    found[last]
}

/// The range of `node`, given those `found` for its operands, and those of t, x and y.
#[inline(always)]
pub(super) fn range_of(
    node: Node,
    found: &[Interval],
    ranges: [Interval; 3],
    grids: GridBounds,
) -> Interval {
    let void = |operand: NodeId| found[operand].is_empty();
    match node {
        Node::Constant(Number(value)) => Interval::at(value),
        Node::Variable(variable) => range_of_variable(variable, ranges),
        Node::Grid(index) => grids(index).0,
        Node::Affine(a, ..) | Node::Unary(_, a) | Node::Select(a, ..) if void(a) => found[a],
        Node::Binary(_, a, b) if void(a) || void(b) => Interval::EMPTY,
        Node::Affine(a, Number(scale), Number(offset)) => {
            found[a].monotone(|value| value * scale + offset)
        }
        Node::Unary(op, a) => found[a].unary(op),
        Node::Binary(op, a, b) => found[a].binary(op, found[b]),
        Node::Select(condition, yes, no) => found[condition].select(found[yes], found[no]),
    }
}

fn can_switch(node: Node) -> bool {
    match node {
        Node::Unary(op, _) => {
            matches!(op, Unary::Abs | Unary::Sqrt | Unary::Ln | Unary::Asin | Unary::Acos)
        }
        Node::Binary(op, ..) => !matches!(op, Binary::Add | Binary::Multiply),
        other => matches!(other, Node::Select(..)),
    }
}

#[inline(always)]
fn unary(op: Unary, operand: Bound, own: Switches) -> Bound {
    let (from, inner) = operand.parts();
    let range = from.unary(op);
    if range.is_empty() {
        return Bound::smooth(range, Continuation::default());
    }
    let continuation = inner.unary(op, from, range).capped(range);
    // Only these functions have tails in which a switch can die.
    let sensitivity = match op {
        _ if operand.sensitivity == 0.0 => 0.0,
        Unary::Exp => operand.sensitivity.min(1.0) * range.high,
        Unary::Reciprocal => operand.sensitivity.min(1.0) * range.magnitude().high,
        Unary::Tanh => operand.sensitivity * from.magnitude().low.cosh().powi(-2),
        _ => operand.sensitivity,
    };
    let bound = Bound { range, continuation, switches: operand.switches, sensitivity };
    // The edge of a function's domain is a wall.
    let switches = match op {
        Unary::Abs | Unary::Sqrt | Unary::Ln => from.low < 0.0 && from.high >= 0.0,
        Unary::Asin | Unary::Acos => from.magnitude().high > 1.0,
        _ => false,
    };
    if switches { bound.switching(own, inner) } else { bound }
}

#[inline(always)]
fn binary(op: Binary, first: Bound, second: Bound, own: Switches) -> Bound {
    let (a, b, parts) = (first.range, second.range, [first.parts(), second.parts()]);
    let range = a.binary(op, b);
    let joined = |continuation: Continuation, sensitivity: f64| Bound {
        range,
        continuation: continuation.capped(range),
        switches: first.switches.meeting(second.switches),
        sensitivity,
    };
    let both = first.sensitivity + second.sensitivity;
    match op {
        Binary::Add => joined(Continuation::sum(parts), both),
        Binary::Multiply if range.magnitude().high == 0.0 => {
            Bound::smooth(range, Continuation::default())
        }
        Binary::Multiply if both == 0.0 => joined(Continuation::product(parts), 0.0),
        Binary::Multiply => joined(
            Continuation::product(parts),
            first.sensitivity * b.magnitude().high + second.sensitivity * a.magnitude().high,
        ),
        Binary::Atan2 if a.holds(0.0) && b.low <= 0.0 => {
            joined(Continuation::angle(parts), both).switching(own, first.continuation)
        }
        Binary::Atan2 => joined(Continuation::angle(parts), both),
        Binary::Min | Binary::Max if a.high < b.low || b.high <= a.low => {
            Bound { range, ..if (b.high <= a.low) == (op == Binary::Max) { first } else { second } }
        }
        Binary::Min | Binary::Max => {
            Bound { range, ..first.either(second) }.switching(own, Continuation::sum(parts))
        }
        _ if range.low == range.high => Bound::smooth(range, Continuation::default()),
        _ => {
            let mut bound = joined(Continuation::default(), both);
            // An interface in what is compared is none in the result, but two of them may make a corner.
            if own.interfaces != 0 {
                bound.switches.tangled |= bound.switches.interfaces.count_ones() > 1;
                bound.switches.interfaces = 0;
            }
            bound.switching(own, Continuation::sum(parts))
        }
    }
}

#[inline(always)]
fn select(condition: Bound, yes: Bound, no: Bound, own: Switches) -> Bound {
    let range = condition.range.select(yes.range, no.range);
    let chosen = if !condition.range.holds(0.0) {
        yes
    } else if condition.range.width() == 0.0 {
        no
    } else if range == Interval::at(range.low) {
        // Beyond the end of a wall, the line of its side is no interface.
        Bound::smooth(range, Continuation::default())
    } else {
        let mut both = yes.either(no);
        both.switches = both.switches.meeting(condition.switches);
        both = both.switching(own, condition.continuation);
        both.sensitivity = both.sensitivity.max(both.range.width());
        both
    };
    Bound { range, ..chosen }
}
