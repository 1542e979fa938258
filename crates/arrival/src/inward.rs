//! Any engine, for signals that travel to the centers in a medium that changes.
//!
//! The points that are heard by some deadline are those that signals reach if they run back in time from
//! it. So the radius is the deadline from which that takes just as long. The time to spare rises with the deadline.

use super::{
    Assessment, Detail, Engine, LastPoint, Query, SearchCost, Sources, Witness, WitnessFinder,
    latest,
};
use crate::budget::{Cause, ErrorBudget};
use crate::medium::passable;
use crate::scene::Scene;
use crate::{EngineError, EngineKind, driver};

/// The most deadlines that are tried, and how many of them by Newton's rule alone.
const MAX_TRIES: usize = 40;
const NEWTON_TRIES: usize = 8;
/// Each radius is asked for to this share of the tolerance.
const SHARE: f64 = 0.4;

pub(crate) struct Inward<'a> {
    pub scene: &'a Scene,
    pub kind: EngineKind,
    pub tolerance: f64,
}

/// A deadline that is missed, and one that is met.
#[derive(Clone, Copy)]
struct Bracket([f64; 2]);

impl Bracket {
    /// `guess` if that lies within it and Newton's rule is still trusted, and else its middle.
    fn next(self, guess: f64, tries: usize) -> f64 {
        match self.0 {
            [low, high]
                if low < guess && guess < high && (tries < NEWTON_TRIES || tries % 2 == 1) =>
            {
                guess
            }
            [low, f64::INFINITY] => 2.0 * low,
            [low, high] => low.midpoint(high),
        }
    }
}

impl Inward<'_> {
    /// What `ask` finds when time runs back from `deadline`. The inner error is that the signals stop short.
    fn rewound<T>(
        &self,
        deadline: f64,
        ask: impl FnOnce(&Scene, &dyn Engine) -> Result<T, EngineError>,
    ) -> Result<Result<T, EngineError>, EngineError> {
        self.scene.cancellation.check()?;
        let scene = self.scene.rewound(deadline);
        match driver::engine(&scene, self.kind, self.tolerance)
            .and_then(|engine| ask(&scene, &*engine))
        {
            Err(
                error @ (EngineError::NeverReached { .. }
                | EngineError::BadSpeed { .. }
                | EngineError::BadCenter { .. }),
            ) => Ok(Err(error)),
            found => found.map(Ok),
        }
    }

    fn first_guess(&self, centers: Sources) -> f64 {
        let Scene { medium, region, .. } = self.scene;
        let tops = [0.0, 1.0, 1e3].map(|until| medium.top_speed([0.0, until], region.bounds()));
        let speed = tops.into_iter().find(|&speed| passable(speed)).unwrap_or(1.0);
        centers.delays.iter().sum::<f64>() / centers.len() as f64
            + self.scene.circle_size(centers.len()) / speed
    }

    /// The witnesses in true time, and how fast the time to spare rises with the deadline.
    fn settle(
        &self,
        centers: Sources,
        query: &mut Query,
    ) -> Result<(Vec<Witness>, f64), EngineError> {
        let (mut bracket, mut deadline) = (
            Bracket([0.0, f64::INFINITY]),
            query.nearby.unwrap_or_else(|| self.first_guess(centers)),
        );
        let (mut outcome, mut work) = (Err(EngineError::Cancelled), None);
        for tries in 0..MAX_TRIES {
            let mut own = Query::new(query.detail);
            let found = self.rewound(deadline, |scene, engine| {
                let mut witnesses = engine.witnesses(centers, &mut own)?;
                let (spare, mut rate) = (deadline - latest(&witnesses), 1.0);
                for witness in &mut witnesses {
                    let is_last = deadline - witness.time == spare;
                    let own = in_true_time(witness, scene, centers, deadline);
                    rate = if is_last { own } else { rate };
                }
                Ok((witnesses, spare, rate, engine.noise(query.detail)))
            })?;
            work = own.work.map(|own| own + work.unwrap_or(0.0));
            let mut guess = f64::NAN;
            match found {
                Ok((witnesses, spare, rate, noise)) => {
                    (bracket.0[usize::from(spare >= 0.0)], guess) =
                        (deadline, deadline - spare / rate);
                    outcome = Ok((witnesses, rate));
                    let width = (guess - deadline).abs().min(bracket.0[1] - bracket.0[0]);
                    if width <= noise.sqrt() * deadline / 3.0 {
                        break;
                    }
                }
                Err(error) => (bracket.0[0], outcome) = (deadline, outcome.or(Err(error))),
            }
            deadline = bracket.next(guess, tries);
        }
        query.work = work;
        outcome
    }
}

