//! Sensors that follow tracks, against closed forms and dense samples.

use std::f64::consts::TAU;

use isocover::{
    Covering, Current, Formula, Method, Moves, Problem, Region, Sensor, Settings, Sites,
    SolveError, Span, Status, Task, Tracks,
};

use crate::{disk, problem, rectangle, square};

fn in_a_tide(region: Region, starts: Span) -> Problem {
    Problem::new(region, 1.0)
        .with_current(Current::new(Formula::parse("0.6*sin(t)", &[]).unwrap(), 0.0))
        .for_every_start(starts)
}

fn twelve_starts() -> Span {
    Span::Values((0..12).map(|step| f64::from(step) / 2.0).collect())
}

fn distance(one: [f64; 2], other: [f64; 2]) -> f64 {
    (one[0] - other[0]).hypot(one[1] - other[1])
}

/// Each track keeps its speed, and at `count` even starts the radius stays within its error. Returns the layouts there.
#[track_caller]
fn assert_holds(
    problem: &Problem,
    covering: &Covering,
    speeds: &[f64],
    [first, last]: [f64; 2],
    count: u32,
) -> Vec<Vec<[f64; 2]>> {
    let (tracks, step) = (covering.tracks.as_ref().unwrap(), (last - first) / f64::from(count - 1));
    let starts = || (0..count).map(|index| first + step * f64::from(index));
    let layouts: Vec<_> = starts().map(|start| tracks.at(start)).collect();
    for pair in layouts.windows(2) {
        assert!(
            (0..speeds.len()).all(
                |own| distance(pair[0][own], pair[1][own]) <= speeds[own] * step * (1.0 + 1e-9)
            ),
            "{pair:?}"
        );
    }
    let radii = starts().zip(&layouts).map(|(start, layout)| {
        let own = problem
            .in_scenario(&[start])
            .evaluate(&problem.free_centers(layout), &Settings::default())
            .unwrap();
        own.radius - own.radius_error
    });
    let worst = radii.fold(0.0, f64::max);
    assert!(
        covering.status == Status::Ok
            && worst <= covering.radius + covering.radius_error
            && worst > 0.99 * covering.radius,
        "{worst} for {covering:?}"
    );
    layouts
}

#[test]
fn the_radius_falls_with_the_speed_from_one_yardstick_to_the_other() {
    let standing =
        problem(rectangle(), "1 + 0.4*sin(x + t)*cos(y)").for_every_start(twelve_starts());
    let found = [0.0, 0.03, 0.1, 0.3, 50.0].map(|speed| {
        let moving = standing.clone().with_moves(Moves::at(speed));
        let found = moving.search(3, &Settings::default()).unwrap();
        assert_holds(&moving, &found, &[speed; 3], [0.0, 5.5], 12);
        found
    });
    assert_eq!(found[0].radius, standing.search(3, &Settings::default()).unwrap().radius);
    assert!(found.windows(2).all(|pair| pair[1].radius <= pair[0].radius * (1.0 + 1e-9)));
    let separate = (0..12).map(|step| {
        standing
            .in_scenario(&[f64::from(step) / 2.0])
            .search(3, &Settings::default())
            .unwrap()
            .radius
    });
    let (separate, [above, below]) =
        (separate.fold(0.0, f64::max), found[2].yardsticks.as_ref().unwrap().radii());
    assert!(
        (found[4].radius - separate).abs() < 1e-8
            && (below - separate).abs() < 1e-8
            && above == found[0].radius
    );
}

#[test]
fn over_an_interval_the_radius_holds_between_the_waypoints() {
    let sensors =
        [Sensor::fixed([1.0, 0.0]), Sensor::FREE.with_factor(1.5).with_moves(Moves::at(0.05))];
    let moving = in_a_tide(rectangle(), Span::Interval([0.0, TAU]))
        .with_sensors(&sensors)
        .with_moves(Moves::at(0.2).cyclic(true));
    let found = moving.search(3, &Settings::default()).unwrap();
    let layouts = assert_holds(&moving, &found, &[0.0, 0.05, 0.2], [0.0, TAU], 1001);
    assert!(distance(layouts[0][2], layouts[1000][2]) < 1e-12);
}

