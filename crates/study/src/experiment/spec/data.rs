//! Shapes and grids as written.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::experiment::yaml::Amount;
use crate::experiment::{At, Entries, ListOr, Number, Pair, Place, Scalar};

/// Exactly one of `rectangle`, `polygon`, `disk`, `regular_polygon`, `points`, `line` and `file`; or `where` alone, to
/// cut a shape out of a whole grid. Numbers may be formulas in the parameters.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub rectangle: Option<Rectangle>,
    /// The vertices in order, in either winding.
    pub polygon: Option<Vec<Place>>,
    pub disk: Option<Disk>,
    pub regular_polygon: Option<RegularPolygon>,
    /// A finite set: to cover, or to choose sites from.
    pub points: Option<Vec<Place>>,
    /// For `sites`: the vertices of a line.
    pub line: Option<Vec<Place>>,
    /// GeoJSON, a GeoPackage, a shapefile, KML, WKT or CSV, relative to the experiment file.
    pub file: Option<At<String>>,
    /// What to take from the file. By default its area, and for `sites` whatever it has.
    pub r#as: Option<Reading>,
    /// Only the file's features that have these properties.
    #[serde(default)]
    pub feature: Entries<Scalar>,
    /// The one to take of the layers of an archive or a GeoPackage, or of KML's folders.
    pub layer: Option<Scalar>,
    /// Its coordinate system, such as 4326 or EPSG:32632, or as WKT. By default, the file's own.
    pub crs: Option<At<Scalar>>,
    /// Whether to take the numbers as they are, whatever system the file names.
    pub planar: Option<bool>,
    /// Polygons cut out of the shape.
    pub holes: Option<At<Vec<Vec<Place>>>>,
    /// Only the part in which this formula in x, y, parameters and grids holds, at t = 0.
    pub r#where: Option<At<Scalar>>,
    /// Only the connected part that holds this point.
    pub containing: Option<At<Place>>,
    /// For `sites` that are points: multiplies the speed of a center there, unless its file has that column.
    pub factor: Option<Amount>,
    /// The same for the time after which its signal leaves.
    pub delay: Option<Amount>,
    /// For `sites` that are points: one on a wall moves to the nearest open place within this distance.
    pub snap: Option<Amount>,
    /// Whether it stands in for a region that was left out, as whatever the demand's file holds.
    #[serde(skip)]
    pub is_demand: bool,
}

/// Exactly one of `points`, `file` and `counts`. Numbers may be formulas in the parameters.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Demand {
    pub points: Option<Vec<Place>>,
    /// One for each of `points`. By default 1.
    pub weights: Option<At<Vec<Amount>>>,
    /// Points or areas, in any format that a region has.
    pub file: Option<At<String>>,
    /// The file's column or property that holds each one's weight. By default all weigh 1.
    pub weight: Option<Scalar>,
    /// The grid whose pixels each hold a count.
    pub counts: Option<At<Scalar>>,
    /// A point on a wall moves to the nearest open place within this distance.
    pub snap: Option<Amount>,
    /// What to take from a file that has both points and areas.
    pub r#as: Option<Reading>,
    /// Only the file's features that have these properties.
    #[serde(default)]
    pub feature: Entries<Scalar>,
    /// The one to take of the layers of an archive or a GeoPackage, or of KML's folders.
    pub layer: Option<Scalar>,
    /// Its coordinate system, such as 4326 or EPSG:32632, or as WKT. By default, the file's own.
    pub crs: Option<At<Scalar>>,
    /// Whether to take the numbers as they are, whatever system the region or the file has.
    pub planar: Option<bool>,
}

