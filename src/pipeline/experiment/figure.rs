//! The figures that an experiment asks for, with their cases resolved.

use super::case::{Series, Variable};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    /// A safe file stem: it goes to `figures/<name>.svg`.
    pub name: String,
    /// The figure's own `title`, or else the experiment's.
    pub title: String,
    pub kind: FigureKind,
}

/// Cases are indices into `Experiment::cases`. Any may have failed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FigureKind {
    /// The track of the centers as the numeric variable `along` changes.
    Centers {
        along: Variable,
        series: Vec<Series>,
    },
    /// The radius against the numeric variable `along`, a line per series.
    Radius {
        along: Variable,
        series: Vec<Series>,
    },
    /// The radius over two numeric variables. No two cases share both values.
    HeatMap {
        x: Variable,
        y: Variable,
        cases: Vec<usize>,
    },
    /// `published` holds the centers that a check quotes for the case, in its coordinates.
    Covering {
        case: usize,
        published: Vec<[f64; 2]>,
    },
    Arrival {
        case: usize,
    },
}
