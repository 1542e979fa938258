//! Remembers, for each tile of the lattice, until when the speed there changes gently. One survey
//! then serves dozens of nodes.

use geometry::plane::{Rect, vec2};

use super::mesh::Mesh;
use super::node::Node;
use super::timeline::{Lull, NO_LULL, Timeline};
use super::tuning::lulls::{NODE_AROUND, TILE, TILE_AHEAD};

pub(super) struct Lulls {
    columns: usize,
    /// Each tile's last lull, and the time before which it is not worth another survey.
    tiles: Vec<(Lull, f64)>,
}

impl Lulls {
    pub fn new(mesh: &Mesh) -> Self {
        let [columns, rows] =
            [&mesh.lines.xs, &mesh.lines.ys].map(|lines| lines.len().div_ceil(TILE));
        let count = if mesh.field.timeline.is_some() { columns * rows } else { 0 };
        Self { columns, tiles: vec![(NO_LULL, 0.0); count] }
    }

    /// The lull about a node that has just been settled, for the legs on its faces.
    pub fn about(&mut self, mesh: &Mesh, timeline: &Timeline, index: usize, node: &Node) -> Lull {
        let (area, time) = (mesh.neighbourhood(index), node.time);
        let leg = 0.75 * area.size().norm() / node.speed();
        if !node.is(Node::TRIANGULATED) {
            let (xs, ys) = (&mesh.lines.xs, &mesh.lines.ys);
            let (column, row) = (index % xs.len() / TILE, index / xs.len() / TILE);
            let (lull, retry) = &mut self.tiles[row * self.columns + column];
            if lull[1] < time + leg && time >= *retry {
                let first = |lines: &[f64], tile: usize| lines[(tile * TILE).saturating_sub(1)];
                let last =
                    |lines: &[f64], tile: usize| lines[(tile * TILE + TILE).min(lines.len() - 1)];
                let (min, max) = (
                    vec2(first(xs, column), first(ys, row)),
                    vec2(last(xs, column), last(ys, row)),
                );
                *lull = timeline.lull(Rect { min, max }, [time - leg, time + TILE_AHEAD * leg]);
                *retry = time + NODE_AROUND * leg;
            }
            if lull[1] >= time + leg {
                return *lull;
            }
        }
        timeline.lull(area, [time - NODE_AROUND * leg, time + NODE_AROUND * leg])
    }
}
