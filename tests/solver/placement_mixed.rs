//! Random problems that mix the placement keys, against enumeration and against each other.

use isocover::{EngineChoice, Formula, Problem, Region, Sensor, Settings, Sites, Span, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SPEEDS: [&str; 5] = [
    "1 + a",
    "(1 + a)*(2 + sin(t))",
    "2 + a*x + 0.3*y",
    "2 + a*x*t + 0.3*sin(y + t)",
    "1.5 + 0.4*a*y + 0.2*x*x",
];

fn points(rng: &mut ChaCha8Rng, count: usize) -> Vec<[f64; 2]> {
    (0..count).map(|_| [(); 2].map(|()| rng.random_range(-1.0..1.0))).collect()
}

/// A region, a speed and perhaps a fixed sensor, with unequal factors half the time.
fn random_problem(rng: &mut ChaCha8Rng, speed: &str) -> Problem {
    let region = match rng.random_range(0..4) {
        0 => Region::disk([0.0; 2], 1.0),
        1 => Region::from_points(&points(rng, 15)),
        2 => Region::polygon(&[[-1.0, -1.0], [1.0, -0.8], [0.2, 0.1], [0.9, 1.0], [-0.8, 0.7]]),
        _ => Region::rectangle([-1.0, 1.0], [-0.6, 0.6]),
    };
    let mut sensors = vec![Sensor::FREE.with_factor([1.0, 1.0, 0.6, 1.7][rng.random_range(0..4)])];
    sensors.extend(
        rng.random_bool(0.4).then(|| {
            Sensor::fixed(points(rng, 1)[0]).with_factor([1.0, 1.3][rng.random_range(0..2)])
        }),
    );
    Problem::new(region.unwrap(), Formula::parse(speed, &[("a", 0.25)]).unwrap())
        .with_sensors(&sensors)
}

fn radius(problem: &Problem, centers: &[[f64; 2]]) -> f64 {
    let covering = problem.evaluate(centers, &Settings::default()).unwrap();
    assert_eq!(covering.status, Status::Ok, "{covering:?}");
    covering.radius
}

fn among(problem: &Problem, sites: &[[f64; 2]]) -> Problem {
    problem.clone().with_sites(Sites::Within(Region::from_points(sites).unwrap()))
}

fn match_enumeration(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let problem = random_problem(rng, SPEEDS[seed as usize % SPEEDS.len()])
            .with_multiplicity(1 + usize::from(rng.random_bool(0.3)));
        let problem = match rng.random_range(0..4) {
            0 => problem.for_every("a", Span::Values(vec![-0.4, 0.4])),
            1 => problem.for_every_start(Span::Values(vec![0.0, 1.0, 2.5])),
            _ => problem,
        };
        let (sites, free) = (points(rng, 5), rng.random_range(2..=3));
        let choice = |code: usize| {
            (0..free).map(|center| sites[code / 5_usize.pow(center) % 5]).collect::<Vec<_>>()
        };
        let best = (0..5_usize.pow(free))
            .map(|code| radius(&problem, &choice(code)))
            .fold(f64::INFINITY, f64::min);
        let circles =
            free as usize + problem.sensors().take(2).filter(|sensor| sensor.at.is_some()).count();
        let found = among(&problem, &sites).search(circles, &Settings::default()).unwrap();
        assert!((found.radius / best - 1.0).abs() < 1e-8, "seed {seed}: {found:?} against {best}");
        assert!(
            found.lower_bound.is_some_and(|bound| (0.95 * best..=best).contains(&bound)),
            "seed {seed}: {found:?}"
        );
        assert!(problem.free_centers(&found.centers).iter().all(|center| sites.contains(center)));
    }
}

#[test]
fn the_search_among_given_sites_matches_enumeration() {
    match_enumeration(0..25);
}

#[test]
#[ignore = "takes a minute"]
fn hundreds_of_searches_among_given_sites_match_enumeration() {
    match_enumeration(1000..1200);
}

#[test]
fn multiplicity_two_is_the_worst_loss_of_one_center() {
    for seed in 0..40 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let problem = random_problem(rng, SPEEDS[seed as usize % SPEEDS.len()]).with_sensors(&[]);
        let (mut centers, count) = (points(rng, 9), rng.random_range(3..10));
        centers[2] = centers[usize::from(rng.random_bool(0.7)) * 2];
        let sensors: Vec<Sensor> = centers[..count]
            .iter()
            .map(|&at| {
                Sensor::fixed(at)
                    .with_factor([1.0, 1.4][usize::from(seed % 2 == 1 && rng.random_bool(0.4))])
            })
            .collect();
        let without = |lost: usize| {
            radius(
                &problem.clone().with_sensors(&[&sensors[..lost], &sensors[lost + 1..]].concat()),
                &[],
            )
        };
        let [once, twice, thrice] = [1, 2, 3].map(|multiplicity| {
            radius(&problem.clone().with_sensors(&sensors).with_multiplicity(multiplicity), &[])
        });
        assert!(
            (twice / (0..count).map(without).fold(0.0, f64::max) - 1.0).abs() < 3e-9,
            "seed {seed}"
        );
        assert!(once <= twice * (1.0 + 3e-9) && twice <= thrice * (1.0 + 3e-9), "seed {seed}");
    }
}

#[test]
fn the_engines_agree_on_unequal_sensors_and_on_towns() {
    for seed in 0..20 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (problem, centers) =
            (random_problem(rng, SPEEDS[seed as usize % SPEEDS.len()]), points(rng, 4));
        let [own, rays, grid] =
            [EngineChoice::Auto, EngineChoice::Rays, EngineChoice::Grid].map(|engine| {
                let mut settings = Settings::default();
                settings.engine = engine;
                problem.evaluate(&centers, &settings).unwrap()
            });
        for other in [rays, grid] {
            assert!(
                other.status == Status::Ok
                    && (other.radius - own.radius).abs() <= other.radius_error + own.radius_error,
                "seed {seed}: {other:?} against {own:?}"
            );
        }
    }
}

#[test]
fn asking_for_more_never_lowers_the_radius_and_asking_for_nothing_changes_nothing() {
    for seed in 0..10 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (problem, sites) =
            (random_problem(rng, SPEEDS[seed as usize % SPEEDS.len()]), points(rng, 12));
        let best = |problem: &Problem| problem.search(3, &Settings::default()).unwrap().radius;
        let starts = |span: Span| among(&problem, &sites[..6]).for_every_start(span);
        let radii = [
            best(&problem),
            best(&among(&problem, &sites)),
            best(&among(&problem, &sites[..6])),
            best(&starts(Span::Values(vec![0.0, 2.0]))),
            best(&starts(Span::Interval([0.0, 3.0]))),
            best(&starts(Span::Interval([0.0, 3.0])).with_multiplicity(2)),
        ];
        assert!(
            radii.windows(2).all(|pair| pair[0] <= pair[1] * (1.0 + 1e-8)),
            "seed {seed}: {radii:?}"
        );

        let plain = problem.with_sensors(&[]);
        let dressed = plain
            .clone()
            .with_sensors(&[Sensor::FREE; 2])
            .with_multiplicity(1)
            .for_every_start(Span::Values(vec![0.0]));
        assert_eq!(radius(&plain, &sites[..3]), radius(&dressed, &sites[..3]));
        assert!((best(&plain) / best(&dressed) - 1.0).abs() < 1e-8, "seed {seed}");
    }
}
