//! What a variable's names and unit say of its values: that they are angles, or a part of a vector.

use super::contents::Variable;
use crate::rasters::raster::Component;
use crate::units;

pub(super) fn period(variable: &Variable) -> Option<f64> {
    let name = variable.word("standard_name");
    let is_direction = name.contains("_to_direction") || name.contains("_from_direction");
    units::turn_in(&variable.word("units")).or(is_direction.then_some(360.0))
}

pub(super) fn component(variable: &Variable) -> Option<Component> {
    let is_set = |key| variable.own.attribute(key).and_then(|own| own.value.as_f64()) == Some(1.0);
    let is_relative = is_set("GRIB_uvRelativeToGrid") || is_set("uvRelativeToGrid");
    ["standard_name", "long_name"].into_iter().find_map(|key| {
        let name = variable.word(key);
        let mut words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).collect();
        let is_grids = is_relative || words.contains(&"grid");
        let direction = |word: &str| match word {
            "x" | "xi" => Some((0, true)),
            "y" | "eta" => Some((1, true)),
            "eastward" => Some((0, is_grids)),
            "northward" => Some((1, is_grids)),
            "u" if is_grids => Some((0, true)),
            "v" if is_grids => Some((1, true)),
            _ => None,
        };
        let (axis, is_along_grid) = words.iter().find_map(|word| direction(word))?;
        words.retain(|word| direction(word).is_none() && !["u", "v"].contains(word));
        words.sort_unstable();
        Some(Component { axis, is_along_grid, quantity: words.join(" ") })
    })
}
