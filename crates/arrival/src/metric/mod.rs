//! How a signal's speed depends on its direction. Each metric has a folder here, with its part of each
//! engine. The engines know none of them.

mod current;
mod isotropic;
mod polar;

use crate::grid::stencil::GridMetric;
use crate::rays::hamiltonian::RayMetric;
use crate::scene::Scene;
use crate::{Engine, FieldRequest, Tracer};
pub(crate) use isotropic::Isotropic;

pub(crate) trait Metric: GridMetric + RayMetric {
    /// The engine for a medium that is the same everywhere.
    fn straight<'a>(&self, scene: &'a Scene) -> Box<dyn Engine + 'a>;

    /// Its tracer, if it can serve `request`.
    fn straight_tracer<'a>(
        &self,
        scene: &'a Scene,
        request: FieldRequest,
    ) -> Option<Box<dyn Tracer + 'a>>;
}

pub(crate) fn of(scene: &Scene) -> &'static dyn Metric {
    match (scene.follows_any_current(), scene.medium.has_current()) {
        (true, _) => &polar::Polar,
        (_, true) => &current::Current,
        _ => &Isotropic,
    }
}
