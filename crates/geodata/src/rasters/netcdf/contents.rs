//! The variables of a file, and what their attributes say.

use std::ops::Range;

use netcdf_reader::{NcGroup, NcType, NcVariable};

use super::packing::Packing;
use crate::words::unknown;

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
    &["time", "t", "valid_time", "ocean_time", "step", "lead_time", "leadtime", "forecast_period"],
];

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    format!("cannot read this NetCDF file: {error}")
}

/// A file, or arrays in memory.
pub(super) trait Store {
    fn root(&self) -> Result<&NcGroup, String>;

    /// The numbers in these ranges of the variable at `path`, before any unpacking.
    fn stored(&self, path: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>, String>;
}

pub(super) struct Contents<'a> {
    file: &'a dyn Store,
    pub variables: Vec<Variable<'a>>,
}

pub(super) struct Variable<'a> {
    /// From the root group.
    pub path: String,
    pub own: &'a NcVariable,
}

/// The axis that a name customarily stands for.
pub(super) fn axis_named(name: &str) -> Option<usize> {
    NAMES.iter().position(|names| names.contains(&name.to_lowercase().as_str()))
}

impl Variable<'_> {
    pub fn name(&self) -> &str {
        &self.own.name
    }

    /// An attribute that is text, and not blank.
    pub fn text(&self, name: &str) -> Option<String> {
        let text = self.own.attribute(name)?.value.as_string()?;
        Some(text.trim_matches(['\0', ' ']).to_owned()).filter(|text| !text.is_empty())
    }

    /// The same in lower case, or nothing.
    pub fn word(&self, name: &str) -> String {
        self.text(name).unwrap_or_default().to_lowercase()
    }

    /// The first letter of the direction in its unit, such as `degrees_east`.
    pub fn compass(&self) -> Option<char> {
        let unit = self.word("units").replace("degrees", "degree").replace(['_', ' '], "");
        let direction = unit.strip_prefix("degree")?;
        let mut known = ["east", "north", "west", "south"].into_iter();
        known.find(|own| !direction.is_empty() && own.starts_with(direction))?.chars().next()
    }

    /// Its unit of time and its origin, in any of the ways that UDUNITS joins them.
    pub fn dated_unit(&self) -> Option<(String, String)> {
        let units = self.text("units")?;
        let lower = units.to_ascii_lowercase();
        let mut joints = [" since ", " after ", " from ", " ref ", "@"].into_iter();
        let (at, joint) = joints.find_map(|joint| Some((lower.find(joint)?, joint)))?;
        let origin = units[at + joint.len()..].trim();
        let is_date = origin.starts_with(|c: char| c.is_ascii_digit());
        is_date.then(|| (units[..at].into(), origin.into()))
    }

    /// The axis that it runs along as a coordinate, by its attributes or its name.
    pub fn axis(&self) -> Option<usize> {
        let by_compass = self.compass().map(|letter| usize::from("ns".contains(letter)));
        let letter = self.word("axis");
        (by_compass.or(self.dated_unit().map(|_| 2)))
            .or_else(|| ["x", "y", "t"].iter().position(|own| *own == letter))
            .or_else(|| axis_named(&self.word("standard_name")))
            .or_else(|| axis_named(self.name()).filter(|_| letter != "z"))
    }

    /// Whether it holds true longitudes or latitudes, by its unit or its name.
    pub fn is_geographic(&self) -> bool {
        let is_named = |name: String| name.starts_with("lon") || name.starts_with("lat");
        let is_length = crate::units::metres_in(&self.word("units")).is_some();
        self.compass().is_some()
            || (!is_length
                && (is_named(self.name().to_lowercase()) || is_named(self.word("standard_name"))))
    }

    pub fn dimensions(&self) -> impl Iterator<Item = &str> {
        self.own.dimensions.iter().map(|dimension| dimension.name.as_str())
    }

    fn group(&self) -> &str {
        &self.path[..self.path.len() - self.name().len()]
    }
}

impl<'a> Contents<'a> {
    pub fn of(file: &'a dyn Store) -> Result<Self, String> {
        let mut contents = Self { file, variables: Vec::new() };
        contents.add(file.root()?, "");
        Ok(contents)
    }

    fn add(&mut self, group: &'a NcGroup, prefix: &str) {
        let own = group.variables.iter();
        self.variables
            .extend(own.map(|own| Variable { path: format!("{prefix}{}", own.name), own }));
        group.groups.iter().for_each(|inner| self.add(inner, &format!("{prefix}{}/", inner.name)));
    }

    /// The others in the group of `variable` and in those above it, the nearest group first.
    pub fn around(&self, variable: &Variable) -> Vec<&Variable<'a>> {
        let is_seen = |other: &&Variable| {
            other.path != variable.path && variable.path.starts_with(other.group())
        };
        let others = self.variables.iter().filter(is_seen).collect();
        crate::sorted_by(others, |other| -(other.group().len() as f64))
    }

    /// The one that an attribute of `variable` names, by a path or by a bare name.
    pub fn named_by(&self, variable: &Variable, name: &str) -> Option<&Variable<'a>> {
        let near = self.around(variable).into_iter().find(|other| other.name() == name);
        let path = name.trim_start_matches(['/', '.']);
        near.or_else(|| self.variables.iter().find(|other| other.path == path))
    }

    /// The values of a coordinate in these ranges.
    pub fn read(&self, variable: &Variable, ranges: &[Range<usize>]) -> Result<Vec<f64>, String> {
        Packing::of(variable.own)?.unbounded().read(self.file, &variable.path, ranges)
    }

    /// The variable that is `wanted`, or has the grid's `name`, or is the only one with data.
    pub fn pick(&self, name: &str, wanted: Option<&str>) -> Result<&Variable<'a>, String> {
        let is_mentioned = |name: &str| {
            let keys = ["bounds", "climatology", "coordinates", "grid_mapping"];
            let lists = self.variables.iter().flat_map(|other| keys.map(|key| other.text(key)));
            lists.flatten().any(|list| list.split(' ').any(|own| own == name))
        };
        let is_data = |variable: &&Variable| {
            let (own, rank) = (variable.own, variable.own.ndim());
            rank > 0
                && !matches!(own.dtype, NcType::Char | NcType::String)
                && !own.is_coordinate_variable()
                && (rank > 2
                    || !(is_mentioned(&own.name) || (rank == 1 && variable.axis().is_some())))
        };
        let data: Vec<&Variable> = self.variables.iter().filter(is_data).collect();
        let paths = |all: &[&Variable]| all.iter().map(|own| own.path.clone()).collect::<Vec<_>>();
        let called = wanted.unwrap_or(name);
        let mut found = data.clone();
        found.retain(|own| own.path == called.trim_start_matches('/'));
        if found.is_empty() {
            found.extend(data.iter().filter(|own| own.name() == called));
        }
        match (&found[..], &data[..], wanted) {
            (_, [], _) => Err("this NetCDF file has no variable with values on axes".into()),
            ([only], ..) | (_, [only], None) => Ok(only),
            ([], _, Some(wanted)) => Err(unknown("variable", wanted, &paths(&data))),
            ([], all, _) | (all, ..) => {
                Err(format!("pick one of its variables with `variable`: {}", paths(all).join(", ")))
            }
        }
    }
}
