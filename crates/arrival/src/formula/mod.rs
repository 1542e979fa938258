//! Speed formulas: text, to a graph with exact derivatives, to a tape that runs over batches.

mod continuation;
mod enclosure;
mod envelope;
mod error;
mod factors;
mod family;
mod graph;
mod instruction;
mod interval;
mod lexer;
mod math;
mod operators;
mod parser;
mod program;
mod quadratic;
mod tape;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use enclosure::{Enclosure, GridBounds};
pub use enclosure::{Sides, Survey, Switches, Variation};
pub use error::FormulaError;
pub use family::{Along, Cell, Family};
pub(crate) use graph::{Dependence, Graph, GridKind, NodeId, Variable};
pub use interval::Interval;
pub(crate) use tape::{Lanes, Tape};

use crate::error::ArgumentError;
use geometry::frame::Frame;
use program::{Operation, Step};

/// A parsed formula in `t`, `x` and `y`.
///
/// It may use `+ - * /`, `^` or `**`, `pi`, `e`, comparisons, `if(condition, a, b)` and
/// `sqrt exp ln log log10 sin cos tan asin acos atan atan2 sinh cosh tanh abs min max hypot`.
///
/// A speed may also use `heading`, the direction of the signal's own motion in radians from +x, and
/// `slope(z)`, the rate at which `z` rises along it.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Formula {
    steps: Arc<[Step]>,
    /// The parameters that it uses, each with its index.
    parameters: Arc<[(usize, String)]>,
}

impl Formula {
    /// Parses `text`, in which each of `parameters` may stand by name.
    ///
    /// # Errors
    /// If the text is not a formula. The error shows the place with a caret.
    pub fn parse(text: &str, parameters: &[(&str, f64)]) -> Result<Self, FormulaError> {
        Self::with_grids(text, parameters, &[])
    }

    /// As [`Formula::parse`], where `grids` name sampled fields, which are known by their index.
    pub(crate) fn with_grids(
        text: &str,
        parameters: &[(&str, f64)],
        grids: &[&str],
    ) -> Result<Self, FormulaError> {
        let steps = parser::parse(text, parser::Scope { variables: true, parameters, grids })?;
        let used: BTreeSet<usize> = steps
            .iter()
            .filter_map(
                |step| if let Step::Parameter(index, _) = step { Some(*index) } else { None },
            )
            .collect();
        let parameters =
            used.into_iter().map(|index| (index, parameters[index].0.into())).collect();
        Ok(Self { steps: steps.into(), parameters })
    }

    /// The value of a formula without `t`, `x` or `y`, such as `pi/2`. It is finite.
    ///
    /// # Errors
    /// If the text is not such a formula.
    pub fn constant(text: &str, parameters: &[(&str, f64)]) -> Result<f64, FormulaError> {
        let steps =
            parser::parse(text, parser::Scope { variables: false, parameters, grids: &[] })?;
        let mut graph = Graph::default();
        let root = program::build(&steps, Frame::IDENTITY, &mut graph);
        graph
            .value_of(root)
            .filter(|value| value.is_finite())
            .ok_or_else(|| FormulaError::new(text, 0..text.len(), "this is not a finite number"))
    }

    /// Whether `name` can stand for a parameter or a sampled field.
    ///
    /// # Errors
    /// If it is not a word, or formulas already give it a meaning.
    pub fn check_name(name: &str) -> Result<(), ArgumentError> {
        parser::check_name(name).map_err(ArgumentError)
    }

