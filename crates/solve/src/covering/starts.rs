//! Seeded, varied first layouts.

use std::f64::consts::{FRAC_PI_2, TAU};

use geometry::plane::{Vec2, left_of, unit_at, vec2};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::tuning::starts::{MAX_SLOWNESS, PLACES_PER_SAMPLE};
use crate::fleet::Fleet;
use crate::sites::Allowed;
use arrival::EngineError;
use arrival::medium::passable;
use arrival::scene::Scene;
use geometry::region::Shape;

/// Points of the region at which a center may stand, from which starts are drawn.
pub(crate) struct Starts<'a> {
    scene: &'a Scene,
    fleet: &'a Fleet,
    /// Those that are not fixed.
    circles: usize,
    /// Each point with the slowness there.
    samples: Vec<(Vec2, f64)>,
    centroid: Vec2,
    /// Whether the speed is even enough for one lattice to suit the whole region.
    uniform: bool,
}

impl<'a> Starts<'a> {
    /// Fails if no site lies in the domain.
    pub fn new(
        scene: &'a Scene,
        fleet: &'a Fleet,
        rng: &mut ChaCha8Rng,
    ) -> Result<Self, EngineError> {
        let circles = fleet.free().count();
        let (region, wanted) = (&scene.region, 100 + 20 * circles);
        let mut points = if scene.medium.varies_in_space() {
            by_slowness(scene, &scattered(region, PLACES_PER_SAMPLE * wanted, rng), wanted)
        } else {
            scattered(region, wanted, rng)
        };
        if region.parts().len() > 1 {
            points.extend(
                region.parts().iter().filter_map(|part| Some(part.rings().next()?[0].start())),
            );
        }
        match &fleet.sites {
            Some(Allowed::Track(track)) => points.extend(track.spaced(wanted)),
            Some(sites) => points.extend(scattered(sites.shape(), wanted / 4, rng)),
            None => {}
        }
        let points: Vec<Vec2> =
            points.into_iter().filter_map(|point| fleet.nearest(scene, point)).collect();
        if points.is_empty() {
            return Err(EngineError::Invalid("the sites lie outside the domain".into()));
        }
        let speeds = scene.medium.speeds(points.iter().map(|&point| (0.0, point)));
        let samples: Vec<(Vec2, f64)> = points
            .into_iter()
            .zip(speeds)
            .map(|(point, speed)| (point, if passable(speed) { 1.0 / speed } else { 0.0 }))
            .collect();
        let (least, most) =
            samples.iter().fold((f64::INFINITY, 0.0_f64), |(least, most), sample| {
                (least.min(sample.1), most.max(sample.1))
            });
        let moments =
            region.edges().iter().map(|edge| (edge.start() + edge.end()) * (edge.length() / 2.0));
        let centroid =
            moments.sum::<Vec2>() / region.edges().iter().map(|edge| edge.length()).sum::<f64>();
        Ok(Self { scene, fleet, circles, samples, centroid, uniform: most < 1.5 * least })
    }

    pub fn start(&self, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
        let lattices = match (self.circles, self.uniform) {
            _ if !self.fleet.is_plain() || self.scene.region.is_finite() => 0.0,
            (..5, _) => 0.0,
            (_, false) => 0.15,
            (..40, true) => 0.5,
            (_, true) => 0.9,
        };
        if rng.random_bool(lattices)
            && let Some(centers) = self.lattice(rng)
        {
            return self.upstream(centers, rng);
        }
        let tries = [1, 3, 10, self.samples.len().min(400)][rng.random_range(0..4)];
        self.spread_out(tries, rng)
    }

    /// Each center is the one of `tries` samples that the others would reach last: at random for
    /// one try, and the farthest point for many.
    pub fn spread_out(&self, tries: usize, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
        let fixed = |&(point, slowness): &(Vec2, f64)| {
            self.fleet
                .fixed
                .iter()
                .flatten()
                .map(|center| (point - center).norm() * slowness)
                .fold(f64::INFINITY, f64::min)
        };
        let mut delays: Vec<f64> = self.samples.iter().map(fixed).collect();
        let mut place = |_| {
            let all = tries >= self.samples.len();
            let offset = rng.random_range(0..self.samples.len());
            let pick = |k: usize| {
                if all {
                    (k + offset) % self.samples.len()
                } else {
                    rng.random_range(0..self.samples.len())
                }
            };
            let chosen = (0..tries.min(self.samples.len()))
                .map(pick)
                .max_by(|&a, &b| delays[a].total_cmp(&delays[b]))
                .unwrap_or(0);
            // The geometric mean is exact in a Möbius image of a uniform medium.
            let (center, own) = self.samples[chosen];
            for (delay, (point, slowness)) in delays.iter_mut().zip(&self.samples) {
                *delay = delay.min((point - center).norm() * (own * slowness).sqrt());
            }
            center
        };
        let mut places: Vec<Vec2> = (0..self.circles).map(&mut place).collect();
        if self.fleet.is_mixed() {
            places.shuffle(rng);
        }
        self.fleet.layout(&self.upstream(places, rng))
    }

