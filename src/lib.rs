//! Where should `n` sensors stand so that a signal covers a region soonest, when its speed
//! `f(t, x, y)` varies in space and time?
//!
//! Make a [`Problem`] from a [`Region`] and a speed, then call [`Problem::search`],
//! [`Problem::refine`] or [`Problem::evaluate`]. Each gives a [`Covering`] with an error estimate.
//! The problem is that of Lebedev, Lempert and Kazakov (2022), doi:10.35634/2226-3594-2022-60-04.
//!
#![doc = include_str!("../docs/new-field.md")]
#![warn(missing_docs)]
#![forbid(unsafe_code)]
// Some of the solver serves only figures and experiment files.
#![cfg_attr(not(feature = "pipeline"), allow(dead_code, unused_imports))]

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
