//! Valid shapes: polygons, disks, holes and sets of several parts.

mod edge;
mod validate;

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use rstar::{AABB, PointDistance, RTree, RTreeObject};

pub(crate) use edge::Edge;
pub use validate::RegionError;

use crate::geometry::{Frame, Rect, Vec2, unit_at, vec2};

/// The most vertices that one region may have.
pub(crate) const MAX_VERTICES: usize = 200_000;

/// Up to this many edges, a plain scan beats the tree.
const FEW_EDGES: usize = 16;

/// A closed, bounded set of the plane. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Region(Arc<Shape>);

#[derive(Debug)]
struct Shape {
    parts: Vec<Part>,
    edges: Vec<Edge>,
    /// The sides of polygons. Circles are few, and are tested directly.
    segments: RTree<Indexed>,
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

#[derive(Debug)]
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

impl Region {
    /// The rectangle with these ranges of x and y.
    ///
    /// # Errors
    /// If a range is empty or not finite.
    pub fn rectangle(x: [f64; 2], y: [f64; 2]) -> Result<Self, RegionError> {
        if x[0] == x[1] || y[0] == y[1] {
            return Err(RegionError::new(
                "the rectangle has no area: each range needs two different ends",
            ));
        }
        Self::polygon(&[[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]])
    }

    /// A simple polygon. Either winding, repeated points and collinear points are fine.
    ///
    /// # Errors
    /// If the ring crosses or touches itself, or has no area.
    pub fn polygon(vertices: &[[f64; 2]]) -> Result<Self, RegionError> {
        let outline = Outline::Polygon(validate::clean_ring(vertices, "the outline")?);
        Self::validated(vec![Part { outline, holes: Vec::new() }])
    }

    /// A true disk.
    ///
    /// # Errors
    /// If the radius is not positive.
    pub fn disk(center: [f64; 2], radius: f64) -> Result<Self, RegionError> {
        validate::check_circle(center, radius)?;
        Self::validated(vec![Part {
            outline: Outline::Circle { center: center.into(), radius },
            holes: Vec::new(),
        }])
    }

    /// A regular polygon of this circumradius, with a vertex due east of `center`.
    ///
    /// # Errors
    /// If it has fewer than three sides, or the radius is not positive.
    pub fn regular_polygon(
        center: [f64; 2],
        sides: usize,
        radius: f64,
    ) -> Result<Self, RegionError> {
        if !(3..=MAX_VERTICES).contains(&sides) {
            return Err(RegionError::new(format!(
                "a regular polygon needs 3 to {MAX_VERTICES} sides, not {sides}"
            )));
        }
        validate::check_circle(center, radius)?;
        let vertex = |k: usize| {
            (Vec2::from(center) + unit_at(TAU * k as f64 / sides as f64) * radius).into()
        };
        Self::polygon(&(0..sides).map(vertex).collect::<Vec<_>>())
    }

    /// This region with polygons cut out of it.
    ///
    /// # Errors
    /// If a hole is not a simple polygon, is not inside the region, or overlaps another.
    pub fn with_holes(&self, holes: &[Vec<[f64; 2]>]) -> Result<Self, RegionError> {
        let mut parts = self.0.parts.clone();
        for (index, hole) in holes.iter().enumerate() {
            let mut ring = validate::clean_ring(hole, &format!("hole {}", index + 1))?;
            ring.reverse();
            let probe = validate::point_inside(&ring);
            let holder = if parts.len() == 1 {
                self.contains(probe).then_some(0)
            } else {
                self.part_at(probe)
            };
            let holder = holder.ok_or_else(|| {
                RegionError::new(format!(
                    "hole {} lies outside the shape near {}",
                    index + 1,
                    crate::error::place(probe.into())
                ))
            })?;
            parts[holder].holes.push(ring);
        }
        Self::validated(parts)
    }

    /// One region made of separate parts, which may touch at points.
    ///
    /// # Errors
    /// If there are none, or two of them overlap or share a side.
    pub fn from_parts(parts: &[Region]) -> Result<Self, RegionError> {
        if parts.is_empty() {
            return Err(RegionError::new("the region has no parts"));
        }
        Self::validated(parts.iter().flat_map(|region| region.parts().iter().cloned()).collect())
    }

