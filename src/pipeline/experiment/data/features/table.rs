//! CSV with a column of WKT, or with a vertex or a point to a row.

use super::picker::{self, Properties};
use super::reader::{Reader, Ring, RowsAre};
use crate::pipeline::experiment::data::sheet::{
    Columns, DEGREES, PLANE, Row, Spreadsheet, has_both,
};

const GEOMETRY: [&str; 7] =
    ["wkt", "geometry", "geom", "the_geom", "wkt_geom", "geometry_wkt", "shape"];

fn properties(sheet: &Spreadsheet, row: &Row) -> Properties {
    let cells =
        sheet.headings.iter().zip(row.cells).filter(|(name, _)| !GEOMETRY.contains(&name.as_str()));
    cells.map(|(name, cell)| (name.clone(), cell.into())).collect()
}

impl Reader<'_> {
    pub(super) fn table(&mut self, text: &str) -> Result<(), String> {
        let has_geometry =
            |headings: &[String]| headings.iter().any(|name| GEOMETRY.contains(&name.as_str()));
        let has_places =
            |headings: &[String]| has_both(headings, PLANE) || has_both(headings, DEGREES);
        let places =
            Spreadsheet::find(text, has_places).or_else(|| Spreadsheet::bare(text, &["x", "y"]));
        // Beside coordinates, a column of geometry counts only if it has more than points.
        let has_shapes = || ["POLYGON", "LINESTRING"].iter().any(|kind| text.contains(kind));
        match (Spreadsheet::find(text, has_geometry), places) {
            (Some(sheet), places) if places.is_none() || has_shapes() => self.geometry_rows(&sheet),
            (_, Some(sheet)) => self.place_rows(&sheet),
            _ => Err("this is not GeoJSON, WKT, or a CSV with the columns x and y, lon and lat, or WKT; nor is it KML or a shapefile".into()),
        }
    }

    fn geometry_rows(&mut self, sheet: &Spreadsheet) -> Result<(), String> {
        let column = sheet.column(&GEOMETRY)?.unwrap_or(0);
        let reading = sheet.read(Columns { geometry: Some(column), ..Columns::default() }, |row| {
            let properties = properties(sheet, &row);
            let text = row.cells.get(column).filter(|_| self.picker.picks(&properties));
            self.geometries(text.unwrap_or_default(), row.line, &picker::name(&properties))
        });
        reading?.warning.iter().for_each(|warning| self.file.warn(warning));
        Ok(())
    }

    fn place_rows(&mut self, sheet: &Spreadsheet) -> Result<(), String> {
        let plane = sheet.both(PLANE)?;
        let degrees =
            sheet.both(DEGREES)?.filter(|_| plane.is_none() || self.request.prefers_degrees);
        let places = degrees.or(plane).ok_or("found no columns of coordinates")?;
        self.found.crs = degrees.map(|_| super::DEGREES.into());
        let is_ring = self.request.rows_are == RowsAre::Ring;
        let grouping = sheet.column(&["ring", "part", "hole", "polygon"])?.filter(|_| is_ring);
        let needed: Vec<usize> = places.into_iter().chain(grouping).collect();
        // The vertices between blank rows, each with its first line.
        let (mut runs, mut first_group) = (Vec::<(u64, Ring)>::new(), None);
        let reading = sheet.read(Columns { needed: &needed, ..Columns::default() }, |row| {
            let (point, group) = ([row.numbers[0], row.numbers[1]], row.numbers.get(2).copied());
            let properties = if is_ring && self.request.feature.is_empty() { Properties::new() } else { properties(sheet, &row) };
            if !self.picker.picks(&properties) {
                return Ok(());
            }
            if *first_group.get_or_insert(group) != group {
                return Err(format!("line {} starts a second ring; a CSV of vertices holds one, so use WKT or GeoJSON", row.line));
            }
            match runs.last_mut() {
                _ if !is_ring => self.found.points.push((point, picker::name(&properties))),
                Some((_, run)) if !row.follows_blank => run.push(point),
                _ => runs.push((row.line, vec![point])),
            }
            Ok(())
        })?;
        reading.warning.iter().for_each(|warning| self.file.warn(warning));
        if let Some((line, _)) = runs.iter().filter(|(_, run)| run.len() >= 3).nth(1) {
            self.file.warn(format!(
                "the blank row before line {line} was passed over, so all the vertices make one ring; for several, use WKT or GeoJSON"
            ));
        }
        self.found.polygons.push(vec![runs.into_iter().flat_map(|(_, run)| run).collect()]);
        Ok(())
    }
}
