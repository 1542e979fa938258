//! One case of a run, and what comes of it.

use std::sync::OnceLock;

use crate::experiment::Experiment;
use solve::Covering;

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
        let label = self.experiment.label(self.case);
        let label = if label.is_empty() { label } else { format!(" ({label})") };
        format!("{}, case {}{label}", self.experiment.name, self.case + 1)
    }
}
