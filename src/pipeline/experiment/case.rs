//! Cases, the variables that tell them apart, and series of them.

use std::fmt;
use std::sync::Arc;

use basics::numbers::short;

use crate::{Method, Problem, Settings};

/// One problem to solve, and how.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// Empty unless an entry of `cases` names it.
    pub name: Arc<str>,
    pub problem: Problem,
    /// The speed as the user wrote it.
    pub speed: Arc<str>,
    /// In the order of `Experiment::parameters`. `None` for one that only other cases set.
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
    /// An index into `Experiment::parameters`.
    Parameter(usize),
}

/// Cases that differ in one variable only.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Series {
    /// What sets it apart from the other series, such as "a = 0.25, method = paper". May be empty.
    pub label: String,
    /// The variables in the label.
    pub named_by: Vec<Variable>,
    /// Indices into `Experiment::cases`, in case order. Never empty.
    pub cases: Vec<usize>,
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
    /// Its settings for a mere radius.
    pub fn without_gap(&self) -> Settings {
        let mut settings = self.settings.clone();
        settings.gap = None;
        settings
    }

    pub fn value(&self, variable: Variable) -> Value {
        match variable {
            Variable::Name => Value::Text(self.name.clone()),
            Variable::Speed => Value::Text(self.speed.clone()),
            Variable::Centers => Value::Text(points_text(&self.centers).into()),
            Variable::T0 => Value::Number(self.problem.t0()),
            Variable::Circles => Value::Number(self.circles as f64),
            Variable::Method => Value::Text(self.method.name().into()),
            Variable::Parameter(index) => {
                self.parameters[index].map_or_else(|| Value::Text(Arc::default()), Value::Number)
            }
        }
    }
}

/// Points as an experiment file writes them.
pub(crate) fn points_text(points: &[[f64; 2]]) -> String {
    let point = |&[x, y]: &[f64; 2]| format!("[{}, {}]", short(x), short(y));
    format!("[{}]", points.iter().map(point).collect::<Vec<_>>().join(", "))
}
