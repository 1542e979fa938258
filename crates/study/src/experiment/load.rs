//! The steps from a file to an experiment.

use std::path::{Path, PathBuf};

use geodata::held::Held;
use geodata::{Files, Input, decode, digest};
use serde::Deserialize;

use super::fault::InputError;
use super::geography::Atlas;
use super::limits::{EXPERIMENT_BYTES, check_file_name};
use super::parameters::Parameters;
use super::{Experiment, Fault, Node, expand, resolve, spec, yaml};

impl Experiment {
    /// Reads and validates an experiment file and its data.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let refuse = |message| InputError::new(path, message);
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let files = Files::beside(path);
        let bytes = files.read_experiment(path, EXPERIMENT_BYTES).map_err(refuse)?;
        check_file_name(&name).map_err(refuse)?;
        // Text pasted from a page or a PDF has spaces that YAML does not take for spaces.
        let text = decode(&bytes).map_err(refuse)?.replace(['\u{a0}', '\u{202f}', '\u{2009}'], " ");
        let built = yaml::parse(&text)
            .and_then(|file: spec::File| Self::build(&name, &file.with_regions(), &files));
        built.map_err(|fault| fault.in_file(path, &text))
    }

    /// The same for the `keys` that a program gives, and the data that it holds.
    pub fn of_keys(name: &str, keys: &Node, held: Vec<Held>) -> Result<Self, InputError> {
        let files = Files::holding(held);
        let own = Input { name: "<keys>".into(), path: PathBuf::new(), sha256: digest(keys) };
        files.inputs.borrow_mut().push(own);
        let read = check_file_name(name).map_err(Fault::new).and(spec::File::deserialize(keys));
        let built = read.and_then(|file| Self::build(name, &file.with_regions(), &files));
        built.map_err(|fault| fault.in_tree(keys))
    }

    fn build(name: &str, file: &spec::File, files: &Files) -> Result<Self, Fault> {
        let parameters = Parameters::of(file, files)?;
        let atlas = Atlas::new(file, files, &parameters.names)?;
        let [length, time] = [&file.units.length, &file.units.time]
            .map(|unit| Some(unit.as_ref()?.0.trim().to_owned()));
        let title =
            file.title.as_ref().map(|title| title.0.trim()).filter(|title| !title.is_empty());
        let mut experiment = Self {
            name: name.into(),
            title: title.unwrap_or(name).into(),
            units: [length, time.or_else(|| atlas.clock.epoch.map(|_| "hour".into()))],
            clock: atlas.clock,
            has_measures: file.has_measures(),
            parameters: parameters.names.clone(),
            ..Self::default()
        };
        expand::fill(&mut experiment, file, &parameters, atlas)?;
        experiment.inputs = files.inputs.take();
        experiment.warnings.splice(..0, files.warnings.take());
        experiment.tracks = experiment.tracks();
        experiment.checks = resolve::checks(&experiment, &file.checks)?;
        experiment.figures = resolve::figures(&experiment, file)?;
        experiment.exports = resolve::exports(&experiment, &file.exports)?;
        Ok(experiment)
    }
}
