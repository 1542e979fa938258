//! Speed fields written in Rust.

use isocover::{EngineKind, Problem, Region, Settings, SolveError, SpeedField};

use crate::{assert_exact, evaluate, square};

/// A closure, with none of the optional methods.
struct Bare(fn(f64, f64, f64) -> f64);

impl SpeedField for Bare {
    fn speed(&self, t: f64, x: f64, y: f64) -> f64 {
        self.0(t, x, y)
    }
}

struct Hyperbolic;

impl SpeedField for Hyperbolic {
    fn speed(&self, _: f64, _: f64, y: f64) -> f64 {
        y
    }

    fn gradient(&self, _: f64, _: f64, _: f64) -> Option<[f64; 2]> {
        Some([0.0, 1.0])
    }

    fn feature_size(&self) -> Option<f64> {
        Some(1.0)
    }
}

#[test]
fn a_type_with_a_gradient_gives_the_closed_form() {
    let region = Region::rectangle([-2.0, 2.0], [1.0, 4.0]).unwrap();
    assert_exact(
        Problem::new(region, Hyperbolic).evaluate(&[[0.0, 2.0]], &Settings::default()),
        2.25_f64.acosh(),
        0.0,
    );
}

#[test]
fn a_bare_type_sees_a_lens_a_fiftieth_of_the_region_wide() {
    let field = Bare(|t, x, y| {
        1.0 + 0.1 * t - 0.9 * (-((x - 0.9).powi(2) + (y - 0.9).powi(2)) / 4e-4).exp()
    });
    let typed =
        evaluate(square(), "1 + 0.1*t - 0.9*exp(-((x - 0.9)^2 + (y - 0.9)^2)/4e-4)", &[[0.0, 0.0]])
            .unwrap();
    assert_exact(
        Problem::new(square(), field).evaluate(&[[0.0, 0.0]], &Settings::default()),
        typed.radius,
        typed.radius_error,
    );
}

#[test]
fn an_undeclared_jump_gets_no_false_claim() {
    let layers = Bare(|_, _, y| if y > 0.0 { 1.0 } else { 2.0 });
    let region = Region::rectangle([0.0, 4.0], [0.0, 1.0]).unwrap();
    let covering =
        Problem::new(region, layers).evaluate(&[[0.0, 0.5]], &Settings::default()).unwrap();
    assert_eq!(covering.engine, EngineKind::Grid);
    assert!(
        (covering.radius - (2.0 + 0.75 * 3.0_f64.sqrt())).abs() <= covering.radius_error,
        "{covering:?}"
    );
}

#[test]
fn a_bad_speed_in_a_type_is_reported() {
    let outcome = Problem::new(square(), Bare(|_, x, _| x + 0.5)).search(1, &Settings::default());
    assert!(matches!(outcome, Err(SolveError::BadSpeed { point: [x, _], .. }) if x <= -0.5));
}
