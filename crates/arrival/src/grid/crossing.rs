//! A leg through a medium that changes abruptly: with gates, rests, spikes or walls that move.
//!
//! The leg is cut into stretches, each travelled at the speed of its middle, integrated over time.
//! Bounds on the speed choose the stretches and the steps, so none passes over anything. Where the
//! shortest still hold unresolved detail, the march's [`Bias`] picks one of the bounds.

use geometry::plane::{Rect, Vec2};

use super::mesh_speed::{Bias, finite};
use super::timeline::Timeline;
use super::tuning::crossing::{
    GRAIN_IN_SPACE, GRAIN_IN_TIME, IMPATIENCE, LAG, MANY_STEPS, MAX_HALVINGS,
    MAX_HALVINGS_AT_A_WALL, MAX_STEPS, NEAR, OPENING_ERROR, POINT_SURVEYS_PER_STEP, SMOOTH_RISE,
    STEP_ERROR, SURVEYS_PER_STEP,
};
use super::tuning::interfaces::FAINTEST_ROAD;
use super::tuning::timeline::BLIND_STEP;
use super::wake::Wake;
use crate::formula::Survey;
use crate::medium::passable;

/// The time and the speed of the signal.
type State = (f64, f64);

/// The speed over a step, as a parabola through its values at the start, middle and end.
type Speeds = [f64; 3];

/// One leg on its way.
pub(super) struct Crossing<'a> {
    pub timeline: &'a Timeline<'a>,
    /// The speed along the leg, at a time and place.
    pub speed_at: &'a dyn Fn(f64, Vec2) -> f64,
    pub bias: Bias,
    pub ends: [Vec2; 2],
    pub length: f64,
    /// The leg passes detail that stands still, and that the mesh does not follow.
    pub is_unresolved: bool,
    pub deadline: f64,
    /// Whether the bias has mattered.
    pub used_bounds: bool,
    /// Whether a road that moves may run beside the leg, between the nodes.
    pub passes_road: bool,
    pub steps: usize,
}

/// A part of the leg, all of which has the speed of one place.
struct Stretch {
    place: Vec2,
    area: Rect,
    length: f64,
    can_split: bool,
}

/// How a step or a stretch turns out.
enum Try<T> {
    Done(T),
    Shorten,
    Split,
}

