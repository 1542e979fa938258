//! A problem restated in the solver's frame, so that nothing below depends on units.

use std::f64::consts::TAU;
use std::sync::Arc;

use geometry::numbers::short;
use geometry::plane::{Vec2, unit_at};

use crate::error::SolveError;
use crate::frame::Frame;
use crate::medium::{Factors, Medium, passable};
use crate::problem::Problem;
use crate::region::Shape;
use crate::task::Cancellation;

/// A center that is put on a shore stands this far inside it, clear of rounding.
const SHORE_INSET: f64 = 1e-9;
/// A center typed onto a shore may miss it by this much of the region's size.
pub(crate) const SHORE_ALLOWANCE: f64 = 1e-6;
/// Centers may stand this many region sizes away; beyond, the region has no digits left.
const MAX_CENTER_DISTANCE: f64 = 1e6;

/// The region fits the unit disk about the origin, and signals leave at time 0.
pub(crate) struct Scene {
    pub frame: Frame,
    pub region: Arc<Shape>,
    /// `None` is the whole plane.
    pub domain: Option<Arc<Shape>>,
    /// That of the fastest sensors, whose factor is `pace`.
    pub medium: Medium,
    pub pace: f64,
    /// The same scene for each slower class of sensors, in falling order.
    pub slower: Vec<Scene>,
    pub multiplicity: usize,
    pub factors: Option<Box<Factored>>,
    pub cancellation: Cancellation,
}

/// The parts of a scene whose speed is a(t) · b(x, y).
pub(crate) struct Factored {
    /// The speed a.
    pub clock: Medium,
    /// The scene with the speed b.
    pub steady: Scene,
}

impl Scene {
    #[cfg(any(test, feature = "measure"))]
    pub fn new(problem: &Problem) -> Self {
        Self::for_circles(problem, 1, Cancellation::default())
    }

    /// With a class for each factor among the sensors of so many circles.
    pub fn for_circles(problem: &Problem, circles: usize, cancellation: Cancellation) -> Self {
        let mut paces: Vec<f64> =
            problem.sensors().take(circles).map(|sensor| sensor.factor).collect();
        paces.sort_by(|a, b| b.total_cmp(a));
        paces.dedup();
        Self::in_frame(
            problem,
            Frame::fitting(problem.region.0.bounds(), problem.t0),
            &paces,
            cancellation,
        )
    }

    /// This scene, which is that of the paths of `problem`, with time running back from `duration` after the start.
    /// A signal sent from a point then gets to just those centers that reach the point in time.
    pub fn backward(&self, problem: &Problem, duration: f64) -> Self {
        // A steady scene in still water is its own reverse.
        let frame = if self.medium.varies_in_time() || self.medium.has_current() {
            self.frame.reversed(duration)
        } else {
            self.frame
        };
        let mut scene = Self::in_frame(problem, frame, &[self.pace], self.cancellation.clone());
        match scene.factors.take().filter(|_| !self.medium.varies_in_time()) {
            Some(factors) => factors.steady,
            None => scene,
        }
    }

    fn in_frame(
        problem: &Problem,
        frame: Frame,
        paces: &[f64],
        cancellation: Cancellation,
    ) -> Self {
        let (extent, multiplicity) = (problem.region.0.bounds().size().max(), problem.multiplicity);
        let region = Arc::new(problem.region.0.in_frame(frame));
        let domain = problem.domain.as_ref().map(|domain| Arc::new(domain.0.in_frame(frame)));
        let with = |medium: Medium, pace: f64| {
            let (region, domain, cancellation) =
                (region.clone(), domain.clone(), cancellation.clone());
            Self {
                frame,
                region,
                domain,
                medium,
                pace,
                slower: Vec::new(),
                multiplicity,
                factors: None,
                cancellation,
            }
        };
        let (medium, factors) =
            Medium::paced(&problem.speed, problem.current(), frame, extent, paces[0]);
        let mut scene = with(medium, paces[0]);
        scene.factors = factors.map(|Factors { clock, steady }| {
            Box::new(Factored { clock, steady: with(steady, paces[0]) })
        });
        for &pace in &paces[1..] {
            let (medium, factors) =
                Medium::paced(&problem.speed, problem.current(), frame, extent, pace);
            scene.slower.push(with(medium, pace));
            if let Some((own, slower)) = scene.factors.as_mut().zip(factors) {
                own.steady.slower.push(with(slower.steady, pace));
            }
        }
        scene
    }

