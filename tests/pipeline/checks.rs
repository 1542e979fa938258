//! Checks, verdicts, and the comparison with stored tables.

use crate::study::{BOX, Study, assert_has, column};

/// The verdict and the result of one check on a radius of 5 and a center at the origin.
fn judged(check: &str, status: i32) -> [String; 2] {
    let study = Study::of(format!("{BOX}speed: 1\nchecks:\n  - {{quantity: {check}}}"));
    study.expect(status, "run a.yaml --no-figures");
    let row = &study.table("a/checks.csv")[0];
    [row["verdict"].clone(), row["passed"].clone()]
}

#[test]
fn checks_hold_or_fail_as_documented() {
    let table = [
        ("radius, expected: 5.01, tolerance: 0.02", "", true),
        ("radius, expected: 5.01, tolerance: 0.005", "", false),
        ("radius, expected: 5.01, tolerance: 0.3%", "", true),
        ("radius, expected: 5.01, tolerance: 0.1%", "", false),
        ("radius, expected: 5.0001", "", false),
        ("radius, at_most: 5.001", "", true),
        ("radius, at_most: 4.999", "", false),
        ("radius, at_least: 4.999", "", true),
        ("radius, at_least: 5.001", "", false),
        ("radius, published: 5.04", "reproduced", true),
        ("radius, published: 6", "improved", false),
        ("radius, published: 6, expected: 5", "improved", true),
        ("radius, published: 6, published_tolerance: 20%", "reproduced", true),
        ("radius, published: 4, expected: 5", "differs", false),
        ("radius, published: 4, at_most: 6, note: why", "differs", false),
        ("radius, published: 4, expected: 5, note: why", "differs", true),
        ("centers, expected: [[0, 0.01]], tolerance: 0.02", "", true),
        ("centers, expected: [[0, 0], [0, 0]], tolerance: 0.02", "", false),
        ("centers, published: [[0, 0.07]]", "reproduced", true),
        ("centers, published: [[0, 0.09]]", "differs", false),
    ];
    for (check, verdict, passed) in table {
        assert_eq!(judged(check, i32::from(!passed)), [verdict, &passed.to_string()], "{check}");
    }
}

#[test]
fn centers_match_in_any_order() {
    let check = "checks: [{quantity: centers, expected: [[0, 2], [0, -2]], tolerance: 1e-12}]";
    let study =
        Study::of(format!("{BOX}speed: 1\nmethod: evaluate\ncenters: [[0, -2], [0, 2]]\n{check}"));
    assert_has(&study.expect(0, "check a.yaml").stdout, &["1 of 1 hold"]);
}

#[test]
fn a_changed_expected_value_is_named_and_nothing_is_written() {
    let study =
        Study::of(format!("{BOX}speed: 1\nchecks: [{{quantity: radius, expected: 5.125}}]"));
    assert_has(&study.expect(1, "check a.yaml").stdout, &["FAIL a: radius 5", "expected 5.125"]);
    assert_eq!(study.files(".").len(), 1);
}

#[test]
fn a_changed_stored_table_is_named() {
    let study = Study::of(format!(
        "{BOX}speed: 2 + 0.02*t*x\nsweep: {{t0: [0, 1, 2]}}\nchecks: [{{quantity: slope, at_most: 1}}]"
    ));
    study.cases();
    assert_has(&study.expect(0, "check a.yaml").stdout, &["all 4 agree"]);
    let edits = [
        ("cases", "radius", 1e-7, "case 1: `radius`"),
        ("cases", "radius_error", 1e-3, "case 1: `radius_error`"),
        ("centers", "x", 1e-4, "case 1, circle 1: `x`"),
        ("fits", "intercept", 1e-4, "row 1: `intercept`"),
        ("checks", "computed", 1e-4, "quantity slope: `computed`"),
    ];
    for (table, name, change, place) in edits {
        let path = format!("results/a/{table}.csv");
        let original = study.read(&path);
        let mut lines: Vec<Vec<String>> =
            original.lines().map(|line| line.split(',').map(String::from).collect()).collect();
        let at = lines[0].iter().position(|heading| heading == name).unwrap();
        let wrong = (lines[1][at].parse::<f64>().unwrap() + change).to_string();
        lines[1][at].clone_from(&wrong);
        study.write(&path, lines.iter().map(|cells| cells.join(",") + "\n").collect::<String>());
        assert_has(&study.expect(1, "check a.yaml").stdout, &[&path, place, &wrong]);
        study.write(&path, original);
    }
    study.replace("a.yaml", "[0, 1, 2]", "[0, 1]");
    assert_has(
        &study.expect(1, "check a.yaml").stdout,
        &["case 3 is stored, but no longer computed"],
    );
    study.replace("a.yaml", "[0, 1]", "[0, 1, 2, 3]");
    assert_has(&study.expect(1, "check a.yaml").stdout, &["case 4 is missing"]);
}

#[test]
fn a_failed_case_stops_nothing_and_fails_its_check() {
    let study = Study::of(format!(
        "{BOX}speed: v\nsweep: {{v: [1, -1, 2]}}\nchecks: [{{quantity: radius, at_most: 6}}]"
    ));
    for _cached in [false, true] {
        assert_has(&study.expect(1, "run a.yaml").stderr, &["failed: a, case 2 (v = -1)"]);
    }
    let cases = study.table("a/cases.csv");
    assert_eq!(column(&cases, "status"), ["ok", "failed", "ok"]);
    assert!(cases[1]["radius"].is_empty() && cases[1]["message"].contains("speed"));
    assert_eq!(column(&study.table("a/checks.csv"), "passed"), ["true", "false", "true"]);
    assert_eq!(column(&study.table("a/centers.csv"), "case"), ["1", "3"]);
}

#[test]
fn a_lower_bound_is_tabled_checked_cached_and_reported() {
    let check = "checks: [{quantity: lower_bound, at_least: 4.95, at_most: 5}]";
    let study = Study::of(format!("{BOX}speed: 1\n{check}"));
    study.refused(&["a.yaml:3", "`solver.gap`"]);
    study.replace("a.yaml", "speed: 1", "speed: 1\nsolver: {gap: 0.01}");
    assert_eq!(study.cases(), study.cases());
    assert_has(&study.read("results/report.md"), &["Lower bound", "by more than 1%"]);
    assert_has(&study.expect(0, "check a.yaml").stdout, &["1 of 1 hold", "all 4 agree"]);
}

#[test]
fn a_parameter_may_still_be_called_lower_bound() {
    let study = Study::of(format!("{BOX}speed: lower_bound\nparameters: {{lower_bound: 2}}"));
    assert_eq!(column(&study.cases(), "lower_bound"), ["2"]);
}
