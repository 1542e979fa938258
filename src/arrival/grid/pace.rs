//! How long a leg takes, in a medium that may change meanwhile.

use super::step::{Front, Leg};
use crate::geometry::{Rect, Vec2};
use crate::medium::{Medium, passable};

/// Speeds on a face are sampled this fraction of the way to its middle, so that a jump along one of
/// its sides is seen from the inside.
const INWARD: f64 = 1e-4;
/// A leg is integrated in small steps if the speed changes by more than this ratio while it is
/// travelled, or by its square from end to end.
const ABRUPT: f64 = 1.1;
/// The error allowed in one small step, as a fraction of the leg.
const STEP_ERROR: f64 = 2e-3;
/// Small steps grow by this ratio, so a wall that opens is noticed if it stays open for a fifth of
/// the time spent waiting.
const STEP_GROWTH: f64 = 1.2;
/// A signal that needs this many times longer than expected for one leg has died.
const PATIENCE: f64 = 1e7;
/// Bounds the work on a leg where the speed never settles. The leg then counts as blocked.
const MAX_STEPS: usize = 2000;
/// Bounds the list of jumps and pulses in time. Later ones are smeared over a cell.
const MAX_EVENTS: usize = 2000;
/// A pulse that lasts this fraction of the horizon is noticed without help.
const BRIEF: f64 = 1.0 / 256.0;

/// Where the speed is read for the points of one face.
#[derive(Clone, Copy)]
pub(super) struct Lookout {
    pub middle: Vec2,
    /// A sliver of the face lies across a curved jump, so only its middle can be trusted.
    pub straddles: bool,
}

impl Lookout {
    /// For a point with no jump beside it.
    #[inline]
    pub fn plain(point: Vec2) -> Self {
        Self { middle: point, straddles: false }
    }

    #[inline]
    pub fn place(&self, point: Vec2) -> Vec2 {
        if self.straddles { self.middle } else { point.lerp(&self.middle, INWARD) }
    }
}

/// The medium as the march sees it.
#[derive(Clone)]
pub(super) enum Pace<'a> {
    /// Speed 1, which measures distance.
    Unit,
    Still(&'a Medium),
    /// With the times, in order, at which the speed jumps or pulses.
    Changing(&'a Medium, Vec<f64>),
}

impl<'a> Pace<'a> {
    /// Prepares for a march in `window` that ends by `horizon`.
    pub fn new(medium: &'a Medium, window: Rect, horizon: f64) -> Self {
        if !medium.varies_in_space() {
            Self::Unit
        } else if medium.varies_in_time() {
            Self::Changing(medium, events(medium, window, horizon))
        } else {
            Self::Still(medium)
        }
    }

    pub fn medium(&self) -> Option<&'a Medium> {
        match *self {
            Self::Unit => None,
            Self::Still(medium) | Self::Changing(medium, _) => Some(medium),
        }
    }

    /// A few times at which to look at the speed.
    pub fn sample_times(&self, horizon: f64) -> impl Iterator<Item = f64> + use<> {
        let count = if matches!(self, Self::Changing(..)) { 3 } else { 1 };
        [0.0, horizon / 2.0, horizon].into_iter().take(count)
    }

    /// Whether `point` is a wall for good, as far as samples tell: evenly spaced ones until
    /// `horizon`, and then ever rarer ones.
    pub fn never_opens(&self, point: Vec2, horizon: f64) -> bool {
        const EVEN: u32 = 64;
        const DOUBLINGS: i32 = 24;
        let even = (0..EVEN).map(|step| f64::from(step) / f64::from(EVEN));
        let shares = even.chain((0..DOUBLINGS).map(|power| 2f64.powi(power)));
        let count = if matches!(self, Self::Changing(..)) { usize::MAX } else { 1 };
        !shares.take(count).any(|share| passable(self.speed(share * horizon, point)))
    }

    pub fn speed(&self, time: f64, point: Vec2) -> f64 {
        self.medium().map_or(1.0, |medium| medium.speed(time, point))
    }

    pub fn speeds(&self, time: f64, points: impl Iterator<Item = Vec2>) -> Vec<f64> {
        match self.medium() {
            None => points.map(|_| 1.0).collect(),
            Some(medium) => medium.speeds(points.map(|point| (time, point))),
        }
    }

    /// Whether, in a changing medium, `leg` plainly loses to a signal that reached its end at `time`
    /// and found `speed` there. That spares reading the medium again.
    #[inline(always)]
    pub fn rules_out(&self, leg: &Leg, time: f64, speed: f64) -> bool {
        let Self::Changing(_, events) = self else { return false };
        let passed = |time: f64| events.partition_point(|&event| event <= time);
        leg.end_time(speed) >= time
            && within(speed, leg.foot.speed, ABRUPT * ABRUPT)
            && passed(leg.foot.time) == passed(time)
    }

    /// The signal at `target`, the end of `leg`, if it gets there before `deadline`. A still
    /// medium has the speed `still_speed` there.
    #[inline(always)]
    pub fn finish(
        &self,
        leg: &Leg,
        target: Vec2,
        lookout: Lookout,
        still_speed: impl FnOnce() -> f64,
        deadline: f64,
    ) -> Option<Front> {
        if let Self::Changing(medium, events) = self {
            return finish_changing(medium, events, *leg, target, lookout, deadline);
        }
        let speed = still_speed();
        let time = leg.end_time(speed);
        (time < deadline && passable(speed)).then(|| leg.end(target, time, speed))
    }
}