    /// Refuses `==` and `!=` on a grid that `linear` names, since they would hold only at its samples.
    pub(crate) fn check_equalities<'n>(
        &self,
        text: &str,
        linear: impl Fn(usize) -> Option<&'n str>,
    ) -> Result<(), FormulaError> {
        // For each operand, such a grid that it follows without steps.
        let mut stack: Vec<Option<&str>> = Vec::new();
        for &step in self.steps.iter() {
            let followed = match step {
                Step::Grid(index) => linear(index),
                Step::Apply(operation) => {
                    let operands = stack.split_off(stack.len() - operation.arity());
                    let followed = operands
                        .into_iter()
                        .skip(usize::from(matches!(operation, Operation::If)))
                        .flatten()
                        .next();
                    if let (Operation::Equal | Operation::Unequal, Some(name)) =
                        (operation, followed)
                    {
                        let at = text.find("==").or(text.find("!=")).unwrap_or(0);
                        return Err(FormulaError::new(
                            text,
                            at..at,
                            format!(
                                "`{name}` is linear between its samples, so an equality would miss the ground between them; if its values are codes, give it `between: pixels` or `classes`, and else compare with < or >"
                            ),
                        ));
                    }
                    followed.filter(|_| {
                        !matches!(
                            operation,
                            Operation::Less
                                | Operation::AtMost
                                | Operation::Greater
                                | Operation::AtLeast
                        )
                    })
                }
                _ => None,
            };
            stack.push(followed);
        }
        Ok(())
    }

    pub(crate) fn number(value: f64) -> Self {
        Self { steps: [Step::Number(value)].into(), parameters: Arc::default() }
    }

    pub(crate) fn first_grid() -> Self {
        Self { steps: [Step::Grid(0)].into(), parameters: Arc::default() }
    }

    /// With each grid known by the index that `indices` gives for its own.
    pub(crate) fn with_grids_at(&self, indices: &[usize]) -> Self {
        self.mapped(|step| match step {
            Step::Grid(index) => Step::Grid(indices[index]),
            Step::Relief(own) => Step::Relief(own.map(|index| indices[index])),
            _ => step,
        })
    }

    /// With each grid that stands within a `slope` as the three that `relief` gives for it, if any.
    pub(crate) fn with_reliefs<E>(
        &self,
        mut relief: impl FnMut(usize) -> Result<Option<[usize; 3]>, E>,
    ) -> Result<Self, E> {
        let mut steps = self.steps.to_vec();
        // Where each operand on the stack begins.
        let mut starts: Vec<usize> = Vec::new();
        for (at, &step) in self.steps.iter().enumerate() {
            let Step::Apply(operation) = step else {
                starts.push(at);
                continue;
            };
            starts.truncate(starts.len() + 1 - operation.arity());
            let first =
                if let Operation::Slope = operation { starts[starts.len() - 1] } else { at };
            for step in &mut steps[first..at] {
                if let Step::Grid(index) = *step {
                    *step = relief(index)?.map_or(*step, Step::Relief);
                }
            }
        }
        Ok(Self { steps: steps.into(), parameters: self.parameters.clone() })
    }

    /// Whether it has `heading` or `slope`.
    pub(crate) fn reads_heading(&self) -> bool {
        self.steps.iter().any(Step::reads_heading)
    }

    /// With another value for the parameter `name`.
    #[doc(hidden)]
    #[must_use]
    pub fn with_parameter(&self, name: &str, value: f64) -> Self {
        self.mapped(|step| match step {
            Step::Parameter(index, _) if self.is_named(index, name) => {
                Step::Parameter(index, value)
            }
            _ => step,
        })
    }

    fn is_named(&self, index: usize, name: &str) -> bool {
        self.parameters.iter().any(|own| own.0 == index && own.1 == name)
    }

    fn mapped(&self, map: impl Fn(Step) -> Step) -> Self {
        Self {
            steps: self.steps.iter().copied().map(map).collect(),
            parameters: self.parameters.clone(),
        }
    }

    /// Adds the formula to `graph` as a speed in `frame`. The shift is folded into the constants,
    /// so that large coordinates cost no digits.
    pub(crate) fn build(&self, frame: Frame, graph: &mut Graph) -> NodeId {
        let root = program::build(&self.steps, frame, graph);
        graph.affine(root, 1.0 / frame.scale, 0.0)
    }
}

#[cfg(test)]
mod tests;
