//! Picking cases by their values, and grouping them into series.

use std::sync::Arc;

use polars::prelude::Column;
use rustc_hash::{FxHashMap, FxHashSet};
use solve::Method;

use super::{
    At, Case, Experiment, Fault, Number, Scalar, Series, TextOr, Value, Variable, clipped, spec,
    unknown,
};

impl Variable {
    /// Some of its values, as a column of a table.
    pub fn column(self, name: &str, values: impl Iterator<Item = Value>) -> Column {
        use Variable::{
            Circles, Deadline, Effort, MovesSpeed, Multiplicity, Parameter, Percentile, Seed, T0,
            Target, Within,
        };
        if let T0 | Circles | Seed | Effort | Multiplicity | Deadline | Within | Percentile
        | Target | MovesSpeed | Parameter(_) = self
        {
            Column::new(name.into(), values.map(|value| value.number()).collect::<Vec<_>>())
        } else {
            Column::new(name.into(), values.map(|value| value.to_string()).collect::<Vec<_>>())
        }
    }
}

impl Experiment {
    /// The indices of the cases that are `wanted`.
    pub(super) fn cases_that(&self, wanted: fn(&Case) -> bool) -> Vec<usize> {
        (0..self.cases.len()).filter(|&case| wanted(&self.cases[case])).collect()
    }
    /// Whether `variable` differs between some two of `cases`.
    pub(super) fn varies(&self, variable: Variable, cases: &[usize]) -> bool {
        cases.windows(2).any(|pair| {
            let (one, other) = (&self.cases[pair[0]], &self.cases[pair[1]]);
            let is_shared = Arc::ptr_eq(&one.geography, &other.geography);
            match variable {
                Variable::Centers => one.centers != other.centers,
                Variable::Region | Variable::Domain if is_shared => false,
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

    /// Groups `cases` so that only `along` differs within a group.
    pub(super) fn series(&self, along: Variable, cases: &[usize]) -> Vec<Series> {
        let mut named_by = self.varied.clone();
        named_by.retain(|&variable| variable != along && self.varies(variable, cases));
        // Names that label single cases, such as `dawn` and `noon`, do not break a series up.
        let mut names = FxHashSet::default();
        if cases.iter().all(|&case| names.insert(&self.cases[case].name)) {
            named_by.retain(|&variable| variable != Variable::Name);
        }
        let series = |cases: Vec<usize>| Series {
            label: self.label_by(cases[0], &named_by),
            named_by: named_by.clone(),
            cases,
        };
        self.groups(&named_by, cases).into_iter().map(series).collect()
    }

    /// The searches that differ only in their number of circles.
    pub fn series_over_circles(&self) -> Vec<Series> {
        let searched =
            self.cases_that(|case| case.method == Method::Search && !case.counts_circles());
        self.changing_series(Variable::Circles, &searched)
    }

    /// Those series of `cases` in which `along` does change.
    fn changing_series(&self, along: Variable, cases: &[usize]) -> Vec<Series> {
        if !self.varies(along, cases) {
            return Vec::new();
        }
        let mut series = self.series(along, cases);
        series.retain(|series| self.varies(along, &series.cases));
        series
    }

    /// `cases` in groups that share the values of `keys`, in the order of first appearance.
    pub(super) fn groups(&self, keys: &[Variable], cases: &[usize]) -> Vec<Vec<usize>> {
        let (mut groups, mut known) = (Vec::new(), FxHashMap::default());
        for &case in cases {
            let exact = |&key: &Variable| match self.cases[case].value(key) {
                Value::Number(number) => (number + 0.0).to_string().into(),
                Value::Text(text) => text,
            };
            let values: Vec<Arc<str>> = keys.iter().map(exact).collect();
            let group = *known.entry(values).or_insert(groups.len());
            groups.resize(known.len(), Vec::new());
            groups[group].push(case);
        }
        groups
    }

    /// The one-circle series over t0, whose centers get a fitted line. Evaluated ones stand still.
    pub(super) fn tracks(&self) -> Vec<Series> {
        let is_tracked = |case: &Case| {
            case.circles == 1
                && case.method != Method::Evaluate
                && !case.counts_circles()
                && case.records.fixed() == 0
                && case.found(Variable::T0, None).is_none()
        };
        self.changing_series(Variable::T0, &self.cases_that(is_tracked))
    }

    /// The variable that a key of `where` or `along` names.
    pub(super) fn variable(&self, key: &At<String>) -> Result<Variable, Fault> {
        use Variable::*;
        let own = [
            Name,
            T0,
            Circles,
            Method,
            Speed,
            Seed,
            Effort,
            Multiplicity,
            Deadline,
            Objective,
            Direction,
            Within,
            Percentile,
            Target,
            MovesSpeed,
        ];
        let all = (0..self.parameters.len()).map(Parameter).chain(own);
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
        let mut values: Vec<String> = cases.iter().map(|&case| value(case).to_string()).collect();
        values.retain(|value| seen.insert(value.clone()));
        Err(wanted.fault(format!(
            "`where` matches no case: `{}` is never {} here, only: {}",
            self.name_of(variable),
            clipped(text),
            clipped(&values.join(", "))
        )))
    }
}
