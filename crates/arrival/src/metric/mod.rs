//! How a signal's speed depends on its direction. Each metric has a folder here, with its part of each
//! engine. The engines know none of them.

mod current;
mod isotropic;

use crate::grid::stencil::GridMetric;
use crate::medium::Medium;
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

pub(crate) fn of(medium: &Medium) -> &'static dyn Metric {
    if medium.has_current() { &current::Current } else { &Isotropic }
}
