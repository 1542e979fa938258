//! Results for other programs: GIS, NumPy and LaTeX.

mod arrival;
mod geojson;
mod latex;
mod raster;

use study::experiment::{Export, ExportKind};
use study::results::Solved;

use crate::maps::CaseView;

/// The bytes of `export`, or why it cannot be made.
pub(super) fn make(solved: &Solved, export: &Export) -> Result<Vec<u8>, String> {
    match export.kind {
        ExportKind::Geojson => geojson::collection(solved, &export.cases),
        ExportKind::Arrival => arrival::archive(&CaseView::new(solved, export.cases[0])?),
        ExportKind::Raster => raster::geotiff(&CaseView::new(solved, export.cases[0])?),
        ExportKind::Latex => Ok(latex::table(solved, export).into()),
    }
}
