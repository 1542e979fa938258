//! The report on all the experiments that have results in the output folder.
//!
//! Each experiment's [`Section`] is kept in its manifest, so the report is the same whichever ran last.

mod answer;
mod captions;
mod checks;
mod document;
mod earlier;
mod html;
mod inline;
mod markdown;
mod opening;
mod problem;
mod section;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use study::results::OutputFile;

use crate::manifest::StoredManifest;
use document::{Block, Document};

pub(super) use section::Section;

pub const HTML_REPORT: &str = "results/report.html";
pub const REPORTS: [&str; 2] = ["results/report.md", HTML_REPORT];

const TITLE: &str = "Covering results";

/// The Markdown and the HTML. `sections` and `files` are those of this run, and not yet in `out`.
pub(super) fn texts(
    mut sections: Vec<Section>,
    files: &[OutputFile],
    manifests: &BTreeMap<String, StoredManifest>,
    out: &Path,
) -> [String; 2] {
    sections.extend(earlier::sections(manifests, out, &sections, files));
    sections.sort_by_cached_key(|section| {
        (own_numbers(section).min().unwrap_or(usize::MAX), section.name.clone())
    });
    number_figures(&mut sections);

    let mut document = Document::default();
    document.heading(1, TITLE);
    opening::write(&mut document, &sections);
    for (index, section) in sections.into_iter().enumerate() {
        let anchor = Some(opening::anchor(index));
        document.0.push(Block::Heading { level: 2, text: section.title, anchor });
        document.0.extend(section.document.0);
    }
    document.aside(format!(
        "Written by isocover {}. The true radius of each layout is estimated to lie within the \
         error of the one given. Radii here are rounded to ten digits; `cases.csv` has them all.",
        env!("CARGO_PKG_VERSION")
    ));
    let read = |path: &str| match files.iter().find(|file| file.path == path) {
        Some(file) => Some(file.bytes.clone()),
        None => fs::read(out.join(path)).ok(),
    };
    [markdown::text(&document), html::text(TITLE, &document, &read)]
}

/// The number in a name such as `fig07`.
fn own_number(name: &str) -> Option<usize> {
    name.strip_prefix("fig")?.parse::<u16>().ok().map(usize::from)
}

fn own_numbers(section: &Section) -> impl Iterator<Item = usize> {
    section.document.figures().filter_map(|(name, _)| own_number(name))
}

/// A figure keeps the number in its name. The others follow the highest of those.
fn number_figures(sections: &mut [Section]) {
    let mut last = sections.iter().flat_map(own_numbers).max().unwrap_or(0);
    let mut taken = BTreeSet::new();
    for block in sections.iter_mut().flat_map(|section| &mut section.document.0) {
        if let Block::Figure { name, number, .. } = block {
            *number = own_number(name).filter(|&own| taken.insert(own)).unwrap_or_else(|| {
                last += 1;
                last
            });
        }
    }
}
