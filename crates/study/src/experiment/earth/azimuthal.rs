//! Longitude and latitude on the WGS 84 ellipsoid, to kilometres.
//!
//! The ellipsoid is first mapped to Gauss's conformal sphere, which fits it to third order around
//! the middle latitude. That sphere is then flattened by the azimuthal equidistant projection.

use geodata::ellipsoid::{
    EQUATORIAL_RADIUS, SQUARED_ECCENTRICITY, isometric, latitude_at, wrapped,
};
use geometry::plane::{Vec2, vec2};

/// A map of the Earth in kilometres east and north of a middle point.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub(super) struct Azimuthal {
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

impl Azimuthal {
    pub(super) fn around(middle: Vec2) -> Self {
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

    pub fn to_degrees(self, point: [f64; 2]) -> [f64; 2] {
        let point = Vec2::from(point);
        let (sin, cos) = (point.norm() / self.radius).sin_cos();
        let across = point.try_normalize(0.0).unwrap_or_default() * sin;
        let (middle_sin, middle_cos) = self.tilt.sin_cos();
        let outward = cos * middle_cos - across.y * middle_sin;
        let polar = cos * middle_sin + across.y * middle_cos;
        let lon = wrapped(self.middle[0] + across.x.atan2(outward).to_degrees() / self.stretch);
        let target = ((polar / across.x.hypot(outward)).asinh() - self.shift) / self.stretch;
        [lon, latitude_at(target).to_degrees()]
    }

    /// The largest fraction by which a length on the map differs from the true one, within `reach`
    /// kilometres of the middle.
    pub fn distortion(self, reach: f64) -> f64 {
        let angle = (reach / self.radius).clamp(f64::MIN_POSITIVE, 3.0);
        let sphere_misfit = SQUARED_ECCENTRICITY * angle.powi(3);
        angle / angle.sin() - 1.0 + sphere_misfit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn around(lon: f64, lat: f64) -> Azimuthal {
        Azimuthal::around(vec2(lon, lat))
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
            let back = projection.to_degrees(projection.to_plane(point));
            assert!((Vec2::from(back) - Vec2::from(point)).norm() < 1e-12);
        }
    }

    #[test]
    fn distortion_covers_a_far_degree_of_the_meridian() {
        let projection = around(0.0, 0.0);
        let [from, to] = [-0.5, 0.5].map(|lat| Vec2::from(projection.to_plane([20.0, lat])));
        let mapped = (to - from).norm();
        let (error, allowed) = (mapped - 110.574, mapped * projection.distortion(to.norm()));
        assert!(error <= allowed && allowed < 1.1 * error, "{error} {allowed}");
    }
}
