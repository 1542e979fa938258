//! Arrival fields on pixels. They come from the fast march, and so are never late.

use std::sync::Arc;

use geometry::plane::{Rect, Vec2};

use super::fronts::Fronts;
use super::mesh::{Level, Mesh};
use super::pace::Bias;
use super::terrain::Terrain;
use super::tuning::{FEW_LEGS, GAP};
use crate::scene::Scene;
use crate::{ArrivalField, EngineError, FieldCost, FieldRequest, Sources, Tracer};

/// Of times in single precision, as a fraction.
const ROUNDING: f64 = 1e-5;

pub(crate) struct PixelTracer<'a> {
    mesh: Mesh<'a>,
    horizon: f64,
}

impl<'a> PixelTracer<'a> {
    pub fn new(scene: &'a Scene, request: FieldRequest) -> Result<Self, EngineError> {
        let terrain = Arc::new(Terrain::new(scene)?);
        let horizon = if scene.medium.varies_in_time() { request.horizon } else { f64::INFINITY };
        let steps = ((GAP / request.accuracy).sqrt() as usize).clamp(8, 32).next_power_of_two();
        let level = Level::within(&terrain, FEW_LEGS, [4, steps], horizon);
        Ok(Self { mesh: Mesh::whole(&terrain, level), horizon: request.horizon })
    }
}

impl Tracer for PixelTracer<'_> {
    fn trace(&self, sources: Sources) -> Result<Box<dyn ArrivalField + '_>, EngineError> {
        let fronts = Fronts::until(&self.mesh, sources, Bias::Fast, self.horizon, None);
        Ok(Box::new(Field { fronts, horizon: self.horizon }))
    }
}

struct Field<'m> {
    fronts: Fronts<'m>,
    horizon: f64,
}

impl ArrivalField for Field<'_> {
    fn at(&self, point: Vec2) -> f64 {
        self.fronts.time_at(point)
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        let mesh = self.fronts.mesh;
        let own = Rect::around(area.corners().map(|corner| mesh.terrain.to_own(corner)));
        let bend =
            if mesh.terrain.pixels.warp.is_some() { own.size() / 10.0 } else { Vec2::zeros() };
        let mut cells = mesh.cells_in(Rect { min: own.min - bend, max: own.max + bend });
        time >= self.horizon || cells.any(|cell| f64::from(self.fronts.first(cell)) <= time)
    }

    fn error(&self) -> f64 {
        ROUNDING * self.horizon
    }

    fn cost(&self) -> FieldCost {
        let mesh = self.fronts.mesh;
        FieldCost {
            making: self.fronts.work(),
            reading: 1.0,
            bytes: 4 * mesh.cells() * (mesh.rim.len() + 1),
        }
    }
}
