//! From the paths on the command line to validated experiments.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};
use study::experiment::Experiment;
use study::results::folder;
use study::runner::tell;

/// The files that `paths` name, each once. A folder gives its YAML files in the order of their names.
pub(super) fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
    let mut files = Vec::new();
    for path in paths {
        files.extend(if path.is_dir() { files_in(path)? } else { vec![path.clone()] });
    }
    let mut seen = FxHashSet::default();
    let identity = |file: &PathBuf| {
        let real = fs::canonicalize(file).unwrap_or_else(|_| file.clone());
        (real, file.file_name().map(ToOwned::to_owned))
    };
    files.retain(|file| seen.insert(identity(file)));
    Ok(files)
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries =
        entries.map_err(|error| format!("{}: cannot read it: {error}", folder.display()))?;
    let is_experiment = |entry: &&fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().to_lowercase();
        !name.starts_with('.') && (name.ends_with(".yaml") || name.ends_with(".yml"))
    };
    let mut files: Vec<PathBuf> =
        entries.iter().filter(is_experiment).map(fs::DirEntry::path).collect();
    if files.is_empty() {
        return Err(format!("{}: this folder has no .yaml or .yml files", folder.display()));
    }
    files.sort();
    Ok(files)
}

/// Every file's experiment, or else every bad file's fault.
pub(super) fn experiments(files: &[PathBuf]) -> Result<Vec<Experiment>, String> {
    let (mut experiments, mut faults) = (Vec::new(), Vec::new());
    for file in files {
        match Experiment::load(file) {
            Ok(experiment) => experiments.push(experiment),
            Err(fault) => faults.push(fault.to_string()),
        }
    }
    experiments.iter().for_each(|experiment| warn(experiment, &experiment.warnings));
    if faults.is_empty() { Ok(experiments) } else { Err(faults.join("\nerror: ")) }
}

pub(super) fn warn(experiment: &Experiment, warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(&format!("warning: {}: {warning}", experiment.name)));
}

/// Names that differ only in case count as the same, as they do on many disks.
pub fn refuse_shared_outputs(files: &[PathBuf], experiments: &[Experiment]) -> Result<(), String> {
    let mut writers: FxHashMap<String, String> =
        report::REPORTS.into_iter().map(|path| (path.into(), "the report".into())).collect();
    for (file, experiment) in files.iter().map(|file| file.display()).zip(experiments) {
        for path in [folder(&experiment.name)].into_iter().chain(report::paths(experiment)) {
            if let Some(other) = writers.insert(path.to_lowercase(), file.to_string()) {
                return Err(format!("{other} and {file} would both write {path}; rename one"));
            }
        }
    }
    Ok(())
}

/// The next run would read this one's results in their place.
pub fn refuse_to_replace_inputs(experiments: &[Experiment], out: &Path) -> Result<(), String> {
    let inputs =
        experiments.iter().flat_map(|own| own.inputs.iter().map(move |input| (input, own)));
    let readers: FxHashMap<PathBuf, &Experiment> = inputs
        .filter_map(|(input, own)| Some((fs::canonicalize(&input.path).ok()?, own)))
        .collect();
    let outputs =
        experiments.iter().flat_map(report::paths).chain(report::REPORTS.map(String::from));
    for path in outputs.map(|path| out.join(path)) {
        if let Some(reader) = fs::canonicalize(&path).ok().and_then(|real| readers.get(&real)) {
            return Err(format!(
                "{} is an input of {}, and this run would write over it; copy it to another folder, or give another `--out`",
                path.display(),
                reader.name
            ));
        }
    }
    Ok(())
}
