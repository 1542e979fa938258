//! How a formula changes along one direction, while the rest of a box is merely ranged over.

use super::{Bound, Enclosure, GridBounds, NEGLIGIBLE_SWITCH, Switches};
use crate::formula::continuation::{Continuation, HEIGHT};
use crate::formula::graph::{Graph, Node, NodeId, Variable};
use crate::formula::interval::Interval;
use crate::formula::operators::{Binary, Unary};

/// A step is resolved only if this many of them are, so that each feature gets several samples.
const DENSITY: f64 = 3.0;
/// However faint, a wave is not resolved if its phase moves by more than this in a step.
const MAX_PHASE: f64 = 1.05;

/// What a speed and its current can do within one step along a direction.
#[derive(Clone, Copy, Debug)]
pub struct Variation {
    /// The lower bound on the speed.
    pub least: f64,
    /// About the greatest change, as a share of the speed.
    pub change: f64,
    /// Apart from its switches, nothing can hide between samples that are a step apart.
    pub resolved: bool,
    /// It may jump, or have a kink that is everywhere at once.
    pub breaks: bool,
    /// It may have a kink that moves through space or time.
    pub kinks: bool,
}

impl Variation {
    /// What either can do.
    pub(in crate::formula) fn or(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            change: self.change.max(other.change),
            resolved: self.resolved && other.resolved,
            breaks: self.breaks || other.breaks,
            kinks: self.kinks || other.kinks,
        }
    }
}

/// How far a variable or a grid moves in one step. `None` if it has detail that is finer than that.
type Moves<'a> = &'a dyn Fn(Node, Interval) -> Option<f64>;

/// An [`Enclosure`] whose only switches are those that a direction crosses.
#[derive(Debug)]
pub(in crate::formula) struct Directed {
    enclosure: Enclosure,
    depends: Vec<bool>,
}

impl Directed {
    /// `roots` are a speed and any components of its current. The direction moves the leaves that `is_moved`.
    pub fn new(graph: &Graph, roots: &[NodeId], is_moved: impl Fn(Node) -> bool) -> Self {
        let mut enclosure = Enclosure::of_roots(graph, &[&roots[..1], roots].concat());
        let (mut depends, mut dependences) = (Vec::<bool>::new(), Vec::new());
        for (node, own) in &mut enclosure.nodes {
            let dependence = graph.dependence_of(*node, |operand| dependences[operand]);
            let mut is_reached = is_moved(*node);
            node.each_operand(|operand| is_reached |= depends[operand]);
            let is_crossed = match *node {
                Node::Select(condition, ..) => depends[condition],
                _ => is_reached,
            };
            let is_kink = (dependence.on_space || dependence.on_time)
                && matches!(
                    node,
                    Node::Unary(Unary::Abs, _) | Node::Binary(Binary::Min | Binary::Max, ..)
                );
            *own = Switches {
                moving: is_crossed && !is_kink,
                in_time: is_crossed && is_kink,
                ..Switches::default()
            };
            depends.push(is_reached);
            dependences.push(dependence);
        }
        Self { enclosure, depends }
    }

    /// For a signal with this `heading`.
    pub fn variation(
        &self,
        heading: f64,
        ranges: [Interval; 3],
        grids: GridBounds,
        moves: Moves,
    ) -> Variation {
        let Enclosure { nodes, value, current, .. } = &self.enclosure;
        let mut bounds = vec![Bound::nothing(); nodes.len()];
        self.enclosure.bound_nodes(ranges, grids, &mut bounds, |id, found, bound| {
            let opaque = Continuation::SINGULAR.capped(bound.range);
            match nodes[id].0 {
                Node::Variable(Variable::Heading) => {
                    *bound = Bound::smooth(Interval::at(heading), Continuation::default());
                }
                _ if !self.depends[id] || bound.range.is_empty() => {
                    bound.continuation = Continuation::default();
                }
                leaf @ (Node::Variable(_) | Node::Grid(_)) => {
                    let linear = |by| Continuation::linear(Interval::new(0.0, DENSITY * by));
                    bound.continuation = moves(leaf, bound.range).map_or(opaque, linear);
                }
                Node::Unary(Unary::Sin | Unary::Cos, phase)
                    if found[phase].continuation.lift > HEIGHT * DENSITY * MAX_PHASE =>
                {
                    bound.continuation = opaque;
                }
                _ => {}
            }
        });
        let speed = bounds[*value].range;
        let least = speed.least_speed();
        let size = if least > 0.0 { least.sqrt() * speed.high.sqrt() } else { speed.high / 2.0 };
        let mut variation =
            Variation { least, change: 0.0, resolved: true, breaks: false, kinks: false };
        for part in std::iter::once(value).chain(current.iter().flatten()) {
            let Bound { range, continuation, switches, sensitivity } = bounds[*part];
            let is_dead = sensitivity < NEGLIGIBLE_SWITCH * least;
            variation.breaks |= switches.moving && !is_dead;
            variation.kinks |= switches.in_time && !is_dead;
            if continuation.lift != 0.0 && speed.high > 0.0 {
                variation.change += continuation.lift / (HEIGHT * DENSITY * size);
                variation.resolved &= size.is_finite() && continuation.resolves_beside(range, size);
            }
        }
        variation
    }
}
