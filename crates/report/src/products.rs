//! Makes the figures and exports of a run, or finds the stored figures that are still current.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use study::experiment::{self, Export, Figure};
use study::results::{OutputFile, Product, Solved, State, folder};
use study::runner::in_parallel;

use super::manifest::StoredManifest;
use super::{exports, figures};

/// Unless it `draws`, figures come from the folder `out`.
pub fn make_products(solved: &mut Solved, out: &Path, draws: bool) {
    let experiment = solved.experiment;
    let stored = (!draws).then(|| StoredManifest::read(out, &experiment.name).unwrap_or_default());
    let figure = |figure: &Figure| {
        let (state, warning) = match &stored {
            Some(stored) => (kept(solved, figure, stored, out), None),
            None => match guarded(|| figures::draw(solved, figure)) {
                Ok((files, warning)) => (State::Made(files), warning),
                Err(cause) => (State::Failed(cause), None),
            },
        };
        (Product { name: figure.name.clone(), paths: figures::paths(figure), state }, warning)
    };
    let export = |export: &Export| {
        let path = format!("{}/{}", folder(&experiment.name), export.file);
        let made = guarded(|| exports::make(solved, export));
        let state = made.map_or_else(State::Failed, |bytes| {
            State::Made(vec![OutputFile { path: path.clone(), bytes }])
        });
        Product { name: export.file.clone(), paths: vec![path], state }
    };
    let drawn = in_parallel(experiment.figures.len(), |at| figure(&experiment.figures[at]));
    solved.exports = in_parallel(experiment.exports.len(), |at| export(&experiment.exports[at]));
    let (figures, warnings): (_, Vec<Option<String>>) = drawn.into_iter().unzip();
    solved.figures = figures;
    solved.warnings.extend(warnings.into_iter().flatten());
}

/// Of all that a figure shows. It is current for as long as this stays the same.
pub(super) fn digest(solved: &Solved, figure: &Figure) -> String {
    let Solved { experiment, outcomes, fits, .. } = solved;
    let case =
        |case: usize| (experiment.cases[case].digest(), experiment.label(case), &outcomes[case]);
    let cases: Vec<_> = figure.kind.cases().into_iter().map(case).collect();
    let slopes: Vec<Option<f64>> = fits.iter().map(|fit| fit.published_slope).collect();
    experiment::digest(&(figure, &experiment.units, slopes, cases))
}

fn kept(solved: &Solved, figure: &Figure, stored: &StoredManifest, out: &Path) -> State {
    let cases = figure.kind.cases();
    if cases.iter().all(|&case| solved.outcomes[case].is_err()) {
        return State::Failed(format!("case {} failed", cases[0] + 1));
    }
    let is_current =
        stored.figures.get(&figure.name).is_some_and(|known| *known == digest(solved, figure));
    let file = |path: String| {
        Some(OutputFile { bytes: stored.output(out, &path).filter(|_| is_current)?, path })
    };
    let files: Option<_> = figures::paths(figure).into_iter().map(file).collect();
    files.map_or(State::Skipped, State::Made)
}

/// A fault in one figure must not cost a run its tables.
fn guarded<T>(make: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(make))
        .unwrap_or_else(|_| Err("it stopped on a fault of its own; please report it".into()))
}
