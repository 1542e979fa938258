//! Figures as SVG text.
//!
//! `centers`, `radius`, `heat_map`, `covering` and `arrival` each make one kind. They describe a
//! `chart`, which lays out the page and draws on a `canvas`.

mod arrival;
mod axis;
mod backdrop;
mod canvas;
mod case_view;
mod centers;
mod chart;
mod circles;
mod covering;
mod curve;
mod degrees;
mod field;
mod heat_map;
mod legend;
mod map;
mod overlay;
mod palette;
mod radius;
mod sweep;
mod text;

use super::fit::Fit;
use crate::pipeline::experiment::{Case, Experiment, Figure, FigureKind};
use crate::pipeline::runner::Outcome;
use case_view::CaseView;
use sweep::Sweep;

/// The SVG text of `figure`, or why there is nothing to draw. The same input gives the same bytes.
pub(crate) fn draw(
    experiment: &Experiment,
    outcomes: &[Outcome],
    fits: &[Fit],
    figure: &Figure,
) -> Result<String, String> {
    let (sweep, title) = (Sweep { experiment, outcomes }, figure.title.as_str());
    match &figure.kind {
        FigureKind::Centers { along, series } => centers::draw(sweep, title, *along, series, fits),
        FigureKind::Radius { along, series } => radius::draw(sweep, title, *along, series),
        FigureKind::HeatMap { x, y, cases } => heat_map::draw(sweep, title, [*x, *y], cases),
        FigureKind::Covering { case, published } => with_view(sweep, *case, |view| {
            covering::draw(view, experiment, *case, title, published)
        }),
        FigureKind::Arrival { case } => {
            with_view(sweep, *case, |view| arrival::draw(view, experiment, *case, title))
        }
    }
}

fn with_view(
    sweep: Sweep,
    case: usize,
    draw: impl FnOnce(&CaseView) -> Result<String, String>,
) -> Result<String, String> {
    let covering = sweep.outcomes[case]
        .as_ref()
        .map_err(|reason| format!("case {} failed: {reason}", case + 1))?;
    let Case { problem, geography, .. } = &sweep.experiment.cases[case];
    let signals = problem.signals(covering).map_err(|error| error.to_string())?;
    draw(&CaseView { problem, geography, covering, signals })
}
