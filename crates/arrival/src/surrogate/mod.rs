//! A surrogate of a curved medium, some thirty times cheaper than rays, on which a search can explore.
//!
//! Zones come from a weighted `diagram`, and times from circular `arcs`. It is exact where the
//! medium has constant curvature, and close where the speed is smooth on the scale of a circle. It
//! sees no lens, wall or current, and so gives no radius: the search measures how far to trust it.

mod arcs;
mod diagram;
mod tuning;

use geometry::plane::{Lattice, Vec2};
use smallvec::{SmallVec, smallvec};

use super::straight::ranked::Ranked;
use super::{
    Arrival, Detail, Mobility, Query, SearchCost, Sources, Witness, WitnessFinder, tie_weights,
};
use crate::error::EngineError;
use crate::medium::passable;
use crate::scene::Scene;
use arcs::{Chord, Travel, travels};
use diagram::{Diagram, Stretch, Vertex};
use tuning::{MAX_CIRCLES, MAX_STRAY, NOISE, SHORT_STRETCH};

pub struct Surrogate<'a> {
    scene: &'a Scene,
    /// About the best radius, which tells at what times to read the speed.
    duration: f64,
}

impl<'a> Surrogate<'a> {
    pub fn new(scene: &'a Scene, circles: usize) -> Option<Self> {
        let lattice = Lattice { window: scene.region.bounds(), columns: 8, rows: 8 };
        let places: Vec<Vec2> = lattice.nodes().map(|node| scene.region.nearest(node)).collect();
        let size = scene.circle_size(circles);
        let duration = (0..4).fold(0.0, |duration: f64, _| {
            let mut speeds = scene.medium.speeds(places.iter().map(|&at| (duration / 2.0, at)));
            speeds.sort_by(f64::total_cmp);
            size / speeds[speeds.len() / 2]
        });
        let is_plain = !(scene.has_delays() || scene.is_inward);
        (is_plain && passable(duration) && circles <= MAX_CIRCLES)
            .then_some(Self { scene, duration })
    }

    fn vertices(&self, centers: &[Vec2], weights: &[f64]) -> Vec<Vertex> {
        let (region, rank) = (&*self.scene.region, self.scene.multiplicity);
        if rank > 1 || region.is_finite() {
            let speeds: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
            let vertex = |Witness { point, mobility, arrivals, .. }| Vertex {
                point,
                mobility,
                centers: arrivals.iter().map(|arrival| arrival.center).collect(),
            };
            let ranked = Ranked { region, centers, speeds: &speeds, rank };
            // Its times leave out the speed at the point, so they cannot tell which points are late.
            return ranked.witnesses(0.0).into_iter().map(vertex).collect();
        }
        let Diagram { mut vertices, stretches, .. } = Diagram::new(region, centers, weights);
        vertices.extend(self.peaks(&stretches, centers));
        vertices
    }

    /// Where the arrival peaks between the ends of stretches, by parabolas through five samples.
    fn peaks(&self, stretches: &[Stretch], centers: &[Vec2]) -> Vec<Vertex> {
        let at = |stretch: &Stretch, sample: f64| {
            stretch.edge.at(stretch.ends[0] + (stretch.ends[1] - stretch.ends[0]) * sample / 4.0)
        };
        let distance = |stretch: &Stretch, point: Vec2| (point - centers[stretch.center]).norm();
        let is_long = |stretch: &&Stretch| {
            stretch.ends[1] - stretch.ends[0]
                > SHORT_STRETCH
                    * distance(stretch, stretch.edge.start())
                        .min(distance(stretch, at(stretch, 2.0).0))
        };
        let long: Vec<&Stretch> = stretches.iter().filter(is_long).collect();
        let samples = |stretch: &&Stretch| [0.0, 1.0, 2.0, 3.0, 4.0].map(|k| at(stretch, k).0);
        let points: Vec<[Vec2; 5]> = long.iter().map(samples).collect();
        let speeds =
            self.scene.medium.speeds(points.iter().flatten().map(|&point| (self.duration, point)));
        let peak = |((stretch, points), speeds): ((&Stretch, &[Vec2; 5]), &[f64; 5])| {
            let times = [0, 1, 2, 3, 4].map(|k| distance(stretch, points[k]) / speeds[k].sqrt());
            let top = (0..5).max_by(|&a, &b| times[a].total_cmp(&times[b]))?.clamp(1, 3);
            let bend = 2.0 * times[top] - times[top - 1] - times[top + 1];
            let sample = top as f64 + (times[top + 1] - times[top - 1]) / (2.0 * bend);
            (bend > 0.0 && sample > 0.0 && sample < 4.0).then(|| {
                let (point, tangent) = at(stretch, sample);
                Vertex {
                    point,
                    mobility: Mobility::Edge(tangent),
                    centers: smallvec![stretch.center],
                }
            })
        };
        long.into_iter().zip(&points).zip(speeds.as_chunks().0).filter_map(peak).collect()
    }
}

