//! One case of a run, and what comes of it.

use std::sync::OnceLock;

use solve::{Covering, Method, Objective, Status};

use super::tolerance;
use crate::experiment::Experiment;
use crate::results::bracketed;

/// A case's covering, in the problem's coordinates, or why it has none.
pub type Outcome = Result<Covering, String>;

/// One case of a run.
pub struct Job<'a> {
    pub experiment: &'a Experiment,
    pub case: usize,
    /// The layout of a search with a tighter tolerance, which it missed but which meets this one.
    pub(super) earlier: Option<Covering>,
    pub(super) outcome: OnceLock<Outcome>,
}

impl Job<'_> {
    /// Takes what the cache has under `key`, or else under a tighter tolerance. Each of `stored` has its own key.
    pub(super) fn recall(&mut self, key: &str, stored: &[(String, Outcome)]) {
        let case = &self.experiment.cases[self.case];
        if let Some((_, outcome)) = stored.iter().find(|own| own.0 == key) {
            return self.outcome = outcome.clone().into();
        }
        let objective = case.problem.objective();
        let suits = |(key, outcome): &'_ (String, Outcome)| {
            let (covering, mut before) = (outcome.as_ref().ok()?, case.clone());
            before.settings.tolerance = key.split_once('@')?.1.parse().ok();
            let [before, now] =
                [&before, case].map(|own| tolerance(own, objective, covering.engine));
            let own = covering.objective(objective)?;
            let meets =
                own.error <= now * if objective == Objective::Share { 1.0 } else { own.value };
            (before <= now && meets && case.method == Method::Search)
                .then(|| (before, covering.clone()))
        };
        match stored.iter().filter_map(suits).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, covering)) if covering.status == Status::Ok => {
                self.outcome = Ok(covering).into()
            }
            found => self.earlier = found.map(|found| found.1),
        }
    }

    /// Such as "tide, case 3 (t0 = 0.8)".
    pub fn describe(&self) -> String {
        let label = bracketed(&self.experiment.label(self.case));
        format!("{}, case {}{label}", self.experiment.name, self.case + 1)
    }
}
