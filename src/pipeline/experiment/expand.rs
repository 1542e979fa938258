//! Crosses the entries of `cases` with the sweep.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::parameters::Parameters;
use super::sweep::{self, Setting};
use super::yaml::{At, Count, Scalar};
use super::{Case, Experiment, Variable, limits, spec};
use crate::{Method, PaperOptions, Problem, Settings};

type Layout = Arc<[[f64; 2]]>;

/// An entry of `cases` over the top of the file, as the sweep then changes it.
#[derive(Clone)]
struct Draft<'a> {
    name: Arc<str>,
    speed: At<Arc<str>>,
    parameters: Vec<Option<f64>>,
    t0: f64,
    circles: Option<usize>,
    /// Whether `circles` was written beside `centers`, so that the two must agree.
    counts_centers: bool,
    centers: Layout,
    method: spec::Method,
    /// Where a misfit of method, circles and centers is reported.
    offset: usize,
    settings: &'a Settings,
    paper: PaperOptions,
}

/// Fills in the experiment's parameters, cases and varied variables.
pub(super) fn fill(experiment: &mut Experiment, file: &spec::File) -> Result<(), Fault> {
    let parameters = Parameters::of(file)?;
    experiment.parameters.clone_from(&parameters.names);
    let settings = file.solver.settings()?;
    let sole = [At { offset: 0, value: spec::Case::default() }];
    let entries = if file.cases.is_empty() { &sole[..] } else { &file.cases };

    let mut axes = Vec::new();
    let mut count = entries.len() as f64;
    for (key, values) in &file.sweep.0 {
        let axis = sweep::settings(key, values, &parameters.names)?;
        count *= axis.len() as f64;
        axes.push(axis);
    }
    if count > limits::CASES as f64 {
        let offset = file.sweep.0.first().map_or(entries[0].offset, |(key, _)| key.offset);
        return Err(Fault::at(offset, sweep::too_many_cases(count)));
    }

    let (mut circles, mut formula_bytes) = (0, 0);
    for entry in entries {
        check_not_swept(entry, file)?;
        let mut draft = Draft::new(experiment, file, entry, &parameters, &settings)?;
        for combination in 0..count as usize / entries.len() {
            let mut rest = combination;
            for axis in axes.iter().rev() {
                draft.apply(axis[rest % axis.len()]);
                rest /= axis.len();
            }
            let case = draft.case(experiment)?;
            circles += case.circles;
            formula_bytes += case.speed.len();
            check_totals(circles, formula_bytes)?;
            experiment.cases.push(case);
        }
    }
    experiment.varied = varied(experiment, &axes);
    experiment.implied_by_name = implied_by_name(experiment);
    Ok(())
}

fn check_totals(circles: usize, formula_bytes: usize) -> Result<(), Fault> {
    let totals = [
        (circles, limits::TOTAL_CIRCLES, "circles"),
        (formula_bytes, limits::TOTAL_FORMULA_BYTES, "bytes of formula"),
    ];
    totals.into_iter().find(|(total, limit, _)| total > limit).map_or(Ok(()), |(_, limit, what)| {
        Err(Fault::new(format!("the cases together exceed the limit of {limit} {what}")))
    })
}

/// Were a value both swept and set by a case, one of the two would be silently lost.
fn check_not_swept(entry: &At<spec::Case>, file: &spec::File) -> Result<(), Fault> {
    let sets = |key: &str| match key {
        "t0" => entry.t0.is_some(),
        "circles" => entry.circles.is_some(),
        "method" => entry.method.is_some(),
        _ => entry.parameters.0.iter().any(|(name, _)| name.value == key),
    };
    file.sweep.0.iter().find(|(key, _)| sets(key)).map_or(Ok(()), |(key, _)| {
        Err(entry.fault(format!(
            "this case sets `{}`, which the sweep also sets; keep it in one of the two",
            key.value
        )))
    })
}

fn varied(experiment: &Experiment, axes: &[Vec<Setting>]) -> Vec<Variable> {
    use Variable::{Centers, Circles, Method, Name, Parameter, Speed, T0};
    let swept: Vec<Variable> = axes
        .iter()
        .map(|axis| match axis[0] {
            Setting::T0(_) => T0,
            Setting::Circles(_) => Circles,
            Setting::Method(_) => Method,
            Setting::Parameter(index, _) => Parameter(index),
        })
        .collect();
    let all: Vec<usize> = (0..experiment.cases.len()).collect();
    let others = [Name, Speed, Centers, T0, Circles, Method]
        .into_iter()
        .chain((0..experiment.parameters.len()).map(Parameter))
        .filter(|variable| !swept.contains(variable));
    others.chain(swept.iter().copied()).filter(|&each| experiment.varies(each, &all)).collect()
}

