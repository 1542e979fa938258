//! Picking cases by their values, and grouping them into series.

use std::sync::Arc;

use polars::prelude::{Column, DataFrame, PolarsResult};
use rustc_hash::FxHashSet;

use super::fault::{Fault, clipped, unknown};
use super::yaml::{At, Number, Scalar, TextOr};
use super::{Case, Experiment, Series, Value, Variable, spec};
use solve::Method;

impl Variable {
    /// Some of its values, as a column of a table.
    pub fn column(self, name: &str, values: impl Iterator<Item = Value>) -> Column {
        use Variable::{Circles, Deadline, Effort, Multiplicity, Parameter, Seed, T0};
        if let T0 | Circles | Seed | Effort | Multiplicity | Deadline | Parameter(_) = self {
            Column::new(name.into(), values.map(|value| value.number()).collect::<Vec<_>>())
        } else {
            Column::new(name.into(), values.map(|value| value.to_string()).collect::<Vec<_>>())
        }
    }
}

impl Experiment {
    /// Whether `variable` differs between some two of `cases`.
    pub(super) fn varies(&self, variable: Variable, cases: &[usize]) -> bool {
        cases.windows(2).any(|pair| {
            let (one, other) = (&self.cases[pair[0]], &self.cases[pair[1]]);
            match variable {
                Variable::Centers => one.centers != other.centers,
                Variable::Region | Variable::Domain
                    if Arc::ptr_eq(&one.geography, &other.geography) =>
                {
                    false
                }
                _ => one.value(variable) != other.value(variable),
            }
        })
    }

    /// How many values a variable takes in `cases`, or `None` unless they are all numbers.
    pub fn count_numbers(&self, variable: Variable, cases: &[usize]) -> Option<usize> {
        let bits =
            |&case: &usize| Some((self.cases[case].value(variable).number()? + 0.0).to_bits());
        cases.iter().map(bits).collect::<Option<FxHashSet<u64>>>().map(|values| values.len())
    }

    /// The values of `variable` in `cases`, as a column of a table.
    pub fn column(&self, name: &str, variable: Variable, cases: &[usize]) -> Column {
        variable.column(name, cases.iter().map(|&case| self.cases[case].value(variable)))
    }

    /// Groups `cases` so that only `along` differs within a group.
    pub(super) fn series(&self, along: Variable, cases: &[usize]) -> Result<Vec<Series>, Fault> {
        let mut named_by = self.varied.clone();
        named_by.retain(|&variable| variable != along && self.varies(variable, cases));
        // Names that label single cases, such as `dawn` and `noon`, do not break a series up.
        let mut names = FxHashSet::default();
        if cases.iter().all(|&case| names.insert(&self.cases[case].name)) {
            named_by.retain(|&variable| variable != Variable::Name);
        }
        let groups = self.groups(&named_by, cases).map_err(Fault::new)?;
        let series = |cases: Vec<usize>| Series {
            label: self.label_by(cases[0], &named_by),
            named_by: named_by.clone(),
            cases,
        };
        Ok(groups.into_iter().map(series).collect())
    }

    /// The searches that differ only in their number of circles.
    pub fn series_over_circles(&self) -> Vec<Series> {
        let is_searched = |&case: &usize| {
            self.cases[case].method == Method::Search && self.cases[case].deadline.is_none()
        };
        let searched: Vec<usize> = (0..self.cases.len()).filter(is_searched).collect();
        let varies = self.varies(Variable::Circles, &searched);
        varies.then(|| self.series(Variable::Circles, &searched).ok()).flatten().unwrap_or_default()
    }

    pub(super) fn groups(
        &self,
        keys: &[Variable],
        cases: &[usize],
    ) -> PolarsResult<Vec<Vec<usize>>> {
        if keys.is_empty() {
            return Ok(vec![cases.to_vec()]);
        }
        let column = |&key: &Variable| self.column(&format!("{key:?}"), key, cases);
        let frame = DataFrame::new(cases.len(), keys.iter().map(column).collect())?;
        let rows = equal_rows(&frame)?;
        Ok(rows.iter().map(|rows| rows.iter().map(|&row| cases[row]).collect()).collect())
    }

