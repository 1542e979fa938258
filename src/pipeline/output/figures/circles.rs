//! The outline and the zone of each circle of a covering.

use basics::geometry::{Lattice, Rect, Vec2};
use rayon::prelude::*;

use super::case_view::CaseView;
use super::curve::Curve;
use super::field::{Field, lattice_over, nearest_node};
use super::palette::DISTINCT;

/// A lattice of this size, and this much more for each circle, keeps every outline smooth.
const NODES: usize = 40_000;
const NODES_PER_CIRCLE: usize = 500;

/// A circle is first looked for within this many times the distance that the speed at its center
/// would cover.
const FIRST_REACH: f64 = 1.5;

pub(super) struct Circle {
    pub outline: Vec<Curve>,
    /// Where its signal is first, inside the region or not.
    pub zone: Vec<Curve>,
    /// An index into [`DISTINCT`], unlike those of the nearest circles.
    pub colour: usize,
}

/// One center's arrival times, on the part of the common lattice that holds its circle.
struct CenterTimes {
    times: Field,
    /// The common lattice's column and row at its first node.
    corner: [usize; 2],
}

pub(super) fn trace(view: &CaseView, window: Rect) -> Result<Vec<Circle>, String> {
    let centers = view.centers();
    let lattice = lattice_over(window, NODES + NODES_PER_CIRCLE * centers.len());
    let each_center: Vec<_> = (0..centers.len())
        .into_par_iter()
        .map(|index| CenterTimes::new(view, lattice, index))
        .collect();
    let each_center: Vec<CenterTimes> = each_center.into_iter().collect::<Result<_, _>>()?;

    // The two earliest arrivals at each node. A missing one counts as well after the radius.
    let late = 2.0 * view.covering.radius;
    let mut earliest = vec![[late; 2]; lattice.columns * lattice.rows];
    for (node, time) in each_center.iter().flat_map(|own| own.arrivals(lattice)) {
        let [first, second] = earliest[node];
        earliest[node] = [first.min(time), second.min(first.max(time))];
    }
    let lag = |(node, time): (usize, f64)| match earliest[node] {
        _ if time >= late => f64::INFINITY,
        [first, second] if time <= first => time - second,
        [first, _] => time - first,
    };
    let circle = |(own, colour): (&CenterTimes, usize)| {
        let values = own.arrivals(lattice).map(lag).collect();
        let zone = Field { lattice: own.times.lattice, values }.below(0.0)?;
        Ok(Circle { outline: own.times.below(view.covering.radius)?, zone, colour })
    };
    each_center.iter().zip(colours(&centers)).map(circle).collect()
}

impl CenterTimes {
    fn new(view: &CaseView, common: Lattice, index: usize) -> Result<Self, String> {
        let center = Vec2::from(view.covering.centers[index]);
        let (radius, cell) = (view.covering.radius, common.spacing().max());
        let speed = view.speeds(0.0, std::iter::once(center))[0];
        let mut reach = (FIRST_REACH * speed * radius).max(4.0 * cell);
        loop {
            let [corner, far] =
                [-reach, reach].map(|by| nearest_node(&common, center.add_scalar(by)));
            let window =
                Rect { min: common.node(corner[0], corner[1]), max: common.node(far[0], far[1]) };
            let lattice =
                Lattice { window, columns: far[0] - corner[0] + 1, rows: far[1] - corner[1] + 1 };
            let times = view.times(Some(index), radius, lattice)?;
            let needed = times.bounds_below(radius).including(center).grown(cell / 2.0);
            let holds = |point: Vec2| window.grown(cell / 4.0).contains(common.window.clamp(point));
            if holds(needed.min) && holds(needed.max) {
                return Ok(Self { times, corner });
            }
            reach *= 2.0;
        }
    }

    /// Each time with the index of its node in the common lattice.
    fn arrivals(&self, common: Lattice) -> impl Iterator<Item = (usize, f64)> + '_ {
        let ([column, row], columns) = (self.corner, self.times.lattice.columns);
        let node = move |k: usize| (row + k / columns) * common.columns + column + k % columns;
        self.times.values.iter().enumerate().map(move |(k, &time)| (node(k), time))
    }
}

/// Each center takes the colour whose nearest earlier use is farthest away.
fn colours(centers: &[Vec2]) -> Vec<usize> {
    let mut colours: Vec<usize> = Vec::new();
    for center in centers {
        let mut gaps = [f64::INFINITY; DISTINCT.len()];
        for (other, &colour) in centers.iter().zip(&colours) {
            gaps[colour] = gaps[colour].min((other - center).norm());
        }
        colours.extend((0..gaps.len()).min_by(|&a, &b| gaps[b].total_cmp(&gaps[a])));
    }
    colours
}
