//! A covering problem, the settings of a solve, and its answer.

use crate::error::SolveError;
use crate::medium::Speed;
use crate::region::Region;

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

impl EngineChoice {
    /// The name in experiment files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Rays => "rays",
            Self::Grid => "grid",
        }
    }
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

    /// The error allowed in the radius, as a fraction of it, unless [`Settings`] says otherwise.
    pub fn default_tolerance(self) -> f64 {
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
    /// Also show that no layout beats the radius by more than this fraction of it.
    pub gap: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: None, seed: 0, effort: 1.0, engine: EngineChoice::Auto, gap: None }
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
    /// Why it was not, and whatever else fell short. Usually empty.
    pub message: String,
    /// For each center, whether it can move a little without changing the radius.
    pub slack: Vec<bool>,
    /// If [`Settings::gap`] is set: no layout has a smaller radius. It is not a formal proof.
    pub lower_bound: Option<f64>,
    /// The ranges of x and of y in which the paths that decide the radius run, if they are known.
    pub path_bounds: Option<[[f64; 2]; 2]>,
}

impl Covering {
    /// A covering that was stored earlier, with the status `Ok` and nothing more. Nothing is checked.
    pub fn new(centers: Vec<[f64; 2]>, radius: f64, radius_error: f64, engine: EngineKind) -> Self {
        let (status, message, slack) = (Status::Ok, String::new(), vec![false; centers.len()]);
        Self {
            centers,
            radius,
            radius_error,
            engine,
            status,
            message,
            slack,
            lower_bound: None,
            path_bounds: None,
        }
    }

    /// Adds `remark` to the message.
    pub fn remark(&mut self, remark: &str) {
        if !self.message.is_empty() && !remark.is_empty() {
            self.message += "; ";
        }
        self.message += remark;
    }
}

impl Problem {
    /// The most centers that one problem may have.
    pub const MAX_CIRCLES: usize = 10_000;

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

    /// The set to cover.
    pub fn region(&self) -> &Region {
        &self.region
    }

    /// Where signals travel and centers stand. `None` is the whole plane.
    pub fn domain(&self) -> Option<&Region> {
        self.domain.as_ref()
    }

    /// The speed of the signals.
    pub fn speed(&self) -> &Speed {
        &self.speed
    }

    pub(crate) fn check_layout(&self, circles: usize) -> Result<(), SolveError> {
        let fault = if !(1..=Self::MAX_CIRCLES).contains(&circles) {
            format!("the number of circles must be from 1 to {}, not {circles}", Self::MAX_CIRCLES)
        } else if !self.t0.is_finite() {
            format!("t0 must be finite, not {}", self.t0)
        } else {
            return Ok(());
        };
        Err(SolveError::Invalid(fault))
    }

    /// When the signals leave.
    pub fn t0(&self) -> f64 {
        self.t0
    }
}
