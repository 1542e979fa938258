//! A variable of a NetCDF-3 or -4 file, by the CF conventions, and by customary names where a file has none.

use std::ops::Range;
use std::sync::Arc;

use netcdf_reader::{
    FileStorage, NcFile, NcGroup, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable,
};

use super::grid_mapping::{self, text};
use super::raster::{Dimension, Raster, check_ranges, spread};
use crate::pipeline::experiment::calendar::{self, Calendar, Date};
use crate::pipeline::experiment::data::DataFile;
use crate::pipeline::experiment::data::features::DEGREES;
use crate::pipeline::experiment::fault::unknown;
use crate::pipeline::experiment::yaml::Number;
use crate::pipeline::experiment::{limits, spec};

const NAMES: [&[&str]; 3] = [
    &[
        "lon",
        "longitude",
        "long",
        "x",
        "easting",
        "rlon",
        "projection_x_coordinate",
        "grid_longitude",
    ],
    &["lat", "latitude", "y", "northing", "rlat", "projection_y_coordinate", "grid_latitude"],
    &["time", "t", "valid_time", "ocean_time"],
];

fn damaged(error: impl std::fmt::Display) -> String {
    format!("cannot read this NetCDF file: {error}")
}

/// The variables of a file, each with its path from the root.
struct Contents<'a> {
    file: &'a NcFile,
    variables: Vec<(String, &'a NcVariable)>,
}

/// A dimension of the variable that is read.
struct Extent<'a> {
    name: &'a str,
    size: usize,
    /// The variable that holds its coordinates, with its path.
    coordinate: Option<(&'a str, &'a NcVariable)>,
    /// Whether it runs along x, y or t.
    axis: Option<usize>,
}

pub(super) fn open(file: &DataFile, name: &str, grid: &spec::Grid) -> Result<Raster, String> {
    // The file is not mapped, so that only the window counts as memory.
    let storage = Arc::new(FileStorage::open(&file.path).map_err(damaged)?);
    let options = NcOpenOptions {
        max_chunk_bytes: limits::BLOCK_BYTES,
        max_read_bytes: limits::BLOCK_BYTES,
        ..NcOpenOptions::default()
    };
    let netcdf = NcFile::from_storage_with_options(storage, options).map_err(damaged)?;
    let mut contents = Contents { file: &netcdf, variables: Vec::new() };
    contents.add(netcdf.root_group().map_err(damaged)?, "");
    let (path, variable) = contents.pick(name, grid.variable())?;
    let extents = contents.extents(path, variable, grid)?;
    let mut raster = Raster::new(Default::default(), Vec::new(), Box::new(|_| Ok(Vec::new())));
    for extent in &extents {
        let dimension = contents.place(extent, grid, &mut raster)?;
        raster.dimensions.push(dimension);
    }
    contents.locate(variable, &extents, &mut raster);
    let is_own = |axis: usize| {
        extents.iter().any(|extent| extent.axis == Some(axis) && extent.coordinate.is_some())
    };
    if (0..3).any(is_own) {
        check_ranges(grid, &raster.axes, "this NetCDF file")?;
    }
    let path = path.to_owned();
    let blocks = move |ranges: &[Range<usize>]| {
        let slice = |range: &Range<usize>| NcSliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let slices = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        Ok(netcdf
            .read_variable_slice_unpacked_masked(&path, &slices)
            .map_err(damaged)?
            .iter()
            .copied()
            .collect())
    };
    Ok(Raster { is_lazy: true, blocks: Box::new(blocks), ..raster })
}

/// The axis that a coordinate runs along, by its attributes or its name.
fn axis_of(name: &str, variable: Option<&NcVariable>) -> Option<usize> {
    let attribute =
        |key| variable.and_then(|variable| text(variable, key)).unwrap_or_default().to_lowercase();
    let (units, letter) =
        (attribute("units").replace("degrees", "degree").replace('_', ""), attribute("axis"));
    let by_units =
        [units.starts_with("degreee"), units.starts_with("degreen"), units.contains(" since ")];
    let by_name = |name: String| NAMES.iter().position(|names| names.contains(&name.as_str()));
    (by_units
        .iter()
        .position(|&is| is)
        .or_else(|| ["x", "y", "t"].iter().position(|own| *own == letter)))
    .or_else(|| by_name(attribute("standard_name")))
    .or_else(|| by_name(name.to_lowercase()))
}

impl<'a> Contents<'a> {
    fn add(&mut self, group: &'a NcGroup, prefix: &str) {
        self.variables.extend(
            group.variables.iter().map(|variable| (format!("{prefix}{}", variable.name), variable)),
        );
        group.groups.iter().for_each(|inner| self.add(inner, &format!("{prefix}{}/", inner.name)));
    }

