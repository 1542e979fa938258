//! What each kind of figure shows, in a sentence or two.

use geometry::numbers::{rounded, short};
use solve::Objective;
use study::experiment::{Figure, FigureKind, Panel};
use study::results::{Fit, Solved, bracketed};

pub(super) fn caption(solved: &Solved, figure: &Figure) -> String {
    let Solved { experiment, outcomes, fits, .. } = solved;
    let quantity = figure.quantity.in_words();
    let name = |variable: &_| experiment.name_of(*variable);
    let in_panels = |panels: &[Panel]| {
        if panels.len() > 1 { format!(", in {} panels", panels.len()) } else { String::new() }
    };
    let of_case = |&case: &usize| {
        let label = bracketed(&experiment.label(case));
        let value = outcomes[case].as_ref().ok().and_then(|own| own.objective(figure.quantity));
        let value = value
            .map(|own| format!(", whose {quantity} is about {}", short(rounded(own.value, 4))));
        format!("case {}{label}{}", case + 1, value.unwrap_or_default())
    };
    let shown = match &figure.kind {
        FigureKind::Centers { along, series } => {
            let is_shown = |fit: &&Fit| series.iter().any(|own| own.cases == fit.series.cases);
            let is_fitted = fits.iter().filter(is_shown).any(|fit| fit.line.is_ok());
            let line = if is_fitted { ", with the fitted line" } else { "" };
            format!("The centers as {} changes{line}.", name(along))
        }
        FigureKind::Radius { along, panels } => {
            format!("The {quantity} against {}{}.", name(along), in_panels(panels))
        }
        FigureKind::HeatMap { x, y, panels } => {
            format!("The {quantity} over {} and {}{}.", name(x), name(y), in_panels(panels))
        }
        FigureKind::Share { .. } => "The share of the demand that is reached by each time.".into(),
        FigureKind::Covering { case, .. } if figure.quantity != Objective::Radius => {
            format!("The zones and the demand of {}.", of_case(case))
        }
        FigureKind::Covering { case, .. } => format!(
            "The circles and zones of {}, with the fastest paths to the points covered last.",
            of_case(case)
        ),
        FigureKind::Arrival { case } => format!("The time of first arrival in {}.", of_case(case)),
        FigureKind::Tracks { case } => {
            format!("The tracks of the sensors in {}, marked by the start time.", of_case(case))
        }
        FigureKind::Scenarios { case } if experiment.cases[*case].problem.has_moves() => format!(
            "The radius of the moving sensors at each start in {}, between that of the best layout that stands still and the best for each start.",
            of_case(case)
        ),
        FigureKind::Scenarios { case } => format!(
            "The {quantity} of one layout as {} changes, in {}, beside the best if the centers could move.",
            name(&experiment.cases[*case].worst_case[0].0),
            of_case(case)
        ),
        FigureKind::Fronts { case } if experiment.cases[*case].problem.has_moves() => {
            format!(
                "The moving sensors with their circles, from start to start, in {}.",
                of_case(case)
            )
        }
        FigureKind::Fronts { case } => format!("The fronts as they spread in {}.", of_case(case)),
    };
    match figure.style.title.trim_end_matches('.') {
        title if title.is_empty() || title == experiment.title => shown,
        title => format!("{title}. {shown}"),
    }
}
