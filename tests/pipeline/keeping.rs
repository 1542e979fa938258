//! A run loses no file that it did not write, and no other run's results.

use crate::study::{BOX, Study, assert_has};

fn study() -> Study {
    Study::of(format!("{BOX}speed: 1\ncircles: 2\n"))
}

#[test]
fn files_that_no_run_wrote_are_kept() {
    let (study, paths) =
        (study(), ["results/report.md", "results/report.html", "figures/a-covering.svg"]);
    for path in paths {
        study.write(path, path);
    }
    let told = study.expect(0, "run a.yaml").stderr;
    for path in paths {
        let kept = path.replace('.', ".kept-1.");
        assert_has(&told, &[&kept]);
        assert_eq!(study.read(&kept), path);
        assert_ne!(study.read(path), path);
    }
    study.replace("a.yaml", "circles: 2", "circles: 3");
    assert!(!study.expect(0, "run a.yaml").stderr.contains("kept"));
}

#[test]
fn each_edit_of_a_result_is_kept() {
    let study = study();
    study.cases();
    for path in ["results/a/cases.csv", "results/a/manifest.json", "results/report.md"] {
        for number in 1..=2 {
            let edited = study.read(path) + &"\n".repeat(number);
            study.write(path, &edited).cases();
            assert_eq!(study.read(&path.replace('.', &format!(".kept-{number}."))), edited);
        }
    }
}

#[test]
fn a_run_refuses_to_replace_its_input() {
    let (study, stations) = (study(), "name,x,y\nharbour,1,1\n");
    study.write("results/a/centers.csv", stations);
    study.write("a.yaml", study.read("a.yaml") + "sensors: [{file: results/a/centers.csv}]");
    assert_has(&study.expect(2, "run a.yaml").stderr, &["results/a/centers.csv", "input"]);
    assert_eq!(study.read("results/a/centers.csv"), stations);
    study.expect(0, "run a.yaml --no-figures --out elsewhere");
}

#[test]
fn runs_side_by_side_all_reach_the_report() {
    let names = ["north", "south", "east", "west"];
    for _ in 0..5 {
        let study = Study::empty();
        for name in names {
            study.write(&format!("{name}.yaml"), format!("{BOX}speed: 1"));
        }
        std::thread::scope(|scope| {
            for name in names {
                let study = &study;
                scope.spawn(move || study.expect(0, &format!("run {name}.yaml --no-figures")));
            }
        });
        assert_has(&study.read("results/report.md"), &names);
        assert!(study.files("results").keys().all(|name| !name.contains("kept")));
    }
}
