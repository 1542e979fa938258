//! The progress bar, and messages on standard error.

use std::io::{self, IsTerminal, Write};
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use solve::{Cancellation, Progress};

use super::job::{Job, Outcome};

/// The bar's steps for one case, so that a long search moves it.
const STEPS: u64 = 1000;
/// Of a case's steps, a search takes this share. Three times so many other passes take half of the rest.
const SEARCH_SHARE: f64 = 0.75;
const HALFWAY_PASSES: f64 = 10.0;
const TEMPLATE: &str = "{bar:24} {percent:>3}% {prefix} {elapsed} {wide_msg}";

/// Users' text without the control characters that would steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// Writes a line to standard error. A closed stream must not stop a run.
pub fn tell(message: &str) {
    let _ = io::stderr().write_all((printable(message) + "\n").as_bytes());
}

/// Lets another thread follow a run and stop it. Such a run prints nothing.
#[derive(Clone)]
pub struct Watch {
    bar: ProgressBar,
    cancellation: Cancellation,
}

impl Default for Watch {
    fn default() -> Self {
        Self { bar: ProgressBar::hidden(), cancellation: Cancellation::default() }
    }
}

impl Watch {
    /// The fraction that is done, and what is being solved.
    pub fn progress(&self) -> (f64, String) {
        let Self { bar, .. } = self;
        let fraction = bar.position() as f64 / bar.length().unwrap_or(1).max(1) as f64;
        (fraction, format!("{} {}", bar.prefix(), bar.message()).trim().into())
    }

    /// The outcomes of the run then mean nothing, and no more go into the cache.
    pub fn stop(&self) {
        self.cancellation.cancel();
    }

    pub fn is_stopped(&self) -> bool {
        self.cancellation.check().is_err()
    }
}

pub(super) struct RunProgress {
    /// Only on a terminal, or under a watch.
    bar: Option<ProgressBar>,
    watch: Option<Watch>,
    cases: usize,
    finished: AtomicU64,
}

/// One running case's share of the bar.
pub(super) struct Meter<'a> {
    progress: &'a RunProgress,
    job: &'a Job<'a>,
    share: Option<Arc<Share>>,
}

/// A search reports how far it is. What follows it, or a case without one, can only count its passes.
struct Share {
    bar: ProgressBar,
    /// The search's fraction, the passes outside it, and the steps that the bar has been given.
    state: Mutex<(f64, f64, u64)>,
}

impl Share {
    fn change(&self, change: impl FnOnce(&mut f64, &mut f64)) {
        let (searched, passes, steps) =
            &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        change(searched, passes);
        let fraction =
            1.0 - (1.0 - SEARCH_SHARE * *searched) / (1.0 + *passes / HALFWAY_PASSES).sqrt();
        let now = ((fraction * STEPS as f64) as u64).clamp(*steps, STEPS);
        self.bar.inc(now - std::mem::replace(steps, now));
    }
}

impl RunProgress {
    pub fn new(cases: usize, watch: Option<Watch>) -> Self {
        let bar = (watch.is_none() && cases > 0 && io::stderr().is_terminal()).then(|| {
            let style = ProgressStyle::with_template(TEMPLATE);
            let bar = ProgressBar::new(cases as u64 * STEPS)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_prefix(format!("0/{cases}"));
            bar.enable_steady_tick(Duration::from_millis(200));
            bar
        });
        let hidden = watch.as_ref().map(|Watch { bar, .. }| {
            bar.reset();
            bar.set_length(cases as u64 * STEPS);
            bar.clone().with_prefix(format!("0/{cases}"))
        });
        Self { bar: bar.or(hidden), watch, cases, finished: AtomicU64::new(0) }
    }

    pub fn is_stopped(&self) -> bool {
        self.watch.as_ref().is_some_and(Watch::is_stopped)
    }

    pub fn start<'a>(&'a self, job: &'a Job) -> Meter<'a> {
        if let Some(bar) = &self.bar {
            bar.set_message(printable(&job.describe()));
        }
        let share = self.bar.clone().map(|bar| Arc::new(Share { bar, state: Mutex::default() }));
        Meter { progress: self, job, share }
    }

    pub fn failed(&self, job: &Job, cause: &str) {
        let print = || tell(&format!("failed: {}: {cause}", job.describe()));
        if self.watch.is_none() {
            self.bar.as_ref().map_or_else(print, |bar| bar.suspend(print));
        }
    }
}

impl Drop for RunProgress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

impl Meter<'_> {
    pub fn update(&self, Progress { fraction, radius: best_radius, .. }: Progress) {
        let Some(share @ Share { bar, .. }) = self.share.as_deref() else { return };
        share.change(|searched, _| *searched = fraction);
        if best_radius.is_finite() {
            let name = printable(&self.job.describe());
            bar.set_message(format!("best radius {best_radius:.7} for {name}"));
        }
    }

    pub fn finish(self, outcome: &Outcome) {
        if let Err(cause) = outcome {
            self.progress.failed(self.job, cause);
        }
        let Some(share @ Share { bar, .. }) = self.share.as_deref() else { return };
        share.change(|_, passes| *passes = f64::INFINITY);
        let finished = self.progress.finished.fetch_add(1, Relaxed) + 1;
        bar.set_prefix(format!("{finished}/{}", self.progress.cases));
    }

    /// For the case's task, so that its passes move the bar.
    pub fn pulse(&self) -> Cancellation {
        let Some(share) = self.share.clone().map(AssertUnwindSafe) else {
            return Cancellation::default();
        };
        let cancellation = self.progress.watch.as_ref().map(|watch| watch.cancellation.clone());
        cancellation.unwrap_or_default().with_pulse(move || {
            share.change(|searched, passes| {
                *passes += f64::from(*searched == 0.0 || *searched >= 0.99)
            })
        })
    }
}
