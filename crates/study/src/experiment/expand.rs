//! Crosses the entries of `cases` with the sweep.

use super::draft::Draft;
use super::geography::Atlas;
use super::parameters::Parameters;
use super::sweep::{self, Setting};
use super::{At, Experiment, Fault, Variable, limits, spec};

/// Fills in the experiment's cases and varied variables.
pub(super) fn fill<'a>(
    experiment: &mut Experiment,
    file: &'a spec::File,
    parameters: &Parameters,
    mut atlas: Atlas<'a>,
) -> Result<(), Fault> {
    let entries = file.entries();
    let mut axes = Vec::new();
    let mut count = entries.len() as f64;
    for (key, values) in &file.sweep.0 {
        let axis = sweep::settings(key, values, &parameters.names, experiment.clock)?;
        count *= axis.len() as f64;
        axes.push(axis);
    }
    if count > limits::CASES as f64 {
        let offset = file.sweep.0.first().map_or(entries[0].offset, |(key, _)| key.offset);
        return Err(Fault::at(offset, sweep::too_many_cases(count)));
    }
    let draft = |entry: &'a At<spec::Case>| {
        check_not_swept(entry, file).and_then(|()| Draft::new(experiment, file, entry, parameters))
    };
    let drafts = entries.iter().map(draft).collect::<Result<Vec<_>, _>>()?;
    atlas.starts = starts(&drafts, &axes);

    experiment.cases.reserve(count as usize);
    let (mut circles, mut formula_bytes) = (0, 0);
    for mut draft in drafts {
        for combination in 0..count as usize / entries.len() {
            let mut rest = combination;
            for axis in axes.iter().rev() {
                draft.apply(axis[rest % axis.len()]);
                rest /= axis.len();
            }
            let case = draft.case(experiment, &mut atlas)?;
            circles += case.circles;
            formula_bytes += case.formulas().map(str::len).sum::<usize>();
            check_totals(circles, formula_bytes)?;
            experiment.cases.push(case);
        }
        let warning = draft.warning().filter(|warning| !experiment.warnings.contains(warning));
        experiment.warnings.extend(warning);
    }
    experiment.varied = varied(experiment, file, &axes);
    experiment.implied_by_name = implied_by_name(experiment);
    Ok(())
}

/// The earliest and the latest t0.
fn starts(drafts: &[Draft], axes: &[Vec<Setting>]) -> [f64; 2] {
    let t0 = |setting: &Setting| if let Setting::T0(t0) = *setting { Some(t0) } else { None };
    let swept: Vec<f64> = axes.iter().flatten().filter_map(t0).collect();
    let all =
        if swept.is_empty() { drafts.iter().flat_map(Draft::starts).collect() } else { swept };
    all.into_iter()
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[first, last], t0| [first.min(t0), last.max(t0)])
}

fn check_totals(circles: usize, formula_bytes: usize) -> Result<(), Fault> {
    let totals = [
        (circles, limits::TOTAL_CIRCLES, "circles"),
        (formula_bytes, limits::TOTAL_FORMULA_BYTES, "bytes of formula"),
    ];
    totals.into_iter().find(|(total, limit, _)| total > limit).map_or(Ok(()), |(_, limit, what)| {
        Err(Fault::new(format!("the cases together exceed the limit of {limit} {what}")))
    })
}

/// Were a value both swept and set by a case, one of the two would be silently lost.
fn check_not_swept(entry: &At<spec::Case>, file: &spec::File) -> Result<(), Fault> {
    let sets = |key: &str| match key {
        "t0" => entry.t0.is_some(),
        "circles" => entry.circles.is_some(),
        "method" => entry.method.is_some(),
        "multiplicity" if entry.multiplicity.is_some() => true,
        "deadline" if entry.deadline.is_some() => true,
        "objective" if entry.objective.is_some() => true,
        "direction" if entry.direction.is_some() => true,
        "within" if entry.within.is_some() => true,
        "percentile" if entry.percentile.is_some() => true,
        "target" if entry.target.is_some() => true,
        "moves.speed" => entry.moves.as_ref().is_some_and(|own| own.speed.is_some()),
        "seed" if entry.solver.seed.is_some() => true,
        "effort" if entry.solver.effort.is_some() => true,
        _ => entry.parameters.0.iter().any(|(name, _)| name.value == key),
    };
    file.sweep.0.iter().find(|(key, _)| sets(key)).map_or(Ok(()), |(key, _)| {
        Err(entry.fault(format!(
            "this case sets `{}`, which the sweep also sets; keep it in one of the two",
            key.value
        )))
    })
}

fn varied(experiment: &Experiment, file: &spec::File, axes: &[Vec<Setting>]) -> Vec<Variable> {
    use Variable::*;
    let variable = |axis: &Vec<Setting>| match axis[0] {
        Setting::T0(_) => T0,
        Setting::Circles(_) => Circles,
        Setting::Method(_) => Method,
        Setting::Seed(_) => Seed,
        Setting::Effort(_) => Effort,
        Setting::Multiplicity(_) => Multiplicity,
        Setting::Deadline(_) => Deadline,
        Setting::Objective(_) => Objective,
        Setting::Direction(_) => Direction,
        Setting::Within(_) => Within,
        Setting::Percentile(_) => Percentile,
        Setting::Target(_) => Target,
        Setting::MovesSpeed(_) => MovesSpeed,
        Setting::Parameter(index, _) => Parameter(index),
    };
    let swept: Vec<Variable> = axes.iter().map(variable).collect();
    let all: Vec<usize> = (0..experiment.cases.len()).collect();
    let mut varied = vec![
        Name, Region, Domain, Demand, Speed, Current, Direction, Placement, Objective, Centers,
    ];
    varied.extend([
        T0,
        Circles,
        Multiplicity,
        Within,
        Percentile,
        Deadline,
        Target,
        MovesSpeed,
        Method,
        Solver,
        Seed,
        Effort,
    ]);
    varied.extend((0..experiment.parameters.len()).map(Parameter));
    // These differ of their own only if the entries of `cases` write them differently.
    let differs = |variable: &Variable| match variable {
        Centers => file.cases.iter().any(|entry| entry.centers.is_some()),
        Placement => file.cases.iter().any(|entry| {
            entry.sites.is_some()
                || entry.sensors.is_some()
                || entry.worst_case.is_some()
                || entry.moves.is_some()
        }),
        Circles => experiment.cases.iter().any(|case| !case.counts_circles()),
        Demand => file.cases.iter().any(|entry| entry.demand.is_some()),
        Solver => file.cases.iter().any(|entry| entry.solver.is_set()),
        _ => true,
    };
    varied.retain(|variable| !swept.contains(variable) && differs(variable));
    varied.extend(swept);
    varied.retain(|&variable| experiment.varies(variable, &all));
    varied
}

fn implied_by_name(experiment: &Experiment) -> Vec<Variable> {
    use Variable::{
        Current, Demand, Direction, Domain, Method, Name, Objective, Placement, Region, Solver,
        Speed,
    };
    let named = experiment.cases_that(|case| !case.name.is_empty());
    let namesakes = experiment.groups(&[Name], &named);
    let mut implied = vec![
        Speed, Current, Method, Region, Domain, Demand, Direction, Objective, Solver, Placement,
    ];
    implied.retain(|&variable| namesakes.iter().all(|cases| !experiment.varies(variable, cases)));
    implied
}
