//! The operations of the formula language, and how each is built from the graph's few nodes.

use std::f64::consts::LOG10_E;

use super::enclosure::Enclosure;
use super::graph::{Graph, GridKind, Node, NodeId, Variable};
use super::interval::Interval;
use super::operators::{Binary, Unary};
use geometry::frame::Frame;

/// One step of a formula in postfix order.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(super) enum Step {
    Number(f64),
    /// Its index among those that the formula was parsed with, and its value.
    Parameter(usize, f64),
    Variable(Variable),
    Grid(usize),
    Apply(Operation),
    /// In a formula that was made from a graph, every step is one, and its operands are earlier steps.
    #[serde(skip)]
    Node(Node),
    /// A grid within a `slope`: its linear reading, and the derivatives of that in x and y.
    Relief([usize; 3]),
}

impl Step {
    pub fn reads_heading(&self) -> bool {
        matches!(self, Self::Variable(Variable::Heading) | Self::Apply(Operation::Slope))
    }
}

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(super) enum Operation {
    Function(Unary),
    Negate,
    Log10,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Hypot,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    If,
    Slope,
}

pub(super) const FUNCTIONS: &[(&str, Operation)] = &[
    ("sqrt", Operation::Function(Unary::Sqrt)),
    ("exp", Operation::Function(Unary::Exp)),
    ("ln", Operation::Function(Unary::Ln)),
    ("log", Operation::Function(Unary::Ln)),
    ("log10", Operation::Log10),
    ("sin", Operation::Function(Unary::Sin)),
    ("cos", Operation::Function(Unary::Cos)),
    ("tan", Operation::Function(Unary::Tan)),
    ("asin", Operation::Function(Unary::Asin)),
    ("acos", Operation::Function(Unary::Acos)),
    ("atan", Operation::Function(Unary::Atan)),
    ("atan2", Operation::Atan2),
    ("sinh", Operation::Function(Unary::Sinh)),
    ("cosh", Operation::Function(Unary::Cosh)),
    ("tanh", Operation::Function(Unary::Tanh)),
    ("abs", Operation::Function(Unary::Abs)),
    ("min", Operation::Min),
    ("max", Operation::Max),
    ("hypot", Operation::Hypot),
    ("if", Operation::If),
    ("slope", Operation::Slope),
];

impl Operation {
    pub fn arity(self) -> usize {
        match self {
            Self::Function(_) | Self::Negate | Self::Log10 | Self::Slope => 1,
            Self::If => 3,
            _ => 2,
        }
    }

    fn build(self, arguments: &[NodeId], frame: Frame, graph: &mut Graph) -> NodeId {
        let (a, b) = (arguments[0], arguments[arguments.len() - 1]);
        match self {
            Self::Function(function) => graph.unary(function, a),
            Self::Negate => graph.affine(a, -1.0, 0.0),
            Self::Log10 => match graph.value_of(a) {
                Some(value) => graph.constant(value.log10()),
                None => {
                    let ln = graph.unary(Unary::Ln, a);
                    graph.affine(ln, LOG10_E, 0.0)
                }
            },
            Self::Add => graph.add(a, b),
            Self::Subtract => graph.subtract(a, b),
            Self::Multiply => graph.multiply(a, b),
            Self::Divide => graph.divide(a, b),
            Self::Power => graph.power(a, b),
            Self::Atan2 => graph.binary(Binary::Atan2, a, b),
            Self::Hypot => {
                let sum = graph.sum_of_squares(a, b);
                graph.unary(Unary::Sqrt, sum)
            }
            Self::Min => graph.binary(Binary::Min, a, b),
            Self::Max => graph.binary(Binary::Max, a, b),
            Self::Less => graph.binary(Binary::Less, a, b),
            Self::AtMost => graph.binary(Binary::AtMost, a, b),
            Self::Greater => graph.binary(Binary::Less, b, a),
            Self::AtLeast => graph.binary(Binary::AtMost, b, a),
            Self::Equal => graph.binary(Binary::Equal, a, b),
            Self::Unequal => {
                let equal = graph.binary(Binary::Equal, a, b);
                graph.affine(equal, -1.0, 1.0)
            }
            Self::If => graph.select(a, arguments[1], b),
            Self::Slope => {
                let [_, east, north] = graph.with_heading(a);
                let [by_x, by_y] =
                    [(Variable::X, east), (Variable::Y, north)].map(|(axis, share)| {
                        let rate = graph.derivative(a, axis);
                        graph.multiply(rate, share)
                    });
                let rise = graph.add(by_x, by_y);
                graph.affine(rise, 1.0 / frame.scale, 0.0)
            }
        }
    }

