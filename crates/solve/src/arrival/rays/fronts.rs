//! The fans of the centers of one class, and the mesh that they leave behind as they advance.

use geometry::plane::{Rect, Vec2};

use super::estimates;
use super::fan::{self, Fan};
use super::fineness::Fineness;
use super::integrator::Integrator;
use super::mesh::{Failure, Mesh};
use super::return_bounds::ReturnBounds;
use super::tube_judge::TubeJudge;
use super::tuning::fronts::MAX_SWITCHES;
use crate::arrival::Centers;

pub(super) struct Fronts<'a> {
    pub mesh: Mesh<'a>,
    fans: Vec<Fan>,
    return_bounds: &'a ReturnBounds<'a>,
}

impl<'a> Fronts<'a> {
    /// The fronts of one class, which have not started yet. Of centers that coincide, the first stands for all.
    pub fn new(
        return_bounds: &'a ReturnBounds,
        centers: Centers,
        class: usize,
        fineness: Fineness,
    ) -> Self {
        let scene = return_bounds.scene;
        let mut order: Vec<usize> = centers.of_class(class).collect();
        order.sort_by(|&a, &b| {
            centers[a].x.total_cmp(&centers[b].x).then(centers[a].y.total_cmp(&centers[b].y))
        });
        order.dedup_by_key(|center| centers[*center]);
        let launches = estimates::launches(scene, order.iter().map(|&center| centers[center]));
        let headings = fan::headings(fineness.tubes);
        let fans = order.into_iter().zip(launches).map(|(center, (speed, step))| {
            let (point, step) = (centers[center], step * fineness.scale);
            Fan::new(center, point, speed, &headings, step, return_bounds.fence.including(point))
        });
        Self {
            mesh: Mesh::new(scene, centers.len(), fineness),
            fans: fans.collect(),
            return_bounds,
        }
    }

    pub fn extend_to(&mut self, horizon: f64, integrator: &mut Integrator) -> Result<(), Failure> {
        let Self { mesh, fans, return_bounds } = self;
        let mut checked = mesh.horizon;
        while let Some(switch) = mesh.scene.medium.next_switch(checked, horizon) {
            mesh.switches.push(switch);
            checked = switch;
            if mesh.switches.len() > MAX_SWITCHES {
                return Err(Failure::TooRough);
            }
        }
        mesh.horizon = horizon;
        let tube_judge = TubeJudge::new(return_bounds, mesh.fineness, horizon);
        fans.iter_mut().try_for_each(|fan| fan.advance(mesh, &tube_judge, integrator))
    }

    pub fn is_empty(&self) -> bool {
        self.fans.is_empty()
    }

    /// Why `point`, which the mesh does not cover, never will be, if that is plain by now.
    pub fn dead_end(&self, point: Vec2, patience: f64) -> Option<Failure> {
        let mesh = &self.mesh;
        let gap = self.fans.iter().map(|fan| fan.gap_to(point)).fold(f64::INFINITY, f64::min);
        let dies_out = || {
            let gap = gap.min(2.0);
            mesh.scene.medium.stops_within(gap, mesh.horizon, Rect::at(point).grown(gap))
        };
        match mesh.obstructions.first() {
            Some(first) if mesh.horizon > patience => {
                Some(Failure::Obstructed(first.area.middle()))
            }
            _ if mesh.dropped_late_tubes => None,
            _ if gap == f64::INFINITY && !mesh.escapes.is_empty() => Some(Failure::Runaway),
            None if mesh.horizon > patience && mesh.escapes.is_empty() && dies_out() => {
                Some(Failure::Unreached(point))
            }
            _ => None,
        }
    }
}
