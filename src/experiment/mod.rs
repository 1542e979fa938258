//! Experiment files, read into validated cases, checks and figure requests.

mod case;
mod check;
mod data;
mod expand;
mod fault;
mod figure;
mod limits;
mod parameters;
mod projection;
mod series;
mod site;
mod solver;
mod spec;
mod sweep;
mod yaml;

use std::path::Path;

pub(crate) use case::{Case, Value, Variable, points_text};
pub(crate) use check::{Check, Quantity, Target, Tolerance};
pub(crate) use data::{Input, decode, sha256};
pub(crate) use fault::InputError;
pub(crate) use figure::{Figure, FigureKind};
pub(crate) use projection::Projection;
pub(crate) use series::{Series, equal_rows};
pub(crate) use site::Site;

use crate::formula::{Formula, FormulaError};
use crate::medium::Speed;
use data::Files;
use fault::{Fault, clipped};

/// One experiment file, validated.
#[derive(Debug)]
pub(crate) struct Experiment {
    /// The file's stem, which names its folder of results.
    pub name: String,
    /// The file's `title`, or else its name.
    pub title: String,
    /// The region in words, such as "rectangle, x from -1 to 1, y from -1 to 1".
    pub region: String,
    /// The domain in words.
    pub domain: String,
    /// Each grid in words.
    pub grids: Vec<String>,
    /// Present for a region in longitude and latitude. Problems and centers are then in kilometres.
    pub projection: Option<Projection>,
    pub site: Site,
    /// The experiment file, then the data files that it names.
    pub inputs: Vec<Input>,
    /// The names of [`Case::parameters`].
    pub parameters: Vec<String>,
    /// The variables that differ between cases, the slowest first.
    pub varied: Vec<Variable>,
    /// The speed and the method, if cases of one name always share them.
    implied_by_name: Vec<Variable>,
    /// Never empty. Users count them from 1; every index in the code is from 0.
    pub cases: Vec<Case>,
    /// The one-circle series over t0, whose centers get a fitted line.
    pub tracks: Vec<Series>,
    pub checks: Vec<Check>,
    pub figures: Vec<Figure>,
}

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
        let (site, projection) = Site::read(file, &mut files)?;
        let title =
            file.title.as_ref().map(|title| title.0.trim()).filter(|title| !title.is_empty());
        let mut experiment = Self {
            name: name.into(),
            title: title.unwrap_or(name).into(),
            region: file.region.in_words(),
            domain: site::domain_in_words(file),
            grids: site.grids.iter().map(|grid| site::grid_in_words(grid)).collect(),
            projection,
            site,
            inputs: files.inputs,
            parameters: Vec::new(),
            varied: Vec::new(),
            implied_by_name: Vec::new(),
            cases: Vec::new(),
            tracks: Vec::new(),
            checks: Vec::new(),
            figures: Vec::new(),
        };
        expand::fill(&mut experiment, file)?;
        experiment.tracks = experiment.tracks()?;
        experiment.checks = check::resolve(&experiment, &file.checks)?;
        experiment.figures = figure::resolve(&experiment, file.figures.as_deref())?;
        Ok(experiment)
    }

    /// A speed from its text, given a case's [`Case::parameters`].
    pub fn compile(&self, text: &str, values: &[Option<f64>]) -> Result<Speed, FormulaError> {
        let named = self.parameters.iter().zip(values);
        let parameters: Vec<(&str, f64)> =
            named.filter_map(|(name, value)| Some((name.as_str(), (*value)?))).collect();
        let grids: Vec<&str> = self.site.grids.iter().map(|grid| grid.name.as_str()).collect();
        let formula = Formula::with_grids(text, &parameters, &grids)?;
        Ok(Speed::with_grids(formula, self.site.grids.clone()))
    }

    /// Centers as users write them, in the problem's coordinates.
    pub fn to_plane(&self, centers: &[[f64; 2]]) -> Result<Vec<[f64; 2]>, String> {
        let Some(projection) = self.projection else { return Ok(centers.to_vec()) };
        let project = |&center| {
            projection.try_to_plane(center).map_err(|cause| {
                format!("{cause}; for a geographic region, centers are [lon, lat] in degrees")
            })
        };
        centers.iter().map(project).collect()
    }

    /// The JSON Schema of experiment files.
    pub fn schema() -> String {
        let generator = schemars::generate::SchemaSettings::draft07().into_generator();
        format!("{:#}\n", generator.into_root_schema_for::<spec::File>().as_value())
    }
}

/// Whether `name` can be one file's name on every system, so that it cannot lead out of its folder.
fn check_file_name(name: &str) -> Result<(), String> {
    const FORBIDDEN: &str = r#"/\\:*?"<>|"#;
    let is_plain =
        !name.starts_with('.') && !name.contains(|c: char| c.is_control() || FORBIDDEN.contains(c));
    if is_plain && (1..=limits::NAME_BYTES).contains(&name.len()) {
        return Ok(());
    }
    Err(format!(
        "`{}` cannot name an output file: a name has 1 to {} bytes, no leading dot, and none of {FORBIDDEN}",
        clipped(name),
        limits::NAME_BYTES
    ))
}
