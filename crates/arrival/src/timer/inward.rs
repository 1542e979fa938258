//! When the signal that leaves a point at the start gets to a center, in a medium that changes.
//!
//! Signals are traced back from the centers at evenly spaced deadlines. Each says how long a point could
//! have waited and still met it. The arrival is the deadline at which that is zero, by interpolation.

use geometry::plane::Vec2;
use smallvec::SmallVec;

use super::{Reading, Request, Signal, Timer, Times};
use crate::scene::Scene;
use crate::{EngineError, EngineKind, Sources, driver};

/// The steps up to the horizon at level 0, and at most. They double at each level.
const STEPS: [usize; 2] = [5, 160];
/// The error is this many times what a further deadline changes.
const SAFETY: f64 = 1.5;

type Timers<'s> = Vec<Box<dyn Timer + 's>>;

self_cell::self_cell!(
    struct Rewound {
        owner: Vec<Scene>,
        #[covariant]
        dependent: Timers,
    }
);

pub(crate) struct InwardTimer {
    /// One for each multiple of `step`, from 0.
    rewound: Rewound,
    step: f64,
}

impl InwardTimer {
    pub fn new(scene: &Scene, kind: EngineKind, request: &Request) -> Result<Self, EngineError> {
        let steps = (STEPS[0] << request.level.min(8)).min(STEPS[1]);
        let step = request.horizon / steps as f64;
        let scenes = (0..=steps + 1).map(|rung| scene.rewound(step * rung as f64)).collect();
        let rewound = Rewound::try_new(scenes, |scenes| {
            let timer = |(rung, scene)| {
                // It runs on to before the start, so that there are deadlines on both sides of each arrival.
                let horizon = step * (1.1 * rung as f64 + 4.0);
                let copies = request.copies * (steps + 2);
                driver::first_timer(scene, kind, &Request { horizon, copies, ..request.clone() })
            };
            scenes.iter().enumerate().map(timer).collect()
        })?;
        Ok(Self { rewound, step })
    }
}

impl Timer for InwardTimer {
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError> {
        let each = self.rewound.borrow_dependent().iter().map(|timer| match timer.start(sources) {
            // A center may be in a wall at that time.
            Err(EngineError::BadCenter { .. }) => Ok(None),
            times => times.map(Some),
        });
        Ok(Box::new(Heard { each: each.collect::<Result<_, _>>()?, step: self.step }))
    }

    fn is_finest(&self) -> bool {
        self.rewound.borrow_dependent().len() > STEPS[1]
    }
}

struct Heard<'a> {
    each: Vec<Option<Box<dyn Times + 'a>>>,
    step: f64,
}

impl Heard<'_> {
    /// What `read` gives at each deadline, or else `none`.
    fn all<T: Clone>(
        &self,
        count: usize,
        none: T,
        read: impl Fn(&dyn Times) -> Vec<T>,
    ) -> Vec<Vec<T>> {
        self.each
            .iter()
            .map(|times| times.as_deref().map_or_else(|| vec![none.clone(); count], &read))
            .collect()
    }

    /// From the time that the way back takes from each deadline. Also the first deadline that is met.
    fn arrival(&self, back: impl Fn(usize) -> f64) -> (Reading, usize) {
        let deadline = |rung: usize| self.step * rung as f64;
        let wait = |rung: usize| deadline(rung) - back(rung);
        let Some(met) = (0..self.each.len()).find(|&rung| wait(rung) >= 0.0) else {
            return (Reading::exactly(f64::INFINITY), 0);
        };
        let Some(missed) = met.checked_sub(1) else { return (Reading::exactly(0.0), 0) };
        let (early, late) = (deadline(missed), deadline(met));
        let rungs = [Some(met), Some(missed), Some(met + 1), missed.checked_sub(1), Some(met + 2)];
        let rungs = rungs
            .into_iter()
            .flatten()
            .filter(|&rung| rung < self.each.len() && wait(rung).is_finite());
        let known: SmallVec<[[f64; 2]; 5]> =
            rungs.take(4).map(|rung| [wait(rung), deadline(rung)]).collect();
        let whole = Reading { early, time: early.midpoint(late), late };
        let (true, [a, b, c, d]) = (wait(missed).is_finite(), &known[..]) else {
            return (whole, met);
        };
        let (time, plainer) = (at_zero(&known), [at_zero(&[*a, *b, *c]), at_zero(&[*a, *b, *d])]);
        let error = SAFETY * (plainer[0] - time).abs().max((plainer[1] - time).abs());
        if !((early..=late).contains(&time) && error.is_finite()) {
            return (Reading { time: at_zero(&known[..2]), ..whole }, met);
        }
        (Reading { early: early.max(time - error), time, late: late.min(time + error) }, met)
    }
}

/// The value at zero of the polynomial through `points`.
fn at_zero(points: &[[f64; 2]]) -> f64 {
    let term = |(index, &[x, y]): (usize, &[f64; 2])| {
        let others = points.iter().enumerate().filter(|other| other.0 != index);
        others.fold(y, |term, (_, &[other, _])| term * other / (other - x))
    };
    points.iter().enumerate().map(term).sum()
}

impl Times for Heard<'_> {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading> {
        let all =
            self.all(points.len(), Reading::exactly(f64::INFINITY), |times| times.readings(points));
        let reading = |point: usize| {
            let by = |part: fn(&Reading) -> f64| self.arrival(|rung| part(&all[rung][point])).0;
            let time = by(|own| own.time).time;
            Reading {
                early: by(|own| own.early).early.min(time),
                time,
                late: by(|own| own.late).late.max(time),
            }
        };
        (0..points.len()).map(reading).collect()
    }

    fn signals(&self, points: &[Vec2]) -> Vec<Signal> {
        let all = self.all(points.len(), Signal::NONE, |times| times.signals(points));
        let signal = |point: usize| {
            let (Reading { time, .. }, met) = self.arrival(|rung| all[rung][point].time);
            let (before, after) = (all[met.saturating_sub(1)][point], all[met][point]);
            let share = met as f64 - time / self.step;
            let (near, far) = if share > 0.5 && before.time.is_finite() {
                (before, after)
            } else {
                (after, before)
            };
            let is_alike = far.time.is_finite() && far.source == near.source;
            let gradient =
                if is_alike { after.gradient.lerp(&before.gradient, share) } else { near.gradient };
            let rate =
                Some(1.0 - (after.time - before.time) / self.step).filter(|rate| rate.is_finite());
            let signal = Signal {
                time,
                source: near.source,
                gradient: gradient / rate.unwrap_or(1.0).max(0.01),
            };
            if time.is_finite() { signal } else { Signal::NONE }
        };
        (0..points.len()).map(signal).collect()
    }

    fn is_complete(&self) -> bool {
        false
    }

    fn work(&self) -> [f64; 2] {
        [0, 1].map(|part| self.each.iter().flatten().map(|times| times.work()[part]).sum())
    }
}
