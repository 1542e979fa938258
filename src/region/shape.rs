//! A region as the solver sees it: its parts and edges, and where a point lies against them.

use std::f64::consts::{FRAC_PI_2, TAU};

use basics::geometry::{Rect, Vec2, vec2};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::edge::Edge;
use super::slabs::Slabs;
use crate::frame::Frame;

pub(super) const MAX_VERTICES: usize = 200_000;
/// Up to this many edges, a plain scan beats the tree.
const FEW_EDGES: usize = 16;

pub(crate) struct Shape {
    parts: Vec<Part>,
    edges: Vec<Edge>,
    /// The sides of polygons. Circles are few, and are tested directly.
    segments: RTree<Indexed>,
    slabs: Slabs,
    bounds: Rect,
}

/// One connected piece of a region.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub outline: Outline,
    /// Clockwise, without a repeated closing point.
    pub holes: Vec<Vec<Vec2>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Outline {
    /// Anticlockwise, without a repeated closing point.
    Polygon(Vec<Vec2>),
    Circle {
        center: Vec2,
        radius: f64,
    },
}

struct Indexed {
    index: usize,
    edge: Edge,
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners(rect.min.into(), rect.max.into())
}

impl RTreeObject for Indexed {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        envelope(self.edge.bounds())
    }
}

impl PointDistance for Indexed {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        let point = Vec2::from(*point);
        (self.edge.nearest(point) - point).norm_squared()
    }
}

impl Shape {
    pub(super) fn assembled(parts: Vec<Part>) -> Self {
        let edges: Vec<Edge> = parts.iter().flat_map(Part::rings).flatten().collect();
        let bounds = edges.iter().fold(Rect::EMPTY, |bounds, edge| bounds.union(edge.bounds()));
        let segments =
            edges.iter().enumerate().filter(|(_, edge)| matches!(edge, Edge::Segment { .. }));
        let segments =
            RTree::bulk_load(segments.map(|(index, &edge)| Indexed { index, edge }).collect());
        Self { slabs: Slabs::new(&edges, bounds), parts, edges, segments, bounds }
    }

    /// The same shape in the solver's frame.
    pub fn in_frame(&self, frame: Frame) -> Self {
        let ring = |ring: &Vec<Vec2>| {
            let mut local: Vec<Vec2> = ring.iter().map(|&point| frame.to_local(point)).collect();
            local.dedup();
            local
        };
        let part = |part: &Part| Part {
            outline: match &part.outline {
                Outline::Polygon(vertices) => Outline::Polygon(ring(vertices)),
                &Outline::Circle { center, radius } => {
                    Outline::Circle { center: frame.to_local(center), radius: radius / frame.scale }
                }
            },
            holes: part.holes.iter().map(ring).collect(),
        };
        Self::assembled(self.parts().iter().map(part).collect())
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The whole boundary, ring after ring.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    pub fn area(&self) -> f64 {
        self.parts().iter().map(Part::area).sum()
    }

    /// The indices of the straight edges whose boxes meet `window`.
    pub fn segments_near(&self, window: Rect) -> impl Iterator<Item = usize> + '_ {
        self.segments.locate_in_envelope_intersecting(envelope(window)).map(|found| found.index)
    }

    /// Whether `point` is inside. Within rounding of the boundary, either answer may come.
    pub fn contains(&self, point: Vec2) -> bool {
        let crosses = |&index: &usize| passes_east_of(&self.edges[index], point);
        let crossings = self.slabs.at(point.y).filter(crosses).count();
        let circles = self.parts().iter().filter(|part| part.circle_holds(point)).count();
        (crossings + circles) % 2 == 1
    }

    /// The index of the part that holds `point`.
    pub fn part_at(&self, point: Vec2) -> Option<usize> {
        self.parts().iter().position(|part| {
            let crossings =
                part.rings().flatten().filter(|edge| passes_east_of(edge, point)).count();
            (crossings + usize::from(part.circle_holds(point))) % 2 == 1
        })
    }

    /// The nearest point of the boundary.
    pub fn nearest_boundary(&self, point: Vec2) -> Vec2 {
        let nearer =
            |a: &Vec2, b: &Vec2| (a - point).norm_squared().total_cmp(&(b - point).norm_squared());
        let on_segment = if self.edges().len() <= FEW_EDGES {
            let segments = self.edges().iter().filter(|edge| matches!(edge, Edge::Segment { .. }));
            segments.map(|edge| edge.nearest(point)).min_by(nearer)
        } else {
            self.segments.nearest_neighbor(point.into()).map(|found| found.edge.nearest(point))
        };
        let on_circles = self.parts().iter().filter_map(|part| match part.outline {
            Outline::Circle { center, radius } => Some(
                center + (point - center).try_normalize(0.0).unwrap_or(vec2(1.0, 0.0)) * radius,
            ),
            Outline::Polygon(_) => None,
        });
        on_circles.chain(on_segment).min_by(nearer).unwrap_or(point)
    }

    /// The nearest point of the region: `point` itself if it is inside.
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        if self.contains(point) { point } else { self.nearest_boundary(point) }
    }

    pub fn distance(&self, point: Vec2) -> f64 {
        (self.nearest(point) - point).norm()
    }
}

impl Part {
    /// The edges of the outline, then of each hole.
    pub fn rings(&self) -> impl Iterator<Item = Vec<Edge>> + '_ {
        let outline = match self.outline {
            Outline::Polygon(ref vertices) => sides(vertices),
            Outline::Circle { center, radius } => (0..4)
                .map(|quarter| Edge::Arc { center, radius, start: f64::from(quarter) * FRAC_PI_2 })
                .collect(),
        };
        std::iter::once(outline).chain(self.holes.iter().map(|hole| sides(hole)))
    }

    pub fn area(&self) -> f64 {
        let outline = match &self.outline {
            Outline::Polygon(vertices) => signed_area(vertices),
            Outline::Circle { radius, .. } => TAU / 2.0 * radius * radius,
        };
        outline + self.holes.iter().map(|hole| signed_area(hole)).sum::<f64>()
    }

    fn circle_holds(&self, point: Vec2) -> bool {
        matches!(self.outline, Outline::Circle { center, radius } if (point - center).norm_squared() <= radius * radius)
    }
}

pub(super) fn sides(ring: &[Vec2]) -> Vec<Edge> {
    ring.iter()
        .zip(ring.iter().cycle().skip(1))
        .map(|(&from, &to)| Edge::Segment { from, to })
        .collect()
}

pub(super) fn signed_area(ring: &[Vec2]) -> f64 {
    ring.windows(2).map(|pair| (pair[0] - ring[0]).perp(&(pair[1] - ring[0]))).sum::<f64>() / 2.0
}

/// Whether `edge` is a segment that crosses the half-line due east from `point`.
fn passes_east_of(edge: &Edge, point: Vec2) -> bool {
    let Edge::Segment { from, to } = *edge else { return false };
    (from.y > point.y) != (to.y > point.y)
        && ((to - from).perp(&(point - from)) > 0.0) == (to.y > from.y)
}

/// The rest follows from the parts.
impl std::fmt::Debug for Shape {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.parts.fmt(out)
    }
}
