//! Figures as written, or by default, to figures of known cases.

use rustc_hash::FxHashSet;

use solve::Objective;

use super::panels::{MOST_LINES, radii, swept_numbers};
use crate::experiment::{
    At, CheckValue, Experiment, Fault, Figure, FigureKind, Format, Quantity, Style, Variable,
    limits, spec,
};

/// By default, up to this many cases that form no curve each get a covering.
const MOST_COVERINGS: usize = 6;

pub(in crate::experiment) fn figures(
    experiment: &Experiment,
    file: &spec::File,
) -> Result<Vec<Figure>, Fault> {
    let style = Style::titled(&experiment.title).with(&file.figure_style)?;
    let Some(written) = &file.figures else { return Ok(defaults(experiment, &style)) };
    limits::check_count(written, limits::FIGURES, "figures")?;
    let mut names = FxHashSet::default();
    let one = |written: &At<spec::Figure>| {
        let mut figure =
            Figure::new(experiment, style.with(&written.style())?, requested(experiment, written)?);
        if written.kind == spec::FigureKind::Radius {
            figure.name = format!("{}-radius", experiment.name);
        }
        if let Some(quantity) = &written.quantity {
            let is_swept =
                matches!(figure.kind, FigureKind::Radius { .. } | FigureKind::HeatMap { .. });
            figure.quantity = quantity.objective().filter(|_| is_swept).ok_or_else(|| {
                quantity.fault("a `radius` figure over a sweep may show the radius, mean_time, share or percentile_time")
            })?;
            quantity.blame(experiment.check_measured(quantity.value, &figure.kind.cases()))?;
        }
        if let Some(name) = &written.name {
            let name = name.0.trim();
            let stem = |format: &Format| name.strip_suffix(format.extension())?.strip_suffix('.');
            figure.name = figure.style.formats.iter().find_map(stem).unwrap_or(name).into();
            limits::check_file_name(&figure.name).map_err(|message| written.fault(message))?;
        }
        if !names.insert(figure.name.to_lowercase()) {
            return Err(written.fault(format!("two figures have the `name` {}", figure.name)));
        }
        Ok(figure)
    };
    written.iter().map(one).collect()
}

impl Figure {
    /// The covering of `case` that the experiment asks for, or else a plain one.
    pub fn covering(experiment: &Experiment, case: usize) -> Self {
        let kind = covering(experiment, case);
        let own = experiment.figures.iter().find(|figure| figure.kind == kind).cloned();
        own.unwrap_or_else(|| Self::new(experiment, Style::titled(&experiment.title), kind))
    }

    fn new(experiment: &Experiment, style: Style, kind: FigureKind) -> Self {
        let suffix = match kind {
            FigureKind::Centers { .. } => "centers",
            FigureKind::Radius { .. } | FigureKind::HeatMap { .. } => "radius",
            FigureKind::Covering { .. } => "covering",
            FigureKind::Arrival { .. } => "arrival",
            FigureKind::Share { .. } => "share",
            FigureKind::Fronts { .. } => "fronts",
            FigureKind::Tracks { .. } => "tracks",
            FigureKind::Scenarios { .. } => "scenarios",
        };
        let objectives: Vec<Objective> = kind
            .cases()
            .into_iter()
            .map(|case| experiment.cases[case].problem.objective())
            .collect();
        let quantity = objectives
            .first()
            .copied()
            .filter(|first| objectives.iter().all(|own| own == first))
            .unwrap_or_default();
        Self { name: format!("{}-{suffix}", experiment.name), style, kind, quantity }
    }
}

