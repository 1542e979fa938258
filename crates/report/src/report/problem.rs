//! The list that says what an experiment asks, and how it was solved.

use std::collections::BTreeSet;
use std::sync::Arc;

use geometry::numbers::short;

use super::inline::{code, escape};
use study::experiment::{Experiment, Value, Variable};
use study::results::solved::Solved;
use study::runner::tolerance;

/// Longer lists of values are given by their count and range.
const MOST_LISTED: usize = 6;

pub(super) fn items(Solved { experiment, outcomes, .. }: &Solved) -> Vec<String> {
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
    let has_current = experiment.cases.iter().any(|case| case.current.is_some());
    items.extend(has_current.then(|| format!("Current: {}", values(Variable::Current))));
    items.extend(
        experiment.cases[0]
            .geography
            .map
            .grids
            .iter()
            .map(|grid| format!("Grid: {}: {}", escape(grid.field.name()), escape(&grid.words))),
    );
    let found = experiment.to_be_found(0..outcomes.len());
    let is_given = |variable: &Variable| !found.contains(variable);
    let named = |variable: Variable| {
        format!("{} = {}", escape(experiment.name_of(variable)), values(variable))
    };
    let parameters: Vec<String> = (0..experiment.parameters.len())
        .map(Variable::Parameter)
        .filter(is_given)
        .map(named)
        .collect();
    items
        .extend((!parameters.is_empty()).then(|| format!("Parameters: {}", parameters.join("; "))));
    let placements: Vec<String> = experiment
        .cases
        .iter()
        .map(|case| case.placement.to_string())
        .filter(|words| !words.is_empty())
        .collect();
    items.extend(
        (!placements.is_empty())
            .then(|| format!("Placement: {}", listed(placements.iter().collect()))),
    );
    let optional = [Variable::Multiplicity, Variable::Deadline]
        .into_iter()
        .filter(|&variable| experiment.has_column(variable));
    let given: Vec<String> = [Variable::T0, Variable::Circles]
        .into_iter()
        .filter(is_given)
        .chain(optional)
        .map(named)
        .collect();
    items.extend((!given.is_empty()).then(|| format!("Task: {}", given.join("; "))));
    let solved = experiment
        .cases
        .iter()
        .zip(outcomes)
        .filter_map(|(case, outcome)| Some((case, outcome.as_ref().ok()?.engine)));
    let mut tolerances: Vec<f64> = solved.map(|(case, engine)| tolerance(case, engine)).collect();
    tolerances.dedup();
    let tolerances: Vec<String> = tolerances.iter().map(|share| format!("{share:e}")).collect();
    let tolerances = (!tolerances.is_empty()).then(|| {
        format!(
            "; tolerance, as a fraction of the radius: {}",
            listed(tolerances.iter().collect()).replace(';', ",")
        )
    });
    let [method, seed, effort] = [Variable::Method, Variable::Seed, Variable::Effort].map(values);
    items.push(format!(
        "Method: {method}; seed: {seed}; effort: {effort}{}",
        tolerances.unwrap_or_default()
    ));
    items
}

/// The values that `variable` takes, in words.
fn values(experiment: &Experiment, variable: Variable) -> String {
    let mut values: Vec<Value> = experiment.cases.iter().map(|case| case.value(variable)).collect();
    values.dedup();
    values.sort_by(|a, b| match (a, b) {
        (Value::Number(a), Value::Number(b)) => a.total_cmp(b),
        _ => a.to_string().cmp(&b.to_string()),
    });
    values.dedup();
    values.retain(|value| !matches!(value, Value::Text(text) if text.is_empty()));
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
