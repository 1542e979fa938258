//! The numbers that an experiment expects.

use schemars::JsonSchema;
use serde::Deserialize;

/// What a check looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Radius,
    Centers,
    Slope,
    LowerBound,
    Circles,
}

/// A value of a [`Quantity`]. Centers are as users write them: `[lon, lat]` for a geographic region.
#[derive(Clone, Debug, PartialEq)]
pub enum CheckValue {
    Number(f64),
    Centers(Vec<[f64; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tolerance {
    Absolute(f64),
    /// A fraction of the value compared with; for centers, of the region's longer side.
    Relative(f64),
}

#[derive(Clone, Debug)]
pub struct Check {
    pub quantity: Quantity,
    /// Indices into `Experiment::tracks` for a slope, and else into the cases. Never empty.
    pub subjects: Vec<usize>,
    /// The file's `expected`, or its `published` if nothing else is asked.
    pub expected: Option<(CheckValue, Tolerance)>,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub published: Option<(CheckValue, Tolerance)>,
    pub note: String,
    /// Whether `expected` and a note together account for a published value that differs.
    pub explained: bool,
}

impl Quantity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Radius => "radius",
            Self::Centers => "centers",
            Self::Slope => "slope",
            Self::LowerBound => "lower_bound",
            Self::Circles => "circles",
        }
    }
}
