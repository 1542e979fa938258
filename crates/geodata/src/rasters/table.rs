//! Samples in CSV or XYZ text, one to a row: a grid, or a profile or series in one variable.

use geometry::numbers::short;
use rustc_hash::FxHashSet;

use super::raster::Raster;
use super::request::{Gaps, Request};
use crate::calendar::Calendar;
use crate::sheet::{self, Columns, DEGREES, PLANE, Reading, Spreadsheet, has_both, has_places};
use crate::words::unknown;
use crate::{DataFile, limits, sort, units};

const TIME: [&str; 5] = ["t", "time", "datetime", "date", "timestamp"];
/// In a table without x and y, this is y.
const DEPTH: [&str; 2] = ["depth", "z"];

struct Table<'a> {
    sheet: Spreadsheet<'a>,
    /// The columns of x, y and t.
    axes: [Option<usize>; 3],
    value: usize,
}

pub(super) fn read(file: &DataFile, request: &Request, text: &str) -> Result<Raster, String> {
    let (mut table, is_in_degrees) = Table::find(text, request)?;
    let list = if table.axes.iter().flatten().count() == 1 { table.list()? } else { None };
    let (raster, reading) = list.map_or_else(|| table.grid(request.gaps), Ok)?;
    reading.warning.iter().for_each(|warning| file.warn(warning));
    request.check_ranges(&raster.axes, "a CSV")?;
    let [x, y, t] = table.axes.map(|column| Some(table.sheet.units[column?].as_str()));
    let is_time = |unit: &&str| {
        units::seconds_in(unit).is_some()
            || ["month", "year"].iter().any(|own| unit.starts_with(own))
    };
    Ok(Raster {
        system: is_in_degrees.then(|| file.own_prj().map(sheet::of_degrees)).transpose()?,
        metres: [x, y].map(|unit| units::metres_in(unit?)),
        calendar: reading.has_dates.then(Calendar::default),
        time_unit: t.filter(is_time).filter(|_| !reading.has_dates).map(Into::into),
        period: units::turn_in(&table.sheet.units[table.value]),
        has_degrees_too: !is_in_degrees && has_both(&table.sheet.headings, DEGREES),
        ..raster
    })
}

impl<'a> Table<'a> {
    /// The table, and whether its coordinates are longitude and latitude.
    fn find(text: &'a str, request: &Request) -> Result<(Self, bool), String> {
        let name = request.name;
        let axes = [&["x", "y"][..], &TIME, &DEPTH].concat();
        let has_an_axis =
            |all: &[String]| all.len() > 1 && all.iter().any(|own| axes.contains(&own.as_str()));
        let sheet = (Spreadsheet::find(text, has_places).or_else(|| Spreadsheet::bare(text, &["x", "y", "value"])))
            .or_else(|| Spreadsheet::find(text, has_an_axis))
            .ok_or("found no header row with the columns x, y, optionally t, and the value; or with one of those and the value")?;
        let plane = sheet.both(PLANE)?;
        let degrees =
            sheet.both(DEGREES)?.filter(|_| plane.is_none() || request.claim.is_of_degrees());
        let [x, y] = match degrees.or(plane) {
            Some(both) => both.map(Some),
            None => [sheet.column(PLANE[0])?, sheet.column(PLANE[1])?],
        };
        let named = match request.variable {
            Some(wanted) => match sheet.column(&[&sheet::heading(wanted)])? {
                None => return Err(unknown("column", wanted, &sheet.headings)),
                found => found,
            },
            None => sheet.column(&[&name.to_lowercase(), "value"])?,
        };
        let named = named.filter(|&column| ![x, y].contains(&Some(column)));
        let others = |axes: [Option<usize>; 3]| -> Vec<usize> {
            (0..sheet.headings.len())
                .filter(|&at| !axes.contains(&Some(at)) && !sheet.headings[at].is_empty())
                .collect()
        };
        // `T` may be a temperature, and is the value if there is no other.
        let time = sheet
            .column(&TIME)?
            .filter(|&time| named != Some(time) && !others([x, y, Some(time)]).is_empty());
        let y = if [x, y, time] == [None; 3] { sheet.column(&DEPTH)? } else { y };
        let axes = [x, y, time];
        let value = match (named.filter(|&column| y != Some(column)), &others(axes)[..]) {
            _ if axes == [None; 3] => {
                return Err("there is no column of coordinates beside the values".into());
            }
            (Some(column), _) | (None, &[column]) => column,
            (None, []) => return Err("there is no column of values beside the coordinates".into()),
            (None, _) => {
                return Err(format!(
                    "several columns could hold the values; name one `{name}` or `value`, or pick it with `variable`"
                ));
            }
        };
        Ok((Self { sheet, axes, value }, degrees.is_some()))
    }

