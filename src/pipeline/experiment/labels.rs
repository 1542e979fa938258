//! What variables and cases are called.

use super::fault::clipped;
use super::{Experiment, Variable, points_text};

impl Experiment {
    /// The variable's key in experiment files, which is also its column and its axis label.
    pub fn name_of(&self, variable: Variable) -> &str {
        match variable {
            Variable::Name => "name",
            Variable::Speed => "speed",
            Variable::Centers => "centers",
            Variable::T0 => "t0",
            Variable::Circles => "circles",
            Variable::Method => "method",
            Variable::Parameter(index) => &self.parameters[index],
        }
    }

    /// What sets a case apart from the others, such as "published, t0 = 1". May be empty.
    pub fn label(&self, case: usize) -> String {
        self.label_by(case, &self.varied)
    }

    /// The values of `variables` in a case. A name stands in for what it implies.
    pub fn label_by(&self, case: usize, variables: &[Variable]) -> String {
        let case = &self.cases[case];
        let part = |&variable: &Variable| match variable {
            Variable::Name => (!case.name.is_empty()).then(|| case.name.to_string()),
            _ if !case.name.is_empty() && self.implied_by_name.contains(&variable) => None,
            Variable::Centers if case.centers.is_empty() || !case.name.is_empty() => None,
            Variable::Centers => {
                Some(format!("centers = {}", clipped(&points_text(&case.centers))))
            }
            Variable::Parameter(index) if case.parameters[index].is_none() => None,
            _ => Some(format!("{} = {}", self.name_of(variable), case.value(variable))),
        };
        variables.iter().filter_map(part).collect::<Vec<_>>().join(", ")
    }
}
