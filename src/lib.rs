#![doc = include_str!("../docs/library.md")]
#![forbid(unsafe_code)]

#[cfg(feature = "measure")]
#[doc(hidden)]
pub use solve::radius_on_lattice;
pub use solve::{
    ArgumentError, Cancellation, Covering, Current, CurrentField, EngineChoice, EngineKind,
    Formula, FormulaError, LastPoint, Lattice, Method, PaperOptions, Problem, Progress, Region,
    RegionError, SampledField, Scenario, Sensor, Settings, Signals, Sites, SolveError, Span, Speed,
    SpeedField, Status, Task,
};
