//! An entry of `cases` over the top of the file, as the sweep then changes it.

use std::sync::Arc;

use geometry::numbers::short;
use rustc_hash::FxHashSet;
use solve::{Current, Demand, Method, Moves, PaperOptions, Problem, Settings, Span};

use super::geography::{Atlas, Geography, Request, Stations, points};
use super::goal::Goal;
use super::parameters::Parameters;
use super::spec::{self, Shape};
use super::sweep::Setting;
use super::{At, Case, Count, Experiment, Fault, Place, Records, Scalar, TextOr, Variable};

pub(super) struct Draft<'a> {
    name: Arc<str>,
    region: &'a At<Shape>,
    domain: Option<&'a At<TextOr<Shape>>>,
    sites: Option<&'a At<TextOr<Shape>>>,
    sensors: &'a [At<spec::Sensor>],
    multiplicity: usize,
    demand: Option<&'a At<TextOr<spec::Demand>>>,
    goal: Goal,
    worst_case: Arc<[(Variable, Span)]>,
    moves: Option<&'a At<spec::Moves>>,
    /// As the sweep sets it.
    moves_speed: Option<f64>,
    speed: At<Arc<str>>,
    current: Option<[At<Arc<str>>; 2]>,
    parameters: Vec<Option<f64>>,
    /// For each parameter, whether the shapes use it.
    is_in_shapes: Vec<bool>,
    t0: f64,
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
        let region = entry.region.as_ref().or(file.region.as_ref());
        let region =
            region.ok_or_else(|| Fault::at(entry.offset, "the key `region` is missing"))?;
        let demand = entry.demand.as_ref().or(file.demand.as_ref());
        let domain = entry.domain.as_ref().or(file.domain.as_ref());
        let sites = entry.sites.as_ref().or(file.sites.as_ref());
        let sensors = entry.sensors.as_deref().or(file.sensors.as_deref()).unwrap_or_default();
        let centers = entry.centers.as_ref().or(file.centers.as_ref());
        let method = entry.method.or(file.method);
        let mut formulas = region.formulas();
        for shape in domain.into_iter().chain(sites).filter_map(|shape| shape.other()) {
            formulas.extend(shape.formulas());
        }
        formulas.extend(sensors.iter().flat_map(|sensor| sensor.formulas()));
        formulas.extend(centers.iter().flat_map(|centers| centers.as_flattened()));
        let mut words: FxHashSet<&str> =
            formulas.iter().flat_map(|formula| formula.words()).collect();
        words.extend(demand.iter().flat_map(|demand| spec::demand_words(demand)));
        let is_in_shapes: Vec<bool> =
            parameters.names.iter().map(|name| words.contains(name.as_str())).collect();
        let worst_case = experiment.spans(file, entry, &is_in_shapes)?;
        for (variable, span) in worst_case.iter() {
            if let Variable::Parameter(index) = *variable {
                values[index] = Some(span.range()[0]);
            }
        }
        // A case's own centers or deadline outrank the count at the top of the file, and its own count a deadline there.
        let has_centers = entry.centers.is_some();
        let circles = entry
            .circles
            .or(file.circles.filter(|_| !has_centers && entry.deadline.or(entry.target).is_none()));
        let goal = Goal::new(file, entry)?;
        let count = |name, count: Option<At<Count>>| {
            count.map(|count| count.within(name, 1, Problem::MAX_CIRCLES)).transpose()
        };
        let t0 = entry.t0.as_ref().or(file.t0.as_ref());
        let current = entry.current.as_ref().or(file.current.as_ref());
        let offset = (goal.counting().or(centers.map(|at| at.offset)))
            .or(method.map(|at| at.offset).or(circles.map(|at| at.offset)));
        let text =
            |formula: &At<Scalar>| At { offset: formula.offset, value: formula.0.trim().into() };
        let solver = entry.solver.over(file.solver);
        Ok(Self {
            name: entry.name.as_ref().map_or("", |name| name.0.trim()).into(),
            region,
            domain,
            speed: text(speed),
            current: current.map(|current| [&current.x, &current.y].map(text)),
            parameters: values,
            is_in_shapes,
            sites,
            sensors,
            worst_case,
            moves: entry.moves.as_ref().or(file.moves.as_ref()),
            moves_speed: None,
            multiplicity: count("multiplicity", entry.multiplicity.or(file.multiplicity))?
                .unwrap_or(1),
            demand,
            goal,
            t0: t0.map_or(Ok(0.0), |t0| t0.blame(experiment.clock.parse(&t0.0)))?,
            circles: count("circles", circles)?,
            counts_centers: entry.circles.is_some() == has_centers,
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
            Setting::Multiplicity(multiplicity) => self.multiplicity = multiplicity,
            Setting::MovesSpeed(speed) => self.moves_speed = Some(speed),
            Setting::Parameter(index, value) => self.parameters[index] = Some(value),
            _ => self.goal.apply(setting),
        }
    }

    /// The earliest and the latest start, unless the sweep sets it.
    pub fn starts(&self) -> [f64; 2] {
        let start = self.worst_case.iter().find(|(variable, _)| *variable == Variable::T0);
        start.map_or([self.t0; 2], |(_, span)| span.range())
    }

    /// How many circles, and whether the method gets the centers, of which so many are `given`.
    fn layout(&self, given: usize, records: &Records) -> Result<(usize, bool), Fault> {
        let (fixed, sensors, multiplicity) =
            (records.fixed(), records.sensors.len(), self.multiplicity);
        let least = if given > 0 { fixed + given } else { multiplicity };
        let circles = self.circles.unwrap_or(sensors.max(least));
        let free = circles.saturating_sub(fixed);
        let needs_centers = matches!(self.method, spec::Method::Evaluate | spec::Method::Refine)
            && self.moves.is_none_or(|own| own.tracks.is_none());
        let fault = if fixed + given > Problem::MAX_CIRCLES {
            format!("there are {} centers; the limit is {}", fixed + given, Problem::MAX_CIRCLES)
        } else if self.goal.counting().is_some()
            && (self.circles.is_some() || given > 0 || self.method != spec::Method::Search)
        {
            "a `deadline` or a `target` searches for the number of circles, so it cannot stand beside `circles`, `centers` or another `method`".into()
        } else if sensors > circles {
            format!(
                "`circles` is {circles}, but `sensors` lists {sensors}, of which {fixed} are fixed"
            )
        } else if multiplicity > circles {
            format!("a `multiplicity` of {multiplicity} needs as many circles, not {circles}")
        } else if given == 0 && free > 0 && needs_centers {
            "the methods `evaluate` and `refine` need `centers`".into()
        } else if given == 0 || given == free {
            return Ok((circles, given > 0));
        } else if needs_centers || self.counts_centers {
            let fixed =
                if fixed > 0 { format!(", of which {free} are not fixed") } else { String::new() };
            format!("`circles` is {circles}{fixed}, but `centers` lists {given}")
        } else {
            return Ok((circles, false));
        };
        Err(Fault::at(self.offset, fault))
    }

    fn placement_in_words(&self, experiment: &Experiment, stations: &Stations) -> String {
        let (mut parts, records) = (Vec::new(), &stations.records);
        parts.extend((!stations.words.is_empty()).then(|| format!("sites: {}", stations.words)));
        parts.extend((records.fixed() > 0).then(|| format!("{} fixed", records.fixed())));
        let mut factors: Vec<f64> = records.sensors.iter().map(|own| own.sensor.factor).collect();
        factors.retain(|&factor| factor != 1.0);
        for run in factors.chunk_by(|one, next| one == next).take(4) {
            parts.push(format!("{} with factor {}", run.len(), short(run[0])));
        }
        let delayed = records
            .sensors
            .iter()
            .filter(|own| own.sensor.delay > 0.0)
            .map(|own| short(own.sensor.delay));
        let delays: Vec<String> = delayed.collect();
        parts.extend(
            delays
                .chunk_by(|one, next| one == next)
                .take(4)
                .map(|run| format!("{} with delay {}", run.len(), run[0])),
        );
        for span in self.worst_case.iter() {
            parts.push(format!("worst of {}", experiment.span_in_words(span)));
        }
        let own =
            records.sensors.iter().filter_map(|own| own.sensor.moves).map(|own| short(own.speed));
        let own: Vec<String> = own.collect();
        parts.extend(
            (!own.is_empty()).then(|| format!("moving at their own speeds of {}", own.join(", "))),
        );
        parts.extend(
            self.moves.filter(|own| own.cyclic == Some(true)).map(|_| "on cyclic tracks".into()),
        );
        parts.join(", ")
    }

    /// `problem` with its sensors free to move, as far as they are.
    fn moving(
        &self,
        problem: Problem,
        geography: &Geography,
        parameters: &[(&str, f64)],
    ) -> Result<Problem, Fault> {
        let moves = self.moves.map(|own| own.resolved(self.moves_speed, parameters)).transpose()?;
        let problem = moves
            .or(self.moves_speed.map(Moves::at))
            .into_iter()
            .fold(problem, Problem::with_moves);
        let written = self.moves.or_else(|| self.sensors.iter().find_map(|own| own.moves.as_ref()));
        if (written.is_some() || self.moves_speed.is_some()) && !problem.has_moves() {
            let offset = written.map_or(self.offset, |own| own.offset);
            return Err(Fault::at(
                offset,
                "sensors move from one start to the next, so `moves` needs a `worst_case` over t0",
            ));
        }
        let scale = geography.map.projection.as_ref().filter(|_| problem.has_moves());
        Ok(scale
            .and_then(|_| geography.map.speed("1", &[], false).ok())
            .into_iter()
            .fold(problem, Problem::on_map))
    }

    pub fn case(&mut self, experiment: &Experiment, atlas: &mut Atlas<'a>) -> Result<Case, Fault> {
        let parameters = experiment.named(&self.parameters);
        let mut centers =
            self.centers.map_or(Ok(Vec::new()), |centers| points(centers, &parameters))?;
        let values = self.parameters.iter().zip(&self.is_in_shapes);
        let in_shapes = values.map(|(value, &is_used)| value.filter(|_| is_used));
        let in_shapes = experiment.named(&in_shapes.collect::<Vec<_>>());
        let geography = atlas.geography(Request {
            region: self.region,
            domain: self.domain,
            sites: self.sites,
            sensors: self.sensors,
            demand: self.demand,
            parameters: &in_shapes,
            centers: &centers,
        })?;
        let (circles, has_centers) = self.layout(centers.len(), &geography.stations.records)?;
        self.has_used_centers |= has_centers;
        centers.retain(|_| has_centers);
        let texts =
            self.current.as_ref().map(|parts| parts.each_ref().map(|part| part.value.clone()));
        let unchanged = (experiment.cases.last()).filter(|last| {
            (&last.speed, &last.current) == (&*self.speed, &texts)
                && last.parameters == self.parameters
                && Arc::ptr_eq(&last.geography, &geography)
        });
        let compile =
            |text: &At<Arc<str>>| text.blame(geography.map.speed(text, &parameters, false));
        let (speed, current) = match (unchanged, &self.current) {
            (Some(last), _) => (last.problem.speed().clone(), last.problem.current().cloned()),
            (None, Some([x, y])) => {
                (compile(&self.speed)?, Some(Current::new(compile(x)?, compile(y)?)))
            }
            (None, None) => (compile(&self.speed)?, None),
        };
        let problem =
            geography.problem(speed, self.starts()[0]).with_multiplicity(self.multiplicity);
        let problem = current.into_iter().fold(problem, Problem::with_current);
        let problem = experiment.for_all(problem, &self.worst_case);
        let written = &geography.stations.records;
        let records = match unchanged {
            Some(last) => last.records.clone(),
            None => written.snapped(&problem).map_or_else(|| written.clone(), Arc::new),
        };
        let at_sites =
            |fault| Fault::at(self.sites.map_or(self.offset, |sites| sites.offset), fault);
        let problem = records.placed_in(problem).map_err(at_sites)?;
        let problem = self.moving(problem, &geography, &parameters)?;
        let tracks = self
            .moves
            .map(|own| own.tracks(atlas, &geography.map, &problem))
            .transpose()?
            .flatten();
        let circles =
            tracks.as_ref().filter(|_| self.circles.is_none()).map_or(circles, |own| own.0.len());
        let demand = experiment
            .has_measures
            .then(|| self.demand(&geography, &records, &parameters))
            .transpose()?;
        let (mut problem, [deadline, target]) = self.goal.asked_of(problem, demand)?;
        let centers =
            geography.map.to_plane(&centers).map_err(|message| Fault::at(self.offset, message))?;
        if experiment.has_measures {
            let all = [&records.sensors, &records.sites, &records.demand]
                .into_iter()
                .flatten()
                .filter_map(|own| own.sensor.at);
            let far: Vec<[f64; 2]> = all.chain(centers.iter().copied()).collect();
            problem = problem.with_doubt(geography.distortion(&far, circles).unwrap_or(0.0));
        }
        Ok(Case {
            name: self.name.clone(),
            problem,
            current: texts,
            deadline,
            target,
            records,
            worst_case: self.worst_case.clone(),
            placement: self.placement_in_words(experiment, &geography.stations).into(),
            names_domain: self.domain.is_some(),
            speed: self.speed.value.clone(),
            parameters: self.parameters.clone(),
            circles,
            centers: centers.into(),
            tracks: tracks.map(Arc::new),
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

    fn demand(
        &self,
        geography: &Geography,
        records: &Records,
        parameters: &[(&str, f64)],
    ) -> Result<Demand, Fault> {
        let density = |text| geography.map.density(text, parameters);
        match self.demand {
            Some(written @ At { value: TextOr::Text(text), .. }) => {
                match written.blame(density(Some(text.trim())))? {
                    Demand::Density(own) if own.varies_in_time() => {
                        Err(written.fault("a density cannot depend on t"))
                    }
                    demand => Ok(demand),
                }
            }
            Some(_) => {
                let points = || {
                    Demand::Points(
                        records.demand.iter().map(|own| (own.place(), own.weight)).collect(),
                    )
                };
                Ok(geography.demand.clone().unwrap_or_else(points))
            }
            None if geography.region.area() == 0.0 => Ok(Demand::Even),
            None => density(None).map_err(Fault::new),
        }
    }

    /// Once all its cases are made: that none has used its centers.
    pub fn warning(&self) -> Option<String> {
        let given = self.centers.filter(|given| !given.is_empty() && !self.has_used_centers)?.len();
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
