//! Last points at and beside the cusp behind a lens, where three rays merge into one. The optimiser
//! is drawn to such places, and the arrival time is far from quadratic there.

use std::ops::Range;

use isocover::{Covering, EngineKind, Region, Status};
use rayon::prelude::*;

use crate::evaluate;

/// The lens focuses rays from (−1, 0) near x = 0.42.
const BEHIND_THE_LENS: Range<f64> = 0.36..0.5;

/// The whole scene turned by `angle`, which changes every ray and box but not the answer.
fn turned(angle: f64, outline: &[[f64; 2]], centers: &[[f64; 2]]) -> Covering {
    let (sin, cos) = angle.sin_cos();
    let turn = |points: &[[f64; 2]]| {
        points.iter().map(|[x, y]| [cos * x - sin * y, sin * x + cos * y]).collect::<Vec<_>>()
    };
    evaluate(
        Region::polygon(&turn(outline)).unwrap(),
        "1 - 0.3*exp(-(x^2 + y^2)/0.1)",
        &turn(centers),
    )
    .unwrap()
}

fn sweep(steps: u32, scene: impl Fn(f64, f64) -> (Vec<[f64; 2]>, Vec<[f64; 2]>) + Sync) {
    let compare = |step: u32| {
        let x = BEHIND_THE_LENS.start
            + (BEHIND_THE_LENS.end - BEHIND_THE_LENS.start) * f64::from(step) / f64::from(steps);
        let (outline, centers) = scene(x, [0.0, 0.004, 0.03][step as usize % 3]);
        let [first, second] =
            [0.0, f64::from(step) + 0.3].map(|angle| turned(angle, &outline, &centers));
        assert!(
            (first.radius - second.radius).abs() <= first.radius_error + second.radius_error,
            "x = {x}: {first:?} and {second:?}"
        );
        first.status == Status::Ok && first.engine == EngineKind::Rays
    };
    let exact = (0..steps).into_par_iter().filter(|&step| compare(step)).count();
    assert!(exact * 100 >= steps as usize * 98, "only {exact} of {steps} are exact");
}

#[test]
fn an_edge_passes_through_the_cusp() {
    sweep(300, |x, tilt| {
        (vec![[-0.2, -0.1], [x - tilt, -0.1], [x + tilt, 0.1], [-0.2, 0.1]], vec![[-1.0, 0.0]])
    });
}

#[test]
fn another_front_meets_the_cusp_head_on() {
    // The lens delays the first front by about 0.21, so the second starts that much farther off.
    sweep(300, |x, tilt| {
        (
            vec![[0.0, -0.1], [1.0, -0.1], [1.0, 0.1], [0.0, 0.1]],
            vec![[-1.0, 0.0], [2.0 * x + 1.21, 10.0 * tilt]],
        )
    });
}
