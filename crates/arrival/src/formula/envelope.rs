//! Formulas that bound another from below and from above, at each place and time, while its
//! parameters and its start range over a box. This is interval arithmetic done on the graph.

use super::graph::{Graph, Node, NodeId, Number, Variable};
use super::interval::Interval;
use super::operators::{Binary, Unary};

/// The lower and the upper formula.
pub(super) type Pair = [NodeId; 2];

pub(super) struct Envelope<'a> {
    /// Where the bounds are built.
    pub graph: &'a mut Graph,
    /// Of each node over the box. They settle signs and branches, so the bounds hold only within it.
    pub ranges: &'a [Interval],
    /// How much later the start may be.
    pub delay: f64,
    /// Whether the grid with this index differs within the box, and so must be taken at its range.
    pub differs: &'a dyn Fn(usize) -> bool,
}

impl Envelope<'_> {
    /// For each of `nodes`, which need only earlier ones.
    pub fn of(&mut self, nodes: &[Node]) -> Vec<Pair> {
        let mut pairs: Vec<Pair> = Vec::with_capacity(nodes.len());
        for (id, &node) in nodes.iter().enumerate() {
            let (mut is_same, mut is_constant) = (true, true);
            node.each_operand(|operand| {
                is_same &= pairs[operand][0] == pairs[operand][1];
                is_constant &= pairs[operand].iter().all(|&end| self.graph.value_of(end).is_some());
            });
            let range = self.ranges[id];
            pairs.push(match node {
                Node::Grid(index) if (self.differs)(index) => self.constants(range),
                Node::Variable(Variable::T) => {
                    let time = self.graph.variable(Variable::T);
                    [time, self.graph.affine(time, 1.0, self.delay)]
                }
                _ if is_same => [self.graph.rebuilt(node.map_operands(|id| pairs[id][0])); 2],
                _ if is_constant || range.width() == 0.0 => self.constants(range),
                _ => self.bounds(node, range, &pairs),
            });
        }
        pairs
    }

    /// The lower bound on the speed at `id`, given the `pairs` of all `nodes`. Below zero any value is a wall, so a
    /// factor whose sign changes needs no kink.
    pub fn least_speed(&mut self, id: NodeId, nodes: &[Node], pairs: &[Pair]) -> NodeId {
        match nodes[id] {
            _ if pairs[id][0] == pairs[id][1] => pairs[id][0],
            Node::Affine(a, Number(scale), Number(0.0)) if scale > 0.0 => {
                let inner = self.least_speed(a, nodes, pairs);
                self.graph.affine(inner, scale, 0.0)
            }
            Node::Binary(Binary::Multiply, a, b)
                if self.ranges[a].low.max(self.ranges[b].low) >= 0.0 =>
            {
                let [signed, positive] = if self.ranges[b].low >= 0.0 { [a, b] } else { [b, a] };
                let signed = self.least_speed(signed, nodes, pairs);
                self.graph.multiply(signed, pairs[positive][0])
            }
            _ => pairs[id][0],
        }
    }

    fn constants(&mut self, range: Interval) -> Pair {
        let ends = if range.undefined { [f64::NAN; 2] } else { [range.low, range.high] };
        ends.map(|end| self.graph.constant(end))
    }

    fn bounds(&mut self, node: Node, range: Interval, pairs: &[Pair]) -> Pair {
        match node {
            Node::Affine(a, Number(scale), Number(offset)) => {
                rising(scale >= 0.0, pairs[a]).map(|end| self.graph.affine(end, scale, offset))
            }
            Node::Unary(op, a) => self.unary(op, pairs[a], self.ranges[a], range),
            Node::Binary(Binary::Multiply, a, b) => {
                let ([a, b], ranges) =
                    ([a, b].map(|id| pairs[id]), [a, b].map(|id| self.ranges[id]));
                [0, 1].map(|end| {
                    let corners = ends_for(end, a, ranges[1])
                        .flat_map(|a| ends_for(end, b, ranges[0]).map(move |b| (a, b)));
                    let products: Vec<_> =
                        corners.map(|(a, b)| self.graph.multiply(a, b)).collect();
                    products.iter().fold(products[0], |most, &own| self.extreme(end, most, own))
                })
            }
            Node::Binary(Binary::Atan2 | Binary::Equal, ..) => self.constants(range),
            Node::Binary(op, a, b) => {
                let a = rising(!op.compares(), pairs[a]);
                [0, 1].map(|end| self.graph.rebuilt(Node::Binary(op, a[end], pairs[b][end])))
            }
            Node::Select(condition, yes, no) => {
                let (truth, [surely, maybe]) = (self.ranges[condition], pairs[condition]);
                [0, 1].map(|end| {
                    let (is_less, is_more) = (
                        self.ranges[yes].high <= self.ranges[no].low,
                        self.ranges[yes].low >= self.ranges[no].high,
                    );
                    let (yes, no) = (pairs[yes][end], pairs[no][end]);
                    if surely == maybe || !truth.holds(0.0) || truth.width() == 0.0 {
                        return self.graph.select(surely, yes, no);
                    }
                    if truth.low == 0.0 && (is_less || is_more) && !range.undefined {
                        let condition = if is_less == (end == 0) { maybe } else { surely };
                        return self.graph.select(condition, yes, no);
                    }
                    let either = self.extreme(end, yes, no);
                    if truth.low < 0.0 {
                        return either;
                    }
                    let otherwise = self.graph.select(maybe, either, no);
                    self.graph.select(surely, yes, otherwise)
                })
            }
            _ => self.constants(range),
        }
    }

    /// `op` maps the range `from` onto `to`.
    fn unary(&mut self, op: Unary, pair: Pair, from: Interval, to: Interval) -> Pair {
        let operand = match op {
            Unary::Sin | Unary::Cos => return self.wave(op, pair, to),
            Unary::Abs => return self.magnitude(pair, from),
            Unary::Square | Unary::Cosh => self.magnitude(pair, from),
            Unary::Reciprocal | Unary::Tan if !to.width().is_finite() => return self.constants(to),
            _ => rising(!matches!(op, Unary::Reciprocal | Unary::Acos), pair),
        };
        let [low, high] = operand.map(|end| self.graph.unary(op, end));
        // Where one end has no value, neither has.
        if to.undefined && !from.undefined {
            return [0, 1].map(|end| self.extreme(end, low, high));
        }
        [low, high]
    }

    fn magnitude(&mut self, pair @ [low, high]: Pair, range: Interval) -> Pair {
        if range.low >= 0.0 {
            return pair;
        }
        let [below, above] = [high, low].map(|end| self.graph.affine(end, -1.0, 0.0));
        if range.high <= 0.0 {
            return [below, above];
        }
        let (zero, nearer) = (self.graph.constant(0.0), self.extreme(1, low, below));
        [self.extreme(1, nearer, zero), self.extreme(1, high, above)]
    }

    /// By Taylor's theorem about the middle of the phases.
    fn wave(&mut self, op: Unary, [low, high]: Pair, range: Interval) -> Pair {
        let graph = &mut *self.graph;
        let [middle, reach] = [graph.add(low, high), graph.subtract(high, low)]
            .map(|twice| graph.affine(twice, 0.5, 0.0));
        let other = if op == Unary::Sin { Unary::Cos } else { Unary::Sin };
        let (value, slope) = (graph.unary(op, middle), graph.unary(other, middle));
        let (slope, bend) = (graph.unary(Unary::Abs, slope), graph.affine(reach, 0.5, 0.0));
        let steepest = graph.add(slope, bend);
        let change = graph.multiply(steepest, reach);
        let ends = [graph.subtract(value, change), graph.add(value, change)];
        let limits = self.constants(Interval { undefined: false, ..range });
        [0, 1].map(|end| self.extreme(1 - end, ends[end], limits[end]))
    }

    /// The lesser of two for the lower `end`, 0, and the greater for the upper.
    fn extreme(&mut self, end: usize, one: NodeId, other: NodeId) -> NodeId {
        let op = [Binary::Min, Binary::Max][end];
        if one == other { one } else { self.graph.binary(op, one, other) }
    }
}

fn rising(rises: bool, [low, high]: Pair) -> Pair {
    if rises { [low, high] } else { [high, low] }
}

/// Those of a factor's `pair` that can give this `end` of its product with a factor in the range `other`.
fn ends_for(end: usize, pair: Pair, other: Interval) -> impl Iterator<Item = NodeId> {
    let (same, opposite) = (other.high > 0.0 || other.low >= 0.0, other.low < 0.0);
    same.then_some(pair[end]).into_iter().chain(opposite.then_some(pair[1 - end]))
}
