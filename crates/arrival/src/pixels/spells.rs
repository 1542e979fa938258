//! Legs across a cell whose speed or current changes from spell to spell.

use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::mesh::Mesh;
use super::pace::{Bias, Pace, relax};
use super::rim::Spot;
use super::tile::Speeds;

/// The paces of a cell, found as they are needed.
pub(super) struct Spells {
    class: usize,
    pub bias: Bias,
    area: Rect,
    /// By their numbers: that of the next spell to differ, and the spell unless the cell is a wall.
    known: FxHashMap<u32, (u32, Option<Spell>)>,
}

#[derive(Clone, Copy)]
struct Spell {
    pace: Pace,
    speed: f32,
    /// In the coordinates of the cell.
    drift: Spot,
}

/// A spell, as the legs that left at one time meet it.
///
/// A real path keeps to its straight track. The soonest conceivable one lets a current that turns carry it
/// off and back, so it fills a disk: that of a signal which left `lead` ago from a start moved by `shift`.
struct Stage {
    pace: Pace,
    span: [f32; 2],
    lead: Option<f32>,
    shift: Spot,
}

impl Spells {
    pub fn new(class: usize, bias: Bias, area: Rect) -> Self {
        Self { class, bias, area, known: FxHashMap::default() }
    }

    fn spell(&mut self, mesh: &Mesh, number: u32) -> (u32, Option<Spell>) {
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
            let sides @ [x, y] = mesh.terrain.sides(area);
            let spell = Pace::new(own, bias, sides).zip(bias.velocities(own));
            let spell = spell.map(|(pace, (speed, drift))| {
                let drift = Vec2::new(drift.perp(&y), x.perp(&drift)) / x.perp(&y);
                Spell { pace, speed: speed as f32, drift: drift.cast().into() }
            });
            (number + count, spell)
        })
    }

    /// Hands `advance` each stretch of time from `start` in which the cell is open, until it returns false.
    #[inline(always)]
    fn follow(&mut self, mesh: &Mesh, start: f32, mut advance: impl FnMut(&Stage) -> bool) {
        let (mut number, mut time) = ((start / mesh.spell) as u32, start);
        let (mut reach, mut carried) = (0.0, [0.0; 2]);
        while time < mesh.level.horizon as f32 {
            let (next, spell) = self.spell(mesh, number);
            let end = (next as f32 * mesh.spell).max(time);
            if let Some(Spell { pace, speed, drift }) = spell {
                let lead = self.bias.is_early().then_some(reach / speed);
                let shift =
                    [0, 1].map(|axis| lead.map_or(0.0, |lead| carried[axis] - drift[axis] * lead));
                if !advance(&Stage { pace, span: [time, end], lead, shift }) {
                    return;
                }
                reach += speed * (end - time);
                carried = [0, 1].map(|axis| carried[axis] + drift[axis] * (end - time));
            }
            (number, time) = (next, end);
        }
    }

    #[inline(never)]
    pub fn arrival(
        &mut self,
        mesh: &Mesh,
        start: f32,
        [x, y]: Spot,
        spread: f32,
        limit: f32,
    ) -> f32 {
        let (mut arrival, mut left) = (f32::INFINITY, 1.0);
        self.follow(mesh, start, |stage| {
            let whole = stage.pace.time(x - stage.shift[0], y - stage.shift[1], spread);
            stage.advance(whole, &mut left, &mut arrival) && stage.span[1] < limit
        });
        arrival
    }

    #[inline(never)]
    pub fn spread(&mut self, mesh: &Mesh, start: f32, node: usize, arrivals: &mut [f32]) {
        let mut lefts: SmallVec<[f32; 64]> = smallvec![1.0; arrivals.len()];
        let mut legs: SmallVec<[f32; 64]> = smallvec![0.0; arrivals.len()];
        let [x, y] = mesh.rim.spot(node);
        self.follow(mesh, start, |stage| {
            legs.fill(f32::INFINITY);
            let from = [x + stage.shift[0], y + stage.shift[1]];
            relax(&stage.pace, &mesh.rim, (node, from), 0.0, &mut legs);
            let each = legs.iter().zip(&mut lefts[..]).zip(arrivals.iter_mut());
            each.fold(false, |goes_on, ((&leg, left), arrival)| {
                goes_on | stage.advance(leg, left, arrival)
            })
        });
    }
}

impl Stage {
    /// Travels on a leg that takes `whole` at this pace, and of whose track the share `left` remains.
    /// Returns whether it may yet lower `arrival`.
    #[inline(always)]
    fn advance(&self, whole: f32, left: &mut f32, arrival: &mut f32) -> bool {
        let [time, end] = self.span;
        let due = time + self.lead.map_or(*left * whole, |lead| whole - lead).max(0.0);
        *arrival = if due <= end && due < *arrival { due } else { *arrival };
        *left -= (end - time) / whole;
        *arrival > end
    }
}
