//! The cells that a march has yet to cross: earliest first, but a whole tile at a time. That crosses a few
//! cells in vain, and keeps the rest in the cache.

use super::mesh::CellId;
use super::tile::TILE_CELLS;
use crate::queue::Queue;

/// A time as a word that is 0 for never and greater for earlier, so that ground which no signal gets to
/// takes no memory.
pub(super) type Stamp = u32;
/// Marks an entry from which no leg has left yet.
pub(super) const FRESH: Stamp = 1 << 31;

#[inline(always)]
pub(super) fn stamp(time: f32) -> Stamp {
    f32::INFINITY.to_bits() - time.to_bits()
}

#[inline(always)]
pub(super) fn time(stamp: Stamp) -> f32 {
    f32::from_bits(f32::INFINITY.to_bits() - (stamp & !FRESH))
}

/// The last bits of a stamp give way to the number of its cell, so that one maximum finds both.
const NUMBER: Stamp = TILE_CELLS - 1;

type Waiting = [Stamp; TILE_CELLS as usize];

pub(super) struct Agenda {
    /// For each tile that waits: the earliest fresh entry of all, and that of each cell.
    tiles: Vec<(Stamp, Option<Box<Waiting>>)>,
    queue: Queue,
}

impl Agenda {
    pub fn new(tiles: u32) -> Self {
        Self { tiles: vec![(0, None); tiles as usize], queue: Queue::default() }
    }

    /// Notes a fresh entry. 0 is none.
    #[inline(always)]
    pub fn wake(&mut self, cell: CellId, entry: Stamp) {
        if entry == 0 {
            return;
        }
        let (slot, number) = ((cell / TILE_CELLS) as usize, cell % TILE_CELLS);
        let (earliest, cells) = &mut self.tiles[slot];
        let own = &mut cells.get_or_insert_with(|| Box::new([0; _]))[number as usize];
        *own = (*own).max((entry & !NUMBER).max(TILE_CELLS) | number);
        if entry > *earliest {
            *earliest = entry;
            self.queue.push(slot, time(entry).into());
        }
    }

    /// The slot of the earliest tile, if it has an entry before `end`. Its cells must then be taken.
    pub fn next_tile(&mut self, end: f32) -> Option<u32> {
        let slot = std::iter::from_fn(|| self.queue.pop_before(end.into()))
            .find(|&slot| self.tiles[slot].0 != 0)?;
        self.tiles[slot].0 = Stamp::MAX;
        Some(slot as u32)
    }

    /// The earliest cell of that tile, if it has an entry before `end`, which never rises.
    #[inline(always)]
    pub fn next_cell(&mut self, slot: u32, end: f32) -> Option<CellId> {
        let tile = &mut self.tiles[slot as usize];
        let cells = tile.1.as_mut()?;
        let first = cells.iter().fold(0, |first, &own| own.max(first));
        if first == 0 || first | NUMBER < stamp(end) {
            *tile = (0, None);
            return None;
        }
        cells[(first & NUMBER) as usize] = 0;
        Some(slot * TILE_CELLS + (first & NUMBER))
    }
}
