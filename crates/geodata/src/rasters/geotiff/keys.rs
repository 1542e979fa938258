//! The coordinate system that a GeoTIFF's keys describe.

use geotiff_core::geokeys::GeoKeyDirectory;
use tiff_reader::Ifd;

use crate::crs::{ellipsoid_axes, geographic_terms};

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC: u16 = 2048;
const GEOGRAPHIC_CITATION: u16 = 2049;
const DATUM: u16 = 2050;
const MERIDIAN: u16 = 2051;
const ANGULAR_UNIT: u16 = 2054;
const ANGULAR_UNIT_SIZE: u16 = 2055;
const ELLIPSOID: u16 = 2056;
const MAJOR_AXIS: u16 = 2057;
const MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const MERIDIAN_LONGITUDE: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const FIRST_PARALLEL: u16 = 3078;
const SECOND_PARALLEL: u16 = 3079;
const AZIMUTH: u16 = 3094;
const GRID_ANGLE: u16 = 3096;
const VERTICAL: u16 = 4096;
/// Methods have their own keys for these, and writers mix them up.
const LONGITUDE: &[u16] = &[3080, 3084, 3088, 3095];
const LATITUDE: &[u16] = &[3081, 3085, 3089];
const EASTING: &[u16] = &[3082, 3086, 3090];
const NORTHING: &[u16] = &[3083, 3087, 3091];
const SCALE: &[u16] = &[3092, 3093];
const USER_DEFINED: u16 = 32767;

/// PROJ's names for the meridians whose codes follow 8901.
const MERIDIANS: [&str; 13] = [
    "greenwich",
    "lisbon",
    "paris",
    "bogota",
    "madrid",
    "rome",
    "bern",
    "jakarta",
    "ferro",
    "brussels",
    "stockholm",
    "athens",
    "oslo",
];

pub(super) struct Keys(GeoKeyDirectory);

impl Keys {
    pub fn of(image: &Ifd) -> Result<Self, String> {
        let [directory, doubles, text] =
            [34735, 34736, 34737].map(|tag| image.tag(tag).map(|tag| &tag.value));
        let Some(directory) = directory else { return Ok(Self(GeoKeyDirectory::new())) };
        let doubles = doubles.and_then(|value| value.as_f64_vec()).unwrap_or_default();
        let text = text.and_then(|value| value.as_str()).unwrap_or_default();
        let keys =
            directory.as_u16_slice().and_then(|own| GeoKeyDirectory::parse(own, &doubles, text));
        keys.map(Self).ok_or_else(|| "its GeoTIFF keys are damaged".into())
    }

    /// Whether its tie points are at the middles of pixels.
    pub fn is_of_points(&self) -> bool {
        self.0.get_short(RASTER_TYPE) == Some(2)
    }

    pub fn has_heights(&self) -> bool {
        self.0.get(VERTICAL).is_some()
    }

    /// The metres in the unit of its coordinates, which may differ from that of its code.
    pub fn metres(&self) -> Option<f64> {
        let by_code = match self.0.get_short(LINEAR_UNIT)? {
            9001 => 1.0,
            9002 => 0.3048,
            9003 => 1200.0 / 3937.0,
            9005 => 0.304_797_265_4,
            9030 => 1852.0,
            9031 => 1.000_013_596_5,
            9036 => 1e3,
            9084 => 0.914_398_530_7,
            9098 => 0.201_168,
            _ => return self.number(&[LINEAR_UNIT_SIZE]),
        };
        Some(by_code)
    }

    /// Its code, WKT or PROJ string. For a system that cannot be read, this is the cause.
    pub fn system(&self) -> Option<String> {
        let citations = [PROJECTED_CITATION, CITATION, GEOGRAPHIC_CITATION];
        let mut citations = citations.into_iter().filter_map(|key| self.0.get_ascii(key));
        let wkt = citations.find_map(|text| text.split_once("ESRI PE String = "));
        let wkt = wkt.map(|(_, wkt)| wkt.trim_end_matches('|').to_owned());
        let is_spelled = [METHOD, PROJECTION].iter().any(|&key| self.code(key).is_some());
        let spelled = match self.0.get_short(MODEL_TYPE) {
            Some(3) => return Some("geocentric".into()),
            Some(2) => self.geographic(),
            _ if let Some(code) = self.code(PROJECTED) => return Some(code.to_string()),
            _ if wkt.is_some() => return wkt,
            Some(1) => self.projected(),
            _ if is_spelled => self.projected(),
            _ => return self.code(GEOGRAPHIC).map(|code| code.to_string()),
        };
        Some(spelled.unwrap_or_else(|cause| wkt.unwrap_or(cause)))
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.0.get_short(key).filter(|code| (1..USER_DEFINED).contains(code))
    }

    fn number(&self, keys: &[u16]) -> Option<f64> {
        keys.iter().find_map(|&key| self.0.get_double(key)?.first().copied())
    }

    /// The degrees in its unit of angle.
    fn degrees(&self) -> Result<f64, String> {
        Ok(match self.0.get_short(ANGULAR_UNIT) {
            None | Some(9102 | 9107 | 9108 | 9122) => 1.0,
            Some(9101) => 1.0_f64.to_degrees(),
            Some(9104) => 1.0 / 3600.0,
            Some(9105 | 9106) => 0.9,
            Some(code) => (self.number(&[ANGULAR_UNIT_SIZE]))
                .ok_or(format!("unit of angle {code}"))?
                .to_degrees(),
        })
    }

    fn geographic(&self) -> Result<String, String> {
        match self.code(GEOGRAPHIC) {
            Some(code) => Ok(code.to_string()),
            None if (self.degrees()? - 1.0).abs() > 1e-9 => Err("angles not in degrees".into()),
            None => Ok(format!("+proj=longlat {}", self.datum_terms()?)),
        }
    }

