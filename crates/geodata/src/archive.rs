//! ZIP archives: zipped shapefiles, KMZ and `.npz`.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use zip::ZipArchive;

use super::files::open;
use crate::limits;

pub(super) struct Archive {
    zip: ZipArchive<BufReader<File>>,
    /// Its files, without those that macOS adds.
    pub names: Vec<String>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("cannot unpack it: {error}")
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, String> {
        let zip = ZipArchive::new(BufReader::new(open(path)?)).map_err(damaged)?;
        let is_file = |name: &String| {
            !(name.ends_with('/') || name.starts_with("__MACOSX") || name.contains("/._"))
        };
        let names: Vec<String> =
            zip.file_names().flatten().map(String::from).filter(is_file).collect();
        if names.iter().any(|name| name == "[Content_Types].xml" || name == "content.xml") {
            return Err(
                "this is a workbook, which isocover does not read; save the sheet as CSV".into()
            );
        }
        Ok(Self { zip, names })
    }

    /// The bytes of a member, whose name may differ in case.
    pub fn read(&mut self, name: &str, limit: u64) -> Result<Option<Vec<u8>>, String> {
        let exact = self.names.iter().find(|own| *own == name);
        let Some(name) =
            exact.or_else(|| self.names.iter().find(|own| own.eq_ignore_ascii_case(name)))
        else {
            return Ok(None);
        };
        let member = self.zip.by_name(name).map_err(damaged)?;
        let (size, mut bytes) = (member.size(), Vec::new());
        limits::check_bytes(size, limit)
            .map_err(|cause| format!("once {name} is unpacked, {cause}"))?;
        // One byte more shows a size that lies, and lets the checksum be tested.
        member.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
        let is_whole = bytes.len() as u64 == size;
        is_whole.then_some(Some(bytes)).ok_or_else(|| damaged("a member's size is wrong"))
    }
}
