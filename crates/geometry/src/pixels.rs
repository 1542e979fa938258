//! Where the pixels of a raster lie.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::Matrix2;

use crate::plane::{Rect, Vec2, vec2};
use crate::warp::Warp;

/// On a plane, a point this fraction of a pixel from an edge is on it.
const ON_EDGE: f64 = 1e-7;

/// They are rectangles in the raster's own coordinates, and keep their shape whatever the map.
#[derive(Clone, Debug)]
pub struct Pixels {
    /// Rising, along its own x and y.
    pub edges: [Vec<f64>; 2],
    /// From its own coordinates to the plane, unless they are the same.
    pub warp: Option<Arc<Warp>>,
    /// How well the place of an edge is known, along its own x and y.
    pub slack: Vec2,
}

impl Pixels {
    pub fn new(edges: [Vec<f64>; 2]) -> Self {
        let pixels = Self { edges, warp: None, slack: Vec2::zeros() };
        let Rect { min, max } = pixels.extent();
        let rounding = min.abs().sup(&max.abs()) * (16.0 * f64::EPSILON);
        Self { slack: pixels.mean_size() * ON_EDGE + rounding, ..pixels }
    }

    /// The same seen through `warp`, on a plane where outlines may be off by `doubt`.
    #[must_use]
    pub fn warped(self, warp: Warp, doubt: f64) -> Self {
        let slopes = warp.slopes(self.extent().middle());
        let slack =
            Vec2::from_fn(|axis, _| (doubt + 2.0 * warp.error) / slopes.column(axis).norm());
        Self { slack: self.slack + slack, warp: Some(Arc::new(warp)), ..self }
    }

    /// The columns and the rows.
    pub fn counts(&self) -> [usize; 2] {
        self.edges.each_ref().map(|edges| edges.len() - 1)
    }

    /// In its own coordinates.
    #[inline]
    pub fn extent(&self) -> Rect {
        let [xs, ys] = &self.edges;
        Rect { min: vec2(xs[0], ys[0]), max: vec2(xs[xs.len() - 1], ys[ys.len() - 1]) }
    }

    /// The box round them on the plane.
    pub fn bounds(&self) -> Rect {
        self.warp.as_ref().map_or(self.extent(), |warp| warp.bounds())
    }

    pub fn mean_size(&self) -> Vec2 {
        self.extent().size().component_div(&Vec2::from(self.counts().map(|count| count as f64)))
    }

    /// The lengths on the plane of the sides of a typical pixel.
    pub fn sides(&self) -> Vec2 {
        let (slopes, size) = (self.slopes(self.extent().middle()), self.mean_size());
        Vec2::from_fn(|axis, _| slopes.column(axis).norm() * size[axis])
    }

    /// In its own coordinates.
    pub fn middle(&self, column: usize, row: usize) -> Vec2 {
        let [xs, ys] = &self.edges;
        vec2(xs[column].midpoint(xs[column + 1]), ys[row].midpoint(ys[row + 1]))
    }

    /// Whether both have the same coordinates of their own.
    pub fn lies_like(&self, other: &Self) -> bool {
        self.warp == other.warp
    }

    #[inline]
    pub fn to_plane(&self, own: Vec2) -> Vec2 {
        self.warp.as_ref().map_or(own, |warp| warp.apply(own))
    }

    #[inline]
    pub fn to_own(&self, point: Vec2) -> Vec2 {
        self.warp.as_ref().map_or(point, |warp| warp.invert(point))
    }

    #[inline]
    pub fn slopes(&self, own: Vec2) -> Matrix2<f64> {
        self.warp.as_ref().map_or(Matrix2::identity(), |warp| warp.slopes(own))
    }

    /// The column or row that holds `value`, or the nearest one.
    #[inline]
    pub fn index(&self, axis: usize, value: f64) -> usize {
        let edges = &self.edges[axis];
        let last = edges.len() - 2;
        let share = (value - edges[0]) / (edges[last + 1] - edges[0]);
        let even = ((share * (last + 1) as f64) as usize).min(last);
        if edges[even] <= value && value < edges[even + 1] {
            return even;
        }
        edges.partition_point(|&edge| edge <= value).saturating_sub(1).min(last)
    }

    /// The columns and the rows that `own` meets, if it meets any.
    #[inline]
    pub fn block(&self, own: Rect) -> Option<[Range<usize>; 2]> {
        let span = |axis| self.index(axis, own.min[axis])..self.index(axis, own.max[axis]) + 1;
        own.meets(self.extent()).then(|| [span(0), span(1)])
    }
}
