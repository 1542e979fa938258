//! Tables, fits, verdicts, figures and the report.

mod figures;
mod fit;
mod report;
mod verdict;

use crate::experiment::{Experiment, Figure};
use crate::runner::Outcome;
use fit::Fit;
use verdict::CheckRow;

/// An experiment with everything that follows from solving it.
pub(crate) struct Solved<'a> {
    pub experiment: &'a Experiment,
    /// One for each case.
    pub outcomes: Vec<Outcome>,
    pub fits: Vec<Fit>,
    pub checks: Vec<CheckRow>,
    /// Empty under `--no-figures`.
    pub figures: Vec<Drawn<'a>>,
}

/// A figure's SVG text, or why it could not be drawn.
pub(crate) struct Drawn<'a> {
    pub figure: &'a Figure,
    pub svg: Result<String, String>,
}
