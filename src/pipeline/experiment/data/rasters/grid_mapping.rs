//! The coordinate system that a CF grid mapping describes.

use netcdf_reader::NcVariable;

use crate::pipeline::experiment::data::features::DEGREES;

/// Each projection's name in CF, and in a PROJ string.
const PROJECTIONS: [(&str, &str); 7] = [
    ("transverse_mercator", "tmerc"),
    ("mercator", "merc"),
    ("lambert_conformal_conic", "lcc"),
    ("polar_stereographic", "stere"),
    ("lambert_azimuthal_equal_area", "laea"),
    ("albers_conical_equal_area", "aea"),
    ("azimuthal_equidistant", "aeqd"),
];

/// The same for their parameters.
const PARAMETERS: [(&str, &str); 8] = [
    ("longitude_of_central_meridian", "lon_0"),
    ("longitude_of_projection_origin", "lon_0"),
    ("straight_vertical_longitude_from_pole", "lon_0"),
    ("latitude_of_projection_origin", "lat_0"),
    ("scale_factor_at_central_meridian", "k_0"),
    ("scale_factor_at_projection_origin", "k_0"),
    ("false_easting", "x_0"),
    ("false_northing", "y_0"),
];

pub(super) fn text(variable: &NcVariable, name: &str) -> Option<String> {
    Some(variable.attribute(name)?.value.as_string()?.trim_matches(['\0', ' ']).into())
}

pub(super) fn is_latitude(variable: &NcVariable) -> bool {
    let units = text(variable, "units").unwrap_or_default().to_lowercase();
    variable.name.to_lowercase().starts_with("lat")
        || (units.starts_with("degree") && units.ends_with(['n', 'h']))
}

/// WKT, a code or a PROJ string. A projection that is not known comes as its name.
pub(super) fn crs(mapping: &NcVariable, is_in_km: bool) -> Option<String> {
    let name = text(mapping, "grid_mapping_name");
    // A rotated pole's WKT would pass for plain degrees.
    if name.as_ref().is_some_and(|name| name.starts_with("rotated")) {
        return name;
    }
    let spelled = ["crs_wkt", "spatial_ref", "epsg_code", "proj4", "proj4_params", "proj4string"];
    if let Some(text) =
        spelled.iter().find_map(|key| text(mapping, key).filter(|text| !text.is_empty()))
    {
        return Some(text);
    }
    let name = name?;
    let Some((_, projection)) = PROJECTIONS.iter().find(|known| known.0 == name) else {
        return Some(if name == "latitude_longitude" { DEGREES.into() } else { name });
    };
    let numbers = |key: &str| {
        mapping.attribute(key).and_then(|found| found.value.as_f64_vec()).unwrap_or_default()
    };
    let number = |key: &str| numbers(key).first().copied();
    let unit = |key: &str| if is_in_km && key.starts_with("false") { 1e3 } else { 1.0 };
    let mut terms: Vec<(&str, f64)> = PARAMETERS
        .iter()
        .filter_map(|&(key, term)| Some((term, number(key)? * unit(key))))
        .collect();
    let parallels: &[&str] =
        if ["lcc", "aea"].contains(projection) { &["lat_1", "lat_2"] } else { &["lat_ts"] };
    terms.extend(parallels.iter().copied().zip(numbers("standard_parallel").into_iter().cycle()));
    let major = number("earth_radius").or(number("semi_major_axis"));
    let flattened = major
        .zip(number("inverse_flattening").filter(|&inverse| inverse > 0.0))
        .map(|(a, inverse)| a - a / inverse);
    terms.extend(
        [("a", major), ("b", number("semi_minor_axis").or(flattened).or(major))]
            .into_iter()
            .filter_map(|(term, value)| Some((term, value?))),
    );
    let terms: String = terms.iter().map(|(term, value)| format!(" +{term}={value}")).collect();
    Some(format!(
        "+proj={projection}{terms}{} +units=m",
        if major.is_none() { " +datum=WGS84" } else { "" }
    ))
}