impl Crossing<'_> {
    /// The state at the end of the leg, given that at its start.
    pub fn run(&mut self, start: State) -> Option<State> {
        let (timeline, to) = (self.timeline, self.ends[1]);
        // Most legs to a closed node can gain nothing on the first, which waited for it to open.
        let slack = if self.bias == Bias::Slow { 3.0 * LAG } else { 2.0 * OPENING_ERROR };
        let too_late = start.0.max(self.deadline - slack * self.length / start.1);
        if self.is_closed(start.0, to) && timeline.stays_closed(to, [start.0, too_late]) {
            return None;
        }
        if self.bias == Bias::Slow
            && !self.is_unresolved
            && let Some(outcome) = self.in_wake(start, too_late)
        {
            return outcome;
        }
        let mut now = self.travel([0.0, 1.0], 0, start)?;
        if self.is_closed(now.0, to) && timeline.stays_closed(to, [now.0; 2]) {
            now.0 = self.opening(to, now.0, self.length / now.1)?;
        }
        // At the instant of arrival the speed may be nothing like that on the way.
        let last = (self.speed_at)(now.0, to);
        Some((now.0, if (0.5 * now.1..2.0 * now.1).contains(&last) { last } else { now.1 }))
    }

    /// The outcome of a leg of the slow march, if a moving wall bars it and then leaves its end.
    fn in_wake(&mut self, (start, speed): State, too_late: f64) -> Option<Option<State>> {
        let (medium, ends, free_time) = (self.timeline.medium, self.ends, self.length / speed);
        let mut wake = Wake { medium, ends, start, free_time, surveys: 0 };
        let outcome = if !wake.has_wall([start, start + free_time], Rect::around(ends)) {
            None
        } else if self.deadline < self.timeline.end
            && wake.has_wall([too_late, self.deadline], Rect::at(ends[1]))
        {
            // Another leg has arrived as the wall left.
            Some(None)
        } else {
            wake.follow().map(Some)
        };
        self.steps += wake.surveys / SURVEYS_PER_STEP;
        outcome
    }

    fn is_closed(&self, time: f64, point: Vec2) -> bool {
        !self.is_unresolved && !passable((self.speed_at)(time, point))
    }

    /// When `point` opens after `time`, well within the time `free_time`.
    fn opening(&mut self, point: Vec2, time: f64, free_time: f64) -> Option<f64> {
        let (times, mut surveys) = ([time, self.deadline], 0);
        let found = self.timeline.opening(point, times, OPENING_ERROR * free_time, &mut surveys);
        self.steps += surveys / POINT_SURVEYS_PER_STEP;
        let [early, late] = found?;
        self.used_bounds |= late >= self.deadline && late - early > free_time;
        Some(if self.bias == Bias::Fast { early } else { late })
    }

    /// The state after the part of the leg between two shares of it, given that before.
    fn travel(&mut self, [first, last]: [f64; 2], halvings: u32, mut now: State) -> Option<State> {
        let middle = first.midpoint(last);
        let [from, place, to] =
            [first, middle, last].map(|share| self.ends[0].lerp(&self.ends[1], share));
        let (area, length) = (Rect::around([from, to]), (last - first) * self.length);
        let free_time = length / now.1;
        // Behind a retreating wall the signal arrives as the wall leaves, if that is all it meets.
        if self.is_closed(now.0, to)
            && self.is_closed((now.0 - 4.0 * LAG * free_time).max(0.0), from)
        {
            let open = self.opening(to, now.0, free_time)?;
            let Survey { ground: range, resolved, switches, .. } =
                self.timeline.medium.survey([now.0, open], area);
            if switches.moving && resolved && range.high < 2.0 * now.1 {
                self.used_bounds = true;
                if self.bias != Bias::Slow {
                    return Some((open.max(now.0 + length / range.high), now.1));
                }
                now.0 = now.0.max(open - (1.0 - LAG) * free_time);
            }
        }
        let most = if self.steps < MANY_STEPS { MAX_HALVINGS } else { MAX_HALVINGS_AT_A_WALL };
        let stretch =
            Stretch { place, area, length, can_split: halvings < most && !self.is_unresolved };
        if halvings > 0
            && let Try::Done(later) = self.integrate(&stretch, now)?
        {
            return Some(later);
        }
        let halfway = self.travel([first, middle], halvings + 1, now)?;
        self.travel([middle, last], halvings + 1, halfway)
    }

    fn integrate(&mut self, stretch: &Stretch, (start, speed): State) -> Option<Try<State>> {
        let (mut time, mut left, mut step) = (start, stretch.length, 1.05 * stretch.length / speed);
        // When the signal last moved, or was surely at a wall.
        let mut last_sure = start;
        while self.steps < MAX_STEPS {
            if time >= self.deadline {
                return None;
            }
            self.steps += 1;
            let until = (time + step).min(self.deadline).min(self.timeline.next_switch(time));
            let duration = until - time;
            let (speeds, is_sure) = match self.speeds(stretch, [time, until], time - last_sure) {
                Try::Done(found) => found,
                Try::Split => return Some(Try::Split),
                Try::Shorten => {
                    step = duration / 2.0;
                    continue;
                }
            };
            if distance_by(speeds, 1.0) * duration >= left {
                let taken = share_for(speeds, left / duration) * duration;
                return Some(Try::Done((time + taken, left / taken)));
            }
            left -= distance_by(speeds, 1.0) * duration;
            last_sure = if is_sure || speeds != [0.0; 3] { until } else { last_sure };
            (time, step) = (until, step.max(2.0 * duration));
            if !self.timeline.medium.has_bounds() {
                step = step.min((BLIND_STEP * (time - start)).max(stretch.length / speed));
            }
        }
        self.used_bounds = true;
        (self.bias == Bias::Fast).then_some(Try::Done((time, speed)))
    }

    /// The speeds over a step, and whether they are more than a bound.
    fn speeds(
        &mut self,
        stretch: &Stretch,
        times: [f64; 2],
        time_lost: f64,
    ) -> Try<(Speeds, bool)> {
        let (timeline, medium) = (self.timeline, self.timeline.medium);
        let (area, survey) = self.survey(stretch, times);
        if survey.ground.high <= 0.0 {
            return Try::Done(([0.0; 3], true));
        }
        if timeline.is_clear(&survey) && !self.is_unresolved {
            return self
                .sampled(stretch, times)
                .map_or(Try::Shorten, |speeds| Try::Done((speeds, true)));
        }
        let (speed, duration) = (self.bound(stretch, times, area, &survey), times[1] - times[0]);
        let share = survey.ground.high * duration / stretch.length;
        let is_short = share <= GRAIN_IN_TIME
            || duration <= 1e-12 * timeline.end
            || (speed == 0.0 && duration <= IMPATIENCE * time_lost);
        let can_split = stretch.can_split && survey.switches.moving && area == stretch.area;
        if can_split && (is_short || share <= 2.0) {
            return Try::Split;
        }
        let in_space = || {
            self.is_unresolved
                || survey.switches.moving
                || !medium.survey([times[0]; 2], area).resolved
        };
        if !(is_short || (share <= GRAIN_IN_SPACE && in_space())) {
            return Try::Shorten;
        }
        self.used_bounds = true;
        Try::Done(([speed; 3], false))
    }

    /// The box that bears on a step, and its survey. Only what is on the leg can hold a signal up,
    /// but a faster way may run beside it. So the fast march also looks there, if the mesh does not
    /// follow the speed and the corners of that box do not show its top.
    fn survey(&mut self, stretch: &Stretch, times: [f64; 2]) -> (Rect, Survey) {
        let (medium, beside) = (self.timeline.medium, stretch.area.grown(self.length / 2.0));
        if self.bias == Bias::Fast {
            let survey = medium.survey_step(times, beside);
            let shows_top = |at: Vec2| {
                let top = medium.top_speed(times, Rect::at(at));
                // The speed may rise across the box as smoothly as it does about this place.
                let rise = || {
                    let near = medium.survey_step(times, Rect::at(at).grown(self.length / NEAR));
                    2.0 * NEAR * (near.ground.high - top)
                };
                let hidden = survey.ground.high - (1.0 + FAINTEST_ROAD) * top;
                hidden <= 0.0 || (hidden <= SMOOTH_RISE * top && hidden <= rise())
            };
            let mut places = std::iter::once(stretch.place).chain(beside.corners());
            let is_clear = self.timeline.is_clear(&survey);
            let hides_top = !(self.is_unresolved || is_clear || places.any(shows_top));
            self.passes_road |= hides_top && survey.switches.moving;
            if hides_top || self.is_unresolved || (is_clear && survey.ground.low > 0.0) {
                return (beside, survey);
            }
        }
        (stretch.area, medium.survey_step(times, stretch.area))
    }

    /// `survey` is that of `area`.
    fn bound(&self, stretch: &Stretch, times: [f64; 2], area: Rect, survey: &Survey) -> f64 {
        let medium = self.timeline.medium;
        let ends = || {
            let [least, most] = [survey.ground.least_speed(), survey.ground.high];
            // In a current, the speed along the leg is known far better than that in any direction.
            let direction = (self.ends[1] - self.ends[0]).try_normalize(0.0);
            let along = direction
                .filter(|_| !medium.is_isotropic())
                .and_then(|direction| Some(medium.sides(times, area)?.along(direction)));
            along.map_or([least, most], |[low, high]| [least.max(low), most.min(high)])
        };
        match self.bias {
            Bias::Fast => finite(ends()[1]),
            Bias::Slow => ends()[0],
            Bias::Neutral => (self.speed_at)(times[0].midpoint(times[1]), stretch.place).max(0.0),
        }
    }

    /// The speeds over a step that hides nothing, unless it is too long for Simpson's rule.
    fn sampled(&self, stretch: &Stretch, [from, until]: [f64; 2]) -> Option<Speeds> {
        // Just inside the ends, at which the speed may jump.
        let speeds = [1e-6, 0.5, 1.0 - 1e-6].map(|share| {
            let speed = (self.speed_at)(from + share * (until - from), stretch.place);
            if passable(speed) { speed } else { 0.0 }
        });
        let change = (speeds[0] - 2.0 * speeds[1] + speeds[2]).abs() / 3.0 * (until - from);
        (change <= STEP_ERROR * stretch.length || until - from <= 1e-14 * until).then_some(speeds)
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
