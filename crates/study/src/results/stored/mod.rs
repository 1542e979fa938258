//! Compares fresh results with the tables of an earlier run.
//!
//! Two runs may give different, equally right answers. So each stored radius and layout that is as
//! good as the fresh one first takes its place. The tables made from those must then match the
//! stored ones, fits and checks included, but for rounding.

mod changes;
mod equivalent;
pub mod frames;

use std::path::Path;

use polars::prelude::{DataFrame, PolarsResult};

use super::fit::FEWEST_POINTS;
use super::solved::{Solved, folder};
use super::tables::{self, Table};
use frames::{cell, joined};

pub use changes::{Change, changes};

/// Another processor may round differently. A center may move by this fraction of the region's
/// size, and so may what is derived from centers.
const CENTER_SLACK: f64 = 1e-6;
/// The same for an estimate of error, as a fraction of itself.
const ESTIMATE_SLACK: f64 = 0.1;
/// A stored table may lack columns, which a later release added, but not these.
const ESSENTIAL: [&str; 6] = ["radius", "radius_error", "x", "y", "slope", "computed"];

/// The tables that were found, and each way in which they differ from the fresh results.
#[derive(Default)]
pub struct Comparison {
    pub tables: usize,
    pub differences: Vec<String>,
}

pub fn compare(solved: &Solved, out: &Path) -> PolarsResult<Comparison> {
    let (experiment, folder) = (solved.experiment, out.join(folder(&solved.experiment.name)));
    let stored = tables::FILES.map(|file| {
        let path = folder.join(file);
        path.exists().then(|| frames::read(&path))
    });
    let [cases, centers, fits, _] = stored.each_ref().map(|table| table.as_ref()?.as_ref().ok());
    let outcomes = equivalent::adopt(solved, cases, centers, CENTER_SLACK);
    // A table without that column has a line through two points too.
    let is_old = fits.is_some_and(|fits| fits.column(tables::FIT_POINTS).is_err());
    let fewest = if is_old { 2 } else { FEWEST_POINTS };
    let fresh = tables::tables(&Solved::fitting(experiment, outcomes.into_iter(), fewest))?;

    let mut comparison = Comparison::default();
    for (table, stored) in fresh.iter().zip(&stored) {
        let differences = match stored {
            None => continue,
            Some(Ok(stored)) => differences(table, stored, experiment.size())?,
            Some(Err(cause)) => vec![format!("cannot be read: {cause}")],
        };
        let path = folder.join(table.file);
        comparison.tables += 1;
        let placed = differences.iter().map(|found| format!("{}: {found}", path.display()));
        comparison.differences.extend(placed);
    }
    Ok(comparison)
}

/// `size` is the region's longer side.
fn differences(table: &Table, stored: &DataFrame, size: f64) -> PolarsResult<Vec<String>> {
    let names = table.frame.columns().iter().map(|column| column.name().as_str());
    let (shared, lacking): (Vec<&str>, Vec<&str>) =
        names.partition(|name| stored.column(name).is_ok());
    let is_needed =
        |name: &&&str| ESSENTIAL.contains(name) || table.keys.iter().any(|key| key == **name);
    let missing = lacking.iter().filter(is_needed);
    let mut found: Vec<String> =
        missing.map(|name| format!("the column `{name}` is missing")).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let fresh = &frames::as_text(&table.frame)?;
    // Such as "case 3, circle 1".
    let place = |frame: &DataFrame, row: usize| {
        let cells = table.keys.iter().map(|key| (key, cell(frame, key, row).unwrap_or_default()));
        let cells = cells.filter(|(_, cell)| !cell.is_empty());
        let parts: Vec<_> = cells.map(|(key, cell)| format!("{key} {cell}")).collect();
        if parts.is_empty() { format!("row {}", row + 1) } else { parts.join(", ") }
    };
    for rows in joined([fresh, stored], &table.keys) {
        match rows {
            [Some(now), Some(then)] => {
                let quantity = cell(fresh, "quantity", now).unwrap_or_default();
                let cells = |name| {
                    [cell(fresh, name, now), cell(stored, name, then)]
                        .map(Option::unwrap_or_default)
                };
                let changes =
                    shared.iter().filter_map(|name| change(cells(name), name, quantity, size));
                found.extend(changes.map(|change| format!("{}: {change}", place(fresh, now))));
            }
            [Some(now), None] => found.push(format!("{} is missing", place(fresh, now))),
            [None, then] => found.extend(
                then.map(|row| format!("{} is stored, but no longer computed", place(stored, row))),
            ),
        }
    }
    Ok(found)
}

/// How a cell has changed, if by more than rounding.
fn change([now, then]: [&str; 2], name: &str, quantity: &str, size: f64) -> Option<String> {
    let slack = |number: f64| match (name, quantity) {
        // Ten digits are written.
        (
            "computed",
            "radius" | "lower_bound" | "upper_bound" | "mean_time" | "share" | "percentile_time",
        ) => 1e-9 * number.abs(),
        (name, _) if name == "message" || name.ends_with("_error") => ESTIMATE_SLACK * number.abs(),
        ("x" | "y" | "intercept" | "rms_distance", _) | ("computed", "centers") => {
            CENTER_SLACK * size
        }
        ("lon" | "lat" | "angle_degrees" | "slope" | "computed", _) => {
            CENTER_SLACK * number.abs().max(1.0)
        }
        _ => 0.0,
    };
    if agree(now, then, slack) {
        return None;
    }
    let is_smaller =
        now.parse::<f64>().is_ok_and(|now| then.parse().is_ok_and(|then: f64| now < then));
    let remark = if name == "radius" && is_smaller { ", an improvement" } else { "" };
    Some(format!("`{name}` is stored as \"{then}\", but is now \"{now}\"{remark}"))
}

/// Whether two cells have the same words, and numbers within `slack` of each other.
fn agree(now: &str, then: &str, slack: impl Fn(f64) -> f64) -> bool {
    let words = |cell| str::split(cell, [' ', ',', ';', '[', ']', '(', ')', '%']);
    let same = |(now, then): (&str, &str)| {
        let numbers = now.parse::<f64>().ok().zip(then.parse::<f64>().ok());
        now == then
            || numbers
                .is_some_and(|(now, then)| now.is_finite() && (now - then).abs() <= slack(now))
    };
    now == then
        || (words(now).count() == words(then).count() && words(now).zip(words(then)).all(same))
}
