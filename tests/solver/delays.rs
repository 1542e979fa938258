//! Radii with delays and with inward signals, on each engine.

use std::sync::Arc;

use isocover::{
    Direction, EngineChoice, EngineKind, Problem, Region, SampledField, Sensor, Settings, Speed,
    Status,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::demand::{Medium, field, random_point};
use crate::{SECOND_FIELD, problem, square};

/// The greatest value over the field, by lattices that close in on the best of the last.
fn latest(time: impl Fn([f64; 2]) -> f64) -> f64 {
    let around = |[x, y]: [f64; 2], step: f64, count: i32| {
        let nodes = (-count..=count)
            .flat_map(move |i| (-count..=count).map(move |j| [f64::from(i), f64::from(j)]));
        nodes.map(move |[i, j]| [(x + i * step).clamp(-1.0, 1.0), (y + j * step).clamp(1.0, 2.5)])
    };
    let mut starts: Vec<[f64; 2]> = around([0.0, 1.75], 0.02, 50).collect();
    starts.sort_by(|&a, &b| time(b).total_cmp(&time(a)));
    starts.dedup();
    let climb = |start| {
        (0..60).fold(start, |at, round| {
            around(at, 0.01 * 0.75_f64.powi(round), 4)
                .max_by(|&a, &b| time(a).total_cmp(&time(b)))
                .unwrap()
        })
    };
    starts.into_iter().take(150).step_by(3).map(|start| time(climb(start))).fold(0.0, f64::max)
}

#[test]
fn delayed_and_inward_radii_agree_with_closed_forms() {
    let fault = |seed: u64| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let medium = Medium::random(rng);
        let sensor = |rng: &mut ChaCha8Rng| {
            Sensor::fixed(random_point(rng))
                .with_delay(rng.random_range(0.0..0.6))
                .with_factor([1.0, 1.0, 1.6][rng.random_range(0..3)])
        };
        let sensors: Vec<Sensor> = (0..rng.random_range(1..5)).map(|_| sensor(rng)).collect();
        let direction = if rng.random_bool(0.5) { Direction::Inward } else { Direction::Outward };
        let mut settings = Settings::default();
        settings.engine =
            if seed.is_multiple_of(3) { EngineChoice::Grid } else { EngineChoice::Auto };
        let covering = medium
            .problem(field())
            .with_sensors(&sensors)
            .with_direction(direction)
            .evaluate(&[], &settings)
            .unwrap();
        let truth = latest(|point| {
            sensors
                .iter()
                .map(|&own| medium.time(own, own.at.unwrap(), point, direction))
                .fold(f64::INFINITY, f64::min)
        });
        let is_right = (covering.radius - truth).abs() <= covering.radius_error + 1e-7
            && covering.status == Status::Ok;
        let is_sharp = seed.is_multiple_of(3) || covering.engine != EngineKind::Grid;
        (!(is_right && is_sharp))
            .then(|| format!("seed {seed}, {medium:?} {direction:?}: {covering:?} against {truth}"))
    };
    let faults: Vec<String> = (0..45).into_par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn inward_from_one_point_is_outward_from_there() {
    let ([point, center], settings) = ([[1.2, 0.8], [-0.9, -0.4]], Settings::default());
    let to = |place| problem(Region::from_points(&[place]).unwrap(), SECOND_FIELD).starting_at(1.0);
    let outward = to(center).evaluate(&[point], &settings).unwrap();
    let inward =
        to(point).with_direction(Direction::Inward).evaluate(&[center], &settings).unwrap();
    assert!((inward.radius - outward.radius).abs() <= inward.radius_error, "{inward:?}");
    assert!(inward.radius_error <= 1e-3 * inward.radius);
}

#[test]
fn a_delay_on_pixels_shifts_the_tie() {
    let ground =
        SampledField::of_pixels("v", vec![0.0, 5.0, 10.0], vec![0.0, 0.1], None, vec![1.0, 2.0])
            .unwrap();
    let speed = Speed::with_fields("v", &[], &[Arc::new(ground)]).unwrap();
    let sensors = [Sensor::fixed([0.0, 0.05]), Sensor::fixed([10.0, 0.05]).with_delay(1.5)];
    let covering = Problem::new(Region::rectangle([0.0, 10.0], [0.0, 0.1]).unwrap(), speed)
        .with_sensors(&sensors)
        .evaluate(&[], &Settings::default())
        .unwrap();
    assert!(
        covering.engine == EngineKind::Pixels
            && (covering.radius - 4.5).abs() <= covering.radius_error + 1e-3,
        "{covering:?}"
    );
}

#[test]
fn a_lower_bound_counts_the_delay() {
    let mut settings = Settings::default();
    settings.gap = Some(0.01);
    let covering = problem(square(), "1")
        .with_sensors(&[Sensor::FREE.with_delay(0.2)])
        .search(1, &settings)
        .unwrap();
    assert!((0.99..1.0).contains(&(covering.lower_bound.unwrap() / (0.2 + 2f64.sqrt()))));
    assert!((covering.radius - 0.2 - 2f64.sqrt()).abs() < 1e-8);
}

#[test]
fn snapping_finds_the_nearest_open_place() {
    let lake = problem(square(), "if(hypot(x, y) < 0.5, 0, 1)").within(square());
    let found = lake.snapped(&[
        ([0.3, 0.0], 0.25),
        ([0.3, 0.0], 0.15),
        ([1.1, 0.2], 0.2),
        ([0.7, 0.0], 0.1),
    ]);
    let is_at = |index: usize, [x, y]: [f64; 2]| {
        found[index].is_some_and(|own| (own[0] - x).abs() < 1e-3 && (own[1] - y).abs() < 0.02)
    };
    assert!(
        is_at(0, [0.5, 0.0])
            && found[1].is_none()
            && is_at(2, [1.0, 0.2])
            && found[3] == Some([0.7, 0.0]),
        "{found:?}"
    );
}
