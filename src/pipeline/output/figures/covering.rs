//! One covering: its circles and zones over the speed.

use basics::geometry::{Rect, Vec2};
use plotters::style::RGBColor;

use super::backdrop::Backdrop;
use super::canvas::{Mark, Stroke, Symbol};
use super::case_view::CaseView;
use super::chart::Plot;
use super::circles::{self, Circle};
use super::field::lattice_over;
use super::legend::Key;
use super::overlay::Overlay;
use super::palette::{DISTINCT, INK};
use crate::pipeline::experiment::Experiment;

/// Circles are shown up to this fraction of the region's longer side beyond it. In a fast medium
/// they could dwarf the region.
const FARTHEST_SHOWN: f64 = 0.6;

/// Nodes of the coarse look that finds how far the circles reach.
const PROBE_NODES: usize = 10_000;

/// Beyond this, circles are a few pixels wide and would only swell the file.
const MOST_CIRCLES: usize = 1500;

const ZONE_OPACITY: f64 = 0.2;

pub(super) fn draw(
    view: &CaseView,
    experiment: &Experiment,
    case: usize,
    title: &str,
    published: &[[f64; 2]],
) -> Result<String, String> {
    let (centers, radius) = (view.centers(), view.covering.radius);
    let published: Vec<Vec2> = published.iter().map(|&center| center.into()).collect();
    let bounds = Rect::from_ranges(view.problem.region().bounds());
    let probe = lattice_over(bounds.grown(FARTHEST_SHOWN * bounds.size().max()), PROBE_NODES);
    let reached = view.times(None, radius, probe)?;
    let wanted = reached
        .bounds_below(radius)
        .grown(probe.spacing().max() / 2.0)
        .union(Rect::around(published.iter().copied()));
    let overlay = Overlay::new(view, wanted)?;
    let backdrop = Backdrop::new(view, overlay.window, &reached)?;
    let circles = match centers.len() <= MOST_CIRCLES {
        true => circles::trace(view, overlay.window)?,
        false => Vec::new(),
    };

    overlay.chart(experiment, case, title, backdrop.colours.as_ref()).render(|plot| {
        backdrop.draw(plot);
        draw_circles(plot, &overlay, &circles);
        overlay.draw(plot);
        if !published.is_empty() {
            let mark = Mark::new(Symbol::Disk, INK, 7.0).hollow(true);
            plot.scatter(&published.iter().map(|&center| (center, mark)).collect::<Vec<_>>());
            plot.legend.add(Key::Mark(mark), "published center");
        }
    })
}

fn draw_circles(plot: &mut Plot, overlay: &Overlay, circles: &[Circle]) {
    if circles.is_empty() {
        return plot.legend.note("There are too many circles to draw.");
    }
    plot.clipped(&overlay.region, |plot| {
        plot.translucent(ZONE_OPACITY, |plot| {
            for circle in circles {
                plot.fill(&circle.zone, DISTINCT[circle.colour]);
            }
        });
    });
    let width = (6.0 / (circles.len() as f64).sqrt()).clamp(0.5, 1.7);
    for circle in circles {
        plot.lines(&circle.outline, Stroke::solid(DISTINCT[circle.colour], width));
    }
    let RGBColor(red, green, blue) = DISTINCT[0];
    let [red, green, blue] =
        [red, green, blue].map(|level| 255 - (f64::from(255 - level) * ZONE_OPACITY) as u8);
    plot.legend.add(Key::Line(Stroke::solid(DISTINCT[0], 1.7)), "circle of radius R");
    plot.legend.add(Key::Swatch(RGBColor(red, green, blue)), "its zone");
}
