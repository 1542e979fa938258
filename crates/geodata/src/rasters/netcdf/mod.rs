//! A variable of a NetCDF-3 or -4 file, by the CF conventions, and by customary names where a file has none.

mod contents;
mod curvilinear;
mod extents;
mod grid_mapping;
mod location;
mod meaning;
mod packing;
mod selection;

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::FilterRegistry;
use netcdf_reader::{FileStorage, NcFile, NcOpenOptions};

use super::raster::Raster;
use super::request::Request;
use crate::{DataFile, limits};
use contents::{Contents, damaged};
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
    let netcdf = NcFile::from_storage_with_options(storage, options).map_err(damaged)?;
    let contents = Contents::of(&netcdf)?;
    let variable = contents.pick(request.name, request.variable)?;
    let mut raster = Raster::new(Default::default(), Vec::new(), Box::new(|_| Ok(Vec::new())));
    let planes = curvilinear::planes(&contents, variable, &request.claim);
    let extents = extents::lay_out(&contents, variable, planes, request, &mut raster)?;
    match planes {
        Some(planes) => curvilinear::locate(&contents, variable, planes, &extents, &mut raster)?,
        None => location::locate(&contents, variable, &extents, &request.claim, &mut raster)?,
    }
    if extents.iter().any(|extent| extent.axis.is_some() && extent.coordinate.is_some()) {
        request.check_ranges(&raster.axes, "this NetCDF file")?;
    }
    (raster.period, raster.component) = (meaning::period(variable), meaning::component(variable));
    raster.has_pixels = variable.own.attribute("flag_values").is_some();
    let (path, packing) = (variable.path.clone(), Packing::of(variable.own)?);
    let blocks = move |ranges: &[Range<usize>]| packing.read(&netcdf, &path, ranges);
    Ok(Raster { is_lazy: true, blocks: Box::new(blocks), ..raster })
}

fn unzstd(packed: &[u8]) -> std::io::Result<Vec<u8>> {
    let decoder = ruzstd::decoding::StreamingDecoder::new(packed).map_err(std::io::Error::other)?;
    let mut bytes = Vec::new();
    decoder.take(limits::BLOCK_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}
