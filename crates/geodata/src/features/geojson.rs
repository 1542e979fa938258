//! GeoJSON: one object, or a sequence of them as in line-delimited files.

use geojson::{GeoJson, Geometry, GeometryValue, JsonObject, Position};
use serde_json::Value;

use super::picker::{self, Properties};
use super::reader::{Reader, Ring};
use crate::DEGREES;

impl Reader<'_> {
    pub(super) fn geojson(&mut self, text: &str) -> Result<(), String> {
        if text.get(..200).unwrap_or(text).contains("\"Topology\"") {
            return Err("this is TopoJSON, which isocover does not read; convert it with `ogr2ogr out.geojson FILE`".into());
        }
        for record in text.split('\u{1e}') {
            for object in serde_json::Deserializer::from_str(record).into_iter() {
                match object.map_err(|error| format!("bad GeoJSON: {error}"))? {
                    GeoJson::Geometry(own) => self.feature(Some(own), &Properties::new())?,
                    GeoJson::Feature(feature) => self.features(vec![feature])?,
                    GeoJson::FeatureCollection(all) => {
                        self.take_crs(all.foreign_members.as_ref())?;
                        self.features(all.features)?;
                    }
                }
            }
        }
        if self.file.held.is_none() {
            self.system.get_or_insert_with(|| DEGREES.into());
        }
        Ok(())
    }

    fn features(&mut self, features: Vec<geojson::Feature>) -> Result<(), String> {
        let text = |value: Value| match value {
            Value::String(text) => text,
            other => picker::plain_number(&other.to_string()).unwrap_or_else(|| other.to_string()),
        };
        for feature in features {
            self.take_crs(feature.foreign_members.as_ref())?;
            let place = feature.foreign_members.as_ref().and_then(|members| members.get("place"));
            if feature.geometry.is_none() && place.is_some_and(Value::is_object) {
                return Err("a feature has only a `place`, as in JSON-FG; convert the file with `ogr2ogr out.geojson FILE`".into());
            }
            let id = feature.id.map(|id| ("id".to_owned(), serde_json::json!(id)));
            let properties = feature.properties.into_iter().flatten().chain(id);
            let properties = properties.filter(|(_, value)| !value.is_null());
            let properties = properties.map(|(name, value)| (name, text(value))).collect();
            self.feature(feature.geometry, &properties)?;
        }
        Ok(())
    }

    fn feature(
        &mut self,
        geometry: Option<Geometry>,
        properties: &Properties,
    ) -> Result<(), String> {
        use GeometryValue::*;
        let mut pending = Vec::from_iter(geometry.filter(|_| self.picks(properties)));
        while let Some(geometry) = pending.pop() {
            self.take_crs(geometry.foreign_members.as_ref())?;
            let (found, name) = (&mut self.found, picker::name(properties));
            let named = |point| (point, name.clone());
            match geometry.value {
                Point { coordinates: at } => {
                    found.points.extend(ring(&[at])?.into_iter().map(named))
                }
                MultiPoint { coordinates: all } => {
                    found.points.extend(ring(&all)?.into_iter().map(named))
                }
                LineString { coordinates } => found.lines.push(ring(&coordinates)?),
                MultiLineString { coordinates } => found.lines.extend(rings(&coordinates)?),
                Polygon { coordinates } => found.polygons.push(rings(&coordinates)?),
                MultiPolygon { coordinates } => {
                    for polygon in &coordinates {
                        found.polygons.push(rings(polygon)?);
                    }
                }
                GeometryCollection { geometries } => pending.extend(geometries.into_iter().rev()),
            }
        }
        Ok(())
    }

    /// The member `crs` of the 2008 specification. Positions have east first, whatever it names.
    fn take_crs(&mut self, members: Option<&JsonObject>) -> Result<(), String> {
        let Some(crs) = members.and_then(|members| members.get("crs")).filter(|crs| !crs.is_null())
        else {
            return Ok(());
        };
        let name = crs.as_str().or(crs["properties"]["name"].as_str()).map(String::from);
        let code = crs["properties"]["code"].as_u64().map(|code| code.to_string());
        self.declare(name.or(code).unwrap_or_else(|| crs.to_string()))
    }
}

fn ring(positions: &[Position]) -> Result<Ring, String> {
    let positions = positions.iter().map(Position::as_slice).filter(|numbers| !numbers.is_empty());
    positions
        .map(|numbers| numbers.first_chunk().copied().ok_or("a position needs two numbers".into()))
        .collect()
}

fn rings(rings: &[Vec<Position>]) -> Result<Vec<Ring>, String> {
    rings.iter().map(|positions| ring(positions)).collect()
}
