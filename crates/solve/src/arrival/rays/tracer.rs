//! Time fields from fans of rays.

use geometry::plane::{Rect, Vec2};

use super::fineness::Fineness;
use super::fronts::Fronts;
use super::integrator::Integrator;
use super::mesh::Mesh;
use super::return_bounds::ReturnBounds;
use super::tuning::passes::{FAR, MAX_FIELD_LEVEL, WORK_PER_PATCH, WORK_PER_PATCH_AND_ADDITION};
use crate::arrival::{Centers, FieldCost, FieldRequest, TimeField, Tracer};
use crate::error::SolveError;
use crate::medium::passable;
use crate::scene::Scene;

pub(crate) struct RayTracer<'a> {
    return_bounds: ReturnBounds<'a>,
    fineness: Fineness,
    horizon: f64,
}

impl<'a> RayTracer<'a> {
    /// Rays are followed with care only where they can get to the region, so that of `scene` must be
    /// the window of `request`.
    pub fn new(scene: &'a Scene, request: FieldRequest) -> Self {
        let levels = (0..MAX_FIELD_LEVEL).map(|level| Fineness::exact(f64::from(level), 0.0));
        let fineness = (levels.into_iter().find(|level| level.margin() <= request.accuracy))
            .unwrap_or(Fineness::exact(f64::from(MAX_FIELD_LEVEL), 0.0));
        Self { return_bounds: ReturnBounds::new(scene), fineness, horizon: request.horizon }
    }
}

impl Tracer for RayTracer<'_> {
    fn trace(&self, source: Vec2) -> Result<Box<dyn TimeField + '_>, SolveError> {
        let medium = &self.return_bounds.scene.medium;
        let unsuited = || SolveError::Unsuited("rays do not show every path from a point".into());
        if !passable(medium.speed(0.0, source)) {
            return Err(unsuited());
        }
        let mut fronts =
            Fronts::new(&self.return_bounds, Centers::alike(&[source]), 0, self.fineness);
        let traced = fronts.extend_to(self.horizon, &mut Integrator::new(medium, FAR));
        let mesh = fronts.mesh;
        if traced.is_err() || !(mesh.obstructions.is_empty() && mesh.escapes.is_empty()) {
            return Err(unsuited());
        }
        Ok(Box::new(mesh))
    }
}

impl TimeField for Mesh<'_> {
    fn at(&self, point: Vec2) -> f64 {
        (0..self.patches.len()).fold(self.horizon, |time, patch| self.earlier(patch, point, time))
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        self.footprints.iter().any(|patch| patch.meets(area) && patch.earliest(area) <= time)
    }

    fn error(&self) -> f64 {
        self.margin() + self.hidden_time
    }

    fn cost(&self) -> FieldCost {
        let patches = self.patches.len();
        let per_patch = WORK_PER_PATCH + WORK_PER_PATCH_AND_ADDITION * self.scene.medium.cost();
        let (making, reading) = (per_patch * patches as f64, 0.2 + 0.003 * patches as f64);
        FieldCost { making, reading, bytes: 500 * patches }
    }
}
