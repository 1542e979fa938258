//! Where should `n` sensors stand so that a signal covers a region soonest, when its speed
//! `f(t, x, y)` varies in space and time?

mod arrival;
mod covering;
mod error;
mod formula;
mod geometry;
mod medium;
mod paper;
mod problem;
mod region;
mod scene;
mod solve;

#[cfg(feature = "pipeline")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "pipeline")]
mod experiment;
#[cfg(feature = "pipeline")]
mod output;
#[cfg(feature = "pipeline")]
mod runner;

pub use error::SolveError;
pub use formula::{Formula, FormulaError};
pub use medium::{Speed, SpeedField};
pub use problem::{Covering, EngineChoice, EngineKind, Problem, Settings, Status};
pub use region::{Region, RegionError};
