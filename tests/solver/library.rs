//! What the command can do, from Rust: samples, the paper's method, maps, progress and cancelling.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex};

use isocover::{
    Cancellation, Covering, EngineKind, Lattice, Method, PaperOptions, Progress, Region,
    SampledField, Settings, SolveError, Speed, Task,
};

use crate::{Problem, SECOND_FIELD, disk, problem, rectangle, square};

/// The field 2 + y.
fn ramp() -> SampledField {
    SampledField::new("c", vec![-3.0, 3.0], vec![-1.5, 3.0], None, vec![0.5, 0.5, 5.0, 5.0])
        .unwrap()
}

/// The time between two points at the speed 2 + y.
fn hyperbolic([x, y]: [f64; 2], [u, v]: [f64; 2]) -> f64 {
    (1.0 + ((x - u).powi(2) + (y - v).powi(2)) / (2.0 * (2.0 + y) * (2.0 + v))).acosh()
}

#[test]
fn samples_are_a_speed_alone_or_in_a_formula() {
    let doubled = Speed::with_fields("k*c", &[("k", 2.0)], &[Arc::new(ramp())]).unwrap();
    for (speed, factor) in [(Speed::from(ramp()), 1.0), (doubled, 2.0)] {
        assert!(speed.is_sampled() && !speed.varies_in_time());
        let found =
            Problem::new(square(), speed).evaluate(&[[0.0; 2]], &Settings::default()).unwrap();
        let truth = hyperbolic([0.0; 2], [1.0, -1.0]) / factor;
        assert!((found.radius - truth).abs() <= found.radius_error, "{found:?}");
    }
}

#[test]
fn bad_samples_and_lattices_are_refused() {
    let field = |x: &[f64], values: &[f64]| {
        SampledField::new("c", x.into(), vec![0.0, 1.0], None, values.into())
            .unwrap_err()
            .to_string()
    };
    assert!(field(&[1.0, 0.0], &[1.0; 4]).contains("rising"));
    assert!(field(&[0.0, 1.0], &[1.0; 3]).contains("3 values where its axes need 4"));
    assert!(field(&[0.0, 1.0], &[f64::INFINITY; 4]).contains("missing"));
    for (x, columns) in
        [([1.0, 0.0], 2), ([0.0, f64::NAN], 2), ([0.0, 1.0], 1), ([0.0, 1.0], usize::MAX)]
    {
        assert!(Lattice::new(x, [0.0, 1.0], columns, 2).is_err());
    }
}

#[test]
fn a_region_tells_its_area_bounds_and_points() {
    let hole = vec![[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]];
    let region = Region::disk([0.0, 0.25], 2.0).unwrap().with_holes(&[hole]).unwrap();
    assert!((region.area() - (4.0 * PI - 0.125)).abs() < 1e-12);
    assert_eq!(region.bounds(), [[-2.0, 2.0], [-1.75, 2.25]]);
    let inside = [[-1.0, 0.0], [0.1, 0.1], [2.0, 2.0]].map(|point| region.contains(point));
    assert_eq!(inside, [true, false, false]);
    assert_eq!(region.polygons()[0].iter().map(Vec::len).collect::<Vec<_>>(), [720, 3]);
}

#[test]
fn the_papers_method_comes_near_the_optimum() {
    let mut options = PaperOptions::default();
    options.markers = Some(96);
    let problem = problem(square(), SECOND_FIELD).starting_at(1.0);
    let found = problem.solve(&Task::new(Method::Paper(options), 1), &Settings::default()).unwrap();
    assert_eq!(found.engine, EngineKind::Markers);
    assert!((found.radius / 1.447_807_3 - 1.0).abs() < 0.01, "{found:?}");
}

