//! What all the passes for one class of sources share: its medium, and bounds on the way back to the region.

use std::sync::{Arc, Mutex, PoisonError};

use geometry::plane::Rect;
use rustc_hash::FxHashMap;

use geometry::region::Shape;

use super::hamiltonian::RayMetric;
use super::tuning::return_bounds::RINGS;
use crate::medium::{Approach, Medium};
use crate::scene::Scene;

pub(super) struct Class<'a> {
    pub medium: &'a Medium,
    pub metric: &'static dyn RayMetric,
    /// That of the slowest class.
    pub slowest: &'a Medium,
    /// Rays are followed with care only where they can get to this.
    pub region: Arc<Shape>,
    /// No path needs to leave this box, unless it starts outside.
    pub fence: Rect,
    /// For deadlines that are powers of two, each made on first use. A gentle medium needs none.
    approaches: Mutex<FxHashMap<i32, Arc<Approach>>>,
}

impl<'a> Class<'a> {
    /// Each class of `scene`.
    pub fn all(scene: &'a Scene, metric: &'static dyn RayMetric, region: &Arc<Shape>) -> Vec<Self> {
        let class = |medium: &'a Medium| Self {
            medium,
            metric,
            slowest: scene.slowest(),
            region: region.clone(),
            fence: medium.fence(region.bounds()),
            approaches: Mutex::default(),
        };
        scene.classes().map(class).collect()
    }

    /// The bound for paths that end by `horizon`.
    pub fn approach(&self, horizon: f64) -> Arc<Approach> {
        let (Self { medium, region, .. }, power) = (self, horizon.log2().ceil() as i32);
        let make = || Arc::new(Approach::new(medium, region.bounds(), 2f64.powi(power), RINGS));
        let mut known = self.approaches.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(known.entry(power).or_insert_with(make))
    }
}
