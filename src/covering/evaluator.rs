//! Evaluates layouts at one radius of detail, and counts the work.

use basics::geometry::Vec2;

use crate::arrival::Detail;
use crate::error::SolveError;
use crate::objective::{Layout, Objective};

pub(super) struct Evaluator<'a> {
    pub objective: &'a Objective<'a>,
    pub detail: Detail,
    /// Nominal microseconds spent so far.
    pub work: f64,
    /// What one evaluation counts for.
    pub pass_work: f64,
}

impl<'a> Evaluator<'a> {
    pub fn new(objective: &'a Objective<'a>, detail: Detail) -> Self {
        Self { objective, detail, work: 0.0, pass_work: 0.0 }
    }

    pub fn noise(&self) -> f64 {
        self.objective.noise(self.detail)
    }

    pub fn evaluate(&mut self, centers: Vec<Vec2>) -> Result<Layout, SolveError> {
        self.work += self.pass_work;
        self.objective.evaluate(centers, self.detail)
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
