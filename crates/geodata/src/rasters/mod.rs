//! The samples in a file, on the file's own axes. Opening one reads little; a window is read later.

mod ascii;
mod axes;
mod burn;
mod geotiff;
mod grib;
mod markers;
mod netcdf;
mod npy;
mod pam;
mod placer;
mod raster;
mod request;
mod table;

pub use burn::burned;
pub use geotiff::writer::{Frame, write_geotiff};
pub use markers::blank_markers;
pub use raster::{Component, Raster};
pub use request::{Gaps, Level, Request};

use crate::format::Format;
use crate::held::Content;
use crate::{DataFile, decode, limits};
use pam::Pam;

pub fn open(file: &DataFile, request: &Request) -> Result<Raster, String> {
    if let Some(held) = &file.held
        && let Content::Variables(arrays) = &held.content
    {
        let mut raster = netcdf::held::open(held, arrays, request)?;
        return axes::settle(&mut raster, file, &request.claim).map(|()| raster);
    }
    let (format, pam) = (Format::of(&file.head()?)?, Pam::beside(file)?);
    let mut raster = match format {
        Format::Npy | Format::Zip => npy::open(file, request)?,
        Format::NetCdf => pam.unapplied().and_then(|()| netcdf::open(file, request))?,
        Format::Tiff => geotiff::open(file, request, &pam)?,
        Format::Grib => pam.unapplied().and_then(|()| grib::open(file, request))?,
        Format::Shapefile | Format::GeoPackage => {
            return Err("this is a file of features; with `like`, name the grid whose pixels they are to fill".into());
        }
        Format::Text if file.has_extension("npy") => {
            return Err("this is not a NumPy .npy file".into());
        }
        Format::Text => {
            let bytes = file.bytes(limits::GRID_BYTES)?;
            let text = decode(&bytes)?;
            let raster = if ascii::is_ascii_grid(&text) {
                ascii::read(&text, request, &pam)?
            } else {
                pam.unplaced().and_then(|()| table::read(file, request, &text))?
            };
            raster.unpacked(pam.band(0))
        }
    };
    if let Some(level) =
        request.select.first().filter(|_| !matches!(format, Format::NetCdf | Format::Grib))
    {
        return Err(format!("`select` needs a NetCDF or GRIB file, with an axis `{}`", level.axis));
    }
    if format != Format::Tiff && file.sibling(&file.extended("msk"))?.is_some() {
        return Err(
            "it has a .msk beside it; apply that with `gdal_translate FILE out.tif`, or remove it"
                .into(),
        );
    }
    if format != Format::NetCdf {
        raster.system = pam.system.or(raster.system.take());
    }
    if raster.system.is_none() {
        raster.system = file.own_prj()?;
    }
    axes::settle(&mut raster, file, &request.claim)?;
    Ok(raster)
}
