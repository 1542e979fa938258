//! A problem restated in the solver's frame, so that nothing below depends on units.

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use geometry::numbers::short;
use geometry::plane::{Rect, Vec2, unit_at};

use geometry::frame::Frame;
use geometry::region::{Region, Shape};

use crate::cancellation::Cancellation;
use crate::clocked::reading;
use crate::error::EngineError;
use crate::medium::{Approach, Current, Medium, Rings, Separated, Speed, passable};
use crate::source::{SourceList, Sources};

/// A center that is put on a shore stands this far inside it, clear of rounding.
const SHORE_INSET: f64 = 1e-9;
/// A center typed onto a shore may miss it by this much of the region's size.
pub const SHORE_ALLOWANCE: f64 = 1e-6;
/// Centers may stand this many region sizes away; beyond, the region has no digits left.
const MAX_CENTER_DISTANCE: f64 = 1e6;

/// How [`Scene::reach`] surveys the way back, and how far out where the speed has no bound.
const RINGS: Rings = Rings { width: 0.5, sectors: 1 };
const MAX_REACH: f64 = 32.0;

/// All that signals depend on but their sources, in the user's units.
#[derive(Clone, Debug)]
pub struct Environment {
    pub region: Region,
    /// `None` is the whole plane.
    pub domain: Option<Region>,
    pub speed: Speed,
    pub current: Option<Current>,
    pub t0: f64,
    pub multiplicity: usize,
    /// Whether signals travel from the region to the centers.
    pub is_inward: bool,
}

impl Environment {
    /// In the whole plane and in still water, from time 0.
    pub fn new(region: Region, speed: impl Into<Speed>) -> Self {
        Self {
            region,
            domain: None,
            speed: speed.into(),
            current: None,
            t0: 0.0,
            multiplicity: 1,
            is_inward: false,
        }
    }
}

/// The region fits the unit disk about the origin, and signals leave at time 0.
pub struct Scene {
    environment: Environment,
    pub frame: Frame,
    pub region: Arc<Shape>,
    /// `None` is the whole plane.
    pub domain: Option<Arc<Shape>>,
    /// That of the fastest sources.
    pub medium: Medium,
    /// That of each slower class, in falling order.
    pub slower: Vec<Medium>,
    pub multiplicity: usize,
    pub separable: Option<Box<Separable>>,
    /// Whether signals travel to the centers in a medium that changes. In any other, the scene
    /// states that as an outward problem.
    pub is_inward: bool,
    /// Each delay that a source may have, rising, and what it is in this scene's own time.
    delays: Vec<[f64; 2]>,
    is_overpowered: OnceLock<bool>,
    pub cancellation: Cancellation,
}

/// The parts of a scene whose speed is a(t) · b(x, y).
pub struct Separable {
    /// The speed a.
    pub clock: Medium,
    /// The scene with the speed b.
    pub steady: Scene,
}

impl Scene {
    /// For sources whose factor is 1, and that leave at once.
    pub fn new(environment: &Environment) -> Self {
        Self::for_sources(environment, vec![1.0], Vec::new(), Cancellation::default())
    }

    /// With a medium for each different one of `factors`.
    pub fn for_sources(
        environment: &Environment,
        mut factors: Vec<f64>,
        mut delays: Vec<f64>,
        cancellation: Cancellation,
    ) -> Self {
        factors.sort_by(|a, b| b.total_cmp(a));
        factors.dedup();
        delays.retain(|&delay| delay > 0.0);
        delays.sort_by(f64::total_cmp);
        delays.dedup();
        let frame = Frame::fitting(environment.region.0.bounds(), environment.t0);
        let framed =
            |frame| Self::in_frame(environment, frame, &factors, &delays, cancellation.clone());
        let scene = framed(frame);
        let is_symmetric = scene.without_clock().medium.is_reversible()
            && (delays.is_empty() || !scene.medium.varies_in_time());
        match (environment.is_inward && !is_symmetric, scene.medium.varies_in_time()) {
            (false, _) => scene,
            (true, false) => framed(frame.reversed(0.0)),
            (true, true) => Self { is_inward: true, separable: None, ..scene },
        }
    }

