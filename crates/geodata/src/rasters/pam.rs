//! GDAL's and ArcGIS's `.aux.xml`. What it says goes before what the file itself says.

use roxmltree::{Document, Node};

use crate::DataFile;
use crate::words::clipped;

pub(super) const COLOUR_MASK: &str = "a colour or a band marks its missing pixels; make that a mask with `gdal_translate -mask mask FILE out.tif`";

#[derive(Default)]
pub(super) struct Pam {
    pub system: Option<String>,
    pub transform: Option<GeoTransform>,
    /// Each with its index from 0.
    bands: Vec<(usize, Band)>,
}

/// How the numbers of one band are meant.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Band {
    pub nodata: Option<f64>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    pub unit: Option<String>,
    pub description: Option<String>,
}

/// GDAL's six numbers: x at the outer corner, its steps along a row and down a column, and the same for y.
#[derive(Clone, Copy)]
pub(super) struct GeoTransform(pub [f64; 6]);

impl GeoTransform {
    /// The middles of the pixels.
    pub fn pixel_size(self) -> [f64; 2] {
        [self.0[1].abs(), self.0[5].abs()]
    }

    pub fn axes(self, columns: usize, rows: usize) -> Result<[Vec<f64>; 3], String> {
        let [x, width, x_skew, y, y_skew, height] = self.0;
        // Rounding leaves some upright rasters a skew that moves no pixel.
        if (x_skew * rows as f64 / width).abs().max((y_skew * columns as f64 / height).abs()) > 1e-3
        {
            return Err(
                "this raster is rotated; turn it upright with `gdalwarp FILE out.tif`".into()
            );
        }
        let middles = |start: f64, step: f64, count: usize| {
            (0..count).map(|index| start + (index as f64 + 0.5) * step).collect()
        };
        Ok([middles(x, width, columns), middles(y, height, rows), Vec::new()])
    }
}

impl Band {
    /// With what `other` says where this is silent.
    pub fn or(self, other: Self) -> Self {
        let is_packed = self.scale.or(self.offset).is_some();
        let (scale, offset) =
            if is_packed { (self.scale, self.offset) } else { (other.scale, other.offset) };
        Self {
            nodata: self.nodata.or(other.nodata),
            scale,
            offset,
            unit: self.unit.or(other.unit),
            description: self.description.or(other.description),
        }
    }
}

pub(super) fn number(text: &str, what: &str) -> Result<f64, String> {
    let number = text.trim_matches(|c: char| c.is_whitespace() || c == '\0').replace(',', ".");
    number.parse().map_err(|_| format!("its {what}, `{}`, is not a number", clipped(text)))
}

impl Pam {
    pub fn beside(file: &DataFile) -> Result<Self, String> {
        let Some(text) = file.text_sidecar(&file.extended("aux.xml"))? else {
            return Ok(Self::default());
        };
        Self::parse(&text).map_err(|cause| format!("its .aux.xml: {cause}"))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let document = Document::parse(text).map_err(|error| error.to_string())?;
        let root = document.root_element();
        if ["GCP", "SourceGCPs"].iter().any(|name| within(root, name).next().is_some()) {
            return Err(
                "control points place the raster; apply them with `gdalwarp FILE out.tif`".into()
            );
        }
        let is_colour = |item: Node| item.attribute("key") == Some("NODATA_VALUES");
        if within(root, "MDI").any(is_colour)
            || within(root, "ColorInterp").any(|own| own.text() == Some("Alpha"))
        {
            return Err(COLOUR_MASK.into());
        }
        let transform = text_in(root, "GeoTransform").map(|text| {
            let numbers = text.split(',').map(|part| number(part, "GeoTransform"));
            let numbers = numbers.collect::<Result<Vec<f64>, _>>()?.try_into();
            numbers
                .map(GeoTransform)
                .map_err(|_| String::from("its GeoTransform needs six numbers"))
        });
        let band = |node: Node| {
            let value =
                |name: &str| text_in(node, name).map(|text| number(&text, name)).transpose();
            let index = node.attribute("band").and_then(|band| band.parse::<usize>().ok());
            let band = Band {
                nodata: value("NoDataValue")?,
                scale: value("Scale")?,
                offset: value("Offset")?,
                unit: text_in(node, "UnitType"),
                description: text_in(node, "Description"),
            };
            Ok::<_, String>((index.unwrap_or(1).saturating_sub(1), band))
        };
        Ok(Self {
            system: text_in(root, "SRS").or_else(|| text_in(root, "WKT")),
            transform: transform.transpose()?,
            bands: within(root, "PAMRasterBand").map(band).collect::<Result<_, _>>()?,
        })
    }

    pub fn band(&self, index: usize) -> Band {
        let found = self.bands.iter().find(|band| band.0 == index);
        found.map(|band| band.1.clone()).unwrap_or_default()
    }

    /// For a format whose samples have their own places.
    pub fn unplaced(&self) -> Result<(), String> {
        self.transform.map_or(Ok(()), |_| Err(Self::REFUSAL.into()))
    }

    /// For a format that has no bands, and its own way to say all this.
    pub fn unapplied(&self) -> Result<(), String> {
        let matters =
            |(_, band): &(usize, Band)| band.nodata.or(band.scale).or(band.offset).is_some();
        if self.system.is_some() || self.bands.iter().any(matters) {
            return Err(Self::REFUSAL.into());
        }
        self.unplaced()
    }

    const REFUSAL: &str = "its .aux.xml changes its values or their places; apply that with `gdal_translate FILE out.tif`, or remove it";
}

fn within<'a>(node: Node<'a, 'a>, name: &str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.descendants().filter(move |inner| inner.has_tag_name(name))
}

fn text_in(node: Node, name: &str) -> Option<String> {
    within(node, name).next()?.text().map(str::trim).filter(|text| !text.is_empty()).map(Into::into)
}
