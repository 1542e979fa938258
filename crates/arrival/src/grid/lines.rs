//! The rows and columns of the lattice: even over a core, ever wider apart beyond it, and on
//! the samples of a gridded speed.

use std::f64::consts::SQRT_2;

use geometry::plane::{Rect, Vec2, vec2};

use super::tuning::lines::{MIN_GRADING_CELLS, REMOTE_GRADING, SAME_LINE};

/// The wanted distance between nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spacing {
    /// Where the spacing is `least`.
    pub core: Rect,
    pub least: f64,
    /// The distance from the core at which the spacing has doubled.
    grading: f64,
}

impl Spacing {
    pub fn new(core: Rect, least: f64, grading: f64) -> Self {
        let grading = core.size().min().max(MIN_GRADING_CELLS * least).min(grading);
        Self { core, least, grading }
    }

    /// The least spacing anywhere in `area`.
    pub fn within(&self, area: Rect) -> f64 {
        self.at_distance(
            self.gap(0, area.min.x, area.max.x).max(self.gap(1, area.min.y, area.max.y)),
        )
    }

    pub fn halved(self) -> Self {
        Self { least: self.least / 2.0, ..self }
    }

    fn gap(&self, axis: usize, from: f64, to: f64) -> f64 {
        (from - self.core.max[axis]).max(self.core.min[axis] - to).max(0.0)
    }

    fn at_distance(&self, distance: f64) -> f64 {
        let remote = (distance - self.core.size().norm() / 2.0).max(0.0);
        self.least * (1.0 + (distance + REMOTE_GRADING * remote) / self.grading)
    }
}

/// A rectangular lattice. Nodes are numbered row by row from the bottom, and a cell has the number
/// of its lower left node.
#[derive(Clone, Debug)]
pub(crate) struct Lines {
    pub xs: Vec<f64>,
    pub ys: Vec<f64>,
    pub spacing: Spacing,
}

impl Lines {
    /// Lines over `window` that follow `knots`, the rising coordinates of samples along each axis.
    pub fn new(window: Rect, spacing: Spacing, knots: &[Vec<f64>; 2]) -> Self {
        let [xs, ys] = [0, 1].map(|axis| {
            let (from, to) = (window.min[axis], window.max[axis]);
            let knots = between(&knots[axis], from, to);
            let anchors = if knots.len() < 2 {
                between(&[spacing.core.min[axis], spacing.core.max[axis]], from, to).to_vec()
            } else {
                thinned(knots, spacing.least)
            };
            let mut lines = vec![from];
            let mut pending: Vec<f64> = [to].into_iter().chain(anchors.into_iter().rev()).collect();
            while let (Some(&last), Some(&next)) = (lines.last(), pending.last()) {
                if next - last > SQRT_2 * spacing.at_distance(spacing.gap(axis, last, next)) {
                    pending.push(divider(knots, last, next));
                } else {
                    lines.extend(pending.pop());
                }
            }
            lines
        });
        Self { xs, ys, spacing }
    }

    /// The same lines with one more between each pair.
    pub fn refined(&self, knots: &[Vec<f64>; 2]) -> Self {
        let doubled = |lines: &[f64], knots: &[f64]| {
            let halves =
                lines.windows(2).flat_map(|pair| [divider(knots, pair[0], pair[1]), pair[1]]);
            std::iter::once(lines[0]).chain(halves).collect()
        };
        Self {
            xs: doubled(&self.xs, &knots[0]),
            ys: doubled(&self.ys, &knots[1]),
            spacing: self.spacing.halved(),
        }
    }

    /// Whether every knot in the window lies on a line.
    pub fn hold(&self, knots: &[Vec<f64>; 2]) -> bool {
        [&self.xs, &self.ys].into_iter().zip(knots).all(|(lines, knots)| {
            lines.windows(2).all(|pair| between(knots, pair[0], pair[1]).is_empty())
        })
    }

    pub fn nodes(&self) -> usize {
        self.xs.len() * self.ys.len()
    }

    pub fn window(&self) -> Rect {
        Rect { min: self.point(0), max: self.point(self.nodes() - 1) }
    }

    #[inline]
    pub fn point(&self, node: usize) -> Vec2 {
        vec2(self.xs[node % self.xs.len()], self.ys[node / self.xs.len()])
    }

    pub fn points(&self) -> impl Iterator<Item = Vec2> {
        self.ys.iter().flat_map(|&y| self.xs.iter().map(move |&x| vec2(x, y)))
    }

    /// The nodes of a cell, anticlockwise.
    #[inline]
    pub fn corners(&self, cell: usize) -> [usize; 4] {
        let columns = self.xs.len();
        [cell, cell + 1, cell + columns + 1, cell + columns]
    }

    /// The four cells about a node. At the rim some are numbers of no cell.
    #[inline]
    pub fn cells_around(&self, node: usize) -> [usize; 4] {
        let columns = self.xs.len();
        [node, node.wrapping_sub(1), node.wrapping_sub(columns + 1), node.wrapping_sub(columns)]
    }

    pub fn cell(&self, cell: usize) -> Rect {
        Rect { min: self.point(cell), max: self.point(cell + self.xs.len() + 1) }
    }

    /// The cells that meet `area`.
    pub fn cells_meeting(&self, area: Rect) -> impl Iterator<Item = usize> + use<> {
        let span = |lines: &[f64], from: f64, to: f64| {
            lines[1..].partition_point(|&line| line < from)
                ..lines[..lines.len() - 1].partition_point(|&line| line <= to)
        };
        let (columns, width) = (span(&self.xs, area.min.x, area.max.x), self.xs.len());
        span(&self.ys, area.min.y, area.max.y)
            .flat_map(move |row| columns.clone().map(move |column| row * width + column))
    }
}

/// The rising coordinates without those that nearly repeat.
pub(crate) fn distinct(mut coordinates: Vec<f64>) -> Vec<f64> {
    coordinates.sort_by(f64::total_cmp);
    coordinates.dedup_by(|next, kept| *next - *kept < SAME_LINE);
    coordinates
}

fn between(knots: &[f64], from: f64, to: f64) -> &[f64] {
    let later = &knots[knots.partition_point(|&knot| knot < from + SAME_LINE)..];
    &later[..later.partition_point(|&knot| knot <= to - SAME_LINE)]
}

/// Every 2ᵏ-th knot, about `spacing` apart, so that halving the gaps brings the others back evenly.
fn thinned(knots: &[f64], spacing: f64) -> Vec<f64> {
    let gap = (knots[knots.len() - 1] - knots[0]) / (knots.len() - 1) as f64;
    let stride = ((spacing / gap / SQRT_2).ceil() as usize).next_power_of_two();
    knots.iter().copied().skip(stride - 1).step_by(stride).collect()
}

/// Where to split a gap: at its middle knot if it has any.
fn divider(knots: &[f64], from: f64, to: f64) -> f64 {
    let inner = between(knots, from, to);
    inner.get(inner.len() / 2).copied().unwrap_or((from + to) / 2.0)
}
