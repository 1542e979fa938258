//! Seeded random problems: bumps and waves over assorted regions. Each is known twice, as a formula
//! for the solver and as plain Rust for the brute-force method.

use std::f64::consts::TAU;

use isocover::{Formula, Problem, Region};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Point = [f64; 2];

#[derive(Clone, Debug)]
enum Term {
    Bump { height: f64, at: Point, drift: Point, width: f64 },
    Wave { height: f64, number: Point, frequency: f64, phase: f64 },
}

#[derive(Clone, Debug)]
pub struct Case {
    /// The logarithm of the speed is their sum.
    terms: Vec<Term>,
    /// Empty for the unit disk.
    pub outline: Vec<Point>,
    pub holes: Vec<Vec<Point>>,
    pub centers: Vec<Point>,
}

fn star(rng: &mut ChaCha8Rng, corners: usize, radii: std::ops::Range<f64>) -> Vec<Point> {
    let corner = |k: usize| {
        let angle = TAU * (k as f64 + rng.random_range(0.0..0.5)) / corners as f64;
        let radius = rng.random_range(radii.clone());
        [radius * angle.cos(), radius * angle.sin()]
    };
    (0..corners).map(corner).collect()
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let pair =
            |rng: &mut ChaCha8Rng, size: f64| [(); 2].map(|()| rng.random_range(-size..size));
        let moving = f64::from(rng.random_bool(0.6));
        // The heights share out a contrast of up to 10:1.
        let shares: Vec<f64> =
            (0..rng.random_range(1..6)).map(|_| rng.random_range(0.1..1.0)).collect();
        let per_share = rng.random_range(2.0..10.0_f64).ln() / shares.iter().sum::<f64>();
        let term = |share: &f64| {
            let height = share * per_share;
            if rng.random_bool(0.6) {
                let (sign, width) =
                    (if rng.random_bool(0.7) { -1.0 } else { 1.0 }, rng.random_range(0.08..0.5));
                Term::Bump {
                    height: sign * height,
                    at: pair(rng, 1.0),
                    drift: pair(rng, 0.4).map(|v| v * moving),
                    width,
                }
            } else {
                let frequency = rng.random_range(-4.0..4.0) * moving;
                Term::Wave {
                    height: height / 2.0,
                    number: pair(rng, 6.0),
                    frequency,
                    phase: rng.random_range(0.0..TAU),
                }
            }
        };
        let terms = shares.iter().map(term).collect();
        let corners = rng.random_range(6..12);
        let outline = match rng.random_range(0..4) {
            0 => Vec::new(),
            1 => [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
                .map(|[x, y]| [x, y * 0.08 * corners as f64])
                .into(),
            _ => star(rng, corners, 0.45..1.0),
        };
        let holes = if rng.random_bool(0.3) { vec![star(rng, 4, 0.1..0.3)] } else { Vec::new() };
        let centers = (0..rng.random_range(1..=6)).map(|_| pair(rng, 0.9)).collect();
        Self { terms, outline, holes, centers }
    }

    /// Adds a narrow pocket, slow enough that its middle is about as late as the corners.
    pub fn with_pocket(mut self, seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (at, width) =
            ([(); 2].map(|()| rng.random_range(-0.7..0.7)), rng.random_range(0.01..0.06));
        self.terms.push(Term::Bump {
            height: -(rng.random_range(0.5..2.5_f64) / width).ln(),
            at,
            drift: [0.0; 2],
            width,
        });
        self
    }

    pub fn speed(&self, t: f64, [x, y]: Point) -> f64 {
        let value = |term: &Term| match *term {
            Term::Bump { height, at, drift, width } => {
                let (dx, dy) = (x - at[0] - drift[0] * t, y - at[1] - drift[1] * t);
                height * (-(dx * dx + dy * dy) / (width * width)).exp()
            }
            Term::Wave { height, number, frequency, phase } => {
                height * (number[0] * x + number[1] * y + frequency * t + phase).sin()
            }
        };
        self.terms.iter().map(value).sum::<f64>().exp()
    }

    /// The speed, with these texts standing for the variables.
    pub fn formula(&self, t: &str, x: &str, y: &str) -> String {
        let text = |term: &Term| match *term {
            Term::Bump { height, at: [a, b], drift: [u, v], width } => {
                format!(
                    "{height}*exp(-(({x} - {a} - {u}*{t})^2 + ({y} - {b} - {v}*{t})^2)/{width}^2)"
                )
            }
            Term::Wave { height, number: [k, l], frequency, phase } => {
                format!("{height}*sin({k}*{x} + {l}*{y} + {frequency}*{t} + {phase})")
            }
        };
        format!("exp({})", self.terms.iter().map(text).collect::<Vec<_>>().join(" + "))
    }

    /// The region after `map`, which must turn, shift and multiply lengths by `scale`.
    pub fn region(&self, map: impl Fn(Point) -> Point, scale: f64) -> Region {
        let ring = |ring: &Vec<Point>| ring.iter().map(|&point| map(point)).collect::<Vec<_>>();
        let whole = if self.outline.is_empty() {
            Region::disk(map([0.0, 0.0]), scale)
        } else {
            Region::polygon(&ring(&self.outline))
        };
        whole.unwrap().with_holes(&self.holes.iter().map(ring).collect::<Vec<_>>()).unwrap()
    }

    pub fn problem(&self) -> Problem {
        Problem::new(
            self.region(|point| point, 1.0),
            Formula::parse(&self.formula("t", "x", "y"), &[]).unwrap(),
        )
    }
}
