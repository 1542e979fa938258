//! A speed that depends on the heading: its tapes, how finely its diagram must be sampled, and whether rays can follow it.

mod bounds;

use std::f64::consts::{PI, TAU};
use std::sync::{LazyLock, OnceLock};

use geometry::plane::{Lattice, Rect, Vec2, vec2};
use smallvec::{SmallVec, smallvec};

use super::diagram::even_headings;
use super::{Diagram, Kind, Medium, Side, passable};
use crate::formula::{Graph, GridBounds, Interval, Lanes, NodeId, Survey, Tape, Variable};

/// A diagram starts with this many even headings at least, and is checked against one with this many.
const HEADINGS: [u32; 2] = [32, 1024];
/// A diagram that is the same everywhere is made once, and may start finer.
const UNIFORM_HEADINGS: u32 = 256;
/// The mean share of the time that a coarse start may lose, by passing over a bulge.
const MISS: f64 = 1e-4;
/// The diagram is examined at so many places each way in the region's box.
const PROBES: usize = 4;
/// Bounds are asked about so many sectors in the search for spikes, which stand this far out: in a sector that is
/// not resolved, and in one that is.
const SPIKE_SECTORS: usize = 20_000;
const SPIKE: [f64; 2] = [1.0 + 1e-6, 1.02];

pub(super) struct Polar {
    /// The speed v, and the x and y of the heading.
    pub value: Tape<3>,
    /// The same, then v′ and v″ in the heading, the gradient of v, and that of v′.
    turning: Tape<9>,
    /// Whether the speed may jump from one heading to the next.
    pub has_jumps: bool,
    first_headings: OnceLock<Vec<f64>>,
    is_oval: OnceLock<bool>,
}

impl Polar {
    pub fn compile(graph: &mut Graph, root: NodeId) -> Self {
        let value @ [_, east, north] = graph.with_heading(root);
        let rate = graph.derivative(root, Variable::Heading);
        let bend = graph.derivative(rate, Variable::Heading);
        let [[a, b], [c, d]] = [root, rate]
            .map(|own| [Variable::X, Variable::Y].map(|axis| graph.derivative(own, axis)));
        Self {
            value: Tape::compile(graph, value),
            turning: Tape::compile(graph, [root, east, north, rate, bend, a, b, c, d]),
            has_jumps: graph.jumps_with_heading(root),
            first_headings: OnceLock::new(),
            is_oval: OnceLock::new(),
        }
    }

    /// That of finding a ray's heading, in vector additions.
    pub fn cost(&self) -> f64 {
        4.0 * (self.turning.cost + 50.0)
    }
}

/// The heading near `best` at which `speed` peaks, by steps to either side that are halved.
fn summit(speed: impl Fn(f64) -> f64, mut best: f64, first_step: f64) -> f64 {
    let mut top = speed(best);
    for step in std::iter::successors(Some(first_step), |step| Some(step / 2.0))
        .take_while(|&step| step > f64::EPSILON / 4.0)
    {
        for heading in [best - step, best + step] {
            let own = speed(heading);
            (best, top) = if own > top { (heading, own) } else { (best, top) };
        }
    }
    best
}

impl Medium {
    /// How many [`Medium::run_turning`] needs.
    pub(crate) fn turning_registers(&self) -> usize {
        self.polar.as_ref().map_or(0, |polar| polar.turning.registers)
    }

    /// At the t, x, y and heading in the first four registers. Returns those that hold the speed v, the x and y of
    /// the heading, v′ and v″ in the heading, the gradient of v, and that of v′.
    #[inline]
    pub(crate) fn run_turning<const N: usize>(&self, registers: &mut [Lanes<N>]) -> [usize; 9] {
        let (Some(polar), Kind::Formula { grids, .. }) = (&self.polar, &self.kind) else {
            return [0; 9];
        };
        polar.turning.run(registers, &|index, t, x, y| self.sample(&grids[index], t, vec2(x, y)))
    }

    /// 1, or −1 where time runs backward.
    pub(crate) fn time_sign(&self) -> f64 {
        self.frame.time_sign()
    }

    /// Times and places at which the diagram is examined.
    fn probes(&self) -> Vec<(f64, Vec2)> {
        let lattice = Lattice {
            window: Rect::from_ranges([[-0.71, 0.67], [-0.66, 0.7]]),
            columns: PROBES,
            rows: PROBES,
        };
        let places: Vec<Vec2> =
            lattice.nodes().take(if self.varies_in_space() { usize::MAX } else { 1 }).collect();
        let top =
            |&place: &Vec2| Diagram::of_headings(self, 0.0, place, &even_headings(HEADINGS[0])).top;
        let speed =
            places.iter().map(top).filter(|&top| passable(top)).reduce(f64::max).unwrap_or(1.0);
        let times = [0.0, 0.4, 1.1].into_iter().take(if self.varies_in_time() { 3 } else { 1 });
        times.flat_map(|time| places.iter().map(move |&place| (time / speed, place))).collect()
    }

