#![doc = include_str!("../docs/library.md")]
#![forbid(unsafe_code)]

#[cfg(feature = "pipeline")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "measure")]
#[doc(hidden)]
pub use solve::radius_on_lattice;
pub use solve::{
    ArgumentError, Cancellation, Covering, Current, CurrentField, Demand, Direction, EngineChoice,
    EngineKind, Estimate, Formula, FormulaError, LastPoint, Lattice, Measures, Method, Moves,
    Objective, PaperOptions, Problem, Progress, Region, RegionError, SampledField, Scenario,
    Sensor, Settings, Signals, Sites, SolveError, Span, Speed, SpeedField, Status, Task, Tracks,
    Waypoint, Yardsticks,
};
