//! The flow at a node about the time at which a signal gets there, as a straight line in time.

use crate::grid::tuning::drift::TREND_REACH;
use crate::medium::Flow;

#[derive(Clone, Copy, Default)]
pub(super) struct Trend {
    /// Two readings: when the later was taken, and how long after the earlier.
    time: f64,
    span: f64,
    flows: [Flow; 2],
}

impl Trend {
    pub fn between([from, until]: [f64; 2], read: impl Fn(f64) -> Flow) -> Self {
        Self { time: until, span: until - from, flows: [from, until].map(read) }
    }

    /// One that holds for an instant only.
    pub fn at_once(time: f64, flow: Flow) -> Self {
        Self { time, span: 0.0, flows: [flow; 2] }
    }

    pub fn holds_at(&self, time: f64) -> bool {
        (time - self.time).abs() < TREND_REACH * self.span
    }

    #[inline]
    pub fn at(&self, time: f64) -> Flow {
        let [earlier, later] = self.flows;
        if self.span > 0.0 { later.lerp(earlier, (self.time - time) / self.span) } else { later }
    }
}
