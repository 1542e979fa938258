//! The worst radius of one layout over all scenarios.
//!
//! Lists of values are tried in full. An interval is sampled where the speed has [features](super::features),
//! and then wherever one of the [crests](super::crests) has room to be worse in a gap. Witnesses that are not
//! followed are judged by the steepest slope anywhere (Piyavskii, USSR Comput. Math. Math. Phys. 12, 1972).
//! What room is left in the end counts as error. That is an estimate, not a bound.

use geometry::plane::{Lattice, Rect, Vec2};
use rayon::prelude::*;

use super::crests::{Crest, Outlook, Ridges, Sample};
use super::features::{Start, Surveyor};
use super::reading::Reading;
use super::tuning::{
    BATCH, BESIDE, EXCESS_SHARE, GAP_SHARE, GRID_ALLOWANCE, PROBES, SAFETY, Samples,
};
use crate::answer::Covering;
use crate::error::SolveError;
use crate::placement::{Scenario, Span};
use crate::problem::Problem;
use arrival::EngineKind;

pub(super) struct Sweep<'a> {
    pub problem: &'a Problem,
    /// Reads the layout in the scenario with these values.
    pub measure: &'a (dyn Fn(&[f64]) -> Result<Reading, SolveError> + Sync),
    pub samples: Samples,
    /// The error allowed, unless an engine that turns up has a larger one by default.
    pub tolerance: Option<f64>,
    /// Every peak above this is wanted, and one far above it only roughly.
    pub level: f64,
    /// Scenarios that the layout was optimised for. Its peaks are beside them.
    pub hints: &'a [Vec<f64>],
}

/// The outcome over some scenarios.
pub(super) struct Worst {
    /// That of the worst, with its values. Its slack centers are slack in all that tie with it.
    pub covering: Covering,
    pub tried: Vec<Scenario>,
    /// The witnesses that are later than in the scenarios beside theirs, along every span.
    pub crests: Vec<Crest>,
    /// In a single scenario, no other witness is later than this.
    floor: f64,
    /// The radius, for where they cannot be followed.
    whole: Crest,
    /// No scenario's true radius is above this.
    pub ceiling: f64,
    /// How far the worst may have been missed, because it is far above the level.
    pub room: f64,
    pub tolerance: f64,
    /// Why some radius was inexact.
    pub shortfall: Option<String>,
}

/// Outcomes along one span, in rising order of its values.
type Profile = [(f64, Worst)];

/// A gap between samples that may hold something worse.
struct Gap {
    ceiling: f64,
    split: f64,
}

