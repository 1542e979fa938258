//! Where a variable's x and y are: their system and their units.

use geometry::numbers::{rounded, short};

use super::contents::{Contents, Variable};
use super::extents::Extent;
use super::grid_mapping;
use crate::rasters::axes;
use crate::rasters::raster::{Landmark, Raster};
use crate::{Claim, Crs, DEGREES, units};

/// Two descriptions in a grid mapping agree if they put its middle within this many kilometres.
const AGREEMENT: f64 = 1.0;

pub(super) fn locate(
    contents: &Contents,
    variable: &Variable,
    extents: &[Extent],
    claim: &Claim,
    raster: &mut Raster,
) -> Result<(), String> {
    let along = [0, 1].map(|axis| extents.iter().find(|extent| extent.axis == Some(axis)));
    let coordinates = along.map(|extent| extent?.coordinate);
    let own = || coordinates.iter().flatten();
    let units = coordinates.map(|own| own.map(|own| own.word("units")).unwrap_or_default());
    for (axis, coordinate) in coordinates.iter().enumerate() {
        let is_reversed =
            coordinate.and_then(|own| own.compass()).is_some_and(|way| "ws".contains(way));
        let is_in_radians = units::turn_in(&units[axis]).is_some_and(|turn| turn < 360.0)
            && coordinate.is_some_and(|own| own.is_geographic());
        for node in &mut raster.axes[axis] {
            *node = if is_in_radians { node.to_degrees() } else { *node };
            *node = if is_reversed { -*node } else { *node };
        }
        raster.metres[axis] = units::metres_in(&units[axis]);
    }
    if along.iter().all(Option::is_none) {
        return Ok(());
    }
    let mapping = mapping(contents, variable, coordinates[0].or(coordinates[1]));
    let is_rotated = own().any(|own| own.word("standard_name").starts_with("grid_l"))
        || mapping.iter().flatten().any(|own| own.word("grid_mapping_name").starts_with("rotated"));
    let is_geographic = own().any(|own| own.is_geographic())
        || (!is_rotated && units.iter().all(|unit| units::turn_in(unit) == Some(360.0)));
    if mapping.iter().flatten().any(|own| grid_mapping::is_skewed(own)) {
        return Err("its GeoTransform rotates it; turn it upright with `gdalwarp`, from the file that it was made of".into());
    }
    let own_mapping = mapping.clone().unwrap_or_default();
    let spelled = own_mapping.and_then(grid_mapping::spelled);
    let described = own_mapping.map(|own| grid_mapping::from_attributes(own, raster.metres[0]));
    let from_attributes = described.transpose()?.flatten();
    raster.system = spelled.clone().or(from_attributes.clone());
    let parsed = raster.system.as_deref().and_then(|text| Crs::parse(text).ok());
    if is_rotated {
        raster.system = Some("rotated_latitude_longitude".into());
    } else if is_geographic
        && (raster.system.is_none() || parsed.iter().any(|own| own.metres.is_some()))
    {
        raster.system = Some(DEGREES.into());
    }
    let planes = planes(contents, variable, along);
    let is_placed = coordinates.iter().all(Option::is_some);
    if let Some(plane) = planes.iter().flatten().next()
        && !is_geographic
        && !(is_placed && (raster.system.is_some() || claim.is_made()))
    {
        return Err(format!(
            "`{}` has two dimensions, but the grid cannot be placed by its longitudes and latitudes; remove `crs` and `planar`, or resample it with `cdo remapbil` or `gdalwarp -geoloc`",
            plane.path
        ));
    }
    let is_odd = |unit: &&String| !unit.is_empty() && units::metres_in(unit).is_none();
    raster.odd_unit =
        units.iter().find(is_odd).filter(|unit| !is_geographic && *unit != "1").cloned();
    if let ([Some(lon), Some(lat)], [Some(x), Some(y)], false) = (planes, along, claim.is_made()) {
        raster.landmarks = landmarks(contents, [lon, lat], [x, y])?;
    }
    if claim.is_made() || is_geographic {
        return Ok(());
    }
    let mapping = mapping?;
    let (Some(crs), [Some(_), Some(_)]) = (parsed, along) else { return Ok(()) };
    if let Some(unit) = units.iter().find(is_odd).filter(|_| crs.metres.is_some()) {
        return Err(format!(
            "its axes are in `{unit}`, which is no known length; if that is the unit of its system, name the system with `crs`"
        ));
    }
    if let Some(other) = spelled.and(from_attributes).and_then(|text| Crs::parse(&text).ok())
        && mapping.is_some_and(grid_mapping::is_complete)
    {
        let [own, other] = [&crs, &other].map(|crs| crs.to_degrees(axes::middle(raster, crs)));
        let gap = crate::ellipsoid::distance(own, other);
        if gap > AGREEMENT + crs.doubt().unwrap_or(0.0) {
            return Err(format!(
                "the text and the attributes of its grid mapping put it {} km apart; name the right system with `crs`",
                short(rounded(gap, 2))
            ));
        }
    }
    Ok(())
}

