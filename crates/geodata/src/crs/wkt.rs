//! Well-known text of a coordinate system, in the dialects of GDAL, ESRI and ISO 19162.

use proj4wkt::builder::Node;
use proj4wkt::{Builder, Formatter};

use super::codes;
use super::definition::{Definition, Map};
use crate::limits;

/// Projections that proj4wkt lacks, by the start of a name in lower case and without marks.
const METHODS: [(&str, &str); 3] = [
    ("newzealandmapgrid", "PROJ nzmg"),
    ("igacplanocartesiano", "PROJ col_urban"),
    ("colombiaurban", "PROJ col_urban"),
];
/// The same for their parameters.
const PARAMETERS: [(&str, &str); 7] = [
    ("falseeasting", "x_0"),
    ("falsenorthing", "y_0"),
    ("latitudeof", "lat_0"),
    ("longitudeof", "lon_0"),
    ("centralmeridian", "lon_0"),
    ("height", "h_0"),
    ("projectionplaneoriginheight", "h_0"),
];
/// GDAL's names that each stand for two projections, which only the code tells apart.
const AMBIGUOUS: [&str; 2] = ["\"Krovak\"", "\"Lambert_Azimuthal_Equal_Area\""];

/// The system as it is spelled out, or else that of the code at its end.
pub(super) fn definition(text: &str) -> Result<Definition, String> {
    let by_code = || codes::definition(own_code(text)?).ok();
    match spelled_out(text) {
        Ok(spelled) if AMBIGUOUS.iter().any(|name| text.contains(name)) => {
            Ok(by_code().filter(|own| own.name == spelled.name).unwrap_or(spelled))
        }
        Ok(spelled) => Ok(spelled),
        Err(cause) => by_code().ok_or(cause),
    }
}

pub(super) fn spelled_out(text: &str) -> Result<Definition, String> {
    if text.contains("DERIVINGCONVERSION") {
        return Err("it is derived from another, as a rotated pole is".into());
    }
    // The parser recurses.
    let mut depths = text.bytes().scan(0_usize, |depth, byte| {
        *depth += usize::from(b"[(".contains(&byte));
        *depth = depth.saturating_sub(usize::from(b"])".contains(&byte)));
        Some(*depth)
    });
    if depths.any(|depth| depth > limits::NESTING) {
        return Err("it nests too deeply".into());
    }
    let Some(source) = element(text, "SOURCECRS") else { return unbound(text) };
    let mut definition = unbound(source)?;
    let shift = element(text, "ABRIDGEDTRANSFORMATION").unwrap_or_default();
    if let Some(numbers) = helmert_numbers(shift) {
        definition.datum.declare(numbers.iter().map(String::as_str))?;
    }
    Ok(definition)
}

fn unbound(text: &str) -> Result<Definition, String> {
    let text = horizontal(text.trim());
    let mut node = Builder::new().parse(text).map_err(|_| "it is no code, WKT or PROJ string")?;
    let (name, base, axes, own_terms) = match &mut node {
        Node::GEOGCRS(base) => (base.name, &*base, Vec::new(), None),
        Node::PROJCRS(own) => {
            if let Some(method) = renamed(&METHODS, own.projection.method.name) {
                (own.projection.method.name, own.projection.method.authority) = (method, None);
                for parameter in &mut own.projection.parameters {
                    parameter.name =
                        renamed(&PARAMETERS, parameter.name).ok_or("a parameter is not known")?;
                }
            }
            (own.name, &own.geogcs, own.axis_directions.clone(), own.proj4_extension)
        }
        _ => return Err("it is no map".into()),
    };
    let degrees = base.unit.as_ref().map_or(1.0, |unit| unit.factor.to_degrees());
    // GDAL gives the meridian of Paris in degrees, even where the unit is the grad.
    let paris = (base.prime_meridian.as_ref())
        .filter(|meridian| meridian.name.starts_with("Paris"))
        .and_then(|meridian| meridian.longitude.parse().ok())
        .filter(|&degrees: &f64| degrees < 2.4);
    let mut terms = format!("+datum={} ", base.datum.name.replace([' ', '='], "_"));
    terms.extend(paris.map(|degrees| format!("+pm={degrees} ")));
    if !base.datum.to_wgs84.is_empty() {
        terms += &format!("+towgs84={} ", base.datum.to_wgs84.join(","));
    }
    let letters = axes.iter().filter_map(|axis| axis.chars().next()).collect::<String>();
    let letters = letters.to_lowercase();
    if ["sw", "ws"].contains(&letters.as_str()) {
        terms += &format!("+axis={letters}u ");
    }
    let mut formatted = Vec::new();
    match own_terms {
        Some(own) => formatted.extend(own.bytes()),
        None => Formatter::new(&mut formatted)
            .format(&node)
            .map_err(|_| "its projection is not supported")?,
    }
    // Ours take the place of its own. It makes up a shift of zero for any datum on GRS 80.
    let formatted = String::from_utf8_lossy(&formatted);
    if formatted.contains("+proj=mill") {
        // Miller's is defined on the sphere of the same area.
        terms += "+R_A ";
    }
    let is_new = |term: &&str| {
        let key = term.split_inclusive('=').next().unwrap_or_default();
        !terms.contains(key) && (own_terms.is_some() || key != "+towgs84=")
    };
    let kept: Vec<&str> = formatted.split_whitespace().filter(is_new).collect();
    let mut definition = Definition::of_terms(&(terms + &kept.join(" ")))?;
    definition.name = name.into();
    if let Map::Angles(unit) = &mut definition.map
        && (degrees - 1.0).abs() > 1e-9
    {
        *unit = degrees;
    }
    Ok(definition)
}

