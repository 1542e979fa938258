//! Experiment files, read into validated cases, checks and figure requests.

mod case;
mod check;
mod figure;
mod projection;

pub(crate) use case::{Case, Series, Value, Variable};
pub(crate) use check::{Check, Quantity, Target, Tolerance};
pub(crate) use figure::{Figure, FigureKind};
pub(crate) use projection::Projection;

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
    /// The names of [`Case::parameters`].
    pub parameters: Vec<String>,
    /// The variables that differ between cases, the slowest first.
    pub varied: Vec<Variable>,
    /// Never empty. Users count them from 1; every index in the code is from 0.
    pub cases: Vec<Case>,
    pub checks: Vec<Check>,
    pub figures: Vec<Figure>,
}
