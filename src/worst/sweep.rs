//! The worst radius of one layout over all scenarios.
//!
//! Lists of values are tried in full. An interval is sampled where the speed has [features](super::features),
//! and then wherever the slopes leave room for a worse radius in a gap. The radius is the latest of many
//! witnesses, and one may rise and fall unseen below the others. So a wide gap is judged by the steepest slope
//! anywhere (Piyavskii, USSR Comput. Math. Math. Phys. 12, 1972), and only a narrow one by those beside it.
//! What room is left in the end counts as error. That is an estimate, not a bound.

use basics::geometry::{Lattice, Rect, Vec2};
use rayon::prelude::*;

use super::features::Surveyor;
use super::tuning::{BATCH, BESIDE, EXCESS_SHARE, GAP_SHARE, PROBES, SAFETY, Samples};
use crate::answer::Covering;
use crate::error::SolveError;
use crate::placement::{Scenario, Span};
use crate::problem::Problem;

/// The layout's covering in the scenario with these values.
type Measure<'a> = &'a (dyn Fn(&[f64]) -> Result<Covering, SolveError> + Sync);

pub(super) struct Sweep<'a> {
    pub problem: &'a Problem,
    pub measure: Measure<'a>,
    pub samples: Samples,
    /// The error allowed, unless an engine that turns up has a larger one by default.
    pub tolerance: Option<f64>,
    /// A radius far above this need only be found roughly.
    pub level: f64,
    /// Scenarios that the layout was optimised for. Witnesses tie there, and may peak just beside them.
    pub ties: &'a [Vec<f64>],
}

/// The outcome over some scenarios.
pub(super) struct Worst {
    /// That of the worst, with its values. Its slack centers are slack in all that tie with it.
    pub covering: Covering,
    pub tried: Vec<Scenario>,
    /// Those that are worse than their neighbours along every span.
    pub peaks: Vec<Scenario>,
    /// No scenario's true radius is above this.
    pub ceiling: f64,
    /// How far the worst may have been missed, because it is far above the level.
    pub room: f64,
    pub tolerance: f64,
    /// Why some radius was inexact.
    pub message: String,
}

impl Sweep<'_> {
    /// Over all scenarios that begin with the values `fixed`.
    pub fn worst(&self, fixed: &[f64]) -> Result<Worst, SolveError> {
        match self.problem.worst_case.get(fixed.len()).map(|axis| &axis.span) {
            None => self.single(fixed),
            Some(Span::Values(values)) => self
                .each(fixed, values)
                .map(|found| joined(found.into_iter().map(|own| own.1).collect())),
            Some(span) => self.over_interval(fixed, span.range()),
        }
    }

    fn single(&self, values: &[f64]) -> Result<Worst, SolveError> {
        let covering = Covering { worst: values.into(), ..(self.measure)(values)? };
        let tried = vec![Scenario::new(values.into(), covering.radius, covering.radius_error)];
        Ok(Worst {
            peaks: tried.clone(),
            tried,
            ceiling: covering.radius + covering.radius_error,
            room: EXCESS_SHARE * (covering.radius - self.level).max(0.0),
            tolerance: self.tolerance.unwrap_or(covering.engine.default_tolerance()),
            message: covering.message.clone(),
            covering,
        })
    }

    fn each(&self, fixed: &[f64], values: &[f64]) -> Result<Vec<(f64, Worst)>, SolveError> {
        let one = |&value: &f64| Ok((value, self.worst(&[fixed, &[value]].concat())?));
        values.par_iter().with_max_len(1).map(one).collect::<Vec<_>>().into_iter().collect()
    }

    fn over_interval(&self, fixed: &[f64], [low, high]: [f64; 2]) -> Result<Worst, SolveError> {
        let mut found = self.each(fixed, &[low, high][..1 + usize::from(high > low)])?;
        let Some((values, mut rise)) =
            (high > low).then(|| self.first_values(fixed.len(), [low, high], &found))
        else {
            return Ok(found.swap_remove(0).1);
        };
        let ties = self.ties.iter().filter(|tie| tie.starts_with(fixed));
        let ties = ties.flat_map(|tie| {
            [-BESIDE, 0.0, BESIDE].map(|shift| tie[fixed.len()] + shift * (high - low))
        });
        let mut next: Vec<f64> =
            values.into_iter().chain(ties).filter(|&value| value > low && value < high).collect();
        next.sort_by(f64::total_cmp);
        next.dedup();
        let close = (high - low) / self.samples.close as f64;
        loop {
            found.extend(self.each(fixed, &next)?);
            found.sort_by(|a, b| a.0.total_cmp(&b.0));
            let top = found.iter().map(|own| own.1.covering.radius).fold(0.0, f64::max);
            let tolerance = found.iter().map(|own| own.1.tolerance).fold(0.0, f64::max);
            let room =
                found.iter().map(|own| own.1.room).fold(GAP_SHARE * top * tolerance, f64::max);
            let is_start = self.problem.worst_case[fixed.len()].parameter.is_none();
            let slope = steepest(&found, close);
            let ceiling = |gap: usize| {
                let (width, [before, after]) = (
                    found[gap].0 - found[gap - 1].0,
                    [gap - 1, gap].map(|end| found[end].1.covering.radius),
                );
                let unseen = if width > 1.01 * close { SAFETY * slope * width / 2.0 } else { 0.0 };
                let ceiling = ceiling_before(&found, gap).max(before.midpoint(after) + unseen);
                // A later start never ends sooner.
                if is_start { ceiling.min(before.max(after + width)) } else { ceiling }
            };
            let mut gaps: Vec<(f64, usize)> =
                (1..found.len()).map(|gap| (ceiling(gap) - top, gap)).collect();
            gaps.sort_by(|a, b| b.0.total_cmp(&a.0));
            let ends = gaps
                .iter()
                .take_while(|gap| gap.0 > room)
                .map(|&(_, gap)| [found[gap - 1].0, found[gap].0]);
            next = ends
                .map(|[from, to]| (from, from.midpoint(to), to))
                .filter(|(from, middle, to)| from < middle && middle < to)
                .map(|gap| gap.1)
                .take(BATCH)
                .collect();
            if next.is_empty() || found.len() >= self.samples.most {
                // Between neighbouring doubles there is no value left to try.
                let open = gaps.iter().find(|&&(_, gap)| {
                    found[gap].0 - found[gap - 1].0 > 4.0 * f64::EPSILON * found[gap].0.abs()
                });
                rise = rise.max(open.map_or(0.0, |gap| gap.0));
                sharpen_peaks(&mut found, fixed.len(), top);
                let mut worst = joined(found.into_iter().map(|own| own.1).collect());
                worst.ceiling += rise;
                return Ok(worst);
            }
        }
    }

    /// Those that the speed's features ask for, given the outcomes at the `ends`, and the rise that they may miss.
    fn first_values(
        &self,
        axis: usize,
        interval: [f64; 2],
        ends: &[(f64, Worst)],
    ) -> (Vec<f64>, f64) {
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
        let (mut values, rise) = surveyor.values(self.samples);
        // A peak in the first or last gap has samples on one side only, unless these show the slope.
        let [first, last] = [[0, 1], [values.len() - 1, values.len() - 2]]
            .map(|[end, next]| values[end] + (values[next] - values[end]) / 8.0);
        values.extend([first, last]);
        (values, rise)
    }
}

