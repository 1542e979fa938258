//! The integral of a speed that depends on time alone, and its inverse; and that of a current beside it.
//!
//! The method is adaptive Gauss–Legendre quadrature. A panel is accepted only where bounds on the
//! speed show that it hides no pulse or rest, or that all it can hold is negligible.

use geometry::numbers::{rounded, short};
use geometry::plane::{Rect, Vec2};

use crate::error::EngineError;
use crate::medium::{FOREVER, Medium, passable};
use geometry::frame::Frame;

/// A panel is accepted when halving it changes its integral by less than this much of the total.
const PANEL_TOLERANCE: f64 = 1e-15;
/// About two seconds of work. A run that needs more ends as [`Ending::GaveUp`].
const MAX_PANELS: usize = 2_000_000;
/// A jump takes dozens of surveys to place, so there is a lower limit on those.
const MAX_SWITCHES: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Arrived,
    DiedOut,
    GaveUp,
}

/// The distance covered by each of a rising list of times. The signal rests while its speed is
/// zero, negative or undefined, and does not drift then.
pub(crate) struct Odometer<'a> {
    medium: &'a Medium,
    /// Time and distance.
    readings: Vec<(f64, f64)>,
    /// How far the water has moved by each reading, if it does.
    drifts: Vec<Vec2>,
    /// The mean over the last panel.
    speed: f64,
    /// Of the last distance.
    pub error: f64,
    pub ending: Ending,
}

impl<'a> Odometer<'a> {
    /// Runs until `distance` is covered, or never will be.
    pub fn run(medium: &'a Medium, distance: f64) -> Self {
        let mut odometer = Self {
            medium,
            readings: vec![(0.0, 0.0)],
            drifts: (!medium.is_isotropic()).then(Vec2::zeros).into_iter().collect(),
            speed: 0.0,
            error: 0.0,
            ending: Ending::GaveUp,
        };
        let first_guess = distance / medium.speed(0.0, Vec2::zeros());
        let mut step = if passable(first_guess) { 1.25 * first_guess } else { 1.0 };
        let here = Rect::at(Vec2::zeros());
        let mut switches = 0;
        for panel in 1..MAX_PANELS {
            let (time, covered) = odometer.end();
            if covered >= distance {
                odometer.ending = Ending::Arrived;
                break;
            }
            let worth_asking = panel >= 256 && panel.is_power_of_two();
            if time >= FOREVER
                || (worth_asking && medium.stops_within(distance - covered, time, here))
            {
                odometer.ending = Ending::DiedOut;
                break;
            }
            let switch = medium.next_switch(time, time + step);
            switches += usize::from(switch.is_some());
            if switches > MAX_SWITCHES {
                break;
            }
            let until = switch.unwrap_or(time + step);
            step = if odometer.try_panel(until, distance) {
                2.0 * (until - time).max(step / 4.0)
            } else {
                (until - time) / 2.0
            };
        }
        odometer
    }

    /// Goes on to `until` if one panel can, on a run of this `distance`.
    fn try_panel(&mut self, until: f64, distance: f64) -> bool {
        let (time, covered) = self.end();
        let survey = self.medium.survey_step([time, until], Rect::at(Vec2::zeros()));
        let (range, allowed) = (survey.range, PANEL_TOLERANCE * distance);
        let least = range.least_speed();
        let spread = (range.high.max(0.0) - least) * (until - time);
        let at_rounding = until - time <= 4.0 * f64::EPSILON * time + 1e-200;
        let smooth = survey.resolved && !survey.switches.in_time && least > 0.0;
        if !(smooth || spread <= allowed || at_rounding) {
            return false;
        }
        let middle = time.midpoint(until);
        let halves = [self.integral(time, middle), self.integral(middle, until)];
        let [first, second, whole] = [[time, middle], [middle, until], [time, until]]
            .map(|[from, until]| self.drift(from, until));
        let change = (halves[0] + halves[1] - self.integral(time, until)).abs()
            + (first + second - whole).norm();
        // A panel that runs far past the goal is longer than it needs to be.
        let overshoots = halves[0] > 2.0 * distance;
        if (change > allowed || overshoots) && !at_rounding {
            return false;
        }
        let total = covered + halves[0] + halves[1];
        self.readings.extend([(middle, covered + halves[0]), (until, total)]);
        if let Some(&before) = self.drifts.last() {
            self.drifts.extend([before + first, before + first + second]);
        }
        self.error += if smooth || spread.is_infinite() { change } else { spread };
        self.error += (f64::EPSILON * distance).min(halves[0] + halves[1]);
        // Rounding shifts each change of the speed a little in time.
        let speed = (total - covered) / (until - time);
        self.error += 2.0 * f64::EPSILON * time * (speed - self.speed).abs();
        self.speed = speed;
        true
    }

