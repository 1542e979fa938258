//! The result tables.

use polars::prelude::{Column, DataFrame, NamedFrom, PolarsResult, Series};

use super::cells::cells;
use super::checks::{CheckRow, Verdict};
use super::fit::Line;
use super::solved::Solved;
use crate::experiment::Variable;
use crate::runner::Outcome;
use solve::{Covering, Scenario, Sensor, Status};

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

pub fn cases(Solved { experiment, outcomes, .. }: &Solved) -> PolarsResult<Table> {
    let all: Vec<usize> = (0..outcomes.len()).collect();
    let variables = [Variable::Name, Variable::T0, Variable::Circles, Variable::Method]
        .into_iter()
        .chain((0..experiment.parameters.len()).map(Variable::Parameter))
        .chain(
            [Variable::Seed, Variable::Effort, Variable::Multiplicity, Variable::Deadline]
                .into_iter()
                .filter(|&variable| experiment.has_column(variable)),
        );
    let coverings = || outcomes.iter().map(|outcome| outcome.as_ref().ok());
    let messages = outcomes.iter().map(|outcome| match outcome {
        Ok(Covering { message, .. }) | Err(message) => message.as_str(),
    });
    let mut columns = vec![column("case", all.iter().map(|&case| (case + 1) as f64))];
    let values = |variable| {
        experiment
            .cases
            .iter()
            .zip(coverings())
            .map(move |(case, covering)| case.result(variable, covering))
    };
    columns.extend(variables.map(|each| each.column(experiment.name_of(each), values(each))));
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

fn centers(Solved { experiment, outcomes, .. }: &Solved) -> PolarsResult<Table> {
    let solved = outcomes
        .iter()
        .enumerate()
        .filter_map(|(case, outcome)| Some((case, outcome.as_ref().ok()?)));
    let rows: Vec<(usize, usize, &Covering)> = solved
        .flat_map(|(case, covering)| {
            (0..covering.centers.len()).map(move |circle| (case, circle, covering))
        })
        .collect();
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
    columns.push(column(
        "slack",
        rows.iter().map(|&(_, circle, covering)| covering.slack[circle].to_string()),
    ));
    if experiment.cases.iter().any(|case| !case.geography.stations.sensors.is_empty()) {
        let stations = || {
            rows.iter()
                .map(|&(case, circle, _)| (&experiment.cases[case].geography.stations, circle))
        };
        let sensors = || {
            stations()
                .map(|(stations, circle)| stations.sensors.get(circle).unwrap_or(&Sensor::FREE))
        };
        columns.extend([
            column(
                "name",
                stations().map(|(stations, circle)| {
                    stations.names.get(circle).map_or("", String::as_str)
                }),
            ),
            column("fixed", sensors().map(|sensor| sensor.at.is_some().to_string())),
            column("factor", sensors().map(|sensor| sensor.factor)),
        ]);
    }
    Table::new(CENTERS, columns, 2)
}

/// Only an experiment with a worst case has it. Which values are tried may change, so it is never compared.
pub fn scenarios(Solved { experiment, outcomes, .. }: &Solved) -> Option<PolarsResult<Table>> {
    let mut variables = experiment.to_be_found(0..outcomes.len());
    variables.retain(|&variable| variable != Variable::Circles);
    let solved = outcomes
        .iter()
        .enumerate()
        .filter_map(|(case, outcome)| Some((case, outcome.as_ref().ok()?)));
    let rows: Vec<(usize, &Scenario)> = solved
        .flat_map(|(case, covering)| covering.scenarios.iter().map(move |own| (case, own)))
        .collect();
    let of_variable = |&variable: &Variable| {
        let value = |&(case, scenario): &(usize, &Scenario)| {
            let case = &experiment.cases[case];
            case.worst_case
                .iter()
                .position(|(own, _)| *own == variable)
                .map_or(case.value(variable).number(), |axis| Some(scenario.values[axis]))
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
    let firsts: Vec<usize> = fits.iter().map(|fit| fit.series.cases[0]).collect();
    let naming = |&variable: &Variable| {
        let name = experiment.name_of(variable);
        let is_namesake =
            |&other: &Variable| other != variable && experiment.name_of(other) == name;
        let is_taken =
            named_by.iter().any(is_namesake) || measures.iter().any(|m| m.name() == name);
        let prefix =
            if is_taken && matches!(variable, Variable::Parameter(_)) { "parameter " } else { "" };
        experiment.column(&format!("{prefix}{name}"), variable, &firsts)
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
