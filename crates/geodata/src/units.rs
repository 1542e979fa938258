//! The units of coordinates, as files and people spell them.

/// A unit in lower case, singular and without the number before it, and that number.
fn parts(unit: &str) -> (f64, String) {
    let unit = unit.trim().to_lowercase().replace(['_', '*'], " ");
    let digits = unit.find(|c: char| !(c.is_ascii_digit() || c == '.')).unwrap_or(0);
    let (count, name) = unit
        .split_once(' ')
        .filter(|(count, _)| count.parse::<f64>().is_ok())
        .unwrap_or(unit.split_at(digits));
    let (count, name) = count.parse().map_or((1.0, &*unit), |count| (count, name));
    let name = name.trim();
    (count, name.strip_suffix('s').filter(|stem| stem.len() > 1).unwrap_or(name).into())
}

/// The seconds in a unit of time. Months and years have no one length.
pub fn seconds_in(unit: &str) -> Option<f64> {
    let (count, name) = parts(unit);
    let seconds = match name.as_str() {
        "nanosecond" | "ns" => 1e-9,
        "microsecond" | "us" | "µs" => 1e-6,
        "millisecond" | "msec" | "ms" => 1e-3,
        "second" | "sec" | "s" => 1.0,
        "minute" | "min" => 60.0,
        "hour" | "hr" | "h" => 3600.0,
        "day" | "d" => 86_400.0,
        "week" => 604_800.0,
        _ => return None,
    };
    Some(count * seconds)
}

/// The metres in a unit of length.
pub fn metres_in(unit: &str) -> Option<f64> {
    let (count, name) = parts(&unit.to_lowercase().replace("meter", "metre"));
    let metres = match name.as_str() {
        "millimetre" | "mm" => 1e-3,
        "centimetre" | "cm" => 1e-2,
        "metre" | "m" => 1.0,
        "kilometre" | "km" => 1e3,
        "foot" | "feet" | "ft" | "international foot" | "international feet" => 0.3048,
        "us survey foot" | "us survey feet" | "us-ft" | "ftu" => 1200.0 / 3937.0,
        "yard" | "yd" => 0.9144,
        "mile" | "mi" => 1609.344,
        "nautical mile" | "nmi" | "nmile" => 1852.0,
        _ => return None,
    };
    Some(count * metres)
}

/// The factor from a length of `own` metres to one of `wanted`, or 1 unless both are known.
pub fn conversion(own: Option<f64>, wanted: Option<f64>) -> f64 {
    let ratio = own.zip(wanted).map(|(own, wanted)| own / wanted);
    // Files seldom say which foot they mean.
    ratio.filter(|ratio| (ratio - 1.0).abs() > 1e-5).unwrap_or(1.0)
}

/// A whole turn in a unit of angle.
pub(crate) fn turn_in(unit: &str) -> Option<f64> {
    let unit = parts(unit).1;
    let is_plain = |rest: &str| ["", "true", "t", "angular", "compass"].contains(&rest.trim());
    let degrees = ["degrees", "degree", "deg", "°"];
    if degrees.iter().find_map(|word| unit.strip_prefix(word)).is_some_and(is_plain) {
        return Some(360.0);
    }
    ["radian", "rad"].contains(&unit.as_str()).then_some(std::f64::consts::TAU)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_unit_agree() {
        for unit in ["km", "Kilometers", "1000 m", "1000m", "1e3 m", "kilometres "] {
            assert_eq!(metres_in(unit), Some(1e3), "{unit}");
        }
        for unit in ["h", "HOURS", "60 min", "hrs"] {
            assert_eq!(seconds_in(unit), Some(3600.0), "{unit}");
        }
        assert_eq!(["degree_true", "Degrees"].map(turn_in), [Some(360.0); 2]);
        assert_eq!(["degrees_C", "degree Celsius", "degrees_north"].map(turn_in), [None; 3]);
    }
}
