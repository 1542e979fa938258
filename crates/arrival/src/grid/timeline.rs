//! When a medium changes abruptly: its switches, its smooth spans, and the times at which its walls open.

use geometry::plane::{Rect, Vec2};

use super::tuning::timeline::{MAX_OPENING_SURVEYS, MAX_SWITCHES, OVERTIME};
use crate::formula::Survey;
use crate::medium::{EVERYWHERE, Medium, passable};

/// A span of time in which the speed nearby changes gently, or an empty one.
pub(crate) type SmoothSpan = [f64; 2];
pub(crate) const NO_SMOOTH_SPAN: SmoothSpan = [f64::INFINITY, 0.0];

pub(crate) struct Timeline<'a> {
    pub medium: &'a Medium,
    /// The times, in order, at which the speed jumps or kinks everywhere at once.
    switches: Vec<f64>,
    /// Whether those are all mere frames of a series, which a leg may cross.
    has_mild_switches: bool,
    pub end: f64,
}

impl<'a> Timeline<'a> {
    pub fn new(medium: &'a Medium, horizon: f64, crosses_frames: bool) -> Self {
        let end = OVERTIME * horizon;
        let switches = std::iter::successors(Some(0.0), |&time| medium.next_switch(time, end));
        let switches: Vec<f64> = switches.skip(1).take(MAX_SWITCHES).collect();
        let has_mild_switches = crosses_frames
            && switches.len() < MAX_SWITCHES
            && !medium.switches_between_frames([0.0, end], EVERYWHERE);
        Self { medium, switches, has_mild_switches, end }
    }

    pub fn next_switch(&self, time: f64) -> f64 {
        let next = self.switches.partition_point(|&switch| switch <= time);
        self.switches.get(next).copied().unwrap_or(f64::INFINITY)
    }

    pub fn stays_closed(&self, point: Vec2, times @ [from, until]: [f64; 2]) -> bool {
        const SAMPLES: u32 = 64;
        if self.medium.has_bounds() {
            // A point on a shore may lie on either side of it by rounding.
            let reach = if self.medium.power > 1.0 { self.medium.grain() } else { 0.0 };
            return self.medium.top_speed(times, Rect::at(point).grown(reach)) <= 0.0;
        }
        let time = |step: u32| from + (until - from) * f64::from(step) / f64::from(SAMPLES);
        !self.medium.speeds((0..=SAMPLES).map(|step| (time(step), point))).into_iter().any(passable)
    }

    /// Two times, `precision` apart, between which `point` may first open after `time`. `None` if
    /// it stays closed until `deadline`. If the bounds are too loose to tell, the later time is
    /// `deadline`. Each survey is added to `surveys`.
    pub fn opening(
        &self,
        point: Vec2,
        [mut time, deadline]: [f64; 2],
        precision: f64,
        surveys: &mut usize,
    ) -> Option<[f64; 2]> {
        let precision = precision.max(1e-12 * self.end);
        let mut step = 16.0 * precision;
        // The step grows until it meets an opening, and then only shrinks onto it.
        let (mut growth, mut limit) = (4.0, deadline);
        let most = *surveys + MAX_OPENING_SURVEYS;
        while time < deadline {
            if *surveys == most {
                return Some([time, deadline]);
            }
            *surveys += 1;
            let until = (time + step).min(limit);
            if self.stays_closed(point, [time, until]) {
                (time, step) = (until, growth * step);
                if time >= limit {
                    (growth, limit) = (2.0, deadline);
                }
            } else if until - time <= precision {
                return Some([time, until]);
            } else {
                (step, growth, limit) = ((until - time) / 2.0, 0.5, until);
            }
        }
        None
    }

    pub fn is_clear(&self, survey: &Survey) -> bool {
        !self.medium.has_bounds()
            || (survey.resolved && !survey.switches.in_time && !survey.switches.moving)
    }

    /// `times`, if nothing abrupt happens in `area` between them.
    pub fn smooth_span(&self, area: Rect, [from, until]: [f64; 2]) -> SmoothSpan {
        let times = [from.max(0.0), until];
        let mut survey = self.medium.survey_step(times, area);
        // One kink hides nothing, and costs a leg only the square of its length. A forecast has one at each frame.
        if self.has_mild_switches
            && until < self.end
            && self.next_switch(self.next_switch(times[0])) > until
        {
            survey.switches.in_time = false;
        }
        if self.is_clear(&survey) { times } else { NO_SMOOTH_SPAN }
    }
}
