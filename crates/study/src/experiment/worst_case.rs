//! The key `worst_case`, and the cases that show what standing still costs.

use std::sync::Arc;

use geometry::numbers::short;
use solve::{Method, Problem, Span};

use super::{At, Case, Experiment, Fault, Variable, spec, sweep};

/// An interval is set beside the best layouts at this many values, each found with this share of the effort.
const RELEASED_VALUES: usize = 9;
const RELEASED_EFFORT: f64 = 0.3;
/// They are only drawn.
const RELEASED_TOLERANCE: f64 = 4e-3;

impl Experiment {
    /// Those of an entry of `cases`. `is_in_shapes` says for each parameter whether its shapes use it.
    pub(super) fn spans(
        &self,
        file: &spec::File,
        entry: &spec::Case,
        is_in_shapes: &[bool],
    ) -> Result<Arc<[(Variable, Span)]>, Fault> {
        let span = |(key, values): &(At<String>, _)| {
            let parameter = self.parameters.iter().position(|name| *name == key.value);
            let is_set = match parameter {
                Some(_) => entry.parameters.0.iter().any(|(name, _)| name.value == key.value),
                None => entry.t0.is_some() || (file.t0.is_some() && entry.worst_case.is_none()),
            };
            if is_set || file.sweep.0.iter().any(|(swept, _)| swept.value == key.value) {
                return Err(key.fault(format!(
                    "`{}` is also set or swept elsewhere, and one of the two would be lost",
                    key.value
                )));
            }
            if parameter.is_some_and(|index| is_in_shapes[index]) {
                return Err(key.fault(format!("a worst case varies the speed and the start, but `{}` is in a shape, a center, a sensor or the demand", key.value)));
            }
            let span = sweep::span(key, values, &self.parameters, self.clock)?;
            Ok((parameter.map_or(Variable::T0, Variable::Parameter), span))
        };
        let written = entry.worst_case.as_ref().or(file.worst_case.as_ref());
        let mut spans =
            written.iter().flat_map(|spans| &spans.0).map(span).collect::<Result<Vec<_>, _>>()?;
        if let Some(start) = spans.iter().position(|(variable, _)| *variable == Variable::T0) {
            spans[..=start].rotate_right(1);
        }
        Ok(spans.into())
    }

    /// `problem` with one layout for all of `spans`.
    pub(super) fn for_all(&self, problem: Problem, spans: &[(Variable, Span)]) -> Problem {
        spans.iter().cloned().fold(problem, |problem, (variable, span)| match variable {
            Variable::T0 => problem.for_every_start(span),
            _ => problem.for_every(self.name_of(variable), span),
        })
    }

    /// Whether the sensors of some case may move.
    pub fn has_moves(&self) -> bool {
        self.cases.iter().any(|case| case.problem.has_moves())
    }

    /// Such as "t0 from 0 to 12.4".
    pub(super) fn span_in_words(&self, (variable, span): &(Variable, Span)) -> String {
        let ([low, high], name) = (span.range().map(short), self.name_of(*variable));
        match span {
            Span::Values(values) if values.len() <= 4 => {
                let values: Vec<String> = values.iter().copied().map(short).collect();
                format!("{name} = {}", values.join(" or "))
            }
            Span::Values(values) => {
                format!("{} values of {name} from {low} to {high}", values.len())
            }
            _ => format!("{name} from {low} to {high}"),
        }
    }

    /// Some values of the first span of a worst case, and an experiment whose cases search anew at each.
    pub fn released(&self, case: usize, circles: usize) -> (Vec<f64>, Self) {
        let whole = &self.cases[case];
        let ((variable, span), last) = (&whole.worst_case[0], RELEASED_VALUES - 1);
        let value = |step: usize| match (span, span.range()) {
            (Span::Values(values), _) => values[step * (values.len() - 1) / last],
            (_, [low, high]) => low + (high - low) * step as f64 / last as f64,
        };
        let mut values: Vec<f64> = (0..=last).map(value).collect();
        values.dedup();
        let at = |&value: &f64| {
            let mut case = Case { circles, deadline: None, target: None, ..whole.clone() };
            (case.method, case.centers) = (Method::Search, Arc::default());
            case.settings.gap = None;
            case.settings.effort *= RELEASED_EFFORT;
            case.settings.tolerance =
                Some(RELEASED_TOLERANCE.max(whole.settings.tolerance.unwrap_or(0.0)));
            case.worst_case = whole.worst_case[1..].into();
            case.problem = self.for_all(whole.problem.in_scenario(&[value]), &case.worst_case);
            if let Variable::Parameter(index) = *variable {
                case.parameters[index] = Some(value);
            }
            case
        };
        let name = format!("{}, if its centers could move", self.name);
        let (cases, parameters) = (values.iter().map(at).collect(), self.parameters.clone());
        (values, Self { name, clock: self.clock, parameters, cases, ..Self::default() })
    }
}