    fn datum_terms(&self) -> Result<String, String> {
        let shift = self.0.get_double(TO_WGS84).map(|numbers| {
            let numbers: Vec<String> = numbers.iter().map(f64::to_string).collect();
            format!(" +towgs84={}", numbers.join(","))
        });
        if let Some(code) = self.code(GEOGRAPHIC) {
            return Ok(geographic_terms(code.into())? + &shift.unwrap_or_default());
        }
        let cited = |label: &str| {
            let mut parts = self.0.get_ascii(GEOGRAPHIC_CITATION)?.split('|');
            parts.find_map(|part| Some(part.strip_prefix(label)?.replace([' ', '='], "_")))
        };
        let datum = self.code(DATUM).map(|code| code.to_string()).or_else(|| cited("Datum = "));
        let mut terms = datum.map(|datum| format!("+datum={datum}")).unwrap_or_default();
        let spelled = self.number(&[MAJOR_AXIS]).map(|major| {
            let flattened = self.number(&[INVERSE_FLATTENING]).filter(|&inverse| inverse > 0.0);
            let flattened = flattened.map(|inverse| major - major / inverse);
            [major, flattened.or(self.number(&[MINOR_AXIS])).unwrap_or(major)]
        });
        match spelled.or_else(|| ellipsoid_axes(self.code(ELLIPSOID)?.into())) {
            Some([major, minor]) => terms += &format!(" +a={major} +b={minor}"),
            None if terms.is_empty() => return Err("user-defined, without a datum".into()),
            None => {}
        }
        let named = self.code(MERIDIAN).map(|code| {
            let name = MERIDIANS.get(usize::from(code).wrapping_sub(8901));
            name.map(|&name| name.to_owned()).ok_or(format!("prime meridian {code}"))
        });
        let degrees = self.degrees()?;
        // GDAL gives the meridian of Paris in degrees, even where the unit is the grad.
        let meridian = self.number(&[MERIDIAN_LONGITUDE]).map(|angle| {
            (angle * if (angle - 2.337).abs() < 0.001 { 1.0 } else { degrees }).to_string()
        });
        terms.extend(named.transpose()?.or(meridian).map(|meridian| format!(" +pm={meridian}")));
        Ok(terms + &shift.unwrap_or_default())
    }

    fn projected(&self) -> Result<String, String> {
        let unit = self.0.get_short(LINEAR_UNIT);
        let metres = unit.map(|code| self.metres().ok_or(format!("unit of length {code}")));
        let metres = metres.transpose()?.unwrap_or(1.0);
        let projection = match (self.code(METHOD), self.code(PROJECTION)) {
            (Some(method), _) => self.projection(method, metres)?,
            (_, Some(code @ 16001..=16060)) => format!("utm +zone={}", code - 16000),
            (_, Some(code @ 16101..=16160)) => format!("utm +south +zone={}", code - 16100),
            (_, Some(code)) => return Err(format!("projection {code}")),
            _ => return Err("user-defined, without a projection".into()),
        };
        Ok(format!("+proj={projection} {} +to_meter={metres}", self.datum_terms()?))
    }

    fn projection(&self, method: u16, metres: f64) -> Result<String, String> {
        let degrees = self.degrees()?;
        let angle = |keys: &[u16]| self.number(keys).map(|angle| angle * degrees);
        let [lon, lat] = [LONGITUDE, LATITUDE].map(|keys| angle(keys).unwrap_or(0.0));
        let [first, second] = [FIRST_PARALLEL, SECOND_PARALLEL].map(|key| angle(&[key]));
        let origin = |name: &str| format!("{name} +lat_0={lat} +lon_0={lon}");
        let cone = |name: &str| {
            let first = first.unwrap_or(lat);
            format!("{} +lat_1={first} +lat_2={}", origin(name), second.unwrap_or(first))
        };
        let cylinder = |name: &str| match first {
            Some(parallel) => format!("{} +lat_ts={parallel}", origin(name)),
            None => origin(name),
        };
        let azimuth = self.number(&[AZIMUTH]).unwrap_or(0.0);
        let skew = angle(&[GRID_ANGLE]).unwrap_or(azimuth);
        let oblique = format!("omerc +lat_0={lat} +lonc={lon} +alpha={azimuth} +gamma={skew}");
        let own = match method {
            1 => origin("tmerc"),
            3 => oblique + " +no_uoff",
            9815 if (azimuth, skew) == (90.0, 90.0) => origin("somerc"),
            9815 => oblique,
            7 => cylinder("merc"),
            8 | 9 => cone("lcc"),
            10 => origin("laea"),
            11 => cone("aea"),
            12 => origin("aeqd"),
            13 => cone("eqdc"),
            14 => origin("stere"),
            15 => format!("stere +lat_0={} +lat_ts={lat} +lon_0={lon}", 90_f64.copysign(lat)),
            16 => origin("sterea"),
            17 => cylinder("eqc"),
            18 => origin("cass"),
            19 => origin("gnom"),
            20 => origin("mill +R_A"),
            21 => origin("ortho"),
            22 => origin("poly"),
            23 => origin("robin"),
            24 => origin("sinu"),
            26 => origin("nzmg"),
            27 => origin("tmerc +axis=wsu"),
            28 => cylinder("cea"),
            _ => return Err(format!("projection method {method}")),
        };
        let [x, y] = [EASTING, NORTHING].map(|keys| metres * self.number(keys).unwrap_or(0.0));
        let scale = self.number(SCALE).map(|scale| format!(" +k_0={scale}"));
        Ok(format!("{own} +x_0={x} +y_0={y}{}", scale.unwrap_or_default()))
    }
}
