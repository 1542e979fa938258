//! Currents, against closed forms, between the engines, and with the placement keys.

use isocover::{
    Covering, Current, CurrentField, EngineChoice, EngineKind, Formula, Lattice, Method,
    PaperOptions, Problem, Region, Sensor, Settings, Sites, SolveError, Span, Status, Task,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{assert_exact, disk, problem, rectangle, square};

const PAIR: [[f64; 2]; 2] = [[-0.7, 0.2], [0.6, -0.3]];
const ENGINES: [EngineChoice; 3] = [EngineChoice::Auto, EngineChoice::Rays, EngineChoice::Grid];

fn adrift(region: Region, speed: &str, current: [&str; 2]) -> Problem {
    let [x, y] = current.map(|text| Formula::parse(text, &[("a", 0.5)]).unwrap());
    problem(region, speed).with_current(Current::new(x, y))
}

fn on(engine: EngineChoice) -> Settings {
    let mut settings = Settings::default();
    settings.engine = engine;
    settings
}

fn point(at: [f64; 2]) -> Region {
    Region::from_points(&[at]).unwrap()
}

#[track_caller]
fn assert_within_error(covering: &Covering, truth: f64) {
    assert_eq!(covering.status, Status::Ok, "{covering:?}");
    assert!(
        (covering.radius - truth).abs() <= covering.radius_error + 1e-9,
        "{covering:?} against {truth}"
    );
}

/// The first three are from closed forms. The last is Techy's flow (Intel. Serv. Robotics 4, 2011).
#[test]
fn known_flows_have_nine_digits_and_three_on_the_grid() {
    let techy = adrift(point([0.0, 1.0]), "1", ["-0.3*x - (t - 0.5)*y", "(t - 0.5)*x - 0.3*y"]);
    let table: [(Problem, &[[f64; 2]], f64); 4] = [
        (
            adrift(rectangle(), "1", ["0.6*cos(2*t)", "0.6*sin(2*t)"]).starting_at(1.0),
            &PAIR,
            2.099_273_262_7,
        ),
        (adrift(square(), "1", ["0.4*y", "0"]), &[[0.2, -0.1]], 1.871_439_894_9),
        (adrift(rectangle(), "(1 + x^2 + y^2)/2", ["-0.3*y", "0.3*x"]), &PAIR, 1.660_575_023_6),
        (techy, &[[0.75f64.sqrt(), 0.5]], 1.030_083_549),
    ];
    for (problem, centers, truth) in table {
        assert_exact(problem.evaluate(centers, &Settings::default()), truth, 1e-9);
        assert_within_error(&problem.evaluate(centers, &on(EngineChoice::Grid)).unwrap(), truth);
    }
}

#[test]
fn signals_leave_the_centers_and_a_factor_scales_only_their_own_speed() {
    for engine in ENGINES {
        for (center, factor, truth) in
            [(-3.0, 1.0, 2.0), (3.0, 1.0, 6.0), (3.0, 2.0, 2.0), (-3.0, 0.7, 2.5)]
        {
            let problem = adrift(point([0.0; 2]), "1", ["0.5", "0"])
                .with_sensors(&[Sensor::FREE.with_factor(factor)]);
            assert_within_error(&problem.evaluate(&[[center, 0.0]], &on(engine)).unwrap(), truth);
        }
    }
}

/// Unequal sensors, covering twice, in currents that are uniform and in ones that are not.
#[test]
fn the_engines_agree_on_random_layouts() {
    for seed in 0..8 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let [a, b, c] = [(); 3].map(|()| rng.random_range(-0.3..0.3));
        let current = match seed % 2 {
            0 => [format!("{a} + {b}*sin(2*t)"), format!("{c}")],
            _ => [format!("{a}*sin(2*y + t) + {b}"), format!("{c}*cos(3*x)")],
        };
        let centers: Vec<[f64; 2]> =
            (0..4).map(|_| [(); 2].map(|()| rng.random_range(-1.0..1.0))).collect();
        let problem =
            adrift([disk(), square()][seed as usize / 4].clone(), "1", [&current[0], &current[1]])
                .with_sensors(&[Sensor::FREE.with_factor(if seed % 3 == 0 { 1.4 } else { 1.0 })])
                .with_multiplicity(1 + usize::from(seed == 2 || seed == 5));
        let [first, others @ ..] =
            ENGINES.map(|engine| problem.evaluate(&centers, &on(engine)).unwrap());
        assert_eq!(first.engine, [EngineKind::Straight, EngineKind::Rays][seed as usize % 2]);
        others.iter().for_each(|other| assert_within_error(other, first.radius));
    }
}

