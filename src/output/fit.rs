//! The line that a single center follows as t0 changes.

use crate::experiment::Series;

/// The fit of one series of one-circle cases over t0.
#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub series: Series,
    /// The line, or why there is none: a case failed, or the center does not move.
    pub line: Result<Line, String>,
    /// The slope that a check quotes as published for this series.
    pub published_slope: Option<f64>,
}

/// The line with the least sum of squared distances from some points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    /// The mean of the points.
    pub through: [f64; 2],
    /// A unit vector.
    pub direction: [f64; 2],
    /// Infinite for a vertical line.
    pub slope: f64,
    /// `None` for a vertical line.
    pub intercept: Option<f64>,
    /// From the x axis, above -90 and up to 90.
    pub angle_degrees: f64,
    pub rms_distance: f64,
}
