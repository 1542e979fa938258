//! The speed at one moment, in grey bands behind a covering.

use basics::geometry::{Lattice, Rect};
use basics::numbers::rounded;

use super::axis::extent;
use super::case_view::CaseView;
use super::chart::Plot;
use super::curve::{Curve, boxed};
use super::field::{Field, lattice_over};
use super::legend::Key;
use super::map;
use super::palette::{ColourScale, LAND, Ramp};
use super::text;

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
    pub fn new(view: &CaseView, window: Rect, reached: &Field) -> Result<Self, String> {
        let speed = view.problem.speed();
        let elapsed = rounded(view.covering.radius / 2.0, 2);
        let nodes = if speed.is_sampled() { SAMPLED_NODES } else { NODES };
        let lattice = lattice_over(window, nodes);
        let speeds = view.true_speeds(elapsed, lattice.nodes());
        let domain = view.problem.domain();
        let in_domain: Vec<bool> = lattice
            .nodes()
            .map(|node| domain.is_none_or(|domain| domain.contains(node.into())))
            .collect();
        let walls = walls(lattice, &speeds, &in_domain)?;
        let shown = || {
            let places = lattice.nodes().zip(speeds.iter().copied()).zip(&in_domain);
            places.filter(|&((_, speed), &inside)| inside && is_open(speed)).map(|(place, _)| place)
        };

        let met = shown().filter(|&(node, _)| reached.nearest(node) <= view.covering.radius);
        let range = extent(met.map(|(_, speed)| speed));
        let Some(range) = range.filter(|[low, high]| high - low > UNIFORM * high) else {
            return Ok(Self { colours: None, bands: Vec::new(), walls, smoothed: false });
        };
        let label = match speed.varies_in_time() {
            true => format!("speed at t = {}", text::number(view.problem.t0() + elapsed)),
            false => "speed".into(),
        };
        let mut colours = ColourScale::banded(label, Ramp::GREYS, range, BANDS);
        let [low, high] = colours.range();
        let [least, most] = extent(shown().map(|(_, speed)| speed)).unwrap_or(range);
        colours.open_ends = [least < low * (1.0 - UNIFORM), most > high * (1.0 + UNIFORM)];

        let values = speeds.iter().map(|&speed| if is_open(speed) { speed } else { f64::NAN });
        let mut field = Field { lattice, values: values.collect() };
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
            plot.legend.add(Key::Swatch(LAND), "impassable");
        }
    }
}

/// The rings round the parts of the domain that no signal can cross. Where the speed passes through
/// zero, they follow that line between the nodes.
fn walls(lattice: Lattice, speeds: &[f64], in_domain: &[bool]) -> Result<Vec<Curve>, String> {
    // The shore is drawn exactly, later on, so land counts as open here.
    let speeds =
        speeds.iter().zip(in_domain).map(|(&speed, &inside)| if inside { speed } else { 1.0 });
    if speeds.clone().all(is_open) {
        return Ok(Vec::new());
    }
    let negated = Field { lattice, values: speeds.map(|speed| -speed).collect() };
    let mut rings = negated.below(-f64::MIN_POSITIVE)?;
    rings.push(boxed(map::beyond(lattice.window)));
    Ok(rings)
}

fn is_open(speed: f64) -> bool {
    speed > 0.0 && speed.is_finite()
}
