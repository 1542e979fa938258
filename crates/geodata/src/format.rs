//! Tells a file's format from its first bytes.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Zip,
    Shapefile,
    Npy,
    NetCdf,
    Tiff,
    Grib,
    GeoPackage,
    /// Or anything that is not known.
    Text,
}

const READ: [(&[u8], Format); 13] = [
    (b"SQLite format 3", Format::GeoPackage),
    (b"GRIB", Format::Grib),
    (b"PK\x03\x04", Format::Zip),
    (b"\0\0\x27\x0a", Format::Shapefile),
    (b"\x93NUMPY", Format::Npy),
    (b"CDF\x01", Format::NetCdf),
    (b"CDF\x02", Format::NetCdf),
    (b"CDF\x05", Format::NetCdf),
    (b"\x89HDF", Format::NetCdf),
    (b"II*\0", Format::Tiff),
    (b"MM\0*", Format::Tiff),
    (b"II+\0", Format::Tiff),
    (b"MM\0+", Format::Tiff),
];

const TO_GEOJSON: &str = "convert it with `ogr2ogr out.geojson FILE`";
const TO_GEOTIFF: &str = "convert it with `gdal_translate FILE out.tif`";

/// Formats that are not read, with what to do about each.
const OTHERS: [(&[u8], &str, &str); 17] = [
    (b"fgb\x03", "a FlatGeobuf file", TO_GEOJSON),
    (b"PAR1", "a Parquet file", TO_GEOJSON),
    (b"\x0e\x03\x13\x01", "an HDF4 file", TO_GEOTIFF),
    (b"EHFA_HEADER", "an ERDAS Imagine file", TO_GEOTIFF),
    (b"DSAA", "a Surfer grid", TO_GEOTIFF),
    (b"DSBB", "a Surfer grid", TO_GEOTIFF),
    (b"DSRB", "a Surfer grid", TO_GEOTIFF),
    (b"\x89PNG", "a PNG image", TO_GEOTIFF),
    (b"\xff\xd8\xff", "a JPEG image", TO_GEOTIFF),
    (b"\0\0\0\x0cjP", "a JPEG 2000 image", TO_GEOTIFF),
    (
        b"MATLAB ",
        "a MATLAB file",
        "load it with `scipy.io.loadmat`, and save it with `numpy.savez`",
    ),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"),
    (b"\x1f\x8b", "compressed with gzip", "unpack it with `gunzip FILE`"),
    (b"\xfd7zXZ", "compressed with xz", "unpack it with `unxz FILE`"),
    (b"7z\xbc\xaf", "a 7-Zip archive", "unpack it with `7z x FILE`"),
    (b"Rar!", "a RAR archive", "unpack it with `unrar x FILE`"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
];

impl Format {
    pub fn of(head: &[u8]) -> Result<Self, String> {
        // A weather bulletin has a line of its own before its GRIB.
        let starts = |magic: &[u8]| {
            head.starts_with(magic)
                || (magic == b"GRIB" && head.windows(6).take(100).any(|bytes| bytes == b"\nGRIB\0"))
        };
        if let Some((_, name, advice)) = OTHERS.iter().find(|other| starts(other.0)) {
            return Err(format!("this is {name}, which isocover does not read; {advice}"));
        }
        Ok(READ.iter().find(|known| starts(known.0)).map_or(Self::Text, |known| known.1))
    }
}
