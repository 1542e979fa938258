//! A speed and its current for all values of some parameters at once.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use geometry::frame::Frame;
use geometry::plane::Rect;

use super::Formula;
use super::enclosure::{Directed, Variation, ranges_toward};
use super::envelope::Envelope;
use super::graph::{Dependence, Graph, GridKind, Node, NodeId, Variable};
use super::interval::Interval;
use super::operators::Binary;
use super::program::Step;
use crate::medium::{Current, SampledField, Speed, together};

/// A box of parameters, times and places, in the user's units.
#[derive(Clone, Debug)]
pub struct Cell {
    pub parameters: Vec<Interval>,
    pub times: Interval,
    pub area: Rect,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Along {
    Time,
    Space,
    /// The one with this index.
    Parameter(usize),
}

/// Each parameter stands in the graph as a grid, after the true ones.
pub struct Family {
    nodes: Vec<Node>,
    /// The speed, and the components of any current.
    roots: Vec<NodeId>,
    grids: Vec<Arc<SampledField>>,
    /// In the order of [`Along`].
    directed: Vec<Directed>,
    /// Whether every part is a formula. A Rust type stands in the graph as a constant.
    pub has_bounds: bool,
}

impl Family {
    /// An index of `names` that has no name is a parameter that nothing uses.
    pub fn new(speed: &Speed, current: Option<&Current>, names: &[Option<&str>]) -> Self {
        let parts = || std::iter::once(speed).chain(current.iter().flat_map(|own| &own.0));
        let (formulas, grids) = together(parts().zip([1.0, 0.0, 0.0]));
        let parameter = GridKind {
            dependence: Dependence::default(),
            variable: Variable::T,
            jumps: Vec::new(),
            period: None,
            is_total: true,
            is_stepped: false,
        };
        let kinds = grids.iter().map(|grid| grid.kind()).chain(vec![parameter; names.len()]);
        let mut graph = Graph::with_grids(kinds.collect());
        let build = |formula: &Formula| {
            let opened = formula.mapped(|step| {
                let Step::Parameter(index, _) = step else { return step };
                let is_it =
                    |name: &Option<&str>| name.is_some_and(|name| formula.is_named(index, name));
                names.iter().position(is_it).map_or(step, |axis| Step::Grid(grids.len() + axis))
            });
            opened.build(Frame::IDENTITY, &mut graph)
        };
        let roots: Vec<NodeId> = formulas.iter().map(build).collect();
        let directed = |along: Along| {
            Directed::new(&graph, &roots, |node| match (node, along) {
                (Node::Grid(index), Along::Parameter(axis)) => index == grids.len() + axis,
                (Node::Grid(_) | Node::Variable(_), _) => {
                    let dependence = graph.dependence_of(node, |_| Dependence::default());
                    (along == Along::Time && dependence.on_time)
                        || (along == Along::Space && dependence.on_space)
                }
                _ => false,
            })
        };
        let all =
            [Along::Time, Along::Space].into_iter().chain((0..names.len()).map(Along::Parameter));
        let directed = all.map(directed).collect();
        let (nodes, roots) = graph.extract(&roots);
        let has_bounds = parts().all(|part| part.formula().is_some());
        Self { nodes, roots, grids, directed, has_bounds }
    }

    /// Whether parameters alone decide an `==` or `!=`, other than one of them against a number.
    /// Rounding would decide where that holds.
    pub fn has_unplaced_equality(&self) -> bool {
        // For each node: whether it reads a parameter, and whether anything else.
        let mut reads: Vec<[bool; 2]> = Vec::new();
        self.nodes.iter().any(|&node| {
            let is_parameter = matches!(node, Node::Grid(index) if index >= self.grids.len());
            let mut own =
                [is_parameter, !is_parameter && matches!(node, Node::Grid(_) | Node::Variable(_))];
            node.each_operand(|operand| own = [0, 1].map(|part| own[part] || reads[operand][part]));
            reads.push(own);
            let is_bare = |id: NodeId| match self.nodes[id] {
                Node::Affine(inner, scale, _) if scale.0 == 1.0 => self.nodes[inner],
                other => other,
            };
            let Node::Binary(Binary::Equal, a, b) = node else { return false };
            let is_placed = matches!(
                [a, b].map(is_bare),
                [Node::Grid(_), Node::Constant(_)] | [Node::Constant(_), Node::Grid(_)]
            );
            own == [true, false] && !is_placed
        })
    }

    /// Whether a sampled field has frames, at each of which it has a kink in time.
    pub fn has_series(&self) -> bool {
        let is_series =
            |index| self.grids.get(index).is_some_and(|grid: &Arc<SampledField>| grid.t.is_some());
        self.nodes.iter().any(|node| matches!(*node, Node::Grid(index) if is_series(index)))
    }

    /// Within any `step` along a direction, anywhere in `cell`.
    pub fn variation(&self, cell: &Cell, along: Along, step: f64) -> Variation {
        let ranges @ [t, x, y] = cell.ranges();
        let moves = |leaf: Node, range: Interval| {
            let Node::Grid(index) = leaf else { return Some(step) };
            let Some(grid) = self.grids.get(index) else { return Some(step) };
            let [across, up, later] = grid.axes();
            let spacing = match along {
                Along::Time => closest(later, t),
                _ => closest(across, x).min(closest(up, y)),
            };
            // It is straight between its samples, so one step in each cell sees all of it.
            (step <= 1.01 * spacing).then(|| range.width() * step / spacing / 4.0)
        };
        let index = match along {
            Along::Time => 0,
            Along::Space => 1,
            Along::Parameter(axis) => 2 + axis,
        };
        let grids = |index| (self.range(index, cell), false);
        let toward =
            |sector: Interval| self.directed[index].variation(sector.low, ranges, &grids, &moves);
        self.sectors().skip(1).map(toward).fold(toward(Interval::at(-PI)), Variation::or)
    }

