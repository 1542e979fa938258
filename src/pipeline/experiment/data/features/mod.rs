//! The polygons, lines and points in a file, as they are written.

mod geojson;
mod kml;
mod picker;
mod shapefile;
mod table;
mod wkt;

use super::archive::Archive;
use super::format::Format;
use super::{DataFile, decode};
use crate::pipeline::experiment::limits;
use picker::Picker;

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
struct Reader<'a> {
    file: &'a DataFile<'a>,
    request: Request<'a>,
    picker: Picker<'a>,
    found: Features,
}

pub(in crate::pipeline::experiment) fn read(
    file: &DataFile,
    request: Request,
) -> Result<Features, String> {
    let mut reader =
        Reader { file, request, picker: Picker::new(request.feature), found: Features::default() };
    match Format::of(&file.head()?)? {
        Format::Zip => reader.archive(Archive::open(&file.path)?)?,
        Format::Shapefile => {
            reader.shapefile(&file.bytes(limits::SHAPEFILE_BYTES)?, |extension| {
                file.sidecar(extension)
            })?;
        }
        Format::Text if file.has_extension("dbf") || file.has_extension("prj") => {
            return Err("this is a part of a shapefile; name its .shp".into());
        }
        Format::Text => {
            reader.text(&decode(&file.bytes(limits::REGION_BYTES)?)?)?;
            if reader.found.crs.is_none() {
                reader.found.crs = file.own_prj()?;
            }
        }
        Format::Npy | Format::NetCdf | Format::Tiff => {
            return Err(
                "this is a raster; name it under `grids`, and cut the shape out of it with `where`"
                    .into(),
            );
        }
    }
    reader.picker.finish()?;
    let mut found = reader.found;
    found.polygons.iter_mut().for_each(|polygon| polygon.retain(|ring| !ring.is_empty()));
    found.polygons.retain(|polygon| !polygon.is_empty());
    found.lines.retain(|line| !line.is_empty());
    Ok(found)
}

impl Reader<'_> {
    fn text(&mut self, text: &str) -> Result<(), String> {
        match text.trim_start().chars().next() {
            Some('{' | '\u{1e}') => self.geojson(text),
            Some('<') => self.kml(text),
            _ if wkt::is_wkt(text) => self.wkt(text),
            _ => self.table(text),
        }
    }

    fn archive(&mut self, mut archive: Archive) -> Result<(), String> {
        let endings = [".shp", ".kml", ".geojson", ".json", ".wkt", ".csv"];
        let mut members = endings.map(|ending| archive.ending_in(ending)).into_iter();
        let mut members = members
            .find(|names| !names.is_empty())
            .ok_or("this archive holds no shapefile, KML or GeoJSON")?;
        let all = members.join(", ");
        let is_layer = |name: &String, layer: &str| {
            let stem = std::path::Path::new(name).file_stem().unwrap_or_default();
            name == layer || stem.eq_ignore_ascii_case(layer)
        };
        members.retain(|name| self.request.layer.is_none_or(|layer| is_layer(name, layer)));
        let [name] = &members[..] else {
            return Err(format!("pick one layer of this archive with `layer`; it has {all}"));
        };
        if let Some(stem) = name.to_lowercase().strip_suffix("shp").map(|_| &name[..name.len() - 3])
        {
            let mut part = |extension: &str| {
                archive.read(&format!("{stem}{extension}"), limits::SHAPEFILE_BYTES)
            };
            return self.shapefile(&part("shp")?.unwrap_or_default(), part);
        }
        self.text(&decode(&archive.read(name, limits::REGION_BYTES)?.unwrap_or_default())?)
    }

    /// Notes the system of some geometry. All must have the same.
    fn declare(&mut self, crs: String) -> Result<(), String> {
        match self.found.crs.replace(crs.clone()) {
            Some(other) if other != crs => {
                Err(format!("the file mixes the systems {other} and {crs}"))
            }
            _ => Ok(()),
        }
    }
}
