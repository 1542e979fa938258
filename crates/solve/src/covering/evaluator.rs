//! Evaluates layouts at one level of detail, and counts the work.

use geometry::plane::Vec2;

use crate::objective::{Layout, Minimax};
use arrival::EngineError;
use arrival::{Detail, Query};

pub(super) struct Evaluator<'a> {
    pub objective: &'a dyn Minimax,
    pub detail: Detail,
    /// Nominal microseconds spent so far.
    pub work: f64,
    /// What one evaluation counts for, unless the engine says.
    pub pass_work: f64,
    pub evaluations: usize,
    /// Those on which the engine broke down. A layout that covers nothing is no failure.
    pub failures: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(objective: &'a dyn Minimax, detail: Detail) -> Self {
        Self { objective, detail, work: 0.0, pass_work: 0.0, evaluations: 0, failures: 0 }
    }

    pub fn noise(&self) -> f64 {
        self.objective.noise(self.detail)
    }

    pub fn evaluate(&mut self, centers: Vec<Vec2>) -> Result<Layout, EngineError> {
        self.answer(centers, Query::new(self.detail))
    }

    /// For centers that are a step from `layout`. It may fail if they are far worse.
    pub fn evaluate_near(&mut self, layout: &Layout, centers: Vec<Vec2>) -> Option<Layout> {
        self.answer(centers, Query { nearby: Some(layout.value), ..Query::new(self.detail) }).ok()
    }

    fn answer(&mut self, centers: Vec<Vec2>, mut query: Query) -> Result<Layout, EngineError> {
        let layout = self.objective.answer(centers, &mut query);
        self.work += query.work.unwrap_or(self.pass_work).max(self.pass_work / 10.0);
        self.evaluations += 1;
        self.failures += usize::from(matches!(
            layout,
            Err(EngineError::Unsuited(_) | EngineError::Numerical(_))
        ));
        layout
    }

    /// Adds the evaluations of `other`.
    pub fn count(&mut self, other: &Evaluator) {
        self.evaluations += other.evaluations;
        self.failures += other.failures;
    }

    /// Counts the linear algebra of `solves` banded systems.
    pub fn charge(&mut self, circles: usize, solves: usize) {
        self.work += solves as f64 * solve_work(circles);
    }
}

/// The nominal microseconds of one banded system, whose width grows as the root of its size.
pub(super) fn solve_work(circles: usize) -> f64 {
    let circles = circles as f64;
    0.5 * circles + 0.006 * circles * circles
}
