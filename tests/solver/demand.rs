//! Means, shares and percentiles against closed forms and brute force, and the properties that they must have.

use std::f64::consts::PI;
use std::sync::Arc;

use isocover::{
    Demand, Direction, EngineChoice, Estimate, Formula, Measures, Objective, Problem, Region,
    SampledField, Sensor, Settings, Span, Status,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::{disk, problem, square};

pub type Point = [f64; 2];

fn measures(problem: &Problem, centers: &[Point]) -> Measures {
    problem.evaluate(centers, &Settings::default()).unwrap().measures.unwrap()
}

fn density(formula: &str) -> Demand {
    Demand::Density(Formula::parse(formula, &[]).unwrap().into())
}

#[track_caller]
fn assert_near(found: Option<Estimate>, truth: f64, tolerance: f64) {
    let found = found.unwrap();
    assert!(
        (found.value - truth).abs() <= found.error + 1e-12 && found.error <= tolerance,
        "{found:?} against {truth}"
    );
}

/// A medium in which the time between two points has a closed form.
#[derive(Clone, Copy, Debug)]
pub enum Medium {
    Uniform(f64),
    /// The speed y.
    Hyperbolic,
    Drifting(Point),
    /// The speed 1 + 2t.
    Quickening,
}

impl Medium {
    pub fn random(rng: &mut ChaCha8Rng) -> Self {
        let drift = [rng.random_range(-0.5..0.5), rng.random_range(-0.5..0.5)];
        [
            Self::Uniform(rng.random_range(0.5..2.0)),
            Self::Hyperbolic,
            Self::Drifting(drift),
            Self::Quickening,
        ][rng.random_range(0..4)]
    }

    pub fn problem(self, region: Region) -> Problem {
        match self {
            Self::Uniform(speed) => Problem::new(region, speed),
            Self::Hyperbolic => problem(region, "y"),
            Self::Drifting([x, y]) => {
                Problem::new(region, 1.0).with_current(isocover::Current::new(x, y))
            }
            Self::Quickening => problem(region, "1 + 2*t"),
        }
    }

    /// From a `sensor` at `from` to `to`, or the other way.
    pub fn time(self, sensor: Sensor, from: Point, to: Point, direction: Direction) -> f64 {
        let (Sensor { factor, delay, .. }, is_inward) = (sensor, direction == Direction::Inward);
        let way = if is_inward {
            [from[0] - to[0], from[1] - to[1]]
        } else {
            [to[0] - from[0], to[1] - from[1]]
        };
        let length = way[0].hypot(way[1]);
        match self {
            Self::Uniform(speed) => delay + length / speed / factor,
            Self::Hyperbolic => {
                delay + 2.0 * (length / (2.0 * (from[1] * to[1]).sqrt())).asinh() / factor
            }
            Self::Drifting(drift) => {
                let (along, room) = (
                    drift[0] * way[0] + drift[1] * way[1],
                    factor * factor - drift[0].powi(2) - drift[1].powi(2),
                );
                delay + ((along * along + room * length * length).sqrt() - along) / room
            }
            Self::Quickening if is_inward => delay + (0.25 + length / factor).sqrt() - 0.5,
            Self::Quickening => ((0.5 + delay).powi(2) + length / factor).sqrt() - 0.5,
        }
    }
}

pub fn random_point(rng: &mut ChaCha8Rng) -> Point {
    [rng.random_range(-1.0..1.0), rng.random_range(1.0..2.5)]
}

pub fn field() -> Region {
    Region::rectangle([-1.0, 1.0], [1.0, 2.5]).unwrap()
}

/// What it finds wrong with one random layout, by sums over a fine lattice.
fn against_brute_force(seed: u64) -> Option<String> {
    const SIDE: u32 = 700;
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (medium, count) = (Medium::random(rng), rng.random_range(1..6));
    let sensor = |rng: &mut ChaCha8Rng| {
        let own = Sensor::fixed(random_point(rng));
        if rng.random_bool(0.25) {
            own.with_factor(1.4).with_delay(rng.random_range(0.0..0.3))
        } else {
            own
        }
    };
    let sensors: Vec<Sensor> = (0..count).map(|_| sensor(rng)).collect();
    let direction = if rng.random_bool(0.3) { Direction::Inward } else { Direction::Outward };
    let rank = if count > 2 && rng.random_bool(0.2) { 2 } else { 1 };
    let ([x, y], width) = (random_point(rng), rng.random_range(0.05..0.6));
    let (formula, weight): (String, Box<dyn Fn(Point) -> f64>) = match rng.random_range(0..3) {
        0 => ("1".into(), Box::new(|_| 1.0)),
        1 => (
            format!("0.01 + exp(-((x - {x})^2 + (y - {y})^2)/{width}^2)"),
            Box::new(move |[u, v]| {
                0.01 + (-((u - x).powi(2) + (v - y).powi(2)) / (width * width)).exp()
            }),
        ),
        _ => ("if(x > 0.2, 3, y)".into(), Box::new(|[u, v]| if u > 0.2 { 3.0 } else { v })),
    };
    let (within, percentile) = (rng.random_range(0.1..0.8), rng.random_range(20.0..99.0));
    let problem = medium
        .problem(field())
        .with_sensors(&sensors)
        .with_direction(direction)
        .with_multiplicity(rank);
    let problem =
        problem.with_demand(density(&formula)).share_within(within).at_percentile(percentile);
    let mut settings = Settings::default();
    settings.engine = if rng.random_bool(0.25) { EngineChoice::Grid } else { EngineChoice::Auto };
    let covering = problem.with_objective(Objective::Mean).evaluate(&[], &settings).unwrap();

    // One random point in each cell of a lattice with so many cells along a side, with its time and weight.
    let mut sample = |cell: [u32; 2], side: u32| {
        let [u, v] = cell.map(|step| (f64::from(step) + rng.random::<f64>()) / f64::from(side));
        let point = [-1.0 + 2.0 * u, 1.0 + 1.5 * v];
        let mut times = [f64::INFINITY; 6];
        times
            .iter_mut()
            .zip(&sensors)
            .for_each(|(time, &own)| *time = medium.time(own, own.at.unwrap(), point, direction));
        (*times.select_nth_unstable_by(rank - 1, f64::total_cmp).1, weight(point))
    };
    let cells =
        |side: u32| (0..side).flat_map(move |column| (0..side).map(move |row| [column, row]));
    let samples: Vec<(f64, f64)> = cells(SIDE).map(|cell| sample(cell, SIDE)).collect();
    let total: f64 = samples.iter().map(|own| own.1).sum();
    // Cells that the front may pass through are cut finer. No time changes by 0.015 within a cell.
    let mut share = |time: f64| {
        const PARTS: u32 = 8;
        let reached = cells(SIDE).zip(&samples).map(|([column, row], &(own, weight))| {
            if (own - time).abs() > 0.015 {
                return weight * f64::from(own <= time);
            }
            let parts = cells(PARTS)
                .map(|[u, v]| sample([PARTS * column + u, PARTS * row + v], PARTS * SIDE));
            weight * parts.filter(|own| own.0 <= time).count() as f64 / f64::from(PARTS * PARTS)
        });
        reached.sum::<f64>() / total
    };
    let mean = samples.iter().map(|own| own.0 * own.1).sum::<f64>() / total;
    let Measures { mean_time, share: found, percentile_time, .. } =
        covering.measures.clone().unwrap();
    let (mean_time, found, time) = (mean_time.unwrap(), found.unwrap(), percentile_time.unwrap());
    // The lattice's own noise, which is greatest for a narrow town.
    let noise = 8e-6 * if formula.contains("exp") { (0.5 / width).max(1.0) } else { 1.0 };
    let [in_time, early, late] =
        [within, time.value - time.error, time.value + time.error].map(&mut share);
    let is_right = (mean_time.value - mean).abs() <= mean_time.error + noise * mean
        && (found.value - in_time).abs() <= found.error + noise
        && (early - noise..=late + noise).contains(&(percentile / 100.0));
    let fault = format!(
        "seed {seed}, {medium:?} {direction:?} {formula}: {mean_time:?} {found:?} {time:?} {} against {mean}, {in_time}, {percentile}% in {early} to {late}",
        covering.message,
    );
    (!is_right || covering.status != Status::Ok).then_some(fault)
}

fn agree_with_brute_force(seeds: std::ops::Range<u64>) {
    let faults: Vec<String> = seeds.into_par_iter().filter_map(against_brute_force).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn some_layouts_agree_with_brute_force() {
    agree_with_brute_force(0..16);
}

#[test]
#[ignore = "takes a minute"]
fn hundreds_of_layouts_agree_with_brute_force() {
    agree_with_brute_force(16..316);
}

#[test]
fn a_disk_about_its_middle_has_its_closed_forms() {
    let found =
        measures(&problem(disk(), "2").share_within(0.25).at_percentile(81.0), &[[0.0, 0.0]]);
    assert_near(found.mean_time, 1.0 / 3.0, 1e-4 / 3.0);
    assert_near(found.share, 0.25, 1e-4);
    assert_near(found.percentile_time, 0.45, 0.45e-4);
    assert_eq!((found.unreached.value, found.served.len()), (0.0, 1));
    assert!((found.served[0] - 1.0).abs() < 1e-9);
}

#[test]
fn a_tiny_town_and_a_tiny_circle_are_not_overlooked() {
    // The town holds half of all, at a distance of 0.5.
    let town = density(&format!("1 + {}*exp(-((x - 0.3)^2 + (y - 0.4)^2)/1e-8)", 1e8));
    let found = measures(&problem(disk(), "1").with_demand(town).share_within(0.6), &[[0.0, 0.0]]);
    assert_near(found.mean_time, (2.0 / 3.0 + 0.5) / 2.0, 1e-4);
    assert_near(found.share, 0.68, 1e-4);
    assert_near(
        measures(&problem(square(), "1").share_within(0.02), &[[0.123, 0.456]]).share,
        PI * 1e-4,
        1e-4,
    );
}

#[test]
fn walls_and_what_they_shut_in_are_unreached() {
    let ring = problem(square(), "if(abs(hypot(x - 0.4, y) - 0.3) < 0.01, 0, 1)")
        .share_within(100.0)
        .with_objective(Objective::Share);
    let covering = ring.evaluate(&[[-0.5, 0.0]], &Settings::default()).unwrap();
    let (found, shut) = (covering.measures.unwrap(), PI * 0.31 * 0.31 / 4.0);
    assert!(covering.radius.is_infinite() && covering.status == Status::Ok);
    assert_near(Some(found.unreached), shut, 1e-3);
    assert_near(found.share, 1.0 - shut, 1e-3);
}

#[test]
fn a_mean_first_reaches_as_much_as_it_can() {
    let parted = problem(square(), "if(abs(x - 0.8) < 0.02, 0, 1)")
        .within(square())
        .with_objective(Objective::Mean);
    let covering = parted.search(2, &Settings::default()).unwrap();
    assert!(covering.centers[1][0] > 0.82, "{covering:?}");
    assert_near(Some(covering.measures.unwrap().unreached), 0.02, 1e-3);
}

#[test]
fn areas_and_counts_spread_their_weights_evenly() {
    let block = |x: f64| vec![vec![[x, 0.0], [x + 1.0, 0.0], [x + 1.0, 1.0], [x, 1.0]]];
    let counts = SampledField::of_pixels(
        "people",
        vec![0.0, 1.0, 2.0, 3.0],
        vec![0.0, 1.0],
        None,
        vec![3.0, f64::NAN, 1.0],
    )
    .unwrap();
    let strip = problem(Region::rectangle([0.0, 3.0], [0.0, 1.0]).unwrap(), "1").share_within(1.0);
    for demand in [
        Demand::Areas([(block(0.0), 3.0), (block(2.0), 1.0)].into()),
        Demand::Counts(Arc::new(counts)),
    ] {
        assert_near(
            measures(&strip.clone().with_demand(demand), &[[0.0, 0.0]]).share,
            0.75 * PI / 4.0,
            1e-4,
        );
    }
}

#[test]
fn another_center_never_raises_the_mean_or_lowers_the_share() {
    for seed in 0..8 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let problem =
            Medium::random(rng).problem(field()).with_demand(density("1 + x^2")).share_within(0.4);
        let centers: Vec<Point> = (0..4).map(|_| random_point(rng)).collect();
        let [fewer, more] = [3, 4].map(|count| measures(&problem, &centers[..count]));
        let ends = |own: Option<Estimate>| {
            own.map(|own| [own.value - own.error, own.value + own.error]).unwrap()
        };
        assert!(
            ends(more.mean_time)[0] <= ends(fewer.mean_time)[1]
                && ends(more.share)[1] >= ends(fewer.share)[0]
        );
    }
}

#[test]
fn scaling_all_weights_changes_nothing() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let towns: Vec<(Point, f64)> =
        (0..30).map(|_| (random_point(rng), rng.random_range(1.0..9.0))).collect();
    let [plain, scaled] = [1.0, 1024.0].map(|scale| {
        let demand =
            Demand::Points(towns.iter().map(|&(point, weight)| (point, weight * scale)).collect());
        problem(field(), "y")
            .with_demand(demand)
            .with_objective(Objective::Mean)
            .search(3, &Settings::default())
            .unwrap()
    });
    assert_eq!(plain, scaled);
}

