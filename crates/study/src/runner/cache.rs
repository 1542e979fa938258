//! Outcomes kept between runs.
//!
//! Each process appends to a log of its own, so there is no lock, even on a shared folder. A line
//! is `checksum key outcome`; one that is cut short or damaged fails its checksum and is ignored.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::disk::{self, WriteError};
use super::job::Outcome;
use crate::experiment::sha256;
use solve::{Covering, EngineKind, Scenario, Status};

const FOLDER: &str = ".isocover-cache";
/// Raise it when the layout of folders or lines changes.
const FORMAT: u32 = 1;
const CHECKSUM_DIGITS: usize = 16;

const ENGINES: [EngineKind; 4] =
    [EngineKind::Straight, EngineKind::Rays, EngineKind::Grid, EngineKind::Markers];

/// The digest of a case. Each build has a cache of its own.
pub(super) type Key = String;

pub struct Cache {
    root: PathBuf,
    /// Holds the logs of one build of the solver.
    folder: PathBuf,
}

/// The log that this process writes.
pub(super) struct Log {
    path: PathBuf,
    file: Mutex<File>,
}

impl Cache {
    /// The cache of one `build` of the solver in the output folder `out`. Nothing is created yet.
    pub fn of_build(out: &Path, build: &str) -> Self {
        let root = out.join(FOLDER);
        Self { folder: root.join(format!("v{FORMAT}")).join(build), root }
    }

    /// The stored outcomes of `keys`. Whatever cannot be read is missing, and is solved again.
    pub(super) fn find<'a>(&self, keys: &'a [Key]) -> FxHashMap<&'a Key, Outcome> {
        let mut wanted: FxHashSet<&Key> = keys.iter().collect();
        let mut found = FxHashMap::default();
        let paths =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        for log in paths.filter(|path| path.is_file()).flat_map(File::open) {
            let lines = BufReader::new(log).split(b'\n').map_while(Result::ok);
            for line in lines.flat_map(String::from_utf8) {
                let Some((checksum, entry)) = line.split_once(' ') else { continue };
                let Some((key, text)) = entry.split_once(' ') else { continue };
                if let Some(&key) = wanted.get(&key.to_owned())
                    && checksum == checksum_of(entry)
                    && let Some(outcome) = decode(text)
                {
                    wanted.remove(key);
                    found.insert(key, outcome);
                }
            }
        }
        found
    }

    pub(super) fn new_log(&self) -> Result<Log, WriteError> {
        fs::create_dir_all(&self.folder).map_err(WriteError::at(&self.folder))?;
        disk::hide_from_git(&self.root)?;
        let (path, file) =
            disk::create_unique(&self.folder, "log-", |path| File::create_new(path))?;
        Ok(Log { path, file: Mutex::new(file) })
    }
}

impl Log {
    /// One unbuffered write: a killed process loses only the cases that it was still solving.
    pub fn append(&self, key: &Key, outcome: &Outcome) -> Result<(), WriteError> {
        let entry = format!("{key} {}", encode(outcome));
        let line = format!("{} {entry}\n", checksum_of(&entry));
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.write_all(line.as_bytes()).map_err(WriteError::at(&self.path))
    }
}

fn checksum_of(entry: &str) -> String {
    let mut digest = sha256(entry.as_bytes());
    digest.truncate(CHECKSUM_DIGITS);
    digest
}

/// What a line may have after its message.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Extras {
    slack: Vec<bool>,
    /// As text, which keeps every bit.
    lower_bound: Option<String>,
    path_bounds: Option<[[f64; 2]; 2]>,
    worst: Vec<f64>,
    /// The values, the radius and its error.
    scenarios: Vec<(Vec<f64>, f64, f64)>,
}

