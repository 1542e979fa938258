//! Whether a formula takes an angle only as a direction.

use std::f64::consts::TAU;

use crate::formula::graph::{Node, NodeId, Number};
use crate::formula::operators::{Binary, Unary};

/// Whether `roots` stay as they are when `period` is added to the grid at `index`.
pub(super) fn is_periodic(nodes: &[Node], roots: &[NodeId], index: usize, period: f64) -> bool {
    // What that adds to each node, or NaN if it is not the same everywhere.
    let mut shifts: Vec<f64> = Vec::with_capacity(nodes.len());
    for &node in nodes {
        let is_whole = |shift: f64| (shift / TAU - (shift / TAU).round()).abs() < 1e-12;
        let mut is_still = true;
        node.each_operand(|operand| is_still &= shifts[operand] == 0.0);
        shifts.push(match node {
            Node::Grid(own) if own == index => period,
            _ if is_still => 0.0,
            Node::Affine(a, Number(scale), _) => scale * shifts[a],
            Node::Binary(Binary::Add, a, b) => shifts[a] + shifts[b],
            Node::Unary(Unary::Sin | Unary::Cos | Unary::Tan, a) if is_whole(shifts[a]) => 0.0,
            _ => f64::NAN,
        });
    }
    roots.iter().all(|&root| shifts[root] == 0.0)
}
