//! A grid that has no axes of its own, but a longitude and a latitude for each node.

use super::contents::{Contents, Variable};
use super::extents::Extent;
use super::location::{degrees, mapping};
use crate::rasters::raster::Raster;
use crate::{Claim, Crs, units};

/// Those longitudes and latitudes, if nothing better places `variable`.
pub(super) fn planes<'a>(
    contents: &'a Contents,
    variable: &Variable,
    claim: &Claim,
) -> Option<[&'a Variable<'a>; 2]> {
    let is_plane = |other: &&Variable| {
        let mut dimensions = other.own.dimensions.iter().filter(|dimension| dimension.size > 1);
        dimensions.clone().count() == 2
            && dimensions.all(|own| variable.dimensions().any(|name| name == own.name))
    };
    let [lon, lat] = degrees(contents, variable, is_plane);
    let (lon, lat) = lon.zip(lat).filter(|(lon, lat)| lon.dimensions().eq(lat.dimensions()))?;
    let around = contents.around(variable);
    let along = |name: &str| {
        around.iter().copied().find(|other| other.dimensions().eq([name]) && other.axis().is_some())
    };
    let axes = columns_and_rows(lon).map(along);
    let is_projected =
        |own: &Variable| !own.word("grid_mapping_name").contains("latitude_longitude");
    let has_system = claim.crs.as_ref().is_some_and(|crs| !crs.is_geographic)
        || claim.planar == Some(true)
        || mapping(contents, variable, axes[0]).is_ok_and(|own| own.is_some_and(is_projected));
    let is_placed = axes.iter().all(|own| own.is_some_and(|own| has_system || own.is_geographic()));
    (!is_placed && claim.planar != Some(true)).then_some([lon, lat])
}

/// The names of the dimensions of a plane.
pub(super) fn columns_and_rows<'a>(plane: &'a Variable) -> [&'a str; 2] {
    let mut names = plane.own.dimensions.iter().rev().filter(|dimension| dimension.size > 1);
    [(); 2].map(|()| names.next().map_or("", |dimension| &dimension.name))
}

pub(super) fn locate(
    contents: &Contents,
    variable: &Variable,
    planes: [&Variable; 2],
    extents: &[Extent],
    raster: &mut Raster,
) -> Result<(), String> {
    // Such models leave land with values that look like any other.
    let is_mask = |other: &&Variable| {
        other.name().starts_with("mask_") && other.dimensions().eq(planes[0].dimensions())
    };
    let has_no_marker =
        ["_FillValue", "missing_value"].iter().all(|key| variable.own.attribute(key).is_none());
    let is_packed = variable.own.attribute("scale_factor").is_some();
    if let Some(mask) = contents
        .variables
        .iter()
        .find(is_mask)
        .filter(|_| extents.len() > 2 && (has_no_marker || is_packed))
    {
        return Err(format!(
            "only `{0}` tells its land from its water; apply that first, as with `cdo ifthen -selname,{0} FILE FILE out.nc`, and save it unpacked",
            mask.path
        ));
    }
    let [lon, lat] = planes.map(|plane| {
        let ranges: Vec<_> =
            plane.own.dimensions.iter().map(|dimension| 0..dimension.size as usize).collect();
        let is_in_radians = units::turn_in(&plane.word("units")).is_some_and(|turn| turn < 360.0);
        let values = contents.read(plane, &ranges)?;
        Ok::<Vec<f64>, String>(
            values
                .into_iter()
                .map(|value| if is_in_radians { value.to_degrees() } else { value })
                .collect(),
        )
    });
    let crs = Crs::of_nodes(raster.axes[0].len(), &lon?, &lat?);
    raster.crs = Some(
        crs.map_err(|cause| format!("`{}` and `{}` {cause}", planes[0].path, planes[1].path))?,
    );
    Ok(())
}
