//! The paper's examples, and what is committed beside them.

use std::fs;
use std::path::PathBuf;

use crate::study::{Ended, Study, assert_has, assert_near, number, repository, rows};

/// Checks the experiments that are slow, or the others.
fn check_committed_tables(slow: bool) {
    let files = fs::read_dir(repository("experiments")).unwrap().map(|entry| entry.unwrap().path());
    let is_slow = |path: &PathBuf| {
        ["hill-walkers", "moving-robots", "rescue-stations", "tidal-channel"]
            .iter()
            .any(|name| path.ends_with(format!("{name}.yaml")))
    };
    let files: Vec<PathBuf> = files
        .filter(|path| path.extension().is_some_and(|kind| kind == "yaml") && is_slow(path) == slow)
        .collect();
    let ended =
        Study::empty().command("check").args(&files).current_dir(repository("")).output().unwrap();
    let stdout = String::from_utf8(ended.stdout).unwrap();
    assert!(ended.status.success(), "run `make figures` if the change is meant:\n{stdout}");
    assert!(!String::from_utf8(ended.stderr).unwrap().contains("warning"));
    assert_has(&stdout, &[&format!("stored tables: all {} agree", 4 * files.len())]);
}

#[test]
fn the_committed_tables_are_fresh() {
    check_committed_tables(false);
}

#[test]
#[ignore = "takes a minute"]
fn so_are_those_of_the_slow_studies() {
    check_committed_tables(true);
}

#[test]
fn the_committed_schema_is_fresh() {
    let committed = fs::read_to_string(repository("docs/experiment.schema.json")).unwrap();
    let fresh = Study::empty().expect(0, "schema").stdout;
    assert!(fresh == committed, "run `isocover schema > docs/experiment.schema.json`");
}

#[test]
fn a_new_study_reproduces_the_paper() {
    let study = Study::empty();
    study.expect(0, "init . --paper");
    let Ended { stdout, stderr, .. } = study.expect(0, "run experiments");
    assert_has(&stdout, &["slope", "reproduced", "improved", "differs"]);
    assert!(
        stdout.lines().count() <= 22 && stdout.lines().all(|line| line.len() <= 100),
        "{stdout}"
    );
    assert!(!stderr.contains("warning"), "{stderr}");
    for figure in 1..=11 {
        let svg = study.read(&format!("figures/fig{figure:02}.svg"));
        assert!(svg.contains("</svg>") && svg.len() < 300_000, "figure {figure}");
    }
    let closed_form = rows(include_str!("affine.csv"));
    for (example, slope) in [(1, 0.5), (2, 1.0 / 3.0), (3, 1.0)] {
        let table = |name| study.table(&format!("example-3-{example}/{name}.csv"));
        let (cases, centers) = (table("cases"), table("centers"));
        assert_eq!(cases.len(), 11);
        for ((case, center), exact) in
            cases.iter().zip(&centers).zip(&closed_form[11 * (example - 1)..])
        {
            assert_eq!(number(case, "t0"), number(exact, "t0"));
            assert_near(number(case, "radius"), number(exact, "radius"), 1e-8);
            assert_near(number(center, "x"), number(exact, "x"), 1e-6);
            assert_near(number(center, "y"), number(exact, "y"), 1e-6);
        }
        assert_near(number(&table("fits")[0], "slope"), slope, 1e-6);
    }
}

#[test]
fn every_seed_finds_the_triangle_of_example_3_6() {
    for seed in 1..=10 {
        let study = Study::of(format!(
            "region: {{rectangle: {{x: [-1.5, 1.5], y: [-1, 1]}}}}\ncircles: 3\nt0: 1\n\
             speed: 2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25\nsolver: {{seed: {seed}}}"
        ));
        assert_near(study.radius(), 1.097_256_094, 2e-8);
    }
}

#[test]
fn the_starter_runs_and_is_never_overwritten() {
    let study = Study::empty();
    study.expect(0, "init .");
    assert_has(&study.expect(0, "run experiments").stdout, &["checks: 1 of 1 hold"]);
    study.write("experiments/starter.yaml", "mine");
    assert_has(&study.expect(0, "init .").stderr, &["kept"]);
    assert_eq!(study.read("experiments/starter.yaml"), "mine");
}

#[test]
fn help_version_and_completions_are_printed() {
    let study = Study::empty();
    assert_has(&study.expect(0, "--help").stdout, &["Examples:", "Exit status:"]);
    assert_has(&study.expect(0, "--version").stdout, &[env!("CARGO_PKG_VERSION")]);
    assert_has(&study.expect(0, "completions bash").stdout, &["--dry-run"]);
}
