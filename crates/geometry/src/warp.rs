//! A smooth map from one plane to another, tabulated on a lattice and bilinear between its nodes.

use nalgebra::Matrix2;

use crate::plane::{Lattice, Rect, Vec2, vec2};

/// The most cells along each axis.
const MAX_CELLS: usize = 256;
const NEWTON_STEPS: usize = 30;

#[derive(Debug)]
pub struct Warp {
    lattice: Lattice,
    cells_per_unit: Vec2,
    images: Vec<Vec2>,
    /// About the farthest that it is from the map that it stands for.
    pub error: f64,
}

impl PartialEq for Warp {
    fn eq(&self, other: &Self) -> bool {
        self.lattice.window == other.lattice.window && self.images == other.images
    }
}

impl Warp {
    /// `map` over `window`, to within `accuracy` if it can be. `None` where it tears, folds or has no value.
    pub fn of(map: impl Fn(Vec2) -> Vec2, window: Rect, accuracy: f64) -> Option<Self> {
        let mut cells = [1, 1];
        loop {
            let lattice = Lattice { window, columns: cells[0] + 1, rows: cells[1] + 1 };
            let cells_per_unit = lattice.spacing().map(f64::recip);
            let images: Vec<Vec2> = lattice.nodes().map(&map).collect();
            let mut warp = Self { lattice, cells_per_unit, images, error: 0.0 };
            let errors = [0, 1].map(|axis| warp.error_along(axis, &map));
            warp.error = errors[0] + errors[1];
            let before = cells;
            for (count, error) in cells.iter_mut().zip(errors) {
                // The error falls as the square of a cell.
                let finer = (2.0 * error / accuracy).sqrt().ceil().clamp(1.0, 16.0) as usize;
                *count = (*count * finer.max(1)).min(MAX_CELLS);
            }
            if cells == before {
                return warp.is_one_to_one().then_some(warp);
            }
        }
    }

    /// At the middles of some sides of cells.
    fn error_along(&self, axis: usize, map: impl Fn(Vec2) -> Vec2) -> f64 {
        const SAMPLES: usize = 8;
        let counts = [self.lattice.columns, self.lattice.rows];
        let some = |own: usize| {
            let last = counts[own] - 1 - usize::from(own == axis);
            (0..=SAMPLES).map(move |sample| sample * last / SAMPLES)
        };
        let error = |column: usize, row: usize| {
            let mut point = self.lattice.node(column, row);
            point[axis] += self.lattice.spacing()[axis] / 2.0;
            (self.apply(point) - map(point)).norm()
        };
        some(1).flat_map(|row| some(0).map(move |column| error(column, row))).fold(0.0, f64::max)
    }

    fn is_one_to_one(&self) -> bool {
        let (window, cell) = (self.lattice.window, self.lattice.spacing());
        let sense = self.slopes(window.middle()).determinant();
        let returns = |point: Vec2| {
            (self.invert(self.apply(point)) - point).component_div(&cell).amax() < 1e-6
        };
        self.lattice.nodes().all(|node| self.slopes(node).determinant() * sense > 0.0)
            && Lattice { window, columns: 9, rows: 9 }.nodes().all(returns)
    }

    /// The images of the corners of the nearest cell, and how far across it `point` is.
    #[inline]
    fn cell(&self, point: Vec2) -> ([Vec2; 4], Vec2) {
        let Lattice { window, columns, rows } = self.lattice;
        let place = (point - window.min).component_mul(&self.cells_per_unit);
        let (column, row) = ((place.x as usize).min(columns - 2), (place.y as usize).min(rows - 2));
        let near = &self.images[row * columns + column..];
        (
            [near[0], near[1], near[columns], near[columns + 1]],
            place - vec2(column as f64, row as f64),
        )
    }

    #[inline]
    pub fn apply(&self, point: Vec2) -> Vec2 {
        let ([a, b, c, d], share) = self.cell(point);
        a + (b - a) * share.x + (c - a) * share.y + (a - b - c + d) * (share.x * share.y)
    }

    /// The Jacobian.
    #[inline]
    pub fn slopes(&self, point: Vec2) -> Matrix2<f64> {
        let ([a, b, c, d], share) = self.cell(point);
        let twist = a - b - c + d;
        Matrix2::from_columns(&[
            (b - a + twist * share.y) * self.cells_per_unit.x,
            (c - a + twist * share.x) * self.cells_per_unit.y,
        ])
    }

    /// By about what fraction a short `step` at `point` is longer under the map that it stands for.
    pub fn misfit(&self, point: Vec2, step: Vec2) -> f64 {
        let (window, cell) = (self.lattice.window, self.lattice.spacing());
        // Over a cell's width, differences interpolate between the slopes of neighbours.
        let smooth = [vec2(cell.x, 0.0), vec2(0.0, cell.y)].map(|across| {
            let [from, to] =
                [point - across / 2.0, point + across / 2.0].map(|end| window.clamp(end));
            (self.apply(to) - self.apply(from)) / (to - from).norm()
        });
        (Matrix2::from_columns(&smooth) * step).norm() / (self.slopes(point) * step).norm() - 1.0
    }

    /// The point with this `image`. Far outside the window, it is merely some point outside it.
    pub fn invert(&self, image: Vec2) -> Vec2 {
        let window = self.lattice.window;
        let near =
            Rect { min: window.min - 4.0 * window.size(), max: window.max + 4.0 * window.size() };
        let mut point = window.middle();
        for _ in 0..NEWTON_STEPS {
            let Some(inverse) = self.slopes(point).try_inverse() else { return near.max };
            let step = inverse * (image - self.apply(point));
            point = near.clamp(point + step);
            if step.component_mul(&self.cells_per_unit).amax() < 1e-7 {
                return point;
            }
        }
        near.max
    }

    /// The coordinates along `axis` at which the image of a line may bend.
    pub fn knots(&self, axis: usize) -> impl DoubleEndedIterator<Item = f64> {
        let count = [self.lattice.columns, self.lattice.rows][axis];
        let (first, step) = (self.lattice.window.min[axis], self.lattice.spacing()[axis]);
        (1..count - 1).map(move |knot| first + step * knot as f64)
    }

    /// The box round the image of the window.
    pub fn bounds(&self) -> Rect {
        Rect::around(self.images.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_map_both_ways_and_refuses_one_that_folds() {
        let polar = |point: Vec2| vec2(point.y.cos(), point.y.sin()) * point.x;
        let window = Rect::from_ranges([[2.0, 3.0], [0.2, 1.0]]);
        let warp = Warp::of(polar, window, 1e-4).unwrap();
        for point in (Lattice { window, columns: 14, rows: 23 }).nodes() {
            assert!((warp.apply(point) - polar(point)).norm() < 1e-4);
            assert!((warp.invert(warp.apply(point)) - point).norm() < 1e-12);
        }
        let square = |point: Vec2| vec2(point.x * point.x, point.y);
        let (coarse, point) = (Warp::of(square, window, 1e-2).unwrap(), vec2(2.51, 0.5));
        let truth = 2.0 * point.x / coarse.slopes(point)[0] - 1.0;
        assert!(truth.abs() > 1e-3 && (coarse.misfit(point, Vec2::x()) - truth).abs() < 1e-9);
        assert!(Warp::of(polar, Rect::from_ranges([[-1.0, 3.0], [0.2, 1.0]]), 1e-4).is_none());
    }
}
