//! One layout in one scenario: its radius, and the witnesses that can be followed into the next.

use geometry::numbers::short;
use geometry::plane::Rect;

use super::crests::Crest;
use super::tuning::GRID_TOLERANCE;
use crate::answer::Covering;
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::objective::{Member, Minimax, Radius};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::solver;
use crate::task::{Method, Task};
use crate::tracks::Tracks;
use arrival::driver::Driver;
use arrival::scene::Scene;
use arrival::{Detail, Query, Witness, latest};
use arrival::{EngineChoice, EngineKind};

#[derive(Clone)]
pub(super) struct Reading {
    pub covering: Covering,
    /// Its witnesses that are later than `floor`, or the radius alone if that is the floor.
    pub crests: Vec<Crest>,
    pub floor: f64,
    /// For how long signals matter.
    pub duration: f64,
    /// Whether time only sets the clock of a steady medium, or the medium is the same everywhere.
    pub is_clocked: bool,
    /// In the user's units, it holds the paths to all points.
    pub area: Rect,
}

impl Reading {
    pub fn whole(scene: &Scene, covering: Covering, values: &[f64]) -> Self {
        let (floor, area) = (covering.radius, area(scene, &covering.centers, covering.radius));
        let is_clocked =
            (scene.separable.is_some() || !scene.medium.varies_in_space()) && !scene.has_delays();
        Self {
            crests: vec![Crest::whole(values, floor)],
            floor,
            duration: floor,
            covering,
            is_clocked,
            area,
        }
    }
}

/// See [`Reading::area`].
pub(super) fn area(scene: &Scene, centers: &[[f64; 2]], duration: f64) -> Rect {
    let centers = centers.iter().map(|&center| scene.frame.to_local(center.into()));
    let Rect { min, max } = scene.reach(&centers.collect::<Vec<_>>(), duration);
    Rect { min: scene.frame.to_user(min), max: scene.frame.to_user(max) }
}

pub(super) struct Reader<'a> {
    pub problem: &'a Problem,
    pub task: &'a Task<'a>,
    pub tracks: Tracks,
}

impl Reader<'_> {
    pub fn evaluate(&self, values: &[f64], settings: &Settings) -> Result<Covering, SolveError> {
        self.evaluate_in(&self.problem.in_scenario(values), settings)
            .map_err(|error| named(self.problem, values, error))
    }

    /// `problem` has no worst case.
    pub fn evaluate_in(
        &self,
        problem: &Problem,
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        let free = self.problem.free_centers(&self.tracks.at(problem.t0));
        let task = Task { method: Method::Evaluate, centers: &free, ..self.task.clone() };
        solver::solve(problem, &task, settings)
    }

    /// The same as a reading whose witnesses are not known.
    pub fn whole(&self, values: &[f64], settings: &Settings) -> Result<Reading, SolveError> {
        let covering = self.evaluate(values, settings)?;
        Ok(Reading::whole(&self.scene(&self.problem.in_scenario(values)), covering, values))
    }

    pub fn scene(&self, problem: &Problem) -> Scene {
        let centers = self.tracks.at(problem.t0);
        problem.sized_for(&centers).scene(centers.len(), self.task.cancellation.clone())
    }

    /// The engine of a scenario, if that marches.
    pub fn marching_engine(
        &self,
        values: &[f64],
        settings: &Settings,
    ) -> Result<Option<EngineKind>, SolveError> {
        let Instance { scene, .. } = Instance::new(self.problem.in_scenario(values), self.task)?;
        let kind = match Driver::new(settings.engine).kind(&scene) {
            Ok(kind) if kind.marches() => kind,
            _ => self.evaluate(values, settings)?.engine,
        };
        Ok(kind.marches().then_some(kind))
    }

    /// From one pass, which only guesses at its error. The grid's witnesses are too noisy to follow.
    pub fn trace(
        &self,
        values: &[f64],
        choice: EngineChoice,
        detail: Detail,
    ) -> Result<Reading, SolveError> {
        let Instance { problem, scene, fleet } =
            &Instance::new(self.problem.in_scenario(values), self.task)?;
        let failed = |error| named(self.problem, values, explained(scene, error));
        let kind = Driver::new(choice).kind(scene).map_err(failed)?;
        let member = Member::new(problem, scene, kind, kind.default_tolerance()).map_err(failed)?;
        let objective = Radius::new(fleet, vec![member]);
        let centers = self.tracks.at(problem.t0);
        let witnesses = scene.place_centers(&centers).and_then(|centers| {
            objective.witnesses(&objective.members[0], &centers, &mut Query::new(detail))
        });
        let witnesses = witnesses.map_err(failed)?;
        let radius = latest(&witnesses);
        let covering = |error: f64| Covering::new(centers.clone(), radius, radius * error, kind);
        if kind.marches() {
            return Ok(Reading::whole(scene, covering(GRID_TOLERANCE / 4.0), values));
        }
        let followed =
            witnesses.iter().filter(|witness| witness.time == radius || !is_of_twins(witness));
        let is_round = scene.region.edges().iter().any(|edge| edge.curvature() != 0.0);
        Ok(Reading {
            crests: followed.map(|witness| Crest::new(values, witness, is_round)).collect(),
            floor: radius * (1.0 - detail.band()),
            ..Reading::whole(scene, covering(objective.noise(detail)), values)
        })
    }

    /// The true covering, with the witnesses of a pass if that agrees with it.
    pub fn evaluate_and_trace(
        &self,
        values: &[f64],
        settings: &Settings,
    ) -> Result<Reading, SolveError> {
        let whole = self.whole(values, settings)?;
        let covering = &whole.covering;
        let allowed = covering.radius_error + covering.radius * covering.engine.default_tolerance();
        if !covering.engine.marches()
            && let Ok(mut traced) = self.trace(values, settings.engine, Detail::Fine)
            && let shift = covering.radius - traced.covering.radius
            && shift.abs() <= allowed
        {
            traced.crests.iter_mut().for_each(|crest| crest.time += shift);
            return Ok(Reading { covering: whole.covering, ..traced });
        }
        Ok(whole)
    }
}

/// Centers that all but coincide tie everywhere, so rounding decides where such a witness lies.
fn is_of_twins(Witness { arrivals, .. }: &Witness) -> bool {
    let gradient = |index: usize| arrivals[index].point_gradient;
    let are_twins =
        |one, other| (gradient(one) - gradient(other)).norm() < 1e-6 * gradient(one).norm();
    (0..arrivals.len()).any(|one| (0..one).any(|other| are_twins(one, other)))
}

/// The error with the scenario that it arose in.
pub(super) fn named(problem: &Problem, values: &[f64], error: SolveError) -> SolveError {
    let names = problem.worst_case.iter().map(|axis| axis.parameter.as_deref().unwrap_or("t0"));
    let scenario = names
        .zip(values)
        .map(|(name, &value)| format!("{name} = {}", short(value)))
        .collect::<Vec<_>>()
        .join(", ");
    let with = |text: String| format!("{text} (where {scenario})");
    match error {
        SolveError::BadSpeed { point, .. } => {
            SolveError::NeverReached { point, reason: with(error.to_string()) }
        }
        SolveError::NeverReached { point, reason } => {
            SolveError::NeverReached { point, reason: with(reason) }
        }
        SolveError::Invalid(text) => SolveError::Invalid(with(text)),
        SolveError::Numerical(text) => SolveError::Numerical(with(text)),
        other => other,
    }
}
