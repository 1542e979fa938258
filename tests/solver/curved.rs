//! Searches in curved media whose best radii are known.

use std::f64::consts::TAU;

use isocover::{Region, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{disk, problem, square};

/// The best known radii of 1 to 12 circles on the unit disk, rounded up, from `records/disk.yaml`.
pub const DISK_RECORDS: [f64; 12] = [
    1.000_000_01,
    1.000_000_01,
    0.866_025_41,
    0.707_106_79,
    0.609_383_01,
    0.555_906_01,
    0.500_000_01,
    0.445_042_01,
    0.414_214_01,
    0.394_931_01,
    0.380_084_01,
    0.361_142_01,
];

/// The unit speed, carried along by a conformal map of the unit disk onto itself. The fastest
/// place in the disk is `contrast` times as fast as the slowest.
pub fn squeezed(contrast: f64, angle: f64) -> String {
    let shift = (contrast.sqrt() - 1.0) / (contrast.sqrt() + 1.0);
    let [a, b] = [shift * angle.cos(), shift * angle.sin()];
    format!("((1 - ({a})*x - ({b})*y)^2 + (({a})*y - ({b})*x)^2)/(1 - {shift}^2)")
}

fn radius(region: Region, speed: &str, circles: usize, seed: u64) -> f64 {
    let mut settings = Settings::default();
    settings.seed = seed;
    problem(region, speed).search(circles, &settings).unwrap().radius
}

/// How many of these random images of the disk's records are missed.
fn missed_images(seeds: std::ops::Range<u64>) -> usize {
    let is_missed = |&seed: &u64| {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (circles, contrast) =
            (rng.random_range(1..=12), 100.0_f64.powf(rng.random::<f64>().sqrt()));
        let speed = squeezed(contrast, rng.random_range(0.0..TAU));
        let excess = radius(disk(), &speed, circles, seed) / DISK_RECORDS[circles - 1] - 1.0;
        println!("seed {seed}: {circles} circles at {contrast:.0}:1, {excess:+.1e}");
        excess > 1e-6
    };
    seeds.filter(is_missed).count()
}

#[test]
fn a_squeezed_disk_has_the_radii_of_the_disk() {
    for circles in [2, 5] {
        assert!(
            radius(disk(), &squeezed(81.0, 0.0), circles, 0) < DISK_RECORDS[circles - 1] + 1e-6
        );
    }
    assert_eq!(missed_images(0..3), 0);
}

/// With one cap at the pole of the map, the other eleven of an icosahedron cover the rest.
#[test]
fn twelve_caps_cover_a_sphere() {
    let angle = ((5.0 + 2.0 * 5.0_f64.sqrt()) / 15.0).sqrt().acos();
    let rest = Region::disk([0.0; 2], 1.0 / (angle / 2.0).tan()).unwrap();
    assert!(radius(rest, "(1 + x^2 + y^2)/2", 11, 0) < angle + 1e-7);
}

#[test]
fn a_track_over_time_stays_on_one_branch() {
    let pocket = problem(square(), "1 + 0.1*t - 0.8*exp(-(x^2 + y^2)/0.1)");
    let center = |t0: f64| {
        pocket.clone().starting_at(t0).search(1, &Settings::default()).unwrap().centers[0]
    };
    let track = [0.0, 0.25, 0.5, 0.75].map(center);
    let is_near =
        |pair: &[[f64; 2]]| (pair[0][0] - pair[1][0]).hypot(pair[0][1] - pair[1][1]) < 0.05;
    assert!(track.windows(2).all(is_near), "{track:?}");
}

#[test]
fn a_center_that_decides_nothing_is_slack() {
    let strip = problem(Region::rectangle([0.0, 10.0], [-1.0, 1.0]).unwrap(), "1");
    let covering = strip.evaluate(&[[1.0, 0.0], [5.0, 0.0]], &Settings::default()).unwrap();
    assert_eq!(covering.slack, [true, false]);
    assert_eq!(strip.search(2, &Settings::default()).unwrap().slack, [false, false]);
}

#[test]
#[ignore = "takes minutes"]
fn images_of_the_disk_records_are_found() {
    assert!(missed_images(100..150) <= 1);
}

/// Rows of two and three centers give these radii.
#[test]
#[ignore = "takes a minute"]
fn a_slow_side_is_shared_out() {
    for (circles, known) in [(2, 3.287_450_4), (3, 2.948_209_1)] {
        assert!(radius(square(), "(1.25 + y)^2", circles, 0) < known);
    }
}
