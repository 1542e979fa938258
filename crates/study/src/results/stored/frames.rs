//! Tables as frames of text, and the join of a fresh one with a stored one.

use std::fs;
use std::path::Path;

use polars::prelude::{
    Column, DataFrame, DataFrameJoinOps, JoinArgs, JoinCoalesce, JoinType, MaintainOrderJoin,
    PolarsResult,
};
use rustc_hash::FxHashMap;

use crate::experiment::decode;
use crate::results::cells::cells;

/// No column of a table can have these names or this ending, since they hold spaces.
const OCCURRENCE: &str = " occurrence";
const ROW: &str = " row";
const STORED: &str = " stored";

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

/// A cell of a frame of text, unless it has no such column or a join left it blank.
pub fn cell<'a>(frame: &'a DataFrame, name: &str, row: usize) -> Option<&'a str> {
    frame.column(name).ok()?.str().ok()?.get(row)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Fresh,
    Stored,
}

/// The full outer join of two tables on their keys. Rows that share their keys pair off in order.
pub(super) struct Joined<'a> {
    frame: DataFrame,
    keys: &'a [String],
}

impl<'a> Joined<'a> {
    pub fn new(fresh: &DataFrame, stored: &DataFrame, keys: &'a [String]) -> PolarsResult<Self> {
        let on: Vec<&str> = keys.iter().map(String::as_str).chain([OCCURRENCE]).collect();
        let mut arguments = JoinArgs::new(JoinType::Full)
            .with_coalesce(JoinCoalesce::KeepColumns)
            .with_suffix(Some(STORED.into()));
        arguments.maintain_order = MaintainOrderJoin::LeftRight;
        let (fresh, stored) = (numbered(fresh, keys)?, numbered(stored, keys)?);
        Ok(Self { frame: fresh.join(&stored, &on, &on, arguments, None)?, keys })
    }

    pub fn height(&self) -> usize {
        self.frame.height()
    }

    pub fn has(&self, side: Side, row: usize) -> bool {
        !self.cell(side, ROW, row).is_empty()
    }

    /// In a column that both tables have.
    pub fn cell(&self, side: Side, name: &str, row: usize) -> &str {
        let suffix = if side == Side::Stored { STORED } else { "" };
        cell(&self.frame, &format!("{name}{suffix}"), row).unwrap_or_default()
    }

    /// Such as "case 3, circle 1".
    pub fn place(&self, row: usize) -> String {
        let side = if self.has(Side::Fresh, row) { Side::Fresh } else { Side::Stored };
        let cells = self.keys.iter().map(|key| (key, self.cell(side, key, row)));
        let filled = cells.filter(|(_, cell)| !cell.is_empty());
        let parts: Vec<_> = filled.map(|(key, cell)| format!("{key} {cell}")).collect();
        if parts.is_empty() {
            format!("row {}", self.cell(side, ROW, row))
        } else {
            parts.join(", ")
        }
    }
}

/// With the number of each row, and how often its keys have occurred so far.
fn numbered(frame: &DataFrame, keys: &[String]) -> PolarsResult<DataFrame> {
    let mut counts = FxHashMap::<Vec<_>, usize>::default();
    let occurrence = |row: usize| {
        let count =
            counts.entry(keys.iter().map(|key| cell(frame, key, row)).collect()).or_default();
        *count += 1;
        count.to_string()
    };
    let occurrences: Vec<String> = (0..frame.height()).map(occurrence).collect();
    let rows: Vec<String> = (1..=frame.height()).map(|row| row.to_string()).collect();
    frame.hstack(&[Column::new(OCCURRENCE.into(), occurrences), Column::new(ROW.into(), rows)])
}
