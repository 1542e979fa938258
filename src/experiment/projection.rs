//! Longitude and latitude to kilometres.

/// A map of the Earth in kilometres east and north of a middle point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    /// Longitude and latitude of the origin, in degrees.
    pub middle: [f64; 2],
}