#[inline]
fn within(speed: f64, other: f64, ratio: f64) -> bool {
    speed < other * ratio && other < speed * ratio
}

fn finish_changing(
    medium: &Medium,
    events: &[f64],
    leg: Leg,
    target: Vec2,
    lookout: Lookout,
    deadline: f64,
) -> Option<Front> {
    let start = leg.foot.time;
    if start >= deadline {
        return None;
    }
    let place = lookout.place(target);
    let before = medium.speed(start, place);
    let mut speed = if passable(before) { medium.speed(leg.end_time(before), place) } else { 0.0 };
    let mut time = leg.end_time(speed);
    let events = &events[events.partition_point(|&event| event <= start)..];
    let gentle = within(speed, before, ABRUPT)
        && within(speed, leg.foot.speed, ABRUPT * ABRUPT)
        && events.first().is_none_or(|&event| event > time);
    if !gentle {
        let ends = [lookout.place(leg.foot.point), place];
        (time, speed) = integrate(medium, events, &leg, ends, deadline)?;
    }
    if time >= deadline {
        return None;
    }
    // A head start shrinks where the medium speeds up under the signal.
    let gain = if passable(before) { leg.foot.gain * before / speed } else { 0.0 };
    Some(Front { gain, ..leg.end(target, time, speed) })
}

/// The time and speed at the end of a leg, by Heun's method with error control. The signal waits
/// before a wall until it opens.
fn integrate(
    medium: &Medium,
    mut events: &[f64],
    leg: &Leg,
    [from, to]: [Vec2; 2],
    deadline: f64,
) -> Option<(f64, f64)> {
    let rate = |time: f64, done: f64| {
        let speed = medium.speed(time, from.lerp(&to, done.min(1.0)));
        if passable(speed) { speed / leg.length } else { 0.0 }
    };
    let expected = leg.length / leg.foot.speed;
    let deadline = deadline.min(PATIENCE * (leg.foot.time + expected));
    let (mut time, mut done, mut step) = (leg.foot.time, 0.0, expected / 2.0);
    let mut now = rate(time, done);
    for _ in 0..MAX_STEPS {
        if time >= deadline {
            break;
        }
        if now > 0.0 && 1.0 - done < STEP_ERROR {
            return Some((time + (1.0 - done) / now, now * leg.length));
        }
        events = &events[events.partition_point(|&event| event <= time)..];
        let until_event = events.first().map_or(f64::INFINITY, |event| event - time);
        step = step.min((1.0 - done).max(STEP_ERROR) / now);
        let taken = step.min(until_event);
        let next = rate(time + taken, done + now * taken);
        if (next - now).abs() * taken > STEP_ERROR {
            step = taken / 2.0;
            continue;
        }
        (time, done) = (time + taken, done + (now + next) / 2.0 * taken);
        now = rate(time, done);
        step *= STEP_GROWTH;
    }
    None
}

/// The times before `horizon` at which the speed jumps, or which pace out a pulse too short for
/// the march to notice.
fn events(medium: &Medium, window: Rect, horizon: f64) -> Vec<f64> {
    let switches = std::iter::successors(Some(0.0), |&time| medium.next_switch(time, horizon));
    let mut events: Vec<f64> = switches.skip(1).take(MAX_EVENTS).collect();
    let spot = Rect::at(window.middle());
    let mut pending = vec![[0.0, horizon]];
    while let Some(times @ [from, until]) = pending.pop().filter(|_| events.len() < MAX_EVENTS) {
        let survey = medium.survey(times, spot);
        if !survey.resolved && until - from > 1e-9 * horizon {
            pending.extend([[from.midpoint(until), until], [from, from.midpoint(until)]]);
        } else if until - from < BRIEF * horizon && survey.resolved {
            events.push(until);
        } else if !survey.resolved {
            // A singular speed at this spot, which no slicing of the time would resolve.
            break;
        }
    }
    events.sort_by(f64::total_cmp);
    events
}
