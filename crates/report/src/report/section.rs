//! One experiment's section: its problem, figures, fitted lines, cases and checks.

use geometry::numbers::{rounded, short};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use solve::{Covering, Method};
use study::experiment::{Geography, Quantity, Variable};
use study::results::{
    Fit, Line, Solved, Verdict, and_others, counted, fixed, folder, places, status_name,
};

use super::captions::caption;
use super::checks::{self, Finding};
use super::document::{Align, Column, Document, MOST_ROWS};
use super::inline::{code, escape, links};
use super::problem;

/// Larger layouts are left to `centers.csv`.
const MOST_CENTERS: usize = 3;

/// It is kept in the manifest. One that a later release cannot read is made anew from the tables.
#[derive(Serialize, Deserialize)]
pub(crate) struct Section {
    #[serde(skip)]
    pub(super) name: String,
    /// Inline Markdown.
    pub(super) title: String,
    /// The name of its experiment file, and its answer in a sentence. Both are inline Markdown.
    #[serde(default)]
    pub(super) file: String,
    #[serde(default)]
    pub(super) answer: String,
    pub(super) counts: Counts,
    /// Those that the opening shows.
    pub(super) findings: Vec<Finding>,
    /// By how much a layout could beat its searches, such as "0.1%".
    pub(super) gap: Option<String>,
    pub(super) document: Document,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Counts {
    pub ok: usize,
    pub inexact: usize,
    pub failed: usize,
    pub checks_passed: usize,
    pub checks_failed: usize,
    pub reproduced: usize,
    pub improved: usize,
    pub different: usize,
    pub warnings: usize,
    /// Figures and exports.
    pub unmade: usize,
}

impl Counts {
    pub fn new<'a>(statuses: impl Iterator<Item = &'a str> + Clone, checks: &[Finding]) -> Self {
        let cases = |status| statuses.clone().filter(|own| *own == status).count();
        let judged = |own: Verdict| checks.iter().filter(|row| row.verdict == own.name()).count();
        let checks_failed = checks.iter().filter(|row| row.fault.is_some()).count();
        Self {
            ok: cases("ok"),
            inexact: cases("inexact"),
            failed: cases("failed"),
            checks_passed: checks.len() - checks_failed,
            checks_failed,
            reproduced: judged(Verdict::Reproduced),
            improved: judged(Verdict::Improved),
            different: judged(Verdict::Differs),
            ..Self::default()
        }
    }
}

impl Section {
    pub fn new(solved: &Solved) -> Self {
        let (experiment, gap) = (solved.experiment, gap(solved));
        let mut findings: Vec<Finding> = solved.checks.iter().map(Finding::new).collect();
        let counts = Counts {
            warnings: experiment.warnings.len() + solved.warnings.len(),
            unmade: solved.products().filter(|product| product.failure().is_some()).count(),
            ..Counts::new(solved.outcomes.iter().map(status_name), &findings)
        };
        let document = document(solved, &findings, gap.as_deref());
        findings.retain(Finding::is_notable);
        if findings.len() > MOST_ROWS {
            findings.sort_by_key(|row| {
                (row.fault.is_none(), row.verdict == Verdict::Reproduced.name())
            });
            findings.truncate(MOST_ROWS);
        }
        let (name, title) = (experiment.name.clone(), escape(&experiment.title));
        let file = experiment.inputs.first().map_or(String::new(), |own| code(&own.name));
        Self {
            name,
            title,
            file,
            answer: escape(&super::answer::sentence(solved)),
            counts,
            findings,
            gap,
            document,
        }
    }
}

