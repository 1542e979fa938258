//! The fronts of all classes of sensors, and their one mesh.
//!
//! A fast front overtakes a slow one, so each class is traced by itself, in its own medium. From
//! then on a patch is a patch, whatever its speed.

use geometry::plane::Vec2;

use super::class::Class;
use super::fineness::Fineness;
use super::fronts::Fronts;
use super::integrator::{Accuracy, Integrator};
use super::mesh::{Mesh, Obstacle};
use super::shot::{self, Shot};
use super::tuning::passes::FAR;
use crate::Sources;

pub(super) struct AllFronts<'a> {
    each: Vec<Fronts<'a>>,
    /// Of all classes, if there are several.
    joined: Option<Mesh<'a>>,
}

/// One for each class.
pub(super) struct Integrators<'a, 'c> {
    each: Vec<Integrator<'a>>,
    centers: Sources<'c>,
}

impl<'a, 'c> Integrators<'a, 'c> {
    pub fn new(classes: &[Class<'a>], centers: Sources<'c>) -> Self {
        let far = FAR + 2.0 * centers.iter().map(Vec2::norm).fold(0.0, f64::max);
        Self {
            each: classes
                .iter()
                .map(|class| Integrator::new(class.medium, class.metric, far))
                .collect(),
            centers,
        }
    }

    pub fn integrate(&mut self, shots: &mut [&mut Shot], accuracy: Accuracy) {
        let class = |shot: &&mut Shot| self.centers.class(shot.layer.center);
        shots.sort_by_key(class);
        for alike in shots.chunk_by_mut(|one, other| class(one) == class(other)) {
            let integrator = &mut self.each[class(&alike[0])];
            shot::integrate(alike, integrator, accuracy);
        }
    }
}

impl<'a> AllFronts<'a> {
    pub fn new(classes: &'a [Class], centers: Sources, fineness: Fineness) -> Self {
        let each = classes
            .iter()
            .enumerate()
            .map(|(class, bounds)| Fronts::new(bounds, centers, class, fineness));
        Self { each: each.collect(), joined: None }
    }

    pub fn for_drawing(mut self) -> Self {
        self.each.iter_mut().for_each(|fronts| fronts.mesh.is_for_drawing = true);
        self
    }

    pub fn mesh(&self) -> &Mesh<'a> {
        self.joined.as_ref().unwrap_or(&self.each[0].mesh)
    }

    pub fn into_mesh(mut self) -> Mesh<'a> {
        self.joined.unwrap_or_else(|| self.each.swap_remove(0).mesh)
    }

    pub fn patches(&self) -> usize {
        self.each.iter().map(|fronts| fronts.mesh.patches.len()).sum()
    }

    pub fn extend_to(
        &mut self,
        horizon: f64,
        integrators: &mut Integrators,
    ) -> Result<(), Obstacle> {
        for (fronts, integrator) in self.each.iter_mut().zip(&mut integrators.each) {
            fronts.extend_to(horizon, integrator)?;
        }
        self.joined = (self.each.len() > 1).then(|| {
            Mesh::joined(&self.each.iter().map(|fronts| &fronts.mesh).collect::<Vec<_>>())
        });
        Ok(())
    }

    /// Why `point` never will be covered, if that is plain for every class, or one is obstructed.
    pub fn dead_end(&self, point: Vec2, patience: f64) -> Option<Obstacle> {
        let ends: Vec<_> = self
            .each
            .iter()
            .filter(|fronts| !fronts.is_empty())
            .map(|fronts| fronts.dead_end(point, patience))
            .collect();
        let obstructed = ends.iter().flatten().find(|end| matches!(end, Obstacle::Obstructed(_)));
        obstructed
            .copied()
            .or_else(|| ends.iter().copied().reduce(|first, other| other.and(first))?)
    }
}
