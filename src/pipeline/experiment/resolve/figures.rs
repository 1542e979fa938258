//! Figures as written, or by default, to figures of known cases.

use rustc_hash::FxHashSet;

use crate::pipeline::experiment::fault::Fault;
use crate::pipeline::experiment::yaml::At;
use crate::pipeline::experiment::{
    CheckValue, Experiment, Figure, FigureKind, Quantity, Variable, limits, spec,
};

/// More lines than this cannot be told apart in one figure.
const MOST_LINES: usize = 6;
/// By default, up to this many cases that form no curve each get a covering.
const MOST_COVERINGS: usize = 6;

pub(in crate::pipeline::experiment) fn figures(
    experiment: &Experiment,
    written: Option<&[At<spec::Figure>]>,
) -> Result<Vec<Figure>, Fault> {
    let Some(written) = written else { return defaults(experiment) };
    if let Some(extra) = written.get(limits::FIGURES) {
        return Err(extra.fault(format!("the limit is {} figures", limits::FIGURES)));
    }
    let mut names = FxHashSet::default();
    let one = |written: &At<spec::Figure>| {
        let mut figure = Figure::new(experiment, requested(experiment, written)?);
        if let Some(name) = &written.name {
            let name = name.0.trim();
            figure.name = name.strip_suffix(".svg").unwrap_or(name).into();
            limits::check_file_name(&figure.name).map_err(|message| written.fault(message))?;
        }
        if let Some(title) = &written.title {
            figure.title = title.0.trim().into();
        }
        if !names.insert(figure.name.to_lowercase()) {
            return Err(written.fault(format!("two figures have the `name` {}", figure.name)));
        }
        Ok(figure)
    };
    written.iter().map(one).collect()
}

impl Figure {
    fn new(experiment: &Experiment, kind: FigureKind) -> Self {
        let suffix = match kind {
            FigureKind::Centers { .. } => "centers",
            FigureKind::Radius { .. } | FigureKind::HeatMap { .. } => "radius",
            FigureKind::Covering { .. } => "covering",
            FigureKind::Arrival { .. } => "arrival",
        };
        Self {
            name: format!("{}-{suffix}", experiment.name),
            title: experiment.title.clone(),
            kind,
        }
    }
}

fn requested(experiment: &Experiment, written: &At<spec::Figure>) -> Result<FigureKind, Fault> {
    use spec::FigureKind::{Arrival, Centers, Covering, Radius};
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
            Ok(FigureKind::Centers { along, series: experiment.series(along, &cases)? })
        }
        (Radius, _, None) if let Some(map) = heat_map(experiment, &cases) => Ok(map),
        (Radius, ..) => {
            let along = along()?;
            Ok(FigureKind::Radius { along, series: experiment.series(along, &cases)? })
        }
        (Covering | Arrival, _, Some(key)) => {
            Err(key.fault("`along` is for `centers` and `radius` figures"))
        }
        (Covering, &[case], _) => Ok(covering(experiment, case)),
        (Arrival, &[case], _) => Ok(FigureKind::Arrival { case }),
        (Covering | Arrival, ..) => Err(written.fault(format!(
            "this figure shows one case, but {} match; pick one with `where`",
            cases.len()
        ))),
    }
}

/// The numeric variables that differ in `cases` and how many values each takes, the richest last.
fn swept_numbers(experiment: &Experiment, cases: &[usize]) -> Vec<(Variable, usize)> {
    let counted =
        |&variable: &Variable| Some((variable, experiment.count_numbers(variable, cases)?));
    let mut swept: Vec<_> = experiment.varied.iter().filter_map(counted).collect();
    swept.retain(|&(_, count)| count > 1);
    swept.sort_by_key(|&(variable, count)| (count, variable == Variable::T0));
    swept
}

/// A heat map suits a full grid of two parameters, or of any two numbers that make too many lines.
fn heat_map(experiment: &Experiment, cases: &[usize]) -> Option<FigureKind> {
    let [(one, fewer), (other, more)] = swept_numbers(experiment, cases)[..] else { return None };
    let mut varied = experiment.varied.iter().filter(|&&each| experiment.varies(each, cases));
    let (Some(&x), Some(&y), None) = (varied.next(), varied.next(), varied.next()) else {
        return None;
    };
    let parameters = matches!((one, other), (Variable::Parameter(_), Variable::Parameter(_)));
    let cell = |&case: &usize| [x, y].map(|axis| experiment.cases[case].value(axis).to_string());
    let is_grid = || {
        cases.len() == fewer * more
            && cases.iter().map(cell).collect::<FxHashSet<_>>().len() == cases.len()
    };
    ((fewer > MOST_LINES || (parameters && fewer > 2)) && is_grid()).then(|| FigureKind::HeatMap {
        x,
        y,
        cases: cases.to_vec(),
    })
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
fn defaults(experiment: &Experiment) -> Result<Vec<Figure>, Fault> {
    let all: Vec<usize> = (0..experiment.cases.len()).collect();
    let mut figures = Vec::new();
    let series = experiment.tracks.clone();
    if (1..=MOST_LINES).contains(&series.len()) {
        figures.push(Figure::new(experiment, FigureKind::Centers { along: Variable::T0, series }));
    }
    figures.extend(default_radius(experiment, &all)?);
    if figures.is_empty() && (2..=MOST_COVERINGS).contains(&all.len()) {
        for case in all {
            let figure = Figure::new(experiment, covering(experiment, case));
            figures.push(Figure { name: format!("{}-{}", figure.name, case + 1), ..figure });
        }
    } else {
        figures.push(Figure::new(experiment, covering(experiment, all.len() - 1)));
    }
    Ok(figures)
}

/// Where a sweep has too many series to draw, its poorest variables are held at their first value.
fn default_radius(experiment: &Experiment, all: &[usize]) -> Result<Option<Figure>, Fault> {
    let swept = swept_numbers(experiment, all);
    let Some(&(along, _)) = swept.last() else { return Ok(None) };
    let mut holdable = experiment.varied.clone();
    holdable.retain(|&variable| variable != along);
    holdable.sort_by_key(|&variable| experiment.count_numbers(variable, all));
    let mut cases = all.to_vec();
    for held in 0..=holdable.len() {
        let kind = match heat_map(experiment, &cases) {
            Some(map) => map,
            None => {
                let series = experiment.series(along, &cases)?;
                if series.iter().all(|series| series.cases.len() == 1) {
                    break;
                }
                if let Some(&variable) = holdable.get(held).filter(|_| series.len() > MOST_LINES) {
                    let first = experiment.cases[0].value(variable);
                    cases.retain(|&case| experiment.cases[case].value(variable) == first);
                    continue;
                }
                FigureKind::Radius { along, series }
            }
        };
        let mut figure = Figure::new(experiment, kind);
        if held > 0 {
            figure.title =
                format!("{} ({})", figure.title, experiment.label_by(0, &holdable[..held]));
        }
        return Ok(Some(figure));
    }
    Ok(None)
}
