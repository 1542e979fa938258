//! The tuning values of worst cases, with what sets each.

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
    Samples { even: 16, close: 512, features: 1500, most: 4000 },
    Samples { even: 10, close: 80, features: 100, most: 350 },
    Samples { even: 5, close: 10, features: 10, most: 50 },
];
pub(super) const GRID_SAMPLES: [Samples; MAX_INTERVALS] = [
    Samples { even: 8, close: 16, features: 48, most: 80 },
    Samples { even: 4, close: 4, features: 8, most: 16 },
    Samples { even: 3, close: 3, features: 4, most: 8 },
];

/// This share of the span beside a scenario that was optimised for, a smooth peak has fallen in its ninth digit.
pub(super) const BESIDE: f64 = 1e-5;
/// A rise that the neighbouring samples suggest is taken this many times.
pub(super) const SAFETY: f64 = 2.0;
/// Of the tolerance: what each radius may use, and what the gaps between samples may.
pub(super) const RADIUS_SHARE: f64 = 0.75;
pub(super) const GAP_SHARE: f64 = 0.2;
/// While the layout still moves, the gaps may hide this share of what its scenarios have missed.
pub(super) const EXCESS_SHARE: f64 = 3e-3;
/// The gaps that are split at once, for the threads' sake.
pub(super) const BATCH: usize = 4;

/// The places at which the speed is surveyed along an interval, besides the centers and the last point,
/// are this many across the region. The surveys at each are capped.
pub(super) const PROBES: usize = 7;
pub(super) const MAX_SURVEYS: usize = 6000;
/// A speed that changes by this fraction within an instant has a jump.
pub(super) const JUMP: f64 = 1e-3;

/// Held by the closed forms of `tests/solver`. Optimisations in all, and global ones among them.
pub(super) const MAX_ROUNDS: usize = 60;
pub(super) const MAX_SEARCHES: usize = 6;
/// Each scenario that joins adds a pass to every trial layout.
pub(super) const MAX_JOINING: usize = 8;
/// The first search only finds out which scenarios matter, with this share of the effort.
pub(super) const FIRST_EFFORT: f64 = 0.2;
/// A search is repeated while the best layout is this fraction above what it reached.
pub(super) const SEARCH_GAP: f64 = 2e-3;
/// Scenarios that missed the worst by more than this fraction may have led to a saddle.
pub(super) const SURPRISE: f64 = 0.01;
/// Given centers start with their peaks above this share of the worst.
pub(super) const BINDING: f64 = 0.9;
/// Peaks this near to each other, as a share of each span, do not join in one round.
pub(super) const NEAR: f64 = 0.03;
