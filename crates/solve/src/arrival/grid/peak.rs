//! A witness that a march has found.

use geometry::plane::Vec2;
use smallvec::SmallVec;

use super::step::Front;
use super::tuning::peak::SAME_FRONT;
use crate::arrival::{Arrival, Centers, Mobility, Witness};
use crate::scene::Scene;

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

    /// A march knows in which direction a signal left over the ground. Its gradient is along its heading.
    pub fn launch_in_current(&mut self, scene: &Scene, centers: Centers) {
        for Arrival { center, center_gradient, .. } in &mut self.witness.arrivals {
            let flow = scene.class(centers.class(*center)).medium.flow(0.0, centers[*center]);
            if let Some(direction) =
                (-*center_gradient).try_normalize(0.0).filter(|_| flow.drift.norm() < flow.speed)
            {
                let heading = flow.heading_for(direction);
                *center_gradient =
                    -heading * (center_gradient.norm() * flow.speed / flow.front_speed(heading));
            }
        }
    }

    pub fn single(front: &Front, mobility: Mobility) -> Self {
        Self::new(front, mobility, &[(1.0, *front)])
    }
}

pub(super) fn same_front(a: &Front, b: &Front) -> bool {
    a.center == b.center && a.heading.dot(&b.heading) > SAME_FRONT
}
