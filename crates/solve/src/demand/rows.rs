//! The demand lumped into weighted points, for a search.

use arrival::medium::passable;
use arrival::scene::Scene;
use geometry::plane::Vec2;

use super::spread::Spread;
use crate::covering::stream;
use crate::snap::is_open;

#[derive(Clone, Default)]
pub(super) struct Rows {
    pub points: Vec<Vec2>,
    pub weights: Vec<f64>,
    /// The standard deviation of the places that each stands for.
    pub radii: Vec<f64>,
}

impl Rows {
    /// About `count` of them, unless the demand is at most `unlumped` points.
    pub fn new(spread: &Spread, scene: &Scene, count: usize, unlumped: usize) -> Self {
        let mut rows = Self::default();
        if spread.is_finite && spread.atoms.len() <= unlumped.max(count) {
            spread.atoms.iter().for_each(|atom| rows.push(atom.corners[0], atom.mass, 0.0));
            return rows;
        }
        let (rng, medium) = (&mut stream(0, 2), &scene.without_clock().medium);
        let has_walls = |parcel: &super::parcel::Parcel| {
            medium.varies_in_space()
                && medium.has_bounds()
                && !passable(medium.survey([0.0; 2], parcel.bounds).range.least_speed())
        };
        for parcel in spread.parcels(count) {
            let (centroid, radius) = (parcel.moments.centroid, parcel.moments.radius());
            if is_open(scene, centroid, 0.0) && !has_walls(&parcel) {
                rows.push(centroid, parcel.mass, radius);
                continue;
            }
            // Its open part has the sample nearest to the middle of that part.
            let (points, weights) = spread.samples(&parcel, rng);
            let open: Vec<(Vec2, f64)> =
                points.into_iter().zip(weights).filter(|own| is_open(scene, own.0, 0.0)).collect();
            let share: f64 = open.iter().map(|own| own.1).sum();
            let middle = open.iter().map(|own| own.0 * own.1).sum::<Vec2>() / share;
            let nearest = open
                .iter()
                .map(|own| own.0)
                .min_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm()));
            let is_whole = open.len() == weights.len() && is_open(scene, centroid, 0.0);
            nearest.into_iter().for_each(|point| {
                rows.push(if is_whole { centroid } else { point }, share * parcel.mass, radius)
            });
        }
        rows
    }

    pub fn push(&mut self, point: Vec2, weight: f64, radius: f64) {
        self.points.push(point);
        self.weights.push(weight);
        self.radii.push(radius);
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Those that are `kept`.
    pub fn filtered(&self, kept: impl Fn(usize) -> bool) -> Self {
        let mut rows = Self::default();
        (0..self.len())
            .filter(|&row| kept(row))
            .for_each(|row| rows.push(self.points[row], self.weights[row], self.radii[row]));
        rows
    }

    pub fn is_lumped(&self) -> bool {
        self.radii.iter().any(|&radius| radius > 0.0)
    }
}
