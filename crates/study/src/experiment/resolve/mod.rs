//! Finds the cases that each check, figure and export is about.

mod checks;
mod exports;
mod figures;
mod panels;
mod style;

pub(super) use checks::checks;
pub(super) use exports::exports;
pub(super) use figures::figures;
