//! A field known at the nodes of a grid, and linear between them.

use std::ops::Range;
use std::sync::OnceLock;

use basics::numbers::short;
use smallvec::SmallVec;

use super::extremes::{Block, Extremes};
use crate::error::ArgumentError;
use crate::formula::Interval;

/// A point this fraction of a cell from a node is on it, rather than off the grid's last row or
/// beside a missing neighbour.
const ON_NODE: f64 = 1e-7;
/// So is one within this fraction of the largest coordinate, so that a zero sample is read as zero.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A frame this close to the line between its neighbours, as a fraction, is off it only by the
/// rounding of single precision.
const ON_LINE: f64 = 1e-6;

/// Rising coordinates of the samples along one axis, not necessarily evenly spaced.
#[derive(Debug)]
pub(crate) struct Axis {
    nodes: Vec<f64>,
    cells_per_unit: f64,
    rounding: f64,
}

impl Axis {
    fn new(name: &str, nodes: Vec<f64>) -> Result<Self, ArgumentError> {
        if nodes.len() < 2
            || !nodes.windows(2).all(|pair| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite())
        {
            let fault = "needs at least two different, finite coordinates, in rising order";
            return Err(ArgumentError(format!("the grid's {name} {fault}")));
        }
        let cells_per_unit = (nodes.len() - 1) as f64 / (nodes[nodes.len() - 1] - nodes[0]);
        let rounding = ROUNDING * nodes[0].abs().max(nodes[nodes.len() - 1].abs());
        Ok(Self { nodes, cells_per_unit, rounding })
    }

    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    pub fn first(&self) -> f64 {
        self.nodes[0]
    }

    pub fn last(&self) -> f64 {
        self.nodes[self.nodes.len() - 1]
    }

    /// The cell that holds `value`, or the nearest one, and the fraction of the way across it.
    #[inline]
    fn locate(&self, value: f64) -> (usize, f64) {
        let last_cell = self.nodes.len() - 2;
        let mut cell = (((value - self.first()) * self.cells_per_unit) as usize).min(last_cell);
        if value < self.nodes[cell] || value > self.nodes[cell + 1] {
            cell =
                self.nodes.partition_point(|&node| node <= value).saturating_sub(1).min(last_cell);
        }
        let width = self.nodes[cell + 1] - self.nodes[cell];
        let fraction = (value - self.nodes[cell]) / width;
        let nearest = if fraction < 0.5 { 0.0 } else { 1.0 };
        let off = (fraction - nearest).abs();
        let is_on = off * width < self.rounding || (off < ON_NODE && (fraction - 0.5).abs() > 0.5);
        (cell, if is_on { nearest } else { fraction })
    }

    /// The nodes whose samples matter within `range`, and whether it sticks out of the axis.
    fn span(&self, range: Interval) -> (Range<usize>, bool) {
        let ((first, entry), (last, exit)) = (self.locate(range.low), self.locate(range.high));
        (
            first + usize::from(entry >= 1.0)..last + 1 + usize::from(exit > 0.0),
            entry < 0.0 || exit > 1.0,
        )
    }

    /// The ends of `range` on the axis, and the nodes of its `span` between them.
    fn breaks(&self, range: Interval, span: &Range<usize>) -> SmallVec<[f64; 3]> {
        let nodes = self.nodes[span.clone()].iter();
        let mut breaks: SmallVec<[f64; 3]> =
            nodes.map(|node| node.max(range.low).min(range.high)).collect();
        breaks.dedup();
        breaks
    }
}

/// Measured values at the nodes of a grid, taken as linear between them.
///
/// It is a [`Speed`](crate::Speed) by itself, or a name in
/// [`Speed::with_fields`](crate::Speed::with_fields). Outside the grid and beside a missing value it
/// is undefined, and so a wall. A series must span the time from t0 until the region is covered.
#[derive(Debug)]
pub struct SampledField {
    pub(crate) name: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// `None` for a static field.
    pub(crate) t: Option<Axis>,
    values: Vec<f64>,
    extremes: OnceLock<Extremes>,
    /// The times of the frames at which some sample changes its rate.
    bends: OnceLock<Vec<f64>>,
}

