//! Radii that are known exactly.

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use isocover::{EngineChoice, EngineKind, Region, Settings};

use crate::random_case::Case;
use crate::{assert_exact, disk, evaluate, problem, square};

const ORIGIN: &[[f64; 2]] = &[[0.0, 0.0]];

#[test]
fn the_hyperbolic_plane_has_a_wall_outside_the_region() {
    let region = Region::rectangle([-2.0, 2.0], [1.0, 4.0]).unwrap();
    assert_exact(evaluate(region, "y", &[[0.0, 2.0]]), 2.25_f64.acosh(), 0.0);
}

#[test]
fn three_caps_cover_a_hemisphere() {
    assert_exact(
        problem(disk(), "(1 + x^2 + y^2)/2").search(3, &Settings::default()),
        2.0_f64.atan(),
        0.0,
    );
}

/// The rim is a hundred times slower than the middle, and a wall lies just beyond it.
#[test]
fn the_poincare_disk_is_covered_almost_to_its_edge() {
    let edge = 1.01_f64.sqrt();
    let truth = ((1.0 / edge).atanh() + (0.3 / edge).atanh()) / edge;
    assert_exact(evaluate(disk(), "1.01 - x^2 - y^2", &[[0.18, 0.24]]), truth, 1e-13);
}

#[test]
fn a_clock_may_read_billions() {
    let t0 = 1.7e9_f64;
    let late =
        problem(square(), "2 + x*sin(t)").starting_at(t0).evaluate(ORIGIN, &Settings::default());
    let same =
        evaluate(square(), &format!("2 + x*({}*cos(t) + {}*sin(t))", t0.sin(), t0.cos()), ORIGIN)
            .unwrap();
    assert_exact(late, same.radius, same.radius_error);
}

#[test]
fn a_whole_front_meets_at_the_antipode() {
    assert_exact(evaluate(square(), "(1 + 4*(x^2 + y^2))/2", &[[0.7, 0.1]]), FRAC_PI_2, 0.0);
}

#[test]
fn a_whole_boundary_can_tie() {
    assert_exact(evaluate(disk(), "1 + x^2 + y^2", ORIGIN), FRAC_PI_2 / 2.0, 0.0);
}

/// One of two circles holds both ends of a diameter, so two do no better than one. The optimiser
/// brings them together, where their tie on the rim is hard to see.
#[test]
fn nearly_coincident_centers_do_not_hide_their_tie() {
    let bowl = problem(disk(), "1 - 0.5*(x^2 + y^2)");
    let least = SQRT_2 * (1.0 / SQRT_2).atanh();
    assert_exact(bowl.search(2, &Settings::default()), least, 1e-11);
    for gap in [1e-2, 1e-3, 1e-5, 1e-8, 0.0] {
        let covering =
            bowl.evaluate(&[[gap, gap / 3.0], [-gap, -gap / 3.0]], &Settings::default()).unwrap();
        assert!(covering.radius + covering.radius_error >= least, "{covering:?}");
    }
}

#[test]
fn a_cone_has_a_tip_but_no_kink_on_any_path() {
    assert_exact(
        evaluate(square(), "1 + 0.5*hypot(x, y)", ORIGIN),
        2.0 * (SQRT_2 / 2.0).ln_1p(),
        0.0,
    );
}

/// With w = e^−2z/2 the medium is a flat cone, on which the law of cosines holds.
#[test]
fn rays_that_run_away_spoil_nothing() {
    let (near, far) = (0.5 * (-0.6_f64).exp(), 0.5 * 2.0_f64.exp());
    let truth = (near * near + far * far - 2.0 * near * far * 2.0_f64.cos()).sqrt();
    assert_exact(evaluate(square(), "exp(2*x)", &[[0.3, 0.0]]), truth, 0.0);
}

/// Here the cone opens wider than a half turn, and the fastest way leads through its tip.
#[test]
fn a_shortcut_through_infinity_gets_no_nine_digit_claim() {
    let covering = evaluate(square(), "exp(5*x)", ORIGIN).unwrap();
    assert_eq!(covering.engine, EngineKind::Grid);
    assert!(
        (covering.radius - (1.0 + 5.0_f64.exp()) / 5.0).abs() <= covering.radius_error,
        "{covering:?}"
    );
}

#[test]
fn speeds_in_time_alone_are_integrated_to_rounding() {
    let region = || Region::rectangle([-3.0, 3.0], [-4.0, 4.0]).unwrap();
    let pulse = 1e-3 * std::f64::consts::PI.sqrt();
    for (speed, truth) in [
        ("if(t < 1, 1, 3)", 7.0 / 3.0),
        ("1 + 2*t", (21.0_f64.sqrt() - 1.0) / 2.0),
        ("1/(1 + t)", 5.0_f64.exp_m1()),
        ("1 + abs(t - 2)", 1.0 + 3.0_f64.sqrt()),
        ("max(1, t)", 3.0),
        ("1 + 100*exp(-(t - 1.7)^2/1e-6)", 5.0 - 100.0 * pulse),
    ] {
        let covering = problem(region(), speed).search(1, &Settings::default());
        assert_eq!(covering.as_ref().unwrap().engine, EngineKind::Straight);
        assert_exact(covering, truth, 1e-14 * truth);
    }
}

