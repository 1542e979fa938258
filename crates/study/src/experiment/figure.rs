//! The figures that an experiment asks for, with their cases resolved.

use schemars::JsonSchema;
use serde::Deserialize;
use solve::Objective;

use super::case::{Series, Variable};

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Figure {
    /// A safe file stem: it goes to `figures/<name>.<format>`.
    pub name: String,
    pub style: Style,
    pub kind: FigureKind,
    /// What a figure over a sweep shows.
    pub quantity: Objective,
}

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Style {
    /// If it is empty, there is no subtitle either.
    pub title: String,
    /// Never empty.
    pub formats: Vec<Format>,
    /// The printed width in points, 72 to the inch.
    pub width: Option<f64>,
    /// The user's own, for the level and the upright axis.
    pub labels: [Option<String>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Svg,
    Pdf,
    Png,
}

/// Cases are indices into `Experiment::cases`. Any may have failed.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub enum FigureKind {
    /// The track of the centers as the numeric variable `along` changes.
    Centers {
        along: Variable,
        series: Vec<Series>,
    },
    /// The radius against the numeric variable `along`, a line per series.
    Radius {
        along: Variable,
        panels: Vec<Panel>,
    },
    /// The radius over two numeric variables. No two cases of a panel share both values.
    HeatMap {
        x: Variable,
        y: Variable,
        panels: Vec<Panel>,
    },
    /// `published` holds the centers that a check quotes for the case, in its coordinates.
    Covering {
        case: usize,
        published: Vec<[f64; 2]>,
    },
    Arrival {
        case: usize,
    },
    Fronts {
        case: usize,
    },
    /// The share that is reached against time, a line for each.
    Share {
        cases: Vec<usize>,
    },
    Tracks {
        case: usize,
    },
    /// The radius over the first span of a worst case.
    Scenarios {
        case: usize,
    },
}

/// One of the plots of a figure, which all share their axes.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Panel {
    /// What its cases have in common. Empty if it is the only one.
    pub label: String,
    pub series: Vec<Series>,
}

impl Format {
    pub const ALL: [Self; 3] = [Self::Svg, Self::Pdf, Self::Png];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }
}

impl Panel {
    pub fn cases(&self) -> impl Iterator<Item = usize> {
        self.series.iter().flat_map(|series| &series.cases).copied()
    }
}

impl FigureKind {
    /// All that it shows.
    pub fn cases(&self) -> Vec<usize> {
        match self {
            Self::Centers { series, .. } => {
                series.iter().flat_map(|series| &series.cases).copied().collect()
            }
            Self::Radius { panels, .. } | Self::HeatMap { panels, .. } => {
                panels.iter().flat_map(Panel::cases).collect()
            }
            Self::Share { cases } => cases.clone(),
            Self::Covering { case, .. }
            | Self::Arrival { case }
            | Self::Fronts { case }
            | Self::Tracks { case }
            | Self::Scenarios { case } => {
                vec![*case]
            }
        }
    }
}
