//! How to solve a problem.

use arrival::EngineChoice;
use serde::Serialize;

/// How to solve. Start from `Settings::default()` and change fields.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Settings {
    /// The error allowed in the radius, as a fraction of it. By default 1e-9, or 1e-3 on a grid.
    pub tolerance: Option<f64>,
    /// Seeds the search. The same seed gives the same answer on any number of threads.
    pub seed: u64,
    /// A multiple of the default search work.
    pub effort: f64,
    /// Which engine to use.
    pub engine: EngineChoice,
    /// Also show that no layout beats the radius by more than this fraction of it.
    pub gap: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: None, seed: 0, effort: 1.0, engine: EngineChoice::Auto, gap: None }
    }
}
