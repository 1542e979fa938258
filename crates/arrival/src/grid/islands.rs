//! Places in the region that no node stands for: slow or closed islands smaller than a cell.
//!
//! The signal may pass all round one in good time, and yet get into it last of all, or never.

use geometry::plane::{Rect, Vec2};

use super::features::UnresolvedBox;
use super::marches::Marches;
use super::mesh::Mesh;
use super::tuning::islands::{FINEST, MAX_BOXES};
use crate::medium::{Medium, passable};
use geometry::region::Shape;

/// The middles of the triangles whose speed the nodes at their corners may not share, and the places
/// in smaller features still that are slow or closed by the `horizon`.
pub(super) fn standing(
    mesh: &Mesh,
    region: &Shape,
    unresolved: &[UnresolvedBox],
    horizon: f64,
) -> Vec<Vec2> {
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
    let changing = unresolved.iter().filter(|_| mesh.field.timeline.is_some());
    let closing = changing
        .filter(|gap| gap.is_speck && gap.area.meets(region.bounds()))
        .filter_map(|gap| slowest_in(mesh.field.medium, horizon, gap.area));
    middles
        .chain(closing)
        .filter(|&point| region.bounds().contains(point) && region.contains(point))
        .collect()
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
        } else if switches.moving && switches.tangled {
            points.extend(slowest_in(medium, time, area).filter(|&point| region.contains(point)));
        }
    }
    march.each[0].may_hide_islands.set(!pending.is_empty());
    points
}

/// Where the bounds lead, if the speed there has fallen since the start. `area` is too small to mesh.
fn slowest_in(medium: &Medium, time: f64, area: Rect) -> Option<Vec2> {
    let least = |area: &Rect| medium.survey([time; 2], *area).ground.least_speed();
    let slowest = |area: &Rect| {
        let quarters = area.quarters().filter(|_| area.size().x > 1e-16);
        quarters.min_by(|a, b| least(a).total_cmp(&least(b)))
    };
    let has_fallen = |point: &Vec2| {
        let [before, now] = [0.0, time].map(|time| medium.speed(time, *point));
        passable(before) && !(passable(now) && now >= before / 2.0)
    };
    std::iter::successors(Some(area), slowest).map(|area| area.middle()).find(has_fallen)
}
