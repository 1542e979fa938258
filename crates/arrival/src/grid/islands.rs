//! Places in the region that no node stands for: slow or closed islands smaller than a cell.
//!
//! The signal may pass all round one in good time, and yet get into it last of all, or never.

use geometry::plane::{Rect, Vec2};

use super::marches::Marches;
use super::mesh::Mesh;
use super::tuning::islands::{FINEST, MAX_BOXES};
use geometry::region::Shape;

/// The middles of the triangles whose speed the nodes at their corners may not share.
pub(super) fn standing(mesh: &Mesh, region: &Shape) -> Vec<Vec2> {
    let may_differ = |&index: &usize| {
        let sampling = mesh.samplings[index];
        let is_speck =
            mesh.triangles.corners(index).iter().all(|node| mesh.in_specks.contains(node));
        !is_speck
            && (sampling.is_unresolved
                || (sampling.beside_interface && mesh.field.timeline.is_some()))
    };
    let middles =
        (0..mesh.samplings.len()).filter(may_differ).map(|index| mesh.samplings[index].middle);
    middles.filter(|&point| region.bounds().contains(point) && region.contains(point)).collect()
}

/// Points in and about the small jumps that move, where they are at `time`. A point that is still
/// to be reached then lies in one of those. If there are too many, the march is marked.
pub(super) fn moving(march: &Marches, region: &Shape, time: f64) -> Vec<Vec2> {
    let (medium, cell) = (march.mesh.field.medium, march.mesh.lines.spacing.least);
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
    march.each[0].may_hide_islands.set(!pending.is_empty());
    points
}
