//! Values that stand for missing ones, though their file does not say so.

use geometry::numbers::{rounded, short};

use crate::DataFile;

/// Customary markers that could also be values, the largest first.
const CUSTOMARY: [f64; 14] = [
    -2_147_483_648.0,
    -2_147_483_647.0,
    -999_999.0,
    -99_999.0,
    99_999.0,
    65_535.0,
    -32_768.0,
    -32_767.0,
    32_767.0,
    -9999.9,
    -9999.0,
    -999.99,
    -999.9,
    -999.0,
];
/// From this size on, a sample is a marker, such as NetCDF's 9.97e36.
const HUGE: f64 = 9.9e19;
/// A true value has others within this fraction of it.
const NEAR: f64 = 0.02;
/// Amid other values, so many samples may equal a marker by chance.
const BY_CHANCE: usize = 3;

/// Turns the `given` markers into NaN, or else the customary ones. Fails if one of those may be a value.
pub fn blank_markers(
    values: &mut [f64],
    given: Option<&[f64]>,
    file: &DataFile,
) -> Result<(), String> {
    let warn = |marker: f64| {
        let marker = short(rounded(marker, 6));
        file.warn(format!("its samples of {marker} are taken as missing, though it does not say so; `nodata` decides that"));
    };
    given.into_iter().flatten().for_each(|&marker| blank(values, |value| is_marker(value, marker)));
    if let Some(&huge) = values.iter().find(|value| value.is_finite() && value.abs() >= HUGE) {
        warn(huge);
    }
    blank(values, |value| value.abs() >= HUGE);
    if given.is_some() {
        return Ok(());
    }
    let largest = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    for marker in CUSTOMARY.into_iter().filter(|marker| marker.abs() <= 1.001 * largest) {
        let equal = values.iter().filter(|&&value| is_marker(value, marker)).count();
        if equal == 0 {
            continue;
        }
        let others = values.iter().filter(|&&value| !is_marker(value, marker));
        let shares = others.map(|value| value / marker);
        let Some(farthest) = shares.clone().filter(|share| !share.is_nan()).reduce(f64::max) else {
            continue;
        };
        let near = shares.filter(|share| (share - 1.0).abs() < NEAR).count();
        if farthest < 0.5 {
            warn(marker);
            blank(values, |value| is_marker(value, marker));
        } else if equal > 2 * near + if farthest < 1.0 { 0 } else { BY_CHANCE } {
            let marker = short(marker);
            return Err(format!(
                "{equal} of its samples are {marker}, which may be a value or stand for a missing one; write `nodata: {marker}` if they are missing, and `nodata: []` if not"
            ));
        }
    }
    Ok(())
}

fn blank(values: &mut [f64], is_missing: impl Fn(f64) -> bool) {
    values.iter_mut().filter(|value| is_missing(**value)).for_each(|value| *value = f64::NAN);
}

/// Whether `value` is `marker`, perhaps in single precision.
#[inline]
pub(super) fn is_marker(value: f64, marker: f64) -> bool {
    value == marker || value == f64::from(marker as f32)
}
