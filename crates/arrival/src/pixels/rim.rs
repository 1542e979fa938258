//! The nodes round a cell, and the discounts that turn legs between them into a lower bound.
//!
//! A true path crosses each side between two nodes. Move each crossing to one of them at random, with
//! the odds of linear interpolation. The few legs that a piece of the path may then become span some
//! angle θ, and their mean is the piece itself, so their mean length is at most 1/cos(θ/2) times its own.
//! With each leg shortened by that, some path along nodes is no longer than the true one. For one step
//! along each side, this is the bound of Bose, Esteban, Orden and Silveira ("Approximating shortest paths
//! in weighted square and hexagonal meshes", 2024).

use std::f64::consts::PI;

use geometry::plane::{Vec2, vec2};

/// A place in a cell, from 0 to 1 along each axis.
pub(super) type Spot = [f32; 2];

/// Nodes come in groups of this many, for vector registers.
pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f32; LANES];

/// The nodes run anticlockwise from the corner at the origin. So do the sides: bottom, right, top, left.
pub(super) struct Rim {
    /// Along each side. A power of two, from 2 on.
    pub steps: usize,
    pub xs: Vec<f32>,
    pub ys: Vec<f32>,
    /// The longest step.
    pub widest: f32,
    /// tan²(θ/2), for the legs from each node in turn.
    spreads: Vec<f32>,
}

impl Rim {
    pub fn new(steps: usize) -> Self {
        // Nodes crowd toward the corners, where short legs would otherwise span wide angles.
        let along = |step: usize| (1.0 - (PI * step as f64 / steps as f64).cos()) / 2.0;
        let node = |node: usize| match (node / steps % 4, along(node % steps)) {
            (0, share) => vec2(share, 0.0),
            (1, share) => vec2(1.0, share),
            (2, share) => vec2(1.0 - share, 1.0),
            (_, share) => vec2(0.0, 1.0 - share),
        };
        let nodes: Vec<Vec2> = (0..4 * steps).map(node).collect();
        let [xs, ys] = [0, 1].map(|axis| nodes.iter().map(|node| node[axis] as f32).collect());
        let widest = (along(steps / 2) - along(steps / 2 - 1)) as f32;
        Self { steps, xs, ys, widest, spreads: closed(spreads(&nodes), &nodes) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        4 * self.steps
    }

    #[inline]
    pub fn spot(&self, node: usize) -> Spot {
        [self.xs[node], self.ys[node]]
    }

    /// Those of the legs from `node`.
    #[inline]
    pub fn spreads(&self, node: usize) -> &[f32] {
        &self.spreads[node * self.len()..][..self.len()]
    }

    /// That of a leg between a node and any other place.
    #[inline]
    pub fn spread_between(&self, from: Spot, to: Spot) -> f32 {
        let [x, y] = [to[0] - from[0], to[1] - from[1]];
        let sine_squared = (self.widest * self.widest / (x * x + y * y)).min(1.0);
        sine_squared / (1.0 + (1.0 - sine_squared).sqrt()).powi(2)
    }
}

/// Each node of a `side` of a rim with so many `nodes`, with its number in the cell beyond.
#[inline(always)]
pub(super) fn shared(nodes: usize, side: usize) -> impl Iterator<Item = (usize, usize)> {
    let (steps, last) = (nodes / 4, nodes - 1);
    (0..steps + 1)
        .map(move |step| ((side * steps + step) & last, ((side + 3) * steps - step) & last))
}

/// The nearest spot on a `side`, and the same place in the cell beyond.
pub(super) fn foot([x, y]: Spot, side: usize) -> [Spot; 2] {
    [[[x, 0.0], [x, 1.0]], [[1.0, y], [0.0, y]], [[x, 1.0], [x, 0.0]], [[0.0, y], [1.0, y]]][side]
}

pub(super) fn distance_to_side([x, y]: Spot, side: usize) -> f32 {
    [y, 1.0 - x, 1.0 - y, x][side]
}

fn spreads(nodes: &[Vec2]) -> Vec<f32> {
    let (count, steps) = (nodes.len(), nodes.len() / 4);
    let mut spreads = vec![0.0_f32; count * count];
    let pairs = (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
    // A piece from the step after node a to that after node b becomes one of three legs. Along one side, nothing is lost.
    for (a, b) in pairs.filter(|(a, b)| a / steps != b / steps) {
        let (next_a, next_b) = ((a + 1) % count, (b + 1) % count);
        for third in [(a, b), (next_a, next_b)] {
            let legs = [(a, next_b), (next_a, b), third].map(|(from, to)| {
                (from * count + to, (nodes[to] - nodes[from]).try_normalize(0.0))
            });
            for (leg, direction) in legs {
                for (own, other) in legs.iter().filter_map(|other| direction.zip(other.1)) {
                    let spread = (own - other).norm_squared() / (own + other).norm_squared();
                    spreads[leg] = spreads[leg].max(spread as f32);
                }
            }
        }
    }
    spreads
}

/// `spreads`, raised until no leg across a square is longer than a way through other nodes (Floyd and Warshall).
fn closed(spreads: Vec<f32>, nodes: &[Vec2]) -> Vec<f32> {
    let count = nodes.len();
    let square = |leg: usize| (nodes[leg / count] - nodes[leg % count]).norm_squared() as f32;
    let mut legs: Vec<f32> =
        (0..count * count).map(|leg| (square(leg) / (1.0 + spreads[leg])).sqrt()).collect();
    for via in 0..count {
        let onward = legs[via * count..][..count].to_vec();
        for from in legs.chunks_mut(count) {
            let first = from[via];
            from.iter_mut().zip(&onward).for_each(|(leg, onward)| *leg = leg.min(first + onward));
        }
    }
    (0..count * count).map(|leg| spreads[leg].max(square(leg) / legs[leg].powi(2) - 1.0)).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// In cells of any shape, for any piece of a path.
    #[test]
    fn discounted_legs_are_on_average_no_longer_than_the_piece() {
        let random = &mut ChaCha8Rng::seed_from_u64(0);
        for (rim, aspect) in [2, 4, 16]
            .into_iter()
            .flat_map(|steps| [1.0, 3.0].map(|aspect| (Rim::new(steps), aspect)))
        {
            let place = |node: usize| {
                let [x, y] = rim.spot(node % rim.len());
                vec2(aspect * f64::from(x), y.into())
            };
            let leg = |from: usize, to: usize| {
                let spread = f64::from(rim.spreads(from % rim.len())[to % rim.len()]);
                (place(to) - place(from)).norm() / (1.0 + aspect * aspect * spread).sqrt()
            };
            for _ in 0..20_000 {
                let [a, b] = [(); 2].map(|()| random.random_range(0..rim.len()));
                let [s, t]: [f64; 2] = [random.random(), random.random()];
                let piece =
                    (place(a).lerp(&place(a + 1), s) - place(b).lerp(&place(b + 1), t)).norm();
                let mean = |both: f64| {
                    both * leg(a + 1, b + 1)
                        + (s - both) * leg(a + 1, b)
                        + (t - both) * leg(a, b + 1)
                        + (1.0 - s - t + both) * leg(a, b)
                };
                assert!(mean(s.min(t)).min(mean((s + t - 1.0).max(0.0))) <= piece + 1e-6);
            }
        }
    }
}
