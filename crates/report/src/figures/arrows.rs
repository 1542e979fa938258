//! The current at some moments, as light arrows.

use geometry::numbers::rounded;
use geometry::plane::{Lattice, Rect, Vec2, left_of, vec2};

use super::drawing::{Key, Plot, Stroke, WATER, text};
use crate::maps::{CaseView, Curve};

/// About so many arrows fill a map. The longest spans this share of the way to the next.
const COUNT: f64 = 190.0;
const LONGEST: f64 = 0.85;
/// A head takes this share of its arrow. Arrows below this share of the longest are left out.
const HEAD: f64 = 0.3;
const SHORTEST: f64 = 0.06;
const STROKE: Stroke = Stroke::solid(WATER, 0.8);

pub(super) struct Arrows {
    /// The shafts and the heads.
    moments: Vec<Vec<Curve>>,
    label: String,
}

impl Arrows {
    /// At each of the times `elapsed` since the start, if there is a current. Their scale is that of the
    /// strongest current at which `is_met`, and stronger ones are no longer.
    pub fn new(
        view: &CaseView,
        window: Rect,
        elapsed: &[f64],
        is_met: impl Fn(Vec2) -> bool,
    ) -> Option<Self> {
        let components = view.problem.current()?.components();
        let (places, cell) = places(view, window, COUNT);
        let points = || places.iter().map(|&place| <[f64; 2]>::from(place));
        let scales = view.geography.map.scales(points());
        let drifts = |&time: &f64| {
            let [x, y] =
                components.each_ref().map(|part| part.values(view.problem.t0() + time, points()));
            let speeds = view.speeds(time, places.iter().copied());
            let open = (0..places.len()).filter(|&index| speeds[index] > 0.0);
            open.map(|index| (places[index], vec2(x[index], y[index]) / scales[index]))
                .collect::<Vec<_>>()
        };
        let moments: Vec<Vec<(Vec2, Vec2)>> = elapsed.iter().map(drifts).collect();
        let strongest = |counts: &dyn Fn(Vec2) -> bool| {
            let met = moments.iter().flatten().filter(|(place, _)| counts(*place));
            met.map(|(_, drift)| drift.norm()).reduce(f64::max).filter(|&top| top > 0.0)
        };
        let top = strongest(&is_met).or_else(|| strongest(&|_| true))?;
        let arrow = |&(place, drift): &(Vec2, Vec2)| {
            let run = (drift / top).cap_magnitude(1.0) * (LONGEST * cell);
            let tip = place + run / 2.0;
            let [left, right] = [0.45, -0.45].map(|side| tip - (run + left_of(run) * side) * HEAD);
            (drift.norm() > SHORTEST * top).then(|| vec![tip - run, tip, left, tip, right])
        };
        let unit = view.speed_unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        let moment = at_moment(view, elapsed, components.iter().any(|part| part.varies_in_time()));
        let label = format!("current{moment}, longest {}{unit}", text::number(rounded(top, 2)));
        let moments = moments.iter().map(|drifts| drifts.iter().filter_map(arrow).collect());
        Some(Self { moments: moments.collect(), label })
    }

    pub fn draw(&self, plot: &mut Plot, moment: usize) {
        plot.lines(&self.moments[moment], STROKE);
        plot.legend.add(Key::Arrow(STROKE), &self.label);
    }
}

/// About so many even places of `window` that are in the domain, and the distance between neighbours.
pub(super) fn places(view: &CaseView, window: Rect, count: f64) -> (Vec<Vec2>, f64) {
    let density = (count / window.size().product()).sqrt();
    let counts = window.size().map(|side| (side * density).round().max(2.0));
    let cell = window.size().component_div(&counts);
    let window = Rect { min: window.min + cell / 2.0, max: window.max - cell / 2.0 };
    let lattice = Lattice { window, columns: counts.x as usize, rows: counts.y as usize };
    (lattice.nodes().filter(|&node| view.is_in_domain(node)).collect(), cell.min())
}

/// Such as " at t = 1.5", if just one moment is shown of something that `varies`.
pub(super) fn at_moment(view: &CaseView, elapsed: &[f64], varies: bool) -> String {
    let ([elapsed], true) = (elapsed, varies) else { return String::new() };
    format!(" at t = {}", text::moment(view.problem.t0() + elapsed, view.level))
}
