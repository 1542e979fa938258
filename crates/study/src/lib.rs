//! From experiment files to solved cases and their tables.
//!
//! It uses only what `isocover` exports of the solver, so whatever the command does, a Rust program can do.

#![forbid(unsafe_code)]

pub mod experiment;
pub mod results;
pub mod runner;
