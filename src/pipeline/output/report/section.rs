//! One experiment's section: its problem, figures, fitted lines, cases and checks.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use basics::numbers::short;

use super::markdown::{Align, Column, Document, code, counted, escape, link_part};
use super::overview;
use crate::pipeline::experiment::{Experiment, Geography, Value, Variable};
use crate::pipeline::output::fit::{Fit, Line};
use crate::pipeline::output::solved::{Drawn, Solved};
use crate::pipeline::output::tables::status_name;
use crate::{Covering, Method, Status};

/// Longer lists of values are given by their count and range.
const MOST_LISTED: usize = 6;

/// Larger layouts are left to `centers.csv`.
const MOST_CENTERS: usize = 3;

/// Centers are given to this many digits of the region's size, and degrees to about a metre.
const CENTER_DIGITS: f64 = 5.0;
const DEGREE_DECIMALS: usize = 5;

/// Where report.md finds a figure.
pub(super) fn figure_link(drawn: &Drawn) -> String {
    format!("../figures/{}.svg", link_part(&drawn.figure.name))
}

pub(super) fn write(document: &mut Document, index: usize, solved: &Solved) {
    let experiment = solved.experiment;
    let anchor = overview::anchor(index);
    document.block(format!("## <a id=\"{anchor}\"></a>{}", escape(&experiment.title)));
    document.list(&problem(experiment));
    for warning in experiment.warnings.iter().chain(&solved.warnings) {
        document.block(format!("**Warning:** {}", escape(warning)));
    }
    for drawn in &solved.figures {
        let (name, title) =
            (code(&format!("{}.svg", drawn.figure.name)), escape(&drawn.figure.title));
        document.block(match &drawn.svg {
            Ok(_) => format!("![{title}]({0})\n[{name}]({0})", figure_link(drawn)),
            Err(reason) => format!("**Not drawn:** {name}, because {}", escape(reason)),
        });
    }
    let heading = |document: &mut Document, heading: &str, tables: &[&str]| {
        let link =
            |table: &&str| format!("[{table}.csv]({}/{table}.csv)", link_part(&experiment.name));
        document.block(format!("### {heading}"));
        document
            .block(format!("In full: {}.", tables.iter().map(link).collect::<Vec<_>>().join(", ")));
    };
    if !solved.fits.is_empty() {
        heading(document, "Fitted center lines", &["fits"]);
        write_fits(document, &solved.fits);
    }
    heading(document, "Cases", &["cases", "centers"]);
    write_cases(document, solved);
    document.list(&troubles(solved));
    write_optimality(document, solved);
    if !solved.checks.is_empty() {
        heading(document, "Checks", &["checks"]);
        overview::write_checks(document, &solved.checks);
    }
}

fn problem(experiment: &Experiment) -> Vec<String> {
    let values = |variable: Variable| values(experiment, variable);
    let geographies = || {
        experiment
            .cases
            .chunk_by(|a, b| Arc::ptr_eq(&a.geography, &b.geography))
            .map(|run| &run[0].geography)
    };
    let listed = |texts: Vec<&String>| {
        let distinct: BTreeSet<&String> = texts.into_iter().collect();
        let more = distinct
            .len()
            .checked_sub(MOST_LISTED + 1)
            .map(|more| format!("; and {} more", more + 1));
        distinct
            .into_iter()
            .take(MOST_LISTED)
            .map(|text| escape(text))
            .collect::<Vec<_>>()
            .join("; ")
            + &more.unwrap_or_default()
    };
    let mut items = vec![
        format!("Region: {}", listed(geographies().map(|geography| &geography.words[0]).collect())),
        format!("Domain: {}", listed(geographies().map(|geography| &geography.words[1]).collect())),
        format!(
            "Coordinates: {}",
            listed(geographies().map(|geography| &geography.coordinates).collect())
        ),
        format!("Speed: {}", values(Variable::Speed)),
    ];
    items.extend(
        experiment.cases[0]
            .geography
            .map
            .grids
            .iter()
            .map(|grid| format!("Grid: {}: {}", escape(grid.field.name()), escape(&grid.words))),
    );
    let parameter = |(index, name): (usize, &String)| {
        format!("{} = {}", escape(name), values(Variable::Parameter(index)))
    };
    let parameters: Vec<String> = experiment.parameters.iter().enumerate().map(parameter).collect();
    items
        .extend((!parameters.is_empty()).then(|| format!("Parameters: {}", parameters.join("; "))));
    items.push(format!("Start time t0: {}", values(Variable::T0)));
    items.push(format!("Circles: {}", values(Variable::Circles)));
    items.push(format!("Method: {}", values(Variable::Method)));
    items
}

/// The values that `variable` takes, in words.
fn values(experiment: &Experiment, variable: Variable) -> String {
    let mut values: Vec<Value> = experiment.cases.iter().map(|case| case.value(variable)).collect();
    values.sort_by(|a, b| match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.total_cmp(b),
        _ => a.to_string().cmp(&b.to_string()),
    });
    values.dedup();
    let text = |value: &Value| match value {
        Value::Number(number) => short(*number),
        Value::Text(text) => code(text),
    };
    match &values[..] {
        [first @ Value::Number(_), .., last] if values.len() > MOST_LISTED => {
            format!("{} values from {first} to {last}", values.len())
        }
        [first, ..] if values.len() > MOST_LISTED => {
            format!("{} and {} others", text(first), values.len() - 1)
        }
        _ => values.iter().map(text).collect::<Vec<_>>().join(", "),
    }
}

