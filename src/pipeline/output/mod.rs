//! Tables, fits, verdicts, figures and the report.

mod cells;
mod checks;
mod figures;
mod fit;
mod manifest;
mod matching;
mod report;
mod solved;
mod stored;
mod tables;
mod warnings;

use std::panic::{self, AssertUnwindSafe};

use polars::prelude::PolarsResult;
use rayon::prelude::*;

pub(crate) use solved::{Solved, folder};
pub(crate) use stored::{Comparison, compare};
pub(crate) use tables::status_name;

use crate::pipeline::experiment::Figure;
use manifest::OutputFile;
use solved::Drawn;

pub(crate) const MARKDOWN_REPORT: &str = "results/report.md";
pub(crate) const HTML_REPORT: &str = "results/report.html";

pub(crate) fn figure_path(figure: &Figure) -> String {
    format!("figures/{}.svg", figure.name)
}

pub(crate) fn draw_figures(run: &mut [Solved]) {
    run.par_iter_mut().for_each(|solved| {
        let figures = solved.experiment.figures.par_iter();
        solved.figures = figures.map(|figure| draw(solved, figure)).collect();
    });
}

/// Everything that a run writes.
pub(crate) fn files(run: &[Solved]) -> PolarsResult<Vec<OutputFile>> {
    let mut files = Vec::new();
    for solved in run {
        files.extend(files_of(solved)?);
    }
    let reports = [(MARKDOWN_REPORT, report::markdown(run)), (HTML_REPORT, report::html(run))];
    files.extend(reports.map(|(path, text)| OutputFile { path: path.into(), bytes: text.into() }));
    Ok(files)
}

/// A fault in one figure must not cost a run its tables.
fn draw<'a>(solved: &Solved, figure: &'a Figure) -> Drawn<'a> {
    let draw = || figures::draw(solved.experiment, &solved.outcomes, &solved.fits, figure);
    let svg = panic::catch_unwind(AssertUnwindSafe(draw))
        .unwrap_or_else(|_| Err("drawing stopped on a fault of its own; please report it".into()));
    Drawn { figure, svg }
}

/// The tables and the figures, then the manifest that lists them.
fn files_of(solved: &Solved) -> PolarsResult<Vec<OutputFile>> {
    let folder = folder(solved.experiment);
    let mut files = Vec::new();
    for table in tables::tables(solved)? {
        files.push(OutputFile { path: format!("{folder}/{}", table.file), bytes: table.csv()? });
    }
    files.extend(solved.figures.iter().filter_map(|Drawn { figure, svg }| {
        Some(OutputFile { path: figure_path(figure), bytes: svg.clone().ok()?.into() })
    }));
    let bytes = manifest::manifest(solved.experiment, &files);
    files.push(OutputFile { path: format!("{folder}/manifest.json"), bytes });
    Ok(files)
}
