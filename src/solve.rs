//! Chooses an engine, runs a method with it, and judges the result.

use basics::geometry::{Rect, Vec2};
use basics::numbers::short;

use crate::arrival::Assessment;
use crate::arrival::clocked::true_time;
use crate::bound::Bounder;
use crate::choice::{self, engine, first_choice};
use crate::covering::{self, Meter, Optimum, Search};
use crate::error::SolveError;
use crate::frame::Frame;
use crate::gap::Gap;
use crate::medium::passable;
use crate::objective::Objective;
use crate::paper;
use crate::problem::{Covering, EngineChoice, EngineKind, Problem, Settings, Status};
use crate::scene::Scene;
use crate::task::{Method, PaperOptions, Task};

impl Problem {
    /// The covering radius of `centers`.
    ///
    /// # Errors
    /// If the region is never covered, or an argument is out of range.
    pub fn evaluate(
        &self,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        self.solve(&Task::new(Method::Evaluate, centers.len()).with_centers(centers), settings)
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
        self.solve(&Task::new(Method::Refine, centers.len()).with_centers(centers), settings)
    }

    /// The best layout of `circles` centers that a seeded global search finds.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`].
    pub fn search(&self, circles: usize, settings: &Settings) -> Result<Covering, SolveError> {
        self.solve(&Task::new(Method::Search, circles), settings)
    }

    /// Runs any method, with progress and cancelling if the task asks for them.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`], or if the task is cancelled.
    pub fn solve(&self, task: &Task, settings: &Settings) -> Result<Covering, SolveError> {
        check_arguments(self, task, settings)?;
        let scene = Scene::cancellable(self, task.cancellation.clone());
        let solver = Solver { problem: self, scene: &scene, task, settings };
        let outcome = solver.run();
        // A task that was cut short may have settled for less, or failed for that reason alone.
        task.cancellation.check()?;
        outcome.map_err(|error| solver.diagnose(error).in_user_units(scene.frame))
    }
}

fn check_arguments(problem: &Problem, task: &Task, settings: &Settings) -> Result<(), SolveError> {
    problem.check_layout(task.circles)?;
    let needs_centers =
        matches!(task.method, Method::Evaluate | Method::Refine) || !task.centers.is_empty();
    let fault = if needs_centers && task.centers.len() != task.circles {
        format!("there are {} centers for {} circles", task.centers.len(), task.circles)
    } else if !(settings.effort > 0.0 && settings.effort.is_finite()) {
        format!("the effort must be positive, not {}", settings.effort)
    } else if let Some(tolerance) =
        settings.tolerance.filter(|tolerance| !(*tolerance > 0.0 && *tolerance < 1.0))
    {
        format!("the tolerance is a fraction of the radius, between 0 and 1, not {tolerance}")
    } else if let Some(gap) = settings.gap.filter(|gap| !(*gap > 0.0 && *gap < 1.0)) {
        format!("the gap is a fraction of the radius, between 0 and 1, not {gap}")
    } else {
        return Ok(());
    };
    Err(SolveError::Invalid(fault))
}

struct Solver<'a> {
    problem: &'a Problem,
    scene: &'a Scene,
    task: &'a Task<'a>,
    settings: &'a Settings,
}

