//! The tuning values of lower bounds, with what sets each.

/// Limits on time and memory. Four circles on a hemisphere need 1,300 points for a gap of 1%, and more slow every proof.
/// Work is in nominal microseconds, fitted to profiles.
pub(super) const MAX_POINTS: usize = 1536;
pub(super) const MAX_BYTES: usize = 600 << 20;
pub(super) const MAX_WORK: f64 = 25e6;
pub(super) const WORK_PER_STEP: f64 = 0.006;
pub(super) const WORK_PER_CELL: f64 = 1.0;
/// The search recurses once for each center, and proves nothing useful long before this many.
pub(super) const MAX_CIRCLES: usize = 200;

/// Each gap that is tried is this many times the next, and the first is at most `WIDEST_GAP`. A wide
/// gap is cheap, gives a bound to fall back on, and supplies the points for the next.
pub(super) const GAP_RATIO: f64 = 3.0;
pub(super) const WIDEST_GAP: f64 = 0.6;

/// As shares of the gap: the error that time fields aim for, the most that they may have, and how
/// late a center may be and nearly reach a point. Twice the error and the leeway must fit in the gap.
pub(super) const AIMED_ERROR: f64 = 0.15;
pub(super) const MAX_ERROR: f64 = 0.4;
pub(super) const LEEWAY: f64 = 0.15;
/// Time fields run this far past the radius, so that cells beyond it can tell how far they are.
pub(super) const OVERRUN: f64 = 1.15;

/// The region's box is first halved this often, to tell which points can share a center.
pub(super) const FIRST_DEPTH: u32 = 5;
/// Below this, rounding decides what a cell reaches.
pub(super) const SMALLEST_CELL: f64 = 1e-9;
/// The region is cut into tiles this often, to tell from how far outside a center may reach it.
pub(super) const WINDOW_DEPTH: u32 = 3;
/// The window ends this far from the region, in the solver's frame, even if centers beyond may matter.
pub(super) const MAX_REACH: f64 = 30.0;
/// The failures that are remembered for each number of centers. From profiles.
pub(super) const KEPT_FAILURES: usize = 200;
