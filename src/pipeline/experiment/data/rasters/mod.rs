//! The samples in a file, on the file's own axes. Opening one reads little; a window is read later.

mod ascii;
mod geotiff;
mod grid_mapping;
mod netcdf;
mod npy;
mod raster;
mod table;

pub(in crate::pipeline::experiment) use raster::Raster;

use super::format::Format;
use super::{DataFile, decode};
use crate::pipeline::experiment::{limits, spec};

pub(in crate::pipeline::experiment) fn open(
    file: &DataFile,
    name: &str,
    grid: &spec::Grid,
) -> Result<Raster, String> {
    let format = Format::of(&file.head()?)?;
    let mut raster = match format {
        Format::Npy | Format::Zip => npy::open(file, name, grid)?,
        Format::NetCdf => netcdf::open(file, name, grid)?,
        Format::Tiff => geotiff::open(file, grid)?,
        Format::Shapefile => {
            return Err(
                "this is a shapefile; a grid needs a raster, as from `gdal_rasterize`".into()
            );
        }
        Format::Text if file.has_extension("npy") => {
            return Err("this is not a NumPy .npy file".into());
        }
        Format::Text => {
            let bytes = file.bytes(limits::GRID_BYTES)?;
            let text = decode(&bytes)?;
            if ascii::is_ascii_grid(&text) {
                ascii::read(&text, grid)?
            } else {
                table::read(file, name, grid, &text)?
            }
        }
    };
    if let Some((key, _)) = grid.select.0.first().filter(|_| format != Format::NetCdf) {
        return Err(format!("`select` needs a NetCDF file, with an axis `{}`", key.value));
    }
    if raster.crs.is_none() && format != Format::NetCdf {
        raster.crs = file.own_prj()?;
    }
    Ok(raster)
}
