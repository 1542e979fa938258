//! The geometry of a solved case, as figures and exports need it.

pub(super) mod case_view;
pub(super) mod circles;
pub(super) mod curve;
pub(super) mod field;