fn write_fits(document: &mut Document, fits: &[Fit]) {
    let of_line = |heading, text: fn(&Line) -> String| {
        Column::new(heading, Align::Number, move |fit: &Fit| {
            fit.line.as_ref().map(text).unwrap_or_default()
        })
    };
    let columns = [
        Column::text("Series", |fit: &Fit| &fit.series.label),
        of_line("Slope", |line| {
            if line.slope.is_finite() { fixed(line.slope, 6) } else { "vertical".into() }
        }),
        Column::new("Published slope", Align::Number, |fit: &Fit| {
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
    let mut columns =
        vec![Column::new("Case", Align::Number, |case: &usize| (case + 1).to_string())];
    for &variable in experiment.varied.iter().filter(|&&variable| variable != Variable::Centers) {
        let numeric = experiment.cases[0].value(variable).number().is_some();
        let align = if numeric { Align::Number } else { Align::Text };
        columns.push(Column::new(experiment.name_of(variable), align, move |&case: &usize| {
            escape(&experiment.cases[case].value(variable).to_string())
        }));
    }
    let of_covering = |heading, align, text: fn(&Geography, &Covering) -> String| {
        Column::new(heading, align, move |&case: &usize| {
            solved.outcomes[case]
                .as_ref()
                .map(|covering| text(&experiment.cases[case].geography, covering))
                .unwrap_or_default()
        })
    };
    let centers_heading = if experiment.is_geographic() { "Centers (lon, lat)" } else { "Centers" };
    columns.extend([
        of_covering("Radius", Align::Number, |_, covering| short(covering.radius)),
        of_covering("Error", Align::Number, |_, covering| format!("{:.1e}", covering.radius_error)),
        of_covering("Lower bound", Align::Number, |_, covering| {
            covering.lower_bound.map(short).unwrap_or_default()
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
fn write_optimality(document: &mut Document, Solved { experiment, outcomes, .. }: &Solved) {
    let searches =
        experiment.cases.iter().zip(outcomes).filter(|(case, _)| case.method == Method::Search);
    let gaps = searches.map(|(case, outcome)| {
        let covering = outcome.as_ref().ok()?;
        Some((1.0 - covering.lower_bound? / covering.radius).max(case.settings.gap?))
    });
    let widest = gaps.collect::<Option<Vec<f64>>>().into_iter().flatten().reduce(f64::max);
    if let Some(gap) = widest {
        // Rounded up, to three digits.
        let unit = 10.0_f64.powf((100.0 * gap).log10().floor() - 2.0);
        let percent = short(unit * (100.0 * gap / unit - 1e-6).ceil());
        document.block(format!(
            "No layout beats the radius of a search here by more than {percent}%. That rests on the \
             engine's estimate of its error, and is not a formal proof."
        ));
    }
}

fn centers(geography: &Geography, covering: &Covering) -> String {
    if covering.centers.len() > MOST_CENTERS {
        return counted(covering.centers.len(), "center");
    }
    let size = geography.bounds().size().max();
    let decimals = (CENTER_DIGITS - size.log10().floor()).max(0.0) as usize;
    let point = |&center: &[f64; 2]| {
        let [x, y] = match &geography.map.projection {
            Some(projection) => {
                projection.to_degrees(center).map(|angle| fixed(angle, DEGREE_DECIMALS))
            }
            None => center.map(|coordinate| fixed(coordinate, decimals)),
        };
        // Lines break between points, not inside one.
        format!("({x},\u{A0}{y})")
    };
    covering.centers.iter().map(point).collect::<Vec<_>>().join(" ")
}

/// `value` to `decimals` places, with no sign on a zero.
fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

/// The status and message of a case that has a message.
fn trouble<'a>(solved: &'a Solved, case: usize) -> Option<(&'static str, &'a str)> {
    match &solved.outcomes[case] {
        Ok(covering) if covering.message.is_empty() => None,
        Ok(covering) if covering.status == Status::Ok => Some(("ok", &covering.message)),
        Ok(covering) => Some(("inexact", &covering.message)),
        Err(reason) => Some(("failed", reason)),
    }
}

/// Each distinct trouble, with the first case that has it.
fn troubles(solved: &Solved) -> Vec<String> {
    let mut cases_with: BTreeMap<(&str, &str), Vec<usize>> = BTreeMap::new();
    for case in 0..solved.outcomes.len() {
        if let Some(trouble) = trouble(solved, case) {
            cases_with.entry(trouble).or_default().push(case + 1);
        }
    }
    let mut groups: Vec<_> = cases_with.into_iter().collect();
    groups.sort_by_key(|(_, cases)| cases[0]);
    let item = |((status, message), cases): ((&str, &str), Vec<usize>)| {
        let others =
            (cases.len() > 1).then(|| format!(" and {}", counted(cases.len() - 1, "other")));
        format!(
            "Case {}{}, **{status}**: {}",
            cases[0],
            others.unwrap_or_default(),
            escape(message)
        )
    };
    groups.into_iter().map(item).collect()
}
