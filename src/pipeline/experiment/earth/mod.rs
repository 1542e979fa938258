//! Coordinate systems, and the map in kilometres on which a geographic problem is solved.

mod azimuthal;
mod crs;
mod ellipsoid;
mod mercator;
mod native;
mod projection;

pub(super) use crs::Crs;
pub(super) use ellipsoid::{check_degrees, wrapped};
pub(super) use projection::CHORD_ERROR;
pub(crate) use projection::Projection;
