//! The tuning values of the choice among finitely many places. None can make a radius or a bound wrong.
//! They are held by the enumerations of `tests/solver`, and by `make bench`.

/// Nominal microseconds.
pub(super) const MAX_WORK: f64 = 15e6;
/// Or the work of so many passes, if that is more.
pub(super) const LEAST_PASSES: f64 = 150.0;
/// How many layouts are tried for one that covers the region at all.
pub(super) const STARTS: usize = 10;
/// The radius is lowered by these fractions while swaps find covers, and then by as little as can be told.
pub(super) const FIRST_STEP: f64 = 0.15;
pub(super) const LAST_STEP: f64 = 2e-3;
pub(super) const STEP_RATIO: f64 = 3.0;
pub(super) const LEAST_TIE: f64 = 1e-9;
/// The swaps for each center: before a step is given up, and before branching takes over.
pub(super) const SWAPS: [usize; 2] = [60, 300];
pub(super) const HOLES_AT_ONCE: usize = 8;
/// A draft's time may be off by this many times its noise, up to this fraction.
pub(super) const DRAFT_DOUBT: [f64; 2] = [40.0, 0.04];
