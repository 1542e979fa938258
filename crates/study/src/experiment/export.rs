//! The exports that an experiment asks for, with their cases resolved.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Series, Variable};

#[derive(Clone, Debug)]
pub struct Export {
    /// A safe file name, with its extension.
    pub file: String,
    pub title: String,
    pub kind: ExportKind,
    /// Indices into `Experiment::cases`: at least one, and just one for arrival times.
    pub cases: Vec<usize>,
    /// Whether a LaTeX table lists the centers.
    pub centers: bool,
    /// The value that runs across a LaTeX table, and the cases of each row.
    pub across: Option<(Variable, Vec<Series>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ExportKind {
    /// Centers, circles, zones, last points and paths, for GIS.
    Geojson,
    /// The arrival times of one case, as .npz.
    Arrival,
    /// The arrival times and the zones of one case, as a GeoTIFF.
    Raster,
    /// A table of each demand point of one case, with its center and its time.
    Times,
    /// The cases as a booktabs table.
    Latex,
}
