//! Cases, the variables that tell them apart, and series of them.

use std::fmt;
use std::sync::Arc;

use super::Experiment;
use super::fault::clipped;
use crate::error::short;
use crate::problem::{Method, Problem, Settings};

/// One problem to solve, and how.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// Empty unless an entry of `cases` names it.
    pub name: Arc<str>,
    pub problem: Problem,
    /// The speed as the user wrote it.
    pub speed: Arc<str>,
    /// In the order of [`Experiment::parameters`]. `None` for one that only other cases set.
    pub parameters: Vec<Option<f64>>,
    pub circles: usize,
    /// The layout to evaluate or start from, in the problem's coordinates. May be empty.
    pub centers: Arc<[[f64; 2]]>,
    pub method: Method,
    pub settings: Settings,
}

/// Something that may differ between the cases of an experiment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variable {
    Name,
    Speed,
    /// The given centers.
    Centers,
    T0,
    Circles,
    Method,
    /// An index into [`Experiment::parameters`].
    Parameter(usize),
}

/// What a [`Variable`] is in one case.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Number(f64),
    Text(Arc<str>),
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Text(_) => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => out.write_str(&short(*number)),
            Self::Text(text) => out.write_str(text),
        }
    }
}

impl Case {
    pub fn method_name(&self) -> &'static str {
        match self.method {
            Method::Search => "search",
            Method::Refine => "refine",
            Method::Evaluate => "evaluate",
            Method::Paper(_) => "paper",
        }
    }

    pub fn value(&self, variable: Variable) -> Value {
        match variable {
            Variable::Name => Value::Text(self.name.clone()),
            Variable::Speed => Value::Text(self.speed.clone()),
            Variable::Centers => Value::Text(points_text(&self.centers).into()),
            Variable::T0 => Value::Number(self.problem.t0),
            Variable::Circles => Value::Number(self.circles as f64),
            Variable::Method => Value::Text(self.method_name().into()),
            Variable::Parameter(index) => {
                self.parameters[index].map_or_else(|| Value::Text(Arc::default()), Value::Number)
            }
        }
    }
}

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

/// Points as an experiment file writes them.
pub(crate) fn points_text(points: &[[f64; 2]]) -> String {
    let point = |&[x, y]: &[f64; 2]| format!("[{}, {}]", short(x), short(y));
    format!("[{}]", points.iter().map(point).collect::<Vec<_>>().join(", "))
}
