//! Each witness's time as a convex quadratic in the moves of its own one to three centers.

use geometry::plane::{Vec2, left_of, vec2};
use nalgebra::{Matrix2, SMatrix, SVector};

use super::geodesic::Geodesics;
use super::skyline::Skyline;
use super::tuning::model::{LINK_WEIGHT, MAX_MOVE, MAX_RESPONSE};
use crate::objective::{Layout, Link, Minimax};
use crate::sites::Limit;
use arrival::{Mobility, Witness};

/// The moves of up to three centers.
pub(super) type LocalMoves = SVector<f64, 6>;

/// Variables without units: a move of 1 changes an arrival by about the radius. Centers are
/// numbered along the region's longer side, which keeps neighbours close in the matrix. A fixed
/// center has no length to move by, and one on a track moves by its first variable alone.
pub(super) struct Scaling<'a> {
    objective: &'a dyn Minimax,
    slots: Vec<usize>,
    lengths: Vec<f64>,
    geodesics: Vec<Geodesics>,
    time: f64,
    /// Those of the layout that it was made for.
    pub links: Vec<Link>,
}

/// value + gradient·d + ½ d·curvature·d, for the moves d of the centers in `slots`.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    /// Rising; the first `count` are in use.
    pub slots: [usize; 3],
    pub count: usize,
    pub value: f64,
    pub gradient: LocalMoves,
    pub curvature: SMatrix<f64, 6, 6>,
    /// The value of a witness must stay below the radius, and that of a shore below 0.
    pub is_witness: bool,
    pub point: Vec2,
}

impl Constraint {
    #[inline]
    pub fn gather(&self, all: &[f64]) -> LocalMoves {
        let mut local = LocalMoves::zeros();
        for (k, &slot) in self.slots[..self.count].iter().enumerate() {
            (local[2 * k], local[2 * k + 1]) = (all[2 * slot], all[2 * slot + 1]);
        }
        local
    }

    #[inline]
    pub fn scatter(&self, local: &LocalMoves, weight: f64, all: &mut [f64]) {
        for (k, &slot) in self.slots[..self.count].iter().enumerate() {
            all[2 * slot] += weight * local[2 * k];
            all[2 * slot + 1] += weight * local[2 * k + 1];
        }
    }

    /// The variable that each local coordinate stands for.
    #[inline]
    pub fn variables(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        (0..2 * self.count).map(|k| (k, 2 * self.slots[k / 2] + k % 2))
    }

    /// The value and gradient after `step`.
    #[inline]
    pub fn after(&self, step: &[f64]) -> (f64, LocalMoves) {
        let local = self.gather(step);
        let change = self.curvature * local;
        (self.value + (self.gradient + change / 2.0).dot(&local), self.gradient + change)
    }

    /// Adds `bend`·curvature + `stiffness`·gradient·gradientᵀ.
    #[inline]
    pub fn add_to(&self, matrix: &mut Skyline, bend: f64, stiffness: f64, gradient: &LocalMoves) {
        let block = self.curvature * bend + (gradient * stiffness) * gradient.transpose();
        for (a, &slot) in self.slots[..self.count].iter().enumerate() {
            for (b, &other) in self.slots[..=a].iter().enumerate() {
                matrix.add(2 * slot, 2 * other, block[(2 * a, 2 * b)]);
                matrix.add(2 * slot + 1, 2 * other, block[(2 * a + 1, 2 * b)]);
                matrix.add(2 * slot + 1, 2 * other + 1, block[(2 * a + 1, 2 * b + 1)]);
                if b < a {
                    matrix.add(2 * slot, 2 * other + 1, block[(2 * a, 2 * b + 1)]);
                }
            }
        }
    }
}

/// The first column of each variable's row in a matrix made of `constraints`.
pub(super) fn profile<'c>(
    constraints: impl IntoIterator<Item = &'c Constraint>,
    variables: usize,
) -> Vec<usize> {
    let mut first: Vec<usize> = (0..variables).map(|variable| variable - variable % 2).collect();
    for constraint in constraints {
        for (_, variable) in constraint.variables() {
            first[variable] = first[variable].min(2 * constraint.slots[0]);
        }
    }
    first
}

/// Shortens `step` so that no center moves too far, and returns the longest move.
pub(super) fn limit_moves(step: &mut [f64]) -> f64 {
    let longest =
        step.chunks(2).map(|pair| pair[0] * pair[0] + pair[1] * pair[1]).fold(0.0, f64::max).sqrt();
    if longest > MAX_MOVE {
        step.iter_mut().for_each(|value| *value *= MAX_MOVE / longest);
    }
    longest.min(MAX_MOVE)
}

