//! Finds the cases that each check and figure is about.

mod checks;
mod figures;

pub(super) use checks::checks;
pub(super) use figures::figures;
