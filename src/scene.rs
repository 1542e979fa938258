//! A problem restated in the solver's frame, so that nothing below depends on units.

use crate::geometry::Frame;
use crate::medium::Medium;
use crate::problem::Problem;
use crate::region::Region;

/// The region fits the unit disk about the origin, and signals leave at time 0.
pub(crate) struct Scene {
    pub frame: Frame,
    pub region: Region,
    /// `None` is the whole plane.
    pub domain: Option<Region>,
    pub medium: Medium,
}

impl Scene {
    pub fn new(problem: &Problem) -> Self {
        let bounds = problem.region.bounds();
        let frame = Frame::fitting(bounds, problem.t0);
        Self {
            frame,
            region: problem.region.in_frame(frame),
            domain: problem.domain.as_ref().map(|domain| domain.in_frame(frame)),
            medium: Medium::new(&problem.speed, frame, bounds.size().max()),
        }
    }
}
