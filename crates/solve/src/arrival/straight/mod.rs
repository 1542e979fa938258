//! The engine for uniform speed in the plane: circles are Euclidean, and times are distances
//! over the sensors' factors.

mod drift_table;
pub(crate) mod drifting;
pub(crate) mod drifting_tracer;
pub(crate) mod ranked;
pub(crate) mod ties;
mod voronoi;

use geometry::plane::{Lattice, Rect, Vec2};
use rstar::RTree;

use super::{
    Assessment, Centers, DRAWN_TIE, Detail, Engine, FieldCost, LastPoint, Query, SearchCost,
    TimeField, Tracer, Witness, WitnessFinder, deciding, last_covered, latest,
};
use crate::error::SolveError;
use crate::scene::Scene;
use ranked::Ranked;

/// A bound on the rounding in a distance, in the solver's frame.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(crate) struct Straight<'a> {
    pub scene: &'a Scene,
}

impl Straight<'_> {
    /// The witnesses of the arrival of this `rank`. There are none if a center is absurdly far.
    pub fn ranked(&self, centers: Centers, rank: usize) -> Vec<Witness> {
        let Scene { region, pace, slower, .. } = self.scene;
        if rank > 1 || !slower.is_empty() || region.is_finite() {
            return Ranked { region, centers: &centers, speeds: &self.speeds(centers), rank }
                .witnesses(0.5);
        }
        let mut witnesses = voronoi::vertices(region, &centers);
        for witness in witnesses.iter_mut().filter(|_| *pace != 1.0) {
            witness.time /= pace;
            for arrival in &mut witness.arrivals {
                arrival.center_gradient /= *pace;
                arrival.point_gradient /= *pace;
            }
        }
        witnesses
    }

    /// A bound on the rounding in a radius. Ties of unequal or coinciding centers lose some more.
    fn rounding(&self, radius: f64) -> f64 {
        let Scene { multiplicity, slower, pace, .. } = self.scene;
        let excess = if *multiplicity > 1 || !slower.is_empty() { 1e3 } else { 1.0 };
        excess * ROUNDING * (1.0 / pace + radius)
    }

    fn speeds(&self, centers: Centers) -> Vec<f64> {
        (0..centers.len()).map(|center| self.scene.class(centers.class(center)).pace).collect()
    }
}

impl WitnessFinder for Straight<'_> {
    fn witnesses(&self, centers: Centers, _: &mut Query) -> Result<Vec<Witness>, SolveError> {
        let witnesses = self.ranked(centers, self.scene.multiplicity);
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

    fn search_cost(&self, centers: Centers) -> SearchCost {
        let (circles, edges) = (centers.len() as f64, self.scene.region.edges().len() as f64);
        let pass_work = 0.5 * circles + 0.1 * edges.min(500.0 * circles.sqrt()) + 0.002 * edges;
        let (rank, points) =
            (self.scene.multiplicity as f64, self.scene.region.points().len() as f64);
        let pass_work = match self.scene.slower.is_empty() && rank == 1.0 {
            _ if points > 0.0 => points * (0.05 + 0.005 * circles),
            true => pass_work,
            false => 3.0 * rank * rank * circles + 0.1 * edges,
        };
        SearchCost {
            pass_work,
            has_many_optima: circles > 3.0
                || edges + points > 20.0
                || !self.scene.slower.is_empty(),
        }
    }
}

impl Engine for Straight<'_> {
    fn assess(&self, centers: Centers, _: f64) -> Result<Assessment, SolveError> {
        let witnesses = self.witnesses(centers, &mut Query::new(Detail::Fine))?;
        let radius = latest(&witnesses);
        let last = last_covered(&witnesses, 0.0).next().unwrap_or(&witnesses[0]);
        let starts = last.arrivals.iter().map(|arrival| centers[arrival.center]);
        Ok(Assessment {
            radius,
            error: if radius > 0.0 { self.rounding(radius) } else { 0.0 },
            remark: None,
            last: last.point,
            deciding: deciding(witnesses.iter(), DRAWN_TIE),
            paths: Rect::around(starts).including(last.point),
        })
    }

    fn arrival_times(
        &self,
        centers: Centers,
        _: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        let Scene { region, multiplicity: rank, slower, pace, .. } = self.scene;
        if *rank > 1 || !slower.is_empty() {
            let ranked =
                Ranked { region, centers: &centers, speeds: &self.speeds(centers), rank: *rank };
            return Ok(lattice.nodes().map(|node| ranked.time_at(node)).collect());
        }
        let tree =
            RTree::bulk_load(centers.iter().map(|&center| <[f64; 2]>::from(center)).collect());
        let distance = |node: Vec2| {
            tree.nearest_neighbor(node.into())
                .map_or(0.0, |&center| (Vec2::from(center) - node).norm() / pace)
        };
        Ok(lattice.nodes().map(distance).collect())
    }

    fn last_points(&self, centers: Centers) -> Result<Vec<LastPoint>, SolveError> {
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
        Ok(Box::new(Distance { source, pace: self.scene.pace }))
    }
}

struct Distance {
    source: Vec2,
    pace: f64,
}

impl TimeField for Distance {
    fn at(&self, point: Vec2) -> f64 {
        (point - self.source).norm() / self.pace
    }

    fn may_reach(&self, area: Rect, time: f64) -> bool {
        self.at(area.clamp(self.source)) <= time
    }

    fn error(&self) -> f64 {
        ROUNDING / self.pace
    }

    fn cost(&self) -> FieldCost {
        FieldCost { making: 0.0, reading: 0.02, bytes: 0 }
    }
}
