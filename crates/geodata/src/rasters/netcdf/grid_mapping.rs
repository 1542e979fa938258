//! The coordinate system that a CF grid mapping describes.

use super::contents::Variable;
use super::packing::numbers;
use crate::DEGREES;

/// Each projection's name in CF, and in a PROJ string.
const PROJECTIONS: [(&str, &str); 13] = [
    ("latitude_longitude", "longlat"),
    ("transverse_mercator", "tmerc"),
    ("mercator", "merc"),
    ("oblique_mercator", "omerc"),
    ("lambert_conformal_conic", "lcc"),
    ("polar_stereographic", "stere"),
    ("stereographic", "stere"),
    ("lambert_azimuthal_equal_area", "laea"),
    ("lambert_cylindrical_equal_area", "cea"),
    ("albers_conical_equal_area", "aea"),
    ("azimuthal_equidistant", "aeqd"),
    ("orthographic", "ortho"),
    ("sinusoidal", "sinu"),
];

/// CF wants degrees, but pyproj copies the angles of French systems in their own unit.
const PARIS_IN_GRADS: f64 = 2.596_921_3;

/// Its WKT, code or PROJ string, under any of their customary names.
pub(super) fn spelled(mapping: &Variable) -> Option<String> {
    let keys = ["crs_wkt", "spatial_ref", "esri_pe_string", "epsg_code", "EPSG_code"];
    let terms =
        ["proj4", "proj4_params", "proj4string", "proj4_string", "proj4text", "proj_params"];
    let code = || Some(mapping.own.attribute("epsg_code")?.value.as_f64()?.to_string());
    keys.iter().chain(&terms).find_map(|key| mapping.text(key)).or_else(code)
}

/// Whether GDAL's own attribute turns the grid, which its axes cannot show.
pub(super) fn is_skewed(mapping: &Variable) -> bool {
    let numbers = numbers(mapping.own, "GeoTransform").unwrap_or_default();
    matches!(numbers[..], [_, width, x, _, y, height] if (x / width).abs().max((y / height).abs()) > 1e-6)
}

/// Whether CF has attributes for all that its projection needs, so that no other description may differ.
pub(super) fn is_complete(mapping: &Variable) -> bool {
    let count = |key: &str| numbers(mapping.own, key).map_or(0, |numbers| numbers.len());
    let has_figure = count("earth_radius") + count("semi_major_axis") > 0;
    let is_plain = mapping.word("crs_wkt").split("grad").count() == 1;
    has_figure
        && is_plain
        && match mapping.word("grid_mapping_name").as_str() {
            "lambert_conformal_conic" | "albers_conical_equal_area" => {
                count("standard_parallel") == 2
            }
            "transverse_mercator" | "polar_stereographic" => true,
            _ => false,
        }
}

/// A PROJ string, or the name of a projection that is not known. Its axes have a unit of so many `metres`.
pub(super) fn from_attributes(
    mapping: &Variable,
    metres: Option<f64>,
) -> Result<Option<String>, String> {
    let Some(name) = mapping.text("grid_mapping_name") else { return Ok(None) };
    let Some(&(_, mut projection)) = PROJECTIONS.iter().find(|known| known.0 == name) else {
        return Ok(Some(name));
    };
    let number = |keys: &[&str]| {
        let all =
            keys.iter().map(|key| numbers(mapping.own, key)).collect::<Result<Vec<_>, _>>()?;
        Ok::<_, String>(all.concat().first().copied())
    };
    let parallels = numbers(mapping.own, "standard_parallel")?;
    let first = parallels.first().copied();
    let latitude = number(&["latitude_of_projection_origin"])?;
    let longitude = number(&[
        "straight_vertical_longitude_from_pole",
        "longitude_of_central_meridian",
        "longitude_of_projection_origin",
    ])?;
    let (last, pole) = (parallels.last().copied(), first.map(|first| 90_f64.copysign(first)));
    let mut terms = match projection {
        "lcc" | "aea" => vec![("lat_1", first), ("lat_2", last), ("lat_0", latitude.or(first))],
        "stere" => vec![("lat_ts", first), ("lat_0", latitude.or(pole))],
        "omerc" => {
            let azimuth = number(&["azimuth_of_central_line"])?;
            projection = if azimuth == Some(90.0) { "somerc" } else { projection };
            vec![("alpha", azimuth), ("gamma", azimuth), ("lonc", longitude), ("lat_0", latitude)]
        }
        // Writers add the equator to a scale factor, which it would override.
        _ => vec![("lat_ts", first.filter(|&first| first != 0.0)), ("lat_0", latitude)],
    };
    let scale = number(&["scale_factor_at_central_meridian", "scale_factor_at_projection_origin"])?;
    let in_metres =
        |key: &str| Ok::<_, String>(number(&[key])?.map(|own| own * metres.unwrap_or(1.0)));
    let major = number(&["earth_radius", "semi_major_axis"])?;
    // THREDDS gives the Earth's radius in kilometres.
    let major = major.map(|major| if major < 1e4 { 1e3 * major } else { major });
    let inverse = number(&["inverse_flattening"])?.filter(|&inverse| inverse > 0.0);
    let flattened = major.zip(inverse).map(|(major, inverse)| major - major / inverse);
    let meridian = number(&["longitude_of_prime_meridian"])?.filter(|&degrees| degrees != 0.0);
    if meridian.is_some_and(|angle| (angle - PARIS_IN_GRADS).abs() < 1e-3) {
        return Ok(Some("angles in grads".into()));
    }
    terms.extend([
        ("lon_0", longitude.filter(|_| projection != "omerc")),
        ("k_0", scale),
        ("x_0", in_metres("false_easting")?),
        ("y_0", in_metres("false_northing")?),
        ("a", major),
        ("b", flattened.or(number(&["semi_minor_axis"])?).or(major)),
        ("pm", meridian),
    ]);
    let shift: Vec<String> = numbers(mapping.own, "towgs84")?.iter().map(f64::to_string).collect();
    let datum = mapping.text("horizontal_datum_name").filter(|name| name != "unknown");
    let is_round = flattened.is_none()
        && number(&["semi_minor_axis"])?.is_none_or(|minor| Some(minor) == major);
    // A model's longitudes and latitudes are those of maps, whatever sphere it computes on.
    if projection == "longlat"
        && meridian.is_none()
        && shift.is_empty()
        && is_round
        && (datum.is_none() || major.is_some())
    {
        return Ok(Some(DEGREES.into()));
    }
    let mut text = format!("+proj={projection}");
    text.extend(terms.into_iter().filter_map(|(term, value)| Some(format!(" +{term}={}", value?))));
    text.extend(datum.map(|name| format!(" +datum={}", name.replace([' ', '='], "_"))));
    if !shift.is_empty() {
        text += &format!(" +towgs84={}", shift.join(","));
    }
    Ok(Some(text))
}
