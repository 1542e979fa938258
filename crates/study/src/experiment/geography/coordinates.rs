//! Chooses the map and the units of a case, and sets the coordinates of its grids against them.

use geodata::units::{conversion, metres_in};
use geometry::numbers::{place, rounded};
use geometry::plane::{Rect, Vec2};

use super::grids::View;
use super::outlines::Outlines;
use super::placed::Map;
use super::readings::Destination;
use super::sources::Source;
use super::suspicions::grid_looks_like_degrees;
use crate::experiment::spec::{self, Shape};
use crate::experiment::{Clock, Fault, Projection};

/// Mercator's map is used up to this latitude.
const MAX_LATITUDE: f64 = 86.0;
/// For pixels, it is also used where lengths on the azimuthal one may be off by this fraction.
const MAX_DISTORTION: f64 = 1e-3;

/// The length on a plane of one unit of a grid's x and y. Where no unit is given, grids must share theirs.
pub(super) fn scale(
    source: &Source,
    sources: &[Source],
    destination: Destination,
) -> Result<Vec2, Fault> {
    let mut all = sources.iter().flat_map(Source::metres).flatten();
    let Some(wanted) = destination.metres.or(all.next()) else { return Ok(Vec2::repeat(1.0)) };
    if let Some(unit) =
        source.raster.odd_unit.as_ref().filter(|_| source.written.planar != Some(true))
    {
        return Err(source.file.fault(format!("its axes are in `{unit}`, which is no known length; write `planar: true` to take their numbers as they are")));
    }
    let factors = source.metres().map(|own| conversion(own, Some(wanted)));
    if destination.metres.is_none() && factors != [1.0; 2] {
        return Err(source.file.fault("the grids' axes are not all in one unit; give `units` a `length`, such as km or m, to put them in"));
    }
    Ok(factors.into())
}

/// The map for a region on the Earth: one on which the first grid lies straight, if there is such a map.
pub(super) fn projection(
    outlines: &Outlines,
    sources: &[Source],
    needs_degrees: bool,
    has_slopes: bool,
) -> Result<Option<Projection>, Fault> {
    let (Some(middle), Some(crs)) = (outlines.middle().map_err(Fault::new)?, &outlines.crs) else {
        return Ok(None);
    };
    let azimuthal = Projection::azimuthal(middle);
    // Pixels lie well on any map, unless the speed depends on direction.
    let first = sources
        .iter()
        .filter_map(|source| Some((source, source.crs()?)))
        .min_by_key(|(source, _)| source.has_pixels != has_slopes);
    if first.is_none() && !needs_degrees {
        return Ok(Some(azimuthal));
    }
    let degrees: Vec<[f64; 2]> = outlines.vertices().map(|point| crs.to_degrees(point)).collect();
    let hull = |map: &Projection| Rect::around(degrees.iter().map(|&at| map.to_plane(at).into()));
    let holds = |pole: f64| hull(&azimuthal).contains(azimuthal.to_plane([0.0, pole]).into());
    let holds_pole = holds(-90.0) || holds(90.0);
    let mercator = Some(Projection::mercator(middle))
        .filter(|_| !holds_pole && degrees.iter().all(|[_, lat]| lat.abs() <= MAX_LATITUDE));
    let Some((source, own)) = first.filter(|_| !needs_degrees) else {
        return mercator.map(Some).ok_or_else(|| {
                Fault::new(format!(
                    "a `current`, and `lon`, `lat` and `heading` in formulas, can be used only up to a latitude of {MAX_LATITUDE}°"
                ))
            });
    };
    let reach = hull(&azimuthal).size().norm() / 2.0;
    let native = || {
        (!own.is_geographic && !own.is_curvilinear())
            .then(|| Projection::native(own, middle, reach))
            .flatten()
    };
    let suits = |map: &Projection| {
        View { source, earth: Some((own, map)), scale: Vec2::repeat(1.0) }.lies_straight(hull(map))
    };
    let is_distorted = source.has_pixels && azimuthal.distortion(reach, reach) > MAX_DISTORTION;
    let straight = mercator.clone().filter(suits).or_else(|| native().filter(suits));
    Ok(straight.or(mercator.filter(|_| is_distorted)).or(Some(azimuthal)))
}

/// Refuses a grid that cannot lie on the map of `region`, and warns of one that may not be meant to.
pub(super) fn check_grid(
    source: &Source,
    map: &Map,
    region: &Shape,
    hull: Rect,
    scale: Vec2,
) -> Result<(), Fault> {
    let Source { written, file, raster, .. } = source;
    match (source.crs(), &map.projection) {
        (None, Some(_)) if raster.has_degrees_too && written.planar.is_none() => {
            return Err(file.fault("it has both x and y, and longitude and latitude; write `crs: 4326` to read the latter, or name the system of the former with `crs`"));
        }
        (Some(crs), None)
            if crs.is_curvilinear() || (crs.is_geographic && region.planar != Some(true)) =>
        {
            return Err(file.fault("it is in longitude and latitude, but the region is not; write `crs: 4326` beside the region, or `planar: true` here"));
        }
        (Some(crs), None)
            if let Some(factor) = crs.stretch_at(hull.middle().component_div(&scale).into()) =>
        {
            file.warn(format!("its numbers are taken as they are, but lengths in {} are {} times the true ones here; name the region's `crs`", crs.name, rounded(factor, 3)));
        }
        (None, Some(map))
            if written.planar.is_none()
                && source.has_x_and_y()
                && grid_looks_like_degrees(raster.bounds(), map.middle(), hull) =>
        {
            file.warn("its x and y are taken as kilometres from the region's middle, but look like degrees; write `crs: 4326` if they are, and `planar: true` if not");
        }
        _ => {}
    }
    Ok(())
}

/// Which coordinates and units were taken.
pub(super) fn in_words(
    file: &spec::File,
    clock: Clock,
    outlines: &Outlines,
    projection: Option<&Projection>,
) -> Result<String, Fault> {
    let spec::Units { length, time } = &file.units;
    if let Some(length) =
        length.as_ref().filter(|unit| projection.is_some() && metres_in(&unit.0) != Some(1e3))
    {
        return Err(length.fault("a region on the Earth is in km, and no value is converted"));
    }
    let mut words = match (&outlines.crs, projection) {
        (Some(crs), Some(map)) => format!(
            "the region is in {}; lengths are in km, on the {} map around {}",
            crs.name,
            map.name(),
            place(map.middle().map(|angle| (angle * 1e4).round() / 1e4))
        ),
        _ => format!(
            "x and y are plane coordinates, in {}",
            length.as_ref().map_or("the units that they are written in", |unit| unit.0.trim())
        ),
    };
    let epoch = clock.epoch_in_words();
    let unit = time.as_ref().map(|unit| unit.0.trim()).or(epoch.as_ref().map(|_| "hour"));
    words.extend(unit.map(|unit| format!("; unit of time: {unit}")));
    words.extend(epoch.map(|epoch| format!(", and t = 0 is {epoch}")));
    Ok(words)
}