/// A factor in time only resets the clock: acosh(9/4) is covered at 1 for 0.5, then at 3.
#[test]
fn rays_step_over_a_jump_in_time() {
    let region = Region::rectangle([-2.0, 2.0], [1.0, 4.0]).unwrap();
    assert_exact(
        evaluate(region, "if(t < 0.5, 1, 3)*y", &[[0.0, 2.0]]),
        0.5 + (2.25_f64.acosh() - 0.5) / 3.0,
        0.0,
    );
}

/// From its middle, a lens delays the way out by the integral of its extra slowness.
#[test]
fn a_tiny_lens_is_not_missed() {
    for width in [0.02, 1e-3] {
        let speed = format!("1/(1 + 3*exp(-((x - 0.2)^2 + y^2)/{width}^2))");
        let delay = 1.5 * width * std::f64::consts::PI.sqrt();
        assert_exact(evaluate(square(), &speed, &[[0.2, 0.0]]), 1.2_f64.hypot(1.0) + delay, 0.0);
    }
    // Reached from outside, the middle of a deep pocket is later than any corner.
    let pocket =
        evaluate(square(), "1/(1 + 80*exp(-((x - 0.5)^2 + (y - 0.2)^2)/0.02^2))", ORIGIN).unwrap();
    let to_middle = 0.5_f64.hypot(0.2) + 0.8 * std::f64::consts::PI.sqrt();
    assert!(pocket.radius >= to_middle && pocket.radius < to_middle + 0.06, "{pocket:?}");
}

/// Rays part from the axis of this lane by a factor of e²³, more than a launch angle can resolve.
#[test]
fn a_fast_lane_is_followed() {
    let strip = Region::rectangle([-1.0, 1.0], [-0.2, 0.2]).unwrap();
    let longer = Region::rectangle([-1.0, 2.0], [-0.2, 0.2]).unwrap();
    let first = evaluate(strip, "1 + 2*exp(-y^2/0.01)", &[[-1.0, 0.02]]).unwrap();
    assert_exact(
        evaluate(longer, "1 + 2*exp(-y^2/0.01)", &[[-1.0, 0.02]]),
        first.radius + 1.0 / 3.0,
        first.radius_error,
    );
}

#[test]
fn a_kink_in_space_gets_no_nine_digit_claim_unless_it_is_out_of_reach() {
    let kinked = evaluate(square(), "1 + abs(x)", ORIGIN).unwrap();
    assert_eq!(kinked.engine, EngineKind::Grid);
    // In each half the medium is hyperbolic, with its horizon one unit beyond the middle.
    assert!((kinked.radius - 1.5_f64.acosh()).abs() <= kinked.radius_error, "{kinked:?}");
    assert_exact(evaluate(square(), "abs(x - 3)", ORIGIN), (1.0 + 2.0 / 12.0_f64).acosh(), 0.0);
}

#[test]
fn rays_and_the_voronoi_diagram_agree_at_constant_speed() {
    let mut by_rays = Settings::default();
    by_rays.engine = EngineChoice::Rays;
    for seed in 0..200 {
        let case = Case::new(seed);
        let centers: Vec<[f64; 2]> =
            (0..seed % 5 + 1).flat_map(|more| Case::new(seed + 1000 * more).centers).collect();
        let uniform = problem(case.region(|point| point, 1.0), "2");
        let straight = uniform.evaluate(&centers, &Settings::default()).unwrap();
        assert_exact(uniform.evaluate(&centers, &by_rays), straight.radius, straight.radius_error);
    }
}

#[test]
fn centers_may_stand_on_and_beside_corners() {
    for gap in [0.0, 1e-9, 1e-4, 1e-3, -1e-3] {
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
            .map(|corner| corner.map(|value| value * (1.0 + gap)));
        let truth = (SQRT_2 * (1.0 + gap)).atan();
        assert_exact(evaluate(square(), "1 + x^2 + y^2", &corners), truth, 1e-15);
    }
}

#[test]
fn many_arrivals_can_tie_at_one_point() {
    let ring: Vec<[f64; 2]> = (0..24)
        .map(|k| f64::from(k) * std::f64::consts::TAU / 24.0)
        .map(|angle| [0.9 * angle.cos(), 0.9 * angle.sin()])
        .collect();
    assert_exact(evaluate(disk(), "1", &ring), 0.9, 1e-15);
    assert_exact(evaluate(disk(), "1 + x^2 + y^2", &ring), 0.9_f64.atan(), 1e-15);
}

#[test]
fn the_grids_cap_on_the_speed_reaches_the_error() {
    let mut on_grid = Settings::default();
    on_grid.engine = EngineChoice::Grid;
    let found = problem(disk(), "1.43e30*sqrt(1 + 1e-6*x)").evaluate(ORIGIN, &on_grid).unwrap();
    assert!((found.radius - 1.0 / 1.43e30).abs() <= found.radius_error, "{found:?}");
}
