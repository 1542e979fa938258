//! The way from a TIFF's rows, columns and values to coordinates and heights.

use tiff_reader::Ifd;

use super::keys::Keys;
use crate::DataFile;
use crate::rasters::pam::{Band, GeoTransform, Pam, number};
use crate::rasters::raster::spread;
use crate::rasters::request::Request;

pub(super) const PIXEL_SCALE: u16 = 33550;
pub(super) const TIE_POINTS: u16 = 33922;
const TRANSFORMATION: u16 = 34264;

fn doubles(image: &Ifd, tag: u16) -> Vec<f64> {
    image.tag(tag).and_then(|tag| tag.value.as_f64_vec()).unwrap_or_default()
}

/// The coordinates along x, y and t, and the size of a pixel if the file states it.
type Place = ([Vec<f64>; 3], Option<[f64; 2]>);

/// A sample stands at the middle of its pixel. The sources come in GDAL's order.
pub(super) fn axes(
    file: &DataFile,
    image: &Ifd,
    keys: &Keys,
    pam: &Pam,
    request: &Request,
) -> Result<Place, String> {
    let [columns, rows] = [image.width(), image.height()].map(|count| count as usize);
    let mut transform =
        pam.transform.map_or_else(|| own_transform(image, keys), |own| Ok(Some(own)))?;
    if transform.is_none() {
        transform = world_file(file)?;
    }
    match (transform, request.ranges) {
        (Some(transform), _) => {
            let axes = transform.axes(columns, rows)?;
            request.check_ranges(&axes, "a GeoTIFF").map(|()| (axes, Some(transform.pixel_size())))
        }
        (None, [Some(x), Some(y), _]) => Ok(([spread(x, columns), spread(y, rows), Vec::new()], None)),
        _ => Err("this TIFF has no place on the Earth, so it needs a world file, or `x` and `y: [first, last]`".into()),
    }
}

fn own_transform(image: &Ifd, keys: &Keys) -> Result<Option<GeoTransform>, String> {
    let [scale, ties, matrix] =
        [PIXEL_SCALE, TIE_POINTS, TRANSFORMATION].map(|tag| doubles(image, tag));
    let numbers = match (&scale[..], &ties[..], &matrix[..]) {
        (&[_, height, ..], [_, ..], _) if height < 0.0 => {
            return Err("its pixels have a negative height, which GeoTIFF and GDAL take in opposite ways; save it again with `gdal_translate FILE out.tif`, and look at the result".into());
        }
        (&[width, height, ..], &[column, row, _, x, y, ..], _) if width * height != 0.0 => {
            [x - column * width, width, 0.0, y + row * height, 0.0, -height]
        }
        (_, _, &[a, b, _, x, c, d, _, y, ..]) => [x, a, b, y, c, d],
        (_, [_, ..], _) => {
            return Err(
                "control points place this raster; apply them with `gdalwarp FILE out.tif`".into(),
            );
        }
        _ => return Ok(None),
    };
    Ok(Some(if keys.is_of_points() { from_first_middle(numbers) } else { GeoTransform(numbers) }))
}

fn from_first_middle([x, a, b, y, c, d]: [f64; 6]) -> GeoTransform {
    GeoTransform([x - (a + b) / 2.0, a, b, y - (c + d) / 2.0, c, d])
}

fn world_file(file: &DataFile) -> Result<Option<GeoTransform>, String> {
    for extension in ["tfw", "tifw", "tiffw", "wld"] {
        let Some(text) = file.text_sidecar(extension)? else { continue };
        let numbers = text.split_whitespace().map(|word| number(word, "world file's entry"));
        let [a, c, b, d, x, y] = numbers.collect::<Result<Vec<f64>, _>>()?[..] else {
            return Err(format!("its .{extension} needs six numbers"));
        };
        return Ok(Some(from_first_middle([x, a, b, y, c, d])));
    }
    Ok(None)
}

/// The scale and the offset that the third dimension of those tags gives the values.
pub(super) fn heights(image: &Ifd, keys: &Keys) -> Result<Band, String> {
    let [scale, ties, matrix] =
        [PIXEL_SCALE, TIE_POINTS, TRANSFORMATION].map(|tag| doubles(image, tag));
    let (scale, offset) = match (&scale[..], &ties[..], &matrix[..]) {
        (&[_, _, scale], &[_, _, value, _, _, height, ..], _) => (scale, height - value * scale),
        (_, _, &[_, _, _, _, _, _, _, _, _, _, scale, offset, ..]) => (scale, offset),
        _ => (0.0, 0.0),
    };
    if scale == 0.0 || (scale, offset) == (1.0, 0.0) {
        return Ok(Band::default());
    }
    if !keys.has_heights() {
        return Err(format!(
            "its tags scale heights by {scale} and add {offset}, but it names no vertical system, so GDAL does neither; say which is meant with `gdal_edit.py -scale S -offset O FILE`"
        ));
    }
    Ok(Band { scale: Some(scale), offset: Some(offset), ..Band::default() })
}
