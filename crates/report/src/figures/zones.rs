//! The circles of one case at some moments, with as much of their zones as they have reached.

use geometry::pixels::Pixels;
use geometry::plane::Rect;

use solve::Objective;

use super::colouring::colours;
use super::drawing::{DISTINCT, Key, MUTED, Plot, RGBColor, Stroke};
use super::overlay::Overlay;
use crate::maps::{CaseView, Circles, Curve, Field, lattice_over};

/// Circles are shown up to this fraction of the region's longer side beyond it. In a fast medium
/// they could dwarf the region.
const FARTHEST_SHOWN: f64 = 0.6;
/// Beyond this, circles are a few pixels wide and would only swell the file.
const MOST_CIRCLES: usize = 1500;
/// Beyond this, borders between zones would only darken the map.
const MOST_BORDERED: usize = 200;
const NODES_PER_CIRCLE: usize = 500;
const OPACITY: f64 = 0.2;

/// A coarse look at the first arrival, and the box in which to show the circles.
pub(super) fn reach(view: &CaseView) -> Result<(Field, Rect), String> {
    let reached = view.surroundings(FARTHEST_SHOWN)?;
    let shown = reached.bounds_below(view.level).grown(reached.lattice.spacing().max() / 2.0);
    let shown = if view.problem.objective() == Objective::Mean { Rect::EMPTY } else { shown };
    let rasters = view.experiment.cases[view.case].grids().filter_map(|grid| grid.field.pixels());
    let shown =
        rasters.map(Pixels::bounds).reduce(Rect::union).map_or(shown, |all| shown.within(all));
    Ok((reached, shown))
}

pub(super) struct Zones<'a> {
    overlay: &'a Overlay<'a>,
    colours: Vec<RGBColor>,
    zones: Vec<Vec<Curve>>,
    /// For each moment, those of each circle.
    outlines: Vec<Vec<Vec<Curve>>>,
    /// For each moment before an area is covered, the rings round all that is reached.
    reached: Vec<Option<Vec<Curve>>>,
}

impl<'a> Zones<'a> {
    /// `moments` are times since the start, up to the radius.
    pub fn new(
        view: &CaseView,
        overlay: &'a Overlay<'a>,
        nodes: usize,
        moments: &[f64],
    ) -> Result<Self, String> {
        let (count, radius) = (view.covering.centers.len(), view.level);
        if count > MOST_CIRCLES {
            let (colours, zones, outlines, reached) = Default::default();
            return Ok(Self { overlay, colours, zones, outlines, reached });
        }
        let lattice = lattice_over(overlay.window, nodes + NODES_PER_CIRCLE * count);
        let circles = Circles::trace(view, lattice, radius)?;
        let owners: Vec<_> =
            circles.firsts(radius).into_iter().map(|first| Some(first?.0)).collect();
        let reached = |&time: &f64| {
            (time < view.covering.radius || overlay.region.is_empty())
                .then(|| circles.reached(time))
                .transpose()
        };
        Ok(Self {
            overlay,
            colours: colours(count, &owners, circles.lattice.columns),
            zones: circles.zones()?,
            outlines: moments.iter().map(|&at| circles.outlines(at)).collect::<Result<_, _>>()?,
            reached: moments.iter().map(reached).collect::<Result<_, _>>()?,
        })
    }

    /// `name` is what the legend calls a circle. Without one, only zones are drawn.
    pub fn draw(&self, plot: &mut Plot, moment: usize, name: Option<&str>) {
        if self.zones.is_empty() {
            return plot.legend.note("There are too many circles to draw.");
        }
        match (&self.overlay.region[..], &self.reached[moment]) {
            ([], Some(reached)) => plot.clipped(reached, |plot| self.shade(plot)),
            (region, Some(reached)) => {
                plot.clipped(region, |plot| plot.clipped(reached, |plot| self.shade(plot)))
            }
            (region, None) => plot.clipped(region, |plot| self.shade(plot)),
        }
        let widest = (plot.frame.size().x / 200.0).clamp(1.0, 1.7);
        let width = (6.0 / (self.zones.len() as f64).sqrt()).clamp(0.5, widest);
        for (outline, &colour) in
            self.outlines[moment].iter().zip(&self.colours).filter(|_| name.is_some())
        {
            plot.lines(outline, Stroke::solid(colour, width));
        }
        let RGBColor(red, green, blue) = DISTINCT[0];
        let [red, green, blue] =
            [red, green, blue].map(|level| 255 - (f64::from(255 - level) * OPACITY) as u8);
        name.into_iter()
            .for_each(|name| plot.legend.add(Key::Line(Stroke::solid(DISTINCT[0], widest)), name));
        plot.legend.add(
            Key::Swatch(RGBColor(red, green, blue)),
            if name.is_some() { "its zone" } else { "zone of a center" },
        );
    }

    fn shade(&self, plot: &mut Plot) {
        plot.translucent(OPACITY, |plot| {
            self.zones.iter().zip(&self.colours).for_each(|(zone, &colour)| plot.fill(zone, colour))
        });
        // In grey, the shades differ too little.
        if (2..=MOST_BORDERED).contains(&self.zones.len()) {
            self.zones.iter().for_each(|zone| plot.lines(zone, Stroke::solid(MUTED, 0.4)));
        }
    }
}
