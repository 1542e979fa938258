//! A flat list of instructions that runs over a batch of points in vector registers.

use multiversion::multiversion;

use super::enclosure::{GridBounds, range_of_last};
use super::graph::{Graph, Node, NodeId, Variable};
use super::instruction::{Instruction, Kernel};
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

/// Registers 0, 1 and 2 hold t, x and y, and 3 the heading if there is one. They are never overwritten.
const INPUTS: usize = 3;

#[derive(Debug)]
pub(crate) struct Tape<const ROOTS: usize> {
    instructions: Vec<Instruction>,
    /// A rough cost of one run, in additions.
    pub cost: f64,
    pub registers: usize,
    /// The register that holds each root after a run.
    outputs: [usize; ROOTS],
    /// What it was compiled from.
    nodes: Vec<Node>,
    roots: [NodeId; ROOTS],
}

impl<const ROOTS: usize> Tape<ROOTS> {
    pub fn compile(graph: &Graph, roots: [NodeId; ROOTS]) -> Self {
        let (nodes, roots) = graph.extract(&roots);
        let roots: [NodeId; ROOTS] = std::array::from_fn(|index| roots[index]);
        let mut values = vec![Value::default(); nodes.len()];
        for root in roots {
            (values[root].last_use, values[root].uses) = (usize::MAX, 2);
        }
        // Backward, so that a node which is fused into all its users gets no instruction.
        let mut needed = Vec::with_capacity(nodes.len());
        for id in (0..nodes.len()).rev() {
            if let Node::Variable(variable) = nodes[id] {
                values[id].home = variable as usize;
            } else if values[id].uses > 0 {
                let instruction = Instruction::of(id, &nodes);
                for &operand in instruction.operands() {
                    values[operand].last_use = values[operand].last_use.max(id);
                    values[operand].uses += 1;
                }
                needed.push(instruction);
            }
        }
        let (instructions, registers) = assign_registers(&needed, &nodes, &mut values);
        let (cost, outputs) = (nodes.iter().map(cost).sum(), roots.map(|root| values[root].home));
        Self { instructions, cost, registers, outputs, nodes, roots }
    }

    /// The range of root `index` over the box with these ranges of t, x and y.
    pub fn range(&self, index: usize, ranges: [Interval; 3], grids: GridBounds) -> Interval {
        range_of_last(self.nodes[..=self.roots[index]].iter().copied(), ranges, grids)
    }

    /// Runs over `registers`, whose first three hold t, x and y. Returns those that hold the roots.
    #[inline(always)]
    pub fn run<const N: usize>(
        &self,
        registers: &mut [Lanes<N>],
        grids: Sampler,
    ) -> [usize; ROOTS] {
        run_widest(&self.instructions, registers, grids);
        self.outputs
    }
}

/// Who reads the value of a node, and the register that holds it until then.
#[derive(Clone, Copy, Default)]
struct Value {
    uses: usize,
    last_use: NodeId,
    home: usize,
}

/// The instructions that are `needed`, last first, in order and on registers. Returns their count too.
fn assign_registers(
    needed: &[Instruction],
    nodes: &[Node],
    values: &mut [Value],
) -> (Vec<Instruction>, usize) {
    let inputs = INPUTS + usize::from(nodes.contains(&Node::Variable(Variable::Heading)));
    let (mut instructions, mut registers) = (Vec::with_capacity(needed.len()), inputs);
    let mut free = Vec::new();
    // Such a node also does the scaling that is its only use.
    let absorbs = |id: NodeId, values: &[Value]| {
        values[id].uses == 1 && matches!(nodes[id], Node::Unary(..) | Node::Binary(..))
    };
    for mut instruction in needed.iter().rev().copied() {
        let id = instruction.out;
        if let Node::Affine(a, ..) = nodes[id]
            && absorbs(a, values)
        {
            values[id].home = values[a].home;
            continue;
        }
        if let Some(&Node::Affine(_, scale, offset)) = nodes.get(values[id].last_use)
            && absorbs(id, values)
        {
            instruction.then = [scale.0, offset.0];
        }
        for operand in instruction.operands_mut() {
            let Value { last_use, home, .. } = values[*operand];
            if last_use == id && home >= inputs && !free.contains(&home) {
                free.push(home);
            }
            *operand = home;
        }
        values[id].home = free.pop().unwrap_or_else(|| {
            registers += 1;
            registers - 1
        });
        instruction.out = values[id].home;
        instructions.push(instruction);
    }
    (instructions, registers)
}

