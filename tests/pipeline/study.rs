//! A scratch folder in which to run the command, and readers for what it writes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// At speed 1, the best single center is the origin, with a radius of 5.
pub const BOX: &str = "region: {rectangle: {x: [-3, 3], y: [-4, 4]}}\n";

pub type Row = BTreeMap<String, String>;

pub struct Study(TempDir);

#[derive(Debug)]
pub struct Ended {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

impl Study {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A study whose experiment is `a.yaml`.
    pub fn of(experiment: impl AsRef<[u8]>) -> Self {
        let study = Self::empty();
        study.write("a.yaml", experiment);
        study
    }

    /// A study with a copy of each file in a folder of the repository.
    pub fn with_files(folder: &str) -> Self {
        let study = Self::empty();
        for entry in fs::read_dir(repository(folder)).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), study.0.path().join(entry.file_name())).unwrap();
        }
        study
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, text.replacen(old, new, 1));
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isocover"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    /// Runs `isocover arguments`, which must exit with `status`.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> Ended {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let ended = Ended { status: output.status.code(), stdout, stderr };
        assert_eq!(ended.status, Some(status), "{}{}", ended.stdout, ended.stderr);
        ended
    }

    /// Solves `a.yaml`, and returns its cases.
    #[track_caller]
    pub fn cases(&self) -> Vec<Row> {
        self.expect(0, "run a.yaml --no-figures");
        self.table("a/cases.csv")
    }

    #[track_caller]
    pub fn radius(&self) -> f64 {
        number(&self.cases()[0], "radius")
    }

    /// `a.yaml` must be refused with each of `words` in the message.
    #[track_caller]
    pub fn refused(&self, words: &[&str]) {
        assert_has(&self.expect(2, "run a.yaml --out refused").stderr, words);
        assert!(!self.path("refused").exists());
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        rows(&self.read(&format!("results/{name}")))
    }

    /// Every file under `folder`, by its path from there.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = BTreeMap::new();
        for entry in fs::read_dir(self.path(folder)).into_iter().flatten() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            let path = format!("{folder}/{name}");
            if self.path(&path).is_dir() {
                let inner = self.files(&path).into_iter();
                files.extend(inner.map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
            } else {
                files.insert(name, fs::read(self.path(&path)).unwrap());
            }
        }
        files
    }
}

pub fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

pub fn column<'a>(rows: &'a [Row], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[name].as_str()).collect()
}

#[track_caller]
pub fn number(row: &Row, name: &str) -> f64 {
    row[name].parse().unwrap()
}

#[track_caller]
pub fn assert_has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{text}");
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

pub fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(bytes_of).collect()
}
