//! Longitude and latitude on the WGS 84 ellipsoid, to kilometres.
//!
//! The ellipsoid is first mapped to Gauss's conformal sphere, which fits it to third order around
//! the middle latitude. That sphere is then flattened by the azimuthal equidistant projection.

use std::f64::consts::FRAC_PI_2;

use basics::geometry::{Rect, Vec2, vec2};
use basics::numbers::place;

/// In kilometres.
const EQUATORIAL_RADIUS: f64 = 6378.137;
const ECCENTRICITY: f64 = 0.081_819_190_842_621_5;
const SQUARED_ECCENTRICITY: f64 = ECCENTRICITY * ECCENTRICITY;
/// How far a projected side may stray from its chords, as a fraction of the shape's reach.
const CHORD_ERROR: f64 = 1e-5;

/// A map of the Earth in kilometres east and north of a middle point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    /// Longitude and latitude of the origin, in degrees.
    pub middle: [f64; 2],
    /// The sphere's radius, in kilometres.
    radius: f64,
    /// The middle's latitude on the sphere, in radians.
    tilt: f64,
    /// The sphere's longitude and isometric latitude are this multiple of the ellipsoid's.
    stretch: f64,
    /// What is then added to the isometric latitude.
    shift: f64,
}

/// The same meridian, from -180 to 180.
pub(super) fn wrapped(longitude: f64) -> f64 {
    longitude - 360.0 * (longitude / 360.0).round_ties_even()
}

pub(super) fn check_degrees(point: [f64; 2]) -> Result<(), String> {
    if point[0].abs() <= 360.0 && point[1].abs() <= 90.0 {
        Ok(())
    } else {
        Err(format!("{} cannot be a longitude and a latitude", place(point)))
    }
}

/// The Mercator ordinate of a latitude on the ellipsoid.
fn isometric(latitude: f64) -> f64 {
    latitude.tan().asinh() - flattening_term(latitude)
}

fn flattening_term(latitude: f64) -> f64 {
    ECCENTRICITY * (ECCENTRICITY * latitude.sin()).atanh()
}

impl Projection {
    /// The map around the middle of a box of longitudes and latitudes.
    pub(super) fn around(degrees: Rect) -> Self {
        let middle = degrees.middle();
        let latitude = middle.y.to_radians();
        let (sin, cos) = latitude.sin_cos();
        let roundness = 1.0 - SQUARED_ECCENTRICITY;
        let stretch = (1.0 + SQUARED_ECCENTRICITY * cos.powi(4) / roundness).sqrt();
        let tilt = (sin / stretch).asin();
        Self {
            middle: [wrapped(middle.x), middle.y],
            radius: EQUATORIAL_RADIUS * roundness.sqrt() / (1.0 - SQUARED_ECCENTRICITY * sin * sin),
            tilt,
            stretch,
            shift: tilt.tan().asinh() - stretch * isometric(latitude),
        }
    }

    pub fn to_plane(self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let turn = self.stretch * wrapped(lon - self.middle[0]).to_radians();
        let lat = (self.stretch * isometric(lat.to_radians()) + self.shift).sinh().atan();
        let middle = self.tilt;
        // The versine keeps every digit for points near the middle.
        let sag = 2.0 * (turn / 2.0).sin().powi(2) * lat.cos();
        let across = vec2(lat.cos() * turn.sin(), (lat - middle).sin() + middle.sin() * sag);
        let angle = across.norm().atan2((lat - middle).cos() - middle.cos() * sag);
        (across.try_normalize(0.0).unwrap_or(vec2(1.0, 0.0)) * angle * self.radius).into()
    }

    /// As [`Projection::to_plane`], for a point that may be anything.
    pub(super) fn try_to_plane(self, point: [f64; 2]) -> Result<[f64; 2], String> {
        check_degrees(point)?;
        let [x, y] = self.to_plane(point);
        if x.hypot(y) > FRAC_PI_2 * self.radius {
            return Err(format!(
                "{} is over a quarter of the globe from the region's middle {}",
                place(point),
                place(self.middle)
            ));
        }
        Ok([x, y])
    }

