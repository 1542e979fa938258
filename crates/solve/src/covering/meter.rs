//! The progress of all the walkers of a search. It is only reported, and steers nothing.

use std::sync::{Mutex, PoisonError};

use crate::task::Progress;

pub(crate) struct Meter<'a> {
    /// The user's radius, given the objective's. It may be slow to compute.
    in_user_time: &'a (dyn Fn(f64) -> f64 + Sync),
    report: &'a (dyn Fn(Progress) + Sync),
    /// With the objective's best radius.
    state: Mutex<(Progress, f64)>,
}

impl<'a> Meter<'a> {
    pub fn new(
        in_user_time: &'a (dyn Fn(f64) -> f64 + Sync),
        report: &'a (dyn Fn(Progress) + Sync),
    ) -> Self {
        let start = Progress { fraction: 0.0, radius: f64::INFINITY };
        Self { in_user_time, report, state: Mutex::new((start, f64::INFINITY)) }
    }

    /// Notes a descent that took this `share` of all the work, and ended at `radius`.
    pub fn add(&self, share: f64, radius: f64) {
        let (progress, best) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        progress.fraction = (progress.fraction + share).min(0.99);
        if radius < *best {
            (*best, progress.radius) = (radius, (self.in_user_time)(radius));
        }
        (self.report)(*progress);
    }
}
