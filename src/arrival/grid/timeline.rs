//! A leg through a medium that changes abruptly: with gates, rests, spikes or walls that move.
//!
//! Each half of the leg is travelled at the speed of its middle, integrated over time. Bounds on the
//! speed choose the steps, so none passes over anything. Where the bounds show detail that short
//! steps do not resolve, the march's [`Bias`] picks one of them.

use super::pace::{Bias, Lull, NO_LULL};
use crate::formula::Survey;
use crate::geometry::{Rect, Vec2};
use crate::medium::{Medium, passable};

/// Signals are followed to this multiple of the horizon. A later one counts as never arriving.
const OVERTIME: f64 = 4.0;
/// Switches beyond this many are not listed. A step then meets them as unresolved detail.
const MAX_SWITCHES: usize = 20_000;
/// How far the trapezoid rule may be from Simpson's in one step, as a fraction of the distance.
const STEP_ERROR: f64 = 1e-3;
/// A step that knows only bounds covers at most this fraction of the distance: where the detail is
/// in space, and where it is in time, so that a shorter step can do better.
const GRAIN_IN_SPACE: f64 = 0.25;
const GRAIN_IN_TIME: f64 = 0.01;
/// While such steps get nowhere, they may last this fraction of the time lost so far.
const IMPATIENCE: f64 = 1.0 / 16.0;
/// The end of a leg must be open, for long enough to travel this fraction of it.
const DOORSTEP: f64 = 0.01;
/// After this many steps a leg is over at once for [`Bias::Fast`], and else never.
const MAX_STEPS: usize = 3000;
/// A Rust type has no bounds. A wall in it is noticed to open if it stays open for this fraction of
/// the time spent waiting.
const BLIND_STEP: f64 = 0.2;

pub(super) struct Timeline<'a> {
    medium: &'a Medium,
    /// The times, in order, at which the speed jumps or kinks everywhere at once.
    switches: Vec<f64>,
    pub end: f64,
}

impl<'a> Timeline<'a> {
    pub fn new(medium: &'a Medium, horizon: f64) -> Self {
        let end = OVERTIME * horizon;
        let switches = std::iter::successors(Some(0.0), |&time| medium.next_switch(time, end));
        Self { medium, switches: switches.skip(1).take(MAX_SWITCHES).collect(), end }
    }

    pub fn stays_closed(&self, point: Vec2, times @ [from, until]: [f64; 2]) -> bool {
        const SAMPLES: u32 = 256;
        if self.medium.has_bounds() {
            return self.medium.top_speed(times, self.about(point)) <= 0.0;
        }
        let time = |step: u32| from + (until - from) * f64::from(step) / f64::from(SAMPLES);
        !self.medium.speeds((0..=SAMPLES).map(|step| (time(step), point))).into_iter().any(passable)
    }

    /// A point on a shore may lie on either side of it by rounding.
    fn about(&self, point: Vec2) -> Rect {
        Rect::at(point).grown(if self.medium.power > 1.0 { 1e-12 } else { 0.0 })
    }

    fn is_clear(&self, survey: &Survey) -> bool {
        !self.medium.has_bounds()
            || (survey.resolved && !survey.switches.in_time && !survey.switches.moving)
    }

    /// `times`, if nothing abrupt happens in `area` between them.
    pub fn lull(&self, area: Rect, [from, until]: [f64; 2]) -> Lull {
        let times = [from.max(0.0), until];
        if self.is_clear(&self.medium.survey_step(times, area)) { times } else { NO_LULL }
    }
}

/// One leg on its way.
pub(super) struct Crossing<'a> {
    timeline: &'a Timeline<'a>,
    bias: Bias,
    /// The leg passes detail that no step in time resolves.
    is_doubtful: bool,
    deadline: f64,
    pub doubted: bool,
    pub steps: usize,
}

/// A stretch of a leg, all of which has the speed of one place.
struct Stretch {
    place: Vec2,
    /// Whatever is in here may bear on it.
    area: Rect,
    length: f64,
}

/// The speed over a step, as a parabola through its values at the start, middle and end.
type Speeds = [f64; 3];

impl<'a> Crossing<'a> {
    pub fn new(timeline: &'a Timeline, bias: Bias, is_doubtful: bool, deadline: f64) -> Self {
        Self { timeline, bias, is_doubtful, deadline, doubted: false, steps: 0 }
    }

    /// The time and speed at the end of a leg that is entered at `start`, at about `speed`.
    pub fn run(
        &mut self,
        [from, to]: [Vec2; 2],
        length: f64,
        start: f64,
        speed: f64,
    ) -> Option<(f64, f64)> {
        let (timeline, medium) = (self.timeline, self.timeline.medium);
        let is_wall = |time: f64| !passable(medium.speed(time, to));
        if is_wall(start) && !self.is_doubtful && timeline.stays_closed(to, [start, self.deadline]) {
            return None;
        }
        // A faster way may run beside the leg, but only what is on it can hold it up.
        let margin = if self.bias == Bias::Fast { length / 2.0 } else { 0.0 };
        let mut now = (start, speed);
        for half in [0.0, 0.5] {
            let [first, place, last] = [0.0, 0.25, 0.5].map(|share| from.lerp(&to, half + share));
            let area = Rect::around([first, last]).grown(margin);
            now = self.travel(&Stretch { place, area, length: length / 2.0 }, now)?;
        }
        let on_shore = || medium.power > 1.0 && !timeline.stays_closed(to, [now.0; 2]);
        if is_wall(now.0) && !self.is_doubtful && !on_shore() {
            let doorstep = Stretch { place: to, area: Rect::at(to), length: DOORSTEP * length };
            now = self.travel(&doorstep, now)?;
        }
        // At the instant of arrival the speed may be nothing like that on the way.
        let last = medium.speed(now.0, to);
        Some((now.0, if (0.5 * now.1..2.0 * now.1).contains(&last) { last } else { now.1 }))
    }