    /// The rising headings with which each diagram starts: enough to show every bulge that the probes have.
    pub(super) fn first_headings(&self) -> &[f64] {
        static ROUND: LazyLock<Vec<f64>> = LazyLock::new(|| even_headings(HEADINGS[0]));
        let Some(polar) = &self.polar else { return &ROUND };
        polar.first_headings.get_or_init(|| {
            let probes = self.probes();
            let spikes = self.spikes(probes[probes.len() / 2]);
            let headings = |count: u32| {
                let mut all = [even_headings(count), spikes.clone()].concat();
                all.sort_by(f64::total_cmp);
                all.dedup_by(|next, own| *next - *own < 1e-12);
                all
            };
            let finest = headings(HEADINGS[1]);
            let landmarks = |&(time, place)| {
                Diagram::of_headings(self, time, place, &finest).landmarks().take(48).collect()
            };
            let landmarks: Vec<Vec<Vec2>> = probes.iter().map(landmarks).collect();
            let miss = |headings: &[f64]| {
                let each = probes.iter().zip(&landmarks).map(|(&(time, place), landmarks)| {
                    let mut diagram = Diagram::of_headings(self, time, place, headings);
                    let time = |&corner| {
                        diagram.fastest(self, Side::point(corner), MISS).map_or(2.0, |way| way.time)
                    };
                    landmarks.iter().map(time).fold(1.0, f64::max) - 1.0
                });
                each.sum::<f64>() / probes.len() as f64
            };
            let is_uniform = !(self.varies_in_space() || self.varies_in_time());
            let fewest = if is_uniform { UNIFORM_HEADINGS } else { HEADINGS[0] };
            let counts = std::iter::successors(Some(fewest), |count| Some(2 * count));
            counts
                .take_while(|&count| count < HEADINGS[1])
                .map(headings)
                .find(|own| miss(own) <= MISS)
                .unwrap_or(finest)
        })
    }

    /// The summits of the spikes: headings that are faster than the finest even ones beside them, as bounds lead to them.
    fn spikes(&self, (time, place): (f64, Vec2)) -> Vec<f64> {
        let Some((enclosure, grids)) = self.formulas() else { return Vec::new() };
        let survey = |sector: Interval| {
            self.over(grids, [time; 2], Rect::at(place), |ranges, grids| {
                enclosure.survey_toward(sector, ranges, grids)
            })
        };
        let speed = |heading: f64| {
            let range = |ranges, grids: GridBounds| {
                enclosure.range_toward(Interval::at(heading), ranges, grids)
            };
            self.over(grids, [time; 2], Rect::at(place), range).high.max(0.0)
        };
        let (mut pending, mut spikes) = (std::collections::VecDeque::from([[-PI, PI]]), Vec::new());
        for _ in 0..SPIKE_SECTORS {
            let Some([from, to]) = pending.pop_front() else { break };
            let (middle, Survey { range, resolved, switches, .. }) =
                (from.midpoint(to), survey(Interval::new(from, to)));
            let ends = SPIKE[usize::from(resolved)] * speed(from).max(speed(to));
            // A spike may widen the hull though it is lower than an end.
            if (range.high > ends || !resolved || switches.turning) && to - from > 1e-9 {
                if to - from < 1.5 * TAU / f64::from(HEADINGS[1]) && speed(middle) > ends {
                    spikes.push(summit(speed, middle, (to - from) / 4.0));
                }
                pending.extend([[from, middle], [middle, to]]);
            }
        }
        spikes
    }

    /// Whether the diagram is smooth and strictly convex at the probes, other than those in walls.
    pub(crate) fn seems_oval(&self) -> bool {
        self.polar.as_ref().is_none_or(|polar| {
            *polar.is_oval.get_or_init(|| {
                let is_oval = |&(time, place): &(f64, Vec2)| {
                    !passable(self.own_speed(time, place))
                        || (self.is_oval(time, place, HEADINGS[1])
                            && !self.turns_abruptly([time; 2], Rect::at(place)))
                };
                self.probes().iter().all(is_oval) && self.first_headings().len().is_power_of_two()
            })
        })
    }

    /// Whether the diagram is closed and strictly convex, by its curvature at so many even headings.
    pub(crate) fn is_oval(&self, time: f64, place: Vec2, count: u32) -> bool {
        const BATCH: usize = 32;
        let mut registers: SmallVec<[Lanes<BATCH>; 16]> =
            smallvec![Lanes::ZERO; self.turning_registers()];
        for (register, value) in registers.iter_mut().zip([time, place.x, place.y]) {
            *register = Lanes([value; BATCH]);
        }
        // The first is at −π and the last at π.
        let (mut curvatures, mut ends) = (SmallVec::<[f64; 2 * BATCH]>::new(), [[0.0; 2]; 2]);
        let step = TAU / f64::from(count - 1);
        for first in (0..count as usize).step_by(BATCH) {
            registers[3] = Lanes::each(|lane| (first + lane) as f64 * step - PI);
            let [v, _, _, rate, bend, ..] =
                self.run_turning(&mut registers).map(|output| &registers[output].0);
            if !v.iter().all(|&speed| passable(speed)) {
                return false;
            }
            curvatures.extend(
                (0..BATCH)
                    .map(|lane| 1.0 + 2.0 * (rate[lane] / v[lane]).powi(2) - bend[lane] / v[lane]),
            );
            ends = [
                if first == 0 { [v[0], rate[0]] } else { ends[0] },
                [v[BATCH - 1], rate[BATCH - 1]],
            ];
        }
        let is_closed =
            (0..2).all(|part| (ends[0][part] - ends[1][part]).abs() < 1e-10 * ends[0][0]);
        // Between samples, the least may dip by an eighth of their second difference.
        let is_clear = |&[before, own, after]: &[f64; 3]| {
            own > before.min(after) || 4.0 * own > before + after - 2.0 * own
        };
        is_closed
            && curvatures.iter().all(|&own| own > 0.0)
            && curvatures.array_windows().all(is_clear)
    }
}
