//! An error as a sum of named terms.

use geometry::numbers::{rounded, short};
use geometry::plane::Vec2;
use smallvec::SmallVec;

/// How far each cause may move a result.
#[derive(Clone, Debug)]
pub struct ErrorBudget<C>(SmallVec<[(C, f64); 2]>);

/// What may make an engine's radius wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Rounding,
    /// What finer meshes or fans would still change.
    Convergence,
    /// Detail of the speed for which only bounds are known.
    Unresolved,
    /// The same, where the lower bound is a wall that cuts the region off.
    Unbounded,
    SkippedSamples,
    /// A path turns round a corner, or enters a layer, between two nodes.
    Corner,
    /// The speed changes abruptly while a front is between two nodes.
    AbruptChange,
    Lane,
    /// The speed falls to zero.
    Shore,
    /// The deciding path takes another time when it is timed on its own.
    Path,
    /// The speed varies within pixels.
    WithinPixels,
    /// Pixels are laid on the map through a table.
    Warp,
    /// A path could leave the mesh.
    Detour,
}

impl Cause {
    /// In plain words, with what would help. `place` is in the user's units.
    pub fn explained(self, place: Vec2) -> String {
        const LOOSER: &str = "a looser tolerance, or a `domain` that just holds all paths";
        let (what, help) = match self {
            Self::Rounding => ("rounding is most of the error", "a looser tolerance"),
            Self::Convergence => ("the radius had not settled at the limit of work", LOOSER),
            Self::Unresolved => (
                "the speed has details that it cannot resolve",
                "writing thin walls as holes in the `domain`, or a formula without 0/0",
            ),
            Self::Unbounded => (
                "the speed may fall to zero in places that it cannot resolve, so that the radius could be far larger, or part of the region never be reached",
                "a floor under the speed, or a `domain` that keeps signals off its zeros",
            ),
            Self::SkippedSamples => {
                ("it skips some of the speed's samples", "a coarser raster, or a smaller region")
            }
            Self::Corner => {
                ("the last path turns a corner or enters a layer between two nodes", LOOSER)
            }
            Self::AbruptChange => {
                ("the speed changes abruptly while the front is between two nodes", LOOSER)
            }
            Self::Lane => ("the last path runs along a narrow lane", LOOSER),
            Self::Shore => ("the last path passes a zero of the speed", "a floor under the speed"),
            Self::Path => ("the last path takes another time when it is timed on its own", LOOSER),
            Self::WithinPixels => (
                "the speed varies too much within single pixels",
                "a looser tolerance, or all rasters on the same pixels",
            ),
            Self::Warp => (
                "the map bends the pixels too much",
                "a smaller `domain`, or a raster in a local system",
            ),
            Self::Detour => (
                "a path far outside the rasters could be sooner",
                "a `domain` that holds all paths",
            ),
        };
        let [x, y] = [place.x, place.y].map(|value| short(rounded(value, 5)));
        format!("{what}, most of all near ({x}, {y}); {help} would help")
    }
}

impl<C> Default for ErrorBudget<C> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<C> ErrorBudget<C> {
    pub fn of(cause: C, error: f64) -> Self {
        Self::from_iter([(cause, error)])
    }

    pub fn add(&mut self, cause: C, error: f64) {
        self.0.push((cause, error));
    }

    pub fn total(&self) -> f64 {
        self.0.iter().fold(0.0, |sum, term| sum + term.1)
    }

    pub fn largest(&self) -> Option<&C> {
        self.0.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|term| &term.0)
    }

    /// The larger of the two.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        if other.total() > self.total() { other } else { self }
    }

    /// With all terms magnified alike, so that they sum to `total`.
    #[must_use]
    pub fn scaled_to(mut self, total: f64) -> Self {
        let (sum, count) = (self.total(), self.0.len() as f64);
        for (_, error) in &mut self.0 {
            *error = total * if sum > 0.0 { *error / sum } else { 1.0 / count };
        }
        self
    }
}

impl<C> FromIterator<(C, f64)> for ErrorBudget<C> {
    fn from_iter<I: IntoIterator<Item = (C, f64)>>(terms: I) -> Self {
        Self(terms.into_iter().collect())
    }
}
