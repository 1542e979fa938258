//! Bounds on the speed and the current over the cells of a raster, which may lie askew.

use geometry::pixels::Pixels;
use geometry::plane::{Rect, Vec2};

use super::{Medium, SampledField};
use crate::formula::{Enclosure, Interval};

/// A cell is surveyed this fraction inside its sides, so that a jump along one does not count.
const INSET: f64 = 1e-6;
/// Or as far inside as the edges of a raster are in doubt, up to this.
const MAX_INSET: f64 = 0.25;

pub(crate) struct Cell {
    /// In the coordinates of the raster that it belongs to.
    pub own: Rect,
    /// On the user's plane.
    pub corners: [Vec2; 4],
}

pub(crate) struct CellSurveyor<'a> {
    medium: &'a Medium,
    enclosure: &'a Enclosure,
    /// Each with whether it has the coordinates of the cells.
    grids: Vec<(&'a SampledField, bool)>,
}

impl Medium {
    /// For the cells of `pixels`. A Rust type has no bounds.
    pub(crate) fn cell_surveyor(&self, pixels: &Pixels) -> Option<CellSurveyor<'_>> {
        let (enclosure, grids) = self.formulas().filter(|_| self.has_bounds())?;
        let is_alike = |grid: &SampledField| grid.pixels().is_some_and(|own| own.lies_like(pixels));
        let grids = grids.iter().map(|grid| (&**grid, is_alike(grid))).collect();
        Some(CellSurveyor { medium: self, enclosure, grids })
    }

    /// Those of the fields that it reads.
    pub fn pixels(&self) -> impl Iterator<Item = &Pixels> {
        self.grids().filter_map(SampledField::pixels)
    }
}

impl CellSurveyor<'_> {
    /// The ranges of the speed, and of the x and y of the current, between two times.
    #[inline]
    pub fn ranges(&self, times: [f64; 2], cell: &Cell) -> [Interval; 3] {
        let frame = self.medium.frame;
        let inset = |area: Rect, least: Vec2| {
            let by = (area.size() * INSET).sup(&least).inf(&(area.size() * MAX_INSET));
            Rect { min: area.min + by, max: area.max - by }
        };
        let ranges = |[from, until]: [f64; 2], Rect { min, max }: Rect| {
            [Interval::new(from, until), Interval::new(min.x, max.x), Interval::new(min.y, max.y)]
        };
        let area = inset(Rect::around(cell.corners), Vec2::zeros());
        let (from, until) = (frame.user_time(times[0]), frame.user_time(times[1]));
        let in_user_units = ranges([from.min(until), from.max(until)], area);
        let grid = |index: usize| {
            let (grid, is_alike) = self.grids[index];
            let Some(pixels) = grid.pixels() else { return (grid.range(in_user_units), false) };
            let own = match is_alike {
                true => cell.own,
                false => Rect::around(cell.corners.map(|corner| pixels.to_own(corner))),
            };
            (grid.range_on(pixels, in_user_units[0], inset(own, pixels.slack)), false)
        };
        let local = Rect { min: frame.to_local(area.min), max: frame.to_local(area.max) };
        let [speed, x, y] = self.enclosure.flow_ranges(ranges(times, local), &grid);
        let reversed = |part: Interval| Interval { low: -part.high, high: -part.low, ..part };
        if frame.is_reversed { [speed, reversed(x), reversed(y)] } else { [speed, x, y] }
    }
}
