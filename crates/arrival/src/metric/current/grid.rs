//! A current on a mesh.

use geometry::plane::Vec2;

use super::Current;
use super::march::Drift;
use crate::grid::mesh::Mesh;
use crate::grid::mesh_speed::finite;
use crate::grid::stencil::{GridMetric, Stencil};
use crate::grid::tuning::{OBLIQUE, StencilTuning};
use crate::medium::Flow;

impl GridMetric for Current {
    fn tuning(&self) -> &'static StencilTuning {
        &OBLIQUE
    }

    /// A jump in the current alone can straddle a triangle too.
    fn sample(&self, mesh: &mut Mesh, has_interfaces: bool, horizon: f64) {
        let medium = mesh.field.medium;
        mesh.flows = medium.flows((0..mesh.nodes()).map(|node| (0.0, mesh.point(node))));
        mesh.flows.iter_mut().for_each(|flow| flow.speed = finite(flow.speed));
        let sample = |mesh: &Mesh, time: f64, share: f64| {
            let places = mesh.samplings.iter().enumerate().flat_map(|(index, sampling)| {
                mesh.triangle(index)
                    .map(|corner| (time, sampling.place(corner).lerp(&sampling.middle, share)))
            });
            medium.flows(places)
        };
        for time in mesh.field.sample_times(horizon).filter(|_| has_interfaces) {
            let [outer, inner, middle] = [0.0, 0.75, 1.0].map(|share| sample(mesh, time, share));
            for (corner, middle) in middle.iter().enumerate() {
                let smooth_change =
                    8.0 * (inner[corner].drift - middle.drift).norm() + 0.01 * middle.speed;
                mesh.samplings[corner / 3].straddles |=
                    (outer[corner].drift - middle.drift).norm() > smooth_change;
            }
        }
        let flows = sample(mesh, 0.0, 0.0);
        mesh.corner_drifts =
            flows.as_chunks::<3>().0.iter().map(|flows| flows.map(|flow| flow.drift)).collect();
    }

    fn stencil(&self, mesh: &Mesh) -> Box<dyn Stencil> {
        Box::new(Drift::new(mesh))
    }

    /// A march knows in which direction a signal left over the ground. Its gradient is along its heading.
    fn center_gradient(&self, flow: Flow, gradient: Vec2) -> Vec2 {
        let direction = (-gradient).try_normalize(0.0).filter(|_| flow.drift.norm() < flow.speed);
        direction.map_or(gradient, |direction| {
            let heading = flow.heading_for(direction);
            -heading * (gradient.norm() * flow.speed / flow.front_speed(heading))
        })
    }
}
