//! The result tables.

use polars::prelude::{Column, DataFrame, NamedFrom, PolarsResult, Series};
use solve::{Covering, Scenario, Status};

use super::cells::cells;
use super::checks::{CheckRow, Verdict};
use super::fit::Line;
use super::solved::Solved;
use crate::experiment::Variable;
use crate::runner::Outcome;
use Variable::{Circles, Deadline, Effort, Method, Multiplicity, Name, Parameter, Seed, T0};

pub const CASES: &str = "cases.csv";
const CENTERS: &str = "centers.csv";
const FITS: &str = "fits.csv";
pub const CHECKS: &str = "checks.csv";
pub const SCENARIOS: &str = "scenarios.csv";
/// In the order of [`tables`].
pub const FILES: [&str; 4] = [CASES, CENTERS, FITS, CHECKS];

pub const FIT_POINTS: &str = "fit_points";

pub struct Table {
    pub file: &'static str,
    pub frame: DataFrame,
    /// The columns that say which result a row holds.
    pub keys: Vec<String>,
}

pub fn tables(solved: &Solved) -> PolarsResult<[Table; 4]> {
    Ok([cases(solved)?, centers(solved)?, fits(solved)?, checks(solved)?])
}

fn column<T, Kind: ?Sized>(name: &str, values: impl Iterator<Item = T>) -> Column
where
    Series: NamedFrom<Vec<T>, Kind>,
{
    Column::new(name.into(), values.collect::<Vec<T>>())
}

/// The `status` of a case.
pub fn status_name(outcome: &Outcome) -> &'static str {
    match outcome {
        Ok(Covering { status: Status::Ok, .. }) => "ok",
        Ok(_) => "inexact",
        Err(_) => "failed",
    }
}

pub fn cases(solved: &Solved) -> PolarsResult<Table> {
    let Solved { experiment, outcomes, .. } = solved;
    let mut variables = vec![Name, T0, Circles, Method];
    variables.extend((0..experiment.parameters.len()).map(Parameter));
    let optional = [Seed, Effort, Multiplicity, Deadline].into_iter();
    variables.extend(optional.filter(|&variable| experiment.has_column(variable)));
    let coverings = || outcomes.iter().map(|outcome| outcome.as_ref().ok());
    let messages = outcomes.iter().map(|outcome| match outcome {
        Ok(Covering { message, .. }) | Err(message) => message.as_str(),
    });
    let mut columns = vec![column("case", (1..=outcomes.len()).map(|case| case as f64))];
    for variable in variables {
        let values = (0..outcomes.len()).map(|case| solved.result(case, variable));
        columns.push(variable.column(experiment.name_of(variable), values));
    }
    columns.extend([
        column("radius", coverings().map(|covering| Some(covering?.radius))),
        column("radius_error", coverings().map(|covering| Some(covering?.radius_error))),
        column("engine", coverings().map(|covering| Some(covering?.engine.name()))),
        column("status", outcomes.iter().map(status_name)),
        column("message", messages),
    ]);
    if !experiment.parameters.iter().any(|name| name == "lower_bound") {
        columns.push(column("lower_bound", coverings().map(|covering| covering?.lower_bound)));
    }
    Table::new(CASES, columns, 1)
}

fn centers(solved @ Solved { experiment, .. }: &Solved) -> PolarsResult<Table> {
    let mut rows = Vec::new();
    for (case, covering) in solved.coverings() {
        rows.extend((0..covering.centers.len()).map(|circle| (case, circle, covering)));
    }
    let places = || rows.iter().map(|&(_, circle, covering)| covering.centers[circle]);
    let mut columns = vec![
        column("case", rows.iter().map(|row| (row.0 + 1) as f64)),
        column("circle", rows.iter().map(|row| (row.1 + 1) as f64)),
        column("x", places().map(|[x, _]| x)),
        column("y", places().map(|[_, y]| y)),
    ];
    if experiment.is_geographic() {
        let maps =
            || rows.iter().map(|row| experiment.cases[row.0].geography.map.projection.as_ref());
        let degrees = |axis: usize| {
            maps().zip(places()).map(move |(map, place)| Some(map?.to_degrees(place)[axis]))
        };
        columns.extend([column("lon", degrees(0)), column("lat", degrees(1))]);
    }
    let slack = rows.iter().map(|&(_, circle, covering)| covering.slack[circle].to_string());
    columns.push(column("slack", slack));
    if experiment.cases.iter().any(|case| !case.geography.stations.sensors.is_empty()) {
        let stations = |case: usize| &experiment.cases[case].geography.stations;
        let sensors = || rows.iter().map(|&(case, circle, _)| stations(case).sensor(circle));
        let names = rows.iter().map(|&(case, circle, _)| stations(case).names.get(circle));
        columns.extend([
            column("name", names.map(|name| name.map_or("", String::as_str))),
            column("fixed", sensors().map(|sensor| sensor.at.is_some().to_string())),
            column("factor", sensors().map(|sensor| sensor.factor)),
        ]);
    }
    Table::new(CENTERS, columns, 2)
}

