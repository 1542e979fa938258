use std::f64::consts::SQRT_2;

use geometry::plane::vec2;

use super::*;
use crate::SolveError;
use crate::{Formula, Problem, Region, Settings};

const FIELD_B: &str = "2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25";

fn problem_on(region: Region, speed: &str) -> Problem {
    Problem::new(region, Formula::parse(speed, &[]).unwrap())
}

/// The paper's regions are 2 high, and 2 or 3 wide.
fn problem(width: f64, speed: &str) -> Problem {
    problem_on(Region::rectangle([-width / 2.0, width / 2.0], [-1.0, 1.0]).unwrap(), speed)
}

fn run(problem: &Problem, circles: usize, options: PaperOptions) -> Result<Settled, SolveError> {
    let scene = problem.scene(1, Default::default());
    solve(&scene, circles, &[], options, 0).map_err(|error| SolveError::of(error, scene.frame))
}

fn refusal(problem: &Problem, options: PaperOptions) -> String {
    run(problem, 1, options).err().expect("it should be refused").to_string()
}

/// The covering radius of centers in the solver's frame, by the ray engine.
fn true_radius(problem: &Problem, centers: &[Vec2]) -> f64 {
    let frame = problem.scene(1, Default::default()).frame;
    let centers: Vec<[f64; 2]> = centers.iter().map(|&point| frame.to_user(point).into()).collect();
    problem.evaluate(&centers, &Settings::default()).unwrap().radius
}

fn assert_within_one_percent(problem: &Problem, circles: usize) {
    let best = problem.search(circles, &Settings::default()).unwrap().radius;
    let settled = run(problem, circles, PaperOptions::default()).unwrap();
    for radius in [settled.radius, true_radius(problem, &settled.centers)] {
        assert!((radius / best - 1.0).abs() < 0.01, "{radius} against {best}: {problem:?}");
    }
}

#[test]
fn examples_1_to_3_are_within_one_percent() {
    for speed in ["2.5 + t*x/4 + t*y/8", "3 + t*x/3 + t*y/9", "3 + t*x/4 + t*y/4"] {
        for step in 0..=10 {
            assert_within_one_percent(&problem(2.0, speed).starting_at(0.4 * f64::from(step)), 1);
        }
    }
}

#[test]
fn examples_4_and_5_are_within_one_percent() {
    for t0 in [0.0, 1.0] {
        assert_within_one_percent(&problem(2.0, FIELD_B).starting_at(t0), 1);
        assert_within_one_percent(&problem(3.0, FIELD_B).starting_at(t0), 2);
    }
}

#[test]
fn the_error_falls_in_proportion_to_dt() {
    // The front is a circle of radius t + t²/2, which must reach the corners.
    let exact = (1.0 + 2.0 * SQRT_2).sqrt() - 1.0;
    let errors = [0.08, 0.04, 0.02, 0.01].map(|dt| {
        let options = PaperOptions { dt: Some(dt), ..PaperOptions::default() };
        (run(&problem(2.0, "1 + t"), 1, options).unwrap().radius - exact).abs()
    });
    for pair in errors.windows(2) {
        assert!((1.8..2.2).contains(&(pair[0] / pair[1])), "{errors:?}");
    }
}

#[test]
fn the_error_falls_with_dt_in_a_varying_field() {
    let problem = problem(3.0, FIELD_B);
    let best = problem.search(2, &Settings::default()).unwrap().radius;
    let errors = [0.16, 0.04, 0.01].map(|dt| {
        let options = PaperOptions { dt: Some(dt), ..PaperOptions::default() };
        (run(&problem, 2, options).unwrap().radius - best).abs()
    });
    assert!(errors.windows(2).all(|pair| pair[1] < pair[0] / 2.0), "{errors:?}");
}

#[test]
fn no_round_raises_the_radius_by_more_than_a_step() {
    // Theorem 2.1. The last center is so far off that its zone is empty.
    let problem = problem(3.0, FIELD_B);
    let (scene, budget, dt) = (problem.scene(1, Default::default()), Budget::new(4), 0.01);
    let scheme =
        Scheme { scene: &scene, markers: 128, dt, gamma: 0.5, most_steps: 1000, budget: &budget };
    let mut centers = vec![vec2(0.5, 0.3), vec2(0.4, -0.3), vec2(0.1, 0.0), vec2(-9.0, 0.0)];
    let polygon = Polygon::new(&scene.region, centers.len(), FINE_CELLS);
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut radii = vec![true_radius(&problem, &centers)];
    for round in 0..12 {
        let zones = polygon.split(&scheme, &centers).unwrap();
        assert_eq!(zones[3].is_none(), round == 0);
        assert!((several::radius(&zones) - radii[round]).abs() < dt, "round {round}");
        centers = polygon.improve(&scheme, &zones, &mut random).unwrap();
        radii.push(true_radius(&problem, &centers));
    }
    assert!(radii.windows(2).all(|pair| pair[1] < pair[0] + dt), "{radii:?}");
    assert!(radii[12] < 0.7 * radii[0], "{radii:?}");
}

#[test]
fn coinciding_centers_part() {
    let scene = problem(2.0, "1").scene(1, Default::default());
    let settled = solve(&scene, 2, &[Vec2::zeros(); 2], PaperOptions::default(), 0).unwrap();
    assert!((settled.radius / 1.25_f64.sqrt() - 1.0).abs() < 0.01, "{}", settled.radius);
}

#[test]
fn the_default_step_follows_the_unit_of_time() {
    for (speed, exact) in
        [("1e9", SQRT_2 * 1e-9), ("1e-9", SQRT_2 * 1e9), ("1e-9 + 2*t", SQRT_2.sqrt())]
    {
        let radius = run(&problem(2.0, speed), 1, PaperOptions::default()).unwrap().radius;
        assert!((radius / exact - 1.0).abs() < 0.01, "{speed}: {radius}");
    }
}

#[test]
fn only_convex_polygons_in_the_plane_are_taken() {
    let square = Region::rectangle([-1.0, 1.0], [-1.0, 1.0]).unwrap();
    let dart = Region::polygon(&[[0.0, 0.0], [4.0, 0.0], [1.0, 1.0], [0.0, 4.0]]).unwrap();
    let holed = square.with_holes(&[vec![[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]]]).unwrap();
    for (problem, reason) in [
        (problem_on(dart, "1"), "not convex at (1, 1)"),
        (problem_on(holed, "1"), "holes"),
        (problem_on(Region::disk([0.0, 0.0], 1.0).unwrap(), "1"), "disk"),
        (problem(2.0, "1").within(square), "domain"),
    ] {
        assert!(refusal(&problem, PaperOptions::default()).contains(reason), "{reason}");
    }
}

#[test]
fn hopeless_settings_and_speeds_fail_with_a_reason() {
    let defaults = PaperOptions::default();
    for (speed, options, reason) in [
        ("1", PaperOptions { markers: Some(2), ..defaults }, "`markers`"),
        ("1", PaperOptions { gamma: Some(1.0), ..defaults }, "`gamma`"),
        ("1", PaperOptions { dt: Some(f64::NAN), ..defaults }, "`dt`"),
        ("1", PaperOptions { dt: Some(1e-300), ..defaults }, "work limit"),
        ("0", defaults, "the speed is 0"),
        ("1 - t", defaults, "must stay positive"),
        ("sqrt(x + 0.5)", defaults, "never reached"),
        ("1/(1 + t)^2", defaults, "never reached"),
    ] {
        let message = refusal(&problem(2.0, speed), options);
        assert!(message.contains(reason), "{speed}: {message}");
    }
}
