//! The distance that a signal has travelled when its speed depends on time alone.

use crate::geometry::{Rect, Vec2};
use crate::medium::{Medium, passable};

/// A panel is accepted when halving it changes its integral by less than this much of the total.
const PANEL_TOLERANCE: f64 = 1e-15;
/// A signal that needs this many times longer than its first speed suggests has died out.
const MAX_SLOWDOWN: f64 = 1e15;
const MAX_PANELS: usize = 200_000;

/// The distance covered by each of a rising list of times, up to some distance or standstill.
pub(in crate::arrival) struct Odometer<'a> {
    medium: &'a Medium,
    /// Time and distance.
    readings: Vec<(f64, f64)>,
    /// Of the last distance.
    pub error: f64,
}

impl<'a> Odometer<'a> {
    /// Runs until `distance` is covered or the signal stops.
    pub fn run(medium: &'a Medium, distance: f64) -> Self {
        let mut odometer = Self { medium, readings: vec![(0.0, 0.0)], error: 0.0 };
        let first_guess = distance / medium.speed(0.0, Vec2::zeros());
        let (mut time, mut covered, mut step) = (0.0, 0.0, 1.25 * first_guess);
        let here = Rect::at(Vec2::zeros());
        for _ in 0..MAX_PANELS {
            if covered >= distance || !passable(first_guess) || time > MAX_SLOWDOWN * first_guess {
                break;
            }
            let until = medium.next_switch(time, time + step).unwrap_or(time + step);
            let middle = time.midpoint(until);
            let halves = [odometer.integral(time, middle), odometer.integral(middle, until)];
            let change = (halves[0] + halves[1] - odometer.integral(time, until)).abs();
            let survey = medium.survey([time, until], here);
            let negligible = survey.range.high * (until - time) <= PANEL_TOLERANCE * distance;
            let at_rounding = until - time <= 1e-14 * time.max(PANEL_TOLERANCE * first_guess);
            if change.is_finite()
                && (at_rounding
                    || negligible
                    || (survey.resolved && change <= PANEL_TOLERANCE * distance))
            {
                odometer.readings.push((middle, covered + halves[0]));
                step = 2.0 * (until - time).max(step / 4.0);
                (time, covered) = (until, covered + halves[0] + halves[1]);
                odometer.readings.push((time, covered));
                odometer.error += change + f64::EPSILON * distance;
            } else if at_rounding {
                break;
            } else {
                step = (until - time) / 2.0;
            }
        }
        odometer
    }

    /// The time and distance of the last reading.
    pub fn end(&self) -> (f64, f64) {
        self.readings[self.readings.len() - 1]
    }

    /// When `distance` is covered, if it ever is.
    pub fn time_at(&self, distance: f64) -> Option<f64> {
        let after = self.readings.partition_point(|reading| reading.1 < distance);
        let Some(before) = after.checked_sub(1) else { return Some(0.0) };
        let ((start, covered), (end, total)) = (self.readings[before], *self.readings.get(after)?);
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

    /// By the five-point Gauss–Legendre rule. NaN if the speed is bad at a node.
    fn integral(&self, from: f64, until: f64) -> f64 {
        let (spread, skew) = (2.0 * (10.0f64 / 7.0).sqrt(), 13.0 * 70.0f64.sqrt());
        let inner = ((5.0 - spread).sqrt() / 3.0, (322.0 + skew) / 900.0);
        let outer = ((5.0 + spread).sqrt() / 3.0, (322.0 - skew) / 900.0);
        let rule = [(0.0, 128.0 / 225.0), inner, (-inner.0, inner.1), outer, (-outer.0, outer.1)];
        let (middle, half) = (from.midpoint(until), (until - from) / 2.0);
        let term = |(node, weight): (f64, f64)| {
            let speed = self.medium.speed(middle + half * node, Vec2::zeros());
            if passable(speed) { weight * speed } else { f64::NAN }
        };
        half * rule.into_iter().map(term).sum::<f64>()
    }
}
