//! Datums, and their shifts to WGS 84.

use proj_core::{
    AreaOfInterest, Coord, CoordinateOperation, CrsDef, DatumToWgs84, Ellipsoid, GeographicCrsDef,
    HelmertParams, OperationDomain, OperationMethod, SelectionOptions, Transform,
};

use super::codes;
use super::definition::converted;
use crate::ellipsoid::distance;

/// The most kilometres by which a registered datum moves a place: any, and one on GRS 80.
const ANY_SHIFT: f64 = 2.5;
const MODERN_SHIFT: f64 = 0.4;
/// The most by which a geocentric latitude differs from a geodetic one, in kilometres.
const SPHERE_SHIFT: f64 = 21.4;

/// PROJ's own names, with their codes.
const PROJ_DATUMS: [(&str, u32); 10] = [
    ("WGS84", 6326),
    ("NAD83", 6269),
    ("NAD27", 6267),
    ("GGRS87", 6121),
    ("potsdam", 6314),
    ("carthage", 6223),
    ("hermannskogel", 6312),
    ("ire65", 6299),
    ("nzgd49", 6272),
    ("OSGB36", 6277),
];

pub(super) struct Datum {
    pub ellipsoid: Ellipsoid,
    pub code: Option<u32>,
    /// The shift that its file gives.
    declared: Option<HelmertParams>,
}

pub(super) enum Shift {
    None,
    /// To WGS 84, and back.
    Known(Box<[Transform; 2]>),
    /// None is made, and places may be this many kilometres off.
    Unknown(f64),
}

impl Datum {
    pub fn of(datum: &proj_core::Datum) -> Self {
        let code = Some(datum.epsg()).filter(|&code| code != 0);
        Self { ellipsoid: datum.ellipsoid(), code, declared: None }
    }

    /// By its code, or by a name that EPSG, ESRI or PROJ has for it.
    pub fn registered(name: &str) -> Option<Self> {
        let known = PROJ_DATUMS.iter().find(|known| known.0.eq_ignore_ascii_case(name));
        let code = (name.parse().ok().or(known.map(|known| known.1)))
            .or_else(|| proj_core::lookup_datum_code_for_name(name))
            .or_else(|| proj_core::lookup_datum_code_for_name(&format!("{name} ensemble")))?;
        Some(Self { code: Some(code), ..Self::of(&proj_core::lookup_datum_epsg(code)?) })
    }

    /// The one that is `named`, unless that has another ellipsoid.
    pub fn on(ellipsoid: Ellipsoid, named: Option<Self>) -> Self {
        let named = named.filter(|named| is_near(named.ellipsoid, ellipsoid, 1.0));
        named.unwrap_or(Self { ellipsoid, code: None, declared: None })
    }

    /// Takes the three or seven numbers of a Helmert transformation.
    pub fn declare<'a>(&mut self, numbers: impl Iterator<Item = &'a str>) -> Result<(), String> {
        self.declared = Some(helmert(numbers).ok_or("its shift to WGS 84 is not 3 or 7 numbers")?);
        Ok(())
    }

    /// The declared shift, or else the registry's best for `place`, or else the one that PostGIS lists.
    pub fn shift(&self, place: Option<[f64; 2]>) -> Shift {
        let is_wgs84 = is_near(self.ellipsoid, proj_core::ellipsoid::WGS84, 1e-5);
        let is_modern = is_near(self.ellipsoid, proj_core::ellipsoid::GRS80, 1.0);
        let is_null = self.declared.is_some_and(|own| own == HelmertParams::identity());
        if (is_modern && is_null) || (is_wgs84 && self.declared.is_none()) {
            return Shift::None;
        }
        let by = |helmert| by_helmert(self.ellipsoid, helmert);
        let registered =
            |place| registered_shift(&proj_core::lookup_datum_epsg(self.code?)?, place);
        let listed = || {
            let terms = codes::listed(self.code?.checked_sub(2000)?)?.proj4;
            by(helmert(terms.split("+towgs84=").nth(1)?.split(' ').next()?.split(','))?)
        };
        let found = (self.declared.and_then(by))
            .or_else(|| registered(place))
            .or_else(|| registered(None))
            .or_else(listed);
        match found.and_then(|forward| Some([forward.inverse().ok()?, forward])) {
            Some([backward, forward]) => Shift::Known(Box::new([forward, backward])),
            None if self.ellipsoid.flattening() == 0.0 => Shift::Unknown(SPHERE_SHIFT),
            None => Shift::Unknown(if is_modern { MODERN_SHIFT } else { ANY_SHIFT }),
        }
    }
}

