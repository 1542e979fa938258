//! Expressions as a graph that folds constants, shares subexpressions and differentiates.

use rustc_hash::FxHashMap;

use super::math;
use super::operators::{Binary, Unary};

/// A node's place in its graph. Operands always come before the nodes that use them.
pub(crate) type NodeId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub(crate) enum Variable {
    T,
    X,
    Y,
    /// The direction of the signal's own motion, which no frame changes.
    Heading,
}

/// A number that compares by its bits, so that nodes can be hashed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Number(pub f64);

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Number {}

impl std::hash::Hash for Number {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(Number),
    Variable(Variable),
    Grid(usize),
    /// Operand · scale + offset.
    Affine(NodeId, Number, Number),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// The second operand where the first is not zero, else the third.
    Select(NodeId, NodeId, NodeId),
}

impl Node {
    pub fn map_operands(self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Grid(_) => self,
            Self::Affine(a, scale, offset) => Self::Affine(map(a), scale, offset),
            Self::Unary(op, a) => Self::Unary(op, map(a)),
            Self::Binary(op, a, b) => Self::Binary(op, map(a), map(b)),
            Self::Select(a, b, c) => Self::Select(map(a), map(b), map(c)),
        }
    }

    pub fn each_operand(self, mut visit: impl FnMut(NodeId)) {
        self.map_operands(|operand| {
            visit(operand);
            operand
        });
    }
}

/// Which variables a node's value can change with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dependence {
    pub on_space: bool,
    pub on_time: bool,
    pub on_heading: bool,
}

impl Dependence {
    /// Whether it is more than a function of time.
    pub fn on_path(self) -> bool {
        self.on_space || self.on_heading
    }
}

/// What a formula must know of a sampled field.
#[derive(Clone)]
pub(crate) struct GridKind {
    pub dependence: Dependence,
    /// The steps to be added to its samples: where along `variable` each is, and how high.
    pub variable: Variable,
    pub jumps: Vec<(f64, f64)>,
    /// A whole turn, if its values are angles.
    pub period: Option<f64>,
    /// Whether it has a value at every place and time.
    pub is_total: bool,
    /// Whether it jumps between its cells, as pixels and derivatives do.
    pub is_stepped: bool,
}

#[derive(Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    dependences: Vec<Dependence>,
    known: FxHashMap<Node, NodeId>,
    pub(super) grids: Vec<GridKind>,
    /// The derivatives of those grids that have any.
    pub(super) grid_slopes: FxHashMap<(usize, Variable), NodeId>,
}

impl Graph {
    /// A graph for formulas that read grids.
    pub(crate) fn with_grids(grids: Vec<GridKind>) -> Self {
        /// Room for a formula of one line and its gradient.
        const USUAL: usize = 56;
        let (nodes, dependences) = (Vec::with_capacity(USUAL), Vec::with_capacity(USUAL));
        let known = FxHashMap::with_capacity_and_hasher(USUAL, Default::default());
        Self { nodes, dependences, known, grids, grid_slopes: FxHashMap::default() }
    }

