//! The engine for speeds without x and y, in the plane: circles are Euclidean.
//!
//! The radius rises with the distance to the farthest point, so layouts are ranked by distance, and
//! time enters once, through one integral.

pub(super) mod odometer;
pub(crate) mod voronoi;

use rstar::RTree;

use super::{Assessment, Detail, Engine, LastPoint, Terrain, Witness, last_covered, latest};
use crate::error::{SolveError, short};
use crate::geometry::{Lattice, Vec2};
use crate::scene::Scene;
use odometer::Odometer;

/// A bound on the rounding in a distance, in the solver's frame.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

pub(crate) struct Straight<'a> {
    pub scene: &'a Scene,
}

impl Engine for Straight<'_> {
    fn witnesses(&self, centers: &[Vec2], _: Detail) -> Result<Vec<Witness>, SolveError> {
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

    fn draft_work(&self, circles: usize) -> f64 {
        0.5 * circles as f64 + 0.1 * self.scene.region.edges().len() as f64
    }

    fn terrain(&self, centers: &[Vec2]) -> Terrain {
        Terrain { sweep_work: self.draft_work(centers.len()), rugged: centers.len() > 3 }
    }

    fn radius_for(&self, distance: f64) -> f64 {
        Odometer::run(&self.scene.medium, distance).time_at(distance).unwrap_or(f64::INFINITY)
    }

    fn assess(&self, centers: &[Vec2]) -> Result<Assessment, SolveError> {
        let witnesses = self.witnesses(centers, Detail::Fine)?;
        let distance = latest(&witnesses);
        let odometer = Odometer::run(&self.scene.medium, distance);
        let Some(radius) = odometer.time_at(distance) else {
            let farthest =
                last_covered(&witnesses, 0.0).next().map_or(Vec2::zeros(), |witness| witness.point);
            let [covered, needed] =
                [odometer.end().1, distance].map(|length| short(length * self.scene.frame.scale));
            let reason =
                format!("the signal dies out after a distance of {covered}, and needs {needed}");
            return Err(SolveError::NeverReached { point: farthest.into(), reason });
        };
        // The slower side counts, should the speed jump right at the end.
        let speeds = [1.0 - 1e-9, 1.0 + 1e-9]
            .map(|factor| self.scene.medium.speed(radius * factor, Vec2::zeros()).abs());
        let error = (odometer.error + ROUNDING * (1.0 + distance)) / speeds[0].min(speeds[1])
            + ROUNDING * radius;
        Ok(Assessment { radius, error, remark: None })
    }

    fn arrival_times(
        &self,
        centers: &[Vec2],
        _: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        /// Drawing needs no more than a table with this many distances.
        const TABLE: usize = 512;
        let tree =
            RTree::bulk_load(centers.iter().map(|&center| <[f64; 2]>::from(center)).collect());
        let distance = |node: Vec2| {
            tree.nearest_neighbor(node.into())
                .map_or(0.0, |&center| (Vec2::from(center) - node).norm())
        };
        let distances: Vec<f64> = lattice.nodes().map(distance).collect();
        let spacing =
            distances.iter().copied().fold(f64::MIN_POSITIVE, f64::max) / (TABLE - 1) as f64;
        let odometer = Odometer::run(&self.scene.medium, spacing * TABLE as f64);
        let table: Vec<Option<f64>> =
            (0..=TABLE).map(|row| odometer.time_at(spacing * row as f64)).collect();
        let look_up = |distance: f64| {
            let (row, fraction) = ((distance / spacing) as usize, (distance / spacing).fract());
            table[row]
                .zip(table[row + 1])
                .map_or(f64::INFINITY, |(early, late)| early + (late - early) * fraction)
        };
        Ok(distances.into_iter().map(look_up).collect())
    }

    fn last_points(&self, centers: &[Vec2]) -> Result<Vec<LastPoint>, SolveError> {
        let witnesses = self.witnesses(centers, Detail::Fine)?;
        let last_point = |witness: &Witness| LastPoint {
            point: witness.point,
            paths: witness
                .arrivals
                .iter()
                .map(|arrival| vec![centers[arrival.center], witness.point])
                .collect(),
        };
        Ok(last_covered(&witnesses, super::DRAWN_TIE).map(last_point).collect())
    }
}
