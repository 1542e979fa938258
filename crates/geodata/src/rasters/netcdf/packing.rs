//! From a variable's stored numbers to its values.

use std::ops::Range;

use netcdf_reader::unpack::SignParams;
use netcdf_reader::{NcAttrValue, NcType, NcVariable};

use super::contents::Store;
use crate::rasters::pam::number;

pub(super) struct Packing {
    sign: Option<SignParams>,
    /// Whether negative bytes stand for 128 and up.
    wraps: bool,
    scale: f64,
    offset: f64,
    /// In stored numbers.
    missing: Vec<f64>,
    valid: [f64; 2],
}

/// The numbers of an attribute, which some programs write as text.
pub(super) fn numbers(variable: &NcVariable, name: &str) -> Result<Vec<f64>, String> {
    let Some(attribute) = variable.attribute(name) else { return Ok(Vec::new()) };
    let Some(text) = attribute.value.as_string() else {
        return Ok(attribute.value.as_f64_vec().unwrap_or_default());
    };
    let words = text.split([',', ' ', '\0']).filter(|word| !word.is_empty());
    words.map(|word| number(word.trim_end_matches('f'), &format!("`{name}`"))).collect()
}

/// What the library writes where nothing else was. Bytes have too few values to spare one.
fn default_fill(kind: &NcType) -> Option<f64> {
    Some(match kind {
        NcType::Short => -32_767.0,
        NcType::UShort => 65_535.0,
        NcType::Int => -2_147_483_647.0,
        NcType::UInt => 4_294_967_295.0,
        NcType::Int64 => i64::MIN as f64,
        NcType::UInt64 => u64::MAX as f64,
        NcType::Float | NcType::Double => 9.969_209_968_386_869e36,
        _ => return None,
    })
}

impl Packing {
    pub fn of(variable: &NcVariable) -> Result<Self, String> {
        let first = |name: &str| Ok::<_, String>(numbers(variable, name)?.first().copied());
        let (scale, offset) = (first("scale_factor")?, first("add_offset")?);
        let is_packed =
            scale.or(offset).is_some() && !matches!(variable.dtype, NcType::Float | NcType::Double);
        let (scale, offset) = (scale.unwrap_or(1.0), offset.unwrap_or(0.0));
        let sign = SignParams::from_variable(variable);
        let as_stored = |value: f64| match variable.dtype {
            NcType::Float => f64::from(value as f32),
            _ => sign.map_or(value, |sign| sign.reinterpret(value)),
        };
        // CF wants these as stored, but beside packed integers many files have them as values.
        let packed = |value: f64| ((value - offset) / scale).round();
        let reach = 2f64.powi(8 * variable.dtype.size().unwrap_or(8) as i32);
        let is_unpacked = |name: &str| {
            let value = variable.attribute(name).map(|attribute| &attribute.value);
            is_packed && matches!(value, Some(NcAttrValue::Floats(_) | NcAttrValue::Doubles(_)))
        };
        // Whole numbers that no stored one unpacks to are stored ones after all.
        let are_stored = |limits: &[f64]| {
            limits.iter().all(|limit| limit.fract() == 0.0 && limit.abs() < reach)
                && limits.iter().any(|&limit| packed(limit).abs() > 2.0 * reach)
        };

        let fill = first("_FillValue")?.or(default_fill(&variable.dtype));
        let mut missing: Vec<f64> = fill.into_iter().map(as_stored).collect();
        for marker in numbers(variable, "missing_value")? {
            missing.extend(is_unpacked("missing_value").then(|| packed(marker)));
            missing.push(as_stored(marker));
        }
        let keys = [("valid_min", 0..1), ("valid_max", 1..2), ("valid_range", 0..2)];
        let limits = keys.iter().map(|(name, _)| numbers(variable, name));
        let limits = limits.collect::<Result<Vec<_>, _>>()?;
        let are_stored = are_stored(&limits.concat());
        let mut valid = [f64::NEG_INFINITY, f64::INFINITY];
        for ((name, sides), limits) in keys.into_iter().zip(limits) {
            for (side, limit) in sides.zip(limits) {
                if is_unpacked(name) && !are_stored {
                    valid[side ^ usize::from(scale < 0.0)] = packed(limit);
                } else {
                    valid[side] = as_stored(limit);
                }
            }
        }
        // By the NetCDF guide, a range that needs all eight bits makes bytes unsigned.
        let wraps = variable.dtype == NcType::Byte
            && (128.0..=255.0).contains(&valid[1])
            && valid[0] >= 0.0;
        Ok(Self { wraps, sign, scale, offset, missing, valid })
    }

    /// The values in these ranges of the variable at `path`. NaN is missing.
    pub fn read(
        &self,
        file: &dyn Store,
        path: &str,
        ranges: &[Range<usize>],
    ) -> Result<Vec<f64>, String> {
        let value = |stored: f64| {
            let stored = self.sign.map_or(stored, |sign| sign.reinterpret(stored));
            let stored = if self.wraps && stored < 0.0 { stored + 256.0 } else { stored };
            let is_valid = (self.valid[0]..=self.valid[1]).contains(&stored);
            let is_missing = !is_valid || self.missing.contains(&stored);
            if is_missing { f64::NAN } else { stored * self.scale + self.offset }
        };
        Ok(file.stored(path, ranges)?.into_iter().map(value).collect())
    }

    /// For coordinates, whose valid ranges are often stale and never needed.
    pub fn unbounded(self) -> Self {
        Self { valid: [f64::NEG_INFINITY, f64::INFINITY], ..self }
    }
}
