//! The witnesses of the k-th arrival from centers of unequal speeds, along straight lines.
//!
//! With any k − 1 centers left out, the first arrival peaks at a corner, at the far side of an arc, or
//! where two arrivals tie on the boundary or three inside. So all such places are listed, and kept if
//! fewer than k other centers get there sooner. A quadtree leaves few centers to try in each box. It
//! is exact but for rounding.

use geometry::plane::{Rect, Vec2, vec2};
use smallvec::SmallVec;

use super::ties::{of_three, on_edge};
use crate::{Arrival, Mobility, Witness, tie_weights};
use geometry::region::{Edge, Shape};

/// Arrivals before this share of the k-th are far from deciding it, and give no witness.
const NEAR: f64 = 0.9;
/// Times this close, as a fraction, tie.
const TIE: f64 = 1e-13;
/// A box is not split once it has so few centers to try, or is this small beside its circles.
const FEW: usize = 5;
const SMALL: f64 = 0.05;
const CROWD: usize = 12;
const TINY: f64 = 1e-4;

pub(crate) struct Ranked<'a> {
    pub region: &'a Shape,
    pub centers: &'a [Vec2],
    pub speeds: &'a [f64],
    /// k: from 1 to the number of centers.
    pub rank: usize,
}

/// A box, with the centers and the edges that matter in it.
struct Cell {
    area: Rect,
    contenders: SmallVec<[usize; 16]>,
    /// The rank that is wanted among those.
    rank: usize,
    edges: SmallVec<[usize; 4]>,
}