impl Demand {
    pub fn file_keys(&self) -> FileKeys<'_> {
        let property = self.weight.as_ref().map(|weight| weight.0.trim());
        FileKeys { feature: &self.feature, layer: self.layer.as_ref(), property, optional: &[] }
    }

    /// All that may name a parameter or a grid.
    pub fn formulas(&self) -> impl Iterator<Item = &At<Scalar>> {
        let weights = self.weights.iter().flat_map(|weights| weights.iter());
        self.points.iter().flatten().flatten().chain(weights).chain(&self.counts).chain(&self.snap)
    }

    /// The region that its points or areas make.
    pub fn region(&self) -> Option<Shape> {
        (self.points.is_some() || self.file.is_some()).then(|| Shape {
            points: self.points.clone(),
            file: self.file.clone(),
            r#as: self.r#as,
            feature: Entries(self.feature.0.clone()),
            layer: self.layer.clone(),
            crs: self.crs.clone(),
            planar: self.planar,
            is_demand: true,
            ..Shape::default()
        })
    }
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Reading {
    Area,
    Line,
    Points,
}

/// One or more of the first circles. Numbers may be formulas in the parameters.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Sensor {
    /// It goes into `centers.csv`. By default, a point's name in its file.
    pub name: Option<Scalar>,
    /// Fixes it at this place.
    pub at: Option<Place>,
    /// Fixes one at each point of this file.
    pub file: Option<At<String>>,
    /// Multiplies its own speed. By default 1.
    pub factor: Option<Amount>,
    /// Its signal leaves this long after t0. Inward, it is added on arrival.
    pub delay: Option<Amount>,
    /// How a free one may move, if not as the others do: `speed` and `cyclic`.
    pub(in crate::experiment) moves: Option<At<super::Moves>>,
    /// A fixed one on a wall moves to the nearest open place within this distance.
    pub snap: Option<Amount>,
    /// Repeats a free one.
    pub count: Option<Amount>,
    /// Only the file's features that have these properties.
    #[serde(default)]
    pub feature: Entries<Scalar>,
    /// The one to take of the layers of an archive or a GeoPackage, or of KML's folders.
    pub layer: Option<Scalar>,
    /// The coordinate system of `at` or of the file.
    pub crs: Option<At<Scalar>>,
    /// Whether to take the numbers as they are, whatever system the region or the file has.
    pub planar: Option<bool>,
}

/// The keys that say what to read of a file of features.
#[derive(Clone, Copy)]
pub struct FileKeys<'a> {
    pub feature: &'a Entries<Scalar>,
    pub layer: Option<&'a Scalar>,
    /// The one whose values are wanted.
    pub property: Option<&'a str>,
    /// Further ones, which it need not have.
    pub optional: &'a [&'a str],
}

