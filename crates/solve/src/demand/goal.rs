//! Who is to be reached, and what a search improves.

use std::sync::Arc;

use arrival::EngineKind;
use arrival::medium::{SampledField, Speed};
use serde::Serialize;

use super::tuning::{MAP_TOLERANCE, SMOOTH_TOLERANCE};
use crate::problem::Problem;
use crate::settings::Settings;

/// Who is to be reached. Only the proportions of its weights matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Demand {
    /// Spread evenly over the region, or over its points.
    #[default]
    Even,
    /// This much on each unit of the region's area, given as a speed is. Where it is undefined there is none.
    Density(Speed),
    /// Places with their weights, inside the region or not.
    Points(Arc<[([f64; 2], f64)]>),
    /// Areas, each given by all its rings, with a weight that is spread evenly over it.
    #[expect(clippy::type_complexity, reason = "users pass plain lists")]
    Areas(Arc<[(Vec<Vec<[f64; 2]>>, f64)]>),
    /// A field [of pixels](SampledField::of_pixels), each with a count that is spread evenly over it. Only what lies in the region counts.
    Counts(Arc<SampledField>),
}

/// What a search improves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Objective {
    /// The time by which the whole region is reached.
    #[default]
    Radius,
    /// The mean time of the demand. Less that is never reached comes first.
    Mean,
    /// The share of it that is reached within [a time](Problem::share_within).
    Share,
    /// The time by which [some per cent](Problem::at_percentile) of it are reached.
    Percentile,
}

impl Objective {
    /// The name of its column in result tables.
    pub fn column(self) -> &'static str {
        match self {
            Self::Radius => "radius",
            Self::Mean => "mean_time",
            Self::Share => "share",
            Self::Percentile => "percentile_time",
        }
    }

    #[doc(hidden)]
    pub fn in_words(self) -> String {
        self.column().replace('_', " ")
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Goal {
    pub demand: Option<Demand>,
    pub objective: Objective,
    pub within: Option<f64>,
    pub percentile: Option<f64>,
    /// The fraction by which every time may be off, for reasons that the solver cannot see.
    pub doubt: f64,
}

impl Goal {
    pub fn is_measured(&self) -> bool {
        self.demand.is_some()
            || self.objective != Objective::Radius
            || self.within.or(self.percentile).is_some()
    }

    /// Those that are stated.
    pub fn measures(&self) -> impl Iterator<Item = Objective> + use<> {
        let optional =
            [self.within.map(|_| Objective::Share), self.percentile.map(|_| Objective::Percentile)];
        std::iter::once(Objective::Mean).chain(optional.into_iter().flatten())
    }

    /// The error allowed in a `measure`: as a fraction of it, or for a share, of all the demand.
    pub fn tolerance(&self, measure: Objective, engine: EngineKind, settings: &Settings) -> f64 {
        let least = if self.doubt > 0.0 { MAP_TOLERANCE } else { SMOOTH_TOLERANCE };
        let default = engine.default_tolerance().max(least);
        settings
            .tolerance
            .map_or(default, |own| if measure == self.objective { own } else { own.max(default) })
    }

    pub fn fault(&self) -> Option<String> {
        Some(
            if let Some(within) = self.within.filter(|within| !(*within > 0.0 && *within < 1e30)) {
                format!("the time for a share must be positive, not {within}")
            } else if let Some(percentile) =
                self.percentile.filter(|own| !(*own > 0.0 && *own <= 100.0))
            {
                format!("a percentile must be above 0 and at most 100, not {percentile}")
            } else if self.objective == Objective::Share && self.within.is_none() {
                "the objective `share` needs the time `within` which demand is to be reached".into()
            } else if self.objective == Objective::Percentile && self.percentile.is_none() {
                "the objective `percentile` needs a `percentile`, such as 90".into()
            } else {
                return None;
            },
        )
    }
}

impl Problem {
    /// Serve this `demand`. A covering then has [`Measures`](crate::Measures).
    #[must_use]
    pub fn with_demand(mut self, demand: Demand) -> Self {
        self.goal.demand = Some(demand);
        self
    }

    /// Have a search improve this `objective`, and the tolerance apply to it.
    #[must_use]
    pub fn with_objective(mut self, objective: Objective) -> Self {
        self.goal.objective = objective;
        self
    }

    /// Measure the share of the demand that is reached within `time`.
    #[must_use]
    pub fn share_within(mut self, time: f64) -> Self {
        self.goal.within = Some(time);
        self
    }

    /// Measure the time by which so many per cent of the demand are reached.
    #[must_use]
    pub fn at_percentile(mut self, percentile: f64) -> Self {
        self.goal.percentile = Some(percentile);
        self
    }

    /// Who is to be reached, if that was said.
    pub fn demand(&self) -> Option<&Demand> {
        self.goal.demand.as_ref()
    }

    /// What a search improves.
    pub fn objective(&self) -> Objective {
        self.goal.objective
    }

    /// The time for the share.
    pub fn within_time(&self) -> Option<f64> {
        self.goal.within
    }

    /// The per cent for the percentile.
    pub fn percentile(&self) -> Option<f64> {
        self.goal.percentile
    }

    /// The measures allow for every time being off by this `fraction`, as it is on a map.
    #[doc(hidden)]
    #[must_use]
    pub fn with_doubt(mut self, fraction: f64) -> Self {
        self.goal.doubt = fraction;
        self
    }

    /// The same with no demand, for its radius alone.
    #[doc(hidden)]
    #[must_use]
    pub fn for_radius(self) -> Self {
        Self { goal: Goal::default(), ..self }
    }

    /// The error that is allowed in a `measure` of the demand.
    #[doc(hidden)]
    pub fn tolerance_of(&self, measure: Objective, engine: EngineKind, settings: &Settings) -> f64 {
        self.goal.tolerance(measure, engine, settings)
    }
}
