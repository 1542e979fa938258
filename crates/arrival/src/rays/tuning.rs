//! The ray engine's tuning values, by the module that uses them, with what sets each group.
//!
//! Lengths are in the solver's frame. After a change, run `make test-long` and `make bench`.

/// Tolerances follow from the nine digits that are promised. Work is fitted to profiles.
pub(super) mod passes {
    /// The margin of a mesh allows for a sudden fall in the speed by this factor. A greater one is looked for
    /// at so many places each way.
    pub const LEAST_STALL: f64 = 2.0;
    pub const STALL_PLACES: usize = 6;
    /// The relative accuracy of witnesses in draft and fine passes.
    pub const DRAFT_TOLERANCE: f64 = 2e-5;
    pub const FINE_TOLERANCE: f64 = 1e-10;
    /// Rays this far from the region's middle, beyond the centers, have left for good. It is so far
    /// because, where the speed grows like r², rays swing round infinity and come back.
    pub const FAR: f64 = 1e5;
    /// A trial whose radius is this many times that of its neighbour is not followed to its end.
    pub const FAR_WORSE: f64 = 2.0;
    pub const DRAFT_SEEDS_PER_CENTER: usize = 30;
    /// Nominal microseconds, fitted to profiles.
    pub const WORK_PER_PATCH: f64 = 0.5;
    pub const WORK_PER_PATCH_AND_ADDITION: f64 = 0.008;
    pub const WORK_PER_BOX: f64 = 0.9;
    pub const WORK_PER_WITNESS: f64 = 14.0;
    /// For each center, where the sample pass fails: ten times that of a gentle medium.
    pub const FAILED_WORK: f64 = 400.0;
    pub const FAILED_WORK_PER_ADDITION: f64 = 5.0;
    /// How many times `assess` may make the mesh finer.
    pub const MAX_LEVEL: f64 = 4.0;
    /// The finest mesh of a time field. Its margin is 1e-5.
    pub const MAX_FIELD_LEVEL: u32 = 6;
    /// A second opinion where the next level is too large: other rays, and hardly more of them.
    pub const SIDE_STEP: f64 = 0.25;
    /// A pass gives up when its horizon is this many times the first guess at the radius.
    pub const MAX_SLOWDOWN: f64 = 1e9;
}

/// A limit on time.
pub(super) mod fronts {
    /// With more jumps in time than this, the case goes to the grid.
    pub const MAX_SWITCHES: usize = 10_000;
}

/// A limit on memory: the patches allowed for each center, beyond `Fineness::max_patches`.
pub(super) mod mesh {
    pub const MAX_PATCHES_PER_CENTER: usize = 300;
}

/// Limits on time, of a few seconds. The forecast is set from the lanes of `tests/hard`.
pub(super) mod fan {
    /// More tubes than this on one front, or more tries at a step, and the field is too rough for rays.
    pub const MAX_TUBES: usize = 20_000;
    pub const MAX_TRIES: usize = 40_000;
    /// So is it if the patches still to come, forecast after every so many tries, are too many so many
    /// times running. A small pocket takes fewer tries than that to pass.
    pub const TRIES_PER_FORECAST: usize = 50;
    pub const BLEAK_FORECASTS: usize = 6;
    /// With more tubes than this, it pays to look for those that are late.
    pub const CROWDED: usize = 100;
    /// A step aims at this share of the longest that would do. Nearer 1, a step that has failed
    /// may be rounded up to the same length again.
    pub const SAFE_LOAD: f64 = 0.8;
    /// That share of the turn or change of speed that a step may make. It only saves tries.
    pub const SAFE_CHANGE: f64 =
        SAFE_LOAD * super::tube_step::MAX_TURN.midpoint(super::tube_step::MAX_SPEED_CHANGE);
}

