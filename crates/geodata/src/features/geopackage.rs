//! A layer of features in an OGC GeoPackage.

use geo_traits::{
    CoordTrait, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    MultiLineStringTrait, MultiPointTrait, MultiPolygonTrait, PointTrait, PolygonTrait,
};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};
use wkb::reader::{Coord, LineString, Polygon, Wkb};

use super::picker::{self, Properties};
use super::reader::{Features, Reader, Ring};
use crate::words::unknown;

const LAYERS: &str =
    "SELECT table_name, column_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) ORDER BY table_name";

struct Layer {
    name: String,
    column: String,
    system: Option<String>,
}

fn damaged(error: rusqlite::Error) -> String {
    format!(
        "this is no GeoPackage of features, or it is damaged ({error}); convert it with `ogr2ogr out.geojson FILE`, or a raster with `gdal_translate FILE out.tif`"
    )
}

impl Reader<'_> {
    pub(super) fn geopackage(&mut self) -> Result<(), String> {
        let path = std::path::absolute(&self.file.path).map_err(|error| error.to_string())?;
        let path = path.to_string_lossy();
        if std::fs::metadata(format!("{path}-wal")).is_ok_and(|log| log.len() > 0) {
            return Err(
                "some of its edits are still in the -wal file beside it; close it in QGIS first"
                    .into(),
            );
        }
        // As immutable, it is opened without a lock or a file beside it.
        let escaped = path.replace('%', "%25").replace('?', "%3f").replace('#', "%23");
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let database = Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags)
            .map_err(damaged)?;
        let layer = pick(layers(&database).map_err(damaged)?, self.request.layer)?;
        self.system = layer.system;
        let query = format!(r#"SELECT * FROM "{}""#, layer.name.replace('"', r#""""#));
        let mut statement = database.prepare(&query).map_err(damaged)?;
        let names: Vec<String> = statement.column_names().map(String::from).collect();
        let (mut rows, mut number) = (statement.query([]).map_err(damaged)?, 0);
        while let Some(row) = rows.next().map_err(damaged)? {
            number += 1;
            let property = |(column, name): (usize, &String)| {
                Some((name.clone(), text(row.get_ref(column).ok()?)?))
            };
            let properties: Properties = names.iter().enumerate().filter_map(property).collect();
            if let ValueRef::Blob(blob) = row.get_ref(layer.column.as_str()).map_err(damaged)?
                && self.picks(&properties)
            {
                let geometry = geometry(blob).ok_or_else(|| {
                    format!("feature {number} has curves, or is damaged; make curves straight with `ogr2ogr -nlt CONVERT_TO_LINEAR`")
                })?;
                collect(&geometry, &picker::name(&properties), &mut self.found);
            }
        }
        Ok(())
    }
}

fn layers(database: &Connection) -> rusqlite::Result<Vec<Layer>> {
    let layer = |row: &rusqlite::Row| {
        let (authority, code, definition): (String, i64, String) =
            (row.get(2)?, row.get(3)?, row.get(4)?);
        let spelled =
            Some(definition).filter(|text| text.contains('[') && !text.contains("[\"Undefined"));
        let system = authority.eq_ignore_ascii_case("EPSG").then(|| code.to_string()).or(spelled);
        Ok(Layer { name: row.get(0)?, column: row.get(1)?, system })
    };
    database.prepare(LAYERS)?.query_map([], layer)?.collect()
}

fn pick(mut layers: Vec<Layer>, wanted: Option<&str>) -> Result<Layer, String> {
    let names: Vec<String> = layers.iter().map(|layer| layer.name.clone()).collect();
    layers.retain(|layer| wanted.is_none_or(|wanted| layer.name.eq_ignore_ascii_case(wanted)));
    match (layers.len(), wanted) {
        (1, _) => Ok(layers.remove(0)),
        _ if names.is_empty() => Err(
            "this GeoPackage has no features; take a raster out with `gdal_translate FILE out.tif`"
                .into(),
        ),
        (_, Some(wanted)) => Err(unknown("layer", wanted, &names)),
        (_, None) => Err(format!("pick one of its layers with `layer`: {}", names.join(", "))),
    }
}

fn text(value: ValueRef) -> Option<String> {
    match value {
        ValueRef::Integer(number) => Some(number.to_string()),
        ValueRef::Real(number) => Some(number.to_string()),
        ValueRef::Text(bytes) => Some(String::from_utf8_lossy(bytes).into()),
        ValueRef::Null | ValueRef::Blob(_) => None,
    }
}

/// What follows the header and its envelope.
fn geometry(blob: &[u8]) -> Option<Wkb<'_>> {
    let &[b'G', b'P', _, flags, ..] = blob else { return None };
    let doubles = [0, 4, 6, 6, 8].get(usize::from(flags >> 1 & 7))?;
    wkb::reader::read_wkb(blob.get(8 + 8 * doubles..)?).ok()
}

pub(super) fn collect(geometry: &Wkb, name: &str, found: &mut Features) {
    let place = |at: Coord| [at.x(), at.y()];
    let named = |at: Coord| (place(at), name.to_owned());
    let line = |line: &LineString| -> Ring { line.coords().map(place).collect() };
    let rings = |polygon: &Polygon| -> Vec<Ring> {
        polygon
            .exterior()
            .into_iter()
            .chain(polygon.interiors())
            .map(|ring| ring.coords().map(place).collect())
            .collect()
    };
    match geometry.as_type() {
        GeometryType::Point(point) => found.points.extend(point.coord().map(named)),
        GeometryType::MultiPoint(all) => {
            found.points.extend(all.points().filter_map(|point| point.coord().map(named)))
        }
        GeometryType::LineString(own) => found.lines.push(line(own)),
        GeometryType::MultiLineString(all) => found.lines.extend(all.line_strings().map(line)),
        GeometryType::Polygon(polygon) => found.polygons.push(rings(polygon)),
        GeometryType::MultiPolygon(all) => found.polygons.extend(all.polygons().map(rings)),
        GeometryType::GeometryCollection(all) => {
            all.geometries().for_each(|member| collect(member, name, found))
        }
        GeometryType::Rect(_) | GeometryType::Triangle(_) | GeometryType::Line(_) => {}
    }
}
