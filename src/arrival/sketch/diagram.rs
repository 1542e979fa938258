//! The vertices of a multiplicatively weighted Voronoi diagram, clipped to a region.
//!
//! A point belongs to the center with the least squared distance over weight. With speeds as the
//! weights, those are the zones of every medium of constant curvature.

use basics::geometry::{Vec2, left_of, unit_at};
use smallvec::{SmallVec, smallvec};

use super::tuning::{FEW_CORNERS, NEIGHBOURS};
use crate::arrival::Mobility;
use crate::region::{Edge, Shape};

pub(super) struct Vertex {
    pub point: Vec2,
    pub mobility: Mobility,
    pub centers: SmallVec<[usize; 3]>,
}

/// A stretch of the boundary that lies in one zone.
pub(super) struct Stretch<'a> {
    pub edge: &'a Edge,
    pub ends: [f64; 2],
    pub center: usize,
}

pub(super) struct Diagram<'a> {
    centers: &'a [Vec2],
    weights: &'a [f64],
    pub vertices: Vec<Vertex>,
    pub stretches: Vec<Stretch<'a>>,
}

impl<'a> Diagram<'a> {
    pub fn new(region: &'a Shape, centers: &'a [Vec2], weights: &'a [f64]) -> Self {
        let mut diagram = Self { centers, weights, vertices: Vec::new(), stretches: Vec::new() };
        (0..centers.len()).for_each(|center| diagram.add_inner(region, center));
        let edges = region.edges();
        for (edge, before) in edges.iter().zip(edges.iter().cycle().skip(edges.len() - 1)) {
            let (point, owner) = (edge.start(), diagram.owner(edge.start()));
            let outward = point - centers[owner];
            let is_cape = outward.dot(&(edge.end() - point)) <= 0.0
                && (before.end() != point || outward.dot(&(before.start() - point)) <= 0.0);
            if is_cape || edges.len() <= FEW_CORNERS {
                let centers = smallvec![owner];
                diagram.vertices.push(Vertex { point, mobility: Mobility::Fixed, centers });
            }
            diagram.walk(edge, owner);
        }
        diagram
    }

    fn power(&self, center: usize, point: Vec2) -> f64 {
        (point - self.centers[center]).norm_squared() / self.weights[center]
    }

    fn owner(&self, point: Vec2) -> usize {
        let powers = (0..self.centers.len()).map(|center| (self.power(center, point), center));
        powers.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |least| least.1)
    }

    /// The vertices that `first` shares with two neighbours of higher number.
    fn add_inner(&mut self, region: &Shape, first: usize) {
        let (origin, weight) = (self.centers[first], self.weights[first]);
        let others = (0..self.centers.len()).filter(|&other| other != first);
        let mut near: SmallVec<[(f64, usize); 32]> =
            others.map(|other| (self.power(other, origin), other)).collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let later = near.iter().take(NEIGHBOURS).filter(|other| other.1 > first);
        let later: SmallVec<[(usize, Vec2); NEIGHBOURS]> =
            later.map(|&(_, other)| (other, self.centers[other] - origin)).collect();
        for (index, &(second, b)) in later.iter().enumerate() {
            for &(third, c) in &later[..index] {
                // The three tie at base + power·drift from the origin.
                let solve = |with_b: f64, with_c: f64| {
                    left_of(b * with_c - c * with_b) / (2.0 * b.perp(&c))
                };
                let base = solve(b.norm_squared(), c.norm_squared());
                let drift = solve(weight - self.weights[second], weight - self.weights[third]);
                let tie =
                    [base.norm_squared(), 2.0 * base.dot(&drift) - weight, drift.norm_squared()];
                for power in roots(tie) {
                    let point = origin + base + drift * power;
                    let is_beaten = |&(_, other): &(f64, usize)| {
                        other != second && other != third && self.power(other, point) < power
                    };
                    if region.bounds().contains(point)
                        && !near.iter().any(is_beaten)
                        && region.contains(point)
                    {
                        let centers = smallvec![first, second, third];
                        self.vertices.push(Vertex { point, mobility: Mobility::Inner, centers });
                    }
                }
            }
        }
    }

    /// Follows `edge` from zone to zone.
    fn walk(&mut self, edge: &'a Edge, mut owner: usize) {
        let mut passed = 0.0;
        // Two powers cross at most twice.
        for _ in 0..2 * self.centers.len() {
            let own = self.power_along(edge, owner);
            let exit = |other: usize| {
                let theirs = self.power_along(edge, other);
                let [falling, _] = roots([0, 1, 2].map(|k| theirs[k] - own[k]));
                (falling > passed && falling < 1.0).then_some((falling, other))
            };
            let next = (0..self.centers.len()).filter_map(exit).min_by(|a, b| a.0.total_cmp(&b.0));
            let ends = [passed, next.map_or(1.0, |next| next.0)].map(|at| length_at(edge, at));
            self.stretches.push(Stretch { edge, ends, center: owner });
            let Some((at, other)) = next else { return };
            let ((point, tangent), centers) = (edge.at(ends[1]), smallvec![owner, other]);
            self.vertices.push(Vertex { point, mobility: Mobility::Edge(tangent), centers });
            (passed, owner) = (at, other);
        }
    }

    /// A center's power as a quadratic in a parameter τ that runs from 0 to 1. On an arc, τ is the
    /// tangent of half the angle, and the power is multiplied by 1 + τ².
    fn power_along(&self, edge: &Edge, center: usize) -> [f64; 3] {
        let (start, slope, far) = match *edge {
            Edge::Segment { from, to } => (from - self.centers[center], to - from, to - from),
            Edge::Arc { center: middle, radius, start } => {
                let (spoke, offset) = (unit_at(start) * radius, middle - self.centers[center]);
                (offset + spoke, left_of(spoke) * 2.0, offset - spoke)
            }
        };
        [start.norm_squared(), 2.0 * start.dot(&slope), far.norm_squared()]
            .map(|term| term / self.weights[center])
    }
}

fn length_at(edge: &Edge, parameter: f64) -> f64 {
    match *edge {
        Edge::Segment { .. } => parameter * edge.length(),
        Edge::Arc { radius, .. } => 2.0 * radius * parameter.atan(),
    }
}

/// Where c + b·x + a·x² falls through zero, and where it rises. Not finite where it does not.
fn roots([c, b, a]: [f64; 3]) -> [f64; 2] {
    let half = -(b + (b * b - 4.0 * a * c).sqrt().copysign(b)) / 2.0;
    if b < 0.0 { [c / half, half / a] } else { [half / a, c / half] }
}
