//! Puts the files of a run in its output folder, and loses none that are not a run's own.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::path::Path;

use study::experiment::{Experiment, sha256};
use study::results::tables::{self, SCENARIOS, TRACKS};
use study::results::{OutputFile, Solved, State, folder};
use study::runner::{Staging, WriteError};

use crate::ledger::Ledger;
use crate::manifest::{self, StoredManifest};
use crate::report::{self, REPORTS, Section};
use crate::{figures, products, seal};

/// What is added to the name of a file that is no longer current.
const STALE: &str = ".stale";

/// Every file that a run of `experiment` may write or rename, but for the reports.
pub fn paths(experiment: &Experiment) -> Vec<String> {
    let own = tables::FILES.into_iter().chain([SCENARIOS, TRACKS, manifest::FILE]);
    let own = own.chain(experiment.exports.iter().map(|export| export.file.as_str()));
    let own = own.map(|file| format!("{}/{file}", folder(&experiment.name)));
    let all = own.chain(experiment.figures.iter().flat_map(figures::paths));
    all.flat_map(|path| [path.clone(), path + STALE]).collect()
}

/// Writes the tables, figures, exports and manifests of `run`, and the report. `tell` gets what
/// became of the files in their way.
pub fn publish(run: &[Solved], out: &Path, tell: &dyn Fn(&str)) -> Result<(), Box<dyn Error>> {
    let mut folder = Folder::open(out, tell)?;
    let (mut files, sections) = (Vec::new(), run.iter().map(Section::new).collect::<Vec<_>>());
    for (solved, section) in run.iter().zip(&sections) {
        files.extend(folder.files_of(solved, section)?);
    }
    files.iter().try_for_each(|file| folder.write(&file.path, &file.bytes))?;
    let mut reported = folder.finish(sections, &files)?;
    for solved in run {
        let name = &solved.experiment.name;
        reported.extend(StoredManifest::read(out, name).map(|own| (name.clone(), own)));
    }
    // Another run may have finished meanwhile. Whichever writes the report last then finds it lacking,
    // so no lock is needed, even on a shared disk.
    loop {
        let folder = Folder::open(out, tell)?;
        if folder.ledger.manifests == reported {
            return Ok(());
        }
        reported = folder.finish(Vec::new(), &[])?;
    }
}

struct Folder<'a> {
    out: &'a Path,
    ledger: Ledger<'a>,
    staging: Staging,
    tell: &'a dyn Fn(&str),
}

impl<'a> Folder<'a> {
    fn open(out: &'a Path, tell: &'a dyn Fn(&str)) -> Result<Self, WriteError> {
        Ok(Self { out, ledger: Ledger::read(out), staging: Staging::new(out)?, tell })
    }

    /// The tables, the figures and the exports, then the manifest that lists them.
    fn files_of(
        &mut self,
        solved: &Solved,
        section: &Section,
    ) -> Result<Vec<OutputFile>, Box<dyn Error>> {
        let (experiment, mut files) = (solved.experiment, Vec::new());
        let in_folder = |file: &str| format!("{}/{file}", folder(&experiment.name));
        let tables = tables::all(solved)?;
        let is_absent = |file: &&str| tables.iter().all(|table| table.file != *file);
        let mut outdated =
            Vec::from_iter([SCENARIOS, TRACKS].into_iter().filter(is_absent).map(in_folder));
        for table in &tables {
            files.push(OutputFile { path: in_folder(table.file), bytes: table.csv()? });
        }
        for product in solved.products() {
            match &product.state {
                State::Made(own) => files.extend(own.iter().cloned()),
                State::Failed(_) => outdated.extend(product.paths.iter().cloned()),
                State::Skipped => {
                    for path in product.paths.iter().filter(|path| self.out.join(path).is_file()) {
                        (self.tell)(&format!("{path} is out of date, and left out of the report"));
                    }
                }
            }
        }
        let mut left = self.left_by(&experiment.name, &files);
        outdated.iter().try_for_each(|path| self.retire(path, &mut left))?;
        let drawn = solved.drawn().map(|(figure, _)| figure);
        let digests = drawn.map(|own| (own.name.as_str(), products::digest(solved, own))).collect();
        let bytes =
            manifest::manifest(experiment, &files, &left, &digests, serde_json::json!(section));
        files.push(OutputFile { path: in_folder(manifest::FILE), bytes });
        Ok(files)
    }

    /// The hashes of the files that earlier runs of an experiment wrote, and that `files` do not replace.
    fn left_by(&self, name: &str, files: &[OutputFile]) -> BTreeMap<String, String> {
        let Some(stored) = self.ledger.manifests.get(name) else { return BTreeMap::new() };
        let is_left = |(path, _): &(&str, &String)| {
            files.iter().all(|file| file.path != *path) && stored.output(self.out, path).is_some()
        };
        stored.files().filter(is_left).map(|(path, hash)| (path.into(), hash.clone())).collect()
    }

    /// Marks a run's own file as no longer current.
    fn retire(
        &mut self,
        path: &str,
        left: &mut BTreeMap<String, String>,
    ) -> Result<(), WriteError> {
        let Some(bytes) = self.stored(path)? else { return Ok(()) };
        if !self.ledger.wrote(path, &bytes) {
            (self.tell)(&format!("{path} is not from this run, and is left as it is"));
            return Ok(());
        }
        let stale = format!("{path}{STALE}");
        self.make_way(&stale, &bytes)?;
        self.staging.rename(path, &stale);
        (self.tell)(&format!("the old {path} is now {stale}"));
        left.remove(path);
        left.insert(stale, sha256(&bytes));
        Ok(())
    }

    fn write(&mut self, path: &str, bytes: &[u8]) -> Result<(), WriteError> {
        self.make_way(path, bytes)?;
        self.staging.add(path, bytes)
    }

    /// Keeps what `bytes` are to replace at `path`, unless it is as a run wrote it.
    fn make_way(&self, path: &str, bytes: &[u8]) -> Result<(), WriteError> {
        let is_foreign = |old: &Vec<u8>| old != bytes && !self.ledger.wrote(path, old);
        if let Some(old) = self.stored(path)?.filter(is_foreign) {
            let kept = self.staging.keep(path, &old)?;
            (self.tell)(&format!(
                "warning: no run wrote {path} as it was, so it is kept as {kept}"
            ));
        }
        Ok(())
    }

    fn stored(&self, path: &str) -> Result<Option<Vec<u8>>, WriteError> {
        let path = self.out.join(path);
        path.is_file().then(|| fs::read(&path)).transpose().map_err(WriteError::at(&path))
    }

    /// Adds the report, and moves all into place. Returns the stored manifests that it was made from.
    fn finish(
        mut self,
        sections: Vec<Section>,
        files: &[OutputFile],
    ) -> Result<BTreeMap<String, StoredManifest>, WriteError> {
        let texts = report::texts(sections, files, &self.ledger.manifests, self.out);
        for (path, text) in REPORTS.into_iter().zip(texts) {
            self.write(path, &seal::sealed(&format!("{text}\n<!-- {} -->\n", seal::BLANK)))?;
        }
        self.staging.commit()?;
        Ok(self.ledger.manifests)
    }
}
