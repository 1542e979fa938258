//! Which engine suits a scene, and how it is made. A new engine is added here.

use crate::arrival::clocked::Clocked;
use crate::arrival::rays::Rays;
use crate::arrival::straight::Straight;
use crate::arrival::{Engine, grid};
use crate::error::SolveError;
use crate::problem::{EngineChoice, EngineKind};
use crate::scene::Scene;

/// An engine for `scene`, in its true time. `tolerance` is what a search or a drawing aims for.
pub(crate) fn engine(
    scene: &Scene,
    kind: EngineKind,
    tolerance: f64,
) -> Result<Box<dyn Engine + '_>, SolveError> {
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

/// The engine to try first. Rays find out only on the way whether they can follow the speed.
pub(crate) fn first_choice(scene: &Scene, choice: EngineChoice) -> Result<EngineKind, SolveError> {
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
