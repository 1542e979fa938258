//! Shows that n centers cannot reach a finite set of points within a radius.
//!
//! The method is an exhaustive search for n [`Cells`] that cover the points, in bits. Some point is
//! not yet covered, so some center must reach it: each cell that may is tried in turn. A failure
//! returns the few points that caused it, and every other cell that misses those is skipped.
//!
//! Cells and points are made as they are needed. When n cells do cover the points, either one of
//! them is too coarse, and is split; or their middles leave a hole in the region, which becomes a
//! point; or their middles are a better layout. None of this undoes an earlier failure.

use geometry::plane::Vec2;

use super::cells::Cells;
use super::points::Points;
use super::tuning::{KEPT_FAILURES, MAX_BYTES, MAX_POINTS, SMALLEST_CELL, WORK_PER_STEP};
use crate::objective::{Layout, Minimax, Radius};
use arrival::EngineError;
use arrival::{Detail, Sources, Tracer, last_covered};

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

pub(super) struct Proof<'a> {
    objective: &'a Radius<'a>,
    tracer: &'a dyn Tracer,
    pub cells: Cells<'a>,
    places: Vec<Vec2>,
    /// The cells of the centers placed so far.
    chosen: Vec<usize>,
    /// For each number of centers, recent sets of points that so many cannot cover.
    failures: Vec<Vec<Points>>,
    /// The number of cells when the points' neighbours were last renewed.
    renewed_at: usize,
    pub limits: Limits,
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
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
        tracer: &'a dyn Tracer,
        cells: Cells<'a>,
        circles: usize,
        limits: Limits,
    ) -> Self {
        let (places, chosen, failures) = (Vec::new(), Vec::new(), vec![Vec::new(); circles + 1]);
        Self {
            objective,
            tracer,
            renewed_at: cells.cells.len(),
            cells,
            places,
            chosen,
            failures,
            limits,
        }
    }

    /// Points that the centers cannot reach, found by starting from `known`.
    pub fn run(&mut self, known: &[Vec2]) -> Result<Vec<Vec2>, Setback> {
        for &place in known {
            self.add_point(place)?;
        }
        loop {
            match self.refute(self.failures.len() - 1) {
                Ok(core) => return Ok(core.iter().map(|point| self.places[point]).collect()),
                Err(Interrupt::Stop(setback)) => return Err(setback),
                Err(Interrupt::Split(_)) => {}
            }
        }
    }

    /// Points that neither the chosen cells nor `left` more centers can reach.
    fn refute(&mut self, left: usize) -> Result<Points, Interrupt> {
        let open = self.open_points()?;
        if left == 0 {
            return Ok(Points::only(self.loneliest(&open, &open)));
        }
        self.spend(self.failures[left].len() + 8 * open.shared(&open) as usize)?;
        if let Some(known) = self.failures[left].iter().rev().find(|core| core.is_within(&open)) {
            return Ok(*known);
        }
        let core = match self.far_apart(open, left + 1) {
            Some(core) => core,
            None => self.try_each_cell(&open, left)?,
        };
        let failures = &mut self.failures[left];
        if failures.len() == 2 * KEPT_FAILURES {
            failures.drain(..KEPT_FAILURES);
        }
        failures.push(core);
        Ok(core)
    }

    fn try_each_cell(&mut self, open: &Points, left: usize) -> Result<Points, Interrupt> {
        let (pivot, depth) = (self.loneliest(open, open), self.chosen.len());
        let (mut cores, mut pending) =
            (Vec::<Points>::new(), Vec::from_iter(self.cells.roots.clone()));
        while let Some(index) = pending.pop() {
            let cell = &self.cells.cells[index];
            if !cell.may.contains(pivot) {
                continue;
            }
            let missed = cores.iter().rposition(|core| !core.meets(&cell.may));
            let steps = 4 + cores.len() - missed.unwrap_or(0);
            if let Some(missed) = missed {
                // It is likely to rule out the next cell too.
                cores[missed..].rotate_left(1);
            } else if left == 1 && !open.is_within(&cell.may) {
                cores.push(Points::only(self.loneliest(&open.without(&cell.may), open)));
            } else if !cell.children.is_empty() {
                let first = pending.len();
                pending.extend(cell.children.clone());
                pending[first..]
                    .sort_by_cached_key(|&child| self.cells.cells[child].may.shared(open));
            } else {
                self.chosen.push(index);
                let outcome = self.refute(left - 1);
                self.chosen.pop();
                match outcome {
                    Ok(core) => cores.push(core),
                    Err(Interrupt::Split(at)) if at == depth => pending.push(index),
                    Err(other) => return Err(other),
                }
            }
            self.spend(steps)?;
        }
        Ok(cores.iter().fold(Points::only(pivot), |all, core| all.union(core)))
    }

    /// The one of `among` that shares a center with the fewest of `open`.
    fn loneliest(&self, among: &Points, open: &Points) -> usize {
        among.iter().min_by_key(|&point| self.cells.neighbours[point].shared(open)).unwrap_or(0)
    }

    /// `count` of the `open` points of which no two can share a center, if a greedy choice finds them.
    fn far_apart(&self, mut open: Points, count: usize) -> Option<Points> {
        let mut apart = Points::default();
        for _ in 0..count {
            open.iter().next()?;
            let point = self.loneliest(&open, &open);
            apart.insert(point);
            open = open.without(&self.cells.neighbours[point]);
        }
        Some(apart)
    }

    /// The points that no chosen cell may reach. If there are none, one is found, or a cell is split.
    fn open_points(&mut self) -> Result<Points, Interrupt> {
        let cells = self.chosen.iter().map(|&cell| &self.cells.cells[cell]);
        let open = cells.clone().fold(self.cells.points, |open, cell| open.without(&cell.may));
        if open != Points::default() {
            return Ok(open);
        }
        let doubtful = cells.fold(self.cells.points, |open, cell| open.without(&cell.nearly));
        let point = match doubtful.iter().next() {
            Some(point) => point,
            None => {
                let hole = self.deepest_hole()?;
                self.add_point(hole)?
            }
        };
        let size = |depth: usize| self.cells.cells[self.chosen[depth]].area.size().max();
        let credited = (0..self.chosen.len())
            .filter(|&depth| self.cells.cells[self.chosen[depth]].may.contains(point));
        let Some(depth) = credited.max_by(|&a, &b| size(a).total_cmp(&size(b))) else {
            return Ok(Points::only(point));
        };
        if self.cells.is_outside(self.chosen[depth]) || size(depth) < SMALLEST_CELL {
            return Err(Setback::TooCoarse.into());
        }
        self.cells.split(self.chosen[depth]);
        if self.cells.cells.len() > self.renewed_at + self.renewed_at / 2 {
            self.renewed_at = self.cells.cells.len();
            self.cells.renew_neighbours();
        }
        self.check_memory()?;
        Err(Interrupt::Split(depth))
    }

    /// The point that the middles of the chosen cells cover last.
    fn deepest_hole(&mut self) -> Result<Vec2, Setback> {
        let middles = self.chosen.iter().map(|&cell| self.cells.cells[cell].area.middle());
        self.cells.work += self.limits.pass_work;
        match self
            .objective
            .evaluate(self.objective.fleet.layout(&middles.collect::<Vec<_>>()), self.limits.detail)
        {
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
        if self.places.len() == MAX_POINTS {
            return Err(Setback::OutOfWork);
        }
        self.check_memory()?;
        let field = self
            .tracer
            .trace(Sources::alike(&[self.objective.scene.nearest_in_domain(place)]))
            .map_err(Setback::Failed)?;
        if field.error() > self.limits.error {
            return Err(Setback::TooCoarse);
        }
        self.places.push(place);
        Ok(self.cells.add(field))
    }

    fn check_memory(&mut self) -> Result<(), Setback> {
        self.objective.scene.cancellation.check().map_err(Setback::Failed)?;
        if self.cells.bytes() > MAX_BYTES { Err(Setback::OutOfWork) } else { self.spend(0) }
    }

    /// Counts so many comparisons of two sets.
    fn spend(&mut self, steps: usize) -> Result<(), Setback> {
        self.cells.work += WORK_PER_STEP * steps as f64;
        if self.cells.work > self.limits.work { Err(Setback::OutOfWork) } else { Ok(()) }
    }
}
