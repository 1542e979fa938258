//! Compares fresh results with the tables of an earlier run.

use std::fs;
use std::path::Path;

use polars::prelude::{Column, DataFrame, PolarsResult};

use super::Solved;
use super::tables::{self, Table};
use crate::experiment::{decode, equal_rows};

/// Another processor may round differently. A radius may move by this fraction of itself.
const RADIUS_SLACK: f64 = 1e-9;
/// The same for a center, as a fraction of the region's size, and for what is derived from centers.
const CENTER_SLACK: f64 = 1e-6;
/// The same for an estimate of error, as a fraction of itself.
const ESTIMATE_SLACK: f64 = 0.1;

/// The tables that were found, and each way in which they differ from the fresh results.
#[derive(Default)]
pub(crate) struct Comparison {
    pub tables: usize,
    pub differences: Vec<String>,
}

/// A table's cells as text, column by column.
struct Cells {
    names: Vec<String>,
    columns: Vec<Vec<String>>,
}

pub(crate) fn compare(solved: &Solved, out: &Path) -> PolarsResult<Comparison> {
    let mut comparison = Comparison::default();
    let size = solved.experiment.site.region.bounds().size().max();
    for table in tables::tables(solved)? {
        let path = out.join(super::folder(solved.experiment)).join(table.file);
        if !path.exists() {
            continue;
        }
        let differences = match Cells::read(&path) {
            Ok(stored) => differences(&table, &stored, size)?,
            Err(cause) => vec![format!("cannot be read: {cause}")],
        };
        comparison.tables += 1;
        let placed =
            differences.iter().map(|difference| format!("{}: {difference}", path.display()));
        comparison.differences.extend(placed);
    }
    Ok(comparison)
}

impl Cells {
    fn of(frame: &DataFrame) -> PolarsResult<Self> {
        let owned = |column| Ok(tables::cells(column)?.into_iter().map(String::from).collect());
        Ok(Self {
            names: frame.columns().iter().map(|column| column.name().to_string()).collect(),
            columns: frame.columns().iter().map(owned).collect::<PolarsResult<_>>()?,
        })
    }

    fn read(path: &Path) -> Result<Self, Box<dyn std::error::Error>> {
        let bytes = fs::read(path)?;
        let text = decode(&bytes)?;
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let names: Vec<String> = reader.headers()?.iter().map(String::from).collect();
        let mut columns = vec![Vec::new(); names.len()];
        for row in reader.records() {
            columns.iter_mut().zip(&row?).for_each(|(column, cell)| column.push(cell.into()));
        }
        Ok(Self { names, columns })
    }

    fn height(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    fn column(&self, name: &str) -> Option<&[String]> {
        self.names.iter().position(|own| own == name).map(|index| &self.columns[index][..])
    }

    /// Such as "case 3, circle 1".
    fn place(&self, keys: &[String], row: usize) -> String {
        let cells = keys.iter().filter_map(|key| Some((key, &self.column(key)?[row])));
        let parts: Vec<_> = cells
            .filter(|(_, cell)| !cell.is_empty())
            .map(|(key, cell)| format!("{key} {cell}"))
            .collect();
        if parts.is_empty() { format!("row {}", row + 1) } else { parts.join(", ") }
    }
}

fn differences(table: &Table, stored: &Cells, size: f64) -> PolarsResult<Vec<String>> {
    let fresh = Cells::of(&table.frame)?;
    // Stored columns that this version does not know may be a later one's, and are passed over.
    let missing = fresh.names.iter().filter(|name| stored.column(name).is_none());
    let mut found: Vec<String> =
        missing.map(|name| format!("the column `{name}` is missing")).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    for rows in outer_join(&fresh, stored, &table.keys)? {
        match rows {
            (Some(new), Some(old)) => {
                for (name, column) in fresh.names.iter().zip(&fresh.columns) {
                    let (now, then) =
                        (&column[new], stored.column(name).map_or("", |cells| &cells[old]));
                    let slack = |number| slack(&fresh, name, new, size, number);
                    if !agree(now, then, slack) {
                        let place = fresh.place(&table.keys, new);
                        found.push(format!(
                            "{place}: `{name}` is stored as \"{then}\", but is now \"{now}\""
                        ));
                    }
                }
            }
            (Some(new), None) => {
                found.push(format!("{} is missing", fresh.place(&table.keys, new)))
            }
            (None, Some(old)) => {
                found.push(format!(
                    "{} is stored, but no longer computed",
                    stored.place(&table.keys, old)
                ));
            }
            (None, None) => {}
        }
    }
    Ok(found)
}

/// Pairs of a fresh and a stored row with equal keys. Rows that share their keys pair off in order.
fn outer_join(
    fresh: &Cells,
    stored: &Cells,
    keys: &[String],
) -> PolarsResult<Vec<(Option<usize>, Option<usize>)>> {
    let (split, height) = (fresh.height(), fresh.height() + stored.height());
    let stacked = |key: &String| {
        let cells = [fresh, stored].into_iter().flat_map(|table| table.column(key)).flatten();
        Column::new(key.into(), cells.map(String::as_str).collect::<Vec<_>>())
    };
    let groups = if keys.is_empty() || height == 0 {
        vec![(0..height).collect()]
    } else {
        equal_rows(&DataFrame::new(height, keys.iter().map(stacked).collect())?)?
    };
    let mut pairs = Vec::new();
    for group in groups {
        let (new, old): (Vec<usize>, Vec<usize>) = group.iter().partition(|&&row| row < split);
        let pair = |at: usize| (new.get(at).copied(), old.get(at).map(|row| row - split));
        pairs.extend((0..new.len().max(old.len())).map(pair));
    }
    Ok(pairs)
}

/// How far a stored number may be from the fresh `number` in this column and row.
fn slack(fresh: &Cells, column: &str, row: usize, size: f64, number: f64) -> f64 {
    let cell = |name| fresh.column(name).map_or("", |cells| &cells[row]);
    match (column, cell("quantity")) {
        ("radius", _) | ("computed", "radius") => RADIUS_SLACK * number.abs(),
        ("radius_error", _) => {
            ESTIMATE_SLACK * number + RADIUS_SLACK * cell("radius").parse().unwrap_or(0.0)
        }
        ("message", _) => ESTIMATE_SLACK * number.abs(),
        ("x" | "y" | "intercept" | "rms_distance", _) | ("computed", "centers") => {
            CENTER_SLACK * size
        }
        ("lon" | "lat" | "angle_degrees" | "slope" | "computed", _) => {
            CENTER_SLACK * number.abs().max(1.0)
        }
        _ => 0.0,
    }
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
