//! A program written against commit 2734ecd, which uses every item that it exported. It must keep
//! compiling and passing as it is.

use std::error::Error;
use std::fmt::Debug;

use isocover::{
    Covering, EngineChoice, EngineKind, Formula, FormulaError, Problem, Region, RegionError,
    Settings, SolveError, Speed, SpeedField, Status,
};

struct Two;

impl SpeedField for Two {
    fn speed(&self, _: f64, _: f64, _: f64) -> f64 {
        2.0
    }

    fn gradient(&self, _: f64, _: f64, _: f64) -> Option<[f64; 2]> {
        Some([0.0; 2])
    }

    fn feature_size(&self) -> Option<f64> {
        Some(8.0)
    }

    fn is_smooth(&self) -> bool {
        true
    }
}

fn shared<T: Clone + Debug + Send + Sync + 'static>(value: T) -> T {
    value
}

fn error<E: Error + Clone + PartialEq + Send + Sync + 'static>(error: E) -> String {
    error.to_string()
}

#[test]
fn shapes_speeds_and_methods() -> Result<(), Box<dyn Error>> {
    let rectangle = shared(Region::rectangle([-3.0, 3.0], [-4.0, 4.0])?);
    let mut settings = shared(Settings::default());
    (settings.tolerance, settings.seed, settings.effort) = (Some(1e-3), 7_u64, 0.5);
    assert_ne!(settings, Settings::default());

    let formula = shared(Formula::parse("a", &[("a", 2.0)])?);
    for (speed, choice, engine, name) in [
        (Speed::from(2.0), EngineChoice::default(), EngineKind::Straight, "straight"),
        (Speed::from(Two), EngineChoice::Rays, EngineKind::Rays, "rays"),
        (Speed::from(formula), EngineChoice::Grid, EngineKind::Grid, "grid"),
    ] {
        settings.engine = choice;
        let problem = shared(Problem::new(rectangle.clone(), shared(speed)).starting_at(1.0));
        let found = shared(problem.evaluate(&[[0.0, 0.0]], &settings)?);
        assert_eq!(found, found.clone());
        let Covering { centers, radius, radius_error, status, message, .. } = found;
        assert!((radius - 2.5).abs() <= radius_error);
        assert_eq!((centers, status, message), (vec![[0.0; 2]], Status::Ok, String::new()));
        assert_eq!((found.engine, engine.name()), (engine, name));
    }
    assert_eq!(EngineKind::Markers.name(), "markers");
    assert_ne!(Status::Ok, Status::Inexact);

    settings.engine = EngineChoice::Auto;
    let holed =
        Region::disk([0.0; 2], 1.0)?.with_holes(&[vec![[0.1, 0.1], [0.2, 0.1], [0.1, 0.2]]])?;
    let hexagon = Region::regular_polygon([8.0, 0.0], 6, 1.0)?;
    let both = Problem::new(Region::from_parts(&[holed, hexagon])?, 1.0);
    assert!((both.search(2, &settings)?.radius - 1.0).abs() < 1e-3);
    let triangle = Region::polygon(&[[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]])?;
    let refined = Problem::new(triangle, 1.0).within(rectangle).refine(&[[0.5, 0.5]], &settings)?;
    assert!((refined.radius - 2f64.sqrt()).abs() < 2e-3);
    Ok(())
}

#[test]
fn errors() {
    let region: RegionError = Region::disk([0.0; 2], -1.0).unwrap_err();
    let formula: FormulaError = Formula::parse("1 +", &[]).unwrap_err();
    assert!(error(region).contains("radius") && error(formula).contains('^'));

    let square = Region::rectangle([-1.0, 1.0], [-1.0, 1.0]).unwrap();
    let fails = |speed: &str, center: [f64; 2], engine: EngineChoice| {
        let mut settings = Settings::default();
        settings.engine = engine;
        let problem = Problem::new(square.clone(), Formula::parse(speed, &[]).unwrap());
        problem.evaluate(&[center], &settings).unwrap_err()
    };
    let auto = EngineChoice::Auto;
    assert!(matches!(fails("x", [0.5, 0.0], auto),
        SolveError::BadSpeed { point, time, value, .. } if point[0] <= 0.0 && time == 0.0 && value <= 0.0));
    assert!(matches!(fails("exp(-t)", [0.0; 2], auto),
        SolveError::NeverReached { point, reason, .. } if point[0].abs() == 1.0 && reason.contains("dies out")));
    assert!(matches!(fails("1", [1e9, 0.0], auto),
        SolveError::BadCenter { number: 1, point, reason, .. } if point[0] > 1.0 && reason.contains("far")));
    assert!(matches!(fails("1 + abs(x)", [0.5, 0.0], EngineChoice::Rays),
        SolveError::Unsuited(reason) if reason.contains("smooth")));
    let none = Problem::new(square.clone(), 1.0).search(0, &Settings::default()).unwrap_err();
    assert!(matches!(&none, SolveError::Invalid(reason) if *reason == error(none.clone())));
}
