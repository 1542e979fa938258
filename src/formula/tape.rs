//! A flat list of instructions that runs over a batch of points in vector registers.

use multiversion::multiversion;
use smallvec::{SmallVec, smallvec};

use super::enclosure::{GridBounds, range_of};
use super::graph::{Graph, Node, NodeId, Number};
use super::interval::Interval;
use super::math;
use super::operators::{Binary, Unary};

/// One value for each point of a batch.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Lanes<const N: usize>(pub [f64; N]);

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Self([0.0; N]);

    #[inline(always)]
    pub fn each(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut lanes = Self::ZERO;
        for lane in 0..N {
            lanes.0[lane] = value(lane);
        }
        lanes
    }
}

/// Gives the value of a grid, by index, at (t, x, y).
pub(crate) type Sampler<'a> = &'a dyn Fn(usize, f64, f64, f64) -> f64;

/// Registers 0, 1 and 2 hold t, x and y, and are never overwritten.
const INPUTS: usize = 3;

#[derive(Debug)]
pub(crate) struct Tape {
    /// Each node, with registers for operands, and the register that takes its value.
    instructions: Vec<(Node, usize)>,
    registers: usize,
    outputs: Vec<usize>,
}

impl Tape {
    pub fn compile(graph: &Graph, roots: &[NodeId]) -> Self {
        let (nodes, roots) = graph.extract(roots);
        let mut last_use = vec![0; nodes.len()];
        for (id, node) in nodes.iter().enumerate() {
            node.each_operand(|operand| last_use[operand] = id);
        }
        for &root in &roots {
            last_use[root] = usize::MAX;
        }
        let (mut home, mut free) = (vec![0; nodes.len()], Vec::new());
        let (mut instructions, mut registers) = (Vec::new(), INPUTS);
        for (id, &node) in nodes.iter().enumerate() {
            if let Node::Variable(variable) = node {
                home[id] = variable as usize;
                continue;
            }
            node.each_operand(|operand| {
                if last_use[operand] == id
                    && home[operand] >= INPUTS
                    && !free.contains(&home[operand])
                {
                    free.push(home[operand]);
                }
            });
            home[id] = free.pop().unwrap_or_else(|| {
                registers += 1;
                registers - 1
            });
            instructions.push((node.map_operands(|operand| home[operand]), home[id]));
        }
        Self { instructions, registers, outputs: roots.iter().map(|&root| home[root]).collect() }
    }

    pub fn registers(&self) -> usize {
        self.registers
    }

    /// The register that holds root `index` after a run.
    #[inline]
    pub fn output(&self, index: usize) -> usize {
        self.outputs[index]
    }

    /// A rough cost of one run, in additions.
    pub fn cost(&self) -> f64 {
        let cost = |(node, _): &(Node, usize)| match node {
            Node::Unary(Unary::Square | Unary::Abs, _) => 1.0,
            Node::Unary(Unary::Reciprocal | Unary::Sqrt, _) => 3.0,
            Node::Unary(Unary::Exp | Unary::Ln | Unary::Sin | Unary::Cos | Unary::Tanh, _) => 10.0,
            Node::Unary(..) | Node::Binary(Binary::Atan2, ..) | Node::Grid(_) => 60.0,
            _ => 1.0,
        };
        self.instructions.iter().map(cost).sum()
    }

    /// The range of root `index` over the box with these ranges of t, x and y.
    pub fn range(&self, index: usize, ranges: [Interval; 3], grids: GridBounds) -> Interval {
        let mut registers: SmallVec<[Interval; 16]> = smallvec![Interval::ANY; self.registers];
        let registers = &mut registers[..];
        registers[..INPUTS].copy_from_slice(&ranges);
        for &(node, out) in &self.instructions {
            registers[out] = range_of(node, registers, ranges, grids);
        }
        registers[self.output(index)]
    }

    /// Runs over `registers`, whose first three hold t, x and y.
    #[inline]
    pub fn run<const N: usize>(&self, registers: &mut [Lanes<N>], grids: Sampler) {
        run_widest(&self.instructions, registers, grids);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn run_widest<const N: usize>(
    instructions: &[(Node, usize)],
    registers: &mut [Lanes<N>],
    grids: Sampler<'_>,
) {
    // Each arm names its operation, so that its loop is compiled on its own and vectorised.
    macro_rules! lanes {
        ($out:ident, |$($operand:ident),*| $value:expr) => {{
            let mut result = Lanes::<N>::ZERO;
            $(let $operand = &registers[$operand].0;)*
            for lane in 0..N {
                $(let $operand = $operand[lane];)*
                result.0[lane] = $value;
            }
            registers[$out] = result;
        }};
    }
    for &(node, out) in instructions {
        let moderate = |angles: &Lanes<N>| {
            angles.0.iter().fold(true, |all, angle| all & (angle.abs() <= math::MAX_FAST_ANGLE))
        };
        match node {
            Node::Affine(a, Number(scale), Number(offset)) => lanes!(out, |a| a * scale + offset),
            Node::Binary(Binary::Add, a, b) => lanes!(out, |a, b| a + b),
            Node::Binary(Binary::Multiply, a, b) => lanes!(out, |a, b| a * b),
            Node::Binary(Binary::Min, a, b) => lanes!(out, |a, b| math::binary(Binary::Min, a, b)),
            Node::Binary(Binary::Max, a, b) => lanes!(out, |a, b| math::binary(Binary::Max, a, b)),
            Node::Binary(Binary::Less, a, b) => {
                lanes!(out, |a, b| math::binary(Binary::Less, a, b))
            }
            Node::Binary(op, a, b) => lanes!(out, |a, b| rare_binary(op, a, b)),
            Node::Unary(Unary::Square, a) => lanes!(out, |a| a * a),
            Node::Unary(Unary::Reciprocal, a) => lanes!(out, |a| 1.0 / a),
            Node::Unary(Unary::Sqrt, a) => lanes!(out, |a| a.sqrt()),
            Node::Unary(Unary::Abs, a) => lanes!(out, |a| a.abs()),
            Node::Unary(Unary::Exp, a) => lanes!(out, |a| math::exp(a)),
            Node::Unary(Unary::Ln, a) => lanes!(out, |a| math::ln(a)),
            Node::Unary(Unary::Tanh, a) => lanes!(out, |a| math::tanh(a)),
            Node::Unary(Unary::Sin, a) if moderate(&registers[a]) => {
                lanes!(out, |a| math::shifted_sin(a, 0.0))
            }
            Node::Unary(Unary::Cos, a) if moderate(&registers[a]) => {
                lanes!(out, |a| math::shifted_sin(a, 0.5))
            }
            Node::Unary(op, a) => lanes!(out, |a| rare_unary(op, a)),
            Node::Select(condition, yes, no) => {
                lanes!(out, |condition, yes, no| math::select(condition, yes, no))
            }
            Node::Constant(Number(value)) => registers[out] = Lanes([value; N]),
            Node::Grid(index) => {
                let (t, x, y) = (0, 1, 2);
                lanes!(out, |t, x, y| grids(index, t, x, y));
            }
            Node::Variable(_) => {}
        }
    }
}

#[inline(never)]
fn rare_unary(op: Unary, a: f64) -> f64 {
    math::exact_unary(op, a)
}

#[inline(never)]
fn rare_binary(op: Binary, a: f64, b: f64) -> f64 {
    math::binary(op, a, b)
}
