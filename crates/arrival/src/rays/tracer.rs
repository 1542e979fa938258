//! Arrival fields from fans of rays.

use geometry::plane::{Rect, Vec2};
use geometry::region::Region;

use super::Rays;
use super::class::Class;
use super::classes::{AllFronts, Integrators};
use super::fineness::Fineness;
use super::hamiltonian::RayMetric;
use super::mesh::Mesh;
use super::tuning::passes::{MAX_FIELD_LEVEL, WORK_PER_PATCH, WORK_PER_PATCH_AND_ADDITION};
use crate::medium::passable;
use crate::scene::Scene;
use crate::{ArrivalField, EngineError, FieldCost, FieldRequest, Limit, Sources, Tracer};

pub(crate) struct RayTracer<'a> {
    rays: Rays<'a>,
    fineness: Fineness,
    request: FieldRequest,
}

impl<'a> RayTracer<'a> {
    pub fn new(
        scene: &'a Scene,
        metric: &'static dyn RayMetric,
        request: FieldRequest,
    ) -> Result<Self, EngineError> {
        let at = |level: u32| Fineness::exact(f64::from(level), 0.0);
        let [x, y] = request.window.ranges();
        let region =
            Region::rectangle(x, y).map_err(|error| EngineError::Numerical(error.to_string()))?.0;
        let level = (0..MAX_FIELD_LEVEL).find(|&level| at(level).margin() <= request.accuracy);
        let level = level.unwrap_or(MAX_FIELD_LEVEL);
        let rays = Rays { scene, classes: Class::all(scene, metric, &region) };
        Ok(Self { rays, fineness: at(level), request })
    }
}

impl Tracer for RayTracer<'_> {
    fn trace(&self, sources: Sources) -> Result<Box<dyn ArrivalField + '_>, EngineError> {
        let Self { rays, fineness, request } = self;
        let extended = |fronts: &mut AllFronts| {
            fronts.extend_to(request.horizon, &mut Integrators::new(&rays.classes, sources))
        };
        let mut fronts = AllFronts::new(&rays.classes, sources, *fineness);
        if !(sources.iter().all(|&source| passable(rays.scene.medium.speed(0.0, source)))
            && extended(&mut fronts).is_ok()
            && fronts.mesh().obstructions.is_empty()
            && fronts.mesh().escapes.is_empty())
        {
            return Err(Limit::Rays("rays do not show every path from a point".into()).into());
        }
        Ok(Box::new(fronts.into_mesh()))
    }
}

impl ArrivalField for Mesh<'_> {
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
        let per_patch = WORK_PER_PATCH + WORK_PER_PATCH_AND_ADDITION * self.class.medium.cost();
        let (making, reading) = (per_patch * patches as f64, 0.2 + 0.003 * patches as f64);
        FieldCost { making, reading, bytes: 500 * patches }
    }
}
