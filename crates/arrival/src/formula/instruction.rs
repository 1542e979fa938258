//! One instruction of a [tape](super::tape). It does the work of several nodes where it can, since a
//! trip through memory takes longer than their arithmetic.

use super::graph::{Node, NodeId, Number};
use super::operators::{Binary, Unary};

/// A scale and an offset that change no bit, not even the sign of a zero.
const AS_IT_IS: [f64; 2] = [1.0, -0.0];

/// The commonest operations are listed on their own, so that one jump finds them.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Copy,
    Add,
    Multiply,
    Square,
    Reciprocal,
    /// These three scale their operands first.
    ScaledMultiply,
    ScaledSquare,
    SumOfSquares,
    Unary(Unary),
    Binary(Binary),
    Select,
    Constant(f64),
    Grid(usize),
}

/// Its operands and its result are nodes at first, and registers on a tape.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub kernel: Kernel,
    /// The operands, and in the place of any that it lacks, the register of t, x or y.
    pub inputs: [usize; 3],
    arity: usize,
    /// Scales and offsets: of the first two operands, and of the result.
    pub first: [[f64; 2]; 2],
    pub then: [f64; 2],
    pub out: usize,
}

impl Instruction {
    pub fn of(id: NodeId, nodes: &[Node]) -> Self {
        let new = |kernel: Kernel, operands: &[NodeId]| Self {
            kernel,
            inputs: std::array::from_fn(|index| operands.get(index).copied().unwrap_or(index)),
            arity: operands.len(),
            first: [AS_IT_IS; 2],
            then: AS_IT_IS,
            out: id,
        };
        // The frame makes each variable affine.
        let bare = |id: NodeId| match nodes[id] {
            Node::Affine(a, scale, offset) if matches!(nodes[a], Node::Variable(_)) => {
                Some((a, [scale.0, offset.0]))
            }
            _ => None,
        };
        let base = |id: NodeId| match nodes[id] {
            Node::Unary(Unary::Square, a) => Some(bare(a).unwrap_or((a, AS_IT_IS))),
            _ => None,
        };
        let scaled = |kernel: Kernel, operands: &[NodeId], first: [f64; 2]| Self {
            first: [first, AS_IT_IS],
            ..new(kernel, operands)
        };
        match nodes[id] {
            Node::Constant(Number(value)) => new(Kernel::Constant(value), &[]),
            Node::Variable(_) => new(Kernel::Copy, &[id]),
            Node::Grid(index) => new(Kernel::Grid(index), &[]),
            Node::Affine(a, Number(scale), Number(offset)) => {
                Self { then: [scale, offset], ..new(Kernel::Copy, &[a]) }
            }
            Node::Unary(Unary::Square, a) => match bare(a) {
                Some((a, first)) => scaled(Kernel::ScaledSquare, &[a], first),
                None => new(Kernel::Square, &[a]),
            },
            Node::Unary(Unary::Reciprocal, a) => new(Kernel::Reciprocal, &[a]),
            Node::Unary(op, a) => new(Kernel::Unary(op), &[a]),
            Node::Binary(Binary::Add, a, b) => match base(a).zip(base(b)) {
                Some((a, b)) => {
                    Self { first: [a.1, b.1], ..new(Kernel::SumOfSquares, &[a.0, b.0]) }
                }
                None => new(Kernel::Add, &[a, b]),
            },
            Node::Binary(Binary::Multiply, a, b) => match (bare(a), bare(b)) {
                (Some((a, first)), _) => scaled(Kernel::ScaledMultiply, &[a, b], first),
                (_, Some((b, first))) => scaled(Kernel::ScaledMultiply, &[b, a], first),
                _ => new(Kernel::Multiply, &[a, b]),
            },
            Node::Binary(op, a, b) => new(Kernel::Binary(op), &[a, b]),
            Node::Select(condition, yes, no) => new(Kernel::Select, &[condition, yes, no]),
        }
    }

    pub fn operands(&self) -> &[usize] {
        &self.inputs[..self.arity]
    }

    pub fn operands_mut(&mut self) -> &mut [usize] {
        &mut self.inputs[..self.arity]
    }
}