#[test]
fn signals_give_times_last_points_and_paths_in_the_users_units() {
    let (centers, settings) = ([[0.3, 0.0], [0.8, 0.9]], Settings::default());
    for problem in [problem(square(), "2 + y"), Problem::new(square(), ramp())] {
        let covering = problem.evaluate(&centers, &settings).unwrap();
        let signals = problem.signals(&covering).unwrap();
        let lattice = Lattice::new([-1.0, 1.0], [-0.5, 1.0], 7, 4).unwrap();
        let first = signals.arrival_times(&lattice, 2.0).unwrap();
        let second = signals.arrival_times_from(1, &lattice, 2.0).unwrap();
        for (index, point) in lattice.points().enumerate() {
            let times = centers.map(|center| hyperbolic(center, point));
            assert!((first[index] - times[0].min(times[1])).abs() < 2e-3, "{point:?}");
            assert!((second[index] - times[1]).abs() < 2e-3, "{point:?}");
        }
        let near = |[x, y]: [f64; 2], [u, v]: [f64; 2]| (x - u).hypot(y - v) < 1e-6;
        let [last] = &signals.last_points().unwrap()[..] else { panic!("one point is last") };
        let path = &last.paths[0];
        assert!(near(last.point, [-1.0, -1.0]) && near(path[0], centers[0]));
        let along: f64 = path.windows(2).map(|leg| hyperbolic(leg[0], leg[1])).sum();
        assert!((along / covering.radius - 1.0).abs() < 1e-3);
        assert!((signals.speeds(0.0, [[0.5, 0.25]])[0] - 2.25).abs() < 1e-12);
        assert!(signals.arrival_times_from(2, &lattice, 1.0).is_err());
        assert!(signals.arrival_times(&lattice, f64::NAN).is_err());
        assert!(problem.signals(&Covering::new(Vec::new(), 1.0, 0.0, EngineKind::Rays)).is_err());
    }
}

#[test]
fn progress_rises_and_tells_true_radii() {
    let seen = Mutex::new(Vec::new());
    let note = |progress: Progress| seen.lock().unwrap().push(progress);
    let task = Task::new(Method::Search, 5).on_progress(&note);
    let found = problem(disk(), "2*t").solve(&task, &Settings::default()).unwrap();
    let seen = seen.lock().unwrap();
    assert!(
        seen.windows(2)
            .all(|two| two[0].fraction <= two[1].fraction && two[0].radius >= two[1].radius)
    );
    let last = seen[seen.len() - 1];
    assert!(last.fraction > 0.5 && (last.radius / found.radius - 1.0).abs() < 1e-4, "{last:?}");
}

#[test]
fn a_cancelled_task_stops() {
    let (cancellation, calls) = (Cancellation::default(), Mutex::new(0));
    let cancel = |_| {
        *calls.lock().unwrap() += 1;
        cancellation.cancel();
    };
    let mut settings = Settings::default();
    settings.effort = 9000.0;
    let problem = problem(rectangle(), SECOND_FIELD);
    let search = Task::new(Method::Search, 20).on_progress(&cancel).cancelled_by(&cancellation);
    assert_eq!(problem.solve(&search, &settings), Err(SolveError::Cancelled));
    assert!(*calls.lock().unwrap() <= 8);
    for method in [Method::Evaluate, Method::Refine, Method::Paper(PaperOptions::default())] {
        let task = Task::new(method, 1).with_centers(&[[0.0; 2]]).cancelled_by(&cancellation);
        assert_eq!(problem.solve(&task, &settings), Err(SolveError::Cancelled));
    }
}

#[test]
fn a_numerical_failure_is_no_bad_argument() {
    let flicker = problem(square(), "2 + sin(1e9*t)");
    let failure = flicker.evaluate(&[[0.0; 2]], &Settings::default());
    assert!(matches!(failure, Err(SolveError::Numerical(_))), "{failure:?}");
    let misfit = Task::new(Method::Evaluate, 2).with_centers(&[[0.0; 2]]);
    assert!(matches!(flicker.solve(&misfit, &Settings::default()), Err(SolveError::Invalid(_))));
}
