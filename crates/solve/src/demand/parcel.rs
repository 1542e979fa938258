//! A part of the demand that can be split: some atoms that lie together, or a triangle within one.

use std::ops::Range;

use geometry::plane::{Rect, Vec2, vec2};
use geometry::rings::Triangle;
use nalgebra::Matrix2;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use super::spread::Spread;
use super::{Demand, density};
use crate::covering::stream;
use arrival::scene::Scene;

/// A triangle is cut into this many steps along each side, and has a random sample in each piece.
pub(super) const STEPS: usize = 4;
pub(super) const SCATTERED: usize = STEPS * STEPS;

#[derive(Clone, Copy)]
pub(super) struct Moments {
    pub centroid: Vec2,
    pub covariance: Matrix2<f64>,
}

impl Moments {
    pub fn at(centroid: Vec2) -> Self {
        Self { centroid, covariance: Matrix2::zeros() }
    }

    pub fn even([a, b, c]: Triangle) -> Self {
        let centroid = a + ((b - a) + (c - a)) / 3.0;
        let squares = [a, b, c].map(|corner| (corner - centroid) * (corner - centroid).transpose());
        Self { centroid, covariance: (squares[0] + squares[1] + squares[2]) / 12.0 }
    }

    /// Of parts, each with its mass. Those are not all zero.
    pub fn of_all(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        let mut parts = parts.peekable();
        let origin = parts.peek().map_or_else(Vec2::zeros, |first| first.1.centroid);
        let (mut total, mut sum, mut squares) = (0.0, Vec2::zeros(), Matrix2::zeros());
        for (mass, own) in parts {
            let offset = own.centroid - origin;
            (total, sum) = (total + mass, sum + offset * mass);
            squares += (own.covariance + offset * offset.transpose()) * mass;
        }
        let mean = sum / total;
        Self { centroid: origin + mean, covariance: squares / total - mean * mean.transpose() }
    }

    /// The standard deviation in a typical direction.
    pub fn radius(&self) -> f64 {
        (self.covariance.trace().max(0.0) / 2.0).sqrt()
    }
}

#[derive(Clone)]
pub(super) struct Parcel {
    pub mass: f64,
    pub moments: Moments,
    /// It holds the parcel.
    pub hull: Triangle,
    pub bounds: Rect,
    /// The atoms, if it has several. Otherwise it fills its hull.
    pub cluster: Option<Range<usize>>,
}

/// Cut at the middle of its longest side.
pub(super) fn bisected(corners: Triangle) -> [Triangle; 2] {
    let length = |k: usize| (corners[(k + 1) % 3] - corners[(k + 2) % 3]).norm_squared();
    let apex = (0..3).max_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
    let [apex, left, right] = [0, 1, 2].map(|k| corners[(apex + k) % 3]);
    let foot = (left + right) / 2.0;
    [[apex, left, foot], [apex, foot, right]]
}

/// The pieces of a triangle. A corner is so many steps along its first side and along its last.
pub(super) fn pieces() -> impl Iterator<Item = [[usize; 2]; 3]> {
    let corners = (0..STEPS).flat_map(|j| (0..STEPS - j).map(move |i| (i, j)));
    corners.flat_map(|(i, j)| {
        let inverted = (i + j + 1 < STEPS).then_some([[i + 1, j + 1], [i, j + 1], [i + 1, j]]);
        [[[i, j], [i + 1, j], [i, j + 1]]].into_iter().chain(inverted)
    })
}

pub(super) fn node([a, b, c]: Triangle, [i, j]: [usize; 2]) -> Vec2 {
    a + ((b - a) * i as f64 + (c - a) * j as f64) / STEPS as f64
}

fn anywhere_in([a, b, c]: Triangle, rng: &mut ChaCha8Rng) -> Vec2 {
    let (u, v): (f64, f64) = (rng.random(), rng.random());
    if u + v > 1.0 {
        a + (b - a) * (1.0 - u) + (c - a) * (1.0 - v)
    } else {
        a + (b - a) * u + (c - a) * v
    }
}

pub(super) fn scattered(corners: Triangle, rng: &mut ChaCha8Rng) -> Vec<Vec2> {
    pieces().map(|piece| anywhere_in(piece.map(|steps| node(corners, steps)), rng)).collect()
}

