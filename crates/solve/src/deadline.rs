//! The fewest circles whose objective meets a deadline. For a share, that is the fraction that may be missed.
//!
//! Another circle never raises the best radius, so the answer is bracketed between a number that fails
//! and one that does not. It is as good as the searches are: only a lower bound shows that one fewer fails.

use geometry::numbers::{rounded, short};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::answer::Covering;
use crate::covering::Starts;
use crate::demand::{Estimate, Measures, Objective};
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::placement::Sites;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::sites::Allowed;
use crate::task::{Method, Task};
use geometry::region::Region;

/// Beyond this, a search takes too long.
const MAX_CIRCLES: usize = 400;
/// So many free centers, evenly spread, show whether any number can do. Were they spread in the best
/// way, their radius would be no less than half of theirs.
const CROWD: usize = 200;
/// Each number that is tried is at most this many times the last.
const MAX_GROWTH: f64 = 3.0;
/// A radius that is the deadline but for this fraction meets it.
const ROUNDING: f64 = 1e-9;

/// A search converges to about this fraction of the radius.
const CONVERGED: f64 = 1e-7;

/// Solves for a given number of circles.
type Solve = fn(&Problem, &Task, &Settings) -> Result<Covering, SolveError>;

struct Counter<'a> {
    problem: &'a Problem,
    task: &'a Task<'a>,
    settings: &'a Settings,
    deadline: f64,
    solve: Solve,
    /// The most demand that may be left unreached by a mean that counts.
    unreached: f64,
}

pub(crate) fn fewest(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
    deadline: f64,
    solve: Solve,
) -> Result<Covering, SolveError> {
    let mut counter = Counter { problem, task, settings, deadline, solve, unreached: 1.0 };
    if problem.goal.objective != Objective::Radius {
        counter.unreached = counter.unreached_by_crowd()?;
    }
    let name = problem.goal.objective.in_words();
    let (mut enough, mut too_few) = counter.bracket()?;
    let mut remarks = Vec::new();
    if let Some(fewer) = too_few.as_ref().filter(|fewer| {
        let Estimate { value, error } = counter.loss(fewer);
        settings.gap.is_none() && value < deadline * (1.0 + CONVERGED) + error
    }) {
        remarks.push(format!(
            "one circle fewer has the {name} {}, which may be the deadline but for errors",
            short(counter.shown(counter.loss(fewer).value))
        ));
    }
    // The search for a bound may find a layout after all.
    while let Some(fewer) = too_few.take().filter(|_| settings.gap.is_some()) {
        let (bounded, circles) = (
            counter.bounded(&fewer, 1.0 - deadline / counter.loss(&fewer).value)?,
            fewer.centers.len(),
        );
        if counter.meets(&bounded) {
            enough = bounded;
            too_few = if circles > task.circles { counter.search(circles - 1)? } else { None };
            continue;
        }
        let is_ruled_out = bounded
            .lower_bound
            .or(bounded.upper_bound.map(|share| 1.0 - share))
            .is_some_and(|bound| bound > deadline);
        let (verdict, radius) = (
            if is_ruled_out { "ruled out" } else { "not ruled out" },
            short(rounded(counter.shown(counter.loss(&bounded).value), 6)),
        );
        remarks.push(format!(
            "one circle fewer is {verdict}: the best {name} found with {circles} is {radius}"
        ));
    }
    if let Some(gap) = settings.gap {
        enough = counter.bounded(&enough, gap)?;
        if remarks.is_empty() {
            let cause = if enough.centers.len() == task.circles {
                "ruled out: these are the fewest that are allowed"
            } else {
                "not ruled out, though no such layout was found to cover the region"
            };
            remarks.push(format!("one circle fewer is {cause}"));
        }
    }
    if counter.loss(&enough).value + counter.loss(&enough).error > counter.limit(2.0) {
        remarks.push(format!("the {name} is within its error of the deadline, and may miss it"));
    }
    remarks.iter().for_each(|remark| enough.remark(remark));
    Ok(enough)
}

