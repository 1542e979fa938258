//! Arrival fields in a uniform current.

use geometry::plane::{Lattice, Rect, Vec2};

use super::drift_table::DriftTable;
use super::straight::{Drifting, MOMENTS};
use crate::scene::Scene;
use crate::straight::ROUNDING;
use crate::straight::field::Circles;
use crate::{ArrivalField, EngineError, FieldCost, FieldRequest, Purpose, Sources, Tracer};

pub(super) struct DriftingTracer<'a> {
    scene: &'a Scene,
    table: DriftTable,
}

impl<'a> DriftingTracer<'a> {
    /// There is none for a bound if the current gets too strong before the horizon.
    pub fn new(
        scene: &'a Scene,
        FieldRequest { horizon, purpose, .. }: FieldRequest,
    ) -> Option<Self> {
        /// A limit on time. A table's error is one of its steps.
        const STEPS: [f64; 2] = [2048.0, 100_000.0];
        let table = |moments| Drifting::new(scene).table(horizon, moments);
        let Purpose::Bound { accuracy, .. } = purpose else {
            return Some(Self { scene, table: table(MOMENTS) });
        };
        let table = table((1.0 / accuracy).clamp(STEPS[0], STEPS[1]) as u32);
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

    fn on(&self, lattice: &Lattice) -> Vec<f64> {
        lattice.nodes().map(|node| self.meeting(Rect::at(node))).collect()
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
