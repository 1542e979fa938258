//! An independent covering radius: Dijkstra's algorithm over straight hops between lattice nodes.
//! It uses no rays, no derivatives and none of the solver's code.
//!
//! Every chain of hops is a real path, so it errs upward, by the angle between hop directions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;

use crate::random_case::{Case, Point};

/// Directions are at most 1/7 radian apart, which lengthens a path by up to 0.26%; a path must also
/// bend at nodes. The integral along a hop and the search for the last point may err downward.
pub const EXCESS: f64 = 5e-3;
pub const SHORTFALL: f64 = 5e-4;

const HOP: i32 = 7;
const SPACING: f64 = 0.0125;
/// Nodes from the origin to the edge of the window, which leaves room for paths outside the region.
const HALF: i32 = 176;
const SIDE: i32 = 2 * HALF + 1;

struct Lattice<'a> {
    case: &'a Case,
    times: Vec<f64>,
}

fn position(node: [i32; 2]) -> Point {
    node.map(|index| f64::from(index) * SPACING)
}

fn slot([i, j]: [i32; 2]) -> Option<usize> {
    (i.abs() <= HALF && j.abs() <= HALF).then_some(((j + HALF) * SIDE + i + HALF) as usize)
}

fn around(point: Point) -> impl Iterator<Item = [i32; 2]> {
    let [i, j] = point.map(|value| (value / SPACING).round() as i32);
    (-HOP..=HOP).flat_map(move |di| (-HOP..=HOP).map(move |dj| [i + di, j + dj]))
}

fn between(from: Point, to: Point, fraction: f64) -> Point {
    [from[0] + (to[0] - from[0]) * fraction, from[1] + (to[1] - from[1]) * fraction]
}

/// The arrival at `to` after leaving `from` at `time`, by classical Runge–Kutta steps.
fn hop(case: &Case, time: f64, from: Point, to: Point) -> f64 {
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    let pace =
        |delay: f64, fraction: f64| length / case.speed(time + delay, between(from, to, fraction));
    let first = pace(0.0, 0.0);
    let second = pace(first / 2.0, 0.5);
    let third = pace(second / 2.0, 0.5);
    let fourth = pace(third, 1.0);
    // Dijkstra's algorithm would pick out the hops that underrate a narrow pocket.
    if length > 2.0 * SPACING && (first - second).abs() + (fourth - second).abs() > 0.1 * second {
        let middle = between(from, to, 0.5);
        return hop(case, hop(case, time, from, middle), middle, to);
    }
    time + (first + 2.0 * second + 2.0 * third + fourth) / 6.0
}

fn coprime(a: i32, b: i32) -> bool {
    if b == 0 { a.abs() == 1 } else { coprime(b, a % b) }
}

