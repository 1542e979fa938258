//! The worst along one interval, by branch and bound.
//!
//! A gap between samples that the [survey](super::survey) proves smooth is judged by its
//! [crests](super::crests). Any other is closed only by a bound: the radius in a medium that is slower
//! than all of the gap's. What room is left in the end counts as error.

use geometry::numbers::short;
use rayon::prelude::*;

use super::crests::{Crest, Outlook};
use super::survey::{Character, Surveyor, off_middle};
use super::sweep::{Quantity, Sweep, Worst, joined};
use super::tuning::{
    BATCH, BESIDE, GAP_SHARE, GRID_ALLOWANCE, LEAST_RUN, LEVEL, RADIUS_SHARE, SAFETY,
};
use crate::error::SolveError;
use arrival::formula::Interval;

/// Between two neighbouring samples.
#[derive(Clone)]
struct Gap {
    character: Character,
    /// About the greatest share by which the speed changes across it.
    change: f64,
    /// No radius in it is above this.
    bound: f64,
    /// For a rough one that has been looked into: where to sample it.
    splits: Option<Vec<f64>>,
}

/// A gap that may hold something worse.
struct Opening {
    gap: usize,
    ceiling: f64,
    splits: Vec<f64>,
}

pub(super) struct Search<'a> {
    sweep: &'a Sweep<'a>,
    /// Its own and the inner ones, and the values of the outer ones.
    axes: &'a [usize],
    values: &'a [f64],
    /// In rising order of their values.
    found: Vec<(f64, Worst)>,
    gaps: Vec<Gap>,
}

impl<'a> Search<'a> {
    pub fn run(
        sweep: &'a Sweep<'a>,
        axes: &'a [usize],
        values: &'a [f64],
        [low, high]: [f64; 2],
    ) -> Result<Worst, SolveError> {
        let mut found = sweep.each(axes, values, &[low, high][..1 + usize::from(high > low)])?;
        if high <= low {
            return Ok(found.swap_remove(0).1);
        }
        let mut search = Self { sweep, axes, values, found, gaps: Vec::new() };
        search.gaps.push(search.gap(0, f64::INFINITY));
        // Witnesses tie at a hint. If they are not followed, one that peaks just beside it would be missed.
        let shifts: &[f64] = if axes.len() > 1 { &[-BESIDE, 0.0, BESIDE] } else { &[0.0] };
        let fits = |hint: &&Vec<f64>| {
            hint.iter().zip(values).all(|(hint, value)| hint == value || value.is_nan())
        };
        let beside = |hint: &Vec<f64>| {
            let at = hint[axes[0]];
            shifts.iter().map(move |shift| at + shift * (high - low))
        };
        search.sample(sweep.hints.iter().filter(fits).flat_map(beside).collect())?;
        // The samples left for smooth gaps, and for rough ones.
        let mut left = [sweep.samples.smooth, sweep.samples.rough];
        loop {
            search.look_into_rough_gaps();
            let (openings, highest) = search.openings();
            let mut next = Vec::new();
            let batch = BATCH.max(search.found.len() / BATCH);
            for Opening { gap, splits, .. } in openings {
                let left = &mut left[usize::from(search.gaps[gap].character == Character::Rough)];
                if *left > 0 && next.len() < batch {
                    *left = left.saturating_sub(splits.len());
                    next.extend(splits);
                }
            }
            if !search.sample(next)? {
                return Ok(search.finish(highest));
            }
        }
    }

    /// Returns whether any of `values` was new.
    fn sample(&mut self, mut values: Vec<f64>) -> Result<bool, SolveError> {
        let olds: Vec<f64> = self.found.iter().map(|own| own.0).collect();
        let place = |value: f64| olds.partition_point(|&old| old <= value);
        values.retain(|&value| {
            (1..olds.len()).contains(&place(value)) && olds[place(value) - 1] != value
        });
        values.sort_by(f64::total_cmp);
        values.dedup();
        self.found.extend(self.sweep.each(self.axes, self.values, &values)?);
        self.found.sort_by(|a, b| a.0.total_cmp(&b.0));
        let gap = |index: usize| {
            let (from, to) = (self.found[index].0, self.found[index + 1].0);
            let old = place(from) - 1;
            let (is_whole, old) = (olds[old..old + 2] == [from, to], &self.gaps[old]);
            if is_whole { old.clone() } else { self.gap(index, old.bound) }
        };
        self.gaps = (0..self.found.len() - 1).map(gap).collect();
        Ok(!values.is_empty())
    }

