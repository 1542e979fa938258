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
use crate::Assessment;
use crate::EngineKind;
use crate::Sources;
use crate::error::EngineError;
use crate::formula::Formula;
use crate::metric::Isotropic;
use crate::scene::Environment;
use crate::scene::Scene;
use geometry::region::Region;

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

fn assess(environment: &Environment, centers: &[[f64; 2]]) -> Result<Assessment, EngineError> {
    let scene = Scene::new(environment);
    crate::driver::engine(&scene, EngineKind::Grid, TOLERANCE)
        .and_then(|engine| engine.assess(Sources::alike(&local(&scene, centers)), TOLERANCE))
}

/// Asserts that the tolerance is met, and that `exact` is within the stated error.
#[track_caller]
fn assert_radius(environment: &Environment, centers: &[[f64; 2]], exact: f64) {
    let found = assess(environment, centers).unwrap();
    let (error, Assessment { radius, remark, .. }) = (found.error(), found);
    assert!((radius - exact).abs() <= error, "{radius} ± {error} misses {exact}");
    assert!(error <= TOLERANCE * radius && remark.is_none(), "{radius} ± {error}: {remark:?}");
}
