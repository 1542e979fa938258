//! The numbers that an experiment expects.

use schemars::JsonSchema;
use serde::Deserialize;
use solve::{Covering, Estimate, Objective, Problem};

use super::Experiment;

/// What a check looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Radius,
    Centers,
    Slope,
    LowerBound,
    Circles,
    MeanTime,
    Share,
    PercentileTime,
    Unreached,
    UpperBound,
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

impl Experiment {
    /// Fails unless all `cases` have `quantity`.
    pub(super) fn check_measured(&self, quantity: Quantity, cases: &[usize]) -> Result<(), String> {
        let all =
            |has: fn(&Problem) -> bool| cases.iter().all(|&case| has(&self.cases[case].problem));
        let needed = match quantity {
            Quantity::MeanTime | Quantity::Unreached if !self.has_measures => {
                "a `demand` or an `objective`"
            }
            Quantity::Share if !all(|own| own.within_time().is_some()) => "`within`",
            Quantity::PercentileTime if !all(|own| own.percentile().is_some()) => "a `percentile`",
            Quantity::UpperBound if !all(|own| own.objective() == Objective::Share) => {
                "`objective: share`"
            }
            Quantity::LowerBound if !all(|own| own.objective() != Objective::Share) => {
                "another objective; a share has an `upper_bound`"
            }
            _ => return Ok(()),
        };
        Err(format!("there is no `{}` without {needed}", quantity.name()))
    }
}

impl Quantity {
    /// Those that have columns where there is demand.
    pub const MEASURES: [Self; 4] =
        [Self::MeanTime, Self::Share, Self::PercentileTime, Self::Unreached];

    pub fn name(self) -> &'static str {
        match self {
            Self::Radius => "radius",
            Self::Centers => "centers",
            Self::Slope => "slope",
            Self::LowerBound => "lower_bound",
            Self::Circles => "circles",
            Self::MeanTime => "mean_time",
            Self::Share => "share",
            Self::PercentileTime => "percentile_time",
            Self::Unreached => "unreached",
            Self::UpperBound => "upper_bound",
        }
    }

    /// The one that it is the value of.
    pub fn objective(self) -> Option<Objective> {
        match self {
            Self::Radius => Some(Objective::Radius),
            Self::MeanTime => Some(Objective::Mean),
            Self::Share => Some(Objective::Share),
            Self::PercentileTime => Some(Objective::Percentile),
            _ => None,
        }
    }

    /// Its value in a covering, if it is one with an error.
    pub fn estimate(self, covering: &Covering) -> Option<Estimate> {
        match self {
            Self::Unreached => Some(covering.measures.as_ref()?.unreached),
            _ => covering.objective(self.objective()?),
        }
    }
}
