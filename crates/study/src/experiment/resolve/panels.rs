//! How a figure of radii shows all its cases: as lines or a heat map, in one panel or several.

use rustc_hash::FxHashSet;

use crate::experiment::{Experiment, FigureKind, Panel, Variable};

/// More lines than this cannot be told apart in one plot.
pub(super) const MOST_LINES: usize = 6;
/// More would not fit a page. The panels then hold more lines.
const MOST_PANELS: usize = 24;

/// The numeric variables that differ in `cases` and how many values each takes, the richest last.
pub(super) fn swept_numbers(experiment: &Experiment, cases: &[usize]) -> Vec<(Variable, usize)> {
    let counted =
        |&variable: &Variable| Some((variable, experiment.count_numbers(variable, cases)?));
    let mut swept: Vec<_> = experiment.varied.iter().filter_map(counted).collect();
    swept.retain(|&(_, count)| count > 1);
    swept.sort_by_key(|&(variable, count)| (count, variable == Variable::T0));
    swept
}

/// The radii of `cases` along a variable, or over two if that suits them and `may_map`.
pub(super) fn radii(
    experiment: &Experiment,
    cases: &[usize],
    along: Variable,
    may_map: bool,
) -> FigureKind {
    let panels = panels(experiment, cases, along);
    let mut axes = panels.iter().map(|panel| map_axes(experiment, &Vec::from_iter(panel.cases())));
    match axes.next().flatten() {
        Some([x, y]) if may_map && axes.all(|other| other == Some([x, y])) => {
            FigureKind::HeatMap { x, y, panels }
        }
        _ => FigureKind::Radius { along, panels },
    }
}

/// The variables with the fewest values set the panels apart, as long as each keeps several lines.
fn panels(experiment: &Experiment, cases: &[usize], along: Variable) -> Vec<Panel> {
    let divided_by = |held: &[Variable]| {
        let groups = experiment.groups(held, cases);
        let panel = |cases: &Vec<usize>| Panel {
            label: experiment.label_by(cases[0], held),
            series: experiment.series(along, cases),
        };
        (groups.len() <= MOST_PANELS).then(|| groups.iter().map(panel).collect::<Vec<_>>())
    };
    let mut others = experiment.varied.clone();
    others.retain(|&variable| variable != along && experiment.varies(variable, cases));
    others.sort_by_key(|&variable| experiment.count_numbers(variable, cases));
    let (mut held, mut panels) = (Vec::new(), divided_by(&[]).unwrap_or_default());
    for variable in others {
        held.push(variable);
        match divided_by(&held) {
            Some(finer) if finer.iter().all(|panel| panel.series.len() > 1) => panels = finer,
            _ => drop(held.pop()),
        }
    }
    panels
}

/// A heat map suits a full grid of two parameters, or of any two numbers that make too many lines.
fn map_axes(experiment: &Experiment, cases: &[usize]) -> Option<[Variable; 2]> {
    let [(one, fewer), (other, more)] = swept_numbers(experiment, cases)[..] else { return None };
    let mut varied = experiment.varied.iter().filter(|&&each| experiment.varies(each, cases));
    let (Some(&x), Some(&y), None) = (varied.next(), varied.next(), varied.next()) else {
        return None;
    };
    let parameters = matches!((one, other), (Variable::Parameter(_), Variable::Parameter(_)));
    let cell = |&case: &usize| [x, y].map(|axis| experiment.cases[case].value(axis).to_string());
    let cells = || cases.iter().map(cell).collect::<FxHashSet<_>>().len();
    let is_grid = || cases.len() == fewer * more && cells() == cases.len();
    ((fewer > MOST_LINES || (parameters && fewer > 2)) && is_grid()).then_some([x, y])
}
