//! Users' files: reading them, decoding their text, and their region and grid formats.

mod grid;
mod npy;
mod outlines;
mod rings;
mod sheet;

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

pub(super) use grid::read_grid;
pub(super) use outlines::Outlines;

use super::fault::Fault;
use super::limits;
use super::yaml::At;

/// A file that an experiment was read from.
#[derive(Debug)]
pub(crate) struct Input {
    /// Relative to the experiment file.
    pub name: String,
    pub sha256: String,
}

/// Reads an experiment's files and keeps a record of them.
pub(super) struct Files {
    folder: PathBuf,
    pub inputs: Vec<Input>,
}

impl Files {
    pub fn beside(experiment: &Path) -> Self {
        Self {
            folder: experiment.parent().map(Path::to_owned).unwrap_or_default(),
            inputs: Vec::new(),
        }
    }

    pub fn read_experiment(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.read(path, name.into(), limits::EXPERIMENT_BYTES)
    }

    /// Reads the data file `name` with `parse`. A fault names both files.
    pub fn parse<T>(
        &mut self,
        name: &At<String>,
        limit: u64,
        parse: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<T, Fault> {
        // Experiments written on Windows run on clusters too.
        let path = self.folder.join(name.trim().replace('\\', "/"));
        let parsed = self.read(&path, portable_name(name), limit).and_then(|bytes| parse(&bytes));
        parsed.map_err(|message| name.fault(format!("{}: {message}", path.display())))
    }

    fn read(&mut self, path: &Path, name: String, limit: u64) -> Result<Vec<u8>, String> {
        let unreadable = |error| format!("cannot read it: {error}");
        let metadata = fs::metadata(path).map_err(unreadable)?;
        // A pipe or a device might never end.
        if !metadata.is_file() {
            return Err("this is not an ordinary file".into());
        }
        if metadata.len() > limit {
            return Err(format!("the file is larger than the limit of {} MiB", limit >> 20));
        }
        let bytes = fs::read(path).map_err(unreadable)?;
        self.inputs.push(Input { name, sha256: sha256(&bytes) });
        Ok(bytes)
    }
}

/// A data file's name for results, which hold no absolute paths.
pub(super) fn portable_name(written: &str) -> String {
    let written = written.trim().replace('\\', "/");
    let path = Path::new(&written);
    let name = path.file_name().filter(|_| path.has_root() || path.is_absolute());
    name.map_or_else(|| written.clone(), |name| name.to_string_lossy().into())
}

/// In hexadecimal, as `sha256sum` prints it.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    let digits = Sha256::digest(bytes).into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

/// The text of a UTF-8 or UTF-16 file, with plain line ends.
///
/// Bytes of a legacy code page become U+FFFD. Numbers and keys are ASCII in every code page, so
/// only a reader that needs the other text has to refuse them.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        Cow::Owned(String::from_utf16_lossy(&units))
    };
    let mut text = match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    };
    if text.contains('\0') {
        return Err("this is not a text file in UTF-8 or UTF-16: it holds a zero byte".into());
    }
    // DOS programs end a file with Ctrl-Z.
    for (found, meant) in [("\r\n", "\n"), ("\r", "\n"), ("\u{feff}", ""), ("\u{1a}", "")] {
        if text.contains(found) {
            text = text.replace(found, meant).into();
        }
    }
    Ok(text)
}