    /// Hands `take` each row's line, its x, y and t, and its value. A coordinate that it lacks is 0.
    fn rows(
        &self,
        mut take: impl FnMut(u64, [f64; 3], f64) -> Result<(), String>,
    ) -> Result<Reading, String> {
        let needed: Vec<usize> = self.axes.into_iter().flatten().collect();
        let (optional, time) = (Some(self.value), self.axes[2]);
        let columns = Columns { needed: &needed, optional, time, geometry: None };
        self.sheet.read(columns, |row| {
            let mut numbers = row.numbers.iter().copied();
            let place = self.axes.map(|axis| axis.and_then(|_| numbers.next()).unwrap_or(0.0));
            take(row.line, place, row.numbers[needed.len()])
        })
    }

    /// A table in one variable. Its rows keep their order, which tells the two sides of a jump.
    /// `None` if it turns out to be a section, whose depths it then takes as y.
    fn list(&mut self) -> Result<Option<(Raster, Reading)>, String> {
        let axis = self.axes.iter().position(Option::is_some).unwrap_or(0);
        let mut samples = Vec::new();
        let reading = self.rows(|_, place, value| {
            samples.push([place[axis], value]);
            limits::check_axis(samples.len() as u64)
        })?;
        if samples.first().ok_or("the table has no rows")?[0] > samples[samples.len() - 1][0] {
            samples.reverse();
        }
        samples.sort_by(|a, b| a[0].total_cmp(&b[0]));
        samples.dedup_by(|a, b| a.map(f64::to_bits) == b.map(f64::to_bits));
        // A jump has two values, and ground on both sides.
        let repeated = samples.chunk_by(|a, b| a[0] == b[0]).collect::<Vec<_>>();
        let is_layered = |(index, run): &(usize, &&[[f64; 2]])| {
            run.len() > 2 || (run.len() == 2 && (*index == 0 || index + 1 == repeated.len()))
        };
        let has_others = self.sheet.headings.iter().filter(|name| !name.is_empty()).count() > 2;
        if let Some((_, run)) = repeated.iter().enumerate().find(is_layered).filter(|_| has_others)
        {
            let depth =
                self.sheet.column(&DEPTH)?.filter(|&depth| depth != self.value && axis != 1);
            self.axes[1] = Some(depth.ok_or_else(|| {
                format!(
                    "several rows have {} = {}, so another column is an axis too; name it `x`, `y` or `t`, or keep one slice",
                    ["x", "y", "t"][axis],
                    short(run[0][0])
                )
            })?);
            return Ok(None);
        }
        let mut axes: [Vec<f64>; 3] = Default::default();
        axes[axis] = samples.iter().map(|sample| sample[0]).collect();
        let values = samples.iter().map(|sample| sample[1]).collect();
        Ok(Some((Raster::in_memory(axes, values), reading)))
    }