    /// In a current: centers whose circles drift to about `places`.
    fn upstream(&self, places: Vec<Vec2>, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
        let Self { scene, fleet, samples, .. } = self;
        if scene.medium.is_isotropic() {
            return places;
        }
        let slowness = samples.iter().map(|sample| sample.1).sum::<f64>() / samples.len() as f64;
        let duration = scene.circle_size(fleet.fixed.len()) * slowness * rng.random_range(0.7..1.5);
        places
            .into_iter()
            .map(|place| {
                fleet.nearest(scene, scene.medium.upstream(place, duration)).unwrap_or(place)
            })
            .collect()
    }

    /// A hexagonal lattice, turned, stretched and shifted, and scaled until the right number of its
    /// points fall inside. The best coverings often line up with a side and share the region's
    /// symmetry, so those choices are favoured.
    fn lattice(&self, rng: &mut ChaCha8Rng) -> Option<Vec<Vec2>> {
        let region = &self.scene.region;
        let side = region.edges()[rng.random_range(0..region.edges().len())].at(0.0).1;
        let along = match rng.random_range(0..10) {
            0..6 => side,
            6..8 => unit_at(side.y.atan2(side.x) + FRAC_PI_2),
            _ => unit_at(rng.random_range(0.0..TAU)),
        };
        let stretch = if rng.random_bool(0.2) { 1.0 } else { rng.random_range(0.8..1.25) };
        let basis = [along, along / 2.0 + left_of(along) * (0.75_f64.sqrt() * stretch)];
        let shifts = [
            vec2(0.0, 0.0),
            vec2(0.5, 0.0),
            vec2(0.0, 0.5),
            vec2(1.0 / 3.0, 1.0 / 3.0),
            vec2(2.0 / 3.0, 2.0 / 3.0),
        ];
        let shift = shifts
            .get(rng.random_range(0..2 * shifts.len()))
            .copied()
            .unwrap_or_else(|| vec2(rng.random(), rng.random()));
        let nominal = (region.area() / (self.circles as f64 * basis[0].perp(&basis[1]))).sqrt();
        let spacing = nominal * rng.random_range(0.97..1.08);
        let reach = (2.0 * (1.0 + self.centroid.norm()) / spacing).ceil() as i32 + 1;
        if f64::from(reach).powi(2) > 100.0 * self.circles as f64 {
            return None;
        }
        // Keep the points that lie deepest in the region.
        let near = region.bounds().grown(spacing);
        let nodes = (-reach..=reach)
            .flat_map(|i| (-reach..=reach).map(move |j| vec2(f64::from(i), f64::from(j)) + shift));
        let points = nodes
            .map(|node| self.centroid + (basis[0] * node.x + basis[1] * node.y) * spacing)
            .filter(|&point| near.contains(point));
        let depth = |point: Vec2| {
            (region.nearest_boundary(point) - point).norm()
                * if region.contains(point) { 1.0 } else { -1.0 }
        };
        let mut ranked: Vec<(f64, Vec2)> = points
            .map(|point| (depth(point) + 0.05 * spacing * rng.random::<f64>(), point))
            .collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut nudge =
            || vec2(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0)) * (0.01 * spacing);
        Some(
            ranked
                .get(..self.circles)?
                .iter()
                .map(|(_, point)| region.nearest(*point) + nudge())
                .collect(),
        )
    }
}

/// `count` points of `region`, evenly at random.
fn scattered(region: &Shape, count: usize, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
    if let points @ [_, ..] = region.points() {
        return (0..count).map(|_| points[rng.random_range(0..points.len())]).collect();
    }
    let bounds = region.bounds();
    let mut anywhere =
        || bounds.min + bounds.size().component_mul(&vec2(rng.random(), rng.random()));
    let tries = std::iter::repeat_with(&mut anywhere).take(50 * count);
    let mut points: Vec<Vec2> = tries.filter(|&point| region.contains(point)).take(count).collect();
    // Chance misses slivers and small parts.
    let rest = std::iter::repeat_with(anywhere).take(count - points.len());
    points.extend(rest.map(|point| region.nearest(point)));
    points
}

/// About `count` of `places`, with the density 1/f², which is even in travel time.
fn by_slowness(scene: &Scene, places: &[Vec2], count: usize) -> Vec<Vec2> {
    let speeds = scene.medium.speeds(places.iter().map(|&place| (0.0, place)));
    let mut slowness: Vec<f64> =
        speeds.iter().map(|&speed| if passable(speed) { 1.0 / speed } else { 0.0 }).collect();
    let mean = slowness.iter().sum::<f64>() / places.len() as f64;
    if !passable(mean) {
        return places[..count].to_vec();
    }
    slowness.iter_mut().for_each(|own| *own = (*own / mean).min(MAX_SLOWNESS));
    let stride = slowness.iter().map(|own| own * own).sum::<f64>() / count as f64;
    let mut total = 0.0;
    let is_drawn = |&(_, own): &(&Vec2, f64)| {
        let before = (total / stride) as usize;
        total += own * own;
        (total / stride) as usize > before
    };
    places.iter().zip(slowness).filter(is_drawn).map(|(&place, _)| place).collect()
}
