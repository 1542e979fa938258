//! Runs many seeds, and prints how they went.

use std::collections::BTreeMap;
use std::env;

use tempfile::TempDir;

use crate::case::Case;
use crate::families::{self, Kind};
use crate::run::{Class, Outcome, in_parallel};

const SLOW_SECONDS: f64 = 10.0;

pub struct Survey(Vec<(Kind, Outcome)>);

impl Survey {
    pub fn of(seeds: impl Iterator<Item = u64>) -> Self {
        let survey = Self(in_parallel(seeds.collect(), try_seed));
        survey.print();
        survey
    }

    pub fn total(&self) -> usize {
        self.0.len()
    }

    pub fn count(&self, class: Class) -> usize {
        self.0.iter().filter(|(_, outcome)| outcome.class == class).count()
    }

    pub fn kinds(&self, class: Class) -> Vec<String> {
        let own = self.0.iter().filter(|(_, outcome)| outcome.class == class);
        own.map(|(kind, _)| kind.to_string()).collect()
    }

    fn print(&self) {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (kind, outcome) in &self.0 {
            groups.entry((kind.family, None)).or_default().push(outcome);
            groups.entry((kind.family, Some(kind.name))).or_default().push(outcome);
        }
        println!("\n{:28}   right inexact   wrong  failed  slowest  engines", "");
        for ((family, kind), outcomes) in groups {
            print_row(&kind.map_or(family.into(), |kind| format!("  {kind}")), &outcomes);
        }
        print_row("all", &self.0.iter().map(|(_, outcome)| outcome).collect::<Vec<_>>());
    }
}

fn try_seed(seed: u64) -> (Kind, Outcome) {
    let (kind, case, folder) = (families::kind_of(seed), Case::new(seed), TempDir::new().unwrap());
    let outcome = Outcome::of(&case.write(folder.path(), None), case.truth);
    if outcome.class != Class::Right || outcome.seconds > SLOW_SECONDS {
        println!("seed {seed} {kind}: {outcome}");
        if let Some(keep) = env::var_os("HARD_KEEP") {
            let nine_digits = matches!(outcome.engine.as_str(), "rays" | "straight");
            case.write(keep.as_ref(), Some(if nine_digits { 1e-9 } else { 1e-3 }));
        }
    }
    (kind, outcome)
}

fn print_row(label: &str, outcomes: &[&Outcome]) {
    let counts = [Class::Right, Class::Inexact, Class::Wrong, Class::Failed]
        .map(|class| format!("{:8}", outcomes.iter().filter(|o| o.class == class).count()));
    let slowest = outcomes.iter().map(|outcome| outcome.seconds).fold(0.0, f64::max);
    let mut engines = BTreeMap::<&str, usize>::new();
    for outcome in outcomes.iter().filter(|outcome| !outcome.engine.is_empty()) {
        *engines.entry(&outcome.engine).or_default() += 1;
    }
    let engines: Vec<_> = engines.iter().map(|(name, count)| format!("{name} {count}")).collect();
    println!("{label:28}{} {slowest:6.1} s  {}", counts.concat(), engines.join(", "));
}
