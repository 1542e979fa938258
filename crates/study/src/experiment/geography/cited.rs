//! A data file, with the place at which the experiment names it.

use std::ops::Deref;

use geodata::{DataFile, Files};

use crate::experiment::{At, Fault};

pub(in crate::experiment) struct Cited<'a> {
    file: DataFile<'a>,
    offset: usize,
}

impl<'a> Cited<'a> {
    pub fn open(files: &'a Files, name: &At<String>) -> Result<Self, Fault> {
        let file = files.open(name).map_err(|message| name.fault(message))?;
        Ok(Self { file, offset: name.offset })
    }

    /// A fault that names both this file and the experiment's.
    pub fn fault(&self, message: impl std::fmt::Display) -> Fault {
        Fault::at(self.offset, self.file.fault(message))
    }

    /// Runs a reader, whose panic is a fault in the file.
    pub fn guarded<T>(&self, read: impl FnOnce() -> Result<T, String>) -> Result<T, Fault> {
        self.file.guarded(read).map_err(|message| Fault::at(self.offset, message))
    }
}

impl<'a> Deref for Cited<'a> {
    type Target = DataFile<'a>;

    fn deref(&self) -> &Self::Target {
        &self.file
    }
}
