//! A coordinate system as a map of a datum, and how a PROJ string gives one.

use proj_core::{Ellipsoid, Transform};
use proj4rs::Proj;

use super::codes;
use super::datum::Datum;
use crate::ellipsoid::wrapped;

pub(super) struct Definition {
    /// Empty if it has none.
    pub name: String,
    pub map: Map,
    /// The degrees east of Greenwich from which its longitudes count.
    pub meridian: f64,
    pub datum: Datum,
}

/// The way from coordinates to the datum's own longitude and latitude.
pub(super) enum Map {
    /// They are those, in a unit of so many degrees.
    Angles(f64),
    /// To degrees and back, with the metres in its unit.
    Registered(Box<[Transform; 2]>, f64),
    /// The projection, and plain radians.
    Spelled(Box<[Proj; 2]>),
}

impl Map {
    pub fn metres(&self) -> Option<f64> {
        match self {
            Self::Angles(_) => None,
            Self::Registered(_, metres) => Some(*metres),
            Self::Spelled(both) => Some(both[0].to_meter()),
        }
    }
}

impl Definition {
    /// From a PROJ string. Its `+datum` may also be an EPSG code or a registered name.
    pub fn of_terms(text: &str) -> Result<Self, String> {
        /// These move places, and would be passed over.
        const UNSUPPORTED: [&str; 4] = ["geoc", "lon_wrap", "step", "czech"];
        let terms: Vec<(&str, &str)> = (text.split_whitespace())
            .map(|term| term.trim_start_matches('+'))
            .map(|term| term.split_once('=').unwrap_or((term, "")))
            .collect();
        let term = |name: &str| terms.iter().find(|term| term.0 == name).map(|term| term.1);
        if let Some(code) = term("init") {
            let is_alone = terms.iter().all(|term| ["init", "no_defs", "type"].contains(&term.0));
            let code = codes::code_in(code).filter(|_| is_alone);
            return codes::definition(code.ok_or("`+init` must be one EPSG code, alone")?);
        }
        let is_harmless = |name: &str| name == "lon_wrap" && term("proj") == Some("longlat");
        if let Some(name) =
            UNSUPPORTED.iter().find(|name| term(name).is_some() && !is_harmless(name))
        {
            return Err(format!("`+{name}` is not supported"));
        }
        let registered = term("datum").and_then(Datum::registered);
        let mut own: String = (terms.iter())
            .filter(|term| !["datum", "towgs84", "nadgrids", "geoidgrids"].contains(&term.0))
            .map(|(name, value)| format!("+{name}={value} ").replace("= ", " "))
            .collect();
        if ["R", "a", "ellps"].iter().all(|name| term(name).is_none()) && term("datum").is_some() {
            let ellipsoid = registered.as_ref().ok_or("its datum is not known")?.ellipsoid;
            own += &format!("+a={} +b={}", ellipsoid.semi_major_axis(), ellipsoid.b());
        }
        let projection = Proj::from_proj_string(&own).map_err(|error| error.to_string())?;
        if projection.is_geocent() || !projection.has_inverse() {
            return Err("it is no map".into());
        }
        let (major, minor) = projection.ellipse_parameters();
        let ellipsoid =
            Ellipsoid::from_a_f(major, 1.0 - minor / major).map_err(|error| error.to_string())?;
        let mut datum = Datum::on(ellipsoid, registered);
        if term("nadgrids") == Some("@null") {
            datum = Datum::on(proj_core::ellipsoid::WGS84, None);
        } else if let Some(numbers) = term("towgs84") {
            datum.declare(numbers.split(','))?;
        }
        let meridian = projection.from_greenwich().to_degrees();
        let map = if projection.is_latlong() {
            if !projection.is_normalized_axis() {
                return Err("its axes are not east and north".into());
            }
            Map::Angles(1.0)
        } else {
            let radians = Proj::from_proj_string(&format!("+proj=longlat +R=1 +pm={meridian}"));
            Map::Spelled(Box::new([projection, radians.map_err(|error| error.to_string())?]))
        };
        Ok(Self { name: String::new(), map, meridian, datum })
    }

    /// Degrees east of Greenwich and north, on its own datum. NaN for a point that is not on its map.
    pub fn to_degrees(&self, point: [f64; 2]) -> [f64; 2] {
        let [lon, lat] = match &self.map {
            Map::Angles(degrees) => point.map(|angle| angle * degrees),
            Map::Registered(both, _) => converted(&both[0], point),
            Map::Spelled(both) => projected(&both[0], &both[1], point).map(f64::to_degrees),
        };
        [lon + self.meridian, lat]
    }

    pub fn at_degrees(&self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let own = [wrapped(lon - self.meridian), lat];
        match &self.map {
            Map::Angles(degrees) => own.map(|angle| angle / degrees),
            Map::Registered(both, _) => converted(&both[1], own),
            Map::Spelled(both) => projected(&both[1], &both[0], own.map(f64::to_radians)),
        }
    }
}

pub(super) fn converted(transform: &Transform, [x, y]: [f64; 2]) -> [f64; 2] {
    transform.convert((x, y)).map_or([f64::NAN; 2], Into::into)
}

fn projected(from: &Proj, to: &Proj, [x, y]: [f64; 2]) -> [f64; 2] {
    let mut point = (x, y, 0.0);
    let is_on_map =
        (x + y).is_finite() && proj4rs::transform::transform(from, to, &mut point).is_ok();
    if is_on_map { [point.0, point.1] } else { [f64::NAN; 2] }
}
