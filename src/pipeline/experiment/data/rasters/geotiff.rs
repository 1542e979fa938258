//! GeoTIFF rasters.

use std::ops::Range;

use geotiff_reader::{GeoTiffFile, GeoTiffOpenOptions};

use super::npy;
use super::raster::{Dimension, Raster, check_ranges, spread};
use crate::pipeline::experiment::data::DataFile;
use crate::pipeline::experiment::{limits, spec};

/// The tag in which GDAL keeps the names of bands, and how their values are packed.
const GDAL_METADATA: u16 = 42112;
/// The code of a system that is spelled out in further keys.
const USER_DEFINED: u16 = 32767;

fn damaged(error: impl std::fmt::Display) -> String {
    format!("cannot read this GeoTIFF: {error}")
}

pub(super) fn open(file: &DataFile, grid: &spec::Grid) -> Result<Raster, String> {
    let options = GeoTiffOpenOptions {
        decode_output_bytes: limits::BLOCK_BYTES,
        ..GeoTiffOpenOptions::default()
    };
    let tiff = GeoTiffFile::open_with_options(&file.path, options).map_err(damaged)?;
    let (axes, crs) = (axes(&tiff, grid)?, crs(&tiff));
    let image = tiff.tiff().ifd(tiff.base_ifd_index()).map_err(damaged)?;
    let items = image
        .tag(GDAL_METADATA)
        .and_then(|tag| tag.value.as_str())
        .map(band_items)
        .unwrap_or_default();
    let band = band(tiff.band_count() as usize, &items, grid)?;
    let item = |role: &str| {
        items.iter().find(|item| item.0 == band && item.1 == role)?.2.parse::<f64>().ok()
    };
    let (scale, offset) = (item("scale").unwrap_or(1.0), item("offset").unwrap_or(0.0));
    let layout = image.raster_layout().map_err(damaged)?;
    let kind = [b'u', b'i', b'f'].get(usize::from(layout.sample_format).wrapping_sub(1));
    let convert = kind.and_then(|&kind| npy::converter(kind, layout.bytes_per_sample));
    let convert = convert.ok_or("its samples are neither integers nor floats of 32 or 64 bits")?;
    let missing = tiff.nodata().and_then(|text| text.trim_matches(['\0', ' ']).parse::<f64>().ok());
    let blocks = move |ranges: &[Range<usize>]| {
        let (rows, columns) = (&ranges[0], &ranges[1]);
        let bytes = tiff.tiff().read_band_window_bytes(
            tiff.base_ifd_index(),
            band,
            rows.start,
            columns.start,
            rows.len(),
            columns.len(),
        );
        let sample = |bytes: &[u8]| match convert(npy::bits(bytes, cfg!(target_endian = "big"))) {
            value
                if missing.is_some_and(|missing| {
                    value == missing || value == f64::from(missing as f32)
                }) =>
            {
                f64::NAN
            }
            value => value * scale + offset,
        };
        Ok(bytes.map_err(damaged)?.chunks(layout.bytes_per_sample).map(sample).collect())
    };
    Ok(Raster {
        crs,
        is_lazy: true,
        ..Raster::new(axes, vec![Dimension::Axis(1), Dimension::Axis(0)], Box::new(blocks))
    })
}

/// A sample stands at the middle of its pixel.
fn axes(tiff: &GeoTiffFile, grid: &spec::Grid) -> Result<[Vec<f64>; 3], String> {
    let [columns, rows] = [tiff.width(), tiff.height()].map(|count| count as usize);
    limits::check_axis(columns.max(rows) as u64)?;
    let Some(transform) = tiff.transform() else {
        let [Some(x), Some(y), _] = grid.ranges() else {
            return Err(
                "this TIFF has no place on the Earth, so it needs `x` and `y: [first, last]`"
                    .into(),
            );
        };
        return Ok([spread(x, columns), spread(y, rows), Vec::new()]);
    };
    if transform.skew_x != 0.0 || transform.skew_y != 0.0 {
        return Err("this raster is rotated; turn it upright with `gdalwarp FILE out.tif`".into());
    }
    let axes = [
        (0..columns).map(|column| transform.pixel_to_geo(column as f64 + 0.5, 0.0).0).collect(),
        (0..rows).map(|row| transform.pixel_to_geo(0.0, row as f64 + 0.5).1).collect(),
        Vec::new(),
    ];
    check_ranges(grid, &axes, "a GeoTIFF").map(|()| axes)
}

/// Its code; or else its name, which may hold its WKT.
fn crs(tiff: &GeoTiffFile) -> Option<String> {
    /// The model type of a projected system.
    const PROJECTED: u16 = 1;
    let crs = tiff.crs();
    let is_projected = crs.model_type == PROJECTED || crs.projected_epsg().is_some();
    let code = if is_projected { crs.projected_epsg() } else { crs.geodetic_epsg() };
    // The keys for the citations of the projection, of the whole system and of its datum.
    let name = [3073, 1026, 2049].into_iter().find_map(|key| tiff.geokeys().get_ascii(key));
    let name =
        name.map(|name| name.trim_start_matches("ESRI PE String = ").trim_end_matches('|').into());
    match code.filter(|&code| code != USER_DEFINED) {
        Some(code) => Some(code.to_string()),
        None if crs.model_type == 0 => None,
        None => name.or_else(|| Some("user-defined".into())),
    }
}

/// GDAL's items about single bands: the band from 0, the item's role and its text.
fn band_items(xml: &str) -> Vec<(usize, String, String)> {
    let Ok(document) = roxmltree::Document::parse(xml.trim_end_matches('\0')) else {
        return Vec::new();
    };
    let item = |node: roxmltree::Node| {
        Some((
            node.attribute("sample")?.parse().ok()?,
            node.attribute("role")?.into(),
            node.text()?.into(),
        ))
    };
    document.descendants().filter_map(item).collect()
}

/// The band that `variable` gives by its number or its description.
fn band(
    count: usize,
    items: &[(usize, String, String)],
    grid: &spec::Grid,
) -> Result<usize, String> {
    let Some(wanted) = grid.variable() else {
        return if count == 1 {
            Ok(0)
        } else {
            Err(format!("it has {count} bands; pick one with `variable: 1` to {count}"))
        };
    };
    let named =
        items.iter().find(|item| item.1 == "description" && item.2 == wanted).map(|item| item.0);
    let band = named.or_else(|| {
        wanted
            .trim_start_matches(['B', 'b', 'a', 'n', 'd', ' '])
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
    });
    band.filter(|&band| band < count).ok_or_else(|| {
        format!("it has no band `{wanted}`; its bands are numbered from 1 to {count}")
    })
}
