//! The list that says what an experiment asks, and how it was solved.

use geometry::numbers::short;
use study::experiment::{Case, Experiment, Value, Variable};
use study::results::Solved;
use study::runner::tolerance;

use super::inline::{code, escape};

/// Longer lists of values are given by their count and range.
const MOST_LISTED: usize = 6;
const MOST_MOVES: usize = 500;

pub(super) fn items(solved @ Solved { experiment, .. }: &Solved) -> Vec<String> {
    let (cases, values) = (&experiment.cases, |variable| values(experiment, variable));
    let of_cases = |words: fn(&Case) -> &str| listed(cases.iter().map(words).collect());
    let mut items = vec![
        format!("Region: {}", of_cases(|case| &case.geography.words[0])),
        format!("Domain: {}", of_cases(|case| &case.geography.words[1])),
        format!("Coordinates: {}", of_cases(|case| &case.geography.coordinates)),
        format!("Speed: {}", values(Variable::Speed)),
    ];
    items.extend(
        cases
            .iter()
            .any(|case| !case.geography.words[2].is_empty())
            .then(|| format!("Demand: {}", of_cases(|case| &case.geography.words[2]))),
    );
    let has_current = cases.iter().any(|case| case.current.is_some());
    items.extend(has_current.then(|| format!("Current: {}", values(Variable::Current))));
    for grid in &cases[0].geography.map.grids {
        items.push(format!("Grid: {}: {}", escape(grid.field.name()), escape(&grid.words)));
    }
    let found = experiment.to_be_found(0..cases.len());
    let named = |variables: Vec<Variable>| {
        let given = variables.into_iter().filter(|variable| !found.contains(variable));
        let named =
            given.map(|each| format!("{} = {}", escape(experiment.name_of(each)), values(each)));
        named.collect::<Vec<_>>().join("; ")
    };
    let parameters = (0..experiment.parameters.len()).map(Variable::Parameter).collect();
    let placements = cases.iter().map(|case| &*case.placement).filter(|words| !words.is_empty());
    let mut task = vec![Variable::T0, Variable::Circles];
    let optional = [
        Variable::Multiplicity,
        Variable::Direction,
        Variable::Objective,
        Variable::Within,
        Variable::Percentile,
        Variable::Deadline,
        Variable::Target,
        Variable::MovesSpeed,
    ]
    .into_iter();
    task.extend(optional.filter(|&variable| experiment.has_column(variable)));
    let lists = [named(parameters), listed(placements.collect()), named(task)];
    for (heading, list) in ["Parameters", "Placement", "Task"].into_iter().zip(lists) {
        items.extend((!list.is_empty()).then(|| format!("{heading}: {list}")));
    }
    let mut moves: Vec<&[String]> = cases.iter().map(|case| &case.records.moves[..]).collect();
    moves.dedup();
    let mut moves: Vec<String> = moves.concat();
    let more = moves.len().saturating_sub(MOST_MOVES);
    moves.truncate(MOST_MOVES);
    moves.extend((more > 0).then(|| format!("and {more} more")));
    items.extend(
        (!moves.is_empty()).then(|| format!("Moved by `snap`: {}", escape(&moves.join("; ")))),
    );
    let [method, seed, effort] = [Variable::Method, Variable::Seed, Variable::Effort].map(values);
    let mut solver = format!("Method: {method}; seed: {seed}; effort: {effort}");
    let shares = solved
        .coverings()
        .map(|(case, own)| tolerance(&cases[case], cases[case].problem.objective(), own.engine));
    let shares: Vec<String> = shares.map(|share| format!("{share:e}")).collect();
    if !shares.is_empty() {
        let shares = listed(shares.iter().map(String::as_str).collect()).replace(';', ",");
        let whole = if experiment.has_measures {
            "objective, or for a share of all demand"
        } else {
            "radius"
        };
        solver += &format!("; tolerance, as a fraction of the {whole}: {shares}");
    }
    items.push(solver);
    items
}

/// The first few of the different `texts`, in order.
fn listed(mut texts: Vec<&str>) -> String {
    texts.sort_unstable();
    texts.dedup();
    let mut shown: Vec<String> = texts.iter().take(MOST_LISTED).map(|text| escape(text)).collect();
    let more = texts.len() - shown.len();
    shown.extend((more > 0).then(|| format!("and {more} more")));
    shown.join("; ")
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