/// How high the radius may get between the sample `gap` and the one before it: as high as the slope on
/// either side would carry it across. That allows for a peak that is smooth, sharp or at a jump.
fn ceiling_before(found: &[(f64, Worst)], gap: usize) -> f64 {
    let sample = |index: usize| {
        (found[index].0, found[index].1.covering.radius, found[index].1.covering.radius_error)
    };
    let (before, after) = (sample(gap - 1), sample(gap));
    let (width, higher) = (after.0 - before.0, before.1.max(after.1));
    let rise = |(at, radius, error): (f64, f64, f64), outward: &mut dyn Iterator<Item = usize>| {
        // A sample that is very close would only magnify its error.
        let others: Vec<_> = outward.take(8).map(sample).collect();
        let other =
            others.iter().find(|other| (other.0 - at).abs() >= width / 2.0).or(others.last());
        other.map_or(0.0, |other| {
            radius + (radius - other.1) * width / (other.0 - at).abs() - higher - error
        })
    };
    let rises = [rise(before, &mut (0..gap - 1).rev()), rise(after, &mut (gap + 1..found.len()))];
    higher + SAFETY * rises.into_iter().fold(0.0, f64::max)
}

/// The steepest slope between neighbours, beyond their errors. They count as at least `close` apart.
fn steepest(found: &[(f64, Worst)], close: f64) -> f64 {
    let slope = |pair: &[(f64, Worst)]| {
        let [before, after] = [&pair[0].1.covering, &pair[1].1.covering];
        let change =
            (after.radius - before.radius).abs() - before.radius_error - after.radius_error;
        change / (pair[1].0 - pair[0].0).max(close)
    };
    found.windows(2).map(slope).fold(0.0, f64::max)
}

fn is_peak(radii: &[f64], index: usize) -> bool {
    radii[..index].last().is_none_or(|&before| before < radii[index])
        && radii.get(index + 1).is_none_or(|&after| after <= radii[index])
}

/// Only the highest peak is sampled closely. This moves the others to the top of their parabolas.
fn sharpen_peaks(found: &mut [(f64, Worst)], axis: usize, top: f64) {
    let radii: Vec<f64> = found.iter().map(|own| own.1.covering.radius).collect();
    for index in (1..found.len() - 1).filter(|&index| radii[index] < top && is_peak(&radii, index))
    {
        let [before, at, after] = [index - 1, index, index + 1].map(|index| found[index].0);
        let rise = (radii[index] - radii[index - 1]) / (at - before);
        let fall = (radii[index] - radii[index + 1]) / (after - at);
        let vertex = before.midpoint(at) + rise / (rise + fall) * (after - before) / 2.0;
        if (before..after).contains(&vertex) {
            found[index].1.peaks.iter_mut().for_each(|peak| peak.values[axis] = vertex);
        }
    }
}

/// `parts` are in order along a span, and not empty.
fn joined(mut parts: Vec<Worst>) -> Worst {
    let radii: Vec<f64> = parts.iter().map(|part| part.covering.radius).collect();
    let top =
        (0..parts.len()).fold(0, |top, index| if radii[index] > radii[top] { index } else { top });
    let peaks = (0..parts.len()).filter(|&index| is_peak(&radii, index));
    let peaks = peaks.flat_map(|index| std::mem::take(&mut parts[index].peaks)).collect();
    let mut worst = Worst { peaks, ..parts.swap_remove(top) };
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
            (worst.ceiling, worst.message) = (part.ceiling, part.message);
        }
        if part.tolerance > worst.tolerance {
            (worst.tolerance, worst.covering.engine) = (part.tolerance, part.covering.engine);
        }
        worst.tried.extend(part.tried);
    }
    worst
}
