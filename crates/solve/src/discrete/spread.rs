//! Gives each center that the radius does not need a site of its own.

use geometry::plane::Vec2;

use crate::covering::Optimum;
use crate::objective::{Minimax, Radius};
use crate::sites::Allowed;
use arrival::Detail;

/// Centers this close together share a site.
const SAME_SITE: f64 = 1e-8;

/// Moves centers that share a site to the empty ones that are farthest from all, unless that raises the radius.
pub(crate) fn spread(objective: &Radius, mut optimum: Optimum) -> Optimum {
    let Some(Allowed::Points(sites, _)) = &objective.fleet.sites else { return optimum };
    let gap = |place: Vec2, others: &[Vec2]| {
        others.iter().map(|other| (other - place).norm()).fold(f64::INFINITY, f64::min)
    };
    // The engine's noise may hide that a center more never raises the radius.
    let ceiling = optimum.value * (1.0 + objective.noise(Detail::Fine));
    let free: Vec<usize> = objective.fleet.free().collect();
    for &center in free.iter().rev() {
        let mut centers = optimum.centers.clone();
        let place = centers.remove(center);
        if gap(place, &centers) > SAME_SITE {
            continue;
        }
        let gaps = sites.points().iter().map(|&site| (gap(site, &centers), site));
        let farthest = gaps.max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, site)) = farthest.filter(|(gap, _)| *gap > SAME_SITE) else { break };
        centers.insert(center, site);
        // One whose twin is as fast has no point to itself, unless each point needs several.
        let is_twin = |other: usize| {
            other != center
                && objective.fleet.kinds[other] == objective.fleet.kinds[center]
                && (centers[other] - place).norm() <= SAME_SITE
        };
        let is_spare = objective.scene.multiplicity == 1 && (0..centers.len()).any(is_twin);
        if let Ok(layout) = objective.evaluate(centers, Detail::Fine)
            && (is_spare || layout.value <= ceiling)
        {
            (optimum.centers, optimum.value) = (layout.centers, layout.value);
        }
    }
    optimum
}
