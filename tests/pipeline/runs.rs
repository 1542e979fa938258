//! The cache, resuming, shards, threads, and the care taken in writing.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::study::{BOX, Study, assert_has};

const CACHE: &str = ".isocover-cache";
const CASES: usize = 24;

fn sweep() -> Study {
    Study::of(format!(
        "{BOX}speed: 2 + a*x + 0.1*t\nparameters: {{a: 0.1}}\n\
         sweep: {{circles: [1, 2, 3], t0: {{from: 0, to: 0.7, step: 0.1}}}}\n"
    ))
}

#[track_caller]
fn assert_same_output(study: &Study, one: &str, other: &str) {
    for folder in ["results", "figures"] {
        let [one, other] = [one, other].map(|out| study.files(&format!("{out}/{folder}")));
        assert!(!one.is_empty() && one == other, "the {folder} differ");
    }
}

#[track_caller]
fn assert_solves(study: &Study, count: usize) {
    assert_has(
        &study.expect(0, "run a.yaml --dry-run").stdout,
        &[&format!("would solve {count} of")],
    );
    assert_has(
        &study.expect(0, "run a.yaml --no-figures").stderr,
        &[&format!("solved {count} of")],
    );
}

#[test]
fn threads_and_the_cache_change_no_byte() {
    let study = sweep();
    study.expect(0, "run a.yaml --out plain --jobs 1 --no-cache");
    assert!(!study.path("plain").join(CACHE).exists());
    for solved in [CASES, 0] {
        let stderr = study.expect(0, "run a.yaml --out cached --jobs 5").stderr;
        assert!(
            stderr.starts_with(&format!("solved {solved} of")),
            "no bar without a terminal: {stderr}"
        );
        assert_same_output(&study, "plain", "cached");
    }
}

