//! Hard cases with exact answers, run through the `isocover` command.
//!
//! `cargo test --release --test hard -- --nocapture` runs one case of each kind, none of which may be inexact, and the files in
//! `cases/`. With `--ignored` it runs 5,000 seeds, which the first two variables narrow:
//!
//! | variable | meaning |
//! |---|---|
//! | `HARD_SEEDS=from..to` | The seeds to run |
//! | `HARD_FAMILY=name` | Only these families, or these `family/kind`, between commas |
//! | `HARD_KEEP=dir` | Keeps each case that is not right, or is slow, as `<seed>.yaml` |
//! | `HARD_JOBS=n` | How many cases run at a time, instead of two |
//! | `ISOCOVER_BIN=path` | Another build to test |
#![cfg(feature = "pipeline")]

mod case;
mod dice;
mod examples;
mod families;
mod frame;
mod grid;
mod run;
mod scene;
mod shape;
mod survey;
mod truth;

use std::env;

use run::Class;
use survey::Survey;

#[test]
fn one_case_of_each_kind_is_right() {
    let survey = Survey::of(0..families::kinds().count() as u64);
    assert_eq!((survey.count(Class::Wrong), survey.count(Class::Failed)), (0, 0), "wrong, failed");
    assert_eq!(survey.kinds(Class::Inexact), [""; 0], "these are inexact");
}

#[test]
#[ignore = "takes an hour or more"]
fn thousands_of_cases_are_right() {
    let seeds = env::var("HARD_SEEDS").unwrap_or("0..5000".into());
    let (from, to) = seeds.split_once("..").expect("HARD_SEEDS is from..to");
    let wanted = env::var("HARD_FAMILY").ok();
    let survey = Survey::of((from.parse().unwrap()..to.parse().unwrap()).filter(|&seed| {
        let kind = families::kind_of(seed);
        let is_named = |name: &str| name == kind.family || name == kind.to_string();
        wanted.as_ref().is_none_or(|names| names.split(',').any(is_named))
    }));
    assert!(survey.total() > 0, "HARD_SEEDS and HARD_FAMILY leave no case");
    assert_eq!((survey.count(Class::Wrong), survey.count(Class::Failed)), (0, 0), "wrong, failed");
    assert!(survey.count(Class::Inexact) * 50 <= survey.total(), "over 2% are inexact");
}
