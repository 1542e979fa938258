//! Longitude and latitude to kilometres: the azimuthal equidistant projection of a sphere.

use std::f64::consts::FRAC_PI_2;

use crate::error::place;
use crate::geometry::{Rect, Vec2, vec2};

/// The mean radius of the Earth, in kilometres.
const EARTH_RADIUS: f64 = 6371.0088;
/// The equatorial radius and the squared eccentricity of the WGS 84 ellipsoid.
const WGS84: (f64, f64) = (6378.137, 6.694_379_990_14e-3);
/// How far a projected side may stray from its chords, as a fraction of the shape's size.
const CHORD_ERROR: f64 = 1e-5;

/// A map of the Earth in kilometres east and north of a middle point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    /// Longitude and latitude of the origin, in degrees.
    pub middle: [f64; 2],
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

impl Projection {
    /// The map around the middle of a box of longitudes and latitudes.
    pub(super) fn around(degrees: Rect) -> Self {
        let middle = degrees.middle();
        Self { middle: [wrapped(middle.x), middle.y] }
    }

    pub fn to_plane(self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let turn = wrapped(lon - self.middle[0]).to_radians();
        let (lat, middle) = (lat.to_radians(), self.middle[1].to_radians());
        // The versine keeps every digit for points near the middle.
        let sag = 2.0 * (turn / 2.0).sin().powi(2) * lat.cos();
        let across = vec2(lat.cos() * turn.sin(), (lat - middle).sin() + middle.sin() * sag);
        let angle = across.norm().atan2((lat - middle).cos() - middle.cos() * sag);
        (across.try_normalize(0.0).unwrap_or(vec2(1.0, 0.0)) * angle * EARTH_RADIUS).into()
    }

    /// As [`Projection::to_plane`], for a point that may be anything.
    pub(super) fn try_to_plane(self, point: [f64; 2]) -> Result<[f64; 2], String> {
        check_degrees(point)?;
        let [x, y] = self.to_plane(point);
        if x.hypot(y) > FRAC_PI_2 * EARTH_RADIUS {
            return Err(format!(
                "{} is over a quarter of the globe from the region's middle {}",
                place(point),
                place(self.middle)
            ));
        }
        Ok([x, y])
    }

    pub fn to_degrees(self, point: [f64; 2]) -> [f64; 2] {
        let point = Vec2::from(point);
        let (sin, cos) = (point.norm() / EARTH_RADIUS).sin_cos();
        let across = point.try_normalize(0.0).unwrap_or_default() * sin;
        let (middle_sin, middle_cos) = self.middle[1].to_radians().sin_cos();
        let outward = cos * middle_cos - across.y * middle_sin;
        let polar = cos * middle_sin + across.y * middle_cos;
        let lon = wrapped(self.middle[0] + across.x.atan2(outward).to_degrees());
        [lon, polar.atan2(across.x.hypot(outward)).to_degrees()]
    }

    /// Projects a ring whose sides are straight in longitude and latitude, as GeoJSON's are.
    /// `size` is the extent of the whole shape in kilometres.
    pub(super) fn ring(self, ring: &[Vec2], size: f64) -> Result<Vec<[f64; 2]>, String> {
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
            let chords = (stray / (CHORD_ERROR * size)).sqrt().ceil().max(1.0);
            for chord in 0..chords as usize {
                projected.push(project(from.lerp(&to, chord as f64 / chords))?.into());
            }
        }
        Ok(projected)
    }

    /// The largest fraction by which a length on the map differs from that on the Earth, within
    /// `reach` kilometres of the middle: the map's stretch, and the Earth's flattening.
    pub fn distortion(self, reach: f64) -> f64 {
        let angle = (reach / EARTH_RADIUS).clamp(f64::MIN_POSITIVE, 3.0);
        let middle = self.middle[1].to_radians().abs();
        let (equatorial, eccentricity) = WGS84;
        let curvature_radii = |latitude: f64| {
            let squash = 1.0 - eccentricity * latitude.clamp(0.0, FRAC_PI_2).sin().powi(2);
            let east = equatorial / squash.sqrt();
            [east, east * (1.0 - eccentricity) / squash]
        };
        let radii = [middle - angle, middle + angle].into_iter().flat_map(curvature_radii);
        let flattening =
            radii.map(|radius| (radius / EARTH_RADIUS - 1.0).abs()).fold(0.0, f64::max);
        angle / angle.sin() * (1.0 + flattening) - 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_from_the_middle_are_great_circles() {
        let [x, y] = Projection { middle: [170.0, 0.0] }.to_plane([-100.0, 45.0]);
        let diagonal = FRAC_PI_2 * EARTH_RADIUS / 2f64.sqrt();
        assert!((x - diagonal).abs() < 1e-9 && (y - diagonal).abs() < 1e-9, "{x} {y}");
    }

    #[test]
    fn degrees_come_back_across_the_180th_meridian() {
        let projection = Projection { middle: [179.5, -62.0] };
        for point in [[179.5, -62.0], [-179.0, -60.5], [150.0, -80.0]] {
            let back = projection.to_degrees(projection.to_plane(point));
            assert!((Vec2::from(back) - Vec2::from(point)).norm() < 1e-11, "{back:?}");
        }
    }

    #[test]
    fn distortion_covers_a_degree_of_the_true_meridian() {
        let projection = Projection { middle: [0.0, 0.0] };
        let mapped = projection.to_plane([0.0, 1.0])[1];
        let error = mapped - 110.574;
        let allowed = mapped * projection.distortion(mapped);
        assert!(error <= allowed && allowed < 1.05 * error, "{error} {allowed}");
    }
}
