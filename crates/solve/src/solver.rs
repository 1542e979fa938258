//! Solves a problem without a worst case: chooses an engine, runs a method with it, and judges the result.

use geometry::numbers::short;
use geometry::plane::{Rect, Vec2};

use crate::answer::Covering;
use crate::bound::Bounder;
use crate::covering::{Meter, Optimum};
use crate::error::SolveError;
use crate::gap::{Gap, state_choice};
use crate::instance::{Instance, explained};
use crate::objective::{Member, Radius};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::{Method, PaperOptions, Task};
use crate::{demand, discrete, optimise, paper};
use arrival::EngineError;
use arrival::EngineKind;
use arrival::budget::{Cause, ErrorBudget};
use arrival::clocked::true_time;
use arrival::driver::{Driver, engine};
use arrival::scene::Scene;
use arrival::{Assessment, Detail};
use geometry::frame::Frame;

pub(crate) fn solve(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
) -> Result<Covering, SolveError> {
    let instance = &Instance::new(problem.clone(), task)?;
    let solver = Solver { instance, scene: &instance.scene, task, settings };
    solver.run().map_err(|error| explained(solver.scene, error))
}

struct Solver<'a> {
    instance: &'a Instance,
    scene: &'a Scene,
    task: &'a Task<'a>,
    settings: &'a Settings,
}