fn renamed(table: &[(&str, &'static str)], name: &str) -> Option<&'static str> {
    let plain = name.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    table.iter().find(|known| plain.starts_with(known.0)).map(|known| known.1)
}

/// The first system in a compound one, or in ESRI's list of a horizontal and a vertical one.
fn horizontal(text: &str) -> &str {
    let keywords = ["PROJCS", "PROJCRS", "PROJECTEDCRS", "GEOGCS", "GEOGCRS", "GEOGRAPHICCRS"];
    let start = keywords.iter().filter_map(|word| text.find(&format!("{word}["))).min();
    start.and_then(|start| Some(&text[start..=start + closing(&text[start..])?])).unwrap_or(text)
}

/// What stands in the brackets after the first `keyword`.
fn element<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let text = &text[text.find(&format!("{keyword}["))?..];
    Some(&text[keyword.len() + 1..closing(text)?])
}

/// Where the first bracket closes.
fn closing(text: &str) -> Option<usize> {
    let (mut depth, mut is_quoted) = (0, false);
    text.bytes().position(|byte| {
        is_quoted ^= byte == b'"';
        if !is_quoted {
            depth += i32::from(byte == b'[') - i32::from(byte == b']');
        }
        byte == b']' && !is_quoted && depth == 0
    })
}

/// The EPSG code that the outermost element has, in WKT or in PROJJSON.
fn own_code(text: &str) -> Option<u32> {
    if let Ok(json) = serde_json::from_str::<serde_json::Value>(text) {
        let id = Some(&json["id"]).filter(|id| id["authority"] == "EPSG")?;
        return id["code"].as_u64()?.try_into().ok();
    }
    let text = horizontal(text);
    let (_, last) = text.rsplit_once("[\"EPSG\",")?;
    let (code, rest) = last.split_once(']')?;
    let is_outermost = rest.matches(']').count() == rest.matches('[').count() + 1;
    code.trim_matches(['"', ' ']).parse().ok().filter(|_| is_outermost)
}

/// The numbers of `TOWGS84` for an abridged transformation, if it is Helmert's.
fn helmert_numbers(shift: &str) -> Option<Vec<String>> {
    let method = element(shift, "METHOD")?;
    let turning = if method.contains("Coordinate Frame") { -1.0 } else { 1.0 };
    let number = |(index, parameter): (usize, &str)| {
        let value: f64 = parameter.split([',', ']']).nth(1)?.trim().parse().ok()?;
        let value = match index {
            0..3 => value,
            3..6 => turning * value,
            _ => (value - 1.0) * 1e6,
        };
        Some(value.to_string())
    };
    let numbers: Vec<String> =
        shift.split("PARAMETER[").skip(1).enumerate().map(number).collect::<Option<_>>()?;
    ([3, 7].contains(&numbers.len()) && shift.contains("X-axis translation")).then_some(numbers)
}
