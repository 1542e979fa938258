//! The outline and the zone of each circle of a covering.

use geometry::plane::{Lattice, Rect, Vec2};
use solve::EngineKind;
use study::runner::in_parallel;

use super::case_view::CaseView;
use super::curve::Curve;
use super::field::{Field, nearest_node};

/// A circle is first looked for within this many times the distance that the speed at its center
/// would cover.
const FIRST_REACH: f64 = 1.5;
/// So many circles may each have a field over the whole map.
const MOST_WHOLE: usize = 100;

pub(crate) struct Circles {
    pub lattice: Lattice,
    each_center: Vec<CenterTimes>,
    /// The two earliest arrivals at each node. A missing one counts as `late`.
    earliest: Vec<[f64; 2]>,
    late: f64,
}

/// One center's arrival times, on the part of the common lattice that holds its circle.
struct CenterTimes {
    times: Field,
    /// The common lattice's column and row at its first node.
    corner: [usize; 2],
}

impl Circles {
    /// Follows each center's signal up to the time `level`.
    pub fn trace(view: &CaseView, lattice: Lattice, level: f64) -> Result<Self, String> {
        let trace = |index| CenterTimes::new(view, lattice, index, level);
        let each_center = in_parallel(view.covering.centers.len(), trace);
        let each_center: Vec<CenterTimes> = each_center.into_iter().collect::<Result<_, _>>()?;
        let late = 2.0 * level;
        let mut earliest = vec![[late; 2]; lattice.columns * lattice.rows];
        for (node, time) in each_center.iter().flat_map(|own| own.arrivals(lattice)) {
            let [first, second] = earliest[node];
            earliest[node] = [first.min(time), second.min(first.max(time))];
        }
        Ok(Self { lattice, each_center, earliest, late })
    }

    /// The rings round all that each center has reached by `time`.
    pub fn outlines(&self, time: f64) -> Result<Vec<Vec<Curve>>, String> {
        self.each_center.iter().map(|own| own.times.below(time)).collect()
    }

    /// The rings round all that any has.
    pub fn reached(&self, time: f64) -> Result<Vec<Curve>, String> {
        let first = |&[first, _]: &[f64; 2]| if first < self.late { first } else { f64::INFINITY };
        Field { lattice: self.lattice, values: self.earliest.iter().map(first).collect() }
            .below(time)
    }

    /// The rings round where each center's signal is first, inside the region or not.
    pub fn zones(&self) -> Result<Vec<Vec<Curve>>, String> {
        let lag = |(node, time): (usize, f64)| match self.earliest[node] {
            _ if time >= self.late => f64::INFINITY,
            [first, second] if time <= first => time - second,
            [first, _] => time - first,
        };
        let zone = |own: &CenterTimes| {
            let values = own.arrivals(self.lattice).map(lag).collect();
            Field { lattice: own.times.lattice, values }.below(0.0)
        };
        self.each_center.iter().map(zone).collect()
    }

    /// For each node, the center that gets there first, and when, if that is by `level`.
    pub fn firsts(&self, level: f64) -> Vec<Option<(usize, f64)>> {
        let mut firsts = vec![None; self.earliest.len()];
        for (center, own) in self.each_center.iter().enumerate() {
            let leads = |&(node, time): &(usize, f64)| time <= level.min(self.earliest[node][0]);
            for (node, time) in own.arrivals(self.lattice).filter(leads) {
                firsts[node].get_or_insert((center, time));
            }
        }
        firsts
    }
}

impl CenterTimes {
    fn new(view: &CaseView, common: Lattice, index: usize, radius: f64) -> Result<Self, String> {
        let center = Vec2::from(view.covering.centers[index]);
        let cell = common.spacing().max();
        let factor = view.station(index).sensor.factor;
        let speed = factor * view.speeds(0.0, std::iter::once(center))[0];
        // On pixels, the speed at a center says nothing of the road beside it.
        let is_whole =
            view.covering.engine == EngineKind::Pixels && view.covering.centers.len() <= MOST_WHOLE;
        let mut reach = if is_whole {
            common.window.size().max()
        } else {
            (FIRST_REACH * speed * radius).max(4.0 * cell)
        };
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
