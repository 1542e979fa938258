//! The solver behind `isocover`, which exports and documents what is meant for use.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod answer;
mod bound;
mod covering;
mod deadline;
mod demand;
mod discrete;
mod error;
mod fleet;
mod gap;
mod instance;
mod moves;
mod objective;
mod optimise;
mod paper;
mod placement;
mod problem;
mod settings;
mod signals;
mod sites;
mod snap;
mod solve;
mod solver;
mod task;
mod tracks;
mod worst;

pub use answer::{Covering, Status};
pub use arrival::budget::ErrorBudget;
pub use arrival::formula::{Formula, FormulaError};
pub use arrival::medium::{Current, CurrentField, SampledField, Speed, SpeedField};
pub use arrival::{ArgumentError, Cancellation, EngineChoice, EngineKind};
pub use demand::{Demand, Estimate, Measures, Objective};
pub use error::SolveError;
pub use geometry::region::{Region, RegionError};
pub use placement::{Direction, Scenario, Sensor, Sites, Span};
pub use problem::Problem;
pub use settings::Settings;
pub use signals::{LastPoint, Lattice, Signals};
pub use task::{Method, PaperOptions, Progress, Task};
pub use tracks::{Moves, Tracks, Waypoint, Yardsticks};

/// For `benches/lattice.rs`: the radius from one march with this many columns and rows of nodes.
#[cfg(feature = "measure")]
pub fn radius_on_lattice(
    problem: &Problem,
    centers: &[[f64; 2]],
    counts: [u32; 2],
) -> Result<f64, SolveError> {
    let scene = problem.scene(1, Cancellation::default());
    arrival::radius_on_lattice(&scene, centers, counts)
        .map_err(|error| SolveError::of(error, scene.frame))
}
