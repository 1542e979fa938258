//! The limits on data files. Each is well above real use, and `docs/experiments.md` states them all.

use geometry::numbers::short;

const MIB: u64 = 1 << 20;

pub(crate) const REGION_BYTES: u64 = 64 * MIB;
pub(crate) const GRID_BYTES: u64 = 1024 * MIB;
/// Each part of a shapefile, once it is unpacked.
pub(crate) const SHAPEFILE_BYTES: u64 = 512 * MIB;
/// One compressed chunk or tile of a raster, once it is unpacked.
pub(crate) const BLOCK_BYTES: usize = 256 << 20;
/// In an array or a table, and in the part that is read of a larger file.
const GRID_SAMPLES: usize = 64_000_000;
const AXIS_SAMPLES: u64 = 4_000_000;
/// Levels of brackets in WKT, or of lists and mappings in an experiment.
pub const NESTING: usize = 32;

pub(crate) fn check_bytes(bytes: u64, limit: u64) -> Result<(), String> {
    if bytes > limit {
        return Err(format!("the file is larger than the limit of {} MiB", limit >> 20));
    }
    Ok(())
}

pub(crate) fn check_axis(samples: u64) -> Result<(), String> {
    if samples > AXIS_SAMPLES {
        return Err(format!(
            "the grid has more than the limit of {AXIS_SAMPLES} coordinates along one axis"
        ));
    }
    Ok(())
}

pub fn check_grid_size(samples: f64) -> Result<(), String> {
    if samples > GRID_SAMPLES as f64 {
        let (samples, limit) = (short(samples), GRID_SAMPLES);
        return Err(format!("the grid has {samples} samples; the limit is {limit}"));
    }
    Ok(())
}
