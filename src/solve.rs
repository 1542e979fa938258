//! Chooses an engine, runs a method with it, and judges the result.

use crate::arrival::Engine;
use crate::error::SolveError;
use crate::problem::{Covering, EngineKind, Problem, Settings, Task};
use crate::scene::Scene;

pub(crate) fn solve(
    _problem: &Problem,
    _task: Task,
    _settings: &Settings,
) -> Result<Covering, SolveError> {
    Err(SolveError::Unsuited("no engine yet".into()))
}

/// The engine to draw a finished covering with, given what computed it.
pub(crate) fn drawing_engine<'a>(
    _scene: &'a Scene,
    _kind: EngineKind,
) -> Result<Box<dyn Engine + 'a>, SolveError> {
    Err(SolveError::Unsuited("no engine yet".into()))
}