impl Shift {
    pub fn apply(&self, degrees: [f64; 2], is_backward: bool) -> [f64; 2] {
        let Self::Known(both) = self else { return degrees };
        converted(&both[usize::from(is_backward)], degrees)
    }

    /// Whether it is meant for this place.
    pub fn holds_at(&self, [lon, lat]: [f64; 2]) -> bool {
        let Self::Known(both) = self else { return true };
        let area = both[0].selected_operation().area_of_use.as_ref();
        area.is_none_or(|area| area.contains_point(Coord::new(lon, lat)))
    }
}

/// The axes of the ellipsoid with this code.
pub(crate) fn ellipsoid_axes(code: u32) -> Option<[f64; 2]> {
    let mut datums = (6000..7000).chain(1000..2000);
    let datum =
        datums.find(|&own| proj_core::lookup_ellipsoid_code_for_datum(own) == Some(code))?;
    let ellipsoid = proj_core::lookup_datum_epsg(datum)?.ellipsoid();
    Some([ellipsoid.semi_major_axis(), ellipsoid.b()])
}

fn is_near(one: Ellipsoid, other: Ellipsoid, metres: f64) -> bool {
    (one.semi_major_axis() - other.semi_major_axis()).abs() < metres
        && (one.b() - other.b()).abs() < metres
}

fn helmert<'a>(numbers: impl Iterator<Item = &'a str>) -> Option<HelmertParams> {
    match numbers.map(|number| number.trim().parse().ok()).collect::<Option<Vec<f64>>>()?[..] {
        [x, y, z] => HelmertParams::translation(x, y, z).ok(),
        [x, y, z, a, b, c, scale] => HelmertParams::new(x, y, z, a, b, c, scale).ok(),
        _ => None,
    }
}

/// ETRS89 is within a metre of WGS 84, and some datums are tied to it alone.
fn registered_shift(datum: &proj_core::Datum, place: Option<[f64; 2]>) -> Option<Transform> {
    let area = place.map(|[lon, lat]| AreaOfInterest::geographic_point(Coord::new(lon, lat)));
    let options = area.into_iter().fold(SelectionOptions::new(), |options, area| {
        options.with_area_of_interest(area).require_exact_area_match()
    });
    let to = |target| transform(datum.clone(), target, options.clone()).filter(is_plausible);
    to(4326).or_else(|| to(4258))
}

fn by_helmert(ellipsoid: Ellipsoid, params: HelmertParams) -> Option<Transform> {
    let operation = CoordinateOperation {
        id: None,
        name: String::new(),
        source_crs_epsg: None,
        target_crs_epsg: None,
        source_datum_epsg: None,
        target_datum_epsg: None,
        accuracy: None,
        areas_of_use: std::iter::empty().collect(),
        deprecated: false,
        preferred: true,
        approximate: false,
        superseded: false,
        domain: OperationDomain::HorizontalOnly,
        method: OperationMethod::Helmert { params },
    };
    let datum = proj_core::Datum::new(ellipsoid, DatumToWgs84::Helmert(params)).ok()?;
    transform(datum, 4326, SelectionOptions::new().with_coordinate_operation(operation))
}

fn transform(datum: proj_core::Datum, target: u32, options: SelectionOptions) -> Option<Transform> {
    let own = CrsDef::Geographic(GeographicCrsDef::new(0, datum, ""));
    Transform::from_crs_defs_with_selection_options(&own, &proj_core::lookup_epsg(target)?, options)
        .ok()
}

/// How far it moves a place in its area, in kilometres.
fn size(shift: &Transform) -> Option<f64> {
    let area = shift.selected_operation().area_of_use.as_ref()?;
    let place = [area.west, area.south.midpoint(area.north)];
    Some(distance(place, converted(shift, place)))
}

/// The registry reads the rotations of a few in the wrong unit.
fn is_plausible(shift: &Transform) -> bool {
    size(shift).is_none_or(|size| size < 2.0 * ANY_SHIFT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_doubt_in_an_unknown_datum_covers_every_known_one_and_little_more() {
        let mut largest = [0.0_f64; 2];
        for datum in (1000..2000).chain(6000..7000).filter_map(proj_core::lookup_datum_epsg) {
            let is_modern = is_near(datum.ellipsoid(), proj_core::ellipsoid::GRS80, 1.0);
            let shift = registered_shift(&datum, None);
            let most = &mut largest[usize::from(is_modern)];
            *most = most.max(shift.as_ref().and_then(size).unwrap_or(0.0));
        }
        for (largest, doubt) in largest.into_iter().zip([ANY_SHIFT, MODERN_SHIFT]) {
            assert!(largest <= doubt && doubt < 1.5 * largest, "{largest} {doubt}");
        }
    }
}
