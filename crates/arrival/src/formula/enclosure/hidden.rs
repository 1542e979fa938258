//! Interfaces that never show, like the apex of the triangle from which a clamp cuts a trapezoid.
//!
//! A box across the whole trapezoid would report the apex, and no search along its outline would
//! find it. The box would then be split until it is narrower than the trapezoid.

use super::{Enclosure, Switches};
use crate::formula::graph::{Node, NodeId, Number};
use crate::formula::interval::Interval;
use crate::formula::operators::{Binary, Unary};

/// Interfaces are tested until this many nodes have been bounded. The rest are taken to show.
const MAX_WORK: usize = 1_000_000;
/// How far to either side of its level an interface is tested, as a fraction of that level or of 1.
const MARGIN: f64 = 1e-9;
/// The grid that stands in for the node whose level is held.
const HELD: usize = usize::MAX;

impl Enclosure {
    /// The same without the interfaces that the result has at no place or time.
    pub(super) fn without_hidden_interfaces(mut self) -> Self {
        let interfaces: Vec<_> = (0..self.nodes.len())
            .filter(|&id| self.nodes[id].1.interfaces != 0)
            .filter_map(|id| Some((id, self.level_of(self.nodes[id].0)?)))
            .take(MAX_WORK / self.nodes.len())
            .collect();
        for (id, (base, level)) in interfaces {
            if !self.shows(id, base, level) {
                self.nodes[id].1 = Switches::default();
            }
        }
        self
    }

    /// The node and its value at which `node` switches, if one value of one node decides that.
    fn level_of(&self, node: Node) -> Option<(NodeId, f64)> {
        let line = |id: NodeId| match self.nodes[id].0 {
            Node::Constant(Number(value)) => (None, 0.0, value),
            Node::Affine(base, Number(scale), Number(offset)) => (Some(base), scale, offset),
            _ => (Some(id), 1.0, 0.0),
        };
        let ((base, scale, offset), (other, other_scale, other_offset)) = match node {
            Node::Unary(Unary::Abs, a) => (line(a), (None, 0.0, 0.0)),
            Node::Binary(Binary::Min | Binary::Max | Binary::Less | Binary::AtMost, a, b) => {
                (line(a), line(b))
            }
            _ => return None,
        };
        let level = (other_offset - offset) / (scale - other_scale);
        let is_one = base.zip(other).is_none_or(|(base, other)| base == other);
        (is_one && level.is_finite()).then_some((base.or(other)?, level))
    }

    /// Whether the interface of node `id` can reach the result while `base` is held at `level`.
    fn shows(&self, id: NodeId, base: NodeId, level: f64) -> bool {
        let mut nodes: Vec<_> =
            self.nodes.iter().map(|node| (node.0, Switches::default())).collect();
        (nodes[id], nodes[base].0) = (self.nodes[id], Node::Grid(HELD));
        let margin = MARGIN * level.abs().max(1.0);
        let held = Interval::new(level - margin, level + margin);
        let grids = |index| (if index == HELD { held } else { Interval::ANY }, false);
        Self { nodes, directions: Vec::new(), stepped: Vec::new(), ..*self }
            .survey([Interval::ANY; 3], &grids)
            .switches
            .interfaces
            != 0
    }
}
