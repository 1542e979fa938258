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

#[derive(Clone, Copy, Debug)]
struct Instruction {
    /// With registers for operands.
    node: Node,
    /// Scales and offsets: of its first operand, and of its value. Each saves a trip through memory.
    first: Option<[f64; 2]>,
    then: [f64; 2],
    out: usize,
}

/// It changes no bit, not even the sign of a zero.
const AS_IT_IS: [f64; 2] = [1.0, -0.0];

#[derive(Debug)]
pub(crate) struct Tape {
    instructions: Vec<Instruction>,
    /// A rough cost of one run, in additions.
    pub cost: f64,
    registers: usize,
    outputs: Vec<usize>,
}

impl Tape {
    pub fn compile(graph: &Graph, roots: &[NodeId]) -> Self {
        let (nodes, roots) = graph.extract(roots);
        let cost = nodes.iter().map(cost).sum();
        let (nodes, firsts): (Vec<_>, Vec<_>) =
            nodes.iter().map(|&node| on_bare_input(node, &nodes)).unzip();
        let (mut last_use, mut uses) = (vec![0; nodes.len()], vec![0; nodes.len()]);
        for (id, node) in nodes.iter().enumerate() {
            node.each_operand(|operand| {
                (last_use[operand], uses[operand]) = (id, uses[operand] + 1)
            });
        }
        for &root in &roots {
            (last_use[root], uses[root]) = (usize::MAX, usize::MAX);
        }
        let (mut home, mut free) = (vec![0; nodes.len()], Vec::new());
        let (mut instructions, mut registers) = (Vec::with_capacity(nodes.len()), INPUTS);
        let absorbs =
            |id: NodeId| uses[id] == 1 && matches!(nodes[id], Node::Unary(..) | Node::Binary(..));
        for (id, &node) in nodes.iter().enumerate() {
            match node {
                Node::Variable(variable) => home[id] = variable as usize,
                _ if uses[id] == 0 => {}
                Node::Affine(a, ..) if absorbs(a) => home[id] = home[a],
                _ => {
                    node.each_operand(|operand| {
                        let register = home[operand];
                        if last_use[operand] == id
                            && register >= INPUTS
                            && !free.contains(&register)
                        {
                            free.push(register);
                        }
                    });
                    home[id] = free.pop().unwrap_or_else(|| {
                        registers += 1;
                        registers - 1
                    });
                    let then = match nodes.get(last_use[id]) {
                        Some(&Node::Affine(_, scale, offset)) if absorbs(id) => [scale.0, offset.0],
                        _ => AS_IT_IS,
                    };
                    let node = node.map_operands(|operand| home[operand]);
                    instructions.push(Instruction { node, first: firsts[id], then, out: home[id] });
                }
            }
        }
        let outputs = roots.iter().map(|&root| home[root]).collect();
        Self { instructions, cost, registers, outputs }
    }

    pub fn registers(&self) -> usize {
        self.registers
    }

    /// The register that holds root `index` after a run.
    #[inline]
    pub fn output(&self, index: usize) -> usize {
        self.outputs[index]
    }

    /// The range of root `index` over the box with these ranges of t, x and y.
    pub fn range(&self, index: usize, ranges: [Interval; 3], grids: GridBounds) -> Interval {
        let spare = self.registers;
        let mut registers: SmallVec<[Interval; 16]> = smallvec![Interval::ANY; spare + 1];
        let registers = &mut registers[..];
        registers[..INPUTS].copy_from_slice(&ranges);
        let affine = |range: Interval, [scale, offset]: [f64; 2]| {
            if range.is_empty() { range } else { range.monotone(|value| value * scale + offset) }
        };
        for &Instruction { mut node, first, then, out } in &self.instructions {
            if let (Node::Unary(_, a) | Node::Binary(_, a, _), Some(first)) = (&mut node, first) {
                registers[spare] = affine(registers[*a], first);
                *a = spare;
            }
            registers[out] = affine(range_of(node, registers, ranges, grids), then);
        }
        registers[self.output(index)]
    }

    /// Runs over `registers`, whose first three hold t, x and y.
    #[inline]
    pub fn run<const N: usize>(&self, registers: &mut [Lanes<N>], grids: Sampler) {
        run_widest(&self.instructions, registers, grids);
    }
}