/// The best center is at −∫w over the trip, and any other is later by its distance from that.
#[test]
fn on_a_disk_a_robot_halves_what_it_cannot_follow() {
    let jumping = problem(disk(), "1")
        .with_current(Current::new(Formula::parse("if(t < 5, 0.2, -0.2)", &[]).unwrap(), 0.0));
    let found = jumping
        .for_every_start(Span::Values(vec![0.0, 10.0]))
        .with_moves(Moves::at(0.01))
        .search(1, &Settings::default());
    // R = 1 + 0.2·R − 0.05.
    assert!((found.unwrap().radius - 0.95 / 0.8).abs() < 1e-9);
}

#[test]
fn a_robot_that_need_not_move_stays() {
    // Only the last start is slow, and before it anywhere nearby will do.
    let slowing = problem(square(), "if(t < 10, 3 + sin(t + x), 1)")
        .for_every_start(Span::Values(vec![0.0, 1.0, 2.0, 3.0, 10.0]));
    let found = slowing.with_moves(Moves::at(1.0)).search(1, &Settings::default()).unwrap();
    assert!(found.tracks.unwrap().0[0].iter().all(|own| distance(own.1, [0.0, 0.0]) < 1e-6));
}

#[test]
fn a_track_goes_round_a_hole_in_its_sites_or_along_a_line() {
    let (outline, hole) = (
        [[-2.0, -1.0], [2.0, -1.0], [2.0, 1.0], [-2.0, 1.0]],
        [[-0.1, -0.3], [0.1, -0.3], [0.1, 0.3], [-0.1, 0.3]],
    );
    let bent = vec![vec![[-1.0, 0.0], [-0.2, 0.0], [0.0, 0.3], [0.2, 0.0], [1.0, 0.0]]];
    let jumping = problem(disk(), "1")
        .with_current(Current::new(Formula::parse("if(t < 5, 0.5, -0.5)", &[]).unwrap(), 0.0));
    let jumping =
        jumping.for_every_start(Span::Values(vec![0.0, 10.0])).with_moves(Moves::at(0.15));
    for (sites, way) in [
        (
            Sites::Within(Region::polygon(&outline).unwrap().with_holes(&[hole.to_vec()]).unwrap()),
            1.2,
        ),
        (Sites::Along(bent), 0.6 + 2.0 * 0.13_f64.sqrt()),
    ] {
        let found = jumping.clone().with_sites(sites).search(1, &Settings::default()).unwrap();
        let track = &found.tracks.as_ref().unwrap().0[0];
        let length: f64 = track.windows(2).map(|ends| distance(ends[0].1, ends[1].1)).sum();
        assert!(
            (found.radius - 1.0).abs() < 1e-7 && (length - way).abs() < 1e-3,
            "{length} for {found:?}"
        );
    }
}

#[test]
fn given_tracks_are_worst_between_their_waypoints_and_must_keep_their_speed() {
    // Two robots trade ends, and leave them both when they pass.
    let tracks = Tracks(vec![
        vec![(0.0, [-0.5, 0.0]), (3.0, [0.5, 0.0])],
        vec![(0.0, [0.5, 0.0]), (3.0, [-0.5, 0.0])],
    ]);
    let (steady, task) = (
        problem(square(), "1").for_every_start(Span::Interval([0.0, 3.0])),
        Task::new(Method::Evaluate, 2).with_tracks(&tracks),
    );
    let found =
        steady.clone().with_moves(Moves::at(0.5)).solve(&task, &Settings::default()).unwrap();
    assert!(
        (found.radius - 2_f64.sqrt()).abs() <= found.radius_error + 1e-14
            && found.status == Status::Ok,
        "{found:?}"
    );
    let refused = steady.with_moves(Moves::at(0.3)).solve(&task, &Settings::default());
    assert!(
        matches!(refused, Err(SolveError::Invalid(words)) if words.contains("circle 1 moves at a speed of 0.3333333"))
    );
}
