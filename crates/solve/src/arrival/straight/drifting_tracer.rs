//! Time fields in a uniform current.

use geometry::plane::{Rect, Vec2};

use super::ROUNDING;
use super::drift_table::DriftTable;
use super::drifting::Drifting;
use crate::arrival::{FieldCost, FieldRequest, TimeField, Tracer};
use crate::error::SolveError;
use crate::scene::Scene;

pub(crate) struct DriftingTracer {
    table: DriftTable,
    pace: f64,
    error: f64,
}

impl DriftingTracer {
    /// `None` if the current gets too strong before the horizon.
    pub fn new(
        scene: &Scene,
        FieldRequest { horizon, accuracy, .. }: FieldRequest,
    ) -> Option<Self> {
        /// A limit on time. A table's error is one of its steps.
        const MOMENTS: [f64; 2] = [2048.0, 100_000.0];
        let table = Drifting::new(scene)
            .table(horizon, (1.0 / accuracy).clamp(MOMENTS[0], MOMENTS[1]) as u32);
        let error =
            table.error(scene.pace).filter(|_| table.end() >= horizon * (1.0 - ROUNDING))?;
        Some(Self { table, pace: scene.pace, error })
    }
}

impl Tracer for DriftingTracer {
    fn trace(&self, source: Vec2) -> Result<Box<dyn TimeField + '_>, SolveError> {
        Ok(Box::new(DriftedCircle { tracer: self, source }))
    }
}

struct DriftedCircle<'a> {
    tracer: &'a DriftingTracer,
    source: Vec2,
}

impl DriftedCircle<'_> {
    /// When it first meets `area`.
    fn time(&self, area: Rect) -> f64 {
        let DriftingTracer { table, pace, .. } = self.tracer;
        table.time(|drift| area.gap_to(Rect::at(self.source + drift)) / pace).min(table.end())
    }
}

impl TimeField for DriftedCircle<'_> {
    fn at(&self, point: Vec2) -> f64 {
        self.time(Rect::at(point))
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        self.time(area) <= time
    }

    fn error(&self) -> f64 {
        self.tracer.error
    }

    fn cost(&self) -> FieldCost {
        FieldCost { making: 0.0, reading: 0.2, bytes: 0 }
    }
}
