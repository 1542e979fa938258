//! Random changes that take a local optimum into a neighbouring basin. They are measured in travel
//! time, so that a center in slow ground moves as little as its circle is small.

use std::f64::consts::TAU;

use geometry::plane::{Vec2, unit_at};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::geodesic::Geodesics;
use crate::fleet::Fleet;
use crate::objective::{Layout, Minimax};
use arrival::Arrival;
use arrival::medium::Medium;

pub(super) fn hop(objective: &dyn Minimax, layout: &Layout, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
    let (scene, fleet) = (objective.scene(), objective.fleet());
    let (sizes, free) = (circle_sizes(layout), fleet.free().collect::<Vec<_>>());
    let geodesics = Geodesics::from_each(&scene.medium, &layout.centers, &sizes);
    let focus = free[rng.random_range(0..free.len())];
    let mut hop =
        Hop { layout, centers: layout.centers.clone(), free, sizes, geodesics, focus, rng };
    match hop.rng.random_range(0..if fleet.is_mixed() { 14 } else { 10 }) {
        10.. => hop.swap_kinds(fleet),
        0..4 => hop.relocate(&scene.medium),
        4..6 => {
            let amount = hop.rng.random_range(0.2..0.95_f64).powi(2);
            hop.shake(amount, f64::INFINITY);
        }
        6..8 => {
            let (amount, within) = (hop.rng.random_range(0.5..1.3), hop.rng.random_range(1.8..4.0));
            hop.shake(amount, within);
        }
        _ => hop.slide_a_row(),
    }
    hop.centers
}

/// A layout as it is changed. Lengths are in sizes of circles.
struct Hop<'a> {
    layout: &'a Layout,
    centers: Vec<Vec2>,
    /// Those that are not fixed. The objective puts the others back.
    free: Vec<usize>,
    sizes: Vec<f64>,
    geodesics: Vec<Geodesics>,
    /// The center about which a local change is made.
    focus: usize,
    rng: &'a mut ChaCha8Rng,
}

impl Hop<'_> {
    fn offset_from_focus(&self, center: usize) -> Vec2 {
        let offset = self.layout.centers[center] - self.layout.centers[self.focus];
        offset / (self.sizes[center] * self.sizes[self.focus]).sqrt()
    }

    fn shift(&mut self, center: usize, by: Vec2) {
        self.centers[center] += self.geodesics[center].offset(by * self.sizes[center]);
    }

    fn shake(&mut self, amount: f64, within: f64) {
        for center in 0..self.centers.len() {
            if self.offset_from_focus(center).norm() <= within {
                let direction = unit_at(self.rng.random_range(0.0..TAU));
                let length = amount * self.rng.random::<f64>().sqrt();
                self.shift(center, direction * length);
            }
        }
    }

    /// Moves a little-used center to a badly covered spot.
    fn relocate(&mut self, medium: &Medium) {
        self.shake(0.05, f64::INFINITY);
        let (slack, witnesses) = (slack(self.layout), &self.layout.witnesses);
        let mut pick = |count: usize, merit: &dyn Fn(usize) -> f64| {
            (0..self.rng.random_range(1..5))
                .map(|_| self.rng.random_range(0..count))
                .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
                .unwrap_or(0)
        };
        let least_useful = self.free[pick(self.free.len(), &|index| slack[self.free[index]])];
        let worst_covered = pick(witnesses.len(), &|witness| witnesses[witness].time);
        let center = &mut self.centers[least_useful];
        *center =
            medium.upstream(witnesses[worst_covered].point, self.layout.value).lerp(center, 0.01);
    }

    /// Lets the focus change places with a center of another speed.
    fn swap_kinds(&mut self, fleet: &Fleet) {
        let others: Vec<usize> =
            fleet.free().filter(|&other| fleet.kinds[other] != fleet.kinds[self.focus]).collect();
        self.centers.swap(self.focus, others[self.rng.random_range(0..others.len())]);
    }

    /// Slides the row through the focus and a neighbour, which moves a defect along it.
    fn slide_a_row(&mut self) {
        self.shake(0.05, f64::INFINITY);
        let offsets: Vec<Vec2> =
            (0..self.centers.len()).map(|at| self.offset_from_focus(at)).collect();
        let neighbours: Vec<Vec2> = offsets
            .iter()
            .copied()
            .filter(|offset| (1e-9..2.05).contains(&offset.norm()))
            .collect();
        let toward = if neighbours.is_empty() {
            unit_at(self.rng.random_range(0.0..TAU))
        } else {
            neighbours[self.rng.random_range(0..neighbours.len())]
        };
        let (direction, shift) = (toward.normalize(), toward * self.rng.random_range(0.3..0.8));
        let band = -0.7..[0.7, 0.7, 2.2, f64::INFINITY][self.rng.random_range(0..4)];
        for (center, offset) in offsets.iter().enumerate() {
            if band.contains(&direction.perp(offset)) {
                self.shift(center, shift);
            }
        }
    }
}

/// A shake too small to leave a basin, but enough to fall off a saddle.
pub(super) fn jiggle(layout: &Layout, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
    let nudged =
        |(center, size): (&Vec2, f64)| center + unit_at(rng.random_range(0.0..TAU)) * (1e-3 * size);
    layout.centers.iter().zip(circle_sizes(layout)).map(nudged).collect()
}

/// How far each center would get, at the speed of its place, in the time of its latest witness.
fn circle_sizes(layout: &Layout) -> Vec<f64> {
    let (speeds, mut sizes) = (layout.speeds(), vec![0.0_f64; layout.centers.len()]);
    for witness in &layout.witnesses {
        for &Arrival { center, .. } in &witness.arrivals {
            sizes[center] = sizes[center].max(witness.time * speeds[center]).min(2.0);
        }
    }
    let largest = sizes.iter().copied().fold(f64::MIN_POSITIVE.sqrt(), f64::max);
    sizes.into_iter().map(|size| if size > 0.0 { size } else { largest }).collect()
}

/// How far each center's witnesses fall short of the radius, on average. A center without any has
/// the whole radius to spare.
pub(super) fn slack(layout: &Layout) -> Vec<f64> {
    let mut totals = vec![(0.0, 0.0); layout.centers.len()];
    for witness in &layout.witnesses {
        for arrival in &witness.arrivals {
            totals[arrival.center].0 += 1.0 - witness.time / layout.value;
            totals[arrival.center].1 += 1.0;
        }
    }
    totals.into_iter().map(|(sum, count)| if count > 0.0 { sum / count } else { 1.0 }).collect()
}
