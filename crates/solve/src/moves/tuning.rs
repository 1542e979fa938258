//! The tuning values of moving sensors. None can make a radius wrong, since that is found anew for the tracks as reported.

/// An interval starts with so many even steps, and ends with at most so many nodes: off the grid, and on it.
pub(super) const FIRST_STEPS: [usize; 2] = [16, 8];
pub(super) const MAX_NODES: [usize; 2] = [300, 24];
/// A node is added where the radius between two exceeds theirs by this share, in up to so many rounds.
pub(super) const EXCESS: [f64; 2] = [1e-4, 4e-3];
pub(super) const MAX_ROUNDS: usize = 8;
/// A limit on time: the scenarios of all the starts together.
pub(super) const MAX_SCENARIOS: usize = 5000;
/// Sweeps along a track that bring it within its speed.
pub(super) const MAX_SWEEPS: usize = 60;
/// A track that is given may be too fast by this share, and too long by this much of the region's size, from rounding.
pub(super) const ROUNDING: [f64; 2] = [1e-6, 1e-8];
