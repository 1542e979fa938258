//! The limits on experiments. Each is well above real use, and `docs/experiments.md` states them all.

use super::{At, Fault, clipped};
pub(super) use geodata::limits::{NESTING, check_grid_size};

pub(super) const EXPERIMENT_BYTES: u64 = 16 << 20;
/// Summed over all that an experiment reads.
pub(super) const TOTAL_SAMPLES: usize = 128_000_000;
pub(super) const TOTAL_VERTICES: usize = 2_000_000;

/// Values in an experiment file, with its aliases expanded.
pub(super) const VALUES: usize = 2_000_000;

pub(super) const CASES: usize = 100_000;
/// Circles, summed over the cases of a file.
pub(super) const TOTAL_CIRCLES: usize = 10_000_000;
/// Bytes of speed formula, summed over the cases of a file.
pub(super) const TOTAL_FORMULA_BYTES: usize = 100_000_000;
/// Parameters, and also grids.
pub(super) const NAMES: usize = 200;
pub(super) const CHECKS: usize = 10_000;
/// Cases that the checks of a file pick, summed over the checks.
pub(super) const CHECKED_CASES: usize = 1_000_000;
/// Figures, and also exports.
pub(super) const FIGURES: usize = 1_000;
/// Cases in one GeoJSON file.
pub(super) const MAPPED_CASES: usize = 1_000;
/// A figure's printed width. In less, labels of 7 pt leave no room for a plot.
pub(super) const MILLIMETRES: [f64; 2] = [40.0, 1000.0];
/// The name of an experiment or a figure. File systems allow 255 bytes with our suffixes.
const NAME_BYTES: usize = 200;

pub(super) const EFFORT: f64 = 10_000.0;
pub(super) const MARKERS: usize = 10_000;

/// Refuses the first of `written` that is past the `limit` on `what` they are.
pub(super) fn check_count<T>(written: &[At<T>], limit: usize, what: &str) -> Result<(), Fault> {
    written.get(limit).map_or(Ok(()), |one| Err(one.fault(format!("the limit is {limit} {what}"))))
}

/// Whether `name` can be one file's name on every system, so that it cannot lead out of its folder.
pub(super) fn check_file_name(name: &str) -> Result<(), String> {
    const FORBIDDEN: &str = r#"/\\:*?"<>|"#;
    let is_plain =
        !name.starts_with('.') && !name.contains(|c: char| c.is_control() || FORBIDDEN.contains(c));
    if is_plain && (1..=NAME_BYTES).contains(&name.len()) {
        return Ok(());
    }
    Err(format!(
        "`{}` cannot name an output file: a name has 1 to {} bytes, no leading dot, and none of {FORBIDDEN}",
        clipped(name),
        NAME_BYTES
    ))
}