    /// The scene of each class of sensors, the fastest first.
    pub fn classes(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.slower)
    }

    /// The index of the class with this factor.
    pub fn class_of(&self, factor: f64) -> usize {
        self.classes().take_while(|class| class.pace > factor).count()
    }

    pub fn class(&self, class: usize) -> &Self {
        class.checked_sub(1).map_or(self, |index| &self.slower[index])
    }

    /// The scene that decides the paths: this one, without any factor that only sets the clock.
    pub fn without_clock(&self) -> &Self {
        self.factors.as_ref().map_or(self, |factors| &factors.steady)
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

    /// The user's centers in this frame. Fails if one stands where it cannot.
    pub fn place_centers(&self, centers: &[[f64; 2]]) -> Result<Vec<Vec2>, SolveError> {
        let mut local = Vec::with_capacity(centers.len());
        for (index, &center) in centers.iter().enumerate() {
            let point = self.frame.to_local(center.into());
            let refuse = |reason: String| {
                Err(SolveError::BadCenter { number: index + 1, point: point.into(), reason })
            };
            if !point.iter().all(|value| value.abs() <= MAX_CENTER_DISTANCE) {
                return refuse("is too far from the region; are both in the same units?".into());
            }
            let inside = self.nearest_in_domain(point);
            if (inside - point).norm() > SHORE_ALLOWANCE {
                return refuse(format!(
                    "is outside the domain, by {}",
                    short((inside - point).norm() * self.frame.scale)
                ));
            }
            local.push(inside);
        }
        self.check_centers(&local)?;
        Ok(local)
    }

    /// About the Euclidean radius of so many circles that cover the region.
    pub fn circle_size(&self, circles: usize) -> f64 {
        /// A hexagon's area, over the square of its radius.
        const ZONE: f64 = 2.6;
        (self.multiplicity as f64 * self.region.spread() / (ZONE * circles as f64)).sqrt()
    }

    /// That of the slowest class, which a current overpowers first.
    pub fn slowest(&self) -> &Self {
        self.slower.last().unwrap_or(self)
    }

    /// Fails if the current overpowers one of `centers`, each of its own class.
    pub fn check_launches(&self, centers: &[Vec2], classes: &[usize]) -> Result<(), SolveError> {
        centers.iter().zip(classes).try_for_each(|(&center, &class)| {
            self.class(class).medium.check_current_at(0.0, center)
        })
    }

    /// Fails if a center stands where no signal can ever start.
    pub fn check_centers(&self, centers: &[Vec2]) -> Result<(), SolveError> {
        let medium = &self.without_clock().medium;
        if !medium.varies_in_space() {
            return Ok(());
        }
        centers.iter().try_for_each(|&center| medium.check_current_at(0.0, center))?;
        let speeds = medium.speeds(centers.iter().map(|&center| (0.0, center)));
        let stuck =
            |&index: &usize| !passable(speeds[index]) && medium.is_sealed(0.0, centers[index]);
        let Some(index) = (0..centers.len()).find(stuck) else { return Ok(()) };
        let speed = self.medium.speed(0.0, centers[index]) * self.frame.scale / self.pace;
        let (what, speed) = match (speed.is_nan(), self.medium.has_current()) {
            (true, true) => ("speed or the current", "undefined".into()),
            (true, false) => ("speed", "undefined".into()),
            (false, _) => ("speed", short(speed)),
        };
        let reason = format!("stands in a wall: the {what} there is {speed} at the start");
        Err(SolveError::BadCenter { number: index + 1, point: centers[index].into(), reason })
    }
}
