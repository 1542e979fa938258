//! The speed at some moments, in grey bands or as pixels, and any current, behind a covering.

use geometry::plane::{Lattice, Rect};
use solve::EngineKind;

use super::arrows::{Arrows, at_moment};
use super::diagrams::Diagrams;
use super::drawing::{ColourScale, Key, LAND, Plot, Ramp, extent, with_unit};
use super::ground::{Ground, Picture};
use super::map;
use crate::maps::{CaseView, Curve, Field, boxed, lattice_over};

/// Sampled speeds have layers, and get this many times the nodes.
const SAMPLED_DETAIL: f64 = 2.3;

const BANDS: f64 = 10.0;

/// A rough field is averaged until its bands have no more points than this.
const MOST_POINTS: usize = 70_000;

/// Over all moments, the pictures of pixels have the dots of so many nodes at most.
const MOST_PICTURE_NODES: usize = 60_000;

/// A speed that varies by less than this fraction is uniform, and gets no bands.
const UNIFORM: f64 = 1e-6;

pub(super) struct Backdrop {
    pub colours: Option<ColourScale>,
    moments: Vec<Moment>,
    arrows: Option<Arrows>,
    diagrams: Option<Diagrams>,
}

enum Moment {
    Banded(Bands),
    /// All the ground, and the walls alone.
    Pixels([Picture; 2]),
}

struct Bands {
    /// For each band, where the speed is in it or lower.
    bands: Vec<Vec<Curve>>,
    walls: Vec<Curve>,
    /// Whether the bands show local means of a rough field.
    smoothed: bool,
}

impl Backdrop {
    /// Shows each of the times `elapsed` since the start. The scale spans the speeds within
    /// `reached`, so that wild values which no signal meets do not flatten it.
    pub fn new(
        view: &CaseView,
        window: Rect,
        reached: &Field,
        elapsed: &[f64],
        nodes: usize,
    ) -> Result<Self, String> {
        let is_met = |place| reached.nearest(place) <= view.level;
        let arrows = Arrows::new(view, window, elapsed, is_met);
        let diagrams = Diagrams::new(view, window, elapsed);
        if view.covering.engine == EngineKind::Pixels {
            let nodes = nodes.min(MOST_PICTURE_NODES / elapsed.len());
            let grounds: Vec<Ground> =
                elapsed.iter().map(|&time| Ground::new(view, window, time, nodes)).collect();
            let colours = Ground::colours(&grounds, label(view, elapsed));
            let moments = grounds.iter().map(|ground| {
                Ok(Moment::Pixels([ground.picture(colours.as_ref())?, ground.walls()?]))
            });
            return Ok(Self {
                moments: moments.collect::<Result<_, String>>()?,
                colours,
                arrows,
                diagrams,
            });
        }
        let detail = if view.problem.speed().is_sampled() { SAMPLED_DETAIL } else { 1.0 };
        let lattice = lattice_over(window, (detail * nodes as f64) as usize);
        let speeds: Vec<Vec<f64>> =
            elapsed.iter().map(|&time| view.true_speeds(time, lattice.nodes())).collect();
        let in_domain: Vec<bool> = lattice.nodes().map(|node| view.is_in_domain(node)).collect();
        let shown = || {
            let places = speeds.iter().flat_map(|own| lattice.nodes().zip(own).zip(&in_domain));
            let open = places.filter(|&((_, &speed), &inside)| inside && is_open(speed));
            open.map(|((node, &speed), _)| (node, speed))
        };
        let met = shown().filter(|&(node, _)| is_met(node));
        let range =
            extent(met.map(|(_, speed)| speed)).filter(|[low, high]| high - low > UNIFORM * high);
        let colours = range.map(|range| {
            let mut colours = ColourScale::banded(label(view, elapsed), Ramp::GREYS, range, BANDS);
            let [low, high] = colours.range();
            let [least, most] = extent(shown().map(|(_, speed)| speed)).unwrap_or(range);
            colours.open_ends = [least < low * (1.0 - UNIFORM), most > high * (1.0 + UNIFORM)];
            colours
        });
        let mut moments = Vec::new();
        for speeds in &speeds {
            let (bands, smoothed) = match &colours {
                Some(colours) => {
                    banded(lattice, speeds, colours, MOST_POINTS / elapsed.len().min(8))?
                }
                None => (Vec::new(), false),
            };
            moments.push(Moment::Banded(Bands {
                bands,
                walls: walls(lattice, speeds, &in_domain)?,
                smoothed,
            }));
        }
        Ok(Self { moments, colours, arrows, diagrams })
    }

    /// On pixels, walls go over the circles too, whose outlines would only trace them.
    pub fn draw_walls(&self, plot: &mut Plot, moment: usize) {
        if let Moment::Pixels([_, walls]) = &self.moments[moment] {
            walls.draw(plot);
        }
    }

    pub fn draw(&self, plot: &mut Plot, moment: usize) {
        let arrows = |plot: &mut Plot| {
            self.arrows.iter().for_each(|arrows| arrows.draw(plot, moment));
            self.diagrams.iter().for_each(|diagrams| diagrams.draw(plot, moment));
        };
        let Bands { bands, walls, smoothed } = match &self.moments[moment] {
            Moment::Banded(bands) => bands,
            Moment::Pixels([picture, _]) => {
                picture.draw(plot);
                picture.explain(plot);
                return arrows(plot);
            }
        };
        if let Some(colours) = &self.colours {
            plot.canvas.rectangle(plot.frame, colours.colour(colours.bands() - 1));
            for (band, rings) in bands.iter().enumerate().rev() {
                plot.fill(rings, colours.colour(band));
            }
        }
        arrows(plot);
        if *smoothed {
            plot.legend.note("The speed is too rough to draw in full; local means are shown.");
        }
        if !walls.is_empty() {
            plot.fill(walls, LAND);
            plot.legend.add(Key::Swatch(LAND), "impassable");
        }
    }
}

fn label(view: &CaseView, elapsed: &[f64]) -> String {
    with_unit(
        if view.problem.speed().depends_on_heading() { "top speed" } else { "speed" },
        view.speed_unit().as_deref(),
    ) + &at_moment(view, elapsed, view.problem.speed().varies_in_time())
}

/// The bands of a moment, and whether it had to be averaged to have at most `most_points`.
fn banded(
    lattice: Lattice,
    speeds: &[f64],
    colours: &ColourScale,
    most_points: usize,
) -> Result<(Vec<Vec<Curve>>, bool), String> {
    let values = speeds.iter().map(|&speed| if is_open(speed) { speed } else { f64::NAN });
    let mut field = Field { lattice, values: values.collect() };
    field.extend_into(|_| true);
    loop {
        let tops = colours.edges[1..colours.bands()].iter();
        let bands = tops.map(|&top| field.below(top)).collect::<Result<Vec<_>, _>>()?;
        if bands.iter().flatten().map(Vec::len).sum::<usize>() <= most_points {
            return Ok((bands, field.lattice.columns < lattice.columns));
        }
        field = field.halved();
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
