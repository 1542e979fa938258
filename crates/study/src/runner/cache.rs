//! Outcomes kept between runs.
//!
//! Each process appends to a log of its own, so there is no lock, even on a shared folder. A line
//! is `checksum key outcome`, the last in JSON; one that is cut short or damaged fails its checksum and is ignored.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::disk::{self, WriteError};
use super::job::Outcome;
use crate::experiment::sha256;

const FOLDER: &str = ".isocover-cache";
/// Raise it when the layout of folders or lines changes.
const FORMAT: u32 = 1;
const CHECKSUM_DIGITS: usize = 16;

/// The digest of a case. Each build has a cache of its own.
pub(super) type Key = String;

/// What the keys of cases share that differ only in their tolerance.
pub(super) fn family(key: &str) -> &str {
    key.split_once('@').map_or(key, |parts| parts.0)
}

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

    /// The stored outcomes of the family of each of `keys`. Whatever cannot be read is missing, and is solved again.
    pub(super) fn find<'a>(&self, keys: &'a [Key]) -> FxHashMap<&'a str, Vec<(Key, Outcome)>> {
        let wanted: FxHashSet<&str> = keys.iter().map(|key| family(key)).collect();
        let mut found: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let paths =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        for log in paths.filter(|path| path.is_file()).flat_map(File::open) {
            let lines = BufReader::new(log).split(b'\n').map_while(Result::ok);
            for line in lines.flat_map(String::from_utf8) {
                let Some((checksum, entry)) = line.split_once(' ') else { continue };
                let Some((key, text)) = entry.split_once(' ') else { continue };
                if let Some(&family) = wanted.get(family(key))
                    && checksum == checksum_of(entry)
                    && let Ok(outcome) = serde_json::from_str(text)
                {
                    found.entry(family).or_default().push((key.to_owned(), outcome));
                }
            }
        }
        found
    }

    /// What was noted under `key`, a digest.
    pub fn note(&self, key: &str) -> Option<String> {
        fs::read_to_string(self.folder.join(key)).ok()
    }

    /// A note only saves work, so one that cannot be written is no fault.
    pub fn keep_note(&self, key: &str, note: &str) {
        let _ =
            fs::create_dir_all(&self.folder).and_then(|()| fs::write(self.folder.join(key), note));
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
        let entry = format!("{key} {}", serde_json::json!(outcome));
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

#[cfg(test)]
mod tests {
    use solve::{Covering, EngineKind, Scenario, Status};

    use super::*;

    fn covering() -> Covering {
        let centers = vec![[0.1 + 0.2, -1e-300], [6e6, 1.0 / 3.0]];
        let mut covering = Covering::new(centers, std::f64::consts::PI, f64::MAX, EngineKind::Grid);
        (covering.status, covering.message) = (Status::Inexact, "two\nlines, \"quoted\"".into());
        (covering.slack, covering.lower_bound) = (vec![false, true], Some(0.1 + 0.2));
        covering.path_bounds = Some([[0.1, 1e9], [-1.0 / 3.0, 0.0]]);
        (covering.worst, covering.scenarios) =
            (vec![0.7], vec![Scenario::new(vec![0.7], 0.1 + 0.2, 1e-13)]);
        covering
    }

    #[test]
    fn outcomes_come_back_exactly() {
        let (out, keys) = (tempfile::tempdir().unwrap(), [sha256(b"case")]);
        for (build, outcome) in [("a", Ok(covering())), ("b", Err("не дошёл\n".into()))] {
            let cache = Cache::of_build(out.path(), build);
            cache.new_log().unwrap().append(&keys[0], &outcome).unwrap();
            assert_eq!(cache.find(&keys)[&*keys[0]][0].1, outcome);
        }
    }

    #[test]
    fn a_line_of_another_shape_is_solved_again() {
        let (out, keys) = (tempfile::tempdir().unwrap(), [sha256(b"case")]);
        let cache = Cache::of_build(out.path(), "a");
        let entry = format!("{} ok rays 1.5,1e-12,3.0,4.0", keys[0]);
        fs::write(cache.new_log().unwrap().path, format!("{} {entry}\n", checksum_of(&entry)))
            .unwrap();
        assert!(cache.find(&keys).is_empty());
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
