//! The key `moves`, and `tracks.csv`.

use crate::study::{Study, assert_has, assert_near, column, number};

const TIDE: &str = "region: {rectangle: {x: [-1, 1], y: [-0.5, 0.5]}}\nspeed: 1\ncurrent: {x: 0.6*sin(t), y: 0}\nworst_case: {t0: {from: 0, to: 6, step: 0.5}}\n";

#[test]
fn the_speed_is_swept_and_tracks_come_back() {
    let study = Study::of(format!("{TIDE}sweep: {{moves.speed: [0, 0.1]}}"));
    study.expect(0, "run a.yaml");
    let (cases, tracks) = (study.table("a/cases.csv"), study.table("a/tracks.csv"));
    assert_eq!((column(&cases, "moves.speed"), tracks.len()), (vec!["0", "0.1"], 26));
    assert_eq!(
        (&cases[1]["standing_radius"], &study.table("a/centers.csv")[1]["x"]),
        (&cases[0]["radius"], &tracks[13]["x"])
    );
    assert_near(number(&cases[1], "separate_radius"), 1.25_f64.sqrt(), 1e-9);
    assert_has(&study.read("figures/a-tracks.svg"), &["at the worst start"]);

    let given = |moves: &str| {
        let again = Study::of(format!("{TIDE}method: evaluate\nmoves: {{tracks: t.csv, {moves}}}"));
        again.write("t.csv", study.read("results/a/tracks.csv"));
        again
    };
    assert_near(given("speed: 0.1, case: 2").radius(), number(&cases[1], "radius"), 1e-8);
    given("speed: 0.1").refused(&["t.csv", "line 15", "`case`"]);
    given("speed: 0.001, case: 2").refused(&["t.csv", "line", "circle 1 moves at a speed of"]);
}

#[test]
fn the_animation_shows_each_start() {
    let study =
        Study::of(format!("{TIDE}moves: {{speed: 0.1}}\nfigures: [{{kind: fronts, name: f}}]"));
    study.expect(0, "run a.yaml");
    assert_has(&study.read("figures/f.svg"), &["t0 = 0", "t0 = 3.5", "t0 = 6"]);
}

/// A degree along the parallel at 60° is 55.8 km, though the map is true at 55°.
#[test]
fn on_the_earth_the_speed_is_over_the_ground() {
    let with = |speed: f64| {
        let study = Study::of(format!(
            "region: {{points: [[10, 50], [11, 60]], crs: 4326}}\nspeed: 100 + 0*lat\nworst_case: {{t0: [0, 1]}}\nmethod: evaluate\nmoves: {{speed: {speed}, tracks: t.csv}}"
        ));
        study.write("t.csv", "circle,t0,lon,lat\n1,0,10,60\n1,1,11,60\n");
        study
    };
    assert_eq!(column(&with(55.9).cases(), "status"), ["ok"]);
    with(55.7).refused(&["line 3", "55.8"]);
}

#[test]
fn tracks_in_other_units_or_with_dates_give_the_same() {
    for table in [
        "circle,t0,x,y\n1,0,0,0\n1,2,1,0\n",
        "Circle;t0 (min);x (m);y (m)\n1;0;0;0\n1;120;1000;0\n",
        "circle,t0,x,y\n1,2024-10-28 03:00,0,0\n1,2024-10-28 05:00,1,0\n",
    ] {
        let study = Study::of(
            "region: {points: [[-1, 0]]}\nspeed: 1\nunits: {length: km, time: hour}\nepoch: 2024-10-28T03:00:00Z\nworst_case: {t0: [0, 1]}\nmethod: evaluate\nmoves: {speed: 0.5, tracks: t.csv}",
        );
        study.write("t.csv", table);
        assert_near(study.radius(), 1.5, 1e-12);
    }
}

#[test]
fn faults_are_named() {
    Study::of("region: {disk: {radius: 1}}\nspeed: 1\nmoves: {speed: 1}")
        .refused(&["a.yaml:3", "`worst_case` over t0"]);
    Study::of(format!("{TIDE}moves: {{speed: -1}}")).refused(&["a.yaml:5", "zero or more"]);
    Study::of(format!("{TIDE}sensors: [{{at: [0, 0], moves: {{speed: 1}}}}]"))
        .refused(&["a.yaml:5", "only a free sensor"]);
}
