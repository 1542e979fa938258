//! A fixed rule for choosing among optima that tie, so that cases which differ a little, as along a
//! sweep, get layouts on the same branch without knowing of each other.
//!
//! Nearly all ties come from a symmetry of the problem. So the images of a layout under the
//! symmetries are listed, and the one of the lowest [`rank`] is taken.

use std::f64::consts::{FRAC_PI_2, TAU};

use geometry::plane::{Vec2, left_of, unit_at};
use nalgebra::Matrix2;

use super::tuning::ties::{SAME_RANK, SYMMETRY};
use crate::objective::{Layout, Minimax};
use arrival::Detail;
use arrival::scene::Scene;
use geometry::region::{Outline, Shape};

/// The rank falls in this direction, which no common symmetry shares.
const PREFERRED: f64 = 0.3;
/// Polygons with more corners are tried only for the symmetries of a square.
const MOST_CORNERS: usize = 64;

/// A smooth function of the centers, in any order, that no symmetry keeps.
pub(super) fn rank(centers: &[Vec2]) -> f64 {
    let (ahead, aside) = (unit_at(PREFERRED), left_of(unit_at(PREFERRED)));
    let height = |center: &Vec2| -(ahead.dot(center) + 0.1 * aside.dot(center).powi(3)).exp();
    centers.iter().map(height).sum()
}

/// The image of `centers` that has the lowest rank, among those with their `radius`.
pub(super) fn preferred(objective: &dyn Minimax, centers: Vec<Vec2>, radius: f64) -> Vec<Vec2> {
    let scene = objective.scene();
    if scene.region.is_finite() {
        return centers;
    }
    let (pivot, maps) = candidates(&scene.region, &centers);
    let image = |map: &Matrix2<f64>, point: Vec2| pivot + map * (point - pivot);
    let symmetries =
        maps.iter().filter(|map| is_symmetry(scene, radius, |point| image(map, point)));
    let images =
        symmetries.map(|map| centers.iter().map(|&center| image(map, center)).collect::<Vec<_>>());
    let lowest = images.min_by(|a, b| rank(a).total_cmp(&rank(b)));
    // Samples may miss what breaks a symmetry, and the radius does not.
    let ties = |layout: &Layout| {
        layout.value <= radius * (1.0 + SYMMETRY + 10.0 * objective.noise(Detail::Fine))
    };
    lowest
        .filter(|image| rank(image) < rank(&centers) - SAME_RANK)
        .and_then(|image| objective.evaluate(image, Detail::Fine).ok().filter(ties))
        .map_or(centers, |layout| layout.centers)
}

/// A point, and the turns and reflections about it that may map `region` onto itself.
fn candidates(region: &Shape, centers: &[Vec2]) -> (Vec2, Vec<Matrix2<f64>>) {
    let corners = || region.edges().iter().map(|edge| edge.start());
    let (count, mut pivot) = (region.edges().len(), region.bounds().middle());
    // Each pair of directions gives a turn and a reflection that take the first to the second.
    let mut pairs: Vec<[f64; 2]> =
        (0..4).map(|turns| [0.0, FRAC_PI_2 * f64::from(turns)]).collect();
    let angle = |offset: Vec2| offset.y.atan2(offset.x);
    if matches!(region.parts()[0].outline, Outline::Circle { .. }) {
        pairs.extend(
            centers.iter().take(MOST_CORNERS).map(|center| [angle(center - pivot), PREFERRED]),
        );
    } else if count <= MOST_CORNERS {
        pivot = corners().sum::<Vec2>() / count as f64;
        let first = angle(region.edges()[0].start() - pivot);
        pairs.extend(corners().map(|corner| [first, angle(corner - pivot)]));
    }
    let maps = pairs.into_iter().flat_map(|[from, to]| {
        let (turn, mirror) = (unit_at(to - from), unit_at(to + from));
        [[turn, left_of(turn)], [mirror, -left_of(mirror)]]
            .map(|columns| Matrix2::from_columns(&columns))
    });
    (pivot, maps.collect())
}

fn is_symmetry(scene: &Scene, radius: f64, image: impl Fn(Vec2) -> Vec2) -> bool {
    const SAMPLES: u32 = 12;
    let keeps = |shape: &Shape| {
        let edges = shape.edges().iter().step_by(shape.edges().len().div_ceil(MOST_CORNERS));
        let mut images = edges.map(|edge| image(edge.at(0.3 * edge.length()).0));
        images.all(|point| (shape.nearest_boundary(point) - point).norm() < SYMMETRY)
    };
    let is_alike = |k: u32| {
        let share = f64::from(k) / f64::from(SAMPLES);
        let point = scene.region.nearest(unit_at(TAU * 0.382 * f64::from(k)) * (0.7 * share));
        let ahead = point + unit_at(f64::from(k));
        let ways = [(point, ahead - point), (image(point), image(ahead) - image(point))];
        let [own, other] =
            ways.map(|(at, direction)| scene.medium.along(share * radius, at, direction));
        (own - other).abs() <= SYMMETRY * own.abs() || (own.is_nan() && other.is_nan())
    };
    keeps(&scene.region) && scene.domain.as_deref().is_none_or(keeps) && (1..=SAMPLES).all(is_alike)
}
