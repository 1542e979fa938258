//! Figures as SVG text.
//!
//! `centers`, `radius`, `heat_map`, `covering` and `arrival` each make one kind. They describe a
//! `chart`, which lays out the page and draws on a `canvas`.

mod arrival;
mod axis;
mod backdrop;
mod canvas;
mod centers;
mod chart;
mod circles;
mod covering;
mod curve;
mod field;
mod heat_map;
mod legend;
mod map;
mod overlay;
mod palette;
mod radius;
mod survey;
mod sweep;
mod text;

use super::fit::Fit;
use crate::experiment::{Experiment, Figure, FigureKind};
use crate::runner::Outcome;
use crate::scene::Scene;
use crate::solve::drawing_engine;
use survey::Survey;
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
        FigureKind::Covering { case, published } => with_survey(sweep, *case, |survey| {
            covering::draw(survey, experiment, *case, title, published)
        }),
        FigureKind::Arrival { case } => {
            with_survey(sweep, *case, |survey| arrival::draw(survey, experiment, *case, title))
        }
    }
}

fn with_survey(
    sweep: Sweep,
    case: usize,
    draw: impl FnOnce(&Survey) -> Result<String, String>,
) -> Result<String, String> {
    let covering = sweep.outcomes[case]
        .as_ref()
        .map_err(|reason| format!("case {} failed: {reason}", case + 1))?;
    let problem = &sweep.experiment.cases[case].problem;
    let scene = Scene::new(problem);
    let engine = drawing_engine(&scene, covering.engine)
        .map_err(|error| error.in_user_units(scene.frame).to_string())?;
    draw(&Survey { problem, covering, scene: &scene, engine: &*engine })
}