/// One at random in each of about `count` equal shares of the demand.
pub(crate) fn dots(demand: &Demand, scene: &Scene, count: usize) -> Vec<Vec2> {
    let Ok(spread) = Spread::new(demand, scene, 1e-2) else { return Vec::new() };
    let (rng, mut owed, mut dots) = (&mut stream(0, 0), 0.5, Vec::new());
    let mut pending = vec![spread.whole()];
    while let Some(parcel) = pending.pop() {
        if parcel.mass * count as f64 > 0.5 && parcel.moments.radius() > 1e-9 {
            pending.extend(spread.halves(&parcel));
            continue;
        }
        owed += parcel.mass * count as f64;
        if owed >= 1.0 {
            dots.push(spread.samples(&parcel, rng).0[rng.random_range(0..SCATTERED)]);
            owed = owed.fract();
        }
    }
    dots
}

impl Spread {
    pub fn whole(&self) -> Parcel {
        self.parcel(0..self.atoms.len())
    }

    fn parcel(&self, range: Range<usize>) -> Parcel {
        let atoms = &self.atoms[range.clone()];
        let bounds = Rect::around(atoms.iter().flat_map(|atom| atom.corners));
        if let [atom] = atoms {
            return Parcel {
                mass: atom.mass,
                moments: atom.moments(),
                hull: atom.corners,
                bounds,
                cluster: None,
            };
        }
        let (corner, size) = (bounds.min, 2.0 * bounds.size());
        Parcel {
            mass: atoms.iter().map(|atom| atom.mass).sum(),
            moments: Moments::of_all(atoms.iter().map(|atom| (atom.mass, atom.moments()))),
            hull: [corner, corner + vec2(size.x, 0.0), corner + vec2(0.0, size.y)],
            bounds,
            cluster: Some(range),
        }
    }

    pub fn halves(&self, parcel: &Parcel) -> SmallVec<[Parcel; 2]> {
        if let Some(Range { start, end }) = parcel.cluster {
            let middle = start + (end - start) / 2;
            return [self.parcel(start..middle), self.parcel(middle..end)].into();
        }
        let halves = bisected(parcel.hull);
        let dense = self
            .density
            .as_ref()
            .map(|density| halves.map(|half| density::integral(density, half)));
        let dense =
            dense.filter(|own| own[0].0 >= 0.0 && own[1].0 >= 0.0 && own[0].0 + own[1].0 > 0.0);
        let parts = dense.unwrap_or_else(|| halves.map(|half| (1.0, Moments::even(half))));
        let part = |(hull, (mass, moments)): (Triangle, (f64, Moments))| Parcel {
            mass: parcel.mass * mass / (parts[0].0 + parts[1].0),
            moments,
            hull,
            bounds: Rect::around(hull),
            cluster: None,
        };
        halves.into_iter().zip(parts).map(part).filter(|part| part.mass > 0.0).collect()
    }

    /// About so many parcels. Those with the most mass times size are split first.
    pub fn parcels(&self, count: usize) -> Vec<Parcel> {
        let urge = |parcel: &Parcel| (parcel.mass * parcel.moments.radius()).to_bits();
        let mut parcels = vec![self.whole()];
        let mut pending = std::collections::BinaryHeap::from([(urge(&parcels[0]), 0)]);
        while let Some((_, index)) = pending.pop().filter(|own| own.0 > 0 && parcels.len() < count)
        {
            let mut halves = self.halves(&parcels[index]).into_iter();
            let Some(first) = halves.next() else { continue };
            pending.push((urge(&first), index));
            parcels[index] = first;
            for second in halves {
                pending.push((urge(&second), parcels.len()));
                parcels.push(second);
            }
        }
        parcels
    }

    /// Random points of a parcel, each with the share of it that it stands for.
    pub fn samples(&self, parcel: &Parcel, rng: &mut ChaCha8Rng) -> (Vec<Vec2>, [f64; SCATTERED]) {
        let even = [1.0 / SCATTERED as f64; SCATTERED];
        if let Some(range) = &parcel.cluster {
            let sums = &self.cumulative[range.start..=range.end];
            let sample = |stratum: usize| {
                let sum = sums[0]
                    + (sums[range.len()] - sums[0]) * (stratum as f64 + rng.random::<f64>())
                        / SCATTERED as f64;
                let atom = sums.partition_point(|&own| own <= sum).clamp(1, range.len()) - 1;
                anywhere_in(self.atoms[range.start + atom].corners, rng)
            };
            return ((0..SCATTERED).map(sample).collect(), even);
        }
        let points = scattered(parcel.hull, rng);
        let values =
            self.density.as_ref().map(|density| density::at(density, &points)).unwrap_or_default();
        let total: f64 = values.iter().sum();
        (
            points,
            if total > 0.0 { std::array::from_fn(|index| values[index] / total) } else { even },
        )
    }
}
