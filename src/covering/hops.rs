//! Random changes that take a local optimum into a neighbouring basin.

use std::f64::consts::TAU;

use basics::geometry::{Vec2, unit_at};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::objective::Layout;

pub(super) fn hop(layout: &Layout, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
    let mut centers = layout.centers.clone();
    let sizes = circle_sizes(layout);
    let chosen = rng.random_range(0..centers.len());
    let (focus, size) = (centers[chosen], sizes[chosen]);
    let mut shake = |rng: &mut ChaCha8Rng, amount: f64, within: f64| {
        for (center, size) in
            centers.iter_mut().zip(&sizes).filter(|(center, _)| (**center - focus).norm() <= within)
        {
            *center +=
                unit_at(rng.random_range(0.0..TAU)) * (amount * size * rng.random::<f64>().sqrt());
        }
    };
    match rng.random_range(0..10) {
        0..4 => {
            shake(rng, 0.05, f64::INFINITY);
            let slack = slack(layout);
            let pick = |rng: &mut ChaCha8Rng, count: usize, merit: &dyn Fn(usize) -> f64| {
                (0..rng.random_range(1..5))
                    .map(|_| rng.random_range(0..count))
                    .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
                    .unwrap_or(0)
            };
            let least_useful = pick(rng, centers.len(), &|center| slack[center]);
            let worst_covered =
                pick(rng, layout.witnesses.len(), &|witness| layout.witnesses[witness].time);
            centers[least_useful] =
                layout.witnesses[worst_covered].point.lerp(&centers[least_useful], 0.01);
        }
        4..6 => {
            let amount = rng.random_range(0.2..0.95_f64).powi(2);
            shake(rng, amount, f64::INFINITY);
        }
        6..8 => {
            let (amount, within) = (rng.random_range(0.5..1.3), size * rng.random_range(1.8..4.0));
            shake(rng, amount, within);
        }
        _ => {
            // Slide the row through one center and a neighbour, which moves a defect along it.
            shake(rng, 0.05, f64::INFINITY);
            let neighbours: Vec<Vec2> = layout
                .centers
                .iter()
                .map(|center| center - focus)
                .filter(|offset| (1e-9..2.05 * size).contains(&offset.norm()))
                .collect();
            let toward = if neighbours.is_empty() {
                unit_at(rng.random_range(0.0..TAU)) * size
            } else {
                neighbours[rng.random_range(0..neighbours.len())]
            };
            let (direction, shift) = (toward.normalize(), toward * rng.random_range(0.3..0.8));
            let band = -0.7 * size..size * [0.7, 0.7, 2.2, f64::INFINITY][rng.random_range(0..4)];
            centers
                .iter_mut()
                .filter(|center| band.contains(&direction.perp(&(**center - focus))))
                .for_each(|center| *center += shift);
        }
    }
    centers
}

/// A shake too small to leave a basin, but enough to fall off a saddle.
pub(super) fn jiggle(layout: &Layout, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
    let nudged =
        |(center, size): (&Vec2, f64)| center + unit_at(rng.random_range(0.0..TAU)) * (1e-3 * size);
    layout.centers.iter().zip(circle_sizes(layout)).map(nudged).collect()
}

/// The distance from each center to its farthest witness.
fn circle_sizes(layout: &Layout) -> Vec<f64> {
    let mut sizes = vec![0.0_f64; layout.centers.len()];
    for witness in &layout.witnesses {
        for arrival in &witness.arrivals {
            sizes[arrival.center] =
                sizes[arrival.center].max((witness.point - layout.centers[arrival.center]).norm());
        }
    }
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    sizes.into_iter().map(|size| if size > 0.0 { size } else { largest }).collect()
}

/// How far each center's witnesses fall short of the radius, on average. A center without any has
/// the whole radius to spare.
pub(super) fn slack(layout: &Layout) -> Vec<f64> {
    let mut totals = vec![(0.0, 0.0); layout.centers.len()];
    for witness in &layout.witnesses {
        for arrival in &witness.arrivals {
            totals[arrival.center].0 += 1.0 - witness.time / layout.radius;
            totals[arrival.center].1 += 1.0;
        }
    }
    totals.into_iter().map(|(sum, count)| if count > 0.0 { sum / count } else { 1.0 }).collect()
}
