//! Opens an experiment's files, and keeps a record of them and of what their readers warn of.

use std::cell::{Cell, RefCell};
use std::fs::{self, File};
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Once};

use sha2::{Digest, Sha256};

use crate::held::Held;
use crate::limits;

/// A file that an experiment was read from.
#[derive(Debug)]
pub struct Input {
    /// Relative to the experiment file.
    pub name: String,
    pub path: PathBuf,
    pub sha256: String,
}

#[derive(Default)]
pub struct Files {
    folder: PathBuf,
    held: Vec<Arc<Held>>,
    pub inputs: RefCell<Vec<Input>>,
    pub warnings: RefCell<Vec<String>>,
}

/// A data file that exists, and is on record.
#[derive(Clone)]
pub struct DataFile<'a> {
    files: &'a Files,
    /// As the experiment writes it.
    name: String,
    pub path: PathBuf,
    /// What stands in for it, if it is on no disk.
    pub held: Option<Arc<Held>>,
    sha256: String,
    /// The hashes of the files beside it that have been read.
    sidecars: RefCell<Vec<String>>,
}

thread_local! {
    /// Whether a reader is running, whose panic is a fault in its file.
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

impl Files {
    pub fn beside(experiment: &Path) -> Self {
        let folder = experiment.parent().map(Path::to_owned).unwrap_or_default();
        Self { folder, ..Self::default() }
    }

    /// These by their names, and else those of the working directory.
    pub fn holding(held: Vec<Held>) -> Self {
        Self { held: held.into_iter().map(Arc::new).collect(), ..Self::default() }
    }

    pub fn read_experiment(&self, path: &Path, limit: u64) -> Result<Vec<u8>, String> {
        let bytes = read(path, limit)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        self.inputs.borrow_mut().push(Input { name, path: path.into(), sha256: sha256(&bytes) });
        Ok(bytes)
    }

    pub fn open(&self, name: &str) -> Result<DataFile<'_>, String> {
        // Experiments written on Windows run on clusters too.
        let path = self.folder.join(name.trim().replace('\\', "/"));
        let held = self.held.iter().find(|held| held.name == name).cloned();
        let (name, (sha256, sidecars)) = (portable_name(name), Default::default());
        let mut file = DataFile { files: self, name, path, held, sha256, sidecars };
        file.sha256 = file.record().map_err(|message| file.fault(message))?;
        Ok(file)
    }

    pub fn warn(&self, warning: String) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}

