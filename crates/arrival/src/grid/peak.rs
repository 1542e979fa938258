//! A witness that a march has found.

use geometry::plane::Vec2;
use smallvec::SmallVec;

use super::step::Front;
use super::tuning::peak::SAME_FRONT;
use crate::{Arrival, Mobility, Witness};

/// A witness, with the points from which to trace its paths back.
pub(super) struct Peak {
    pub witness: Witness,
    pub approaches: SmallVec<[Vec2; 3]>,
}

impl Peak {
    /// `fronts` are the tying arrivals near `top`, with their weights.
    pub fn new(top: &Front, mobility: Mobility, fronts: &[(f64, Front)]) -> Self {
        let arrival = |(weight, front): &(f64, Front)| Arrival {
            center: front.center.into(),
            weight: *weight,
            center_gradient: front.center_gradient(),
            point_gradient: front.extended(top.point, front.speed).point_gradient(),
        };
        let arrivals = fronts.iter().map(arrival).collect();
        Self {
            witness: Witness { point: top.point, time: top.time, mobility, arrivals },
            approaches: fronts.iter().map(|(_, front)| front.point).collect(),
        }
    }

    pub fn single(front: &Front, mobility: Mobility) -> Self {
        Self::new(front, mobility, &[(1.0, *front)])
    }
}

pub(super) fn same_front(a: &Front, b: &Front) -> bool {
    a.center == b.center && a.heading.dot(&b.heading) > SAME_FRONT
}
