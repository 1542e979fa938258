//! A coordinate system that a file or a user names, and the way from it to longitude and latitude.

use std::fmt;
use std::sync::Arc;

use proj_core::{AxisOrder, CrsDef, Transform};

use super::ellipsoid::{radii, wrapped};
use crate::pipeline::experiment::data::features::DEGREES;
use crate::pipeline::experiment::fault::clipped;

/// Its coordinates have east first, as they do in files, whatever its authority says.
#[derive(Clone)]
pub(crate) struct Crs {
    pub name: String,
    pub is_geographic: bool,
    /// Whether its datum cannot be related to WGS 84, and is taken for that.
    pub ignores_datum: bool,
    /// To longitude and latitude, and back. `None` if it is those.
    transforms: Option<Arc<[Transform; 2]>>,
    text: String,
}

impl fmt::Debug for Crs {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(out)
    }
}

impl Crs {
    /// From a code, a URN, WKT or a PROJ string.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = authority_code(text.trim_matches(|c: char| c.is_whitespace() || c == '\0'));
        let mut crs = Self {
            name: "WGS 84".into(),
            is_geographic: true,
            ignores_datum: false,
            transforms: None,
            text,
        };
        // The registry takes a while to open.
        if crs.text == "EPSG:4326" {
            return Ok(crs);
        }
        let called = clipped(crs.text.split('"').nth(1).unwrap_or(&crs.text));
        let refusal = |cause: &dyn fmt::Display| {
            format!(
                "unknown coordinate system `{called}` ({}); give its code with `crs`, or convert the file with `ogr2ogr` or `gdalwarp` and `-t_srs EPSG:4326`",
                clipped(&cause.to_string())
            )
        };
        let own = proj_wkt::parse_crs(&crs.text).map_err(|error| refusal(&error))?;
        let own = own.horizontal_crs().filter(|own| own.is_geographic() || own.is_projected());
        let own =
            own.ok_or_else(|| refusal(&"it is no map"))?.with_axis_order(AxisOrder::EastNorth);
        let both_ways = |degrees: Option<CrsDef>| {
            let forward = Transform::from_crs_defs(&own, &degrees?).ok()?;
            forward.inverse().ok().map(|backward| Arc::new([forward, backward]))
        };
        crs.is_geographic = own.is_geographic();
        crs.name = if own.name().is_empty() { called.clone() } else { own.name().into() };
        crs.transforms = both_ways(proj_core::lookup_epsg(4326));
        if crs.transforms.is_none() {
            let base = proj_core::GeographicCrsDef::new(
                own.base_geographic_crs_epsg().unwrap_or(0),
                own.datum().clone(),
                "",
            );
            crs.transforms = Some(
                both_ways(Some(CrsDef::Geographic(base)))
                    .ok_or_else(|| refusal(&"it cannot be converted"))?,
            );
            crs.ignores_datum = true;
        }
        Ok(crs)
    }

    /// NaN for a point that is not on its map.
    pub fn to_degrees(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let Some(transforms) = &self.transforms else { return [x, y] };
        let east = if self.is_geographic { wrapped(x) } else { x };
        let [lon, lat] = transforms[0].convert((east, y)).map_or([f64::NAN; 2], Into::into);
        [if self.is_geographic { x + wrapped(lon - x) } else { lon }, lat]
    }

    pub fn at_degrees(&self, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let Some(transforms) = &self.transforms else { return [lon, lat] };
        transforms[1].convert((wrapped(lon), lat)).map_or([f64::NAN; 2], Into::into)
    }

    /// For a projected system: how many of its units a kilometre takes at `point`, at least and at most.
    pub fn units_per_km(&self, point: [f64; 2]) -> [f64; 2] {
        /// In kilometres.
        const STEP: f64 = 0.05;
        let [lon, lat] = self.to_degrees(point);
        // At the pole itself there is no east.
        let lat = lat.clamp(-89.9, 89.9);
        let [east, north] = radii(lat.to_radians()).map(|radius| (STEP / radius).to_degrees());
        let image = |[east, north]: [f64; 2]| {
            let [ahead, behind] =
                [1.0, -1.0].map(|side| self.at_degrees([lon + side * east, lat + side * north]));
            [0, 1].map(|axis| (ahead[axis] - behind[axis]) / (2.0 * STEP))
        };
        let ([a, b], [c, d]) = (image([east, 0.0]), image([0.0, north]));
        let (turned, mirrored) = ((a + d).hypot(b - c) / 2.0, (a - d).hypot(b + c) / 2.0);
        [(turned - mirrored).abs(), turned + mirrored]
    }

    /// By what factor its lengths at `point` are off, if that is more than a per cent.
    pub fn stretch_at(&self, point: [f64; 2]) -> Option<f64> {
        let own = proj_wkt::parse_crs(&self.text).ok()?.horizontal_crs()?;
        let per_km = 1e3 / own.as_projected()?.linear_unit_to_meter();
        self.units_per_km(point)
            .into_iter()
            .map(|units| units / per_km)
            .rfind(|factor| (factor - 1.0).abs() > 0.01)
    }
}

/// `EPSG:` and the code, for any spelling of one. Other text stays.
fn authority_code(text: &str) -> String {
    let upper = text.to_uppercase().replace(' ', "");
    let code = upper.rsplit([':', '/', '#']).next().unwrap_or_default();
    let is_epsg = code == upper || upper.contains("EPSG") || upper.starts_with("ESRI");
    match code {
        _ if text == DEGREES || ["CRS84", "WGS84"].contains(&code) => "EPSG:4326".into(),
        "900913" | "102100" | "3785" => "EPSG:3857".into(),
        _ if is_epsg && !upper.contains('[') && code.parse::<u32>().is_ok() => {
            format!("EPSG:{code}")
        }
        _ => text.into(),
    }
}
