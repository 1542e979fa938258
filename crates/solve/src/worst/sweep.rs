//! The worst radius of one layout over all scenarios.
//!
//! Lists of values are tried in full. Each [interval](super::interval) is searched for every value
//! that is tried on the axes outside it.

use geometry::plane::Rect;
use rayon::prelude::*;

use super::crests::{Crest, Ridges, Sample};
use super::interval::Search;
use super::reading::Reading;
use super::survey::Surveyor;
use super::tuning::{AREA_MARGIN, EXCESS_SHARE, Samples};
use crate::answer::Covering;
use crate::error::SolveError;
use crate::placement::{Scenario, Span};
use crate::problem::Problem;
use arrival::formula::Family;

/// The layout's radius in another problem. It takes the grid only if it is told that it may.
type Evaluate<'a> = &'a (dyn Fn(&Problem, bool) -> Option<Reading> + Sync);

/// What stands as the radius.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    /// A later start never ends sooner.
    Time,
    /// It is level where no front moves through demand, and samples there say nothing of what lies between them.
    Share,
    /// A share of points, which is level between steps.
    Count,
    /// A share that is only sampled, where a miss costs no more than a better plan.
    Sampled,
}

#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub problem: &'a Problem,
    /// Reads the layout in the scenario with these values.
    pub measure: &'a (dyn Fn(&[f64]) -> Result<Reading, SolveError> + Sync),
    pub evaluate: Evaluate<'a>,
    pub quantity: Quantity,
    pub family: &'a Family,
    pub samples: Samples,
    /// The error allowed, unless an engine that turns up has a larger one by default.
    pub tolerance: Option<f64>,
    /// Every peak above this is wanted, and one far above it only roughly.
    pub level: f64,
    /// Scenarios that the layout was optimised for. Its peaks are beside them.
    pub hints: &'a [Vec<f64>],
    /// If the centers move evenly with the start.
    pub motion: Option<&'a (dyn Fn(&Surveyor) -> Motion + Sync)>,
}

/// What the centers' moves within a gap can do.
#[derive(Clone, Copy, Default)]
pub(super) struct Motion {
    /// The most time that a signal needs from any of their places to those at the first start.
    pub lag: f64,
    /// Whether they pass over a jump, or over more detail than samples would show.
    pub is_rough: bool,
}

/// The outcome over some scenarios.
pub(super) struct Worst {
    /// That of the worst, with its values. Its slack centers are slack in all that tie with it.
    pub covering: Covering,
    pub tried: Vec<Scenario>,
    /// The witnesses that are later than in the scenarios beside theirs, along every span.
    pub crests: Vec<Crest>,
    /// In a single scenario, no other witness is later than this.
    pub floor: f64,
    /// The radius, for where they cannot be followed.
    whole: Crest,
    /// No scenario's true radius is above this.
    pub ceiling: f64,
    /// How far the worst may have been missed, because it is far above the level.
    pub room: f64,
    pub tolerance: f64,
    /// Why some radius was inexact.
    pub shortfall: Option<String>,
    /// See [`Reading::duration`].
    pub duration: f64,
    /// See [`Reading::is_clocked`].
    pub is_clocked: bool,
    /// See [`Reading::area`].
    pub area: Rect,
}

/// Outcomes along one span, in rising order of its values.
type Profile = [(f64, Worst)];

impl Sweep<'_> {
    pub fn worst(&self) -> Result<Worst, SolveError> {
        let spans = &self.problem.worst_case;
        // Witnesses are followed best along the last axis, so the intervals come last. The start is the
        // very last, since its survey needs the time at which each trip ends.
        let mut axes: Vec<usize> = (0..spans.len()).collect();
        axes.sort_by_key(|&axis| {
            (matches!(spans[axis].span, Span::Interval(_)), spans[axis].parameter.is_none())
        });
        self.over(&axes, &vec![f64::NAN; spans.len()])
    }

    /// Over all the values of `axes`, with the others as in `values`.
    fn over(&self, axes: &[usize], values: &[f64]) -> Result<Worst, SolveError> {
        match axes.first().map(|&axis| &self.problem.worst_case[axis].span) {
            None => self.single(values),
            Some(Span::Values(list)) => {
                let found = self.each(axes, values, list)?;
                let crests = self.ridges(&found, &vec![true; list.len()], true, None).peaks(None);
                Ok(joined(found, crests))
            }
            Some(span) => Search::run(self, axes, values, span.range()),
        }
    }

    fn single(&self, values: &[f64]) -> Result<Worst, SolveError> {
        let Reading { covering, crests, floor, duration, is_clocked, area } =
            (self.measure)(values)?;
        Ok(Worst {
            tried: vec![Scenario::new(values.into(), covering.radius, covering.radius_error)],
            crests,
            floor,
            duration,
            is_clocked,
            area,
            whole: Crest::whole(values, covering.radius),
            ceiling: covering.radius + covering.radius_error,
            room: EXCESS_SHARE * (covering.radius - self.level).max(0.0),
            tolerance: self.tolerance.unwrap_or(covering.engine.default_tolerance()),
            shortfall: covering.shortfall.clone(),
            covering: Covering { worst: values.into(), ..covering },
        })
    }

    /// For each of `list` on the first of `axes`.
    pub fn each(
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

    /// Of the witnesses if it `follows` them, and else of the radius. `joints` are as for [`Ridges::new`].
    pub fn ridges<'p>(
        &self,
        found: &'p Profile,
        joints: &[bool],
        follows: bool,
        allowance: Option<f64>,
    ) -> Ridges<'p> {
        let sample = |(at, own): &'p (f64, Worst)| Sample {
            at: *at,
            crests: if follows { &own.crests } else { std::slice::from_ref(&own.whole) },
            error: own.covering.radius_error,
        };
        let lengths = self.problem.worst_case.iter().map(|axis| axis.span.range());
        let lengths: Vec<f64> =
            lengths.map(|[low, high]| (high - low).max(f64::MIN_POSITIVE)).collect();
        Ridges::new(found.iter().map(sample).collect(), joints, &lengths, allowance)
    }

    /// No radius in the surveyor's gap is above this. Unless it `may_march`, the grid is not tried.
    pub fn bound(&self, surveyor: &Surveyor, may_march: bool) -> f64 {
        // A slower medium is followed for longer, so its paths may need more room than the samples' did.
        let (mut area, lag) =
            (surveyor.area, self.motion.map_or(0.0, |motion| motion(surveyor).lag));
        for _ in (0..2).filter(|_| lag.is_finite()) {
            area = area.grown(AREA_MARGIN * area.size().max());
            let Some((slowest, longest)) = surveyor.slowest(area, lag) else { break };
            match (self.evaluate)(&slowest, may_march).filter(|found| found.duration <= longest) {
                Some(found) if area.union(found.area) == area => {
                    return found.covering.radius + found.covering.radius_error + lag;
                }
                Some(found) => area = area.union(found.area),
                None => break,
            }
        }
        f64::INFINITY
    }
}

/// `found` is not empty.
pub(super) fn joined(found: Vec<(f64, Worst)>, crests: Vec<Crest>) -> Worst {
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
        worst.area = worst.area.union(part.area);
        worst.duration = worst.duration.max(part.duration);
        worst.is_clocked &= part.is_clocked;
        worst.tried.extend(part.tried);
    }
    worst
}
