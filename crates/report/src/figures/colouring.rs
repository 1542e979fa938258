//! Colours for zones, so that no two neighbours share one.
//!
//! They are given greedily in the smallest-last order of Matula and Beck (J. ACM 30, 1983), for
//! which six are enough on any map of connected zones.

use std::collections::BTreeSet;

use super::drawing::{DISTINCT, RGBColor};

/// `owners` holds the zone of each node of a lattice with so many `columns`.
pub(super) fn colours(zones: usize, owners: &[Option<usize>], columns: usize) -> Vec<RGBColor> {
    if zones <= DISTINCT.len() {
        return DISTINCT[..zones].to_vec();
    }
    let mut neighbours = vec![BTreeSet::new(); zones];
    for (node, &own) in owners.iter().enumerate() {
        let beside = ((node + 1) % columns > 0).then_some(node + 1);
        for other in beside.into_iter().chain([node + columns]) {
            if let (Some(own), Some(&Some(other))) = (own, owners.get(other))
                && own != other
            {
                neighbours[own].insert(other);
                neighbours[other].insert(own);
            }
        }
    }
    let (mut chosen, mut uses) = (vec![usize::MAX; zones], [0; DISTINCT.len()]);
    for zone in smallest_last(&neighbours) {
        let clashes = |zone: usize, colour: usize| {
            neighbours[zone].iter().filter(|&&other| chosen[other] == colour).count()
        };
        // Zones that meet at a corner, or nearly, had better differ too.
        let near_misses = |colour: usize| {
            neighbours[zone].iter().map(|&other| clashes(other, colour)).sum::<usize>()
        };
        let best = (0..DISTINCT.len())
            .min_by_key(|&colour| (clashes(zone, colour), near_misses(colour), uses[colour]));
        chosen[zone] = best.unwrap_or(0);
        uses[chosen[zone]] += 1;
    }
    chosen.into_iter().map(|colour| DISTINCT[colour]).collect()
}

/// An order in which each zone has as few earlier neighbours as can be.
fn smallest_last(neighbours: &[BTreeSet<usize>]) -> Vec<usize> {
    let mut degrees: Vec<usize> = neighbours.iter().map(BTreeSet::len).collect();
    let mut waiting: BTreeSet<(usize, usize)> = degrees.iter().copied().zip(0..).collect();
    let mut order = Vec::new();
    while let Some((_, zone)) = waiting.pop_first() {
        order.push(zone);
        for &other in &neighbours[zone] {
            if waiting.remove(&(degrees[other], other)) {
                degrees[other] -= 1;
                waiting.insert((degrees[other], other));
            }
        }
    }
    order.reverse();
    order
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn neighbours_differ_on_random_maps() {
        let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for zones in [7, 20, 150] {
            let centers: Vec<[f64; 2]> =
                (0..zones).map(|_| [(); 2].map(|()| rng.random_range(0.0..100.0))).collect();
            let distance = |node: usize, zone: usize| {
                (centers[zone][0] - (node % 100) as f64)
                    .hypot(centers[zone][1] - (node / 100) as f64)
            };
            let owners: Vec<_> = (0..10_000)
                .map(|node| {
                    (0..zones).min_by(|&a, &b| distance(node, a).total_cmp(&distance(node, b)))
                })
                .collect();
            let colours = colours(zones, &owners, 100);
            for node in (0..9900).filter(|node| node % 100 < 99) {
                for [own, other] in
                    [1, 100].map(|step| [node, node + step].map(|at| owners[at].unwrap()))
                {
                    assert!(own == other || colours[own] != colours[other]);
                }
            }
        }
    }
}