    /// The one-circle series over t0, whose centers get a fitted line. Evaluated ones stand still.
    pub(super) fn tracks(&self) -> Result<Vec<Series>, Fault> {
        let is_tracked = |case: &Case| {
            case.circles == 1
                && case.method != Method::Evaluate
                && case.deadline.is_none()
                && case.geography.stations.fixed() == 0
                && case.found(Variable::T0, None).is_none()
        };
        let single: Vec<usize> =
            (0..self.cases.len()).filter(|&case| is_tracked(&self.cases[case])).collect();
        if !self.varies(Variable::T0, &single) {
            return Ok(Vec::new());
        }
        let mut series = self.series(Variable::T0, &single)?;
        series.retain(|series| self.varies(Variable::T0, &series.cases));
        Ok(series)
    }

    /// The variable that a key of `where` or `along` names.
    pub(super) fn variable(&self, key: &At<String>) -> Result<Variable, Fault> {
        use Variable::{
            Circles, Deadline, Effort, Method, Multiplicity, Name, Parameter, Seed, Speed, T0,
        };
        let all = (0..self.parameters.len()).map(Parameter).chain([
            Name,
            T0,
            Circles,
            Method,
            Speed,
            Seed,
            Effort,
            Multiplicity,
            Deadline,
        ]);
        all.clone().find(|&variable| self.name_of(variable) == key.value).ok_or_else(|| {
            let known: Vec<&str> = all.map(|variable| self.name_of(variable)).collect();
            key.fault(unknown("key", key, &known))
        })
    }

    /// The cases that a `where` picks: at least one.
    pub(super) fn pick(&self, filter: Option<&spec::Where>) -> Result<Vec<usize>, Fault> {
        let mut cases: Vec<usize> = (0..self.cases.len()).collect();
        let Some(filter) = filter else { return Ok(cases) };
        match &filter.value {
            TextOr::Text(name) => {
                let name = At { offset: filter.offset, value: Scalar(name.clone()) };
                cases = self.narrow(&cases, Variable::Name, &name)?;
            }
            TextOr::Other(entries) => {
                for (key, wanted) in &entries.0 {
                    cases = self.narrow(&cases, self.variable(key)?, wanted)?;
                }
            }
        }
        Ok(cases)
    }

    fn narrow(
        &self,
        cases: &[usize],
        variable: Variable,
        wanted: &At<Scalar>,
    ) -> Result<Vec<usize>, Fault> {
        /// Lets `2/3` pick the value that a range reached by other roundings.
        const SAME: f64 = 1e-13;
        let value = |case: usize| self.cases[case].value(variable);
        let text = wanted.0.trim();
        let number =
            if variable == Variable::T0 { self.clock.parse(text) } else { Number::parse(text) };
        let matches = |&case: &usize| match (value(case), &number) {
            (Value::Number(own), Ok(number)) => (own - number).abs() <= SAME * own.abs(),
            (Value::Number(_), Err(_)) => false,
            (Value::Text(own), _) => *own == *text,
        };
        let picked: Vec<usize> = cases.iter().copied().filter(matches).collect();
        if !picked.is_empty() {
            return Ok(picked);
        }
        let mut seen = FxHashSet::default();
        let values = cases.iter().map(|&case| value(case).to_string());
        let values: Vec<String> = values.filter(|value| seen.insert(value.clone())).collect();
        Err(wanted.fault(format!(
            "`where` matches no case: `{}` is never {} here, only: {}",
            self.name_of(variable),
            clipped(text),
            clipped(&values.join(", "))
        )))
    }
}

/// The indices of the frame's rows, in groups of equal rows, in the order of first appearance.
fn equal_rows(frame: &DataFrame) -> PolarsResult<Vec<Vec<usize>>> {
    let grouped = frame.group_by_with_series(frame.columns().to_vec(), false, true)?;
    let groups = grouped.get_groups().as_ref().clone().into_idx();
    Ok(groups.all().iter().map(|rows| rows.iter().map(|&row| row as usize).collect()).collect())
}
