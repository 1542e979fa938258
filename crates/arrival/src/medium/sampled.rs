//! A field known at the nodes of a grid and linear between them, or constant on each of its pixels.

mod pixels;
mod relief;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use geometry::angles::Turn;
use geometry::numbers::short;
use geometry::pixels::Pixels;
use smallvec::SmallVec;

use super::extremes::{Block, Extremes};
use super::samples::Samples;
use crate::error::ArgumentError;
use crate::formula::{Dependence, GridKind, Interval, Variable};

/// A point this fraction of a cell from a node is on it, rather than off the grid's last row or
/// beside a missing neighbour.
const ON_NODE: f64 = 1e-7;
/// So is one within this fraction of the largest coordinate, so that a zero sample is read as zero.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A frame this close to the line between its neighbours, as a fraction, is off it only by the
/// rounding of single precision.
const ON_LINE: f64 = 1e-6;
/// An absent axis has its two samples this far to either side.
const ENDLESS: f64 = 1e300;
/// Each jump is a term of the speed's formula.
const MAX_JUMPS: usize = 1000;

/// Rising coordinates of the samples along one axis, not necessarily evenly spaced.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    nodes: Vec<f64>,
    cells_per_unit: f64,
    rounding: f64,
}

impl Axis {
    /// The field is constant along an axis that has no coordinates.
    fn or_absent(name: &str, nodes: Vec<f64>) -> Result<Self, ArgumentError> {
        Self::new(name, if nodes.is_empty() { vec![-ENDLESS, ENDLESS] } else { nodes })
    }

    fn new(name: &str, nodes: Vec<f64>) -> Result<Self, ArgumentError> {
        if nodes.len() < 2
            || !nodes.windows(2).all(|pair| pair[0] < pair[1] && (pair[1] - pair[0]).is_finite())
        {
            let fault = "needs at least two different, finite coordinates, in rising order";
            return Err(ArgumentError(format!("the grid's {name} {fault}")));
        }
        Ok(Self::of(nodes))
    }

    fn of(nodes: Vec<f64>) -> Self {
        let cells_per_unit = (nodes.len() - 1) as f64 / (nodes[nodes.len() - 1] - nodes[0]);
        let rounding = ROUNDING * nodes[0].abs().max(nodes[nodes.len() - 1].abs());
        Self { nodes, cells_per_unit, rounding }
    }

    pub fn nodes(&self) -> &[f64] {
        if self.last() == ENDLESS { &[] } else { &self.nodes }
    }

    pub fn first(&self) -> f64 {
        self.nodes[0]
    }

    pub fn last(&self) -> f64 {
        self.nodes[self.nodes.len() - 1]
    }

    /// The cell that holds `value`, or the nearest one, and the fraction of the way across it.
    #[inline(always)]
    fn locate(&self, value: f64) -> (usize, f64) {
        let cell = ((value - self.first()) * self.cells_per_unit) as u32 as usize;
        match self.nodes.get(cell..cell + 2) {
            Some(&[low, high])
                if (value - low > 2.0 * self.rounding) & (high - value > 2.0 * self.rounding) =>
            {
                (cell, (value - low) / (high - low))
            }
            _ => self.search(value),
        }
    }

