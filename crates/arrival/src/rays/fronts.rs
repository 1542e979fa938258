//! The fans of the centers of one class, and the mesh that they leave behind as they advance.

use geometry::plane::{Rect, Vec2};

use super::class::Class;
use super::estimates;
use super::fan::{self, Fan};
use super::fineness::Fineness;
use super::integrator::Integrator;
use super::mesh::{Mesh, Obstacle};
use super::tube_judge::TubeJudge;
use super::tuning::fronts::MAX_SWITCHES;
use crate::Sources;

pub(super) struct Fronts<'a> {
    pub mesh: Mesh<'a>,
    fans: Vec<Fan>,
}

impl<'a> Fronts<'a> {
    /// The fronts of one class, which have not started yet. Of centers that coincide, the first to leave stands for all.
    pub fn new(class: &'a Class, centers: Sources, index: usize, fineness: Fineness) -> Self {
        let mut order: Vec<usize> = centers.of_class(index).collect();
        order.sort_by(|&a, &b| {
            let key = |center: usize| [centers[center].x, centers[center].y, centers.delay(center)];
            key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal)
        });
        order.dedup_by_key(|center| centers[*center]);
        let launches = estimates::launches(
            class,
            order.iter().map(|&center| (centers.delay(center), centers[center])),
        );
        let headings = fan::headings(fineness.tubes);
        let fans = order.into_iter().zip(launches).map(|(center, (speed, step))| {
            let (point, step) = (centers[center], step * fineness.scale);
            Fan::new(
                center,
                (point, centers.delay(center)),
                speed,
                &headings,
                step,
                class.fence.including(point),
            )
        });
        Self { mesh: Mesh::new(class, centers.len(), fineness), fans: fans.collect() }
    }

    pub fn extend_to(&mut self, horizon: f64, integrator: &mut Integrator) -> Result<(), Obstacle> {
        let (class, Self { mesh, fans }) = (self.mesh.class, self);
        let mut checked = mesh.horizon;
        while let Some(switch) = mesh.class.medium.next_switch(checked, horizon) {
            mesh.switches.push(switch);
            checked = switch;
            if mesh.switches.len() > MAX_SWITCHES {
                return Err(Obstacle::TooRough);
            }
        }
        mesh.horizon = horizon;
        let tube_judge = TubeJudge::new(class, mesh.fineness, horizon);
        fans.iter_mut().try_for_each(|fan| fan.advance(mesh, &tube_judge, integrator))
    }

    pub fn is_empty(&self) -> bool {
        self.fans.is_empty()
    }

    /// Why `point`, which the mesh does not cover, never will be, if that is plain by now.
    pub fn dead_end(&self, point: Vec2, patience: f64) -> Option<Obstacle> {
        let mesh = &self.mesh;
        let gap = self.fans.iter().map(|fan| fan.gap_to(point)).fold(f64::INFINITY, f64::min);
        let dies_out = || {
            let gap = gap.min(2.0);
            mesh.class.medium.stops_within(gap, mesh.horizon, Rect::at(point).grown(gap))
        };
        match mesh.obstructions.first() {
            Some(first) if mesh.horizon > patience => {
                Some(Obstacle::Obstructed(first.area.middle()))
            }
            _ if mesh.dropped_late_tubes => None,
            _ if gap == f64::INFINITY && !mesh.escapes.is_empty() => Some(Obstacle::Runaway),
            None if mesh.horizon > patience && mesh.escapes.is_empty() && dies_out() => {
                Some(Obstacle::Unreached(point))
            }
            _ => None,
        }
    }
}
