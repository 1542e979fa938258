//! An error as a sum of named terms.

use smallvec::SmallVec;

/// How far each cause may move a result.
#[derive(Clone, Debug)]
pub struct ErrorBudget<C>(SmallVec<[(C, f64); 2]>);

/// What may make an engine's radius wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Rounding,
    /// What finer meshes or fans would still change.
    Convergence,
    /// Detail of the speed for which only bounds are known.
    Unresolved,
    SkippedSamples,
    /// A path turns round a corner, or enters a layer, between two nodes.
    Corner,
    /// The speed changes abruptly while a front is between two nodes.
    AbruptChange,
    Lane,
    /// Fronts close in on the last point.
    Focus,
    /// The speed falls to zero.
    Shore,
    /// The deciding path takes another time when it is timed on its own.
    Path,
}

impl<C> Default for ErrorBudget<C> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<C> ErrorBudget<C> {
    pub fn of(cause: C, error: f64) -> Self {
        Self::from_iter([(cause, error)])
    }

    pub fn add(&mut self, cause: C, error: f64) {
        self.0.push((cause, error));
    }

    pub fn total(&self) -> f64 {
        self.0.iter().fold(0.0, |sum, term| sum + term.1)
    }

    pub fn largest(&self) -> Option<&C> {
        self.0.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|term| &term.0)
    }

    /// The larger of the two.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        if other.total() > self.total() { other } else { self }
    }

    /// With all terms magnified alike, so that they sum to `total`.
    #[must_use]
    pub fn scaled_to(mut self, total: f64) -> Self {
        let (sum, count) = (self.total(), self.0.len() as f64);
        for (_, error) in &mut self.0 {
            *error = total * if sum > 0.0 { *error / sum } else { 1.0 / count };
        }
        self
    }
}

impl<C> FromIterator<(C, f64)> for ErrorBudget<C> {
    fn from_iter<I: IntoIterator<Item = (C, f64)>>(terms: I) -> Self {
        Self(terms.into_iter().collect())
    }
}
