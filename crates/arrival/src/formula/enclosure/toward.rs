//! Bounds on a speed that depends on direction, for some headings at a time.

use smallvec::{SmallVec, smallvec};

use super::{Bound, Enclosure, GridBounds, Survey, range_of};
use crate::formula::continuation::Continuation;
use crate::formula::graph::{Node, Variable};
use crate::formula::interval::Interval;

/// The range of each of `nodes`, for the headings in `sector`.
pub(in crate::formula) fn ranges_toward(
    nodes: impl Iterator<Item = Node>,
    sector: Interval,
    ranges: [Interval; 3],
    grids: GridBounds,
) -> SmallVec<[Interval; 48]> {
    let mut found = SmallVec::new();
    for node in nodes {
        let is_heading = node == Node::Variable(Variable::Heading);
        found.push(if is_heading { sector } else { range_of(node, &found, ranges, grids) });
    }
    found
}

impl Enclosure {
    /// As [`Enclosure::range`].
    pub fn range_toward(
        &self,
        sector: Interval,
        ranges: [Interval; 3],
        grids: GridBounds,
    ) -> Interval {
        let nodes = self.nodes[..=self.value].iter().map(|node| node.0);
        ranges_toward(nodes, sector, ranges, grids)[self.value]
    }

    /// As [`Enclosure::survey`]. The width of the sector is no detail, and nor are the jumps of a grid, since a mesh has its lines there.
    pub fn survey_toward(
        &self,
        sector: Interval,
        ranges: [Interval; 3],
        grids: GridBounds,
    ) -> Survey {
        let mut bounds: SmallVec<[Bound; 32]> = smallvec![Bound::nothing(); self.nodes.len()];
        self.bound_nodes(ranges, grids, &mut bounds, |id, _, bound| match self.nodes[id].0 {
            Node::Variable(Variable::Heading) => {
                *bound = Bound::smooth(sector, Continuation::linear(sector))
            }
            Node::Grid(index) if self.stepped.contains(&index) => {
                bound.continuation = Continuation::default()
            }
            _ => {}
        });
        self.surveyed(&bounds)
    }

    /// Whether some jump or kink depends on the heading.
    pub fn may_turn_abruptly(&self) -> bool {
        self.nodes.iter().any(|node| node.1.turning)
    }
}
