//! Media of constant curvature: the images of the plane, the sphere and the hyperbolic plane under
//! Möbius maps.

use std::f64::consts::PI;

use super::numerics::{Peak, highest, last_on_boundary};
use crate::shape::{Point, Shape};

/// The speed f = a (x² + y²) + b y + c.
#[derive(Clone, Copy)]
pub struct Mobius {
    pub a: f64,
    pub b: f64,
    pub c: f64,
}

impl Mobius {
    pub fn speed(&self, at: Point) -> f64 {
        self.a * at.norm_squared() + self.b * at.y + self.c
    }

    pub fn curvature(&self) -> f64 {
        4.0 * self.a * self.c - self.b * self.b
    }

    /// The summands of the formula.
    pub fn terms(&self) -> Vec<String> {
        let terms = [(self.a, "*Q"), (self.b, "*Y"), (self.c, "")].into_iter();
        terms.filter(|term| term.0 != 0.0).map(|(factor, rest)| format!("{factor}{rest}")).collect()
    }

    pub fn formula(&self) -> String {
        self.terms().join(" + ")
    }

    /// Möbius maps preserve |p − q|/sqrt(f(p) f(q)), which on the model surface is the chord.
    pub fn time(&self, p: Point, q: Point) -> f64 {
        self.arc((p - q).norm() / (self.speed(p) * self.speed(q)).sqrt())
    }

    /// Finite if the speed grows like r².
    pub fn time_to_infinity(&self, from: Point) -> f64 {
        if self.a > 0.0 { self.arc((self.a * self.speed(from)).powf(-0.5)) } else { f64::INFINITY }
    }

    /// The time to the antipode, on a sphere.
    pub fn half_turn(&self) -> f64 {
        PI / self.curvature().sqrt()
    }

    fn arc(&self, chord: f64) -> f64 {
        let half = self.curvature().abs().sqrt() / 2.0;
        match self.curvature() {
            0.0 => chord,
            ..0.0 => (half * chord).asinh() / half,
            _ => (half * chord).min(1.0).asin() / half,
        }
    }

    /// Without positive curvature each time is convex along rays, so an inner maximum needs three
    /// centers to tie. On a sphere there must be one center, with its antipode outside the region.
    pub fn last_point(&self, region: &Shape, centers: &[Point]) -> Peak<Point> {
        let first = |at: Point| centers.iter().map(|&c| self.time(c, at)).fold(f64::MAX, f64::min);
        let n = centers.len();
        let triples = (0..n).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [i, j, k])));
        let ties = triples.flat_map(|triple| self.ties(triple.map(|k| centers[k])));
        let inner = ties.filter(|&at| region.contains(at)).map(|at| Peak { at, value: first(at) });
        highest(inner.chain([last_on_boundary(region, 400, first)]))
    }

    /// Where |z − p|²/f(p) is the same for three centers p. With z and p measured from the first
    /// center, that is 2 p·z = |p|² + (1 − f(p)/f(first)) |z|², so z = u + v |z|².
    fn ties(&self, [first, second, third]: [Point; 3]) -> Vec<Point> {
        let (p, q) = (second - first, third - first);
        let solve =
            |m: f64, n: f64| Point::new(m * q.y - n * p.y, n * p.x - m * q.x) / (2.0 * p.perp(&q));
        let lag = |center: Point| 1.0 - self.speed(center) / self.speed(first);
        let (u, v) = (solve(p.norm_squared(), q.norm_squared()), solve(lag(second), lag(third)));
        let half = 0.5 - u.dot(&v);
        let root = (half * half - u.norm_squared() * v.norm_squared()).sqrt();
        let squares = [half + root, half - root].map(|divisor| u.norm_squared() / divisor);
        squares.iter().filter(|s| s.is_finite()).map(|&square| first + u + v * square).collect()
    }
}