    /// The variable that is `wanted`, or has the grid's `name`, or is the only one with data.
    fn pick(&self, name: &str, wanted: Option<&str>) -> Result<(&str, &'a NcVariable), String> {
        let is_mentioned = |name: &str| {
            let lists = self.variables.iter().flat_map(|(_, other)| {
                ["bounds", "coordinates", "grid_mapping"].map(|key| text(other, key))
            });
            lists.flatten().any(|list| list.split(' ').any(|own| own == name))
        };
        let is_data = |(_, variable): &&(String, &NcVariable)| {
            variable.ndim() > 0
                && !matches!(variable.dtype, NcType::Char | NcType::String)
                && !variable.is_coordinate_variable()
                && (variable.ndim() > 2
                    || !(is_mentioned(&variable.name)
                        || (variable.ndim() == 1
                            && axis_of(&variable.name, Some(variable)).is_some())))
        };
        let data: Vec<&(String, &NcVariable)> = self.variables.iter().filter(is_data).collect();
        let names: Vec<&str> = data.iter().map(|(path, _)| path.as_str()).collect();
        let called = |name: &str| {
            data.iter().find(|(path, variable)| {
                path == name.trim_start_matches('/') || variable.name == name
            })
        };
        let (path, variable) = match (wanted, &data[..]) {
            (_, []) => return Err("this NetCDF file has no variable with values on axes".into()),
            (Some(wanted), _) => {
                called(wanted).ok_or_else(|| unknown("variable", wanted, &names))?
            }
            (None, [only]) => only,
            (None, _) => called(name).ok_or_else(|| {
                format!("pick one of its variables with `variable`: {}", names.join(", "))
            })?,
        };
        Ok((path, variable))
    }

