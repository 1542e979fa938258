//! Users' files: reading them, and their formats. A reader returns what a file holds, in the file's own
//! coordinates and with their system. `geography` puts that on the map.

mod archive;
pub(super) mod features;
mod files;
mod format;
mod numerals;
pub(super) mod rasters;
mod sheet;
mod text;

pub(super) use files::{DataFile, Files, portable_name};
pub(crate) use files::{Input, sha256};
pub(crate) use text::decode;