/// What a file may say of each station, besides its name.
const OF_STATIONS: &[&str] = &["factor", "delay"];

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rectangle {
    pub x: Place,
    pub y: Place,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Disk {
    /// By default the origin.
    pub center: Option<Place>,
    /// In kilometres, if the center is a longitude and a latitude.
    pub radius: Amount,
}

/// It has a vertex due east of its center.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RegularPolygon {
    /// By default the origin.
    pub center: Option<Place>,
    pub sides: Amount,
    /// The circumradius.
    pub radius: Amount,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    /// NetCDF, GeoTIFF, ESRI ASCII, GRIB2, .npy, .npz, or CSV with columns among x, y and t, and the value. With `like`, a file of features.
    pub file: At<String>,
    /// The x of an array's first and last column.
    pub x: Option<Pair>,
    /// The y of an array's first and last row.
    pub y: Option<Pair>,
    /// The time of an array's first and last frame.
    pub t: Option<Pair>,
    /// The NetCDF variable, GRIB quantity, .npz member, CSV column, raster band, or property of features.
    pub variable: Option<Scalar>,
    /// What holds between samples. By default `pixels` for GeoTIFF, ESRI ASCII and classes, and else `linear`.
    pub between: Option<At<Between>>,
    /// A value for each code, or `{file, code, value}` for a table and two of its columns.
    pub classes: Option<At<Entries<At<Scalar>>>>,
    /// For a file of features: the grid whose pixels they fill.
    pub like: Option<At<String>>,
    /// The value where no feature lies, or the raster has none.
    pub fill: Option<Number>,
    /// With `like`: only the features that have these properties.
    #[serde(default)]
    pub feature: Entries<Scalar>,
    /// With `like`: the one to take of the layers of an archive or a GeoPackage, or of KML's folders.
    pub layer: Option<Scalar>,
    /// With `like`: what the rows of a table of coordinates are.
    pub r#as: Option<Reading>,
    /// For each further axis of a NetCDF variable, the value whose nearest slice is taken.
    #[serde(default)]
    pub select: Entries<Scalar>,
    /// The value or values that mean missing, in place of the well-known ones.
    pub nodata: Option<ListOr<Scalar, Scalar>>,
    /// What stands where a table leaves out whole rows or columns of an even grid.
    pub gaps: Option<Gaps>,
    /// The values are angles with this period, or no angles for 0. By default, as the file's unit says.
    pub period: Option<At<Scalar>>,
    /// Its coordinate system, such as 4326 or EPSG:32632, or as WKT. By default, the file's own.
    pub crs: Option<At<Scalar>>,
    /// Whether to take its coordinates as they are, whatever system the file names.
    pub planar: Option<bool>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Gaps {
    Missing,
    Linear,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Between {
    /// Each value holds on its whole pixel.
    Pixels,
    Linear,
}

impl Sensor {
    pub fn file_keys(&self) -> FileKeys<'_> {
        FileKeys {
            feature: &self.feature,
            layer: self.layer.as_ref(),
            property: None,
            optional: OF_STATIONS,
        }
    }

    pub fn formulas(&self) -> impl Iterator<Item = &At<Scalar>> {
        let speed = self.moves.iter().flat_map(|own| &own.speed);
        speed.chain(self.own_formulas())
    }

    fn own_formulas(&self) -> impl Iterator<Item = &At<Scalar>> {
        self.at
            .iter()
            .flatten()
            .chain([&self.factor, &self.delay, &self.snap, &self.count].into_iter().flatten())
    }
}

impl Shape {
    pub fn file_keys(&self) -> FileKeys<'_> {
        FileKeys {
            feature: &self.feature,
            layer: self.layer.as_ref(),
            property: None,
            optional: OF_STATIONS,
        }
    }

    /// All that may name a parameter or a grid.
    pub fn formulas(&self) -> Vec<&At<Scalar>> {
        let (mut places, mut amounts) = (Vec::from_iter(self.containing.as_deref()), Vec::new());
        if let Some(Rectangle { x, y }) = &self.rectangle {
            places.extend([x, y]);
        }
        if let Some(Disk { center, radius }) = &self.disk {
            places.extend(center);
            amounts.push(radius);
        }
        if let Some(RegularPolygon { center, sides, radius }) = &self.regular_polygon {
            places.extend(center);
            amounts.extend([sides, radius]);
        }
        places.extend([&self.polygon, &self.points, &self.line].into_iter().flatten().flatten());
        places.extend(self.holes.iter().flat_map(|holes| holes.iter().flatten()));
        places
            .into_iter()
            .flatten()
            .chain(amounts)
            .chain([&self.r#where, &self.factor, &self.delay, &self.snap].into_iter().flatten())
            .collect()
    }
}

impl Grid {
    pub fn file_keys(&self) -> FileKeys<'_> {
        FileKeys {
            feature: &self.feature,
            layer: self.layer.as_ref(),
            property: self.variable(),
            optional: &[],
        }
    }

    /// Those of x, y and t.
    pub fn ranges(&self) -> [Option<[f64; 2]>; 3] {
        [self.x, self.y, self.t].map(|range| range.map(super::pair))
    }

    pub fn variable(&self) -> Option<&str> {
        self.variable.as_ref().map(|variable| variable.0.trim())
    }
}
