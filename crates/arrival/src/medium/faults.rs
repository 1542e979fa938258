//! Finding the places in a region at which the speed stops being a speed, or a current overpowers it.
//!
//! A bad speed is a wall, and a wall may open, or be a shore that signals reach in a finite time.
//! This search names the cause of a failure early. What it misses, the engines do not reach either.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use geometry::plane::{Lattice, Rect, Vec2, vec2};

use super::{FOREVER, Flow, Medium, passable};
use crate::error::EngineError;
use crate::formula::Survey;
use geometry::region::Shape;

/// Boxes to try before giving up on a search that loose bounds keep alive.
const MAX_BOXES: usize = 3000;
/// Halvings of each axis, which is about all that a double allows.
const MAX_HALVINGS: u32 = 44;
/// About a harmless zero, such as a shore, boxes are halved no further than this.
const SHORE_BOX: f64 = 1.0 / 32.0;
/// A speed that vanishes like the distance to at least this power is never got through.
const IMPASSABLE_POWER: f64 = 0.98;

/// A box of space and time that may hold a bad speed. The lowest bound is tried first.
struct Suspect {
    bound: f64,
    depth: u32,
    times: [f64; 2],
    window: Rect,
}

impl Ord for Suspect {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for Suspect {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Suspect {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Suspect {}

struct OutOfBoxes;

#[derive(Clone, Copy)]
struct Fault {
    time: f64,
    point: Vec2,
    value: f64,
}

#[derive(Clone, Copy)]
enum Sought<'a> {
    /// One of those that count.
    BadSpeed(&'a dyn Fn(&Fault) -> bool),
    StrongCurrent,
}

impl Sought<'_> {
    fn counts(self, fault: &Fault) -> bool {
        if let Self::BadSpeed(counts) = self { counts(fault) } else { true }
    }
}

impl Medium {
    /// Fails if a point of `region` is a wall from the start, and can never be reached.
    pub fn check_reachable(&self, region: &Shape) -> Result<(), EngineError> {
        let fatal = |fault: &Fault| self.is_sealed(0.0, fault.point);
        self.find_fault(region, 0.0, Sought::BadSpeed(&fatal))
            .map_or(Ok(()), |fault| Err(self.bad_speed(fault)))
    }

    /// Whether `point` is a wall for good from `time` on, and no shore: the time to get to it or
    /// away from it is infinite.
    pub fn is_sealed(&self, time: f64, point: Vec2) -> bool {
        if !self.has_bounds() {
            let later = (-20..30).map(|doublings| (time + 2f64.powi(doublings), point));
            return !self.speeds(later).into_iter().any(passable);
        }
        // Over all time at once, a term like x·t would drown the rest, and pass for a zero at x = 0.
        let ends = std::iter::successors(Some(FOREVER), |end| Some(end / 2.0));
        let mut spells = ends.take_while(|&end| end * FOREVER > 1.0 && self.varies_in_time());
        self.is_sealed_during([time, FOREVER], point)
            && spells.all(|end| self.is_sealed_during([time + end / 2.0, time + end], point))
    }

    fn is_sealed_during(&self, times: [f64; 2], point: Vec2) -> bool {
        let range = |reach: f64| self.survey(times, Rect::at(point).grown(reach)).ground;
        let top = |reach: f64| range(reach).high;
        // The point is off the zero by a little, so the smallest boxes show only that.
        let telling = [10.0 * self.grain(), 1e-8, 1e-5]
            .into_iter()
            .find(|&reach| top(reach) > 30.0 * top(0.0));
        top(self.grain()) <= 0.0
            || range(self.grain()).low == f64::INFINITY
            || telling.is_some_and(|reach| {
                top(100.0 * reach) >= 100f64.powf(IMPASSABLE_POWER) * top(reach)
            })
    }

    /// Fails, with the earliest such place, if the speed is zero, negative or undefined in
    /// `region` by the time `until`.
    pub fn check_positive(&self, region: &Shape, until: f64) -> Result<(), EngineError> {
        self.earliest_fault(region, until, Sought::BadSpeed(&|_| true))
            .map_or(Ok(()), |fault| Err(self.bad_speed(fault)))
    }

    /// The same, if a current is as fast as the signal.
    pub fn check_current(&self, region: &Shape, until: f64) -> Result<(), EngineError> {
        let fault =
            self.has_current().then(|| self.earliest_fault(region, until, Sought::StrongCurrent));
        fault.flatten().map_or(Ok(()), |fault| self.check_current_at(fault.time, fault.point))
    }

    pub fn check_current_at(&self, time: f64, point: Vec2) -> Result<(), EngineError> {
        match self.has_current().then(|| self.flow(time, point)).filter(|flow| flow.overpowers()) {
            Some(Flow { speed, drift }) => Err(EngineError::StrongCurrent {
                point: point.into(),
                time,
                current: drift.norm(),
                speed,
            }),
            None => Ok(()),
        }
    }

    fn earliest_fault(&self, region: &Shape, until: f64, sought: Sought) -> Option<Fault> {
        let (mut fault, mut clear) = (self.find_fault(region, until, sought)?, 0.0);
        for _ in 0..MAX_HALVINGS {
            if fault.time <= clear {
                break;
            }
            let middle = clear.midpoint(fault.time);
            match self.find_fault(region, middle, sought) {
                Some(earlier) => fault = earlier,
                None => clear = middle,
            }
        }
        Some(fault)
    }

