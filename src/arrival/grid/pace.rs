//! How long a leg takes.
//!
//! Where the mesh does not resolve the speed, only bounds on it are known. A march then takes one
//! of them, so that two marches bracket the truth.

use std::cell::Cell;

use super::crossing::Crossing;
use super::law::Law;
use super::step::{Front, Leg};
use super::timeline::Timeline;
use crate::geometry::{Rect, Vec2, left_of};
use crate::medium::{Medium, passable};

/// Beside a seam, speeds are sampled this fraction of the way to the middle of a face, so that a
/// jump along one of its sides is seen from the inside.
const INWARD: f64 = 1e-4;
/// A leg is integrated in small steps if the speed changes by more than this ratio while it is
/// travelled, or by its square from end to end.
const ABRUPT: f64 = 1.1;
/// Outside a lull, the ratio of the speeds at two ends of a side above which it counts as a change.
const JOLT: f64 = 1.02;

/// Which speed a march takes where it knows only bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bias {
    /// The samples, for searching and drawing.
    Neutral,
    /// The upper bound: no signal is sooner.
    Fast,
    /// The lower bound: no signal is later.
    Slow,
}

/// Where the speed is read for the points of one face.
#[derive(Clone, Copy)]
pub(super) struct Lookout {
    pub middle: Vec2,
    /// A jump may run along one of its sides.
    pub beside_seam: bool,
    /// A sliver of the face lies across a curved jump, so only its middle can be trusted.
    pub straddles: bool,
    /// The face may hold detail that the mesh does not follow.
    pub doubtful: bool,
    /// It lies in a steep ramp between seams, or touches a ribbon, so that rays turn far on it.
    pub bends_rays: bool,
}

impl Lookout {
    /// For a point with no jump beside it.
    #[inline]
    pub fn plain(point: Vec2) -> Self {
        Self {
            middle: point,
            beside_seam: false,
            straddles: false,
            doubtful: false,
            bends_rays: false,
        }
    }

    #[inline]
    pub fn place(&self, point: Vec2) -> Vec2 {
        match (self.straddles, self.beside_seam) {
            (true, _) => self.middle,
            (_, true) => point.lerp(&self.middle, INWARD),
            _ => point,
        }
    }
}

/// A span of time in which the speed nearby changes gently, or an empty one.
pub(super) type Lull = [f64; 2];
pub(super) const NO_LULL: Lull = [f64::INFINITY, 0.0];

/// The medium as a mesh sees it.
pub(super) struct Pace<'a> {
    pub medium: &'a Medium,
    pub law: Law,
    /// For a medium that changes.
    pub timeline: Option<Timeline<'a>>,
}

impl<'a> Pace<'a> {
    /// Prepares for marches that should end by about `horizon`.
    pub fn new(medium: &'a Medium, horizon: f64) -> Self {
        let timeline = medium.varies_in_time().then(|| Timeline::new(medium, horizon));
        Self { medium, law: Law { power: medium.power }, timeline }
    }

    /// A few times at which to look at the speed.
    pub fn sample_times(&self, horizon: f64) -> impl Iterator<Item = f64> + use<> {
        [0.0, horizon / 2.0, horizon].into_iter().take(if self.timeline.is_some() { 3 } else { 1 })
    }

    /// Whether `point` is a wall for as long as any march lasts.
    pub fn never_opens(&self, point: Vec2) -> bool {
        match &self.timeline {
            Some(timeline) => timeline.stays_closed(point, [0.0, timeline.end]),
            None => !passable(self.medium.speed(0.0, point)),
        }
    }

    pub fn speeds(&self, time: f64, points: impl Iterator<Item = Vec2>) -> Vec<f64> {
        self.medium.speeds(points.map(|point| (time, point))).into_iter().map(finite).collect()
    }

    /// The speed at the start, at a point of a face. On a shore it is tiny, but positive.
    pub fn speed_on(&self, lookout: Lookout, point: Vec2) -> f64 {
        let place = lookout.place(point);
        let speed = finite(self.medium.speed(0.0, place));
        if lookout.beside_seam && !lookout.straddles {
            self.at_seam(speed, self.medium.speed(0.0, lookout.place(place)))
        } else if self.law.has_shores() && !passable(speed) {
            self.medium.top_speed([0.0; 2], Rect::at(point).grown(self.medium.grain()))
        } else {
            speed
        }
    }

    /// The speed on a seam, from the samples one and two steps inside. If it falls to zero there,
    /// the nearer sample would let a signal through that never gets across.
    pub fn at_seam(&self, near: f64, far: f64) -> f64 {
        match self.law.between(near, far, -1.0) {
            _ if !(passable(near) && far > 1.1 * near) => near,
            limit if limit > 0.01 * near => limit,
            _ if self.law.has_shores() => 0.01 * near,
            _ => 0.0,
        }
    }
}

/// One march's view of the medium, and what it has met there.
pub(super) struct Travel<'a> {
    pub pace: &'a Pace<'a>,
    pub bias: Bias,
    /// Whether the bias has mattered anywhere.
    pub doubted: Cell<bool>,
    /// The small steps taken so far.
    pub steps: Cell<usize>,
}

