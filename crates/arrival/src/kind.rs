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
    /// Fast marching, for any speed and domain. On pixels, their own engine does that.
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
    /// Shortest paths over the pixels of a raster, between two bounds.
    Pixels,
}

impl EngineKind {
    /// The name in result tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Straight => "straight",
            Self::Rays => "rays",
            Self::Grid => "grid",
            Self::Markers => "markers",
            Self::Pixels => "pixels",
        }
    }

    /// Whether it marches over a mesh, so that its witnesses are noisy.
    #[doc(hidden)]
    pub fn marches(self) -> bool {
        matches!(self, Self::Grid | Self::Pixels)
    }

    /// The error allowed in the radius, as a fraction of it, unless `Settings` says otherwise.
    pub fn default_tolerance(self) -> f64 {
        match self {
            Self::Straight | Self::Rays => 1e-9,
            Self::Grid => 1e-3,
            Self::Markers | Self::Pixels => 1e-2,
        }
    }
}
