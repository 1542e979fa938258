//! Cases as a LaTeX table, in which users' text stays text.

use geometry::numbers::{rounded, short};
use geometry::plane::Rect;
use solve::{Covering, Estimate, Objective, Status};
use study::experiment::{Case, Export, Series, Value, Variable};
use study::results::Solved;

/// The fastest engines have more, but no reader does.
const MOST_DIGITS: i32 = 10;
/// A column with longer text wraps.
const LONGEST_UNWRAPPED: usize = 16;
/// A longer table runs over pages.
const MOST_FLOATED: usize = 45;

struct Column {
    heading: String,
    is_text: bool,
    cells: Vec<String>,
}

pub(super) fn table(
    solved @ Solved { experiment, outcomes, .. }: &Solved,
    export: &Export,
) -> String {
    let mut columns = match &export.across {
        Some((across, rows)) => crossed(solved, &export.cases, *across, rows),
        None => columns(solved, &export.cases),
    };
    columns.extend(export.centers.then(|| centers(solved, &export.cases)));
    let rows = columns.first().map_or(0, |column| column.cells.len());
    let wraps = |column: &&Column| {
        column.is_text && column.cells.iter().any(|cell| cell.chars().count() > LONGEST_UNWRAPPED)
    };
    let share = 0.35 / columns.iter().filter(wraps).count() as f64;
    let alignment = |column: &Column| match (wraps(&column), column.is_text) {
        (true, _) => format!(r"p{{{share:.2}\linewidth}}"),
        (_, true) => "l".into(),
        _ => "r".into(),
    };
    let alignment: String = columns.iter().map(alignment).collect();
    let row = |cell: &dyn Fn(&Column) -> &str| {
        columns.iter().map(cell).collect::<Vec<_>>().join(" & ") + " \\\\\n"
    };
    let head = format!("\\toprule\n{}\\midrule\n", row(&|column| &column.heading));
    let body: String = (0..rows).map(|index| row(&|column| &column.cells[index])).collect();

    let is_inexact =
        |&case: &usize| outcomes[case].as_ref().is_ok_and(|covering| covering.status != Status::Ok);
    let note = if export.cases.iter().any(is_inexact) {
        r" ($\dagger$ marks a radius that misses its tolerance)"
    } else {
        ""
    };
    let label = format!("{}-{}", experiment.name, export.file.trim_end_matches(".tex"));
    let label = label.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
    let caption = format!("\\caption{{{}{note}}}\n\\label{{tab:{label}}}", escape(&export.title));
    if rows > MOST_FLOATED {
        return format!(
            "% Needs \\usepackage{{booktabs, longtable}}, and a page of one column.\n\\begin{{longtable}}{{{alignment}}}\n\
             {caption} \\\\\n{head}\\endfirsthead\n{head}\\endhead\n{body}\\bottomrule\n\\end{{longtable}}\n"
        );
    }
    format!(
        "% Needs \\usepackage{{booktabs}}.\n\\begin{{table}}[htbp]\n\\centering\n{caption}\n\\small\n\\setlength{{\\tabcolsep}}{{4pt}}\n\
         \\begin{{tabular}}{{@{{}}{alignment}@{{}}}}\n{head}{body}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n"
    )
}

fn time_unit(solved: &Solved) -> String {
    solved.experiment.time_unit().map(|unit| format!(" ({})", escape(unit))).unwrap_or_default()
}

fn of_variable(
    solved @ Solved { experiment, .. }: &Solved,
    cases: &[usize],
    variable: Variable,
) -> Column {
    // The radius is flat about its worst value, which so has few sure digits.
    let digits =
        if experiment.to_be_found(cases.iter().copied()).contains(&variable) { 4 } else { 10 };
    let values = || cases.iter().map(move |&case| solved.result(case, variable));
    let cell = |value: Value| match value {
        Value::Number(number) => mathematical(&short(rounded(number, digits))),
        Value::Text(text) => escape(&text),
    };
    let heading = match variable {
        Variable::T0 => format!("$t_0${}", time_unit(solved)),
        _ => escape(experiment.name_of(variable)),
    };
    let is_text = values().all(|value| value.number().is_none());
    Column { heading, is_text, cells: values().map(cell).collect() }
}

