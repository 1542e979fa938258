//! Places in the region that no node stands for: slow or closed islands smaller than a cell.
//!
//! The signal may pass all round one in good time, and yet get into it last of all, or never.

use super::march::March;
use super::mesh::Mesh;
use crate::geometry::{Rect, Vec2};
use crate::region::Region;

/// An island that moves is looked for down to this fraction of a cell, in at most so many boxes.
const FINEST: f64 = 1.0 / 4096.0;
const MAX_BOXES: usize = 50_000;

/// The middles of the triangles whose speed the nodes at their corners may not share.
pub(super) fn standing(mesh: &Mesh, region: &Region) -> Vec<Vec2> {
    let may_differ = |&index: &usize| {
        let lookout = mesh.lookouts[index];
        let is_speck = mesh.patch.corners(index).iter().all(|node| mesh.in_specks.contains(node));
        !is_speck && (lookout.doubtful || (lookout.beside_seam && mesh.pace.timeline.is_some()))
    };
    let middles =
        (0..mesh.lookouts.len()).filter(may_differ).map(|index| mesh.lookouts[index].middle);
    middles.filter(|&point| region.bounds().contains(point) && region.contains(point)).collect()
}

/// Points in and about the small jumps that move, where they are at `time`. A point that is still
/// to be reached then lies in one of those. If there are too many, the march is marked.
pub(super) fn moving(march: &March, region: &Region, time: f64) -> Vec<Vec2> {
    let (medium, cell) = (march.mesh.pace.medium, march.mesh.lines.spacing.least);
    let (mut points, mut pending) = (Vec::new(), std::collections::VecDeque::new());
    if medium.varies_in_time() && medium.has_bounds() {
        pending.push_back(Rect::at(Vec2::zeros()).grown(1.0));
    }
    for _ in 0..MAX_BOXES {
        let Some(area) = pending.pop_front() else { break };
        let (switches, size) = (medium.survey([time; 2], area).switches, area.size().x);
        if size < cell && region.contains(area.middle()) {
            points.push(area.middle());
        }
        if switches.moving && switches.tangled && size > FINEST * cell {
            pending.extend(area.quarters().filter(|quarter| quarter.meets(region.bounds())));
        }
    }
    march.may_hide_islands.set(!pending.is_empty());
    points
}
