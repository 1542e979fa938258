//! The engines: given centers, when does the signal arrive, and where last?
//!
//! Everything here is in the solver's frame (see [`crate::frame::Frame`]).
//!
//! Each solves the eikonal equation |∇T| f(T, x, y) = 1 for the first arrival T.

pub(crate) mod clocked;
pub(crate) mod grid;
mod odometer;
pub(crate) mod rays;
pub(crate) mod redundant;
pub(crate) mod sketch;
pub(crate) mod straight;

use geometry::plane::{Lattice, Rect, Vec2};
use smallvec::SmallVec;

use crate::error::SolveError;

/// The centers of a layout, each with its class of speed.
#[derive(Clone, Copy)]
pub(crate) struct Centers<'a> {
    pub points: &'a [Vec2],
    /// Indices among the scene's classes. Any center beyond them is of the first.
    pub classes: &'a [usize],
}

impl<'a> Centers<'a> {
    /// All of the first class.
    pub fn alike(points: &'a [Vec2]) -> Self {
        Self { points, classes: &[] }
    }

    pub fn class(&self, center: usize) -> usize {
        self.classes.get(center).copied().unwrap_or(0)
    }

    /// The indices of those of one class.
    fn of_class(self, class: usize) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&center| self.class(center) == class)
    }
}

impl std::ops::Deref for Centers<'_> {
    type Target = [Vec2];

    fn deref(&self) -> &[Vec2] {
        self.points
    }
}

/// One fastest path into a witness.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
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
pub(crate) enum Mobility {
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
pub(crate) struct Witness {
    pub point: Vec2,
    pub time: f64,
    pub mobility: Mobility,
    /// One to three tying arrivals, perhaps several from one center.
    pub arrivals: SmallVec<[Arrival; 3]>,
}

/// The latest time among `witnesses`.
pub(crate) fn latest(witnesses: &[Witness]) -> f64 {
    witnesses.iter().map(|witness| witness.time).fold(0.0, f64::max)
}

/// Witnesses this close to the radius, as a fraction of it, are drawn as covered last.
const DRAWN_TIE: f64 = 1e-6;

/// The witnesses within the fraction `slack` of the latest.
pub(crate) fn last_covered(witnesses: &[Witness], slack: f64) -> impl Iterator<Item = &Witness> {
    let threshold = latest(witnesses) * (1.0 - slack);
    witnesses.iter().filter(move |witness| witness.time >= threshold)
}

/// The centers of the witnesses within the fraction `tie` of the latest.
fn deciding<'a>(witnesses: impl Iterator<Item = &'a Witness> + Clone, tie: f64) -> Vec<usize> {
    let latest = witnesses.clone().map(|witness| witness.time).fold(0.0, f64::max);
    let last = witnesses.filter(|witness| witness.time >= latest * (1.0 - tie));
    last.flat_map(|witness| &witness.arrivals).map(|arrival| arrival.center).collect()
}

/// The multipliers under which tying arrivals with these gradients balance, in the directions in
/// which `mobility` lets the point move. Where there are none, the arrivals share equally.
fn tie_weights(mobility: Mobility, gradients: &[Vec2]) -> [f64; 3] {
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

/// How much care a pass of the region takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Cheap, for the thousands of passes of a search.
    Draft,
    /// For the last steps of refining.
    Fine,
}

impl Detail {
    /// A pass gives the witnesses within about this fraction of the radius, if not more. In a draft,
    /// that lets each center feel a pull.
    pub const fn band(self) -> f64 {
        match self {
            Self::Draft => 0.5,
            Self::Fine => 0.1,
        }
    }
}

/// The covering radius of a layout.
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub radius: f64,
    /// The true radius is within this of `radius`.
    pub error: f64,
    /// Why the tolerance was missed, if it was.
    pub remark: Option<String>,
    /// A point that is covered last.
    pub last: Vec2,
    /// The centers whose signals decide the radius, perhaps with repeats.
    pub deciding: Vec<usize>,
    /// The box round the fastest paths to `last`.
    pub paths: Rect,
}

impl Assessment {
    pub fn meets(&self, tolerance: f64) -> bool {
        self.error <= tolerance * self.radius
    }
}

/// A point that is covered last, with the fastest paths to it from their centers.
#[derive(Clone, Debug)]
pub(crate) struct LastPoint {
    pub point: Vec2,
    pub paths: Vec<Vec<Vec2>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchCost {
    /// The nominal work of one draft pass, in microseconds. It sizes the search, so it must come
    /// from the problem and never from a clock.
    pub pass_work: f64,
    /// Whether lenses or walls add local optima of their own.
    pub has_many_optima: bool,
}

/// What one pass of an optimiser asks for, and what it cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Query {
    pub detail: Detail,
    /// The radius of a layout nearby. A layout that is far worse than that may be refused.
    pub nearby: Option<f64>,
    /// Nominal microseconds, filled in by an engine whose work depends on the layout.
    pub work: Option<f64>,
}

impl Query {
    pub fn new(detail: Detail) -> Self {
        Self { detail, nearby: None, work: None }
    }
}

/// All that an optimiser needs of an engine. The same call always gives the same bits.
pub(crate) trait WitnessFinder: Send + Sync {
    /// The witnesses of a layout, never none. The latest one gives the covering radius.
    fn witnesses(&self, centers: Centers, query: &mut Query) -> Result<Vec<Witness>, SolveError>;

    /// The relative gain in radius below which optimising at `detail` only chases noise.
    fn noise(&self, detail: Detail) -> f64;

    /// What a search among layouts like this one is up against.
    fn search_cost(&self, centers: Centers) -> SearchCost;
}

/// A way to compute first arrivals in one scene.
pub(crate) trait Engine: WitnessFinder {
    /// The covering radius, within the fraction `tolerance` of it if the engine can.
    fn assess(&self, centers: Centers, tolerance: f64) -> Result<Assessment, SolveError>;

    /// For drawing: the first arrival from `centers` at each node, inside the region or not.
    /// It is infinite where no signal arrives, and may be so where none does by `horizon`.
    fn arrival_times(
        &self,
        centers: Centers,
        horizon: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError>;

    /// For drawing: the local maxima that tie for the radius, to the engine's accuracy.
    fn last_points(&self, centers: Centers) -> Result<Vec<LastPoint>, SolveError>;
}

/// The first arrival from one source, to be read anywhere in a window.
pub(crate) trait TimeField: Send {
    /// The time at `point`, or any time from the horizon on if that is later.
    fn at(&self, point: Vec2) -> f64;

    /// False only if no point of `area` has a time of `time` or less.
    fn may_reach(&self, area: Rect, time: f64) -> bool;

    /// How far those times may be from the truth.
    fn error(&self) -> f64;

    /// The nominal work of making it and of one reading, in microseconds, and its bytes.
    fn cost(&self) -> FieldCost;
}

#[derive(Clone, Copy)]
pub(crate) struct FieldCost {
    pub making: f64,
    pub reading: f64,
    pub bytes: usize,
}

/// What time fields are wanted for.
#[derive(Clone, Copy)]
pub(crate) struct FieldRequest {
    pub window: Rect,
    pub horizon: f64,
    /// The error to aim for, as a fraction of the horizon.
    pub accuracy: f64,
    /// How many circles of that radius cover the region, which tells their size.
    pub circles: usize,
}

/// Makes the time fields of one request.
pub(crate) trait Tracer: Sync {
    fn trace(&self, source: Vec2) -> Result<Box<dyn TimeField + '_>, SolveError>;
}
