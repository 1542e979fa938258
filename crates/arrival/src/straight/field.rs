//! Arrival fields at uniform speed.

use geometry::plane::{Rect, Vec2};
use smallvec::SmallVec;

use super::{ROUNDING, Straight};
use crate::scene::Scene;
use crate::{ArrivalField, EngineError, FieldCost, Sources, Tracer};

impl Tracer for Straight<'_> {
    fn trace(&self, sources: Sources) -> Result<Box<dyn ArrivalField + '_>, EngineError> {
        Ok(Box::new(Circles::new(self.scene, sources)))
    }
}

/// Each source's place and factor.
pub(crate) struct Circles(SmallVec<[(Vec2, f64); 1]>);

impl Circles {
    pub fn new(scene: &Scene, sources: Sources) -> Self {
        let circle = |source: usize| (sources[source], scene.class(sources.class(source)).factor);
        Self((0..sources.len()).map(circle).collect())
    }

    /// When the first of them meets `area`, if all are shifted by `shift`.
    pub fn meeting(&self, area: Rect, shift: Vec2) -> f64 {
        let time =
            |&(at, factor): &(Vec2, f64)| (area.clamp(at + shift) - (at + shift)).norm() / factor;
        self.0.iter().map(time).fold(f64::INFINITY, f64::min)
    }
}

impl ArrivalField for Circles {
    fn at(&self, point: Vec2) -> f64 {
        self.meeting(Rect::at(point), Vec2::zeros())
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        self.meeting(area, Vec2::zeros()) <= time
    }

    fn error(&self) -> f64 {
        self.0.iter().map(|own| ROUNDING / own.1).fold(0.0, f64::max)
    }

    fn cost(&self) -> FieldCost {
        FieldCost { reading: 0.02, ..FieldCost::default() }
    }
}