fn document(solved: &Solved, checks: &[Finding], gap: Option<&str>) -> Document {
    let (experiment, mut document) = (solved.experiment, Document::default());
    document.list(&problem::items(solved));
    for warning in experiment.warnings.iter().chain(&solved.warnings) {
        document.text(format!("**Warning:** {}", escape(warning)));
    }
    for (figure, product) in solved.drawn() {
        document.figure(&figure.name, &caption(solved, figure), product.paths.clone());
    }
    for (product, cause) in
        solved.products().filter_map(|product| Some((product, product.failure()?)))
    {
        document.text(format!("**Not made:** {}, because {}", code(&product.name), escape(cause)));
    }
    let heading = |document: &mut Document, heading: &str, tables: &[&str], others: Vec<String>| {
        let paths = tables.iter().map(|table| format!("{}/{table}.csv", folder(&experiment.name)));
        let paths: Vec<String> = paths.chain(others).collect();
        document.heading(3, heading);
        document.aside(format!("In full: {}.", links(&paths)));
    };
    if !solved.fits.is_empty() {
        heading(&mut document, "Fitted center lines", &["fits"], Vec::new());
        write_fits(&mut document, &solved.fits);
    }
    let exports =
        solved.exports.iter().flat_map(|product| product.files()).map(|file| file.path.clone());
    let has_scenarios = experiment.cases.iter().any(|case| !case.worst_case.is_empty());
    let count = 2 + usize::from(has_scenarios) + usize::from(experiment.has_moves());
    let tables = &["cases", "centers", "scenarios", "tracks"][..count];
    heading(&mut document, "Cases", tables, exports.collect());
    write_cases(&mut document, solved);
    document.list(&troubles(solved));
    if let Some(gap) = gap {
        document.text(format!(
            "No layout beats a search here by more than {gap}. That rests on the \
             engine's estimate of its error, and is not a formal proof."
        ));
    }
    if !checks.is_empty() {
        heading(&mut document, "Checks", &["checks"], Vec::new());
        checks::write(&mut document, checks);
    }
    document
}

fn write_fits(document: &mut Document, fits: &[Fit]) {
    let of_line = |heading, text: fn(&Line) -> String| {
        Column::number(heading, move |fit: &Fit| fit.line.as_ref().map(text).unwrap_or_default())
    };
    let columns = [
        Column::text("Series", |fit: &Fit| &fit.series.label),
        Column::number("Points", |fit: &Fit| fit.points.to_string()),
        of_line("Slope", |line| {
            if line.slope.is_finite() { fixed(line.slope, 6) } else { "vertical".into() }
        }),
        Column::number("Published slope", |fit: &Fit| {
            fit.published_slope.map(short).unwrap_or_default()
        }),
        of_line("Intercept", |line| {
            line.intercept.map(|at| format!("{at:.5e}")).unwrap_or_default()
        }),
        of_line("Angle", |line| format!("{}°", fixed(line.angle_degrees, 4))),
        of_line("RMS distance", |line| format!("{:.1e}", line.rms_distance)),
        Column::text("No line because", |fit: &Fit| {
            fit.line.as_ref().err().map_or("", String::as_str)
        }),
    ];
    document.table(fits, &columns);
}

