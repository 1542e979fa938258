#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod arrival;
mod bound;
mod choice;
mod covering;
mod error;
mod formula;
mod frame;
mod gap;
mod medium;
mod objective;
mod paper;
#[cfg(feature = "pipeline")]
mod pipeline;
mod problem;
mod region;
mod scene;
mod signals;
mod solve;
mod task;

#[cfg(feature = "measure")]
#[doc(hidden)]
pub use arrival::grid::measure::radius_on_lattice;
pub use error::{ArgumentError, SolveError};
pub use formula::{Formula, FormulaError};
pub use medium::{SampledField, Speed, SpeedField};
#[cfg(feature = "pipeline")]
#[doc(hidden)]
pub use pipeline::cli;
pub use problem::{Covering, EngineChoice, EngineKind, Problem, Settings, Status};
pub use region::{Region, RegionError};
pub use signals::{LastPoint, Lattice, Signals};
pub use task::{Cancellation, Method, PaperOptions, Progress, Task};