/// A uniform current carries each circle along, so the best radius is that of still water.
#[test]
fn every_engine_finds_the_optimum_upstream_and_bounds_it() {
    let (problem, best) = (adrift(square(), "1", ["0.5", "0.2"]), 1.25f64.sqrt());
    for (engine, gap) in ENGINES.into_iter().zip([0.01, 0.01, 0.1]) {
        let mut settings = on(engine);
        (settings.gap, settings.effort) = (Some(gap), 0.3);
        let found = problem.search(2, &settings).unwrap();
        assert!((found.radius - best).abs() < 2.0 * found.radius_error + 1e-8, "{found:?}");
        assert!(
            (found.centers[0][0].midpoint(found.centers[1][0]) + 0.5 * best).abs() < 0.05,
            "{found:?}"
        );
        assert!(
            found.lower_bound.is_some_and(|bound| ((0.999 - gap) * best..=best).contains(&bound)),
            "{found:?}"
        );
    }
}

/// In the frame that turns with the water, the disk stands still.
#[test]
fn a_search_in_a_rotating_disk_finds_the_record() {
    let mut settings = Settings::default();
    settings.gap = Some(0.05);
    let found = adrift(disk(), "1", ["-0.6*y", "0.6*x"]).search(4, &settings).unwrap();
    assert!((found.radius - 0.5f64.sqrt()).abs() < 1e-7, "{found:?}");
    assert!(
        found.lower_bound.is_some_and(|bound| (0.67..=0.5f64.sqrt()).contains(&bound)),
        "{found:?}"
    );
}

#[test]
fn sites_worst_cases_and_deadlines_respect_the_direction() {
    let settings = Settings::default();
    let town = adrift(point([0.0; 2]), "1", ["a", "0"])
        .with_sites(Sites::Within(Region::from_points(&[[-3.0, 0.0], [2.0, 0.0]]).unwrap()));
    let upstream = town.search(1, &settings).unwrap();
    assert_eq!(upstream.centers, [[-3.0, 0.0]]);
    assert_within_error(&upstream, 2.0);
    let either_way = town.clone().for_every("a", Span::Interval([-0.5, 0.5]));
    assert_within_error(&either_way.search(1, &settings).unwrap(), 4.0);
    assert_eq!(either_way.fewest(2.5, &settings).unwrap().centers.len(), 2);

    // Half a period against the tide loses 1, so this start needs π to make good π − 1.
    let tidal = adrift(point([std::f64::consts::PI - 1.0, 0.0]), "1", ["0.5*sin(t)", "0"])
        .for_every_start(Span::Interval([0.0, 6.3]));
    assert_within_error(&tidal.evaluate(&[[0.0; 2]], &settings).unwrap(), std::f64::consts::PI);
}

fn assert_kept_off(current: [&str; 2], center: [f64; 2]) {
    let outcome = adrift(square(), "1", current).evaluate(&[center], &Settings::default());
    assert!(
        matches!(&outcome, Err(SolveError::NeverReached { reason, .. }) if reason.contains("no way can be made good")),
        "{outcome:?}"
    );
}

#[test]
#[ignore = "takes half a minute"]
fn a_current_that_varies_keeps_a_signal_off_too() {
    assert_kept_off(["0", "1.2 + 0.1*y"], [0.0, 2.0]);
}

#[test]
fn what_a_current_keeps_a_signal_from_is_named() {
    assert_kept_off(["1.5", "0"], [0.0, 0.0]);
    let paper = adrift(square(), "1", ["0.1", "0"])
        .solve(&Task::new(Method::Paper(PaperOptions::default()), 1), &Settings::default());
    assert!(matches!(paper, Err(SolveError::Unsuited(reason)) if reason.contains("current")));
}

/// The head wave along a jet that is twice as fast as the signal takes 8/3 + √8/3.
#[test]
fn a_jet_that_cannot_be_followed_leaves_the_radius_in_doubt() {
    let problem = adrift(point([8.0, 0.0]), "1", ["if(abs(y - 0.7) < 0.2, 2, 0)", "0"]);
    let found = problem.evaluate(&[[0.0; 2]], &Settings::default()).unwrap();
    assert_eq!(found.status, Status::Inexact);
    assert!(
        (found.radius - (8.0 + 8f64.sqrt()) / 3.0).abs() <= found.radius_error + 1e-6,
        "{found:?}"
    );
}

