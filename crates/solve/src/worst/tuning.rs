//! The tuning values of worst cases, with what sets each.

use std::ops::Range;

/// Limits on time: the product of the lists of values, and how many intervals there may be.
pub(super) const MAX_VALUES: f64 = 10_000.0;
pub(super) const MAX_INTERVALS: usize = 3;

/// The radii that one interval gets: at even steps; as closely as this many where the steepest slope
/// could reach the worst; and at most, in smooth gaps and in rough ones.
#[derive(Clone, Copy)]
pub(super) struct Samples {
    pub even: usize,
    pub close: usize,
    pub smooth: usize,
    pub rough: usize,
}

/// By the number of intervals. A radius takes a millisecond on rays, and up to seconds on the grid.
pub(super) const SAMPLES: [Samples; MAX_INTERVALS] = [
    Samples { even: 16, close: 512, smooth: 4000, rough: 4000 },
    Samples { even: 8, close: 64, smooth: 350, rough: 200 },
    Samples { even: 4, close: 8, smooth: 60, rough: 60 },
];
pub(super) const GRID_SAMPLES: [Samples; MAX_INTERVALS] = [
    Samples { even: 8, close: 16, smooth: 80, rough: 160 },
    Samples { even: 4, close: 4, smooth: 20, rough: 40 },
    Samples { even: 4, close: 4, smooth: 12, rough: 20 },
];
/// Between two switches, so many gaps show how a crest runs.
pub(super) const LEAST_RUN: usize = 4;

/// Drafts tell scenarios apart no better than this, on the grid and off it.
pub(super) const GRID_TOLERANCE: f64 = 4e-3;
pub(super) const DRAFT_TOLERANCE: f64 = 3e-4;
/// A draft is done when its scenarios miss the worst by no more than this many of those.
pub(super) const DRAFT_TOLERANCES: f64 = 2.0;
/// While the layout still moves, no more even steps than this are taken.
pub(super) const JUDGE_STEPS: usize = 8;
/// A crest's peak is placed by a polynomial through this many samples, or one fewer, if its last two
/// terms are below this share of its curve. Those of a kink are a fifth.
pub(super) const NODES: usize = 6;
pub(super) const CONVERGENCE: f64 = 0.1;
/// On the grid the polynomial is that of the radius, whose slight kinks and steps are up to so many times those terms.
pub(super) const GRID_ALLOWANCE: f64 = 20.0;
/// A sample that looks for a sharp peak keeps this share of its gap from the ends.
pub(super) const MARGIN: f64 = 1.0 / 16.0;
/// This share of the span beside a scenario that was optimised for, a smooth peak has fallen in its ninth digit.
pub(super) const BESIDE: f64 = 1e-5;
/// A rise that the neighbouring samples suggest is taken this many times.
pub(super) const SAFETY: f64 = 2.0;
/// Of the tolerance: what each radius may use, and what the gaps between samples may.
pub(super) const RADIUS_SHARE: f64 = 0.75;
pub(super) const GAP_SHARE: f64 = 0.2;
/// While the layout still moves, the gaps may hide this share of what its scenarios have missed.
pub(super) const EXCESS_SHARE: f64 = 0.02;
/// This many gaps are split at once, or one in this many, for the threads' sake.
pub(super) const BATCH: usize = 4;

/// A survey covers this many radii of time. A bound holds for this share more than the area of the paths, to each side.
pub(super) const TIME_MARGIN: f64 = 1.1;
pub(super) const AREA_MARGIN: f64 = 0.25;
/// A speed that changes by less than this share in a gap changes only by rounding.
pub(super) const FLAT: f64 = 1e-14;
/// A kink that moves hides about the square of the share by which the speed changes in a gap. With this
/// share that is within the tolerance of the grid, which such kinks need.
pub(super) const KINK_CHANGE: f64 = 0.03;
/// Rounding moves a switch by up to this share of the greatest value of its interval.
pub(super) const BLUR: f64 = 3.0 * f64::EPSILON;
/// A gap that is smooth after this many halvings is cheaper to sample than to bound.
pub(super) const SHALLOW: u32 = 4;

/// Held by the closed forms of `tests/solver`. Optimisations of each detail, and global ones among them.
pub(super) const MAX_ROUNDS: usize = 60;
pub(super) const MAX_SEARCHES: usize = 6;
/// Each scenario that joins adds a pass to every trial layout.
pub(super) const MAX_JOINING: usize = 8;
/// The first search only finds out which scenarios matter, with this share of the effort.
pub(super) const FIRST_EFFORT: f64 = 0.2;
/// A search over more scenarios than this has less effort, and so the same work. At 2, one tide in ten
/// ended 0.4% higher. Up to so many circles it keeps its whole effort.
pub(super) const SEARCH_WORK: f64 = 3.0;
pub(super) const FEW_CIRCLES: f64 = 3.0;
/// A search is repeated while the best layout is above what it reached by this fraction for each search so far.
pub(super) const SEARCH_GAP: f64 = 2e-3;
/// A peak does not join if it is above the level by less than this share of what the highest is.
pub(super) const LEAST_EXCESS: f64 = 0.01;
/// Scenarios are dropped only while each round misses the worst by less than this share of the last miss.
pub(super) const PROGRESS: f64 = 0.7;
/// One that has no neighbour stays until it is this fraction below the others.
pub(super) const SLACK: f64 = 0.02;
/// Given centers start with their peaks above this share of the worst.
pub(super) const BINDING: f64 = 0.9;
/// Peaks this near to each other, as a share of each span, do not join in one round, or one search.
pub(super) const NEAR: f64 = 0.03;
/// Between two scenarios whose distance is in this range, a search gets a third.
pub(super) const WIDE: Range<f64> = 0.08..0.25;

/// For demand: a layout is first planned for up to so many scenarios, and up to so many more are added.
pub(super) const MAX_ACTIVE: usize = 8;
pub(super) const MAX_EXCHANGES: usize = 12;
/// Scenarios are sought with so many times the tolerance, since like meshes err alike in all of them.
pub(super) const PLANNING_SLACK: f64 = 4.0;
/// Shares that differ by no more than this differ only by rounding.
pub(super) const LEVEL: f64 = 1e-10;
