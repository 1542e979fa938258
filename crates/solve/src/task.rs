//! What to do with a problem, and how to watch it or stop it.

use std::fmt;

use arrival::Cancellation;
use serde::Serialize;

use crate::tracks::Tracks;

/// How the centers are found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub enum Method {
    /// A seeded global search. Given centers are one more start.
    Search,
    /// The local optimum that the given centers lead to.
    Refine,
    /// The given centers, as they are.
    Evaluate,
    /// The paper's algorithm, for a convex polygon in the plane. It starts from given centers.
    Paper(PaperOptions),
}

impl Method {
    /// The name in experiment files and result tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Search => "search",
            Self::Refine => "refine",
            Self::Evaluate => "evaluate",
            Self::Paper(_) => "paper",
        }
    }
}

/// The settings of the paper's algorithm. `None`, the default, is chosen per problem.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PaperOptions {
    /// The markers on a front: the paper's N.
    pub markers: Option<usize>,
    /// The time step.
    pub dt: Option<f64>,
    /// The fraction of the Chebyshev step that a center takes.
    pub gamma: Option<f64>,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The finished fraction of its work.
    pub fraction: f64,
    /// The best radius so far, to a few digits. It is infinite until a layout covers the region.
    pub radius: f64,
}

/// What [`Problem::solve`](crate::Problem::solve) is to do.
#[derive(Clone)]
pub struct Task<'a> {
    pub(crate) method: Method,
    pub(crate) circles: usize,
    pub(crate) centers: &'a [[f64; 2]],
    pub(crate) tracks: Option<&'a Tracks>,
    pub(crate) deadline: Option<f64>,
    pub(crate) target: Option<f64>,
    pub(crate) progress: &'a (dyn Fn(Progress) + Sync),
    pub(crate) cancellation: Cancellation,
}

impl<'a> Task<'a> {
    /// Place `circles` centers by `method`.
    pub fn new(method: Method, circles: usize) -> Self {
        Self {
            method,
            circles,
            centers: &[],
            tracks: None,
            deadline: None,
            target: None,
            progress: &|_| {},
            cancellation: Default::default(),
        }
    }

    /// Evaluate, or start from, these centers: one for each circle that is not fixed.
    #[must_use]
    pub fn with_centers(self, centers: &'a [[f64; 2]]) -> Self {
        Self { centers, ..self }
    }

    /// For moving sensors: evaluate, or start from, these tracks. They stand in for centers.
    #[must_use]
    pub fn with_tracks(self, tracks: &'a Tracks) -> Self {
        Self { tracks: Some(tracks), ..self }
    }

    /// Have a search find the fewest circles whose objective, a time, is at most `deadline`. The task's own
    /// number is then the least that it tries.
    #[must_use]
    pub fn by_deadline(self, deadline: f64) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// The same for the objective [`Share`](crate::Objective::Share): the fewest that reach this fraction of the demand in time.
    #[must_use]
    pub fn for_share(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Have a search call `progress` after each descent, from any of its threads.
    #[must_use]
    pub fn on_progress(self, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Let `cancellation` stop the task.
    #[must_use]
    pub fn cancelled_by(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }
}

impl fmt::Debug for Task<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut task = out.debug_struct("Task");
        task.field("method", &self.method).field("circles", &self.circles);
        task.field("centers", &self.centers).finish_non_exhaustive()
    }
}
