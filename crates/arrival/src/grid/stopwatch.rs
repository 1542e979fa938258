//! The time that a signal takes along straight legs, by quadrature and with no mesh.

use std::cell::Cell;

use geometry::plane::{Rect, Vec2};
use geometry::region::Shape;

use super::tuning::taut::{GRAZING_STEP, LEAST_STEP, RIDING_ERROR, STEP_ERROR};
use crate::medium::{Medium, passable};

pub(super) struct Stopwatch<'a> {
    pub medium: &'a Medium,
    pub domain: Option<&'a Shape>,
    /// When the signal leaves its center.
    pub start: f64,
    /// About the time of the whole path.
    pub duration: f64,
    /// Whether bounds must show that a step passes over nothing. Samples alone are far quicker.
    pub is_checked: bool,
    pub steps_left: &'a Cell<usize>,
}

impl Stopwatch<'_> {
    /// When a signal that leaves at `time` gets to the end of `path`. It does not wait at walls, so it may never.
    pub fn arrival(&self, path: &[Vec2], time: f64) -> f64 {
        let mut legs = path.array_windows();
        legs.try_fold(time, |time, &ends| self.leg(ends, time, |_| ())).unwrap_or(f64::INFINITY)
    }

    /// `path` with a corner wherever a leg first and last meets a jump, unless one is within `distance`.
    pub fn with_corners_at_jumps(&self, path: &[Vec2], distance: f64) -> Vec<Vec2> {
        let (mut corners, mut time) = (vec![path[0]], Some(self.start));
        for &ends in path.array_windows() {
            let mut met = Vec::new();
            time = time.and_then(|time| self.leg(ends, time, |point| met.push(point)));
            for &point in met.first().into_iter().chain(met.last()) {
                if [corners[corners.len() - 1], ends[1]]
                    .iter()
                    .all(|own| (own - point).norm() > distance)
                {
                    corners.push(point);
                }
            }
            corners.push(ends[1]);
        }
        corners
    }

    fn leg(
        &self,
        ends @ [from, to]: [Vec2; 2],
        mut time: f64,
        mut at_jump: impl FnMut(Vec2),
    ) -> Option<f64> {
        let length = (to - from).norm();
        if self.domain.is_some_and(|domain| !domain.holds_line(ends, LEAST_STEP)) {
            return None;
        }
        let direction = (to - from) / length;
        let slowness = |time: f64, way: f64| {
            let speed = self.medium.flow(time, from + direction * way).along(direction);
            if passable(speed) { 1.0 / speed } else { f64::INFINITY }
        };
        let (mut done, mut step, mut allowed) = (0.0, length / 2.0, STEP_ERROR * self.duration);
        while done < length {
            self.steps_left.set(self.steps_left.get().checked_sub(1)?);
            let end = (done + step).min(length);
            step = end - done;
            // The classical Runge–Kutta rule.
            let first = Some(slowness(time, done)).filter(|first| first.is_finite())?;
            let second = slowness(time + first * step / 2.0, done + step / 2.0);
            let third = slowness(time + second * step / 2.0, done + step / 2.0);
            let last = slowness(time + third * step, end);
            let bend = (first - second - third + last).abs().max((second - third).abs());
            let (slowest, is_jump) = (first.max(second).max(third).max(last), bend > 0.01 * first);
            let mean =
                if is_jump { slowest } else { (first + last) / 6.0 + (second + third) / 3.0 };
            let area = Rect::around([done, end].map(|way| from + direction * way));
            let times = [time, time + slowest * step];
            if slowest.is_finite() && bend * step <= allowed && self.is_plain(times, area) {
                (time, done, step) = (time + mean * step, end, 2.0 * step);
                // A signal that rides a jump meets it again and again, and may lose a little more each time.
                if is_jump {
                    at_jump(from + direction * end);
                    (step, allowed) =
                        (16.0 * step, (2.0 * allowed).min(RIDING_ERROR * self.duration));
                }
            } else if step > LEAST_STEP {
                step /= 4.0;
            } else {
                let least =
                    self.medium.survey([time, time + first * step], area).ground.least_speed();
                (time, done, step) =
                    (time + step / Some(least).filter(|&least| least > 0.0)?, end, 2.0 * step);
            }
        }
        Some(time)
    }

    fn is_plain(&self, times: [f64; 2], area: Rect) -> bool {
        if !self.is_checked {
            return true;
        }
        let survey = self.medium.survey(times, area);
        (survey.resolved && survey.switches == Default::default())
            || (area.size().max() <= GRAZING_STEP
                && self.medium.sides(times, area).is_some_and(|sides| sides.is_one_jump))
    }
}
