//! The cells of a mesh in which the region may be covered last.

use geometry::plane::{Rect, Vec2};

use super::mesh::{CellId, Mesh};
use super::outline::Coverage;
use super::tile::{TILE_CELLS, bits};
use crate::error::EngineError;

pub(super) struct Targets {
    /// For each slot of the mesh.
    tiles: Vec<Coverage>,
    pub count: usize,
    /// Those that count of a finite region, in the terrain's own coordinates.
    pub points: Vec<Vec2>,
}

impl Targets {
    /// All that the region meets. Fails if it reaches beyond the terrain.
    pub fn of_region(mesh: &Mesh) -> Result<Self, EngineError> {
        let (region, pixels) = (&mesh.terrain.region, &mesh.terrain.pixels);
        let extent = Rect {
            min: pixels.extent().min - pixels.slack,
            max: pixels.extent().max + pixels.slack,
        };
        let mut vertices =
            region.edges().iter().map(|edge| edge.start()).chain(region.points().iter().copied());
        match vertices.find(|&vertex| !extent.contains(vertex)) {
            Some(vertex) => Err(unreached(mesh, vertex)),
            None => Ok(Self::among(mesh, region.points().to_vec(), |_| true)),
        }
    }

    /// Those of the cells that the region meets which are `wanted`, or those that hold `points`.
    pub fn among(mesh: &Mesh, points: Vec<Vec2>, wanted: impl Fn(CellId) -> bool) -> Self {
        let (terrain, mut tiles) =
            (&mesh.terrain, vec![Coverage::default(); mesh.slots() as usize]);
        for (cell, _) in points.iter().flat_map(|&point| mesh.spots(point)) {
            tiles[(cell / TILE_CELLS) as usize].inside |= 1 << (cell % TILE_CELLS);
        }
        for (slot, tile) in (0..).zip(&mut tiles).filter(|_| !terrain.region.is_finite()) {
            let cells = (0..TILE_CELLS).filter(|cell| wanted(slot * TILE_CELLS + cell));
            let mask: u64 = cells.map(|cell| 1 << cell).sum();
            if mask != 0 {
                let Coverage { inside, cut } =
                    Coverage::of(&terrain.region, &mesh.lines(slot), terrain.pixels.slack);
                *tile = Coverage { inside: inside & mask, cut: cut & mask };
            }
        }
        let count = tiles.iter().map(|tile| (tile.inside | tile.cut).count_ones() as usize).sum();
        Self { tiles, count, points }
    }

    /// Those of them that are `kept`.
    pub fn filtered(&self, kept: impl Fn(CellId) -> bool) -> Self {
        let (mut tiles, mut count) = (self.tiles.clone(), self.count);
        for cell in self.cells().filter(|&cell| !kept(cell)) {
            let (tile, others) =
                (&mut tiles[(cell / TILE_CELLS) as usize], !(1 << (cell % TILE_CELLS)));
            (tile.inside, tile.cut, count) = (tile.inside & others, tile.cut & others, count - 1);
        }
        Self { tiles, count, points: Vec::new() }
    }

    #[inline]
    pub fn holds(&self, cell: CellId) -> bool {
        let tile = self.tiles[(cell / TILE_CELLS) as usize];
        (tile.inside | tile.cut) >> (cell % TILE_CELLS) & 1 == 1
    }

    /// Whether the region has only a part of it.
    pub fn is_cut(&self, cell: CellId) -> bool {
        self.tiles[(cell / TILE_CELLS) as usize].cut >> (cell % TILE_CELLS) & 1 == 1
    }

    pub fn cells(&self) -> impl Iterator<Item = CellId> + Clone {
        (0..).zip(&self.tiles).flat_map(|(slot, tile)| {
            bits(tile.inside | tile.cut).map(move |cell| slot * TILE_CELLS + cell)
        })
    }
}

/// The failure to get to a point of the terrain.
pub(super) fn unreached(mesh: &Mesh, own: Vec2) -> EngineError {
    let reason = match (mesh.spots(own).is_empty(), mesh.spell.is_finite()) {
        (true, _) => "it lies in a wall, or outside the domain",
        (false, true) => "walls cut it off from every center, or the signals die out",
        (false, false) => {
            "walls cut it off from every center; `containing` keeps one connected part of a region"
        }
    };
    EngineError::NeverReached { point: mesh.terrain.to_frame(own).into(), reason: reason.into() }
}
