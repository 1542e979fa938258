//! What the figures over a sweep share: axes for swept values, and notes on cases that went wrong.

use solve::{Covering, Estimate, Objective, Status};
use study::experiment::{Experiment, Figure, Variable};
use study::runner::Outcome;

use super::drawing::{
    Aspect, Axis, Chart, ColourScale, Legend, Scale, at_least, extent, with_unit,
};

/// The results of an experiment, as far as figures need them.
#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub experiment: &'a Experiment,
    pub outcomes: &'a [Outcome],
    /// What is shown of each case.
    pub quantity: Objective,
}

pub(super) fn is_inexact(covering: &Covering) -> bool {
    covering.status != Status::Ok
}

impl<'a> Sweep<'a> {
    pub fn covering(self, case: usize) -> Option<&'a Covering> {
        self.outcomes[case]
            .as_ref()
            .ok()
            .filter(|covering| covering.objective(self.quantity).is_some())
    }

    /// That of one of its coverings.
    pub fn value(self, covering: &Covering) -> Estimate {
        covering.objective(self.quantity).unwrap_or_default()
    }

    /// The solved ones among `cases`, or else why the first failed.
    pub fn solved(self, cases: &[usize]) -> Result<Vec<&'a Covering>, String> {
        let solved: Vec<_> = cases.iter().filter_map(|&case| self.covering(case)).collect();
        match cases.first().map(|&case| &self.outcomes[case]) {
            Some(Err(reason)) if solved.is_empty() => Err(format!("every case failed: {reason}")),
            Some(_) if solved.is_empty() => {
                Err(format!("no case has a {}", self.quantity.in_words()))
            }
            None => Err("it has no cases".into()),
            Some(_) => Ok(solved),
        }
    }

    /// The value of a numeric variable.
    pub fn number(self, case: usize, variable: Variable) -> f64 {
        self.experiment.cases[case].value(variable).number().unwrap_or((case + 1) as f64)
    }

    pub fn symbol(self, variable: Variable) -> &'a str {
        if variable == Variable::T0 { "t₀" } else { self.experiment.name_of(variable) }
    }

    pub fn label(self, variable: Variable) -> String {
        match variable {
            Variable::T0 => with_unit("start time t₀", self.experiment.time_unit()),
            Variable::Deadline => with_unit("deadline", self.experiment.time_unit()),
            Variable::Within => with_unit("time allowed", self.experiment.time_unit()),
            Variable::Circles => "number of circles".into(),
            _ => self.symbol(variable).into(),
        }
    }

    /// An axis that just spans the values of `variable` in `cases`.
    pub fn axis(self, variable: Variable, cases: &[usize]) -> Axis {
        let values: Vec<f64> = cases.iter().map(|&case| self.number(case, variable)).collect();
        let scale = Scale::suiting(&values);
        let range = extent(values.iter().map(|&value| scale.position(value)));
        Axis::new(self.label(variable), scale, range.unwrap_or_default())
    }

    /// The chart of a figure whose axes are independent.
    pub fn graph<'b>(
        self,
        figure: &'b Figure,
        [x, y]: [Axis; 2],
        colours: Option<&'b ColourScale>,
    ) -> Chart<'b> {
        let subtitle = self.common(&figure.kind.cases());
        Chart { style: &figure.style, subtitle, x, y, aspect: Aspect::Free, colours }
    }

    /// What `cases` share that other cases of the experiment do not, such as "t0 = 1".
    pub fn common(self, cases: &[usize]) -> String {
        let Some(&first) = cases.first() else { return String::new() };
        let value = |case: usize, variable| self.experiment.cases[case].value(variable);
        let is_common = |variable: &Variable| {
            let shared = value(first, *variable);
            cases.iter().all(|&case| value(case, *variable) == shared)
        };
        let common: Vec<Variable> =
            self.experiment.varied.iter().copied().filter(is_common).collect();
        self.experiment.label_by(first, &common)
    }

    /// Legend labels for the failed and the inexact among `cases`, where there are any.
    pub fn troubles(self, cases: &[usize]) -> [Option<String>; 2] {
        let failed = cases.iter().filter(|&&case| self.covering(case).is_none()).count();
        let inexact = cases.iter().filter(|&&case| self.covering(case).is_some_and(is_inexact));
        [("failed", failed), ("inexact", inexact.count())].map(|(status, count)| {
            (count > 0).then(|| format!("{status} ({count} of {} cases)", cases.len()))
        })
    }
}

/// The indices of the series that a legend has room to name. It says so if that is not all.
pub(super) fn named(count: usize, legend: &mut Legend) -> Vec<usize> {
    const MOST_NAMED: usize = 12;
    const SAMPLE: usize = 6;
    if count <= MOST_NAMED {
        return (0..count).collect();
    }
    legend.note(format!("The legend names {SAMPLE} of {count} series. Colours follow case order."));
    (0..SAMPLE).map(|k| k * (count - 1) / (SAMPLE - 1)).collect()
}

/// An axis for the radii of `coverings` that takes in `shown`. It is wide enough that the solver's
/// noise does not look like a trend.
pub(super) fn radius_axis(
    sweep: Sweep,
    coverings: &[&Covering],
    shown: impl IntoIterator<Item = f64>,
) -> Axis {
    /// Any finer, and the tick labels grow longer than anyone reads.
    const LEAST_SPREAD: f64 = 1e-5;
    /// The smallest error takes at most this fraction of the range.
    const NOISE_SHARE: f64 = 0.25;
    let label = match sweep.quantity {
        Objective::Radius => with_unit("covering radius R", sweep.experiment.time_unit()),
        Objective::Share => "share of the demand reached in time".into(),
        quantity => with_unit(&quantity.in_words(), sweep.experiment.time_unit()),
    };
    let range = extent(shown).unwrap_or_default();
    let radii: Vec<f64> = coverings.iter().map(|covering| sweep.value(covering).value).collect();
    if Scale::suiting(&radii) == Scale::Log {
        return Axis::new(label, Scale::Log, range.map(f64::log10));
    }
    let errors = coverings.iter().map(|covering| sweep.value(covering).error);
    let noise = errors.fold(range[1], f64::min);
    let span = (LEAST_SPREAD * range[1]).max(noise / NOISE_SHARE);
    Axis::new(label, Scale::Linear, at_least(range, span))
}
