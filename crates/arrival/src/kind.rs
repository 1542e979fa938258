//! The names of the engines.

use serde::{Deserialize, Serialize};

/// Which engine to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

    /// The error allowed in the radius, as a fraction of it, unless `Settings` says otherwise.
    pub fn default_tolerance(self) -> f64 {
        match self {
            Self::Straight | Self::Rays => 1e-9,
            Self::Grid => 1e-3,
            Self::Markers => 1e-2,
        }
    }
}