    /// The time and speed at the end of `stretch`, given those at its start.
    fn travel(&mut self, stretch: &Stretch, (start, speed): (f64, f64)) -> Option<(f64, f64)> {
        let Timeline { medium, switches, .. } = self.timeline;
        let (mut time, mut left, mut step) = (start, stretch.length, 1.25 * stretch.length / speed);
        // When the signal last moved, or was surely at a wall.
        let mut last_sure = start;
        for _ in 0..MAX_STEPS {
            if time >= self.deadline {
                return None;
            }
            self.steps += 1;
            let switch = switches.get(switches.partition_point(|&switch| switch <= time));
            let until = (time + step).min(self.deadline).min(switch.copied().unwrap_or(f64::MAX));
            let (times, duration) = ([time, until], until - time);
            let survey = medium.survey_step(times, stretch.area);
            let speeds = if survey.range.high <= 0.0 {
                Some([0.0; 3])
            } else if self.timeline.is_clear(&survey) && !self.is_doubtful {
                self.sampled(stretch, times)
            } else {
                self.bounded(stretch, times, &survey, time - last_sure).map(|speed| [speed; 3])
            };
            let Some(speeds) = speeds else {
                step = duration / 2.0;
                continue;
            };
            if distance_by(speeds, 1.0) * duration >= left {
                let share = share_for(speeds, left / duration);
                return Some((time + share * duration, left / (share * duration)));
            }
            left -= distance_by(speeds, 1.0) * duration;
            if speeds != [0.0; 3] || self.timeline.is_clear(&survey) || survey.range.high <= 0.0 {
                last_sure = until;
            }
            (time, step) = (until, step.max(2.0 * duration));
            if !medium.has_bounds() {
                step = step.min((BLIND_STEP * (time - start)).max(stretch.length / speed));
            }
        }
        self.doubted = true;
        (self.bias == Bias::Fast).then_some((time, speed))
    }

    /// The speeds over a step that hides nothing, unless it is too long for Simpson's rule.
    fn sampled(&self, stretch: &Stretch, [from, until]: [f64; 2]) -> Option<Speeds> {
        // Just inside the ends, at which the speed may jump.
        let speeds = [1e-6, 0.5, 1.0 - 1e-6].map(|share| {
            let speed = self.timeline.medium.speed(from + share * (until - from), stretch.place);
            if passable(speed) { speed } else { 0.0 }
        });
        let change = (speeds[0] - 2.0 * speeds[1] + speeds[2]).abs() / 3.0 * (until - from);
        (change <= STEP_ERROR * stretch.length || until - from <= 1e-14 * until).then_some(speeds)
    }

    /// The speed over a step that may hide something, unless a shorter one would tell more.
    fn bounded(
        &mut self,
        stretch: &Stretch,
        [from, until]: [f64; 2],
        survey: &Survey,
        time_lost: f64,
    ) -> Option<f64> {
        let (medium, range) = (self.timeline.medium, survey.range);
        let speed = match self.bias {
            Bias::Fast => range.high.min(1e100),
            Bias::Slow if range.undefined => 0.0,
            Bias::Slow => range.low.max(0.0),
            Bias::Neutral => medium.speed(from.midpoint(until), stretch.place).max(0.0),
        };
        let share = range.high * (until - from) / stretch.length;
        let in_space =
            || self.is_doubtful || !self.timeline.is_clear(&medium.survey([from; 2], stretch.area));
        let is_short = share <= GRAIN_IN_TIME
            || until - from <= 1e-12 * self.timeline.end
            || (speed == 0.0 && until - from <= IMPATIENCE * time_lost)
            || (share <= GRAIN_IN_SPACE && in_space());
        self.doubted |= is_short;
        is_short.then_some(speed)
    }
}

/// The distance covered in this share of a step of unit duration.
fn distance_by([first, middle, last]: Speeds, share: f64) -> f64 {
    let (slope, bend) = (4.0 * middle - 3.0 * first - last, 2.0 * (first - 2.0 * middle + last));
    share * (first + share * (slope / 2.0 + share * bend / 3.0))
}

/// The share of such a step in which `distance` is covered.
fn share_for(speeds: Speeds, distance: f64) -> f64 {
    let mut late = 1.0;
    while distance_by(speeds, late / 2.0) >= distance && late > 1e-200 {
        late /= 2.0;
    }
    let mut early = late / 2.0;
    for _ in 0..6 {
        let middle = early.midpoint(late);
        *(if distance_by(speeds, middle) < distance { &mut early } else { &mut late }) = middle;
    }
    let [short, long] = [early, late].map(|share| distance_by(speeds, share));
    early + (late - early) * ((distance - short) / (long - short)).clamp(0.0, 1.0)
}
