//! Where the signals of a finished covering are, and when: all that a map of it needs.

use geometry::plane::{self, Rect, Vec2};

use crate::answer::Covering;
use crate::demand::Demand;
use crate::error::SolveError;
use crate::fleet::Fleet;
use crate::problem::Problem;
use arrival::Cancellation;
use arrival::EngineKind;
use arrival::driver::{engine, first_timer, for_maps, timer};
use arrival::scene::Scene;
use arrival::timer::{Care, Reading, Request, Signal, Times};
use arrival::{ArgumentError, SourceList, Sources};
use geometry::region::Shape;

/// A map with more points than this is for more than a picture.
const FINE_POINTS: usize = 200_000;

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
    sources: SourceList<'static>,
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
        let fleet = Fleet::new(self, &scene, circles).map_err(restated)?;
        let sources = fleet.sources(&scene, &centers).sources().copied();
        Ok(Signals { scene, kind, sources })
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
        let count = self.sources().len();
        if center >= count {
            return Err(SolveError::Invalid(format!("{count} centers have no index {center}")));
        }
        self.times(self.sources().only(center), lattice, horizon)
    }

    /// At each of `points`, the center whose signal counts, from 0, and its time, if one arrives by `horizon`. Where
    /// the speed is smooth, those are good to many digits.
    ///
    /// # Errors
    /// As for [`Signals::arrival_times`].
    pub fn arrivals(
        &self,
        points: &[[f64; 2]],
        horizon: f64,
    ) -> Result<Vec<Option<(usize, f64)>>, SolveError> {
        /// Exact rays for more points than this would take seconds.
        const FEW_POINTS: usize = 20_000;
        let care = if points.len() <= FEW_POINTS && self.kind != EngineKind::Pixels {
            Care::Each
        } else {
            Care::Bulk
        };
        let both = |times: &dyn Times, points: &[Vec2]| {
            times.signals(points).into_iter().zip(times.readings(points)).collect()
        };
        match self.read(self.sources(), points, (horizon, care), both) {
            Ok(found) if horizon > 0.0 => {
                let first = |(signal, reading): (Signal, Reading)| {
                    reading.time.is_finite().then_some((signal.source, reading.time))
                };
                Ok(found.into_iter().map(|own| first(own?)).collect())
            }
            _ => self.firsts(points, horizon),
        }
    }

    /// At each of `points`, the center whose signal counts and its time, if that is within `horizon`.
    #[doc(hidden)]
    pub fn firsts(
        &self,
        points: &[[f64; 2]],
        horizon: f64,
    ) -> Result<Vec<Option<(usize, f64)>>, SolveError> {
        let horizon = horizon.max(f64::MIN_POSITIVE.sqrt());
        let signals =
            self.read(self.sources(), points, (horizon, Care::Picture), |times, points| {
                times.signals(points)
            })?;
        let first = |signal: Option<Signal>| {
            signal.filter(|own| own.time <= horizon).map(|own| (own.source, own.time))
        };
        Ok(signals.into_iter().map(first).collect())
    }

    /// So many places that each stand for an equal share of `demand`, to draw it with.
    #[doc(hidden)]
    pub fn dots(&self, demand: &Demand, count: usize) -> Vec<[f64; 2]> {
        crate::demand::dots(demand, &self.scene, count)
            .into_iter()
            .map(|dot| self.scene.frame.to_user(dot).into())
            .collect()
    }

    /// The speed at each point, `elapsed` after the start. Anything but a positive, finite number
    /// is a wall.
    pub fn speeds(&self, elapsed: f64, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<f64> {
        let Scene { frame, medium, .. } = &self.scene;
        let places = points.into_iter().map(|point| (elapsed, frame.to_local(point.into())));
        medium.speeds(places).into_iter().map(|speed| speed * frame.scale / medium.factor).collect()
    }

    /// The closed outline of the signal's own velocities at a point, as zigzags can make them good. It is
    /// empty in a wall, and unless the speed depends on the heading.
    pub fn polar_diagram(&self, elapsed: f64, point: [f64; 2]) -> Vec<[f64; 2]> {
        let Scene { frame, medium, .. } = &self.scene;
        let unit = frame.time_sign() * frame.scale / medium.factor;
        let corners = medium.polar_diagram(elapsed, frame.to_local(point.into()));
        corners.into_iter().map(|corner| (corner * unit).into()).collect()
    }

    fn sources(&self) -> Sources<'_> {
        self.sources.sources()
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
        let points: Vec<[f64; 2]> = lattice.nodes().map(Into::into).collect();
        let readings = self.read(centers, &points, (horizon, Care::Picture), |times, points| {
            times.readings(points)
        })?;
        Ok(readings.into_iter().map(|own| own.map_or(f64::INFINITY, |own| own.time)).collect())
    }

    /// What `ask` finds at those of `points` that a signal may get to.
    fn read<T>(
        &self,
        sources: Sources,
        points: &[[f64; 2]],
        (horizon, care): (f64, Care),
        ask: impl Fn(&dyn Times, &[Vec2]) -> Vec<T>,
    ) -> Result<Vec<Option<T>>, SolveError> {
        let scene = &self.scene;
        let local: Vec<Vec2> =
            points.iter().map(|&point| scene.frame.to_local(point.into())).collect();
        let is_finite = |point: &Vec2| point.sum().is_finite();
        let finite: Vec<Vec2> = local.iter().copied().filter(is_finite).collect();
        let window = Rect::around(finite.iter().copied()).union(scene.region.bounds());
        let request = Request {
            area: Shape::of_points(window.corners().into()).into(),
            sources: Rect::around(sources.iter().copied()),
            circles: sources.len(),
            horizon,
            care,
            level: if points.len() > FINE_POINTS || care != Care::Picture { 3 } else { 2 },
            copies: 1,
        };
        let make = if sources.len() == 1 { first_timer } else { timer };
        let found = make(scene, self.kind, &request)
            .and_then(|timer| Ok(ask(&*timer.start(sources)?, &finite)));
        let mut found = found.map_err(|error| SolveError::of(error, scene.frame))?.into_iter();
        Ok(local.iter().map(|point| is_finite(point).then(|| found.next())?).collect())
    }
}
