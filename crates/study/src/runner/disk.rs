//! Writing files so that a kill or a full disk leaves each one whole.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

const STAGING_PREFIX: &str = ".isocover-staging-";
const MAX_OPEN_FILES: usize = 16;

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct WriteError {
    path: PathBuf,
    cause: io::Error,
}

impl WriteError {
    pub fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self { path: path.into(), cause }
    }
}

/// Files that are written in full to a hidden folder, and only then moved into place.
pub struct Staging {
    out: PathBuf,
    folder: PathBuf,
    /// Each staged file and its destination.
    moves: Vec<(PathBuf, PathBuf)>,
    /// Files that are not yet synced, with their destinations. A few at once cost little more than one.
    unsynced: Vec<(File, PathBuf)>,
}

impl Staging {
    /// Creates the output folder `out` if need be.
    pub fn new(out: &Path) -> Result<Self, WriteError> {
        fs::create_dir_all(out).map_err(WriteError::at(out))?;
        let (folder, ()) = create_unique(out, STAGING_PREFIX, |path| fs::create_dir(path))?;
        let staging = Self { out: out.into(), folder, moves: Vec::new(), unsynced: Vec::new() };
        hide_from_git(&staging.folder)?;
        Ok(staging)
    }

    /// Stages the file at `path` in the output folder, unless it already holds these bytes.
    pub fn add(&mut self, path: &str, bytes: &[u8]) -> Result<(), WriteError> {
        let target = self.out.join(path);
        let refuse = WriteError::at(&target);
        if target.is_dir() {
            return Err(refuse(ErrorKind::IsADirectory.into()));
        }
        let same_size = fs::metadata(&target).is_ok_and(|old| old.len() == bytes.len() as u64);
        if same_size && fs::read(&target).is_ok_and(|old| old == bytes) {
            return Ok(());
        }
        let staged = self.folder.join(self.moves.len().to_string());
        self.unsynced.push((write_new(&staged, bytes).map_err(refuse)?, target.clone()));
        self.moves.push((staged, target));
        if self.unsynced.len() < MAX_OPEN_FILES { Ok(()) } else { self.sync() }
    }

    /// Network file systems report a full disk only when a file is synced.
    fn sync(&mut self) -> Result<(), WriteError> {
        let mut files = self.unsynced.drain(..);
        files.try_for_each(|(file, target)| file.sync_data().map_err(WriteError::at(&target)))
    }

    /// Gives the file at `path` another one.
    pub fn rename(&mut self, path: &str, to: &str) {
        self.moves.push((self.out.join(path), self.out.join(to)));
    }

    /// Saves `bytes` beside `path` at once, under a name that replaces nothing, and returns that.
    pub fn keep(&self, path: &str, bytes: &[u8]) -> Result<String, WriteError> {
        let (stem, ending) = path.rsplit_once('.').unwrap_or((path, ""));
        let mut number = 1;
        loop {
            let name = format!("{stem}.kept-{number}.{ending}");
            let target = self.out.join(&name);
            match write_new(&target, bytes).and_then(|file| file.sync_data()) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    return Err(WriteError::at(&target)(error));
                }
                Err(_) if !fs::read(&target).is_ok_and(|kept| kept == bytes) => number += 1,
                _ => return Ok(name),
            }
        }
    }

    pub fn commit(mut self) -> Result<(), WriteError> {
        self.sync()?;
        for folder in self.moves.iter().filter_map(|(_, target)| target.parent()) {
            fs::create_dir_all(folder).map_err(WriteError::at(folder))?;
        }
        self.moves.iter().try_for_each(|(staged, target)| match fs::rename(staged, target) {
            // The destination is a link to another disk, so the file is staged again there.
            Err(error) if error.kind() == ErrorKind::CrossesDevices => {
                let nearby = Self::new(target.parent().unwrap_or(&self.out))?;
                let copy = nearby.folder.join("copy");
                let moved =
                    fs::read(staged).and_then(|bytes| write_new(&copy, &bytes)?.sync_data());
                moved.and_then(|()| fs::rename(&copy, target)).map_err(WriteError::at(target))
            }
            moved => moved.map_err(WriteError::at(target)),
        })
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        self.unsynced.clear();
        // What cannot be removed is hidden, and in no later run's way.
        let _ = fs::remove_dir_all(&self.folder);
    }
}

fn write_new(path: &Path, bytes: &[u8]) -> io::Result<File> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    Ok(file)
}

pub(super) fn hide_from_git(folder: &Path) -> Result<(), WriteError> {
    const EVERYTHING: &[u8] = b"*\n";
    let path = folder.join(".gitignore");
    if fs::read(&path).is_ok_and(|rules| rules == EVERYTHING) {
        return Ok(());
    }
    fs::write(&path, EVERYTHING).map_err(WriteError::at(&path))
}

/// Creates something in `folder` under a name that no other process has, on any machine.
pub(super) fn create_unique<T>(
    folder: &Path,
    prefix: &str,
    create_new: impl Fn(&Path) -> io::Result<T>,
) -> Result<(PathBuf, T), WriteError> {
    let mut stamp = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos();
    loop {
        let path = folder.join(format!("{prefix}{stamp:x}-{}", std::process::id()));
        match create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => stamp += 1,
            created => return created.map(|made| (path, made)).map_err(WriteError::at(folder)),
        }
    }
}