impl Sweep<'_> {
    pub fn worst(&self) -> Result<Worst, SolveError> {
        let spans = &self.problem.worst_case;
        // Witnesses are followed best along the last axis, so the intervals come last.
        let mut axes: Vec<usize> = (0..spans.len()).collect();
        axes.sort_by_key(|&axis| matches!(spans[axis].span, Span::Interval(_)));
        self.over(&axes, &vec![f64::NAN; spans.len()])
    }

    /// Over all the values of `axes`, with the others as in `values`.
    fn over(&self, axes: &[usize], values: &[f64]) -> Result<Worst, SolveError> {
        match axes.first().map(|&axis| &self.problem.worst_case[axis].span) {
            None => self.single(values),
            Some(Span::Values(list)) => {
                let found = self.each(axes, values, list)?;
                let crests = self.ridges(&found, true, None).peaks(None);
                Ok(joined(found, crests))
            }
            Some(span) => self.over_interval(axes, values, span.range()),
        }
    }

    fn single(&self, values: &[f64]) -> Result<Worst, SolveError> {
        let Reading { covering, crests, floor } = (self.measure)(values)?;
        Ok(Worst {
            tried: vec![Scenario::new(values.into(), covering.radius, covering.radius_error)],
            crests,
            floor,
            whole: Crest::whole(values, covering.radius),
            ceiling: covering.radius + covering.radius_error,
            room: EXCESS_SHARE * (covering.radius - self.level).max(0.0),
            tolerance: self.tolerance.unwrap_or(covering.engine.default_tolerance()),
            shortfall: covering.shortfall.clone(),
            covering: Covering { worst: values.into(), ..covering },
        })
    }

    /// For each of `list` on the first of `axes`.
    fn each(
        &self,
        axes: &[usize],
        values: &[f64],
        list: &[f64],
    ) -> Result<Vec<(f64, Worst)>, SolveError> {
        let one = |&value: &f64| {
            let mut values = values.to_vec();
            values[axes[0]] = value;
            Ok((value, self.over(&axes[1..], &values)?))
        };
        list.par_iter().with_max_len(1).map(one).collect::<Vec<_>>().into_iter().collect()
    }

    /// Of the witnesses if it `follows` them, and else of the radius.
    fn ridges<'p>(&self, found: &'p Profile, follows: bool, allowance: Option<f64>) -> Ridges<'p> {
        let sample = |(at, own): &'p (f64, Worst)| Sample {
            at: *at,
            crests: if follows { &own.crests } else { std::slice::from_ref(&own.whole) },
            error: own.covering.radius_error,
        };
        let lengths = self.problem.worst_case.iter().map(|axis| axis.span.range());
        let lengths: Vec<f64> =
            lengths.map(|[low, high]| (high - low).max(f64::MIN_POSITIVE)).collect();
        Ridges::new(found.iter().map(sample).collect(), &lengths, allowance)
    }

    fn over_interval(
        &self,
        axes: &[usize],
        values: &[f64],
        [low, high]: [f64; 2],
    ) -> Result<Worst, SolveError> {
        let mut found = self.each(axes, values, &[low, high][..1 + usize::from(high > low)])?;
        if high <= low {
            return Ok(found.swap_remove(0).1);
        }
        let Start { values: mut next, missed, is_smooth } =
            self.start(axes[0], [low, high], &found);
        let fits = |hint: &&Vec<f64>| {
            hint.iter().zip(values).all(|(hint, value)| hint == value || value.is_nan())
        };
        // Witnesses tie at a hint. If they are not followed, one that peaks just beside it would be missed.
        let shifts: &[f64] = if axes.len() > 1 { &[-BESIDE, 0.0, BESIDE] } else { &[0.0] };
        for hint in self.hints.iter().filter(fits) {
            next.extend(shifts.iter().map(|shift| hint[axes[0]] + shift * (high - low)));
        }
        next.retain(|&value| value > low && value < high);
        next.sort_by(f64::total_cmp);
        next.dedup();
        loop {
            found.extend(self.each(axes, values, &next)?);
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            let top = found.iter().map(|own| own.1.covering.radius).fold(0.0, f64::max);
            let (gaps, left) = self.gaps(&found, axes, is_smooth);
            let batch = BATCH.max(found.len() / BATCH);
            next = gaps.iter().map(|gap| gap.split).take(batch).collect();
            if next.is_empty() || found.len() >= self.samples.most {
                let crests = self.ridges(&found, true, None).peaks(Some(axes[0]));
                let mut worst = joined(found, crests);
                worst.ceiling += missed.max(left - top);
                return Ok(worst);
            }
        }
    }

    /// The gaps that need another sample, highest first, and how high the radius may be in any gap.
    fn gaps(&self, found: &Profile, axes: &[usize], is_smooth: bool) -> (Vec<Gap>, f64) {
        let most =
            |part: fn(&Worst) -> f64| found.iter().map(|own| part(&own.1)).fold(0.0, f64::max);
        let top = most(|own| own.covering.radius);
        let room = most(|own| own.room).max(GAP_SHARE * top * most(|own| own.tolerance));
        // An inner interval places its lower peaks too roughly for them to be followed.
        let follows =
            axes.len() == 1 && !found.iter().any(|own| own.1.crests.iter().any(Crest::is_whole));
        let on_grid = found.iter().all(|own| own.1.covering.engine == EngineKind::Grid);
        let allowance = if follows { Some(SAFETY) } else { on_grid.then_some(GRID_ALLOWANCE) };
        let floor =
            |own: &Worst| if is_smooth && follows { own.floor } else { own.covering.radius };
        let ends: Vec<_> =
            found.iter().map(|(at, own)| (*at, own.covering.radius, floor(own))).collect();
        let close = (ends[ends.len() - 1].0 - ends[0].0) / self.samples.close as f64;
        let level = if follows { self.level.min(top) } else { top };
        let ridges = self.ridges(found, follows, allowance.filter(|_| is_smooth));
        let slope = ridges.steepest(close);
        let (mut gaps, mut left) = (Vec::new(), top);
        for (index, &[(from, before, floor), (to, after, next_floor)]) in
            ends.array_windows().enumerate()
        {
            // Between neighbouring doubles there is no value left to try.
            if to - from <= 4.0 * f64::EPSILON * to.abs() {
                continue;
            }
            let unseen =
                if to - from > 1.01 * close { SAFETY * slope * (to - from) / 2.0 } else { 0.0 };
            let unfollowed = Outlook {
                known: top,
                ceiling: floor.midpoint(next_floor) + unseen,
                split: from.midpoint(to),
            };
            // A later start never ends sooner.
            let is_start = self.problem.worst_case[axes[0]].parameter.is_none();
            let limit = if is_start { before.max(after + to - from) } else { f64::INFINITY };
            let mut open: Option<Gap> = None;
            for Outlook { known, ceiling, split } in
                ridges.outlooks(index + 1, slope).chain([unfollowed])
            {
                let ceiling = ceiling.min(limit);
                left = left.max(ceiling);
                if ceiling > known.max(level) + room
                    && open.as_ref().is_none_or(|gap| gap.ceiling < ceiling)
                {
                    let split = if from < split && split < to { split } else { from.midpoint(to) };
                    open = Some(Gap { ceiling, split });
                }
            }
            gaps.extend(open);
        }
        gaps.sort_by(|a, b| b.ceiling.total_cmp(&a.ceiling));
        (gaps, left)
    }

    /// The values that the speed's features ask for, given the outcomes at the `ends`.
    fn start(&self, axis: usize, interval: [f64; 2], ends: &Profile) -> Start {
        let Worst { covering, tolerance, .. } =
            &ends[usize::from(ends[1].1.covering.radius > ends[0].1.covering.radius)].1;
        let (region, paths) = (&self.problem.region.0, covering.path_bounds.map(Rect::from_ranges));
        let lattice = |window: Rect, count: usize| {
            Lattice { window, columns: count, rows: count }.nodes().collect::<Vec<_>>()
        };
        let inside = lattice(region.bounds(), PROBES).into_iter().map(|node| region.nearest(node));
        let centers =
            covering.centers.iter().take(PROBES * PROBES).map(|&center| Vec2::from(center));
        let places: Vec<Vec2> = inside
            .chain(centers)
            .chain(paths.into_iter().flat_map(|paths| lattice(paths, PROBES - 2)))
            .collect();
        let surveyor = Surveyor {
            problem: &self.problem.in_scenario(&covering.worst),
            parameter: self.problem.worst_case[axis].parameter.as_deref(),
            interval,
            places: &places,
            radius: covering.radius,
            negligible: GAP_SHARE * tolerance * covering.radius,
        };
        surveyor.start(self.samples)
    }
}

/// `found` is not empty.
fn joined(found: Vec<(f64, Worst)>, crests: Vec<Crest>) -> Worst {
    let mut parts: Vec<Worst> = found.into_iter().map(|own| own.1).collect();
    let radius = |index: usize| parts[index].covering.radius;
    let top = (0..parts.len())
        .fold(0, |top, index| if radius(index) > radius(top) { index } else { top });
    let mut worst = Worst { crests, ..parts.swap_remove(top) };
    for part in parts {
        if part.covering.radius >= worst.covering.radius * (1.0 - part.tolerance.max(1e-6)) {
            worst
                .covering
                .slack
                .iter_mut()
                .zip(part.covering.slack)
                .for_each(|(slack, own)| *slack &= own);
        }
        if part.ceiling > worst.ceiling {
            (worst.ceiling, worst.shortfall) = (part.ceiling, part.shortfall);
        }
        if part.tolerance > worst.tolerance {
            (worst.tolerance, worst.covering.engine) = (part.tolerance, part.covering.engine);
        }
        worst.tried.extend(part.tried);
    }
    worst
}
