//! A signal with any polar diagram v(θ), in a current w of any strength: H = max over θ of v(θ)·(p·e(θ)) + p·w.
//!
//! The maximum takes the convex hull of the diagram. Some directions may be closed.

mod grid;
mod leap;
mod march;
mod rays;
mod step;
mod tuning;

use super::Metric;
use super::current::Current;
use crate::scene::Scene;
use crate::{Engine, FieldRequest, Tracer};

pub(super) struct Polar;

impl Metric for Polar {
    /// It serves only round diagrams, until the current overpowers them.
    fn straight<'a>(&self, scene: &'a Scene) -> Box<dyn Engine + 'a> {
        Current.straight(scene)
    }

    fn straight_tracer<'a>(
        &self,
        scene: &'a Scene,
        request: FieldRequest,
    ) -> Option<Box<dyn Tracer + 'a>> {
        Current.straight_tracer(scene, request)
    }
}
