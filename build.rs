//! Fingerprints everything that can change a solved number, so that the cache of one build is
//! never served to another.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

/// These only present results. A second fingerprint takes them in, for figures and exports.
const PRESENTATION: [&str; 2] = ["crates/report", "crates/study/src/results"];

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    // In a packaged copy the other crates are absent, and the lock file has their checksums.
    for path in ["crates", "Cargo.toml", "Cargo.lock"].map(Path::new) {
        if path.exists() {
            println!("cargo::rerun-if-changed={}", path.display());
            add_files(path, &PRESENTATION, &mut hasher)?;
        }
    }
    let compiler = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    Command::new(compiler).arg("--version").output()?.stdout.hash(&mut hasher);
    ["TARGET", "CARGO_ENCODED_RUSTFLAGS"].map(env::var_os).hash(&mut hasher);
    println!("cargo::rustc-env=ISOCOVER_BUILD={:016x}", hasher.finish());
    for path in PRESENTATION.map(Path::new).into_iter().filter(|path| path.exists()) {
        add_files(path, &[], &mut hasher)?;
    }
    println!("cargo::rustc-env=ISOCOVER_PRESENTATION={:016x}", hasher.finish());
    Ok(())
}

fn add_files(path: &Path, skipped: &[&str], hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        (path, fs::read(path)?).hash(hasher);
    } else if path.is_dir() && !skipped.iter().any(|own| path == Path::new(own)) {
        let entries = fs::read_dir(path)?.map(|entry| entry.map(|entry| entry.path()));
        let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        entries.iter().try_for_each(|entry| add_files(entry, skipped, hasher))?;
    }
    Ok(())
}
