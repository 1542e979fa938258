//! The record of what made an experiment's results.

use serde_json::{Map, Value, json};

use crate::Method;
use crate::pipeline::experiment::{Experiment, Projection, sha256};

/// Raise it when a field is removed or changes its meaning.
const FORMAT: u32 = 1;

pub(crate) struct OutputFile {
    /// Relative to the output folder.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// JSON without dates, timings or absolute paths. A `null` setting is chosen per case.
pub(super) fn manifest(experiment: &Experiment, outputs: &[OutputFile]) -> Vec<u8> {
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
    });
    format!("{manifest:#}\n").into_bytes()
}
