//! The polygons, lines and points in a file, as they are written.

mod geojson;
mod kml;
mod picker;
mod reader;
mod shapefile;
mod table;
mod wkt;

use super::archive::Archive;
use super::format::Format;
use super::{DataFile, decode};
use crate::pipeline::experiment::limits;
use picker::Picker;
use reader::Reader;

pub(crate) use reader::{DEGREES, Polygon, Ring};
pub(in crate::pipeline::experiment) use reader::{Features, Request, RowsAre};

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
            Some('<') => self.kml(text, &[]),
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
        // The parts of a KMZ file are one document, which links them.
        if !members.is_empty() && members.iter().all(|name| name.to_lowercase().ends_with(".kml")) {
            let mut room = limits::REGION_BYTES;
            return members.iter().try_for_each(|name| {
                let bytes = archive.read(name, room)?.unwrap_or_default();
                room -= bytes.len() as u64;
                self.kml(&decode(&bytes)?, &members)
            });
        }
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
}
