//! ESRI shapefiles: the shapes in the `.shp`, with the `.dbf`, `.cpg` and `.prj` beside it.

use std::io::Cursor;

use basics::geometry::{Rect, Vec2, encloses};
use encoding_rs::{Encoding, WINDOWS_1251, WINDOWS_1252};
use shapefile::{Shape, ShapeReader};

use super::picker::{self, Properties};
use super::reader::{Polygon, Reader, Ring};
use crate::pipeline::experiment::data::decode;

impl Reader<'_> {
    /// `part` gives the file with some extension, if there is one.
    pub(super) fn shapefile(
        &mut self,
        shapes: &[u8],
        mut part: impl FnMut(&str) -> Result<Option<Vec<u8>>, String>,
    ) -> Result<(), String> {
        if let Some(prj) = part("prj")? {
            self.declare(decode(&prj)?.into_owned())?;
        }
        let (dbf, cpg) = (part("dbf")?, part("cpg")?);
        let table = dbf
            .as_ref()
            .map(|dbf| Table::new(dbf, cpg.as_deref()).ok_or("its .dbf is damaged"))
            .transpose()?;
        let damaged = |error: shapefile::Error| format!("the shapefile is damaged: {error}");
        let mut reader = ShapeReader::new(Cursor::new(shapes)).map_err(damaged)?;
        for (index, shape) in reader.iter_shapes().enumerate() {
            let record = table
                .as_ref()
                .map(|table| table.record(index).ok_or("its .dbf has too few records"));
            let (is_deleted, properties) = record.transpose()?.unwrap_or_default();
            let shape = shape.map_err(damaged)?;
            if !is_deleted && self.picker.picks(&properties) {
                self.shape(shape, &picker::name(&properties))?;
            }
        }
        Ok(())
    }

    fn shape(&mut self, shape: Shape, name: &str) -> Result<(), String> {
        // Each kind has three types: plain, with measures and with heights.
        macro_rules! ring {
            ($points:expr) => {
                $points.iter().map(|point| [point.x, point.y]).collect::<Ring>()
            };
        }
        macro_rules! polygons {
            ($shape:expr) => {
                self.found.polygons.extend(nested(
                    $shape.rings().iter().map(|ring| ring!(ring.points())).collect(),
                ))
            };
        }
        macro_rules! lines {
            ($shape:expr) => {
                self.found.lines.extend($shape.parts().iter().map(|part| ring!(part)))
            };
        }
        macro_rules! points {
            ($points:expr) => {
                self.found
                    .points
                    .extend(ring!($points).into_iter().map(|point| (point, name.to_owned())))
            };
        }
        match shape {
            Shape::NullShape => {}
            Shape::Point(point) => points!([point]),
            Shape::PointM(point) => points!([point]),
            Shape::PointZ(point) => points!([point]),
            Shape::Multipoint(all) => points!(all.points()),
            Shape::MultipointM(all) => points!(all.points()),
            Shape::MultipointZ(all) => points!(all.points()),
            Shape::Polyline(line) => lines!(line),
            Shape::PolylineM(line) => lines!(line),
            Shape::PolylineZ(line) => lines!(line),
            Shape::Polygon(polygon) => polygons!(polygon),
            Shape::PolygonM(polygon) => polygons!(polygon),
            Shape::PolygonZ(polygon) => polygons!(polygon),
            Shape::Multipatch(_) => {
                return Err(
                    "it holds solids; flatten them with `ogr2ogr -nlt MULTIPOLYGON -dim XY`".into(),
                );
            }
        }
        Ok(())
    }
}

/// Rings in any order and winding, as polygons. A ring directly inside an outline is its hole.
fn nested(mut rings: Vec<Ring>) -> Vec<Polygon> {
    let bounds = |ring: &Ring| Rect::around(ring.iter().map(|&point| point.into()));
    rings.retain(|ring| !ring.is_empty());
    rings.sort_by(|a, b| bounds(b).size().product().total_cmp(&bounds(a).size().product()));
    let mut polygons: Vec<Polygon> = Vec::new();
    // Each ring so far: its box, and where it is in `polygons`.
    let mut placed: Vec<(Rect, usize, usize)> = Vec::new();
    for ring in rings {
        // Rings may share vertices, but not the middle of a side.
        let other = ring.iter().find(|&point| *point != ring[0]).unwrap_or(&ring[0]);
        let (own, probe) = (bounds(&ring), Vec2::from(ring[0]).lerp(&(*other).into(), 0.382));
        let holds = |&&(area, polygon, index): &&(Rect, usize, usize)| {
            area.contains(own.min)
                && area.contains(own.max)
                && encloses(&polygons[polygon][index], probe)
        };
        let polygon = match placed.iter().rfind(holds) {
            Some(&(_, polygon, 0)) => polygon,
            _ => polygons.len(),
        };
        polygons.resize(polygons.len().max(polygon + 1), Vec::new());
        placed.push((own, polygon, polygons[polygon].len()));
        polygons[polygon].push(ring);
    }
    polygons
}

/// A dBase table, as text. It is read here because its encoding must be guessed from its bytes.
struct Table<'a> {
    /// The name and width of each field.
    fields: Vec<(&'a [u8], usize)>,
    records: &'a [u8],
    record_bytes: usize,
    encoding: Option<&'static Encoding>,
    /// For text that is not UTF-8, in a table that names no encoding.
    fallback: &'static Encoding,
}

impl<'a> Table<'a> {
    fn new(bytes: &'a [u8], cpg: Option<&[u8]>) -> Option<Self> {
        /// The header's mark for Russian Windows.
        const CYRILLIC: u8 = 0xc9;
        let word =
            |at: usize| Some(usize::from(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
        let (header, records) = bytes.split_at_checked(word(8)?)?;
        let descriptors =
            header.get(32..)?.as_chunks::<32>().0.iter().take_while(|field| field[0] != b'\r');
        let field = |field: &'a [u8; 32]| {
            Some((field[..11].split(|&byte| byte == 0).next()?, usize::from(field[16])))
        };
        let label =
            cpg.map(|cpg| String::from_utf8_lossy(cpg).trim().to_lowercase().replace("ansi ", ""));
        let encoding = label.and_then(|label| {
            ["", "windows-", "cp", "iso-"]
                .iter()
                .find_map(|prefix| Encoding::for_label(format!("{prefix}{label}").as_bytes()))
        });
        let fallback = if header[29] == CYRILLIC { WINDOWS_1251 } else { WINDOWS_1252 };
        Some(Self {
            fields: descriptors.map(field).collect::<Option<_>>()?,
            records,
            record_bytes: word(10)?,
            encoding,
            fallback,
        })
    }

    /// Whether a record is marked as deleted, and its properties.
    fn record(&self, index: usize) -> Option<(bool, Properties)> {
        let record = self.records.get(index * self.record_bytes..)?.get(..self.record_bytes)?;
        let (&mark, mut rest) = record.split_first()?;
        let property = |&(name, width): &(&[u8], usize)| {
            Some((self.text(name), self.text(rest.split_off(..width)?)))
        };
        Some((mark == b'*', self.fields.iter().map(property).collect::<Option<_>>()?))
    }

    fn text(&self, bytes: &[u8]) -> String {
        let text = match (self.encoding, str::from_utf8(bytes)) {
            (None, Ok(text)) => text.into(),
            (encoding, _) => encoding.unwrap_or(self.fallback).decode_without_bom_handling(bytes).0,
        };
        text.trim_matches([' ', '\0']).into()
    }
}
