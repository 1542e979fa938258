//! An experiment with its results.

use std::collections::BTreeMap;

use solve::Covering;

use super::checks::{self, CheckRow};
use super::fit::{self, Fit};
use super::warnings::warnings;
use crate::experiment::{Experiment, Figure, Value, Variable};
use crate::runner::Outcome;

/// An experiment with everything that follows from solving it.
pub struct Solved<'a> {
    pub experiment: &'a Experiment,
    /// One for each case.
    pub outcomes: Vec<Outcome>,
    pub fits: Vec<Fit>,
    pub checks: Vec<CheckRow>,
    pub warnings: Vec<String>,
    /// For a worst case with a figure: the best radius at some of its values, if the centers could move.
    pub released: BTreeMap<usize, Vec<[f64; 2]>>,
    /// One for each figure, and then one for each export, once they are made.
    pub figures: Vec<Product>,
    pub exports: Vec<Product>,
}

#[derive(Clone)]
pub struct OutputFile {
    /// Relative to the output folder.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// A figure or an export.
pub struct Product {
    pub name: String,
    /// Where its files go, from the output folder.
    pub paths: Vec<String>,
    pub state: State,
}

pub enum State {
    Made(Vec<OutputFile>),
    Failed(String),
    /// It was not asked for, and no stored one is current.
    Skipped,
}

impl<'a> Solved<'a> {
    /// Takes one of `outcomes` for each of the experiment's cases.
    pub fn new(experiment: &'a Experiment, outcomes: impl Iterator<Item = Outcome>) -> Self {
        Self::fitting(experiment, outcomes, fit::FEWEST_POINTS)
    }

    /// The same, with lines fitted through as few points as `fewest`.
    pub fn fitting(
        experiment: &'a Experiment,
        outcomes: impl Iterator<Item = Outcome>,
        fewest: usize,
    ) -> Self {
        let outcomes: Vec<Outcome> = outcomes.take(experiment.cases.len()).collect();
        let fits = fit::fits(experiment, &outcomes);
        let checks = checks::judge(experiment, &outcomes, &fits);
        let fits = fit::meaningful(experiment, fits, fewest);
        let warnings = warnings(experiment, &outcomes);
        let (released, figures, exports) = Default::default();
        Self { experiment, outcomes, fits, checks, warnings, released, figures, exports }
    }

    /// The cases that did not fail, each with its index.
    pub fn coverings(&self) -> impl Iterator<Item = (usize, &Covering)> {
        (0..).zip(&self.outcomes).filter_map(|(case, outcome)| Some((case, outcome.as_ref().ok()?)))
    }

    /// The value of `variable` in the results of a case.
    pub fn result(&self, case: usize, variable: Variable) -> Value {
        self.experiment.cases[case].result(variable, self.outcomes[case].as_ref().ok())
    }

    /// The figures that have files.
    pub fn drawn(&self) -> impl Iterator<Item = (&Figure, &Product)> {
        let all = self.experiment.figures.iter().zip(&self.figures);
        all.filter(|(_, product)| !product.files().is_empty())
    }

    pub fn products(&self) -> impl Iterator<Item = &Product> {
        self.figures.iter().chain(&self.exports)
    }

    /// Whether no case, check, figure or export failed.
    pub fn is_well(&self) -> bool {
        self.outcomes.iter().all(Result::is_ok)
            && self.checks.iter().all(|row| row.passed)
            && self.products().all(|product| product.failure().is_none())
    }
}

impl Product {
    pub fn files(&self) -> &[OutputFile] {
        if let State::Made(files) = &self.state { files } else { &[] }
    }

    pub fn failure(&self) -> Option<&str> {
        if let State::Failed(cause) = &self.state { Some(cause) } else { None }
    }
}

/// Where an experiment's tables go, relative to the output folder.
pub fn folder(name: &str) -> String {
    format!("results/{name}")
}
