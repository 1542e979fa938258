//! The record of what made an experiment's results.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path};

use serde::Deserialize;
use serde_json::{Map, Value, json};
use solve::Method;
use study::experiment::{Experiment, Projection, sha256};
use study::results::OutputFile;

use crate::seal;

/// Raise it when a field is removed or changes its meaning.
const FORMAT: u32 = 1;

pub(super) const FILE: &str = "manifest.json";

/// What later runs need of a manifest. All but the outputs may be absent.
#[derive(Default, PartialEq, Deserialize)]
#[serde(default)]
pub(super) struct StoredManifest {
    /// The hash of each file, by its path.
    pub outputs: BTreeMap<String, String>,
    /// The same for the files of earlier runs that the last one left in place.
    left: BTreeMap<String, String>,
    /// The digest of what each figure shows, by its name.
    pub figures: BTreeMap<String, String>,
    pub report: Value,
}

impl StoredManifest {
    /// That of the experiment `name` in the output folder `out`.
    pub fn read(out: &Path, name: &str) -> Option<Self> {
        serde_json::from_slice(&fs::read(out.join("results").join(name).join(FILE)).ok()?).ok()
    }

    /// The path and the hash of each file that the runs of its experiment wrote.
    pub fn files(&self) -> impl Iterator<Item = (&str, &String)> {
        self.outputs.iter().chain(&self.left).map(|(path, hash)| (path.as_str(), hash))
    }

    /// The bytes of an output, if it is still as it was written.
    pub fn output(&self, out: &Path, path: &str) -> Option<Vec<u8>> {
        let is_inside =
            Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
        let hash = self.outputs.get(path).or(self.left.get(path));
        let hash = hash.filter(|_| is_inside && out.join(path).is_file())?;
        fs::read(out.join(path)).ok().filter(|bytes| sha256(bytes) == *hash)
    }
}

/// JSON without dates, timings or absolute paths. A `null` setting is chosen per case.
pub(super) fn manifest(
    experiment: &Experiment,
    outputs: &[OutputFile],
    left: &BTreeMap<String, String>,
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
    let mut manifest = json!({
        "checksum": seal::BLANK,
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
    if !left.is_empty() {
        manifest["left"] = json!(left);
    }
    seal::sealed(&format!("{manifest:#}\n"))
}

/// Whether `text` is a manifest as a run wrote it, as far as one without a checksum can show.
pub(super) fn is_intact(text: &str) -> bool {
    let is_plain = |own: Value| {
        own.get("checksum").is_none() && own["outputs"].is_object() && format!("{own:#}\n") == text
    };
    seal::is_intact(text) || serde_json::from_str(text).is_ok_and(is_plain)
}