impl<'a> Scaling<'a> {
    pub fn new(objective: &'a dyn Minimax, layout: &Layout) -> Self {
        let (scene, count) = (objective.scene(), layout.centers.len());
        let axis = scene.region.bounds().size().imax();
        let mut order: Vec<usize> = (0..count).collect();
        let links = objective.links(&layout.centers);
        if links.is_empty() {
            order.sort_unstable_by(|&a, &b| {
                layout.centers[a][axis].total_cmp(&layout.centers[b][axis])
            });
        }
        let mut slots = vec![0; count];
        for (slot, center) in order.into_iter().enumerate() {
            slots[center] = slot;
        }
        let length = |(speed, fixed): (f64, &Option<Vec2>)| {
            if fixed.is_some() { 0.0 } else { (layout.value * speed).min(2.0) }
        };
        let mut speeds = layout.speeds();
        if !links.is_empty() {
            // An idle center must still give way to those that it is tied to.
            let top = speeds.iter().copied().fold(0.0, f64::max);
            speeds.iter_mut().filter(|speed| **speed == 0.0).for_each(|speed| *speed = top);
        }
        let lengths: Vec<f64> =
            speeds.into_iter().zip(&objective.fleet().fixed).map(length).collect();
        let geodesics = match links.is_empty() {
            true => Geodesics::from_each(&scene.medium, &layout.centers, &lengths),
            false => vec![Geodesics::default(); count],
        };
        Self { objective, slots, lengths, geodesics, time: layout.value, links }
    }

    /// The length by which the centers of a link move for a step of 1.
    pub fn unit(&self, link: &Link) -> f64 {
        self.lengths[link.centers[0]].midpoint(self.lengths[link.centers[1]])
    }

    /// Half the square of the length of a link, less that of `reference`, times `weight`.
    pub fn square(&self, link: &Link, reference: f64, weight: f64) -> Constraint {
        let ends =
            if self.slots[link.centers[0]] < self.slots[link.centers[1]] { [0, 1] } else { [1, 0] };
        let mut response = SMatrix::<f64, 3, 6>::zeros();
        for (position, end) in ends.into_iter().enumerate() {
            let own = link.response.fixed_columns::<2>(2 * end) * self.lengths[link.centers[end]];
            response.fixed_columns_mut::<2>(2 * position).copy_from(&own);
        }
        let [first, second] = ends.map(|end| self.slots[link.centers[end]]);
        Constraint {
            slots: [first, second, second],
            count: 2,
            value: weight * (link.way.norm_squared() - reference * reference) / 2.0,
            gradient: response.transpose() * link.way * weight,
            curvature: response.transpose() * response * weight,
            is_witness: false,
            point: Vec2::zeros(),
        }
    }

    pub fn variables(&self) -> usize {
        2 * self.slots.len()
    }

    /// A difference of times, without units.
    pub fn relative(&self, time: f64) -> f64 {
        time / self.time
    }

    pub fn moved(&self, centers: &[Vec2], step: &[f64]) -> Vec<Vec2> {
        let moved = |(index, center): (usize, &Vec2)| {
            let velocity = Vec2::from_column_slice(&step[2 * self.slots[index]..][..2]);
            match self.objective.fleet().track(index) {
                Some(track) => track.slide(*center, velocity.x * self.lengths[index]),
                None => center + self.geodesics[index].offset(velocity * self.lengths[index]),
            }
        };
        centers.iter().enumerate().map(moved).collect()
    }

    /// The step that leads from one layout to another.
    pub fn step_between(&self, from: &[Vec2], to: &[Vec2]) -> Vec<f64> {
        let mut step = vec![0.0; self.variables()];
        for center in (0..from.len()).filter(|&center| self.lengths[center] > 0.0) {
            let moved = match self.objective.fleet().track(center) {
                Some(track) => vec2(track.between(from[center], to[center]), 0.0),
                None => self.geodesics[center].velocity(to[center] - from[center]),
            } / self.lengths[center];
            step[2 * self.slots[center]..][..2].copy_from_slice(moved.as_slice());
        }
        step
    }