    /// The gap after the sample at `index`, which lies in one with this `bound`.
    fn gap(&self, index: usize, mut bound: f64) -> Gap {
        let ((from, before), (to, after)) = (&self.found[index], &self.found[index + 1]);
        let surveyor = self.surveyor([index, index + 1]);
        let is_start = self.sweep.problem.worst_case[self.axes[0]].parameter.is_none();
        let motion = self
            .sweep
            .motion
            .filter(|_| is_start)
            .map(|motion| motion(&surveyor))
            .unwrap_or_default();
        // A later start never ends sooner, unless its center has outrun the signal.
        if is_start && self.sweep.quantity == Quantity::Time && motion.lag <= to - from {
            bound = bound.min(after.ceiling + (to - from));
        }
        let (character, change) = surveyor.character();
        let character = match character {
            Character::Sliver => character,
            _ if motion.is_rough => Character::Rough,
            Character::Flat if motion.lag > 0.0 => Character::Smooth,
            _ => character,
        };
        let change = change + (motion.lag / before.covering.radius.max(f64::MIN_POSITIVE)).min(1.0);
        let is_level = match self.sweep.quantity {
            Quantity::Time | Quantity::Sampled => false,
            Quantity::Share => (before.covering.radius - after.covering.radius).abs() <= LEVEL,
            Quantity::Count => true,
        };
        let is_sampled = !matches!(character, Character::Flat | Character::Sliver);
        let character = if is_level && is_sampled { Character::Rough } else { character };
        Gap { character, change, bound, splits: None }
    }