    /// The arguments that `result` no longer reads, as in `0*c`, though it has no value where they have none.
    fn dropped<'a>(self, arguments: &'a [NodeId], result: NodeId, graph: &Graph) -> &'a [NodeId] {
        match self {
            Self::If if arguments[1] == arguments[2] => &arguments[..1],
            Self::If => &[],
            // A grid's derivatives have no value where it has none.
            Self::Slope if graph.value_of(result).is_none() && !graph.grid_slopes.is_empty() => &[],
            Self::Slope => arguments,
            _ if graph.value_of(result).is_some() => arguments,
            _ => &[],
        }
    }
}

/// `node`, but undefined wherever `other` is.
fn walled(node: NodeId, other: NodeId, graph: &mut Graph) -> NodeId {
    let any = |index: usize| {
        (Interval { undefined: !graph.grids[index].is_total, ..Interval::ANY }, false)
    };
    if graph.value_of(other).is_some() || !Enclosure::range_anywhere(graph, other, &any).undefined {
        return node;
    }
    let infinity = graph.constant(f64::INFINITY);
    let one = graph.binary(Binary::AtMost, other, infinity);
    let zero = graph.affine(one, 1.0, -1.0);
    graph.add(node, zero)
}

/// Adds a parsed formula to `graph`, whose variables are those of `frame`.
pub(super) fn build(steps: &[Step], frame: Frame, graph: &mut Graph) -> NodeId {
    let mut stack: Vec<NodeId> = Vec::new();
    for &step in steps {
        let node = match step {
            Step::Number(value) | Step::Parameter(_, value) => graph.constant(value),
            Step::Grid(index) => grid(index, frame, graph),
            Step::Relief([index, by_x, by_y]) => {
                for (axis, slope) in [(Variable::X, by_x), (Variable::Y, by_y)] {
                    let slope = graph.grid(slope);
                    let local = graph.affine(slope, frame.scale, 0.0);
                    graph.grid_slopes.insert((index, axis), local);
                }
                grid(index, frame, graph)
            }
            Step::Variable(variable) | Step::Node(Node::Variable(variable)) => {
                in_user_units(variable, frame, graph)
            }
            Step::Node(node) => graph.rebuilt(node.map_operands(|operand| stack[operand])),
            Step::Apply(operation) => {
                let first = stack.len() - operation.arity();
                let node = operation.build(&stack[first..], frame, graph);
                let node = operation
                    .dropped(&stack[first..], node, graph)
                    .iter()
                    .fold(node, |node, &other| walled(node, other, graph));
                stack.truncate(first);
                node
            }
        };
        stack.push(node);
    }
    stack[stack.len() - 1]
}

fn in_user_units(variable: Variable, frame: Frame, graph: &mut Graph) -> NodeId {
    let local = graph.variable(variable);
    match variable {
        Variable::T => graph.affine(local, frame.time_sign(), frame.t0),
        Variable::X => graph.affine(local, frame.scale, frame.origin.x),
        Variable::Y => graph.affine(local, frame.scale, frame.origin.y),
        Variable::Heading => local,
    }
}

/// A grid's jumps are comparisons, so that the engines find them as they do any other.
fn grid(index: usize, frame: Frame, graph: &mut Graph) -> NodeId {
    let (GridKind { variable, jumps, .. }, samples) =
        (graph.grids[index].clone(), graph.grid(index));
    jumps.into_iter().fold(samples, |sum, (place, height)| {
        let (place, variable) = (graph.constant(place), in_user_units(variable, frame, graph));
        let is_past = graph.binary(Binary::AtMost, place, variable);
        let step = graph.affine(is_past, height, 0.0);
        graph.add(sum, step)
    })
}
