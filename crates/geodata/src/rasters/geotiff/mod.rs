//! GeoTIFF rasters, by TIFF 6.0 and OGC GeoTIFF 1.1, with what GDAL adds to them.

mod keys;
mod layer;
mod place;
pub(super) mod writer;

use std::ops::Range;
use std::rc::Rc;

use tiff_reader::Ifd;

use super::pam::{Band, COLOUR_MASK, Pam, number};
use super::raster::{Dimension, Raster};
use super::request::Request;
use crate::{DataFile, limits};
use keys::Keys;
use layer::{Layer, damaged};

const SUBFILE_TYPE: u16 = 254;
const ORIENTATION: u16 = 274;
const EXTRA_SAMPLES: u16 = 338;
const GDAL_METADATA: u16 = 42112;
const GDAL_NODATA: u16 = 42113;
/// The bits of a subfile's type.
const REDUCED: u64 = 1;
const MASK: u64 = 4;

pub(super) fn open(file: &DataFile, request: &Request, pam: &Pam) -> Result<Raster, String> {
    let tiff = Rc::new(layer::open(file)?);
    let of_type = |wanted: u64| {
        let bits = |image: &Ifd| image.tag(SUBFILE_TYPE).and_then(|tag| tag.value.as_u64());
        let is_wanted =
            |&index: &usize| bits(&tiff.ifds()[index]).unwrap_or(0) & (REDUCED | MASK) == wanted;
        (0..tiff.ifd_count()).filter(is_wanted).collect::<Vec<usize>>()
    };
    let mut images = of_type(0);
    // Some programs do not mark their overviews.
    let width = |&index: &usize| tiff.ifds()[index].width();
    let widest = images.iter().map(width).max();
    images.retain(|index| Some(width(index)) == widest);
    let [index] = images[..] else {
        return Err(format!(
            "it holds {} images; take one out with `gdal_translate GTIFF_DIR:1:FILE out.tif`",
            images.len()
        ));
    };
    let image = &tiff.ifds()[index];
    if image.tag(ORIENTATION).and_then(|tag| tag.value.as_u64()).is_some_and(|side| side != 1) {
        return Err("its Orientation tag turns or mirrors it, which programs take in different ways; save it again with `gdal_translate FILE out.tif`, and look at the result".into());
    }
    let keys = Keys::of(image)?;
    let size = [image.width(), image.height()].map(|count| count as usize);
    limits::check_axis(size[0].max(size[1]) as u64)?;
    let (own_bands, alpha) = (bands(image)?, alpha_band(image));
    let bands: Vec<Band> =
        own_bands.into_iter().enumerate().map(|(index, own)| pam.band(index).or(own)).collect();
    let is_named = bands.iter().any(|band| band.description.as_deref() == Some(request.name));
    let band = pick(&bands, alpha, request.variable.or(is_named.then_some(request.name)))?;
    let meaning = match bands[band].scale.or(bands[band].offset) {
        None if bands.len() == 1 => bands[band].clone().or(place::heights(image, &keys)?),
        _ => bands[band].clone(),
    };

    let mut masks = Vec::new();
    for mask in of_type(MASK) {
        masks.push(Layer::mask(tiff.clone(), mask, band, size)?);
    }
    if let Some(alpha) = alpha.filter(|&alpha| alpha != band) {
        masks.push(Layer::mask(tiff.clone(), index, alpha, size)?);
    }
    if let Some(other) = file.sibling(&file.extended("msk"))? {
        let mask = layer::open(&other).and_then(|own| Layer::mask(Rc::new(own), 0, band, size));
        masks.push(mask.map_err(|cause| format!("its .msk: {cause}"))?);
    }
    let samples = Layer::new(tiff.clone(), index, band, meaning.nodata.is_some())?;
    let blocks = move |ranges: &[Range<usize>]| {
        let mut values = samples.read(&ranges[0], &ranges[1])?;
        for mask in &masks {
            let hidden = values.iter_mut().zip(mask.read(&ranges[0], &ranges[1])?);
            hidden.filter(|(_, shown)| *shown == 0.0).for_each(|(value, _)| *value = f64::NAN);
        }
        Ok(values)
    };
    let (axes, pixel_size) = place::axes(file, image, &keys, pam, request)?;
    let is_replaced = pam.system.is_some() || request.claim.crs.is_some();
    let raster = Raster::new(axes, vec![Dimension::Axis(1), Dimension::Axis(0)], Box::new(blocks));
    Ok(Raster {
        system: keys.system(),
        metres: [keys.metres().filter(|_| !is_replaced); 2],
        has_pixels: !keys.is_of_points(),
        pixel_size,
        is_lazy: true,
        ..raster.unpacked(meaning)
    })
}

/// What GDAL's tags say of each band.
fn bands(image: &Ifd) -> Result<Vec<Band>, String> {
    let text = |tag: u16| Some(image.tag(tag)?.value.as_str()?.trim_matches(['\0', ' ']));
    let nodata = text(GDAL_NODATA).filter(|text| !text.is_empty());
    let nodata = nodata.map(|text| number(text, "nodata value")).transpose()?;
    let mut bands = vec![Band { nodata, ..Band::default() }; image.samples_per_pixel().into()];
    let Some(xml) = text(GDAL_METADATA) else { return Ok(bands) };
    for item in roxmltree::Document::parse(xml).map_err(damaged)?.descendants() {
        if item.attribute("name") == Some("NODATA_VALUES") {
            return Err(COLOUR_MASK.into());
        }
        let band =
            item.attribute("sample").and_then(|band| bands.get_mut(band.parse::<usize>().ok()?));
        let (Some(band), Some(text)) = (band, item.text()) else { continue };
        match item.attribute("role") {
            Some("scale") => band.scale = Some(number(text, "scale")?),
            Some("offset") => band.offset = Some(number(text, "offset")?),
            Some("unittype") => band.unit = Some(text.into()),
            Some("description") => band.description = Some(text.into()),
            _ => {}
        }
    }
    Ok(bands)
}

fn alpha_band(image: &Ifd) -> Option<usize> {
    let extras = image.tag(EXTRA_SAMPLES)?.value.as_u64_vec()?;
    let first = usize::from(image.samples_per_pixel()).checked_sub(extras.len())?;
    Some(first + extras.iter().position(|kind| [1, 2].contains(kind))?)
}

/// The band that is `wanted` by its number or its description, or the only one with values.
fn pick(bands: &[Band], alpha: Option<usize>, wanted: Option<&str>) -> Result<usize, String> {
    let count = bands.len();
    let Some(wanted) = wanted else {
        return (count == 1 || (count == 2 && alpha == Some(1))).then_some(0).ok_or_else(|| {
            format!("it has {count} bands; pick one with `variable: 1` to {count}")
        });
    };
    let named = bands.iter().position(|band| band.description.as_deref() == Some(wanted));
    let numbered = || {
        // Among bands called B3 and B4, B2 is not the second.
        let has_names = bands.iter().any(|band| band.description.is_some());
        let number =
            wanted.trim_start_matches(|c| !has_names && "Bband ".contains(c)).parse::<usize>();
        number.ok()?.checked_sub(1).filter(|&band| band < count)
    };
    named.or_else(numbered).ok_or_else(|| {
        format!("it has no band `{wanted}`; its bands are numbered from 1 to {count}")
    })
}
