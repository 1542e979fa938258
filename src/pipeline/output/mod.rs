//! Tables, fits, verdicts, figures, exports and the report.

mod cells;
mod checks;
mod exports;
mod figures;
mod fit;
mod manifest;
mod maps;
mod matching;
mod products;
mod report;
mod solved;
mod stored;
mod tables;
mod warnings;
mod wording;

use std::path::Path;

use polars::prelude::PolarsResult;

pub(crate) use checks::{CheckRow, Verdict};
pub(crate) use figures::paths as figure_paths;
pub(crate) use fit::Fit;
pub(crate) use products::make_products;
pub(crate) use solved::{Solved, State, folder};
pub(crate) use stored::{Change, Comparison, changes, compare};
pub(crate) use tables::{SCENARIOS, status_name};
pub(crate) use wording::{counted, place};

use manifest::OutputFile;
use report::Section;

pub(crate) const MARKDOWN_REPORT: &str = "results/report.md";
pub(crate) const HTML_REPORT: &str = "results/report.html";

/// Everything that a run writes into the folder `out`.
pub(crate) fn files(run: &[Solved], out: &Path) -> PolarsResult<Vec<OutputFile>> {
    let (mut files, sections) = (Vec::new(), run.iter().map(Section::new).collect::<Vec<_>>());
    for (solved, section) in run.iter().zip(&sections) {
        files.extend(files_of(solved, section)?);
    }
    let reports =
        [MARKDOWN_REPORT, HTML_REPORT].into_iter().zip(report::texts(sections, &files, out));
    files.extend(reports.map(|(path, text)| OutputFile { path: path.into(), bytes: text.into() }));
    Ok(files)
}

/// The tables, the figures and the exports, then the manifest that lists them.
fn files_of(solved: &Solved, section: &Section) -> PolarsResult<Vec<OutputFile>> {
    let (experiment, mut files) = (solved.experiment, Vec::new());
    let folder = folder(&experiment.name);
    for table in tables::tables(solved)?.into_iter().chain(tables::scenarios(solved).transpose()?) {
        files.push(OutputFile { path: format!("{folder}/{}", table.file), bytes: table.csv()? });
    }
    files.extend(solved.products().flat_map(|product| product.files()).cloned());
    let drawn = experiment
        .figures
        .iter()
        .zip(&solved.figures)
        .filter(|(_, product)| !product.files().is_empty());
    let digests =
        drawn.map(|(figure, _)| (figure.name.as_str(), products::digest(solved, figure))).collect();
    let bytes = manifest::manifest(experiment, &files, &digests, serde_json::json!(section));
    files.push(OutputFile { path: format!("{folder}/{}", manifest::FILE), bytes });
    Ok(files)
}
