//! What is asked of a file of features, and what each format's reader fills in.

use geometry::plane::{Rect, Vec2};

use super::picker::{Picker, Properties};
use super::{kml, wkt};
use crate::{Claim, Crs, DataFile};

pub type Ring = Vec<[f64; 2]>;
/// An outline, then its holes.
pub type Polygon = Vec<Ring>;

/// The box round `points`.
pub fn around<'a>(points: impl IntoIterator<Item = &'a [f64; 2]>) -> Rect {
    Rect::around(points.into_iter().map(|&point| point.into()))
}

/// Positive if the ring runs anticlockwise.
pub fn area(ring: &[[f64; 2]]) -> f64 {
    let offset = |point: [f64; 2]| Vec2::from(point) - Vec2::from(ring[0]);
    ring.windows(2).map(|side| offset(side[0]).perp(&offset(side[1]))).sum::<f64>() / 2.0
}

#[derive(Clone, Default)]
pub struct Features {
    pub polygons: Vec<Polygon>,
    pub lines: Vec<Ring>,
    /// Each with its name, which may be empty.
    pub points: Vec<([f64; 2], String)>,
    /// Each feature that was picked, in order.
    pub features: Vec<Feature>,
    /// `None` if the coordinates are taken as they are.
    pub crs: Option<Crs>,
    /// Of a table: what parts its cells, and some of its coordinates, which show its decimal mark.
    pub(super) spelling: (u8, Vec<String>),
}

#[derive(Clone)]
pub struct Feature {
    /// The indices of its first polygon, line and point.
    pub(super) starts: [usize; 3],
    /// That of the property that was asked for, if it has one.
    pub value: Option<String>,
    /// Those of the optional ones.
    pub others: Vec<Option<String>>,
}

/// What is wanted of a file.
#[derive(Clone)]
pub struct Request<'a> {
    /// The properties that features must have.
    pub feature: Vec<(String, String)>,
    /// The property whose values are wanted.
    pub property: Option<&'a str>,
    /// Further ones, which it need not have.
    pub optional: &'a [&'a str],
    /// The layer to take from an archive or a GeoPackage, or the folder from KML.
    pub layer: Option<&'a str>,
    pub claim: Claim,
    /// Whether they go on a map of the Earth, so that a table's degrees go before its x and y.
    pub is_for_earth: bool,
    /// The metres in a unit of plane coordinates, if that is known.
    pub plane_metres: Option<f64>,
    pub rows_are: RowsAre,
}

/// What the rows of a table of coordinates stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum RowsAre {
    Ring,
    Points,
    /// A ring, for want of a choice.
    Presumed,
    /// A ring if they close one, and points if they are named.
    Unknown,
}

/// A reader's way to the features that are wanted.
pub(super) struct Reader<'a> {
    pub file: &'a DataFile<'a>,
    pub request: &'a Request<'a>,
    pub picker: Picker,
    pub found: Features,
    /// The coordinate system, as the file names it.
    pub system: Option<String>,
    /// The metres in a unit of x and of y, if the file says.
    pub metres: [Option<f64>; 2],
    /// Whether the text was seen to be of geometry, though it may have a fault.
    pub has_recognised: bool,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a DataFile<'a>, request: &'a Request<'a>, picker: Picker) -> Self {
        let (found, metres) = (Features::default(), [None; 2]);
        Self { file, request, picker, found, system: None, metres, has_recognised: false }
    }

    /// Whether a feature with these properties is wanted. If so, its geometry is to follow.
    pub fn picks(&mut self, properties: &Properties) -> bool {
        let (picks, Features { polygons, lines, points, features, .. }) =
            (self.picker.picks(properties), &mut self.found);
        let value = self
            .request
            .property
            .filter(|_| picks)
            .and_then(|name| self.picker.value(properties, name));
        let others = self.request.optional.iter().map(|name| self.picker.value(properties, name));
        features.extend(picks.then(|| Feature {
            starts: [polygons.len(), lines.len(), points.len()],
            value,
            others: others.collect(),
        }));
        picks
    }

    /// Notes the system of some geometry. All must have the same.
    pub fn declare(&mut self, system: String) -> Result<(), String> {
        match self.system.replace(system.clone()) {
            Some(other) if other != system => {
                Err(format!("the file mixes the systems {other} and {system}"))
            }
            _ => Ok(()),
        }
    }

    /// Reads any format that is text. `prj` gives the system in a file beside it.
    pub fn text(
        &mut self,
        text: &str,
        prj: impl FnOnce() -> Result<Option<String>, String>,
    ) -> Result<(), String> {
        if text.trim_start().starts_with(['{', '\u{1e}']) {
            self.has_recognised = text.contains("\"coordinates\"") || text.contains("\"geometry\"");
            return self.geojson(text);
        } else if kml::is_xml(text) {
            return self.kml(&[("", text)]);
        }
        let is_in_degrees =
            if wkt::is_wkt(text) { self.wkt(text).map(|()| false) } else { self.table(text) }?;
        if self.system.is_none() {
            self.system =
                if is_in_degrees { Some(crate::sheet::of_degrees(prj()?)) } else { prj()? };
        }
        Ok(())
    }
}
