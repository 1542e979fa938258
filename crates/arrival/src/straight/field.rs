//! Arrival fields at uniform speed.

use geometry::plane::{Lattice, Rect, Vec2};
use rstar::RTree;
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

    fn on(&self, lattice: &Lattice) -> Vec<f64> {
        let tree = |alike: &[(Vec2, f64)]| {
            (
                RTree::<[f64; 2]>::bulk_load(alike.iter().map(|own| own.0.into()).collect()),
                alike[0].1,
            )
        };
        let trees: Vec<_> = self.0.chunk_by(|a, b| a.1 == b.1).map(tree).collect();
        let time = |node: Vec2| {
            let times = trees.iter().filter_map(|(tree, factor)| {
                Some((Vec2::from(*tree.nearest_neighbor(node.into())?) - node).norm() / factor)
            });
            times.fold(f64::INFINITY, f64::min)
        };
        lattice.nodes().map(time).collect()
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
