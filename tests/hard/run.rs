//! Runs one experiment as a process of its own, and judges the result.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, fmt, thread};

use tempfile::TempDir;

use crate::scene::Truth;

const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Right,
    /// It missed the tolerance and said so, and its estimate holds.
    Inexact,
    /// The truth lies outside its estimate.
    Wrong,
    Failed,
}

pub struct Outcome {
    pub class: Class,
    pub engine: String,
    pub seconds: f64,
    radius: f64,
    radius_error: f64,
    truth: Truth,
    message: String,
}

impl Outcome {
    pub fn of(experiment: &Path, truth: Truth) -> Self {
        let start = Instant::now();
        let row = solve(experiment).unwrap_or_else(|why| Row::from([("message".into(), why)]));
        let text = |column: &str| row.get(column).cloned().unwrap_or_default();
        let [radius, radius_error] =
            ["radius", "radius_error"].map(|column| text(column).parse().unwrap_or(f64::NAN));
        let holds = (radius - truth.radius).abs() <= radius_error + truth.error;
        let class = match text("status").as_str() {
            "ok" if holds => Class::Right,
            "inexact" if holds => Class::Inexact,
            "ok" | "inexact" => Class::Wrong,
            _ => Class::Failed,
        };
        let (engine, message) = (text("engine"), text("message"));
        let seconds = start.elapsed().as_secs_f64();
        Self { class, engine, seconds, radius, radius_error, truth, message }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { class, engine, seconds, radius, radius_error, truth, message } = self;
        let (truth, off) = (truth.radius, radius / truth.radius - 1.0);
        write!(f, "{class:?} {radius:.10e} ± {radius_error:.1e}, truth {truth:.10e} ")?;
        write!(f, "(relative {off:+.1e}), {engine}, {seconds:.1} s. {message}")
    }
}

type Row = BTreeMap<String, String>;

/// The one row of `cases.csv`, or why there is none.
fn solve(experiment: &Path) -> Result<Row, String> {
    let out = TempDir::new().unwrap();
    let log = out.path().join("stderr");
    let binary = env::var_os("ISOCOVER_BIN").unwrap_or(env!("CARGO_BIN_EXE_isocover").into());
    let mut child = Command::new(binary)
        .args(["run", "-j", "1", "--no-cache", "--no-figures", "--out"])
        .args([out.path(), experiment])
        .stdout(Stdio::null())
        .stderr(File::create(&log).unwrap())
        .spawn()
        .expect("the binary starts");
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        thread::sleep(Duration::from_millis(5));
    }
    let Some(status) = child.try_wait().unwrap() else {
        child.kill().unwrap();
        child.wait().unwrap();
        return Err(format!("killed after {PATIENCE:?}"));
    };
    let table = out.path().join("results").join(experiment.file_stem().unwrap()).join("cases.csv");
    let row =
        csv::Reader::from_path(table).ok().and_then(|mut rows| rows.deserialize().next()?.ok());
    row.ok_or_else(|| format!("{status}: {}", fs::read_to_string(log).unwrap().replace('\n', " ")))
}

/// Maps the items two at a time, in no set order.
pub fn in_parallel<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    // Tests take turns, so that the limit holds for all of them together.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    let jobs = env::var("HARD_JOBS").map_or(2, |jobs| jobs.parse().expect("HARD_JOBS is a count"));
    let queue = Mutex::new(items.into_iter());
    let worker = || std::iter::from_fn(|| queue.lock().unwrap().next()).map(&work).collect();
    thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().flat_map(|worker| -> Vec<R> { worker.join().unwrap() }).collect()
    })
}
