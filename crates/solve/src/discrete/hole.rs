//! A point that some layout covered too late, and that every layout must cover.

use geometry::plane::Vec2;

pub(super) struct Hole {
    pub point: Vec2,
    /// The scenario, as an index among the objective's members.
    pub member: usize,
    /// That layout, and a time by which too few of its centers get there.
    pub centers: Vec<Vec2>,
    pub time: f64,
    /// Among given sites, once it is traced.
    pub reach: Option<Reach>,
}

/// From where a hole is reached. Each list has an entry for every site in every class.
pub(super) struct Reach {
    /// The radius from which its fronts were traced back.
    pub radius: f64,
    /// The times of those fronts, erring early.
    pub times: Vec<f64>,
    /// The entries that the layout has shown to be late.
    pub late: Vec<usize>,
    /// How far off that may be, where two of its centers nearly tied.
    pub doubt: f64,
}
