//! The first arrival as a field, never late by more than its error, for lower bounds and choices among sites.

use geometry::plane::{Rect, Vec2};

use crate::error::EngineError;
use crate::source::Sources;

/// The first arrival from some sources, anywhere in a window.
pub trait ArrivalField: Send {
    /// The time at `point`, or any time from the horizon on if that is later.
    fn at(&self, point: Vec2) -> f64;

    /// False only if no point of `area` has a time of `time` or less.
    fn may_reach(&self, _area: Rect, _time: f64) -> bool {
        true
    }

    /// How far those times may be from the truth.
    fn error(&self) -> f64;

    fn cost(&self) -> FieldCost {
        FieldCost::default()
    }
}

/// The nominal work of making a field and of one reading, in microseconds, and its bytes.
#[derive(Clone, Copy, Default)]
pub struct FieldCost {
    pub making: f64,
    pub reading: f64,
    pub bytes: usize,
}

#[derive(Clone, Copy)]
pub struct FieldRequest {
    pub window: Rect,
    pub horizon: f64,
    /// The error is to be about this fraction of the horizon.
    pub accuracy: f64,
    /// So many circles of that radius cover the region, which tells their size.
    pub circles: usize,
}

/// Makes the fields of one request.
pub trait Tracer: Sync {
    fn trace(&self, sources: Sources) -> Result<Box<dyn ArrivalField + '_>, EngineError>;
}