    pub(super) fn intern(&mut self, node: Node) -> NodeId {
        let dependence = self.dependence_of(node, |operand| self.dependences[operand]);
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.dependences.push(dependence);
            self.nodes.len() - 1
        })
    }

    /// The same, folded and simplified.
    pub(super) fn rebuilt(&mut self, node: Node) -> NodeId {
        match node {
            Node::Constant(_) | Node::Variable(_) | Node::Grid(_) => self.intern(node),
            Node::Affine(a, Number(scale), Number(offset)) => self.affine(a, scale, offset),
            Node::Unary(op, a) => self.unary(op, a),
            Node::Binary(Binary::Add, a, b) => self.add(a, b),
            Node::Binary(Binary::Multiply, a, b) => self.multiply(a, b),
            Node::Binary(op, a, b) => self.binary(op, a, b),
            Node::Select(condition, yes, no) => self.select(condition, yes, no),
        }
    }

    pub(super) fn node(&self, id: NodeId) -> Node {
        self.nodes[id]
    }

    pub(crate) fn dependence(&self, id: NodeId) -> Dependence {
        self.dependences[id]
    }

    /// The dependence of `node`, given that of each operand.
    pub(super) fn dependence_of(
        &self,
        node: Node,
        of: impl Fn(NodeId) -> Dependence,
    ) -> Dependence {
        let mut own = match node {
            Node::Variable(variable) => Dependence {
                on_space: matches!(variable, Variable::X | Variable::Y),
                on_time: variable == Variable::T,
                on_heading: variable == Variable::Heading,
            },
            Node::Grid(index) => self.grids[index].dependence,
            _ => Dependence::default(),
        };
        node.each_operand(|operand| {
            own.on_space |= of(operand).on_space;
            own.on_time |= of(operand).on_time;
            own.on_heading |= of(operand).on_heading;
        });
        own
    }

    /// The speed at `root`, and the x and y of the unit vector of its heading.
    pub(crate) fn with_heading(&mut self, root: NodeId) -> [NodeId; 3] {
        let heading = self.variable(Variable::Heading);
        [root, self.unary(Unary::Cos, heading), self.unary(Unary::Sin, heading)]
    }

    /// Whether `root` has a comparison that the heading decides.
    pub(crate) fn jumps_with_heading(&self, root: NodeId) -> bool {
        let compares = |id: NodeId| matches!(self.nodes[id], Node::Binary(op, ..) if op.compares());
        let needed = self.needed_by(&[root]);
        (0..=root).any(|id| needed[id] && compares(id) && self.dependences[id].on_heading)
    }

    /// The nodes that `roots` need, renumbered in order, and the roots' new numbers.
    pub(super) fn extract(&self, roots: &[NodeId]) -> (Vec<Node>, Vec<NodeId>) {
        let needed = self.needed_by(roots);
        let mut renumbered = vec![0; self.nodes.len()];
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for id in (0..self.nodes.len()).filter(|&id| needed[id]) {
            renumbered[id] = nodes.len();
            nodes.push(self.nodes[id].map_operands(|operand| renumbered[operand]));
        }
        (nodes, roots.iter().map(|&root| renumbered[root]).collect())
    }

    pub(super) fn needed_by(&self, roots: &[NodeId]) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        for &root in roots {
            needed[root] = true;
        }
        for id in (0..self.nodes.len()).rev() {
            if needed[id] {
                self.nodes[id].each_operand(|operand| needed[operand] = true);
            }
        }
        needed
    }

    pub(super) fn value_of(&self, id: NodeId) -> Option<f64> {
        match self.nodes[id] {
            Node::Constant(Number(value)) => Some(value),
            _ => None,
        }
    }

    pub(super) fn constant(&mut self, value: f64) -> NodeId {
        self.intern(Node::Constant(Number(value)))
    }

    pub(super) fn variable(&mut self, variable: Variable) -> NodeId {
        self.intern(Node::Variable(variable))
    }

    pub(super) fn grid(&mut self, index: usize) -> NodeId {
        self.intern(Node::Grid(index))
    }

    pub fn affine(&mut self, a: NodeId, scale: f64, offset: f64) -> NodeId {
        match self.nodes[a] {
            Node::Constant(Number(value)) => self.constant(value * scale + offset),
            _ if scale == 0.0 => self.constant(offset),
            Node::Affine(inner, Number(first), Number(shift)) if scale.is_finite() => {
                self.affine(inner, first * scale, shift * scale + offset)
            }
            _ if scale == 1.0 && offset == 0.0 => a,
            _ => self.intern(Node::Affine(a, Number(scale), Number(offset + 0.0))),
        }
    }

    /// `id` as a node times a constant.
    pub(super) fn factored(&self, id: NodeId) -> (NodeId, f64) {
        match self.nodes[id] {
            Node::Affine(inner, Number(scale), Number(0.0)) => (inner, scale),
            _ => (id, 1.0),
        }
    }

    /// `id` as a node, a scale and an offset.
    pub(super) fn as_line(&self, id: NodeId) -> (NodeId, f64, f64) {
        match self.nodes[id] {
            Node::Affine(base, scale, offset) => (base, scale.0, offset.0),
            _ => (id, 1.0, 0.0),
        }
    }

    pub(super) fn unary(&mut self, op: Unary, a: NodeId) -> NodeId {
        match (op, self.nodes[a]) {
            (_, Node::Constant(Number(value))) => self.constant(math::exact_unary(op, value)),
            // A phase from a clock that reads 1e9 would drown the digits of the time since t0.
            (Unary::Sin | Unary::Cos, Node::Affine(inner, Number(scale), Number(phase)))
                if phase.abs() > 100.0 =>
            {
                let angle = self.affine(inner, scale, phase.sin().atan2(phase.cos()));
                self.unary(op, angle)
            }
            // A squared distance is smooth, though the distance is not.
            (Unary::Square, Node::Unary(Unary::Abs, inner)) => self.unary(op, inner),
            (Unary::Square, Node::Unary(Unary::Sqrt, inner)) if self.is_sum_of_squares(inner) => {
                inner
            }
            (Unary::Sqrt, Node::Unary(Unary::Square, inner)) => self.unary(Unary::Abs, inner),
            _ => self.intern(Node::Unary(op, a)),
        }
    }

    fn is_sum_of_squares(&self, id: NodeId) -> bool {
        let square = |id: NodeId| matches!(self.nodes[id], Node::Unary(Unary::Square, _));
        matches!(self.nodes[id], Node::Binary(Binary::Add, a, b) if square(a) && square(b))
    }

    pub(super) fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        match (self.value_of(a), self.value_of(b)) {
            (Some(a), Some(b)) => self.constant(math::binary(op, a, b)),
            // Folded into one constant, a large shift of the clock or the map costs no digits.
            (None, Some(level)) | (Some(level), None) if op.compares() && level.is_normal() => {
                let [a, b] = [a, b].map(|side| self.affine(side, 1.0, -level));
                self.binary(op, a, b)
            }
            _ => (self.by_difference(op, a, b))
                .unwrap_or_else(|| self.intern(Node::Binary(op, a, b))),
        }
    }

    /// Bounds cannot tell which of two things is the greater if they rise nearly alike. Where both
    /// are affine in one node, their difference can decide.
    fn by_difference(&mut self, op: Binary, a: NodeId, b: NodeId) -> Option<NodeId> {
        let ((base, a_scale, a_offset), (other, b_scale, b_offset)) =
            (self.as_line(a), self.as_line(b));
        let (scale, offset) = (a_scale - b_scale, a_offset - b_offset);
        let chooses = matches!(op, Binary::Min | Binary::Max);
        let rise_alike = base == other && a_scale * b_scale > 0.0 && (scale + offset).is_finite();
        if !(rise_alike && (chooses || op.compares())) {
            return None;
        }
        // Added to the gentler of the two, the difference rises with it, so no bound gets wider.
        let (gentler, sign) =
            if chooses && a_scale.abs() < b_scale.abs() { (a, -1.0) } else { (b, 1.0) };
        let (lead, zero) = (self.affine(base, sign * scale, sign * offset), self.constant(0.0));
        let decided = self.binary(op, lead, zero);
        Some(if chooses { self.add(gentler, decided) } else { decided })
    }

    pub(super) fn select(&mut self, condition: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        match self.value_of(condition) {
            Some(value) if value.is_nan() => condition,
            Some(0.0) => no,
            Some(_) => yes,
            None if yes == no => yes,
            None => self.intern(Node::Select(condition, yes, no)),
        }
    }

    pub(super) fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (self.value_of(a), self.value_of(b)) {
            (_, Some(offset)) => self.affine(a, 1.0, offset),
            (Some(offset), _) => self.affine(b, 1.0, offset),
            _ => self.binary(Binary::Add, a.min(b), a.max(b)),
        }
    }

    pub(super) fn subtract(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let negated = self.affine(b, -1.0, 0.0);
        self.add(a, negated)
    }

    pub(super) fn multiply(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (self.value_of(a), self.value_of(b)) {
            (_, Some(scale)) => self.affine(a, scale, 0.0),
            (Some(scale), _) => self.affine(b, scale, 0.0),
            _ if a == b => self.unary(Unary::Square, a),
            _ => {
                // Constant factors move outward, where they merge.
                let ((a, first), (b, second)) = (self.factored(a), self.factored(b));
                let product = if a == b {
                    self.unary(Unary::Square, a)
                } else {
                    self.binary(Binary::Multiply, a.min(b), a.max(b))
                };
                self.affine(product, first * second, 0.0)
            }
        }
    }

    pub(super) fn divide(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if let (Some(a), Some(b)) = (self.value_of(a), self.value_of(b)) {
            return self.constant(a / b);
        }
        // A logistic step eᵘ/(k·eᵘ + c) would overflow to ∞/∞, and its bounds are loose.
        if let ((growth, scale), Node::Affine(same, k, c)) = (self.factored(a), self.nodes[b])
            && let Node::Unary(Unary::Exp, rate) = self.nodes[growth]
            && same == growth
        {
            let negated = self.affine(rate, -1.0, 0.0);
            let decay = self.unary(Unary::Exp, negated);
            let (scale, denominator) = (self.constant(scale), self.affine(decay, c.0, k.0));
            return self.divide(scale, denominator);
        }
        let reciprocal = self.unary(Unary::Reciprocal, b);
        self.multiply(a, reciprocal)
    }

    pub(super) fn sum_of_squares(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (a, b) = (self.unary(Unary::Square, a), self.unary(Unary::Square, b));
        self.add(a, b)
    }

    pub(super) fn power(&mut self, base: NodeId, exponent: NodeId) -> NodeId {
        /// Whole powers up to this are products, which also allow a negative base.
        const MAX_WHOLE: f64 = 1e9;
        match (self.value_of(base), self.value_of(exponent)) {
            (Some(base), Some(exponent)) => self.constant(base.powf(exponent)),
            (_, Some(0.0)) => self.constant(1.0),
            (_, Some(1.0)) => base,
            (_, Some(0.5)) => self.unary(Unary::Sqrt, base),
            (_, Some(power)) if power < 0.0 => {
                let positive = self.constant(-power);
                let denominator = self.power(base, positive);
                self.unary(Unary::Reciprocal, denominator)
            }
            (_, Some(power)) if power.fract() == 0.0 && power <= MAX_WHOLE => {
                let half = self.constant((power / 2.0).floor());
                let square = self.unary(Unary::Square, base);
                let even = self.power(square, half);
                if power % 2.0 == 0.0 { even } else { self.multiply(even, base) }
            }
            _ => {
                let ln = self.unary(Unary::Ln, base);
                let product = self.multiply(ln, exponent);
                self.unary(Unary::Exp, product)
            }
        }
    }

    /// ∂`root`/∂`variable`. Grids count as constant, other than within a `slope`.
    pub(crate) fn derivative(&mut self, root: NodeId, variable: Variable) -> NodeId {
        let needed = self.needed_by(&[root]);
        let zero = self.constant(0.0);
        let mut slopes = vec![zero; root + 1];
        for id in (0..=root).filter(|&id| needed[id]) {
            slopes[id] = match self.nodes[id] {
                Node::Variable(own) if own == variable => self.constant(1.0),
                Node::Grid(index) => *self.grid_slopes.get(&(index, variable)).unwrap_or(&zero),
                Node::Constant(_) | Node::Variable(_) => zero,
                Node::Affine(a, ..) | Node::Unary(_, a) if slopes[a] == zero => zero,
                Node::Binary(_, a, b) if slopes[a] == zero && slopes[b] == zero => zero,
                Node::Affine(a, Number(scale), _) => self.affine(slopes[a], scale, 0.0),
                Node::Unary(op, a) => {
                    let outer = self.unary_slope(op, a, id);
                    self.multiply(outer, slopes[a])
                }
                Node::Binary(op, a, b) => self.binary_slope(op, [a, b], [slopes[a], slopes[b]]),
                Node::Select(condition, yes, no) => self.select(condition, slopes[yes], slopes[no]),
            };
        }
        slopes[root]
    }

    /// The derivative of `op` at `a`, where it has the value `value`.
    fn unary_slope(&mut self, op: Unary, a: NodeId, value: NodeId) -> NodeId {
        let mut scaled = |op: Unary, of: NodeId, scale: f64, offset: f64| {
            let inner = self.unary(op, of);
            self.affine(inner, scale, offset)
        };
        match op {
            Unary::Exp => value,
            Unary::Reciprocal => scaled(Unary::Square, value, -1.0, 0.0),
            Unary::Sqrt => scaled(Unary::Reciprocal, value, 0.5, 0.0),
            Unary::Ln => scaled(Unary::Reciprocal, a, 1.0, 0.0),
            Unary::Sin => scaled(Unary::Cos, a, 1.0, 0.0),
            Unary::Cos => scaled(Unary::Sin, a, -1.0, 0.0),
            Unary::Tan => scaled(Unary::Square, value, 1.0, 1.0),
            Unary::Sinh => scaled(Unary::Cosh, a, 1.0, 0.0),
            Unary::Cosh => scaled(Unary::Sinh, a, 1.0, 0.0),
            Unary::Tanh => scaled(Unary::Square, value, -1.0, 1.0),
            Unary::Atan => {
                let denominator = scaled(Unary::Square, a, 1.0, 1.0);
                self.unary(Unary::Reciprocal, denominator)
            }
            Unary::Asin | Unary::Acos => {
                let radicand = scaled(Unary::Square, a, -1.0, 1.0);
                let (root, sign) = (
                    self.unary(Unary::Sqrt, radicand),
                    self.constant(if op == Unary::Asin { 1.0 } else { -1.0 }),
                );
                self.divide(sign, root)
            }
            Unary::Square => self.affine(a, 2.0, 0.0),
            Unary::Abs => {
                let zero = self.constant(0.0);
                let negative = self.binary(Binary::Less, a, zero);
                self.affine(negative, -2.0, 1.0)
            }
        }
    }

    fn binary_slope(&mut self, op: Binary, [a, b]: [NodeId; 2], [da, db]: [NodeId; 2]) -> NodeId {
        match op {
            Binary::Add => self.add(da, db),
            Binary::Multiply => {
                let (first, second) = (self.multiply(da, b), self.multiply(a, db));
                self.add(first, second)
            }
            Binary::Atan2 => {
                let (first, second) = (self.multiply(da, b), self.multiply(a, db));
                let (numerator, denominator) =
                    (self.subtract(first, second), self.sum_of_squares(a, b));
                self.divide(numerator, denominator)
            }
            Binary::Min | Binary::Max => {
                let a_is_less = self.binary(Binary::Less, a, b);
                if op == Binary::Min {
                    self.select(a_is_less, da, db)
                } else {
                    self.select(a_is_less, db, da)
                }
            }
            Binary::Less | Binary::AtMost | Binary::Equal => self.constant(0.0),
        }
    }
}
