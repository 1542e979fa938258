//! The sections of the experiments that earlier runs have left in the output folder.

use std::collections::BTreeMap;
use std::path::Path;

use study::results::stored::frames::{self, cell};
use study::results::tables::{CASES, CHECKS};
use study::results::{OutputFile, folder};

use super::checks::Finding;
use super::document::{Align, Block, Column, Document, MOST_ROWS};
use super::inline::{escape, links};
use super::section::{Counts, Section};
use crate::manifest::StoredManifest;

/// All but those that are `fresh`. A figure is left out if it has changed since, or is among `files`.
pub(super) fn sections(
    manifests: &BTreeMap<String, StoredManifest>,
    out: &Path,
    fresh: &[Section],
    files: &[OutputFile],
) -> Vec<Section> {
    let section = |(name, manifest): (&String, &StoredManifest)| {
        let is_intact = manifest.output(out, &format!("{}/{CASES}", folder(name))).is_some();
        let kept =
            serde_json::from_value::<Section>(manifest.report.clone()).ok().filter(|_| is_intact);
        let mut section = kept.or_else(|| from_tables(out, name, manifest))?;
        let is_current = |path: &String| {
            files.iter().all(|file| file.path != *path) && manifest.output(out, path).is_some()
        };
        section.document.0.retain_mut(|block| {
            let Block::Figure { paths, .. } = block else { return true };
            paths.retain(is_current);
            !paths.is_empty()
        });
        Some(Section { name: name.clone(), ..section })
    };
    let others = manifests.iter().filter(|(name, _)| fresh.iter().all(|own| own.name != **name));
    others.filter_map(section).collect()
}

/// A manifest need not hold its section, and its results must not drop out of the report.
fn from_tables(out: &Path, name: &str, manifest: &StoredManifest) -> Option<Section> {
    let paths = [CASES, CHECKS].map(|file| format!("{}/{file}", folder(name)));
    let cases = frames::read(&out.join(&paths[0])).ok()?;
    let checks = frames::read(&out.join(&paths[1])).unwrap_or_default();
    let mut document = Document::default();
    document
        .aside(format!("From {}. Run the experiment again for its whole section.", links(&paths)));
    for path in manifest.outputs.keys() {
        let stem = path.strip_prefix("figures/").and_then(|file| file.strip_suffix(".svg"));
        stem.into_iter().for_each(|stem| document.figure(stem, stem, vec![path.clone()]));
    }
    for frame in [&cases, &checks].into_iter().filter(|frame| frame.height() > 0) {
        let column = |name| {
            let text = move |&row: &usize| escape(cell(frame, name, row).unwrap_or_default());
            Column::new(name, Align::Text, text)
        };
        let columns: Vec<_> =
            frame.columns().iter().map(|own| column(own.name().as_str())).collect();
        document.table(&(0..frame.height()).collect::<Vec<_>>(), &columns);
    }
    let finding = |row: usize| {
        let [quantity, place, computed, published, verdict, note] =
            ["quantity", "where", "computed", "published", "verdict", "note"]
                .map(|name| cell(&checks, name, row).unwrap_or_default().to_owned());
        let fault =
            (cell(&checks, "passed", row) == Some("false")).then(|| "it did not hold".into());
        Finding { quantity, place, computed, published, verdict, note, fault, ..Finding::default() }
    };
    let mut findings: Vec<Finding> = (0..checks.height()).map(finding).collect();
    let counts =
        Counts::new((0..cases.height()).filter_map(|row| cell(&cases, "status", row)), &findings);
    findings.retain(Finding::is_notable);
    findings.truncate(MOST_ROWS);
    Some(Section {
        name: name.into(),
        title: escape(name),
        file: String::new(),
        answer: String::new(),
        counts,
        findings,
        gap: None,
        document,
    })
}
