//! The key `current`.

use crate::study::{Study, assert_has, assert_near, column, number};

const TOWN: &str = "region: {points: [[3, 0]]}\nspeed: 1\nmethod: evaluate\ncenters: [[0, 0]]\n";

#[test]
fn cases_and_sweeps_vary_the_current_and_the_cache_tells_them_apart() {
    let study = Study::of(format!(
        "{TOWN}current: {{x: a, y: 0}}\nsweep: {{a: [0.5, -0.5]}}\ncases: [{{}}, {{current: {{x: 0, y: 1.6*a}}}}]"
    ));
    for (case, truth) in study.cases().iter().zip([2.0, 6.0, 5.0, 5.0]) {
        assert_near(number(case, "radius"), truth, 1e-12);
    }
    assert_has(&study.read("results/report.md"), &["Current: `(0, 1.6*a)`, `(a, 0)`"]);
    study.replace("a.yaml", "x: a,", "x: 0*a,");
    assert_near(number(&study.cases()[0], "radius"), 3.0, 1e-12);
}

/// The meridian at 20° E runs 10° off that at the middle of these points.
#[test]
fn on_the_earth_y_is_north_everywhere() {
    let study = Study::of(
        "region: {points: [[20, 61], [-3, 60]], crs: 4326}\nspeed: 10\ncurrent: {x: 0, y: 5}\nmethod: evaluate\ncenters: [[20, 60], [-3, 60]]\ndomain: plane",
    );
    let case = &study.cases()[0];
    assert_eq!(case["status"], "ok");
    assert_near(number(case, "radius"), 111.4207 / 15.0, 1e-4);
}

/// The gap in the samples makes a wall from (1, −2) to (2, 2).
#[test]
fn a_missing_current_is_a_wall() {
    let rows = (-4..=4).flat_map(|y: i32| {
        [-1.0, 1.0, 1.5, 2.0, 4.0]
            .map(|x| format!("{x},{y},{}\n", if x == 1.5 && y.abs() < 2 { "" } else { "0" }))
    });
    let study = Study::of(format!("{TOWN}grids: {{u: {{file: u.csv}}}}\ncurrent: {{x: u, y: 0}}"));
    let cases = study.write("u.csv", format!("x,y,u\n{}", rows.collect::<String>())).cases();
    assert_eq!(column(&cases, "status"), ["ok"]);
    assert_near(
        number(&cases[0], "radius"),
        1.0 + 2.0 * 5f64.sqrt(),
        number(&cases[0], "radius_error"),
    );
}

#[test]
fn faults_are_named() {
    Study::of(format!("{TOWN}current: {{x: 1}}")).refused(&["a.yaml:5", "`y`"]);
    Study::of(format!("{TOWN}current: {{x: 0, y: 2*q}}")).refused(&["a.yaml:5", "`q`"]);
    let strong = Study::of(format!("{TOWN}t0: 7\ncurrent: {{x: 0.9, y: 1.2}}"))
        .expect(1, "run a.yaml --no-figures");
    assert_has(&strong.stderr, &["never reached, near (3, 0)", "no way can be made good"]);
}

#[test]
fn a_map_has_arrows() {
    let study = Study::of(
        "region: {disk: {radius: 1}}\nspeed: 1\ncurrent: {x: 0.3, y: 0.4}\nunits: {length: km, time: hour}",
    );
    study.expect(0, "run a.yaml");
    assert_has(&study.read("figures/a-covering.svg"), &["current, longest 0.5 km/hour"]);
}
