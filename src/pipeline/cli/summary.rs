//! What the commands print.

use std::path::Path;

use basics::numbers::short;

use crate::Status;
use crate::pipeline::output::{Comparison, Solved, status_name};
use crate::pipeline::runner::Schedule;

/// A list longer than this is cut short; the tables have the rest.
const MOST_ROWS: usize = 40;
/// A cell longer than this, such as a list of centers, is cut short.
const WIDEST_CELL: usize = 34;

pub(super) fn dry_run(schedule: &Schedule) -> String {
    let mut lines: Vec<_> = schedule.unsolved().map(|job| job.describe()).collect();
    let (unsolved, total) = (lines.len(), schedule.len());
    lines.push(format!(
        "would solve {unsolved} of {total} cases; {} are in the cache",
        total - unsolved
    ));
    lines.join("\n") + "\n"
}

/// Each experiment's radii and slopes.
pub(super) fn results(solved: &[Solved]) -> String {
    let mut lines = Vec::new();
    for Solved { experiment, outcomes, fits, .. } in solved {
        lines.push(one_line(&experiment.title));
        let rows = outcomes.iter().enumerate().take(MOST_ROWS).map(|(case, outcome)| {
            let [radius, error, bound] = match outcome {
                Ok(covering) => [
                    short(covering.radius),
                    format!("{:.1e}", covering.radius_error),
                    covering.lower_bound.map(short).unwrap_or_default(),
                ],
                Err(_) => Default::default(),
            };
            [
                (case + 1).to_string(),
                experiment.label(case),
                radius,
                error,
                bound,
                status_name(outcome).into(),
            ]
        });
        let table =
            aligned(["case", "", "radius", "error", "lower bound", "status"], rows.collect());
        lines.extend(table.iter().map(|line| format!("  {line}")));
        lines.extend(left_out(outcomes.len()));
        // Any two points lie on a line, so their slope is left to the table.
        let fits: Vec<_> = fits.iter().filter(|fit| fit.series.cases.len() > 2).collect();
        for fit in fits.iter().take(MOST_ROWS) {
            let slope = fit
                .line
                .as_ref()
                .map_or_else(|cause| format!("none, as {cause}"), |line| short(line.slope));
            let published = fit.published_slope.map(|slope| format!(" (published: {slope})"));
            let series = if fit.series.label.is_empty() {
                String::new()
            } else {
                format!(" for {}", fit.series.label)
            };
            lines.push(format!(
                "  slope of the center line{series}: {slope}{}",
                published.unwrap_or_default()
            ));
        }
        lines.extend(left_out(fits.len()));
        lines.push(String::new());
    }
    lines.join("\n") + "\n"
}

/// The table of checks, whatever went wrong, and the totals.
pub(super) fn checks(solved: &[Solved]) -> String {
    let checks =
        || solved.iter().flat_map(|one| one.checks.iter().map(|row| (&one.experiment.name, row)));
    let rows = checks().map(|(name, row)| {
        let verdict = row.verdict.map_or("", |verdict| verdict.name());
        let result = if row.passed { "pass" } else { "FAIL" };
        let [computed, expected, published] =
            [&row.computed, &row.expected, &row.published].map(|cell| clipped(cell));
        [name, row.quantity, &row.place, &computed, &expected, &published, verdict, result]
            .map(String::from)
    });
    let heads = [
        "experiment",
        "quantity",
        "where",
        "computed",
        "expected",
        "published",
        "verdict",
        "check",
    ];
    let mut lines = aligned(heads, rows.collect());
    for (name, row) in checks().filter(|(_, row)| !row.passed) {
        let place = if row.place.is_empty() { String::new() } else { format!(" ({})", row.place) };
        lines.push(format!("FAIL {name}: {}{place} {}", row.quantity, row.fault));
    }
    lines.extend(solved.iter().flat_map(shortfalls));
    let outcomes = || solved.iter().flat_map(|one| &one.outcomes).map(status_name);
    let cases = ["ok", "inexact", "failed"]
        .map(|status| format!("{} {status}", outcomes().filter(|own| *own == status).count()));
    let passed = checks().filter(|(_, row)| row.passed).count();
    lines.push(format!(
        "cases: {}; checks: {passed} of {} hold",
        cases.join(", "),
        checks().count()
    ));
    lines.join("\n") + "\n"
}

/// Cases with a message, and figures that could not be drawn. Failed cases were told when they happened.
fn shortfalls(solved: &Solved) -> Vec<String> {
    let name = &solved.experiment.name;
    let remarked: Vec<_> = (solved.outcomes.iter().enumerate())
        .filter_map(|(case, outcome)| Some((case + 1, outcome.as_ref().ok()?)))
        .filter(|(_, covering)| !covering.message.is_empty())
        .collect();
    let listed = (remarked.iter().take(MOST_ROWS)).map(|(case, covering)| {
        let kind = if covering.status == Status::Ok { "note" } else { "inexact" };
        format!("{kind}: {name}, case {case}: {}", covering.message)
    });
    let undrawn = solved.figures.iter().filter_map(|drawn| {
        Some(format!(
            "FAIL {name}: figure {} was not drawn: {}",
            drawn.figure.name,
            drawn.svg.as_ref().err()?
        ))
    });
    listed.chain(left_out(remarked.len())).chain(undrawn).collect()
}

pub(super) fn comparisons(comparisons: &[Comparison], out: &Path) -> String {
    let mut lines = Vec::new();
    for Comparison { differences, .. } in comparisons {
        lines.extend(
            differences.iter().take(MOST_ROWS).map(|difference| format!("FAIL {difference}")),
        );
        lines.extend(left_out(differences.len()));
    }
    let tables: usize = comparisons.iter().map(|comparison| comparison.tables).sum();
    lines.push(match (tables, lines.is_empty()) {
        (0, _) => format!("stored tables: none in {}", out.join("results").display()),
        (_, true) => format!("stored tables: all {tables} agree"),
        (_, false) => "stored tables: stale; `isocover run` writes them anew".into(),
    });
    lines.join("\n") + "\n"
}

fn left_out(count: usize) -> Option<String> {
    (count > MOST_ROWS).then(|| format!("  … and {} more", count - MOST_ROWS))
}

fn one_line(text: &str) -> String {
    text.replace('\n', " ")
}

fn clipped(cell: &str) -> String {
    if cell.chars().count() <= WIDEST_CELL {
        return cell.into();
    }
    cell.chars().take(WIDEST_CELL - 1).chain(['…']).collect()
}

/// The lines of a table, without the columns that are empty in every row.
fn aligned<const N: usize>(heads: [&str; N], mut rows: Vec<[String; N]>) -> Vec<String> {
    /// One long name must not push every other row off the screen.
    const WIDEST_COLUMN: usize = 60;
    let used: Vec<usize> =
        (0..N).filter(|&at| rows.iter().any(|row| !row[at].is_empty())).collect();
    if used.is_empty() {
        return Vec::new();
    }
    rows.insert(0, heads.map(String::from));
    let widths: [usize; N] = std::array::from_fn(|at| {
        rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN)
    });
    let line = |row: &[String; N]| {
        let cells: Vec<_> =
            used.iter().map(|&at| format!("{:1$}", one_line(&row[at]), widths[at])).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}
