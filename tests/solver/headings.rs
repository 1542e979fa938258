//! Speeds that depend on direction, against closed forms, and with the other keys.

use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use isocover::{
    Covering, Current, Direction, EngineKind, Formula, Objective, Problem, Region, SampledField,
    Settings, SolveError, Span, Speed, Status,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{assert_exact, disk, evaluate, problem, rectangle, square};

/// Twice as fast along x as along y.
const OVAL: &str = "1/hypot(cos(heading)/2, sin(heading))";
const TOBLER: &str = "6*exp(-3.5*abs(slope(z) + 0.05))";

#[track_caller]
fn assert_within(result: Result<Covering, SolveError>, truth: f64) {
    let covering = result.unwrap();
    assert!(
        covering.status == Status::Ok && (covering.radius - truth).abs() <= covering.radius_error,
        "{covering:?} against {truth}"
    );
}

fn towns(points: &[[f64; 2]]) -> Region {
    Region::from_points(points).unwrap()
}

/// Its lengths are those along it, ∫ cosh x = sinh x.
#[test]
fn a_surface_that_unrolls_flat_keeps_nine_digits() {
    let truth = (1_f64.sinh() + 0.3_f64.sinh()).hypot(1.2);
    assert_exact(evaluate(square(), "1/sqrt(1 + slope(cosh(x))^2)", &[[-0.3, 0.2]]), truth, 1e-14);
}

#[test]
fn turning_a_problem_with_its_headings_changes_nothing() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    for diagram in ["1 + 0.3*cos(H) + 0.03*sin(2*H + X)*Y", "1 - 0.8*cos(H)"] {
        let radius = |angle: f64| {
            let (sin, cos) = angle.sin_cos();
            let turned = |[x, y]: [f64; 2]| [cos * x - sin * y, sin * x + cos * y];
            let speed = diagram
                .replace('H', &format!("(heading - {angle})"))
                .replace('X', &format!("({cos}*x + {sin}*y)"));
            let region =
                Region::polygon(&[[-1.0, -0.5], [1.0, -0.7], [0.2, 0.9]].map(turned)).unwrap();
            evaluate(
                region,
                &speed.replace('Y', &format!("({cos}*y - {sin}*x)")),
                &[[0.3, 0.1], [-0.4, -0.2]].map(turned),
            )
            .unwrap()
        };
        let [plain, turned] = [0.0, rng.random_range(0.0..2.0 * PI)].map(radius);
        assert_eq!(
            (plain.status, turned.status, plain.engine),
            (Status::Ok, Status::Ok, turned.engine)
        );
        assert!((plain.radius - turned.radius).abs() <= plain.radius_error + turned.radius_error);
    }
}

#[test]
fn a_boat_tacks_where_it_cannot_point() {
    let speed = "if(abs(heading) < pi/4, 0, 1)";
    assert_within(evaluate(towns(&[[1.0, 0.2], [-1.0, 0.0]]), speed, &[[0.0, 0.0]]), SQRT_2);
}

#[test]
fn a_spike_of_a_millionth_of_a_turn_is_found() {
    let speed = "if(abs(heading - 1) < 3e-6, 4, 1)";
    assert_within(
        evaluate(towns(&[[1_f64.cos(), 1_f64.sin()], [0.0, -0.1]]), speed, &[[0.0, 0.0]]),
        0.25,
    );
}

#[test]
fn the_tip_of_a_sharp_peak_is_kept() {
    for (speed, top) in [
        ("1 + 5*exp(-abs(heading - 0.7)/3e-3)", 6.0),
        ("1 + 5*exp(-((heading - 0.7)/1e-5)^2)", 6.0),
        ("1 + 0.01*exp(-((heading - 0.7)/1e-4)^2)", 1.01),
        ("3 - abs(heading - 0.7)^0.25", 3.0),
        ("1 + 0.5*sin(3000*heading)", 1.5),
        ("exp(-400*abs(slope(cos(0.7)*y - sin(0.7)*x)))", 1.0),
    ] {
        assert_within(
            evaluate(towns(&[[0.7_f64.cos(), 0.7_f64.sin()]]), speed, &[[0.0, 0.0]]),
            1.0 / top,
        );
    }
}

#[test]
fn a_single_heading_and_a_step_in_height_are_refused() {
    for (speed, cause) in [
        ("if(heading == 0.7, 5, 1)", "single headings"),
        ("exp(-slope(if(x > 0, 5, 0)))", "a step in height"),
    ] {
        assert!(Formula::parse(speed, &[]).unwrap_err().to_string().contains(cause));
    }
    assert!(Formula::parse("if(x > 0, exp(-slope(x*(t > 1))), 1)", &[]).is_ok());
}

