//! Some tiles of a terrain, whose cells are its pixels or equal parts of them.

use std::sync::{Arc, OnceLock};

use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::outline::place;
use super::rim::{Rim, Spot};
use super::terrain::Terrain;
use super::tile::{Lines, TILE_CELLS, Tile};
use super::tuning::{MAX_SPELLS, SPELLS_PER_STEP, TILE};

/// A cell is known by the slot of its tile, times the cells of a tile, plus its number there.
pub(super) type CellId = u32;

#[derive(Clone, Copy)]
pub(super) struct Level {
    /// Along each side of a cell.
    pub steps: usize,
    /// Each cell of the coarsest mesh is cut into so many columns and rows.
    pub cuts: u32,
    /// Signals are followed up to this time.
    pub horizon: f64,
}

impl Level {
    /// With as many steps, from `fewest` to `most`, as keep the coarsest mesh within so many `legs`.
    pub fn within(terrain: &Terrain, legs: f64, [fewest, most]: [usize; 2], horizon: f64) -> Self {
        let steps = 1 << ((legs / terrain.cells()).sqrt() / 4.0).log2().max(0.0) as u32;
        Self { steps: most.min(steps).max(fewest), cuts: 1, horizon }
    }

    /// Those across one cell.
    pub fn legs(self) -> f64 {
        (4.0 * self.steps as f64).powi(2)
    }
}

struct Slot {
    /// Counted in tiles.
    place: [u32; 2],
    /// The slots beyond its sides.
    neighbours: [Option<u32>; 4],
    /// It is surveyed when a signal first gets there.
    tile: OnceLock<Box<Tile>>,
}

pub(super) struct Mesh<'a> {
    pub terrain: Arc<Terrain<'a>>,
    pub level: Level,
    pub rim: Rim,
    /// The time within which a changing speed is bounded as one.
    pub spell: f32,
    /// The columns and rows of cells in a pixel, and in the terrain.
    parts: [u32; 2],
    pub counts: [u32; 2],
    slots: Vec<Slot>,
    by_place: FxHashMap<[u32; 2], u32>,
}

impl<'a> Mesh<'a> {
    pub fn whole(terrain: &Arc<Terrain<'a>>, level: Level) -> Self {
        let [columns, rows] = counts(terrain, level).map(|count| count.div_ceil(TILE));
        Self::new(
            terrain,
            level,
            (0..rows).flat_map(|row| (0..columns).map(move |column| [column, row])),
        )
    }

    /// The ground of some of its `slots`, at a finer `level`.
    pub fn part(&self, slots: &[u32], level: Level) -> Self {
        let cuts = level.cuts / self.level.cuts;
        let places = slots.iter().flat_map(|&slot| {
            let [column, row] = self.slots[slot as usize].place;
            (0..cuts * cuts)
                .map(move |part| [column * cuts + part % cuts, row * cuts + part / cuts])
        });
        Self::new(&self.terrain, level, places)
    }

    fn new(
        terrain: &Arc<Terrain<'a>>,
        level: Level,
        places: impl Iterator<Item = [u32; 2]>,
    ) -> Self {
        let counts = counts(terrain, level);
        let is_present = |place: &[u32; 2]| (0..2).all(|axis| place[axis] * TILE < counts[axis]);
        let places: Vec<[u32; 2]> = places.filter(is_present).collect();
        let by_place: FxHashMap<[u32; 2], u32> = places.iter().copied().zip(0..).collect();
        let slot = |place @ [column, row]: [u32; 2]| {
            let beside = [
                [column, row.wrapping_sub(1)],
                [column + 1, row],
                [column, row + 1],
                [column.wrapping_sub(1), row],
            ];
            Slot {
                place,
                neighbours: beside.map(|place| by_place.get(&place).copied()),
                tile: OnceLock::new(),
            }
        };
        let spells = (SPELLS_PER_STEP * level.steps * level.cuts as usize).min(MAX_SPELLS);
        Self {
            terrain: terrain.clone(),
            level,
            rim: Rim::new(level.steps),
            spell: (level.horizon / spells as f64) as f32,
            parts: terrain.parts.map(|parts| parts * level.cuts),
            counts,
            slots: places.into_iter().map(slot).collect(),
            by_place,
        }
    }

    pub fn slots(&self) -> u32 {
        self.slots.len() as u32
    }

    pub fn cells(&self) -> usize {
        self.slots.len() * TILE_CELLS as usize
    }

    /// Of a typical one, in the terrain's own coordinates.
    pub fn cell_size(&self) -> Vec2 {
        self.terrain.pixels.mean_size().component_div(&Vec2::from(self.parts.map(f64::from)))
    }

    pub fn lines(&self, slot: u32) -> Lines {
        let first = self.slots[slot as usize].place.map(|place| place * TILE);
        let along = [0, 1]
            .map(|axis| std::array::from_fn(|line| self.line(axis, first[axis] + line as u32)));
        let [columns, rows] = [0, 1].map(|axis| (self.counts[axis] - first[axis]).min(TILE));
        let present = (0..rows).map(|row| ((1_u64 << columns) - 1) << (row * TILE)).sum();
        Lines { along, present }
    }

