//! A leg of the slow march behind a wall that retreats.
//!
//! To step after such a wall is costly. But the slow march only needs some real way, so the signal
//! waits at the start of the leg, and sets out in time to arrive just after the wall has left.

use geometry::plane::{Rect, Vec2};

use super::tuning::wake::{EASY, FIRST_PIECE, LAG, LOOKAHEAD, MAX_PIECES, PRECISION};
use crate::formula::Survey;
use crate::medium::Medium;

pub(super) struct Wake<'a> {
    pub medium: &'a Medium,
    pub ends: [Vec2; 2],
    /// When the signal is ready to leave, and how long the leg would take if it were free.
    pub start: f64,
    pub free_time: f64,
    pub surveys: usize,
}

impl Wake<'_> {
    /// Whether a wall that moves may be in `area` at some time in `times`.
    pub fn has_wall(&mut self, times: [f64; 2], area: Rect) -> bool {
        let Survey { ground: range, switches, .. } = self.survey(times, area);
        switches.moving && range.low <= 0.0
    }

    /// The time and speed at the end of the leg, if bounds show the way there to be open.
    pub fn follow(&mut self) -> Option<(f64, f64)> {
        let arrival = self.wall_leaves()? + LAG * self.free_time;
        let [from, to] = self.ends;
        let length = (to - from).norm();
        let speed =
            self.survey([arrival - LAG * self.free_time / 2.0, arrival], Rect::at(to)).ground.low;
        let (mut time, mut left, mut piece) = (arrival, 1.0_f64, FIRST_PIECE);
        for _ in (0..MAX_PIECES).take_while(|_| speed > 0.0) {
            let rest = (left - piece).max(0.0);
            let earlier = time - (left - rest) * length / (EASY * speed);
            let area = Rect::around([rest, left].map(|share| from.lerp(&to, share)));
            if earlier < self.start {
                return None;
            } else if self.survey([earlier, time], area).ground.low < EASY * speed {
                piece /= 2.0;
            } else if rest == 0.0 {
                return Some((arrival, speed));
            } else {
                (time, left, piece) = (earlier, rest, 2.0 * piece);
            }
        }
        None
    }

    /// A time from which the end of the leg stays open, if a wall passes over it before.
    fn wall_leaves(&mut self) -> Option<f64> {
        let (end, limit) = (Rect::at(self.ends[1]), self.start + LOOKAHEAD * self.free_time);
        if !self.has_wall([self.start, limit], end) {
            return None;
        }
        let [mut early, mut late] = [self.start, limit];
        while late - early > (PRECISION * self.free_time).max(1e-12 * limit) {
            let middle = early.midpoint(late);
            let is_closed = self.survey([middle, limit], end).ground.low <= 0.0;
            *(if is_closed { &mut early } else { &mut late }) = middle;
        }
        (late < limit).then_some(late)
    }

    fn survey(&mut self, times: [f64; 2], area: Rect) -> Survey {
        self.surveys += 1;
        self.medium.survey(times, area)
    }
}
