//! The tuning values of demand. Those that size errors are held by the closed forms and the brute force of `tests/solver`.

/// The default tolerance of a measure: where the engine allows it, and on a map.
pub(super) const SMOOTH_TOLERANCE: f64 = 1e-4;
pub(super) const MAP_TOLERANCE: f64 = 1e-3;

pub(super) mod spread {
    /// Limits on memory: the triangles of any demand, and those that a density is first cut into.
    pub const MAX_ATOMS: usize = 10_000_000;
    pub const MAX_DENSE_ATOMS: usize = 150_000;
    /// The total may be off by this share of the tolerance.
    pub const MASS_SHARE: f64 = 0.02;
    /// The fewest and the most chords of a circle.
    pub const CHORDS: [f64; 2] = [100.0, 50_000.0];
}

pub(super) mod leaf {
    /// A sum of random errors is taken as so many standard deviations.
    pub const DEVIATIONS: f64 = 3.0;
    /// Samples stay this share of a triangle from its sides, which may be shores.
    pub const INSET: f64 = 1e-6;
    /// The mean over a triangle is off by at most this share of the mean misfit of a parabola.
    pub const MISFIT_SHARE: f64 = 0.125;
}

pub(super) mod measure {
    /// The level of the engine that is tried first, and the last.
    pub const LEVELS: [u32; 2] = [2, 8];
    /// Each point gets an error of its own, if there are no more than so many.
    pub const FEW_POINTS: usize = 5000;
    /// The parcels that there are at first: so many, and so many for each center. And at most.
    pub const FIRST_PARCELS: [usize; 2] = [16, 12];
    pub const MAX_PARCELS: usize = 150_000;
    /// The most parcels over all rounds of splitting. A percentile that falls in a gap of the demand never settles.
    pub const MAX_TALLIED: usize = 600_000;
    /// The share of the tolerance that the parcels may use, unless the engine leaves them more.
    pub const PARCEL_SHARE: f64 = 0.45;
    /// A horizon is sought with so many points, and grows this many times, up to so often.
    pub const SCOUTS: usize = 600;
    pub const HORIZON_RATIO: f64 = 4.0;
    pub const HORIZONS: usize = 8;
    /// It lies this many times as far as the latest of those, or as this many if some are never reached.
    pub const OVERRUN: [f64; 2] = [1.3, 8.0];
    /// The steps of the curve of the share.
    pub const CURVE_STEPS: usize = 200;
}

pub(super) mod search {
    /// The rows of a draft and of the last descents: so many, and so many for each center.
    pub const ROWS: [[usize; 2]; 2] = [[200, 40], [2000, 400]];
    /// Demand at up to so many points is never lumped.
    pub const UNLUMPED: [usize; 2] = [3000, 50_000];
    /// The most entries in a table.
    pub const MAX_CELLS: usize = 40_000_000;
    /// Each entry gets an exact ray if there are no more than so many.
    pub const FEW_CELLS: usize = 30_000;
    /// The places in the table of a search: at least so many for each center, and at most so many and so many for each.
    pub const LEAST_PLACES: usize = 4;
    pub const MOST_PLACES: [usize; 2] = [150, 20];
    /// The most places at which circles about points cross that are all tried.
    pub const MAX_CROSSINGS: usize = 6000;
    /// Nominal microseconds at an effort of 1: for that table, for the search, and for a proof.
    pub const TABLE_WORK: f64 = 8e6;
    pub const MAX_WORK: f64 = 16e6;
    pub const PROOF_WORK: f64 = 15e6;
    /// The same for the table that breaks ties of the radius, and for each choice from it.
    pub const TIE_WORK: [f64; 2] = [4e6, 0.5e6];
    /// Nominal microseconds for an entry of a table.
    pub const CELL_WORK: f64 = 1e-3;
    /// So many walkers share the hops: so many, and so many for each center, in so many rounds.
    pub const WALKERS: usize = 4;
    pub const HOPS: [usize; 2] = [4, 12];
    pub const ROUNDS: usize = 12;
    /// So many of the best layouts get a last descent.
    pub const FINALISTS: usize = 3;
    /// The most passes in a descent of a draft, and in a last one.
    pub const PASSES: [usize; 2] = [60, 400];
    /// Each horizon is twice the last, and there are so many.
    pub const HORIZONS: usize = 6;
}