/// Only an experiment with a worst case has it. Which values are tried may change, so it is never compared.
pub fn scenarios(solved @ Solved { experiment, .. }: &Solved) -> Option<PolarsResult<Table>> {
    let mut variables = experiment.to_be_found(0..experiment.cases.len());
    variables.retain(|&variable| variable != Variable::Circles);
    let mut rows = Vec::new();
    for (case, covering) in solved.coverings() {
        rows.extend(covering.scenarios.iter().map(|scenario| (case, scenario)));
    }
    let of_variable = |&variable: &Variable| {
        let value = |&(case, scenario): &(usize, &Scenario)| {
            let case = &experiment.cases[case];
            let axis = case.worst_case.iter().position(|(own, _)| *own == variable);
            axis.map_or(case.value(variable).number(), |axis| Some(scenario.values[axis]))
        };
        column(experiment.name_of(variable), rows.iter().map(value))
    };
    let mut columns = vec![column("case", rows.iter().map(|row| (row.0 + 1) as f64))];
    columns.extend(variables.iter().map(of_variable));
    columns.extend([
        column("radius", rows.iter().map(|row| row.1.radius)),
        column("radius_error", rows.iter().map(|row| row.1.radius_error)),
    ]);
    (!variables.is_empty()).then(|| Table::new(SCENARIOS, columns, 1))
}

fn fits(Solved { experiment, fits, .. }: &Solved) -> PolarsResult<Table> {
    let measure = |name, of: fn(&Line) -> Option<f64>| {
        column(name, fits.iter().map(|fit| fit.line.as_ref().ok().and_then(of)))
    };
    let measures = [
        measure("slope", |line| Some(line.slope)),
        measure("intercept", |line| line.intercept),
        measure("angle_degrees", |line| Some(line.angle_degrees)),
        measure("rms_distance", |line| Some(line.rms_distance)),
        column(FIT_POINTS, fits.iter().map(|fit| fit.points as f64)),
    ];
    let named_by = fits.first().map_or(&[][..], |fit| &fit.series.named_by);
    let naming = |&variable: &Variable| {
        let name = experiment.name_of(variable);
        let is_namesake =
            |&other: &Variable| other != variable && experiment.name_of(other) == name;
        let is_taken =
            named_by.iter().any(is_namesake) || measures.iter().any(|m| m.name() == name);
        let prefix =
            if is_taken && matches!(variable, Variable::Parameter(_)) { "parameter " } else { "" };
        let values = fits.iter().map(|fit| experiment.cases[fit.series.cases[0]].value(variable));
        variable.column(&format!("{prefix}{name}"), values)
    };
    let columns = named_by.iter().map(naming).chain(measures.clone()).collect();
    Table::new(FITS, columns, named_by.len())
}

fn checks(Solved { checks, .. }: &Solved) -> PolarsResult<Table> {
    let text = |name, of: fn(&CheckRow) -> &str| column(name, checks.iter().map(of));
    let columns = vec![
        text("quantity", |row| row.quantity),
        text("where", |row| &row.place),
        text("computed", |row| &row.computed),
        text("expected", |row| &row.expected),
        text("published", |row| &row.published),
        text("verdict", |row| row.verdict.map_or("", Verdict::name)),
        text("passed", |row| if row.passed { "true" } else { "false" }),
        text("note", |row| &row.note),
    ];
    Table::new(CHECKS, columns, 2)
}

impl Table {
    /// The first `keys` columns are its keys.
    fn new(file: &'static str, columns: Vec<Column>, keys: usize) -> PolarsResult<Self> {
        let keys = columns[..keys].iter().map(|column| column.name().to_string()).collect();
        Ok(Self { file, frame: DataFrame::new_infer_height(columns)?, keys })
    }

    pub fn csv(&self) -> PolarsResult<Vec<u8>> {
        let columns = self.frame.columns().iter().map(cells).collect::<PolarsResult<Vec<_>>>()?;
        let mut writer = csv::Writer::from_writer(Vec::new());
        let names = self.frame.columns().iter().map(|column| column.name().as_str());
        writer.write_record(names).map_err(std::io::Error::from)?;
        for row in 0..self.frame.height() {
            let record = columns.iter().map(|cells| cells[row].as_bytes());
            writer.write_record(record).map_err(std::io::Error::from)?;
        }
        Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }
}