impl WitnessFinder for Surrogate<'_> {
    fn witnesses(&self, centers: Sources, _: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let Scene { medium, region, .. } = self.scene;
        let [launch_speeds, weights] = [0.0, self.duration / 2.0]
            .map(|time| medium.speeds(centers.iter().map(|&center| (time, center))));
        let refusal = || EngineError::from(crate::Limit::Surrogate);
        let is_near =
            centers.iter().all(|&center| region.bounds().grown(MAX_STRAY).contains(center));
        if !is_near || !launch_speeds.iter().chain(&weights).all(|&speed| passable(speed)) {
            return Err(refusal());
        }
        let ratio = |center: usize| {
            self.scene.class(centers.class(center)).factor / self.scene.medium.factor
        };
        let weights: Vec<f64> = weights
            .iter()
            .enumerate()
            .map(|(center, speed)| speed * ratio(center).powi(2))
            .collect();
        let vertices = self.vertices(&centers, &weights);
        let chord = |to: Vec2, center: usize| Chord {
            from: centers[center],
            to,
            launch_speed: launch_speeds[center],
            ratio: ratio(center),
        };
        let chords = vertices
            .iter()
            .flat_map(|vertex| vertex.centers.iter().map(|&center| chord(vertex.point, center)));
        let mut travels = travels(medium, &chords.collect::<Vec<_>>(), self.duration).into_iter();
        let witness = |vertex: &Vertex| {
            witness(vertex, travels.by_ref().take(vertex.centers.len()).collect())
        };
        let witnesses: Vec<Witness> = vertices.iter().map(witness).collect();
        let is_sound =
            !witnesses.is_empty() && witnesses.iter().all(|witness| witness.time.is_finite());
        if is_sound { Ok(witnesses) } else { Err(refusal()) }
    }

    fn noise(&self, _: Detail) -> f64 {
        NOISE
    }

    /// Fitted to profiles.
    fn search_cost(&self, centers: Sources) -> SearchCost {
        let (circles, edges) = (centers.len() as f64, self.scene.region.edges().len() as f64);
        let rounds = if self.scene.medium.varies_in_time() { 2.5 } else { 1.0 };
        let (rank, points) =
            (self.scene.multiplicity as f64, self.scene.region.points().len() as f64);
        let times = (rank * rank * (circles + 2.0) + points / 5.0)
            * rounds
            * (0.4 + 0.004 * self.scene.medium.cost());
        let zones = circles * (0.5 + 0.01 * circles + 0.01 * edges)
            + 0.02 * edges
            + 3.0 * (rank * rank - 1.0) * circles;
        SearchCost { pass_work: times + zones, has_many_optima: true }
    }
}

/// The arrivals at a vertex tie only nearly. Their weighted mean is the time of the true tie, to
/// first order.
fn witness(vertex: &Vertex, travels: SmallVec<[Travel; 3]>) -> Witness {
    let gradients: SmallVec<[Vec2; 3]> =
        travels.iter().map(|travel| travel.point_gradient).collect();
    let weights = tie_weights(vertex.mobility, &gradients);
    let times = travels.iter().map(|travel| travel.time);
    let mean: f64 = times.clone().zip(weights).map(|(time, weight)| time * weight).sum();
    let time = mean.max(times.clone().fold(f64::INFINITY, f64::min)).min(times.fold(0.0, f64::max));
    let arrival = |((travel, &center), weight): ((&Travel, &usize), f64)| Arrival {
        center,
        weight,
        center_gradient: travel.center_gradient,
        point_gradient: travel.point_gradient,
    };
    let arrivals = travels.iter().zip(&vertex.centers).zip(weights).map(arrival).collect();
    Witness { point: vertex.point, time, mobility: vertex.mobility, arrivals }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;
    use crate::latest;
    use crate::rays::Rays;
    use crate::scene::Environment;
    use geometry::plane::vec2;
    use geometry::region::Region;

    #[test]
    fn it_is_exact_at_constant_curvature_and_close_in_a_smooth_medium() {
        let centers = [
            vec2(-0.4, -0.3),
            vec2(0.45, -0.35),
            vec2(0.3, 0.4),
            vec2(-0.35, 0.5),
            vec2(0.0, 0.05),
        ];
        let regions = [Region::disk([0.0; 2], 1.0), Region::rectangle([-1.0, 1.0], [-1.0, 1.0])];
        for region in regions.map(Result::unwrap) {
            for (speed, error) in [
                ("1 + x^2 + y^2", 1e-3),
                ("1.5 + y", 1e-3),
                ("(1 - 0.4*x)^2 + (0.4*y)^2", 1e-3),
                ("exp(0.4*x) + 0.2*t", 1e-2),
            ] {
                let scene = Scene::new(&Environment::new(
                    region.clone(),
                    Formula::parse(speed, &[]).unwrap(),
                ));
                let radius = |finder: &dyn WitnessFinder| {
                    latest(
                        &finder
                            .witnesses(Sources::alike(&centers), &mut Query::new(Detail::Fine))
                            .unwrap(),
                    )
                };
                let ratio = radius(&Surrogate::new(&scene, 5).unwrap())
                    / radius(&Rays::new(&scene, &crate::metric::Isotropic));
                assert!((ratio - 1.0).abs() < error, "{speed}: {ratio}");
            }
        }
    }
}
