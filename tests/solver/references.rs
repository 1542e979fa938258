//! Fields that break naive solvers. The radii come from a separate two-point ray-shooting solver,
//! at three resolutions that agree to 1e-9, and are rounded to ten decimals.

use isocover::{Region, Settings};

use crate::{assert_exact, evaluate, problem, rectangle, square};

const ROUNDING: f64 = 5e-11;

#[test]
fn signals_cross_the_notch_of_an_ell() {
    let ell =
        Region::polygon(&[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]])
            .unwrap();
    assert_exact(
        evaluate(ell, "1 + 0.3*x - 0.2*y*cos(t)", &[[0.5, 1.3], [1.2, 0.5]]),
        1.146_050_872_8,
        ROUNDING,
    );
}

#[test]
fn the_front_folds_behind_a_lens() {
    let speed = "1 - 0.6*exp(-((x-0.5)^2 + (y-0.5)^2)/0.05) + 0.1*t";
    assert_exact(evaluate(square(), speed, &[[0.0, 0.0]]), 1.489_649_699_2, ROUNDING);
}

#[test]
fn a_slow_pocket_is_covered_last() {
    let speed = "1 - 0.92*exp(-((x-0.3)^2 + (y+0.2)^2)/0.2)";
    assert_exact(evaluate(square(), speed, &[[-0.2, 0.1]]), 2.922_044_066_6, ROUNDING);
}

#[test]
fn the_middle_of_an_edge_is_covered_last() {
    let speed = "1 - 0.75*exp(-((x-1)^2 + (y-0.1)^2)/0.25) + 0.05*t";
    assert_exact(evaluate(square(), speed, &[[0.0, 0.0]]), 1.656_251_537_6, ROUNDING);
}

#[test]
fn a_tide_travels_over_three_centers() {
    let tide = problem(rectangle(), "1 + 0.4*sin(2*x + 3*t)*cos(2*y)").starting_at(0.5);
    assert_exact(
        tide.evaluate(&[[-0.8, 0.4], [-0.6, -0.5], [0.7, 0.1]], &Settings::default()),
        1.529_780_196_4,
        ROUNDING,
    );
}
