//! The measures that all the leaves add up to, with the errors of their rules and of the engine.

use arrival::timer::Reading;

use super::leaf::{Leaf, Side};
use super::refinement::Doubt;
use super::tuning::leaf::INSET;
use super::tuning::measure::CURVE_STEPS;
use super::{Estimate, Goal, Measures, Objective};

/// Rounding in a sum of masses.
const ROUNDING: f64 = 1e-12;

pub(super) struct Tally<'a> {
    leaves: &'a [Leaf],
    goal: &'a Goal,
    /// The mass that may lie elsewhere.
    misplaced: f64,
    reached: f64,
    mean: f64,
    /// The time that may lie between the samples of a leaf and its sides.
    blur: f64,
    pub latest: f64,
}

/// A measure, and its error by its causes.
pub(super) struct Entry {
    pub value: f64,
    /// That of the leaves' rules, and what each leaf adds to it.
    pub sampling: f64,
    pub doubts: Vec<Doubt>,
    /// That with the engine's too, and then with those of the demand and of the map.
    pub own: f64,
    pub all: f64,
}

const TIME: Side = |own| own.time;
const EARLY: Side = |own| own.early;
const LATE: Side = |own| own.late;

impl<'a> Tally<'a> {
    pub fn new(leaves: &'a [Leaf], goal: &'a Goal, misplaced: f64) -> Self {
        let [reached, sum] =
            leaves.iter().map(Leaf::sums).fold([0.0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
        let latest = leaves.iter().map(|leaf| leaf.latest).fold(0.0, f64::max);
        let blur = 4.0 * INSET * leaves.iter().map(Leaf::span).fold(0.0, f64::max);
        Self { leaves, goal, misplaced, reached, mean: sum / reached, blur, latest }
    }

    /// For the radius, it is the share that is never reached.
    pub fn entry(&self, measure: Objective) -> Option<Entry> {
        match measure {
            Objective::Radius => Some(self.unreached()),
            Objective::Mean => (self.reached > 0.0).then(|| self.mean()),
            Objective::Share => self.goal.within.map(|time| self.share(time)),
            Objective::Percentile => self.percentile(self.goal.percentile? / 100.0),
        }
    }

    pub fn measures(&self, served: Vec<f64>) -> Measures {
        let estimate =
            |measure| self.entry(measure).map(|entry| Estimate::new(entry.value, entry.all));
        Measures {
            mean_time: estimate(Objective::Mean),
            share: estimate(Objective::Share),
            percentile_time: estimate(Objective::Percentile),
            unreached: estimate(Objective::Radius).unwrap_or_default(),
            served,
            latest: self.latest,
            curve: self.curve(),
        }
    }

    /// From the samples alone.
    fn curve(&self) -> Vec<f64> {
        let mut curve = vec![0.0; CURVE_STEPS + 1];
        for (mass, own) in self.samples().filter(|own| own.1.time.is_finite()) {
            curve[((own.time / self.latest * CURVE_STEPS as f64).ceil() as usize)
                .min(CURVE_STEPS)] += mass;
        }
        let sums = curve.into_iter().scan(0.0, |sum, mass| {
            *sum += mass;
            Some((*sum * 1e4_f64).round() / 1e4)
        });
        sums.collect()
    }

    fn samples(&self) -> impl Iterator<Item = (f64, &Reading)> {
        self.leaves.iter().flat_map(Leaf::samples)
    }

    fn doubts(&self, of: impl Fn(&Leaf) -> Doubt) -> (Vec<Doubt>, f64) {
        let doubts: Vec<Doubt> = self.leaves.iter().map(of).collect();
        let total = doubts.iter().copied().sum::<Doubt>().total();
        (doubts, total)
    }

    /// The mass of which the engine cannot tell whether it is reached.
    fn undecided(&self) -> f64 {
        self.samples()
            .filter(|own| own.1.early.is_finite() && own.1.late.is_infinite())
            .map(|own| own.0)
            .sum()
    }

    fn unreached(&self) -> Entry {
        let value: f64 =
            self.samples().filter(|own| own.1.time.is_infinite()).map(|own| own.0).sum();
        let (doubts, sampling) = self.doubts(Leaf::reach_doubt);
        let own = sampling + self.undecided();
        Entry {
            value: value.clamp(0.0, 1.0) + 0.0,
            sampling,
            doubts,
            own,
            all: own + self.misplaced * f64::from(value > 0.0),
        }
    }

    fn mean(&self) -> Entry {
        let Self { reached, mean, .. } = *self;
        let farthest = mean.max(self.latest - mean);
        let (doubts, sampling) = self.doubts(|leaf| leaf.mean_doubt(farthest));
        let timed = self.samples().filter(|own| own.1.late.is_finite());
        let engine: f64 =
            timed.map(|(mass, own)| mass * (own.late - own.time).max(own.time - own.early)).sum();
        let own = (sampling + engine + self.undecided() * farthest) / reached
            + 16.0 * f64::EPSILON * mean;
        let all = own + self.misplaced * farthest / reached + self.goal.doubt * mean;
        Entry { value: mean, sampling: sampling / reached, doubts, own, all }
    }

    fn reached_by(&self, time: f64, side: Side) -> f64 {
        self.leaves.iter().map(|leaf| leaf.reached(time, side)).sum::<f64>().clamp(0.0, 1.0) + 0.0
    }

    fn share(&self, time: f64) -> Entry {
        // What is reached just in time but for rounding is reached.
        let time = time * (1.0 + ROUNDING);
        let (value, (doubts, sampling)) =
            (self.reached_by(time, TIME), self.doubts(|leaf| leaf.share_doubt(time)));
        let error = |doubt: f64| {
            let [most, least] = [(EARLY, doubt), (LATE, -doubt)]
                .map(|(side, doubt)| self.reached_by(time * (1.0 + doubt), side));
            sampling + (most - value).max(value - least) + ROUNDING
        };
        Entry {
            value,
            sampling,
            doubts,
            own: error(0.0),
            all: error(self.goal.doubt) + self.misplaced,
        }
    }

    /// The first time by which `share` is reached, or else by which all is that ever is.
    fn time_for(&self, share: f64, side: Side) -> f64 {
        let (mut early, mut late) =
            (0.0, self.leaves.iter().map(Leaf::ceiling).fold(0.0, f64::max));
        // Only the leaves that the time passes through are looked at again.
        let (mut open, mut before): (Vec<&Leaf>, f64) = (self.leaves.iter().collect(), 0.0);
        let reached = |open: &[&Leaf], time: f64| {
            open.iter().map(|leaf| leaf.reached(time, side)).sum::<f64>()
        };
        if reached(&open, 0.0) >= share - ROUNDING {
            return 0.0;
        }
        let precision = if self.blur > 0.0 { INSET / 100.0 } else { 4.0 * f64::EPSILON };
        let mut is_thinning = true;
        while late - early > precision * late {
            let middle = early.midpoint(late);
            let is_enough = before + reached(&open, middle) >= share - ROUNDING;
            *(if is_enough { &mut late } else { &mut early }) = middle;
            let count = open.len();
            open.retain(|leaf| {
                !is_thinning || {
                    let [low, high] = [early, late].map(|time| leaf.reached(time, side));
                    before += if low == high { low } else { 0.0 };
                    low != high
                }
            });
            is_thinning = open.len() < count || late - early > late / 64.0;
        }
        late
    }

    fn percentile(&self, share: f64) -> Option<Entry> {
        let value = (self.reached >= share - ROUNDING).then(|| self.time_for(share, TIME))?;
        let (doubts, mass) = self.doubts(|leaf| leaf.share_doubt(value));
        let error = |[early, late]: [Side; 2], mass: f64| {
            let error = (self.time_for(share + mass, late) - value)
                .max(value - self.time_for(share - mass, early));
            // So much may never be reached.
            let is_open = share < 1.0
                && share + mass > self.reached - self.undecided() + ROUNDING
                && self.reached < 1.0 - ROUNDING;
            if is_open { error.max(value) } else { error + 8.0 * f64::EPSILON * value }
        };
        let own = error([EARLY, LATE], mass);
        let all =
            if self.misplaced > 0.0 { error([EARLY, LATE], mass + self.misplaced) } else { own };
        Some(Entry {
            value,
            sampling: if mass > 0.0 { error([TIME; 2], mass) } else { 0.0 },
            doubts,
            own,
            all: all
                + self.blur
                + (self.goal.doubt + f64::from(self.blur > 0.0) * INSET / 100.0) * value,
        })
    }
}
