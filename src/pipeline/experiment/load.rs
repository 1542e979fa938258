//! The steps from a file to an experiment.

use std::path::Path;

use super::data::{Files, decode};
use super::fault::{Fault, InputError};
use super::limits::check_file_name;
use super::{Experiment, Geography, expand, geography, resolve, spec, yaml};

impl Experiment {
    /// Reads and validates an experiment file and its data.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let refuse = |message| InputError::new(path, message);
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut files = Files::beside(path);
        let bytes = files.read_experiment(path).map_err(refuse)?;
        check_file_name(&name).map_err(refuse)?;
        // Text pasted from a page or a PDF has spaces that YAML does not take for spaces.
        let text = decode(&bytes).map_err(refuse)?.replace(['\u{a0}', '\u{202f}', '\u{2009}'], " ");
        let built = yaml::parse(&text).and_then(|file| Self::build(&name, &file, files));
        built.map_err(|fault| fault.in_file(path, &text))
    }

    fn build(name: &str, file: &spec::File, mut files: Files) -> Result<Self, Fault> {
        let (geography, projection) = Geography::read(file, &mut files)?;
        let title =
            file.title.as_ref().map(|title| title.0.trim()).filter(|title| !title.is_empty());
        let mut experiment = Self {
            name: name.into(),
            title: title.unwrap_or(name).into(),
            region: file.region.in_words(),
            domain: geography::domain_in_words(file),
            grids: geography.grids.iter().map(|grid| geography::grid_in_words(grid)).collect(),
            projection,
            geography,
            inputs: files.inputs,
            parameters: Vec::new(),
            varied: Vec::new(),
            implied_by_name: Vec::new(),
            cases: Vec::new(),
            tracks: Vec::new(),
            checks: Vec::new(),
            figures: Vec::new(),
            warnings: Vec::new(),
        };
        expand::fill(&mut experiment, file)?;
        experiment.tracks = experiment.tracks()?;
        experiment.checks = resolve::checks(&experiment, &file.checks)?;
        experiment.figures = resolve::figures(&experiment, file.figures.as_deref())?;
        Ok(experiment)
    }

    /// The JSON Schema of experiment files.
    pub fn schema() -> String {
        let generator = schemars::generate::SchemaSettings::draft07().into_generator();
        format!("{:#}\n", generator.into_root_schema_for::<spec::File>().as_value())
    }
}