impl Solver<'_> {
    fn run(&self) -> Result<Covering, EngineError> {
        let (fleet, given) = (&self.instance.fleet, self.instance.given(self.task));
        let start = self.scene.place_centers(&given)?;
        if self.task.method == Method::Evaluate {
            fleet.check_sites(self.scene, &start)?;
        }
        let mut covering = match self.task.method {
            Method::Paper(options) => self.by_the_paper(&start, options)?,
            _ if fleet.free().next().is_none() => {
                self.with_best_engine(Method::Evaluate, &given, self.settings)?
            }
            method => self.with_best_engine(method, &given, self.settings)?,
        };
        self.scene.medium.check_duration(covering.radius)?;
        self.scene.check_current(covering.radius)?;
        covering.remark(&fleet.remark(&self.instance.problem).unwrap_or_default());
        Ok(covering)
    }

    /// Where rays get through but miss even the grid's tolerance, the grid is tried too.
    fn with_best_engine(
        &self,
        method: Method,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, EngineError> {
        let (scene, with_kind) =
            (self.scene, |kind| self.with_engine(kind, method, centers, settings));
        let with = |driver: Driver| match driver.kind(scene)? {
            // Circles stay nested only until a current overpowers them.
            EngineKind::Straight if scene.follows_any_current() => with_kind(EngineKind::Straight)
                .and_then(|own| {
                    scene.slowest().check_current(&scene.region, own.radius).map(|()| own)
                })
                .or_else(|_| with_kind(driver.instead_of(EngineKind::Rays))),
            kind => with_kind(kind),
        };
        let mut driver = Driver::new(settings.engine);
        let found = driver.run(with)?;
        let is_poor = found.engine == EngineKind::Rays
            && found.radius_error > EngineKind::Grid.default_tolerance() * found.radius;
        let other = driver.fallen_back().filter(|_| is_poor).and_then(|driver| with(driver).ok());
        Ok(other.filter(|other| other.radius_error < found.radius_error).unwrap_or(found))
    }

    /// A speed a(t)·b(x, y) has the same best layouts as b, since its clock only runs forward. So b
    /// is optimised and bounded, whose radius has no jumps at the rests in a.
    fn with_engine(
        &self,
        kind: EngineKind,
        method: Method,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, EngineError> {
        let Instance { problem, scene, fleet } = self.instance;
        let tolerance = settings.tolerance.unwrap_or(kind.default_tolerance());
        let engine = engine(scene, kind, tolerance)?;
        // The radius is that of the centers as they are reported, rounding and all.
        let assess = |centers: Vec<[f64; 2]>| {
            let placed = scene.place_centers(&centers)?;
            let sources = fleet.sources(scene, &placed);
            scene.check_launches(sources.sources())?;
            let assessment = engine.assess(sources.sources(), tolerance)?;
            judge(scene.frame, centers, assessment, kind, tolerance)
        };
        if method == Method::Evaluate && settings.gap.is_none() {
            return assess(centers.to_vec());
        }
        let objective = &Radius::new(
            fleet,
            vec![Member::new(problem, scene.without_clock(), kind, tolerance)?],
        );
        let optimum = self.optimise(objective, method, centers)?;
        let optimum =
            optimum.map(|optimum| demand::least_mean(self.instance, objective, optimum, settings));
        let found =
            optimum.as_ref().map(|optimum| self.instance.user_centers(&optimum.centers, method));
        let mut covering = assess(found.unwrap_or_else(|| centers.to_vec()))?;
        let remarks = optimum.iter().flat_map(Optimum::remarks).collect::<Vec<_>>();
        let improve = |better: &[Vec2]| assess(self.instance.user_centers(better, method));
        let remark = self.bound(
            objective,
            optimum,
            &mut covering,
            (method == Method::Search).then_some(&improve),
        )?;
        remarks.iter().chain(&remark).for_each(|remark| covering.remark(remark));
        Ok(covering)
    }

    fn optimise(
        &self,
        objective: &Radius,
        method: Method,
        centers: &[[f64; 2]],
    ) -> Result<Option<Optimum>, EngineError> {
        let start = &self.scene.place_centers(centers)?;
        let on_clock = |reading: f64| true_time(self.scene, reading);
        match method {
            Method::Refine => optimise::refine(objective, start, self.settings).map(Some),
            Method::Search => optimise::search(
                objective,
                start,
                self.settings,
                Detail::Fine,
                &Meter::new(&on_clock, self.task.progress),
            )
            .map(Some),
            _ => Ok(None),
        }
    }

    /// Gives `covering` its lower bound, and returns what to say of that. If a better layout turns up
    /// and may be taken, `improve` makes its covering.
    fn bound(
        &self,
        objective: &Radius,
        optimum: Option<Optimum>,
        covering: &mut Covering,
        improve: Option<&impl Fn(&[Vec2]) -> Result<Covering, EngineError>>,
    ) -> Result<Option<String>, EngineError> {
        let (scene, gap, has_sites) =
            (self.scene, self.settings.gap, objective.fleet.sites.is_some());
        if objective.fleet.free().next().is_none() || covering.radius == 0.0 {
            covering.lower_bound = gap.map(|_| covering.radius - covering.radius_error);
            return Ok(None);
        }
        if discrete::suits(objective) && (gap.is_some() || has_sites) {
            let chosen = match optimum.filter(|_| has_sites || improve.is_some()) {
                Some(chosen) => chosen,
                None => discrete::search(
                    objective,
                    &scene.place_centers(&covering.centers)?,
                    self.settings,
                )?,
            };
            let [best, bound] =
                [Some(chosen.value), chosen.bound].map(|reading| Some(true_time(scene, reading?)));
            return Ok(state_choice(covering, best.zip(bound), gap));
        }
        let (Some(gap), bounder) = (gap, Bounder { objective, effort: self.settings.effort })
        else {
            return Ok(None);
        };
        if let Some(obstacle) = bounder.obstacle() {
            return Ok(Some(format!(
                "no lower bound is available for {obstacle}, except among given sites"
            )));
        }
        let gap = Gap { scene, gap, keeps_centers: improve.is_none() };
        let bound = gap.bound(&bounder, covering)?;
        if let Some((better, improve)) = bound.better.as_ref().zip(improve) {
            let improved = improve(&better.centers)?;
            if improved.radius < covering.radius {
                *covering = improved;
            }
        }
        Ok(gap.state(covering, bound))
    }

    /// The paper's algorithm reports its own radius. An exact engine says how far off that is.
    fn by_the_paper(&self, start: &[Vec2], options: PaperOptions) -> Result<Covering, EngineError> {
        // Its markers cannot wait at a wall.
        let Scene { medium, region, .. } = self.scene;
        medium.check_positive(region, 0.0)?;
        let settled =
            paper::solve(self.scene, self.task.circles, start, options, self.settings.seed)?;
        medium.check_positive(region, settled.radius)?;
        let centers = self.instance.user_centers(&settled.centers, Method::Paper(options));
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
            budget: ErrorBudget::of(
                Cause::Convergence,
                (settled.radius - exact.radius).abs() + exact.radius_error,
            ),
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
}

fn judge(
    frame: Frame,
    centers: Vec<[f64; 2]>,
    assessment: Assessment,
    engine: EngineKind,
    tolerance: f64,
) -> Result<Covering, EngineError> {
    let error = assessment.error();
    let Assessment { radius, remark, deciding, paths, .. } = assessment;
    if !(radius.is_finite() && error.is_finite()) {
        return Err(EngineError::Numerical(
            "the radius is too large or too uncertain to state".into(),
        ));
    }
    let mut covering = Covering::new(centers, radius, error, engine);
    covering.judge(tolerance, remark);
    covering.slack.fill(true);
    deciding.into_iter().for_each(|center| covering.slack[center] = false);
    covering.path_bounds =
        Some(Rect { min: frame.to_user(paths.min), max: frame.to_user(paths.max) }.ranges());
    Ok(covering)
}
