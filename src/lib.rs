//! Where should `n` sensors stand so that a signal covers a region soonest, when its speed
//! `f(t, x, y)` varies in space and time?

mod arrival;
mod covering;
mod error;
mod formula;
mod geometry;
mod medium;
mod problem;
mod region;
mod scene;
mod solve;

pub use error::SolveError;
pub use formula::{Formula, FormulaError};
pub use medium::{Speed, SpeedField};
pub use problem::{Covering, EngineChoice, EngineKind, Problem, Settings, Status};
pub use region::{Region, RegionError};
