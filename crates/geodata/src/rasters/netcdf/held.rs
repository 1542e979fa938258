//! Arrays that a program holds, read as the NetCDF file that they would make.

use std::ops::Range;
use std::sync::Arc;

use netcdf_reader::{NcAttrValue, NcAttribute, NcDimension, NcGroup, NcType, NcVariable};

use super::contents::Store;
use crate::held::{Array, Attribute, Content, Held};
use crate::rasters::raster::{Raster, starts};
use crate::rasters::request::Request;

struct Arrays {
    root: NcGroup,
    held: Arc<Held>,
}

/// The first of `arrays` has the values.
pub(in crate::rasters) fn open(
    held: &Arc<Held>,
    arrays: &[Array],
    request: &Request,
) -> Result<Raster, String> {
    let (name, dimensions, attributes, groups) = Default::default();
    let variables = arrays.iter().map(variable).collect();
    let root = NcGroup { name, dimensions, variables, attributes, groups };
    // GDAL notes what the GeoTIFF said.
    let kind = root.variables.first().and_then(|own| own.attribute("AREA_OR_POINT"));
    let is_area = kind.and_then(|own| own.value.as_string()).is_some_and(|own| own == "Area");
    let mut raster = super::raster(Box::new(Arrays { root, held: held.clone() }), request)?;
    raster.has_pixels |= is_area;
    raster.system = raster.system.or(held.system.clone());
    Ok(raster)
}

fn variable(array: &Array) -> NcVariable {
    let dimension = |(name, size): &(String, usize)| NcDimension {
        name: name.clone(),
        size: *size as u64,
        is_unlimited: false,
    };
    let attribute = |(name, value): &(String, Attribute)| NcAttribute {
        name: name.clone(),
        value: match value {
            Attribute::Text(text) => NcAttrValue::Chars(text.clone()),
            Attribute::Integers(numbers) => NcAttrValue::Int64s(numbers.clone()),
            Attribute::Floats(numbers) => NcAttrValue::Doubles(numbers.clone()),
        },
    };
    NcVariable {
        name: array.name.clone(),
        dimensions: array.dimensions.iter().map(dimension).collect(),
        dtype: match array.dtype.as_str() {
            "i1" => NcType::Byte,
            "u1" => NcType::UByte,
            "i2" => NcType::Short,
            "u2" => NcType::UShort,
            "i4" => NcType::Int,
            "u4" => NcType::UInt,
            "i8" => NcType::Int64,
            "u8" => NcType::UInt64,
            "f4" => NcType::Float,
            _ => NcType::Double,
        },
        attributes: array.attributes.iter().map(attribute).collect(),
        data_offset: 0,
        _data_size: 0,
        is_record_var: false,
        record_size: 0,
    }
}

impl Store for Arrays {
    fn root(&self) -> Result<&NcGroup, String> {
        Ok(&self.root)
    }

    fn stored(&self, path: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>, String> {
        let array = match &self.held.content {
            Content::Variables(arrays) => arrays.iter().find(|array| array.name == path),
            _ => None,
        };
        let array = array.ok_or_else(|| format!("it has no `{path}`"))?;
        let Some(line) = ranges.last() else { return Ok(array.values.clone()) };
        let sizes: Vec<usize> = array.dimensions.iter().map(|own| own.1).collect();
        let lines = starts(ranges, &sizes).into_iter();
        Ok(lines.map(|start| &array.values[start..][..line.len()]).collect::<Vec<_>>().concat())
    }
}
