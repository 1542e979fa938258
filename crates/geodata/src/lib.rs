//! Users' files and their coordinate systems.
//!
//! A reader returns what a file holds, in the file's own coordinates and with their system. Whatever can
//! change a value's meaning or place is applied, or else the file is refused with the cause.

#![forbid(unsafe_code)]

mod archive;
pub mod calendar;
mod claim;
mod classes;
mod crs;
mod date_column;
pub mod ellipsoid;
pub mod features;
mod files;
mod format;
pub mod held;
pub mod limits;
mod numerals;
pub mod rasters;
mod sheet;
mod sorting;
mod text;
pub mod units;
mod waypoints;
pub mod words;

pub use claim::Claim;
pub use classes::read_classes;
pub use crs::{Crs, DEGREES};
pub use files::{DataFile, Files, Input, digest, portable_name, sha256};
pub use sorting::{sort, sorted_by};
pub use text::decode;
pub use waypoints::{TrackUnits, Waypoint, read_waypoints};
