//! The speed at one moment, in grey bands behind a covering.

use super::axis::extent;
use super::chart::Plot;
use super::curve::Curve;
use super::field::{Field, lattice_over};
use super::legend::Key;
use super::palette::{ColourScale, LAND, Ramp};
use super::survey::Survey;
use super::text;
use crate::geometry::Rect;

/// Cells of about three pixels for a formula, and two for sampled speeds, which have layers.
const NODES: usize = 30_000;
const SAMPLED_NODES: usize = 70_000;

const BANDS: f64 = 10.0;

/// A rough field is averaged until its bands have no more points than this.
const MOST_POINTS: usize = 70_000;

/// A speed that varies by less than this fraction is uniform, and gets no bands.
const UNIFORM: f64 = 1e-6;

pub(super) struct Backdrop {
    pub colours: Option<ColourScale>,
    /// For each band, where the speed is in it or lower.
    bands: Vec<Vec<Curve>>,
    walls: Vec<Curve>,
    /// Whether the bands show local means of a rough field.
    smoothed: bool,
}

impl Backdrop {
    /// Shows the moment halfway through the covering. The scale spans the speeds within `reached`,
    /// so that wild values which no signal meets do not flatten it.
    pub fn new(survey: &Survey, window: Rect, reached: &Field) -> Result<Self, String> {
        let medium = &survey.scene.medium;
        let elapsed = text::rounded(survey.covering.radius / 2.0, 2);
        let nodes = if medium.grids().next().is_some() { SAMPLED_NODES } else { NODES };
        let lattice = lattice_over(window, nodes);
        let mut field = Field { lattice, values: survey.speeds(elapsed, lattice.nodes()) };
        let is_water =
            |node| survey.problem.domain.as_ref().is_none_or(|domain| domain.contains(node));
        let open = lattice
            .nodes()
            .zip(&field.values)
            .map(|(node, speed)| speed.is_finite() || !is_water(node));
        let walls = Field { lattice, values: open.map(f64::from).collect() }.below(0.5)?;

        let met = lattice.nodes().zip(&field.values).filter(|&(node, speed)| {
            speed.is_finite() && reached.nearest(node) <= survey.covering.radius && is_water(node)
        });
        let range = extent(met.map(|(_, &speed)| speed));
        let Some(range) = range.filter(|[low, high]| high - low > UNIFORM * high) else {
            return Ok(Self { colours: None, bands: Vec::new(), walls, smoothed: false });
        };
        let label = match medium.varies_in_time() {
            true => format!("speed at t = {}", text::number(survey.problem.t0 + elapsed)),
            false => "speed".into(),
        };
        let mut colours = ColourScale::banded(label, Ramp::GREYS, range, BANDS);
        let [low, high] = colours.range();
        let shown = lattice.nodes().zip(&field.values).filter(|&(node, _)| is_water(node));
        let [least, most] = extent(shown.map(|(_, &speed)| speed)).unwrap_or(range);
        colours.open_ends = [least < low * (1.0 - UNIFORM), most > high * (1.0 + UNIFORM)];

        field.extend_into(|_| true);
        let bands = loop {
            let tops = colours.edges[1..colours.bands()].iter();
            let bands = tops.map(|&top| field.below(top)).collect::<Result<Vec<_>, _>>()?;
            if bands.iter().flatten().map(Vec::len).sum::<usize>() <= MOST_POINTS {
                break bands;
            }
            field = field.halved();
        };
        let smoothed = field.lattice.columns < lattice.columns;
        Ok(Self { colours: Some(colours), bands, walls, smoothed })
    }

    pub fn draw(&self, plot: &mut Plot) {
        if let Some(colours) = &self.colours {
            plot.canvas.rectangle(plot.frame, colours.colour(colours.bands() - 1));
            for (band, rings) in self.bands.iter().enumerate().rev() {
                plot.fill(rings, colours.colour(band));
            }
        }
        if self.smoothed {
            plot.legend.note("The speed is too rough to draw in full; local means are shown.");
        }
        if !self.walls.is_empty() {
            plot.fill(&self.walls, LAND);
            plot.legend.add(Key::Patch(LAND), "impassable");
        }
    }
}
