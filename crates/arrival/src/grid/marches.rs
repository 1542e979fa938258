//! The first arrival from all classes of sensors.
//!
//! A fast front overtakes a slow one, so each class marches by itself, on a mesh of its own speed.
//! All have the same lattice. Nodes and faces are those of the first.

use geometry::plane::Vec2;

use super::march::March;
use super::mesh::{Face, Mesh};
use super::mesh_speed::Bias;
use super::stencil::GridMetric;
use super::step::{Front, Probe};
use crate::Sources;
use crate::error::EngineError;

pub(super) struct Marches<'a> {
    pub mesh: &'a Mesh<'a>,
    /// One for each class.
    pub each: Vec<March<'a>>,
}

impl<'a> Marches<'a> {
    /// Marches over each mesh until the nodes that it needs are settled, or up to `horizon`. No class
    /// goes on after an earlier one has finished.
    pub fn run(
        meshes: &[(&'a Mesh<'a>, &[bool])],
        metric: &'static dyn GridMetric,
        centers: Sources,
        bias: Bias,
        mut horizon: f64,
    ) -> Result<Self, EngineError> {
        let mut each = Vec::with_capacity(meshes.len());
        for (class, &(mesh, needed)) in meshes.iter().enumerate() {
            let mut march = March::start(
                mesh,
                metric,
                centers
                    .of_class(class)
                    .map(|center| (center, centers[center], centers.delay(center))),
                bias,
            )?;
            horizon = march.run(needed.iter().copied(), horizon);
            each.push(march);
        }
        Ok(Self { mesh: meshes[0].0, each })
    }

    /// The fastest path from one of `centers` to `point`.
    pub fn path(&self, centers: Sources, center: usize, point: Vec2) -> Vec<Vec2> {
        self.each[centers.class(center)].path(centers[center], centers.delay(center), point)
    }

    pub fn any(&self, test: impl Fn(&March) -> bool) -> bool {
        self.each.iter().any(test)
    }

    pub fn is_mixed(&self) -> bool {
        self.each.len() > 1
    }

    /// The small steps that all have taken.
    pub fn steps(&self) -> usize {
        self.each.iter().map(|march| march.travel.steps.get()).sum()
    }

    #[inline]
    pub fn time(&self, node: usize) -> f64 {
        self.overtaking(node).map_or_else(|| self.each[0].time(node), |front| front.time)
    }

    pub fn front(&self, node: usize) -> Front {
        self.overtaking(node).unwrap_or_else(|| self.each[0].front(node))
    }

    /// The center whose signal is first at a node, and its heading.
    pub fn ray(&self, node: usize) -> (u16, Vec2) {
        self.overtaking(node)
            .map_or_else(|| self.each[0].ray(node), |front| (front.center, front.heading))
    }

    /// Whether surely only one smooth front passes a node. No march sees where it meets another.
    pub fn is_calm(&self, node: usize) -> bool {
        !self.is_mixed() && self.each[0].is_calm(node)
    }

    pub fn probe(&self, point: Vec2) -> Option<Probe> {
        self.or_slower(self.each[0].probe(point), point)
    }

    pub fn probe_nearby(&self, point: Vec2) -> Option<Probe> {
        self.or_slower(self.each[0].probe_nearby(point), point)
    }

    /// `None` where there are no `faces`.
    pub fn probe_on(&self, point: Vec2, faces: &[Face]) -> Option<Probe> {
        self.or_slower(self.each[0].probe_on(point, faces), point).filter(|_| !faces.is_empty())
    }

    fn or_slower(&self, first: Option<Probe>, point: Vec2) -> Option<Probe> {
        let slower = self.each[1..].iter().filter_map(|march| march.probe(point));
        first.into_iter().chain(slower).min_by(|a, b| a.front.time.total_cmp(&b.front.time))
    }

    /// The front of a slower class at a node, if it is there first.
    #[inline]
    fn overtaking(&self, node: usize) -> Option<Front> {
        let mut found: Option<Front> = None;
        for march in &self.each[1..] {
            let (point, time) =
                (self.mesh.point(node), found.map_or(self.each[0].time(node), |front| front.time));
            let front = if node < march.mesh.nodes() && march.mesh.point(node) == point {
                (march.time(node) < time).then(|| march.front(node))
            } else {
                march.probe(point).map(|probe| probe.front).filter(|front| front.time < time)
            };
            found = front.or(found);
        }
        found
    }
}