    /// For all between the samples at these indices.
    fn surveyor(&self, ends: [usize; 2]) -> Surveyor<'_> {
        let Sweep { problem, family, .. } = *self.sweep;
        let ends = ends.map(|index| &self.found[index]);
        let range = |(axis, &value): (usize, &f64)| {
            let [low, high] = problem.worst_case[axis].span.range();
            if value.is_nan() { Interval::new(low, high) } else { Interval::at(value) }
        };
        Surveyor {
            family,
            problem,
            axis: self.axes[0],
            ranges: self.values.iter().enumerate().map(range).collect(),
            ends: ends.map(|(at, own)| (*at, own.duration)),
            area: ends[0].1.area.union(ends[1].1.area),
            is_clocked: ends.iter().all(|end| end.1.is_clocked),
        }
    }

    fn most(&self, part: fn(&Worst) -> f64) -> f64 {
        self.found.iter().map(|own| part(&own.1)).fold(0.0, f64::max)
    }

    /// The worst so far, and how far above it an estimate and a bound may be. A bound holds its own error.
    fn top(&self) -> (f64, [f64; 2]) {
        let (top, tolerance) =
            (self.most(|own| own.covering.radius), self.most(|own| own.tolerance));
        let room = |share: f64| self.most(|own| own.room).max(share * top * tolerance);
        (
            top,
            [
                room(GAP_SHARE),
                room(GAP_SHARE + RADIUS_SHARE).max(self.most(|own| own.ceiling) - top),
            ],
        )
    }

    /// Bounds the open ones, unless a few samples will do.
    fn look_into_rough_gaps(&mut self) {
        let (top, [_, room]) = self.top();
        let is_few = self.found.len() <= BATCH * self.sweep.samples.even;
        let on_grid = self.found.iter().any(|own| own.1.covering.engine.marches());
        let looked = |(index, gap): (usize, &Gap)| {
            if gap.character != Character::Rough || gap.splits.is_some() || gap.bound <= top + room
            {
                return gap.clone();
            }
            let surveyor = self.surveyor([index, index + 1]);
            let splits = surveyor.splits();
            let bound = if splits.are_enough && is_few {
                gap.bound
            } else {
                gap.bound.min(self.sweep.bound(&surveyor, on_grid))
            };
            Gap { bound, splits: Some(splits.values), ..*gap }
        };
        self.gaps = self.gaps.par_iter().enumerate().map(looked).collect();
    }

    /// The gaps that need more samples, highest first, and the gap in which the radius may be highest.
    fn openings(&self) -> (Vec<Opening>, (usize, f64)) {
        let Self { sweep, axes, found, gaps, .. } = self;
        let (top, [room, room_of_bound]) = self.top();
        // An inner interval places its lower peaks too roughly for them to be followed.
        let follows =
            axes.len() == 1 && !found.iter().any(|own| own.1.crests.iter().any(Crest::is_whole));
        let on_grid = found.iter().all(|own| own.1.covering.engine.marches());
        let allowance = if follows { Some(SAFETY) } else { on_grid.then_some(GRID_ALLOWANCE) };
        let is_smooth = gaps.iter().all(|gap| gap.character != Character::Kinked);
        let floor =
            |own: &Worst| if is_smooth && follows { own.floor } else { own.covering.radius };
        let length = found[found.len() - 1].0 - found[0].0;
        let [even, close] =
            [sweep.samples.even, sweep.samples.close].map(|count| length / count as f64);
        let level = if follows { sweep.level.min(top) } else { top };
        let ridges = sweep.ridges(found, &self.joints(), follows, allowance.filter(|_| is_smooth));
        let slope = ridges.steepest(close);
        // The lengths of the runs of gaps that samples can speak for, and the gaps in each.
        let runs = gaps.chunk_by(|a, b| is_resolved(a) && is_resolved(b));
        let runs = runs.flat_map(|run| std::iter::repeat_n(run.len(), run.len()));
        let (mut openings, mut highest) = (Vec::new(), (0, top));
        for (index, (gap, run)) in gaps.iter().zip(runs).enumerate() {
            let ((from, before), (to, after)) = (&found[index], &found[index + 1]);
            let (width, middle) = (to - from, off_middle([*from, *to]));
            let mut open: Option<Opening> = None;
            let mut note = |ceiling: f64, limit: f64, splits: &[f64]| {
                let ceiling = ceiling.min(gap.bound);
                highest = if ceiling > highest.1 { (index, ceiling) } else { highest };
                let is_highest = open.as_ref().is_none_or(|open| open.ceiling < ceiling);
                if ceiling > limit && gap.bound > level + room_of_bound && is_highest {
                    open = Some(Opening { gap: index, ceiling, splits: splits.into() });
                }
            };
            match gap.character {
                Character::Flat | Character::Sliver => {}
                Character::Rough => {
                    note(gap.bound, top + room_of_bound, gap.splits.as_deref().unwrap_or_default());
                }
                _ if width > 1.3 * even || run < LEAST_RUN.min(sweep.samples.even) => {
                    note(gap.bound, top + room_of_bound, &[middle]);
                }
                _ => {
                    let unseen =
                        if width > 1.3 * close { SAFETY * slope * width / 2.0 } else { 0.0 };
                    let ceiling = floor(before).midpoint(floor(after)) + unseen;
                    let unfollowed = Outlook { known: top, ceiling, split: middle };
                    // Where no sample shows a crest's slope, the bounds on the speed do.
                    let blind =
                        ridges.highest_without_slope(index + 1).filter(|_| width > 1.3 * close);
                    let blind = blind
                        .map(|time| Outlook { ceiling: time * (1.0 + gap.change), ..unfollowed });
                    for Outlook { known, ceiling, split } in
                        ridges.outlooks(index + 1, slope).chain([unfollowed]).chain(blind)
                    {
                        let split = if *from < split && split < *to { split } else { middle };
                        note(ceiling, known.max(level) + room, &[split]);
                    }
                }
            }
            openings.extend(open);
        }
        // Of gaps that have no bound, those beside the worst come first.
        let beside = |own: &Opening| {
            found[own.gap].1.covering.radius.max(found[own.gap + 1].1.covering.radius)
        };
        openings
            .sort_by(|a, b| b.ceiling.total_cmp(&a.ceiling).then(beside(b).total_cmp(&beside(a))));
        (openings, highest)
    }

    /// For each gap, whether a crest can be followed across it.
    fn joints(&self) -> Vec<bool> {
        self.gaps.iter().map(is_resolved).collect()
    }

    /// `highest` is the gap that may hold the greatest radius, and that radius.
    fn finish(self, (gap, mut highest): (usize, f64)) -> Worst {
        let (top, _) = self.top();
        if highest == f64::INFINITY {
            // With no bound at all, even the first digit is in doubt.
            highest = self.sweep.bound(&self.surveyor([0, self.gaps.len()]), true).min(2.0 * top);
        }
        let name = self.sweep.problem.worst_case[self.axes[0]].parameter.as_deref().unwrap_or("t0");
        let [from, to] = [gap, gap + 1].map(|index| short(self.found[index].0));
        let is_bound = !is_resolved(&self.gaps[gap]) || self.gaps[gap].bound <= highest;
        let crests =
            self.sweep.ridges(&self.found, &self.joints(), true, None).peaks(Some(self.axes[0]));
        let mut worst = joined(self.found, crests);
        let ceiling = if is_bound { highest } else { worst.ceiling + (highest - top) };
        if ceiling - worst.ceiling > worst.ceiling - top {
            worst.shortfall = Some(format!(
                "a worse case may lie between those that were tried, as from {name} = {from} to {to}; \
                 a shorter interval or a looser tolerance would help"
            ));
        }
        worst.ceiling = worst.ceiling.max(ceiling);
        worst
    }
}

fn is_resolved(gap: &Gap) -> bool {
    gap.character < Character::Rough
}
