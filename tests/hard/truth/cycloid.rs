//! Travel times at the speed sqrt(y).

use std::f64::consts::TAU;

use super::numerics::bisect;
use crate::shape::Point;

/// Rays are cycloids x = R (θ − sin θ), y = R (1 − cos θ), on which t = θ sqrt(2R). Just one joins
/// two points, and it is found by its phase θ at the deeper of them.
pub fn time(from: Point, to: Point) -> f64 {
    let (shallow, deep, x) = (from.y.min(to.y), from.y.max(to.y), (to.x - from.x).abs());
    let arc = |end: f64| {
        let (sin, cos) = (end / 2.0).sin_cos();
        let start =
            2.0 * (shallow.sqrt() * sin).atan2((deep - shallow + shallow * cos * cos).sqrt());
        let radius = deep / (2.0 * sin * sin);
        (radius * (end - start - end.sin() + start.sin()), end - start, (2.0 * radius).sqrt())
    };
    let (advance, phase, top_speed) = arc(bisect(|end| arc(end).0 < x, [1e-9, TAU]));
    // The second term cancels what the root's error does to the first.
    phase * top_speed + (x - advance) / top_speed
}

#[test]
fn an_arch_and_a_plumb_line_match_their_closed_forms() {
    assert!((time(Point::new(0.0, 0.0), Point::new(TAU, 4.0)) - TAU).abs() < 1e-13);
    assert!((time(Point::new(0.0, 1.0), Point::new(0.0, 9.0)) - 4.0).abs() < 1e-13);
}
