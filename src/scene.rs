//! A problem restated in the solver's frame, so that nothing below depends on units.

use std::f64::consts::TAU;

use crate::error::{SolveError, short};
use crate::geometry::{Frame, Vec2, unit_at};
use crate::medium::{Factors, Medium, passable};
use crate::problem::Problem;
use crate::region::Region;

/// A center that is put on a shore stands this far inside it, clear of rounding.
const SHORE_INSET: f64 = 1e-9;

/// The region fits the unit disk about the origin, and signals leave at time 0.
pub(crate) struct Scene {
    pub frame: Frame,
    pub region: Region,
    /// `None` is the whole plane.
    pub domain: Option<Region>,
    pub medium: Medium,
    /// Where the speed is a(t) · b(x, y): the speed a, and the scene with the steady speed b.
    pub factors: Option<Box<(Medium, Scene)>>,
}

impl Scene {
    pub fn new(problem: &Problem) -> Self {
        let bounds = problem.region.bounds();
        let frame = Frame::fitting(bounds, problem.t0);
        let region = problem.region.in_frame(frame);
        let domain = problem.domain.as_ref().map(|domain| domain.in_frame(frame));
        let (medium, factors) = Medium::new(&problem.speed, frame, bounds.size().max());
        let factors = factors.map(|Factors { clock, steady }| {
            let (region, domain) = (region.clone(), domain.clone());
            Box::new((clock, Self { frame, region, domain, medium: steady, factors: None }))
        });
        Self { frame, region, domain, medium, factors }
    }

    /// The scene that decides the paths: this one, without any factor that only sets the clock.
    pub fn of_paths(&self) -> &Self {
        self.factors.as_ref().map_or(self, |factors| &factors.1)
    }

    /// The nearest point to `point` that is surely in the domain.
    pub fn nearest_in_domain(&self, point: Vec2) -> Vec2 {
        /// Enough to find the way into a sharp corner.
        const DIRECTIONS: u32 = 360;
        let Some(domain) = &self.domain else { return point };
        let shore = domain.nearest_boundary(point);
        let clear = |point: Vec2| {
            domain.contains(point)
                && (domain.nearest_boundary(point) - point).norm() > SHORE_INSET / 1e3
        };
        let around =
            (0..DIRECTIONS).map(|step| unit_at(TAU * f64::from(step) / f64::from(DIRECTIONS)));
        let inset = (shore - point)
            .try_normalize(0.0)
            .into_iter()
            .chain(around)
            .map(|direction| shore + direction * SHORE_INSET);
        std::iter::once(point).chain(inset).find(|&point| clear(point)).unwrap_or(shore)
    }

    /// Fails if a center stands where no signal can ever start.
    pub fn check_centers(&self, centers: &[Vec2]) -> Result<(), SolveError> {
        let medium = &self.of_paths().medium;
        if !medium.varies_in_space() {
            return Ok(());
        }
        let speeds = medium.speeds(centers.iter().map(|&center| (0.0, center)));
        let stuck =
            |&index: &usize| !passable(speeds[index]) && medium.is_sealed(0.0, centers[index]);
        let Some(index) = (0..centers.len()).find(stuck) else { return Ok(()) };
        let speed = self.medium.speed(0.0, centers[index]) * self.frame.scale;
        let speed = if speed.is_nan() { "undefined".into() } else { short(speed) };
        let reason = format!("stands in a wall: the speed there is {speed} at the start");
        Err(SolveError::BadCenter { number: index + 1, point: centers[index].into(), reason })
    }
}
