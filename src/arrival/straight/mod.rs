//! The engine for unit speed in the plane: circles are Euclidean, and times are distances.

pub(crate) mod voronoi;

use basics::geometry::{Lattice, Rect, Vec2};
use rstar::RTree;

use super::{
    Assessment, DRAWN_TIE, Detail, Engine, FieldCost, LastPoint, Query, SearchCost, TimeField,
    Tracer, Witness, WitnessFinder, deciding, last_covered, latest,
};
use crate::error::SolveError;
use crate::scene::Scene;

/// A bound on the rounding in a distance, in the solver's frame.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(crate) struct Straight<'a> {
    pub scene: &'a Scene,
}

impl WitnessFinder for Straight<'_> {
    fn witnesses(&self, centers: &[Vec2], _: &mut Query) -> Result<Vec<Witness>, SolveError> {
        let witnesses = voronoi::vertices(&self.scene.region, centers);
        if witnesses.is_empty() {
            return Err(SolveError::Invalid("a center is too far from the region".into()));
        }
        Ok(witnesses)
    }

    fn noise(&self, detail: Detail) -> f64 {
        match detail {
            Detail::Draft => 1e-7,
            Detail::Fine => 1e-14,
        }
    }

    fn search_cost(&self, centers: &[Vec2]) -> SearchCost {
        let (circles, edges) = (centers.len() as f64, self.scene.region.edges().len() as f64);
        let pass_work = 0.5 * circles + 0.1 * edges.min(500.0 * circles.sqrt()) + 0.002 * edges;
        SearchCost { pass_work, has_many_optima: circles > 3.0 || edges > 20.0 }
    }
}

impl Engine for Straight<'_> {
    fn assess(&self, centers: &[Vec2], _: f64) -> Result<Assessment, SolveError> {
        let witnesses = self.witnesses(centers, &mut Query::new(Detail::Fine))?;
        let radius = latest(&witnesses);
        let last = last_covered(&witnesses, 0.0).next().unwrap_or(&witnesses[0]);
        let starts = last.arrivals.iter().map(|arrival| centers[arrival.center]);
        Ok(Assessment {
            radius,
            error: ROUNDING * (1.0 + radius),
            remark: None,
            last: last.point,
            deciding: deciding(witnesses.iter(), DRAWN_TIE),
            paths: Rect::around(starts).including(last.point),
        })
    }

    fn arrival_times(
        &self,
        centers: &[Vec2],
        _: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        let tree =
            RTree::bulk_load(centers.iter().map(|&center| <[f64; 2]>::from(center)).collect());
        let distance = |node: Vec2| {
            tree.nearest_neighbor(node.into())
                .map_or(0.0, |&center| (Vec2::from(center) - node).norm())
        };
        Ok(lattice.nodes().map(distance).collect())
    }

    fn last_points(&self, centers: &[Vec2]) -> Result<Vec<LastPoint>, SolveError> {
        let witnesses = self.witnesses(centers, &mut Query::new(Detail::Fine))?;
        let last_point = |witness: &Witness| LastPoint {
            point: witness.point,
            paths: witness
                .arrivals
                .iter()
                .map(|arrival| vec![centers[arrival.center], witness.point])
                .collect(),
        };
        Ok(last_covered(&witnesses, DRAWN_TIE).map(last_point).collect())
    }
}

impl Tracer for Straight<'_> {
    fn trace(&self, source: Vec2) -> Result<Box<dyn TimeField + '_>, SolveError> {
        Ok(Box::new(Distance { source }))
    }
}

struct Distance {
    source: Vec2,
}

impl TimeField for Distance {
    fn at(&self, point: Vec2) -> f64 {
        (point - self.source).norm()
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        self.at(area.clamp(self.source)) <= time
    }

    fn error(&self) -> f64 {
        ROUNDING
    }

    fn cost(&self) -> FieldCost {
        FieldCost { making: 0.0, reading: 0.02, bytes: 0 }
    }
}
