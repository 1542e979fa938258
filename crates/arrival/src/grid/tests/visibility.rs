//! Exact distances among polygonal walls, by a visibility graph. It shares nothing with the march.

use geometry::plane::{Lattice, Vec2, unit_at};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use geometry::region::Shape;

pub struct Visibility<'a> {
    domain: &'a Shape,
    /// The centers and the corners, each with its distance from the nearest center.
    relays: Vec<(Vec2, f64)>,
}

impl<'a> Visibility<'a> {
    pub fn new(domain: &'a Shape, centers: &[[f64; 2]]) -> Self {
        let corners = domain.edges().iter().map(|edge| (edge.start(), f64::INFINITY));
        let mut open: Vec<_> = centers.iter().map(|&at| (at.into(), 0.0)).chain(corners).collect();
        let mut graph = Self { domain, relays: Vec::new() };
        while let Some(next) = (0..open.len()).min_by(|&a, &b| open[a].1.total_cmp(&open[b].1)) {
            let (from, distance) = open.swap_remove(next);
            for (to, best) in open.iter_mut().filter(|(to, _)| graph.sees(from, *to)) {
                *best = best.min(distance + (*to - from).norm());
            }
            graph.relays.push((from, distance));
        }
        graph
    }

    fn sees(&self, from: Vec2, to: Vec2) -> bool {
        let parts = |a: Vec2, b: Vec2, c: Vec2, d: Vec2| {
            let [first, second] = [c, d].map(|point| (b - a).perp(&(point - a)));
            first.min(second) < -1e-13 && first.max(second) > 1e-13
        };
        let crosses = |a: Vec2, b: Vec2| parts(from, to, a, b) && parts(a, b, from, to);
        !self.domain.edges().iter().any(|edge| crosses(edge.start(), edge.end()))
            && self.domain.distance(from.lerp(&to, 0.5)) < 1e-13
    }

    pub fn distance(&self, point: Vec2) -> f64 {
        let mut ways: Vec<(f64, Vec2)> = self
            .relays
            .iter()
            .map(|&(at, distance)| (distance + (point - at).norm(), at))
            .collect();
        ways.sort_by(|a, b| a.0.total_cmp(&b.0));
        ways.iter().find(|way| self.sees(way.1, point)).map_or(f64::INFINITY, |way| way.0)
    }

    /// The largest distance over the domain: the best samples, each climbed by random steps.
    pub fn radius(&self, random: &mut ChaCha8Rng) -> f64 {
        let lattice = Lattice { window: self.domain.bounds(), columns: 40, rows: 40 };
        let shore = self.domain.edges().iter().flat_map(|edge| {
            (0..20).map(move |step| edge.at(edge.length() * f64::from(step) / 20.0).0)
        });
        let samples = lattice.nodes().map(|point| self.domain.nearest(point)).chain(shore);
        let mut samples: Vec<_> = samples.map(|point| (self.distance(point), point)).collect();
        samples.sort_by(|a, b| b.0.total_cmp(&a.0));
        let climb = |&(mut best, mut point): &(f64, Vec2)| {
            for step in 0..600 {
                let reach = 0.1 * 0.98f64.powi(step) * random.random::<f64>();
                let trial =
                    self.domain.nearest(point + unit_at(random.random_range(0.0..6.3)) * reach);
                let distance = self.distance(trial);
                if distance > best {
                    (best, point) = (distance, trial);
                }
            }
            best
        };
        samples[..24].iter().map(climb).fold(0.0, f64::max)
    }
}
