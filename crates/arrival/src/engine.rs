//! What is asked of an engine: the witnesses of a layout, and its radius with an error.

use geometry::plane::{Rect, Vec2};

use crate::budget::{Cause, ErrorBudget};
use crate::error::EngineError;
use crate::source::Sources;
use crate::witness::Witness;

/// How much care a pass of the region takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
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
pub struct Assessment {
    pub radius: f64,
    pub budget: ErrorBudget<Cause>,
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
    /// The true radius is within this of `radius`.
    pub fn error(&self) -> f64 {
        self.budget.total()
    }

    pub fn meets(&self, tolerance: f64) -> bool {
        self.error() <= tolerance * self.radius
    }
}

/// A point that is covered last, with the fastest paths to it from their centers.
#[derive(Clone, Debug)]
pub struct LastPoint {
    pub point: Vec2,
    pub paths: Vec<Vec<Vec2>>,
}

#[derive(Clone, Copy, Debug)]
pub struct SearchCost {
    /// The nominal work of one draft pass, in microseconds. It sizes the search, so it must come
    /// from the problem and never from a clock.
    pub pass_work: f64,
    /// Whether lenses or walls add local optima of their own.
    pub has_many_optima: bool,
}

/// What one pass of an optimiser asks for, and what it cost.
#[derive(Clone, Copy, Debug)]
pub struct Query {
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
pub trait WitnessFinder: Send + Sync {
    /// The witnesses of a layout, never none. The latest one gives the covering radius.
    fn witnesses(&self, centers: Sources, query: &mut Query) -> Result<Vec<Witness>, EngineError>;

    /// The relative gain in radius below which optimising at `detail` only chases noise.
    fn noise(&self, detail: Detail) -> f64;

    /// What a search among layouts like this one is up against.
    fn search_cost(&self, centers: Sources) -> SearchCost;
}

/// A way to compute first arrivals in one scene.
pub trait Engine: WitnessFinder {
    /// The covering radius, within the fraction `tolerance` of it if the engine can.
    fn assess(&self, centers: Sources, tolerance: f64) -> Result<Assessment, EngineError>;

    /// For drawing: the local maxima that tie for the radius, to the engine's accuracy.
    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError>;
}
