//! Bounds on the way back to the region from outside, which all the passes of a scene share.

use std::sync::{Arc, Mutex, PoisonError};

use geometry::plane::Rect;
use rustc_hash::FxHashMap;

use super::tuning::return_bounds::RINGS;
use crate::medium::Approach;
use crate::scene::Scene;

pub(super) struct ReturnBounds<'a> {
    pub scene: &'a Scene,
    /// No path needs to leave this box, unless it starts outside.
    pub fence: Rect,
    /// For deadlines that are powers of two, each made on first use. A gentle medium needs none.
    approaches: Mutex<FxHashMap<i32, Arc<Approach>>>,
}

impl<'a> ReturnBounds<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            fence: scene.medium.fence(scene.region.bounds()),
            approaches: Mutex::default(),
        }
    }

    /// The bound for paths that end by `horizon`.
    pub fn approach(&self, horizon: f64) -> Arc<Approach> {
        let (Scene { medium, region, .. }, power) = (self.scene, horizon.log2().ceil() as i32);
        let make = || Arc::new(Approach::new(medium, region.bounds(), 2f64.powi(power), RINGS));
        let mut known = self.approaches.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(known.entry(power).or_insert_with(make))
    }
}
