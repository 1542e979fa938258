//! Experiment files, read into validated cases, checks and figure requests.

mod case;
mod check;
mod data;
mod expand;
mod fault;
mod figure;
mod geography;
mod labels;
mod limits;
mod load;
mod parameters;
mod projection;
mod resolve;
mod series;
mod solver;
mod spec;
mod sweep;
mod yaml;

pub(crate) use case::{Case, Series, Value, Variable, points_text};
pub(crate) use check::{Check, CheckValue, Quantity, Tolerance};
pub(crate) use data::{Input, decode, sha256};
pub(crate) use figure::{Figure, FigureKind};
pub(crate) use geography::Geography;
pub(crate) use projection::Projection;

use crate::{FormulaError, Speed};

/// One experiment file, validated.
#[derive(Debug)]
pub(crate) struct Experiment {
    /// The file's stem, which names its folder of results.
    pub name: String,
    /// The file's `title`, or else its name.
    pub title: String,
    /// The region in words, such as "rectangle, x from -1 to 1, y from -1 to 1".
    pub region: String,
    /// The domain in words.
    pub domain: String,
    /// Each grid in words.
    pub grids: Vec<String>,
    /// Present for a region in longitude and latitude. Problems and centers are then in kilometres.
    pub projection: Option<Projection>,
    pub geography: Geography,
    /// The experiment file, then the data files that it names.
    pub inputs: Vec<Input>,
    /// The names of [`Case::parameters`].
    pub parameters: Vec<String>,
    /// The variables that differ between cases, the slowest first.
    pub varied: Vec<Variable>,
    /// The speed and the method, if cases of one name always share them.
    implied_by_name: Vec<Variable>,
    /// Never empty. Users count them from 1; every index in the code is from 0.
    pub cases: Vec<Case>,
    /// The one-circle series over t0, whose centers get a fitted line.
    pub tracks: Vec<Series>,
    pub checks: Vec<Check>,
    pub figures: Vec<Figure>,
    /// What in the input is probably not meant.
    pub warnings: Vec<String>,
}

impl Experiment {
    /// A speed from its text, given a case's [`Case::parameters`].
    pub fn compile(&self, text: &str, values: &[Option<f64>]) -> Result<Speed, FormulaError> {
        let named = self.parameters.iter().zip(values);
        let parameters: Vec<(&str, f64)> =
            named.filter_map(|(name, value)| Some((name.as_str(), (*value)?))).collect();
        Speed::with_fields(text, &parameters, &self.geography.grids)
    }

    /// Centers as users write them, in the problem's coordinates.
    pub fn to_plane(&self, centers: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, String> {
        let Some(projection) = self.projection else { return Ok(centers.to_vec()) };
        let project = |&center| {
            projection.try_to_plane(center).map_err(|cause| {
                format!("{cause}; for a geographic region, centers are [lon, lat] in degrees")
            })
        };
        centers.iter().map(project).collect()
    }
}
