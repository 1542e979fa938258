//! Remembers, for each tile of the lattice, until when the speed there changes gently. One survey
//! then serves dozens of nodes.

use geometry::plane::{Rect, vec2};

use super::mesh::Mesh;
use super::node::Node;
use super::timeline::{NO_SMOOTH_SPAN, SmoothSpan, Timeline};
use super::tuning::smooth_spans::{NODE_AROUND, TILE, TILE_AHEAD};

pub(super) struct SmoothSpans {
    columns: usize,
    /// Each tile's last smooth span, and the time before which it is not worth another survey.
    tiles: Vec<(SmoothSpan, f64)>,
}

impl SmoothSpans {
    pub fn new(mesh: &Mesh) -> Self {
        let [columns, rows] =
            [&mesh.lines.xs, &mesh.lines.ys].map(|lines| lines.len().div_ceil(TILE));
        let count = if mesh.field.timeline.is_some() { columns * rows } else { 0 };
        Self { columns, tiles: vec![(NO_SMOOTH_SPAN, 0.0); count] }
    }

    /// The smooth span about a node that has just been settled, for the legs on its faces.
    pub fn about(
        &mut self,
        mesh: &Mesh,
        timeline: &Timeline,
        index: usize,
        node: &Node,
    ) -> SmoothSpan {
        let (area, time) = (mesh.neighbourhood(index), node.time);
        let leg = 0.75 * area.size().norm() / node.speed();
        if !node.is(Node::TRIANGULATED) {
            let (xs, ys) = (&mesh.lines.xs, &mesh.lines.ys);
            let (column, row) = (index % xs.len() / TILE, index / xs.len() / TILE);
            let (smooth_span, retry) = &mut self.tiles[row * self.columns + column];
            if smooth_span[1] < time + leg && time >= *retry {
                let first = |lines: &[f64], tile: usize| lines[(tile * TILE).saturating_sub(1)];
                let last =
                    |lines: &[f64], tile: usize| lines[(tile * TILE + TILE).min(lines.len() - 1)];
                let (min, max) = (
                    vec2(first(xs, column), first(ys, row)),
                    vec2(last(xs, column), last(ys, row)),
                );
                *smooth_span =
                    timeline.smooth_span(Rect { min, max }, [time - leg, time + TILE_AHEAD * leg]);
                *retry = time + NODE_AROUND * leg;
            }
            if smooth_span[1] >= time + leg {
                return *smooth_span;
            }
        }
        timeline.smooth_span(area, [time - NODE_AROUND * leg, time + NODE_AROUND * leg])
    }
}
