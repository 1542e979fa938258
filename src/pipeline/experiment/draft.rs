//! An entry of `cases` over the top of the file, as the sweep then changes it.

use std::sync::Arc;

use super::fault::Fault;
use super::geography::{Atlas, Request, points};
use super::parameters::Parameters;
use super::spec::{self, Shape};
use super::sweep::Setting;
use super::yaml::{At, Count, Place, Scalar, TextOr};
use super::{Case, Experiment};
use crate::{Method, PaperOptions, Problem, Settings};

pub(super) struct Draft<'a> {
    name: Arc<str>,
    region: &'a At<Shape>,
    domain: Option<&'a At<TextOr<Shape>>>,
    speed: At<Arc<str>>,
    parameters: Vec<Option<f64>>,
    /// For each parameter, whether the shapes use it.
    is_in_shapes: Vec<bool>,
    pub t0: f64,
    circles: Option<usize>,
    /// Whether `circles` was written beside `centers`, so that the two must agree.
    counts_centers: bool,
    centers: Option<&'a At<Vec<Place>>>,
    /// Whether some case so far has used them.
    has_used_centers: bool,
    method: spec::Method,
    /// Where a misfit of method, circles and centers is reported.
    offset: usize,
    settings: Settings,
    paper: PaperOptions,
}

impl<'a> Draft<'a> {
    pub fn new(
        experiment: &Experiment,
        file: &'a spec::File,
        entry: &'a At<spec::Case>,
        parameters: &Parameters,
    ) -> Result<Self, Fault> {
        let speed: &At<Scalar> = (entry.speed.as_ref().or(file.speed.as_ref()))
            .ok_or_else(|| Fault::new("the key `speed` is missing"))?;
        let mut values = parameters.defaults.clone();
        for (name, value) in &entry.parameters.0 {
            if let Some(index) = parameters.names.iter().position(|known| *known == name.value) {
                values[index] = Some(value.0);
            }
        }
        let (region, domain) = (
            entry.region.as_ref().unwrap_or(&file.region),
            entry.domain.as_ref().or(file.domain.as_ref()),
        );
        let shapes = || [&region.value].into_iter().chain(domain.and_then(|domain| domain.other()));
        let is_in_shapes = |name: &String| {
            shapes()
                .flat_map(Shape::formulas)
                .flat_map(|formula| formula.words())
                .any(|word| word == name)
        };
        // A case's own centers outrank the count at the top of the file.
        let circles = entry.circles.or(file.circles.filter(|_| entry.centers.is_none()));
        let count = |count: At<Count>| {
            count.within("circles", 1, Problem::MAX_CIRCLES).map_err(|message| count.fault(message))
        };
        let t0 = entry
            .t0
            .as_ref()
            .or(file.t0.as_ref())
            .map(|t0| experiment.clock.parse(&t0.0).map_err(|message| t0.fault(message)));
        let (centers, method) =
            (entry.centers.as_ref().or(file.centers.as_ref()), entry.method.or(file.method));
        let offset = centers.map(|centers| centers.offset).or(method.map(|method| method.offset));
        let solver = entry.solver.over(file.solver);
        Ok(Self {
            name: entry.name.as_ref().map_or("", |name| name.0.trim()).into(),
            region,
            domain,
            speed: At { offset: speed.offset, value: speed.0.trim().into() },
            parameters: values,
            is_in_shapes: parameters.names.iter().map(is_in_shapes).collect(),
            t0: t0.transpose()?.unwrap_or(0.0),
            circles: circles.map(count).transpose()?,
            counts_centers: entry.circles.is_some() == entry.centers.is_some(),
            centers,
            has_used_centers: false,
            method: method.map_or(spec::Method::Search, |method| method.value),
            offset: offset.unwrap_or(entry.offset),
            settings: solver.settings()?,
            paper: solver.paper_options()?,
        })
    }

    pub fn apply(&mut self, setting: Setting) {
        match setting {
            Setting::T0(t0) => self.t0 = t0,
            Setting::Circles(circles) => {
                (self.circles, self.counts_centers) = (Some(circles), false)
            }
            Setting::Method(method) => self.method = method,
            Setting::Seed(seed) => self.settings.seed = seed,
            Setting::Effort(effort) => self.settings.effort = effort,
            Setting::Parameter(index, value) => self.parameters[index] = Some(value),
        }
    }

    /// How many circles, and the centers that the method gets, as written.
    fn layout(&self, parameters: &[(&str, f64)]) -> Result<(usize, Vec<[f64; 2]>), Fault> {
        let centers = self.centers.map_or(Ok(Vec::new()), |centers| points(centers, parameters))?;
        let given = centers.len();
        let circles = self.circles.unwrap_or(given.max(1));
        let needs_centers = matches!(self.method, spec::Method::Evaluate | spec::Method::Refine);
        let fault = if given > Problem::MAX_CIRCLES {
            format!("there are {given} centers; the limit is {}", Problem::MAX_CIRCLES)
        } else if given == 0 && needs_centers {
            "the methods `evaluate` and `refine` need `centers`".into()
        } else if given == 0 || given == circles {
            return Ok((circles, centers));
        } else if needs_centers || self.counts_centers {
            format!("`circles` is {circles}, but `centers` lists {given}")
        } else {
            return Ok((circles, Vec::new()));
        };
        Err(Fault::at(self.offset, fault))
    }

    pub fn case(&mut self, experiment: &Experiment, atlas: &mut Atlas<'a>) -> Result<Case, Fault> {
        let parameters = experiment.named(&self.parameters);
        let (circles, centers) = self.layout(&parameters)?;
        self.has_used_centers |= !centers.is_empty();
        let in_shapes = self
            .parameters
            .iter()
            .zip(&self.is_in_shapes)
            .map(|(value, &is_used)| value.filter(|_| is_used));
        let in_shapes = experiment.named(&in_shapes.collect::<Vec<_>>());
        let geography = atlas.geography(Request {
            region: self.region,
            domain: self.domain,
            parameters: &in_shapes,
            centers: &centers,
        })?;
        let unchanged = (experiment.cases.last()).filter(|last| {
            last.speed == *self.speed
                && last.parameters == self.parameters
                && Arc::ptr_eq(&last.geography, &geography)
        });
        let speed = match unchanged {
            Some(last) => last.problem.speed().clone(),
            None => geography
                .map
                .speed(&self.speed, &parameters, false)
                .map_err(|error| self.speed.fault(error))?,
        };
        Ok(Case {
            name: self.name.clone(),
            problem: geography.problem(speed, self.t0),
            names_domain: self.domain.is_some(),
            speed: self.speed.value.clone(),
            parameters: self.parameters.clone(),
            circles,
            centers: geography
                .map
                .to_plane(&centers)
                .map_err(|message| Fault::at(self.offset, message))?
                .into(),
            geography,
            method: match self.method {
                spec::Method::Search => Method::Search,
                spec::Method::Refine => Method::Refine,
                spec::Method::Evaluate => Method::Evaluate,
                spec::Method::Paper => Method::Paper(self.paper),
            },
            settings: self.settings.clone(),
        })
    }

    /// Once all its cases are made: that none has used its centers.
    pub fn warning(&self) -> Option<String> {
        let given = self
            .centers
            .map(|centers| centers.len())
            .filter(|&given| given > 0 && !self.has_used_centers)?;
        let whose = if self.name.is_empty() {
            "a case".into()
        } else {
            format!("the case `{}`", self.name)
        };
        Some(format!(
            "{whose} ignores `centers`, which lists {given}, since it has another number of circles"
        ))
    }
}
