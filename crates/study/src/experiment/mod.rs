//! Experiment files, read into validated cases, checks and figure requests.

mod case;
mod check;
mod clock;
mod draft;
mod earth;
mod expand;
mod export;
mod fault;
mod figure;
mod geography;
mod goal;
mod labels;
mod limits;
mod load;
mod moves;
mod parameters;
mod records;
mod resolve;
mod schema;
mod series;
mod slopes;
mod solver;
mod spec;
mod sweep;
mod worst_case;
mod yaml;

pub use case::{Case, Series, Value, Variable, points_text};
pub use check::{Check, CheckValue, Quantity, Tolerance};
pub use earth::Projection;
pub use export::{Export, ExportKind};
pub use figure::{Figure, FigureKind, Format, Panel, Style};
pub use geodata::{Input, decode, digest, sha256, sort, sorted_by};
pub use geography::{Geography, Grid};
pub use records::{Records, Station};
pub use schema::schema;
pub use yaml::{Kind, Node};

use clock::Clock;
use fault::{Fault, clipped, unknown};
use yaml::{At, Count, Entries, ListOr, Number, Pair, Place, Scalar, TextOr};

/// One experiment file, validated.
#[derive(Debug, Default)]
pub struct Experiment {
    /// The file's stem, which names its folder of results.
    pub name: String,
    /// The file's `title`, or else its name.
    pub title: String,
    /// The unit of length and that of time, where they are known.
    pub units: [Option<String>; 2],
    clock: Clock,
    /// Whether its cases say what their layouts do for the demand.
    pub has_measures: bool,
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
    pub exports: Vec<Export>,
    /// What in the input is probably not meant.
    pub warnings: Vec<String>,
}

impl Experiment {
    /// The longest side of any case's region.
    pub fn size(&self) -> f64 {
        self.cases.iter().map(|case| case.geography.bounds().size().max()).fold(0.0, f64::max)
    }

    /// Whether some case is on the Earth.
    pub fn is_geographic(&self) -> bool {
        self.cases.iter().any(|case| case.geography.map.projection.is_some())
    }

    /// The unit of length on a map, if it is known.
    pub fn length_unit(&self, geography: &Geography) -> Option<&str> {
        geography.map.projection.as_ref().map(|_| "km").or(self.units[0].as_deref())
    }

    pub fn time_unit(&self) -> Option<&str> {
        self.units[1].as_deref()
    }

    /// A case's parameters with their names.
    pub fn named(&self, values: &[Option<f64>]) -> Vec<(&str, f64)> {
        let pairs = self.parameters.iter().zip(values);
        pairs.filter_map(|(name, value)| Some((name.as_str(), (*value)?))).collect()
    }
}
