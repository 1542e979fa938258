//! The few points that can decide a radius, with their times and gradients.

use geometry::plane::Vec2;
use smallvec::SmallVec;

/// One fastest path into a witness.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub center: usize,
    /// The multiplier λ. A witness's weights sum to 1, and none is negative at a local maximum.
    pub weight: f64,
    /// ∂T/∂c, the gradient of the time in the center c.
    pub center_gradient: Vec2,
    /// ∂T/∂m, that in the point m that is reached.
    pub point_gradient: Vec2,
}

/// How a witness may move when the centers do.
#[derive(Clone, Copy, Debug)]
pub enum Mobility {
    /// A corner, or any other point that is held still.
    Fixed,
    /// On the boundary, which runs along this unit tangent.
    Edge(Vec2),
    Inner,
}

/// A point of the region at which the first arrival peaks, or at which zones meet.
///
/// The gradient of `time` in the centers is Σ `weight` · `center_gradient`.
#[derive(Clone, Debug)]
pub struct Witness {
    pub point: Vec2,
    pub time: f64,
    pub mobility: Mobility,
    /// One to three tying arrivals, perhaps several from one center.
    pub arrivals: SmallVec<[Arrival; 3]>,
}

/// The latest time among `witnesses`.
pub fn latest(witnesses: &[Witness]) -> f64 {
    witnesses.iter().map(|witness| witness.time).fold(0.0, f64::max)
}

/// Witnesses this close to the radius, as a fraction of it, are drawn as covered last.
pub(crate) const DRAWN_TIE: f64 = 1e-6;

/// The witnesses within the fraction `slack` of the latest.
pub fn last_covered(witnesses: &[Witness], slack: f64) -> impl Iterator<Item = &Witness> {
    let threshold = latest(witnesses) * (1.0 - slack);
    witnesses.iter().filter(move |witness| witness.time >= threshold)
}

/// The centers of the witnesses within the fraction `tie` of the latest.
pub(crate) fn deciding<'a>(
    witnesses: impl Iterator<Item = &'a Witness> + Clone,
    tie: f64,
) -> Vec<usize> {
    let latest = witnesses.clone().map(|witness| witness.time).fold(0.0, f64::max);
    let last = witnesses.filter(|witness| witness.time >= latest * (1.0 - tie));
    last.flat_map(|witness| &witness.arrivals).map(|arrival| arrival.center).collect()
}

/// The multipliers under which tying arrivals with these gradients balance, in the directions in
/// which `mobility` lets the point move. Where there are none, the arrivals share equally.
pub(crate) fn tie_weights(mobility: Mobility, gradients: &[Vec2]) -> [f64; 3] {
    let shares = match (mobility, gradients) {
        (Mobility::Edge(tangent), [a, b]) => [-b.dot(&tangent), a.dot(&tangent), 0.0],
        (_, [a, b]) => [b.dot(&(b - a)), a.dot(&(a - b)), 0.0],
        (_, [a, b, c]) => [b.perp(c), c.perp(a), a.perp(b)],
        _ => [1.0, 0.0, 0.0],
    };
    let weights = shares.map(|share| share / shares.iter().sum::<f64>());
    if weights.iter().all(|weight| weight.is_finite()) {
        weights
    } else {
        [1.0 / gradients.len() as f64; 3]
    }
}
