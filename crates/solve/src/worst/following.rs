//! The worst scenario of sensors that follow tracks.
//!
//! Between two waypoints they move evenly, so each such stretch of an interval is swept like any other interval.

use geometry::plane::{Rect, Vec2};
use rayon::prelude::*;

use super::WorstCase;
use super::exchange::Found;
use super::reading::Reader;
use super::survey::Surveyor;
use super::sweep::{Motion, Sweep, Worst, joined};
use super::tuning::{LEAST_RUN, Samples};
use crate::answer::Covering;
use crate::error::SolveError;
use crate::placement::Span;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::Task;
use crate::tracks::Tracks;

/// The covering of `tracks`.
pub(crate) fn follow(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    tracks: Tracks,
) -> Result<Covering, SolveError> {
    let covering = WorstCase::new(problem, task, settings)?.assess(
        tracks.clone(),
        &[],
        &problem.lowest_scenario(),
    )?;
    bounded(problem, task, settings, Covering { tracks: Some(tracks), ..covering })
}

/// With a lower bound, if the settings ask for one. That of a single scenario holds however the sensors move.
pub(crate) fn bounded(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    mut covering: Covering,
) -> Result<Covering, SolveError> {
    let remark =
        WorstCase::new(problem, task, settings)?.bound(&mut covering, &Found::default())?;
    covering.remark(&remark.unwrap_or_default());
    Ok(covering)
}

/// That of `sweep`, for the tracks of its `reader`.
pub(super) fn worst(sweep: &Sweep, reader: &Reader, on_grid: bool) -> Result<Worst, SolveError> {
    let (problem, tracks) = (sweep.problem, &reader.tracks);
    let moves = tracks.0.iter().any(|track| track.iter().any(|own| own.1 != track[0].1));
    let starts =
        problem.start_axis().filter(|_| moves).map(|axis| (axis, &problem.worst_case[axis].span));
    let Some((axis, &Span::Interval(range))) = starts else { return sweep.worst() };
    let nodes = tracks.nodes(range);
    let stretch = |&[from, to]: &[f64; 2]| {
        let share = |count: usize, least: usize| {
            ((count as f64 * (to - from) / (range[1] - range[0])) as usize).max(least.min(count))
        };
        let Samples { even, close, smooth, rough } = sweep.samples;
        let least = if on_grid { 2 } else { LEAST_RUN };
        let samples = Samples {
            even: share(even, least),
            close: share(close, least),
            smooth: share(smooth, 8 * least * least),
            rough: share(rough, 8 * least * least),
        };
        let problem = &problem.for_starts(Span::Interval([from, to]));
        let motion = |surveyor: &Surveyor| motion(reader, surveyor, axis);
        Ok((from, Sweep { problem, samples, motion: Some(&motion), ..*sweep }.worst()?))
    };
    let stretches: Vec<[f64; 2]> = nodes.array_windows().copied().collect();
    let found: Vec<Result<_, SolveError>> = stretches.par_iter().map(stretch).collect();
    if found.is_empty() {
        sweep.worst()
    } else {
        Ok(joined(found.into_iter().collect::<Result<_, _>>()?, Vec::new()))
    }
}

/// The starts are on this `axis`.
fn motion(reader: &Reader, surveyor: &Surveyor, axis: usize) -> Motion {
    let ranges = surveyor.scenarios();
    let (starts, lowest) = (ranges[axis], Vec::from_iter(ranges.iter().map(|range| range.low)));
    let scene = reader.scene(&surveyor.problem.in_scenario(&lowest));
    let [from, to] = [starts.low, starts.high].map(|start| reader.tracks.at(start));
    // The medium is that of one value of each parameter.
    let is_known =
        ranges.iter().enumerate().all(|(own, range)| own == axis || range.width() == 0.0);
    let delay = reader.problem.sensors().take(from.len()).map(|own| own.delay).fold(0.0, f64::max);
    let mut motion = Motion::default();
    for (&from, &to) in from.iter().zip(&to).filter(|(from, to)| from != to) {
        let ends = [from, to].map(|place| scene.frame.to_local(Vec2::from(place)));
        let lag = |until: f64| {
            let survey = scene.slowest().survey([0.0, delay + until], Rect::around(ends));
            (
                (ends[1] - ends[0]).norm() / survey.ground.least_speed(),
                !survey.resolved || survey.switches.in_space(),
            )
        };
        // The signal may meet a slower medium on its way.
        let (guess, is_rough) = lag(starts.width());
        let own = Some(lag(starts.width() + 2.0 * guess.min(1e30)).0)
            .filter(|&own| is_known && own <= 2.0 * guess);
        motion = Motion {
            lag: motion.lag.max(own.unwrap_or(f64::INFINITY)),
            is_rough: motion.is_rough || (is_rough && scene.medium.varies_in_space()),
        };
    }
    motion
}
