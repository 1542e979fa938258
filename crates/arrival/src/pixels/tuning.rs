//! The pixel engine's tuning values. None can make a radius wrong, since both its bounds hold on any mesh.

/// A tile has this many cells each way, so that one word has a bit for each.
pub(super) const TILE: u32 = 8;
/// Both marches over so many cells fit in 3 GB.
pub(super) const MAX_CELLS: f64 = 25e6;
/// A pixel that is longer than this many times its width is cut.
pub(super) const MAX_ASPECT: f64 = 1.5;
/// Pixels are cut into up to so many parts, if that brings the edges of another raster onto the mesh.
pub(super) const MAX_COMMON_PARTS: u32 = 10;
/// A mesh has at least so many cells across the region, as long as it has no more than so many in all.
pub(super) const CELLS_ACROSS: f64 = 32.0;
pub(super) const FEW_CELLS: f64 = 250e3;
/// Where signals may leave the rasters, the mesh reaches this far round the region.
pub(super) const MARGIN: f64 = 2.0;

/// The error of a warp is estimated from its own table, and taken this many times.
pub(super) const MISFIT_SAFETY: f64 = 2.0;

/// A speed that varies in a cell by less than this fraction is steady there.
pub(super) const STEADY: f32 = 2e-4;
/// Cells whose sides differ by less than this fraction share one shape, and their bounds widen by as much.
pub(super) const ALIKE: f64 = 1e-4;
/// Time is cut into this many spells for each step along a side, and so many at most.
pub(super) const SPELLS_PER_STEP: usize = 32;
pub(super) const MAX_SPELLS: usize = 1 << 14;
/// A horizon that is too near is moved this many times as far, up to so many times.
pub(super) const HORIZON_RATIO: f64 = 4.0;
pub(super) const HORIZONS: usize = 14;

/// The first and last legs are discounted most, so a path across fewer cells than this needs smaller ones.
pub(super) const FEW_CELLS_CROSSED: usize = 8;
/// The most steps along a side.
pub(super) const MAX_STEPS: usize = 64;
/// On plain ground, the bounds are about this fraction apart, over the square of the steps.
pub(super) const GAP: f64 = 0.6;
/// Limits on a finer mesh: on its nodes, for memory, and on its legs, for some ten seconds.
pub(super) const MAX_NODES: f64 = 200e6;
pub(super) const MAX_LEGS: f64 = 6e9;
/// So many legs take a few hundredths of a second.
pub(super) const FEW_LEGS: f64 = 2e7;
pub(super) const MAX_LEVELS: usize = 16;
/// The share of the tolerance that the error aims for, which leaves room for that of a map.
pub(super) const AIM: f64 = 0.9;
/// The truth usually lies about this far from the lower bound to the upper.
pub(super) const LIKELY: f64 = 0.8;
/// Peaks that are closer than this, in the solver's frame, are one.
pub(super) const APART: f64 = 0.03;
/// The latest point is sought to this share of the tolerance, in up to so many boxes.
pub(super) const PEAK_SHARE: f64 = 0.05;
pub(super) const MAX_BOXES: usize = 200_000;

/// A slow march is too late by about the first of these multiples of its change from half the steps, and at
/// most by the second and this share of the gap between the bounds.
pub(super) const EXTRAPOLATION: [f64; 2] = [0.4, 1.0];
pub(super) const LEAST_EXCESS: f64 = 0.03;

/// The legs of a pass in a search, for a draft and for a fine one, unless even the fewest steps need more.
pub(super) const PASS_LEGS: [f64; 2] = [1e6, 1e7];
/// The relative noise of each.
pub(super) const NOISE: [f64; 2] = [4e-3, 2e-3];
/// A pass gives up to so many witnesses for each center, and so many more.
pub(super) const WITNESSES: [usize; 2] = [5, 8];
/// A path counts as straight for as long as it takes within this fraction of its chord's time.
pub(super) const STRAIGHT: f64 = 0.04;
/// Nominal microseconds for a visit to a cell, and for each leg across it.
pub(super) const VISIT_WORK: [f64; 2] = [0.15, 7e-4];
