//! Shows that n centers cannot reach a finite set of points within a radius.
//!
//! The method is an exhaustive search for n [`Cells`] that cover the points, in bits. Some point is
//! not yet covered, so some center must reach it: each cell that may is tried in turn, for each kind of center. A failure
//! returns the few points that caused it, and every other cell that misses those is skipped.
//!
//! Cells and points are made as they are needed. When n cells do cover the points, either one of
//! them is too coarse, and is split; or their middles leave a hole in the region, which becomes a
//! point; or their middles are a better layout. None of this undoes an earlier failure.

use geometry::plane::Vec2;
use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells};
use super::needs::Needs;
use super::points::Points;
use super::tuning::{KEPT_FAILURES, MAX_BYTES, MAX_POINTS, SMALLEST_CELL, WORK_PER_STEP};
use crate::objective::{Layout, Minimax, Radius};
use arrival::EngineError;
use arrival::{ArrivalField, Detail, Sources, Tracer, last_covered};

/// Why there is no proof.
pub(super) enum Setback {
    /// This layout beats the best one known.
    Better(Layout),
    OutOfWork,
    /// The engine's error, or the centers far outside, leave too much in doubt.
    TooCoarse,
    Failed(EngineError),
}

/// What ends the search for the remaining centers early.
enum Interrupt {
    /// The cell of this center has been split, so that its children must be tried.
    Split(usize),
    Stop(Setback),
}

impl From<Setback> for Interrupt {
    fn from(setback: Setback) -> Self {
        Self::Stop(setback)
    }
}

/// The free centers that have one factor and one delay.
pub(super) struct Kind<'a> {
    /// Their indices in a layout.
    pub centers: Vec<usize>,
    pub tracer: &'a dyn Tracer,
    pub cells: Cells<'a>,
}

pub(super) struct Proof<'a> {
    objective: &'a Radius<'a>,
    kinds: Vec<Kind<'a>>,
    /// The field of each fixed sensor that may meet a part of a point's need.
    fixed: &'a [Box<dyn ArrivalField + 'a>],
    places: Vec<Vec2>,
    /// What the fixed sensors leave to the free ones.
    needs: Needs,
    /// For each point, those that one center may reach along with it.
    neighbours: Vec<Points>,
    /// The kind and the cell of each center placed so far.
    chosen: Vec<(usize, usize)>,
    /// How many of each kind are not.
    left: Vec<usize>,
    /// For any such numbers, recent needs that they cannot meet.
    failures: FxHashMap<Vec<usize>, Vec<Needs>>,
    /// The number of cells when the neighbours were last renewed.
    renewed_at: usize,
    /// Besides that of the cells.
    work: f64,
    limits: Limits,
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// No layout is to cover the region by this time.
    pub radius: f64,
    /// That at which layouts are evaluated.
    pub detail: Detail,
    /// A layout with a smaller radius is [`Setback::Better`].
    pub better: f64,
    /// The largest error that a time field may have.
    pub error: f64,
    /// Nominal microseconds: in all, and for one evaluation of a layout.
    pub work: f64,
    pub pass_work: f64,
}