    /// For one class, with the signals running the other way for `duration`. One that is sent from a
    /// point then gets to just those centers that serve the point in time, but for their delays.
    pub fn backward(&self, class: usize, duration: f64) -> Self {
        let medium = self.class(class);
        let is_turned = !(medium.is_reversible() || self.is_inward);
        let frame = if is_turned { self.frame.reversed(duration) } else { self.frame };
        let mut scene = Self::in_frame(
            &self.environment,
            frame,
            &[medium.factor],
            &[],
            self.cancellation.clone(),
        );
        match scene.separable.take().filter(|_| !medium.varies_in_time()) {
            Some(parts) => parts.steady,
            None => scene,
        }
    }

    /// With time running back from `duration` after the start. The signals of its sources then get to just
    /// those points that they hear by then.
    pub(crate) fn rewound(&self, duration: f64) -> Self {
        let factors: Vec<f64> = self.classes().map(|class| class.factor).collect();
        let delays: Vec<f64> = self.delays.iter().map(|delay| delay[0]).collect();
        let frame = self.frame.reversed(duration);
        Self::in_frame(&self.environment, frame, &factors, &delays, self.cancellation.clone())
    }

    pub fn has_delays(&self) -> bool {
        !self.delays.is_empty()
    }

    /// A source's delay in this scene's own time, which for the steady part of another is on that one's clock.
    pub fn own_delay(&self, delay: f64) -> f64 {
        let known = self.delays.binary_search_by(|known| known[0].total_cmp(&delay));
        known.map_or(delay, |index| self.delays[index][1])
    }

