//! The polygons, lines and points in a file, as they are written.

mod archive;
mod dbase;
mod geojson;
mod kml;
mod picker;
mod reader;
mod shapefile;
mod table;
mod wkt;

use geometry::plane::Rect;

use crate::archive::Archive;
use crate::format::Format;
use crate::{DataFile, decode, limits, units};
use picker::Picker;
use reader::Reader;

pub use reader::{Features, Polygon, Request, Ring, RowsAre, area, around};

pub fn read(file: &DataFile, request: &Request) -> Result<Features, String> {
    let mut reader = Reader::new(file, request, Picker::new(request.feature.clone()));
    reader.file()?;
    if let Some(picker) = reader.picker.respelled() {
        reader = Reader::new(file, request, picker);
        reader.file()?;
    }
    reader.picker.finish()?;
    let Reader { mut found, system, metres, .. } = reader;
    found.polygons.iter_mut().for_each(|polygon| polygon.retain(|ring| !ring.is_empty()));
    found.polygons.retain(|polygon| !polygon.is_empty());
    found.lines.retain(|line| !line.is_empty());
    let middle = found.bounds().middle();
    found.crs = request.claim.settle(file, system.as_deref(), |_| middle.into())?;
    let wanted = found.crs.as_ref().map_or(request.plane_metres, |crs| crs.metres);
    let wanted = wanted.filter(|_| request.claim.planar != Some(true));
    let factors = metres.map(|own| units::conversion(own, wanted));
    let Features { polygons, lines, points, .. } = &mut found;
    let vertices = polygons.iter_mut().flatten().chain(lines).flatten();
    for [x, y] in vertices.chain(points.iter_mut().map(|point| &mut point.0)) {
        (*x, *y) = (*x * factors[0], *y * factors[1]);
    }
    Ok(found)
}

impl Features {
    /// The box round them all.
    pub fn bounds(&self) -> Rect {
        let vertices = self.polygons.iter().flatten().chain(&self.lines).flatten();
        around(vertices.chain(self.points.iter().map(|point| &point.0)))
    }
}

impl Reader<'_> {
    fn file(&mut self) -> Result<(), String> {
        let file = self.file;
        let stem = file.path.file_stem().unwrap_or_default().to_string_lossy();
        // GDAL names the one layer of a file after it.
        let layer = self.request.layer.filter(|layer| !stem.eq_ignore_ascii_case(layer));
        match Format::of(&file.head()?)? {
            Format::Zip => self.archive(Archive::open(&file.path)?),
            Format::Shapefile => {
                one_layer(layer)?;
                self.shapefile(&file.bytes(limits::SHAPEFILE_BYTES)?, |part| file.sidecar(part))
            }
            Format::Text if ["dbf", "prj", "cpg"].iter().any(|part| file.has_extension(part)) => {
                Err("this is a part of a shapefile; name its .shp".into())
            }
            Format::Text => {
                let bytes = file.bytes(limits::REGION_BYTES)?;
                let text = decode(&bytes)?;
                if kml::is_xml(&text) {
                    return self.kml(&[(&stem, &text)]);
                }
                one_layer(layer)?;
                self.text(&text, || file.own_prj())
            }
            Format::Npy | Format::NetCdf | Format::Tiff => Err(
                "this is a raster; name it under `grids`, and cut the shape out of it with `where`"
                    .into(),
            ),
        }
    }
}

fn one_layer(wanted: Option<&str>) -> Result<(), String> {
    wanted.map_or(Ok(()), |_| {
        Err("`layer` picks from an archive or from KML's folders, and this file has one layer; pick from it with `feature`".into())
    })
}