/// Set from the lanes and Möbius media of `tests/hard`. What a floor hides reaches the error.
pub(super) mod tube_judge {
    /// No times are read from a patch outside the region, so it may be this much coarser.
    pub const OUTSIDE_LEEWAY: f64 = 1.8;
    /// No tube is refined below this length in the solver's frame. What it hides counts as error.
    pub const FLOOR: f64 = 1e-7;
    /// Toward a kink or wall, refining gains nothing. The tube becomes an obstruction at this size,
    /// plus the fraction [`DETAIL`] of its distance from the region.
    pub const KINK_FLOOR: f64 = 0.02;
    pub const DETAIL: f64 = 0.03;
    /// Asking whether a tube is too late costs more than refining it, until it is down to this fraction
    /// of its distance from the region, or of its first speed.
    pub const WORTH_ASKING: f64 = 0.1;
    /// Where infinity is near in time, a ray this many times faster than any in the region is running
    /// away. It is still followed, but no longer shortens the steps of the whole front.
    pub const RUNAWAY: f64 = 4.0;
    /// The search for detail on its way may split this many boxes, and that of all tubes so many, which
    /// takes about a second. Then it is refined like any other.
    pub const MAX_TUBE_SURVEYS: u32 = 400;
    pub const MAX_FAR_SURVEYS: u32 = 3_000_000;
    /// A slow tube that is nearer than this is refined, though infinity be near.
    pub const REMOTE: f64 = 10.0;
    /// A box that is crossed in this fraction of the horizon can hide nothing that counts.
    pub const INSTANT: f64 = 1e-12;
}

/// A trade of time for tightness. Any value gives a true bound.
pub(super) mod return_bounds {
    use crate::medium::Rings;

    pub const RINGS: Rings = Rings { width: 0.2, sectors: 2 };
}

/// It only changes how soon late tubes are dropped.
pub(super) mod first_visits {
    /// The side of a square that remembers its first visitor.
    pub const CELL: f64 = 0.015;
}

/// Coarser values make meshes of different fineness disagree, which `tests.rs` would show.
pub(super) mod tube_step {
    /// At the coarsest fineness: the most that headings may differ across a tube, in radians.
    pub const MAX_OPENING: f64 = 0.75;
    /// The same where the front begins to fold, so that the two sides of a cusp are told apart.
    pub const MAX_FOLDING_OPENING: f64 = 0.12;
    /// A fold may be born in a tube if one half is below this share of the other, and is under way
    /// below this.
    pub const UNEVEN: f64 = 0.5;
    pub const FOLDING: f64 = 1.0 / 3.0;
    /// The most that a ray may turn in a step, and its speed change, as a logarithm.
    pub const MAX_TURN: f64 = 0.4;
    pub const MAX_SPEED_CHANGE: f64 = 0.5;
}

/// Smaller values leave holes in the mesh, which `tests.rs` would show.
pub(super) mod patch {
    /// Patches overlap by this fraction of their size, so that no point falls between two.
    pub const OVERLAP: f64 = 4e-3;
    /// Speeds inside a patch may be this many times higher or lower than those that were sampled.
    pub const SPEED_ALLOWANCE: f64 = 1.1;
}

/// The order suits double precision; the rest are limits on time and rounding.
pub(crate) mod integrator {
    /// The last row of the extrapolation table has twice this order.
    pub const ROWS: usize = 6;
    /// The most that one more row can be trusted to shrink the error.
    pub const BEST_GAIN: f64 = 500.0;
    /// A ray that meets a bad speed within this fraction of its leg is stopped there.
    pub const WALL_STEP: f64 = 1.0 / 512.0;
    /// A ray that misses the tolerance even with this fraction of its leg as a step is stopped.
    pub const MIN_STEP: f64 = 1e-9;
    /// After this many attempts on one leg, the rays that still need short steps are stopped.
    pub const MAX_ATTEMPTS: usize = 600;
    /// Below this tolerance, a step also reads the speed at its ends.
    pub const EXACT: f64 = 1e-7;
    /// Errors are judged as if a front made at least this share of its own speed against a current.
    pub const LEAST_HEADWAY: f64 = 0.02;
    /// The speed is read this fraction of a leg inside its ends, where it may jump.
    pub const TIME_INSET: f64 = 1e-13;
}

/// The angle is held by the random fields of `tests/solver`. The rest limit memory.
pub(super) mod scan {
    /// On the coarsest mesh, two sheets of one center that run within this angle are one, seen from two
    /// patches.
    pub const SAME_SHEET: f64 = 4e-3;
    /// The tree may take about as much memory as the largest mesh. A node weighs this many entries.
    pub const MAX_ENTRIES_PER_PATCH: usize = 100;
    pub const NODE_WEIGHT: usize = 20;
}

