//! `isocover init`: experiments to start from.

use std::fs;
use std::path::Path;

use study::runner::{Staging, WriteError, tell};

const STARTER: [(&str, &str); 1] = [("starter.yaml", include_str!("starter.yaml"))];

macro_rules! experiments {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../experiments/", $name)))),*]
    };
}

const PAPER: &[(&str, &str)] = experiments![
    "example-3-1.yaml",
    "example-3-2.yaml",
    "example-3-3.yaml",
    "example-3-4.yaml",
    "example-3-5.yaml",
    "example-3-6.yaml",
    "paper-beside-search.yaml"
];

pub(super) fn init(folder: &Path, paper: bool) -> Result<(), WriteError> {
    let mut staging = Staging::new(folder)?;
    let mut news = Vec::new();
    for (name, text) in if paper { PAPER } else { &STARTER } {
        let name = format!("experiments/{name}");
        let path = folder.join(&name);
        if fs::symlink_metadata(&path).is_ok() {
            news.push(format!("kept {}, which already exists", path.display()));
        } else {
            staging.add(&name, text.as_bytes())?;
            news.push(format!("wrote {}", path.display()));
        }
    }
    staging.commit()?;
    let experiments = folder.join("experiments");
    news.push(format!("next: isocover run {} --out {}", experiments.display(), folder.display()));
    tell(&news.join("\n"));
    Ok(())
}
