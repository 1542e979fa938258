//! Smooth speeds, against the ray engine.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Sources;

/// Slow pockets and fast lenses from wide to narrow, on a wave that may travel.
fn random_speed(random: &mut ChaCha8Rng) -> String {
    let mut draw = |low: f64, high: f64| random.random_range(low..high);
    let drift =
        if draw(0.0, 1.0) < 0.5 { format!(" + {}*t", draw(-4.0, 4.0)) } else { String::new() };
    let mut speed = format!(
        "(1 + {}*sin({}*x + {}*y{drift}))",
        draw(0.0, 0.5),
        draw(-5.0, 5.0),
        draw(-5.0, 5.0)
    );
    for _ in 0..3 {
        let (height, width) = (10f64.powf(draw(-1.0, 0.6)) - 1.0, 10f64.powf(draw(-1.7, -0.2)));
        let (x, y) = (draw(-1.2, 1.2), draw(-1.2, 1.2));
        speed += &format!(" * (1 + {height}*exp(-((x - {x})^2 + (y - {y})^2)/{width}^2))");
    }
    speed
}

#[test]
fn random_smooth_speeds_agree_with_rays() {
    for seed in 0..12 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let region = match seed % 3 {
            0 => Region::disk([0.0, 0.0], 1.0).unwrap(),
            1 => rectangle([-1.2, 1.2], [-0.7, 0.7]),
            _ => Region::regular_polygon([0.0, 0.0], 5, 1.0).unwrap(),
        };
        let environment = Environment::new(region, formula(&random_speed(random)));
        let centers: Vec<[f64; 2]> =
            (0..=seed % 7).map(|_| [(); 2].map(|()| random.random_range(-1.0..1.0))).collect();
        let scene = Scene::new(&environment);
        let rays = crate::driver::engine(&scene, EngineKind::Rays, 1e-7).unwrap();
        let exact = rays.assess(Sources::alike(&local(&scene, &centers)), 1e-7).unwrap();
        assert_radius(&environment, &centers, exact.radius);
    }
}

/// The speed r^p makes a cone, whose apex is reached last, at r^(1 − p)/(1 − p).
#[test]
fn a_zero_at_one_point_stays_within_the_error() {
    let speed = formula("hypot(x, y)^0.8");
    let scene = Scene::new(&Environment::new(Region::disk([0.0; 2], 0.6).unwrap(), speed));
    let (mesher, centers) = (Mesher::new(&scene, &Isotropic), local(&scene, &[[0.5, 0.0]]));
    let assessor = Assessor {
        mesher: &mesher,
        centers: Sources::alike(&centers),
        tolerance: 0.01,
        max_nodes: super::super::tuning::assess::MAX_NODES,
    };
    let (found, ()) = assessor.assess(|_| ()).unwrap();
    let (radius, error) = (found.radius, found.error());
    assert!(
        (radius - 0.5f64.powf(0.2) / 0.2).abs() <= error && error < 0.1 * radius,
        "{radius} ± {error}"
    );
}
