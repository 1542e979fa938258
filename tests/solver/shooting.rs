//! The paper's radii by a small ray-shooting solver that shares nothing with the engines.
//!
//! Rays are integrated by the classical Runge–Kutta rule, and aimed by Newton's method. That is
//! enough in this field, where one ray joins a center to each point of the region.

use isocover::{Region, Settings};
use nalgebra::{Matrix2, Vector2, Vector3};

use crate::{SECOND_FIELD, problem, rectangle, square};

type Point = Vector2<f64>;

/// The speed is `2/((x-2)^2 + (y-1)^2 + 1) + 0.25 + acceleration*t`.
struct Field {
    acceleration: f64,
    t0: f64,
}

impl Field {
    /// The rates of x, y and the heading's angle.
    fn rates(&self, time: f64, ray: Vector3<f64>) -> Vector3<f64> {
        let offset = ray.xy() - Point::new(2.0, 1.0);
        let bump = 2.0 / (offset.norm_squared() + 1.0);
        let speed = bump + 0.25 + self.acceleration * (self.t0 + time);
        let heading = Point::new(ray.z.cos(), ray.z.sin());
        (heading * speed).push(bump * bump * heading.perp(&offset))
    }

    fn fly(&self, from: Point, angle: f64, duration: f64) -> Point {
        const STEPS: u32 = 200;
        let (mut ray, step) = (from.push(angle), duration / f64::from(STEPS));
        for time in (0..STEPS).map(|index| f64::from(index) * step) {
            let first = self.rates(time, ray);
            let second = self.rates(time + step / 2.0, ray + first * (step / 2.0));
            let third = self.rates(time + step / 2.0, ray + second * (step / 2.0));
            let fourth = self.rates(time + step, ray + third * step);
            ray += (first + (second + third) * 2.0 + fourth) * (step / 6.0);
        }
        ray.xy()
    }

    fn time(&self, from: Point, to: Point) -> f64 {
        let run = to - from;
        let guess = Point::new(run.y.atan2(run.x), run.norm());
        root(|aim| self.fly(from, aim.x, aim.y) - to, guess).expect("a ray hits").y
    }

    /// The latest first arrival among the corners, the ties on the sides and that of three inside.
    fn radius(&self, region: &Region, centers: &[[f64; 2]]) -> f64 {
        const SAMPLES: u32 = 8;
        let times = |to: Point| centers.iter().map(move |&center| self.time(center.into(), to));
        let first = |to: Point| times(to).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let corners: Vec<Point> = region.polygons()[0][0].iter().map(|&at| at.into()).collect();
        let mut candidates = Vec::new();
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            for sample in 0..SAMPLES {
                let [mut a, mut b] =
                    [sample, sample + 1].map(|k| from.lerp(to, f64::from(k) / f64::from(SAMPLES)));
                candidates.push(a);
                let zone = first(a).0;
                if first(b).0 != zone {
                    while (b - a).norm() > 1e-11 {
                        let middle = a.lerp(&b, 0.5);
                        *(if first(middle).0 == zone { &mut a } else { &mut b }) = middle;
                    }
                    candidates.push(a);
                }
            }
        }
        if let [a, b, c] = *centers {
            let leads = |to: Point| {
                let [a, b, c] = [a, b, c].map(|center| self.time(center.into(), to));
                Point::new(a - b, a - c)
            };
            let middle = (Point::from(a) + Point::from(b) + Point::from(c)) / 3.0;
            candidates.push(root(leads, middle).expect("three zones meet"));
        }
        candidates.into_iter().map(|point| first(point).1).fold(0.0, f64::max)
    }
}

fn root(function: impl Fn(Point) -> Point, mut guess: Point) -> Option<Point> {
    const NUDGE: f64 = 1e-6;
    for _ in 0..60 {
        let value = function(guess);
        if value.norm() < 1e-12 {
            return Some(guess);
        }
        let slopes =
            [Point::x(), Point::y()].map(|axis| (function(guess + axis * NUDGE) - value) / NUDGE);
        guess -= (Matrix2::from_columns(&slopes).try_inverse()? * value).cap_magnitude(0.3);
    }
    None
}

#[test]
fn the_best_layouts_of_examples_3_4_to_3_6_have_their_radii() {
    for (region, circles) in [(square(), 1), (rectangle(), 2), (rectangle(), 3)] {
        for t0 in [0.0, 1.0] {
            let problem = problem(region.clone(), SECOND_FIELD).starting_at(t0);
            let best = problem.search(circles, &Settings::default()).unwrap();
            let shot = Field { acceleration: 0.25, t0 }.radius(&region, &best.centers);
            assert!((best.radius - shot).abs() < 2e-9, "{best:?} against {shot}");
        }
    }
}

/// `benches/peers` measures errors against these.
#[test]
fn the_references_of_the_benchmarks_hold() {
    let centers = [[-1.130, -0.017], [0.253, -0.122]];
    for (acceleration, reference, rounding) in
        [(0.0, 2.688_447_487_5, 2e-10), (0.25, 1.726_034_62, 5e-9)]
    {
        let shot = Field { acceleration, t0: 0.0 }.radius(&rectangle(), &centers);
        assert!((shot - reference).abs() < rounding, "{shot}");
    }
}
