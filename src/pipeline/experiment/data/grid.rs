//! Sampled fields from `.npy` arrays and CSV tables.

use super::npy::{self, Array};
use super::sheet::Spreadsheet;
use crate::SampledField;
use crate::pipeline::experiment::{limits, spec};

const TIME: [&str; 2] = ["t", "time"];

pub(crate) fn read_grid(
    name: &str,
    grid: &spec::Grid,
    bytes: &[u8],
) -> Result<SampledField, String> {
    if bytes.starts_with(npy::MAGIC) {
        from_array(name, grid, &Array::read(bytes)?)
    } else if bytes.starts_with(b"PK\x03\x04") {
        Err("this is an archive or a workbook; save one array with numpy.save, or a CSV".into())
    } else if grid.file.to_lowercase().ends_with(".npy") {
        Err("this is not a NumPy .npy file".into())
    } else {
        from_table(name, grid, &super::decode(bytes)?)
    }
}

fn from_array(name: &str, grid: &spec::Grid, array: &Array) -> Result<SampledField, String> {
    // An axis, and for each of its rising nodes the index in the array.
    let spread = |name: &str, range: Option<spec::Pair>, count: usize| {
        let [first, last] = range.map(spec::pair).ok_or_else(|| {
            format!("this array of shape {:?} needs `{name}: [first, last]`", array.shape)
        })?;
        let (low, high) = (first.min(last), first.max(last));
        let node = |index: usize| match count - index {
            1 => high,
            _ => low + (high - low) * index as f64 / (count - 1) as f64,
        };
        let index = |node| if first < last { node } else { count - 1 - node };
        let indices: Vec<usize> = (0..count).map(index).collect();
        Ok::<_, String>(((0..count).map(node).collect::<Vec<f64>>(), indices))
    };
    let (frames, plane) = array.shape.split_at(array.shape.len() - 2);
    let (x, columns) = spread("x", grid.x, plane[1])?;
    let (y, rows) = spread("y", grid.y, plane[0])?;
    let (t, frames) = match (frames, grid.t) {
        ([], None) => (None, vec![0]),
        ([], Some(_)) => return Err("`t` needs an array of shape (t, y, x), not (y, x)".into()),
        (frames, range) => spread("t", range, frames[0]).map(|(t, frames)| (Some(t), frames))?,
    };
    let mut values = Vec::with_capacity(array.shape.iter().product());
    for &frame in &frames {
        for &row in &rows {
            values.extend(columns.iter().map(|&column| array.at([frame, row, column])));
        }
    }
    SampledField::new(name, x, y, t, values).map_err(|error| error.to_string())
}

/// One row of a table. A static grid has t = 0.
struct Sample {
    line: u64,
    /// x, y and t.
    place: [f64; 3],
    value: f64,
}

fn from_table(name: &str, grid: &spec::Grid, text: &str) -> Result<SampledField, String> {
    let (samples, is_series) = samples(name, text)?;
    let nodes = [0, 1, 2].map(|axis| distinct(samples.iter().map(|sample| sample.place[axis])));
    let [columns, rows, frames] = nodes.each_ref().map(Vec::len);
    if samples.len() <= columns.max(rows) {
        return Err(format!(
            "the {} rows do not form a grid, in which several rows share each x and each y",
            samples.len()
        ));
    }
    limits::check_grid_size(columns as f64 * rows as f64 * frames as f64)?;
    let mut values = vec![f64::NAN; columns * rows * frames];
    let mut filled = vec![false; values.len()];
    for sample in &samples {
        let [column, row, frame] = [0, 1, 2]
            .map(|axis| nodes[axis].partition_point(|&node| node <= sample.place[axis]) - 1);
        let slot = (frame * rows + row) * columns + column;
        if filled[slot] && values[slot].total_cmp(&sample.value).is_ne() {
            return Err(format!("line {} gives an earlier row's point another value", sample.line));
        }
        (filled[slot], values[slot]) = (true, sample.value);
    }
    for ((name, range), nodes) in [("x", grid.x), ("y", grid.y), ("t", grid.t)].iter().zip(&nodes) {
        let ends = [nodes[0], nodes[nodes.len() - 1]];
        if range.map(spec::pair).is_some_and(|[a, b]| [a.min(b), a.max(b)] != ends) {
            return Err(format!(
                "a CSV has its own coordinates, which differ; remove `{name}: [...]`"
            ));
        }
    }
    let [x, y, t] = nodes;
    SampledField::new(name, x, y, is_series.then_some(t), values).map_err(|error| error.to_string())
}

/// The table's rows, and whether it has a column of times.
fn samples(name: &str, text: &str) -> Result<(Vec<Sample>, bool), String> {
    let has_axes =
        |headings: &[String]| ["x", "y"].iter().all(|axis| headings.iter().any(|h| h == axis));
    let sheet = Spreadsheet::find(text, has_axes)
        .ok_or("found no header row with the columns x, y, optionally t, and the value")?;
    let axes = [sheet.column(&["x"])?, sheet.column(&["y"])?, sheet.column(&TIME)?];
    let axes: Vec<usize> = axes.into_iter().flatten().collect();
    let mut samples = Vec::new();
    sheet.read(&axes, Some(value_column(&sheet, name, &axes)?), |line, numbers| {
        let mut place = [0.0; 3];
        place[..axes.len()].copy_from_slice(&numbers[..axes.len()]);
        samples.push(Sample { line, place, value: numbers[axes.len()] });
        limits::check_grid_size(samples.len() as f64)
    })?;
    Ok((samples, axes.len() == 3))
}

fn value_column(sheet: &Spreadsheet, name: &str, axes: &[usize]) -> Result<usize, String> {
    let others: Vec<usize> = (0..sheet.headings.len())
        .filter(|column| !axes.contains(column) && !sheet.headings[*column].is_empty())
        .collect();
    let named = sheet.column(&[&name.to_lowercase()])?.or(sheet.column(&["value"])?);
    match (named.filter(|column| others.contains(column)), &others[..]) {
        (Some(column), _) | (None, &[column]) => Ok(column),
        (None, []) => Err("there is no column of values beside the coordinates".into()),
        (None, _) => {
            Err(format!("several columns could hold the values; name one `{name}` or `value`"))
        }
    }
}

/// The different coordinates, rising. Those that differ only by rounding count as their lowest.
fn distinct(coordinates: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut nodes: Vec<f64> = coordinates.collect();
    nodes.sort_unstable_by(f64::total_cmp);
    let span = nodes.last().zip(nodes.first()).map_or(0.0, |(last, first)| last - first);
    nodes.dedup_by(|later, kept| *later - *kept <= 1e-9 * span);
    nodes
}
