//! The `isocover` command, run as users run it.
#![cfg(feature = "pipeline")]

mod bad_input;
mod checks;
mod currents;
mod data;
mod demand;
mod exports;
mod faults;
mod figures;
mod files;
mod formats;
mod headings;
mod keeping;
mod misreads;
mod moves;
mod paper;
mod placement;
mod print;
mod rasters;
mod report;
mod runs;
mod stored;
mod study;
mod sweeps;
mod terminal;