impl SampledField {
    /// A field with samples at the rising coordinates `x` and `y`, which need not be evenly spaced,
    /// and at the times `t` if it changes. `values` run through x fastest, then y, then t. One that
    /// is not finite is missing.
    ///
    /// # Errors
    /// If an axis has fewer than two coordinates or does not rise, or the values do not fit the
    /// axes, or all are missing.
    pub fn new(
        name: &str,
        x: Vec<f64>,
        y: Vec<f64>,
        t: Option<Vec<f64>>,
        mut values: Vec<f64>,
    ) -> Result<Self, ArgumentError> {
        let (x, y) = (Axis::new("x", x)?, Axis::new("y", y)?);
        let t = t.map(|t| Axis::new("t", t)).transpose()?;
        let needed = [&x, &y].into_iter().chain(&t).map(|axis| axis.nodes.len() as f64).product();
        if values.len() as f64 != needed {
            let (found, needed) = (values.len(), short(needed));
            return Err(ArgumentError(format!(
                "the grid has {found} values where its axes need {needed}"
            )));
        }
        values.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = f64::NAN);
        if values.iter().all(|value| value.is_nan()) {
            return Err(ArgumentError("every value of the grid is missing".into()));
        }
        let (extremes, bends) = (OnceLock::new(), OnceLock::new());
        Ok(Self { name: name.into(), x, y, t, values, extremes, bends })
    }

    /// What formulas and messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The coordinates of the samples along x, y and t. A static field has no times.
    pub fn axes(&self) -> [&[f64]; 3] {
        [self.x.nodes(), self.y.nodes(), self.t.as_ref().map_or(&[], Axis::nodes)]
    }

    /// NaN outside the x and y ranges and beside a missing value. Outside its times a series holds
    /// its nearest frame; `Medium::check_duration` refuses any result that relies on that.
    #[inline]
    pub(crate) fn at(&self, t: f64, x: f64, y: f64) -> f64 {
        let ((column, across), (row, up)) = (self.x.locate(x), self.y.locate(y));
        if !((0.0..=1.0).contains(&across) && (0.0..=1.0).contains(&up)) {
            return f64::NAN;
        }
        let (columns, rows) = (self.x.nodes.len(), self.y.nodes.len());
        let in_frame = |frame: usize| {
            let in_row = |row: usize| {
                blend(|column| self.values[(frame * rows + row) * columns + column], column, across)
            };
            blend(in_row, row, up)
        };
        match &self.t {
            None => in_frame(0),
            Some(times) => {
                let (frame, later) = times.locate(t);
                blend(in_frame, frame, later.clamp(0.0, 1.0))
            }
        }
    }

    /// Bounds over a box with these ranges of t, x and y. They are exact within two cells each
    /// way, and else those of all the cells that the box meets.
    pub(crate) fn range(&self, [t, x, y]: [Interval; 3]) -> Interval {
        let ((columns, beyond_x), (rows, beyond_y)) = (self.x.span(x), self.y.span(y));
        let misses = |axis: &Axis, range: Interval| {
            axis.locate(range.low).1 > 1.0 || axis.locate(range.high).1 < 0.0
        };
        if misses(&self.x, x) || misses(&self.y, y) {
            return Interval::EMPTY;
        }
        let frames = self.t.as_ref().map_or(0..1, |times| times.span(t).0);
        let mut range = Interval { undefined: beyond_x || beyond_y, ..Interval::EMPTY };
        if frames.len().max(rows.len()).max(columns.len()) > 3 {
            let shape = [self.frames(), self.y.nodes.len(), self.x.nodes.len()];
            let extremes = self.extremes.get_or_init(|| Extremes::new(shape, &self.values));
            let block: Block = [frames, rows, columns];
            return range.hull(extremes.over(&block, &self.values));
        }
        let (xs, ys) = (self.x.breaks(x, &columns), self.y.breaks(y, &rows));
        let times = self.t.as_ref().map(|times| times.breaks(t, &frames));
        for &time in times.as_deref().unwrap_or(&[0.0]) {
            for (&x, &y) in ys.iter().flat_map(|y| xs.iter().map(move |x| (x, y))) {
                range = range.hull(Interval::at(self.at(time, x, y)));
            }
        }
        range
    }

    fn frames(&self) -> usize {
        self.t.as_ref().map_or(1, |times| times.nodes.len())
    }

    /// Whether the field has a kink in time after `start + from`, up to `start + until`.
    pub(crate) fn bends_between(&self, start: f64, [from, until]: [f64; 2]) -> bool {
        let Some(times) = &self.t else { return false };
        let bends = self.bends.get_or_init(|| {
            let frames: Vec<&[f64]> =
                self.values.chunks(self.values.len() / self.frames()).collect();
            let bent = |(times, frames): &(&[f64], &[&[f64]])| {
                let share = (times[1] - times[0]) / (times[2] - times[0]);
                (0..frames[1].len()).any(|sample| {
                    let [before, now, after] = [0, 1, 2].map(|frame| frames[frame][sample]);
                    let off = now - before - share * (after - before);
                    off.abs() > ON_LINE * now.abs() || (off.is_nan() && !now.is_nan())
                })
            };
            let triples = times.nodes.windows(3).zip(frames.windows(3));
            triples.filter(bent).map(|(times, _)| times[1]).collect()
        });
        let next = bends.partition_point(|bend| bend - start <= from);
        bends.get(next).is_some_and(|bend| bend - start <= until)
    }
}

/// Linear between samples `index` and `index + 1`. On one of them, the other may be missing.
#[inline]
fn blend(sample: impl Fn(usize) -> f64, index: usize, fraction: f64) -> f64 {
    let (first, second) = (sample(index), sample(index + 1));
    match first * (1.0 - fraction) + second * fraction {
        value if !value.is_nan() => value,
        _ if fraction < ON_NODE => first,
        _ if fraction > 1.0 - ON_NODE => second,
        missing => missing,
    }
}
