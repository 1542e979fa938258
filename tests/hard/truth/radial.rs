//! Media whose speed depends only on the distance r from the origin.

use std::f64::consts::PI;

use super::numerics::{KINKED, bisect, clipped, highest, integral, last_on_boundary, peaks};
use super::strata::Strata;
use crate::scene::Truth;
use crate::shape::{ORIGIN, Point, Shape};

/// Paths keep within these radii. The first costs no more than its own size.
const SPAN: [f64; 2] = [1e-14, 8.0];

pub struct Radial<V> {
    pub speed: V,
    /// Radii that resolve the speed.
    pub knots: Vec<f64>,
}

impl<V: Fn(f64) -> f64> Radial<V> {
    /// From the origin, rays are straight and the farthest point is last.
    pub fn centered(&self, region: &Shape) -> Truth {
        let knots = clipped(self.radii(), [0.0, region.farthest(ORIGIN)]);
        Truth::quadrature(integral(|r| 1.0 / (self.speed)(r), &knots))
    }

    /// In the coordinates (angle, ln r) the medium is layered, with slowness r/v. So the time grows
    /// with the angle from the source, and the last point is on the boundary or on the ray straight
    /// behind the origin. The region's whole boundary must be in sight of the origin.
    pub fn off_center(&self, region: &Shape, source: Point) -> Truth {
        let strata = self.strata();
        let time = |r: f64, angle: f64| strata.time(source.norm().ln(), r.ln(), angle);

        let angle = |point: Point| source.perp(&point).atan2(source.dot(&point)).abs();
        let boundary = last_on_boundary(region, 8, |point| time(point.norm(), angle(point)));
        let exit = bisect(|r| region.contains(-r * source.normalize()), SPAN);
        let shadow = clipped(self.radii(), [1e-8, exit]);
        let behind = highest(peaks(|r| time(r, PI), &shadow, KINKED));
        Truth::quadrature(boundary.value.max(behind.value))
    }

    fn strata(&self) -> Strata<impl Fn(f64) -> f64> {
        let slowness = |level: f64| level.exp() / (self.speed)(level.exp());
        Strata::new(slowness, self.radii().into_iter().map(f64::ln).collect(), SPAN.map(f64::ln))
    }

    fn radii(&self) -> Vec<f64> {
        // The octaves end where they no longer need be close: far inside any feature.
        let octaves = (-14..3).chain([-17, -20, -24, -30, -38]).map(|k| 1.1 * f64::from(k).exp2());
        clipped(octaves.chain(self.knots.clone()), SPAN)
    }
}

#[test]
fn a_pocket_matches_its_example() {
    let speed = |r: f64| 1.0 - 0.999 * (-r * r / 0.0003).exp();
    let pocket = Radial { speed, knots: super::numerics::knots_around(0.0, 0.0003_f64.sqrt()) };
    let source = -Point::new(0.83, 0.71);
    let region = Shape::rectangle([-1.0, 1.0], [-1.0, 1.0]).shifted(source);
    let radius = pocket.off_center(&region, source).radius;
    assert!((radius - 1.941694159).abs() < 5e-10, "{radius}");
}

/// A ray that dips inside the ring is just ahead of the one along it. The time is from Clairaut's integrals.
#[test]
fn a_shallow_swing_beside_a_head_wave_is_found() {
    let (radius, width) = (0.378_380_606_728_065_5, 0.011_923_032_271_405_242);
    let speed = |r: f64| 1.0 + 2.942_450_288_651_177_6 * (-((r - radius) / width).powi(2)).exp();
    let ring = Radial { speed, knots: super::numerics::knots_around(radius, width) };
    let time = ring.strata().time(
        1.163_845_166_662_757_8_f64.ln(),
        0.103_472_856_732_f64.ln(),
        2.345_012_729_750,
    );
    assert!((time - 1.214_668_781_354).abs() < 1e-9, "{time}");
}
