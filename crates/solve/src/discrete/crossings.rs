//! The columns for centers that may stand anywhere, and cover points along straight lines.
//!
//! A circle can be moved until one of its points is on its rim, and then turned about that until
//! another is about to leave it. So only such places need be tried (Church, Geogr. Anal. 16, 1984).

use std::f64::consts::TAU;

use geometry::plane::{Vec2, unit_at};

use super::cover::{Column, Cover};
use super::hole::Hole;
use crate::objective::Radius;

/// A point on the rim counts as inside, though rounding puts it this much farther out.
const RIM: f64 = 1.0 + 1e-11;

pub(super) fn cover(Radius { scene, fleet, .. }: &Radius, holes: &[Hole], radius: f64) -> Cover {
    let points: Vec<Vec2> = holes.iter().map(|hole| hole.point).collect();
    let range = |class: usize| radius * scene.class(class).factor;
    let reaches = |class: usize, place: Vec2, point: Vec2| {
        (point - place).norm_squared() <= (RIM * range(class)).powi(2)
    };
    let classes: Vec<usize> =
        (0..fleet.fixed.len()).map(|center| fleet.source(scene, center, Vec2::zeros()).0).collect();
    let slots: Vec<usize> = fleet.free().map(|center| classes[center]).collect();
    let mut columns = Vec::new();
    for class in (0..scene.classes().count()).filter(|class| slots.contains(class)) {
        for &pivot in &points {
            let near: Vec<(u32, Vec2)> = (0..)
                .zip(points.iter().copied())
                .filter(|(_, point)| (point - pivot).norm() <= 2.0 * RIM * range(class))
                .collect();
            columns.extend(places_about(pivot, &near, range(class)).into_iter().map(|place| {
                let rows = near.iter().filter(|(_, point)| reaches(class, place, *point));
                Column { place, class, rows: rows.map(|row| row.0).collect() }
            }));
        }
    }
    let demand = |&point: &Vec2| {
        let fixed = fleet
            .fixed
            .iter()
            .zip(&classes)
            .filter(|(fixed, class)| fixed.is_some_and(|place| reaches(**class, place, point)));
        scene.multiplicity.saturating_sub(fixed.count())
    };
    Cover { slots, columns, demands: points.iter().map(demand).collect() }
}

/// Places among which is one for each greatest set of `points` that a circle of this `range` holds. `None` if
/// there are more than `most`.
pub(crate) fn fullest_places(points: &[Vec2], range: f64, most: usize) -> Option<Vec<Vec2>> {
    let mut places = Vec::new();
    for &pivot in points {
        let near = (0..)
            .zip(points.iter().copied())
            .filter(|(_, point)| (point - pivot).norm() <= 2.0 * range);
        places.extend(places_about(pivot, &near.collect::<Vec<_>>(), range));
        if places.len() > most {
            return None;
        }
    }
    Some(places)
}

/// The places, with `pivot` on the rim, at which a point has just come in and one is next to leave.
fn places_about(pivot: Vec2, near: &[(u32, Vec2)], range: f64) -> Vec<Vec2> {
    let mut events = Vec::with_capacity(2 * near.len());
    for offset in
        near.iter().map(|(_, point)| point - pivot).filter(|offset| *offset != Vec2::zeros())
    {
        let (toward, half) =
            (offset.y.atan2(offset.x), (offset.norm() / (2.0 * range)).min(1.0).acos());
        events.extend([
            ((toward - half).rem_euclid(TAU), false),
            ((toward + half).rem_euclid(TAU), true),
        ]);
    }
    events.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let pairs = events.iter().zip(events.iter().cycle().skip(1));
    let fullest = pairs
        .filter(|(first, next)| !first.1 && next.1)
        .map(|(first, next)| first.0 + (next.0 - first.0).rem_euclid(TAU) / 2.0);
    fullest.map(|angle| pivot + unit_at(angle) * range).chain([pivot]).collect()
}
