//! The tuning values of worst cases, with what sets each.

use std::ops::Range;

/// Limits on time: the product of the lists of values, and how many intervals there may be.
pub(super) const MAX_VALUES: f64 = 10_000.0;
pub(super) const MAX_INTERVALS: usize = 3;

/// The radii that one interval gets: at even steps; as closely as this many where the steepest slope
/// could reach the worst; at most for the speed's features; and at most in all.
#[derive(Clone, Copy)]
pub(super) struct Samples {
    pub even: usize,
    pub close: usize,
    pub features: usize,
    pub most: usize,
}

/// By the number of intervals. A radius takes a millisecond on rays, and up to seconds on the grid.
pub(super) const SAMPLES: [Samples; MAX_INTERVALS] = [
    Samples { even: 36, close: 512, features: 1500, most: 4000 },
    Samples { even: 10, close: 80, features: 100, most: 350 },
    Samples { even: 5, close: 10, features: 10, most: 50 },
];
pub(super) const GRID_SAMPLES: [Samples; MAX_INTERVALS] = [
    Samples { even: 8, close: 16, features: 48, most: 80 },
    Samples { even: 4, close: 4, features: 8, most: 16 },
    Samples { even: 3, close: 3, features: 4, most: 8 },
];

/// Drafts tell scenarios apart no better than this, on the grid and off it.
pub(super) const GRID_TOLERANCE: f64 = 4e-3;
pub(super) const DRAFT_TOLERANCE: f64 = 3e-4;
/// A draft is done when its scenarios miss the worst by no more than this many of those.
pub(super) const DRAFT_TOLERANCES: f64 = 2.0;
/// While the layout still moves, no more even steps than this are taken.
pub(super) const JUDGE_STEPS: usize = 12;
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

/// The places at which the speed is surveyed along an interval, besides the centers and the last point,
/// are this many across the region. The surveys at each are capped.
pub(super) const PROBES: usize = 7;
pub(super) const MAX_SURVEYS: usize = 6000;
/// A speed that changes by this fraction within an instant has a jump. So has one that changes by less at a
/// switch, but not twice as much within so many instants to either side.
pub(super) const JUMP: f64 = 1e-3;
pub(super) const JUMP_CONTEXT: f64 = 8.0;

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
