//! Well-known text, with PostGIS's `SRID=`: one geometry, or several in a row.

use std::str::FromStr;

use wkt::Wkt;
use wkt::types::{Coord, LineString, Polygon};

use super::picker::Properties;
use super::reader::{Reader, Ring};
use crate::limits;

const KINDS: [&str; 8] = [
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTI",
    "GEOMETRYCOLLECTION",
    "CURVE",
    "CIRCULAR",
    "COMPOUND",
];

pub(super) fn is_wkt(text: &str) -> bool {
    let start: String = text.trim_start().chars().take(40).flat_map(char::to_uppercase).collect();
    let rest = text.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c.is_whitespace());
    start.starts_with("SRID=")
        || (KINDS.iter().any(|kind| start.starts_with(kind))
            && (rest.starts_with('(') || start.contains(" EMPTY")))
}

impl Reader<'_> {
    pub(super) fn wkt(&mut self, text: &str) -> Result<(), String> {
        if self.picks(&Properties::new()) { self.geometries(text, 1, "") } else { Ok(()) }
    }

    /// `text` starts on `line`, and its points get this `name`.
    pub(super) fn geometries(&mut self, text: &str, line: u64, name: &str) -> Result<(), String> {
        for (line, geometry) in plain_geometries(text, line)? {
            let bad =
                |cause: &str| format!("bad WKT in the geometry that ends on line {line}: {cause}");
            let (srid, geometry) = geometry.split_once(';').unwrap_or(("SRID=0", &geometry));
            let srid = srid.replace(' ', "");
            match srid.strip_prefix("SRID=").ok_or_else(|| bad("a `;` follows no SRID"))? {
                "0" | "-1" => {}
                code => self.declare(code.into())?,
            }
            if KINDS[5..].iter().chain(&["SURFACE"]).any(|curved| geometry.contains(curved)) {
                return Err(bad(
                    "it has curves; make them straight with `ogr2ogr -nlt CONVERT_TO_LINEAR`",
                ));
            }
            self.collect(&Wkt::<f64>::from_str(geometry).map_err(bad)?, name);
        }
        Ok(())
    }

    fn collect(&mut self, geometry: &Wkt<f64>, name: &str) {
        let ring = |line: &LineString<f64>| -> Ring {
            line.coords().iter().map(|at| [at.x, at.y]).collect()
        };
        let rings = |polygon: &Polygon<f64>| polygon.rings().iter().map(ring).collect();
        let (named, found) = (|at: &Coord<f64>| ([at.x, at.y], name.to_owned()), &mut self.found);
        match geometry {
            Wkt::Point(point) => found.points.extend(point.coord().map(named)),
            Wkt::MultiPoint(all) => found
                .points
                .extend(all.points().iter().filter_map(|point| point.coord().map(named))),
            Wkt::LineString(line) => found.lines.push(ring(line)),
            Wkt::MultiLineString(all) => found.lines.extend(all.line_strings().iter().map(ring)),
            Wkt::Polygon(polygon) => found.polygons.push(rings(polygon)),
            Wkt::MultiPolygon(all) => found.polygons.extend(all.polygons().iter().map(rings)),
            Wkt::GeometryCollection(all) => {
                all.geometries().iter().for_each(|member| self.collect(member, name))
            }
        }
    }
}

/// Each geometry in two dimensions, and the line on which it ends. The parser would read the first and
/// drop the rest, and takes heights only after a `Z`, which PostGIS leaves out.
fn plain_geometries(text: &str, mut line: u64) -> Result<Vec<(u64, String)>, String> {
    let (mut geometries, mut plain) = (Vec::new(), String::new());
    let (mut depth, mut ordinates) = (0, 0);
    for piece in text.split_inclusive(|c: char| c.is_whitespace() || "(),;".contains(c)) {
        let word = piece.trim_end_matches(|c: char| c.is_whitespace() || "(),;".contains(c));
        let (mark, word) = (&piece[word.len()..], word.to_uppercase().replace('−', "-"));
        let is_number = depth > 0 && word.parse::<f64>().is_ok();
        ordinates += usize::from(is_number);
        if ordinates > 4 {
            return Err(format!("bad WKT on line {line}: a comma is missing between two points"));
        }
        let bare =
            if word == "EMPTY" { &word } else { word.trim_end_matches('M').trim_end_matches('Z') };
        if !(bare.is_empty() || (is_number && ordinates > 2)) {
            plain.extend([bare, " "]);
        }
        match (mark, depth) {
            ("\n", _) => line += 1,
            ("(", limits::NESTING) => {
                return Err(format!("line {line} nests deeper than the limit of {depth} levels"));
            }
            (")", 0) => return Err(format!("line {line} has a `)` without its `(`")),
            ("(", _) => depth += 1,
            (")", _) => depth -= 1,
            _ => {}
        }
        if matches!(mark, "(" | ")" | "," | ";") && !plain.is_empty() {
            plain.push_str(mark);
            ordinates = 0;
        }
        if depth == 0 && (mark == ")" || word == "EMPTY") {
            geometries.push((line, std::mem::take(&mut plain).trim_end_matches([',', ';']).into()));
        }
    }
    geometries.extend((!plain.is_empty()).then_some((line, plain)));
    Ok(geometries)
}
