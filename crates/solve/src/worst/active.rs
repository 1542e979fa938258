//! The few scenarios that a layout is optimised for. Each adds a pass to every trial layout.

use std::cmp::Ordering;

use super::crests::Crest;
use super::tuning::{LEAST_EXCESS, MAX_JOINING, NEAR, PROGRESS, SLACK, WIDE};
use crate::placement::{Axis, Span};
use crate::problem::Problem;

#[derive(Clone)]
pub(super) struct Active<'a> {
    problem: &'a Problem,
    /// Those that decide the radius of the layouts at hand.
    pub now: Vec<Vec<f64>>,
    /// All that ever joined, the latest first.
    joined: Vec<Vec<f64>>,
    /// Since the last restart: those that were dropped, and by how much the last round missed the worst.
    released: Vec<Vec<f64>>,
    excess: f64,
}

impl<'a> Active<'a> {
    pub fn new(problem: &'a Problem, first: Vec<f64>) -> Self {
        let (joined, released) = Default::default();
        Self { problem, now: vec![first], joined, released, excess: f64::INFINITY }
    }

    /// The next layout is found in another way than the last, so their progress cannot be compared.
    pub fn restart(&mut self) {
        (self.released, self.excess) = (Vec::new(), f64::INFINITY);
    }

    /// Drops those whose `radii` are well below the `level`, or more than `band` below a neighbour's. But unless
    /// the `excess` of the worst over it falls briskly, the layouts may be going round in a circle, and all come back.
    pub fn release(&mut self, radii: &[f64], level: f64, band: f64, excess: f64) {
        if excess >= PROGRESS * self.excess {
            return self.now.append(&mut self.released);
        }
        let all = || self.now.iter().zip(radii);
        let is_low = |(values, &radius): (&Vec<f64>, &f64)| {
            radius < level * (1.0 - SLACK) - band
                || all().any(|(other, &higher)| {
                    radius < higher - band && self.distance(values, other) <= NEAR
                })
        };
        let mut low = all().map(is_low).collect::<Vec<_>>().into_iter();
        self.released.extend(self.now.extract_if(.., |_| low.next() == Some(true)));
        self.excess = excess;
    }

    /// Adds the highest few of the `peaks` above `level`. Each witness has its own worst scenario, so adding
    /// only the highest would take many rounds. One that is near a higher one waits for a later round.
    pub fn join(&mut self, mut peaks: Vec<Crest>, level: f64) {
        peaks.sort_by(|a, b| b.time.total_cmp(&a.time));
        let least = level + LEAST_EXCESS * peaks.first().map_or(0.0, |top| top.time - level);
        let high = peaks.iter().take_while(|peak| peak.time >= least);
        let mut joining = self.apart(high.map(|peak| &peak.values[..]), NEAR, MAX_JOINING);
        joining.retain(|values| !self.now.contains(values));
        self.joined.splice(0..0, joining.iter().cloned());
        self.now.splice(0..0, joining);
    }

    /// For a search, after so many `earlier` ones. It would return to the layouts that former scenarios
    /// refuted, so those come back, ever more closely. Other layouts have their worst scenarios in
    /// between, so wide gaps get one too.
    pub fn widen(&mut self, earlier: usize) {
        let all = self.now.iter().chain(&self.joined).map(Vec::as_slice);
        let mut all = self.apart(all, NEAR / 2_f64.powi(earlier as i32), usize::MAX);
        all.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let is_wide = |[one, next]: &&[Vec<f64>; 2]| WIDE.contains(&self.distance(one, next));
        let between = |[one, next]: &[Vec<f64>; 2]| {
            one.iter().zip(next).map(|(one, next)| one.midpoint(*next)).collect()
        };
        self.now = all.array_windows().filter(is_wide).map(between).collect();
        self.now.append(&mut all);
        self.restart();
    }

    /// Up to `most` of `all`, without those that are as `near` as this to an earlier one.
    fn apart<'v>(
        &self,
        all: impl Iterator<Item = &'v [f64]>,
        near: f64,
        most: usize,
    ) -> Vec<Vec<f64>> {
        let mut kept: Vec<Vec<f64>> = Vec::new();
        for values in all {
            if kept.len() < most && kept.iter().all(|other| self.distance(other, values) > near) {
                kept.push(values.into());
            }
        }
        kept
    }

    /// The greatest difference, as a share of its interval. Different values of a list are never near.
    fn distance(&self, one: &[f64], other: &[f64]) -> f64 {
        let share = |(axis, (one, other)): (&Axis, (&f64, &f64))| match axis.span {
            _ if one == other => 0.0,
            Span::Interval([low, high]) => (one - other).abs() / (high - low),
            Span::Values(_) => f64::INFINITY,
        };
        self.problem.worst_case.iter().zip(one.iter().zip(other)).map(share).fold(0.0, f64::max)
    }
}