/// The corners and the middle, with the longitude and latitude that the file gives them.
fn landmarks(
    contents: &Contents,
    planes: [&Variable; 2],
    [x, y]: [&Extent; 2],
) -> Result<Vec<Landmark>, String> {
    let (right, top, mut found) = (x.size - 1, y.size - 1, Vec::new());
    for node in [[0, 0], [right, 0], [0, top], [right, top], [x.size / 2, y.size / 2]] {
        let index = |name: &str| {
            [x, y].iter().position(|own| own.name == name).map_or(0, |axis| node[axis])
        };
        let [lon, lat] = planes.map(|plane| {
            let ranges: Vec<_> = plane.dimensions().map(index).map(|at| at..at + 1).collect();
            contents.read(plane, &ranges).map(|values| values[0])
        });
        found.push((node, [lon?, lat?]));
    }
    found.retain(|(_, [lon, lat])| lon.is_finite() && lat.abs() <= 90.0);
    Ok(found)
}

/// The grid mapping that `variable` names for this `coordinate`.
pub(super) fn mapping<'a>(
    contents: &'a Contents,
    variable: &Variable,
    coordinate: Option<&Variable>,
) -> Result<Option<&'a Variable<'a>>, String> {
    // xarray may move it among the coordinates.
    let Some(list) = variable.text("grid_mapping") else {
        let others = contents.around(variable).into_iter();
        let mut mappings = others.filter(|other| {
            other.text("grid_mapping_name").or_else(|| grid_mapping::spelled(other)).is_some()
                && other.own.dimensions.iter().all(|dimension| dimension.size == 1)
        });
        return Ok(mappings.next().filter(|_| mappings.next().is_none()));
    };
    // Several are written `first: x y second: lat lon`.
    let words: Vec<&str> = list.split_whitespace().collect();
    let at = words.iter().position(|&word| coordinate.is_some_and(|own| own.name() == word));
    let name = words[..at.unwrap_or(0)].iter().rfind(|word| word.ends_with(':')).or(words.first());
    let name = name.map_or("", |name| name.trim_end_matches(':'));
    contents.named_by(variable, name).map(Some).ok_or_else(|| {
        format!("its grid mapping `{name}` is not in the file; name the system with `crs`, or write `planar: true`")
    })
}

/// The longitudes and latitudes that the file gives each node.
fn planes<'a>(
    contents: &'a Contents,
    variable: &Variable,
    along: [Option<&Extent>; 2],
) -> [Option<&'a Variable<'a>>; 2] {
    let spans = |other: &Variable, own: &Extent| other.dimensions().any(|name| own.name == name);
    let is_plane =
        |other: &&Variable| along.iter().all(|own| own.is_some_and(|own| spans(other, own)));
    degrees(contents, variable, is_plane)
}

/// The longitudes and the latitudes that go with `variable`, among those that are `suitable`.
pub(super) fn degrees<'a>(
    contents: &'a Contents,
    variable: &Variable,
    suitable: impl Fn(&&Variable) -> bool,
) -> [Option<&'a Variable<'a>>; 2] {
    [("lon", 'e'), ("lat", 'n')].map(|(start, way)| {
        let is_named = |name: &str| {
            let mut words = name.split(|c: char| !c.is_alphabetic());
            words.any(|word| {
                let word = word.to_lowercase();
                let word = word.strip_prefix(['x', 'g']).unwrap_or(&word);
                word.starts_with(start) && ["", "g", "gitude", "itude"].contains(&&word[3..])
            })
        };
        let mut planes = contents.around(variable).into_iter().filter(&suitable);
        planes.find(|other| other.compass() == Some(way) || is_named(other.name()))
    })
}
