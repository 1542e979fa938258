//! Writes bands of single precision as a GeoTIFF.

use std::io::Cursor;

use geometry::plane::Rect;
use tiff_core::{Compression, PlanarConfiguration, Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriter, WriteOptions};

use super::place::{PIXEL_SCALE, TIE_POINTS};
use super::{GDAL_METADATA, GDAL_NODATA};
use crate::Crs;

const KEY_DIRECTORY: u16 = 34735;
const KEY_TEXTS: u16 = 34737;
const USER_DEFINED: u16 = 32767;
const ROWS_PER_STRIP: usize = 64;

/// Even pixels.
#[derive(Clone, Debug)]
pub struct Frame {
    pub extent: Rect,
    /// The columns and the rows.
    pub counts: [usize; 2],
    pub crs: Option<Crs>,
}

impl Frame {
    /// The middles of its pixels, in the order of a band: row by row from the top.
    pub fn middles(&self) -> impl Iterator<Item = [f64; 2]> {
        let (Rect { min, max }, [columns, rows], [width, height]) =
            (self.extent, self.counts, self.pixel());
        (0..rows * columns).map(move |at| {
            [
                min.x + ((at % columns) as f64 + 0.5) * width,
                max.y - ((at / columns) as f64 + 0.5) * height,
            ]
        })
    }

    fn pixel(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.extent.size()[axis] / self.counts[axis] as f64)
    }
}

/// Each band has its name, a plain word. NaN is missing.
pub fn write_geotiff(frame: &Frame, bands: &[(&str, Vec<f32>)]) -> Result<Vec<u8>, String> {
    let ([columns, rows], [width, height], Rect { min, max }) =
        (frame.counts, frame.pixel(), frame.extent);
    let named = |(band, (name, _)): (usize, &(&str, _))| {
        format!(r#"<Item name="DESCRIPTION" sample="{band}" role="description">{name}</Item>"#)
    };
    let names: String = bands.iter().enumerate().map(named).collect();
    let tags = [
        Tag::new(PIXEL_SCALE, TagValue::Double(vec![width, height, 0.0])),
        Tag::new(TIE_POINTS, TagValue::Double(vec![0.0, 0.0, 0.0, min.x, max.y, 0.0])),
        Tag::new(GDAL_METADATA, TagValue::Ascii(format!("<GDALMetadata>{names}</GDALMetadata>"))),
        Tag::new(GDAL_NODATA, TagValue::Ascii("nan".into())),
    ];
    let image = ImageBuilder::new(columns as u32, rows as u32)
        .sample_type::<f32>()
        .samples_per_pixel(bands.len() as u16)
        .planar_configuration(PlanarConfiguration::Planar)
        .compression(Compression::Deflate)
        .strips(ROWS_PER_STRIP as u32);
    let image =
        tags.into_iter().chain(frame.crs.iter().flat_map(keys)).fold(image, ImageBuilder::tag);
    let write = || {
        let mut writer = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default())?;
        let handle = writer.add_image(image)?;
        let strips = bands.iter().flat_map(|(_, values)| values.chunks(ROWS_PER_STRIP * columns));
        strips
            .enumerate()
            .try_for_each(|(index, strip)| writer.write_block(&handle, index, strip))?;
        writer.finish()
    };
    write().map(Cursor::into_inner).map_err(|error| error.to_string())
}

/// A system without a code goes in as WKT, in the citation in which GDAL and ArcGIS look for that.
fn keys(crs: &Crs) -> Vec<Tag> {
    let code = crs
        .text
        .strip_prefix("EPSG:")
        .and_then(|code| code.parse().ok())
        .filter(|&code| code < USER_DEFINED);
    let citation = format!("ESRI PE String = {}|", crs.wkt());
    let (model, system) = match code {
        Some(code) if crs.metres.is_none() => (2, [2048, 0, 1, code]),
        Some(code) => (1, [3072, 0, 1, code]),
        None => (USER_DEFINED, [3073, KEY_TEXTS, citation.len() as u16, 0]),
    };
    let directory = [[1, 1, 0, 3], [1024, 0, 1, model], [1025, 0, 1, 1], system];
    let texts = code.is_none().then(|| Tag::new(KEY_TEXTS, TagValue::Ascii(citation)));
    std::iter::once(Tag::new(KEY_DIRECTORY, TagValue::Short(directory.concat())))
        .chain(texts)
        .collect()
}
