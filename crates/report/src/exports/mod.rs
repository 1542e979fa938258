//! Results for other programs: GIS, NumPy and LaTeX.

mod arrival;
pub(crate) mod geojson;
mod latex;
pub(crate) mod raster;

use study::experiment::{Export, ExportKind};
use study::results::{Solved, tables};

use crate::maps::CaseView;

/// The bytes of `export`, or why it cannot be made.
pub(super) fn make(solved: &Solved, export: &Export) -> Result<Vec<u8>, String> {
    match export.kind {
        ExportKind::Geojson => geojson::collection(solved, &export.cases),
        ExportKind::Arrival => arrival::archive(&CaseView::new(solved, export.cases[0])?),
        ExportKind::Raster => raster::geotiff(&CaseView::new(solved, export.cases[0])?),
        ExportKind::Times => times(&CaseView::new(solved, export.cases[0])?),
        ExportKind::Latex => Ok(latex::table(solved, export).into()),
    }
}

fn times(view: &CaseView) -> Result<Vec<u8>, String> {
    let case = &view.experiment.cases[view.case];
    let points = case.demand_points();
    let places: Vec<[f64; 2]> = points.iter().map(|own| own.place()).collect();
    // Points that weigh nothing may be later than all the demand.
    let horizon = view.end * if points.iter().all(|own| own.weight > 0.0) { 1.2 } else { 8.0 };
    let arrivals = view.signals.arrivals(&places, horizon).map_err(|error| error.to_string())?;
    tables::times(case, view.covering, &points, &arrivals)
        .and_then(|table| table.csv())
        .map_err(|error| error.to_string())
}
