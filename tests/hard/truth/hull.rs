//! The time of a straight way in a uniform medium with any polar diagram, by brute force.

use std::f64::consts::TAU;

use crate::shape::{Point, polar};

/// The convex hull of many velocities, anticlockwise from the least angle, with the first repeated.
pub struct Hull(Vec<Point>);

impl Hull {
    /// Its times are late by less than this fraction.
    pub const ERROR: f64 = 1e-6;

    /// `speed` may have kinks or jumps at the `corners`, which are headings.
    pub fn of(speed: impl Fn(Point) -> f64, corners: &[f64]) -> Self {
        const COUNT: u32 = 20_000;
        let even = (0..COUNT).map(|step| TAU * f64::from(step) / f64::from(COUNT));
        let headings =
            even.chain(corners.iter().flat_map(|corner| [corner - 1e-11, corner + 1e-11]));
        let mut points: Vec<Point> =
            headings.map(|heading| polar(speed(polar(1.0, heading)), heading)).collect();
        // Andrew's monotone chain.
        points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let chain = |points: &mut dyn Iterator<Item = &Point>| {
            let mut chain: Vec<Point> = Vec::new();
            for &point in points {
                while matches!(chain[..], [.., a, b] if (b - a).perp(&(point - b)) <= 0.0) {
                    chain.pop();
                }
                chain.push(point);
            }
            chain.pop();
            chain
        };
        let mut hull = [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat();
        hull.sort_by(|a, b| angle(*a).total_cmp(&angle(*b)));
        hull.push(hull[0]);
        Self(hull)
    }

    pub fn time(&self, way: Point) -> f64 {
        let count = self.0.len() - 1;
        let before =
            (self.0[..count].partition_point(|&corner| angle(corner) < angle(way)) + count - 1)
                % count;
        let [a, b] = [self.0[before], self.0[before + 1]];
        way.perp(&(b - a)) / a.perp(&b)
    }
}

fn angle(point: Point) -> f64 {
    point.y.atan2(point.x)
}
