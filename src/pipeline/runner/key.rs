//! Cache keys: a digest of everything that a case's outcome depends on.

use super::job::Job;
use crate::pipeline::experiment::{Case, Experiment, sha256};

/// SHA-256, in hexadecimal.
pub(super) type Key = String;

/// `Debug` text is exact for floats, and takes in any field that these types gain. It may change
/// between builds, but each build has a cache of its own.
pub(super) fn of_jobs(jobs: &[Job]) -> Vec<Key> {
    let mut keys = Vec::with_capacity(jobs.len());
    for jobs in jobs.chunk_by(|one, other| std::ptr::eq(one.experiment, other.experiment)) {
        let shared = of_geography(jobs[0].experiment);
        keys.extend(jobs.iter().map(|job| {
            let Case { problem, circles, centers, method, settings, .. } =
                &job.experiment.cases[job.case];
            let parts = (problem.speed(), problem.t0(), circles, centers, method, settings);
            sha256(format!("{shared}{parts:?}").as_bytes())
        }));
    }
    keys
}

fn of_geography(experiment: &Experiment) -> String {
    let geography = &experiment.geography;
    let shapes = (&geography.region, &geography.domain);
    let grids: Vec<_> = geography.grids.iter().map(|grid| grid.name()).collect();
    let data: Vec<_> = experiment.inputs[1..].iter().map(|input| &input.sha256).collect();
    sha256(
        format!("{:?}", (shapes, experiment.projection, grids, &geography.ranges, data)).as_bytes(),
    )
}
