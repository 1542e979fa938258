//! A formula within one box, without the branches that are decided there.
//!
//! Beside one wall of a maze, the other walls drop out. See Keeter, "Massively parallel rendering of
//! complex closed-form implicit surfaces", ACM Transactions on Graphics 39, 2020.

use super::{Bound, Enclosure, GridBounds, Switches};
use crate::formula::graph::{Node, NodeId, Number};
use crate::formula::interval::Interval;
use crate::formula::operators::Binary;

impl Enclosure {
    /// A shorter enclosure with the same surveys, for boxes inside this one.
    pub fn within(&self, ranges: [Interval; 3], grids: GridBounds) -> Self {
        let mut bounds = vec![Bound::nothing(); self.nodes.len()];
        self.bound_nodes(ranges, grids, &mut bounds, |_, _, _| ());
        let simplified = |id: NodeId| match bounds[id] {
            Bound { range, switches, .. }
                if range == Interval::at(range.low) && switches == Switches::default() =>
            {
                Node::Constant(Number(range.low))
            }
            _ => self.nodes[id].0,
        };

        let mut needed = vec![false; self.nodes.len()];
        for root in [self.value, self.shape].into_iter().chain(self.current.into_iter().flatten()) {
            needed[root] = true;
        }
        for id in (0..needed.len()).rev() {
            if needed[id] {
                let node = simplified(id);
                match chosen(node, &bounds) {
                    Some(operand) => needed[operand] = true,
                    None => node.each_operand(|operand| needed[operand] = true),
                }
            }
        }

        let (mut nodes, mut renumbered) = (Vec::new(), vec![0; needed.len()]);
        for id in (0..needed.len()).filter(|&id| needed[id]) {
            let node = simplified(id);
            renumbered[id] =
                chosen(node, &bounds).map_or(nodes.len(), |operand| renumbered[operand]);
            if renumbered[id] == nodes.len() {
                nodes.push((node.map_operands(|operand| renumbered[operand]), self.nodes[id].1));
            }
        }
        Self {
            directions: Vec::new(),
            stepped: self.stepped.clone(),
            nodes,
            value: renumbered[self.value],
            shape: renumbered[self.shape],
            current: self.current.map(|parts| parts.map(|part| renumbered[part])),
        }
    }
}

/// The operand that `node` equals throughout the box, if it only chooses.
fn chosen(node: Node, bounds: &[Bound]) -> Option<NodeId> {
    let defined = |id: NodeId| Some(bounds[id].range).filter(|range| !range.undefined);
    match node {
        Node::Select(condition, yes, no) => match defined(condition)? {
            range if !range.holds(0.0) => Some(yes),
            range => (range.width() == 0.0).then_some(no),
        },
        Node::Binary(op @ (Binary::Min | Binary::Max), a, b) => {
            let (first, second) = (defined(a)?, defined(b)?);
            let is_greater = second.high <= first.low;
            (is_greater || first.high < second.low)
                .then_some(if is_greater == (op == Binary::Max) { a } else { b })
        }
        _ => None,
    }
}
