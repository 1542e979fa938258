//! The layers of a ZIP archive, or of a KMZ file.

use std::path::Path;

use super::picker::Picker;
use super::reader::{Reader, Request, RowsAre};
use crate::archive::Archive;
use crate::files::text_of;
use crate::{decode, limits};

/// A member with one of these endings is a layer, whether or not it can be read.
const LAYERS: [&str; 16] = [
    "shp", "kml", "geojson", "geojsonl", "geojsons", "wkt", "gpkg", "gml", "gpx", "tab", "mif",
    "fgb", "kmz", "topojson", "gdbtable", "zip",
];
/// One of these is a layer if it has geometry, and else notes or attributes.
const DOUBTFUL: [&str; 3] = ["json", "csv", "tsv"];

fn ending(name: &str) -> String {
    Path::new(name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn stem(name: &str) -> &str {
    Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name)
}

impl Reader<'_> {
    pub(super) fn archive(&mut self, mut archive: Archive) -> Result<(), String> {
        let with = |endings: &[&str]| -> Vec<String> {
            archive.names.iter().filter(|name| endings.contains(&&*ending(name))).cloned().collect()
        };
        let (mut layers, mut doubtful) = (with(&LAYERS), with(&DOUBTFUL));
        let is_wanted = |name: &String| {
            let layer = self.request.layer;
            layer.is_none_or(|layer| name == layer || stem(name).eq_ignore_ascii_case(layer))
        };
        if layers.len() + doubtful.len() > 1 {
            let request = Request { rows_are: RowsAre::Points, ..self.request.clone() };
            doubtful.retain(|name| {
                let mut trial = Reader::new(self.file, &request, Picker::new(Vec::new()));
                trial.member(&mut archive, name).is_ok() || trial.has_recognised
            });
        }
        layers.extend(doubtful);
        let mut picked: Vec<&String> = layers.iter().filter(|name| is_wanted(name)).collect();
        // The parts of a KMZ file are one document, whose folders are layers too.
        if picked.is_empty() {
            picked.extend(layers.iter().filter(|name| ending(name) == "kml"));
        }
        match picked[..] {
            _ if layers.is_empty() => Err("this archive holds no shapefile, KML or GeoJSON".into()),
            [_, ..] if picked.iter().all(|name| ending(name) == "kml") => {
                let (mut room, mut texts) = (limits::REGION_BYTES, Vec::new());
                for name in &picked {
                    let bytes = archive.read(name, room)?.unwrap_or_default();
                    room -= bytes.len() as u64;
                    texts.push(decode(&bytes)?.into_owned());
                }
                let parts =
                    picked.iter().zip(&texts).map(|(name, text)| (name.as_str(), text.as_str()));
                self.kml(&parts.collect::<Vec<_>>())
            }
            [name] => self.member(&mut archive, name).map_err(|cause| format!("{name}: {cause}")),
            _ => Err(format!(
                "pick one layer of this archive with `layer`; it has {}",
                layers.join(", ")
            )),
        }
    }

    fn member(&mut self, archive: &mut Archive, name: &str) -> Result<(), String> {
        let start = &name[..name.len() - ending(name).len()];
        if ending(name) == "shp" {
            let mut part =
                |ending: &str| archive.read(&format!("{start}{ending}"), limits::SHAPEFILE_BYTES);
            return self.shapefile(&part("shp")?.unwrap_or_default(), part);
        }
        let bytes = archive.read(name, limits::REGION_BYTES)?.unwrap_or_default();
        crate::format::Format::of(&bytes)?;
        let prj = || text_of(archive.read(&format!("{start}prj"), limits::REGION_BYTES)?);
        self.text(&decode(&bytes)?, prj)
    }
}
