//! CSV with a column of WKT, or with a vertex or a point to a row.

use super::picker::{self, Properties};
use super::reader::{Reader, Request, RowsAre};
use crate::sheet::{Columns, DEGREES, PLANE, Row, Spreadsheet, has_places};
use crate::units;

const GEOMETRY: [&str; 7] =
    ["wkt", "geometry", "geom", "the_geom", "wkt_geom", "geometry_wkt", "shape"];

fn properties(sheet: &Spreadsheet, row: &Row) -> Properties {
    let cells =
        sheet.headings.iter().zip(row.cells).filter(|(name, _)| !GEOMETRY.contains(&name.as_str()));
    cells.map(|(name, cell)| (name.clone(), cell.into())).collect()
}

impl Reader<'_> {
    /// Returns whether it read columns of longitude and latitude.
    pub(super) fn table(&mut self, text: &str) -> Result<bool, String> {
        let has_geometry =
            |headings: &[String]| headings.iter().any(|name| GEOMETRY.contains(&name.as_str()));
        let places =
            Spreadsheet::find(text, has_places).or_else(|| Spreadsheet::bare(text, &["x", "y"]));
        // Beside coordinates, a column of geometry counts only if it has more than points.
        let has_shapes = || ["POLYGON", "LINESTRING"].iter().any(|kind| text.contains(kind));
        match (Spreadsheet::find(text, has_geometry), places) {
            (Some(sheet), places) if places.is_none() || has_shapes() => {
                self.has_recognised = has_shapes();
                self.geometry_rows(&sheet).map(|()| false)
            }
            (_, Some(sheet)) => {
                self.has_recognised = true;
                self.place_rows(&sheet)
            }
            _ => Err("this is not GeoJSON, WKT, or a CSV with the columns x and y, lon and lat, or WKT; nor is it KML or a shapefile".into()),
        }
    }

    fn geometry_rows(&mut self, sheet: &Spreadsheet) -> Result<(), String> {
        let column = sheet.column(&GEOMETRY)?.unwrap_or(0);
        self.found.spelling.0 = sheet.delimiter;
        let reading = sheet.read(Columns { geometry: Some(column), ..Columns::default() }, |row| {
            let properties = properties(sheet, &row);
            let text = row.cells.get(column).filter(|_| self.picks(&properties));
            self.geometries(text.unwrap_or_default(), row.line, &picker::name(&properties))
        });
        reading?.warning.iter().for_each(|warning| self.file.warn(warning));
        Ok(())
    }

    fn place_rows(&mut self, sheet: &Spreadsheet) -> Result<bool, String> {
        let Request { claim, is_for_earth, rows_are, .. } = self.request;
        let (plane, own_degrees) = (sheet.both(PLANE)?, sheet.both(DEGREES)?);
        let prefers_degrees = claim.is_of_degrees() || (*is_for_earth && !claim.is_made());
        let degrees = own_degrees.filter(|_| plane.is_none() || prefers_degrees);
        let places = degrees.or(plane).ok_or("found no columns of coordinates")?;
        if degrees != own_degrees && !claim.is_made() {
            self.file.warn("its x and y were read, and not its longitudes and latitudes; write `planar: false` for those, and `planar: true` for these");
        }
        self.found.spelling.0 = sheet.delimiter;
        self.metres = places.map(|column| units::metres_in(&sheet.units[column]));
        let grouping = sheet.column(&["ring", "part", "hole", "polygon"])?;
        let grouping = grouping.filter(|_| *rows_are != RowsAre::Points);
        let needed: Vec<usize> = places.into_iter().chain(grouping).collect();
        // Each row's point and name; and the rows that follow a blank one, each with its line.
        let (mut rows, mut breaks, mut first_group) = (Vec::new(), Vec::new(), None);
        let has_names =
            ["name", "station"].iter().any(|name| sheet.headings.iter().any(|own| own == name));
        let reads_properties = *rows_are == RowsAre::Points
            || has_names
            || self.picker.is_choosy()
            || self.request.property.is_some();
        let reading = sheet.read(Columns { needed: &needed, ..Columns::default() }, |row| {
            let (point, group) = ([row.numbers[0], row.numbers[1]], row.numbers.get(2).copied());
            let properties = if reads_properties { properties(sheet, &row) } else { Properties::new() };
            if !self.picks(&properties) {
                return Ok(());
            }
            if *first_group.get_or_insert(group) != group {
                return Err(format!("line {} starts a second ring; a CSV of vertices holds one, so use WKT or GeoJSON", row.line));
            }
            let cells = places.iter().filter_map(|&column| row.cells.get(column)).filter(|_| rows.len() < 100);
            self.found.spelling.1.extend(cells.map(String::from));
            breaks.extend(row.follows_blank.then_some((rows.len(), row.line)));
            rows.push((point, picker::name(&properties)));
            Ok(())
        })?;
        reading.warning.iter().for_each(|warning| self.file.warn(warning));
        if self.are_points(&rows, has_names)? {
            self.found.points = rows;
            (0..).zip(&mut self.found.features).for_each(|(row, feature)| feature.starts[2] = row);
        } else {
            self.found.features.truncate(1);
            if let Some((_, line)) = breaks.iter().find(|(at, _)| *at >= 3 && at + 3 <= rows.len())
            {
                self.file.warn(format!(
                    "the blank row before line {line} was passed over, so all the vertices make one ring; for several, use WKT or GeoJSON"
                ));
            }
            self.found.polygons.push(vec![rows.into_iter().map(|row| row.0).collect()]);
        }
        Ok(degrees.is_some())
    }

    fn are_points(&self, rows: &[([f64; 2], String)], has_names: bool) -> Result<bool, String> {
        let is_closed = rows.len() > 3 && rows[0].0 == rows[rows.len() - 1].0;
        let are_named =
            has_names && !is_closed && rows.windows(2).all(|pair| pair[0].1 != pair[1].1);
        match self.request.rows_are {
            RowsAre::Points => Ok(true),
            RowsAre::Unknown if are_named || rows.len() < 3 => Ok(true),
            RowsAre::Unknown if !is_closed => Err(
                "its rows may be separate places, or the vertices of a line or an area; write `as: points`, `as: line` or `as: area`".into(),
            ),
            RowsAre::Presumed if are_named => {
                self.file.warn("its named rows were joined into an area; write `as: points` if they are separate places, and `as: area` if not");
                Ok(false)
            }
            _ => Ok(false),
        }
    }
}
