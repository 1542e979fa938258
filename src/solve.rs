//! Chooses an engine, runs a method with it, and judges the result.

use crate::arrival::clocked::Clocked;
use crate::arrival::rays::Rays;
use crate::arrival::straight::Straight;
use crate::arrival::{Assessment, Engine, grid};
use crate::covering::{self, Search};
use crate::error::{SolveError, short};
use crate::geometry::Vec2;
use crate::medium::passable;
use crate::paper;
use crate::problem::{
    Covering, EngineChoice, EngineKind, MAX_CIRCLES, Method, PaperOptions, Problem, Settings,
    Status, Task,
};
use crate::scene::Scene;

/// A center typed onto a shore may miss it by this much of the region's size.
const SHORE_ALLOWANCE: f64 = 1e-6;
/// Centers may stand this many region sizes away; beyond, the region has no digits left.
const MAX_CENTER_DISTANCE: f64 = 1e6;

pub(crate) fn solve(
    problem: &Problem,
    task: Task,
    settings: &Settings,
) -> Result<Covering, SolveError> {
    check_arguments(problem, task, settings)?;
    let scene = Scene::new(problem);
    let job = Job { scene: &scene, task, settings };
    job.run().map_err(|error| job.diagnose(error).in_user_units(scene.frame))
}

/// The engine to draw a finished covering with, given what computed it.
#[cfg(feature = "pipeline")]
pub(crate) fn drawing_engine<'a>(
    scene: &'a Scene,
    kind: EngineKind,
) -> Result<Box<dyn Engine + 'a>, SolveError> {
    let kind = match kind {
        EngineKind::Markers
            if scene.medium.survey([0.0, 0.0], scene.region.bounds()).switches.in_space() =>
        {
            EngineKind::Grid
        }
        EngineKind::Markers => first_choice(scene, EngineChoice::Auto)?,
        kind => kind,
    };
    engine(scene, kind, kind.default_tolerance())
}

pub(crate) fn engine<'a>(
    scene: &'a Scene,
    kind: EngineKind,
    tolerance: f64,
) -> Result<Box<dyn Engine + 'a>, SolveError> {
    let paths = scene.of_paths();
    let engine: Box<dyn Engine> = match kind {
        EngineKind::Straight => Box::new(Straight { scene: paths }),
        EngineKind::Rays => Box::new(Rays::new(paths)),
        _ => grid::engine(paths, tolerance)?,
    };
    Ok(match &scene.factors {
        Some(factors) => Box::new(Clocked { engine, clock: &factors.0, frame: scene.frame }),
        None => engine,
    })
}

fn first_choice(scene: &Scene, choice: EngineChoice) -> Result<EngineKind, SolveError> {
    let obstacle = match (&scene.domain, scene.medium.grids().next()) {
        (Some(_), _) => Some("a domain other than the plane"),
        (_, Some(_)) => Some("a sampled speed"),
        _ => None,
    };
    match (choice, obstacle) {
        (EngineChoice::Rays, Some(obstacle)) => {
            Err(SolveError::Unsuited(format!("rays cannot follow {obstacle}")))
        }
        (EngineChoice::Grid, _) | (_, Some(_)) => Ok(EngineKind::Grid),
        (EngineChoice::Auto, None) if !scene.medium.varies_in_space() => Ok(EngineKind::Straight),
        _ => Ok(EngineKind::Rays),
    }
}

fn check_arguments(problem: &Problem, task: Task, settings: &Settings) -> Result<(), SolveError> {
    let needs_centers =
        matches!(task.method, Method::Evaluate | Method::Refine) || !task.centers.is_empty();
    let fault = if !(1..=MAX_CIRCLES).contains(&task.circles) {
        format!("the number of circles must be from 1 to {MAX_CIRCLES}, not {}", task.circles)
    } else if needs_centers && task.centers.len() != task.circles {
        format!("there are {} centers for {} circles", task.centers.len(), task.circles)
    } else if !problem.t0.is_finite() {
        format!("t0 must be finite, not {}", problem.t0)
    } else if !(settings.effort > 0.0 && settings.effort.is_finite()) {
        format!("the effort must be positive, not {}", settings.effort)
    } else if let Some(tolerance) =
        settings.tolerance.filter(|tolerance| !(*tolerance > 0.0 && *tolerance < 1.0))
    {
        format!("the tolerance is a fraction of the radius, between 0 and 1, not {tolerance}")
    } else {
        return Ok(());
    };
    Err(SolveError::Invalid(fault))
}

