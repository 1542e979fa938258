//! The WGS 84 ellipsoid, and angles on it.

use basics::numbers::place;

/// In kilometres.
pub(super) const EQUATORIAL_RADIUS: f64 = 6378.137;

pub(super) const ECCENTRICITY: f64 = 0.081_819_190_842_621_5;

pub(super) const SQUARED_ECCENTRICITY: f64 = ECCENTRICITY * ECCENTRICITY;

/// The Mercator ordinate of a latitude on the ellipsoid.
pub(super) fn isometric(latitude: f64) -> f64 {
    latitude.tan().asinh() - flattening_term(latitude)
}

fn flattening_term(latitude: f64) -> f64 {
    ECCENTRICITY * (ECCENTRICITY * latitude.sin()).atanh()
}

/// The inverse of [`isometric`].
pub(super) fn latitude_at(ordinate: f64) -> f64 {
    // Each round gains two digits.
    (0..9).fold(0.0, |latitude, _| (ordinate + flattening_term(latitude)).sinh().atan())
}

/// The kilometres in a radian of longitude and in one of latitude.
pub(super) fn radii(latitude: f64) -> [f64; 2] {
    let squeeze = 1.0 - SQUARED_ECCENTRICITY * latitude.sin().powi(2);
    let across = EQUATORIAL_RADIUS / squeeze.sqrt();
    [across * latitude.cos(), across * (1.0 - SQUARED_ECCENTRICITY) / squeeze]
}

/// The same meridian, from -180 to 180.
pub(crate) fn wrapped(longitude: f64) -> f64 {
    longitude - 360.0 * (longitude / 360.0).round_ties_even()
}

pub(crate) fn check_degrees(point: [f64; 2]) -> Result<(), String> {
    if point[0].abs() <= 360.0 && point[1].abs() <= 90.0 {
        Ok(())
    } else {
        Err(format!("{} cannot be a longitude and a latitude", place(point)))
    }
}