#[test]
fn inward_is_outward_in_a_steady_medium_without_a_current() {
    let lens = problem(square(), "1 + 0.5*exp(-4*(x^2 + y^2))")
        .with_sensors(&[Sensor::FREE.with_delay(0.1)])
        .share_within(0.6);
    let [outward, inward] = [Direction::Outward, Direction::Inward].map(|direction| {
        lens.clone()
            .with_direction(direction)
            .evaluate(&[[0.3, 0.2], [-0.5, -0.4]], &Settings::default())
            .unwrap()
    });
    assert_eq!(outward, inward);
}

#[test]
fn a_worst_case_finds_a_short_storm_for_each_measure() {
    let stormy = problem(disk(), "if(abs(t - 700) < 3, 0.5, 1)")
        .for_every_start(Span::Interval([0.0, 1000.0]))
        .share_within(0.8);
    let found = measures(&stormy.with_objective(Objective::Mean), &[[0.0, 0.0]]);
    assert_near(found.mean_time, 4.0 / 3.0, 2e-4);
    assert_near(found.share, 0.16, 1e-4);
}

#[test]
fn a_layout_for_two_currents_stands_between_them() {
    let formula = |text| Formula::parse(text, &[("a", 0.0)]).unwrap();
    let drifting = Problem::new(disk(), 1.0)
        .with_current(isocover::Current::new(formula("a"), 0.0))
        .with_objective(Objective::Mean);
    let covering = drifting
        .for_every("a", Span::Values(vec![-0.4, 0.4]))
        .search(1, &Settings::default())
        .unwrap();
    assert!(covering.centers[0][0].hypot(covering.centers[0][1]) < 5e-3, "{covering:?}");
}

#[test]
fn the_fewest_centers_meet_a_mean_or_a_share() {
    let towns = Demand::Points(
        [([0.0, 1.0], 5.0), ([0.9, 2.0], 3.0), ([-0.9, 2.4], 1.0), ([-0.8, 2.4], 1.0)].into(),
    );
    let (served, settings) = (problem(field(), "1").with_demand(towns), Settings::default());
    assert_eq!(
        served
            .clone()
            .with_objective(Objective::Mean)
            .fewest(0.02, &settings)
            .unwrap()
            .centers
            .len(),
        3
    );
    let task = isocover::Task::new(isocover::Method::Search, 1).for_share(0.8);
    assert_eq!(
        served
            .share_within(0.1)
            .with_objective(Objective::Share)
            .solve(&task, &settings)
            .unwrap()
            .centers
            .len(),
        2
    );
}
