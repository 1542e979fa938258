//! Times for a speed a(t) · b(x, y), from those in the steady medium b.

use geometry::plane::Vec2;

use super::{Reading, Request, Signal, Timer, Times};
use crate::odometer::Odometer;
use crate::scene::Separable;
use crate::{EngineError, Sources};

/// Steps of the table that stands in for the clock where errors are not wanted.
const STEPS: usize = 1024;

pub(crate) struct ClockedTimer<'a> {
    steady: Box<dyn Timer + 'a>,
    parts: &'a Separable,
    /// A clock that keeps its pace needs none.
    odometer: Option<Odometer<'a>>,
    is_checked: bool,
    /// The reading at the horizon, and the true times at even steps up to it.
    end: f64,
    table: Vec<f64>,
}

impl<'a> ClockedTimer<'a> {
    /// `request` is that of `steady`.
    pub fn new(steady: Box<dyn Timer + 'a>, parts: &'a Separable, request: &Request) -> Self {
        let end = request.horizon;
        let odometer = parts.clock.varies_in_time().then(|| Odometer::run(&parts.clock, end));
        let times = odometer.iter().flat_map(|odometer| {
            (0..=STEPS).map_while(|step| {
                odometer.time_at(end * (1.0 - 1e-12) * step as f64 / STEPS as f64)
            })
        });
        let table = times.collect();
        Self { steady, parts, odometer, is_checked: request.is_checked(), end, table }
    }

    /// The true time of a reading, and its rate of change.
    fn roughly(&self, reading: f64, pace: f64) -> [f64; 2] {
        let step = self.end / STEPS as f64;
        match self.table.get((reading / step) as usize..) {
            _ if self.odometer.is_none() && pace > 0.0 => [reading / pace, 1.0 / pace],
            Some([early, late, ..]) => {
                [early + (late - early) * (reading / step).fract(), (late - early) / step]
            }
            _ => [f64::INFINITY, 0.0],
        }
    }
}

impl Timer for ClockedTimer<'_> {
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError> {
        let steady = self.steady.start(self.parts.steady.own_sources(sources).sources())?;
        let first =
            (0..sources.len()).map(|source| sources.delay(source)).fold(f64::INFINITY, f64::min);
        Ok(Box::new(OnClock {
            timer: self,
            steady,
            pace: self.parts.clock.speed(0.0, Vec2::zeros()),
            first,
        }))
    }

    fn is_finest(&self) -> bool {
        self.steady.is_finest()
    }
}

struct OnClock<'a> {
    timer: &'a ClockedTimer<'a>,
    steady: Box<dyn Times + 'a>,
    /// The clock's at the start.
    pace: f64,
    /// The least delay. The clock may rest until then.
    first: f64,
}

impl Times for OnClock<'_> {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading> {
        let Self { timer, pace, .. } = *self;
        let time = |reading: f64| match &timer.odometer {
            Some(odometer) if timer.is_checked => {
                odometer.time_at(reading).unwrap_or(f64::INFINITY)
            }
            _ => timer.roughly(reading, pace)[0],
        };
        let error =
            timer.odometer.as_ref().filter(|_| timer.is_checked).map_or(0.0, |own| own.error);
        let readings = self.steady.readings(points).into_iter();
        readings.map(|own| own.widened(error).map(|own| time(own).max(self.first))).collect()
    }

    fn signals(&self, points: &[Vec2]) -> Vec<Signal> {
        let mut signals = self.steady.signals(points);
        for signal in &mut signals {
            let [time, rate] = self.timer.roughly(signal.time, self.pace);
            (signal.time, signal.gradient) = (time, signal.gradient * rate);
        }
        signals
    }

    fn is_complete(&self) -> bool {
        self.timer.odometer.is_none() && self.steady.is_complete()
    }

    fn work(&self) -> [f64; 2] {
        self.steady.work()
    }
}