impl Solver<'_> {
    fn run(&self) -> Result<Covering, SolveError> {
        let Scene { medium, region, .. } = self.scene;
        medium.check_duration(0.0)?;
        medium.check_reachable(region)?;
        if let Some(factors) = &self.scene.factors {
            factors.steady.medium.check_reachable(region)?;
        }
        let start = self.scene.place_centers(self.task.centers)?;
        let covering = match self.task.method {
            Method::Paper(options) => self.by_the_paper(&start, options)?,
            method => self.with_best_engine(method, self.task.centers, self.settings)?,
        };
        medium.check_duration(covering.radius)?;
        Ok(covering)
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

    /// A speed a(t)·b(x, y) has the same best layouts as b, since its clock only runs forward. So b
    /// is optimised and bounded, whose radius has no jumps at the rests in a.
    fn with_engine(
        &self,
        kind: EngineKind,
        method: Method,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        let tolerance = settings.tolerance.unwrap_or(kind.default_tolerance());
        let engine = engine(self.scene, kind, tolerance)?;
        // The radius is that of the centers as they are reported, rounding and all.
        let assess = |centers: Vec<[f64; 2]>| {
            let assessment = engine.assess(&self.scene.place_centers(&centers)?, tolerance)?;
            judge(self.scene.frame, centers, assessment, kind, tolerance)
        };
        if method == Method::Evaluate && settings.gap.is_none() {
            return assess(centers.to_vec());
        }
        let paths = self.scene.without_clock();
        let objective = &Objective::new(paths, choice::engine(paths, kind, tolerance)?);
        let optimum = self.optimise(objective, method, centers)?;
        let found = optimum.as_ref().map(|optimum| self.user_centers(&optimum.centers, method));
        let mut covering = assess(found.unwrap_or_else(|| centers.to_vec()))?;
        let mut remarks = optimum.iter().flat_map(Optimum::remarks).collect::<Vec<_>>();
        if let Some(gap) = settings.gap {
            let bounder =
                Bounder { problem: self.problem, objective, kind, effort: settings.effort };
            let gap = Gap { scene: self.scene, gap, keeps_centers: method != Method::Search };
            let bound = gap.bound(&bounder, &covering)?;
            if let Some(better) = bound.better.as_ref().filter(|_| method == Method::Search) {
                let improved = assess(self.user_centers(&better.centers, method))?;
                covering = if improved.radius < covering.radius { improved } else { covering };
            }
            remarks.extend(gap.state(&mut covering, bound));
        }
        remarks.iter().for_each(|remark| covering.remark(remark));
        Ok(covering)
    }

    fn optimise(
        &self,
        objective: &Objective,
        method: Method,
        centers: &[[f64; 2]],
    ) -> Result<Option<Optimum>, SolveError> {
        let start = &self.scene.place_centers(centers)?;
        match method {
            Method::Refine => covering::refine(objective, start).map(Some),
            Method::Search => {
                let on_clock = |reading: f64| true_time(self.scene, reading);
                let meter = &Meter::new(&on_clock, self.task.progress);
                let (circles, &Settings { seed, effort, .. }) = (self.task.circles, self.settings);
                Search { objective, circles, suggestion: start, seed, effort, meter }
                    .run()
                    .map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The paper's algorithm reports its own radius. An exact engine says how far off that is.
    fn by_the_paper(&self, start: &[Vec2], options: PaperOptions) -> Result<Covering, SolveError> {
        // Its markers cannot wait at a wall.
        let Scene { medium, region, .. } = self.scene;
        medium.check_positive(region, 0.0)?;
        let settled =
            paper::solve(self.scene, self.task.circles, start, options, self.settings.seed)?;
        medium.check_positive(region, settled.radius)?;
        let centers = self.user_centers(&settled.centers, Method::Paper(options));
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
            deciding: (0..centers.len()).filter(|&center| !exact.slack[center]).collect(),
            paths: Rect::at(settled.centers[0]),
        };
        let tolerance = self.settings.tolerance.unwrap_or(EngineKind::Markers.default_tolerance());
        let mut covering =
            judge(self.scene.frame, centers, assessment, EngineKind::Markers, tolerance)?;
        if exact.lower_bound.is_some() && !exact.message.is_empty() {
            covering.remark(&exact.message);
        }
        Ok(Covering { lower_bound: exact.lower_bound, path_bounds: exact.path_bounds, ..covering })
    }

    /// A search numbers its centers from west to east, so that a circle keeps its number along a sweep.
    fn user_centers(&self, centers: &[Vec2], method: Method) -> Vec<[f64; 2]> {
        let mut centers: Vec<[f64; 2]> =
            centers.iter().map(|&center| self.scene.frame.to_user(center).into()).collect();
        if method == Method::Search {
            centers.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        }
        centers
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
    frame: Frame,
    centers: Vec<[f64; 2]>,
    assessment: Assessment,
    engine: EngineKind,
    tolerance: f64,
) -> Result<Covering, SolveError> {
    let Assessment { radius, error, remark, deciding, paths, .. } = assessment;
    if !(radius.is_finite() && error.is_finite()) {
        return Err(SolveError::Numerical(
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
    let mut slack = vec![true; centers.len()];
    deciding.into_iter().for_each(|center| slack[center] = false);
    Ok(Covering {
        centers,
        radius,
        radius_error: error,
        engine,
        status,
        message,
        slack,
        lower_bound: None,
        path_bounds: Some(
            Rect { min: frame.to_user(paths.min), max: frame.to_user(paths.max) }.ranges(),
        ),
    })
}
