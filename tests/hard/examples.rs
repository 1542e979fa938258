//! The experiment files in `cases/`, each of which states its own answer.

use std::fs;
use std::path::Path;

use crate::run::{Class, Outcome, in_parallel};
use crate::scene::Truth;

/// The file's `expected`, which is good to half a unit in its last place.
fn stated_truth(experiment: &Path) -> Truth {
    let text = fs::read_to_string(experiment).unwrap();
    let number = text.split_once("expected: ").unwrap().1.split_once(',').unwrap().0;
    let decimals = number.split_once('.').unwrap().1.len();
    Truth { radius: number.parse().unwrap(), error: 0.5 * 0.1_f64.powi(decimals as i32) }
}

#[test]
fn each_example_is_right() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hard/cases");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.filter(|path| path.extension().is_some_and(|ending| ending == "yaml"));
    let classes = in_parallel(files.collect(), |file| {
        let outcome = Outcome::of(&file, stated_truth(&file));
        println!("{}: {outcome}", file.file_stem().unwrap().display());
        outcome.class
    });
    assert!(!classes.is_empty() && classes.iter().all(|&class| class == Class::Right));
}
