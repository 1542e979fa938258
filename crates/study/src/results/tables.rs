//! The result tables.

use polars::prelude::{Column, DataFrame, NamedFrom, PolarsResult, Series};
use solve::{Covering, Scenario, Status};

use super::cells::{Values, cells, values};
use super::checks::{CheckRow, Verdict};
use super::fit::Line;
use super::solved::Solved;
use crate::experiment::{Case, Experiment, Quantity, Station, Variable};
use crate::runner::Outcome;
use Variable::{
    Circles, Deadline, Direction, Effort, Method, MovesSpeed, Multiplicity, Name, Objective,
    Parameter, Percentile, Seed, T0, Target, Within,
};

pub const CASES: &str = "cases.csv";
const CENTERS: &str = "centers.csv";
const FITS: &str = "fits.csv";
pub const CHECKS: &str = "checks.csv";
pub const SCENARIOS: &str = "scenarios.csv";
pub const TRACKS: &str = "tracks.csv";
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

/// Those, and the ones that only some experiments have.
pub fn all(solved: &Solved) -> PolarsResult<Vec<Table>> {
    tables(solved)?.into_iter().map(Ok).chain(scenarios(solved)).chain(tracks(solved)).collect()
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
    let optional = [
        Seed,
        Effort,
        Multiplicity,
        Deadline,
        Direction,
        Objective,
        Within,
        Percentile,
        Target,
        MovesSpeed,
    ]
    .into_iter();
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
    let estimated = |quantity: Quantity| {
        let estimates = || coverings().map(|covering| quantity.estimate(covering?));
        [
            column(quantity.name(), estimates().map(|own| Some(own?.value))),
            column(&format!("{}_error", quantity.name()), estimates().map(|own| Some(own?.error))),
        ]
    };
    columns.extend(estimated(Quantity::Radius));
    columns.extend([
        column("engine", coverings().map(|covering| Some(covering?.engine.name()))),
        column("status", outcomes.iter().map(status_name)),
        column("message", messages),
    ]);
    if !experiment.parameters.iter().any(|name| name == "lower_bound") {
        columns.push(column("lower_bound", coverings().map(|covering| covering?.lower_bound)));
    }
    if experiment.has_measures {
        columns.extend(Quantity::MEASURES.into_iter().flat_map(estimated));
        columns.push(column("upper_bound", coverings().map(|covering| covering?.upper_bound)));
    }
    if experiment.has_moves() {
        for (index, name) in ["standing_radius", "separate_radius"].into_iter().enumerate() {
            columns.push(column(
                name,
                coverings().map(|own| Some(own?.yardsticks.as_ref()?.radii()[index])),
            ));
        }
    }
    Table::new(CASES, columns, 1)
}

/// The columns for some places, each with its case.
fn coordinates(experiment: &Experiment, places: &[(usize, [f64; 2])]) -> Vec<Column> {
    let plain = |axis: usize| places.iter().map(move |own| own.1[axis]);
    let degrees = |axis: usize| {
        let map = |case: usize| experiment.cases[case].geography.map.projection.as_ref();
        places.iter().map(move |&(case, place)| Some(map(case)?.to_degrees(place)[axis]))
    };
    let mut columns = vec![column("x", plain(0)), column("y", plain(1))];
    if experiment.is_geographic() {
        columns.extend([column("lon", degrees(0)), column("lat", degrees(1))]);
    }
    columns
}

/// Only an experiment with moving sensors has it.
pub fn tracks(solved @ Solved { experiment, .. }: &Solved) -> Option<PolarsResult<Table>> {
    let (mut rows, mut places) = (Vec::new(), Vec::new());
    for (case, covering) in solved.coverings() {
        for (circle, track) in covering.tracks.iter().flat_map(|own| own.0.iter().enumerate()) {
            rows.extend(track.iter().map(|own| [(case + 1) as f64, (circle + 1) as f64, own.0]));
            places.extend(track.iter().map(|own| (case, own.1)));
        }
    }
    let keys = ["case", "circle", "t0"].into_iter().enumerate();
    let keys = keys.map(|(index, name)| column(name, rows.iter().map(|row| row[index])));
    experiment
        .has_moves()
        .then(|| Table::new(TRACKS, keys.chain(coordinates(experiment, &places)).collect(), 3))
}

