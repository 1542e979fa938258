//! Which sensor takes which place, where the layouts of several starts were found apart.

use geometry::plane::Vec2;

use super::group::Plan;
use crate::fleet::Fleet;
use crate::tracks::Moves;

/// The pairs of circles that may trade places without changing a radius.
fn trades(fleet: &Fleet) -> Vec<(usize, usize)> {
    let pairs = fleet.free().flat_map(|one| fleet.free().map(move |other| (one, other)));
    pairs.filter(|&(one, other)| one < other && fleet.kinds[one] == fleet.kinds[other]).collect()
}

/// `layout`, with places traded until no trade brings it nearer to `other`.
pub(super) fn nearest(fleet: &Fleet, mut layout: Vec<Vec2>, other: &[Vec2]) -> Vec<Vec2> {
    let trades = trades(fleet);
    let gains = |layout: &[Vec2], (a, b): (usize, usize)| {
        (layout[a] - layout[b]).dot(&(other[a] - other[b])) < -1e-12
    };
    while let Some(&(one, other)) = trades.iter().find(|&&trade| gains(&layout, trade)) {
        layout.swap(one, other);
    }
    layout
}

/// Each layout nearest to the one before, and the longer tracks given to the faster sensors.
pub(super) fn threaded(fleet: &Fleet, moves: &[Moves], mut plan: Plan) -> Plan {
    for start in 1..plan.len() {
        plan[start] = nearest(fleet, plan[start].clone(), &plan[start - 1]);
    }
    for (one, other) in trades(fleet) {
        let travel = |circle: usize| {
            plan.array_windows().map(|[from, to]| (to[circle] - from[circle]).norm()).sum::<f64>()
        };
        if (moves[one].speed - moves[other].speed) * (travel(one) - travel(other)) < 0.0 {
            plan.iter_mut().for_each(|layout| layout.swap(one, other));
        }
    }
    plan
}
