//! An experiment with its results.

use super::checks::{self, CheckRow};
use super::fit::{self, Fit};
use super::warnings::warnings;
use crate::pipeline::experiment::{Experiment, Figure};
use crate::pipeline::runner::Outcome;

/// An experiment with everything that follows from solving it.
pub(crate) struct Solved<'a> {
    pub experiment: &'a Experiment,
    /// One for each case.
    pub outcomes: Vec<Outcome>,
    pub fits: Vec<Fit>,
    pub checks: Vec<CheckRow>,
    pub warnings: Vec<String>,
    /// Empty under `--no-figures`.
    pub figures: Vec<Drawn<'a>>,
}

/// A figure's SVG text, or why it could not be drawn.
pub(crate) struct Drawn<'a> {
    pub figure: &'a Figure,
    pub svg: Result<String, String>,
}

impl<'a> Solved<'a> {
    /// Takes one of `outcomes` for each of the experiment's cases.
    pub fn new(experiment: &'a Experiment, outcomes: impl Iterator<Item = Outcome>) -> Self {
        let outcomes: Vec<Outcome> = outcomes.take(experiment.cases.len()).collect();
        let fits = fit::fits(experiment, &outcomes);
        let checks = checks::judge(experiment, &outcomes, &fits);
        let warnings = warnings(experiment, &outcomes);
        Self { experiment, outcomes, fits, checks, warnings, figures: Vec::new() }
    }

    /// Whether no case, check or figure failed.
    pub fn is_well(&self) -> bool {
        self.outcomes.iter().all(Result::is_ok)
            && self.checks.iter().all(|row| row.passed)
            && self.figures.iter().all(|drawn| drawn.svg.is_ok())
    }
}

/// Where an experiment's tables go, relative to the output folder.
pub(crate) fn folder(experiment: &Experiment) -> String {
    format!("results/{}", experiment.name)
}
