//! A variable of a NetCDF-3 or -4 file, by the CF conventions, and by customary names where a file has none.

mod contents;
mod curvilinear;
mod extents;
mod grid_mapping;
pub(super) mod held;
mod location;
mod meaning;
mod packing;
mod selection;

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::FilterRegistry;
use netcdf_reader::{FileStorage, NcFile, NcGroup, NcOpenOptions, NcSliceInfo, NcSliceInfoElem};

use super::raster::Raster;
use super::request::Request;
use crate::{DataFile, limits};
use contents::{Contents, Store, damaged};
use packing::Packing;
pub(super) use selection::Nodes;

/// The HDF Group's number for the Zstandard filter.
const ZSTANDARD: u16 = 32015;

pub(super) fn open(file: &DataFile, request: &Request) -> Result<Raster, String> {
    // The file is not mapped, so that only the window counts as memory.
    let storage = Arc::new(FileStorage::open(&file.path).map_err(damaged)?);
    let mut filters = FilterRegistry::new();
    filters.register(ZSTANDARD, Box::new(|_, packed, _| Ok(unzstd(packed)?)));
    let options = NcOpenOptions {
        max_chunk_bytes: limits::BLOCK_BYTES,
        max_read_bytes: limits::BLOCK_BYTES,
        filter_registry: Some(filters),
        ..NcOpenOptions::default()
    };
    raster(Box::new(NcFile::from_storage_with_options(storage, options).map_err(damaged)?), request)
}

fn raster(netcdf: Box<dyn Store>, request: &Request) -> Result<Raster, String> {
    let contents = Contents::of(&*netcdf)?;
    let variable = contents.pick(request.name, request.variable)?;
    let mut raster = Raster::new(Default::default(), Vec::new(), Box::new(|_| Ok(Vec::new())));
    let planes = curvilinear::planes(&contents, variable, &request.claim);
    let extents = extents::lay_out(&contents, variable, planes, request, &mut raster)?;
    match planes {
        Some(planes) => curvilinear::locate(&contents, variable, planes, &extents, &mut raster)?,
        None => location::locate(&contents, variable, &extents, &request.claim, &mut raster)?,
    }
    if extents.iter().any(|extent| extent.axis.is_some() && extent.coordinate.is_some()) {
        request.check_ranges(&raster.axes, "this variable")?;
    }
    (raster.period, raster.component) = (meaning::period(variable), meaning::component(variable));
    raster.has_pixels = variable.own.attribute("flag_values").is_some();
    let (path, packing) = (variable.path.clone(), Packing::of(variable.own)?);
    let blocks = move |ranges: &[Range<usize>]| packing.read(&*netcdf, &path, ranges);
    Ok(Raster { is_lazy: true, blocks: Box::new(blocks), ..raster })
}

impl Store for NcFile {
    fn root(&self) -> Result<&NcGroup, String> {
        self.root_group().map_err(damaged)
    }

    fn stored(&self, path: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>, String> {
        let slice = |range: &Range<usize>| NcSliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let slices = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let stored = match ranges {
            [] => self.read_variable_as_f64(path),
            _ => self.read_variable_slice_as_f64(path, &slices),
        };
        let stored = stored.map_err(|error| format!("cannot read `{path}`: {error}; if other programs can, save it again with `nccopy -F none`"))?;
        Ok(stored.iter().copied().collect())
    }
}

fn unzstd(packed: &[u8]) -> std::io::Result<Vec<u8>> {
    let decoder = ruzstd::decoding::StreamingDecoder::new(packed).map_err(std::io::Error::other)?;
    let mut bytes = Vec::new();
    decoder.take(limits::BLOCK_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}
