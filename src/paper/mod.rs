//! The paper's algorithm, step for step.

use crate::error::SolveError;
use crate::geometry::Vec2;
use crate::problem::PaperOptions;
use crate::scene::Scene;

/// The centers that the algorithm settles on, and the radius that its own fronts give for them.
pub(crate) struct Settled {
    pub centers: Vec<Vec2>,
    pub radius: f64,
}

/// Runs from `start` if it is not empty, and otherwise from seeded starts of its own.
pub(crate) fn solve(
    _scene: &Scene,
    _circles: usize,
    _start: &[Vec2],
    _options: PaperOptions,
    _seed: u64,
) -> Result<Settled, SolveError> {
    Err(SolveError::Unsuited("no paper method yet".into()))
}
