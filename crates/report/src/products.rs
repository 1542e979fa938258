//! Makes the figures and exports of a run, or finds the stored figures that are still current.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use study::experiment::{self, Case, Export, Figure, sha256};
use study::results::{OutputFile, Product, Solved, State, folder};
use study::runner::{Cache, in_parallel};

use super::manifest::StoredManifest;
use super::{exports, figures};

/// Its files, and any warning.
type Made = (Vec<OutputFile>, Option<String>);

/// Unless it `draws`, figures come from the folder `out`. So does whatever `cache` knows to be current there.
pub fn make_products(solved: &mut Solved, out: &Path, draws: bool, cache: Option<&Cache>) {
    let experiment = solved.experiment;
    let stored = (!draws).then(|| StoredManifest::read(out, &experiment.name).unwrap_or_default());
    let cache = cache.filter(|_| !(experiment.figures.is_empty() && experiment.exports.is_empty()));
    let shelf = Shelf { out, cache: cache.map(|cache| (cache, whole_digest(solved))) };
    let figure = |figure: &Figure| {
        let paths = figures::paths(figure);
        let (state, warning) = match &stored {
            Some(stored) => (kept(solved, figure, stored, out), None),
            None => shelf.or_make(&paths, || figures::draw(solved, figure)),
        };
        (Product { name: figure.name.clone(), paths, state }, warning)
    };
    let export = |export: &Export| {
        let paths = vec![format!("{}/{}", folder(&experiment.name), export.file)];
        let make = || {
            Ok((
                vec![OutputFile { path: paths[0].clone(), bytes: exports::make(solved, export)? }],
                None,
            ))
        };
        Product { name: export.file.clone(), state: shelf.or_make(&paths, make).0, paths }
    };
    let drawn = in_parallel(experiment.figures.len(), |at| figure(&experiment.figures[at]));
    solved.exports = in_parallel(experiment.exports.len(), |at| export(&experiment.exports[at]));
    let (figures, warnings): (_, Vec<Option<String>>) = drawn.into_iter().unzip();
    solved.figures = figures;
    solved.warnings.extend(warnings.into_iter().flatten());
}

/// Of all that any product of a run depends on.
fn whole_digest(Solved { experiment, outcomes, .. }: &Solved) -> String {
    let inputs: Vec<&String> = experiment.inputs.iter().map(|input| &input.sha256).collect();
    let cases: Vec<String> = experiment.cases.iter().map(Case::digest).collect();
    experiment::digest(&(&experiment.name, inputs, cases, outcomes))
}

/// The output folder, and a cache with notes of the files that this build made from the same inputs.
struct Shelf<'a> {
    out: &'a Path,
    cache: Option<(&'a Cache, String)>,
}

impl Shelf<'_> {
    fn or_make(
        &self,
        paths: &[String],
        make: impl FnOnce() -> Result<Made, String>,
    ) -> (State, Option<String>) {
        let cache = self
            .cache
            .as_ref()
            .map(|(cache, digest)| (cache, experiment::digest(&(digest, paths))));
        let hashes =
            |files: &[OutputFile]| files.iter().map(|file| sha256(&file.bytes)).collect::<Vec<_>>();
        let found = cache.as_ref().and_then(|(cache, key)| {
            let (noted, warning): (Vec<String>, _) =
                serde_json::from_str(&cache.note(key)?).ok()?;
            let read = |path: &String| {
                let whole = Some(self.out.join(path)).filter(|whole| whole.is_file())?;
                Some(OutputFile { path: path.clone(), bytes: std::fs::read(whole).ok()? })
            };
            let files = paths.iter().map(read).collect::<Option<Vec<_>>>()?;
            (hashes(&files) == noted).then_some((files, warning))
        });
        let noted = |(files, warning): &Made| {
            cache.iter().for_each(|(cache, key)| {
                cache.keep_note(key, &serde_json::json!((hashes(files), warning)).to_string())
            });
        };
        match found.map_or_else(|| guarded(make).inspect(noted), Ok) {
            Ok((files, warning)) => (State::Made(files), warning),
            Err(cause) => (State::Failed(cause), None),
        }
    }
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
