//! What a solve returns.

use crate::demand::Measures;
use crate::placement::Scenario;
use crate::tracks::{Tracks, Yardsticks};
use arrival::EngineKind;
use serde::{Deserialize, Serialize};

/// Whether the objective met its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// Its error is within the tolerance.
    Ok,
    /// It is not; its error still holds.
    Inexact,
}

/// A layout of centers and the time that they need to cover the region.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Covering {
    /// Where the sensors stand, the fixed ones included, in the order of the circles.
    pub centers: Vec<[f64; 2]>,
    /// The time from the start until the last point is reached. Under another objective it is infinite if that never happens.
    #[serde(deserialize_with = "or_infinite")]
    pub radius: f64,
    /// An estimate that the true covering radius of `centers` stays within.
    pub radius_error: f64,
    /// What computed the radius.
    pub engine: EngineKind,
    /// Whether the tolerance was met.
    pub status: Status,
    /// Why it was not, and whatever else fell short. Usually empty.
    pub message: String,
    /// For each center, whether it can move a little without changing the radius.
    pub slack: Vec<bool>,
    /// If [`Settings::gap`](crate::Settings::gap) is set, or the best of given sites were found: no layout has a smaller objective. It is not a formal proof.
    pub lower_bound: Option<f64>,
    /// The same for the objective [`Share`](crate::Objective::Share): no layout has a greater one.
    pub upper_bound: Option<f64>,
    /// What the layout does for the demand, if the problem has any.
    pub measures: Option<Measures>,
    /// The ranges of x and of y in which the paths that decide the radius run, if they are known.
    pub path_bounds: Option<[[f64; 2]; 2]>,
    /// For a worst case: the values at which the objective is worst.
    pub worst: Vec<f64>,
    /// For a worst case: the objective at all the values tried, in rising order of those.
    pub scenarios: Vec<Scenario>,
    /// For moving sensors: where they go. `centers` is their layout at the worst start.
    pub tracks: Option<Tracks>,
    /// For those, if they were planned: what standing still and jumping freely would give.
    pub yardsticks: Option<Yardsticks>,
    /// Why the solver missed the tolerance, if it did and knows.
    #[serde(skip)]
    pub(crate) shortfall: Option<String>,
}

/// JSON has no infinity, and stores nothing in its place.
fn or_infinite<'de, D: serde::Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(input)?.unwrap_or(f64::INFINITY))
}

impl Covering {
    /// A covering that was stored earlier, with the status `Ok` and nothing more. Nothing is checked.
    pub fn new(centers: Vec<[f64; 2]>, radius: f64, radius_error: f64, engine: EngineKind) -> Self {
        let (status, message, slack) = (Status::Ok, String::new(), vec![false; centers.len()]);
        Self {
            centers,
            radius,
            radius_error,
            engine,
            status,
            message,
            slack,
            lower_bound: None,
            upper_bound: None,
            measures: None,
            path_bounds: None,
            worst: Vec::new(),
            scenarios: Vec::new(),
            tracks: None,
            yardsticks: None,
            shortfall: None,
        }
    }

    /// Sets the status and the message. `reason` says why the tolerance is missed, should it be.
    pub(crate) fn judge(&mut self, tolerance: f64, reason: Option<String>) {
        (self.status, self.message) = if self.radius_error <= tolerance * self.radius {
            (Status::Ok, String::new())
        } else {
            self.shortfall.clone_from(&reason);
            let (share, reason) = (
                self.radius_error / self.radius,
                reason.map_or_else(String::new, |reason| format!(": {reason}")),
            );
            (
                Status::Inexact,
                format!(
                    "the error is {share:.1e} of the radius, above the tolerance of {tolerance:e}{reason}"
                ),
            )
        };
    }

    /// The time by which all that is ever reached has been.
    pub fn duration(&self) -> f64 {
        let latest = self.measures.as_ref().map_or(0.0, |measures| measures.latest);
        if self.radius.is_finite() { self.radius.max(latest) } else { latest }
    }

    /// Adds `remark` to the message.
    pub fn remark(&mut self, remark: &str) {
        if !self.message.is_empty() && !remark.is_empty() {
            self.message += "; ";
        }
        self.message += remark;
    }
}