struct Shear;

impl CurrentField for Shear {
    fn current(&self, _: f64, _: f64, y: f64) -> [f64; 2] {
        [0.4 * y, 0.0]
    }

    fn feature_size(&self) -> Option<f64> {
        Some(1.0)
    }
}

#[test]
fn a_rust_type_supplies_the_current() {
    let problem = Problem::new(square(), 1.0).with_current(Shear);
    assert_exact(problem.evaluate(&[[0.2, -0.1]], &Settings::default()), 1.871_439_894_9, 1e-9);
}

/// In the current (t, 0), the path to (0.125, 0.5) is the parabola x = y²/2.
#[test]
fn maps_show_paths_over_the_ground_and_drifted_circles() {
    let problem = adrift(point([0.125, 0.5]), "1", ["t", "0"]);
    for engine in ENGINES {
        let covering = problem.evaluate(&[[0.0; 2]], &on(engine)).unwrap();
        let signals = problem.signals(&covering).unwrap();
        let path = &signals.last_points().unwrap()[0].paths[0];
        assert!(
            path.len() > 5 && path.iter().all(|[x, y]| (x - y * y / 2.0).abs() < 5e-3),
            "{engine:?}: {path:?}"
        );
        let lattice = Lattice::new([-0.255, 0.345], [-0.1, 0.1], 2, 3).unwrap();
        let times = signals.arrival_times(&lattice, 0.5).unwrap();
        assert!(times[2..4].iter().all(|time| (time - 0.3).abs() < 2e-3), "{engine:?}: {times:?}");
    }
}

/// The circle's middle runs ahead by 2t², which is faster than the signal from t = 1/4 on.
#[test]
fn a_fair_tide_may_outrun_the_signal() {
    let region = Region::rectangle([0.9, 1.1], [-0.1, 0.1]).unwrap();
    let found = adrift(region, "1", ["4*t", "0"]).evaluate(&[[0.0, 0.0]], &Settings::default());
    let time = (0..200)
        .fold(0.5, |time: f64, _| time + ((1.1 - 2.0 * time * time).hypot(0.1) - time) / 8.0);
    crate::assert_exact(found, time, 1e-14);
}

/// Circles must start far upstream, and in the last two cases cover just before the current gets too strong.
#[test]
fn a_search_does_as_well_in_a_strong_current_as_in_still_water() {
    let table = [
        (["0.9", "0"], 2),
        (["0.7", "0.7"], 2),
        (["-0.6", "-0.7"], 3),
        (["0.3", "0.9"], 5),
        (["0.7*t", "0"], 1),
        (["1.3*t", "0"], 4),
    ];
    for (current, circles) in table {
        let best = problem(square(), "1").search(circles, &Settings::default()).unwrap().radius;
        for seed in 0..4 {
            let mut settings = Settings::default();
            (settings.seed, settings.gap) = (seed, (seed == 0 && circles == 2).then_some(0.01));
            let found = adrift(square(), "1", current).search(circles, &settings).unwrap();
            assert!((found.radius - best).abs() < 1e-7, "{current:?}, seed {seed}: {found:?}");
            assert!(
                found.lower_bound.is_none_or(|bound| (0.989 * best..=best).contains(&bound)),
                "{found:?}"
            );
        }
    }
}

#[test]
fn a_strong_current_round_a_thin_wall_keeps_the_tolerance() {
    let wall = vec![[-0.01, -1.0], [0.01, -1.0], [0.01, 1.0], [-0.01, 1.0]];
    let domain = Region::rectangle([-2.0, 2.0], [-2.0, 2.0]).unwrap().with_holes(&[wall]).unwrap();
    let found = adrift(point([0.5, 0.3]), "1", ["0.9", "0"])
        .within(domain)
        .evaluate(&[[-1.0, 0.0]], &Settings::default());
    let leg = |x: f64, y: f64| ((x * x + 0.19 * y * y).sqrt() - 0.9 * x) / 0.19;
    assert_within_error(&found.unwrap(), leg(0.99, 1.0) + leg(0.02, 0.0) + leg(0.49, 0.7));
}