impl DataFile<'_> {
    /// A message that names this file.
    pub fn fault(&self, message: impl std::fmt::Display) -> String {
        format!("{}: {message}", self.path.display())
    }

    pub fn warn(&self, warning: impl std::fmt::Display) {
        self.files.warn(format!("{}: {warning}", self.name));
    }

    /// Runs a reader. The crates for binary formats may panic on a damaged file.
    pub fn guarded<T>(&self, read: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
        static QUIETEN: Once = Once::new();
        QUIETEN.call_once(|| {
            let report = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                if !IS_READING.get() {
                    report(panic);
                }
            }));
        });
        let was_reading = IS_READING.replace(true);
        let outcome = panic::catch_unwind(AssertUnwindSafe(read));
        IS_READING.set(was_reading);
        outcome
            .unwrap_or_else(|_| Err("the file is damaged".into()))
            .map_err(|cause| self.fault(cause))
    }

    pub(crate) fn bytes(&self, limit: u64) -> Result<Vec<u8>, String> {
        self.held.as_ref().map_or_else(|| read(&self.path, limit), |held| Ok(held.text()?.into()))
    }

    /// Enough of its start to tell its format.
    pub(crate) fn head(&self) -> Result<Vec<u8>, String> {
        if let Some(held) = &self.held {
            return Ok(held.text()?.bytes().take(4096).collect());
        }
        let mut head = Vec::new();
        open(&self.path)?.take(4096).read_to_end(&mut head).map_err(unreadable)?;
        Ok(head)
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// The file beside this one that has this extension in place of its own, in any case.
    pub(crate) fn sibling(&self, extension: &str) -> Result<Option<Self>, String> {
        let Some(path) = self.beside(extension) else { return Ok(None) };
        let name = Path::new(&self.name).with_file_name(path.file_name().unwrap_or_default());
        let mut other = Self { name: portable_name(&name.to_string_lossy()), path, ..self.clone() };
        other.sha256 = other.record().map_err(|cause| format!("its .{extension}: {cause}"))?;
        self.sidecars.borrow_mut().push(other.sha256.clone());
        Ok(Some(other))
    }

    /// The bytes of [`DataFile::sibling`].
    pub(crate) fn sidecar(&self, extension: &str) -> Result<Option<Vec<u8>>, String> {
        let bytes = self.sibling(extension)?.map(|other| other.bytes(limits::SHAPEFILE_BYTES));
        bytes.transpose().map_err(|cause| format!("its .{extension}: {cause}"))
    }

    pub(crate) fn text_sidecar(&self, extension: &str) -> Result<Option<String>, String> {
        text_of(self.sidecar(extension)?).map_err(|cause| format!("its .{extension}: {cause}"))
    }

    /// Its own extension with `suffix` after it, as in `tif.aux.xml`.
    pub(crate) fn extended(&self, suffix: &str) -> String {
        let own = self.path.extension().map(|own| format!("{}.", own.to_string_lossy()));
        own.unwrap_or_default() + suffix
    }

    /// The coordinate system in a `.prj` beside this file, unless that belongs to a shapefile.
    pub(crate) fn own_prj(&self) -> Result<Option<String>, String> {
        if self.beside("shp").is_some() { Ok(None) } else { self.text_sidecar("prj") }
    }

    /// Its hash, and those of the files beside it that have been read for it.
    pub fn hashes(&self) -> Vec<String> {
        [vec![self.sha256.clone()], self.sidecars.borrow().clone()].concat()
    }

    fn beside(&self, extension: &str) -> Option<PathBuf> {
        let exact = self.held.is_none().then(|| self.path.with_extension(extension))?;
        if exact.is_file() {
            return Some(exact);
        }
        let (name, folder) = (exact.file_name()?, exact.with_file_name("."));
        let names = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.file_name());
        let found = names.filter(|own| own.eq_ignore_ascii_case(name)).min()?;
        Some(exact.with_file_name(found))
    }

    /// Returns its hash.
    fn record(&self) -> Result<String, String> {
        let inputs = &self.files.inputs;
        if let Some(known) = inputs.borrow().iter().find(|input| input.path == self.path) {
            return Ok(known.sha256.clone());
        }
        let sha256 =
            self.held.as_ref().map_or_else(|| hash_of(&self.path), |held| Ok(held.sha256()))?;
        let (name, path) = (self.name.clone(), self.path.clone());
        inputs.borrow_mut().push(Input { name, path, sha256: sha256.clone() });
        Ok(sha256)
    }
}

fn hash_of(path: &Path) -> Result<String, String> {
    let (mut file, mut digest, mut buffer) = (open(path)?, Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer).map_err(unreadable)? {
            0 => return Ok(hexadecimal(&digest.finalize())),
            count => digest.update(&buffer[..count]),
        }
    }
}

/// A sidecar that is blank says nothing.
pub(crate) fn text_of(bytes: Option<Vec<u8>>) -> Result<Option<String>, String> {
    let text = bytes.map(|bytes| super::decode(&bytes).map(|text| text.trim().to_owned()));
    Ok(text.transpose()?.filter(|text| !text.is_empty()))
}

pub(super) fn unreadable(error: impl std::fmt::Display) -> String {
    format!("cannot read it: {error}")
}

pub(super) fn open(path: &Path) -> Result<File, String> {
    // A pipe or a device might never end.
    if !fs::metadata(path).map_err(unreadable)?.is_file() {
        return Err("this is not an ordinary file".into());
    }
    File::open(path).map_err(unreadable)
}

fn read(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    limits::check_bytes(open(path)?.metadata().map_err(unreadable)?.len(), limit)?;
    fs::read(path).map_err(unreadable)
}

/// A data file's name for results, which hold no absolute paths.
pub fn portable_name(written: &str) -> String {
    let written = written.trim().replace('\\', "/");
    let path = Path::new(&written);
    let name = path.file_name().filter(|_| path.has_root() || path.is_absolute());
    name.map_or_else(|| written.clone(), |name| name.to_string_lossy().into())
}

/// In hexadecimal, as `sha256sum` prints it.
pub fn sha256(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

/// The hash of `value` as JSON, which is exact for finite floats.
pub fn digest(value: &impl serde::Serialize) -> String {
    sha256(&serde_json::to_vec(value).expect("keys hold no maps"))
}

pub(crate) fn hexadecimal(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}