impl<'a> Proof<'a> {
    pub fn new(
        objective: &'a Radius<'a>,
        kinds: Vec<Kind<'a>>,
        fixed: &'a [Box<dyn ArrivalField + 'a>],
        limits: Limits,
    ) -> Self {
        Self {
            objective,
            fixed,
            places: Vec::new(),
            needs: Needs::none(objective.scene.multiplicity),
            neighbours: Vec::new(),
            chosen: Vec::new(),
            left: kinds.iter().map(|kind| kind.centers.len()).collect(),
            failures: FxHashMap::default(),
            renewed_at: kinds.iter().map(|kind| kind.cells.cells.len()).sum(),
            work: fixed.iter().map(|field| field.cost().making).sum(),
            kinds,
            limits,
        }
    }

    /// Points that the centers cannot reach, found by starting from `known`.
    pub fn run(&mut self, known: &[Vec2]) -> Result<Vec<Vec2>, Setback> {
        for &place in known {
            self.add_point(place)?;
        }
        loop {
            match self.refute() {
                Ok(core) => {
                    return Ok(core.points().iter().map(|point| self.places[point]).collect());
                }
                Err(Interrupt::Stop(setback)) => return Err(setback),
                Err(Interrupt::Split(_)) => {}
            }
        }
    }

    /// Nominal microseconds spent so far.
    pub fn work(&self) -> f64 {
        self.work + self.kinds.iter().map(|kind| kind.cells.work).sum::<f64>()
    }

    /// A part of the open needs that the centers which are left cannot meet.
    fn refute(&mut self) -> Result<Needs, Interrupt> {
        let (open, left) = (self.open_needs()?, self.left.iter().sum());
        if let Some(core) = self.too_needy(&open, left, open.points()) {
            return Ok(core);
        }
        let failures = self.failures.get(&self.left).map_or(&[][..], Vec::as_slice);
        let known = failures.iter().rev().find(|core| core.is_within(&open)).cloned();
        self.spend(failures.len() + 8 * open.points().shared(open.points()) as usize)?;
        if let Some(known) = known {
            return Ok(known);
        }
        let core = match self.far_apart(&open, left) {
            Some(core) => core,
            None => {
                let pivot = self.loneliest(open.points(), open.points());
                let mut core = self.no_needs().with(pivot, 1);
                for kind in 0..self.kinds.len() {
                    if self.left[kind] > 0 {
                        self.try_each_cell(kind, pivot, &open, &mut core)?;
                    }
                }
                core
            }
        };
        let failures = self.failures.entry(self.left.clone()).or_default();
        if failures.len() == 2 * KEPT_FAILURES {
            failures.drain(..KEPT_FAILURES);
        }
        failures.push(core.clone());
        Ok(core)
    }

    /// Adds to `core` what goes unmet wherever a center of this `kind` stands to reach `pivot`.
    fn try_each_cell(
        &mut self,
        kind: usize,
        pivot: usize,
        open: &Needs,
        core: &mut Needs,
    ) -> Result<(), Interrupt> {
        let (depth, is_last) = (self.chosen.len(), self.left.iter().sum::<usize>() == 1);
        // A cell fails like an earlier one unless it reaches one of the points that that one missed.
        let mut misses = Vec::<Points>::new();
        let mut pending = Vec::from_iter(self.kinds[kind].cells.roots.clone());
        while let Some(index) = pending.pop() {
            let cells = &self.kinds[kind].cells.cells;
            let cell = &cells[index];
            if !cell.may.contains(pivot) {
                continue;
            }
            let missed = misses.iter().rposition(|missed| !missed.meets(&cell.may));
            let steps = 4 + misses.len() - missed.unwrap_or(0);
            let mut unmet = None;
            if let Some(missed) = missed {
                // It is likely to rule out the next cell too.
                misses[missed..].rotate_left(1);
            } else if is_last && !open.points().is_within(&cell.may) {
                unmet = self.too_needy(&open.clone().after(&cell.may), 0, open.points());
            } else if !cell.children.is_empty() {
                let first = pending.len();
                pending.extend(cell.children.clone());
                pending[first..]
                    .sort_by_cached_key(|&child| cells[child].may.shared(open.points()));
            } else {
                self.chosen.push((kind, index));
                self.left[kind] -= 1;
                let outcome = self.refute();
                self.left[kind] += 1;
                self.chosen.pop();
                match outcome {
                    Ok(own) => unmet = Some(own),
                    Err(Interrupt::Split(at)) if at == depth => pending.push(index),
                    Err(other) => return Err(other),
                }
            }
            if let Some(unmet) = unmet {
                let may = &self.cell((kind, index)).may;
                misses.push(unmet.points().without(may));
                core.include(&unmet.before(may));
            }
            self.spend(steps)?;
        }
        Ok(())
    }

    fn cell(&self, (kind, index): (usize, usize)) -> &Cell {
        &self.kinds[kind].cells.cells[index]
    }

    fn no_needs(&self) -> Needs {
        Needs::none(self.objective.scene.multiplicity)
    }

    /// The one of `among` that shares a center with the fewest of `open`.
    fn loneliest(&self, among: &Points, open: &Points) -> usize {
        among.iter().min_by_key(|&point| self.neighbours[point].shared(open)).unwrap_or(0)
    }

    /// One point that `needs` more than `count` centers, if there is one: the loneliest among `open`.
    fn too_needy(&self, needs: &Needs, count: usize, open: &Points) -> Option<Needs> {
        Some(self.no_needs().with(self.loneliest(needs.beyond(count)?, open), count + 1))
    }

    /// Points of which no two can share a center, and that need more than `count`, if a greedy choice finds them.
    fn far_apart(&self, needs: &Needs, count: usize) -> Option<Needs> {
        let (mut apart, mut open, mut wanted) = (self.no_needs(), *needs.points(), count + 1);
        while wanted > 0 {
            open.iter().next()?;
            let point = self.loneliest(&open, &open);
            let own = needs.of(point).min(wanted);
            (apart, wanted) = (apart.with(point, own), wanted - own);
            open = open.without(&self.neighbours[point]);
        }
        Some(apart)
    }

    /// What is left if each chosen cell reaches these of the points.
    fn left_by(&self, reached: impl Fn(&Cell) -> &Points) -> Needs {
        self.chosen
            .iter()
            .fold(self.needs.clone(), |open, &own| open.after(reached(self.cell(own))))
    }

    /// What the chosen cells cannot meet. If there is nothing, a point is found, or a cell is split.
    fn open_needs(&mut self) -> Result<Needs, Interrupt> {
        let open = self.left_by(|cell| &cell.may);
        if open.beyond(0).is_some() {
            return Ok(open);
        }
        let doubtful = self.left_by(|cell| &cell.nearly).points().iter().next();
        let point = match doubtful {
            Some(point) => point,
            None => {
                let hole = self.deepest_hole()?;
                let point = self.add_point(hole)?;
                let open = self.left_by(|cell| &cell.may);
                if open.beyond(0).is_some() {
                    return Ok(open);
                }
                point
            }
        };
        let cell = |depth: usize| self.cell(self.chosen[depth]);
        let size = |depth: usize| cell(depth).area.size().max();
        let credited = (0..self.chosen.len()).filter(|&depth| cell(depth).may.contains(point));
        let is_doubted = |depth: usize| !cell(depth).nearly.contains(point);
        let depth = credited
            .max_by(|&a, &b| is_doubted(a).cmp(&is_doubted(b)).then(size(a).total_cmp(&size(b))))
            .ok_or(Setback::TooCoarse)?;
        let (kind, index) = self.chosen[depth];
        if self.kinds[kind].cells.is_outside(index) || size(depth) < SMALLEST_CELL {
            return Err(Setback::TooCoarse.into());
        }
        // Two centers may share a cell, which the other one's doubts have split already.
        if cell(depth).children.is_empty() {
            self.kinds[kind].cells.split(index);
        }
        self.renew_neighbours();
        self.check_memory()?;
        Err(Interrupt::Split(depth))
    }

    /// Brings `neighbours` down to what the leaves say, whenever those have grown by half.
    fn renew_neighbours(&mut self) {
        let count: usize = self.kinds.iter().map(|kind| kind.cells.cells.len()).sum();
        if count <= self.renewed_at + self.renewed_at / 2 {
            return;
        }
        let mut neighbours: Vec<Points> = (0..self.places.len()).map(Points::only).collect();
        let cells = self.kinds.iter().flat_map(|kind| &kind.cells.cells);
        for leaf in cells.filter(|cell| cell.children.is_empty()) {
            leaf.may
                .iter()
                .for_each(|point| neighbours[point] = neighbours[point].union(&leaf.may));
        }
        (self.neighbours, self.renewed_at) = (neighbours, count);
    }

    /// The point that the middles of the chosen cells cover last. Centers that are left stand with those.
    fn deepest_hole(&mut self) -> Result<Vec2, Setback> {
        let middle = |&own: &(usize, usize)| self.cell(own).area.middle();
        let mut layout =
            self.objective.fleet.layout(&self.chosen.iter().map(middle).collect::<Vec<_>>());
        for (kind, Kind { centers, .. }) in self.kinds.iter().enumerate() {
            let own = self.chosen.iter().filter(|own| own.0 == kind);
            centers.iter().zip(own).for_each(|(&center, own)| layout[center] = middle(own));
        }
        self.work += self.limits.pass_work;
        // The engine may fail on centers far outside. Any point will do, and a hole of nearer ones is a fair guess.
        let outcome = match self.objective.evaluate(layout.clone(), self.limits.detail) {
            Err(EngineError::Unsuited(_) | EngineError::Numerical(_)) => {
                let Radius { scene, fleet, .. } = self.objective;
                fleet
                    .free()
                    .for_each(|center| layout[center] = scene.region.nearest(layout[center]));
                self.objective.evaluate(layout, self.limits.detail)
            }
            outcome => outcome,
        };
        match outcome {
            Ok(layout) if layout.value < self.limits.better => Err(Setback::Better(layout)),
            Ok(layout) => last_covered(&layout.witnesses, 0.0)
                .next()
                .map(|last| last.point)
                .ok_or(Setback::TooCoarse),
            Err(EngineError::NeverReached { point, .. }) => Ok(point.into()),
            Err(error) => Err(Setback::Failed(error)),
        }
    }

    fn add_point(&mut self, place: Vec2) -> Result<usize, Setback> {
        let (point, scene) = (self.places.len(), self.objective.scene);
        if point == MAX_POINTS {
            return Err(Setback::OutOfWork);
        }
        self.check_memory()?;
        let (source, mut neighbours) = (scene.nearest_in_domain(place), Points::only(point));
        for Kind { tracer, cells, .. } in &mut self.kinds {
            let field = tracer.trace(Sources::alike(&[source])).map_err(Setback::Failed)?;
            if field.error() > self.limits.error {
                return Err(Setback::TooCoarse);
            }
            neighbours = neighbours.union(&cells.add(field));
        }
        self.neighbours.push(neighbours);
        neighbours.iter().for_each(|other| self.neighbours[other].insert(point));
        let served = self
            .fixed
            .iter()
            .filter(|field| field.at(source) <= self.limits.radius + field.error());
        self.needs =
            self.needs.clone().with(point, scene.multiplicity.saturating_sub(served.count()));
        self.places.push(place);
        Ok(point)
    }

    fn check_memory(&mut self) -> Result<(), Setback> {
        self.objective.scene.cancellation.check().map_err(Setback::Failed)?;
        let bytes: usize = self.kinds.iter().map(|kind| kind.cells.bytes()).sum();
        if bytes > MAX_BYTES { Err(Setback::OutOfWork) } else { self.spend(0) }
    }

    /// Counts so many comparisons of two sets.
    fn spend(&mut self, steps: usize) -> Result<(), Setback> {
        self.work += WORK_PER_STEP * steps as f64;
        if self.work() > self.limits.work { Err(Setback::OutOfWork) } else { Ok(()) }
    }
}