    /// Over all headings at once, bounds would be far too loose.
    fn sectors(&self) -> impl Iterator<Item = Interval> {
        let count = if self.nodes.contains(&Node::Variable(Variable::Heading)) { 32 } else { 1 };
        let heading = move |sector: u32| TAU * f64::from(sector) / f64::from(count) - PI;
        (0..count).map(move |sector| Interval::new(heading(sector), heading(sector + 1)))
    }

    /// A medium in which no signal is faster than in any of `cell`, while it stays there. It holds for
    /// starts that are up to `delay` after its own, and for sensors of at least this `factor`.
    pub fn slowest(&self, cell: &Cell, delay: f64, factor: f64) -> (Speed, Option<Current>) {
        let grids = |index| (self.range(index, cell), false);
        let each = self
            .sectors()
            .map(|sector| ranges_toward(self.nodes.iter().copied(), sector, cell.ranges(), &grids));
        let ranges = each
            .reduce(|all, own| all.into_iter().zip(own).map(|(all, own)| all.hull(own)).collect())
            .unwrap_or_default();
        let mut graph = Graph::with_grids(self.grids.iter().map(|grid| grid.kind()).collect());
        let differs = |index| {
            self.grids
                .get(index)
                .is_none_or(|grid: &Arc<SampledField>| grid.t.is_some() && delay > 0.0)
        };
        let mut envelope =
            Envelope { graph: &mut graph, ranges: &ranges, delay, differs: &differs };
        let pairs = envelope.of(&self.nodes);
        // Whatever the current is within its bounds, a signal can spend some speed to make it the middle one.
        let mut speed = envelope.least_speed(self.roots[0], &self.nodes, &pairs);
        let mut middle = |&root: &NodeId| {
            let [low, high] = pairs[root];
            if low == high {
                return low;
            }
            let (sum, spread) = (graph.add(low, high), graph.subtract(low, high));
            let spent = graph.affine(spread, 0.5 / factor, 0.0);
            speed = graph.add(speed, spent);
            graph.affine(sum, 0.5, 0.0)
        };
        let current: Vec<NodeId> = self.roots[1..].iter().map(&mut middle).collect();
        let part = |root: NodeId| {
            let steps = graph.extract(&[root]).0.into_iter().map(Step::Node).collect();
            Speed::of(Formula { steps, parameters: Arc::default() }, self.grids.clone())
        };
        (part(speed), current.try_into().ok().map(|roots: [NodeId; 2]| Current(roots.map(part))))
    }

    fn range(&self, index: usize, cell: &Cell) -> Interval {
        match self.grids.get(index) {
            Some(grid) => grid.range(cell.ranges()),
            None => cell.parameters[index - self.grids.len()],
        }
    }
}

impl Cell {
    fn ranges(&self) -> [Interval; 3] {
        let [x, y] = self.area.ranges().map(|[low, high]| Interval::new(low, high));
        [self.times, x, y]
    }
}

/// The least distance between the `nodes` about `range`.
fn closest(nodes: &[f64], range: Interval) -> f64 {
    let first = nodes.partition_point(|&node| node <= range.low).saturating_sub(1);
    let cells = nodes[first..].windows(2).take_while(|cell| cell[0] < range.high);
    cells.map(|cell| cell[1] - cell[0]).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use geometry::plane::vec2;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::medium::Medium;

    #[test]
    fn the_slowest_medium_is_slower_than_each_of_its_box_and_closes_in_on_them() {
        let texts = [
            "2 + a*x*sin(t - y*a) + cos(3*t)/4",
            "if(abs(x - a) < 0.3, 1 + y^2, 3 - t*a) + (t > a)",
            "3 - sqrt(x + a) + max(a*y, t - 1)/(2 + a*x)",
            "2 + exp(-(x - a)^2 - (t - y)^2) - tanh(a - t)*abs(y + a)",
            "3 + if(x - a, y, 1)*min(a, x) + acos(a*x/2)",
        ];
        let rng = &mut ChaCha8Rng::seed_from_u64(5);
        let at =
            |speed: &Speed, t, point| Medium::new(speed, Frame::IDENTITY, 1.0).0.speed(t, point);
        for (text, width) in
            texts.iter().flat_map(|text| [1.0, 0.1, 1e-9].map(|width| (text, width)))
        {
            let formula = Formula::parse(text, &[("a", 0.0)]).unwrap();
            let family = Family::new(&formula.clone().into(), None, &[Some("a")]);
            for _ in 0..100 {
                let mut draw = || rng.random_range(0.0..1.0);
                let (low, t, point) =
                    (draw() - 0.7, draw(), vec2(2.0 * draw() - 1.0, draw() - 0.5));
                let cell = Cell {
                    parameters: vec![Interval::new(low, low + width)],
                    times: Interval::new(0.0, 2.0),
                    area: Rect::from_ranges([[-1.0, 1.0]; 2]),
                };
                let bound = at(&family.slowest(&cell, width, 1.0).0, t, point);
                let one = formula.with_parameter("a", low + width * draw()).into();
                let speed = at(&one, t + width * draw(), point);
                assert!(
                    bound.is_nan() || bound <= speed.max(0.0) + 1e-12,
                    "{text}: {bound} above {speed}"
                );
                let is_tight = (speed - bound).abs() < 1e-4 || speed.is_nan();
                assert!(
                    is_tight || width > 1e-6 || text.contains("if(x"),
                    "{text}: {bound} for {speed}"
                );
            }
        }
    }
}
