//! Given sources in a medium: when does the signal arrive, and where last?
//!
//! Each engine solves the eikonal equation H(T, x, y, ∇T) = 1 for the first arrival T, in the solver's
//! [frame](geometry::frame::Frame). H is the Hamiltonian of the medium's metric, which in still water is f·|∇T|.

#![forbid(unsafe_code)]

pub mod budget;
mod cancellation;
pub mod clocked;
pub mod driver;
mod engine;
mod error;
mod field;
pub mod formula;
mod grid;
mod inward;
mod kind;
pub mod medium;
mod metric;
mod odometer;
mod pixels;
mod queue;
mod rays;
mod redundant;
pub mod scene;
mod source;
pub mod straight;
pub mod surrogate;
pub mod timer;
mod witness;

pub use cancellation::Cancellation;
pub use engine::{Assessment, Detail, Engine, LastPoint, Query, SearchCost, WitnessFinder};
pub use error::{ArgumentError, EngineError, Limit};
pub use field::{ArrivalField, FieldCost, FieldRequest, Tracer};
#[cfg(feature = "measure")]
pub use grid::measure::radius_on_lattice;
pub use kind::{EngineChoice, EngineKind};
pub use source::{SourceList, Sources};
pub use witness::{Arrival, Mobility, Witness, last_covered, latest};
use witness::{DRAWN_TIE, deciding, tie_weights};
