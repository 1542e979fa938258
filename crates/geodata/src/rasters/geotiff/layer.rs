//! The stored numbers of one band of one image.

use std::ops::Range;
use std::rc::Rc;

use tiff_reader::{OpenOptions, TiffFile};

use crate::rasters::npy;
use crate::{DataFile, limits};

const LERC: u16 = 34887;

pub(super) fn damaged(error: impl std::fmt::Display) -> String {
    format!(
        "cannot read this GeoTIFF: {error}; if GDAL can, save it again with `gdal_translate -ot Float32 FILE out.tif`"
    )
}

pub(super) fn open(file: &DataFile) -> Result<TiffFile, String> {
    let options =
        OpenOptions { decode_output_bytes: limits::BLOCK_BYTES, ..OpenOptions::default() };
    TiffFile::open_with_options(&file.path, options).map_err(damaged)
}

pub(super) struct Layer {
    tiff: Rc<TiffFile>,
    image: usize,
    band: usize,
    item_bytes: usize,
    convert: fn(u64) -> f64,
    /// The rows and columns of each tile or strip that is missing, because it was left out.
    holes: Vec<[Range<usize>; 2]>,
}

impl Layer {
    /// GDAL leaves out blocks of missing values if the band `has_nodata`, and else blocks of zeros.
    pub fn new(
        tiff: Rc<TiffFile>,
        image: usize,
        band: usize,
        has_nodata: bool,
    ) -> Result<Self, String> {
        let own = tiff.ifd(image).map_err(damaged)?;
        let layout = own.raster_layout().map_err(damaged)?;
        if own.compression() == LERC && tiff.byte_order() == tiff_reader::ByteOrder::BigEndian {
            return Err(damaged("it is big-endian LERC"));
        }
        let kind = [b'u', b'i', b'f'].get(usize::from(layout.sample_format).wrapping_sub(1));
        let convert = kind.and_then(|&kind| npy::converter(kind, layout.bytes_per_sample));
        let convert =
            convert.ok_or("its samples are neither integers nor floats of 32 or 64 bits")?;
        let width = own.tile_width().map_or(layout.width, |width| width as usize).max(1);
        let height = (own.tile_height().unwrap_or(own.rows_per_strip()) as usize).max(1);
        let (across, down) = (layout.width.div_ceil(width), layout.height.div_ceil(height));
        let before = if layout.planar_configuration == 2 { band * across * down } else { 0 };
        let offsets = own.tile_offsets().or_else(|| own.strip_offsets()).unwrap_or_default();
        let counts = own.tile_byte_counts().or_else(|| own.strip_byte_counts()).unwrap_or_default();
        let blocks = offsets.into_iter().zip(counts).skip(before).take(across * down).enumerate();
        let holes = blocks
            .filter(|&(_, (offset, count))| has_nodata && (offset == 0 || count == 0))
            .map(|(block, _)| [(block / across, height), (block % across, width)])
            .map(|sides| sides.map(|(index, size)| index * size..(index + 1) * size))
            .collect();
        Ok(Self { tiff, image, band, item_bytes: layout.bytes_per_sample, convert, holes })
    }

    /// One whose zeros hide the pixels of an image of this `size`. It may serve all bands at once.
    pub fn mask(
        tiff: Rc<TiffFile>,
        image: usize,
        band: usize,
        size: [usize; 2],
    ) -> Result<Self, String> {
        let own = tiff.ifd(image).map_err(damaged)?;
        if [own.width(), own.height()].map(|count| count as usize) != size {
            return Err("the mask has another size than the image".into());
        }
        let band = if own.samples_per_pixel() == 1 { 0 } else { band };
        Self::new(tiff, image, band, false)
    }

    pub fn read(&self, rows: &Range<usize>, columns: &Range<usize>) -> Result<Vec<f64>, String> {
        let (top, left, width) = (rows.start, columns.start, columns.len());
        let bytes = (self.tiff)
            .read_band_window_bytes(self.image, self.band, top, left, rows.len(), width)
            .map_err(damaged)?;
        let value = |item: &[u8]| (self.convert)(npy::bits(item, cfg!(target_endian = "big")));
        let mut values: Vec<f64> = bytes.chunks(self.item_bytes).map(value).collect();
        for [down, across] in &self.holes {
            for row in down.start.max(top)..down.end.min(rows.end) {
                for column in across.start.max(left)..across.end.min(columns.end) {
                    values[(row - top) * width + column - left] = f64::NAN;
                }
            }
        }
        Ok(values)
    }
}
