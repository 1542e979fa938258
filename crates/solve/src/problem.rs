//! A covering problem.

use std::sync::Arc;

use crate::tracks::Moves;
use arrival::Cancellation;
use arrival::scene::{Environment, Scene};
use geometry::plane::Vec2;
use rustc_hash::FxHashMap;

use crate::demand::Goal;
use crate::error::SolveError;
use crate::placement::{Axis, Direction, Sensor, Sites, Span};
use arrival::formula::Formula;
use arrival::medium::{Current, Speed};
use geometry::region::{Region, Shape};

/// A region to cover and the medium that signals cross.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) region: Region,
    /// `None` is the whole plane.
    pub(crate) domain: Option<Region>,
    pub(crate) speed: Speed,
    pub(crate) current: Option<Current>,
    pub(crate) t0: f64,
    pub(crate) sites: Arc<Sites>,
    pub(crate) sensors: Arc<[Sensor]>,
    /// Those of the sites that have a factor or a delay.
    pub(crate) stations: Arc<[Sensor]>,
    /// For messages: those of the sensors, and of the given sites.
    pub(crate) names: Arc<[Vec<String>; 2]>,
    pub(crate) direction: Direction,
    pub(crate) goal: Goal,
    pub(crate) multiplicity: usize,
    pub(crate) worst_case: Vec<Axis>,
    pub(crate) moves: Option<Moves>,
    /// The map's length of a true unit of length, for those moves.
    pub(crate) map_scale: Option<Speed>,
}

impl Problem {
    /// The most centers that one problem may have.
    pub const MAX_CIRCLES: usize = 10_000;

    /// Cover `region`, with signals that leave at time 0 and may cross the whole plane.
    pub fn new(region: Region, speed: impl Into<Speed>) -> Self {
        Self {
            region,
            domain: None,
            speed: speed.into(),
            current: None,
            t0: 0.0,
            sites: Arc::default(),
            sensors: Arc::default(),
            stations: Arc::default(),
            names: Arc::default(),
            direction: Direction::Outward,
            goal: Goal::default(),
            multiplicity: 1,
            worst_case: Vec::new(),
            moves: None,
            map_scale: None,
        }
    }

    /// Let the signals leave at `t0`.
    #[must_use]
    pub fn starting_at(self, t0: f64) -> Self {
        Self { t0, ..self }
    }

    /// Keep signals and centers inside `domain`.
    #[must_use]
    pub fn within(self, domain: Region) -> Self {
        Self { domain: Some(domain), ..self }
    }

    /// Use another speed.
    #[must_use]
    pub fn with_speed(self, speed: impl Into<Speed>) -> Self {
        Self { speed: speed.into(), ..self }
    }

    /// Let the signals drift with `current`. It must be slower than they are at the centers and on the region.
    #[must_use]
    pub fn with_current(self, current: impl Into<Current>) -> Self {
        Self { current: Some(current.into()), ..self }
    }

    /// Let the centers that are not fixed stand only at `sites`.
    #[must_use]
    pub fn with_sites(self, sites: Sites) -> Self {
        Self { sites: sites.into(), stations: Arc::default(), ..self }
    }

    /// Let them stand only at the places of these [fixed](Sensor::fixed) sensors. A center has the factor of its station
    /// as well as its own, and both delays.
    ///
    /// # Errors
    /// If one has no place, or two at one place differ.
    pub fn with_stations(self, stations: &[Sensor]) -> Result<Self, SolveError> {
        let invalid = |fault: String| SolveError::Invalid(fault);
        let places: Option<Vec<[f64; 2]>> = stations.iter().map(|station| station.at).collect();
        let places = places.ok_or_else(|| invalid("each station needs a place".into()))?;
        let sites = Region::from_points(&places).map_err(|error| invalid(error.to_string()))?;
        let mut seen = FxHashMap::default();
        for (index, (place, &station)) in places.iter().zip(stations).enumerate() {
            let first = *seen.entry(place.map(f64::to_bits)).or_insert(index);
            if !station.is_like(stations[first]) {
                return Err(invalid(format!(
                    "sites {} and {} stand at one place, but differ in factor or delay; move one a little",
                    first + 1,
                    index + 1
                )));
            }
        }
        let stations =
            stations.iter().copied().filter(|station| !station.is_like(Sensor::FREE)).collect();
        Ok(Self { stations, ..self.with_sites(Sites::Within(sites)) })
    }

    /// Have messages call the `sensors` and the given `sites` by these names, in their order.
    #[must_use]
    pub fn with_names(self, sensors: Vec<String>, sites: Vec<String>) -> Self {
        Self { names: [sensors, sites].into(), ..self }
    }

    /// Let signals travel this way.
    #[must_use]
    pub fn with_direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Which way they do.
    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// Let these be the first circles. Any further ones are [`Sensor::FREE`].
    #[must_use]
    pub fn with_sensors(self, sensors: &[Sensor]) -> Self {
        Self { sensors: sensors.into(), ..self }
    }

