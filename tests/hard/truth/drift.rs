//! Times at unit speed in currents along X that depend on Y alone.

use std::f64::consts::TAU;

use super::numerics::{bisect, clipped, highest, integral, knots_around, peaks};
use crate::grid::spaced;
use crate::shape::{Point, polar};

/// In the shear `rate`·Y. The reached set is convex, so its support function tells when it holds a point.
pub fn in_shear(rate: f64, from: Point, to: Point) -> f64 {
    let gap = |time: f64, angle: f64| {
        let (normal, knots) = (polar(1.0, angle), spaced([0.0, time], 12));
        let swum = integral(|lag| normal.x.hypot(normal.y + rate * normal.x * lag), &knots);
        normal.dot(&(to - from)) - normal.x * rate * time * from.y - swum
    };
    let is_outside = |time: f64| {
        highest(peaks(|angle| gap(time, angle), &spaced([-0.2, TAU + 0.2], 60), 40)).value > 0.0
    };
    bisect(is_outside, [0.0, 10.0 * (to - from).norm()])
}

/// From the origin to a point downstream and below it, with a bell-shaped `jet` above it, whose crest has this `height` and `width`.
///
/// A path that turns at some level takes the most of p·X + ∫ √((1 − p u)² − p²) dY over the slownesses p that get there.
pub fn beside_jet(jet: impl Fn(f64) -> f64, [height, width]: [f64; 2], to: Point) -> f64 {
    let turning_at = |level: f64| {
        // In the root of the distance from the level, the integrand is smooth.
        let pass = |end: f64, slowness: f64| {
            let knots =
                clipped(knots_around(0.0, 1e-3 * width.sqrt()), [0.0, (level - end).sqrt()]);
            let across = |root: f64| {
                2.0 * root
                    * ((1.0 - slowness * jet(level - root * root)).powi(2) - slowness * slowness)
                        .max(0.0)
                        .sqrt()
            };
            integral(across, &knots)
        };
        let (time, most) = (
            |slowness: f64| slowness * to.x + pass(0.0, slowness) + pass(to.y, slowness),
            1.0 / (1.0 + jet(level)),
        );
        peaks(time, &spaced([0.0, most], 5), 45)
            .into_iter()
            .map(|peak| peak.value)
            .fold(time(most), f64::max)
    };
    let levels = clipped(knots_around(height, width).into_iter().step_by(2), [0.0, height]);
    let soonest =
        peaks(|level| -turning_at(level), &levels, 35).into_iter().map(|peak| -peak.value);
    soonest.fold(turning_at(0.0).min(turning_at(height)), f64::min)
}

/// A half-plane with one speed, and one current that is slower.
#[derive(Clone, Copy)]
pub struct Layer {
    pub speed: f64,
    pub current: Point,
}

impl Layer {
    /// The slownesses along X that its fronts can have.
    fn slownesses(self) -> [f64; 2] {
        let along = (self.speed.powi(2) - self.current.y.powi(2)).sqrt();
        [-1.0 / (along - self.current.x), 1.0 / (along + self.current.x)]
    }

    /// What a `rise` adds to the time of a front with this `slowness` along X.
    fn across(self, slowness: f64, rise: f64) -> f64 {
        let (rest, square) =
            (1.0 - self.current.x * slowness, self.speed.powi(2) - self.current.y.powi(2));
        let root = self.speed * (rest * rest - square * slowness * slowness).max(0.0).sqrt();
        (root * rise.abs() - self.current.y * rest * rise) / square
    }

    fn straight(self, run: Point) -> f64 {
        let (square, along) =
            (self.speed.powi(2) - self.current.norm_squared(), self.current.dot(&run));
        ((along * along + square * run.norm_squared()).sqrt() - along) / square
    }
}

/// With one layer below Y = 0 and one above. A path by way of that line takes the most of p·X + ∫ q dY
/// over the slownesses p that both layers allow.
pub fn beside_jump(layers: [Layer; 2], from: Point, to: Point) -> f64 {
    let [first, last] = [from, to].map(|end| layers[usize::from(end.y >= 0.0)]);
    let [below, above] = layers.map(Layer::slownesses);
    let time = |slowness: f64| {
        slowness * (to.x - from.x) + first.across(slowness, -from.y) + last.across(slowness, to.y)
    };
    let by_line =
        highest(peaks(time, &spaced([below[0].max(above[0]), below[1].min(above[1])], 4), 40))
            .value;
    if (from.y >= 0.0) == (to.y >= 0.0) { by_line.min(first.straight(to - from)) } else { by_line }
}
