//! What every reader of samples returns: axes, and a way to read a window.

use std::ops::Range;

use geometry::plane::Rect;

use super::markers::is_marker;
use super::pam::Band;
use crate::calendar::Calendar;
use crate::{Crs, units};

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

/// A node, by column and row, with the longitude and latitude that the file gives it.
pub(super) type Landmark = ([usize; 2], [f64; 2]);

pub struct Raster {
    /// The coordinates along x, y and t, each running one way. Empty along an axis that it lacks.
    /// Longitudes run on past 180 rather than jump.
    pub axes: [Vec<f64>; 3],
    /// `None` if its coordinates are taken as they are.
    pub crs: Option<Crs>,
    /// The coordinate system, as the file names it.
    pub system: Option<String>,
    /// The metres in a unit of x and of y, if the file says.
    pub metres: [Option<f64>; 2],
    /// Or the unit that it names for them, if that is no known length.
    pub odd_unit: Option<String>,
    /// If the times are dates, in seconds of this calendar.
    pub calendar: Option<Calendar>,
    /// The unit of times that are not dates, if the file names one.
    pub time_unit: Option<String>,
    /// A whole turn, if the file says that its values are angles.
    pub period: Option<f64>,
    /// If the file says that its values are one part of a vector.
    pub component: Option<Component>,
    /// Whether it has longitudes and latitudes beside the x and y that were read.
    pub has_degrees_too: bool,
    /// Whether the file means each value to hold on a whole pixel.
    pub has_pixels: bool,
    /// The width and the height of a pixel, if the file states them. Only then may it be one pixel wide.
    pub pixel_size: Option<[f64; 2]>,
    /// Whether the file may be too large to be read whole.
    pub is_lazy: bool,
    pub(super) landmarks: Vec<Landmark>,
    /// Where each column is in the file, if they are in another order there.
    pub(super) columns: Option<Vec<usize>>,
    pub(super) dimensions: Vec<Dimension>,
    pub(super) blocks: Blocks,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    /// 0 for x or east, and 1 for y or north.
    pub axis: usize,
    /// Whether it runs along an axis of its grid, and not east or north.
    pub is_along_grid: bool,
    /// The name that both parts of the vector share.
    pub quantity: String,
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
        Self {
            axes,
            crs: None,
            system: None,
            metres: [None; 2],
            odd_unit: None,
            calendar: None,
            time_unit: None,
            period: None,
            component: None,
            has_degrees_too: false,
            has_pixels: false,
            pixel_size: None,
            is_lazy: false,
            landmarks: Vec::new(),
            columns: None,
            dimensions,
            blocks,
        }
    }

    /// With its numbers meant as `band` says.
    pub(super) fn unpacked(self, band: Band) -> Self {
        let (stored, period) = (self.blocks, band.unit.as_deref().and_then(units::turn_in));
        let (scale, offset) = (band.scale.unwrap_or(1.0), band.offset.unwrap_or(0.0));
        let marker = band.nodata.unwrap_or(f64::NAN);
        let blocks = move |ranges: &[Range<usize>]| {
            let mut values = stored(ranges)?;
            for value in &mut values {
                *value = if is_marker(*value, marker) { f64::NAN } else { *value * scale + offset };
            }
            Ok(values)
        };
        Self { blocks: Box::new(blocks), period: period.or(self.period), ..self }
    }

    /// The box round its samples.
    pub fn bounds(&self) -> Rect {
        Rect::from_ranges([self.ends(0), self.ends(1)])
    }

    /// The least and the greatest coordinate along an axis.
    pub fn ends(&self, axis: usize) -> [f64; 2] {
        let wider = |[low, high]: [f64; 2], &node: &f64| [low.min(node), high.max(node)];
        self.axes[axis].iter().fold([f64::INFINITY, f64::NEG_INFINITY], wider)
    }

    /// The rising edges of the pixels with these rising `middles` along x or y.
    pub fn edges(&self, axis: usize, middles: &[f64]) -> Vec<f64> {
        let (first, last) = (middles[0], middles[middles.len() - 1]);
        let mut edges: Vec<f64> =
            middles.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        let half = self.pixel_size.map_or(0.0, |size| size[axis] / 2.0);
        edges.push(edges.last().map_or(last + half, |edge| 2.0 * last - edge));
        edges.insert(0, 2.0 * first - edges[0]);
        edges
    }

    /// The samples at these indices along x, y and t, with x running fastest. An axis that the raster
    /// lacks has the one index 0.
    pub fn read(&self, [columns, rows, frames]: [&[usize]; 3]) -> Result<Vec<f64>, String> {
        /// About this many samples are read at a time.
        const BATCH: usize = 1 << 21;
        let in_file = |&column: &usize| self.columns.as_ref().map_or(column, |order| order[column]);
        let columns: &[usize] = &columns.iter().map(in_file).collect::<Vec<_>>();
        let mut values = vec![f64::NAN; columns.len() * rows.len() * frames.len()];
        let rows_at_once = (BATCH / columns.len()).max(1);
        let frames_at_once = (BATCH / (columns.len() * rows.len())).max(1);
        for (first_frame, frames) in runs(frames, frames_at_once) {
            for (first_row, some_rows) in runs(rows, rows_at_once) {
                for (first_column, some_columns) in runs(columns, usize::MAX) {
                    let (block, offsets) = self.block([some_columns, some_rows, frames])?;
                    for (frame, in_frame) in (first_frame..).zip(&offsets[2]) {
                        for (row, in_row) in (first_row..).zip(&offsets[1]) {
                            let start = (frame * rows.len() + row) * columns.len() + first_column;
                            for (value, at) in values[start..].iter_mut().zip(&offsets[0]) {
                                *value = block[in_frame + in_row + at];
                            }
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
        (block.len() == stride).then_some((block, offsets)).ok_or("the file is damaged".into())
    }
}

/// Stretches of neighbouring indices, up to `most` long, each with its place in `indices`.
fn runs(indices: &[usize], most: usize) -> impl Iterator<Item = (usize, &[usize])> {
    let runs = indices.chunk_by(|a, b| a.abs_diff(*b) == 1).flat_map(move |run| run.chunks(most));
    runs.scan(0, |first, run| Some((std::mem::replace(first, *first + run.len()), run)))
}

/// Where each line of a block starts, in an array of these `sizes` whose last dimension runs fastest.
pub(super) fn starts(ranges: &[Range<usize>], sizes: &[usize]) -> Vec<usize> {
    let Some((line, outer)) = ranges.split_last() else { return Vec::new() };
    let mut starts = vec![0];
    for (range, size) in outer.iter().zip(sizes) {
        let inner = |start: usize| range.clone().map(move |index| start * size + index);
        starts = starts.into_iter().flat_map(inner).collect();
    }
    starts.into_iter().map(|start| start * sizes[outer.len()] + line.start).collect()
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
