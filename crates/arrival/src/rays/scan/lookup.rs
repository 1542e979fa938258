//! The sheets over a point, from the patches of the scan's boxes.

use geometry::plane::{Rect, Vec2};
use smallvec::SmallVec;

use super::Scan;
use crate::rays::mesh::{Layer, Layers};
use crate::rays::seeds::Seed;
use crate::rays::sheet::Sheet;
use crate::rays::tuning::scan::SAME_SHEET;
use crate::rays::tuning::seeds::HEADING_ERROR;

impl Scan<'_> {
    /// The distinct sheets over `point` that can be first near it, earliest first.
    pub fn layers_at(&self, point: Vec2, lag: f64) -> Layers {
        self.layers(self.patches_at(point), point, lag, 0.0)
    }

    /// The same, with a sheet for each patch. The branches of a small fold run almost alike.
    pub fn all_layers_at(&self, point: Vec2, lag: f64) -> Layers {
        let each = self.patches_at(point).chunks(1);
        let mut layers = each.flat_map(|one| self.layers(one, point, 0.0, 0.0)).collect();
        keep_earliest(&mut layers, lag);
        layers
    }

    /// A seed for the arrival at `point`, if the mesh covers it.
    pub fn seed_at(&self, point: Vec2) -> Option<Seed> {
        self.layers_at(point, 0.0).first().copied().map(Seed::fixed)
    }

    /// The patches of the smallest box that holds `point`.
    pub(super) fn patches_at(&self, point: Vec2) -> &[u32] {
        let inside = self.nodes[0].window.clamp(point);
        let mut node = &self.nodes[0];
        while let Some(child) =
            self.nodes[node.children.clone()].iter().find(|child| child.window.contains(inside))
        {
            node = child;
        }
        &self.patches[node.patches.clone()]
    }

    /// The earliest time over `point`, or any before `enough`. It is infinite if no patch covers it.
    pub(super) fn first_arrival(&self, patches: &[u32], point: Vec2, enough: f64) -> f64 {
        let mut over: SmallVec<[(f64, usize); 16]> = SmallVec::new();
        for &patch in patches {
            let footprint = &self.mesh.footprints[patch as usize];
            if footprint.holds(point) {
                over.push((footprint.earliest(Rect::at(point)), patch as usize));
            }
        }
        // Once the likeliest has given a time, most of the others need no closer look.
        over.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut first = f64::INFINITY;
        for &(earliest, patch) in &over {
            if first < enough || first <= earliest {
                break;
            }
            first = self.mesh.patches[patch].time_at(point).map_or(first, |time| first.min(time));
        }
        first
    }

    /// The sheets over `point`, as long as they may be within `lag` of the earliest. One before
    /// `enough` ends the search.
    pub(super) fn layers(&self, patches: &[u32], point: Vec2, lag: f64, enough: f64) -> Layers {
        let (mut layers, mut cutoff) = (Layers::new(), f64::INFINITY);
        let same_sheet = SAME_SHEET * self.mesh.fineness.scale.min(1.0);
        for &patch in patches {
            let footprint = &self.mesh.footprints[patch as usize];
            if footprint.holds(point)
                && footprint.earliest(Rect::at(point)) <= cutoff
                && let Some(layer) = self.mesh.layer(patch as usize, point)
                && layer.sheet.time <= cutoff
                && !layers.iter().any(|known| {
                    known.center == layer.center
                        && known.sheet.runs_with(&layer.sheet, same_sheet)
                        && (known.sheet.time - layer.sheet.time).abs() < self.mesh.margin()
                })
            {
                cutoff = cutoff.min(layer.sheet.time + lag);
                layers.push(layer);
                if layer.sheet.time < enough {
                    break;
                }
            }
        }
        keep_earliest(&mut layers, lag);
        layers
    }

    /// A sheet that ends at a caustic may be first in part of a box, and not reach its probe. This
    /// adds to `layers` those that are first at the corners of `area`, and that they do not foretell.
    pub(super) fn add_unseen(&self, layers: &mut Layers, area: Rect, probe: Vec2, edges: &[usize]) {
        for corner in area.corners() {
            let point = self.region.nearest(corner);
            let Some(&first) = self.all_layers_at(point, 0.0).first() else { continue };
            let foretells = |known: &Layer| {
                let sheet = known.sheet.at(point);
                let slopes_alike = |&edge: &usize| {
                    let edge = &self.region.edges()[edge];
                    let tangent = edge.at(edge.project(point)).1;
                    sheet.gradient.dot(&tangent) * first.sheet.gradient.dot(&tangent) >= 0.0
                };
                known.center == first.center
                    && sheet.runs_with(&first.sheet, HEADING_ERROR)
                    && edges.iter().all(slopes_alike)
            };
            if !layers.iter().any(foretells) {
                let is_believed = first.sheet.holds_at(probe, f64::INFINITY);
                let sheet =
                    if is_believed { first.sheet } else { first.sheet.flattened() }.at(probe);
                layers.push(Layer { sheet: Sheet { time: sheet.time.max(0.0), ..sheet }, ..first });
            }
        }
    }
}

/// Keeps those of `layers` that are within `lag` of the earliest, in order.
fn keep_earliest(layers: &mut Layers, lag: f64) {
    layers.sort_unstable_by(|a, b| a.sheet.time.total_cmp(&b.sheet.time));
    let cutoff = layers.first().map_or(0.0, |first| first.sheet.time + lag);
    layers.truncate(layers.partition_point(|layer| layer.sheet.time <= cutoff));
}
