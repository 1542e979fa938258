//! Where a case takes place: its region, domain and grids, all on one map.
//!
//! [`atlas`] makes each geography once. It takes [`shapes`] in their own coordinates, has
//! [`coordinates`] choose the map, and puts the [`outlines`] and the [`grids`] on it.

mod atlas;
mod bridges;
mod burning;
mod cited;
mod classes;
mod coordinates;
mod cut;
mod demand;
mod grids;
mod hidden;
mod outlines;
mod pixel_cut;
mod pixels;
mod placed;
mod polygons;
mod readings;
mod shapes;
mod sources;
mod stations;
mod suspicions;
mod trim;
mod vectors;
mod window;

pub(super) use atlas::{Atlas, Request};
pub(super) use cited::Cited;
pub use grids::Grid;
pub(super) use placed::Map;
pub use placed::{Geography, Stations};
pub(super) use shapes::points;
