//! What a solve returns.

use crate::placement::Scenario;
use arrival::EngineKind;
use serde::{Deserialize, Serialize};

/// Whether a radius met its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// `radius_error` is within the tolerance.
    Ok,
    /// It is not; `radius_error` still holds.
    Inexact,
}

/// A layout of centers and the time that they need to cover the region.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Covering {
    /// Where the sensors stand, the fixed ones included, in the order of the circles.
    pub centers: Vec<[f64; 2]>,
    /// The time from the start until the last point is reached.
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
    /// If [`Settings::gap`](crate::Settings::gap) is set, or the best of given sites were found: no layout has a smaller radius. It is not a formal proof.
    pub lower_bound: Option<f64>,
    /// The ranges of x and of y in which the paths that decide the radius run, if they are known.
    pub path_bounds: Option<[[f64; 2]; 2]>,
    /// For a worst case: the values at which the radius is greatest.
    pub worst: Vec<f64>,
    /// For a worst case: the radius at all the values tried, in rising order of those.
    pub scenarios: Vec<Scenario>,
    /// Why the solver missed the tolerance, if it did and knows.
    #[serde(skip)]
    pub(crate) shortfall: Option<String>,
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
            path_bounds: None,
            worst: Vec::new(),
            scenarios: Vec::new(),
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

    /// Adds `remark` to the message.
    pub fn remark(&mut self, remark: &str) {
        if !self.message.is_empty() && !remark.is_empty() {
            self.message += "; ";
        }
        self.message += remark;
    }
}
