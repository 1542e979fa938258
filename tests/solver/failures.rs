//! Problems without a radius say why.

use std::f64::consts::PI;

use isocover::{Covering, EngineChoice, Region, Settings, SolveError, Status};

use crate::{assert_exact, evaluate, problem, square};

#[track_caller]
fn bad_speed(speed: &str) -> ([f64; 2], f64, f64) {
    match evaluate(square(), speed, &[[0.1, 0.3]]) {
        Err(SolveError::BadSpeed { point, time, value, .. }) => (point, time, value),
        other => panic!("{speed}: {other:?}"),
    }
}

#[test]
fn a_bad_speed_is_reported_with_its_place_time_and_value() {
    let ([x, _], time, value) = bad_speed("x + 0.5");
    assert!(x <= -0.5 && time == 0.0 && (value - (x + 0.5)).abs() < 1e-9);
    let ([_, y], _, value) = bad_speed("sqrt(y + 0.9)");
    assert!(y <= -0.9 && value.is_nan());
    let ([x, _], time, value) = bad_speed("1 - t + 0.1*x");
    assert!((x + 1.0).abs() < 1e-3 && (time - 0.9).abs() < 1e-4 && value <= 0.0);
}

#[test]
fn a_zero_is_found_however_small_its_place() {
    let ([x, y], ..) = bad_speed("1 - 2*exp(-((x + 0.6)^2 + (y - 0.7)^2)/1e-8)");
    assert!((x + 0.6).hypot(y - 0.7) < 1e-4);
    let ([x, y], ..) = bad_speed("(x - 0.31)^2 + (y + 0.77)^2");
    assert!((x - 0.31).hypot(y + 0.77) < 1e-4);
    let ([_, y], ..) = bad_speed("y + 1");
    assert!((y + 1.0).abs() < 1e-6);
}

#[test]
fn a_speed_that_recovers_only_delays() {
    let diagonal = 2.0_f64.sqrt();
    let radius = |speed: &str| evaluate(square(), speed, &[[0.0, 0.0]]);
    assert_exact(radius("if(abs(t - 0.5) < 1e-4, -1, 1)"), diagonal + 2e-4, 0.0);
    assert_exact(radius("sin(t - pi)"), PI + (1.0 - diagonal).acos(), 0.0);
    // On the clock t²/2 this is the hyperbolic plane.
    assert_exact(radius("t*(2 + y)"), (2.0 * 1.5_f64.acosh()).sqrt(), 0.0);
}

fn to_point(point: [f64; 2], speed: &str) -> Covering {
    evaluate(Region::from_points(&[point]).unwrap(), speed, &[[0.0, 0.0]]).unwrap()
}

/// Far in the future, the term in x·t is all that counts, and it vanishes at the center.
#[test]
fn a_center_at_rest_is_not_taken_for_one_in_a_wall() {
    // From x′ = f(t, x), by Dormand and Prince's method of order 8.
    for (speed, exact) in
        [("t*(1 + x*t)", 1.187_820_541_3), ("if(t > 1, 2.5 + 0.25*t*x, 0)", 1.376_904_095)]
    {
        let found = to_point([1.0, 0.0], speed);
        assert!(found.status == Status::Ok && (found.radius - exact).abs() <= found.radius_error);
    }
    let sealed = evaluate(square(), "abs(x)*(1 + t + t*y^2)", &[[0.0, 0.0]]);
    assert!(matches!(sealed, Err(SolveError::BadSpeed { .. })), "{sealed:?}");
}

#[test]
fn a_logistic_step_does_not_overflow_into_a_wall() {
    let found = to_point([1.0, 0.0], "1 + 2*exp(2000*(x - 0.5))/(1 + exp(2000*(x - 0.5)))");
    let exact = 2.0 / 3.0 - 3.0_f64.ln() / 3000.0;
    assert!((found.radius - exact).abs() <= found.radius_error, "{found:?}");
}

#[test]
fn a_road_too_thin_for_triangles_reaches_the_error() {
    for road in ["abs(y) < 1e-11", "abs(y) < 1e-15", "y == 0", "(y > -1e-14)*(y < 1e-14)"] {
        let found = to_point([1.0, 0.0], &format!("if({road}, 1.25, 1)"));
        assert!((found.radius - 0.8).abs() <= found.radius_error, "{road}: {found:?}");
        assert!(
            found.message.contains("near (") && found.message.contains("would help"),
            "{found:?}"
        );
    }
}

#[test]
fn a_faint_thin_road_that_moves_reaches_the_error() {
    for speed in [1.001_f64, 1.04] {
        // That of a signal that keeps to the road.
        let time = (speed * speed - 0.01).powf(-0.5);
        let found = to_point([1.0, 0.1 * time], &format!("if(abs(y - 0.1*t) < 1e-7, {speed}, 1)"));
        assert!((found.radius - time).abs() <= found.radius_error, "{found:?}");
    }
}

#[test]
fn a_tiny_wall_that_closes_before_the_signal_comes_is_not_passed_over() {
    for place in ["x - 0.6", "x - 0.6 - 1e-3*min(t, 0.2)"] {
        let speed = format!("if((hypot({place}, y - 0.3) < 1e-11)*(t > 0.1), 0, 1)");
        let found = evaluate(square(), &speed, &[[0.0, 0.0]]);
        assert!(found.as_ref().map_or(true, |found| found.status == Status::Inexact), "{found:?}");
    }
}

fn across_a_line(speed: &str) -> Result<Covering, SolveError> {
    evaluate(Region::rectangle([1.0, 2.0], [-0.01, 0.01]).unwrap(), speed, &[[-1.0, 0.0]])
}

