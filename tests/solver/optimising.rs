//! Refining and searching.

use isocover::{Problem, Region, Settings};

use crate::random_case::Case;
use crate::{SECOND_FIELD, assert_exact, disk, problem, rectangle};

#[test]
fn the_search_finds_proven_optima() {
    let unit_square = Region::rectangle([0.0, 1.0], [0.0, 1.0]).unwrap();
    let search = |region: &Region, circles| {
        problem(region.clone(), "1").search(circles, &Settings::default())
    };
    assert_exact(search(&unit_square, 3), 65.0_f64.sqrt() / 16.0, 1e-12);
    assert_exact(search(&unit_square, 7), 1.0 / (1.0 + 7.0_f64.sqrt()), 1e-12);
    assert_exact(search(&disk(), 2), 1.0, 1e-12);
    assert_exact(search(&disk(), 7), 0.5, 1e-12);
    assert_exact(search(&disk(), 9), 2.0_f64.sqrt() - 1.0, 1e-12);
}

#[test]
fn the_search_gives_the_same_bits_on_any_number_of_threads() {
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| problem(rectangle(), SECOND_FIELD).search(5, &Settings::default()).unwrap())
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn the_best_radius_falls_with_every_circle() {
    let field = problem(rectangle(), SECOND_FIELD);
    let radii: Vec<f64> = (1..=7)
        .map(|circles| field.search(circles, &Settings::default()).unwrap().radius)
        .collect();
    assert!(radii.is_sorted_by(|fewer, more| fewer > more), "{radii:?}");
}

#[test]
fn the_best_layout_moves_and_scales_with_the_problem() {
    let original = problem(rectangle(), SECOND_FIELD).search(2, &Settings::default()).unwrap();
    let far_away = Region::rectangle([498_500.0, 501_500.0], [5_999_000.0, 6_001_000.0]).unwrap();
    let in_metres = format!(
        "1000*({})",
        SECOND_FIELD.replace('x', "(x - 5e5)/1000").replace('y', "(y - 6e6)/1000")
    );
    let moved = problem(far_away, &in_metres).search(2, &Settings::default()).unwrap();
    assert!((moved.radius - original.radius).abs() < 1e-9);
    for ([x, y], [east, north]) in original.centers.into_iter().zip(moved.centers) {
        assert!((x - (east - 5e5) / 1e3).hypot(y - (north - 6e6) / 1e3) < 1e-6);
    }
}

#[test]
fn refining_never_raises_the_radius() {
    for seed in 0..12 {
        let case = Case::new(seed);
        let before = case.problem().evaluate(&case.centers, &Settings::default()).unwrap();
        let after = case.problem().refine(&case.centers, &Settings::default()).unwrap();
        assert!(after.radius <= before.radius + before.radius_error, "seed {seed}");
    }
}

#[test]
fn refining_puts_idle_centers_to_work() {
    for centers in [[[0.0, 0.0], [0.0, 0.0]], [[0.1, 0.0], [40.0, 3.0]]] {
        let radius =
            problem(rectangle(), "1").refine(&centers, &Settings::default()).unwrap().radius;
        assert!((radius - 1.25).abs() < 1e-12, "{radius}");
    }
}

#[test]
fn a_search_finds_the_best_center_on_a_shore() {
    let corners = [[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]];
    let bay = Region::polygon(&corners.map(|corner| corner.map(f64::from))).unwrap();
    let best = Problem::new(bay.clone(), 1.0).within(bay).search(1, &Settings::default()).unwrap();
    assert!((best.radius - 0.5 - 5f64.sqrt()).abs() <= best.radius_error + 1e-4, "{best:?}");
}
