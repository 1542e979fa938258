//! Moving sensors with their circles, from start to start: an animation, and a strip of snapshots.

use geometry::plane::Rect;
use solve::{Span, Tracks};
use study::experiment::Style;

use super::drawing::{Key, Plot, text};
use super::fronts::{SNAPSHOTS, draw_clock, each_frame};
use super::overlay::Overlay;
use super::tracks::{TRACK, curves};
use super::zones::{self, Zones};
use crate::maps::CaseView;

/// Each takes a radius and a map of its own.
const MOST_FRAMES: usize = 16;
const CIRCLE_NODES: usize = 20_000;

/// The animation, and then the strip.
pub(super) fn draw(view: &CaseView, tracks: &Tracks, style: &Style) -> Result<[String; 2], String> {
    let case = &view.experiment.cases[view.case];
    let starts: Vec<f64> = match &case.worst_case[0].1 {
        Span::Values(values) => {
            let mut values = values.clone();
            values.sort_by(f64::total_cmp);
            evenly(values.len(), MOST_FRAMES).map(|index| values[index]).collect()
        }
        span => {
            let [first, last] = span.range();
            (0..MOST_FRAMES)
                .map(|frame| first + (last - first) * frame as f64 / (MOST_FRAMES - 1) as f64)
                .collect()
        }
    };
    let solved = |&start: &f64| {
        let problem = case.problem.in_scenario(&[&[start], &view.covering.worst[1..]].concat());
        let covering = case.evaluate(&problem, &tracks.at(start));
        Ok((covering.ok_or_else(|| format!("there is no radius at t0 = {start}"))?, problem))
    };
    let solved = starts.iter().map(solved).collect::<Result<Vec<_>, String>>()?;
    let frames = solved.iter().map(|(covering, problem)| view.of_variant(problem, covering));
    let frames = frames.collect::<Result<Vec<_>, _>>()?;
    let wanted = frames
        .iter()
        .try_fold(Rect::EMPTY, |all, own| zones::reach(own).map(|reach| all.union(reach.1)))?;
    let (overlay, curves) = (Overlay::new(view, wanted)?, curves(tracks));
    let zones = frames.iter().map(|own| Zones::new(own, &overlay, CIRCLE_NODES, &[own.level]));
    let zones = zones.collect::<Result<Vec<_>, _>>()?;
    let [first, last] = case.worst_case[0].1.range();
    let clock = |(start, own): (&f64, &CaseView)| {
        format!(
            "t0 = {}, R = {}",
            text::moment(*start, last - first),
            text::moment(own.level, own.level)
        )
    };
    let clocks: Vec<String> = starts.iter().zip(&frames).map(clock).collect();
    let show = |plot: &mut Plot, frame: usize| {
        zones[frame].draw(plot, 0, Some("circle of radius R"));
        overlay.draw_ground(plot);
        plot.lines(&curves, TRACK);
        plot.legend.add(Key::Line(TRACK), "track");
        super::sensors::draw_centers(plot, &frames[frame], overlay.weight(plot), &[]);
    };

    let chart = overlay.chart(style, None);
    let animation = chart.render(|plot| {
        each_frame(plot, frames.len(), |plot, frame| {
            show(plot, frame);
            draw_clock(plot, &clocks[frame]);
        });
    })?;
    let shown: Vec<usize> = evenly(frames.len(), SNAPSHOTS).collect();
    let headings: Vec<&str> = shown.iter().map(|&frame| clocks[frame].as_str()).collect();
    Ok([animation, chart.render_panels(&headings, |panel, plot| show(plot, shown[panel]))?])
}

/// At `most` so many of `count` indices, the first and the last among them.
fn evenly(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let steps = count.min(most);
    (0..steps).map(move |step| step * (count - 1) / (steps - 1).max(1))
}