struct Job<'a> {
    scene: &'a Scene,
    task: Task<'a>,
    settings: &'a Settings,
}

impl Job<'_> {
    fn run(&self) -> Result<Covering, SolveError> {
        let Scene { medium, region, .. } = self.scene;
        medium.check_duration(0.0)?;
        medium.check_reachable(region)?;
        if let Some(factors) = &self.scene.factors {
            factors.1.medium.check_reachable(region)?;
        }
        let start = self.local_centers(self.task.centers)?;
        let covering = match self.task.method {
            Method::Paper(options) => self.by_the_paper(&start, options)?,
            method => self.with_best_engine(method, self.task.centers, self.settings)?,
        };
        medium.check_duration(covering.radius)?;
        Ok(covering)
    }

    fn local_centers(&self, centers: &[[f64; 2]]) -> Result<Vec<Vec2>, SolveError> {
        let mut local = Vec::with_capacity(centers.len());
        for (index, &center) in centers.iter().enumerate() {
            let point = self.scene.frame.to_local(center.into());
            let refuse = |reason: String| {
                Err(SolveError::BadCenter { number: index + 1, point: point.into(), reason })
            };
            if !point.iter().all(|value| value.abs() <= MAX_CENTER_DISTANCE) {
                return refuse("is too far from the region; are both in the same units?".into());
            }
            let inside = self.scene.nearest_in_domain(point);
            if (inside - point).norm() > SHORE_ALLOWANCE {
                return refuse(format!(
                    "is outside the domain, by {}",
                    short((inside - point).norm() * self.scene.frame.scale)
                ));
            }
            local.push(inside);
        }
        self.scene.check_centers(&local)?;
        Ok(local)
    }

    /// Rays find out on the way whether a wall or kink matters. If so, the grid takes over.
    fn with_best_engine(
        &self,
        method: Method,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        let with = |kind: EngineKind| self.with_engine(kind, method, centers, settings);
        let kind = first_choice(self.scene, settings.engine);
        match (kind.clone().and_then(with), kind == Ok(EngineKind::Rays), settings.engine) {
            (Err(SolveError::Unsuited(reason)), _, EngineChoice::Rays) => {
                Err(SolveError::Unsuited(format!("{reason}; use engine auto or grid")))
            }
            (Err(SolveError::Unsuited(_)), true, _) => with(EngineKind::Grid),
            (Ok(rays), true, EngineChoice::Auto)
                if rays.radius_error > EngineKind::Grid.default_tolerance() * rays.radius =>
            {
                Ok(with(EngineKind::Grid)
                    .ok()
                    .filter(|grid| grid.radius_error < rays.radius_error)
                    .unwrap_or(rays))
            }
            (outcome, ..) => outcome,
        }
    }

    fn with_engine(
        &self,
        kind: EngineKind,
        method: Method,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        let (scene, Task { circles, progress, .. }) = (self.scene.of_paths(), self.task);
        let tolerance = settings.tolerance.unwrap_or(kind.default_tolerance());
        let engine = &*engine(self.scene, kind, tolerance)?;
        let start = self.local_centers(centers)?;
        let centers = match method {
            Method::Refine => self.user_centers(&covering::refine(scene, engine, &start)?),
            Method::Search => {
                let search = Search {
                    scene,
                    engine,
                    circles,
                    suggestion: &start,
                    seed: settings.seed,
                    effort: settings.effort,
                    progress,
                };
                self.user_centers(&search.run()?)
            }
            _ => centers.to_vec(),
        };
        // The radius is that of the centers as they are reported, rounding and all.
        let assessment = engine.assess(&self.local_centers(&centers)?, tolerance)?;
        judge(centers, assessment, kind, tolerance)
    }

    /// The paper's algorithm reports its own radius. An exact engine says how far off that is.
    fn by_the_paper(&self, start: &[Vec2], options: PaperOptions) -> Result<Covering, SolveError> {
        // Its markers cannot wait at a wall.
        let Scene { medium, region, .. } = self.scene;
        medium.check_positive(region, 0.0)?;
        let settled =
            paper::solve(self.scene, self.task.circles, start, options, self.settings.seed)?;
        medium.check_positive(region, settled.radius)?;
        let centers = self.user_centers(&settled.centers);
        let exact = self.with_best_engine(
            Method::Evaluate,
            &centers,
            &Settings { tolerance: None, ..self.settings.clone() },
        )?;
        let remark = format!(
            "the true radius of these centers is {}; a smaller dt or more markers may help, unless the front folds",
            short(exact.radius)
        );
        let assessment = Assessment {
            radius: settled.radius,
            error: (settled.radius - exact.radius).abs() + exact.radius_error,
            remark: Some(remark),
            last: settled.centers[0],
        };
        judge(
            centers,
            assessment,
            EngineKind::Markers,
            self.settings.tolerance.unwrap_or(EngineKind::Markers.default_tolerance()),
        )
    }

    fn user_centers(&self, centers: &[Vec2]) -> Vec<[f64; 2]> {
        centers.iter().map(|&center| self.scene.frame.to_user(center).into()).collect()
    }

    /// A signal that stops is better explained by the place and time at which its speed fails.
    fn diagnose(&self, error: SolveError) -> SolveError {
        /// How many times the first crossing time is doubled while looking.
        const DOUBLINGS: i32 = 12;
        let Scene { medium, region, domain, factors, .. } = self.scene;
        match error {
            // An engine knows only the steady factor of the speed.
            SolveError::BadSpeed { point, time, value } if factors.is_some() && value != 0.0 => {
                return SolveError::BadSpeed {
                    point,
                    time,
                    value: medium.speed(time, point.into()),
                };
            }
            SolveError::NeverReached { .. } if domain.is_none() && medium.varies_in_time() => {}
            _ => return error,
        }
        let first_speed = medium.speed(0.0, region.edges()[0].start());
        let doublings = (0..DOUBLINGS).filter(|_| passable(first_speed));
        let mut faults = doublings.filter_map(|doubling| {
            medium.check_positive(region, 2.0_f64.powi(doubling) / first_speed).err()
        });
        // A speed that fades until it underflows never really was zero.
        let is_cause = |fault: &SolveError| {
            matches!(*fault, SolveError::BadSpeed { point, time, .. }
                if medium.speed(0.99 * time, point.into()) >= 1e-30 * first_speed
                    && medium.is_sealed(1.001 * time, point.into()))
        };
        faults.next().filter(is_cause).unwrap_or(error)
    }
}

fn judge(
    centers: Vec<[f64; 2]>,
    assessment: Assessment,
    engine: EngineKind,
    tolerance: f64,
) -> Result<Covering, SolveError> {
    let Assessment { radius, error, remark, .. } = assessment;
    if !(radius.is_finite() && error.is_finite()) {
        return Err(SolveError::Invalid(
            "the radius is too large or too uncertain to state".into(),
        ));
    }
    let (status, message) = if error <= tolerance * radius {
        (Status::Ok, String::new())
    } else {
        let reason = remark.map_or_else(String::new, |remark| format!(": {remark}"));
        (
            Status::Inexact,
            format!(
                "the error is {:.1e} of the radius, above the tolerance of {tolerance:e}{reason}",
                error / radius
            ),
        )
    };
    Ok(Covering { centers, radius, radius_error: error, engine, status, message })
}
