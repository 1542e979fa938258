//! Where the signals of a finished covering are, and when: all that a map of it needs.

use geometry::plane::{self, Rect, Vec2};

use crate::answer::Covering;
use crate::error::SolveError;
use crate::problem::Problem;
use arrival::Cancellation;
use arrival::EngineKind;
use arrival::driver::{engine, for_maps};
use arrival::scene::Scene;
use arrival::{ArgumentError, Sources, maps};

/// Evenly spaced points over a rectangle, its corners included. They run row by row from the bottom.
#[derive(Clone, Copy, Debug)]
pub struct Lattice(plane::Lattice);

impl Lattice {
    /// The most points that a lattice may have.
    pub const MAX_POINTS: usize = 100_000_000;

    /// `columns` × `rows` points over these ranges of x and y.
    ///
    /// # Errors
    /// Unless both ranges rise and are finite, there are two or more points each way, and at most
    /// [`Lattice::MAX_POINTS`] in all.
    pub fn new(
        x: [f64; 2],
        y: [f64; 2],
        columns: usize,
        rows: usize,
    ) -> Result<Self, ArgumentError> {
        let window = Rect::from_ranges([x, y]);
        if !window.size().iter().all(|side| *side > 0.0 && side.is_finite()) {
            return Err(ArgumentError("a lattice needs finite, rising ranges of x and y".into()));
        }
        if columns.min(rows) < 2 || columns.saturating_mul(rows) > Self::MAX_POINTS {
            return Err(ArgumentError(format!(
                "a lattice has from 2 × 2 to {} points, not {columns} × {rows}",
                Self::MAX_POINTS
            )));
        }
        Ok(Self(plane::Lattice { window, columns, rows }))
    }

    /// The points, in the order of [`Signals::arrival_times`].
    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        self.0.nodes().map(Into::into)
    }
}

/// A point of the region that is covered last.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LastPoint {
    /// Where it lies.
    pub point: [f64; 2],
    /// The fastest paths to it, each from a center to `point`.
    pub paths: Vec<Vec<[f64; 2]>>,
}

/// The signals that the centers of a covering send out. Made by [`Problem::signals`].
///
/// Its answers are meant for maps. They have no error estimate, and are good to about three digits.
pub struct Signals {
    scene: Scene,
    kind: EngineKind,
    centers: Vec<Vec2>,
    classes: Vec<usize>,
}

impl Problem {
    /// The signals of a covering of this problem, in its worst scenario if it has several.
    ///
    /// # Errors
    /// If the covering cannot belong to this problem.
    pub fn signals(&self, covering: &Covering) -> Result<Signals, SolveError> {
        self.check_layout(covering.centers.len())?;
        let circles = covering.centers.len();
        let scene = self
            .in_scenario(&covering.worst)
            .sized_for(&covering.centers)
            .scene(circles, Cancellation::default());
        let restated = |error| SolveError::of(error, scene.frame);
        let kind = for_maps(&scene, covering.engine).map_err(restated)?;
        let centers = scene.place_centers(&covering.centers).map_err(restated)?;
        let classes =
            self.sensors().take(circles).map(|sensor| scene.class_of(sensor.factor)).collect();
        Ok(Signals { scene, kind, centers, classes })
    }
}

impl Signals {
    /// The points that are covered last, to the accuracy of the engine, with their paths.
    ///
    /// # Errors
    /// If the region is never covered.
    pub fn last_points(&self) -> Result<Vec<LastPoint>, SolveError> {
        let engine = engine(&self.scene, self.kind, self.kind.default_tolerance());
        let found = engine.and_then(|engine| engine.last_points(self.sources()));
        let found = found.map_err(|error| SolveError::of(error, self.scene.frame))?;
        let to_user = |&point: &Vec2| self.scene.frame.to_user(point).into();
        let restated = found.iter().map(|last| LastPoint {
            point: to_user(&last.point),
            paths: last.paths.iter().map(|path| path.iter().map(to_user).collect()).collect(),
        });
        Ok(restated.collect())
    }

    /// The time from the start until the first signal gets to each point, inside the region or not.
    /// With a multiplicity of k, it is the k-th signal.
    /// It is infinite where none arrives, and may be so where none does within `horizon`.
    ///
    /// # Errors
    /// If `horizon` is not positive, or the engine cannot follow the signals for so long.
    pub fn arrival_times(&self, lattice: &Lattice, horizon: f64) -> Result<Vec<f64>, SolveError> {
        self.times(self.sources(), lattice, horizon)
    }

    /// The same for the signal of one center, counted from 0.
    ///
    /// # Errors
    /// As for [`Signals::arrival_times`], or if there is no such center.
    pub fn arrival_times_from(
        &self,
        center: usize,
        lattice: &Lattice,
        horizon: f64,
    ) -> Result<Vec<f64>, SolveError> {
        let count = self.centers.len();
        if center >= count {
            return Err(SolveError::Invalid(format!("{count} centers have no index {center}")));
        }
        self.times(self.sources().only(center), lattice, horizon)
    }

    /// At each of `points`, the center whose signal counts and its time, if that is within `horizon`.
    #[doc(hidden)]
    pub fn firsts(
        &self,
        points: &[[f64; 2]],
        horizon: f64,
    ) -> Result<Vec<Option<(usize, f64)>>, SolveError> {
        if horizon == 0.0 {
            return Ok(vec![None; points.len()]);
        }
        let local: Vec<Vec2> =
            points.iter().map(|&point| self.scene.frame.to_local(point.into())).collect();
        maps::firsts(&self.scene, self.kind, self.sources(), horizon, &local)
            .map_err(|error| SolveError::of(error, self.scene.frame))
    }

    /// The speed at each point, `elapsed` after the start. Anything but a positive, finite number
    /// is a wall.
    pub fn speeds(&self, elapsed: f64, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<f64> {
        let Scene { frame, medium, .. } = &self.scene;
        let places = points.into_iter().map(|point| (elapsed, frame.to_local(point.into())));
        medium.speeds(places).into_iter().map(|speed| speed * frame.scale / medium.factor).collect()
    }

    fn sources(&self) -> Sources<'_> {
        Sources { points: &self.centers, classes: &self.classes }
    }

    fn times(
        &self,
        centers: Sources,
        Lattice(lattice): &Lattice,
        horizon: f64,
    ) -> Result<Vec<f64>, SolveError> {
        if !(horizon > 0.0 && horizon.is_finite()) {
            return Err(SolveError::Invalid(format!(
                "the horizon must be positive, not {horizon}"
            )));
        }
        let [min, max] =
            [lattice.window.min, lattice.window.max].map(|at| self.scene.frame.to_local(at));
        let local = plane::Lattice { window: Rect { min, max }, ..*lattice };
        maps::arrival_times(&self.scene, self.kind, centers, horizon, &local)
            .map_err(|error| SolveError::of(error, self.scene.frame))
    }
}
