//! What variables and cases are called.

use geometry::numbers::{rounded, short};
use solve::{Covering, Direction, Method};

use super::{Case, Experiment, Variable, clipped, points_text};

impl Experiment {
    /// The variable's key in experiment files, which is also its column and its axis label.
    pub fn name_of(&self, variable: Variable) -> &str {
        match variable {
            Variable::Name => "name",
            Variable::Speed => "speed",
            Variable::Current => "current",
            Variable::Centers => "centers",
            Variable::T0 => "t0",
            Variable::Circles => "circles",
            Variable::Method => "method",
            Variable::Region => "region",
            Variable::Domain => "domain",
            Variable::Seed => "seed",
            Variable::Effort => "effort",
            Variable::Solver => "solver",
            Variable::Multiplicity => "multiplicity",
            Variable::Deadline => "deadline",
            Variable::Target => "target",
            Variable::Demand => "demand",
            Variable::Objective => "objective",
            Variable::Within => "within",
            Variable::Percentile => "percentile",
            Variable::Direction => "direction",
            Variable::MovesSpeed => "moves.speed",
            Variable::Placement => "placement",
            Variable::Parameter(index) => &self.parameters[index],
        }
    }

    /// Whether `cases.csv` shows a setting: it must vary or be used, and no parameter have its name.
    pub fn has_column(&self, variable: Variable) -> bool {
        let is_used = |case: &Case| match variable {
            Variable::Multiplicity => case.problem.multiplicity() > 1,
            Variable::Deadline => case.deadline.is_some(),
            Variable::MovesSpeed => case.problem.moves().is_some(),
            Variable::Target => case.target.is_some(),
            Variable::Objective => self.has_measures,
            Variable::Within => case.problem.within_time().is_some(),
            Variable::Percentile => case.problem.percentile().is_some(),
            Variable::Direction => case.problem.direction() == Direction::Inward,
            _ => false,
        };
        (self.varied.contains(&variable) || self.cases.iter().any(is_used))
            && !self.parameters.iter().any(|name| name == self.name_of(variable))
    }

    /// What sets a case apart from the others, such as "published, t0 = 1". May be empty.
    pub fn label(&self, case: usize) -> String {
        self.label_by(case, &self.varied)
    }

    /// The variables that some of `cases` leave to be found.
    pub fn to_be_found(&self, cases: impl Iterator<Item = usize> + Clone) -> Vec<Variable> {
        let mut all = vec![Variable::Circles, Variable::T0];
        all.extend((0..self.parameters.len()).map(Variable::Parameter));
        all.retain(|&each| cases.clone().any(|case| self.cases[case].found(each, None).is_some()));
        all
    }

    /// What was found besides the radius, such as "circles = 9, worst at t0 = 3.1". Mostly empty.
    pub fn findings(&self, case: usize, covering: &Covering) -> String {
        let case = &self.cases[case];
        let worst = case.worst_case.iter().zip(&covering.worst).map(|((variable, _), &value)| {
            format!("{} = {}", self.name_of(*variable), short(rounded(value, 5)))
        });
        let worst = (!covering.worst.is_empty())
            .then(|| format!("worst at {}", worst.collect::<Vec<_>>().join(" and ")));
        let circles =
            case.counts_circles().then(|| format!("circles = {}", covering.centers.len()));
        circles.into_iter().chain(worst).collect::<Vec<_>>().join(", ")
    }

    /// The variables that set `cases` apart, less those that their names imply.
    pub fn telling_apart(&self, cases: &[usize]) -> Vec<Variable> {
        let are_named = cases.iter().all(|&case| !self.cases[case].name.is_empty());
        let is_implied = |variable| {
            are_named && (variable == Variable::Centers || self.implied_by_name.contains(&variable))
        };
        let tells_apart = |&each: &Variable| self.varies(each, cases) && !is_implied(each);
        self.varied.iter().copied().filter(tells_apart).collect()
    }

    /// The values of `variables` in a case. A name stands in for what it implies.
    pub fn label_by(&self, case: usize, variables: &[Variable]) -> String {
        let case = &self.cases[case];
        let part = |&variable: &Variable| match variable {
            Variable::Name => (!case.name.is_empty()).then(|| case.name.to_string()),
            _ if !case.name.is_empty() && self.implied_by_name.contains(&variable) => None,
            Variable::Centers if case.centers.is_empty() || !case.name.is_empty() => None,
            Variable::Centers => {
                // Beside a result, a mere start must not pass for the centers that were found.
                let role =
                    if case.method == Method::Evaluate { "centers =" } else { "starting from" };
                Some(format!("{role} {}", clipped(&points_text(&case.centers))))
            }
            Variable::Placement => {
                Some(case.placement.to_string()).filter(|words| !words.is_empty())
            }
            _ if case.found(variable, None).is_some() => None,
            _ if case.value(variable).to_string().is_empty() => None,
            _ => Some(format!("{} = {}", self.name_of(variable), case.value(variable))),
        };
        variables.iter().filter_map(part).collect::<Vec<_>>().join(", ")
    }
}
