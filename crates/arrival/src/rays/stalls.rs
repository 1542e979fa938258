//! Points that the front all but reaches when the speed there suddenly falls.
//!
//! A mesh places its fronts only to its margin. After a fall to a thousandth of the speed, that last
//! stretch takes a thousand margins, and a point that seems to be reached early may be the last.

use geometry::plane::{Lattice, Vec2};

use super::tuning::passes::{LEAST_STALL, STALL_PLACES};
use crate::scene::Scene;

/// How much later than `radius` such a point may be reached, if times are read to this `margin`.
pub(super) fn hidden_time(scene: &Scene, radius: f64, margin: f64) -> f64 {
    let (medium, region) = (scene.slowest(), &scene.region);
    let mut pending = Vec::from_iter(medium.varies_in_time().then_some([0.0, radius]));
    let (mut places, mut hidden) = (Vec::<Vec2>::new(), 0.0_f64);
    while let Some([from, until]) = pending.pop() {
        let excess = |fall: f64| {
            if fall > LEAST_STALL { until + (fall - LEAST_STALL) * margin - radius } else { 0.0 }
        };
        let survey = medium.survey([from, until + margin], region.bounds());
        let is_gentle = survey.resolved && survey.switches == Default::default();
        if is_gentle || excess(survey.ground.high / survey.ground.least_speed()) <= hidden {
            continue;
        }
        if until - from > 8.0 * margin {
            pending.extend([[from, from.midpoint(until)], [from.midpoint(until), until]]);
            continue;
        }
        if places.is_empty() {
            let lattice =
                Lattice { window: region.bounds(), columns: STALL_PLACES, rows: STALL_PLACES };
            places = lattice.nodes().map(|node| region.nearest(node)).collect();
        }
        let [before, after] = [from, until + margin]
            .map(|time| medium.flows(places.iter().map(|&place| (time, place))));
        let falls = before.iter().zip(after).map(|(before, after)| {
            before.speed / (after.speed - (after.drift - before.drift).norm()).max(0.0)
        });
        hidden = falls.map(excess).fold(hidden, f64::max).min(radius);
    }
    hidden
}
