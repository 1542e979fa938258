//! One family of rays near a point, as a quadratic in position, and the Newton step that takes
//! a few such sheets toward a witness.

use geometry::plane::{Vec2, left_of};
use nalgebra::Matrix2;
use smallvec::SmallVec;

use super::tuning::sheet::MAX_CURVATURE;
use crate::{Mobility, tie_weights};
use geometry::region::Edge;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sheet {
    pub point: Vec2,
    pub time: f64,
    pub gradient: Vec2,
    pub hessian: Matrix2<f64>,
}

impl Sheet {
    /// `speed` is that of the front, and `slip` that of a current to its left, as a share of it.
    /// `curvature` is the front's, positive where the rays part.
    pub fn new(
        point: Vec2,
        time: f64,
        heading: Vec2,
        [speed, slip]: [f64; 2],
        speed_gradient: Vec2,
        curvature: f64,
    ) -> Self {
        let finite = |value: f64| {
            if value.is_nan() { 0.0 } else { value.clamp(-MAX_CURVATURE, MAX_CURVATURE) }
        };
        let (side, slowness) = (left_of(heading), 1.0 / speed);
        let mixed = finite(-speed_gradient.dot(&side) * slowness) - finite(curvature) * slip;
        let along = finite(-speed_gradient.dot(&heading) * slowness) - mixed * slip;
        let hessian = (heading * along + side * mixed) * heading.transpose()
            + (heading * mixed + side * finite(curvature)) * side.transpose();
        Self { point, time, gradient: heading * slowness, hessian: hessian * slowness }
    }

    pub fn flattened(self) -> Self {
        Self { hessian: Matrix2::zeros(), ..self }
    }

    /// The same quadratic, stated about `point`.
    #[inline]
    pub fn at(&self, point: Vec2) -> Self {
        let offset = point - self.point;
        let change = self.hessian * offset;
        Self {
            point,
            time: self.time + (self.gradient + change / 2.0).dot(&offset),
            gradient: self.gradient + change,
            hessian: self.hessian,
        }
    }

    /// Whether the quadratic can be believed at `point`, where the medium is smooth over `reach`.
    pub fn holds_at(&self, point: Vec2, reach: f64) -> bool {
        let offset = point - self.point;
        offset.norm() <= 2.0 * reach
            && (self.hessian * offset).norm() <= 0.25 * self.gradient.norm()
    }

    /// Whether its rays converge within half the way that they have come, or have only just crossed.
    pub fn is_near_focus(&self) -> bool {
        let (side, slowness) = (left_of(self.gradient), self.gradient.norm());
        let curvature = side.dot(&(self.hessian * side)) / slowness.powi(3);
        !(-2.0..20.0).contains(&(curvature * self.time / slowness))
    }

    /// Whether two sheets over one point run the same way, to about `angle`.
    pub fn runs_with(&self, other: &Self, angle: f64) -> bool {
        self.gradient.perp(&other.gradient).abs() < angle * self.gradient.dot(&other.gradient)
    }
}

/// Where a witness is sought. With the number of sheets, it fixes the equations:
///
/// | locus | one sheet | two | three |
/// |---|---|---|---|
/// | fixed | the arrival there | | |
/// | edge | it peaks | they tie | |
/// | inner | | their tie peaks | they tie |
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Locus {
    Fixed,
    Edge(usize),
    Inner,
}

/// The state of a witness's equations at one point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Balance {
    pub mobility: Mobility,

    pub time: f64,
    /// The latest sheet's time less the earliest's.
    pub spread: f64,
    /// For a peak: the time's first and second derivative along the edge or ridge.
    pub slope: f64,
    pub bend: f64,
    /// Newton's next point, no farther than the limit.
    pub next: Vec2,
}

impl Balance {
    /// A peak whose slope is below `flat` stays where it is: on a plateau any point will do.
    pub fn at(
        point: Vec2,
        locus: Locus,
        edges: &[Edge],
        sheets: &[Sheet],
        limit: f64,
        flat: f64,
    ) -> Self {
        let sheets: SmallVec<[Sheet; 3]> = sheets.iter().map(|sheet| sheet.at(point)).collect();
        let gradients: SmallVec<[Vec2; 3]> = sheets.iter().map(|sheet| sheet.gradient).collect();
        let lead = |other: usize| {
            (sheets[0].time - sheets[other].time, sheets[0].gradient - sheets[other].gradient)
        };
        let bounded = |step: f64| if step.is_nan() { 0.0 } else { step.clamp(-limit, limit) };
        let climb = |slope: f64, bend: f64| {
            if slope.abs() <= flat { 0.0 } else { bounded(slope / (-bend).max(f64::MIN_POSITIVE)) }
        };
        let (mut mobility, mut slope, mut bend) = (Mobility::Inner, 0.0, 0.0);
        let next = match (locus, sheets.len()) {
            (Locus::Fixed, _) => {
                mobility = Mobility::Fixed;
                point
            }
            (Locus::Edge(index), count) => {
                let edge = &edges[index];
                let along = edge.project(point);
                let tangent = edge.at(along).1;
                mobility = Mobility::Edge(tangent);
                let step = if count == 1 {
                    slope = gradients[0].dot(&tangent);
                    bend = tangent.dot(&(sheets[0].hessian * tangent))
                        + edge.curvature() * tangent.perp(&gradients[0]);
                    climb(slope, bend)
                } else {
                    bounded(-lead(1).0 / lead(1).1.dot(&tangent))
                };
                edge.at(along + step).0
            }
            (Locus::Inner, 2) => {
                let [first, second, _] = tie_weights(mobility, &gradients);
                let (gap, apart) = lead(1);
                let normal = apart.try_normalize(0.0).unwrap_or(Vec2::x());
                let (ridge, onto) = (left_of(normal), normal * bounded(-gap / apart.norm()));
                let hessian = sheets[0].hessian * first + sheets[1].hessian * second;
                slope = ridge.dot(&(gradients[0] + hessian * onto));
                bend = ridge.dot(&(hessian * ridge));
                point + onto + ridge * climb(slope, bend)
            }
            (Locus::Inner, _) => {
                let (one, two) = (lead(1), lead(2));
                let system = Matrix2::from_rows(&[one.1.transpose(), two.1.transpose()]);
                let step = system
                    .try_inverse()
                    .map_or(Vec2::zeros(), |inverse| -inverse * Vec2::new(one.0, two.0));
                point + step.cap_magnitude(limit)
            }
        };
        let (earliest, latest) =
            sheets.iter().fold((f64::INFINITY, 0.0_f64), |(early, late), sheet| {
                (early.min(sheet.time), late.max(sheet.time))
            });
        Self { mobility, time: earliest, spread: latest - earliest, slope, bend, next }
    }
}
