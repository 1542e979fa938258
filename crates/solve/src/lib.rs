//! The solver behind `isocover`, which exports and documents what is meant for use.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod answer;
mod arrival;
mod bound;
mod choice;
mod covering;
mod deadline;
mod discrete;
mod error;
mod fleet;
mod formula;
mod frame;
mod gap;
mod instance;
mod medium;
mod objective;
mod optimise;
mod paper;
mod placement;
mod problem;
mod region;
mod scene;
mod settings;
mod signals;
mod sites;
mod solve;
mod solver;
mod task;
mod worst;

pub use answer::{Covering, Status};
#[cfg(feature = "measure")]
#[doc(hidden)]
pub use arrival::grid::measure::radius_on_lattice;
pub use error::{ArgumentError, SolveError};
pub use formula::{Formula, FormulaError};
pub use medium::{Current, CurrentField, SampledField, Speed, SpeedField};
pub use placement::{Scenario, Sensor, Sites, Span};
pub use problem::Problem;
pub use region::{Region, RegionError};
pub use settings::{EngineChoice, EngineKind, Settings};
pub use signals::{LastPoint, Lattice, Signals};
pub use task::{Cancellation, Method, PaperOptions, Progress, Task};
