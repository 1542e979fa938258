//! The rings in GeoJSON, WKT and CSV text, as they are written.

use std::str::FromStr;

use geojson::{GeoJson, GeometryValue};
use wkt::Wkt;

use super::sheet::Spreadsheet;
use crate::pipeline::experiment::limits;

pub(super) type Ring = Vec<[f64; 2]>;
/// An outline, then its holes.
pub(super) type Polygon = Vec<Ring>;

const PLANE: [&[&str]; 2] = [&["x", "easting"], &["y", "northing"]];
const DEGREES: [&[&str]; 2] = [&["lon", "longitude", "long", "lng"], &["lat", "latitude"]];

/// A file's polygons, and whether its format or its header says that they are in degrees.
pub(super) fn parse(text: &str, planar: Option<bool>) -> Result<(Vec<Polygon>, bool), String> {
    const WKT_STARTS: [&str; 7] =
        ["SRID=", "POLYGON", "MULTI", "GEOMETRYCOLLECTION", "POINT", "LINESTRING", "CURVEPOLYGON"];
    let start: String = text.trim_start().chars().take(40).flat_map(char::to_uppercase).collect();
    if start.starts_with('{') {
        Ok((geojson(text)?, true))
    } else if let Some(sheet) = vertex_sheet(text) {
        vertices(&sheet, planar)
    } else if WKT_STARTS.iter().any(|word| start.starts_with(word)) {
        Ok((well_known_text(text)?, start.starts_with("SRID=4326;")))
    } else {
        Err("this is not GeoJSON, WKT, or a CSV with the columns x and y, or lon and lat".into())
    }
}

fn geojson(text: &str) -> Result<Vec<Polygon>, String> {
    let geometries =
        match GeoJson::from_str(text).map_err(|error| format!("bad GeoJSON: {error}"))? {
            GeoJson::Geometry(geometry) => vec![geometry],
            GeoJson::Feature(feature) => Vec::from_iter(feature.geometry),
            GeoJson::FeatureCollection(all) => {
                all.features.into_iter().filter_map(|feature| feature.geometry).collect()
            }
        };
    let mut found = Vec::new();
    let mut pending: Vec<_> = geometries.into_iter().rev().collect();
    while let Some(geometry) = pending.pop() {
        match geometry.value {
            GeometryValue::Polygon { coordinates } => found.push(coordinates),
            GeometryValue::MultiPolygon { coordinates } => found.extend(coordinates),
            GeometryValue::GeometryCollection { geometries } => {
                pending.extend(geometries.into_iter().rev());
            }
            _ => {}
        }
    }
    let point = |position: &geojson::Position| {
        position
            .as_slice()
            .first_chunk()
            .copied()
            .ok_or_else(|| "a position needs two numbers".into())
    };
    let ring = |ring: &Vec<_>| ring.iter().map(point).collect();
    found.iter().map(|polygon| polygon.iter().map(ring).collect()).collect()
}

fn well_known_text(text: &str) -> Result<Vec<Polygon>, String> {
    let mut polygons = Vec::new();
    for (line, geometry) in split_geometries(text)? {
        let geometry = geometry.rsplit(';').next().unwrap_or_default().replace('−', "-");
        let parsed = Wkt::<f64>::from_str(&geometry);
        collect(
            &parsed.map_err(|cause| {
                format!("bad WKT in the geometry that ends on line {line}: {cause}")
            })?,
            &mut polygons,
        );
    }
    Ok(polygons)
}

/// Each geometry and the line on which it ends. The parser would read the first and drop the rest.
fn split_geometries(text: &str) -> Result<Vec<(usize, &str)>, String> {
    let (mut geometries, mut start, mut depth, mut line) = (Vec::new(), 0, 0, 1);
    for (at, byte) in text.bytes().enumerate() {
        match (byte, depth) {
            (b'\n', _) => line += 1,
            (b'(', limits::NESTING) => {
                return Err(format!("line {line} nests deeper than the limit of {depth} levels"));
            }
            (b'(', _) => depth += 1,
            (b')', 0) => return Err(format!("line {line} has a `)` without its `(`")),
            (b')', 1) => {
                geometries.push((line, &text[start..=at]));
                (start, depth) = (at + 1, 0);
            }
            (b')', _) => depth -= 1,
            _ => {}
        }
    }
    if !text[start..].trim().trim_matches(';').is_empty() {
        geometries.push((line, &text[start..]));
    }
    Ok(geometries)
}

fn collect(geometry: &Wkt<f64>, polygons: &mut Vec<Polygon>) {
    let rings = |polygon: &wkt::types::Polygon<f64>| {
        let points = |ring: &wkt::types::LineString<f64>| {
            ring.coords().iter().map(|point| [point.x, point.y]).collect()
        };
        polygon.rings().iter().map(points).collect()
    };
    match geometry {
        Wkt::Polygon(polygon) => polygons.push(rings(polygon)),
        Wkt::MultiPolygon(parts) => polygons.extend(parts.polygons().iter().map(rings)),
        Wkt::GeometryCollection(members) => {
            members.geometries().iter().for_each(|member| collect(member, polygons));
        }
        _ => {}
    }
}

fn vertex_sheet(text: &str) -> Option<Spreadsheet<'_>> {
    let is_header = |headings: &[String]| {
        let has =
            |names: &&[&str]| headings.iter().any(|heading| names.contains(&heading.as_str()));
        PLANE.iter().all(has) || DEGREES.iter().all(has)
    };
    Spreadsheet::find(text, is_header).or_else(|| Spreadsheet::bare(text, &["x", "y"]))
}

/// One ring. Where a table has both kinds of coordinates, `planar: false` picks the degrees.
fn vertices(sheet: &Spreadsheet, planar: Option<bool>) -> Result<(Vec<Polygon>, bool), String> {
    let columns = |[x, y]: [&[&str]; 2]| Ok::<_, String>(sheet.column(x)?.zip(sheet.column(y)?));
    let (plane, degrees) = (columns(PLANE)?, columns(DEGREES)?);
    let degrees = degrees.filter(|_| plane.is_none() || planar == Some(false));
    let (x, y) = degrees.or(plane).ok_or("found no columns of coordinates")?;
    let grouping = sheet.column(&["ring", "part", "hole", "polygon"])?;
    let needed: Vec<usize> = [x, y].into_iter().chain(grouping).collect();
    let (mut ring, mut first_group) = (Ring::new(), None);
    sheet.read(&needed, None, |line, numbers| {
        let group = numbers.get(2).copied();
        if *first_group.get_or_insert(group) != group {
            return Err(format!(
                "line {line} starts a second ring; a CSV holds one, so use WKT or GeoJSON"
            ));
        }
        ring.push([numbers[0], numbers[1]]);
        Ok(())
    })?;
    Ok((vec![vec![ring]], degrees.is_some()))
}
