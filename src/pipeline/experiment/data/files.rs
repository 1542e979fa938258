//! Opens an experiment's files, and keeps a record of them and of what their readers warn of.

use std::cell::{Cell, RefCell};
use std::fs::{self, File};
use std::io::Read;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Once;

use sha2::{Digest, Sha256};

use crate::pipeline::experiment::fault::Fault;
use crate::pipeline::experiment::limits;
use crate::pipeline::experiment::yaml::At;

/// A file that an experiment was read from.
#[derive(Debug)]
pub(crate) struct Input {
    /// Relative to the experiment file.
    pub name: String,
    path: PathBuf,
    pub sha256: String,
}

pub(in crate::pipeline::experiment) struct Files {
    folder: PathBuf,
    pub inputs: RefCell<Vec<Input>>,
    pub warnings: RefCell<Vec<String>>,
}

/// A data file that exists, and is on record.
#[derive(Clone)]
pub(in crate::pipeline::experiment) struct DataFile<'a> {
    files: &'a Files,
    /// As the experiment writes it.
    name: String,
    /// Where it does so.
    offset: usize,
    pub path: PathBuf,
    pub sha256: String,
}

thread_local! {
    /// Whether a reader is running, whose panic is a fault in its file.
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

impl Files {
    pub fn beside(experiment: &Path) -> Self {
        let folder = experiment.parent().map(Path::to_owned).unwrap_or_default();
        Self { folder, inputs: RefCell::default(), warnings: RefCell::default() }
    }

    pub fn read_experiment(&self, path: &Path) -> Result<Vec<u8>, String> {
        let bytes = read(path, limits::EXPERIMENT_BYTES)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into();
        self.inputs.borrow_mut().push(Input { name, path: path.into(), sha256: sha256(&bytes) });
        Ok(bytes)
    }

    pub fn open(&self, name: &At<String>) -> Result<DataFile<'_>, Fault> {
        // Experiments written on Windows run on clusters too.
        let path = self.folder.join(name.trim().replace('\\', "/"));
        let mut file = DataFile {
            files: self,
            name: portable_name(name),
            offset: name.offset,
            path,
            sha256: String::new(),
        };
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
    /// A fault that names both this file and the experiment's.
    pub fn fault(&self, message: impl std::fmt::Display) -> Fault {
        Fault::at(self.offset, format!("{}: {message}", self.path.display()))
    }

    pub fn warn(&self, warning: impl std::fmt::Display) {
        self.files.warn(format!("{}: {warning}", self.name));
    }

    /// Runs a reader. The crates for binary formats may panic on a damaged file.
    pub fn guarded<T>(&self, read: impl FnOnce() -> Result<T, String>) -> Result<T, Fault> {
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

    pub fn bytes(&self, limit: u64) -> Result<Vec<u8>, String> {
        read(&self.path, limit)
    }

    /// Enough of its start to tell its format.
    pub fn head(&self) -> Result<Vec<u8>, String> {
        let mut head = Vec::new();
        open(&self.path)?.take(4096).read_to_end(&mut head).map_err(unreadable)?;
        Ok(head)
    }

    pub fn has_extension(&self, extension: &str) -> bool {
        self.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// The bytes of the file beside this one that has this extension, if there is one.
    pub fn sidecar(&self, extension: &str) -> Result<Option<Vec<u8>>, String> {
        let Some(other) = self.sibling(extension) else { return Ok(None) };
        let bytes = other.record().and_then(|_| other.bytes(limits::SHAPEFILE_BYTES));
        bytes.map(Some).map_err(|cause| format!("its .{extension}: {cause}"))
    }

    /// The coordinate system in a `.prj` beside this file, unless that belongs to a shapefile.
    pub fn own_prj(&self) -> Result<Option<String>, String> {
        let bytes = if self.sibling("shp").is_some() { None } else { self.sidecar("prj")? };
        bytes.map(|bytes| Ok(super::decode(&bytes)?.into_owned())).transpose()
    }

    fn sibling(&self, extension: &str) -> Option<Self> {
        let spellings = [extension.to_owned(), extension.to_uppercase()];
        let found = spellings.into_iter().find(|own| self.path.with_extension(own).is_file())?;
        let name = Path::new(&self.name).with_extension(&found).to_string_lossy().into();
        Some(Self { name, path: self.path.with_extension(found), ..self.clone() })
    }

    /// Returns its hash.
    fn record(&self) -> Result<String, String> {
        let inputs = &self.files.inputs;
        if let Some(known) = inputs.borrow().iter().find(|input| input.path == self.path) {
            return Ok(known.sha256.clone());
        }
        let (mut file, mut digest, mut buffer) =
            (open(&self.path)?, Sha256::new(), vec![0; 1 << 16]);
        loop {
            match file.read(&mut buffer).map_err(unreadable)? {
                0 => break,
                count => digest.update(&buffer[..count]),
            }
        }
        let sha256 = hexadecimal(&digest.finalize());
        inputs.borrow_mut().push(Input {
            name: self.name.clone(),
            path: self.path.clone(),
            sha256: sha256.clone(),
        });
        Ok(sha256)
    }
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
pub(in crate::pipeline::experiment) fn portable_name(written: &str) -> String {
    let written = written.trim().replace('\\', "/");
    let path = Path::new(&written);
    let name = path.file_name().filter(|_| path.has_root() || path.is_absolute());
    name.map_or_else(|| written.clone(), |name| name.to_string_lossy().into())
}

/// In hexadecimal, as `sha256sum` prints it.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    hexadecimal(&Sha256::digest(bytes))
}

fn hexadecimal(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}