    /// The same for `sources`, whose delays are in true time.
    pub fn own_sources<'a>(&self, sources: Sources<'a>) -> SourceList<'a> {
        SourceList {
            points: sources.points.into(),
            classes: sources.classes.into(),
            delays: sources.delays.iter().map(|&delay| self.own_delay(delay)).collect(),
        }
    }

    fn in_frame(
        environment: &Environment,
        frame: Frame,
        factors: &[f64],
        delays: &[f64],
        cancellation: Cancellation,
    ) -> Self {
        let Environment { region, domain, speed, current, multiplicity, .. } = environment;
        let extent = region.0.bounds().size().max();
        let region = Arc::new(region.0.in_frame(frame));
        let domain = domain.as_ref().map(|domain| Arc::new(domain.0.in_frame(frame)));
        let with = |mut media: Vec<Medium>, own: &dyn Fn(f64) -> f64, separable| Self {
            environment: environment.clone(),
            frame,
            region: region.clone(),
            domain: domain.clone(),
            medium: media.remove(0),
            slower: media,
            multiplicity: *multiplicity,
            separable,
            is_inward: false,
            delays: delays.iter().map(|&delay| [delay, own(delay)]).collect(),
            is_overpowered: OnceLock::new(),
            cancellation: cancellation.clone(),
        };
        let medium =
            |&factor: &f64| Medium::with_factor(speed, current.as_ref(), frame, extent, factor);
        let (media, parts): (Vec<_>, Vec<_>) = factors.iter().map(medium).unzip();
        let parts = parts.into_iter().flatten().map(|Separated { clock, steady }| (clock, steady));
        let (clocks, steady): (Vec<_>, Vec<_>) = parts.unzip();
        let separable = |clock: Medium| {
            let steady = with(steady, &|delay| reading(&clock, delay), None);
            Box::new(Separable { clock, steady })
        };
        with(media, &|delay| delay, clocks.into_iter().next().map(separable))
    }

    /// The medium of each class of sources, the fastest first.
    pub fn classes(&self) -> impl Iterator<Item = &Medium> + Clone {
        std::iter::once(&self.medium).chain(&self.slower)
    }

    /// The index of the class with this factor.
    pub fn class_of(&self, factor: f64) -> usize {
        self.classes().take_while(|class| class.factor > factor).count()
    }

    pub fn class(&self, class: usize) -> &Medium {
        class.checked_sub(1).map_or(&self.medium, |index| &self.slower[index])
    }

    /// The scene that decides the paths: this one, without any part that only sets the clock.
    pub fn without_clock(&self) -> &Self {
        self.separable.as_ref().map_or(self, |parts| &parts.steady)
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
    pub fn place_centers(&self, centers: &[[f64; 2]]) -> Result<Vec<Vec2>, EngineError> {
        let mut local = Vec::with_capacity(centers.len());
        for (index, &center) in centers.iter().enumerate() {
            let point = self.frame.to_local(center.into());
            let refuse = |reason: String| {
                Err(EngineError::BadCenter { number: index + 1, point: point.into(), reason })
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

    /// A box that holds every path from `centers` that gets to the region within `time`.
    pub fn reach(&self, centers: &[Vec2], time: f64) -> Rect {
        let hull = self.region.bounds().union(Rect::around(centers.iter().copied()));
        let range = match (&self.domain, self.medium.has_straight_paths()) {
            (None, true) => Some(0.0),
            _ => Approach::new(&self.medium, hull, time, RINGS).range_in(time / 2.0),
        };
        let area = hull.grown(range.unwrap_or(f64::INFINITY).min(MAX_REACH));
        self.domain.as_ref().map_or(area, |domain| area.within(domain.bounds()))
    }

    /// About the Euclidean radius of so many circles that cover the region.
    pub fn circle_size(&self, circles: usize) -> f64 {
        /// A hexagon's area, over the square of its radius.
        const ZONE: f64 = 2.6;
        (self.multiplicity as f64 * self.region.spread() / (ZONE * circles as f64)).sqrt()
    }

    /// That of the slowest class, which a current overpowers first.
    pub fn slowest(&self) -> &Medium {
        self.slower.last().unwrap_or(&self.medium)
    }

    /// Whether the current is as fast as a signal somewhere in the region, before that could have crossed it.
    /// Some directions are then closed, as they may be where the speed depends on the heading.
    pub(crate) fn is_overpowered(&self) -> bool {
        let (medium, region) = (self.slowest(), &self.region);
        *self.is_overpowered.get_or_init(|| {
            let crossing = || {
                Some(2.0 / medium.speed(0.0, region.nearest(Vec2::zeros())))
                    .filter(|&time| passable(time))
            };
            let until = medium.varies_in_time().then(crossing).flatten().unwrap_or(0.0);
            medium.has_current()
                && medium.has_bounds()
                && medium.pixels().next().is_none()
                && medium.check_current(region, until).is_err()
        })
    }

    /// Whether the engines allow for closed directions.
    pub fn follows_any_current(&self) -> bool {
        self.medium.has_headings() || self.is_overpowered()
    }

    /// Fails if by the time `until` the current overpowers a signal in the region, and the engines do not allow for it.
    pub fn check_current(&self, until: f64) -> Result<(), EngineError> {
        if self.follows_any_current() {
            Ok(())
        } else {
            self.slowest().check_current(&self.region, until)
        }
    }

    /// The same at each of `centers`, as its signal leaves.
    pub fn check_launches(&self, centers: Sources) -> Result<(), EngineError> {
        (0..centers.len()).filter(|_| !self.follows_any_current()).try_for_each(|center| {
            self.class(centers.class(center))
                .check_current_at(centers.delay(center), centers[center])
        })
    }

    /// Fails if a center stands where no signal can ever start.
    pub fn check_centers(&self, centers: &[Vec2]) -> Result<(), EngineError> {
        let medium = &self.without_clock().medium;
        if !medium.varies_in_space() {
            return Ok(());
        }
        self.check_launches(Sources::alike(centers))?;
        let speeds = medium.speeds(centers.iter().map(|&center| (0.0, center)));
        let stuck =
            |&index: &usize| !passable(speeds[index]) && medium.is_sealed(0.0, centers[index]);
        let Some(index) = (0..centers.len()).find(stuck) else { return Ok(()) };
        let speed = self.medium.speed(0.0, centers[index]) * self.frame.scale / self.medium.factor;
        let (what, speed) = match (speed.is_nan(), self.medium.has_current()) {
            (true, true) => ("speed or the current", "undefined".into()),
            (true, false) => ("speed", "undefined".into()),
            (false, _) => ("speed", short(speed)),
        };
        let reason = format!("stands in a wall: the {what} there is {speed} at the start");
        Err(EngineError::BadCenter { number: index + 1, point: centers[index].into(), reason })
    }
}
