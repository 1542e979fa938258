//! What a run says: its results, what changed, its warnings, and what an interruption kept.

use crate::study::{BOX, Study, assert_has};

#[test]
fn a_small_run_shows_the_centers_that_it_found() {
    let study = Study::of(format!(
        "{BOX}speed: 1\ncases: [{{centers: [[-2, -3], [2, 3.5]]}}, {{centers: [[0, -1], [0, 1]]}}]"
    ));
    assert_has(
        &study.expect(0, "run a.yaml --no-figures").stdout,
        &["starting from [[0, -1], [0, 1]]", "(0.0000, -2.0000)", "the report is"],
    );
}

#[test]
fn a_large_run_ends_with_one_screen_unless_asked_for_all() {
    let study = Study::of(format!(
        "{BOX}speed: 1 + t\nmethod: evaluate\ncenters: [[0, 0]]\nsweep: {{t0: {{from: 1, to: 50, step: 1}}}}"
    ));
    assert!(study.expect(0, "run a.yaml --no-figures").stdout.lines().count() < 5);
    assert_has(&study.expect(0, "run a.yaml --no-figures --verbose").stdout, &["t0 = 50"]);
}

#[test]
fn replaced_results_are_set_beside_the_old() {
    let study = Study::of(format!("{BOX}speed: a\nsweep: {{a: [1, 2]}}"));
    study.cases();
    study.replace("a.yaml", "[1, 2]", "[4, 1, 2]");
    assert!(!study.expect(0, "run a.yaml --no-figures").stdout.contains("difference"));
    study.replace("a.yaml", "speed: a", "speed: min(a, 2)");
    for (status, command) in [(1, "check a.yaml"), (0, "run a.yaml --no-figures")] {
        let told = study.expect(status, command).stdout;
        assert_has(&told, &["old   new  difference", "a, case 1", "1.25  2.5  +1.25e0 (+100%)"]);
        assert!(!told.contains("a, case 2"));
    }
}

#[test]
fn what_is_probably_not_meant_gets_a_warning() {
    let profile = "region: {rectangle: {x: [0, 6], y: [1, 1.2]}}\nmethod: evaluate\ncenters: [[0, 1.1]]\nspeed: y\n";
    let table = [
        (profile.into(), "outside the region; give a `domain`"),
        (
            format!("{BOX}speed: 1\nparameters: {{depth: 0}}\nsweep: {{depth: [0, 1]}}"),
            "`depth` is never used",
        ),
        (format!("{BOX}speed: 1\ncenters: [[0, 0]]\ncases: [{{circles: 2}}]"), "ignores `centers`"),
    ];
    for (experiment, warning) in table {
        let study = Study::of(experiment);
        // The second run has it from the cache.
        for _ in 0..2 {
            assert_has(
                &study.expect(0, "run a.yaml --no-figures").stderr,
                &["warning: a: ", warning],
            );
        }
    }
    assert!(
        !Study::of(format!("{profile}domain: plane"))
            .expect(0, "run a.yaml --no-figures")
            .stderr
            .contains("warning")
    );
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_says_what_was_kept() {
    let study = Study::of(format!(
        "{BOX}speed: 1\ncases: [{{circles: 1}}, {{circles: 90, solver: {{effort: 1000}}}}]"
    ));
    let run =
        study.command("run a.yaml --jobs 1").stderr(std::process::Stdio::piped()).spawn().unwrap();
    while !study.path(".isocover-cache").exists()
        || !study.files(".isocover-cache").values().any(|log| log.len() > 2)
    {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    std::thread::sleep(std::time::Duration::from_millis(100));
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", run.id())])
            .status()
            .unwrap()
            .success()
    );
    let ended = run.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(130));
    assert_has(
        &String::from_utf8(ended.stderr).unwrap(),
        &["1 of 2 cases are kept", "same command again"],
    );
}
