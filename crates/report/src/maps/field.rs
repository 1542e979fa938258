//! Values on a lattice, and their level curves.

use contour::ContourBuilder;
use geometry::plane::{Lattice, Rect, Vec2, vec2};

use super::curve::Curve;

pub(crate) struct Field {
    pub lattice: Lattice,
    pub values: Vec<f64>,
}

/// About `nodes` nodes over `window`, in square cells.
pub(crate) fn lattice_over(window: Rect, nodes: usize) -> Lattice {
    let cell = (window.size().product() / nodes as f64).sqrt();
    let count = window.size().map(|side| (side / cell).ceil() as usize + 1);
    Lattice { window, columns: count.x.max(2), rows: count.y.max(2) }
}

/// The column and row of the node nearest to `point`.
pub(crate) fn nearest_node(lattice: &Lattice, point: Vec2) -> [usize; 2] {
    let cells = (point - lattice.window.min).component_div(&lattice.spacing());
    let last = [lattice.columns - 1, lattice.rows - 1];
    [0, 1].map(|axis| (cells[axis].round() as usize).min(last[axis]))
}

impl Field {
    /// The closed curves round the nodes whose values are at most `level`. NaN is above any level.
    /// Where that set meets the edge of the lattice, they close half a cell outside it.
    pub fn below(&self, level: f64) -> Result<Vec<Curve>, String> {
        let Lattice { window, columns, rows } = self.lattice;
        // An infinite value says nothing of where the level lies, so the curve goes about halfway.
        let depth = |index: usize| level - self.values[index];
        let mirrored = |index: usize| {
            let deepest = self.neighbours(index).map(depth).fold(0.0, f64::max);
            -deepest.max(f64::MIN_POSITIVE)
        };
        let known = |index| if depth(index).is_finite() { depth(index) } else { mirrored(index) };
        let depths: Vec<f64> = (0..self.values.len()).map(known).collect();
        let lines = ContourBuilder::new(columns, rows, true).lines(&depths, &[0.0]);
        let lines = lines.map_err(|error| error.to_string())?;
        // The contour crate puts each value in the middle of a unit cell.
        let place = |x: f64, y: f64| {
            window.min + vec2(x - 0.5, y - 0.5).component_mul(&self.lattice.spacing())
        };
        let rings = lines.iter().flat_map(|line| line.geometry());
        Ok(rings.map(|ring| ring.coords().map(|at| place(at.x, at.y)).collect()).collect())
    }

    /// The value at the node nearest to `point`.
    pub fn nearest(&self, point: Vec2) -> f64 {
        let [column, row] = nearest_node(&self.lattice, point);
        self.values[row * self.lattice.columns + column]
    }

    /// The box round the nodes whose values are at most `level`.
    pub fn bounds_below(&self, level: f64) -> Rect {
        let nodes = self.lattice.nodes().zip(&self.values);
        Rect::around(nodes.filter(|(_, value)| **value <= level).map(|(node, _)| node))
    }

    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> {
        let (columns, column) = (self.lattice.columns, index % self.lattice.columns);
        [
            (column > 0).then(|| index - 1),
            (column + 1 < columns).then_some(index + 1),
            index.checked_sub(columns),
            (index + columns < self.values.len()).then_some(index + columns),
        ]
        .into_iter()
        .flatten()
    }

    /// Carries values two cells into the blank nodes that `is_wall` picks. Level curves then run
    /// under the land that is drawn over them, and not in steps along its shore.
    pub fn extend_into(&mut self, is_wall: impl Fn(usize) -> bool) {
        for _ in 0..2 {
            let mean = |index: usize| {
                let known = self.neighbours(index).map(|other| self.values[other]);
                let (sum, count) = known
                    .filter(|value| value.is_finite())
                    .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                (count > 0.0 && is_wall(index)).then(|| (index, sum / count))
            };
            let blank = (0..self.values.len()).filter(|&index| !self.values[index].is_finite());
            let filled: Vec<(usize, f64)> = blank.filter_map(mean).collect();
            for (index, value) in filled {
                self.values[index] = value;
            }
        }
    }

    /// The means of blocks of four nodes, on a lattice half as fine.
    pub fn halved(&self) -> Self {
        let Lattice { window, columns, rows } = self.lattice;
        let lattice = Lattice { window, columns: (columns / 2).max(2), rows: (rows / 2).max(2) };
        let mean = |index: usize| {
            let column = index % lattice.columns * (columns - 2) / (lattice.columns - 1);
            let row = index / lattice.columns * (rows - 2) / (lattice.rows - 1);
            let block =
                [0, 1, columns, columns + 1].map(|k| self.values[row * columns + column + k]);
            let known = block.iter().filter(|value| value.is_finite());
            known.clone().sum::<f64>() / known.count() as f64
        };
        Self { lattice, values: (0..lattice.columns * lattice.rows).map(mean).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_curve_of_a_distance_is_a_circle_in_the_right_place() {
        let lattice = lattice_over(Rect { min: vec2(0.0, 0.0), max: vec2(4.0, 3.0) }, 5000);
        let center = vec2(2.5, 1.2);
        let distance = |node: Vec2| (node - center).norm();
        let values = lattice.nodes().map(distance);
        let values = values.map(|value| if value > 1.1 { f64::INFINITY } else { value }).collect();
        let rings = Field { lattice, values }.below(1.0).unwrap();
        assert_eq!(rings.len(), 1);
        assert!(rings[0].iter().all(|&point| (distance(point) - 1.0).abs() < 1e-3));
    }
}
