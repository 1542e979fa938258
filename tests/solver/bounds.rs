//! Lower bounds, against problems whose best radii are known.

use std::f64::consts::TAU;

use isocover::{EngineChoice, Method, Problem, Region, Sensor, Settings, SpeedField, Task};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::curved::{DISK_RECORDS, squeezed};
use crate::{SECOND_FIELD, disk, problem, rectangle};

fn with_gap(gap: f64) -> Settings {
    let mut settings = Settings::default();
    settings.gap = Some(gap);
    settings
}

/// A squeezed disk on the clock 1 + rate·t, as a type in which the solver can find no such factor.
struct Hastening {
    shift: f64,
    rate: f64,
}

impl SpeedField for Hastening {
    fn speed(&self, t: f64, x: f64, y: f64) -> f64 {
        let Self { shift, rate } = self;
        (1.0 + rate * t) * ((1.0 - shift * x).powi(2) + (shift * y).powi(2)) / (1.0 - shift * shift)
    }
}

/// Bounds a random image of the disk, from a search that is crippled or a layout that is poor.
/// Returns whether the bound came within its gap of the optimum.
fn check_random_bound(seed: u64) -> bool {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (circles, rate) = (rng.random_range(1..=4), rng.random_range(0.1..1.0));
    let speed = squeezed(rng.random_range(1.0..6.0), rng.random_range(0.0..TAU));
    let steady = DISK_RECORDS[circles - 1];
    let hastened = ((1.0 + 2.0 * rate * steady).sqrt() - 1.0) / rate;
    let gap = [0.03, 0.06, 0.15][rng.random_range(0..3)];
    let mut settings = with_gap(gap);
    (settings.seed, settings.effort) = (seed, 0.05);
    let (problem, optimum) = match seed % 6 {
        0 => (problem(disk(), &format!("1 + {rate}*t")), hastened),
        1 => (problem(disk(), &speed), steady),
        2 => (problem(disk(), &format!("(1 + {rate}*t)*{speed}")), hastened),
        3 => (Problem::new(disk(), Hastening { shift: rate / 4.0, rate }), hastened),
        4 => (problem(disk(), &speed).within(disk()), steady),
        _ => {
            settings.engine = EngineChoice::Grid;
            (problem(disk(), &speed), steady)
        }
    };
    let centers: Vec<[f64; 2]> =
        (0..circles).map(|_| [0; 2].map(|_| rng.random_range(-0.7..0.7))).collect();
    let method = [Method::Search, Method::Refine, Method::Evaluate][rng.random_range(0..3)];
    let covering =
        problem.solve(&Task::new(method, circles).with_centers(&centers), &settings).unwrap();
    let bound = covering.lower_bound.unwrap();
    println!("seed {seed}: {:.4} of the optimum, gap {gap}. {}", bound / optimum, covering.message);
    assert!(bound <= optimum, "seed {seed}: {covering:?} against {optimum}");
    assert!(
        bound >= covering.radius * (1.0 - gap) || covering.message.contains("lower bound"),
        "seed {seed}"
    );
    bound >= optimum * (1.0 - gap)
}

#[test]
fn no_bound_is_above_the_optimum() {
    assert!((0..6).filter(|&seed| check_random_bound(seed)).count() >= 4);
}

#[test]
#[ignore = "takes minutes"]
fn hundreds_of_bounds_are_not_above_the_optimum() {
    assert!((100..400).filter(|&seed| check_random_bound(seed)).count() >= 200);
}

#[test]
fn the_second_example_is_settled() {
    let covering = problem(rectangle(), SECOND_FIELD).search(2, &with_gap(1e-3)).unwrap();
    let share = covering.lower_bound.unwrap() / covering.radius;
    assert!((0.999..1.0).contains(&share) && covering.message.is_empty(), "{covering:?}");
}

#[test]
fn a_poor_layout_is_told_of_a_better_one() {
    let unit_square = problem(Region::rectangle([0.0, 1.0], [0.0, 1.0]).unwrap(), "1");
    let covering = unit_square.evaluate(&[[0.25, 0.25], [0.75, 0.75]], &with_gap(0.01)).unwrap();
    let share = covering.lower_bound.unwrap() / (5.0_f64.sqrt() / 4.0);
    assert!(
        (0.99..1.0).contains(&share) && covering.message.contains("another layout"),
        "{covering:?}"
    );
}

/// Strips side by side, each as wide as its sensor can cover, are the best on a long rectangle.
#[test]
fn unequal_and_delayed_sensors_are_bounded() {
    let width = |reach: f64| 2.0 * (reach * reach - 0.25).sqrt();
    for (sensor, reach) in
        [(Sensor::FREE.with_factor(1.5), 1.5), (Sensor::FREE.with_delay(0.2), 0.8)]
    {
        let strip = Region::rectangle([0.0, width(1.0) + width(reach)], [0.0, 1.0]).unwrap();
        let poor = problem(strip, "1")
            .with_sensors(&[sensor])
            .evaluate(&[[0.1, 0.2], [0.3, 0.9]], &with_gap(0.01));
        let bound = poor.unwrap().lower_bound.unwrap();
        assert!((0.99..1.0).contains(&bound), "{bound}");
    }
}

/// From poor layouts, no bound may exceed what a search reaches.
#[test]
fn bounds_for_mixed_and_redundant_sensors_meet_the_searches() {
    for seed in 0..12 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (circles, multiplicity) = (rng.random_range(3..=4), 1 + seed as usize % 2);
        let mut sensors = vec![Sensor::FREE.with_factor(rng.random_range(0.6..1.6))];
        sensors.extend((seed % 3 == 0).then(|| Sensor::fixed([rng.random_range(-1.0..1.0), 0.3])));
        let speed = if seed % 4 == 2 { "1 + 0.2*sin(x + t)" } else { "1 + 0.3*t" };
        let problem =
            problem(rectangle(), speed).with_sensors(&sensors).with_multiplicity(multiplicity);
        let best = problem.search(circles, &Settings::default()).unwrap().radius;
        let poor = vec![[0.4, -0.2]; circles - usize::from(seed % 3 == 0)];
        let bound = problem.evaluate(&poor, &with_gap(0.03)).unwrap().lower_bound.unwrap();
        assert!((0.96..1.0).contains(&(bound / best)), "seed {seed}: {bound} against {best}");
    }
}

/// The layouts that tie turn about the pole, and centers far beyond the equator can still reach it.
#[test]
#[ignore = "takes a quarter of a minute"]
fn four_circles_on_a_hemisphere_are_bounded() {
    let found = problem(disk(), "(1 + x^2 + y^2)/2").search(4, &with_gap(0.01)).unwrap();
    assert!((0.99..1.0).contains(&(found.lower_bound.unwrap() / 0.6_f64.acos())), "{found:?}");
}
