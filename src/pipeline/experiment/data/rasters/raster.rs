//! What every reader of samples returns: axes, and a way to read a window.

use std::ops::Range;

use crate::pipeline::experiment::calendar::Calendar;
use crate::pipeline::experiment::spec;

/// One dimension of an array.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dimension {
    /// It runs along x, y or t, which are 0, 1 and 2.
    Axis(usize),
    /// Only this slice of it is wanted.
    Fixed(usize),
}

/// Reads these ranges of an array's dimensions, the last running fastest. NaN is missing.
pub(super) type Blocks = Box<dyn Fn(&[Range<usize>]) -> Result<Vec<f64>, String>>;

pub(in crate::pipeline::experiment) struct Raster {
    /// The coordinates along x, y and t, in the file's order. Empty along an axis that it lacks.
    pub axes: [Vec<f64>; 3],
    /// The coordinate system, as the file names it.
    pub crs: Option<String>,
    /// If the times are dates, in seconds of this calendar.
    pub calendar: Option<Calendar>,
    /// Whether the file may be too large to be read whole.
    pub is_lazy: bool,
    pub(super) dimensions: Vec<Dimension>,
    pub(super) blocks: Blocks,
}

impl Raster {
    /// Values that run through x fastest, then y, then t.
    pub(super) fn in_memory(axes: [Vec<f64>; 3], values: Vec<f64>) -> Self {
        let [columns, rows, _] = axes.each_ref().map(|axis| axis.len().max(1));
        let blocks = move |ranges: &[Range<usize>]| {
            let starts = ranges[0]
                .clone()
                .flat_map(|frame| ranges[1].clone().map(move |row| (frame * rows + row) * columns));
            Ok(starts.flat_map(|start| &values[start..][ranges[2].clone()]).copied().collect())
        };
        Self::new(axes, [2, 1, 0].map(Dimension::Axis).into(), Box::new(blocks))
    }

    pub(super) fn new(axes: [Vec<f64>; 3], dimensions: Vec<Dimension>, blocks: Blocks) -> Self {
        Self { axes, crs: None, calendar: None, is_lazy: false, dimensions, blocks }
    }

    /// The samples at these indices along x, y and t, with x running fastest. An axis that the raster
    /// lacks has the one index 0.
    pub fn read(&self, [columns, rows, frames]: [&[usize]; 3]) -> Result<Vec<f64>, String> {
        /// About this many samples are read at a time.
        const BATCH: usize = 1 << 21;
        let mut values = vec![f64::NAN; columns.len() * rows.len() * frames.len()];
        let rows_at_once = (BATCH / columns.len()).max(1);
        let frames_at_once = (BATCH / (columns.len() * rows.len())).max(1);
        for (first_frame, frames) in runs(frames, frames_at_once) {
            for (first_row, some_rows) in runs(rows, rows_at_once) {
                for (first_column, some_columns) in runs(columns, usize::MAX) {
                    let (block, offsets) = self.block([some_columns, some_rows, frames])?;
                    for (frame, in_frame) in (first_frame..).zip(&offsets[2]) {
                        for (row, in_row) in (first_row..).zip(&offsets[1]) {
                            let line = &mut values
                                [(frame * rows.len() + row) * columns.len() + first_column..];
                            line.iter_mut()
                                .zip(&offsets[0])
                                .for_each(|(value, at)| *value = block[in_frame + in_row + at]);
                        }
                    }
                }
            }
        }
        Ok(values)
    }

    /// The block that spans these indices, and what each adds to a sample's place in it.
    fn block(&self, indices: [&[usize]; 3]) -> Result<(Vec<f64>, [Vec<usize>; 3]), String> {
        let span = |dimension: &Dimension| match *dimension {
            Dimension::Axis(axis) => {
                let (first, last) = (indices[axis][0], indices[axis][indices[axis].len() - 1]);
                first.min(last)..first.max(last) + 1
            }
            Dimension::Fixed(index) => index..index + 1,
        };
        let ranges: Vec<Range<usize>> = self.dimensions.iter().map(span).collect();
        let (mut offsets, mut stride) = ([vec![0], vec![0], vec![0]], 1);
        for (dimension, range) in self.dimensions.iter().zip(&ranges).rev() {
            if let Dimension::Axis(axis) = *dimension {
                offsets[axis] =
                    indices[axis].iter().map(|index| (index - range.start) * stride).collect();
            }
            stride *= range.len();
        }
        let block = (self.blocks)(&ranges)?;
        if block.len() == stride { Ok((block, offsets)) } else { Err("the file is damaged".into()) }
    }
}

/// Stretches of neighbouring indices, up to `most` long, each with its place in `indices`.
fn runs(indices: &[usize], most: usize) -> impl Iterator<Item = (usize, &[usize])> {
    let runs = indices.chunk_by(|a, b| a.abs_diff(*b) == 1).flat_map(move |run| run.chunks(most));
    runs.scan(0, |first, run| Some((std::mem::replace(first, *first + run.len()), run)))
}

/// `count` coordinates from `first` to `last`. They are the same whichever way they run.
pub(super) fn spread([first, last]: [f64; 2], count: usize) -> Vec<f64> {
    let (low, high) = (first.min(last), first.max(last));
    let node = |index: usize| {
        if index + 1 == count {
            high
        } else {
            low + (high - low) * index as f64 / (count - 1) as f64
        }
    };
    (0..count).map(|index| node(if first < last { index } else { count - 1 - index })).collect()
}

/// Refuses ranges beside a file that has other coordinates of its own.
pub(super) fn check_ranges(
    grid: &spec::Grid,
    axes: &[Vec<f64>; 3],
    format: &str,
) -> Result<(), String> {
    for ((name, range), nodes) in ["x", "y", "t"].into_iter().zip(grid.ranges()).zip(axes) {
        let ends = nodes.first().zip(nodes.last()).map(|(&a, &b)| [a.min(b), a.max(b)]);
        if range.is_some_and(|[a, b]| Some([a.min(b), a.max(b)]) != ends) {
            return Err(format!(
                "{format} has its own coordinates, which differ; remove `{name}: [...]`"
            ));
        }
    }
    Ok(())
}