    fn line(&self, axis: usize, index: u32) -> f64 {
        let (edges, parts) = (&self.terrain.pixels.edges[axis], self.parts[axis]);
        match edges.get((index / parts) as usize..) {
            Some([low, high, ..]) => {
                low + (high - low) * f64::from(index % parts) / f64::from(parts)
            }
            _ => edges[edges.len() - 1],
        }
    }

    #[inline]
    pub fn tile(&self, cell: CellId) -> &Tile {
        let slot = cell / TILE_CELLS;
        let survey = || Box::new(Tile::new(&self.terrain, self.lines(slot), self.level.horizon));
        self.slots[slot as usize].tile.get_or_init(survey)
    }

    /// Whether the bounds on the speed are apart in any cell that a signal has come near.
    pub fn has_doubt(&self) -> bool {
        let tiles = self.slots.iter().filter_map(|slot| slot.tile.get());
        tiles.flat_map(|tile| tile.speeds.as_flattened()).any(|speeds| !speeds.is_settled())
    }

    /// Whether a signal may ever cross it.
    pub fn is_open(&self, cell: CellId) -> bool {
        self.tile(cell).speeds[0][(cell % TILE_CELLS) as usize].fast > 0.0
    }

    /// In the terrain's own coordinates.
    pub fn point(&self, cell: CellId, spot: Spot) -> Vec2 {
        let area = self.tile(cell).lines.area(cell);
        area.min + area.size().component_mul(&place(spot))
    }

    pub fn tiles_beside(&self, slot: u32) -> impl Iterator<Item = u32> + use<> {
        self.slots[slot as usize].neighbours.into_iter().flatten()
    }

    #[inline(always)]
    pub fn neighbours(&self, cell: CellId) -> [Option<CellId>; 4] {
        [
            self.neighbour(cell, 0),
            self.neighbour(cell, 1),
            self.neighbour(cell, 2),
            self.neighbour(cell, 3),
        ]
    }

    /// The cell beyond a `side`.
    #[inline(always)]
    pub fn neighbour(&self, cell: CellId, side: usize) -> Option<CellId> {
        let (own, last) = (cell % TILE_CELLS, TILE - 1);
        let (is_inner, step, across) = match side {
            0 => (own >= TILE, cell.wrapping_sub(TILE), own + last * TILE),
            1 => (own % TILE < last, cell + 1, own.wrapping_sub(last)),
            2 => (own < last * TILE, cell + TILE, own.wrapping_sub(last * TILE)),
            _ => (own % TILE > 0, cell.wrapping_sub(1), own + last),
        };
        if is_inner {
            return Some(step);
        }
        self.slots[(cell / TILE_CELLS) as usize].neighbours[side]
            .map(|slot| slot * TILE_CELLS + across)
    }

    /// Its column and row.
    pub fn place(&self, cell: CellId) -> [u32; 2] {
        let [column, row] = self.slots[(cell / TILE_CELLS) as usize].place;
        [column * TILE + cell % TILE, row * TILE + cell / TILE % TILE]
    }

    pub fn cell(&self, [column, row]: [u32; 2]) -> Option<CellId> {
        let slot = self.by_place.get(&[column / TILE, row / TILE])?;
        Some(slot * TILE_CELLS + row % TILE * TILE + column % TILE)
    }

    /// The column or row that holds `value`, or the nearest one.
    fn index(&self, axis: usize, value: f64) -> u32 {
        let (pixel, parts) = (self.terrain.pixels.index(axis, value), self.parts[axis]);
        let edges = &self.terrain.pixels.edges[axis];
        let share = (value - edges[pixel]) / (edges[pixel + 1] - edges[pixel]);
        pixel as u32 * parts + ((share * f64::from(parts)) as u32).min(parts - 1)
    }

    /// The cells that a box in the terrain's own coordinates meets.
    pub fn cells_in(&self, area: Rect) -> impl Iterator<Item = CellId> {
        let [columns, rows] =
            [0, 1].map(|axis| self.index(axis, area.min[axis])..=self.index(axis, area.max[axis]));
        let rows = rows.filter(move |_| area.meets(self.terrain.pixels.extent()));
        rows.flat_map(move |row| columns.clone().filter_map(move |column| self.cell([column, row])))
    }

    /// The open cells that hold a point of the terrain, if only on their sides, and where it is in each.
    pub fn spots(&self, own: Vec2) -> SmallVec<[(CellId, Spot); 4]> {
        let slack = self.terrain.pixels.slack.inf(&(self.cell_size() / 4.0));
        let spot = |cell: CellId| {
            let area = self.tile(cell).lines.area(cell);
            (cell, (area.clamp(own) - area.min).component_div(&area.size()).cast().into())
        };
        let cells = self.cells_in(Rect { min: own - slack, max: own + slack });
        cells.filter(|&cell| self.is_open(cell)).map(spot).collect()
    }
}

fn counts(terrain: &Terrain, level: Level) -> [u32; 2] {
    [0, 1].map(|axis| terrain.pixels.counts()[axis] as u32 * terrain.parts[axis] * level.cuts)
}
