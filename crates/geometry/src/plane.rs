//! Points, boxes and lattices.

use crate::numbers::{greater, lesser};

pub type Vec2 = nalgebra::Vector2<f64>;

#[inline]
pub const fn vec2(x: f64, y: f64) -> Vec2 {
    Vec2::new(x, y)
}

/// `v` turned a quarter turn anticlockwise.
#[inline]
pub fn left_of(v: Vec2) -> Vec2 {
    vec2(-v.y, v.x)
}

#[inline]
pub fn unit_at(angle: f64) -> Vec2 {
    let (sin, cos) = angle.sin_cos();
    vec2(cos, sin)
}

/// Whether `point` is inside a ring of vertices.
pub fn encloses(ring: &[[f64; 2]], point: Vec2) -> bool {
    let crosses = |(&[x, y], &[next_x, next_y]): (&[f64; 2], &[f64; 2])| {
        (y > point.y) != (next_y > point.y)
            && point.x < x + (point.y - y) / (next_y - y) * (next_x - x)
    };
    ring.iter().zip(ring.iter().cycle().skip(1)).filter(|&side| crosses(side)).count() % 2 == 1
}

/// A closed box with sides along the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub min: Vec2,
    pub max: Vec2,
}

impl Rect {
    pub const EMPTY: Self = Self {
        min: vec2(f64::INFINITY, f64::INFINITY),
        max: vec2(f64::NEG_INFINITY, f64::NEG_INFINITY),
    };

    #[inline]
    pub fn around(points: impl IntoIterator<Item = Vec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::including)
    }

    /// The box with these ranges of x and y.
    #[inline]
    pub fn from_ranges([x, y]: [[f64; 2]; 2]) -> Self {
        Self { min: vec2(x[0], y[0]), max: vec2(x[1], y[1]) }
    }

    #[inline]
    pub fn ranges(self) -> [[f64; 2]; 2] {
        [0, 1].map(|axis| [self.min[axis], self.max[axis]])
    }

    #[inline]
    pub fn at(point: Vec2) -> Self {
        Self { min: point, max: point }
    }

    #[inline]
    pub fn including(self, point: Vec2) -> Self {
        self.union(Self::at(point))
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: vec2(lesser(self.min.x, other.min.x), lesser(self.min.y, other.min.y)),
            max: vec2(greater(self.max.x, other.max.x), greater(self.max.y, other.max.y)),
        }
    }

    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        let margin = vec2(margin, margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    #[inline]
    pub fn middle(self) -> Vec2 {
        (self.min + self.max) / 2.0
    }

    #[inline]
    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    #[inline]
    pub fn contains(self, point: Vec2) -> bool {
        self.meets(Self::at(point))
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    /// The point of the box nearest to `point`.
    #[inline]
    pub fn clamp(self, point: Vec2) -> Vec2 {
        vec2(point.x.max(self.min.x).min(self.max.x), point.y.max(self.min.y).min(self.max.y))
    }

    /// The distance between the nearest points of two boxes.
    #[inline]
    pub fn gap_to(self, other: Self) -> f64 {
        (self.min - other.max).sup(&(other.min - self.max)).sup(&Vec2::zeros()).norm()
    }

    /// The part of this box that lies in `other`, or the nearest piece of its rim.
    #[inline]
    pub fn within(self, other: Self) -> Self {
        Self { min: other.clamp(self.min), max: other.clamp(self.max) }
    }

    /// Anticlockwise from the lower left.
    #[inline]
    pub fn corners(self) -> [Vec2; 4] {
        [self.min, vec2(self.max.x, self.min.y), self.max, vec2(self.min.x, self.max.y)]
    }

    #[inline]
    pub fn quarters(self) -> impl Iterator<Item = Self> {
        self.halves(0).into_iter().flat_map(|half| half.halves(1))
    }

    /// The two halves on either side of the middle of `axis` (0 for x, 1 for y).
    #[inline]
    pub fn halves(self, axis: usize) -> [Self; 2] {
        let (mut low, mut high) = (self, self);
        low.max[axis] = self.middle()[axis];
        high.min[axis] = self.middle()[axis];
        [low, high]
    }
}

/// Evenly spaced nodes that include the corners of `window`, stored row by row from the bottom.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    pub window: Rect,
    /// At least 2.
    pub columns: usize,
    /// At least 2.
    pub rows: usize,
}

impl Lattice {
    #[inline]
    pub fn spacing(&self) -> Vec2 {
        let size = self.window.size();
        vec2(size.x / (self.columns - 1) as f64, size.y / (self.rows - 1) as f64)
    }

    #[inline]
    pub fn node(&self, column: usize, row: usize) -> Vec2 {
        self.window.min + self.spacing().component_mul(&vec2(column as f64, row as f64))
    }

    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = Vec2> + '_ {
        (0..self.rows)
            .flat_map(move |row| (0..self.columns).map(move |column| self.node(column, row)))
    }
}
