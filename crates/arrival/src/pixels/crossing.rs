//! Legs across one cell, at a speed that may change from spell to spell.

use super::mesh::{CellId, Mesh};
use super::outline::Shore;
use super::pace::{Bias, Pace, relax};
use super::rim::Spot;
use super::spells::Spells;
use super::tile::TILE_CELLS;

pub(super) struct Crossing<'m> {
    mesh: &'m Mesh<'m>,
    paces: Paces,
    pub shore: Option<&'m Shore>,
}

enum Paces {
    Steady(Pace),
    Changing(Box<Spells>),
}

impl<'m> Crossing<'m> {
    /// `None` for a wall.
    #[inline(always)]
    pub fn new(mesh: &'m Mesh<'m>, cell: CellId, class: usize, bias: Bias) -> Option<Self> {
        let tile = mesh.tile(cell);
        let speeds = tile.speeds[class][(cell % TILE_CELLS) as usize];
        let paces = match (
            mesh.spell.is_infinite() || bias == Bias::Backward || speeds.is_settled(),
            tile.plain,
        ) {
            (true, Some(plain)) => Paces::Steady(plain.at(speeds, bias)?),
            (true, None) => {
                Paces::Steady(Pace::new(speeds, bias, mesh.terrain.sides(tile.lines.area(cell)))?)
            }
            (false, _) => Paces::Changing(Spells::new(class, bias, tile.lines.area(cell)).into()),
        };
        Some(Self { mesh, paces, shore: tile.shore(cell) })
    }

    /// Whether a signal may gain by crossing the cell a second time.
    #[inline(always)]
    pub fn rewards_detours(&self) -> bool {
        match &self.paces {
            Paces::Steady(pace) => !pace.is_metric(),
            Paces::Changing(spells) => spells.bias.is_early(),
        }
    }

    /// Whether the straight way stays in the domain.
    pub fn allows(&self, from: Spot, to: Spot) -> bool {
        let shore = self.shore.zip(self.mesh.terrain.domain.as_ref());
        shore.is_none_or(|(shore, domain)| shore.allows(domain, from, to))
    }

    /// When a leg that leaves at `start` ends, or never if that is not before `limit`.
    #[inline(always)]
    pub fn arrival(&mut self, start: f32, [from, to]: [Spot; 2], spread: f32, limit: f32) -> f32 {
        let leg = [to[0] - from[0], to[1] - from[1]];
        let arrival = match &mut self.paces {
            Paces::Steady(pace) => start + pace.time(leg[0], leg[1], spread),
            Paces::Changing(spells) => spells.arrival(self.mesh, start, leg, spread, limit),
        };
        if arrival < limit { arrival } else { f32::INFINITY }
    }

    /// Lowers the `arrivals` at the nodes to those by legs that leave a `node` at `start`, whatever the shore.
    #[inline(always)]
    pub fn spread(&mut self, start: f32, node: usize, arrivals: &mut [f32]) {
        match &mut self.paces {
            Paces::Steady(pace) => {
                relax(pace, &self.mesh.rim, (node, self.mesh.rim.spot(node)), start, arrivals)
            }
            Paces::Changing(spells) => spells.spread(self.mesh, start, node, arrivals),
        }
    }

    /// By when a signal that leaves `from` at `start` has been all over a box, in a cell without a shore.
    #[inline(always)]
    pub fn covering(&mut self, start: f32, from: Spot, [low, high]: [Spot; 2]) -> f32 {
        let mut latest = 0.0;
        for to in [low, [high[0], low[1]], high, [low[0], high[1]]] {
            let arrival = self.arrival(start, [from, to], 0.0, f32::INFINITY);
            latest = if arrival > latest { arrival } else { latest };
        }
        latest
    }
}
