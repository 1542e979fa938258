//! The polygons, lines and points in a file, as they are written.

mod archive;
mod dbase;
mod geojson;
mod geopackage;
mod held;
mod kml;
mod picker;
mod reader;
mod shapefile;
mod table;
mod wkt;

use std::ops::Range;

use geometry::plane::Rect;

use crate::archive::Archive;
use crate::format::Format;
use crate::numerals::Marks;
use crate::words::clipped;
use crate::{DataFile, decode, limits, units};
use picker::Picker;
use reader::Reader;

pub use reader::{Feature, Features, Polygon, Request, Ring, RowsAre, area, around};

pub fn read(file: &DataFile, request: &Request) -> Result<Features, String> {
    let mut reader = Reader::new(file, request, Picker::new(request.feature.clone()));
    reader.file()?;
    if let Some(picker) = reader.picker.respelled() {
        reader = Reader::new(file, request, picker);
        reader.file()?;
    }
    reader.picker.finish()?;
    let Reader { mut found, system, metres, picker, .. } = reader;
    if let Some(name) =
        request.property.filter(|_| found.features.iter().all(|own| own.value.is_none()))
    {
        return Err(picker.lacks(name));
    }
    found.drop_empty();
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
    /// The indices of the polygons, the lines and the points of each feature.
    pub fn of_each(&self) -> impl Iterator<Item = [Range<usize>; 3]> {
        let starts = self.features.iter().map(|feature| feature.starts);
        let ends = starts.clone().skip(1).chain([[
            self.polygons.len(),
            self.lines.len(),
            self.points.len(),
        ]]);
        starts.zip(ends).map(|(starts, ends)| [0, 1, 2].map(|kind| starts[kind]..ends[kind]))
    }

    /// The number that each feature has as the property `name`, which `text` picks. They are read as one
    /// column, so that `1,234` cannot be taken the wrong way.
    pub fn numbers(
        &self,
        name: &str,
        text: impl Fn(&Feature) -> Option<&String>,
    ) -> Result<Vec<Option<f64>>, String> {
        let (mut marks, (delimiter, coordinates)) = (Marks::default(), &self.spelling);
        let mut numbers = Vec::new();
        for (number, feature) in (1..).zip(&self.features) {
            let fault = |text: &String| {
                format!(
                    "the `{name}` of feature {number} is `{}`, which is no number",
                    clipped(text)
                )
            };
            numbers.push(
                text(feature)
                    .map(|text| marks.number(text, number).ok_or_else(|| fault(text)))
                    .transpose()?,
            );
        }
        for cell in coordinates
            .iter()
            .filter(|cell| cell.rsplit(['.', ',']).next().is_some_and(|end| end.len() != 3))
        {
            marks.number(cell, 0);
        }
        marks
            .check(*delimiter)
            .map_err(|fault| fault.replacen("line", &format!("the `{name}` of feature"), 1))?;
        Ok(numbers)
    }

    /// Makes one line of a file that has only points, with the first one's value.
    pub fn join_points(&mut self) {
        if self.polygons.is_empty() && self.lines.is_empty() {
            self.lines.push(self.points.drain(..).map(|point| point.0).collect());
            self.features.truncate(1);
        }
    }

    fn drop_empty(&mut self) {
        self.polygons.iter_mut().for_each(|polygon| polygon.retain(|ring| !ring.is_empty()));
        let (ranges, mut kept): (Vec<_>, _) = (self.of_each().collect(), [0; 2]);
        for (feature, [polygons, lines, _]) in self.features.iter_mut().zip(ranges) {
            feature.starts[..2].copy_from_slice(&kept);
            kept[0] += self.polygons[polygons].iter().filter(|polygon| !polygon.is_empty()).count();
            kept[1] += self.lines[lines].iter().filter(|line| !line.is_empty()).count();
        }
        self.polygons.retain(|polygon| !polygon.is_empty());
        self.lines.retain(|line| !line.is_empty());
    }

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
        if let Some(held) = &file.held {
            return one_layer(layer).and_then(|()| self.held(held));
        }
        match Format::of(&file.head()?)? {
            Format::Zip => self.archive(Archive::open(&file.path)?),
            Format::GeoPackage => self.geopackage(),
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
            Format::Npy | Format::NetCdf | Format::Tiff | Format::Grib => Err(
                "this is a raster; name it under `grids`, and cut the shape out of it with `where`"
                    .into(),
            ),
        }
    }
}

fn one_layer(wanted: Option<&str>) -> Result<(), String> {
    wanted.map_or(Ok(()), |_| {
        Err("`layer` picks from an archive, a GeoPackage or KML's folders, and this file has one layer; pick from it with `feature`".into())
    })
}
