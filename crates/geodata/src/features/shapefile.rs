//! ESRI shapefiles: the shapes in the `.shp`, with the `.dbf`, `.cpg` and `.prj` beside it.

use std::io::Cursor;

use geometry::plane::{Rect, Vec2, encloses};
use shapefile::{Shape, ShapeReader};

use super::dbase::Table;
use super::picker;
use super::reader::{Features, Polygon, Reader, Ring, area, around};
use crate::files::text_of;

impl Reader<'_> {
    /// `part` gives the file with some extension, if there is one.
    pub(super) fn shapefile(
        &mut self,
        shapes: &[u8],
        mut part: impl FnMut(&str) -> Result<Option<Vec<u8>>, String>,
    ) -> Result<(), String> {
        if let Some(prj) = text_of(part("prj")?)? {
            self.declare(prj)?;
        }
        let (dbf, cpg, index) = (part("dbf")?, text_of(part("cpg")?)?, part("shx")?);
        let table = dbf.as_ref().map(|dbf| Table::new(dbf, cpg.as_deref())).transpose()?;
        let damaged = |error: shapefile::Error| format!("the shapefile is damaged: {error}");
        // After an edit, only the index knows which records are alive, and in which order.
        let shapes = Cursor::new(shapes);
        let mut reader = match &index {
            Some(index) => ShapeReader::with_shx(shapes, Cursor::new(index)),
            None => ShapeReader::new(shapes),
        }
        .map_err(damaged)?;
        let shapes: Box<dyn Iterator<Item = _>> = match reader.shape_count() {
            Ok(count) => Box::new((0..count).map_while(|index| reader.read_nth_shape(index))),
            Err(_) => Box::new(reader.iter_shapes()),
        };
        let mut count = 0;
        for shape in shapes {
            let (is_deleted, properties) = match &table {
                Some(table) => table.record(count).ok_or("its .dbf has too few records")?,
                None => Default::default(),
            };
            let shape = shape.map_err(damaged)?;
            if !is_deleted && self.picks(&properties) {
                self.shape(shape, &picker::name(&properties))?;
            }
            count += 1;
        }
        match table.filter(|table| table.count != count) {
            Some(table) => Err(format!(
                "it has {count} shapes, but its .dbf has {} records, so they do not belong together",
                table.count
            )),
            None => Ok(()),
        }
    }

    fn shape(&mut self, shape: Shape, name: &str) -> Result<(), String> {
        let Features { polygons, lines, points, .. } = &mut self.found;
        // Each kind has three types: plain, with measures and with heights.
        macro_rules! ring {
            ($points:expr) => {
                $points.iter().map(|point| [point.x, point.y]).collect::<Ring>()
            };
        }
        macro_rules! polygons {
            ($shape:expr) => {
                polygons
                    .extend(nested($shape.rings().iter().map(|own| ring!(own.points())).collect()))
            };
        }
        macro_rules! lines {
            ($shape:expr) => {
                lines.extend($shape.parts().iter().map(|part| ring!(part)))
            };
        }
        macro_rules! points {
            ($points:expr) => {
                points.extend(ring!($points).into_iter().map(|point| (point, name.to_owned())))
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

/// Rings in any order, as polygons. A ring directly inside an outline is its hole, unless both run
/// clockwise, as only outlines do.
fn nested(mut rings: Vec<Ring>) -> Vec<Polygon> {
    let is_clockwise = |ring: &Ring| area(ring) < 0.0;
    rings.retain(|ring| !ring.is_empty());
    let rings = crate::sorted_by(rings, |ring| -around(ring).size().product());
    let mut polygons: Vec<Polygon> = Vec::new();
    // Each ring so far: its box, and where it is in `polygons`.
    let mut placed: Vec<(Rect, usize, usize)> = Vec::new();
    for ring in rings {
        // Rings may share vertices, but not the middle of a side.
        let other = ring.iter().find(|&point| *point != ring[0]).unwrap_or(&ring[0]);
        let (own, probe) = (around(&ring), Vec2::from(ring[0]).lerp(&(*other).into(), 0.382));
        let holds = |&&(area, polygon, index): &&(Rect, usize, usize)| {
            area.contains(own.min)
                && area.contains(own.max)
                && encloses(&polygons[polygon][index], probe)
        };
        let polygon = match placed.iter().rfind(holds) {
            Some(&(_, polygon, 0))
                if !(is_clockwise(&ring) && is_clockwise(&polygons[polygon][0])) =>
            {
                polygon
            }
            _ => polygons.len(),
        };
        polygons.resize(polygons.len().max(polygon + 1), Vec::new());
        placed.push((own, polygon, polygons[polygon].len()));
        polygons[polygon].push(ring);
    }
    polygons
}
