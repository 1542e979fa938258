//! One solved case, asked for what its figures show. Everything here is in the user's coordinates.

use super::curve::Curve;
use super::field::Field;
use crate::arrival::{Engine, LastPoint};
use crate::error::SolveError;
use crate::geometry::{Lattice, Rect, Vec2};

use crate::problem::{Covering, Problem};
use crate::scene::Scene;

/// Times are asked for this far past the level to be drawn, so that the nodes beyond it have them.
const OVERRUN: f64 = 1.15;

pub(super) struct Survey<'a> {
    pub problem: &'a Problem,
    pub covering: &'a Covering,
    pub scene: &'a Scene,
    pub engine: &'a dyn Engine,
}

impl Survey<'_> {
    pub fn centers(&self) -> Vec<Vec2> {
        self.covering.centers.iter().map(|&center| center.into()).collect()
    }

    fn local(&self, points: &[Vec2]) -> Vec<Vec2> {
        points.iter().map(|&point| self.scene.frame.to_local(point)).collect()
    }

    fn explain(&self, error: SolveError) -> String {
        error.in_user_units(self.scene.frame).to_string()
    }

    /// The speed at each point, `elapsed` after the start.
    pub fn speeds(&self, elapsed: f64, points: impl Iterator<Item = Vec2>) -> Vec<f64> {
        let frame = self.scene.frame;
        let speeds = self.scene.medium.speeds(points.map(|point| (elapsed, frame.to_local(point))));
        speeds.into_iter().map(|speed| speed * frame.scale).collect()
    }

    /// The first arrival from `centers`, known at least up to `level` or else up to the radius:
    /// after that the speed may fail or its data end.
    pub fn times(&self, centers: &[Vec2], level: f64, lattice: Lattice) -> Result<Field, String> {
        let [min, max] =
            [lattice.window.min, lattice.window.max].map(|at| self.scene.frame.to_local(at));
        let (centers, local) =
            (self.local(centers), Lattice { window: Rect { min, max }, ..lattice });
        let values = self
            .engine
            .arrival_times(&centers, OVERRUN * level, &local)
            .or_else(|_| self.engine.arrival_times(&centers, self.covering.radius, &local))
            .map_err(|error| self.explain(error))?;
        let mut field = Field { lattice, values };
        if let Some(domain) = &self.scene.domain {
            field.extend_into(|index| {
                !domain.contains(local.node(index % local.columns, index / local.columns))
            });
        }
        Ok(field)
    }

    /// The points that are covered last, and the fastest paths to them.
    pub fn last_points(&self) -> Result<(Vec<Vec2>, Vec<Curve>), String> {
        let found: Vec<LastPoint> = self
            .engine
            .last_points(&self.local(&self.centers()))
            .map_err(|error| self.explain(error))?;
        let to_user = |&point: &Vec2| self.scene.frame.to_user(point);
        let paths = found.iter().flat_map(|last| &last.paths);
        Ok((
            found.iter().map(|last| to_user(&last.point)).collect(),
            paths.map(|path| path.iter().map(to_user).collect()).collect(),
        ))
    }
}
