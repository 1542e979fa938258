//! Choices among given sites against trying every one.

use isocover::{Demand, Direction, Objective, Region, Sensor, Settings};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::demand::{Medium, Point, random_point};

/// What it finds wrong with one random problem.
fn against_enumeration(seed: u64) -> Option<String> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let medium = Medium::random(rng);
    let towns: Vec<(Point, f64)> = (0..rng.random_range(5..40))
        .map(|_| (random_point(rng), f64::from(rng.random_range(1..20))))
        .collect();
    let is_varied = rng.random_bool(0.3);
    let site = |rng: &mut ChaCha8Rng| {
        let own = Sensor::fixed(random_point(rng));
        if is_varied {
            own.with_factor([1.0, 1.5][rng.random_range(0..2)])
                .with_delay([0.0, 0.1][rng.random_range(0..2)])
        } else {
            own
        }
    };
    let sites: Vec<Sensor> = (0..rng.random_range(5..11)).map(|_| site(rng)).collect();
    let mut sensors = vec![Sensor::FREE; rng.random_range(1..5)];
    sensors[0] = if rng.random_bool(0.3) {
        Sensor::FREE.with_factor(1.3).with_delay(0.05)
    } else {
        Sensor::FREE
    };
    sensors.extend(rng.random_bool(0.3).then(|| Sensor::fixed(random_point(rng))));
    let rank = if sensors.len() > 2 && rng.random_bool(0.25) { 2 } else { 1 };
    let objective = [Objective::Radius, Objective::Mean, Objective::Share, Objective::Percentile]
        [rng.random_range(0..4)];
    let direction = if rng.random_bool(0.3) && !matches!(medium, Medium::Quickening) {
        Direction::Inward
    } else {
        Direction::Outward
    };
    let (within, percentile, total) = (
        rng.random_range(0.15..0.6),
        rng.random_range(40.0..100.0),
        towns.iter().map(|town| town.1).sum::<f64>(),
    );

    // The loss of a choice, and its mean.
    let loss = |chosen: &[usize]| {
        let placed = |(own, &site): (&Sensor, &usize)| {
            let site = own.at.map_or_else(|| sites[site], Sensor::fixed);
            site.with_factor(site.factor * own.factor).with_delay(site.delay + own.delay)
        };
        let placed: Vec<Sensor> = sensors.iter().zip(chosen).map(placed).collect();
        let time = |&(town, weight): &(Point, f64)| {
            let mut times: Vec<f64> = placed
                .iter()
                .map(|&own| medium.time(own, own.at.unwrap(), town, direction))
                .collect();
            (*times.select_nth_unstable_by(rank - 1, f64::total_cmp).1, weight / total)
        };
        let mut times: Vec<(f64, f64)> = towns.iter().map(time).collect();
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mean, mut before) = (times.iter().map(|own| own.0 * own.1).sum::<f64>(), 0.0);
        let loss = match objective {
            Objective::Radius => times[times.len() - 1].0,
            Objective::Mean => mean,
            Objective::Share => times.iter().filter(|own| own.0 > within).map(|own| own.1).sum(),
            _ => {
                times
                    .iter()
                    .find(|own| {
                        before += own.1;
                        before >= percentile / 100.0
                    })
                    .unwrap()
                    .0
            }
        };
        [loss, mean]
    };
    let choice = |number: usize| {
        (0..sensors.len() as u32)
            .map(|place| number / sites.len().pow(place) % sites.len())
            .collect::<Vec<_>>()
    };
    let free = sensors.iter().filter(|own| own.at.is_none()).count() as u32;
    let all: Vec<[f64; 2]> =
        (0..sites.len().pow(free)).map(|number| loss(&choice(number))).collect();
    let best = all.iter().map(|own| own[0]).fold(f64::INFINITY, f64::min);
    let least_mean = all
        .iter()
        .filter(|own| own[0] <= best + 1e-12)
        .map(|own| own[1])
        .fold(f64::INFINITY, f64::min);

    let region = Region::from_points(&towns.iter().map(|town| town.0).collect::<Vec<_>>()).unwrap();
    let problem = medium
        .problem(region)
        .with_stations(&sites)
        .unwrap()
        .with_sensors(&sensors)
        .with_multiplicity(rank)
        .with_direction(direction);
    let problem = problem
        .with_demand(Demand::Points(towns.clone().into()))
        .with_objective(objective)
        .share_within(within)
        .at_percentile(percentile);
    let covering = match problem.search(sensors.len(), &Settings::default()) {
        Ok(covering) => covering,
        Err(error) => return Some(format!("seed {seed}: {error}")),
    };
    let chosen: Vec<usize> = covering
        .centers
        .iter()
        .map(|&center| sites.iter().position(|site| site.at == Some(center)).unwrap_or(0))
        .collect();
    let (own, stated) = (loss(&chosen), covering.objective(objective).unwrap().value);
    let [stated, bound] = match covering.upper_bound {
        Some(bound) => [1.0 - stated, 1.0 - bound],
        None => [stated, covering.lower_bound.unwrap_or(f64::NAN)],
    };
    let are_apart = rank > 1
        || (0..free as usize).all(|one| !chosen[..one].contains(&chosen[one]))
        || sensors[0] != Sensor::FREE;
    let is_right = (own[0] - best).abs() < 1e-6
        && (stated - best).abs() < 1e-6
        && (best - 1e-3..=best + 1e-12).contains(&bound)
        && are_apart
        && (objective != Objective::Radius || own[1] <= least_mean * (1.0 + 1e-4));
    (!is_right).then(|| format!("seed {seed}, {medium:?} {objective:?}: {own:?}, stated {stated}, bound {bound}, against {best}, {least_mean}; {chosen:?} {}", covering.message))
}

#[test]
fn random_choices_agree_with_enumeration() {
    let faults: Vec<String> = (0..300).into_par_iter().filter_map(against_enumeration).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn free_centers_cover_the_most_points_that_can_be() {
    // Only a center in a sliver between them reaches all three of the first.
    let towns = [[0.0, 0.0], [1.999, 0.0], [1.0, 0.9], [5.0, 0.0], [5.5, 0.0]];
    let problem = isocover::Problem::new(Region::from_points(&towns).unwrap(), 1.0)
        .share_within(1.0)
        .with_objective(Objective::Share);
    let share =
        problem.search(1, &Settings::default()).unwrap().objective(Objective::Share).unwrap();
    assert!((share.value - 0.6).abs() < 1e-9 && share.error < 1e-9);
}