fn requested(experiment: &Experiment, written: &At<spec::Figure>) -> Result<FigureKind, Fault> {
    use spec::FigureKind::{Arrival, Centers, Covering, Fronts, Radius, Scenarios, Share, Tracks};
    let cases = experiment.pick(written.r#where.as_ref())?;
    let swept = swept_numbers(experiment, &cases);
    let along = || match &written.along {
        Some(key) => {
            let along = experiment.variable(key)?;
            let found = swept.iter().any(|&(variable, _)| variable == along);
            found.then_some(along).ok_or_else(|| key.fault("`along` must name a swept number"))
        }
        None if written.kind == Centers && experiment.varies(Variable::T0, &cases) => {
            Ok(Variable::T0)
        }
        None => swept.last().map(|&(variable, _)| variable).ok_or_else(|| {
            written.fault("this figure needs cases that differ in t0, circles or a parameter")
        }),
    };
    match (written.kind, &cases[..], &written.along) {
        (Centers, ..) => {
            let along = along()?;
            Ok(FigureKind::Centers { along, series: experiment.series(along, &cases) })
        }
        (Radius | Scenarios, &[case], None) if !experiment.cases[case].worst_case.is_empty() => {
            Ok(FigureKind::Scenarios { case })
        }
        (Scenarios, &[_], None) => Err(written.fault("this figure needs a `worst_case`")),
        (Tracks, &[case], None) if experiment.cases[case].problem.has_moves() => {
            Ok(FigureKind::Tracks { case })
        }
        (Tracks, &[_], None) => Err(written.fault("this figure needs `moves`")),
        (Radius, _, key) => Ok(radii(experiment, &cases, along()?, key.is_none())),
        (Share, _, None) if !experiment.has_measures => Err(written
            .fault("this figure needs a `demand`, an `objective`, `within` or a `percentile`")),
        (Share, _, None) if cases.len() > 2 * MOST_LINES => Err(written.fault(format!(
            "this figure shows up to {} cases, but {} match; pick with `where`",
            2 * MOST_LINES,
            cases.len()
        ))),
        (Share, _, None) => Ok(FigureKind::Share { cases }),
        (Covering | Arrival | Fronts | Scenarios | Share | Tracks, _, Some(key)) => {
            Err(key.fault("`along` is for `centers` and `radius` figures"))
        }
        (Covering, &[case], _) => Ok(covering(experiment, case)),
        (Arrival, &[case], _) => Ok(FigureKind::Arrival { case }),
        (Fronts, &[case], _) => Ok(FigureKind::Fronts { case }),
        (Covering | Arrival | Fronts | Scenarios | Tracks, ..) => Err(written.fault(format!(
            "this figure shows one case, but {} match; pick one with `where`",
            cases.len()
        ))),
    }
}

fn covering(experiment: &Experiment, case: usize) -> FigureKind {
    let checks = experiment.checks.iter().filter(|check| check.quantity == Quantity::Centers);
    let published = checks.filter(|check| check.subjects.contains(&case)).find_map(|check| {
        let Some((CheckValue::Centers(centers), _)) = &check.published else { return None };
        experiment.cases[case].geography.map.to_plane(centers).ok()
    });
    FigureKind::Covering { case, published: published.unwrap_or_default() }
}

/// The figures of a file that asks for none: its curves, and a covering or a few.
fn defaults(experiment: &Experiment, style: &Style) -> Vec<Figure> {
    let all: Vec<usize> = (0..experiment.cases.len()).collect();
    let figure = |kind| Figure::new(experiment, style.clone(), kind);
    let mut figures = Vec::new();
    let series = experiment.tracks.clone();
    if (1..=MOST_LINES).contains(&series.len()) {
        figures.push(figure(FigureKind::Centers { along: Variable::T0, series }));
    }
    if let Some(&(along, _)) = swept_numbers(experiment, &all).last()
        && experiment.series(along, &all).len() < all.len()
    {
        figures.push(figure(radii(experiment, &all, along, true)));
    }
    if figures.is_empty() && (2..=MOST_COVERINGS).contains(&all.len()) {
        for case in all {
            let figure = figure(covering(experiment, case));
            figures.push(Figure { name: format!("{}-{}", figure.name, case + 1), ..figure });
        }
    } else {
        figures.push(figure(covering(experiment, all.len() - 1)));
    }
    if experiment.has_measures {
        figures.push(figure(FigureKind::Share { cases: (0..experiment.cases.len()).collect() }));
        figures.pop_if(|_| experiment.cases.len() > MOST_LINES);
    }
    let worst_case = experiment.cases.iter().rposition(|case| !case.worst_case.is_empty());
    figures.extend(worst_case.map(|case| figure(FigureKind::Scenarios { case })));
    let moving = experiment.cases.iter().rposition(|case| case.problem.has_moves());
    figures.extend(moving.map(|case| figure(FigureKind::Tracks { case })));
    figures
}