#[test]
fn a_killed_run_resumes() {
    let study = sweep();
    study.expect(0, "run a.yaml --out plain");
    for finished in [0, 1, CASES / 2, CASES] {
        let out = format!("killed-{finished}");
        let arguments = format!("run a.yaml --jobs 1 --out {out}");
        let mut run =
            study.command(&arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let logs = || study.files(&format!("{out}/{CACHE}/v1")).into_values().flatten();
        let stored = || logs().filter(|&byte| byte == b'\n').count();
        while stored() < finished && run.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        run.kill().unwrap();
        run.wait().unwrap();
        let left = CASES - stored();
        assert!(left <= CASES - finished);
        assert_has(&study.expect(0, &arguments).stderr, &[&format!("solved {left} of")]);
        assert_same_output(&study, "plain", &out);
    }
}

#[test]
fn three_shards_at_once_leave_nothing_to_solve() {
    let study = sweep();
    let start = |shard| {
        study
            .command(&format!("run a.yaml --out shared --shard {shard}/3"))
            .stderr(Stdio::piped())
            .spawn()
    };
    for shard in [1, 2, 3].map(start) {
        let ended = shard.unwrap().wait_with_output().unwrap();
        assert!(ended.status.success() && ended.stderr.starts_with(b"solved 8 of 8"), "{ended:?}");
    }
    assert!(study.files("shared").keys().all(|path| path.starts_with(CACHE)));
    assert_has(&study.expect(0, "run a.yaml --out shared").stderr, &["solved 0 of"]);
    study.expect(0, "run a.yaml --out plain");
    assert_same_output(&study, "plain", "shared");
}

#[test]
fn only_what_changed_is_solved_again() {
    let study = Study::of(format!(
        "{BOX}speed: v + t\nparameters: {{v: 1}}\ncenters: [[0, 0]]\nmethod: evaluate\n\
         solver: {{seed: 1}}\nsweep: {{t0: {{from: 0, to: 0.3, step: 0.1}}}}\n"
    ));
    assert_solves(&study, 4);
    let edits = [
        ("speed: v + t", "# A comment.\ntitle: New\nfigures: []\nspeed: v+t", 0),
        ("to: 0.3", "to: 0.5", 2),
        ("v: 1", "v: 1.0000000000001", 6),
        ("v+t", "v+2*t", 6),
        ("[-4, 4]", "[-4, 5]", 6),
        ("[[0, 0]]", "[[0, 1]]", 6),
        ("evaluate", "refine", 6),
        ("seed: 1", "seed: 2", 6),
        ("seed: 2", "seed: 2, tolerance: 1e-6", 6),
    ];
    for (old, new, solved) in edits {
        study.replace("a.yaml", old, new);
        assert_solves(&study, solved);
    }
}

#[test]
fn a_damaged_entry_is_solved_again() {
    let study = Study::of(format!("{BOX}speed: v\nsweep: {{v: [1, 2, 4]}}"));
    let cases = study.cases();
    let (name, mut log) = study.files(&format!("{CACHE}/v1")).pop_first().unwrap();
    let radius = log.windows(9).position(|word| word == b"\"radius\":").unwrap() + 9;
    log[radius] = b'9';
    log.truncate(log.len() - 5);
    study.write(&format!("{CACHE}/v1/{name}"), log);
    assert_solves(&study, 2);
    assert_eq!(study.cases(), cases);
}

#[test]
fn a_dry_run_writes_nothing() {
    let study = sweep();
    assert_has(
        &study.expect(0, "run a.yaml --dry-run").stdout,
        &["a, case 24 (circles = 3, t0 = 0.7)"],
    );
    assert_eq!(fs::read_dir(study.path(".")).unwrap().count(), 1);
}

#[test]
fn a_file_that_cannot_be_written_leaves_earlier_results_whole() {
    let study = Study::of(format!("{BOX}speed: 1\n"));
    study.write("results/a/mine.txt", "keep").cases();
    let before = study.files("results");
    assert_eq!(before["a/mine.txt"], b"keep");
    study.replace("a.yaml", "speed: 1", "speed: 2");
    fs::create_dir_all(study.path("figures/a-covering.svg")).unwrap();
    assert_has(&study.expect(2, "run a.yaml").stderr, &["cannot write", "a-covering.svg"]);
    assert!(study.files("results") == before);
    assert_has(&study.expect(2, "run a.yaml --out a.yaml/inside").stderr, &["cannot write"]);
}

#[test]
fn two_experiments_cannot_write_the_same_file() {
    let drawing =
        |name: &str| format!("{BOX}speed: 1\nfigures: [{{name: {name}, kind: covering}}]");
    let study = Study::of(drawing("map"));
    study.write("b.yaml", drawing("Map")).write("more/a.yml", drawing("other"));
    assert_has(&study.expect(2, "run a.yaml b.yaml").stderr, &["a.yaml and b.yaml", "Map.svg"]);
    assert_has(&study.expect(2, "run a.yaml more").stderr, &["both write results/a"]);
    assert_has(&study.expect(0, "run a.yaml ./a.yaml").stderr, &["solved 1 of 1"]);
}

#[test]
fn the_manifest_records_settings_and_hashes_but_no_path() {
    const TRIANGLE: &str = "POLYGON((0 0,1 0,0 1,0 0))";
    let study = Study::empty();
    let absolute = study.write("shore.wkt", TRIANGLE).path("shore.wkt");
    study.write(
        "a.yaml",
        format!("region:\n  file: {}\nspeed: 1\nsolver: {{seed: 7}}", absolute.display()),
    );
    study.expect(0, "run a.yaml");
    let manifest: serde_json::Value =
        serde_json::from_str(&study.read("results/a/manifest.json")).unwrap();
    assert_eq!((&manifest["format"], &manifest["seed"]), (&1.into(), &7.into()));
    assert_eq!(
        manifest["inputs"]["shore.wkt"],
        "7811b4e14b356a5b41f6f802647d5108e998c65d3b98e99282a914bc6224fbf9"
    );
    assert_eq!(manifest["outputs"].as_object().unwrap().len(), 5);
    let folder = absolute.parent().unwrap().to_str().unwrap();
    assert!(
        study
            .files("results")
            .values()
            .all(|bytes| !String::from_utf8_lossy(bytes).contains(folder))
    );
}
