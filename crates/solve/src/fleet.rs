//! The sensors of a layout in the solver's frame: which are fixed, how fast each is, and where the
//! others may stand.

use geometry::numbers::short;
use geometry::plane::Vec2;

use crate::problem::Problem;
use crate::sites::{Allowed, Track};
use arrival::EngineError;
use arrival::Sources;
use arrival::scene::{SHORE_ALLOWANCE, Scene};

pub(crate) struct Fleet {
    /// For each center, its place if it is fixed.
    pub fixed: Vec<Option<Vec2>>,
    /// For each center, its index among [`Scene::classes`].
    pub classes: Vec<usize>,
    /// `None` is the domain.
    pub sites: Option<Allowed>,
}

impl Fleet {
    /// Fails if a fixed sensor stands where it cannot, or no free one could stand anywhere.
    pub fn new(problem: &Problem, scene: &Scene, circles: usize) -> Result<Self, EngineError> {
        let sensors = || problem.sensors().take(circles);
        let place = |(index, at): (usize, Option<[f64; 2]>)| match at
            .map(|at| scene.place_centers(&[at]))
            .transpose()
        {
            Err(EngineError::BadCenter { point, reason, .. }) => Err(EngineError::BadCenter {
                number: index + 1,
                point,
                reason: format!("is a fixed sensor, and {reason}"),
            }),
            placed => Ok(placed?.map(|placed| placed[0])),
        };
        let fixed = sensors()
            .map(|sensor| sensor.at)
            .enumerate()
            .map(place)
            .collect::<Result<Vec<_>, _>>()?;
        let classes = sensors().map(|sensor| scene.class_of(sensor.factor)).collect();
        let sites = if fixed.contains(&None) { Allowed::new(&problem.sites, scene)? } else { None };
        Ok(Self { fixed, classes, sites })
    }

    /// The indices of the centers that are not fixed.
    pub fn free(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.fixed.len()).filter(|&center| self.fixed[center].is_none())
    }

    pub fn has_fixed(&self) -> bool {
        self.fixed.iter().any(Option::is_some)
    }

    /// Whether the free centers are not all of one class.
    pub fn is_mixed(&self) -> bool {
        self.free()
            .zip(self.free().skip(1))
            .any(|(one, next)| self.classes[one] != self.classes[next])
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

    /// A layout as the engines take it.
    pub fn centers<'a>(&'a self, points: &'a [Vec2]) -> Sources<'a> {
        Sources { points, classes: &self.classes }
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
    pub fn remark(&self) -> Option<String> {
        let Some(Allowed::Points(_, unusable)) = &self.sites else { return None };
        let (first, others) = unusable.split_first()?;
        let others = if others.is_empty() {
            "lies".into()
        } else {
            format!("and {} more lie", others.len())
        };
        Some(format!("site {first} {others} outside the domain or in a wall, and cannot be used"))
    }
}
