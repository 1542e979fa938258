//! The map in kilometres on which a geographic problem is solved.

mod azimuthal;
mod mercator;
mod native;
mod projection;

pub(super) use projection::CHORD_ERROR;
pub use projection::Projection;