    fn validated(parts: Vec<Part>) -> Result<Self, RegionError> {
        let region = Self::assembled(parts);
        validate::check(&region)?;
        Ok(region)
    }

    fn assembled(parts: Vec<Part>) -> Self {
        let edges: Vec<Edge> = parts.iter().flat_map(Part::rings).flatten().collect();
        let bounds = edges.iter().fold(Rect::EMPTY, |bounds, edge| bounds.union(edge.bounds()));
        let segments =
            edges.iter().enumerate().filter(|(_, edge)| matches!(edge, Edge::Segment { .. }));
        let segments =
            RTree::bulk_load(segments.map(|(index, &edge)| Indexed { index, edge }).collect());
        Self(Arc::new(Shape { parts, edges, segments, bounds }))
    }

    /// The same shape in the solver's frame.
    pub(crate) fn in_frame(&self, frame: Frame) -> Self {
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

    pub(crate) fn parts(&self) -> &[Part] {
        &self.0.parts
    }

    /// The whole boundary, ring after ring.
    pub(crate) fn edges(&self) -> &[Edge] {
        &self.0.edges
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.0.bounds
    }

    pub(crate) fn area(&self) -> f64 {
        self.parts().iter().map(Part::area).sum()
    }

    /// The indices of the straight edges whose boxes meet `window`.
    pub(crate) fn segments_near(&self, window: Rect) -> impl Iterator<Item = usize> + '_ {
        self.0.segments.locate_in_envelope_intersecting(envelope(window)).map(|found| found.index)
    }

    /// Whether `point` is inside. Within rounding of the boundary, either answer may come.
    pub(crate) fn contains(&self, point: Vec2) -> bool {
        let crosses = |edge: &&Edge| passes_east_of(edge, point);
        let crossings = if self.edges().len() <= FEW_EDGES {
            self.edges().iter().filter(crosses).count()
        } else {
            let eastward = Rect::at(point).including(vec2(self.bounds().max.x, point.y));
            self.segments_near(eastward).map(|index| &self.edges()[index]).filter(crosses).count()
        };
        let circles = self.parts().iter().filter(|part| part.circle_holds(point)).count();
        (crossings + circles) % 2 == 1
    }

    /// The index of the part that holds `point`.
    pub(crate) fn part_at(&self, point: Vec2) -> Option<usize> {
        self.parts().iter().position(|part| {
            let crossings =
                part.rings().flatten().filter(|edge| passes_east_of(edge, point)).count();
            (crossings + usize::from(part.circle_holds(point))) % 2 == 1
        })
    }

    /// The nearest point of the boundary.
    pub(crate) fn nearest_boundary(&self, point: Vec2) -> Vec2 {
        let nearer =
            |a: &Vec2, b: &Vec2| (a - point).norm_squared().total_cmp(&(b - point).norm_squared());
        let on_segment = if self.edges().len() <= FEW_EDGES {
            let segments = self.edges().iter().filter(|edge| matches!(edge, Edge::Segment { .. }));
            segments.map(|edge| edge.nearest(point)).min_by(nearer)
        } else {
            self.0.segments.nearest_neighbor(point.into()).map(|found| found.edge.nearest(point))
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
    pub(crate) fn nearest(&self, point: Vec2) -> Vec2 {
        if self.contains(point) { point } else { self.nearest_boundary(point) }
    }

    pub(crate) fn distance(&self, point: Vec2) -> f64 {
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

fn sides(ring: &[Vec2]) -> Vec<Edge> {
    ring.iter()
        .zip(ring.iter().cycle().skip(1))
        .map(|(&from, &to)| Edge::Segment { from, to })
        .collect()
}

fn signed_area(ring: &[Vec2]) -> f64 {
    ring.windows(2).map(|pair| (pair[0] - ring[0]).perp(&(pair[1] - ring[0]))).sum::<f64>() / 2.0
}

/// Whether `edge` is a segment that crosses the half-line due east from `point`.
fn passes_east_of(edge: &Edge, point: Vec2) -> bool {
    let Edge::Segment { from, to } = *edge else { return false };
    (from.y > point.y) != (to.y > point.y)
        && ((to - from).perp(&(point - from)) > 0.0) == (to.y > from.y)
}