impl Travel<'_> {
    /// Whether, in a changing medium, `leg` plainly loses to a signal that reached its end at `time`
    /// and found `speed` there. That spares reading the medium again.
    #[inline(always)]
    pub fn rules_out(&self, leg: &Leg, time: f64, speed: f64, lull: Lull) -> bool {
        self.pace.timeline.is_some()
            && (lull[0] <= leg.foot.time && time <= lull[1])
            && leg.end_time(self.pace.law, speed) >= time
            && within(speed, leg.foot.speed, ABRUPT * ABRUPT)
    }

    /// The signal at `target`, the end of `leg`, if it gets there before `deadline`. A steady
    /// medium has the speed `steady_speed` there.
    #[inline(always)]
    pub fn finish(
        &self,
        leg: &Leg,
        target: Vec2,
        (lookout, lull): (Lookout, Lull),
        steady_speed: impl FnOnce() -> f64,
        deadline: f64,
    ) -> Option<Front> {
        if let Some(timeline) = &self.pace.timeline {
            return self.finish_changing(timeline, *leg, target, (lookout, lull), deadline);
        }
        let speed = steady_speed();
        let time = leg.end_time(self.pace.law, speed);
        (time < deadline && passable(speed)).then(|| leg.end(target, time, speed))
    }

    fn finish_changing(
        &self,
        timeline: &Timeline,
        leg: Leg,
        target: Vec2,
        (lookout, lull): (Lookout, Lull),
        deadline: f64,
    ) -> Option<Front> {
        let (Pace { medium, law, .. }, foot) = (self.pace, leg.foot);
        let (start, deadline) = (foot.time, deadline.min(timeline.end));
        if start >= deadline {
            return None;
        }
        let place = lookout.place(target);
        let before = medium.speed(start, place);
        if start >= lull[0] && !lookout.doubtful && within(before, foot.speed, ABRUPT * ABRUPT) {
            let speed = medium.speed(leg.end_time(*law, before), place);
            let time = leg.end_time(*law, speed);
            if time <= lull[1] && within(speed, before, ABRUPT) {
                // A head start shrinks where the medium speeds up under the signal.
                let gain = foot.gain * before / speed;
                return (time < deadline).then(|| Front { gain, ..leg.end(target, time, speed) });
            }
        }
        let ends = [lookout.place(foot.point), place];
        let (bias, length, is_doubtful) = (self.bias, leg.length, lookout.doubtful);
        let mut crossing = Crossing {
            timeline,
            bias,
            ends,
            length,
            is_doubtful,
            deadline,
            doubted: false,
            steps: 0,
        };
        let arrival = crossing.run((start, foot.speed));
        self.doubted.set(self.doubted.get() || crossing.doubted);
        self.steps.set(self.steps.get() + crossing.steps);
        let (time, speed) = arrival.filter(|arrival| arrival.0 < deadline)?;
        // It is lost altogether in waiting at a gate, though not in a rest of the whole medium.
        let waited = !passable(before) && passable(medium.speed(start, ends[0]));
        let behind = Some(medium.speed(time, ends[0])).filter(|&speed| passable(speed));
        let gain = if waited { 0.0 } else { foot.gain * foot.speed / behind.unwrap_or(speed) };
        // A ray bends at a known rate only while its speed stays much the same.
        let bends = within(speed, foot.speed, 2.0) && within(speed, before, 2.0);
        let slope =
            if bends { self.slope_across(&leg, lookout, start.midpoint(time)) } else { 0.0 };
        Some(Front { gain, ..leg.end_bent_by(slope, target, time, speed) })
    }

    /// The slope of the speed to the left of `leg` at one instant, or zero at a jump. The speeds at
    /// the nodes belong to different times, and would pass an abrupt change off as a slope.
    fn slope_across(&self, leg: &Leg, lookout: Lookout, time: f64) -> f64 {
        let Front { point, heading, .. } = leg.foot;
        let middle = (point + heading * (leg.length / 2.0)).lerp(&lookout.middle, 0.1);
        let reach = 1e-3 * leg.length;
        let [right, left] = [-reach, reach]
            .map(|shift| self.pace.medium.speed(time, middle + left_of(heading) * shift));
        if within(left, right, 1.01) { (left - right) / (2.0 * reach) } else { 0.0 }
    }

    /// Whether the speed changed abruptly while a front passed from `a` to `b`. Their headings then
    /// say little about its curvature.
    #[inline(always)]
    pub fn is_jolted(&self, lull: Lull, a: &Front, b: &Front) -> bool {
        self.pace.timeline.is_some() && lull == NO_LULL && !within(a.speed, b.speed, JOLT)
    }
}

/// A pole is no wall, and nor is a speed too great for the single precision of a node.
#[inline(always)]
pub(super) fn finite(speed: f64) -> f64 {
    if speed > 1e30 { 1e30 } else { speed }
}

#[inline]
fn within(speed: f64, other: f64, ratio: f64) -> bool {
    speed < other * ratio && other < speed * ratio
}