fn write_cases(document: &mut Document, solved: &Solved) {
    let experiment = solved.experiment;
    let mut columns = vec![Column::number("Case", |case: &usize| (case + 1).to_string())];
    let found = experiment.to_be_found(0..experiment.cases.len());
    let is_given = |each: &&Variable| **each != Variable::Centers && !found.contains(each);
    for &variable in experiment.varied.iter().filter(is_given).chain(&found) {
        let numeric = experiment.cases[0].value(variable).number().is_some();
        let align = if numeric { Align::Number } else { Align::Text };
        let cell = move |&case: &usize| escape(&solved.result(case, variable).to_string());
        columns.push(Column::new(experiment.name_of(variable), align, cell));
    }
    let of_covering = |heading, align, text: fn(&Geography, &Covering) -> String| {
        Column::new(heading, align, move |&case: &usize| {
            let geography = &experiment.cases[case].geography;
            solved.outcomes[case].as_ref().map_or(String::new(), |own| text(geography, own))
        })
    };
    let centers_heading = if experiment.is_geographic() { "Centers (lon, lat)" } else { "Centers" };
    let headings = ["Radius", "Mean time", "Share", "Percentile time", "Unreached"];
    for (quantity, heading) in
        [Quantity::Radius].into_iter().chain(Quantity::MEASURES).zip(headings)
    {
        let estimate = move |case: usize| quantity.estimate(solved.outcomes[case].as_ref().ok()?);
        let shown = move |&case: &usize| {
            estimate(case).filter(|own| own.value > 0.0 || quantity != Quantity::Unreached)
        };
        let digits = if experiment.has_measures { 6 } else { 10 };
        columns.push(Column::number(heading, move |case| {
            shown(case).map_or(String::new(), |own| short(rounded(own.value, digits)))
        }));
    }
    columns.extend([
        Column::number("Error", |&case: &usize| {
            let own = solved.outcomes[case]
                .as_ref()
                .ok()
                .and_then(|own| experiment.cases[case].objective(own));
            own.map_or(String::new(), |own| format!("{:.1e}", own.error))
        }),
        of_covering("Lower bound", Align::Number, |_, covering| {
            covering.lower_bound.map(short).unwrap_or_default()
        }),
        of_covering("Upper bound", Align::Number, |_, covering| {
            covering.upper_bound.map(short).unwrap_or_default()
        }),
        of_covering(centers_heading, Align::Text, centers),
        of_covering("Engine", Align::Text, |_, covering| covering.engine.name().into()),
        Column::new("Status", Align::Text, |&case: &usize| {
            match status_name(&solved.outcomes[case]) {
                "ok" => "ok".into(),
                status => format!("**{status}**"),
            }
        }),
    ]);
    document.table(&(0..experiment.cases.len()).collect::<Vec<_>>(), &columns);
}

/// How close to the best the searches are shown to be, if each has a lower bound.
fn gap(Solved { experiment, outcomes, .. }: &Solved) -> Option<String> {
    let searches =
        experiment.cases.iter().zip(outcomes).filter(|(case, _)| case.method == Method::Search);
    let gaps = searches.map(|(case, outcome)| {
        let covering = outcome.as_ref().ok()?;
        let value = case.objective(covering)?.value;
        let gap = covering.upper_bound.map_or_else(
            || Some(1.0 - covering.lower_bound? / value),
            |bound| Some(bound / value - 1.0),
        )?;
        Some(gap.min(1.0).max(case.settings.gap.unwrap_or(1e-6)))
    });
    let gap = gaps.collect::<Option<Vec<f64>>>()?.into_iter().reduce(f64::max)?;
    // Rounded up, to three digits.
    let unit = 10.0_f64.powf((100.0 * gap).log10().floor() - 2.0);
    Some(format!("{}%", short(unit * (100.0 * gap / unit - 1e-6).ceil())))
}

fn centers(geography: &Geography, covering: &Covering) -> String {
    if covering.centers.len() > MOST_CENTERS {
        return counted(covering.centers.len(), "center");
    }
    places(geography, covering.centers.iter().map(|&center| geography.map.as_written(center)))
}

/// Each distinct status and message, with the first case that has them.
fn troubles(solved: &Solved) -> Vec<String> {
    let (mut firsts, mut counts) = (Vec::new(), FxHashMap::default());
    for (case, outcome) in (1..).zip(&solved.outcomes) {
        let trouble = match outcome {
            Ok(covering) if covering.message.is_empty() => continue,
            Ok(Covering { message, .. }) | Err(message) => (status_name(outcome), message),
        };
        let count = counts.entry(trouble).or_insert(0);
        firsts.extend((*count == 0).then_some((case, trouble)));
        *count += 1;
    }
    let item = |(case, trouble @ (status, message)): (usize, (&str, &String))| {
        let others = and_others(counts[&trouble] - 1);
        format!("Case {case}{others}, **{status}**: {}", escape(message))
    };
    firsts.into_iter().map(item).collect()
}
