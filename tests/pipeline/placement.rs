//! The placement keys in experiment files, tables, figures and the cache.

use crate::study::{BOX, Study, assert_has, assert_near, column, number};

#[test]
fn sensors_get_their_names_and_marks() {
    let study = Study::of(format!(
        "{BOX}speed: 1\nsites: shore\ncircles: 5\nexports: [{{kind: geojson}}]\n\
         sensors: [{{name: harbour, at: [0, 1]}}, {{file: s.csv}}, {{factor: 1.5}}]"
    ));
    study.write("s.csv", "name,x,y\nnorth,1,3\n=south,-1,-3\n").expect(0, "run a.yaml");
    let centers = study.table("a/centers.csv");
    assert_eq!(column(&centers, "name"), ["harbour", "north", "'=south", "", ""]);
    assert_eq!(column(&centers, "fixed"), ["true", "true", "true", "false", "false"]);
    assert_eq!(column(&centers, "factor"), ["1", "1", "1", "1.5", "1"]);
    assert_eq!(column(&centers[..3], "y"), ["1", "3", "-3"]);
    assert_has(
        &study.read("figures/a-covering.svg"),
        &["allowed sites", "fixed sensor", "speed × 1.5"],
    );
    assert_has(&study.read("results/a/covering.geojson"), &["harbour"]);
    study.expect(0, "check a.yaml");
}

#[test]
fn a_worst_case_has_its_values_its_table_and_its_figure() {
    let study = Study::of(format!(
        "{BOX}speed: 5*(2 + a*sin(t))\nworst_case: {{a: [0.5, 1], t0: {{from: 0, to: 2*pi}}}}"
    ));
    study.expect(0, "run a.yaml");
    let (case, stored) = (&study.table("a/cases.csv")[0], study.files("results"));
    assert_eq!(case["a"], "1");
    assert_near(
        number(case, "t0") + number(case, "radius") / 2.0,
        1.5 * std::f64::consts::PI,
        1e-3,
    );
    let scenarios = study.table("a/scenarios.csv");
    assert_eq!(
        scenarios.iter().map(|row| number(row, "radius")).fold(0.0, f64::max),
        number(case, "radius")
    );
    assert_has(
        &study.read("figures/a-scenarios.svg"),
        &["one layout for all", "the best layout for each", "worst over a"],
    );
    assert_has(&study.expect(0, "run a.yaml").stderr, &["solved 0 of 1"]);
    assert!(study.files("results") == stored);
    study.expect(0, "check a.yaml");
}

#[test]
fn deadlines_and_multiplicities_are_swept_and_checked() {
    let study = Study::of(format!(
        "{BOX}speed: 1\nsweep: {{deadline: [5, 4], multiplicity: [1, 2]}}\n\
         checks: [{{quantity: circles, where: {{deadline: 4, multiplicity: 1}}, expected: 2}}]"
    ));
    study.expect(0, "run a.yaml");
    let cases = study.table("a/cases.csv");
    assert_eq!(
        [column(&cases, "circles"), column(&cases, "deadline"), column(&cases, "multiplicity")],
        [["1", "2", "2", "4"], ["5", "5", "4", "4"], ["1", "2", "1", "2"]]
    );
}

#[test]
fn towns_and_sites_on_the_earth_are_in_degrees() {
    let study = Study::of(
        "region: {file: towns.csv, as: points}\nspeed: 1\nsites: {points: [[10, 54.1], [10, 54.5], [10.5, 54]]}",
    );
    study.write("towns.csv", "lon,lat\n10,54\n10,54.2\n").expect(0, "run a.yaml");
    assert_near(number(&study.table("a/centers.csv")[0], "lat"), 54.1, 1e-9);
    let case = &study.table("a/cases.csv")[0];
    assert_near(number(case, "radius"), 11.131, 0.002);
    assert_near(number(case, "lower_bound"), 11.131, 0.01);
}

#[test]
fn a_parameter_keeps_a_name_that_is_now_a_key() {
    let cases = Study::of(format!("{BOX}speed: deadline\nsweep: {{deadline: [1, 5]}}")).cases();
    assert_eq!([column(&cases, "deadline"), column(&cases, "circles")], [["1", "5"], ["1", "1"]]);
}

#[test]
fn contradictions_are_named() {
    let table = [
        ("sensors: [{at: [0, 0]}, {at: [1, 1]}]\ncircles: 1", "2 are fixed"),
        ("sensors: [{at: [0, 0], count: 2}]", "at most one of"),
        ("sensors: [{factor: 0}]", "`factor` must be"),
        ("multiplicity: 3\ncircles: 2", "needs as many circles"),
        ("deadline: 1\ncircles: 2", "cannot stand beside"),
        ("worst_case: {t0: [0, 1]}\nsweep: {t0: [2, 3]}", "also set or swept"),
        ("worst_case: {b: [0, 1]}", "`b`"),
        ("sites: coast", "shore"),
        ("domain: {points: [[0, 0]]}", "must be an area"),
    ];
    for (keys, cause) in table {
        Study::of(format!("{BOX}speed: 1\n{keys}")).refused(&["a.yaml:", cause]);
    }
    let paper = Study::of(format!("{BOX}speed: 1\nmethod: paper\nsites: shore"));
    assert_has(&paper.expect(1, "run a.yaml --no-figures").stderr, &["cannot handle sites"]);
}

#[test]
fn one_point_takes_its_size_from_the_sensors_and_sites() {
    let far = Study::of("region: {points: [[0.01, 0.02]]}\nspeed: 1\nsensors: [{at: [1e5, 0.02]}]")
        .cases();
    assert_near(number(&far[0], "radius"), 1e5 - 0.01, 1e-6);
    let line = Study::of("region: {points: [[0, 0]]}\nspeed: 1\nsites: {line: [[-5, 3], [7, 3]]}\nsolver: {gap: 0.01}").cases();
    assert_near(number(&line[0], "lower_bound"), 2.98, 0.02);
}

#[test]
fn a_deadline_that_the_shore_just_misses_is_refused() {
    for (region, deadline) in
        [("disk: {radius: 1}", 0.999), ("rectangle: {x: [-1, 1], y: [-1, 1]}", 0.99998)]
    {
        let study = Study::of(format!(
            "region: {{{region}}}\nspeed: 1\nsites: shore\ndeadline: {deadline}"
        ));
        assert_has(&study.expect(1, "run a.yaml --no-figures").stderr, &["reached too late"]);
    }
}