/// With a dagger, if it is the case's own and misses its tolerance.
fn measure(case: &Case, covering: &Covering, objective: Objective) -> Option<String> {
    let is_missed = covering.status != Status::Ok && objective == case.problem.objective();
    let own = covering.objective(objective)?;
    Some(
        to_place(own.value, last_place(own), f64::round)
            + if is_missed { r"$^\dagger$" } else { "" },
    )
}

/// The objective of each case, in a column for each value of `across`.
fn crossed(
    solved @ Solved { experiment, outcomes, .. }: &Solved,
    cases: &[usize],
    across: Variable,
    rows: &[Series],
) -> Vec<Column> {
    let (firsts, found) = (
        Vec::from_iter(rows.iter().map(|row| row.cases[0])),
        experiment.to_be_found(cases.iter().copied()),
    );
    let keys = experiment
        .telling_apart(cases)
        .into_iter()
        .filter(|own| *own != across && !found.contains(own));
    let number = |&case: &usize| solved.result(case, across).number();
    let mut values: Vec<f64> = cases.iter().filter_map(number).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    let name = of_variable(solved, &[], across).heading;
    let column = |value: f64| {
        let cell = |row: &Series| {
            let &case = row.cases.iter().find(|case| number(case) == Some(value))?;
            let own = &experiment.cases[case];
            outcomes[case].as_ref().map_or(Some("failed".into()), |covering| {
                measure(own, covering, own.problem.objective())
            })
        };
        let cells = rows.iter().map(|row| cell(row).unwrap_or_default()).collect();
        Column {
            heading: format!("{name} = {}", mathematical(&short(value))),
            is_text: false,
            cells,
        }
    };
    keys.map(|key| of_variable(solved, &firsts, key))
        .chain(values.into_iter().map(column))
        .collect()
}

/// As users write them, to about a ten-thousandth of the region's shorter side.
fn centers(Solved { experiment, outcomes, .. }: &Solved, cases: &[usize]) -> Column {
    let cell = |&case: &usize| {
        let (own, covering) = (&experiment.cases[case], outcomes[case].as_ref().ok()?);
        let (map, corners) = (&own.geography.map, own.geography.bounds().corners());
        let size =
            Rect::around(corners.map(|corner| map.as_written(corner.into()).into())).size().min();
        let decimals = if size > 0.0 { (4.0 - size.log10().floor()).max(0.0) as usize } else { 4 };
        let place = |center: [f64; 2]| {
            let unit = 10_f64.powi(decimals as i32);
            let [x, y] = map.as_written(center).map(|own| (own * unit).round() / unit + 0.0);
            format!("$({x:.decimals$}, {y:.decimals$})$")
        };
        Some(own.first_centers(covering).into_iter().map(place).collect::<Vec<_>>().join(", "))
    };
    Column {
        heading: "centers".into(),
        is_text: true,
        cells: cases.iter().map(|case| cell(case).unwrap_or_default()).collect(),
    }
}

