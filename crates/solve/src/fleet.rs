//! The sensors of a layout in the solver's frame: which are fixed, how fast each is, and where the
//! others may stand.

use std::sync::Arc;

use geometry::numbers::short;
use geometry::plane::Vec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::placement::{Sensor, Sites};
use crate::problem::Problem;
use crate::sites::{Allowed, Track};
use arrival::EngineError;
use arrival::SourceList;
use arrival::scene::{SHORE_ALLOWANCE, Scene};

/// A center this close to a station stands at it.
const AT_STATION: f64 = 1e-3;
const SNAP: &str = "`snap` moves a place to the nearest open one";

type Station = GeomWithData<[f64; 2], Sensor>;

#[derive(Clone)]
pub(crate) struct Fleet {
    /// For each center, its place if it is fixed.
    pub fixed: Vec<Option<Vec2>>,
    /// For each center, the first that has its factor and its delay.
    pub kinds: Vec<usize>,
    sensors: Vec<Sensor>,
    /// For each center, its index among [`Scene::classes`], unless it stands at one of the `stations`.
    classes: Vec<usize>,
    /// The sites, each with its factor and its delay, if any has such.
    stations: Option<Arc<RTree<Station>>>,
    /// `None` is the domain.
    pub sites: Option<Allowed>,
}

impl Fleet {
    /// Fails if a fixed sensor stands where it cannot, or no free one could stand anywhere.
    pub fn new(problem: &Problem, scene: &Scene, circles: usize) -> Result<Self, EngineError> {
        let sensors = || problem.sensors().take(circles);
        let place = |at: Option<[f64; 2]>| {
            at.map(|at| scene.place_centers(&[at]).map(|placed| placed[0])).transpose()
        };
        let placed: Vec<_> = sensors().map(|sensor| place(sensor.at)).collect();
        let stranded: Vec<usize> =
            (1..).zip(&placed).filter(|own| own.1.is_err()).map(|own| own.0).collect();
        let fixed: Vec<_> = placed
            .into_iter()
            .collect::<Result<_, _>>()
            .map_err(|error| of_sensors(error, &stranded, &problem.names[0]))?;
        let classes = sensors().map(|sensor| scene.class_of(sensor.factor)).collect();
        let sites = if fixed.contains(&None) { Allowed::new(&problem.sites, scene)? } else { None };
        let sensors: Vec<Sensor> = sensors().collect();
        let kind = |&own: &Sensor| sensors.iter().position(|other| other.is_like(own)).unwrap_or(0);
        let stations = match &*problem.sites {
            Sites::Within(all) if !problem.stations.is_empty() => {
                let listed: FxHashMap<_, _> = problem
                    .stations
                    .iter()
                    .filter_map(|own| Some((own.at?.map(f64::to_bits), *own)))
                    .collect();
                let station = |place: [f64; 2]| {
                    let own = listed.get(&place.map(f64::to_bits)).copied().unwrap_or(Sensor::FREE);
                    GeomWithData::new(scene.frame.to_local(place.into()).into(), own)
                };
                Some(RTree::bulk_load(all.points().into_iter().map(station).collect()).into())
            }
            _ => None,
        };
        Ok(Self {
            fixed,
            kinds: sensors.iter().map(kind).collect(),
            sensors,
            classes,
            stations,
            sites,
        })
    }

