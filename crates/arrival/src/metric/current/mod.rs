//! A signal that drifts with a current w: H = f·|p| + p·w.

mod drift_table;
mod field;
mod grid;
mod march;
mod oblique;
pub(super) mod rays;
mod straight;
mod trend;

use super::Metric;
use crate::scene::Scene;
use crate::{Engine, FieldRequest, Tracer};

pub(super) struct Current;

impl Metric for Current {
    fn straight<'a>(&self, scene: &'a Scene) -> Box<dyn Engine + 'a> {
        Box::new(straight::Drifting::new(scene))
    }

    fn straight_tracer<'a>(
        &self,
        scene: &'a Scene,
        request: FieldRequest,
    ) -> Option<Box<dyn Tracer + 'a>> {
        Some(Box::new(field::DriftingTracer::new(scene, request)?))
    }
}
