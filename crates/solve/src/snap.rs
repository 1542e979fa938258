//! The nearest place at which a signal can start or arrive.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use arrival::Cancellation;
use arrival::medium::{FOREVER, passable};
use arrival::scene::{SHORE_ALLOWANCE, Scene};
use geometry::plane::{Rect, Vec2};
use geometry::region::Shape;

use crate::problem::Problem;

/// A place is found to this share of the distance that it may move, among so many boxes at most.
const PRECISION: f64 = 1e-5;
const MAX_BOXES: usize = 200_000;

impl Problem {
    /// For each place and distance: the place itself if it is open, and else the nearest open one within
    /// that distance, if there is such. Open is in the domain, and not in a wall that stays for good.
    pub fn snapped(&self, places: &[([f64; 2], f64)]) -> Vec<Option<[f64; 2]>> {
        let scene = self.scene(1, Cancellation::default());
        let snapped = |&(place, distance): &([f64; 2], f64)| {
            let point = scene.frame.to_local(place.into());
            if is_open(&scene, point, SHORE_ALLOWANCE) {
                return Some(place);
            }
            Some(
                scene
                    .frame
                    .to_user(nearest_open(&scene, point, distance / scene.frame.scale)?)
                    .into(),
            )
        };
        places.iter().map(snapped).collect()
    }
}

pub(crate) fn is_open(scene: &Scene, point: Vec2, allowance: f64) -> bool {
    let medium = &scene.without_clock().medium;
    let is_afloat = |domain: &Arc<Shape>| {
        domain.contains(point) || (allowance > 0.0 && domain.distance(point) <= allowance)
    };
    scene.domain.as_ref().is_none_or(is_afloat)
        && (passable(medium.speed(0.0, point)) || !medium.is_sealed(0.0, point))
}

/// Boxes are split in the order of their distance, until the middle of a small one is open.
fn nearest_open(scene: &Scene, point: Vec2, reach: f64) -> Option<Vec2> {
    let medium = &scene.without_clock().medium;
    let gap = |area: Rect| (area.clamp(point) - point).norm();
    let may_be_open = |area: Rect| {
        let is_near =
            |domain: &Arc<Shape>| domain.distance(area.middle()) <= area.size().norm() / 2.0;
        gap(area) < reach
            && scene.domain.as_ref().is_none_or(is_near)
            && medium.top_speed([0.0, FOREVER], area) > 0.0
    };
    let (mut boxes, mut pending) =
        (vec![Rect::at(point).grown(reach)], BinaryHeap::from([Reverse((0, 0))]));
    while let Some(Reverse((_, index))) = pending.pop().filter(|_| boxes.len() < MAX_BOXES) {
        let area = boxes[index];
        if area.size().max() > PRECISION * reach {
            for quarter in area.quarters().filter(|&quarter| may_be_open(quarter)) {
                pending.push(Reverse((gap(quarter).to_bits(), boxes.len())));
                boxes.push(quarter);
            }
        } else if (area.middle() - point).norm() <= reach
            && area.corners().iter().all(|&corner| is_open(scene, corner, 0.0))
        {
            return Some(area.middle());
        }
    }
    None
}
