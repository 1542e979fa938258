//! Solves cases in parallel, through the cache.

mod cache;
mod case;
mod data_error;
mod disk;
mod job;
mod progress;

use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::experiment::Experiment;
use cache::Key;
use job::Job;
use progress::RunProgress;

pub use cache::Cache;
pub use data_error::tolerance;
pub use disk::{Staging, WriteError};
pub use job::Outcome;
pub use progress::{Watch, printable, tell};

/// What `make` gives for each index below `count`, worked out on rayon's pool.
pub fn in_parallel<T: Send + Sync>(count: usize, make: impl Fn(usize) -> T + Sync) -> Vec<T> {
    /// Rayon's iterators are slow to compile, so all callers share this one.
    fn each(count: usize, work: &(dyn Fn(usize) + Sync)) {
        (0..count).into_par_iter().for_each(work);
    }
    let made: Vec<OnceLock<T>> = (0..count).map(|_| OnceLock::new()).collect();
    each(count, &|index| _ = made[index].set(make(index)));
    made.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// One of `count` interleaved shares of a run's cases. `number` counts from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

/// The cases of a run in order, with the outcomes that the cache already has.
pub struct Schedule<'a> {
    jobs: Vec<Job<'a>>,
    /// With the key of each job.
    cache: Option<(Cache, Vec<Key>)>,
    watch: Option<Watch>,
}

impl<'a> Schedule<'a> {
    pub fn new(experiments: &'a [Experiment], cache: Option<Cache>, shard: Option<Shard>) -> Self {
        let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
        let job =
            |experiment, case| Job { experiment, case, earlier: None, outcome: OnceLock::new() };
        let all =
            experiments.iter().flat_map(|own| (0..own.cases.len()).map(move |case| job(own, case)));
        let mut jobs: Vec<Job> = all.skip(number - 1).step_by(count).collect();
        let cache = cache.map(|cache| {
            let keys: Vec<Key> =
                jobs.iter().map(|job| job.experiment.cases[job.case].digest()).collect();
            let stored = cache.find(&keys);
            for (job, key) in jobs.iter_mut().zip(&keys) {
                job.recall(key, stored.get(cache::family(key)).map_or(&[], Vec::as_slice));
            }
            (cache, keys)
        });
        Self { jobs, cache, watch: None }
    }

    #[must_use]
    pub fn watched(self, watch: Option<&Watch>) -> Self {
        Self { watch: watch.cloned(), ..self }
    }

    pub fn count(&self) -> usize {
        self.jobs.len()
    }

    pub fn unsolved(&self) -> impl Iterator<Item = &Job<'a>> {
        self.jobs.iter().filter(|job| job.outcome.get().is_none())
    }

    /// Solves what is missing on rayon's pool, and returns every outcome in order. `kept` counts
    /// those that go into the cache.
    pub fn solve(self, kept: &AtomicUsize) -> Result<Vec<Outcome>, WriteError> {
        let pending: Vec<usize> =
            (0..self.count()).filter(|&index| self.jobs[index].outcome.get().is_none()).collect();
        let progress = RunProgress::new(pending.len(), self.watch);
        for job in &self.jobs {
            if let Some(Err(cause)) = job.outcome.get() {
                progress.failed(job, cause);
            }
        }
        let log = match &self.cache {
            Some((cache, keys)) if !pending.is_empty() => Some((cache.new_log()?, keys)),
            _ => None,
        };
        // Each thread takes whole cases from one queue, so a thread never starts a second case
        // inside its first. Once the queue is empty, it helps the searches that still run.
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(&index) = pending.get(next.fetch_add(1, Ordering::Relaxed)) {
                let job = &self.jobs[index];
                let meter = progress.start(job);
                let solve = || case::solve(job.experiment, job.case, job.earlier.as_ref(), &meter);
                let outcome = match panic::catch_unwind(AssertUnwindSafe(solve)) {
                    _ if progress.is_stopped() => break,
                    Ok(outcome) => {
                        if let Some((log, keys)) = &log {
                            let stop = |_: &_| next.store(pending.len(), Ordering::Relaxed);
                            log.append(&keys[index], &outcome).inspect_err(stop)?;
                            kept.fetch_add(1, Ordering::Relaxed);
                        }
                        outcome
                    }
                    Err(_) => {
                        Err("the solver stopped on a fault of its own; please report it".into())
                    }
                };
                meter.finish(job.outcome.get_or_init(|| outcome));
            }
            Ok(())
        };
        // Waking every thread may take longer than one small case.
        let ends = if pending.len() > 1 { rayon::broadcast(|_| work()) } else { vec![work()] };
        ends.into_iter().collect::<Result<(), WriteError>>()?;
        Ok(self.jobs.into_iter().filter_map(|job| job.outcome.into_inner()).collect())
    }
}
