//! A study's answer in a sentence.

use geometry::numbers::{rounded, short};
use solve::{Covering, Objective};
use study::experiment::Experiment;
use study::results::{Solved, counted};

/// Up to so many cases are each spelled out.
const MOST_SPELLED: usize = 3;

/// It is empty if every case failed.
pub(super) fn sentence(solved @ Solved { experiment, .. }: &Solved) -> String {
    let all: Vec<(usize, &Covering)> = solved.coverings().collect();
    if all.len() <= MOST_SPELLED {
        let clause = |&(case, covering): &(usize, &Covering)| {
            let label = Some(experiment.label(case))
                .filter(|label| !label.is_empty())
                .map(|label| format!(" ({label})"));
            Some(format!("{}{}", of_case(experiment, case, covering)?, label.unwrap_or_default()))
        };
        let clauses: Vec<String> = all.iter().filter_map(clause).collect();
        return if clauses.is_empty() { String::new() } else { clauses.join("; ") + "." };
    }
    let range = |objective: Objective| {
        let own = all.iter().filter(|own| experiment.cases[own.0].problem.objective() == objective);
        let values = || own.clone().filter_map(|own| Some(own.1.objective(objective)?.value));
        let [least, most] = [values().reduce(f64::min)?, values().reduce(f64::max)?]
            .map(|value| in_words(experiment, objective, value));
        let name = objective.in_words();
        Some(if least == most {
            format!("the {name} is {least}")
        } else {
            format!("the {name} runs from {least} to {most}")
        })
    };
    let ranges =
        [Objective::Radius, Objective::Mean, Objective::Share, Objective::Percentile].map(range);
    format!(
        "Over {}, {}.",
        counted(all.len(), "case"),
        ranges.into_iter().flatten().collect::<Vec<_>>().join(", and ")
    )
}

fn in_words(experiment: &Experiment, objective: Objective, value: f64) -> String {
    match (objective, experiment.time_unit()) {
        (Objective::Share, _) => format!("{}%", short(rounded(100.0 * value, 3))),
        (_, Some(unit @ ("second" | "minute" | "hour" | "day" | "year"))) => {
            format!("{} {unit}s", short(rounded(value, 4)))
        }
        (_, unit) => {
            format!("{} {}", short(rounded(value, 4)), unit.unwrap_or_default()).trim_end().into()
        }
    }
}

fn of_case(experiment: &Experiment, case: usize, covering: &Covering) -> Option<String> {
    let (problem, count) = (&experiment.cases[case].problem, covering.centers.len());
    let (objective, time) =
        (problem.objective(), |time: f64| in_words(experiment, Objective::Radius, time));
    let value = in_words(experiment, objective, covering.objective(objective)?.value);
    let what = match objective {
        Objective::Radius => format!("the whole region within {value}"),
        Objective::Share => {
            format!("{value} of the demand within {}", time(problem.within_time()?))
        }
        Objective::Percentile => {
            format!("{}% of the demand within {value}", short(problem.percentile()?))
        }
        _ => format!("the demand in a mean time of {value}"),
    };
    let worst = if covering.worst.is_empty() { "" } else { " at worst" };
    Some(format!(
        "{} {} {what}{worst}",
        counted(count, "center"),
        if count == 1 { "reaches" } else { "reach" }
    ))
}