fn cost(node: &Node) -> f64 {
    match node {
        Node::Variable(_) => 0.0,
        Node::Unary(Unary::Square | Unary::Abs, _) => 1.0,
        Node::Unary(Unary::Reciprocal | Unary::Sqrt, _) => 3.0,
        Node::Unary(Unary::Exp | Unary::Ln | Unary::Sin | Unary::Cos | Unary::Tanh, _) => 10.0,
        Node::Unary(..) | Node::Binary(Binary::Atan2, ..) | Node::Grid(_) => 60.0,
        _ => 1.0,
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn run_widest<const N: usize>(
    instructions: &[Instruction],
    registers: &mut [Lanes<N>],
    grids: Sampler<'_>,
) {
    for instruction in instructions {
        // Each arm names its operation, so that its loop is compiled on its own and vectorised.
        macro_rules! lanes {
            (|$($operand:ident),*| $value:expr) => {{
                let (mut result, [scale, offset]) = (Lanes::<N>::ZERO, instruction.then);
                let [$($operand,)* ..] = instruction.inputs;
                $(let $operand = &registers[$operand].0;)*
                for lane in 0..N {
                    $(let $operand = $operand[lane];)*
                    result.0[lane] = $value * scale + offset;
                }
                registers[instruction.out] = result;
            }};
        }
        let scaled = |operand: usize, value: f64| {
            value * instruction.first[operand][0] + instruction.first[operand][1]
        };
        let moderate = |registers: &[Lanes<N>]| {
            let angles = registers[instruction.inputs[0]].0.iter();
            angles.fold(true, |all, angle| all & (angle.abs() <= math::MAX_FAST_ANGLE))
        };
        match instruction.kernel {
            Kernel::Copy => lanes!(|a| a),
            Kernel::Add => lanes!(|a, b| a + b),
            Kernel::Multiply => lanes!(|a, b| a * b),
            Kernel::ScaledMultiply => lanes!(|a, b| scaled(0, a) * b),
            Kernel::Square => lanes!(|a| a * a),
            Kernel::ScaledSquare => lanes!(|a| scaled(0, a).powi(2)),
            Kernel::SumOfSquares => lanes!(|a, b| scaled(0, a).powi(2) + scaled(1, b).powi(2)),
            Kernel::Reciprocal => lanes!(|a| 1.0 / a),
            Kernel::Binary(Binary::Min) => lanes!(|a, b| math::binary(Binary::Min, a, b)),
            Kernel::Binary(Binary::Max) => lanes!(|a, b| math::binary(Binary::Max, a, b)),
            Kernel::Binary(Binary::Less) => lanes!(|a, b| math::binary(Binary::Less, a, b)),
            Kernel::Binary(op) => lanes!(|a, b| rare_binary(op, a, b)),
            Kernel::Unary(Unary::Sqrt) => lanes!(|a| a.sqrt()),
            Kernel::Unary(Unary::Abs) => lanes!(|a| a.abs()),
            Kernel::Unary(Unary::Exp) => lanes!(|a| math::exp(a)),
            Kernel::Unary(Unary::Ln) => lanes!(|a| math::ln(a)),
            Kernel::Unary(Unary::Tanh) => lanes!(|a| math::tanh(a)),
            Kernel::Unary(Unary::Sin) if moderate(registers) => {
                lanes!(|a| math::shifted_sin(a, 0.0))
            }
            Kernel::Unary(Unary::Cos) if moderate(registers) => {
                lanes!(|a| math::shifted_sin(a, 0.5))
            }
            Kernel::Unary(op) => lanes!(|a| rare_unary(op, a)),
            Kernel::Select => lanes!(|condition, yes, no| math::select(condition, yes, no)),
            Kernel::Constant(value) => registers[instruction.out] = Lanes([value; N]),
            Kernel::Grid(index) => lanes!(|t, x, y| grids(index, t, x, y)),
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
