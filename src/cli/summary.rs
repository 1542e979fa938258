//! What the commands print: one screen, unless they are asked for all.

use std::path::Path;

use geometry::numbers::{rounded, short};
use solve::{Method, Objective, Status};
use study::results::stored::{Change, Comparison, changes};
use study::results::{CheckRow, Fit, Solved, Verdict, bracketed, counted, place, status_name};
use study::runner::Schedule;

use super::columns::{aligned, clipped, one_line};

/// The longest list, without and with `--verbose`. The tables have the rest.
const MOST_ROWS: [usize; 2] = [12, 200];
/// A run is small if it has no more cases than this. Its results are then shown, and its centers if they are few.
const FEW_CASES: usize = 12;
const FEW_CENTERS: usize = 24;
const CENTERS_TO_A_LINE: usize = 3;

pub(super) fn dry_run(schedule: &Schedule) -> String {
    let mut lines: Vec<_> = schedule.unsolved().map(|job| job.describe()).collect();
    let (unsolved, total) = (lines.len(), schedule.count());
    let cached = total - unsolved;
    lines.push(format!("would solve {unsolved} of {total} cases; {cached} are in the cache"));
    lines.join("\n") + "\n"
}

pub(super) struct Summary<'a> {
    run: &'a [Solved<'a>],
    out: &'a Path,
    is_verbose: bool,
    /// Whether it shows each case and check.
    is_whole: bool,
}