impl Ranked<'_> {
    /// Of a finite region, only the points later than the share `late` of the radius give any.
    pub fn witnesses(&self, late: f64) -> Vec<Witness> {
        let bounds = self.region.bounds();
        // Off centre, so that no line of symmetry runs between boxes.
        let area =
            Rect { min: bounds.min - vec2(0.0137, 0.0071), max: bounds.max + vec2(0.0053, 0.0191) };
        let root = Cell {
            area,
            contenders: (0..self.centers.len()).collect(),
            rank: self.rank,
            edges: (0..self.region.edges().len()).collect(),
        };
        if self.region.is_finite() {
            return self.at_points(&root, late);
        }
        let (mut found, mut pending) = (Vec::new(), vec![root]);
        while let Some(mut cell) = pending.pop() {
            let size = self.narrow(&mut cell);
            let count = cell.contenders.len();
            if count <= FEW || size < if count <= CROWD { SMALL } else { TINY } {
                self.try_all(&cell, &mut found);
                continue;
            }
            for area in cell.area.halves(cell.area.size().imax()) {
                let edges: SmallVec<_> = cell
                    .edges
                    .iter()
                    .copied()
                    .filter(|&edge| self.region.edges()[edge].crosses(area))
                    .collect();
                if !edges.is_empty() || cell.edges.is_empty() || self.region.contains(area.middle())
                {
                    pending.push(Cell {
                        area,
                        contenders: cell.contenders.clone(),
                        rank: cell.rank,
                        edges,
                    });
                }
            }
        }
        found
    }

    /// The k-th arrival at a point, or the last if there are fewer centers.
    pub fn time_at(&self, point: Vec2) -> f64 {
        nth(
            (0..self.centers.len()).map(|center| self.time(center, point)),
            self.rank.min(self.centers.len()),
        )
    }

    fn time(&self, center: usize, point: Vec2) -> f64 {
        (point - self.centers[center]).norm() / self.speeds[center]
    }

    fn at_points(&self, all: &Cell, late: f64) -> Vec<Witness> {
        let times: Vec<f64> =
            self.region.points().iter().map(|&point| self.time_at(point)).collect();
        let (threshold, mut found) = (times.iter().copied().fold(0.0, f64::max) * late, Vec::new());
        for (&point, time) in
            self.region.points().iter().zip(times).filter(|(_, time)| *time >= threshold)
        {
            let near = (0..self.centers.len())
                .filter(|&center| (NEAR * time..=time).contains(&self.time(center, point)));
            found.extend(
                near.filter_map(|center| self.witness(all, point, Mobility::Fixed, &[center])),
            );
        }
        found
    }

    /// Drops the centers that are always late in a box, or always early. Returns its size beside a circle's.
    fn narrow(&self, cell: &mut Cell) -> f64 {
        let (area, middle, half) = (cell.area, cell.area.middle(), cell.area.size() / 2.0);
        let range = |&center: &usize| {
            let place = self.centers[center];
            [area.clamp(place) - place, (place - middle).abs() + half]
                .map(|way| way.norm() / self.speeds[center])
        };
        let ranges: SmallVec<[[f64; 2]; 32]> = cell.contenders.iter().map(range).collect();
        let [lower, upper] =
            [0, 1].map(|end| nth(ranges.iter().map(|range| range[end]), cell.rank));
        cell.rank -= ranges.iter().filter(|range| range[1] < NEAR * lower).count();
        let mut ranges = ranges.iter();
        cell.contenders.retain(|_| {
            ranges
                .next()
                .is_some_and(|&[early, late]| early <= upper * (1.0 + 1e-9) && late >= NEAR * lower)
        });
        // Where centers coincide, the arrival may be zero.
        if half.norm() < 1e-9 { 0.0 } else { 1.0 - lower / upper }
    }

    fn try_all(&self, cell: &Cell, found: &mut Vec<Witness>) {
        let mut add = |point: Vec2, mobility: Mobility, centers: &[usize]| {
            if cell.area.contains(point)
                && (cell.edges.is_empty()
                    || !matches!(mobility, Mobility::Inner)
                    || self.region.contains(point))
            {
                found.extend(self.witness(cell, point, mobility, centers));
            }
        };
        let source = |center: usize| (self.centers[center], self.speeds[center].powi(2));
        for (index, &first) in cell.contenders.iter().enumerate() {
            let edges = || cell.edges.iter().map(|&edge| &self.region.edges()[edge]);
            for edge in edges() {
                add(edge.start(), Mobility::Fixed, &[first]);
                if let Edge::Arc { center, .. } = *edge {
                    let farthest = edge.project(center + (center - self.centers[first]));
                    let (point, tangent) = edge.at(farthest.clamp(0.0, edge.length()));
                    add(point, Mobility::Edge(tangent), &[first]);
                }
            }
            for (index, &second) in cell.contenders[..index].iter().enumerate() {
                for (point, tangent) in
                    edges().flat_map(|edge| on_edge(edge, [first, second].map(source)))
                {
                    add(point, Mobility::Edge(tangent), &[first, second]);
                }
                for &third in &cell.contenders[..index] {
                    of_three([first, second, third].map(source))
                        .for_each(|point| add(point, Mobility::Inner, &[first, second, third]));
                }
            }
        }
    }

    /// The witness of `centers` that tie at `point`, unless too many others are sooner, or they are far from last.
    fn witness(
        &self,
        cell: &Cell,
        point: Vec2,
        mobility: Mobility,
        centers: &[usize],
    ) -> Option<Witness> {
        let time =
            centers.iter().map(|&center| self.time(center, point)).fold(f64::INFINITY, f64::min);
        let times: SmallVec<[f64; 16]> =
            cell.contenders.iter().map(|&center| self.time(center, point)).collect();
        let before = |limit: f64| times.iter().filter(|&&own| own < limit).count();
        if before(time * (1.0 - TIE)) >= cell.rank
            || before(time / NEAR + f64::MIN_POSITIVE) < cell.rank
        {
            return None;
        }
        let gradient = |&center: &usize| {
            (point - self.centers[center]).try_normalize(0.0).unwrap_or_default()
                / self.speeds[center]
        };
        let gradients: SmallVec<[Vec2; 3]> = centers.iter().map(gradient).collect();
        let weighted = centers.iter().zip(&gradients).zip(tie_weights(mobility, &gradients));
        let arrivals = weighted.map(|((&center, &gradient), weight)| Arrival {
            center,
            weight,
            center_gradient: -gradient,
            point_gradient: gradient,
        });
        Some(Witness { point, time, mobility, arrivals: arrivals.collect() })
    }
}

/// The one of this `rank` from the least, counted from 1.
fn nth(values: impl Iterator<Item = f64>, rank: usize) -> f64 {
    if rank == 1 {
        return values.fold(f64::INFINITY, f64::min);
    }
    *values.collect::<SmallVec<[f64; 32]>>().select_nth_unstable_by(rank - 1, f64::total_cmp).1
}
