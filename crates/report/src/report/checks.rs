//! Tables of checks and verdicts.

use serde::{Deserialize, Serialize};
use study::results::{CheckRow, Reading, Verdict};

use super::document::{Align, Column, Document};
use super::inline::escape;

/// A check as the report shows it, in plain text.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Finding {
    pub quantity: String,
    pub place: String,
    pub computed: String,
    pub expected: String,
    pub published: String,
    pub difference: String,
    pub tolerance: String,
    /// Empty without a published value.
    pub verdict: String,
    pub note: String,
    /// Why it did not pass.
    pub fault: Option<String>,
}

impl Finding {
    pub fn new(row: &CheckRow) -> Self {
        let Reading { computed, expected, published, difference, tolerance } = row.reading.clone();
        Self {
            quantity: row.quantity.into(),
            place: row.place.clone(),
            verdict: row.verdict.map_or("", Verdict::name).into(),
            note: row.note.clone(),
            fault: (!row.passed).then(|| row.fault.clone()),
            computed,
            expected,
            published,
            difference,
            tolerance,
        }
    }

    /// Whether the opening of the report has it.
    pub fn is_notable(&self) -> bool {
        self.fault.is_some() || !self.verdict.is_empty()
    }
}

/// A check with a number: of its experiment in the opening, or of its note (0 for none) later on.
pub(super) type Numbered<'a> = (usize, &'a Finding);

pub(super) fn subject_columns<'a>() -> [Column<'a, Numbered<'a>>; 3] {
    [
        Column::text("Quantity", |row: &Numbered| &row.1.quantity),
        Column::text("Case", |row: &Numbered| &row.1.place),
        Column::text("Computed", |row: &Numbered| &row.1.computed),
    ]
}

pub(super) fn published_columns<'a>() -> [Column<'a, Numbered<'a>>; 4] {
    let verdict = |row: &Numbered| match row.1.verdict.as_str() {
        plain if plain.is_empty() || plain == Verdict::Reproduced.name() => plain.into(),
        verdict => format!("**{}**", escape(verdict)),
    };
    [
        Column::text("Published", |row: &Numbered| &row.1.published),
        Column::number("Difference", |row: &Numbered| escape(&row.1.difference)),
        Column::number("Tolerance", |row: &Numbered| escape(&row.1.tolerance)),
        Column::new("Verdict", Align::Text, verdict),
    ]
}

/// One experiment's checks, then their notes. A note that many rows share is given once.
pub(super) fn write(document: &mut Document, checks: &[Finding]) {
    let mut notes: Vec<&str> = Vec::new();
    let mut rows: Vec<Numbered> = Vec::new();
    for row in checks {
        if !row.note.is_empty() && !notes.contains(&row.note.as_str()) {
            notes.push(&row.note);
        }
        rows.push((notes.iter().position(|note| *note == row.note).map_or(0, |at| at + 1), row));
    }
    let mut columns = Vec::from(subject_columns());
    columns.push(Column::text("Expected", |row: &Numbered| &row.1.expected));
    columns.extend(published_columns());
    columns.push(Column::new("Passed", Align::Text, |row: &Numbered| {
        if row.1.fault.is_none() { "yes" } else { "**no**" }.into()
    }));
    columns.push(Column::number("Note", |row: &Numbered| {
        if row.0 == 0 { String::new() } else { row.0.to_string() }
    }));
    document.table(&rows, &columns);
    let note = |(index, note): (usize, &&str)| format!("Note {}: {}", index + 1, escape(note));
    document.list(&notes.iter().enumerate().map(note).collect::<Vec<_>>());
}
