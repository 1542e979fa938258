//! Which files of an output folder are as some run wrote them.

use std::collections::BTreeMap;
use std::path::Path;

use study::experiment::sha256;

use crate::manifest::{self, StoredManifest};
use crate::report::{self, REPORTS};
use crate::seal;

pub(crate) struct Ledger<'a> {
    out: &'a Path,
    /// By the name of their experiment.
    pub manifests: BTreeMap<String, StoredManifest>,
}

impl<'a> Ledger<'a> {
    pub fn read(out: &'a Path) -> Self {
        let folders = std::fs::read_dir(out.join("results")).into_iter().flatten().flatten();
        let names = folders.flat_map(|entry| entry.file_name().into_string());
        let manifests =
            names.filter_map(|name| Some((name.clone(), StoredManifest::read(out, &name)?)));
        Self { out, manifests: manifests.collect() }
    }

    /// Whether a run wrote `bytes` to `path`.
    pub fn wrote(&self, path: &str, bytes: &[u8]) -> bool {
        let (hash, text) = (sha256(bytes), str::from_utf8(bytes).unwrap_or_default());
        let lists = |manifest: &StoredManifest| manifest.files().any(|own| own == (path, &hash));
        // Reports and manifests have not always been sealed.
        if let Some(index) = REPORTS.iter().position(|own| *own == path) {
            seal::is_intact(text)
                || report::texts(Vec::new(), &[], &self.manifests, self.out)[index] == text
        } else if path.ends_with(&format!("/{}", manifest::FILE)) && manifest::is_intact(text) {
            true
        } else {
            self.manifests.values().any(lists)
        }
    }
}
