//! The keys that say what a case asks: its objective, and when it is met.

use solve::{Demand, Direction, Problem};

use super::sweep::{self, Setting};
use super::{At, Fault, Number, spec};

#[derive(Clone, Copy)]
pub(super) struct Goal {
    objective: spec::Objective,
    direction: Option<spec::Direction>,
    within: Option<f64>,
    percentile: Option<f64>,
    deadline: Option<f64>,
    target: Option<f64>,
    /// Where a misfit among them is reported.
    offset: usize,
}

impl Goal {
    /// An entry's own centers or count outrank a deadline or a target at the top of the file.
    pub fn new(file: &spec::File, entry: &At<spec::Case>) -> Result<Self, Fault> {
        let is_open = entry.centers.is_none() && entry.circles.is_none();
        let deadline = entry.deadline.or(file.deadline.filter(|_| is_open));
        let target = entry.target.or(file.target.filter(|_| is_open));
        let objective = entry.objective.or(file.objective);
        let limited = |key, written: Option<At<Number>>| {
            written.map(|at| at.blame(sweep::limited(key, at.0))).transpose()
        };
        Ok(Self {
            objective: objective.map_or(spec::Objective::Radius, |own| own.value),
            direction: entry.direction.or(file.direction),
            within: limited("within", entry.within.or(file.within))?,
            percentile: limited("percentile", entry.percentile.or(file.percentile))?,
            deadline: limited("deadline", deadline)?,
            target: limited("target", target)?,
            offset: target
                .or(deadline)
                .map(|at| at.offset)
                .or(objective.map(|at| at.offset))
                .unwrap_or(entry.offset),
        })
    }

    pub fn apply(&mut self, setting: Setting) {
        match setting {
            Setting::Objective(objective) => self.objective = objective,
            Setting::Direction(direction) => self.direction = Some(direction),
            Setting::Within(time) => self.within = Some(time),
            Setting::Percentile(percentile) => self.percentile = Some(percentile),
            Setting::Deadline(time) => self.deadline = Some(time),
            Setting::Target(share) => self.target = Some(share),
            _ => {}
        }
    }

    /// Where it is said that the number of circles is to be found, if it is.
    pub fn counting(&self) -> Option<usize> {
        self.deadline.or(self.target).map(|_| self.offset)
    }

    /// The problem that asks this, and its deadline and its target. A share takes a deadline as its time.
    pub fn asked_of(
        &self,
        problem: Problem,
        demand: Option<Demand>,
    ) -> Result<(Problem, [Option<f64>; 2]), Fault> {
        use spec::Objective::{Percentile, Share};
        let is_share = self.objective == Share;
        let within = self.within.or(self.deadline.filter(|_| is_share));
        let fault = match (self.deadline, self.target) {
            _ if is_share && within.is_none() => {
                "`objective: share` needs `within`, the time in which demand is to be reached"
            }
            _ if self.objective == Percentile && self.percentile.is_none() => {
                "`objective: percentile` needs a `percentile`, such as 90"
            }
            (Some(_), None) if is_share => {
                "the fewest circles for a share need a `target`, such as 0.9, for the share that is enough"
            }
            (Some(deadline), _) if is_share && within != Some(deadline) => {
                "for a share, `deadline` and `within` are the same time; keep one"
            }
            (None, Some(_)) if !is_share => {
                "a `target` is for `objective: share`; any other objective takes a `deadline`"
            }
            _ => {
                let direction = if self.direction == Some(spec::Direction::Inward) {
                    Direction::Inward
                } else {
                    Direction::Outward
                };
                let problem =
                    problem.with_objective(self.objective.into()).with_direction(direction);
                let problem = demand.into_iter().fold(problem, Problem::with_demand);
                let problem = within.into_iter().fold(problem, Problem::share_within);
                let problem = self.percentile.into_iter().fold(problem, Problem::at_percentile);
                return Ok((
                    problem,
                    [self.deadline.filter(|_| !is_share), self.target.filter(|_| is_share)],
                ));
            }
        };
        Err(Fault::at(self.offset, fault))
    }
}
