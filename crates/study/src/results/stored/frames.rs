//! Tables as frames of text, and the join of a fresh one with a stored one.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use polars::prelude::{Column, DataFrame, PolarsResult};
use rustc_hash::FxHashMap;

use crate::experiment::decode;
use crate::results::cells::cells;

pub fn read(path: &Path) -> Result<DataFrame, Box<dyn std::error::Error>> {
    let bytes = fs::read(path)?;
    let text = decode(&bytes)?;
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let names = reader.headers()?.clone();
    let rows = reader.records().collect::<Result<Vec<_>, _>>()?;
    let column = |(at, name): (usize, &str)| {
        Column::new(name.into(), rows.iter().map(|row| &row[at]).collect::<Vec<_>>())
    };
    Ok(DataFrame::new(rows.len(), names.iter().enumerate().map(column).collect())?)
}

/// The frame as it would be written.
pub(super) fn as_text(frame: &DataFrame) -> PolarsResult<DataFrame> {
    let column = |column: &Column| {
        let cells = cells(column)?;
        Ok(Column::new(column.name().clone(), cells.iter().map(|cell| &**cell).collect::<Vec<_>>()))
    };
    DataFrame::new(frame.height(), frame.columns().iter().map(column).collect::<PolarsResult<_>>()?)
}

/// A cell of a frame of text, unless it has no such column.
pub fn cell<'a>(frame: &'a DataFrame, name: &str, row: usize) -> Option<&'a str> {
    frame.column(name).ok()?.str().ok()?.get(row)
}

/// The full outer join of a fresh and a stored table on their keys: a row of either, or of both. Rows
/// that share their keys pair off in order.
pub(super) fn joined(tables: [&DataFrame; 2], keys: &[String]) -> Vec<[Option<usize>; 2]> {
    let key =
        |side: usize, row| Vec::from_iter(keys.iter().map(|key| cell(tables[side], key, row)));
    let mut waiting = FxHashMap::<_, Vec<usize>>::default();
    for row in (0..tables[1].height()).rev() {
        waiting.entry(key(1, row)).or_default().push(row);
    }
    let pair = |row| [Some(row), waiting.get_mut(&key(0, row)).and_then(Vec::pop)];
    let mut pairs: Vec<_> = (0..tables[0].height()).map(pair).collect();
    let left: BTreeSet<usize> = waiting.into_values().flatten().collect();
    pairs.extend(left.into_iter().map(|row| [None, Some(row)]));
    pairs
}