fn implied_by_name(experiment: &Experiment) -> Vec<Variable> {
    let mut namesakes: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (index, case) in
        experiment.cases.iter().enumerate().filter(|(_, case)| !case.name.is_empty())
    {
        namesakes.entry(&case.name).or_default().push(index);
    }
    let mut implied = vec![Variable::Speed, Variable::Method];
    implied.retain(|&variable| namesakes.values().all(|cases| !experiment.varies(variable, cases)));
    implied
}

impl<'a> Draft<'a> {
    fn new(
        experiment: &Experiment,
        file: &spec::File,
        entry: &At<spec::Case>,
        parameters: &Parameters,
        settings: &'a Settings,
    ) -> Result<Self, Fault> {
        let speed: &At<Scalar> = (entry.speed.as_ref().or(file.speed.as_ref()))
            .ok_or_else(|| Fault::new("the key `speed` is missing"))?;
        let mut values = parameters.defaults.clone();
        for (name, value) in &entry.parameters.0 {
            if let Some(index) = parameters.names.iter().position(|known| *known == name.value) {
                values[index] = Some(value.0);
            }
        }
        // A case's own centers outrank the count at the top of the file.
        let circles = entry.circles.or(file.circles.filter(|_| entry.centers.is_none()));
        let count = |count: At<Count>| {
            count.within("circles", 1, Problem::MAX_CIRCLES).map_err(|message| count.fault(message))
        };
        let centers = entry.centers.as_ref().or(file.centers.as_ref());
        let method = entry.method.or(file.method);
        let offset = centers.map(|centers| centers.offset).or(method.map(|method| method.offset));
        Ok(Self {
            name: entry.name.as_ref().map_or("", |name| name.0.trim()).into(),
            speed: At { offset: speed.offset, value: speed.0.trim().into() },
            parameters: values,
            t0: entry.t0.or(file.t0).map_or(0.0, |t0| t0.0),
            circles: circles.map(count).transpose()?,
            counts_centers: entry.circles.is_some() == entry.centers.is_some(),
            centers: centers.map_or(Ok(Arc::default()), |centers| in_plane(experiment, centers))?,
            method: method.map_or(spec::Method::Search, |method| method.value),
            offset: offset.unwrap_or(entry.offset),
            settings,
            paper: file.solver.paper_options()?,
        })
    }

    fn apply(&mut self, setting: Setting) {
        match setting {
            Setting::T0(t0) => self.t0 = t0,
            Setting::Circles(circles) => {
                (self.circles, self.counts_centers) = (Some(circles), false)
            }
            Setting::Method(method) => self.method = method,
            Setting::Parameter(index, value) => self.parameters[index] = Some(value),
        }
    }

    /// How many circles, and the centers that the method gets.
    fn layout(&self) -> Result<(usize, Layout), Fault> {
        let given = self.centers.len();
        let circles = self.circles.unwrap_or(given.max(1));
        let needs_centers = matches!(self.method, spec::Method::Evaluate | spec::Method::Refine);
        if given == 0 && needs_centers {
            Err(Fault::at(self.offset, "the methods `evaluate` and `refine` need `centers`"))
        } else if given == 0 || given == circles {
            Ok((circles, self.centers.clone()))
        } else if needs_centers || self.counts_centers {
            let message = format!("`circles` is {circles}, but `centers` lists {given}");
            Err(Fault::at(self.offset, message))
        } else {
            Ok((circles, Arc::default()))
        }
    }

    fn case(&self, experiment: &Experiment) -> Result<Case, Fault> {
        let (circles, centers) = self.layout()?;
        let unchanged = (experiment.cases.last())
            .filter(|last| last.speed == *self.speed && last.parameters == self.parameters);
        let speed = match unchanged {
            Some(last) => last.problem.speed().clone(),
            None => (experiment.compile(&self.speed, &self.parameters))
                .map_err(|error| self.speed.fault(error))?,
        };
        Ok(Case {
            name: self.name.clone(),
            problem: experiment.geography.problem(speed, self.t0),
            speed: self.speed.value.clone(),
            parameters: self.parameters.clone(),
            circles,
            centers,
            method: match self.method {
                spec::Method::Search => Method::Search,
                spec::Method::Refine => Method::Refine,
                spec::Method::Evaluate => Method::Evaluate,
                spec::Method::Paper => Method::Paper(self.paper),
            },
            settings: self.settings.clone(),
        })
    }
}

fn in_plane(experiment: &Experiment, centers: &At<Vec<spec::Pair>>) -> Result<Layout, Fault> {
    if centers.len() > Problem::MAX_CIRCLES {
        let message =
            format!("there are {} centers; the limit is {}", centers.len(), Problem::MAX_CIRCLES);
        return Err(centers.fault(message));
    }
    let points = experiment.to_plane(&spec::pairs(centers));
    points.map(Arc::from).map_err(|message| centers.fault(message))
}
