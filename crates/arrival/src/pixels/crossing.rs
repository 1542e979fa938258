//! Legs across one cell, at a speed that may change from spell to spell.

use geometry::plane::Rect;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::mesh::{CellId, Mesh};
use super::outline::Shore;
use super::pace::{Bias, Pace, relax};
use super::rim::Spot;
use super::tile::{Speeds, TILE_CELLS};

pub(super) struct Crossing<'m> {
    mesh: &'m Mesh<'m>,
    paces: Paces,
    pub shore: Option<&'m Shore>,
}

enum Paces {
    Steady(Pace),
    Changing(Box<Spells>),
}

/// The paces of a cell, found as they are needed.
struct Spells {
    class: usize,
    bias: Bias,
    area: Rect,
    /// By their numbers: that of the next spell to differ, and the pace unless the cell is a wall.
    known: FxHashMap<u32, (u32, Option<Pace>)>,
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
            (false, _) => Paces::Changing(
                Spells { class, bias, area: tile.lines.area(cell), known: FxHashMap::default() }
                    .into(),
            ),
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
            Paces::Steady(pace) => relax(pace, &self.mesh.rim, node, start, arrivals),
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

impl Spells {
    fn spell(&mut self, mesh: &Mesh, number: u32) -> (u32, Option<Pace>) {
        let Self { class, bias, area, .. } = *self;
        let speeds = |count: u32| {
            let times =
                [number, number + count].map(|number| f64::from(number) * f64::from(mesh.spell));
            Speeds::of(&mesh.terrain, class, area, times)
        };
        *self.known.entry(number).or_insert_with(|| {
            let (own, mut count) = (speeds(1), 1);
            // A long wait is passed in few strides.
            while own.fast == 0.0
                && (count as f32) * mesh.spell < mesh.level.horizon as f32
                && speeds(4 * count).fast == 0.0
            {
                count *= 4;
            }
            (number + count, Pace::new(own, bias, mesh.terrain.sides(area)))
        })
    }

    /// Hands `advance` each stretch of time from `start` in which the cell is open, until it returns false.
    #[inline(always)]
    fn follow(
        &mut self,
        mesh: &Mesh,
        start: f32,
        mut advance: impl FnMut(&Pace, [f32; 2]) -> bool,
    ) {
        let (mut number, mut time) = ((start / mesh.spell) as u32, start);
        while time < mesh.level.horizon as f32 {
            let (next, pace) = self.spell(mesh, number);
            let end = (next as f32 * mesh.spell).max(time);
            if pace.is_some_and(|pace| !advance(&pace, [time, end])) {
                return;
            }
            (number, time) = (next, end);
        }
    }

    #[inline(never)]
    fn arrival(
        &mut self,
        mesh: &Mesh,
        start: f32,
        [x, y]: [f32; 2],
        spread: f32,
        limit: f32,
    ) -> f32 {
        let (mut arrival, mut left) = (f32::INFINITY, 1.0);
        self.follow(mesh, start, |pace, spell| {
            advance(pace.time(x, y, spread), spell, &mut left, &mut arrival) && spell[1] < limit
        });
        arrival
    }

    #[inline(never)]
    fn spread(&mut self, mesh: &Mesh, start: f32, node: usize, arrivals: &mut [f32]) {
        let mut lefts: SmallVec<[f32; 64]> = smallvec![1.0; arrivals.len()];
        let mut legs: SmallVec<[f32; 64]> = smallvec![0.0; arrivals.len()];
        self.follow(mesh, start, |pace, spell| {
            legs.fill(f32::INFINITY);
            relax(pace, &mesh.rim, node, 0.0, &mut legs);
            let each = legs.iter().zip(&mut lefts[..]).zip(arrivals.iter_mut());
            each.fold(false, |goes_on, ((&leg, left), arrival)| {
                goes_on | advance(leg, spell, left, arrival)
            })
        });
    }
}

/// Travels for one spell on a leg that takes `whole` at its pace, and of which the share `left` remains.
/// Returns whether it may yet lower `arrival`.
#[inline(always)]
fn advance(whole: f32, [time, end]: [f32; 2], left: &mut f32, arrival: &mut f32) -> bool {
    let due = time + *left * whole;
    *arrival = if due <= end && due < *arrival { due } else { *arrival };
    *left -= (end - time) / whole;
    *arrival > end
}
