//! Cache keys: a digest of everything that a case's outcome depends on.

use super::job::Job;
use crate::pipeline::experiment::{Case, sha256};

/// SHA-256, in hexadecimal.
pub(super) type Key = String;

/// `Debug` text is exact for floats, and takes in any field that these types gain. It may change
/// between builds, but each build has a cache of its own.
pub(super) fn of_jobs(jobs: &[Job]) -> Vec<Key> {
    let key = |job: &Job| {
        let Case { geography, problem, circles, centers, method, settings, .. } =
            &job.experiment.cases[job.case];
        let parts =
            (&geography.digest, problem.speed(), problem.t0(), circles, centers, method, settings);
        sha256(format!("{parts:?}").as_bytes())
    };
    jobs.iter().map(key).collect()
}
