//! What the march needs of a metric.

use geometry::plane::Vec2;

use super::mesh::{Face, Mesh};
use super::step::{Front, Probe};
use super::tuning::StencilTuning;
use super::wavefront::Wavefront;
use crate::medium::Flow;

pub(crate) trait GridMetric: Sync {
    fn tuning(&self) -> &'static StencilTuning;

    /// Reads what else it needs of the medium onto a mesh, for signals that arrive by `horizon`.
    fn sample(&self, mesh: &mut Mesh, has_interfaces: bool, horizon: f64);

    /// One for each march over `mesh`.
    fn stencil(&self, mesh: &Mesh) -> Box<dyn Stencil>;

    /// ∂T/∂c for a signal that starts in `flow`, from the `gradient` that its [`Front`] gives.
    fn center_gradient(&self, flow: Flow, gradient: Vec2) -> Vec2;
}

/// The short steps by which a front gets from node to node.
pub(crate) trait Stencil: Send {
    /// Offers the leg from a source to a corner of its face.
    fn launch(&mut self, front: &mut Wavefront, face: Face, source: Front, corner: usize);

    /// Offers every leg that starts at a node, which is now settled, or crosses a side there.
    fn spread(&mut self, front: &mut Wavefront, node: usize);

    /// The first arrival at `point` by way of a face, if that is before `deadline`.
    fn probe(&self, front: &Wavefront, point: Vec2, face: Face, deadline: f64) -> Option<Probe>;
}
