//! The surrogate's tuning values. None can make a radius wrong. They are held by the searches in curved
//! media of `tests/solver`.

/// The speed's slope across a chord is taken over this fraction of its length, to either side.
pub(super) const SIDE_OFFSET: f64 = 0.15;
/// No sample counts as slower than this fraction of the speed at the center, so walls stay finite.
pub(super) const SLOWEST: f64 = 1e-4;
/// How often a time is corrected for the speed at that time.
pub(super) const TIME_ITERATIONS: usize = 3;
/// The first three rings of a hexagonal lattice, which reach across the hole that a hop leaves.
pub(super) const NEIGHBOURS: usize = 18;
/// With more corners than this, only those that point away from their center count.
pub(super) const FEW_CORNERS: usize = 64;
/// A stretch of boundary that is shorter than this, over its distance from its center, has no peak.
pub(super) const SHORT_STRETCH: f64 = 0.3;
/// Every pair of centers is compared, which beyond this many costs as much as rays do.
pub(super) const MAX_CIRCLES: usize = 400;
/// Gains below this are lost in the surrogate's kinks.
pub(super) const NOISE: f64 = 1e-5;
/// Centers stay this near the region's box. Long chords into fast ground would seem far too quick.
pub(super) const MAX_STRAY: f64 = 0.05;
