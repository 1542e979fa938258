//! From experiment files to tables, figures and a report.
//!
//! It uses only what the library exports, so whatever the command does, a Rust program can do.
//! `tests/outside.rs` compiles it from outside the library to hold it to that.

pub mod cli;
mod experiment;
mod output;
mod runner;