#[test]
fn it_combines_with_a_clock_a_current_and_the_direction() {
    let (town, settings) = (towns(&[[3.0, 0.0], [0.0, 0.1]]), Settings::default());
    assert_exact(
        evaluate(town.clone(), &format!("2*t*{OVAL}"), &[[0.0, 0.0]]),
        1.5_f64.sqrt(),
        1e-14,
    );
    let adrift = problem(town.clone(), OVAL).with_current(Current::new(0.5, 0.0));
    assert_exact(adrift.evaluate(&[[0.0, 0.0]], &settings), 3.0 / 2.5, 1e-14);
    assert_exact(
        adrift.with_direction(Direction::Inward).evaluate(&[[0.0, 0.0]], &settings),
        2.0,
        1e-14,
    );
    // Westward the speed is 0.8 + t/10, and so the way is 0.8t + t²/20.
    let changing = problem(town, "1 + t/10 + 0.2*cos(heading)").with_direction(Direction::Inward);
    assert_exact(changing.evaluate(&[[0.0, 0.0]], &settings), 124_f64.sqrt() - 8.0, 1e-14);
}

#[test]
fn a_search_and_its_bound_follow_the_metric() {
    let mut settings = Settings::default();
    settings.gap = Some(0.02);
    let found = problem(Region::rectangle([0.0, 2.0], [0.0, 1.0]).unwrap(), OVAL)
        .search(2, &settings)
        .unwrap();
    let best = 5_f64.sqrt() / 4.0;
    assert!(
        (found.radius - best).abs() < 1e-8
            && (0.979 * best..=best).contains(&found.lower_bound.unwrap()),
        "{found:?}"
    );
}

#[test]
fn a_mean_and_a_worst_wind_have_their_closed_forms() {
    // The time is r(1 + cos θ/2), whose mean over the disk is 2/3.
    let mean = problem(disk(), "1/(1 + cos(heading)/2)")
        .with_objective(Objective::Mean)
        .evaluate(&[[0.0, 0.0]], &Settings::default());
    let mean = mean.unwrap().measures.unwrap().mean_time.unwrap();
    assert!((mean.value - 2.0 / 3.0).abs() <= mean.error && mean.error < 1e-4, "{mean:?}");
    let windy = Problem::new(
        rectangle(),
        Formula::parse("1/(1 + cos(heading - a)/2)", &[("a", 0.0)]).unwrap(),
    );
    assert_exact(
        windy
            .for_every("a", Span::Interval([0.0, 1.0]))
            .evaluate(&[[0.0, 0.0]], &Settings::default()),
        1.5 * 3.25_f64.sqrt(),
        1e-14,
    );
}

/// At this slope the straight way up is the fastest.
#[test]
fn the_slope_of_pixels_is_that_between_their_middles() {
    let edges: Vec<f64> = (0..=8).map(|step| f64::from(step) / 2.0 - 2.0).collect();
    let heights = (0..64).map(|pixel| 0.1 * (f64::from(pixel % 8) / 2.0)).collect();
    let field = SampledField::of_pixels("z", edges.clone(), edges, None, heights).unwrap();
    let speed = Speed::with_fields(TOBLER, &[], &[Arc::new(field)]).unwrap();
    let found = Problem::new(towns(&[[1.9, 0.0], [-1.0, 0.1]]), speed)
        .evaluate(&[[-1.1, 0.0]], &Settings::default());
    assert_within(found, 0.5 * (3.5_f64 * 0.15).exp());
}

#[test]
fn on_pixels_a_diagonal_wall_blocks() {
    let edges: Vec<f64> = (0..=8).map(f64::from).collect();
    let cover = (0..64).map(|pixel| f64::from(pixel % 8 != pixel / 8 || pixel >= 48)).collect();
    let field = SampledField::of_pixels("cover", edges.clone(), edges, None, cover).unwrap();
    let speed = Speed::with_fields(&format!("cover*{OVAL}"), &[], &[Arc::new(field)]).unwrap();
    let found = Problem::new(towns(&[[1.5, 4.5], [4.0, 1.5]]), speed)
        .evaluate(&[[4.5, 1.5]], &Settings::default());
    assert_eq!(found.as_ref().unwrap().engine, EngineKind::Pixels);
    // Round the corners (6, 5), (6, 6) and (5, 6).
    assert_within(found, 0.75_f64.hypot(3.5) + 1.5 + 1.75_f64.hypot(1.5));
}

#[test]
fn only_a_speed_has_headings_and_a_parameter_keeps_its_name() {
    let drifting = problem(square(), "1")
        .with_current(Current::new(Formula::parse("cos(heading)/9", &[]).unwrap(), 0.0));
    assert!(matches!(
        drifting.evaluate(&[[0.0, 0.0]], &Settings::default()),
        Err(SolveError::Invalid(_))
    ));
    let named = Formula::parse("heading*slope", &[("heading", 2.0), ("slope", 2.0)]).unwrap();
    assert_exact(
        Problem::new(disk(), named).evaluate(&[[0.0, 0.0]], &Settings::default()),
        0.25,
        1e-15,
    );
}