    /// The constraint of a witness, with its time measured from `radius`.
    ///
    /// In a uniform medium, an arrival gains (sideways move of the witness against the center)²/2T
    /// at second order. That term, taken for every medium, is convex and nearly right.
    pub fn constraint(&self, witness: &Witness, radius: f64) -> Constraint {
        let mut slots = [usize::MAX; 3];
        for (slot, arrival) in slots.iter_mut().zip(&witness.arrivals) {
            *slot = self.slots[arrival.center];
        }
        slots.sort_unstable();
        let mut count = 1;
        for index in 1..witness.arrivals.len() {
            slots[count] = slots[index];
            count += usize::from(slots[count] != slots[count - 1]);
        }
        let spread = |center: usize, mut vector: Vec2| {
            if self.objective.fleet().track(center).is_some() {
                vector.y = 0.0;
            }
            let (mut local, position) = (
                LocalMoves::zeros(),
                slots.iter().position(|&slot| slot == self.slots[center]).unwrap_or(0),
            );
            local
                .fixed_rows_mut::<2>(2 * position)
                .copy_from(&(vector * (self.lengths[center] / self.time)));
            local
        };
        let lead = |other: usize| {
            let (first, other) = (&witness.arrivals[0], &witness.arrivals[other]);
            (
                (first.point_gradient - other.point_gradient) / self.time,
                spread(other.center, other.center_gradient)
                    - spread(first.center, first.center_gradient),
            )
        };
        // How the witness moves so that its arrivals stay tied.
        let response: SMatrix<f64, 6, 2> = match (witness.mobility, witness.arrivals.len()) {
            (Mobility::Edge(tangent), 2) => {
                lead(1).1 * (tangent / lead(1).0.dot(&tangent)).transpose()
            }
            (Mobility::Inner, 3) => {
                let (one, two) = (lead(1), lead(2));
                SMatrix::from_columns(&[one.1, two.1])
                    * Matrix2::from_columns(&[one.0, two.0]).try_inverse().unwrap_or_default()
            }
            _ => SMatrix::zeros(),
        };
        let (mut gradient, mut curvature) = (LocalMoves::zeros(), SMatrix::<f64, 6, 6>::zeros());
        for arrival in &witness.arrivals {
            gradient += spread(arrival.center, arrival.center_gradient) * arrival.weight;
            let sideways = response * (left_of(arrival.point_gradient) / self.time)
                + spread(arrival.center, left_of(arrival.center_gradient));
            let size = sideways.norm_squared();
            if size.is_finite() {
                let weight = arrival.weight.clamp(0.0, 1.0)
                    * (self.time / witness.time).min(4.0)
                    * (MAX_RESPONSE * MAX_RESPONSE / size).min(1.0);
                curvature += (sideways * weight) * sideways.transpose();
            }
        }
        let gradient = if gradient.norm_squared().is_finite() {
            gradient.cap_magnitude(MAX_RESPONSE)
        } else {
            LocalMoves::zeros()
        };
        Constraint {
            slots,
            count,
            value: self.relative(witness.time - radius),
            gradient,
            curvature,
            is_witness: true,
            point: witness.point,
        }
    }

    /// Constraints that keep each center on its side of the nearest shore, among its sites, and within its links.
    pub fn shores(&self, centers: &[Vec2]) -> Vec<Constraint> {
        let (scene, fleet) = (self.objective.scene(), self.objective.fleet());
        let mut constraints = Vec::new();
        for (center, point) in fleet.free().map(|center| (center, centers[center])) {
            let shore = scene.domain.as_ref().filter(|_| fleet.track(center).is_none()).and_then(
                |domain| {
                    let outward = domain.nearest_boundary(point) - point;
                    Some(Limit { gap: outward.norm(), outward: outward.try_normalize(0.0)? })
                },
            );
            let limits = fleet.sites.iter().flat_map(|sites| sites.limits(point)).chain(shore);
            constraints.extend(
                limits.filter(|limit| limit.gap / self.lengths[center] < MAX_MOVE).map(
                    |Limit { outward, gap }| Constraint {
                        slots: [self.slots[center]; 3],
                        count: 1,
                        value: -gap / self.lengths[center],
                        gradient: LocalMoves::new(outward.x, outward.y, 0.0, 0.0, 0.0, 0.0),
                        curvature: SMatrix::zeros(),
                        is_witness: false,
                        point,
                    },
                ),
            );
        }
        for link in self
            .links
            .iter()
            .filter(|link| link.limit - link.length() < 2.0 * MAX_MOVE * self.unit(link))
        {
            let own = self.square(link, link.limit, LINK_WEIGHT / (link.limit * self.unit(link)));
            constraints.push(Constraint { value: own.value.min(0.0), ..own });
        }
        constraints
    }
}