impl<'a> Summary<'a> {
    pub fn new(run: &'a [Solved<'a>], out: &'a Path, is_verbose: bool) -> Self {
        let is_small = run.len() <= 2
            && run.iter().map(|solved| solved.outcomes.len()).sum::<usize>() <= FEW_CASES;
        Self { run, out, is_verbose, is_whole: is_verbose || is_small }
    }

    /// It reads the stored tables, so it must be made before they are replaced.
    pub fn text(&self) -> String {
        let results = self.run.iter().filter(|_| self.is_whole).map(|solved| self.results(solved));
        let troubles = [self.failed_checks(), self.messages(), self.unmade()].concat();
        let rest = [self.slopes(), self.checks(), self.changes(), troubles, vec![self.totals()]];
        let parts = results.chain(rest).filter(|lines| !lines.is_empty());
        parts.map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
    }

    pub fn comparisons(&self, comparisons: &[Comparison]) -> String {
        let differences = comparisons.iter().flat_map(|comparison| &comparison.differences);
        let mut lines =
            self.abridged(differences.map(|difference| format!("FAIL {difference}")).collect());
        let tables: usize = comparisons.iter().map(|comparison| comparison.tables).sum();
        lines.push(match (tables, lines.is_empty()) {
            (0, _) => format!("stored tables: none in {}", self.out.join("results").display()),
            (_, true) => format!("stored tables: all {tables} agree"),
            (_, false) => "stored tables: stale; `isocover run` writes them anew".into(),
        });
        lines.join("\n") + "\n"
    }

    /// An experiment's radii, with their centers.
    fn results(&self, Solved { experiment, outcomes, .. }: &Solved) -> Vec<String> {
        let are_few =
            outcomes.iter().flatten().map(|covering| covering.centers.len()).sum::<usize>()
                <= FEW_CENTERS;
        let mut rows = Vec::new();
        for (case, outcome) in outcomes.iter().enumerate() {
            let (covering, geography) = (outcome.as_ref().ok(), &experiment.cases[case].geography);
            let shown = covering.filter(|_| are_few || self.is_verbose);
            let centers = shown.iter().flat_map(|covering| &covering.centers);
            let centers: Vec<String> =
                centers.map(|&center| place(geography, geography.map.as_written(center))).collect();
            let mut lines = centers.chunks(CENTERS_TO_A_LINE).map(|line| line.join(" "));
            let numbers = covering.map(|found| {
                let bound = found.lower_bound.or(found.upper_bound).map(short).unwrap_or_default();
                let own = experiment.cases[case].objective(found);
                let (value, error) = own
                    .map(|own| (short(own.value), format!("{:.1e}", own.error)))
                    .unwrap_or_default();
                [value, error, bound]
            });
            let [radius, error, bound] = numbers.unwrap_or_default();
            let (number, status) = ((case + 1).to_string(), status_name(outcome).into());
            let findings = covering.map_or(String::new(), |found| experiment.findings(case, found));
            let label =
                [experiment.label(case), findings].join(", ").trim_matches([',', ' ']).into();
            let first = lines.next().unwrap_or_default();
            rows.push([number, label, radius, error, bound, status, first]);
            rows.extend(lines.map(|line| {
                std::array::from_fn(|at| if at == 6 { line.clone() } else { String::new() })
            }));
        }
        let centers =
            if experiment.is_geographic() { "centers found (lon, lat)" } else { "centers found" };
        let is_given = experiment.cases.iter().any(|case| case.method == Method::Evaluate);
        let centers = if is_given { &centers.replace(" found", "") } else { centers };
        let objective = experiment.cases[0].problem.objective();
        let [value, bound] =
            match experiment.cases.iter().all(|case| case.problem.objective() == objective) {
                true => [
                    objective.column(),
                    if objective == Objective::Share { "upper bound" } else { "lower bound" },
                ],
                false => ["objective", "bound"],
            };
        let table = aligned(["case", "", value, "error", bound, "status", centers], rows);
        let table = cut_short(table, MOST_ROWS[1]).into_iter().map(|line| format!("  {line}"));
        [one_line(&experiment.title)].into_iter().chain(table).collect()
    }

    /// In brief, the published ones stand for all.
    fn slopes(&self) -> Vec<String> {
        let is_published = |fit: &Fit| fit.published_slope.is_some();
        let is_brief =
            !self.is_whole && self.run.iter().flat_map(|own| &own.fits).any(is_published);
        let mut lines = Vec::new();
        for Solved { experiment, fits, .. } in self.run {
            for fit in fits.iter().filter(|fit| !is_brief || is_published(fit)) {
                let slope = match &fit.line {
                    Ok(line) => short(rounded(line.slope, 7)),
                    Err(cause) => format!("none, as {cause}"),
                };
                let mut basis = counted(fit.points, "point");
                basis.extend(fit.published_slope.map(|slope| format!("; published: {slope}")));
                let (name, label) = (&experiment.name, &fit.series.label);
                let comma = if label.is_empty() { "" } else { ", " };
                lines.push(format!(
                    "slope of the center line in {name}{comma}{label}: {slope} ({basis})"
                ));
            }
        }
        self.abridged(lines)
    }

    fn rows(&self) -> impl Iterator<Item = (&'a String, &'a CheckRow)> + Clone {
        self.run.iter().flat_map(|own| own.checks.iter().map(|row| (&own.experiment.name, row)))
    }

    /// Each check, or just the verdicts that are not `reproduced`.
    fn checks(&self) -> Vec<String> {
        let is_news =
            |row: &CheckRow| row.verdict.is_some_and(|verdict| verdict != Verdict::Reproduced);
        let cells = |(name, row): (&String, &CheckRow)| {
            let brief = |text: &str| match text.parse() {
                _ if self.is_whole => clipped(text),
                Ok(number) => short(rounded(number, 5)),
                Err(_) => String::new(),
            };
            let whole = |text: &str| if self.is_whole { clipped(text) } else { String::new() };
            let (reading, verdict) = (&row.reading, row.verdict.map_or("", Verdict::name));
            [
                if self.run.len() > 1 { clipped(name) } else { String::new() },
                row.quantity.into(),
                clipped(&row.place),
                brief(&reading.computed),
                whole(&reading.expected),
                brief(&reading.published),
                reading.difference.clone(),
                verdict.into(),
                whole(if row.passed { "pass" } else { "FAIL" }),
            ]
        };
        let heads = [
            "experiment",
            "quantity",
            "where",
            "computed",
            "expected",
            "published",
            "off by",
            "verdict",
            "check",
        ];
        let shown = self.rows().filter(|(_, row)| self.is_whole || is_news(row));
        self.table(heads, shown.map(cells).collect())
    }

    fn changes(&self) -> Vec<String> {
        let row = |solved: &Solved, Change { case, radii }: Change| {
            let [old, new] = radii.map(|radius| radius.map_or("failed".into(), short));
            let difference = radii[0].zip(radii[1]).map(|(old, new)| {
                format!("{:+.2e} ({:+}%)", new - old, rounded(100.0 * (new - old) / old, 2))
            });
            let case = format!("{}, case {}", clipped(&solved.experiment.name), case + 1);
            [case, old, new, difference.unwrap_or_default()]
        };
        let rows = self.run.iter().flat_map(|solved| {
            changes(solved, self.out).into_iter().map(move |change| row(solved, change))
        });
        let is_plain = self.run.iter().all(|own| !own.experiment.has_measures);
        self.table(
            [
                if is_plain { "radius that changed" } else { "objective that changed" },
                "old",
                "new",
                "difference",
            ],
            rows.collect(),
        )
    }

    fn failed_checks(&self) -> Vec<String> {
        let line = |(name, row): (&String, &CheckRow)| {
            format!("FAIL {name}: {}{} {}", row.quantity, bracketed(&row.place), row.fault)
        };
        self.abridged(self.rows().filter(|(_, row)| !row.passed).map(line).collect())
    }

    /// Those of inexact cases first. Failed cases were told when they happened.
    fn messages(&self) -> Vec<String> {
        let (mut inexact, mut notes) = (Vec::new(), Vec::new());
        for solved in self.run {
            for (case, covering) in solved.coverings().filter(|(_, own)| !own.message.is_empty()) {
                let line =
                    format!("{}, case {}: {}", solved.experiment.name, case + 1, covering.message);
                match covering.status {
                    Status::Ok => notes.push(format!("note: {line}")),
                    _ => inexact.push(format!("inexact: {line}")),
                }
            }
        }
        if !self.is_whole
            && let count @ 2.. = notes.len()
        {
            notes = vec![format!(
                "note: {count} cases that are ok have a message; `--verbose` shows them"
            )];
        }
        self.abridged([inexact, notes].concat())
    }

    fn unmade(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for solved in self.run {
            for (kind, products) in [("figure", &solved.figures), ("export", &solved.exports)] {
                let failed =
                    products.iter().filter_map(|product| Some((&product.name, product.failure()?)));
                lines.extend(failed.map(|(name, cause)| {
                    format!("FAIL {}: {kind} {name} was not made: {cause}", solved.experiment.name)
                }));
            }
        }
        self.abridged(lines)
    }

    fn totals(&self) -> String {
        let outcomes = || self.run.iter().flat_map(|solved| &solved.outcomes).map(status_name);
        let cases = ["ok", "inexact", "failed"]
            .map(|status| format!("{} {status}", outcomes().filter(|own| *own == status).count()));
        let count = |is: fn(&CheckRow) -> bool| self.rows().filter(|(_, row)| is(row)).count();
        let (passed, all) = (count(|row| row.passed), self.rows().count());
        let mut totals = format!("cases: {}; checks: {passed} of {all} hold", cases.join(", "));
        if let judged @ 1.. = count(|row| row.verdict.is_some()) {
            let reproduced = count(|row| row.verdict == Some(Verdict::Reproduced));
            totals += &format!("; published values: {reproduced} of {judged} reproduced");
        }
        totals
    }

    fn table<const N: usize>(&self, heads: [&str; N], rows: Vec<[String; N]>) -> Vec<String> {
        cut_short(aligned(heads, rows), 1 + MOST_ROWS[usize::from(self.is_verbose)])
    }

    fn abridged(&self, lines: Vec<String>) -> Vec<String> {
        cut_short(lines, MOST_ROWS[usize::from(self.is_verbose)])
    }
}

fn cut_short(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if lines.len() > most + 1 {
        let left_out = lines.split_off(most).len();
        lines.push(format!("… and {left_out} more lines"));
    }
    lines
}
