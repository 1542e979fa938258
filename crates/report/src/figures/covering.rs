//! One covering: its circles and zones over the speed.

use geometry::numbers::rounded;
use geometry::plane::Rect;
use solve::{EngineKind, Objective};
use study::experiment::Style;

use super::backdrop::Backdrop;
use super::drawing::{INK, Key, Mark, Symbol};
use super::overlay::Overlay;
use super::zones::{self, Zones};
use crate::maps::{CaseView, curve};

/// Cells of about three pixels for the speed, and two for circles, which keeps their outlines smooth.
const SPEED_NODES: usize = 30_000;
const CIRCLE_NODES: usize = 40_000;

pub(super) fn draw(
    view: &CaseView,
    style: &Style,
    published: &[[f64; 2]],
) -> Result<String, String> {
    let radius = view.level;
    let published = curve(published);
    let (reached, wanted) = zones::reach(view)?;
    let overlay = Overlay::new(view, wanted.union(Rect::around(published.iter().copied())))?;
    let backdrop =
        Backdrop::new(view, overlay.window, &reached, &[rounded(radius / 2.0, 2)], SPEED_NODES)?;
    let zones = Zones::new(view, &overlay, CIRCLE_NODES, &[radius])?;

    overlay.chart(style, backdrop.colours.as_ref()).render(|plot| {
        backdrop.draw(plot, 0);
        if view.covering.engine == EngineKind::Pixels {
            overlay.veil(plot, 0.4);
        }
        match view.problem.objective() {
            Objective::Radius => zones.draw(plot, 0, Some("circle of radius R")),
            Objective::Mean => zones.draw(plot, 0, None),
            _ => zones.draw(plot, 0, Some("reached in that time")),
        }
        backdrop.draw_walls(plot, 0);
        overlay.draw(plot);
        if !published.is_empty() {
            let mark = Mark::new(Symbol::Disk, INK, 7.0).hollow(true);
            plot.marks(&published, mark);
            plot.legend.add(Key::Mark(mark), "published center");
        }
    })
}
