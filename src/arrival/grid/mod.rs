//! The grid engine.

use super::Engine;
use crate::error::SolveError;
use crate::scene::Scene;

/// `tolerance` is the error that `assess` aims for, as a fraction of the radius.
pub(crate) fn engine<'a>(
    _scene: &'a Scene,
    _tolerance: f64,
) -> Result<Box<dyn Engine + 'a>, SolveError> {
    Err(SolveError::Unsuited("no grid engine yet".into()))
}
