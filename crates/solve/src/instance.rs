//! A problem without a worst case, set up for so many circles: the way into the solver's frame and back.

use geometry::plane::Vec2;

use crate::demand::Objective;
use crate::error::SolveError;
use crate::fleet::Fleet;
use crate::placement::{Sensor, Sites};
use crate::problem::Problem;
use crate::task::{Method, Task};
use arrival::EngineError;
use arrival::medium::passable;
use arrival::scene::{SHORE_ALLOWANCE, Scene};

pub(crate) struct Instance {
    pub problem: Problem,
    pub scene: Scene,
    pub fleet: Fleet,
}

impl Instance {
    /// Fails, in the user's units, if the speed or a sensor rules out any covering.
    pub fn new(problem: Problem, task: &Task) -> Result<Self, SolveError> {
        let scene = problem.scene(task.circles, task.cancellation.clone());
        let checked = || {
            scene.medium.check_duration(0.0)?;
            scene.check_current(0.0)?;
            // Demand may lie in walls.
            let media = [&scene.medium]
                .into_iter()
                .chain(scene.separable.iter().map(|parts| &parts.steady.medium));
            for medium in media.filter(|_| problem.goal.objective == Objective::Radius) {
                medium.check_reachable(&scene.region)?;
            }
            Fleet::new(&problem, &scene, task.circles)
        };
        let fleet = checked().map_err(|error| explained(&scene, error))?;
        Ok(Self { problem, scene, fleet })
    }

    /// All the centers that a task gives, and none if it leaves the free ones to a search.
    pub fn given(&self, task: &Task) -> Vec<[f64; 2]> {
        Some(self.problem.all_centers(task.centers))
            .filter(|all| all.len() == task.circles)
            .unwrap_or_default()
    }

    /// A search numbers like centers from west to east, so that a circle keeps its number along a sweep.
    pub fn user_centers(&self, centers: &[Vec2], method: Method) -> Vec<[f64; 2]> {
        let Self { problem, scene, fleet } = self;
        // A center at a given point is reported as it was typed.
        let (typed, allowance) = match &*problem.sites {
            Sites::Within(sites) if sites.0.is_finite() => (&sites.0, 2.0 * SHORE_ALLOWANCE),
            Sites::Region => (&problem.region.0, 2.0 * SHORE_ALLOWANCE),
            _ => (&problem.region.0, 1e-12),
        };
        let place = |(&center, sensor): (&Vec2, Sensor)| {
            let point = scene.frame.to_user(center);
            let nearest = typed
                .is_finite()
                .then(|| typed.nearest(point))
                .filter(|&nearest| (scene.frame.to_local(nearest) - center).norm() <= allowance);
            sensor.at.unwrap_or(nearest.unwrap_or(point).into())
        };
        let mut centers: Vec<[f64; 2]> = centers.iter().zip(problem.sensors()).map(place).collect();
        for first in fleet.free_kinds().into_iter().filter(|_| method == Method::Search) {
            let alike =
                || fleet.free().filter(move |&center| fleet.kinds[center] == fleet.kinds[first]);
            let mut places: Vec<[f64; 2]> = alike().map(|center| centers[center]).collect();
            places.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            alike().zip(places).for_each(|(center, place)| centers[center] = place);
        }
        centers
    }
}

/// An error of `scene` with its best cause, in the user's units.
pub(crate) fn explained(scene: &Scene, error: EngineError) -> SolveError {
    let mut error = diagnose(scene, error);
    if let EngineError::BadSpeed { value, .. } = &mut error {
        *value /= scene.medium.factor;
    }
    SolveError::of(error, scene.frame)
}

/// A signal that stops is better explained by the place and time at which its speed fails.
fn diagnose(scene: &Scene, error: EngineError) -> EngineError {
    /// How many times the first crossing time is doubled while looking.
    const DOUBLINGS: i32 = 12;
    let Scene { medium, region, domain, separable, .. } = scene;
    let first_speed = medium
        .speed(0.0, region.edges().first().map_or_else(|| region.points()[0], |edge| edge.start()));
    let times = (0..DOUBLINGS)
        .filter(|_| passable(first_speed))
        .map(|doubling| 2.0_f64.powi(doubling) / first_speed);
    if matches!(error, EngineError::NeverReached { .. })
        && let Some(strong) =
            times.clone().take(4).find_map(|until| scene.check_current(until).err())
    {
        return strong;
    }
    match error {
        // An engine knows only the steady factor of the speed.
        EngineError::BadSpeed { point, time, value } if separable.is_some() && value != 0.0 => {
            return EngineError::BadSpeed { point, time, value: medium.speed(time, point.into()) };
        }
        EngineError::NeverReached { .. } if domain.is_none() && medium.varies_in_time() => {}
        _ => return error,
    }
    let mut faults = times.filter_map(|until| medium.check_positive(region, until).err());
    // A speed that fades until it underflows never really was zero.
    let is_cause = |fault: &EngineError| {
        matches!(*fault, EngineError::BadSpeed { point, time, .. }
                if medium.speed(0.99 * time, point.into()) >= 1e-30 * first_speed
                    && medium.is_sealed(1.001 * time, point.into()))
    };
    faults.next().filter(is_cause).unwrap_or(error)
}