/// The frame makes each variable affine. A square or a product can read it bare, and then needs the
/// scale and offset that are returned.
fn on_bare_input(node: Node, nodes: &[Node]) -> (Node, Option<[f64; 2]>) {
    let bare = |id: NodeId| match nodes[id] {
        Node::Affine(a, scale, offset) if matches!(nodes[a], Node::Variable(_)) => {
            Some((a, Some([scale.0, offset.0])))
        }
        _ => None,
    };
    let changed = match node {
        Node::Unary(op @ Unary::Square, a) => bare(a).map(|(a, first)| (Node::Unary(op, a), first)),
        Node::Binary(op @ Binary::Multiply, a, b) => [(a, b), (b, a)]
            .into_iter()
            .find_map(|(a, b)| bare(a).map(|(a, first)| (Node::Binary(op, a, b), first))),
        _ => None,
    };
    changed.unwrap_or((node, None))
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
    for &Instruction { node, first, then, out } in instructions {
        // Each arm names its operation, so that its loop is compiled on its own and vectorised.
        macro_rules! lanes {
            (|$($operand:ident),*| $value:expr) => { lanes!(then, |$($operand),*| $value) };
            ($then:expr, |$($operand:ident),*| $value:expr) => {{
                let (mut result, [scale, offset]) = (Lanes::<N>::ZERO, $then);
                $(let $operand = &registers[$operand].0;)*
                for lane in 0..N {
                    $(let $operand = $operand[lane];)*
                    result.0[lane] = $value * scale + offset;
                }
                registers[out] = result;
            }};
        }
        let moderate = |angles: &Lanes<N>| {
            angles.0.iter().fold(true, |all, angle| all & (angle.abs() <= math::MAX_FAST_ANGLE))
        };
        match node {
            Node::Affine(a, Number(scale), Number(offset)) => lanes!([scale, offset], |a| a),
            Node::Binary(Binary::Add, a, b) => lanes!(|a, b| a + b),
            Node::Binary(Binary::Multiply, a, b) => match first {
                Some([scale, offset]) => lanes!(|a, b| (a * scale + offset) * b),
                None => lanes!(|a, b| a * b),
            },
            Node::Binary(Binary::Min, a, b) => lanes!(|a, b| math::binary(Binary::Min, a, b)),
            Node::Binary(Binary::Max, a, b) => lanes!(|a, b| math::binary(Binary::Max, a, b)),
            Node::Binary(Binary::Less, a, b) => {
                lanes!(|a, b| math::binary(Binary::Less, a, b))
            }
            Node::Binary(op, a, b) => lanes!(|a, b| rare_binary(op, a, b)),
            Node::Unary(Unary::Square, a) => match first {
                Some([scale, offset]) => lanes!(|a| (a * scale + offset).powi(2)),
                None => lanes!(|a| a * a),
            },
            Node::Unary(Unary::Reciprocal, a) => lanes!(|a| 1.0 / a),
            Node::Unary(Unary::Sqrt, a) => lanes!(|a| a.sqrt()),
            Node::Unary(Unary::Abs, a) => lanes!(|a| a.abs()),
            Node::Unary(Unary::Exp, a) => lanes!(|a| math::exp(a)),
            Node::Unary(Unary::Ln, a) => lanes!(|a| math::ln(a)),
            Node::Unary(Unary::Tanh, a) => lanes!(|a| math::tanh(a)),
            Node::Unary(Unary::Sin, a) if moderate(&registers[a]) => {
                lanes!(|a| math::shifted_sin(a, 0.0))
            }
            Node::Unary(Unary::Cos, a) if moderate(&registers[a]) => {
                lanes!(|a| math::shifted_sin(a, 0.5))
            }
            Node::Unary(op, a) => lanes!(|a| rare_unary(op, a)),
            Node::Select(condition, yes, no) => {
                lanes!(|condition, yes, no| math::select(condition, yes, no))
            }
            Node::Constant(Number(value)) => registers[out] = Lanes([value; N]),
            Node::Grid(index) => {
                let (t, x, y) = (0, 1, 2);
                lanes!(|t, x, y| grids(index, t, x, y));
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