impl Counter<'_> {
    fn meets(&self, covering: &Covering) -> bool {
        self.loss(covering).value <= self.limit(1.0)
    }

    /// The deadline with so many times its rounding.
    fn limit(&self, roundings: f64) -> f64 {
        self.deadline
            + roundings * ROUNDING * if self.task.target.is_some() { 1.0 } else { self.deadline }
    }

    /// What is set against the deadline.
    fn loss(&self, covering: &Covering) -> Estimate {
        let objective = self.problem.goal.objective;
        let is_fair = |own: &Measures| {
            objective != Objective::Mean
                || own.unreached.value - own.unreached.error <= self.unreached
        };
        let found = covering
            .objective(objective)
            .filter(|_| covering.measures.as_ref().is_none_or(is_fair));
        found.map_or(Estimate { value: f64::INFINITY, error: 0.0 }, |own| Estimate {
            value: self.shown(own.value),
            ..own
        })
    }

    /// A loss as users know it, or the reverse.
    fn shown(&self, loss: f64) -> f64 {
        if self.task.target.is_some() { 1.0 - loss } else { loss }
    }

    /// The most that no center can reach. Fails if even a center at every given site misses the deadline.
    fn unreached_by_crowd(&self) -> Result<f64, SolveError> {
        let (once, crowd) = self.evaluate_crowd()?;
        let crowd = crowd?;
        let is_all = matches!(once.sites(), Sites::Within(sites) if crowd.centers.len() >= once.sensors.len() + sites.points().len() && sites.area() == 0.0);
        let Estimate { value, error } = self.loss(&crowd);
        if is_all
            && value - error > self.deadline
            && once.sensors().take(once.sensors.len()).all(|own| own.at.is_some())
        {
            return Err(self.out_of_reach(Some(&crowd), crowd.centers.len()));
        }
        Ok(crowd.measures.map_or(1.0, |own| own.unreached.value + own.unreached.error + ROUNDING))
    }

    fn plain_settings(&self) -> Settings {
        Settings { gap: None, ..self.settings.clone() }
    }

    /// `None` if so many centers leave a part of the region cut off.
    fn search(&self, circles: usize) -> Result<Option<Covering>, SolveError> {
        match (self.solve)(
            self.problem,
            &Task { circles, ..self.task.clone() },
            &self.plain_settings(),
        ) {
            Err(SolveError::NeverReached { .. }) => Ok(None),
            found => found.map(Some),
        }
    }

    fn bounded(&self, covering: &Covering, gap: f64) -> Result<Covering, SolveError> {
        let (centers, settings) = (
            &self.problem.free_centers(&covering.centers),
            Settings { gap: Some(gap.max(ROUNDING)), ..self.settings.clone() },
        );
        (self.solve)(
            self.problem,
            &Task { circles: covering.centers.len(), centers, ..self.task.clone() },
            &settings,
        )
    }

    /// The covering with the fewest circles, and that with one fewer if there is such.
    fn bracket(&self) -> Result<(Covering, Option<Covering>), SolveError> {
        let (mut circles, mut failing, mut enough) =
            (self.task.circles, None::<(usize, Option<Covering>)>, None::<Covering>);
        loop {
            let before = failing.as_ref().and_then(|(circles, covering)| {
                Some((*circles, self.loss(covering.as_ref()?).value))
            });
            match self.search(circles)? {
                Some(covering) if self.meets(&covering) => enough = Some(covering),
                missed => {
                    let is_radius = self.problem.goal.objective == Objective::Radius;
                    if failing.is_none() && is_radius {
                        self.check_crowd()?;
                    }
                    // A point that sites cannot serve shows up as the last one, once there are circles enough.
                    let is_limited = is_radius
                        && enough.is_none()
                        && !matches!(self.problem.sites(), Sites::Domain | Sites::Region);
                    if let Some(missed) = missed.as_ref().filter(|_| is_limited)
                        && let Some(point) = last_point(self.problem, missed)
                    {
                        self.check_point(point, Some(&missed.worst))?;
                    }
                    let is_stuck = missed.as_ref().zip(before).is_some_and(|(now, before)| {
                        before.0 >= 12
                            && circles >= 2 * before.0
                            && self.loss(now).value > 0.999 * before.1
                    });
                    if enough.is_none() && (is_stuck || circles >= MAX_CIRCLES) {
                        return Err(self.out_of_reach(missed.as_ref(), circles));
                    }
                    failing = Some((circles, missed));
                }
            }
            let low = failing.as_ref().map_or(circles - 1, |failing| failing.0);
            if let Some(enough) = enough.take_if(|enough| enough.centers.len() == low + 1) {
                return Ok((enough, failing.and_then(|failing| failing.1)));
            }
            circles = self.next(
                low,
                failing.as_ref().and_then(|failing| failing.1.as_ref()),
                before,
                enough.as_ref(),
            );
        }
    }

    /// The number to try after `low` has failed. The radius falls like a power of the number: its root
    /// over an area, and its first along a strip.
    fn next(
        &self,
        low: usize,
        failed: Option<&Covering>,
        before: Option<(usize, f64)>,
        enough: Option<&Covering>,
    ) -> usize {
        let other = enough.map(|enough| (enough.centers.len(), self.loss(enough).value)).or(before);
        let guess = failed.map(|failed| self.loss(failed).value).map_or(2.0, |failed| {
            let power = other.map_or(1.0, |(circles, radius)| {
                (failed / radius).ln() / (circles as f64 / low as f64).ln()
            });
            (failed / self.deadline).powf(1.0 / power.clamp(0.02, 1.0)).min(MAX_GROWTH)
        });
        let highest = enough.map_or(MAX_CIRCLES, |enough| enough.centers.len() - 1);
        ((low as f64 * guess).round() as usize).clamp(low + 1, highest)
    }

    /// The problem without its multiplicity, and what a crowd of centers makes of it.
    fn evaluate_crowd(&self) -> Result<(Problem, Result<Covering, SolveError>), SolveError> {
        let once = self.problem.clone().with_multiplicity(1);
        let crowd = self.crowd(&once)?;
        let (task, settings) = (
            Task {
                method: Method::Evaluate,
                circles: crowd.len(),
                centers: &once.free_centers(&crowd),
                ..self.task.clone()
            },
            self.plain_settings(),
        );
        let settings = Settings { tolerance: Some(0.02), ..settings };
        let covering = (self.solve)(&once.thinned(), &task, &settings);
        Ok((once, covering))
    }

    /// Fails if a crowd of centers shows that the deadline is out of reach.
    fn check_crowd(&self) -> Result<(), SolveError> {
        let (once, covering) = self.evaluate_crowd()?;
        let covering = match covering {
            Err(SolveError::NeverReached { point, .. }) => return self.check_point(point, None),
            Ok(covering) if !self.meets(&covering) => covering,
            _ => return Ok(()),
        };
        if let Some(point) = last_point(&once, &covering) {
            self.check_point(point, Some(&covering.worst))?;
        }
        if covering.radius > 2.0 * self.deadline * MAX_CIRCLES as f64 / CROWD as f64 {
            Err(self.out_of_reach(Some(&covering), covering.centers.len()))
        } else {
            Ok(())
        }
    }

    /// The sensors, and a center at every given site or else spread over all.
    fn crowd(&self, problem: &Problem) -> Result<Vec<[f64; 2]>, SolveError> {
        let sites = |instance: &Instance| {
            if let Some(Allowed::Points(sites, _)) = &instance.fleet.sites {
                sites.points().to_vec()
            } else {
                Vec::new()
            }
        };
        let ends = problem.lowest_scenario();
        let instance = |free: usize| {
            Instance::new(
                problem.in_scenario(&ends),
                &Task { circles: problem.sensors.len() + free, ..self.task.clone() },
            )
        };
        let given =
            Some(sites(&instance(1)?)).filter(|sites| (1..=10 * CROWD).contains(&sites.len()));
        let (instance, rng) =
            (instance(given.as_ref().map_or(CROWD, Vec::len))?, &mut ChaCha8Rng::seed_from_u64(0));
        let centers = match given {
            Some(sites) => instance.fleet.layout(&sites),
            None => Starts::new(&instance.scene, &instance.fleet, rng)
                .map_err(|error| explained(&instance.scene, error))?
                .spread_out(usize::MAX, rng),
        };
        Ok(instance.user_centers(&centers, Method::Evaluate))
    }

    /// Fails if `point` is late even with all sensors at its service. Other scenarios may be served by
    /// other circles, so without one it fails only if the point is never reached.
    fn check_point(&self, point: [f64; 2], scenario: Option<&[f64]>) -> Result<(), SolveError> {
        let problem = scenario
            .map_or_else(|| self.problem.thinned(), |values| self.problem.in_scenario(values));
        let Ok(alone) = Region::from_points(&[point]).map(|region| problem.for_part(region)) else {
            return Ok(());
        };
        let task = Task {
            circles: self.problem.sensors.len() + self.problem.multiplicity,
            ..self.task.clone()
        };
        match (self.solve)(
            &alone,
            &task,
            &Settings { effort: 0.3 * self.settings.effort, ..self.plain_settings() },
        ) {
            Ok(best) if scenario.is_some() && best.radius - best.radius_error > self.deadline => {
                let reason = format!(
                    "no number of circles meets the deadline of {}, since the sites need {} to get there",
                    short(self.deadline),
                    short(rounded(best.radius, 4))
                );
                Err(SolveError::TooLate { point: Some(point), reason })
            }
            Err(error @ SolveError::NeverReached { .. }) => Err(error),
            _ => Ok(()),
        }
    }

    fn out_of_reach(&self, best: Option<&Covering>, circles: usize) -> SolveError {
        let loss = best.map(|best| self.loss(best).value).filter(|loss| loss.is_finite());
        let [goal, verb] =
            if self.task.target.is_some() { ["target", "reach"] } else { ["deadline", "need"] };
        let outcome = loss.map_or("leave a part cut off".into(), |loss| {
            format!("{verb} {}", short(rounded(self.shown(loss), 4)))
        });
        let best = best.filter(|_| self.problem.goal.objective == Objective::Radius);
        let reason = format!(
            "the {goal} of {} is out of reach of up to {MAX_CIRCLES} circles, since {circles} {outcome}",
            short(self.shown(self.deadline))
        );
        SolveError::TooLate { point: best.and_then(|best| last_point(self.problem, best)), reason }
    }
}

fn last_point(problem: &Problem, covering: &Covering) -> Option<[f64; 2]> {
    Some(problem.signals(covering).ok()?.last_points().ok()?.first()?.point)
}
