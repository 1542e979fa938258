//! The opening of the report, and tables of checks.

use super::markdown::{Align, Column, Document, counted, escape};
use crate::Status;
use crate::pipeline::output::Solved;
use crate::pipeline::output::checks::{CheckRow, Verdict};

/// A check with a number: of its experiment in the opening, or of its note (0 for none) later on.
type Numbered<'a> = (usize, &'a CheckRow);

/// What the report calls the start of an experiment's section.
pub(super) fn anchor(index: usize) -> String {
    format!("experiment-{}", index + 1)
}

pub(super) fn write_opening(document: &mut Document, run: &[Solved]) {
    let numbered = |index: usize| run[index].checks.iter().map(move |row| (index, row));
    let checks: Vec<Numbered> = (0..run.len()).flat_map(numbered).collect();
    let link =
        |index: usize| format!("[{}](#{})", escape(&run[index].experiment.title), anchor(index));
    document.block(summary(run, &checks));

    let failed: Vec<Numbered> = checks.iter().copied().filter(|(_, row)| !row.passed).collect();
    if !failed.is_empty() {
        document.block("## Failed checks");
        let mut columns =
            vec![Column::new("Experiment", Align::Text, |row: &Numbered| link(row.0))];
        columns.extend(subject_columns());
        columns.push(Column::text("Why", |row: &Numbered| &row.1.fault));
        document.table(&failed, &columns);
    }

    let judged: Vec<Numbered> =
        checks.iter().copied().filter(|(_, row)| row.verdict.is_some()).collect();
    if !judged.is_empty() {
        document.block("## Verdicts on published values");
        let mut columns =
            vec![Column::new("Experiment", Align::Text, |row: &Numbered| link(row.0))];
        columns.extend(subject_columns().into_iter().chain(published_columns()));
        document.table(&judged, &columns);
        document.block(
            "A value is *reproduced* if the result is within its tolerance, *improved* if the \
             radius found is smaller, and otherwise it *differs*. Each experiment's notes say why.",
        );
    }

    document.block("## Experiments");
    let count = |heading, count: fn(&Solved) -> usize| {
        Column::new(heading, Align::Number, move |&index: &usize| count(&run[index]).to_string())
    };
    let columns = [
        Column::new("Experiment", Align::Text, |&index| link(index)),
        count("Cases", |solved| solved.outcomes.len()),
        count("Inexact", inexact_cases),
        count("Failed", failed_cases),
        count("Checks", |solved| solved.checks.len()),
        count("Checks failed", |solved| solved.checks.iter().filter(|row| !row.passed).count()),
    ];
    document.table(&(0..run.len()).collect::<Vec<_>>(), &columns);
}

fn failed_cases(solved: &Solved) -> usize {
    solved.outcomes.iter().filter(|outcome| outcome.is_err()).count()
}

fn inexact_cases(solved: &Solved) -> usize {
    solved.outcomes.iter().flatten().filter(|covering| covering.status != Status::Ok).count()
}

fn summary(run: &[Solved], checks: &[Numbered]) -> String {
    let total = |count: fn(&Solved) -> usize| run.iter().map(count).sum::<usize>();
    let cases = total(|solved| solved.outcomes.len());
    let (failed, inexact) = (total(failed_cases), total(inexact_cases));
    let passed = checks.iter().filter(|(_, row)| row.passed).count();
    let undrawn = total(|solved| solved.figures.iter().filter(|drawn| drawn.svg.is_err()).count());
    let judged = |verdict| checks.iter().filter(|(_, row)| row.verdict == Some(verdict)).count();
    let verdicts = [
        (judged(Verdict::Reproduced), "reproduced"),
        (judged(Verdict::Improved), "improved"),
        (judged(Verdict::Differs), "different"),
    ];
    let tallies = [
        tally(
            "Cases",
            &[(cases - failed - inexact, "ok"), (inexact, "**inexact**"), (failed, "**failed**")],
        ),
        tally("Checks", &[(passed, "passed"), (checks.len() - passed, "**failed**")]),
        tally("Published values", &verdicts),
        tally("Figures", &[(undrawn, "**not drawn**")]),
    ];
    let tallies: String = tallies.into_iter().flatten().collect();
    format!("This run has {}.{tallies}", counted(run.len(), "experiment"))
}

/// A sentence of the counts that are not zero.
fn tally(subject: &str, counts: &[(usize, &str)]) -> Option<String> {
    let present = counts.iter().filter(|(count, _)| *count > 0);
    let parts: Vec<String> = present.map(|(count, state)| format!("{count} {state}")).collect();
    (!parts.is_empty()).then(|| format!(" {subject}: {}.", parts.join(", ")))
}

fn subject_columns<'a>() -> [Column<'a, Numbered<'a>>; 3] {
    [
        Column::text("Quantity", |row: &Numbered| row.1.quantity),
        Column::text("Case", |row: &Numbered| &row.1.place),
        Column::text("Computed", |row: &Numbered| &row.1.computed),
    ]
}

fn published_columns<'a>() -> [Column<'a, Numbered<'a>>; 2] {
    let verdict = |row: &Numbered| match row.1.verdict {
        None => String::new(),
        Some(Verdict::Reproduced) => Verdict::Reproduced.name().into(),
        Some(verdict) => format!("**{}**", verdict.name()),
    };
    [
        Column::text("Published", |row: &Numbered| &row.1.published),
        Column::new("Verdict", Align::Text, verdict),
    ]
}

/// One experiment's checks, then their notes. A note that many rows share is given once.
pub(super) fn write_checks(document: &mut Document, checks: &[CheckRow]) {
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
        if row.1.passed { "yes" } else { "**no**" }.into()
    }));
    columns.push(Column::new("Note", Align::Number, |row: &Numbered| {
        if row.0 == 0 { String::new() } else { row.0.to_string() }
    }));
    document.table(&rows, &columns);
    let note = |(index, note): (usize, &&str)| format!("Note {}: {}", index + 1, escape(note));
    document.list(&notes.iter().enumerate().map(note).collect::<Vec<_>>());
}
