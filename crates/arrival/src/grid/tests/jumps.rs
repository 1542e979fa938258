//! Speeds that jump in space or in time, or fade away.

use super::*;
use crate::Sources;
use crate::medium::SpeedField;

fn strip(speed: &str) -> Environment {
    Environment::new(rectangle([0.0, 4.0], [0.0, 1.0]), formula(speed))
}

/// The time along a layer at `speed`, with `depth` in all at speed 1 down to it and back.
fn head_wave(length: f64, depth: f64, speed: f64) -> f64 {
    length / speed + depth * (1.0 - speed.powi(-2)).sqrt()
}

#[test]
fn a_head_wave_runs_along_a_layer_outside_the_region() {
    assert_radius(&strip("if(y > 0, 1, 2)"), &[[0.0, 0.5]], head_wave(4.0, 1.5, 2.0));
    assert_radius(&strip("if(y > -1, 1, 50)"), &[[0.0, 0.5]], head_wave(4.0, 3.5, 50.0));
}

#[test]
fn a_fast_layer_far_thinner_than_a_cell_carries_one_too() {
    let environment = strip("if(abs(y + 0.100001) < 1e-6, 3, 1)");
    assert_radius(&environment, &[[0.0, 0.5]], head_wave(4.0, 1.7, 3.0));
}

#[test]
fn a_center_on_or_just_beside_a_jump_reaches_the_fast_side_at_once() {
    for height in [0.0, 1e-4, 3e-3] {
        let exact = head_wave(4.0, 1.0 + height, 1e4);
        assert_radius(&strip("if(y > 0, 1, 10000)"), &[[0.0, height]], exact);
    }
}

#[test]
fn a_slow_layer_far_thinner_than_a_cell_delays() {
    assert_radius(&strip("if(abs(x - 2) < 5e-7, 1e-6, 1)"), &[[0.0, 0.0]], 1.0 + 17f64.sqrt());
}

#[test]
fn rays_refract_at_a_slanted_jump() {
    // In the coordinates u = 0.8x + 0.6y and v = 0.8y − 0.6x, the corner (4, 1) is (3.8, −1.6).
    let by_way_of = |v: f64| 2f64.hypot(v) / 3.0 + 1.8f64.hypot(v + 1.6);
    let exact =
        (0..100_000).map(|step| by_way_of(-1.6e-5 * f64::from(step))).fold(f64::INFINITY, f64::min);
    assert_radius(&strip("if(0.8*x + 0.6*y < 2, 3, 1)"), &[[0.0, 0.0]], exact);
}

#[test]
fn a_slow_disk_is_covered_last_in_its_middle() {
    let environment = strip("if(hypot(x - 1, y - 0.5) < 0.3, 0.05, 1000)");
    let found = assess(&environment, &[[3.0, 0.5]]).unwrap();
    // The rim lights up between 0.0017 and 0.0025.
    assert!((found.radius - 6.0021).abs() <= found.error() + 4e-4, "{found:?}");
}

#[test]
fn a_layer_that_cannot_be_resolved_is_never_called_exact() {
    let scene = Scene::new(&strip("1 + 2*exp(-((y + 0.1)/1e-7)^2)"));
    let (mesher, centers) = (Mesher::new(&scene, &Isotropic), local(&scene, &[[0.0, 0.5]]));
    let assessor = Assessor {
        mesher: &mesher,
        centers: Sources::alike(&centers),
        tolerance: TOLERANCE,
        max_nodes: 300_000,
    };
    let found = assessor.assess(|_| ()).unwrap().0;
    assert!((found.radius - head_wave(4.0, 1.7, 3.0)).abs() <= found.error(), "{found:?}");
    assert!(found.remark.is_some_and(|remark| remark.contains("cannot resolve")));
}

#[test]
fn jumps_and_pulses_in_time_count_in_full() {
    let distance = 17f64.sqrt();
    // The term in x keeps the engine from treating the speed as uniform.
    assert_radius(&strip("if(t < 1, 1, 3) + 1e-12*x"), &[[0.0, 0.0]], 1.0 + (distance - 1.0) / 3.0);
    let pulse = strip("1 + 1000*exp(-((t - 1)/1e-4)^2) + 1e-12*x");
    assert_radius(&pulse, &[[0.0, 0.0]], distance - 0.1 * std::f64::consts::PI.sqrt());
}

#[test]
fn a_signal_waits_at_a_wall_until_it_opens() {
    assert_radius(&strip("if((abs(x + 1) < 0.1)*(t < 3), 0, 1)"), &[[-2.0, 0.5]], 3.0 + 5.1);
    let domain = Some(rectangle([-3.0, 4.0], [0.0, 1.0]));
    let late = Environment { domain, ..strip("if((abs(x + 1) < 0.1)*(t < 300), 0, 1)") };
    assert_radius(&late, &[[-2.0, 0.5]], 300.0 + 5.1);
}

#[test]
fn a_signal_that_dies_out_fails() {
    for speed in ["exp(-t)", "exp(-t)*(1 + x/10)", "(1 + y/10)/(1 + t^2)"] {
        let message = format!("{:?}", assess(&strip(speed), &[[0.0, 0.0]]).unwrap_err());
        assert!(message.contains("dies out"), "{speed}: {message}");
    }
}

#[test]
fn a_jump_written_in_rust_gets_an_honest_error() {
    struct Layers;
    impl SpeedField for Layers {
        fn speed(&self, _: f64, _: f64, y: f64) -> f64 {
            if y > -0.013 { 1.0 } else { 2.0 }
        }

        fn is_smooth(&self) -> bool {
            false
        }
    }
    let scene = Scene::new(&Environment::new(rectangle([0.0, 4.0], [0.0, 1.0]), Layers));
    let engine = engine(&scene, &Isotropic, 0.01).unwrap();
    let found = engine.assess(Sources::alike(&local(&scene, &[[0.0, 0.5]])), 0.01).unwrap();
    assert!((found.radius - head_wave(4.0, 1.526, 2.0)).abs() <= found.error(), "{found:?}");
    assert!(found.remark.is_none(), "{found:?}");
}
