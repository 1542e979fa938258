//! The circles of one case as they grow over the changing speed: an animation, and a strip of snapshots.

use geometry::plane::vec2;
use study::experiment::Style;

use super::backdrop::Backdrop;
use super::drawing::{Font, HPos, Plot, text};
use super::overlay::Overlay;
use super::zones::{self, Zones};
use crate::maps::CaseView;

/// Evenly spaced in time. The last shows the covering.
const FRAMES: usize = 24;
pub(super) const SNAPSHOTS: usize = 6;
/// The length of the loop, and the share of it in which the circles grow.
const SECONDS: f64 = 5.0;
const GROWING: f64 = 0.65;
/// Each frame has bands of its own, so they are coarser than those of a covering.
const SPEED_NODES: usize = 6_000;
const CIRCLE_NODES: usize = 30_000;
const CLOCK: Font = Font::new(13.0, HPos::Left);

/// The animation, and then the strip.
pub(super) fn draw(view: &CaseView, style: &Style) -> Result<[String; 2], String> {
    let radius = view.level;
    let moments: Vec<f64> =
        (1..=FRAMES).map(|frame| radius * (frame as f64 / FRAMES as f64)).collect();
    let (reached, wanted) = zones::reach(view)?;
    let overlay = Overlay::new(view, wanted)?;
    let changes = view.experiment.cases[view.case].varies_in_time();
    let backdrop = match changes {
        true => Backdrop::new(view, overlay.window, &reached, &moments, SPEED_NODES)?,
        false => Backdrop::new(view, overlay.window, &reached, &[0.0], 4 * SPEED_NODES)?,
    };
    let zones = Zones::new(view, &overlay, CIRCLE_NODES, &moments)?;
    let clocks: Vec<String> = moments.iter().map(|&elapsed| clock(view, elapsed)).collect();
    let chart = overlay.chart(style, backdrop.colours.as_ref());

    let animation = chart.render(|plot| {
        if !changes {
            backdrop.draw(plot, 0);
        }
        each_frame(plot, FRAMES, |plot, frame| {
            if changes {
                backdrop.draw(plot, frame);
            }
            zones.draw(plot, frame, Some("front"));
        });
        if !changes {
            backdrop.draw_walls(plot, 0);
        }
        overlay.draw_ground(plot);
        each_frame(plot, FRAMES, |plot, frame| {
            if frame + 1 == FRAMES {
                overlay.draw_paths(plot);
            }
            draw_clock(plot, &clocks[frame]);
        });
        overlay.draw_centers(plot);
    })?;

    let shown: Vec<usize> =
        (1..=SNAPSHOTS).map(|snapshot| snapshot * FRAMES / SNAPSHOTS - 1).collect();
    let headings: Vec<&str> = shown.iter().map(|&frame| clocks[frame].as_str()).collect();
    let strip = chart.render_panels(&headings, |panel, plot| {
        backdrop.draw(plot, if changes { shown[panel] } else { 0 });
        zones.draw(plot, shown[panel], Some("front"));
        backdrop.draw_walls(plot, if changes { shown[panel] } else { 0 });
        overlay.draw_ground(plot);
        if panel + 1 == SNAPSHOTS {
            overlay.draw_paths(plot);
        }
        overlay.draw_centers(plot);
    })?;
    Ok([animation, strip])
}

/// Shows what `draw` adds for each frame only while that frame lasts.
pub(super) fn each_frame(plot: &mut Plot, frames: usize, draw: impl Fn(&mut Plot, usize)) {
    let start =
        |frame: usize| if frame < frames { GROWING * frame as f64 / frames as f64 } else { 1.0 };
    for frame in 0..frames {
        let mut legend = std::mem::take(&mut plot.legend);
        plot.canvas.begin_frame([start(frame), start(frame + 1)], SECONDS);
        draw(plot, frame);
        plot.canvas.end_group();
        legend.merge(std::mem::take(&mut plot.legend));
        plot.legend = legend;
    }
}

pub(super) fn draw_clock(plot: &mut Plot, reading: &str) {
    let corner = plot.frame.min + vec2(0.6, 1.0) * CLOCK.size;
    plot.canvas.rimmed_text(corner, reading, CLOCK);
}

fn clock(view: &CaseView, elapsed: f64) -> String {
    let unit = view.experiment.time_unit().map(|unit| format!(" {unit}")).unwrap_or_default();
    format!("t = {}{unit}", text::moment(view.problem.t0() + elapsed, view.level))
}