    /// The same beside a node, beyond the ends, or where the axis is uneven.
    #[inline(never)]
    fn search(&self, value: f64) -> (usize, f64) {
        let last_cell = self.nodes.len() - 2;
        let mut cell = (((value - self.first()) * self.cells_per_unit) as usize).min(last_cell);
        if value < self.nodes[cell] || value > self.nodes[cell + 1] {
            // On an axis that is nearly even, it is the next one.
            cell = if value < self.nodes[cell] {
                cell.saturating_sub(1)
            } else {
                (cell + 1).min(last_cell)
            };
            if !(self.nodes[cell]..self.nodes[cell + 1]).contains(&value) {
                cell = self
                    .nodes
                    .partition_point(|&node| node <= value)
                    .saturating_sub(1)
                    .min(last_cell);
            }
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

/// Measured values: at the nodes of a grid and linear between them, or [on pixels](Self::of_pixels).
///
/// It is a [`Speed`](super::Speed) by itself, or a name in
/// [`Speed::with_fields`](super::Speed::with_fields). Outside the grid and beside a missing value it
/// is undefined, and so a wall. A series must span the time from t0 until the region is covered.
#[derive(Debug)]
pub struct SampledField {
    pub(crate) name: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// `None` for a static field.
    pub(crate) t: Option<Axis>,
    pub(crate) note_at_end: String,
    /// If each value holds on a whole pixel. `x` and `y` are then their edges.
    pixels: Option<Pixels>,
    /// Without the jumps.
    values: Samples,
    /// For a field in one variable: each place at which it jumps, and by how much.
    jumps: Vec<(f64, f64)>,
    /// If the values are angles.
    turn: Option<Turn>,
    /// For a derivative: the axis, 0 or 1, along which each sample holds up to the next.
    steps_along: Option<usize>,
    /// What a `slope` reads: the linear form of pixels, and the derivatives in x and y.
    linear: OnceLock<Arc<Self>>,
    slopes: OnceLock<[Arc<Self>; 2]>,
    extremes: OnceLock<Extremes>,
    /// The times of the frames at which some sample changes its rate.
    bends: OnceLock<Vec<f64>>,
}

impl SampledField {
    /// A field with samples at the rising coordinates `x` and `y`, which need not be evenly spaced,
    /// and at the times `t` if it changes. `values` run through x fastest, then y, then t. One that
    /// is not finite is missing.
    ///
    /// `x` or `y` may be empty, and the field is then constant along it. A field in just one
    /// variable may repeat a coordinate, where it jumps from the first value to the second.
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
        let mut axes = [x, y, t.clone().unwrap_or_default()];
        check_values(&mut values, axes.each_ref().map(Vec::len))?;
        let mut present = axes.iter_mut().filter(|nodes| !nodes.is_empty());
        let jumps = match (present.next(), present.next()) {
            (None, _) => return Err(ArgumentError("the grid has no coordinates".into())),
            (Some(nodes), None) => take_jumps(nodes, &mut values)?,
            _ => Vec::new(),
        };
        let [x, y, times] = axes;
        if x.is_empty() {
            values = values.iter().flat_map(|&value| [value; 2]).collect();
        }
        if y.is_empty() {
            values =
                values.chunks(x.len().max(2)).flat_map(|row| [row; 2]).flatten().copied().collect();
        }
        let (x, y) = (Axis::or_absent("x", x)?, Axis::or_absent("y", y)?);
        let t = t.map(|_| Axis::new("t", times)).transpose()?;
        Ok(Self { jumps, ..Self::on_axes(name, [x, y], t, values) })
    }

    fn on_axes(name: &str, [x, y]: [Axis; 2], t: Option<Axis>, values: Vec<f64>) -> Self {
        Self {
            name: name.into(),
            note_at_end: String::new(),
            x,
            y,
            t,
            pixels: None,
            values: Samples::new(values),
            jumps: Vec::new(),
            turn: None,
            steps_along: None,
            linear: OnceLock::new(),
            slopes: OnceLock::new(),
            extremes: OnceLock::new(),
            bends: OnceLock::new(),
        }
    }

    /// The same for values that are angles with this `period`, such as 360. Between samples they go
    /// the short way round. Where that crosses the end of the turn, they stay from 0 to the period, or
    /// within half of it from 0 if some sample is negative.
    ///
    /// # Errors
    /// If the period is not positive.
    pub fn with_period(self, period: f64) -> Result<Self, ArgumentError> {
        if !(period > 0.0 && period.is_finite()) {
            return Err(ArgumentError(format!("the period must be positive, not {period}")));
        }
        Ok(Self { turn: Some(Turn::of(self.all_values(), period)), ..self })
    }

    /// With more to tell whoever needs a time after its last.
    #[doc(hidden)]
    #[must_use]
    pub fn with_note_at_end(self, note: &str) -> Self {
        Self { note_at_end: format!(". {note}"), ..self }
    }

    pub(crate) fn has_period(&self) -> bool {
        self.turn.is_some()
    }

    pub(crate) fn varies_in_space(&self) -> bool {
        !(self.x.nodes().is_empty() && self.y.nodes().is_empty())
    }

    /// What a formula must know of it.
    pub(crate) fn kind(&self) -> GridKind {
        let dependence = Dependence {
            on_space: self.varies_in_space(),
            on_time: self.t.is_some(),
            on_heading: false,
        };
        let variable = match self.axes().map(<[f64]>::is_empty) {
            [false, ..] => Variable::X,
            [_, false, _] => Variable::Y,
            _ => Variable::T,
        };
        GridKind {
            dependence,
            variable,
            jumps: self.jumps.clone(),
            period: self.turn.map(|turn| turn.period),
            is_total: !self.varies_in_space() && !self.all_values().any(f64::is_nan),
            is_stepped: self.steps_along.is_some() || self.pixels.is_some(),
        }
    }

    /// What formulas and messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it has a place for `point`, with a value or without.
    #[doc(hidden)]
    pub fn spans(&self, point: [f64; 2]) -> bool {
        let own = self.pixels.as_ref().map_or(point, |pixels| pixels.to_own(point.into()).into());
        [&self.x, &self.y]
            .iter()
            .zip(own)
            .all(|(axis, at)| (axis.first()..=axis.last()).contains(&at))
    }

    /// The coordinates of the samples, or of the edges of pixels, along x, y and t. There are none along an axis that it lacks.
    pub fn axes(&self) -> [&[f64]; 3] {
        [self.x.nodes(), self.y.nodes(), self.t.as_ref().map_or(&[], Axis::nodes)]
    }

    /// Without its jumps. NaN outside the x and y ranges and beside a missing value. Outside its times a series holds
    /// its nearest frame; `Medium::check_duration` refuses any result that relies on that.
    #[inline]
    pub(crate) fn at(&self, t: f64, x: f64, y: f64) -> f64 {
        if let Some(pixels) = &self.pixels {
            return self.on_pixel(pixels, t, pixels.to_own([x, y].into()));
        }
        let ((column, across), (row, up)) = (self.x.locate(x), self.y.locate(y));
        if !((0.0..=1.0).contains(&across) && (0.0..=1.0).contains(&up)) {
            return f64::NAN;
        }
        let (columns, rows) = (self.x.nodes.len(), self.y.nodes.len());
        let (across, up) = match self.steps_along {
            None => (across, up),
            Some(0) => (0.0, up),
            Some(_) => (across, 0.0),
        };
        if let Some(turn) = self.turn {
            return self.angle_at(turn, t, [(column, across), (row, up)]);
        }
        let in_frame = |frame: usize| {
            let [lower, upper] =
                self.values.square((frame * rows + row) * columns + column, columns);
            blend([blend(lower, across), blend(upper, across)], up)
        };
        match &self.t {
            None => in_frame(0),
            Some(times) => {
                let (frame, later) = times.locate(t);
                blend([in_frame(frame), in_frame(frame + 1)], later.clamp(0.0, 1.0))
            }
        }
    }

    /// One axis after another, so that neighbouring cells agree on the side that they share.
    fn angle_at(
        &self,
        turn: Turn,
        t: f64,
        [(column, across), (row, up)]: [(usize, f64); 2],
    ) -> f64 {
        let (columns, rows) = (self.x.nodes.len(), self.y.nodes.len());
        let between = |angle: &dyn Fn(usize) -> f64, index: usize, fraction: f64| {
            turn.mixed([angle(index), angle(index + 1)], |ends| blend(ends, fraction))
        };
        let in_frame = |frame: usize| {
            let sample =
                |row: usize, column: usize| self.values.at((frame * rows + row) * columns + column);
            between(&|row| between(&|column| sample(row, column), column, across), row, up)
        };
        self.t.as_ref().map_or_else(
            || in_frame(0),
            |times| {
                let (frame, later) = times.locate(t);
                between(&in_frame, frame, later.clamp(0.0, 1.0))
            },
        )
    }

    /// Bounds over a box with these ranges of t, x and y. They are exact within two cells each
    /// way, and else those of all the cells that the box meets.
    pub(crate) fn range(&self, ranges: [Interval; 3]) -> Interval {
        self.with_turns(match &self.pixels {
            Some(pixels) => self.range_round(pixels, ranges),
            None => self.linear_range(ranges, |value| value),
        })
    }

    /// `range`, widened to a whole turn if angles in it may cross the end of one.
    #[inline]
    fn with_turns(&self, range: Interval) -> Interval {
        match self.turn.filter(|turn| range.width() > turn.period / 2.0) {
            Some(Turn { period, start }) => range.hull(Interval::new(start, start + period)),
            None => range,
        }
    }

    /// The same but for whole turns, which is tighter where angles cross the end of one.
    pub(crate) fn range_of_direction(&self, ranges: [Interval; 3]) -> Interval {
        let (Some(turn), None) = (self.turn, &self.pixels) else { return self.range(ranges) };
        let [t, x, y] = ranges.map(|range| range.low.midpoint(range.high));
        let middle = self.at(t, x, y);
        let range = self.linear_range(ranges, |angle| turn.beside(angle, middle));
        if range.width() > turn.period / 2.0 { self.range(ranges) } else { range }
    }

    /// Within a few cells, the values are taken as `restated`.
    #[inline]
    fn linear_range(&self, [t, x, y]: [Interval; 3], restated: impl Fn(f64) -> f64) -> Interval {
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
            return range.hull(self.extremes_over(&[frames, rows, columns]));
        }
        let (xs, ys) = (self.x.breaks(x, &columns), self.y.breaks(y, &rows));
        let times = self.t.as_ref().map(|times| times.breaks(t, &frames));
        for &time in times.as_deref().unwrap_or(&[0.0]) {
            for (&x, &y) in ys.iter().flat_map(|y| xs.iter().map(move |x| (x, y))) {
                range = range.hull(Interval::at(restated(self.at(time, x, y))));
            }
        }
        range
    }

    fn extremes_over(&self, block: &Block) -> Interval {
        let extremes = self.extremes.get_or_init(|| Extremes::new(self.shape(), &self.values));
        extremes.over(block, &self.values)
    }

    /// Its frames, rows and columns.
    #[inline]
    fn shape(&self) -> [usize; 3] {
        let count = |axis: &Axis| axis.nodes.len() - usize::from(self.pixels.is_some());
        [self.t.as_ref().map_or(1, |times| times.nodes.len()), count(&self.y), count(&self.x)]
    }

    fn all_values(&self) -> impl Iterator<Item = f64> {
        (0..self.shape().iter().product()).map(|index| self.values.at(index))
    }

    /// Whether the field has a kink in time after `start + from`, up to `start + until`.
    pub(crate) fn bends_between(&self, start: f64, [from, until]: [f64; 2]) -> bool {
        let Some(times) = &self.t else { return false };
        // The engines for a mere series keep nine digits, and must meet its every kink.
        let on_line = if self.varies_in_space() { ON_LINE } else { ROUNDING };
        let bends = self.bends.get_or_init(|| {
            let size = self.shape()[1] * self.shape()[2];
            let bent = |&(times, first): &(&[f64], usize)| {
                let share = (times[1] - times[0]) / (times[2] - times[0]);
                (0..size).any(|sample| {
                    let [before, now, after] =
                        [0, 1, 2].map(|frame| self.values.at((first + frame) * size + sample));
                    let off = now - before - share * (after - before);
                    off.abs() > on_line * now.abs() || (off.is_nan() && !now.is_nan())
                })
            };
            let triples = times.nodes.windows(3).zip(0..);
            triples.filter(bent).map(|(times, _)| times[1]).collect()
        });
        let next = bends.partition_point(|bend| bend - start <= from);
        bends.get(next).is_some_and(|bend| bend - start <= until)
    }
}

/// Marks infinite `values` as missing, and checks them against the `counts` along the axes.
fn check_values(values: &mut [f64], counts: [usize; 3]) -> Result<(), ArgumentError> {
    let needed = counts.iter().map(|&count| count.max(1) as f64).product();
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
    Ok(())
}

/// Makes a table in one variable continuous, and returns the jumps that it had.
fn take_jumps(
    nodes: &mut Vec<f64>,
    values: &mut Vec<f64>,
) -> Result<Vec<(f64, f64)>, ArgumentError> {
    if let Some(triple) = nodes.windows(3).find(|triple| triple[0] == triple[2]) {
        let at = short(triple[0]);
        return Err(ArgumentError(format!(
            "the coordinate {at} has more than the two values of a jump"
        )));
    }
    let (mut jumps, mut risen, mut kept) = (Vec::new(), 0.0, Vec::<(f64, f64)>::new());
    for (&node, &value) in nodes.iter().zip(values.iter()) {
        match kept.last_mut().filter(|last| last.0 == node) {
            // A wall begins or ends here, at the missing value's neighbour.
            Some(last) if last.1.is_nan() || value.is_nan() => last.1 = last.1.max(value - risen),
            Some(last) => {
                jumps.push((node, value - risen - last.1));
                risen = value - last.1;
            }
            None => kept.push((node, value - risen)),
        }
    }
    if jumps.len() > MAX_JUMPS {
        return Err(ArgumentError(format!(
            "the table has {} jumps; the limit is {MAX_JUMPS}",
            jumps.len()
        )));
    }
    (*nodes, *values) = kept.into_iter().unzip();
    Ok(jumps)
}

/// Linear between two samples. On one of them, the other may be missing.
#[inline(always)]
fn blend([first, second]: [f64; 2], fraction: f64) -> f64 {
    match first * (1.0 - fraction) + second * fraction {
        value if !value.is_nan() => value,
        _ if fraction < ON_NODE => first,
        _ if fraction > 1.0 - ON_NODE => second,
        missing => missing,
    }
}
