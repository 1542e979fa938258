//! How long a leg takes.
//!
//! In a steady medium, and in a smooth span, the speed runs between the ends by the mesh's [`SpeedLaw`](super::law::SpeedLaw).
//! Through an abrupt change the leg is a [`Crossing`].

use std::cell::Cell;

use geometry::plane::{Vec2, left_of};

use super::crossing::Crossing;
use super::mesh_speed::{Bias, MeshSpeed, Sampling};
use super::step::{Front, Leg};
use super::timeline::{NO_SMOOTH_SPAN, SmoothSpan, Timeline};
use super::tuning::drift::STRONGEST;
use super::tuning::travel::{ABRUPT, JOLT};
use crate::medium::{Flow, passable};

/// One march's view of the medium, and what it has met there.
pub(crate) struct Travel<'a> {
    pub field: &'a MeshSpeed<'a>,
    pub bias: Bias,
    /// Whether the bias has mattered anywhere.
    pub used_bounds: Cell<bool>,
    /// See [`Crossing::passes_road`].
    pub passes_road: Cell<bool>,
    /// The small steps taken so far.
    pub steps: Cell<usize>,
}

impl Travel<'_> {
    /// `flow`, unless its current is too strong to follow. Then it is a flow that can do all that this can, or
    /// for the slow march, one that can do no more.
    #[inline]
    pub fn followed(&self, flow: Flow) -> Flow {
        if flow.drift.norm_squared() <= (STRONGEST * flow.speed).powi(2) || !passable(flow.speed) {
            return flow;
        }
        self.used_bounds.set(true);
        let strength = flow.drift.norm();
        let speed = match self.bias {
            Bias::Slow => (flow.speed - strength).max(0.0) / (1.0 - STRONGEST),
            Bias::Fast | Bias::Neutral => (flow.speed + strength) / (1.0 + STRONGEST),
        };
        Flow { speed, drift: flow.drift * (STRONGEST * speed / strength) }
    }

    /// The speed over the ground in this unit `direction`.
    #[inline]
    fn speed(&self, time: f64, place: Vec2, direction: Vec2) -> f64 {
        let medium = self.field.medium;
        if self.field.tuning.leaps {
            return medium.along(time, place, direction);
        }
        self.followed(medium.flow(time, place)).along(direction)
    }

    /// Whether, in a changing medium, `leg` plainly loses to a signal that reached its end at `time`
    /// and found `speed` there. That spares reading the medium again.
    #[inline(always)]
    pub fn rules_out(&self, leg: &Leg, time: f64, speed: f64, smooth_span: SmoothSpan) -> bool {
        self.field.timeline.is_some()
            && (smooth_span[0] <= leg.foot.time && time <= smooth_span[1])
            && leg.end_time(self.field.law, speed) >= time
            && within(speed, leg.foot.speed, ABRUPT * ABRUPT)
    }

    /// The signal at `target`, the end of `leg`, if it gets there before `deadline`. A steady
    /// medium has the speed `steady_speed` there.
    #[inline(always)]
    pub fn finish(
        &self,
        leg: &Leg,
        target: Vec2,
        (sampling, smooth_span): (Sampling, SmoothSpan),
        steady_speed: impl FnOnce() -> f64,
        deadline: f64,
    ) -> Option<Front> {
        if let Some(timeline) = &self.field.timeline {
            return self.finish_changing(timeline, *leg, target, (sampling, smooth_span), deadline);
        }
        let speed = steady_speed();
        let time = leg.end_time(self.field.law, speed);
        (time < deadline && passable(speed)).then(|| leg.end(target, time, speed))
    }

    fn finish_changing(
        &self,
        timeline: &Timeline,
        leg: Leg,
        target: Vec2,
        (sampling, smooth_span): (Sampling, SmoothSpan),
        deadline: f64,
    ) -> Option<Front> {
        let (law, foot) = (&self.field.law, leg.foot);
        let speed_at = |time: f64, place: Vec2| self.speed(time, place, foot.heading);
        let (start, deadline) = (foot.time, deadline.min(timeline.end));
        if start >= deadline {
            return None;
        }
        let place = sampling.place(target);
        let before = speed_at(start, place);
        if start >= smooth_span[0]
            && !sampling.is_unresolved
            && within(before, foot.speed, ABRUPT * ABRUPT)
        {
            let speed = speed_at(leg.end_time(*law, before), place);
            let time = leg.end_time(*law, speed);
            if time <= smooth_span[1] && within(speed, before, ABRUPT) {
                // A head start shrinks where the medium speeds up under the signal.
                let gain = foot.gain * before / speed;
                return (time < deadline).then(|| Front { gain, ..leg.end(target, time, speed) });
            }
        }
        let ends = [sampling.place(foot.point), place];
        let (bias, length, is_unresolved) = (self.bias, leg.length, sampling.is_unresolved);
        let mut crossing = Crossing {
            timeline,
            speed_at: &speed_at,
            bias,
            ends,
            length,
            is_unresolved,
            deadline,
            used_bounds: false,
            passes_road: false,
            steps: 0,
        };
        let arrival = crossing.run((start, foot.speed));
        self.used_bounds.set(self.used_bounds.get() || crossing.used_bounds);
        self.passes_road.set(self.passes_road.get() || crossing.passes_road);
        self.steps.set(self.steps.get() + crossing.steps);
        let (time, speed) = arrival.filter(|arrival| arrival.0 < deadline)?;
        // It is lost altogether in waiting at a gate, though not in a rest of the whole medium.
        let waited = !passable(before) && passable(speed_at(start, ends[0]));
        let behind = Some(speed_at(time, ends[0])).filter(|&speed| passable(speed));
        let gain = if waited { 0.0 } else { foot.gain * foot.speed / behind.unwrap_or(speed) };
        // A ray bends at a known rate only while its speed stays much the same.
        let bends = within(speed, foot.speed, 2.0) && within(speed, before, 2.0);
        let slope =
            if bends { self.slope_across(&leg, sampling, start.midpoint(time)) } else { 0.0 };
        Some(Front { gain, ..leg.end_bent_by(slope, target, time, speed) })
    }

    /// The slope of the speed to the left of `leg` at one instant, or zero at a jump. The speeds at
    /// the nodes belong to different times, and would pass an abrupt change off as a slope.
    fn slope_across(&self, leg: &Leg, sampling: Sampling, time: f64) -> f64 {
        let Front { point, heading, .. } = leg.foot;
        let middle = (point + heading * (leg.length / 2.0)).lerp(&sampling.middle, 0.1);
        let reach = 1e-3 * leg.length;
        let [right, left] = [-reach, reach]
            .map(|shift| self.field.medium.speed(time, middle + left_of(heading) * shift));
        if within(left, right, 1.01) { (left - right) / (2.0 * reach) } else { 0.0 }
    }

    /// Whether the speed changed abruptly while a front passed from `a` to `b`. Their headings then
    /// say little about its curvature.
    #[inline(always)]
    pub fn is_jolted(&self, smooth_span: SmoothSpan, a: &Front, b: &Front) -> bool {
        self.field.timeline.is_some()
            && smooth_span == NO_SMOOTH_SPAN
            && !within(a.speed, b.speed, JOLT)
    }
}

#[inline]
pub(crate) fn within(speed: f64, other: f64, ratio: f64) -> bool {
    speed < other * ratio && other < speed * ratio
}
