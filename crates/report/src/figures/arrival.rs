//! One case's arrival times, in bands between isochrones.

use geometry::plane::Rect;
use solve::EngineKind;
use study::experiment::Style;

use super::drawing::{ColourScale, INK, Key, Ramp, Stroke, with_unit};
use super::ground::Ground;
use super::overlay::Overlay;
use crate::maps::{CaseView, lattice_over};

/// Cells of about two pixels, and finer where there are many small circles.
const NODES: usize = 60_000;
const NODES_PER_CIRCLE: usize = 200;
const MOST_NODES: usize = 400_000;

/// Up to this many bands round a few centers. Round many they would be thinner than their lines.
const MOST_BANDS: f64 = 16.0;
const FEWEST_BANDS: f64 = 3.0;

/// With more centers than this, the edges of the bands are the isochrones.
const MOST_LINED: usize = 100;

pub(super) fn draw(view: &CaseView, style: &Style) -> Result<String, String> {
    let overlay = Overlay::new(view, Rect::EMPTY)?;
    let centers = view.centers();
    let count = (5.0 * MOST_BANDS / (centers.len() as f64).sqrt()).clamp(FEWEST_BANDS, MOST_BANDS);
    // The scale runs past the radius even if that is round, so that the region is filled.
    let latest = 1.01 * view.end;
    let label = with_unit("time since the start", view.experiment.time_unit());
    let colours = ColourScale::banded(label, Ramp::VIRIDIS, [0.0, latest], count);
    let lattice =
        lattice_over(overlay.window, MOST_NODES.min(NODES + NODES_PER_CIRCLE * centers.len()));
    let times = view.times(None, colours.range()[1], lattice)?;
    let isochrones: Vec<_> =
        colours.edges[1..].iter().map(|&time| times.below(time)).collect::<Result<_, _>>()?;

    let ground = (view.covering.engine == EngineKind::Pixels)
        .then(|| Ground::new(view, overlay.window, latest, NODES / 2).walls())
        .transpose()?;

    overlay.chart(style, Some(&colours)).render(|plot| {
        for (band, rings) in isochrones.iter().enumerate().rev() {
            plot.fill(rings, colours.colour(band));
        }
        if centers.len() <= MOST_LINED {
            let stroke = Stroke::solid(INK, 0.5);
            plot.translucent(0.55, |plot| plot.lines(&isochrones.concat(), stroke));
            plot.legend.add(Key::Line(stroke), "isochrone");
        }
        overlay.veil(plot, 0.65);
        if let Some(walls) = &ground {
            walls.draw(plot);
            walls.explain(plot);
        }
        overlay.draw(plot);
    })
}