fn ring_holds(ring: &[Point], [x, y]: Point) -> bool {
    let sides = ring.iter().zip(ring.iter().cycle().skip(1));
    sides
        .filter(|(a, b)| {
            (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
        })
        .count()
        % 2
        == 1
}

fn holds(case: &Case, point: Point) -> bool {
    let within = if case.outline.is_empty() {
        point[0].hypot(point[1]) <= 1.0
    } else {
        ring_holds(&case.outline, point)
    };
    within && !case.holes.iter().any(|hole| ring_holds(hole, point))
}

impl<'a> Lattice<'a> {
    fn new(case: &'a Case) -> Self {
        let hops: Vec<[i32; 2]> = around([0.0, 0.0]).filter(|&[i, j]| coprime(i, j)).collect();
        let mut times = vec![f64::INFINITY; (SIDE * SIDE) as usize];
        let mut queue = BinaryHeap::new();
        for &center in &case.centers {
            queue.extend(
                around(center)
                    .map(|node| (Reverse(hop(case, 0.0, center, position(node)).to_bits()), node)),
            );
        }
        let mut best = times.clone();
        let wanted =
            |node: [i32; 2]| node[0].abs().max(node[1].abs()) <= (1.0 / SPACING) as i32 + 1;
        let mut left = (2 * (1.0 / SPACING) as i32 + 3).pow(2);
        while left > 0 {
            let (Reverse(bits), node) = queue.pop().unwrap();
            let (time, index) = (f64::from_bits(bits), slot(node).unwrap());
            if times[index].is_finite() {
                continue;
            }
            times[index] = time;
            left -= i32::from(wanted(node));
            for next in hops.iter().map(|step| [node[0] + step[0], node[1] + step[1]]) {
                let Some(index) = slot(next).filter(|&index| times[index].is_infinite()) else {
                    continue;
                };
                let arrival = hop(case, time, position(node), position(next));
                if arrival < best[index] {
                    best[index] = arrival;
                    queue.push((Reverse(arrival.to_bits()), next));
                }
            }
        }
        Self { case, times }
    }

    fn at(&self, point: Point) -> f64 {
        let reached = around(point)
            .filter_map(|node| Some((self.times[slot(node)?], position(node))))
            .filter(|(time, _)| time.is_finite());
        reached.map(|(time, from)| hop(self.case, time, from, point)).fold(f64::INFINITY, f64::min)
    }

    /// The latest arrival on a curve, by sampling and then narrowing in on each late sample.
    fn latest_along(&self, curve: impl Fn(f64) -> Point, samples: u32) -> f64 {
        let step = 1.0 / f64::from(samples);
        let times: Vec<f64> = (0..=samples).map(|k| self.at(curve(f64::from(k) * step))).collect();
        let peaks = (0..times.len()).filter(|&k| {
            times[k] >= times[k.saturating_sub(1)] && times[k] >= *times.get(k + 1).unwrap_or(&0.0)
        });
        let narrow = |k: usize| {
            let mut best = (times[k], k as f64 * step);
            for halving in 1..12 {
                let tries = [-1.0, 1.0]
                    .map(|side| (best.1 + side * step / 2.0_f64.powi(halving)).clamp(0.0, 1.0));
                best = tries
                    .map(|along| (self.at(curve(along)), along))
                    .into_iter()
                    .fold(best, |a, b| if b.0 > a.0 { b } else { a });
            }
            best.0
        };
        peaks.map(narrow).fold(0.0, f64::max)
    }

    /// The latest arrival near `start`, on ever finer lattices.
    fn climb(&self, start: Point) -> f64 {
        let mut best = (self.at(start), start);
        for halving in 1..8 {
            let (step, [x, y]) = (SPACING / 2.0_f64.powi(halving), best.1);
            let tries = (-3..=3).flat_map(|i| {
                (-3..=3).map(move |j| [x + f64::from(i) * step, y + f64::from(j) * step])
            });
            best = tries
                .filter(|&point| holds(self.case, point))
                .map(|point| (self.at(point), point))
                .fold(best, |a, b| if b.0 > a.0 { b } else { a });
        }
        best.0
    }
}

pub fn radius(case: &Case) -> f64 {
    let lattice = Lattice::new(case);
    let mut latest = 0.0_f64;
    if case.outline.is_empty() {
        latest = lattice.latest_along(|along| [(TAU * along).cos(), (TAU * along).sin()], 600);
    }
    for ring in case.holes.iter().chain([&case.outline]) {
        for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            latest = latest.max(lattice.latest_along(|along| between(from, to, along), 120));
        }
    }
    let nodes = (-HALF..=HALF)
        .flat_map(|i| (-HALF..=HALF).map(move |j| [i, j]))
        .filter(|&node| holds(case, position(node)));
    let mut inner: Vec<(f64, Point)> =
        nodes.map(|node| (lattice.times[slot(node).unwrap()], position(node))).collect();
    inner.sort_by(|a, b| b.0.total_cmp(&a.0));
    inner.iter().take(12).map(|&(_, point)| lattice.climb(point)).fold(latest, f64::max)
}
