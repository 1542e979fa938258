//! Where centers may stand, which sensors there are, and what a layout must withstand.

use geometry::region::Region;
use serde::{Deserialize, Serialize};

use crate::tracks::Moves;

/// Where the centers that are not fixed may stand. It limits no signal, and they stay in the domain.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub enum Sites {
    /// Anywhere in the domain.
    #[default]
    Domain,
    /// In the region to cover.
    Region,
    /// On the boundary of the domain, or of the region if the domain is the plane.
    Shore,
    /// In this area, or at the points of this finite set.
    Within(Region),
    /// On these lines, each given by its vertices.
    Along(Vec<Vec<[f64; 2]>>),
}

/// What is known of a circle beforehand.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Sensor {
    /// Where it stands, if it is fixed.
    pub at: Option<[f64; 2]>,
    /// Multiplies the speed of its own signal.
    pub factor: f64,
    /// Its signal leaves this long after the start. Inward, it is added on arrival.
    pub delay: f64,
    /// How it may move, if not as the problem says.
    pub moves: Option<Moves>,
}

impl Sensor {
    pub(crate) const FACTORS: std::ops::RangeInclusive<f64> = 1e-6..=1e6;

    /// One that the solver places, with the factor 1.
    pub const FREE: Self = Self { at: None, factor: 1.0, delay: 0.0, moves: None };

    /// One that stands at `place`, with the factor 1.
    pub fn fixed(place: [f64; 2]) -> Self {
        Self { at: Some(place), ..Self::FREE }
    }

    /// The same with a signal `factor` times as fast.
    #[must_use]
    pub fn with_factor(self, factor: f64) -> Self {
        Self { factor, ..self }
    }

    /// The same with a signal that leaves `delay` later.
    #[must_use]
    pub fn with_delay(self, delay: f64) -> Self {
        Self { delay, ..self }
    }

    /// The same with its own way of moving.
    #[must_use]
    pub fn with_moves(self, moves: Moves) -> Self {
        Self { moves: Some(moves), ..self }
    }

    /// Whether both have one factor and one delay.
    pub(crate) fn is_like(self, other: Self) -> bool {
        (self.factor, self.delay) == (other.factor, other.delay)
    }

    /// This one where it stands at `station`.
    #[doc(hidden)]
    #[must_use]
    pub fn at_station(self, station: Self) -> Self {
        Self { factor: self.factor * station.factor, delay: self.delay + station.delay, ..self }
    }
}

/// Which way signals travel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Direction {
    /// From the centers.
    #[default]
    Outward,
    /// One leaves every point at the start, for whichever center it reaches first.
    Inward,
}

/// The values of a start time or a parameter that one layout must serve.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Span {
    /// Just these.
    Values(Vec<f64>),
    /// All from the first to the second.
    Interval([f64; 2]),
}

impl Span {
    /// The least value and the greatest.
    pub fn range(&self) -> [f64; 2] {
        let values = match self {
            Self::Values(values) => &values[..],
            Self::Interval(ends) => ends,
        };
        values.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| {
            [low.min(value), high.max(value)]
        })
    }

    pub(crate) fn is_valid(&self) -> bool {
        let [low, high] = self.range();
        let has_gap = match self {
            Self::Values(values) => values.iter().any(|value| value.is_nan()),
            Self::Interval(ends) => ends.iter().any(|value| value.is_nan()),
        };
        (high - low).is_finite() && !has_gap
    }
}

/// A layout's radius at one choice of the values of a worst case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scenario {
    /// One for each [`Span`] of the problem, in the order in which they were added.
    pub values: Vec<f64>,
    /// The radius at those values.
    pub radius: f64,
    /// An estimate that the true radius there stays within.
    pub radius_error: f64,
}

impl Scenario {
    /// One that was stored earlier.
    pub fn new(values: Vec<f64>, radius: f64, radius_error: f64) -> Self {
        Self { values, radius, radius_error }
    }
}

/// One thing that varies in a worst case.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// `None` is the start time.
    pub parameter: Option<String>,
    pub span: Span,
}
