//! A covering problem, the settings of a solve, and its answer.

use crate::error::SolveError;
use crate::medium::Speed;
use crate::region::Region;

/// The most centers that one problem may have.
pub(crate) const MAX_CIRCLES: usize = 10_000;

/// A region to cover and the medium that signals cross.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) region: Region,
    /// `None` is the whole plane.
    pub(crate) domain: Option<Region>,
    pub(crate) speed: Speed,
    pub(crate) t0: f64,
}

/// Which engine to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineChoice {
    /// The most accurate engine that suits the problem.
    #[default]
    Auto,
    /// Ray shooting, for smooth speeds in the plane.
    Rays,
    /// Fast marching, for any speed and domain.
    Grid,
}

/// What computed a radius.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// A Voronoi diagram and one integral in time.
    Straight,
    /// Ray shooting.
    Rays,
    /// Fast marching.
    Grid,
    /// The marker fronts of the paper's algorithm.
    Markers,
}

impl EngineKind {
    /// The name in result tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Straight => "straight",
            Self::Rays => "rays",
            Self::Grid => "grid",
            Self::Markers => "markers",
        }
    }

    pub(crate) fn default_tolerance(self) -> f64 {
        match self {
            Self::Straight | Self::Rays => 1e-9,
            Self::Grid => 1e-3,
            Self::Markers => 1e-2,
        }
    }
}

/// How to solve. Start from `Settings::default()` and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The error allowed in the radius, as a fraction of it. By default 1e-9, or 1e-3 on a grid.
    pub tolerance: Option<f64>,
    /// Seeds the search. The same seed gives the same answer on any number of threads.
    pub seed: u64,
    /// A multiple of the default search work.
    pub effort: f64,
    /// Which engine to use.
    pub engine: EngineChoice,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: None, seed: 0, effort: 1.0, engine: EngineChoice::Auto }
    }
}

/// Whether a radius met its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// `radius_error` is within the tolerance.
    Ok,
    /// It is not; `radius_error` still holds.
    Inexact,
}

/// A layout of centers and the time that they need to cover the region.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Covering {
    /// Where the sensors stand.
    pub centers: Vec<[f64; 2]>,
    /// The time from the start until the last point is reached.
    pub radius: f64,
    /// An estimate that the true covering radius of `centers` stays within.
    pub radius_error: f64,
    /// What computed the radius.
    pub engine: EngineKind,
    /// Whether the tolerance was met.
    pub status: Status,
    /// Why it was not, or else empty.
    pub message: String,
}

/// The settings of the paper's algorithm. `None` is chosen per problem.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PaperOptions {
    pub markers: Option<usize>,
    pub dt: Option<f64>,
    pub gamma: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    Search,
    Refine,
    Evaluate,
    Paper(PaperOptions),
}

/// What to do with a problem.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub method: Method,
    pub circles: usize,
    /// `circles` of them for `Evaluate` and `Refine`; that many or none otherwise.
    pub centers: &'a [[f64; 2]],
    /// Told the finished fraction of a search and its best radius so far.
    pub progress: &'a (dyn Fn(f64, f64) + Sync),
}

impl Problem {
    /// Cover `region`, with signals that leave at time 0 and may cross the whole plane.
    pub fn new(region: Region, speed: impl Into<Speed>) -> Self {
        Self { region, domain: None, speed: speed.into(), t0: 0.0 }
    }

    /// Let the signals leave at `t0`.
    #[must_use]
    pub fn starting_at(self, t0: f64) -> Self {
        Self { t0, ..self }
    }

    /// Keep signals and centers inside `domain`.
    #[must_use]
    pub fn within(self, domain: Region) -> Self {
        Self { domain: Some(domain), ..self }
    }

    /// The covering radius of `centers`.
    ///
    /// # Errors
    /// If the region is never covered, or an argument is out of range.
    pub fn evaluate(
        &self,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        self.solve_quietly(Method::Evaluate, centers.len(), centers, settings)
    }

    /// The locally best layout that `centers` leads to.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`].
    pub fn refine(
        &self,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        self.solve_quietly(Method::Refine, centers.len(), centers, settings)
    }

    /// The best layout of `circles` centers that a seeded global search finds.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`].
    pub fn search(&self, circles: usize, settings: &Settings) -> Result<Covering, SolveError> {
        self.solve_quietly(Method::Search, circles, &[], settings)
    }

    fn solve_quietly(
        &self,
        method: Method,
        circles: usize,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        crate::solve::solve(self, Task { method, circles, centers, progress: &|_, _| {} }, settings)
    }
}
