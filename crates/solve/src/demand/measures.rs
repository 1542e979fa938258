//! What a layout does for the demand.

use serde::{Deserialize, Serialize};

use super::Objective;
use crate::answer::Covering;

/// A value, and an estimate that the truth stays within of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The best guess.
    pub value: f64,
    /// How far off it may be.
    pub error: f64,
}

/// What a layout does for the demand. In a worst case, each is that of its own worst scenario.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// Of the demand that is reached, if any is.
    pub mean_time: Option<Estimate>,
    /// The fraction of all demand that is reached within the problem's time, if it has one.
    pub share: Option<Estimate>,
    /// If the problem has a percentile, and that much is ever reached.
    pub percentile_time: Option<Estimate>,
    /// The fraction that no signal reaches.
    pub unreached: Estimate,
    /// For each center, the fraction whose signal is its own, to about three decimals.
    pub served: Vec<f64>,
    /// About when the last demand that is ever reached is.
    pub latest: f64,
    /// The fraction that is reached by each of evenly spaced times from 0 to `latest`, for drawing.
    pub curve: Vec<f64>,
}

impl Estimate {
    /// One that was stored earlier.
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }
}

impl Measures {
    /// That which is this `objective`. The radius is none of them.
    pub fn of(&self, objective: Objective) -> Option<Estimate> {
        match objective {
            Objective::Radius => None,
            Objective::Mean => self.mean_time,
            Objective::Share => self.share,
            Objective::Percentile => self.percentile_time,
        }
    }

    #[doc(hidden)]
    pub fn set(&mut self, objective: Objective, estimate: Option<Estimate>) {
        match objective {
            Objective::Radius => {}
            Objective::Mean => self.mean_time = estimate,
            Objective::Share => self.share = estimate,
            Objective::Percentile => self.percentile_time = estimate,
        }
    }

    /// How a `measure` misses its tolerance, if it does.
    #[doc(hidden)]
    pub fn shortfall(
        &self,
        measure: Objective,
        tolerance: f64,
        reason: Option<&str>,
    ) -> Option<String> {
        let name = measure.in_words();
        let Some(Estimate { value, error }) = self.of(measure) else {
            let Estimate { value, error } = self.unreached;
            return Some(format!(
                "no {name} was found, since {:.3}% ± {:.3}% of the demand is never reached",
                100.0 * value,
                100.0 * error
            ));
        };
        let (error, whole) =
            if measure == Objective::Share { (error, "all demand") } else { (error / value, "it") };
        let reason = reason.map_or_else(String::new, |reason| format!(": {reason}"));
        (error > tolerance).then(|| format!("the error of the {name} is {error:.1e} of {whole}, above the tolerance of {tolerance:e}{reason}"))
    }
}

impl Covering {
    /// The value of an `objective`, if it has one.
    pub fn objective(&self, objective: Objective) -> Option<Estimate> {
        match objective {
            Objective::Radius => {
                self.radius.is_finite().then_some(Estimate::new(self.radius, self.radius_error))
            }
            measure => self.measures.as_ref()?.of(measure),
        }
    }
}