    fn bad_speed(&self, Fault { time, point, value }: Fault) -> EngineError {
        // A speed that falls through zero is caught a rounding error below it.
        let crossed = value.abs() < 1e-9 * self.speed(0.0, point);
        EngineError::BadSpeed {
            point: point.into(),
            time,
            value: if crossed { 0.0 } else { value },
        }
    }

    fn find_fault(&self, region: &Shape, until: f64, sought: Sought) -> Option<Fault> {
        match self.has_bounds().then(|| self.fault_by_bounds(region, until, sought)) {
            Some(Ok(found)) => found,
            // A wall that is no fault can use up the boxes, and hide a current that is one.
            Some(Err(OutOfBoxes)) if matches!(sought, Sought::BadSpeed(_)) => None,
            _ => self.fault_by_samples(region, until, sought),
        }
    }

    fn fault_by_bounds(
        &self,
        region: &Shape,
        until: f64,
        sought: Sought,
    ) -> Result<Option<Fault>, OutOfBoxes> {
        let axes = if self.varies_in_time() && until > 0.0 { 3 } else { 2 };
        let suspect = |times: [f64; 2], window: Rect, depth: u32| {
            let Survey { range, ground, .. } = self.survey(times, window);
            let bound = match sought {
                Sought::StrongCurrent if ground.high <= 0.0 => return None,
                Sought::StrongCurrent => ground.low,
                _ if range.undefined || range.high == f64::INFINITY => f64::NEG_INFINITY,
                _ => range.low,
            };
            (bound <= 0.0).then_some(Suspect { bound, depth, times, window })
        };
        // Grown, so that rounding in the frame cannot hide a zero on the boundary.
        let mut suspects =
            BinaryHeap::from_iter(suspect([0.0, until], region.bounds().grown(1e-14), 0));
        for _ in 0..MAX_BOXES {
            let Some(Suspect { depth, times, window, .. }) = suspects.pop() else {
                return Ok(None);
            };
            let point = region.nearest(window.middle());
            if (point - window.middle()).norm() > window.size().norm() / 2.0 {
                continue;
            }
            match times.iter().find_map(|&time| self.fault_at(time, point, sought)) {
                Some(fault) if sought.counts(&fault) => return Ok(Some(fault)),
                Some(_) if window.size().max() < SHORE_BOX || !self.varies_in_space() => continue,
                _ => {}
            }
            let axis = if self.varies_in_space() { depth % axes } else { 2 };
            let middle = times[0].midpoint(times[1]);
            let halves = match axis {
                2 => [([times[0], middle], window), ([middle, times[1]], window)],
                _ => window.halves(axis as usize).map(|half| (times, half)),
            };
            if depth < axes * MAX_HALVINGS {
                suspects.extend(
                    halves
                        .into_iter()
                        .filter_map(|(times, window)| suspect(times, window, depth + 1)),
                );
            }
        }
        Err(OutOfBoxes)
    }

    fn fault_by_samples(&self, region: &Shape, until: f64, sought: Sought) -> Option<Fault> {
        const NODES: usize = 51;
        const TIMES: u32 = 8;
        let lattice = Lattice { window: region.bounds(), columns: NODES, rows: NODES };
        let corners =
            region.edges().iter().map(|edge| edge.start()).chain(region.points().iter().copied());
        let points: Vec<Vec2> =
            lattice.nodes().filter(|&point| region.contains(point)).chain(corners).collect();
        let times = (0..=if until > 0.0 { TIMES } else { 0 })
            .map(|step| until * f64::from(step) / f64::from(TIMES));
        times.into_iter().find_map(|time| {
            let flows = self.flows(points.iter().map(|&point| (time, point)));
            let odd = points
                .iter()
                .zip(flows)
                .filter(|(_, flow)| !passable(flow.speed) || flow.overpowers());
            odd.filter_map(|(&point, _)| self.fault_at(time, point, sought))
                .find(|fault| sought.counts(fault))
        })
    }

    /// Rounding may put a boundary point on either side of a wall that runs along the boundary, so
    /// a point is judged by the best of its immediate neighbours, against speeds a little way off.
    fn fault_at(&self, time: f64, point: Vec2, sought: Sought) -> Option<Fault> {
        const NEGLIGIBLE: f64 = 1e-7;
        if let Sought::StrongCurrent = sought {
            let flow = self.flow(time, point);
            return flow.overpowers().then_some(Fault { time, point, value: flow.speed });
        }
        let best_within = |reach: f64| {
            let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
            let speeds = corners.map(|(x, y)| self.speed(time, point + vec2(x, y) * reach));
            speeds.into_iter().filter(|&speed| passable(speed)).fold(0.0, f64::max)
        };
        let (value, nearby) = (self.speed(time, point), best_within(1e-3));
        let fine = |speed: f64| passable(speed) && speed > NEGLIGIBLE * nearby;
        if fine(value) || (value.is_nan() && fine(best_within(1e-14))) {
            return None;
        }
        Some(Fault {
            time,
            point,
            value: if value.abs() <= NEGLIGIBLE * nearby { 0.0 } else { value },
        })
    }
}
