//! Results for other programs: GIS, NumPy and LaTeX.

mod arrival;
mod geojson;
mod latex;

use super::maps::case_view::CaseView;
use study::experiment::{Experiment, Export, ExportKind};
use study::runner::Outcome;

/// The bytes of `export`, or why it cannot be made.
pub(super) fn make(
    experiment: &Experiment,
    outcomes: &[Outcome],
    export: &Export,
) -> Result<Vec<u8>, String> {
    match export.kind {
        ExportKind::Geojson => geojson::collection(experiment, outcomes, &export.cases),
        ExportKind::Arrival => {
            arrival::archive(&CaseView::new(experiment, outcomes, export.cases[0])?)
        }
        ExportKind::Latex => Ok(latex::table(experiment, outcomes, export).into()),
    }
}
