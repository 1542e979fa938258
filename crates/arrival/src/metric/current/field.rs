//! Arrival fields in a uniform current.

use geometry::plane::{Rect, Vec2};

use super::drift_table::DriftTable;
use super::straight::Drifting;
use crate::scene::Scene;
use crate::straight::ROUNDING;
use crate::straight::field::Circles;
use crate::{ArrivalField, EngineError, FieldCost, FieldRequest, Sources, Tracer};

pub(super) struct DriftingTracer<'a> {
    scene: &'a Scene,
    table: DriftTable,
}

impl<'a> DriftingTracer<'a> {
    /// There is none if the current gets too strong before the horizon.
    pub fn new(
        scene: &'a Scene,
        FieldRequest { horizon, accuracy, .. }: FieldRequest,
    ) -> Option<Self> {
        /// A limit on time. A table's error is one of its steps.
        const STEPS: [f64; 2] = [2048.0, 100_000.0];
        let table =
            Drifting::new(scene).table(horizon, (1.0 / accuracy).clamp(STEPS[0], STEPS[1]) as u32);
        (table.always_gains(scene.medium.factor) && table.end() >= horizon * (1.0 - ROUNDING))
            .then_some(Self { scene, table })
    }
}

impl Tracer for DriftingTracer<'_> {
    fn trace(&self, sources: Sources) -> Result<Box<dyn ArrivalField + '_>, EngineError> {
        Ok(Box::new(DriftedCircles {
            table: &self.table,
            circles: Circles::new(self.scene, sources),
        }))
    }
}

struct DriftedCircles<'a> {
    table: &'a DriftTable,
    circles: Circles,
}

impl DriftedCircles<'_> {
    fn meeting(&self, area: Rect) -> f64 {
        self.table.time(|drift| self.circles.meeting(area, drift))
    }
}

impl ArrivalField for DriftedCircles<'_> {
    fn at(&self, point: Vec2) -> f64 {
        self.meeting(Rect::at(point)).min(self.table.end())
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        self.meeting(area).min(self.table.end()) <= time
    }

    fn error(&self) -> f64 {
        self.table.step
    }

    fn cost(&self) -> FieldCost {
        FieldCost { reading: 0.2, ..FieldCost::default() }
    }
}
