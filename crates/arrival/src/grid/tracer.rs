//! Arrival fields from marches. They take the upper bound wherever the speed is unresolved.

use geometry::plane::{Rect, Vec2};

use super::level::sample_blur;
use super::mesh::{Face, Mesh};
use super::mesh_speed::Bias;
use super::mesher::{Extent, Mesher, RegionMesh};
use super::stencil::GridMetric;
use super::tuning::tracer::{
    FACE_ERROR, FIELD_NODES, LEAST_ERROR, MARCH_ERROR, MAX_LATTICE, WORK_PER_NODE,
};
use crate::scene::Scene;
use crate::{ArrivalField, EngineError, FieldCost, FieldRequest, Limit, Sources, Tracer};

pub(crate) struct GridTracer<'a> {
    marked: RegionMesh<'a>,
    error: f64,
}

impl<'a> GridTracer<'a> {
    pub fn new(
        scene: &'a Scene,
        metric: &'static dyn GridMetric,
        request: FieldRequest,
    ) -> Result<Self, EngineError> {
        let (FieldRequest { window, horizon, accuracy, circles }, mesher) =
            (request, Mesher::new(scene, metric));
        // A zone is about twice as large as the square of its circle's size.
        let size = (scene.region.spread() / (2.0 * circles as f64)).sqrt();
        let cell = size * accuracy / (FACE_ERROR + MARCH_ERROR);
        let samples = mesher.knots[0].len() * mesher.knots[1].len();
        let nodes = ((scene.region.spread() / (cell * cell)) as usize).max(samples);
        let extent = mesher.extent(&[], nodes.clamp(FIELD_NODES[0], FIELD_NODES[1]));
        let marked = mesher.plain_mesh(
            Extent { horizon, ..extent },
            extent.core.union(window),
            MAX_LATTICE,
        )?;
        let blur =
            if marked.mesh.skips_samples { sample_blur(&marked, &mesher.knots, &[]) } else { 0.0 };
        let share = blur + MARCH_ERROR * marked.mesh.lines.spacing.least / size;
        Ok(Self { marked, error: (LEAST_ERROR + share) * horizon })
    }
}

impl Tracer for GridTracer<'_> {
    fn trace(&self, sources: Sources) -> Result<Box<dyn ArrivalField + '_>, EngineError> {
        let (RegionMesh { mesh, horizon, .. }, error) = (&self.marked, self.error);
        let march = self.marked.march_until(sources, Bias::Fast, *horizon)?;
        if march.any(|march| march.is_exhausted()) {
            return Err(Limit::GridSteps.into());
        }
        let times: Vec<f32> = (0..mesh.nodes()).map(|node| march.time(node) as f32).collect();
        let reached = (0..mesh.nodes()).filter(|&node| times[node].is_finite());
        let bounds =
            reached.clone().map(|node| mesh.neighbourhood(node)).fold(Rect::EMPTY, Rect::union);
        let work = WORK_PER_NODE * (reached.count() + march.steps() + mesh.nodes() / 10) as f64;
        Ok(Box::new(NodeTimes { mesh, times, bounds, horizon: *horizon, error, work }))
    }
}

/// All that is kept of a march.
struct NodeTimes<'a> {
    mesh: &'a Mesh<'a>,
    times: Vec<f32>,
    /// Of the faces that the signal gets to.
    bounds: Rect,
    horizon: f64,
    error: f64,
    work: f64,
}

impl NodeTimes<'_> {
    /// A lower bound on the time in `face`, which may dip below its corners'.
    fn least_on(&self, face: Face) -> f64 {
        let times = self.mesh.corners(face).into_iter().map(|node| f64::from(self.times[node]));
        let (early, late) =
            times.fold((f64::INFINITY, 0.0_f64), |(a, b), time| (a.min(time), b.max(time)));
        if early.is_finite() {
            early - FACE_ERROR * (late.min(self.horizon).max(early) - early)
        } else {
            early
        }
    }
}

impl ArrivalField for NodeTimes<'_> {
    fn at(&self, point: Vec2) -> f64 {
        let faces = self.mesh.faces_for(point);
        faces.into_iter().map(|face| self.least_on(face)).fold(self.horizon, f64::min)
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        let (mesh, near) = (self.mesh, area.within(self.bounds));
        let cells = mesh.lines.cells_meeting(near).filter(|&cell| mesh.is_open(cell));
        let mut faces = cells.map(Face::Cell).chain(mesh.triangles.near(near).map(Face::Triangle));
        area.meets(self.bounds) && faces.any(|face| self.least_on(face) <= time)
    }

    fn error(&self) -> f64 {
        self.error
    }

    fn cost(&self) -> FieldCost {
        FieldCost { making: self.work, reading: 1.0, bytes: size_of_val(&self.times[..]) }
    }
}