    /// Have each point reached by this many different centers, which may coincide.
    #[must_use]
    pub fn with_multiplicity(self, multiplicity: usize) -> Self {
        Self { multiplicity, ..self }
    }

    /// Have one layout serve all these start times. The radius is then the worst.
    #[must_use]
    pub fn for_every_start(mut self, span: Span) -> Self {
        self.worst_case.push(Axis { parameter: None, span });
        self
    }

    /// The same for a parameter of the formulas. Several spans are crossed.
    #[must_use]
    pub fn for_every(mut self, parameter: &str, span: Span) -> Self {
        self.worst_case.push(Axis { parameter: Some(parameter.into()), span });
        self
    }

    /// Let the sensors that are not fixed follow tracks over the starts of [`Problem::for_every_start`]. The radius is still the worst.
    #[must_use]
    pub fn with_moves(self, moves: Moves) -> Self {
        Self { moves: Some(moves), ..self }
    }

    /// How they may, unless a sensor says otherwise.
    pub fn moves(&self) -> Option<Moves> {
        self.moves
    }

    /// Whether it or some sensor has [`Moves`], and there are starts to move over.
    pub fn has_moves(&self) -> bool {
        self.start_axis().is_some()
            && (self.moves.is_some() || self.sensors.iter().any(|own| own.moves.is_some()))
    }

    /// On a map whose length of a true unit of length is `scale`.
    #[doc(hidden)]
    #[must_use]
    pub fn on_map(self, scale: Speed) -> Self {
        Self { map_scale: Some(scale), ..self }
    }

    /// The index of the starts among the spans.
    pub(crate) fn start_axis(&self) -> Option<usize> {
        self.worst_case.iter().position(|axis| axis.parameter.is_none())
    }

    /// With these starts in place of its own.
    pub(crate) fn for_starts(&self, span: Span) -> Self {
        let mut problem = self.clone();
        self.start_axis().into_iter().for_each(|axis| problem.worst_case[axis].span = span.clone());
        problem
    }

    /// The problem at one value for each of its spans, as in [`Covering::worst`](crate::Covering::worst), with no worst case.
    #[must_use]
    pub fn in_scenario(&self, values: &[f64]) -> Self {
        let mut problem = Self { worst_case: Vec::new(), moves: None, ..self.clone() };
        for (axis, &value) in self.worst_case.iter().zip(values) {
            match &axis.parameter {
                Some(name) => {
                    problem = problem.rewritten(|formula| formula.with_parameter(name, value))
                }
                None => problem.t0 = value,
            }
        }
        problem
    }

    /// The least value of each span.
    pub(crate) fn lowest_scenario(&self) -> Vec<f64> {
        self.worst_case.iter().map(|axis| axis.span.range()[0]).collect()
    }

    /// With the formulas of its speed and its current changed.
    pub(crate) fn rewritten(mut self, change: impl Fn(&Formula) -> Formula) -> Self {
        for part in std::iter::once(&mut self.speed)
            .chain(self.current.iter_mut().flat_map(|current| &mut current.0))
        {
            *part = part.rewritten(&change);
        }
        self
    }

    /// The set to cover.
    pub fn region(&self) -> &Region {
        &self.region
    }

    /// Where signals travel and centers stand. `None` is the whole plane.
    pub fn domain(&self) -> Option<&Region> {
        self.domain.as_ref()
    }

    /// The speed of the signals.
    pub fn speed(&self) -> &Speed {
        &self.speed
    }

    /// What they drift with.
    pub fn current(&self) -> Option<&Current> {
        self.current.as_ref()
    }

