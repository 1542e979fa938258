//! One case of a run, and what comes of it.

use std::sync::OnceLock;

use solve::Covering;

use crate::experiment::Experiment;
use crate::results::bracketed;

/// A case's covering, in the problem's coordinates, or why it has none.
pub type Outcome = Result<Covering, String>;

/// One case of a run.
pub struct Job<'a> {
    pub experiment: &'a Experiment,
    pub case: usize,
    pub(super) outcome: OnceLock<Outcome>,
}

impl Job<'_> {
    /// Such as "tide, case 3 (t0 = 0.8)".
    pub fn describe(&self) -> String {
        let label = bracketed(&self.experiment.label(self.case));
        format!("{}, case {}{label}", self.experiment.name, self.case + 1)
    }
}