    /// The indices of the centers that are not fixed.
    pub fn free(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.fixed.len()).filter(|&center| self.fixed[center].is_none())
    }

    pub fn has_fixed(&self) -> bool {
        self.fixed.iter().any(Option::is_some)
    }

    /// Whether the free centers are not all of one kind.
    pub fn is_mixed(&self) -> bool {
        self.free().zip(self.free().skip(1)).any(|(one, next)| self.kinds[one] != self.kinds[next])
    }

    /// Whether all centers are alike, and may stand anywhere.
    pub fn is_plain(&self) -> bool {
        self.sites.is_none() && !self.is_mixed() && !self.has_fixed()
    }

    /// The track on which a center moves, if it does.
    pub fn track(&self, center: usize) -> Option<&Track> {
        match &self.sites {
            Some(Allowed::Track(track)) if self.fixed[center].is_none() => Some(track),
            _ => None,
        }
    }

    /// A whole layout, with the free centers at `places`. If those are too few, they repeat.
    pub fn layout(&self, places: &[Vec2]) -> Vec<Vec2> {
        let mut places = places.iter().copied().cycle();
        self.fixed.iter().map(|fixed| fixed.or_else(|| places.next()).unwrap_or_default()).collect()
    }

    /// The class and the delay of a `center` that stands at `place`, in the time of `scene`.
    pub fn source(&self, scene: &Scene, center: usize, place: Vec2) -> (usize, f64) {
        let stations = self.stations.as_ref().filter(|_| self.fixed[center].is_none());
        let station = stations.and_then(|stations| stations.nearest_neighbor(place.into()));
        let station =
            station.filter(|station| (Vec2::from(*station.geom()) - place).norm() <= AT_STATION);
        let sensor =
            self.sensors[center].at_station(station.map_or(Sensor::FREE, |station| station.data));
        (scene.class_of(sensor.factor), scene.own_delay(sensor.delay))
    }

    /// A layout as the engines of `scene` take it.
    pub fn sources<'a>(&'a self, scene: &Scene, points: &'a [Vec2]) -> SourceList<'a> {
        if self.stations.is_none() && !scene.has_delays() {
            return SourceList {
                points: points.into(),
                classes: self.classes[..].into(),
                ..SourceList::default()
            };
        }
        let each =
            points.iter().enumerate().map(|(center, &place)| self.source(scene, center, place));
        let (classes, delays): (Vec<_>, Vec<_>) = each.unzip();
        SourceList { points: points.into(), classes: classes.into(), delays: delays.into() }
    }

    /// With a center for each of these `circles`, which may repeat.
    pub fn repeated(&self, circles: &[usize]) -> Self {
        Self {
            fixed: circles.iter().map(|&circle| self.fixed[circle]).collect(),
            kinds: (0..circles.len()).collect(),
            sensors: circles.iter().map(|&circle| self.sensors[circle]).collect(),
            classes: circles.iter().map(|&circle| self.classes[circle]).collect(),
            ..self.clone()
        }
    }

    /// The same sensors, on other `sites`.
    pub fn on(&self, sites: Allowed) -> Self {
        Self { sites: Some(sites), ..self.clone() }
    }

    /// The first free center of each kind.
    pub fn free_kinds(&self) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        self.free().filter(|&center| seen.insert(self.kinds[center])).collect()
    }

    /// A place near `point` at which a free center may stand. There may be none, where sites are on land.
    pub fn nearest(&self, scene: &Scene, mut point: Vec2) -> Option<Vec2> {
        const PROJECTIONS: usize = 6;
        let Some(sites) = &self.sites else { return Some(scene.nearest_in_domain(point)) };
        (0..PROJECTIONS).find_map(|_| {
            let site = sites.nearest(point);
            point = scene.nearest_in_domain(site);
            ((point - site).norm() <= SHORE_ALLOWANCE).then_some(point)
        })
    }

    /// Fails if one of the given `centers` is plainly not at a site.
    pub fn check_sites(&self, scene: &Scene, centers: &[Vec2]) -> Result<(), EngineError> {
        /// A center typed onto a shore or a line may miss it by this much of the region's size.
        const ALLOWANCE: f64 = 1e-3;
        let Some(sites) = &self.sites else { return Ok(()) };
        let gap = |center: usize| (sites.nearest(centers[center]) - centers[center]).norm();
        self.free().find(|&center| gap(center) > ALLOWANCE).map_or(Ok(()), |center| {
            let reason = format!(
                "is {} away from the nearest of the sites",
                short(gap(center) * scene.frame.scale)
            );
            Err(EngineError::BadCenter {
                number: center + 1,
                point: centers[center].into(),
                reason,
            })
        })
    }

    /// What a user should know about the sites.
    pub fn remark(&self, problem: &Problem) -> Option<String> {
        let Some(Allowed::Points(_, unusable)) = &self.sites else { return None };
        let [sites, lie] = if unusable.len() == 1 { ["site", "lies"] } else { ["sites", "lie"] };
        let listed = listed(unusable, &problem.names[1]);
        (!unusable.is_empty()).then(|| {
            format!(
                "{sites} {listed} {lie} outside the domain or in a wall, and cannot be used; {SNAP}"
            )
        })
    }
}

/// The `error` of the first of the fixed sensors that cannot stand where they do, with all their `numbers`.
fn of_sensors(error: EngineError, numbers: &[usize], names: &[String]) -> EngineError {
    let EngineError::BadCenter { point, reason, .. } = error else { return error };
    let name = names.get(numbers[0] - 1).filter(|name| !name.is_empty());
    let sensor = name.map_or("a fixed sensor".into(), |name| format!("the fixed sensor {name}"));
    let others = if numbers.len() > 1 {
        format!("; nor can these stand where they are: {}", listed(&numbers[1..], names))
    } else {
        String::new()
    };
    EngineError::BadCenter {
        number: numbers[0],
        point,
        reason: format!("is {sensor}, and {reason}{others}; {SNAP}"),
    }
}

/// Such as "2 (Dover), 5". They count from 1.
fn listed(numbers: &[usize], names: &[String]) -> String {
    const MOST: usize = 50;
    let named = |&number: &usize| match names.get(number - 1).filter(|name| !name.is_empty()) {
        Some(name) => format!("{number} ({name})"),
        None => number.to_string(),
    };
    let more = (numbers.len() > MOST).then(|| format!("and {} more", numbers.len() - MOST));
    numbers.iter().take(MOST).map(named).chain(more).collect::<Vec<_>>().join(", ")
}