/// Restates a witness of the `rewound` scene, to first order. Returns how fast its time to spare rises with the deadline.
fn in_true_time(witness: &mut Witness, rewound: &Scene, centers: Sources, deadline: f64) -> f64 {
    let lags = witness.arrivals.iter().map(|arrival| {
        let (center, medium) = (arrival.center, rewound.class(centers.class(arrival.center)));
        arrival.weight * medium.lag(centers.delay(center), centers[center], arrival.center_gradient)
    });
    let rate =
        Some(lags.sum::<f64>()).filter(|&rate| passable(rate)).unwrap_or(1.0).clamp(1e-3, 1e3);
    witness.time = (deadline + (witness.time - deadline) / rate).max(1e-3 * deadline);
    for arrival in &mut witness.arrivals {
        arrival.center_gradient /= rate;
        arrival.point_gradient /= rate;
    }
    rate
}

impl WitnessFinder for Inward<'_> {
    fn witnesses(&self, centers: Sources, query: &mut Query) -> Result<Vec<Witness>, EngineError> {
        self.settle(centers, query).map(|found| found.0)
    }

    fn noise(&self, detail: Detail) -> f64 {
        self.rewound(0.0, |_, engine| Ok(engine.noise(detail))).flatten().unwrap_or(self.tolerance)
    }

    fn search_cost(&self, centers: Sources) -> SearchCost {
        /// A pass tries a few deadlines, and lays out its scene and its mesh anew for each.
        const PASSES: f64 = 6.0;
        const SCENE_WORK: f64 = 30.0;
        let cost =
            self.rewound(self.first_guess(centers), |_, engine| Ok(engine.search_cost(centers)));
        let cost = cost.flatten().unwrap_or(SearchCost { pass_work: 1e3, has_many_optima: true });
        SearchCost { pass_work: PASSES * (SCENE_WORK + cost.pass_work), ..cost }
    }
}

impl Engine for Inward<'_> {
    /// Its error reaches to a deadline that is surely missed, and to one that is surely met.
    fn assess(&self, centers: Sources, tolerance: f64) -> Result<Assessment, EngineError> {
        let (witnesses, rate) = self.settle(centers, &mut Query::new(Detail::Fine))?;
        let (mut bracket, mut radius) = (Bracket([0.0, f64::INFINITY]), latest(&witnesses));
        let (mut margin, mut outcome) =
            (SHARE * tolerance * radius / 2.0, Err(EngineError::Cancelled));
        let error = |Bracket([low, high]), radius: f64| (high - radius).max(radius - low);
        for tries in 0..MAX_TRIES {
            let [low, high] = bracket.0;
            let side = if radius - low > high - radius { -margin } else { margin };
            let deadline = bracket.next(radius + side, tries);
            let own = SHARE * tolerance * rate.clamp(0.1, 1.0);
            match self.rewound(deadline, |_, engine| engine.assess(centers, own))? {
                Ok(found) => {
                    let spare = deadline - found.radius;
                    if spare.abs() >= found.error() {
                        bracket.0[usize::from(spare >= 0.0)] = deadline;
                    } else {
                        margin = (1.3 * margin).max(1.2 * found.error() / rate);
                    }
                    (radius, outcome) = (deadline - spare / rate, Ok(found));
                }
                Err(error) => (bracket.0[0], outcome) = (deadline, outcome.or(Err(error))),
            }
            radius = if (bracket.0[0]..=bracket.0[1]).contains(&radius) {
                radius
            } else {
                bracket.next(f64::NAN, tries)
            };
            if error(bracket, radius) <= (tolerance * radius).max(1.5 * margin) {
                break;
            }
        }
        let found = outcome?;
        let [low, high] = bracket.0;
        let radius = if error(bracket, radius) > tolerance * radius && high.is_finite() {
            low.midpoint(high)
        } else {
            radius
        };
        let budget = ErrorBudget::of(Cause::Convergence, error(bracket, radius).min(radius));
        let magnified =
            || "the arrival at a center jumps with the start, which magnifies every error".into();
        let remark = (budget.total() > tolerance * radius)
            .then(|| found.remark.clone().unwrap_or_else(magnified));
        Ok(Assessment { radius, budget, remark, ..found })
    }

    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
        let radius = latest(&self.witnesses(centers, &mut Query::new(Detail::Fine))?);
        self.rewound(radius, |_, engine| engine.last_points(centers)).flatten()
    }
}
