//! The front of one class of sources over a mesh: a label-correcting search that takes a cell at a time.
//!
//! Each cell keeps the times at which signals enter it. It passes them on only across its sides, so
//! nothing slips between two walls that share a corner.

use geometry::plane::Vec2;
use multiversion::multiversion;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::agenda::{Agenda, FRESH, Stamp, stamp, time};
use super::crossing::Crossing;
use super::mesh::{CellId, Mesh};
use super::outline::{Shore, is_same};
use super::pace::Bias;
use super::rim::{LANES, Spot, distance_to_side, foot, shared};
use super::targets::Targets;
use super::tile::TILE_CELLS;

const WHOLE_CELL: [Spot; 2] = [[0.0; 2], [1.0; 2]];

/// A source in its cell, or the spot at which its signal steps into the next.
#[derive(Clone, Copy)]
pub(super) struct Seed {
    pub spot: Spot,
    pub time: f32,
    pub source: usize,
}

/// When a march may end.
pub(super) enum Goal<'g> {
    /// At its end.
    All,
    Cover(&'g Targets),
    /// Signals leave only the entries, given by cell, node and time, that this admits.
    Admitted(&'g mut dyn FnMut(CellId, usize, f32) -> bool),
}

pub(super) struct March<'m> {
    pub mesh: &'m Mesh<'m>,
    pub class: usize,
    pub bias: Bias,
    /// For the rim of each cell in turn.
    entries: Vec<Stamp>,
    /// For the spots of each shore. Their nodes are numbered after those of the rim.
    shore_entries: FxHashMap<CellId, Vec<Stamp>>,
    pub seeds: FxHashMap<CellId, SmallVec<[Seed; 1]>>,
    /// For each cell, a time by which all of it is reached.
    covered: Vec<Stamp>,
    /// For each tile, whether those have been written to.
    is_prepared: Vec<bool>,
    agenda: Agenda,
    /// It followed signals up to this time.
    pub end: f32,
    pub visits: usize,
}

impl<'m> March<'m> {
    pub fn new(mesh: &'m Mesh<'m>, class: usize, bias: Bias, end: f32) -> Self {
        Self {
            mesh,
            class,
            bias,
            entries: vec![0; mesh.cells() * mesh.rim.len()],
            shore_entries: FxHashMap::default(),
            seeds: FxHashMap::default(),
            covered: vec![0; mesh.cells()],
            is_prepared: vec![false; mesh.slots() as usize],
            agenda: Agenda::new(mesh.slots()),
            end,
            visits: 0,
        }
    }

