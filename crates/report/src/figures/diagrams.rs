//! The polar diagram at a few places, for a speed that depends on direction.

use geometry::plane::{Rect, Vec2, vec2};

use super::arrows::places;
use super::drawing::{Key, Plot, Stroke, WATER};
use crate::maps::{CaseView, Curve};

/// About so many fill a map. The greatest speed spans this share of the way to the next.
const COUNT: f64 = 20.0;
const LONGEST: f64 = 0.3;
/// The cross at the origin of each, by the same measure.
const CROSS: f64 = 0.025;
const STROKE: Stroke = Stroke::solid(WATER, 0.8);

pub(super) struct Diagrams {
    moments: Vec<Vec<Curve>>,
}

impl Diagrams {
    /// At each of the times `elapsed` since the start, all on one scale.
    pub fn new(view: &CaseView, window: Rect, elapsed: &[f64]) -> Option<Self> {
        let (places, cell) = places(view, window, COUNT);
        let outlines = |&time: &f64| {
            let outline = |&place: &Vec2| (place, view.signals.polar_diagram(time, place.into()));
            places.iter().map(outline).filter(|own| !own.1.is_empty()).collect::<Vec<_>>()
        };
        let moments: Vec<_> = elapsed.iter().map(outlines).collect();
        let top = moments
            .iter()
            .flatten()
            .flat_map(|own| &own.1)
            .map(|[x, y]| x.hypot(*y))
            .reduce(f64::max)?;
        let curves = |(place, outline): &(Vec2, Vec<[f64; 2]>)| {
            let arm =
                |along: Vec2| vec![place - along * (CROSS * cell), place + along * (CROSS * cell)];
            let outline = outline.iter().map(|&[x, y]| place + vec2(x, y) * (LONGEST * cell / top));
            [outline.collect(), arm(Vec2::x()), arm(Vec2::y())]
        };
        Some(Self {
            moments: moments.iter().map(|own| own.iter().flat_map(curves).collect()).collect(),
        })
    }

    pub fn draw(&self, plot: &mut Plot, moment: usize) {
        plot.lines(&self.moments[moment], STROKE);
        plot.legend.add(Key::Line(STROKE), "speed by heading");
    }
}
