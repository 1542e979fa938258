//! Fills the lenses, pockets and lanes that are too narrow for the lattice with points.

use std::collections::VecDeque;

use geometry::plane::{Rect, Vec2, vec2};
use nalgebra::Matrix2;

use super::features::{FeatureSearch, Features, sprinkle};
use super::ribbons::{Ribbon, ridge};
use super::tuning::lenses::{
    CLOSER, MAX_DENSITY, RIBBON_BOX, RIBBON_CELLS, RIBBON_NEAR, SURVEYS_PER_BOX, TIME_SLICINGS,
    WORK_PER_SURVEY,
};
use crate::medium::{Flow, Medium};

/// A box of the quadtree.
#[derive(Clone, Copy)]
struct Piece {
    area: Rect,
    /// When the box that it was cut from is not resolved.
    time: f64,
    /// Whether the first mesh has chords here. On a lane that bends, finer meshes may not.
    was_ribbon: bool,
}

pub(super) fn fill(search: &FeatureSearch, features: &mut Features) {
    let root = Piece { area: search.root(), time: 0.0, was_ribbon: false };
    let (mut pending, mut leaves, mut spent) = (VecDeque::from([root]), Vec::new(), 0);
    let (level, allowed) = (search.effort.level, SURVEYS_PER_BOX * search.effort.budget);
    let mut surveys = allowed;
    while let Some(piece @ Piece { area, mut was_ribbon, .. }) = pending.pop_front() {
        let clipped = area.within(search.window);
        let Some(time) = unresolved_at(search.medium, clipped, [0.0, search.horizon], 0) else {
            leaves.push(piece);
            continue;
        };
        let cells = area.size().x / search.spacing.within(area);
        if cells <= RIBBON_BOX * f64::from(1 << level)
            && !search.medium.varies_in_time()
            && clipped == area
            && area.size().x <= search.gap_to_centers(area)
            && (was_ribbon || search.may_split(area, spent))
            && let Some(ribbon) = Ribbon::over(search.medium, area, level)
        {
            if ribbon.fits(level, &mut surveys) {
                // Near a center the front is sharply curved.
                let near = RIBBON_NEAR * search.gap_to_centers(area) / f64::from(1 << level);
                let longest = near.min(RIBBON_CELLS * search.spacing.within(area));
                features.chords.extend(ribbon.chords(1 << level, longest));
                continue;
            }
            was_ribbon = was_ribbon || (level > 0 && ribbon.fits(0, &mut surveys));
        }
        // The test of a ribbon has paid for its boxes.
        let is_charged = cells <= 1.0 && !was_ribbon;
        if !is_charged || search.may_split(area, spent) {
            spent += 4 * usize::from(is_charged);
            pending.extend(search.quarters(area).map(|area| Piece { area, time, was_ribbon }));
        } else if search.medium.varies_in_time() {
            // It may be unresolved only for a moment, which the legs find out.
            features.cut_short = true;
            leaves.push(Piece { time, ..piece });
        } else {
            search.leave_unresolved(area, features);
        }
    }
    features.work += WORK_PER_SURVEY * (allowed - surveys);
    sprinkle_leaves(search, &leaves, features);
}

fn sprinkle_leaves(search: &FeatureSearch, leaves: &[Piece], features: &mut Features) {
    let (effort, halvings) = (search.effort, search.effort.level);
    let too_coarse = |leaf: Rect, density: usize| {
        let first_spacing = search.spacing.within(leaf) * f64::from(1 << halvings);
        leaf.size().x < (CLOSER * density as f64).max(1.0) * first_spacing
    };
    let fits = |&density: &usize| {
        let needing = leaves.iter().filter(|leaf| too_coarse(leaf.area, density));
        needing.count() * density * density <= (effort.budget / 4).max(2000)
    };
    features.density = effort.density.or_else(|| (1..=MAX_DENSITY).rev().find(fits)).unwrap_or(1);
    for &Piece { area: leaf, time, was_ribbon } in leaves {
        // In place of chords, points need stand no closer than those would.
        let density = if was_ribbon { 1 } else { features.density };
        if !too_coarse(leaf, density) {
            continue;
        }
        if too_coarse(leaf, 1) {
            features.crowded_area += leaf.within(search.spacing.core).size().product();
        }
        let across = density << halvings;
        let step = leaf.size().x / across as f64;
        let points = sprinkle(leaf, across);
        features.points.extend(points.map(|point| onto_ridge(search.medium, time, point, step)));
    }
}

/// A time at which `area` could hide a bump between a few samples.
fn unresolved_at(medium: &Medium, area: Rect, times: [f64; 2], depth: u32) -> Option<f64> {
    if medium.survey(times, area).resolved {
        return None;
    }
    let middle = times[0].midpoint(times[1]);
    if !medium.varies_in_time() || !medium.survey([middle; 2], area).resolved {
        return Some(middle);
    }
    let halves = [[times[0], middle], [middle, times[1]]].into_iter();
    halves
        .filter(|_| depth < TIME_SLICINGS)
        .find_map(|half| unresolved_at(medium, area, half, depth + 1))
}

/// `point`, moved onto the ridge of a fast lane if one passes through its square of side `step`.
/// A path then runs along the lane at its full speed, however few points there are across it.
fn onto_ridge(medium: &Medium, time: f64, point: Vec2, step: f64) -> Vec2 {
    let reach = step / 2.0;
    let stencil = (0..9).map(|k| point + vec2(f64::from(k % 3 - 1), f64::from(k / 3 - 1)) * reach);
    let f: Vec<f64> = medium
        .flows(stencil.map(|place| (time, place)))
        .into_iter()
        .map(Flow::downstream)
        .collect();
    if f[4] <= (f[1].min(f[7])).min(f[3].min(f[5])) || f.iter().any(|speed| speed.is_nan()) {
        return point;
    }
    let twist = (f[8] - f[6] - f[2] + f[0]) / 4.0;
    let hessian = Matrix2::new(f[3] - 2.0 * f[4] + f[5], twist, twist, f[1] - 2.0 * f[4] + f[7]);
    // The direction in which the speed curves down most, and how much more than along the lane.
    let angle = (-2.0 * twist).atan2(hessian.m22 - hessian.m11) / 2.0;
    let across = vec2(angle.cos(), angle.sin());
    let bend = across.dot(&(hessian * across));
    if bend > -2.0 * (hessian.trace() - bend).abs() - 1e-6 * f[4] {
        return point;
    }
    let shift = ridge(|offset| medium.flow(time, point + across * offset).downstream(), 0.0, reach);
    point
        + shift
            .map(|shift| across * shift)
            .filter(|shift| shift.amax() <= reach)
            .unwrap_or_default()
}