    pub fn crossing(&self, cell: CellId) -> Option<Crossing<'m>> {
        Crossing::new(self.mesh, cell, self.class, self.bias)
    }

    pub fn entry(&self, cell: CellId, node: usize) -> f32 {
        let count = self.mesh.rim.len();
        time(match node.checked_sub(count) {
            None => self.entries[cell as usize * count + node],
            Some(spot) => self.shore_entries.get(&cell).map_or(0, |entries| entries[spot]),
        })
    }

    /// The earliest time in a cell.
    pub fn first(&self, cell: CellId) -> f32 {
        let count = self.mesh.rim.len();
        let rim = &self.entries[cell as usize * count..][..count];
        let all = rim.iter().chain(self.shore_entries.get(&cell).into_iter().flatten());
        let seeds = self.seeds.get(&cell).into_iter().flatten().map(|seed| seed.time);
        seeds.fold(time(all.map(|stamp| stamp & !FRESH).max().unwrap_or(0)), f32::min)
    }

    pub fn covered(&self, cell: CellId) -> f32 {
        time(self.covered[cell as usize])
    }

    /// Whether it has followed every signal to its end.
    pub fn is_complete(&self) -> bool {
        let mut entries = self.entries.iter().chain(self.shore_entries.values().flatten());
        entries.all(|&stamp| time(stamp & !FRESH).is_infinite() || time(stamp & !FRESH) < self.end)
    }

    /// Lets a signal enter a cell at a node.
    pub fn enter(&mut self, cell: CellId, node: usize, time: f32) {
        self.prepare(cell / TILE_CELLS);
        let count = self.mesh.rim.len();
        let entry = match node.checked_sub(count) {
            None => &mut self.entries[cell as usize * count + node],
            Some(spot) => {
                let spots = self.mesh.tile(cell).shore(cell).map_or(0, |shore| shore.spots.len());
                &mut self.shore_entries.entry(cell).or_insert_with(|| vec![0; spots])[spot]
            }
        };
        if stamp(time) > *entry & !FRESH {
            *entry = stamp(time) | FRESH;
            self.agenda.wake(cell, stamp(time));
        }
    }

    /// Starts the signal of a `source` at a point of the terrain.
    pub fn launch(&mut self, source: usize, own: Vec2, delay: f32) {
        for (cell, spot) in self.mesh.spots(own) {
            self.sow(cell, Seed { spot, time: delay, source });
            // Close to a side, even the nearest node may be a long detour through slow ground.
            for side in (0..4).filter(|&side| distance_to_side(spot, side) < self.mesh.rim.widest) {
                let ([near, beyond], next) = (foot(spot, side), self.mesh.neighbour(cell, side));
                let Some((mut crossing, next)) = self.crossing(cell).zip(next) else { continue };
                let spread = self.mesh.rim.spread_between(spot, near);
                let time = crossing.arrival(delay, [spot, near], spread, f32::INFINITY);
                if time.is_finite() && crossing.allows(spot, near) {
                    self.sow(next, Seed { spot: beyond, time, source });
                }
            }
        }
    }

    fn sow(&mut self, cell: CellId, seed: Seed) {
        let Some(mut crossing) = self.crossing(cell) else { return };
        let rim = &self.mesh.rim;
        self.seeds.entry(cell).or_default().push(seed);
        for (node, to) in spots(self.mesh, crossing.shore).enumerate() {
            let spread = rim.spread_between(seed.spot, to);
            let arrival = crossing.arrival(seed.time, [seed.spot, to], spread, f32::INFINITY);
            if crossing.allows(seed.spot, to) {
                self.enter(cell, node, arrival);
            }
        }
    }

    pub fn run(&mut self, goal: Goal) {
        /// The usual rims have their loops unrolled.
        #[multiversion(targets("x86_64+avx2"))]
        fn widest(march: &mut March<'_>, goal: Goal<'_>) {
            match march.mesh.rim.len() {
                8 => march.run_with(goal, &mut [0.0; 8]),
                16 => march.run_with(goal, &mut [0.0; 16]),
                nodes => march.run_with(goal, &mut vec![0.0; nodes]),
            }
        }
        widest(self, goal);
        self.agenda = Agenda::new(0);
    }

    /// `arrivals` has room for a rim.
    #[inline(always)]
    fn run_with(&mut self, mut goal: Goal, arrivals: &mut [f32]) {
        let (mut left, mut latest) =
            (if let Goal::Cover(targets) = goal { targets.count } else { 0 }, 0.0_f32);
        while let Some(slot) = self.agenda.next_tile(self.end) {
            self.mesh.tiles_beside(slot).for_each(|slot| self.prepare(slot));
            while let Some(cell) = self.agenda.next_cell(slot, self.end) {
                let was_covered = self.covered[cell as usize] != 0;
                let Some(mut crossing) = Crossing::new(self.mesh, cell, self.class, self.bias)
                else {
                    continue;
                };
                self.visits += 1;
                match crossing.shore {
                    None => self.cross(cell, &mut crossing, &mut goal, arrivals),
                    Some(shore) => self.cross_shore(cell, &mut crossing, shore, &mut goal),
                }
                let covered = self.covered(cell);
                if let Goal::Cover(targets) = goal
                    && !was_covered
                    && covered.is_finite()
                    && targets.holds(cell)
                {
                    (left, latest) = (left - 1, latest.max(covered));
                    self.end = if left == 0 { self.end.min(1.001 * latest) } else { self.end };
                }
            }
        }
    }

    /// Fresh memory that is read before it is written costs a second fault.
    fn prepare(&mut self, slot: u32) {
        if !std::mem::replace(&mut self.is_prepared[slot as usize], true) {
            let cells = (slot * TILE_CELLS) as usize..((slot + 1) * TILE_CELLS) as usize;
            self.entries[cells.start * self.mesh.rim.len()..cells.end * self.mesh.rim.len()]
                .fill(0);
            self.covered[cells].fill(0);
        }
    }

    #[inline(always)]
    fn cross(
        &mut self,
        cell: CellId,
        crossing: &mut Crossing,
        goal: &mut Goal,
        arrivals: &mut [f32],
    ) {
        let (mesh, count) = (self.mesh, arrivals.len());
        let entries = &mut self.entries[cell as usize * count..][..count];
        let (mut earliest, mut is_fresh) = ((0, 0), true);
        arrivals.fill(f32::INFINITY);
        while is_fresh {
            for (group, entries) in entries.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let mut fresh = 0_u32;
                for (lane, entry) in entries.iter_mut().enumerate() {
                    fresh |= (*entry / FRESH) << lane;
                    *entry &= !FRESH;
                }
                while fresh != 0 {
                    let lane = fresh.trailing_zeros() as usize % LANES;
                    let (node, entry) = (group * LANES + lane, entries[lane]);
                    if goal.admits(cell, node, time(entry)) {
                        crossing.spread(time(entry), node, arrivals);
                        earliest = if entry > earliest.0 { (entry, node) } else { earliest };
                    }
                    fresh &= fresh - 1;
                }
            }
            let (mark, mut marks) = (if crossing.rewards_detours() { FRESH } else { 0 }, 0);
            for (entry, &arrival) in entries.iter_mut().zip(&*arrivals) {
                *entry = if stamp(arrival) > *entry { stamp(arrival) | mark } else { *entry };
                marks |= *entry;
            }
            is_fresh = marks >= FRESH;
        }
        let covered = crossing.covering(time(earliest.0), mesh.rim.spot(earliest.1), WHOLE_CELL);
        self.covered[cell as usize] = stamp(covered).max(self.covered[cell as usize]);
        for (side, next) in mesh.neighbours(cell).into_iter().enumerate() {
            let Some(next) = next else { continue };
            let (entries, mut earliest) = (&mut self.entries[next as usize * count..][..count], 0);
            for (own, theirs) in shared(count, side) {
                let (arrival, entry) = (stamp(arrivals[own]), entries[theirs]);
                let is_sooner = arrival > entry & !FRESH;
                entries[theirs] = if is_sooner { arrival | FRESH } else { entry };
                earliest = earliest.max(if is_sooner { arrival } else { 0 });
            }
            self.agenda.wake(next, earliest);
        }
    }

    /// Paths may turn at the shore, so each arrival is also an entry.
    #[inline(never)]
    fn cross_shore(
        &mut self,
        cell: CellId,
        crossing: &mut Crossing,
        shore: &Shore,
        goal: &mut Goal,
    ) {
        let (mesh, count) = (self.mesh, self.mesh.rim.len());
        let spots: Vec<Spot> = spots(mesh, Some(shore)).collect();
        let mut entries = self.entries[cell as usize * count..][..count].to_vec();
        entries
            .extend(self.shore_entries.remove(&cell).unwrap_or_else(|| vec![0; shore.spots.len()]));
        // Fresh entries are the greatest, and among them the earliest.
        while let Some((from, &entry)) =
            entries.iter().enumerate().max_by_key(|own| own.1).filter(|own| *own.1 >= FRESH)
        {
            let (start, spot) = (time(entry), spots[from]);
            entries[from] -= FRESH;
            if !goal.admits(cell, from, start) {
                continue;
            }
            for (node, &to) in spots.iter().enumerate() {
                let spread =
                    if from.max(node) < count { mesh.rim.spreads(from)[node] } else { 0.0 };
                let arrival = crossing.arrival(start, [spot, to], spread, time(entries[node]));
                if arrival.is_finite() && crossing.allows(spot, to) {
                    entries[node] = stamp(arrival) | FRESH;
                }
            }
            if crossing.allows(spot, spot) {
                let open = crossing.arrival(start, [spot; 2], 0.0, f32::INFINITY);
                self.pass_on(cell, from, spot, open);
            }
        }
        // Each place in the cell sees a spot of the shore, or a corner that is no more than two legs from one.
        let latest = entries[count..].iter().map(|&entry| time(entry)).fold(0.0, f32::max);
        let across = |start: f32, _| crossing.covering(start, [0.0; 2], [[-1.0; 2], [1.0; 2]]);
        self.covered[cell as usize] = stamp((0..3).fold(latest, across));
        self.shore_entries.insert(cell, entries.split_off(count));
        self.entries[cell as usize * count..][..count].copy_from_slice(&entries);
    }

    /// Lets a signal at a `node` enter each other cell that has that node on a side.
    fn pass_on(&mut self, cell: CellId, node: usize, spot: Spot, time: f32) {
        let mesh = self.mesh;
        for side in (0..4).filter(|&side| distance_to_side(spot, side) == 0.0) {
            let Some(next) = mesh.neighbour(cell, side) else { continue };
            let theirs = match shared(mesh.rim.len(), side).find(|shared| shared.0 == node) {
                Some((_, theirs)) => Some(theirs),
                None => spots(mesh, mesh.tile(next).shore(next))
                    .position(|own| is_same(own, foot(spot, side)[1])),
            };
            theirs.into_iter().for_each(|theirs| self.enter(next, theirs, time));
        }
    }
}

impl Goal<'_> {
    #[inline]
    fn admits(&mut self, cell: CellId, node: usize, time: f32) -> bool {
        if let Self::Admitted(admits) = self { admits(cell, node, time) } else { true }
    }
}

/// Those of all the nodes of a cell with this `shore`.
pub(super) fn spots<'m>(
    mesh: &'m Mesh,
    shore: Option<&'m Shore>,
) -> impl Iterator<Item = Spot> + use<'m> {
    let rim = &mesh.rim;
    (0..rim.len())
        .map(|node| rim.spot(node))
        .chain(shore.into_iter().flat_map(|shore| &shore.spots).copied())
}
