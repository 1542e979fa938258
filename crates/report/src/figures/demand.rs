//! The demand on a map, and what no signal reaches.

use geometry::plane::{Rect, Vec2};

use super::drawing::{ALERT, INK, Key, MUTED, Mark, Plot, RGBColor, Stroke, Symbol, text};
use super::map;
use crate::maps::{CaseView, Curve, curve, lattice_over};

/// Demand that is not a few points is drawn as so many dots.
const DOTS: usize = 2000;
const POCKET_NODES: usize = 60_000;
const POCKET: RGBColor = RGBColor(0xE8, 0x9A, 0x9F);
const MISSED: Mark = Mark::new(Symbol::Cross, ALERT, 3.2);

#[derive(Default)]
pub(super) struct DemandLayer {
    marks: Vec<(Vec2, Mark)>,
    label: String,
    /// The open ground and the points that are never reached.
    pockets: Vec<Curve>,
    missed: Vec<Vec2>,
}

impl DemandLayer {
    pub fn new(view: &CaseView) -> Result<Self, String> {
        let (mut layer, Some(demand)) = (Self::default(), view.problem.demand()) else {
            return Ok(Self::default());
        };
        let points = view.experiment.cases[view.case].demand_points();
        let is_even = view.geography.has_even_demand();
        if (1..=DOTS).contains(&points.len()) {
            let (heaviest, size) = (
                points.iter().map(|own| own.weight).fold(0.0, f64::max),
                1.6 * map::mark_size(points.len() / 10 + 1),
            );
            let is_alike = points.iter().all(|own| own.weight == heaviest);
            let radius = |weight: f64| {
                if is_alike { 0.45 * size } else { (size * (weight / heaviest).sqrt()).max(0.7) }
            };
            layer.marks = points
                .iter()
                .map(|own| (own.place().into(), Mark::new(Symbol::Disk, MUTED, radius(own.weight))))
                .collect();
            layer.label = if is_alike { "demand" } else { "demand, by area of the mark" }.into();
        } else if !is_even {
            let dot = Mark::new(Symbol::Disk, INK, 0.75);
            layer.marks = curve(&view.signals.dots(demand, DOTS))
                .into_iter()
                .map(|place| (place, dot))
                .collect();
            layer.label = format!("{}% of the demand", text::number(100.0 / DOTS as f64));
        }
        if view.covering.radius.is_infinite()
            || view.covering.measures.as_ref().is_some_and(|own| own.unreached.value > 0.0)
        {
            let places: Vec<[f64; 2]> =
                points.iter().filter(|own| own.weight > 0.0).map(|own| own.place()).collect();
            let firsts =
                view.signals.firsts(&places, 1.5 * view.end).map_err(|error| error.to_string())?;
            layer.missed = places
                .iter()
                .zip(firsts)
                .filter(|own| own.1.is_none())
                .map(|own| Vec2::from(*own.0))
                .collect();
            layer.pockets = if view.problem.region().area() > 0.0 && points.is_empty() {
                pockets(view)?
            } else {
                Vec::new()
            };
        }
        Ok(layer)
    }

    pub fn bounds(&self) -> Rect {
        Rect::around(self.marks.iter().map(|mark| mark.0))
    }

    /// Whether it has the points of the region.
    pub fn has_marks(&self) -> bool {
        !self.marks.is_empty()
    }

    pub fn draw(&self, plot: &mut Plot, region: &[Curve]) {
        if !self.pockets.is_empty() {
            plot.clipped(region, |plot| {
                plot.translucent(0.7, |plot| plot.fill(&self.pockets, POCKET));
                plot.lines(&self.pockets, Stroke::solid(ALERT, 0.6));
            });
            plot.legend.add(Key::Swatch(POCKET), "never reached");
        }
        if let Some(&(_, mark)) = self.marks.first() {
            plot.translucent(0.6, |plot| plot.scatter(self.marks.clone()));
            plot.legend.add(
                Key::Mark(Mark { radius: if mark.radius == 0.75 { 1.2 } else { 2.8 }, ..mark }),
                &*self.label,
            );
        }
        if !self.missed.is_empty() {
            plot.marks(&self.missed, MISSED);
            plot.legend.add(Key::Mark(MISSED), "never reached");
        }
    }
}

/// The rings round the open ground of the region that is still unreached well after all else is.
fn pockets(view: &CaseView) -> Result<Vec<Curve>, String> {
    let bounds = view.geography.bounds();
    let lattice = lattice_over(bounds.grown(0.01 * bounds.size().max()), POCKET_NODES);
    let mut field = view.times(None, 1.5 * view.end, lattice)?;
    let grounds = lattice.nodes().zip(view.speeds(view.end, lattice.nodes()));
    for (value, (node, speed)) in field.values.iter_mut().zip(grounds) {
        let is_open =
            speed > 0.0 && view.is_in_domain(node) && view.problem.region().contains(node.into());
        *value = if is_open && !value.is_finite() { -1.0 } else { 1.0 };
    }
    field.below(0.0)
}
