//! How to solve a problem: the engines and the settings.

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