/// `failed "message"`, or `status engine radius,error,x,y,... "message"`, a tab and [`Extras`] in JSON.
fn encode(outcome: &Outcome) -> String {
    let quoted = |message: &str| serde_json::Value::from(message).to_string();
    let covering = match outcome {
        Ok(covering) => covering,
        Err(message) => return format!("failed {}", quoted(message)),
    };
    let Covering { centers, radius, radius_error, engine, status, message, .. } = covering;
    let numbers = [radius, radius_error].into_iter().chain(centers.as_flattened());
    let numbers: Vec<String> = numbers.map(|number| format!("{number:?}")).collect();
    let status = if *status == Status::Ok { "ok" } else { "inexact" };
    let lower_bound = covering.lower_bound.map(|bound| format!("{bound:?}"));
    let extras = serde_json::json!(Extras {
        slack: covering.slack.clone(),
        lower_bound,
        path_bounds: covering.path_bounds,
        worst: covering.worst.clone(),
        scenarios: covering
            .scenarios
            .iter()
            .map(|own| (own.values.clone(), own.radius, own.radius_error))
            .collect()
    });
    format!("{status} {} {} {}\t{extras}", engine.name(), numbers.join(","), quoted(message))
}

fn decode(text: &str) -> Option<Outcome> {
    let (status, rest) = text.split_once(' ')?;
    let status = match status {
        "failed" => return serde_json::from_str(rest).ok().map(Err),
        "ok" => Status::Ok,
        "inexact" => Status::Inexact,
        _ => return None,
    };
    let (engine, rest) = rest.split_once(' ')?;
    let (numbers, rest) = rest.split_once(' ')?;
    let (message, extras) = rest.split_once('\t').unwrap_or((rest, "{}"));
    let Extras { slack, lower_bound, path_bounds, worst, scenarios } =
        serde_json::from_str(extras).ok()?;
    let numbers: Vec<f64> = numbers.split(',').map(str::parse).collect::<Result<_, _>>().ok()?;
    let (&[radius, radius_error], centers) = numbers.as_chunks().0.split_first()?;
    let engine = ENGINES.into_iter().find(|kind| kind.name() == engine)?;
    let mut covering = Covering::new(centers.to_vec(), radius, radius_error, engine);
    (covering.status, covering.message) = (status, serde_json::from_str(message).ok()?);
    covering.slack.iter_mut().zip(slack).for_each(|(own, stored)| *own = stored);
    covering.lower_bound = lower_bound.map(|bound| bound.parse()).transpose().ok()?;
    (covering.path_bounds, covering.worst) = (path_bounds, worst);
    covering.scenarios = scenarios
        .into_iter()
        .map(|(values, radius, error)| Scenario::new(values, radius, error))
        .collect();
    Some(Ok(covering))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covering() -> Covering {
        let centers = vec![[0.1 + 0.2, -1e-300], [6e6, 1.0 / 3.0]];
        let mut covering =
            Covering::new(centers, std::f64::consts::PI, f64::INFINITY, EngineKind::Grid);
        (covering.status, covering.message) = (Status::Inexact, "two\nlines, \"quoted\"".into());
        (covering.slack, covering.lower_bound) = (vec![false, true], Some(0.1 + 0.2));
        covering.path_bounds = Some([[0.1, 1e9], [-1.0 / 3.0, 0.0]]);
        (covering.worst, covering.scenarios) =
            (vec![0.7], vec![Scenario::new(vec![0.7], 0.1 + 0.2, 1e-13)]);
        covering
    }

    #[test]
    fn outcomes_come_back_exactly() {
        for outcome in [Ok(covering()), Err("не дошёл\n".into())] {
            assert_eq!(decode(&encode(&outcome)), Some(outcome));
        }
    }

    #[test]
    fn a_line_without_extras_is_read() {
        let expected = Covering::new(vec![[3.0, 4.0]], 1.5, 1e-12, EngineKind::Rays);
        assert_eq!(decode("ok rays 1.5,1e-12,3.0,4.0 \"\""), Some(Ok(expected)));
    }

    #[test]
    fn another_build_is_never_served() {
        let out = tempfile::tempdir().unwrap();
        let keys = [sha256(b"case")];
        let cache = Cache::of_build(out.path(), "old");
        cache.new_log().unwrap().append(&keys[0], &Ok(covering())).unwrap();
        assert_eq!(cache.find(&keys).len(), 1);
        assert!(Cache::of_build(out.path(), "new").find(&keys).is_empty());
    }
}
