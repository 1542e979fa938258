//! The methods of [`Problem`] that solve it.

use crate::answer::Covering;
use crate::demand::Objective;
use crate::error::SolveError;
use crate::placement::{Direction, Sensor, Sites};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::{Method, Task};
use crate::{deadline, demand, moves, solver, worst};

impl Problem {
    /// The covering radius of `centers`, together with any fixed sensors.
    ///
    /// # Errors
    /// If the region is never covered, or an argument is out of range.
    pub fn evaluate(
        &self,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        self.solve(
            &Task::new(Method::Evaluate, self.fixed_sensors() + centers.len())
                .with_centers(centers),
            settings,
        )
    }

    /// The locally best layout that `centers` leads to.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`].
    pub fn refine(
        &self,
        centers: &[[f64; 2]],
        settings: &Settings,
    ) -> Result<Covering, SolveError> {
        self.solve(
            &Task::new(Method::Refine, self.fixed_sensors() + centers.len()).with_centers(centers),
            settings,
        )
    }

    /// The best layout of `circles` centers that a seeded global search finds.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`].
    pub fn search(&self, circles: usize, settings: &Settings) -> Result<Covering, SolveError> {
        self.solve(&Task::new(Method::Search, circles), settings)
    }

    /// The fewest circles whose radius is at most `deadline`, as far as a search finds.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`], or if no number of circles meets the deadline.
    pub fn fewest(&self, deadline: f64, settings: &Settings) -> Result<Covering, SolveError> {
        self.solve(
            &Task::new(Method::Search, self.sensors.len().max(self.multiplicity))
                .by_deadline(deadline),
            settings,
        )
    }

    /// Runs any method, with progress and cancelling if the task asks for them.
    ///
    /// # Errors
    /// As for [`Problem::evaluate`], or if the task is cancelled.
    pub fn solve(&self, task: &Task, settings: &Settings) -> Result<Covering, SolveError> {
        check_arguments(self, task, settings)?;
        let outcome = match task.deadline.or(task.target.map(|share| 1.0 - share)) {
            Some(deadline) => deadline::fewest(self, task, settings, deadline, for_circles),
            None => for_circles(self, task, settings),
        };
        // A task that was cut short may have settled for less, or failed for that reason alone.
        task.cancellation.check().or(Err(SolveError::Cancelled))?;
        outcome
    }
}

fn for_circles(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
) -> Result<Covering, SolveError> {
    let problem = &problem.sized_for(task.centers);
    if problem.has_moves() {
        moves::solve(problem, task, settings)
    } else if problem.goal.is_measured() {
        demand::solve(problem, task, settings, for_radius)
    } else {
        for_radius(problem, task, settings)
    }
}

fn for_radius(problem: &Problem, task: &Task, settings: &Settings) -> Result<Covering, SolveError> {
    if problem.worst_case.is_empty() {
        solver::solve(problem, task, settings)
    } else {
        worst::solve(problem, task, settings)
    }
}

fn check_arguments(problem: &Problem, task: &Task, settings: &Settings) -> Result<(), SolveError> {
    problem.check_layout(task.circles)?;
    let needs_layout =
        matches!(task.method, Method::Evaluate | Method::Refine) && task.tracks.is_none();
    let needs_centers = needs_layout || !task.centers.is_empty();
    let free = task.circles - problem.fixed_sensors();
    let fault = if needs_centers && task.centers.len() != free {
        let kind = if free < task.circles { " that are not fixed" } else { "" };
        format!("there are {} centers for {free} circles{kind}", task.centers.len())
    } else if (problem.moves.is_some() || task.tracks.is_some()) && !problem.has_moves() {
        "tracks need both `moves` and a worst case over t0".into()
    } else if let Some(deadline) =
        task.deadline.filter(|deadline| !(*deadline > 0.0 && deadline.is_finite()))
    {
        format!("the deadline must be positive, not {deadline}")
    } else if let Some(target) = task.target.filter(|target| !(*target > 0.0 && *target <= 1.0)) {
        format!("the target is a fraction of the demand, above 0 and up to 1, not {target}")
    } else if (problem.goal.objective == Objective::Share) != task.target.is_some()
        && task.deadline.or(task.target).is_some()
    {
        "the fewest circles need a target for a share, and a deadline for any other objective"
            .into()
    } else if task.deadline.or(task.target).is_some()
        && (task.method != Method::Search || needs_centers)
    {
        "a deadline needs the method `search`, and no centers".into()
    } else if let Some(key) =
        beyond_the_paper(problem).filter(|_| matches!(task.method, Method::Paper(_)))
    {
        return Err(SolveError::Unsuited(format!(
            "the paper's method cannot handle {key}; use the method `search`"
        )));
    } else if !(settings.effort > 0.0 && settings.effort.is_finite()) {
        format!("the effort must be positive, not {}", settings.effort)
    } else if let Some(tolerance) =
        settings.tolerance.filter(|tolerance| !(*tolerance > 0.0 && *tolerance < 1.0))
    {
        format!("the tolerance is a fraction of the radius, between 0 and 1, not {tolerance}")
    } else if let Some(gap) = settings.gap.filter(|gap| !(*gap > 0.0 && *gap < 1.0)) {
        format!("the gap is a fraction of the radius, between 0 and 1, not {gap}")
    } else {
        return Ok(());
    };
    Err(SolveError::Invalid(fault))
}

fn beyond_the_paper(problem: &Problem) -> Option<&'static str> {
    let keys = [
        (problem.region.0.is_finite(), "a region of points"),
        (!matches!(*problem.sites, Sites::Domain), "sites"),
        (problem.sensors.iter().any(|sensor| *sensor != Sensor::FREE), "fixed or unequal sensors"),
        (problem.goal.objective != Objective::Radius, "another objective than the radius"),
        (problem.direction != Direction::Outward, "inward signals"),
        (problem.current.is_some(), "a current"),
        (problem.speed().depends_on_heading(), "a speed that depends on the heading"),
        (problem.multiplicity > 1, "a multiplicity"),
        (!problem.worst_case.is_empty(), "a worst case"),
    ];
    keys.into_iter().find_map(|(is_used, key)| is_used.then_some(key))
}
