//! The record of what made an experiment's results.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::Method;
use crate::pipeline::experiment::{Experiment, Projection, sha256};

/// Raise it when a field is removed or changes its meaning.
const FORMAT: u32 = 1;

pub(super) const FILE: &str = "manifest.json";

#[derive(Clone)]
pub(crate) struct OutputFile {
    /// Relative to the output folder.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// What later runs need of a manifest. One of the first release has only the outputs.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct StoredManifest {
    /// The hash of each file, by its path.
    pub outputs: BTreeMap<String, String>,
    /// The digest of what each figure shows, by its name.
    pub figures: BTreeMap<String, String>,
    pub report: Value,
}

impl StoredManifest {
    /// That of the experiment `name` in the output folder `out`.
    pub fn read(out: &Path, name: &str) -> Option<Self> {
        serde_json::from_slice(&fs::read(out.join("results").join(name).join(FILE)).ok()?).ok()
    }

    /// The bytes of an output, if it is still as it was written.
    pub fn output(&self, out: &Path, path: &str) -> Option<Vec<u8>> {
        let is_inside =
            Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
        let hash = self.outputs.get(path).filter(|_| is_inside && out.join(path).is_file())?;
        fs::read(out.join(path)).ok().filter(|bytes| sha256(bytes) == *hash)
    }
}

/// JSON without dates, timings or absolute paths. A `null` setting is chosen per case.
pub(super) fn manifest(
    experiment: &Experiment,
    outputs: &[OutputFile],
    figures: &BTreeMap<&str, String>,
    report: Value,
) -> Vec<u8> {
    let settings = &experiment.cases[0].settings;
    let paper = experiment.cases.iter().find_map(|case| match case.method {
        Method::Paper(options) => Some(options),
        _ => None,
    });
    let paper = paper.unwrap_or_default();
    let inputs: Map<String, Value> =
        experiment.inputs.iter().map(|input| (input.name.clone(), json!(input.sha256))).collect();
    let outputs: Map<String, Value> =
        outputs.iter().map(|file| (file.path.clone(), json!(sha256(&file.bytes)))).collect();
    let manifest = json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "seed": settings.seed,
        "settings": {
            "tolerance": settings.tolerance,
            "effort": settings.effort,
            "engine": settings.engine.name(),
            "gap": settings.gap,
            "markers": paper.markers,
            "dt": paper.dt,
            "gamma": paper.gamma,
        },
        "projection_middle": experiment.cases[0].geography.map.projection.as_ref().map(Projection::middle),
        "hash": "sha256",
        "inputs": inputs,
        "outputs": outputs,
        "figures": figures,
        "report": report,
    });
    format!("{manifest:#}\n").into_bytes()
}
