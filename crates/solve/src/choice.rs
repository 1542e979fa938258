//! Which engine suits a scene, and how it is made. A new engine is added here.

use crate::arrival::clocked::Clocked;
use crate::arrival::grid::tracer::GridTracer;
use crate::arrival::rays::Rays;
use crate::arrival::rays::tracer::RayTracer;
use crate::arrival::redundant::Redundant;
use crate::arrival::straight::Straight;
use crate::arrival::straight::drifting::Drifting;
use crate::arrival::straight::drifting_tracer::DriftingTracer;
use crate::arrival::{Engine, FieldRequest, Tracer, grid};
use crate::error::SolveError;
use crate::region::Region;
use crate::scene::Scene;
use crate::settings::{EngineChoice, EngineKind};

/// An engine for `scene`, in its true time. `tolerance` is what a search or a drawing aims for.
pub(crate) fn engine(
    scene: &Scene,
    kind: EngineKind,
    tolerance: f64,
) -> Result<Box<dyn Engine + '_>, SolveError> {
    let paths = scene.without_clock();
    let engine: Box<dyn Engine> = match kind {
        EngineKind::Straight if paths.medium.has_current() => Box::new(Drifting::new(paths)),
        EngineKind::Straight => Box::new(Straight { scene: paths }),
        EngineKind::Rays => Box::new(Rays::new(paths)),
        EngineKind::Grid | EngineKind::Markers => grid::engine(paths, tolerance)?,
    };
    let is_plain =
        kind == EngineKind::Straight || (scene.multiplicity == 1 && !scene.region.is_finite());
    let engine = if is_plain { engine } else { Box::new(Redundant { engine, scene: paths }) };
    Ok(match &scene.factors {
        Some(factors) => Box::new(Clocked { engine, clock: &factors.clock, frame: scene.frame }),
        None => engine,
    })
}

/// A tracer of time fields in a scene without a clock. It replaces the region of a scene for rays.
pub(crate) fn tracer(
    scene: &mut Scene,
    kind: EngineKind,
    request: FieldRequest,
) -> Result<Box<dyn Tracer + '_>, SolveError> {
    Ok(match kind {
        EngineKind::Straight if !scene.medium.has_current() => Box::new(Straight { scene }),
        EngineKind::Straight if let Some(tracer) = DriftingTracer::new(scene, request) => {
            Box::new(tracer)
        }
        EngineKind::Straight | EngineKind::Rays => {
            let [x, y] = request.window.ranges();
            let window =
                Region::rectangle(x, y).map_err(|error| SolveError::Numerical(error.to_string()));
            scene.region = window?.0;
            Box::new(RayTracer::new(scene, request))
        }
        EngineKind::Grid | EngineKind::Markers => Box::new(GridTracer::new(scene, request)?),
    })
}

/// The engine to try first. Rays find out only on the way whether they can follow the speed.
pub(crate) fn first_choice(scene: &Scene, choice: EngineChoice) -> Result<EngineKind, SolveError> {
    let obstacle = match (&scene.domain, scene.medium.grids().find(|grid| grid.varies_in_space())) {
        (Some(_), _) => Some("a domain other than the plane"),
        (_, Some(_)) => Some("a sampled speed"),
        _ => None,
    };
    match (choice, obstacle) {
        (EngineChoice::Rays, Some(obstacle)) => {
            Err(SolveError::Unsuited(format!("rays cannot follow {obstacle}")))
        }
        (EngineChoice::Grid, _) | (EngineChoice::Auto, Some(_)) => Ok(EngineKind::Grid),
        (EngineChoice::Auto, None) if !scene.medium.varies_in_space() => Ok(EngineKind::Straight),
        (EngineChoice::Auto | EngineChoice::Rays, None) => Ok(EngineKind::Rays),
    }
}

/// The engine to map a covering with, given what computed it.
pub(crate) fn for_maps(scene: &Scene, kind: EngineKind) -> Result<EngineKind, SolveError> {
    let has_jumps = || scene.medium.survey([0.0; 2], scene.region.bounds()).switches.in_space();
    match kind {
        EngineKind::Grid => Ok(kind),
        EngineKind::Rays => first_choice(scene, EngineChoice::Rays),
        EngineKind::Markers if has_jumps() => Ok(EngineKind::Grid),
        EngineKind::Markers | EngineKind::Straight => first_choice(scene, EngineChoice::Auto),
    }
}