    fn extents(
        &'a self,
        path: &str,
        variable: &'a NcVariable,
        grid: &spec::Grid,
    ) -> Result<Vec<Extent<'a>>, String> {
        let mut extents = Vec::new();
        for dimension in &variable.dimensions {
            limits::check_axis(dimension.size)?;
            let is_along = |(own, other): &&(String, &NcVariable)| {
                matches!(&other.dimensions[..], [only] if only.name == dimension.name)
                    && own != path
                    && path.starts_with(&own[..own.len() - other.name.len()])
            };
            let mut along = self.variables.iter().filter(is_along);
            let coordinate = along.clone().rfind(|(_, other)| other.name == dimension.name);
            let coordinate = coordinate
                .or_else(|| along.find(|(_, other)| axis_of(&other.name, Some(other)).is_some()));
            let axis = coordinate
                .and_then(|(_, other)| axis_of(&other.name, Some(other)))
                .or_else(|| axis_of(&dimension.name, None));
            let coordinate = coordinate.map(|(path, other)| (path.as_str(), *other));
            extents.push(Extent {
                name: &dimension.name,
                size: dimension.size as usize,
                coordinate,
                axis,
            });
        }
        let names: Vec<&str> = extents.iter().map(|extent| extent.name).collect();
        if let Some((key, _)) = grid.select.0.iter().find(|(key, _)| !names.contains(&key.as_str()))
        {
            return Err(unknown("axis", key, &names));
        }
        // A profile against depth has that as its y.
        let mut free = extents
            .iter_mut()
            .filter(|extent| extent.size > 1 && grid.selected(extent.name).is_none());
        if let (Some(only), None) = (free.next(), free.next()) {
            only.axis.get_or_insert(1);
        }
        let is_placed = |axis: usize| {
            extents.iter().any(|extent| extent.axis == Some(axis) && extent.coordinate.is_some())
        };
        let is_latitude = |(_, other): &&(String, &NcVariable)| {
            axis_of(&other.name, Some(other)) == Some(1)
                || other.name.to_lowercase().contains("lat")
        };
        let mut planes = self
            .variables
            .iter()
            .filter(|(own, other)| own != path && other.ndim() == 2)
            .filter(is_latitude);
        let has_mapping = is_placed(0)
            && is_placed(1)
            && (text(variable, "grid_mapping").is_some()
                || grid.crs.is_some()
                || grid.planar == Some(true));
        let is_geographic = extents.iter().any(|extent| {
            extent.coordinate.is_some_and(|(_, other)| grid_mapping::is_latitude(other))
        });
        match planes.find(|(_, plane)| {
            plane.dimensions.iter().all(|dimension| names.contains(&dimension.name.as_str()))
        }) {
            Some((name, _)) if !has_mapping && !is_geographic => Err(format!(
                "this is a curvilinear grid, since `{name}` has two dimensions; resample it with `cdo remapbil` or `gdalwarp -geoloc`"
            )),
            _ => Ok(extents),
        }
    }

    /// What becomes of a dimension. If it is an axis, `raster` gets its coordinates.
    fn place(
        &self,
        extent: &Extent,
        grid: &spec::Grid,
        raster: &mut Raster,
    ) -> Result<Dimension, String> {
        let (Extent { name, size, .. }, selected) = (extent, grid.selected(extent.name));
        if *size == 0 {
            return Err(format!("its axis `{name}` is empty"));
        }
        if *size == 1 && extent.axis.is_none_or(|axis| axis == 2) {
            return Ok(Dimension::Fixed(0));
        }
        let (nodes, calendar) =
            match (extent.coordinate, extent.axis.and_then(|axis| grid.ranges()[axis])) {
                (Some((path, variable)), _) => self.coordinates(path, variable)?,
                (None, Some(range)) => (spread(range, *size), None),
                (None, None) if selected.is_some() || extent.axis.is_none() => {
                    ((0..*size).map(|index| index as f64).collect(), None)
                }
                (None, None) => {
                    return Err(format!(
                        "its axis `{name}` has no coordinates; give `x`, `y` or `t: [first, last]`"
                    ));
                }
            };
        match (selected, extent.axis) {
            (Some(text), _) => {
                let wanted = match calendar {
                    Some(calendar) => Date::parse(text)
                        .and_then(|date| date.seconds(calendar))
                        .ok_or("select a time by its date, such as 2024-10-28T03:00Z")?,
                    None => Number::parse(text)?,
                };
                let gap = |index: &usize| (nodes[*index] - wanted).abs();
                Ok(Dimension::Fixed(
                    (0..*size).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0),
                ))
            }
            (None, Some(axis)) if raster.axes[axis].is_empty() => {
                (raster.axes[axis], raster.calendar) = (nodes, raster.calendar.or(calendar));
                Ok(Dimension::Axis(axis))
            }
            _ => Err(format!(
                "its axis `{name}` has {size} values from {} to {}; pick one with `select: {{{name}: ...}}`",
                nodes[0],
                nodes[size - 1]
            )),
        }
    }

    /// The values of a coordinate. Dates come as seconds, with their calendar.
    fn coordinates(
        &self,
        path: &str,
        variable: &NcVariable,
    ) -> Result<(Vec<f64>, Option<Calendar>), String> {
        let nodes = self.file.read_variable_unpacked(path).map_err(damaged)?;
        let units = text(variable, "units").unwrap_or_default();
        let Some((unit, origin)) = units.split_once(" since ") else {
            return Ok((nodes.iter().copied().collect(), None));
        };
        let calendar = Calendar::named(&text(variable, "calendar").unwrap_or_default())?;
        let origin = Date::parse(origin).and_then(|date| date.seconds(calendar));
        let (unit, origin) = calendar::seconds_in(unit)
            .zip(origin)
            .ok_or_else(|| format!("cannot read times in `{units}`"))?;
        Ok((nodes.iter().map(|time| origin + time * unit).collect(), Some(calendar)))
    }

    /// Gives `raster` its coordinate system, and its axes the units of that.
    fn locate(&self, variable: &NcVariable, extents: &[Extent], raster: &mut Raster) {
        let coordinate = |axis: usize| {
            extents.iter().find(|extent| extent.axis == Some(axis))?.coordinate.map(|found| found.1)
        };
        if raster.axes[0].is_empty() && raster.axes[1].is_empty() {
            return;
        }
        let mapping = text(variable, "grid_mapping").and_then(|name| {
            let name = name.split([':', ' ']).next()?;
            self.variables.iter().find(|(_, other)| other.name == name)
        });
        let is_geographic = coordinate(1).is_some_and(grid_mapping::is_latitude)
            || coordinate(0).is_some_and(|x| x.name.to_lowercase().starts_with("lon"));
        let is_in_km = coordinate(0)
            .and_then(|x| text(x, "units"))
            .is_some_and(|units| units == "km" || units.starts_with("kilomet"));
        raster.crs = match mapping.and_then(|(_, mapping)| grid_mapping::crs(mapping, is_in_km)) {
            None if is_geographic => Some(DEGREES.into()),
            found => found,
        };
        if is_in_km && raster.crs.is_some() {
            raster.axes[..2].iter_mut().flatten().for_each(|node| *node *= 1e3);
        }
    }
}
