//! The map on which a geographic problem is solved: kilometres east and north of a middle point.

use geodata::Crs;
use geodata::ellipsoid::check_degrees;
use geometry::numbers::place;
use geometry::plane::Vec2;

use super::azimuthal::Azimuthal;
use super::mercator::Mercator;
use super::native::Native;

/// How far a projected side may stray from its chords, as a fraction of the shape's reach.
pub const CHORD_ERROR: f64 = 1e-5;
/// A quarter of the way round the Earth, in kilometres.
const MAX_REACH: f64 = 10_010.0;

/// The azimuthal map is nearly true to scale. The others keep angles, so that they are exact once the
/// speed is multiplied by their scale; they are for grids, whose rows and columns they keep straight.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Projection(Kind);

#[derive(Clone, Debug, serde::Serialize)]
enum Kind {
    Azimuthal(Azimuthal),
    Mercator(Mercator),
    Native(Box<Native>),
}

impl Projection {
    pub(in crate::experiment) fn azimuthal(middle: Vec2) -> Self {
        Self(Kind::Azimuthal(Azimuthal::around(middle)))
    }

    pub(in crate::experiment) fn mercator(middle: Vec2) -> Self {
        Self(Kind::Mercator(Mercator::around(middle)))
    }

    /// The map of a projected `crs`, if within `reach` of `middle` it is as good as the azimuthal one.
    pub(in crate::experiment) fn native(crs: &Crs, middle: Vec2, reach: f64) -> Option<Self> {
        let native = Native::around(crs, middle, reach);
        (native.misfit < 1e-4 + Azimuthal::around(middle).distortion(reach))
            .then(|| Self(Kind::Native(Box::new(native))))
    }

    /// The longitude and latitude of the origin.
    pub fn middle(&self) -> [f64; 2] {
        match &self.0 {
            Kind::Azimuthal(map) => map.middle,
            Kind::Mercator(map) => map.middle,
            Kind::Native(map) => map.middle,
        }
    }

    pub fn name(&self) -> String {
        match &self.0 {
            Kind::Azimuthal(_) => "azimuthal equidistant".into(),
            Kind::Mercator(_) => "Mercator".into(),
            Kind::Native(map) => map.crs.name.clone(),
        }
    }

    pub fn to_plane(&self, degrees: [f64; 2]) -> [f64; 2] {
        match &self.0 {
            Kind::Azimuthal(map) => map.to_plane(degrees),
            Kind::Mercator(map) => map.to_plane(degrees),
            Kind::Native(map) => map.to_plane(degrees),
        }
    }

    /// As [`Projection::to_plane`], for a point that may be anything.
    pub(in crate::experiment) fn try_to_plane(&self, point: [f64; 2]) -> Result<[f64; 2], String> {
        check_degrees(point)?;
        let [x, y] = self.to_plane(point);
        if x.hypot(y) <= MAX_REACH {
            return Ok([x, y]);
        }
        let [point, middle] = [point, self.middle()].map(place);
        Err(format!("{point} is over a quarter of the globe from the region's middle {middle}"))
    }

    /// Rounded to a tenth of a micrometre, so that a center given as 51.85 comes back as that.
    pub fn to_degrees(&self, point: [f64; 2]) -> [f64; 2] {
        let degrees = match &self.0 {
            Kind::Azimuthal(map) => map.to_degrees(point),
            Kind::Mercator(map) => map.to_degrees(point),
            Kind::Native(map) => map.to_degrees(point),
        };
        degrees.map(|degrees| (degrees * 1e12).round() / 1e12)
    }

    /// A formula for the map's length of one kilometre, unless that is taken to be 1.
    pub fn scale(&self) -> Option<String> {
        match &self.0 {
            Kind::Azimuthal(_) => None,
            Kind::Mercator(map) => Some(map.scale()),
            Kind::Native(map) => Some(map.scale()),
        }
    }

    /// Formulas for the longitude and the latitude, if the map has any.
    pub(in crate::experiment) fn degree_formulas(&self) -> Option<[String; 2]> {
        if let Kind::Mercator(map) = &self.0 { Some(map.degrees()) } else { None }
    }

    /// The largest fraction by which a path of about `length` is misjudged, within `reach` of the
    /// middle. Both are in kilometres.
    pub fn distortion(&self, reach: f64, length: f64) -> f64 {
        let own = match &self.0 {
            Kind::Azimuthal(map) => map.distortion(reach),
            Kind::Mercator(_) => Mercator::MISFIT,
            Kind::Native(map) => map.misfit,
        };
        own + CHORD_ERROR * reach / length
    }
}
