//! The grid engine against closed forms and independent methods.

mod jumps;
mod sampled;
mod smooth;
mod visibility;
mod walls;
mod witnesses;

use geometry::plane::Vec2;

use super::assess::Assessor;
use super::engine;
use super::mesher::Mesher;
use crate::arrival::Assessment;
use crate::arrival::Centers;
use crate::error::SolveError;
use crate::scene::Scene;
use crate::{EngineKind, Formula, Problem, Region};

const TOLERANCE: f64 = 1e-3;

fn formula(text: &str) -> Formula {
    Formula::parse(text, &[]).unwrap()
}

fn rectangle(x: [f64; 2], y: [f64; 2]) -> Region {
    Region::rectangle(x, y).unwrap()
}

fn local(scene: &Scene, centers: &[[f64; 2]]) -> Vec<Vec2> {
    centers.iter().map(|&center| scene.frame.to_local(center.into())).collect()
}

fn assess(problem: &Problem, centers: &[[f64; 2]]) -> Result<Assessment, SolveError> {
    let scene = Scene::new(problem);
    crate::choice::engine(&scene, EngineKind::Grid, TOLERANCE)
        .and_then(|engine| engine.assess(Centers::alike(&local(&scene, centers)), TOLERANCE))
        .map_err(|error| error.in_user_units(scene.frame))
}

/// Asserts that the tolerance is met, and that `exact` is within the stated error.
#[track_caller]
fn assert_radius(problem: &Problem, centers: &[[f64; 2]], exact: f64) {
    let Assessment { radius, error, remark, .. } = assess(problem, centers).unwrap();
    assert!((radius - exact).abs() <= error, "{radius} ± {error} misses {exact}");
    assert!(error <= TOLERANCE * radius && remark.is_none(), "{radius} ± {error}: {remark:?}");
}