    /// Why a run did not cover the distance that is `needed` to get to `last`.
    pub fn shortfall(&self, needed: f64, last: Vec2, frame: Frame) -> EngineError {
        let (time, covered) = self.end();
        let share = short(rounded(100.0 * covered / needed, 3));
        if self.ending == Ending::GaveUp {
            return EngineError::Numerical(format!(
                "the speed changes too often in time to be followed beyond t = {}, when the signal has come {share}% of the way",
                short(frame.t0 + time)
            ));
        }
        let reason = format!("the signal dies out when it has come {share}% of the way");
        EngineError::NeverReached { point: last.into(), reason }
    }

    /// The time and distance of the last reading.
    pub fn end(&self) -> (f64, f64) {
        self.readings[self.readings.len() - 1]
    }

    /// The distance covered by `time`, or by the end of the run.
    pub fn distance_at(&self, time: f64) -> f64 {
        let after = self.readings.partition_point(|reading| reading.0 <= time);
        let (start, covered) = self.readings[after.saturating_sub(1)];
        covered + self.integral(start, time.min(self.end().0))
    }

    /// How far a current has moved the water by then.
    pub fn drift_at(&self, time: f64) -> Vec2 {
        let before = self.readings.partition_point(|reading| reading.0 <= time).saturating_sub(1);
        self.drifts[before] + self.drift(self.readings[before].0, time.min(self.end().0))
    }

    /// When `distance` is first covered, if it ever is.
    pub fn time_at(&self, distance: f64) -> Option<f64> {
        let after = self.readings.partition_point(|reading| reading.1 < distance);
        let Some(before) = after.checked_sub(1) else { return Some(0.0) };
        let ((start, covered), (end, total)) = (self.readings[before], *self.readings.get(after)?);
        if !self.medium.varies_in_time() {
            return Some(distance / self.medium.speed(0.0, Vec2::zeros()));
        }
        let (mut early, mut late) = (start, end);
        let mut time = start + (end - start) * (distance - covered) / (total - covered);
        // Newton's method, kept inside a bracket.
        for _ in 0..60 {
            let excess = covered + self.integral(start, time) - distance;
            if excess.abs() <= 2.0 * f64::EPSILON * distance {
                break;
            }
            *(if excess > 0.0 { &mut late } else { &mut early }) = time;
            let next = time - excess / self.medium.speed(time, Vec2::zeros());
            time = if (early..=late).contains(&next) { next } else { early.midpoint(late) };
        }
        Some(time)
    }

    fn integral(&self, from: f64, until: f64) -> f64 {
        let term = |(time, weight): (f64, f64)| {
            let speed = self.medium.speed(time, Vec2::zeros());
            if passable(speed) { weight * speed } else { 0.0 }
        };
        (until - from) / 2.0 * rule(from, until).into_iter().map(term).sum::<f64>()
    }

    fn drift(&self, from: f64, until: f64) -> Vec2 {
        let term = |(time, weight): (f64, f64)| {
            let flow = self.medium.flow(time, Vec2::zeros());
            if passable(flow.speed) { flow.drift * weight } else { Vec2::zeros() }
        };
        if self.drifts.is_empty() {
            return Vec2::zeros();
        }
        rule(from, until).into_iter().map(term).sum::<Vec2>() * ((until - from) / 2.0)
    }
}

/// The times of the five-point rule, and its weights, which sum to 2.
fn rule(from: f64, until: f64) -> [(f64, f64); 5] {
    let (spread, skew) = (2.0 * (10.0f64 / 7.0).sqrt(), 13.0 * 70.0f64.sqrt());
    let inner = ((5.0 - spread).sqrt() / 3.0, (322.0 + skew) / 900.0);
    let outer = ((5.0 + spread).sqrt() / 3.0, (322.0 - skew) / 900.0);
    let rule = [(0.0, 128.0 / 225.0), inner, (-inner.0, inner.1), outer, (-outer.0, outer.1)];
    let (middle, half) = (from.midpoint(until), (until - from) / 2.0);
    rule.map(|(node, weight)| (middle + half * node, weight))
}
