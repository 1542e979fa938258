//! What the factors of a speed say about it: whether time only sets the pace of a steady medium,
//! and which power of the speed stays smooth at a shore.

use super::enclosure::{Enclosure, GridBounds};
use super::graph::{Graph, Node, NodeId, Number};
use super::operators::{Binary, Unary};

/// Factors are followed this deep, which bounds the work on a graph that shares its nodes. A speed
/// whose factors lie deeper is solved as it stands.
const MAX_DEPTH: u32 = 12;

impl Graph {
    /// `root` as a(t) · b(x, y), if it is written so and is a wall just where either factor is.
    pub(crate) fn separated(&mut self, root: NodeId, grids: GridBounds) -> Option<[NodeId; 2]> {
        let factors = self.separate(root, MAX_DEPTH)?;
        let never_negative = |&id: &NodeId| Enclosure::range_anywhere(self, id, grids).low >= 0.0;
        factors.iter().rev().any(never_negative).then_some(factors)
    }

    /// Constants go to the factor in time, so that equal factors in space are one node.
    fn separate(&mut self, id: NodeId, depth: u32) -> Option<[NodeId; 2]> {
        let (dependence, depth) = (self.dependence(id), depth.checked_sub(1)?);
        if !dependence.on_path() {
            return Some([id, self.constant(1.0)]);
        }
        if !dependence.on_time {
            let (inner, scale) = self.factored(id);
            let sign = scale.signum();
            return Some([self.constant(scale * sign), self.affine(inner, sign, 0.0)]);
        }
        match self.node(id) {
            Node::Affine(a, Number(scale), Number(0.0)) => {
                let [time, space] = self.separate(a, depth)?;
                let sign = scale.signum();
                Some([self.affine(time, scale * sign, 0.0), self.affine(space, sign, 0.0)])
            }
            Node::Binary(Binary::Multiply, a, b) => {
                let (a, b) = (self.separate(a, depth)?, self.separate(b, depth)?);
                Some([0, 1].map(|factor| self.multiply(a[factor], b[factor])))
            }
            Node::Binary(Binary::Add, a, b) => {
                let (time, [first, second]) = self.on_one_clock([a, b], depth)?;
                Some([time, self.add(first, second)])
            }
            Node::Unary(op @ (Unary::Square | Unary::Reciprocal | Unary::Abs), a) => {
                Some(self.separate(a, depth)?.map(|factor| self.unary(op, factor)))
            }
            Node::Select(condition, yes, no) if !self.dependence(condition).on_path() => {
                let (yes, no) = (self.separate(yes, depth)?, self.separate(no, depth)?);
                let space = match [yes, no].map(|[time, _]| self.value_of(time) == Some(0.0)) {
                    [true, _] => no[1],
                    [_, rests] if rests || yes[1] == no[1] => yes[1],
                    _ => return None,
                };
                Some([self.select(condition, yes[0], no[0]), space])
            }
            Node::Select(condition, yes, no) if !self.dependence(condition).on_time => {
                let (time, [yes, no]) = self.on_one_clock([yes, no], depth)?;
                Some([time, self.select(condition, yes, no)])
            }
            _ => None,
        }
    }

    /// The factor in time that two nodes share, and the factor in space that it leaves of each.
    fn on_one_clock(&mut self, [a, b]: [NodeId; 2], depth: u32) -> Option<(NodeId, [NodeId; 2])> {
        /// A constant that was folded into a scale and an offset has rounded each on its own.
        const ROUNDING: f64 = 4.0 * f64::EPSILON;
        let ([time, first], [other, second]) = (self.separate(a, depth)?, self.separate(b, depth)?);
        let ((base, scale, offset), (other_base, other_scale, other_offset)) =
            (self.as_line(time), self.as_line(other));
        let ratio = other_scale / scale;
        let is_multiple = base == other_base
            && ratio.is_normal()
            && (ratio * offset - other_offset).abs() <= ROUNDING * other_offset.abs();
        is_multiple.then(|| (time, [first, self.affine(second, ratio, 0.0)]))
    }

    /// The power p at which `root` vanishes smoothly, 2 for the root of a depth, and a node that
    /// equals `root` to that power wherever `root` is positive.
    pub(crate) fn smooth_power(&mut self, root: NodeId, grids: GridBounds) -> (f64, NodeId) {
        let power = self.vanishing_power(root, grids, MAX_DEPTH);
        (power, self.raised(root, power, MAX_DEPTH))
    }

    /// `id` as a base and an exponent below 1.
    fn as_root(&self, id: NodeId) -> Option<(NodeId, f64)> {
        match self.node(id) {
            Node::Unary(Unary::Sqrt, base) => Some((base, 0.5)),
            Node::Unary(Unary::Exp, product) => {
                let (ln, exponent) = self.factored(product);
                let Node::Unary(Unary::Ln, base) = self.node(ln) else { return None };
                (0.1..1.0).contains(&exponent).then_some((base, exponent))
            }
            _ => None,
        }
    }

    fn vanishing_power(&self, id: NodeId, grids: GridBounds, depth: u32) -> f64 {
        if depth == 0 || !self.dependence(id).on_space || self.dependence(id).on_heading {
            return 1.0;
        }
        let of = |id: NodeId| self.vanishing_power(id, grids, depth - 1);
        match (self.as_root(id), self.node(id)) {
            (Some((base, exponent)), _) => {
                let vanishes = Enclosure::range_anywhere(self, base, grids).low <= 0.0;
                if vanishes { of(base) / exponent } else { 1.0 }
            }
            (_, Node::Affine(a, _, Number(0.0))) => of(a),
            (_, Node::Binary(Binary::Multiply | Binary::Min | Binary::Max, a, b))
            | (_, Node::Select(_, a, b)) => of(a).max(of(b)),
            _ => 1.0,
        }
    }

    fn raised(&mut self, id: NodeId, power: f64, depth: u32) -> NodeId {
        let power = if (power - 1.0).abs() < 1e-12 { 1.0 } else { power };
        let (node, root) = (self.node(id), self.as_root(id).filter(|_| power > 1.0));
        let is_zero = |graph: &Self, id: NodeId| graph.value_of(id) == Some(0.0);
        match (depth.checked_sub(1), root, node) {
            (Some(depth), Some((base, exponent)), _) => self.raised(base, power * exponent, depth),
            (_, _, Node::Constant(Number(value))) => self.constant(value.max(0.0).powf(power)),
            (Some(depth), _, Node::Affine(a, Number(scale), Number(0.0))) if scale > 0.0 => {
                let inner = self.raised(a, power, depth);
                self.affine(inner, scale.powf(power), 0.0)
            }
            // Zero is a wall as much as less than zero is, so this kink is no feature.
            (Some(depth), _, Node::Binary(Binary::Max, a, b))
                if is_zero(self, a) || is_zero(self, b) =>
            {
                self.raised(if is_zero(self, a) { b } else { a }, power, depth)
            }
            (
                Some(depth),
                _,
                Node::Binary(op @ (Binary::Multiply | Binary::Min | Binary::Max), a, b),
            ) if power > 1.0 => {
                let [a, b] = [a, b].map(|operand| self.raised(operand, power, depth));
                if op == Binary::Multiply { self.multiply(a, b) } else { self.binary(op, a, b) }
            }
            (Some(depth), _, Node::Select(condition, yes, no)) => {
                let [yes, no] = [yes, no].map(|branch| self.raised(branch, power, depth));
                self.select(condition, yes, no)
            }
            _ => {
                let exponent = self.constant(power);
                self.power(id, exponent)
            }
        }
    }
}
