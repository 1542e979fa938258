//! The point of some cells that is reached last, by branch and bound.

use std::collections::BinaryHeap;

use geometry::plane::{Rect, Vec2};
use smallvec::SmallVec;

use super::fronts::Fronts;
use super::mesh::CellId;
use super::outline::{clipped, inset, pieces};
use super::rim::Spot;
use super::targets::Targets;
use super::tuning::MAX_BOXES;

#[derive(Clone, Copy)]
pub(super) struct Peak {
    /// In the terrain's own coordinates.
    pub point: Vec2,
    pub time: f64,
    /// No point of those cells is later.
    pub ceiling: f64,
}

struct Search<'s> {
    fronts: &'s Fronts<'s>,
    targets: &'s Targets,
    best: Peak,
    /// Parts of cells, in their coordinates, and a heap of their ceilings' bits with their indices.
    boxes: Vec<(CellId, Rect)>,
    open: BinaryHeap<(u32, usize)>,
}

impl Peak {
    /// That of all `targets`, to the fraction `precision` of its time.
    pub fn of(fronts: &Fronts, targets: &Targets, precision: f64) -> Self {
        let at = |&point: &Vec2| Self::at(fronts, point);
        let latest = targets.points.iter().map(at).max_by(|a, b| a.time.total_cmp(&b.time));
        latest.unwrap_or_else(|| Self::among(fronts, targets, targets.cells(), precision))
    }

    pub fn at(fronts: &Fronts, point: Vec2) -> Self {
        let time = fronts.time(point).into();
        Self { point, time, ceiling: time }
    }

    /// That of some `cells` of `targets`.
    pub fn among(
        fronts: &Fronts,
        targets: &Targets,
        cells: impl Iterator<Item = CellId> + Clone,
        precision: f64,
    ) -> Self {
        let best =
            Self { point: fronts.mesh.terrain.region.bounds().middle(), time: 0.0, ceiling: 0.0 };
        let mut search =
            Search { fronts, targets, best, boxes: Vec::new(), open: BinaryHeap::new() };
        let latest = cells.clone().max_by_key(|&cell| fronts.covered(cell).to_bits());
        for cell in latest.into_iter().chain(cells.filter(|&cell| Some(cell) != latest)) {
            let ceiling = fronts.covered(cell);
            if f64::from(ceiling) > search.best.time {
                search.add(cell, Rect { min: Vec2::zeros(), max: Vec2::repeat(1.0) }, ceiling);
            }
        }
        while let Some((bits, index)) = search.open.pop() {
            let (ceiling, (cell, area)) = (f32::from_bits(bits), search.boxes[index]);
            let is_spent = search.boxes.len() > MAX_BOXES + targets.count || area.size().x < 1e-6;
            if f64::from(ceiling) <= search.best.time * (1.0 + precision) || is_spent {
                search.best.ceiling = ceiling.into();
                break;
            }
            area.quarters().for_each(|quarter| search.add(cell, quarter, ceiling));
        }
        Self { ceiling: search.best.ceiling.max(search.best.time), ..search.best }
    }
}

impl Search<'_> {
    /// Samples a box that is no later than `ceiling`, and keeps it if it may be later than the best.
    fn add(&mut self, cell: CellId, area: Rect, ceiling: f32) {
        let (mesh, mut highest) = (self.fronts.mesh, 0.0_f32);
        let corners: [Spot; 2] = [area.min.cast().into(), area.max.cast().into()];
        for spot in self.samples(cell, area) {
            let spot: Spot = spot.cast().into();
            let [time, bound] = self.fronts.time_round(cell, spot, corners);
            if f64::from(time) > self.best.time {
                self.best = Peak { point: mesh.point(cell, spot), time: time.into(), ceiling: 0.0 };
            }
            highest = highest.max(bound);
        }
        // Round a shore, the way from a sample may be far from straight.
        let is_coarse =
            mesh.tile(cell).shore(cell).is_some() && area.size().x > 0.2 && highest > 0.0;
        let ceiling = if is_coarse { ceiling } else { ceiling.min(highest) };
        if f64::from(ceiling) > self.best.time {
            self.open.push((ceiling.to_bits(), self.boxes.len()));
            self.boxes.push((cell, area));
        }
    }

    /// Points of the region in a box: its middle, and one on each piece of an outline. There are none only
    /// if the region does not meet it.
    fn samples(&self, cell: CellId, area: Rect) -> SmallVec<[Vec2; 4]> {
        let (mesh, is_cut) = (self.fronts.mesh, self.targets.is_cut(cell));
        let (terrain, whole) = (&mesh.terrain, mesh.tile(cell).lines.area(cell));
        let is_inside = |spot: &Vec2| {
            !is_cut || terrain.region.contains(whole.min + spot.component_mul(&whole.size()))
        };
        let inner = inset(
            Rect { min: Vec2::zeros(), max: Vec2::repeat(1.0) },
            terrain.pixels.slack.component_div(&whole.size()),
        );
        let middles = |shape| {
            let pieces = pieces(shape, whole).into_iter().filter(|_| area.meets(inner));
            pieces
                .filter_map(|piece| clipped(piece, area.within(inner)))
                .map(|[from, to]| (from + to) / 2.0)
        };
        let shores = terrain.domain.iter().filter(|_| mesh.tile(cell).shore(cell).is_some());
        let inside =
            std::iter::once(area.middle()).chain(shores.flat_map(middles)).filter(is_inside);
        inside.chain(is_cut.then_some(&terrain.region).into_iter().flat_map(middles)).collect()
    }
}