    /// The text is read once for the axes and once for the values, so that no list of rows is kept.
    fn grid(&mut self, gaps: Option<Gaps>) -> Result<(Raster, Reading), String> {
        let (mut seen, mut count) = (<[FxHashSet<u64>; 3]>::default(), 0_usize);
        self.rows(|_, place, _| {
            count += 1;
            seen.iter_mut().zip(place).try_for_each(|(seen, coordinate)| {
                seen.insert((coordinate + 0.0).to_bits());
                limits::check_axis(seen.len() as u64)
            })
        })?;
        let mut nodes = seen.map(distinct);
        let [columns, rows, frames] = nodes.each_ref().map(Vec::len);
        if count <= columns.max(rows) {
            return Err(format!(
                "the {count} rows do not form a grid, in which several rows share each x and each y"
            ));
        }
        if frames > 1 && count <= columns * rows && self.has_one_row_to_a_place(&nodes)? {
            (self.axes[2], nodes[2]) = (None, vec![0.0]);
        }
        for (name, nodes) in ["x", "y"].into_iter().zip(&mut nodes) {
            match (left_out(nodes).as_slice(), gaps) {
                ([], _) | (_, Some(Gaps::Linear)) => {}
                (lines, Some(Gaps::Missing)) => nodes.extend(lines.as_flattened()),
                ([[first, _], ..], None) => {
                    return Err(format!(
                        "its grid is even, but for a gap with no rows at {name} = {}; write `gaps: missing` if that is a wall, and `gaps: linear` to interpolate over it",
                        short(*first)
                    ));
                }
            }
            sort(nodes);
            nodes.dedup();
        }
        limits::check_grid_size(nodes.iter().map(|nodes| nodes.len() as f64).product())?;
        let mut values = vec![f64::NAN; nodes.iter().map(Vec::len).product()];
        let mut filled = vec![false; values.len()];
        let reading = self.rows(|line, place, value| {
            let slot = slot(&nodes, place);
            if filled[slot] && values[slot].total_cmp(&value).is_ne() {
                return Err(format!("line {line} gives an earlier row's point another value"));
            }
            (filled[slot], values[slot]) = (true, value);
            Ok(())
        })?;
        (0..3).filter(|&axis| self.axes[axis].is_none()).for_each(|axis| nodes[axis].clear());
        Ok((Raster::in_memory(nodes, values), reading))
    }

    /// If so, its `t` is no axis, but something measured there, such as a temperature.
    fn has_one_row_to_a_place(&self, nodes: &[Vec<f64>; 3]) -> Result<bool, String> {
        limits::check_grid_size(nodes[0].len() as f64 * nodes[1].len() as f64)?;
        let (mut filled, mut repeats) = (vec![false; nodes[0].len() * nodes[1].len()], false);
        self.rows(|_, [x, y, _], _| {
            repeats |= std::mem::replace(&mut filled[slot(nodes, [x, y, nodes[2][0]])], true);
            Ok(())
        })?;
        Ok(!repeats)
    }
}

/// The first and the last line of each gap in rising coordinates that are otherwise even. Steps that
/// widen toward an end are no gaps, and nor is the way round the globe.
fn left_out(nodes: &[f64]) -> Vec<[f64; 2]> {
    let steps: Vec<f64> = nodes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let least = steps.iter().copied().fold(f64::INFINITY, f64::min);
    let plain: Vec<usize> = (0..steps.len()).filter(|&at| steps[at] < 1.25 * least).collect();
    let usual = plain.iter().map(|&at| steps[at]).sum::<f64>() / plain.len() as f64;
    let is_whole = |step: &f64| (step / usual - (step / usual).round()).abs() < 0.2;
    let (Some(&first), Some(&last)) = (plain.first(), plain.last()) else { return Vec::new() };
    let seam = 360.0 - (nodes[steps.len()] - nodes[0]);
    if 2 * plain.len() <= steps.len() || !steps.iter().all(is_whole) {
        return Vec::new();
    }
    let from = if first == 1 { 0 } else { first };
    let to = if last + 2 == steps.len() { last + 1 } else { last };
    let is_far_side = |step: f64| step > 180.0 && seam.abs() < 1.5 * usual;
    let gaps = (from..=to).filter(|&at| steps[at] > 1.5 * usual && !is_far_side(steps[at]));
    let ends = |at: usize| {
        let first = nodes[at] + usual;
        [first, if steps[at] < 2.5 * usual { first } else { nodes[at + 1] - usual }]
    };
    gaps.map(ends).collect()
}

fn slot(nodes: &[Vec<f64>; 3], place: [f64; 3]) -> usize {
    let [column, row, frame] =
        [0, 1, 2].map(|axis| nodes[axis].partition_point(|&node| node <= place[axis]) - 1);
    (frame * nodes[1].len() + row) * nodes[0].len() + column
}

/// The different coordinates, rising. Those that differ only by rounding, even in single precision,
/// count as their lowest.
fn distinct(coordinates: FxHashSet<u64>) -> Vec<f64> {
    let mut nodes: Vec<f64> = coordinates.into_iter().map(f64::from_bits).collect();
    sort(&mut nodes);
    let [first, .., last] = nodes[..] else { return nodes };
    let widest = nodes.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let jitter = (2.0 * f64::from(f32::EPSILON) * first.abs().max(last.abs())).min(1e-3 * widest);
    nodes.dedup_by(|later, kept| *later - *kept <= jitter.max(1e-9 * (last - first)));
    nodes
}
