//! The radii, or other objectives, that differ from the stored ones which they replace.

use std::path::Path;

use super::frames::{self, cell, joined};
use crate::results::{Solved, folder, tables};

pub struct Change {
    /// An index into the fresh cases.
    pub case: usize,
    /// The stored radius and the fresh one. A failed case has none.
    pub radii: [Option<f64>; 2],
}

/// Cases pair off by the values that vary, so that a longer sweep changes nothing.
pub fn changes(solved: &Solved, out: &Path) -> Vec<Change> {
    let experiment = solved.experiment;
    let stored = frames::read(&out.join(folder(&experiment.name)).join(tables::CASES));
    let Ok(stored) = stored else { return Vec::new() };
    let fresh = tables::cases(solved).and_then(|table| frames::as_text(&table.frame));
    let Ok(fresh) = fresh else { return Vec::new() };
    let found = experiment.to_be_found(0..experiment.cases.len());
    let mut varied = experiment.varied.clone();
    varied.retain(|variable| !found.contains(variable));
    let mut keys: Vec<String> =
        varied.iter().map(|&each| experiment.name_of(each).into()).collect();
    keys.retain(|name| fresh.column(name).is_ok() && stored.column(name).is_ok());
    let change = |[now, then]: [Option<usize>; 2]| {
        let (case, then) = now.zip(then)?;
        let numbers = |name: &str| {
            [cell(&stored, name, then), cell(&fresh, name, case)]
                .map(|cell| cell?.parse::<f64>().ok())
        };
        let column = experiment.cases[case].problem.objective().column();
        let radii = numbers(column);
        let doubt = numbers(&format!("{column}_error")).iter().flatten().sum::<f64>();
        let has_changed = match radii {
            [Some(old), Some(new)] => !super::equivalent::is_within(old, new, doubt),
            [old, new] => old != new,
        };
        has_changed.then_some(Change { case, radii })
    };
    joined([&fresh, &stored], &keys).into_iter().filter_map(change).collect()
}