fn columns(solved @ Solved { experiment, outcomes, .. }: &Solved, cases: &[usize]) -> Vec<Column> {
    let (unit, found) = (time_unit(solved), experiment.to_be_found(cases.iter().copied()));
    let of_result =
        |heading: String, failed: &str, cell: &dyn Fn(&Case, &Covering) -> Option<String>| {
            let cell = |&case: &usize| {
                outcomes[case].as_ref().map_or(failed.into(), |own| {
                    cell(&experiment.cases[case], own).unwrap_or_default()
                })
            };
            Column { heading, is_text: false, cells: cases.iter().map(cell).collect() }
        };
    let mut shown = experiment.telling_apart(cases);
    shown.retain(|variable| !found.contains(variable));
    shown.extend(&found);
    if shown.is_empty() {
        shown.push(Variable::Circles);
    }
    let mut columns: Vec<Column> =
        shown.into_iter().map(|own| of_variable(solved, cases, own)).collect();
    let headings = [
        (Objective::Radius, format!("$R${unit}")),
        (Objective::Mean, format!("mean{unit}")),
        (Objective::Share, "share".into()),
        (Objective::Percentile, format!("percentile{unit}")),
    ];
    for (objective, heading) in headings {
        columns.push(of_result(
            heading,
            if objective == Objective::Radius { "failed" } else { "" },
            &|case, covering| measure(case, covering, objective),
        ));
    }
    columns.push(of_result("error".into(), "", &|case, covering| {
        let error = case.objective(covering)?.error;
        Some(to_place(error, error.max(f64::MIN_POSITIVE).log10().floor() as i32, f64::ceil))
    }));
    // A bound is only as sharp as its gap.
    let bound = |own: Estimate, bound: f64, round| {
        to_place(
            bound,
            last_place(own)
                .max((own.value - bound).abs().max(f64::MIN_POSITIVE).log10().floor() as i32 - 1),
            round,
        )
    };
    columns.push(of_result("lower bound".into(), "", &|case, own| {
        Some(bound(case.objective(own)?, own.lower_bound?, f64::floor))
    }));
    columns.push(of_result("upper bound".into(), "", &|case, own| {
        Some(bound(case.objective(own)?, own.upper_bound?, f64::ceil))
    }));
    columns.retain(|column| column.cells.iter().any(|cell| !cell.is_empty()));
    columns
}

/// The power of ten of a value's last sure digit: the error is no more than one of that place.
fn last_place(Estimate { value, error, .. }: Estimate) -> i32 {
    let first = value.max(f64::MIN_POSITIVE).log10().floor() as i32;
    (error.log10().ceil() as i32).clamp(first + 1 - MOST_DIGITS, first)
}

/// `value` as a whole multiple of 10 to the power `place`, with no digit after that.
fn to_place(value: f64, place: i32, round: fn(f64) -> f64) -> String {
    let units = round(value / 10_f64.powi(place));
    let (value, digits) = (units * 10_f64.powi(place), units.max(1.0).log10().floor() as usize);
    let is_plain = place <= 0 && (value >= 1e-3 || value == 0.0);
    mathematical(&if is_plain {
        format!("{value:.0$}", place.unsigned_abs() as usize)
    } else {
        format!("{value:.digits$e}")
    })
}

fn mathematical(number: &str) -> String {
    match number.split_once('e') {
        Some((digits, power)) => format!(r"${digits} \times 10^{{{power}}}$"),
        None => format!("${number}$"),
    }
}

/// Letters beyond Latin and Greek stay as they are, and need the document's own font encoding.
fn escape(text: &str) -> String {
    const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho \
        σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega \
        ≤le ≥ge ≈approx ≠ne ∞infty";
    let letter = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!(r"\{letter}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${letter}$"),
        // After the end of a row these would be read as its options, and the others make ligatures or accents.
        '[' | ']' | '*' | '"' | '`' => format!("{{{letter}}}"),
        '−' => "$-$".into(),
        '₀'..='₉' => format!("$_{}$", u32::from(letter) - u32::from('₀')),
        _ if letter.is_control() || letter.is_whitespace() => " ".into(),
        _ => GREEK
            .split(' ')
            .find_map(|entry| entry.strip_prefix(letter))
            .map_or(letter.into(), |name| format!(r"$\{name}$")),
    };
    text.chars().map(letter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_radius_ends_at_its_last_sure_digit() {
        let written =
            |radius, error| to_place(radius, last_place(Estimate::new(radius, error)), f64::round);
        assert_eq!(written(13.04738, 0.004), "$13.05$");
        assert_eq!(written(2.5, 0.0), "$2.500000000$");
        assert_eq!(written(12345.6, 30.0), r"$1.23 \times 10^{4}$");
        assert_eq!(written(4.5678e-7, 5e-10), r"$4.57 \times 10^{-7}$");
        assert_eq!(to_place(0.0041, -3, f64::ceil), "$0.005$");
    }

    #[test]
    fn commands_stay_text() {
        assert_eq!(
            escape("a_b & 5% \\input{x} α"),
            r"a\_b \& 5\% \textbackslash{}input\{x\} $\alpha$"
        );
    }
}