    /// Where centers may stand.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// The sensor of each circle, without end.
    pub fn sensors(&self) -> impl Iterator<Item = Sensor> + '_ {
        self.sensors.iter().copied().chain(std::iter::repeat(Sensor::FREE))
    }

    /// By how many centers each point must be reached.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// Those of a whole layout's `centers` that are not fixed, as a task takes them.
    pub fn free_centers(&self, centers: &[[f64; 2]]) -> Vec<[f64; 2]> {
        centers
            .iter()
            .zip(self.sensors())
            .filter(|(_, sensor)| sensor.at.is_none())
            .map(|(&center, _)| center)
            .collect()
    }

    /// The reverse of that.
    pub(crate) fn all_centers(&self, free: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let mut free = free.iter().copied();
        self.sensors().map_while(|sensor| sensor.at.or_else(|| free.next())).collect()
    }

    /// With a few values in place of each interval: enough where any scenario that fails will do.
    pub(crate) fn thinned(&self) -> Self {
        let mut problem = self.clone();
        for axis in &mut problem.worst_case {
            if let Span::Interval([from, to]) = axis.span {
                axis.span = Span::Values(
                    (0..4).map(|third| from + (to - from) * f64::from(third) / 3.0).collect(),
                );
            }
        }
        problem
    }

    /// With only `part` of the region to cover, and the same sites.
    pub(crate) fn for_part(mut self, part: Region) -> Self {
        self.goal = Goal::default();
        let sites = match &*self.sites {
            Sites::Region => Sites::Within(self.region.clone()),
            Sites::Shore if self.domain.is_none() => Sites::Along(
                self.region
                    .polygons()
                    .concat()
                    .into_iter()
                    .map(|ring| [&ring[..], &ring[..1]].concat())
                    .collect(),
            ),
            _ => return Self { region: part, ..self },
        };
        Self { region: part, ..self.with_sites(sites) }
    }

    /// The same problem. If its region is one point, that takes its size from where the signals start.
    pub(crate) fn sized_for(&self, centers: &[[f64; 2]]) -> Self {
        let (mut problem, points) = (self.clone(), self.region.0.points());
        let Some(&point) =
            points.first().filter(|first| points.iter().all(|other| other == *first))
        else {
            return problem;
        };
        let sites = match &*self.sites {
            Sites::Within(sites) => vec![sites.0.nearest(point).into()],
            Sites::Along(lines) => lines.concat(),
            Sites::Shore => {
                self.domain.iter().map(|domain| domain.0.nearest_boundary(point).into()).collect()
            }
            _ => Vec::new(),
        };
        let starts = self
            .sensors
            .iter()
            .filter_map(|sensor| sensor.at)
            .chain(centers.iter().copied())
            .chain(sites);
        let distances = starts.map(|start| (Vec2::from(start) - point).norm());
        if let Some(reach) = distances
            .filter(|&distance| distance > 1e-9 * point.amax() && distance.is_finite())
            .reduce(f64::max)
        {
            problem.region = Region(Arc::new(Shape::of_point(point, reach / 2.0)));
        }
        problem
    }

    /// With a class for each factor among the sensors of so many circles.
    pub(crate) fn scene(&self, circles: usize, cancellation: Cancellation) -> Scene {
        let Self { region, domain, speed, current, t0, multiplicity, .. } = self.clone();
        let mut all: Vec<Sensor> = self.sensors().take(circles).collect();
        all.dedup_by(|one, other| one.is_like(*other) && one.at.is_none() == other.at.is_none());
        let free = all.iter().filter(|sensor| sensor.at.is_none());
        let placed =
            free.flat_map(|sensor| self.stations.iter().map(|&station| sensor.at_station(station)));
        let (factors, delays) =
            placed.chain(all.iter().copied()).map(|own| (own.factor, own.delay)).unzip();
        let is_inward = self.direction == Direction::Inward;
        let environment =
            Environment { region, domain, speed, current, t0, multiplicity, is_inward };
        Scene::for_sources(&environment, factors, delays, cancellation)
    }

    pub(crate) fn fixed_sensors(&self) -> usize {
        self.sensors.iter().filter(|sensor| sensor.at.is_some()).count()
    }

    pub(crate) fn check_layout(&self, circles: usize) -> Result<(), SolveError> {
        let fault = if !(1..=Self::MAX_CIRCLES).contains(&circles) {
            format!("the number of circles must be from 1 to {}, not {circles}", Self::MAX_CIRCLES)
        } else if !self.t0.is_finite() {
            format!("t0 must be finite, not {}", self.t0)
        } else if self.sensors.len() > circles {
            format!(
                "there are {} sensors, but the number of circles is {circles}",
                self.sensors.len()
            )
        } else if !(1..=circles).contains(&self.multiplicity) {
            format!(
                "the multiplicity must be from 1 to the number of circles, {circles}, not {}",
                self.multiplicity
            )
        } else if let Some(odd) = self
            .sensors
            .iter()
            .chain(&*self.stations)
            .find(|sensor| !Sensor::FACTORS.contains(&sensor.factor))
        {
            format!("a sensor's factor must be from 1e-6 to 1e6, not {}", odd.factor)
        } else if let Some(odd) = self
            .sensors
            .iter()
            .chain(&*self.stations)
            .find(|sensor| !(0.0..1e30).contains(&sensor.delay))
        {
            format!("a sensor's delay must be zero or more, not {}", odd.delay)
        } else if self.current.iter().flat_map(|own| &own.0).any(Speed::depends_on_heading)
            || matches!(&self.goal.demand, Some(crate::Demand::Density(own)) if own.depends_on_heading())
        {
            "`heading` and `slope` can stand only in the speed".into()
        } else if let Some(odd) =
            (self.sensors.iter().filter_map(|own| own.moves).chain(self.moves))
                .find(|own| !(0.0..1e100).contains(&own.speed))
        {
            format!("the speed of a sensor's moves must be zero or more, not {}", odd.speed)
        } else if self.sensors.iter().any(|own| own.at.is_some() && own.moves.is_some()) {
            "a fixed sensor cannot move".into()
        } else if let Some(fault) = self.goal.fault() {
            fault
        } else if self.domain.as_ref().is_some_and(|domain| domain.0.is_finite()) {
            "the domain must be an area, not a set of points".into()
        } else if !self.worst_case.iter().all(|axis| axis.span.is_valid()) {
            "a worst case needs one or more values, all finite".into()
        } else {
            return Ok(());
        };
        Err(SolveError::Invalid(fault))
    }

    /// When the signals leave.
    pub fn t0(&self) -> f64 {
        self.t0
    }
}