    /// Rounded to a tenth of a micrometre, so that a center given as 51.85 comes back as that.
    pub fn to_degrees(self, point: [f64; 2]) -> [f64; 2] {
        let point = Vec2::from(point);
        let (sin, cos) = (point.norm() / self.radius).sin_cos();
        let across = point.try_normalize(0.0).unwrap_or_default() * sin;
        let (middle_sin, middle_cos) = self.tilt.sin_cos();
        let outward = cos * middle_cos - across.y * middle_sin;
        let polar = cos * middle_sin + across.y * middle_cos;
        let lon = wrapped(self.middle[0] + across.x.atan2(outward).to_degrees() / self.stretch);
        let target = ((polar / across.x.hypot(outward)).asinh() - self.shift) / self.stretch;
        // Each round gains two digits.
        let improve = |lat: f64, _| (target + flattening_term(lat)).sinh().atan();
        let lat = (0..8).fold(self.tilt, improve).to_degrees();
        [lon, lat].map(|degrees| (degrees * 1e12).round() / 1e12)
    }

    /// Projects a ring whose sides are straight in longitude and latitude, as GeoJSON's are.
    /// `reach` is the distance from the middle to the whole shape's farthest point.
    pub(super) fn ring(self, ring: &[Vec2], reach: f64) -> Result<Vec<[f64; 2]>, String> {
        let project = |point: Vec2| self.try_to_plane([wrapped(point.x), point.y]).map(Vec2::from);
        let mut projected = Vec::with_capacity(ring.len());
        for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let (start, end) = (project(from)?, project(to)?);
            let mut stray: f64 = 0.0;
            for fraction in [0.25, 0.5, 0.75] {
                let offset = project(from.lerp(&to, fraction))? - start;
                let along = (end - start).try_normalize(0.0).unwrap_or_default();
                stray = stray.max(along.perp(&offset).abs());
            }
            // A curve strays from a chord as the square of the chord's length.
            let chords = (stray / (CHORD_ERROR * reach)).sqrt().ceil().max(1.0);
            for chord in 0..chords as usize {
                projected.push(project(from.lerp(&to, chord as f64 / chords))?.into());
            }
        }
        Ok(projected)
    }

    /// The largest fraction by which a path of about `length` on the map differs from the true
    /// one, within `reach` of the middle. Both are in kilometres.
    pub fn distortion(self, reach: f64, length: f64) -> f64 {
        let angle = (reach / self.radius).clamp(f64::MIN_POSITIVE, 3.0);
        let sphere_misfit = SQUARED_ECCENTRICITY * angle.powi(3);
        angle / angle.sin() - 1.0 + sphere_misfit + CHORD_ERROR * reach / length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn around(lon: f64, lat: f64) -> Projection {
        Projection::around(Rect::at(vec2(lon, lat)))
    }

    #[test]
    fn lengths_near_the_middle_are_those_of_the_ellipsoid() {
        // A degree of longitude and of latitude, from the ellipsoid's radii of curvature.
        for (lat, east, north) in
            [(0.0, 111.319_491, 110.574_276), (-60.0, 55.800_002, 111.412_287)]
        {
            let projection = around(20.0, lat);
            let [x, _] = projection.to_plane([20.000_01, lat]);
            let [_, y] = projection.to_plane([20.0, lat + 0.000_01]);
            assert!((1e5 * x - east).abs() < 1e-5 && (1e5 * y - north).abs() < 1e-5, "{x} {y}");
        }
    }

    #[test]
    fn degrees_come_back_across_the_180th_meridian() {
        let projection = around(179.5, -62.0);
        for point in [[179.5, -62.0], [-179.0, -60.5], [150.0, -80.0]] {
            assert_eq!(projection.to_degrees(projection.to_plane(point)), point);
        }
    }

    #[test]
    fn distortion_covers_a_far_degree_of_the_meridian() {
        let projection = around(0.0, 0.0);
        let [from, to] = [-0.5, 0.5].map(|lat| Vec2::from(projection.to_plane([20.0, lat])));
        let mapped = (to - from).norm();
        let (error, allowed) =
            (mapped - 110.574, mapped * projection.distortion(to.norm(), mapped));
        assert!(error <= allowed && allowed < 1.1 * error, "{error} {allowed}");
    }
}
