//! What is asked of a file of features, and what each format's reader fills in.

use super::picker::Picker;
use crate::pipeline::experiment::data::files::DataFile;

pub(crate) type Ring = Vec<[f64; 2]>;
/// An outline, then its holes.
pub(crate) type Polygon = Vec<Ring>;

/// What a format has for longitude and latitude, unless the file names a system.
pub(crate) const DEGREES: &str = "OGC:CRS84";

#[derive(Clone, Default)]
pub(in crate::pipeline::experiment) struct Features {
    pub polygons: Vec<Polygon>,
    pub lines: Vec<Ring>,
    /// Each with its name, which may be empty.
    pub points: Vec<([f64; 2], String)>,
    /// The coordinate system, as the file names it.
    pub crs: Option<String>,
}

/// What is wanted of a file.
#[derive(Clone, Copy)]
pub(in crate::pipeline::experiment) struct Request<'a> {
    /// The properties that features must have.
    pub feature: &'a [(String, String)],
    /// The shapefile to take from an archive.
    pub layer: Option<&'a str>,
    /// Whether to take degrees from a table that has both kinds of coordinates.
    pub prefers_degrees: bool,
    pub rows_are: RowsAre,
}

/// What the rows of a table of coordinates stand for.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::pipeline::experiment) enum RowsAre {
    Ring,
    Points,
}

/// A reader's way to the features that are wanted.
pub(super) struct Reader<'a> {
    pub file: &'a DataFile<'a>,
    pub request: Request<'a>,
    pub picker: Picker<'a>,
    pub found: Features,
}

impl Reader<'_> {
    /// Notes the system of some geometry. All must have the same.
    pub fn declare(&mut self, crs: String) -> Result<(), String> {
        match self.found.crs.replace(crs.clone()) {
            Some(other) if other != crs => {
                Err(format!("the file mixes the systems {other} and {crs}"))
            }
            _ => Ok(()),
        }
    }
}
