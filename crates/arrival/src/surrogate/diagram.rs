//! The vertices of a multiplicatively weighted Voronoi diagram, clipped to a region.
//!
//! A point belongs to the center with the least squared distance over weight. With speeds as the
//! weights, those are the zones of every medium of constant curvature.

use geometry::plane::Vec2;
use smallvec::{SmallVec, smallvec};

use super::tuning::{FEW_CORNERS, NEIGHBOURS};
use crate::Mobility;
use crate::straight::ties::{crossings, length_at, of_three};
use geometry::region::{Edge, Shape};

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

    fn source(&self, center: usize) -> (Vec2, f64) {
        (self.centers[center], self.weights[center])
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
        let origin = self.centers[first];
        let others = (0..self.centers.len()).filter(|&other| other != first);
        let mut near: SmallVec<[(f64, usize); 32]> =
            others.map(|other| (self.power(other, origin), other)).collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let later = near.iter().take(NEIGHBOURS).filter(|other| other.1 > first);
        let later: SmallVec<[usize; NEIGHBOURS]> = later.map(|other| other.1).collect();
        for (index, &second) in later.iter().enumerate() {
            for &third in &later[..index] {
                for point in of_three([first, second, third].map(|center| self.source(center))) {
                    let power = self.power(first, point);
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
            let exit = |other: usize| {
                let [falling, _] =
                    crossings(edge, [owner, other].map(|center| self.source(center)));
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
}
