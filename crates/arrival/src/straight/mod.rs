//! The engine for uniform speed in the plane: circles are Euclidean, and times are distances
//! over the sensors' factors.

pub(crate) mod field;
pub(crate) mod ranked;
pub mod ties;
mod timer;
mod voronoi;

use geometry::plane::Rect;

use super::{
    Assessment, DRAWN_TIE, Detail, Engine, LastPoint, Query, SearchCost, Sources, Witness,
    WitnessFinder, deciding, last_covered, latest,
};
use crate::budget::{Cause, ErrorBudget};
use crate::error::EngineError;
use crate::scene::Scene;
use ranked::Ranked;

/// A bound on the rounding in a distance, in the solver's frame.
pub(crate) const ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(crate) struct Straight<'a> {
    pub scene: &'a Scene,
}

impl Straight<'_> {
    /// The witnesses of the arrival of this `rank`. There are none if a center is absurdly far.
    pub fn ranked(&self, centers: Sources, rank: usize) -> Vec<Witness> {
        let (Scene { region, slower, .. }, factor) = (self.scene, self.scene.medium.factor);
        if rank > 1 || !slower.is_empty() || region.is_finite() {
            return Ranked { region, centers: &centers, speeds: &self.speeds(centers), rank }
                .witnesses(0.5);
        }
        let mut witnesses = voronoi::vertices(region, &centers);
        for witness in witnesses.iter_mut().filter(|_| factor != 1.0) {
            witness.time /= factor;
            for arrival in &mut witness.arrivals {
                arrival.center_gradient /= factor;
                arrival.point_gradient /= factor;
            }
        }
        witnesses
    }

    /// A bound on the rounding in a radius. Ties of unequal or coinciding centers lose some more.
    pub fn rounding(&self, radius: f64) -> f64 {
        let Scene { multiplicity, slower, medium, .. } = self.scene;
        let excess = if *multiplicity > 1 || !slower.is_empty() { 1e3 } else { 1.0 };
        excess * ROUNDING * (1.0 / medium.factor + radius)
    }

    fn speeds(&self, centers: Sources) -> Vec<f64> {
        (0..centers.len()).map(|center| self.scene.class(centers.class(center)).factor).collect()
    }
}

impl WitnessFinder for Straight<'_> {
    fn witnesses(&self, centers: Sources, _: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let witnesses = self.ranked(centers, self.scene.multiplicity);
        if witnesses.is_empty() {
            return Err(EngineError::Invalid("a center is too far from the region".into()));
        }
        Ok(witnesses)
    }

    fn noise(&self, detail: Detail) -> f64 {
        match detail {
            Detail::Draft => 1e-7,
            Detail::Fine => 1e-14,
        }
    }

    fn search_cost(&self, centers: Sources) -> SearchCost {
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
    fn assess(&self, centers: Sources, _: f64) -> Result<Assessment, EngineError> {
        let witnesses = self.witnesses(centers, &mut Query::new(Detail::Fine))?;
        let radius = latest(&witnesses);
        let last = last_covered(&witnesses, 0.0).next().unwrap_or(&witnesses[0]);
        let starts = last.arrivals.iter().map(|arrival| centers[arrival.center]);
        Ok(Assessment {
            radius,
            budget: ErrorBudget::of(
                Cause::Rounding,
                if radius > 0.0 { self.rounding(radius) } else { 0.0 },
            ),
            remark: None,
            last: last.point,
            deciding: deciding(witnesses.iter(), DRAWN_TIE),
            paths: Rect::around(starts).including(last.point),
        })
    }

    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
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
