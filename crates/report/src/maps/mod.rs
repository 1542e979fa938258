//! The geometry of a solved case, as figures and exports need it.

mod case_view;
mod circles;
mod curve;
mod field;

pub(crate) use case_view::CaseView;
pub(crate) use circles::Circles;
pub(crate) use curve::{Curve, boxed, curve, simplified, traced};
pub(crate) use field::{Field, lattice_over};
