//! `isocover check` against stored tables.

use crate::study::{BOX, Study, assert_has, number, repository};

/// `release/` holds the experiments and results of commit 2734ecd, and must never change.
#[test]
fn the_tables_of_the_first_release_agree() {
    let folder = repository("tests/pipeline/release");
    let ended = Study::empty().command("check experiments").current_dir(folder).output().unwrap();
    let stdout = String::from_utf8(ended.stdout).unwrap();
    assert!(ended.status.success(), "{stdout}");
    assert_has(&stdout, &["stored tables: all 48 agree"]);
}

#[test]
fn results_of_the_first_release_stay_in_the_report() {
    let study = Study::of(format!("{BOX}speed: 1"));
    let folder = repository("tests/pipeline/release/results/example-3-1");
    for file in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let path = format!("results/example-3-1/{}", file.file_name().display());
        study.write(&path, std::fs::read(file.path()).unwrap());
    }
    study.cases();
    assert_has(&study.read("results/report.md"), &["example-3-1/cases.csv"]);
}

/// Changes each cell in a column of a stored table.
fn edit(study: &Study, table: &str, name: &str, change: impl Fn(&str) -> String) {
    let path = format!("results/a/{table}.csv");
    let mut lines: Vec<Vec<String>> =
        study.read(&path).lines().map(|line| line.split(',').map(String::from).collect()).collect();
    let at = lines[0].iter().position(|heading| heading == name).unwrap();
    lines[1..].iter_mut().for_each(|cells| cells[at] = change(&cells[at]));
    study.write(&path, lines.iter().map(|cells| cells.join(",") + "\n").collect::<String>());
}

fn times(factor: f64) -> impl Fn(&str) -> String {
    move |cell| (cell.parse::<f64>().unwrap() * factor).to_string()
}

#[test]
fn a_mirror_image_agrees_for_a_search_alone() {
    let search = Study::of(format!("{BOX}speed: 1\ncircles: 2"));
    let given = Study::of(format!("{BOX}speed: 1\nmethod: evaluate\ncenters: [[0, -2], [0, 2]]"));
    for (study, status) in [(&search, 0), (&given, 1)] {
        study.cases();
        edit(study, "centers", "y", times(-1.0));
        study.expect(status, "check a.yaml");
    }
    edit(&search, "centers", "y", times(1.001));
    assert_has(&search.expect(1, "check a.yaml").stdout, &["circle 1: `y`"]);
}

#[test]
fn radii_agree_within_their_errors_and_a_smaller_one_is_an_improvement() {
    let study = Study::of(format!(
        "{BOX}speed: 1\nmethod: evaluate\ncenters: [[0, 0]]\nsolver: {{engine: grid}}"
    ));
    let case = &study.cases()[0];
    let (radius, error) = (number(case, "radius"), number(case, "radius_error"));
    edit(&study, "cases", "radius_error", times(0.5));
    for (shift, status) in [(1.4, 0), (-1.4, 0), (1.6, 1), (-1.6, 1)] {
        edit(&study, "cases", "radius", |_| (radius + shift * error).to_string());
        let told = study.expect(status, "check a.yaml").stdout;
        assert_eq!(told.contains("an improvement"), shift == 1.6, "{told}");
    }
}

#[test]
fn a_table_may_lack_a_column_but_not_its_result() {
    let study = Study::of(format!("{BOX}speed: 1"));
    study.cases();
    study.replace("results/a/cases.csv", ",engine,", ",of a later release,");
    study.expect(0, "check a.yaml");
    edit(&study, "cases", "status", |_| "inexact".into());
    assert_has(&study.expect(1, "check a.yaml").stdout, &["`status` is stored as"]);
    study.replace("results/a/cases.csv", ",radius,", ",time,");
    assert_has(&study.expect(1, "check a.yaml").stdout, &["the column `radius` is missing"]);
}
