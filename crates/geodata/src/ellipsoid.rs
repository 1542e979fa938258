//! The WGS 84 ellipsoid, and angles on it.

use geometry::numbers::place;

/// In kilometres.
pub const EQUATORIAL_RADIUS: f64 = 6378.137;

pub const ECCENTRICITY: f64 = 0.081_819_190_842_621_5;

pub const SQUARED_ECCENTRICITY: f64 = ECCENTRICITY * ECCENTRICITY;

/// The Mercator ordinate of a latitude on the ellipsoid.
pub fn isometric(latitude: f64) -> f64 {
    latitude.tan().asinh() - flattening_term(latitude)
}

fn flattening_term(latitude: f64) -> f64 {
    ECCENTRICITY * (ECCENTRICITY * latitude.sin()).atanh()
}

/// The inverse of [`isometric`].
pub fn latitude_at(ordinate: f64) -> f64 {
    // Each round gains two digits.
    (0..9).fold(0.0, |latitude, _| (ordinate + flattening_term(latitude)).sinh().atan())
}

/// The kilometres in a radian of longitude and in one of latitude.
pub fn radii(latitude: f64) -> [f64; 2] {
    let squeeze = 1.0 - SQUARED_ECCENTRICITY * latitude.sin().powi(2);
    let across = EQUATORIAL_RADIUS / squeeze.sqrt();
    [across * latitude.cos(), across * (1.0 - SQUARED_ECCENTRICITY) / squeeze]
}

/// The kilometres between two places in degrees, to half a per cent.
pub fn distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = from[1].to_radians().cos() * to[1].to_radians().cos() * haversine(to[0] - from[0]);
    2.0 * EQUATORIAL_RADIUS * (haversine(to[1] - from[1]) + across).sqrt().min(1.0).asin()
}

/// The same meridian, from -180 to 180.
pub fn wrapped(longitude: f64) -> f64 {
    longitude - 360.0 * (longitude / 360.0).round_ties_even()
}

/// The same meridian, within half a turn of another.
pub fn unwrapped(longitude: f64, near: f64) -> f64 {
    longitude - 360.0 * ((longitude - near) / 360.0).round()
}

pub fn check_degrees(point: [f64; 2]) -> Result<(), String> {
    if point[0].abs() <= 360.0 && point[1].abs() <= 90.0 {
        Ok(())
    } else {
        Err(format!("{} cannot be a longitude and a latitude", place(point)))
    }
}
