//! What the times of the rows cost under an objective, and how that changes with each.

use super::rows::Rows;
use super::{Goal, Objective};

/// Demand that is never reached costs this many typical times, so that less of it comes first.
const NEVER: f64 = 1e7;
/// A row is reached over this many of its standard deviations to each side of its own time.
const RAMP: f64 = 2.5;
/// What is reached just in time but for this fraction is reached.
const ROUNDING: f64 = 1e-12;

/// A loss that is a sum over the rows.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    /// The time, and this for never.
    Time(f64),
    /// The share that is missed at this time.
    Missed(f64),
}

/// The rows in one scenario.
#[derive(Clone)]
pub(super) struct Loss {
    pub objective: Objective,
    /// The time of a share, or the share of a percentile.
    pub level: f64,
    /// A typical time.
    pub unit: f64,
    pub weights: Vec<f64>,
    /// The time that a signal takes over the radius of each.
    pub widths: Vec<f64>,
}

/// The share of a row that is missed, if it is `late` beside its half `width`, and the slope of that.
fn ramp(late: f64, width: f64) -> [f64; 2] {
    if late.abs() >= width {
        return [f64::from(late > 0.0), 0.0];
    }
    let at = late / width;
    [0.5 + at * (0.75 - 0.25 * at * at), 0.75 * (1.0 - at * at) / width]
}

impl Loss {
    /// `slowness` is that at each row.
    pub fn new(goal: &Goal, rows: &Rows, slowness: impl Iterator<Item = f64>, unit: f64) -> Self {
        let level = if goal.objective == Objective::Share {
            goal.within
        } else {
            goal.percentile.map(|own| own / 100.0)
        };
        let widths = rows
            .radii
            .iter()
            .zip(slowness)
            .map(|(radius, slowness)| (RAMP * radius * slowness).min(unit / 2.0));
        Self {
            objective: goal.objective,
            level: level.unwrap_or(0.0),
            unit,
            weights: rows.weights.clone(),
            widths: widths.collect(),
        }
    }

    /// A change of the loss that is large.
    pub fn scale(&self) -> f64 {
        if self.objective == Objective::Share { 1.0 } else { self.unit }
    }

    /// The sum that is least where this is, or for a percentile, where that is near `value`.
    pub fn cost(&self, value: f64) -> Cost {
        match self.objective {
            Objective::Share => Cost::Missed(self.level),
            Objective::Percentile if value < self.unit * NEVER.sqrt() => Cost::Missed(value),
            _ => Cost::Time(NEVER * self.unit),
        }
    }

    /// What the rows cost at these `times`.
    pub fn costs<'a>(&'a self, cost: Cost, times: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        times.iter().zip(&self.weights).zip(&self.widths).map(move |((&time, weight), &width)| {
            match cost {
                Cost::Time(never) => weight * time.min(never),
                Cost::Missed(within) => weight * ramp(time - within * (1.0 + ROUNDING), width)[0],
            }
        })
    }

    /// Its value, and its slope in each time. No row's ramp is narrower than `blur`.
    pub fn at(&self, times: &[f64], blur: f64) -> (f64, Vec<f64>) {
        let rows = || times.iter().zip(&self.weights).zip(&self.widths);
        let ramps = |within: f64| {
            rows().map(move |((&time, &weight), width)| {
                ramp(time - within, width.max(blur)).map(|own| weight * own)
            })
        };
        let missed = |within: f64| ramps(within).map(|own| own[0]).sum::<f64>();
        match self.objective {
            Objective::Share => {
                let within = self.level * (1.0 + ROUNDING);
                (missed(within), ramps(within).map(|own| own[1]).collect())
            }
            Objective::Percentile => {
                let allowed = self.weights.iter().sum::<f64>() - self.level + ROUNDING;
                let latest = rows()
                    .filter(|own| own.0.0.is_finite())
                    .map(|((time, _), width)| time + width.max(blur));
                let (mut early, mut late) = (0.0, latest.fold(0.0, f64::max));
                if missed(late) > allowed {
                    return (NEVER * self.unit * (1.0 + missed(late)), vec![0.0; times.len()]);
                }
                while late - early > 1e-13 * late.max(1e-3 * self.unit) {
                    let middle = early.midpoint(late);
                    *(if missed(middle) <= allowed { &mut late } else { &mut early }) = middle;
                }
                let slopes: Vec<f64> = ramps(late).map(|own| own[1]).collect();
                let total = slopes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
                (late, slopes.into_iter().map(|slope| slope / total).collect())
            }
            _ => (self.costs(self.cost(0.0), times).sum(), self.weights.clone()),
        }
    }
}
