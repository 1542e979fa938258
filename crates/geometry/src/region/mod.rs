//! Valid shapes: polygons, disks, holes, sets of several parts, and finite sets.

mod edge;
mod shape;
mod slabs;
mod validate;

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::plane::{Vec2, unit_at};

pub use edge::Edge;
pub use shape::{Outline, Shape};
pub use validate::RegionError;

use shape::{MAX_VERTICES, Part};

/// A closed, bounded set of the plane. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Region(#[doc(hidden)] pub Arc<Shape>);

/// Its vertices, its points and its area, which tells a disk from a polygon.
impl serde::Serialize for Region {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        (self.polygons(), self.points(), self.area()).serialize(out)
    }
}

impl Region {
    /// The most vertices that a region may have.
    pub const MAX_VERTICES: usize = MAX_VERTICES;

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

    /// A finite set, such as towns or buoys. It has no area, and cannot be a domain.
    ///
    /// # Errors
    /// If there are none or too many, or one is not finite.
    pub fn from_points(points: &[[f64; 2]]) -> Result<Self, RegionError> {
        if !(1..=MAX_VERTICES).contains(&points.len()) {
            return Err(RegionError::new(format!(
                "a set needs 1 to {MAX_VERTICES} points, not {}",
                points.len()
            )));
        }
        if let Some(index) =
            points.iter().position(|point| !point.iter().all(|value| value.abs() < 1e100))
        {
            return Err(RegionError::new(format!(
                "point {} is not finite, or far too large",
                index + 1
            )));
        }
        Ok(Self(Arc::new(Shape::of_points(points.iter().map(|&point| point.into()).collect()))))
    }

    /// Those of a finite set, in their order. An area has none.
    pub fn points(&self) -> Vec<[f64; 2]> {
        self.0.points().iter().map(|&point| point.into()).collect()
    }

    /// This region with polygons cut out of it.
    ///
    /// # Errors
    /// If a hole is not a simple polygon, is not inside the region, or overlaps another.
    pub fn with_holes(&self, holes: &[Vec<[f64; 2]>]) -> Result<Self, RegionError> {
        if self.0.is_finite() {
            return Err(RegionError::new("a set of points has no holes"));
        }
        let mut parts = self.0.parts().to_vec();
        for (index, hole) in holes.iter().enumerate() {
            let mut ring = validate::clean_ring(hole, &format!("hole {}", index + 1))?;
            ring.reverse();
            let probe = validate::point_inside(&ring);
            let holder = if parts.len() == 1 {
                self.0.contains(probe).then_some(0)
            } else {
                self.0.part_at(probe)
            };
            let holder = holder.ok_or_else(|| {
                RegionError::new(format!(
                    "hole {} lies outside the shape near {}",
                    index + 1,
                    crate::numbers::place(probe.into())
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
        if parts.iter().any(|part| part.0.is_finite()) {
            return Err(RegionError::new("a set of points cannot be a part of an area"));
        }
        Self::validated(parts.iter().flat_map(|region| region.0.parts().iter().cloned()).collect())
    }

    /// Polygons as [`Region::polygons`] gives them, which are known to be valid.
    #[doc(hidden)]
    pub fn traced(polygons: &[Vec<Vec<[f64; 2]>>]) -> Self {
        let ring = |ring: &Vec<[f64; 2]>| ring.iter().map(|&point| point.into()).collect();
        let part = |rings: &Vec<Vec<[f64; 2]>>| Part {
            outline: Outline::Polygon(ring(&rings[0])),
            holes: rings[1..].iter().map(ring).collect(),
        };
        Self(Arc::new(Shape::assembled(polygons.iter().map(part).collect())))
    }

    /// The area, less that of the holes.
    pub fn area(&self) -> f64 {
        self.0.area()
    }

    /// How many sides and quarter circles its boundary has, or how many points it is.
    pub fn edge_count(&self) -> usize {
        self.0.edges().len() + self.0.points().len()
    }

    /// The ranges of x and of y, as [`Region::rectangle`] takes them. Neither is ever empty.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.0.bounds().ranges()
    }

    /// Whether `point` is inside. Within rounding of the boundary, either answer may come.
    pub fn contains(&self, point: [f64; 2]) -> bool {
        self.0.contains(point.into())
    }

    /// For each part: its outline, anticlockwise, and then its holes, clockwise. No ring repeats its
    /// first point. A circle comes as chords of half a degree.
    pub fn polygons(&self) -> Vec<Vec<Vec<[f64; 2]>>> {
        const CHORDS_PER_ARC: u32 = 180;
        let points = |edge: Edge| {
            let chords = if matches!(edge, Edge::Arc { .. }) { CHORDS_PER_ARC } else { 1 };
            let step = edge.length() / f64::from(chords);
            (0..chords).map(move |chord| edge.at(f64::from(chord) * step).0.into())
        };
        let ring = |edges: Vec<Edge>| edges.into_iter().flat_map(points).collect();
        self.0.parts().iter().map(|part| part.rings().map(ring).collect()).collect()
    }

    fn validated(parts: Vec<Part>) -> Result<Self, RegionError> {
        let shape = Shape::assembled(parts);
        validate::check(&shape)?;
        Ok(Self(Arc::new(shape)))
    }
}
