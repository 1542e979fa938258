//! Worst cases that hide, against closed forms and plain sweeps.

use std::f64::consts::{SQRT_2, TAU};

use isocover::{
    Covering, Current, Formula, Problem, Region, Sensor, Settings, Sites, Span, Status,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{disk, problem, square};

fn triangle() -> Region {
    Region::polygon(&[[-1.0, -1.0], [1.2, -0.7], [0.0, 1.0]]).unwrap()
}

fn in_a(text: &str) -> Formula {
    Formula::parse(text, &[("a", 0.0)]).unwrap()
}

/// The signal's speed is 2, and the current heads along `a`.
fn adrift(region: Region, drift: f64) -> Problem {
    let [x, y] = ["cos", "sin"].map(|part| in_a(&format!("{drift}*{part}(a)")));
    Problem::new(region, in_a("2")).with_current(Current::new(x, y))
}

fn steps(end: f64, count: u32) -> Span {
    Span::Values((0..count).map(|step| end * f64::from(step) / f64::from(count - 1)).collect())
}

fn assert_no_step_is_worse(problem: &Problem, end: f64, found: &Covering) {
    let listed = problem.clone().for_every("a", steps(end, 1000));
    let swept = listed.evaluate(&found.centers, &Settings::default()).unwrap();
    let allowed = found.radius + found.radius_error + swept.radius_error;
    assert!(swept.radius <= allowed, "{} at {:?}, not {}", swept.radius, swept.worst, found.radius);
}

#[test]
fn a_witness_that_peaks_between_two_lower_samples_is_found() {
    let sloping = Problem::new(triangle(), in_a("2 + 0.5*(x*cos(a) + y*sin(a))"));
    let three = [[-0.518_183, -0.740_568], [0.023_919, 0.362_656], [0.661_184, -0.579_890]];
    let four = [
        [-0.925_706, -1.300_572],
        [-0.788_988, -0.118_931],
        [1.073_656, -1.380_776],
        [1.355_477, -0.239_694],
    ];
    for (problem, end, centers) in
        [(sloping, 5.76, &three[..]), (adrift(triangle(), 1.8), 3.0, &four)]
    {
        let whole = problem.clone().for_every("a", Span::Interval([0.0, end]));
        assert_no_step_is_worse(
            &problem,
            end,
            &whole.evaluate(centers, &Settings::default()).unwrap(),
        );
    }
}

#[test]
fn a_narrow_peak_that_rises_from_a_level_stretch_is_found() {
    let problem = adrift(square(), 1.5);
    let centers = [
        [-1.038_031_597_965_519_5, -1.059_907_155_871_018_5],
        [-0.882_546_009_729_031_9, 0.379_767_127_190_819],
        [0.838_541_200_656_788_7, -1.322_986_691_521_604_9],
        [1.029_199_515_772_953_2, 0.056_013_689_741_131_155],
    ];
    let over = |span| problem.clone().for_every("a", span).evaluate(&centers, &Settings::default());
    let whole = over(Span::Interval([0.0, 3.0])).unwrap();
    let swept = over(Span::Values((0..=200).map(|step| 1.57 + 1e-5 * f64::from(step)).collect()));
    assert!(swept.unwrap().radius <= whole.radius + whole.radius_error);
}

/// From the middle of the square, the corners are √2 away.
#[test]
fn a_shallow_gate_in_a_long_interval_is_found() {
    for depth in [2e-3, 1e-5] {
        let gate =
            |variable: &str| in_a(&format!("2 - if(abs({variable} - 4.73) < 0.5, {depth}, 0)"));
        let span = Span::Interval([0.0, 100.0]);
        for problem in [
            Problem::new(square(), gate("t")).for_every_start(span.clone()),
            Problem::new(square(), gate("a")).for_every("a", span),
        ] {
            let found = problem.evaluate(&[[0.0; 2]], &Settings::default()).unwrap();
            assert!((found.radius - SQRT_2 / (2.0 - depth)).abs() <= found.radius_error);
            assert_eq!(found.message, "");
        }
    }
}

#[test]
fn a_faint_ripple_on_a_smooth_tide_is_not_smoothed_over() {
    let ripple = problem(square(), "2 + 0.01*sin(t) + 1e-5*sin(242.7819*t)");
    let radius = |problem: Problem| problem.evaluate(&[[0.0; 2]], &Settings::default()).unwrap();
    let whole = radius(ripple.clone().for_every_start(Span::Interval([0.0, 10.0])));
    assert!(radius(ripple.starting_at(4.358_757_4)).radius <= whole.radius + whole.radius_error);
}

#[test]
fn witnesses_that_flicker_between_twin_centers_do_not_unsettle_the_worst() {
    let (west, east) =
        ([-0.821_245_825_451_938, -0.305_124_025_621_710_3], -0.542_505_055_569_340_8);
    let centers =
        [west, west, [0.442_517_193_375_141_67, east], [0.442_517_193_375_142_5, east + 7e-16]];
    let problem = Problem::new(square(), in_a("2 + 0.2*abs(a - 1.57)"))
        .with_current(Current::new(in_a("cos(2.848)"), in_a("0.99*sin(2.848)")))
        .with_multiplicity(2);
    let whole = problem.clone().for_every("a", Span::Interval([0.0, 3.0]));
    let found = whole.evaluate(&centers, &Settings::default()).unwrap();
    assert!(found.message.is_empty() && found.scenarios.len() < 300, "{}", found.scenarios.len());
    assert_no_step_is_worse(&problem, 3.0, &found);
}

#[test]
fn a_search_hides_no_peak_beside_the_scenarios_that_it_has_levelled() {
    for (drift, end) in [(1.2, 4.0), (1.5, 3.0)] {
        let problem = adrift(square(), drift);
        let whole = problem.clone().for_every("a", Span::Interval([0.0, end]));
        assert_no_step_is_worse(&problem, end, &whole.search(4, &Settings::default()).unwrap());
    }
}

#[test]
fn a_search_does_not_forget_the_scenarios_that_refuted_earlier_layouts() {
    let problem = adrift(square(), 1.5)
        .with_sensors(&[Sensor::fixed([0.77, 0.33])])
        .for_every("a", steps(5.32, 40));
    let known =
        problem.evaluate(&[[-1.5656, 0.5524], [0.1512, -1.934]], &Settings::default()).unwrap();
    assert!(problem.search(3, &Settings::default()).unwrap().radius <= known.radius * 1.002);
}

#[test]
fn scenarios_that_are_close_in_value_but_not_in_effect_are_both_served() {
    let jump = Problem::new(square(), in_a("2 + if(a > 0.5, 0.5, -0.5)*x"));
    let found = jump
        .for_every("a", Span::Values(vec![0.499, 0.501, 100.0]))
        .search(1, &Settings::default())
        .unwrap();
    assert_eq!(found.message, "");
    assert!(found.centers[0].iter().all(|coordinate| coordinate.abs() < 1e-6));
}

#[test]
fn among_given_sites_the_bound_is_that_of_all_the_scenarios() {
    let sites =
        Region::from_points(&[[-0.28, -0.67], [0.23, 0.77], [0.28, 0.09], [-0.55, 0.46]]).unwrap();
    let found = Problem::new(disk(), in_a("2 + 0.5*(x*cos(a) + y*sin(a))"))
        .with_sites(Sites::Within(sites))
        .for_every("a", Span::Interval([0.0, 20.0]))
        .search(1, &Settings::default())
        .unwrap();
    assert_eq!(found.message, "");
    assert!(found.lower_bound.unwrap() > found.radius * (1.0 - 1e-6));
}

#[test]
fn a_tide_that_sweeps_across_is_settled_and_refining_never_loses() {
    let tide =
        problem(square(), "2 + 0.6*sin(t - x)*cos(y)").for_every_start(Span::Interval([0.0, TAU]));
    let found = tide.search(5, &Settings::default()).unwrap();
    assert_eq!(found.message, "");
    let again = tide.refine(&found.centers, &Settings::default()).unwrap();
    assert!(again.radius <= found.radius + found.radius_error + again.radius_error);
}

fn worst(problem: Problem) -> Covering {
    problem.evaluate(&[[0.0; 2]], &Settings::default()).unwrap()
}

#[track_caller]
fn assert_holds(found: &Covering, truth: f64) {
    let holds = (found.radius - truth).abs() <= found.radius_error + 1e-12;
    assert!(
        holds && found.status == Status::Ok,
        "{} ± {}, not {truth}: {}",
        found.radius,
        found.radius_error,
        found.message
    );
}

fn over_a(region: Region, speed: &str) -> Problem {
    Problem::new(region, in_a(speed)).for_every("a", Span::Interval([0.0, 1.0]))
}

#[test]
fn a_storm_on_the_last_day_of_a_year_is_found() {
    let storm = problem(disk(), "if(abs(t - 8740) < 6, 0.25, 1)");
    assert_holds(&worst(storm.for_every_start(Span::Interval([0.0, 8760.0]))), 4.0);
}

/// Only a trip that ends between the two feels them.
#[test]
fn a_slow_spell_that_a_fast_one_makes_up_for_is_found() {
    let spells = problem(disk(), "1 - 0.5*(abs(t - 70) < 1e-4) + 0.5*(abs(t - 70.0005) < 1e-4)");
    assert_holds(&worst(spells.for_every_start(Span::Interval([0.0, 69.5]))), 1.0001);
}

#[test]
fn a_faint_gate_on_a_slope_is_found() {
    let gate = over_a(disk(), "1 + 1e-5*a - if(abs(a - 0.61) < 1e-7, 1e-4, 0)");
    assert_holds(&worst(gate), 1.0 / (1.0 + 1e-5 * (0.61 - 1e-7) - 1e-4));
}

#[test]
fn a_faint_ripple_in_a_parameter_is_found() {
    assert_holds(&worst(over_a(disk(), "1 + 1e-7*sin(64*pi*a)^2*cos(pi*a)")), {
        let speed = |a: f64| 1.0 + 1e-7 * (32.0 * TAU * a).sin().powi(2) * (TAU * a / 2.0).cos();
        (0..1_000_000).map(|step| 1.0 / speed(1e-6 * f64::from(step))).fold(0.0, f64::max)
    });
}

#[test]
fn a_brief_spike_in_a_small_place_is_found() {
    let point = Region::from_points(&[[1.0, 0.0]]).unwrap();
    let slab = over_a(point, "if(abs(x - 0.437) < 0.001, 1 - 0.99*exp(-((a - 0.7)/1e-5)^2), 1)");
    assert_holds(&worst(slab), 0.998 + 0.002 / 0.01);
}

#[test]
fn a_condition_that_holds_at_one_value_is_tried_there_or_refused() {
    for value in [0.0, 0.3, 0.5, 1.0, 5.574_523_133_157_691e-4] {
        let found = worst(over_a(disk(), &format!("if(a == {value}, 0.5, 1)")));
        assert_holds(&found, 2.0);
        assert_eq!(found.worst, [value]);
    }
    assert_holds(&worst(over_a(disk(), "if(abs(a - 0.3) <= 0, 0.5, 1)")), 2.0);
    let refused =
        over_a(disk(), "if(a*a == 0.5, 0.5, 1)").evaluate(&[[0.0; 2]], &Settings::default());
    assert!(refused.unwrap_err().to_string().contains("`a == 0.3`"));
}

#[test]
fn no_value_drawn_from_the_intervals_is_worse_than_the_worst() {
    let rng = &mut ChaCha8Rng::seed_from_u64(25);
    for _ in 0..12 {
        let mut term = || {
            let (place, width) =
                (rng.random_range(0.0..1.0), 10f64.powf(rng.random_range(-2.0..0.0)));
            let variable = ["a", "t/3"][rng.random_range(0..2)];
            let offset = format!("(({variable} - {place})/{width})");
            let shapes = [
                format!("exp(-{offset}^2)"),
                format!("(abs{offset} < 1)"),
                format!("max(0, 1 - abs{offset})"),
                format!("sin({offset}/4)"),
            ];
            format!("{}*{}", rng.random_range(-0.25..0.25), shapes[rng.random_range(0..4)])
        };
        let speed = format!("1 + {} + {} + {}", term(), term(), term());
        let both = over_a(triangle(), &speed).for_every_start(Span::Interval([0.0, 3.0]));
        let found = worst(both.clone());
        for _ in 0..200 {
            let values = [rng.random_range(0.0..1.0), rng.random_range(0.0..3.0)];
            let one = worst(both.in_scenario(&values));
            assert!(
                one.radius - one.radius_error <= found.radius + found.radius_error,
                "{speed} at {values:?}"
            );
        }
    }
}

/// The point is as far from both centers when the two currents cancel.
#[test]
fn a_peak_between_two_steady_currents_is_found() {
    let current = Current::new(in_a("if(t < 0.7, -0.5, 0.5)"), 0.0);
    let problem =
        Problem::new(Region::from_points(&[[0.0, 1.0]]).unwrap(), 1.0).with_current(current);
    let starts = problem.for_every_start(Span::Interval([0.0, 0.4]));
    let found = starts.evaluate(&[[-0.5, 0.0], [0.5, 0.0]], &Settings::default()).unwrap();
    assert_holds(&found, 1.25_f64.sqrt());
}

#[test]
fn a_pattern_that_repeats_with_the_samples_is_not_taken_for_level() {
    for count in [16, 32] {
        let angle = |step: u32| TAU * f64::from(step) / f64::from(count);
        let ring: Vec<_> = (0..count).map(|step| [angle(step).cos(), angle(step).sin()]).collect();
        let problem = adrift(Region::from_points(&[[0.0; 2]]).unwrap(), 1.0);
        let found = problem
            .for_every("a", Span::Interval([0.0, TAU]))
            .evaluate(&ring, &Settings::default());
        let (across, along) = (angle(1) / 2.0).sin_cos();
        assert_holds(&found.unwrap(), 1.0 / (along + (4.0 - across * across).sqrt()));
    }
}

/// The nearer point lies round a peninsula, whose tip is slow for some values only.
#[test]
fn a_change_on_the_detour_to_an_early_point_is_found() {
    let shore = [
        [-7.0, -1.0],
        [0.4, -1.0],
        [0.4, 2.0],
        [0.6, 2.0],
        [0.6, -1.0],
        [2.0, -1.0],
        [2.0, 3.0],
        [-7.0, 3.0],
    ];
    let points = Region::from_points(&[[-6.0, 0.0], [1.0, 0.0]]).unwrap();
    let bay = over_a(points, "if(y > 1.5, 1 - 3.6*a*(1 - a), 1)")
        .within(Region::polygon(&shore).unwrap());
    let (found, one) = (worst(bay.clone()), worst(bay.in_scenario(&[0.5])));
    assert!(
        one.radius > 10.0 && found.radius + found.radius_error >= one.radius - one.radius_error
    );
}
