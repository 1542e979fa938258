//! Tables, fits, verdicts, figures and the report.

mod figures;
mod fit;
mod manifest;
mod matching;
mod report;
mod stored;
mod tables;
mod verdict;

use std::panic::{self, AssertUnwindSafe};

use polars::prelude::PolarsResult;
use rayon::prelude::*;

pub(crate) use stored::{Comparison, compare};
pub(crate) use tables::status_name;

use crate::experiment::{Experiment, Figure};
use crate::runner::Outcome;
use fit::Fit;
use verdict::CheckRow;

pub(crate) const MARKDOWN_REPORT: &str = "results/report.md";
pub(crate) const HTML_REPORT: &str = "results/report.html";

/// An experiment with everything that follows from solving it.
pub(crate) struct Solved<'a> {
    pub experiment: &'a Experiment,
    /// One for each case.
    pub outcomes: Vec<Outcome>,
    pub fits: Vec<Fit>,
    pub checks: Vec<CheckRow>,
    /// Empty under `--no-figures`.
    pub figures: Vec<Drawn<'a>>,
}

/// A figure's SVG text, or why it could not be drawn.
pub(crate) struct Drawn<'a> {
    pub figure: &'a Figure,
    pub svg: Result<String, String>,
}

pub(crate) struct OutputFile {
    /// Relative to the output folder.
    pub path: String,
    pub bytes: Vec<u8>,
}

impl<'a> Solved<'a> {
    /// Takes one of `outcomes` for each of the experiment's cases.
    pub fn new(experiment: &'a Experiment, outcomes: impl Iterator<Item = Outcome>) -> Self {
        let outcomes: Vec<Outcome> = outcomes.take(experiment.cases.len()).collect();
        let fits = fit::fits(experiment, &outcomes);
        let checks = verdict::judge(experiment, &outcomes, &fits);
        Self { experiment, outcomes, fits, checks, figures: Vec::new() }
    }

    /// Whether no case, check or figure failed.
    pub fn is_well(&self) -> bool {
        self.outcomes.iter().all(Result::is_ok)
            && self.checks.iter().all(|row| row.passed)
            && self.figures.iter().all(|drawn| drawn.svg.is_ok())
    }

    /// A fault in one figure must not cost a run its tables.
    fn draw(&self, figure: &'a Figure) -> Drawn<'a> {
        let draw = || figures::draw(self.experiment, &self.outcomes, &self.fits, figure);
        let svg = panic::catch_unwind(AssertUnwindSafe(draw)).unwrap_or_else(|_| {
            Err("drawing stopped on a fault of its own; please report it".into())
        });
        Drawn { figure, svg }
    }

    /// The tables and the figures, then the manifest that lists them.
    fn files(&self) -> PolarsResult<Vec<OutputFile>> {
        let folder = folder(self.experiment);
        let mut files = Vec::new();
        for table in tables::tables(self)? {
            files
                .push(OutputFile { path: format!("{folder}/{}", table.file), bytes: table.csv()? });
        }
        files.extend(self.figures.iter().filter_map(|Drawn { figure, svg }| {
            Some(OutputFile { path: figure_path(figure), bytes: svg.clone().ok()?.into() })
        }));
        let bytes = manifest::manifest(self.experiment, &files);
        files.push(OutputFile { path: format!("{folder}/manifest.json"), bytes });
        Ok(files)
    }
}

/// Where an experiment's tables go, relative to the output folder.
pub(crate) fn folder(experiment: &Experiment) -> String {
    format!("results/{}", experiment.name)
}

pub(crate) fn figure_path(figure: &Figure) -> String {
    format!("figures/{}.svg", figure.name)
}

pub(crate) fn draw_figures(run: &mut [Solved]) {
    run.par_iter_mut().for_each(|solved| {
        let figures = solved.experiment.figures.par_iter();
        solved.figures = figures.map(|figure| solved.draw(figure)).collect();
    });
}

/// Everything that a run writes.
pub(crate) fn files(run: &[Solved]) -> PolarsResult<Vec<OutputFile>> {
    let mut files = Vec::new();
    for solved in run {
        files.extend(solved.files()?);
    }
    let reports = [(MARKDOWN_REPORT, report::markdown(run)), (HTML_REPORT, report::html(run))];
    files.extend(reports.map(|(path, text)| OutputFile { path: path.into(), bytes: text.into() }));
    Ok(files)
}