/// Allowances for the mesh's error. Tighter ones lose witnesses in the random fields of `tests/solver`.
pub(super) mod seeds {
    /// With more sheets than this over a box, only the earliest from each direction is kept.
    pub const MAX_LAYERS: usize = 8;
    /// A box answers for witnesses this share of its reach beyond it.
    pub const OVERHANG: f64 = 0.15;
    /// How far the mesh's headings may be off, in radians.
    pub const HEADING_ERROR: f64 = 0.015;
    /// A time that curves less than this, against its curve in a uniform medium, may be a plateau.
    pub const PLATEAU: f64 = 0.7;
    /// Arrivals that balance to within this angle may turn out to make a local maximum.
    pub const BALANCE_ALLOWANCE: f64 = 0.15;
}

/// A guard against overflow.
pub(super) mod sheet {
    /// Keeps the model finite at a focus.
    pub const MAX_CURVATURE: f64 = 1e7;
}

/// The twin stands at about the root of the rounding error. The slide is a trust region. The rest
/// are held by the faint lanes of `tests/solver`.
pub(super) mod shot {
    /// The distance to the twin ray whose difference gives the front's direction and curvature.
    pub const TWIN: f64 = 1e-7;
    /// The longest slide of one Newton step, in radians or ray lengths.
    pub const MAX_SLIDE: f64 = 0.25;
    /// An integration goes wide if it misses by this share of its length more than the last did.
    pub const WIDE: f64 = 0.01;
    /// A ray that ends this far off the heading of its sheet, on the coarsest mesh, is on another.
    pub const SLIP: f64 = 0.01;
}

/// These only save integrations, or limit time.
pub(super) mod polish {
    /// The integrator's tolerance on a first integration, which only corrects the mesh's guess.
    pub const FIRST_INTEGRATION: f64 = 1e-6;
    /// With more seeds than this on a folded front, a perfect focus is tried before them.
    pub const CROWD: usize = 8;
    /// Shots may integrate this many legs for each patch that the mesh may have: a second or two in all.
    pub const MAX_LEGS_PER_PATCH: usize = 3;
}

/// Limits on time. A candidate that is given up reaches the error.
pub(super) mod settle {
    /// A candidate that has not settled after this many integrations is held where it is, and after twice
    /// as many, given up.
    pub const MAX_INTEGRATIONS: usize = 16;
    /// A candidate that strays this many reaches from its seed is another box's business.
    pub const MAX_STRAY: f64 = 6.0;
}

/// Held by the cusps of `tests/solver`.
pub(super) mod rivals {
    /// A sheet of the mesh within this angle of a shot from its center is that shot.
    pub const OWN_SHEET: f64 = 0.05;
    /// Near a cusp the mesh may not tell three rays apart. From this far to either side, in radians,
    /// Newton's method finds the outer two, which are the earlier.
    pub const SIBLING_TURN: f64 = 0.2;
    /// The cusp of a faint lens is smaller, so these shares of that turn are tried.
    pub const CUSP_SIZES: [f64; 3] = [1.0, 0.15, 0.025];
    /// A beaten candidate has successors, and so may they, this many times.
    pub const MAX_GENERATIONS: usize = 4;
}

/// Held by the closed forms of `tests/solver`, whose true errors must stay within the estimate.
pub(super) mod candidate {
    /// The integrator's error estimate is usually far too high, and now and then a little low.
    pub const SAFETY: f64 = 3.0;
    /// Rounding in a time, as a fraction of the horizon.
    pub const ROUNDING: f64 = 2e-14;
}

pub(super) mod timer {
    /// A mesh's error is this many times the change from a coarser one, and this share of its margin.
    pub const CHANGE: f64 = 1.0;
    pub const LEAST_ERROR: f64 = 2e-3;
    /// An exact ray is integrated to this fraction of the horizon, up to so many times, until its residual is this.
    pub const EXACT: f64 = 1e-11;
    pub const INTEGRATIONS: usize = 6;
    pub const SETTLED: f64 = 3e-6;
    /// Up to so many are sent to one point.
    pub const MAX_SHOTS: usize = 4;
}
