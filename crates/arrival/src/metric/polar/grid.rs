//! A polar diagram on a mesh.

use geometry::plane::Vec2;

use super::Polar;
use super::march::Trails;
use super::tuning::STENCIL;
use crate::grid::mesh::Mesh;
use crate::grid::stencil::{GridMetric, Stencil};
use crate::grid::tuning::StencilTuning;
use crate::medium::Flow;

impl GridMetric for Polar {
    fn tuning(&self) -> &'static StencilTuning {
        &STENCIL
    }

    /// Each leg reads the diagram at its own middle.
    fn sample(&self, mesh: &mut Mesh, _: bool, _: f64) {
        if mesh.field.medium.pixels().next().is_some() {
            mesh.block_pixels();
        }
    }

    fn stencil(&self, mesh: &Mesh) -> Box<dyn Stencil> {
        Box::new(Trails::new(mesh))
    }

    fn center_gradient(&self, _: Flow, gradient: Vec2) -> Vec2 {
        gradient
    }
}
