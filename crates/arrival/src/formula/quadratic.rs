//! Completes the squares in a formula, for the sake of its bounds.
//!
//! Intervals bound (x − a)² exactly, but x² − 2ax + a² far too widely, since they take each x for
//! another variable. So a quadratic in which a variable recurs is restated as a sum of squares.

use nalgebra::Matrix4;

use super::graph::{Graph, Node, NodeId, Number, Variable};
use super::operators::{Binary, Unary};

/// A coefficient that has shrunk to this fraction of its terms is their rounding.
const CANCELLED: f64 = 1e-13;
/// The place of the constant, after t, x and y.
const ONE: usize = 3;

/// vᵀ `matrix` v, for v = (t, x, y, 1).
#[derive(Clone, Copy)]
struct Quadratic {
    matrix: Matrix4<f64>,
    /// A bit for each variable that it was built from.
    variables: u8,
    /// Whether a variable occurs in two of its terms or factors.
    recurs: bool,
    /// Whether it is written as a constant plus squares, whose sign is then beyond doubt.
    is_squares: bool,
}

impl Quadratic {
    fn term(index: usize, coefficient: f64) -> Self {
        let mut matrix = Matrix4::zeros();
        matrix[(index, ONE)] += coefficient / 2.0;
        matrix[(ONE, index)] += coefficient / 2.0;
        Self { matrix, variables: (1 << index) & 0b111, recurs: false, is_squares: false }
    }

    fn joined(self, other: Self, matrix: Matrix4<f64>) -> Self {
        let recurs = self.recurs || other.recurs || self.variables & other.variables != 0;
        Self { matrix, variables: self.variables | other.variables, recurs, is_squares: false }
    }

    fn times(self, other: Self) -> Option<Self> {
        let linear = |form: Self| {
            let mut coefficients = form.matrix.column(ONE) * 2.0;
            coefficients[ONE] /= 2.0;
            (form.matrix.fixed_view::<3, 3>(0, 0).amax() == 0.0).then_some(coefficients)
        };
        let product = linear(self)? * linear(other)?.transpose();
        Some(self.joined(other, (product + product.transpose()) / 2.0))
    }

    fn of(node: Node, known: &[Option<Self>]) -> Option<Self> {
        match node {
            Node::Variable(Variable::Heading) => None,
            Node::Variable(variable) => Some(Self::term(variable as usize, 1.0)),
            Node::Affine(a, Number(scale), Number(offset)) => known[a].map(|form| Self {
                matrix: form.matrix * scale + Self::term(ONE, offset).matrix,
                ..form
            }),
            Node::Unary(Unary::Square, a) => {
                let base = known[a]?;
                Some(Self { recurs: base.recurs, is_squares: true, ..base.times(base)? })
            }
            Node::Binary(Binary::Multiply, a, b) => known[a]?.times(known[b]?),
            Node::Binary(Binary::Add, a, b) => {
                let (a, b) = (known[a]?, known[b]?);
                let expanded = |form: Self| form.recurs && !form.is_squares;
                let is_squares = a.is_squares && b.is_squares && !expanded(a) && !expanded(b);
                Some(Self { is_squares, ..a.joined(b, a.matrix + b.matrix) })
            }
            _ => None,
        }
    }
}

impl Graph {
    /// `roots`, equal but for rounding, with their quadratics as sums of squares.
    pub(crate) fn with_squares_completed<const N: usize>(
        &mut self,
        roots: [NodeId; N],
    ) -> [NodeId; N] {
        let needed = self.needed_by(&roots);
        let mut forms: Vec<Option<Quadratic>> = Vec::with_capacity(needed.len());
        let mut restated: Vec<NodeId> = (0..needed.len()).collect();
        for (id, needed) in needed.into_iter().enumerate() {
            let node = self.node(id);
            forms.push(needed.then(|| Quadratic::of(node, &forms)).flatten());
            let expanded = forms[id].filter(|form| form.recurs && !form.is_squares);
            if let Some(squares) = expanded.and_then(|form| self.sum_for(form.matrix)) {
                restated[id] = squares;
            } else if needed
                && let changed = node.map_operands(|operand| restated[operand])
                && changed != node
            {
                restated[id] = self.intern(changed);
            }
        }
        roots.map(|root| restated[root])
    }

    /// By symmetric elimination with pivoting. `None` if a product of two variables is left.
    fn sum_for(&mut self, mut matrix: Matrix4<f64>) -> Option<NodeId> {
        let mut sum = self.constant(0.0);
        for _ in 0..ONE {
            let pivot = matrix.diagonal().xyz().iamax();
            let weight = matrix[(pivot, pivot)];
            if weight == 0.0 {
                break;
            }
            let row = matrix.column(pivot) / weight;
            let base = self.linear(row.into());
            let square = self.unary(Unary::Square, base);
            let term = self.affine(square, weight, 0.0);
            sum = self.add(sum, term);
            matrix = matrix.zip_map(&(row * row.transpose() * weight), |had, taken| {
                if (had - taken).abs() <= CANCELLED * had.abs() { 0.0 } else { had - taken }
            });
        }
        let mut rest: [f64; 4] = (matrix.column(ONE) * 2.0).into();
        rest[ONE] /= 2.0;
        let rest = self.linear(rest);
        (matrix.fixed_view::<3, 3>(0, 0).amax() == 0.0 && matrix.sum().is_finite())
            .then(|| self.add(sum, rest))
    }

    fn linear(&mut self, coefficients: [f64; 4]) -> NodeId {
        let mut sum = self.constant(coefficients[ONE]);
        for variable in [Variable::T, Variable::X, Variable::Y] {
            let node = self.variable(variable);
            let term = self.affine(node, coefficients[variable as usize], 0.0);
            sum = self.add(sum, term);
        }
        sum
    }
}
