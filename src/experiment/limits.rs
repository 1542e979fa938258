//! The limits on input. Each is well above real use, and `docs/experiments.md` states them all.

const MIB: u64 = 1 << 20;

pub(super) const EXPERIMENT_BYTES: u64 = 16 * MIB;
pub(super) const REGION_BYTES: u64 = 64 * MIB;
pub(super) const GRID_BYTES: u64 = 1024 * MIB;
pub(super) const GRID_SAMPLES: usize = 64_000_000;

/// Levels of lists and mappings in YAML, or of brackets in WKT.
pub(super) const NESTING: usize = 32;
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
pub(super) const FIGURES: usize = 1_000;
/// The name of an experiment or a figure. File systems allow 255 bytes with our suffixes.
pub(super) const NAME_BYTES: usize = 200;

pub(super) const EFFORT: f64 = 10_000.0;
pub(super) const MARKERS: usize = 10_000;
