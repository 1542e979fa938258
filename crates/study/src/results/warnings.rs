//! Results that are right for the input as written, but probably not what was meant.

use geodata::features::around;
use geometry::numbers::{rounded, short};
use geometry::plane::Rect;

use solve::Objective;

use super::wording::and_others;
use crate::experiment::{Case, Experiment};
use crate::runner::Outcome;

pub fn warnings(experiment: &Experiment, outcomes: &[Outcome]) -> Vec<String> {
    let mut warnings = rising_radii(experiment, outcomes);
    warnings.extend(straying_paths(experiment, outcomes));
    warnings
}

/// A formula holds everywhere, even above the sea's surface, unless a `domain` keeps signals in.
fn straying_paths(experiment: &Experiment, outcomes: &[Outcome]) -> Option<String> {
    /// Far is beyond this many times the width of the box round the region and the centers, and
    /// also beyond this share of its length.
    const WIDTHS: f64 = 1.0;
    const SHARE: f64 = 0.02;
    let stray = |(index, (case, outcome)): (usize, (&Case, &Outcome))| {
        let covering = outcome.as_ref().ok().filter(|_| !case.names_domain)?;
        let near = around(&covering.centers).union(case.geography.bounds());
        let paths = Rect::from_ranges(covering.path_bounds?);
        let distance = (near.min - paths.min).max().max((paths.max - near.max).max());
        (distance > (WIDTHS * near.size().min()).max(SHARE * near.size().max()))
            .then_some((index, distance))
    };
    let mut strays = experiment.cases.iter().zip(outcomes).enumerate().filter_map(stray);
    let (case, distance) = strays.next()?;
    Some(format!(
        "in case {}{}, a path that decides the radius runs {} outside the region; give a `domain` to keep signals in, or `domain: plane` if that is meant",
        case + 1,
        and_others(strays.count()),
        short(rounded(distance, 2))
    ))
}

/// Another circle never worsens the best layout, so such a search has stopped short.
fn rising_radii(experiment: &Experiment, outcomes: &[Outcome]) -> Vec<String> {
    /// A search converges to about this fraction of the radius.
    const CONVERGED: f64 = 1e-7;
    let rise = |cases: &[usize]| {
        let solved = cases.iter().filter_map(|&case| Some((case, outcomes[case].as_ref().ok()?)));
        let solved = geodata::sorted_by(solved.collect(), |(_, own)| own.centers.len() as f64);
        solved.windows(2).find_map(|pair| {
            let [(_, fewer), (case, more)] = [pair[0], pair[1]];
            let objective = experiment.cases[case].problem.objective();
            let (before, now) = fewer.objective(objective).zip(more.objective(objective))?;
            let (sign, side) = if objective == Objective::Share { (-1.0, "below") } else { (1.0, "above") };
            let doubt = before.error + now.error + CONVERGED * before.value;
            // A mean rises as more is reached.
            let is_alike = objective != Objective::Mean || fewer.measures.as_ref().is_none_or(|own| own.unreached.value == 0.0);
            (more.centers.len() > fewer.centers.len() && is_alike && sign * (now.value - before.value) > doubt).then(|| format!(
                "case {} has the {} {} with {} circles, {side} the {} found with {}; the search missed the optimum, so raise `solver.effort`",
                case + 1,
                objective.in_words(),
                short(now.value),
                more.centers.len(),
                short(before.value),
                fewer.centers.len()
            ))
        })
    };
    experiment.series_over_circles().iter().filter_map(|series| rise(&series.cases)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use solve::{Covering, EngineKind};

    #[test]
    fn only_a_radius_that_rises_with_the_circles_is_warned_of() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("study.yaml");
        std::fs::write(&path, "region: {disk: {radius: 1}}\nspeed: 1\nsweep: {circles: [2, 1]}")
            .unwrap();
        let experiment = Experiment::load(&path).unwrap();
        let with = |two: f64| {
            let outcome = |circles, radius| {
                Ok(Covering::new(vec![[0.0; 2]; circles], radius, 1e-9, EngineKind::Straight))
            };
            warnings(&experiment, &[outcome(2, two), outcome(1, 1.0)])
        };
        assert!(with(1.0).is_empty());
        assert!(with(1.01)[0].starts_with("case 1 has the radius 1.01 with 2 circles"));
    }
}
