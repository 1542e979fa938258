//! The optimiser's tuning values, by the module that uses them, with what sets each group.
//!
//! None can make a radius wrong, only a layout worse or a search slower. After a change, run
//! `make records` and `make bench`.

/// Enough to reach every radius of `make records`. Work is in microseconds, fitted to profiles.
pub(super) mod search {
    pub const WALKERS: usize = 8;
    pub const MAX_ROUNDS: usize = 16;
    /// The share of the rounds that go to fresh starts.
    pub const STARTING_SHARE: f64 = 0.3;
    /// The distinct optima kept between rounds, and how many of them are refined at the end.
    pub const POOL: usize = 24;
    pub const FINALISTS: usize = 4;
    /// What a typical descent costs, for sizing the search. With few circles it takes fewer passes.
    pub const PASSES_PER_DESCENT: f64 = 16.0;
    pub const SOLVES_PER_DESCENT: f64 = 50.0;
    /// So that effort has something to multiply for one circle. Each walker makes a descent anyway.
    pub const FEWEST_DESCENTS: f64 = 3.0;
    /// The default work is capped at this many nominal microseconds for each circle, and in all.
    pub const WORK_PER_CIRCLE: f64 = 1e6;
    pub const MAX_WORK: f64 = 45e6;
    /// With dear passes, the starts end once this many of them, and this share, agree on the best.
    pub const CONFIRMATIONS: f64 = 6.0;
    pub const CONFIRMING_SHARE: f64 = 0.25;
}

/// Set from the searches of `make bench`, and the curved media of `tests/solver`.
pub(super) mod surrogate {
    /// Its starts end once this share of them agree on the best.
    pub const SURROGATE_SHARE: f64 = 0.02;
    /// It is not used unless it is this many times cheaper.
    pub const LEAST_SAVING: f64 = 4.0;
    /// How many of its optima are tried on the true objective.
    pub const CONTENDERS: f64 = 6.0;
    /// From this error in their radii on, the true objective gets its full search.
    pub const USELESS_MODEL_ERROR: f64 = 0.06;
    /// The share of the reported progress that the surrogate stands for.
    pub const PROGRESS: f64 = 0.4;
}

/// Held by `make records`.
pub(super) mod walker {
    /// The powers at which relaxing begins. Low ones even out a layout, and high ones keep its oddities.
    pub const POWERS: [i32; 5] = [4, 6, 10, 30, 100];
    /// A walker moves on to an optimum that is up to this much worse, which lets it cross plateaus.
    pub const WANDER: f64 = 2e-3;
    /// A walker whose starts all fail gives up after this many.
    pub const MAX_FAILURES: usize = 3;
    /// How many of its optima a walker hands in.
    pub const KEPT: usize = 4;
}

/// Held by `make records`.
pub(super) mod relax {
    /// The power at which the norm is sharp enough to hand over to the true maximum.
    pub const LAST_POWER: i32 = 100;
    pub const MAX_STEPS_PER_POWER: usize = 8;
    /// A power is done when a step gains less than this, divided by the power.
    pub const SETTLED: f64 = 0.01;
}

/// Enough for the centers of Examples 3.1–3.3 to match their closed form to 1e-6.
pub(super) mod descend {
    pub const MAX_DRAFT_STEPS: usize = 40;
    pub const MAX_FINE_STEPS: usize = 300;
    /// Damping, per center, takes the place of a trust region.
    pub const FIRST_DAMPING: f64 = 0.05;
    pub const DAMPING_RANGE: (f64, f64) = (1e-7, 1e5);
    /// After this many small steps the descent is in a flat valley, where the model's curvature is not
    /// good enough, and curvature is learned from the gradients instead. That matrix is dense.
    pub const STEPS_BEFORE_LEARNING: usize = 4;
    pub const SMALL_GAIN: f64 = 1e-4;
    pub const MAX_LEARNED_VARIABLES: usize = 300;
}

/// Trust regions, in units of the radius.
pub(super) mod shorten {
    /// The weight of travel beside the radius in each stage, for one circle. The radius gives way by about its square.
    pub const WEIGHTS: [f64; 5] = [2e-2, 2e-3, 1e-4, 5e-6, 2e-7];
    pub const STEPS: usize = 20;
    /// A stage ends once a step saves less than this share of the travel.
    pub const LEAST_SAVING: f64 = 1e-3;
    /// A link that is shorter than this share of its limit is as dear to stretch as one of that length.
    pub const AT_REST: f64 = 1e-3;
}

pub(super) mod model {
    /// What a step breaks of a chain of links adds up along it, so they count this many times.
    pub const LINK_WEIGHT: f64 = 10.0;
    /// A witness that runs off faster than this many times its centers is about to change its kind.
    pub const MAX_RESPONSE: f64 = 12.0;
    /// No step moves a center farther than this many radii.
    pub const MAX_MOVE: f64 = 0.5;
}

/// A step need not be exact, since the next one corrects it.
pub(super) mod minimax {
    pub const MAX_ITERATIONS: usize = 40;
    /// The duality gap at which to stop, as a fraction of the gain. The outer loop does the rest.
    pub const GAP: f64 = 0.01;
}

/// Set from the squeezed disk and the spheres of `tests/solver`.
pub(super) mod geodesic {
    /// The gradient is taken over this fraction of a move, so that ripples do not steer it.
    pub const STENCIL: f64 = 0.1;
    /// The most that the speed's logarithm counts as changing over half a move.
    pub const MAX_BEND: f64 = 1.5;
}

/// Enough for a speed that varies a hundredfold.
pub(super) mod starts {
    /// In a medium that varies, each sample is drawn from this many places.
    pub const PLACES_PER_SAMPLE: usize = 40;
    /// A place counts as at most this many times slower than the mean, or a shore would take all.
    pub const MAX_SLOWNESS: f64 = 15.0;
}

/// Set by rounding.
pub(super) mod ties {
    /// Speeds and places this close are the same, and so are layouts this close in rank.
    pub const SYMMETRY: f64 = 1e-9;
    pub const SAME_RANK: f64 = 1e-5;
}
