//! The zone iteration (§2.2). For one circle the zone is the whole polygon.

use geometry::plane::Vec2;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::Settled;
use super::chebyshev;
use super::front::Side;
use super::single::{self, Circle};
use super::wave::Scheme;
use super::zones::Tiling;
use arrival::EngineError;
use geometry::region::{Edge, Shape};

/// Small zones may still be moving while the largest is not, so the iteration stops only after
/// this many rounds in a row without a gain.
const PATIENCE: usize = 4;

/// A round gains if the radius falls by this fraction of Δt.
const LEAST_GAIN: f64 = 0.02;

/// Each center of a seeded start is the most remote of this many random points, which spreads the
/// centers without pushing them all to the corners.
const CANDIDATES: usize = 4;

/// The convex polygon to be covered, prepared for a number of circles.
pub(super) struct Polygon {
    sides: Vec<Side>,
    /// `None` for one circle.
    tiling: Option<Tiling>,
    /// Points of the polygon to start from: just its Chebyshev center for one circle.
    samples: Vec<Vec2>,
}

/// A center's zone with the circle that covers it.
pub(super) struct Zone {
    sides: Vec<Side>,
    circle: Circle,
}

/// H(M, X) by formula (2.8).
pub(super) fn radius(zones: &[Option<Zone>]) -> f64 {
    zones.iter().flatten().map(|zone| zone.circle.radius).fold(0.0, f64::max)
}

impl Polygon {
    pub fn new(region: &Shape, circles: usize, cells_per_zone: f64) -> Self {
        let vertices: Vec<Vec2> = region.edges().iter().map(Edge::start).collect();
        let tiling =
            (circles > 1).then(|| Tiling::new(region, &vertices, cells_per_zone * circles as f64));
        Self {
            sides: region.edges().iter().map(|edge| [edge.start(), edge.end()]).collect(),
            samples: tiling
                .as_ref()
                .map_or_else(|| vec![chebyshev::center(&vertices)], Tiling::samples),
            tiling,
        }
    }

    fn random_point(&self, random: &mut ChaCha8Rng) -> Vec2 {
        self.samples[random.random_range(0..self.samples.len())]
    }

    pub fn random_layout(&self, circles: usize, random: &mut ChaCha8Rng) -> Vec<Vec2> {
        let mut centers: Vec<Vec2> = Vec::new();
        for _ in 0..circles {
            let gap = |point: &Vec2| {
                centers.iter().map(|center| (center - point).norm()).fold(f64::INFINITY, f64::min)
            };
            let candidates = (0..CANDIDATES).map(|_| self.random_point(random));
            centers.extend(candidates.max_by(|a, b| gap(a).total_cmp(&gap(b))));
        }
        centers
    }

    /// The zone of each center, or `None` where it is empty.
    pub fn split(
        &self,
        scheme: &Scheme,
        centers: &[Vec2],
    ) -> Result<Vec<Option<Zone>>, EngineError> {
        let outlines = match &self.tiling {
            Some(tiling) => tiling.zones(scheme, centers)?,
            None => vec![self.sides.clone()],
        };
        let zone = |(sides, &center): (Vec<Side>, &Vec2)| {
            if sides.is_empty() {
                return Ok(None);
            }
            Ok(Some(Zone { circle: single::cover(scheme, &sides, center)?, sides }))
        };
        outlines.into_iter().zip(centers).map(zone).collect()
    }

    /// One round: each center moves to the best center of its zone (2.4), or to any point of the
    /// polygon if its zone is empty (2.5).
    pub fn improve(
        &self,
        scheme: &Scheme,
        zones: &[Option<Zone>],
        random: &mut ChaCha8Rng,
    ) -> Result<Vec<Vec2>, EngineError> {
        let moved = |zone: &Option<Zone>| match zone {
            Some(zone) => Ok(single::descend(scheme, &zone.sides, zone.circle)?.center),
            None => Ok(self.random_point(random)),
        };
        zones.iter().map(moved).collect()
    }

    /// Repeats the round from `start`, and returns the best layout met.
    pub fn iterate(
        &self,
        scheme: &Scheme,
        start: &[Vec2],
        random: &mut ChaCha8Rng,
    ) -> Result<Settled, EngineError> {
        let mut centers = start.to_vec();
        let mut zones = self.split(scheme, &centers)?;
        let mut best = Settled { centers: centers.clone(), radius: radius(&zones) };
        let mut idle = 0;
        while idle < PATIENCE {
            let moved = self.improve(scheme, &zones, random)?;
            if moved == centers {
                break;
            }
            centers = moved;
            zones = self.split(scheme, &centers)?;
            let radius = radius(&zones);
            idle = if radius < best.radius - LEAST_GAIN * scheme.dt { 0 } else { idle + 1 };
            if radius <= best.radius {
                best = Settled { centers: centers.clone(), radius };
            }
        }
        Ok(best)
    }
}