fn centers(solved @ Solved { experiment, .. }: &Solved) -> PolarsResult<Table> {
    let (mut rows, mut places) = (Vec::new(), Vec::new());
    for (case, covering) in solved.coverings() {
        rows.extend((0..covering.centers.len()).map(|circle| (case, circle, covering)));
        places.extend(
            experiment.cases[case].first_centers(covering).into_iter().map(|place| (case, place)),
        );
    }
    let mut columns = vec![
        column("case", rows.iter().map(|row| (row.0 + 1) as f64)),
        column("circle", rows.iter().map(|row| (row.1 + 1) as f64)),
    ];
    columns.extend(coordinates(experiment, &places));
    let slack = rows.iter().map(|&(_, circle, covering)| covering.slack[circle].to_string());
    columns.push(column("slack", slack));
    let is_telling = |site: &Station| {
        !site.name.is_empty() || (site.sensor.factor, site.sensor.delay) != (1.0, 0.0)
    };
    if experiment
        .cases
        .iter()
        .any(|case| !case.records.sensors.is_empty() || case.records.sites.iter().any(is_telling))
    {
        let stations: Vec<Station> = rows
            .iter()
            .map(|&(case, circle, covering)| experiment.cases[case].station(covering, circle))
            .collect();
        columns.extend([
            column("name", stations.iter().map(|own| own.name.as_str())),
            column("fixed", stations.iter().map(|own| own.sensor.at.is_some().to_string())),
            column("factor", stations.iter().map(|own| own.sensor.factor)),
            column("delay", stations.iter().map(|own| own.sensor.delay)),
        ]);
    }
    if experiment.has_measures {
        columns.push(column(
            "demand",
            rows.iter()
                .map(|&(_, circle, covering)| Some(covering.measures.as_ref()?.served[circle])),
        ));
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
    // Each case has the values of its own objective.
    let objectives = [Quantity::Radius].into_iter().chain(Quantity::MEASURES);
    for quantity in objectives.filter(|own| {
        experiment.cases.iter().any(|case| own.objective() == Some(case.problem.objective()))
    }) {
        let own = || {
            rows.iter().map(|&(case, own)| {
                Some(own).filter(|_| {
                    quantity.objective() == Some(experiment.cases[case].problem.objective())
                })
            })
        };
        columns.push(column(quantity.name(), own().map(|own| Some(own?.radius))));
        columns.push(column(
            &format!("{}_error", quantity.name()),
            own().map(|own| Some(own?.radius_error)),
        ));
    }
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

/// A row for each of the demand's `points` in one `case`, which `arrivals` has the circle and the time of.
pub fn times(
    case: &Case,
    covering: &Covering,
    points: &[Station],
    arrivals: &[Option<(usize, f64)>],
) -> PolarsResult<Table> {
    let names: Vec<String> =
        (0..covering.centers.len()).map(|circle| case.station(covering, circle).name).collect();
    let mut columns = vec![
        column("name", points.iter().map(|own| own.name.as_str())),
        column("weight", points.iter().map(|own| own.weight)),
        column("center", arrivals.iter().map(|own| Some((own.as_ref()?.0 + 1) as f64))),
        column("time", arrivals.iter().map(|own| Some(own.as_ref()?.1))),
        column("center_name", arrivals.iter().map(|own| own.map_or("", |own| &names[own.0]))),
        column("x", points.iter().map(|own| own.place()[0])),
        column("y", points.iter().map(|own| own.place()[1])),
    ];
    for (axis, name) in
        ["lon", "lat"].into_iter().enumerate().filter(|_| case.geography.map.projection.is_some())
    {
        columns.push(column(
            name,
            points.iter().map(|own| case.geography.map.as_written(own.place())[axis]),
        ));
    }
    Table::new("times.csv", columns, 0)
}

impl Table {
    /// The first `keys` columns are its keys.
    fn new(file: &'static str, columns: Vec<Column>, keys: usize) -> PolarsResult<Self> {
        let keys = columns[..keys].iter().map(|column| column.name().to_string()).collect();
        Ok(Self { file, frame: DataFrame::new_infer_height(columns)?, keys })
    }

    /// The name and the values of each column.
    pub fn columns(&self) -> PolarsResult<Vec<(&str, Values<'_>)>> {
        self.frame.columns().iter().map(|own| Ok((own.name().as_str(), values(own)?))).collect()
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