#[test]
fn a_line_on_which_the_speed_vanishes_like_a_root_is_crossed() {
    for (power, angle, share) in [(0.3, 0.0, 0.37), (0.4, 4.0, 0.238), (0.6, 5.7, 0.511_f64)] {
        let (sin, cos) = f64::sin_cos(angle);
        let speed = format!("abs({cos}*x + {sin}*y - {share})^{power}");
        let found = to_point([cos, sin], &speed);
        let exact = (share.powf(1.0 - power) + (1.0 - share).powf(1.0 - power)) / (1.0 - power);
        assert!((found.radius - exact).abs() <= found.radius_error, "{speed}: {found:?}");
        assert!(found.radius_error < 1e-2 * exact, "{speed}: {found:?}");
    }
}

/// The time is by Snell's law.
#[test]
fn it_is_crossed_at_a_slant_too() {
    let found =
        evaluate(Region::from_points(&[[0.26, -0.78]]).unwrap(), "abs(y)^0.2", &[[0.0, 0.12]])
            .unwrap();
    assert!((found.radius - 1.302_210_475).abs() <= found.radius_error, "{found:?}");
    assert_eq!(found.status, Status::Ok);
}

#[test]
#[ignore = "takes a quarter of a minute"]
fn a_line_on_which_it_vanishes_faster_is_not() {
    for speed in ["abs(x)", "x^2", "abs(tanh(5*x))", "if(x < 0, -x, 3*x)"] {
        let outcome = across_a_line(speed);
        assert!(
            !outcome.as_ref().is_ok_and(|found| found.status == Status::Ok),
            "{speed}: {outcome:?}"
        );
    }
}

#[test]
fn a_speed_may_fail_once_the_region_is_covered() {
    let covering = evaluate(square(), "if(t < 1.5, 1, -1)", &[[0.0, 0.0]]).unwrap();
    assert!((covering.radius - 2.0_f64.sqrt()).abs() <= covering.radius_error);
}

#[test]
fn a_dying_signal_never_reaches_part_of_the_region() {
    for speed in
        ["exp(-t)", "exp(-t)*(1 + 0.1*x)", "(1 + 0.1*x)/(1 + t)^2", "exp(-t)*(2 + x*sin(t))/3"]
    {
        let error = evaluate(square(), speed, &[[0.0, 0.0]]).unwrap_err();
        assert!(matches!(error, SolveError::NeverReached { .. }), "{speed}: {error}");
        assert!(
            problem(square(), speed)
                .search(1, &Settings::default())
                .is_err_and(|error| error.to_string().contains("never reached"))
        );
    }
}

#[test]
fn a_center_in_a_wall_or_outside_the_domain_is_named() {
    let in_wall = evaluate(square(), "y + 2", &[[0.0, 0.0], [0.0, -3.0]]).unwrap_err();
    assert_eq!(
        in_wall.to_string(),
        "center 2 at (0, -3) stands in a wall: the speed there is -1 at the start"
    );
    let ashore = problem(square(), "1")
        .within(square())
        .evaluate(&[[1.5, 0.0]], &Settings::default())
        .unwrap_err();
    assert!(
        ashore.to_string().starts_with("center 1 at (1.5, 0) is outside the domain"),
        "{ashore}"
    );
}

#[test]
fn forced_rays_refuse_a_jump() {
    let mut settings = Settings::default();
    settings.engine = EngineChoice::Rays;
    let error =
        problem(square(), "if(x < 0.2, 1, 2)").evaluate(&[[0.0, 0.0]], &settings).unwrap_err();
    assert!(error.to_string().contains("use engine auto or grid"), "{error}");
}

#[test]
fn arguments_out_of_range_are_refused() {
    let uniform = problem(square(), "1");
    let with = |change: fn(&mut Settings)| {
        let mut settings = Settings::default();
        change(&mut settings);
        uniform.search(2, &settings)
    };
    assert!(uniform.search(0, &Settings::default()).is_err());
    assert!(uniform.evaluate(&[[f64::NAN, 0.0]], &Settings::default()).is_err());
    assert!(with(|settings| settings.effort = 0.0).is_err());
    assert!(with(|settings| settings.tolerance = Some(-1.0)).is_err());
}

#[test]
fn an_island_that_closes_before_the_signal_comes_is_never_reached() {
    for island in
        ["hypot(x - 0.31, y - 0.43) < 0.003", "hypot(x - 0.31, y - 0.43) < 0.003 - 1e-4*exp(-t)"]
    {
        let outcome = evaluate(square(), &format!("if({island}, t < 0.1, 1)"), &[[0.0, 0.0]]);
        assert!(
            !outcome.as_ref().is_ok_and(|found| found.status == Status::Ok),
            "{island}: {outcome:?}"
        );
    }
}

#[test]
fn a_wall_too_thin_to_mesh_is_not_passed_in_silence() {
    let beyond = Region::rectangle([0.5, 1.0], [-1.0, 1.0]).unwrap();
    let walled = problem(beyond, "if(abs(x - 0.3123) < 1e-11, 0, 1)").within(square());
    let found = walled.evaluate(&[[0.0, 0.0]], &Settings::default()).unwrap();
    assert!(
        found.status == Status::Inexact && found.message.contains("never be reached"),
        "{found:?}"
    );
}

#[test]
fn a_point_whose_signal_stalls_just_short_of_it_is_last() {
    let points = Region::from_points(&[[-1.05, 0.0], [1.0, 0.0]]).unwrap();
    let found = evaluate(points, "if(x > 0.5, if(t > 0.999, 0.001, 1), 1)", &[[0.0, 0.0]]).unwrap();
    assert!((found.radius - 1.999).abs() <= found.radius_error, "{found:?}");
}
