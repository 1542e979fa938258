//! Cases, the variables that tell them apart, and series of them.

use std::fmt;
use std::sync::Arc;

use geodata::digest;
use geometry::numbers::short;
use solve::{
    Covering, Current, Demand, Direction, Estimate, Method, Problem, Settings, Sites, Span, Speed,
    Task, Tracks,
};

use super::geography::{Geography, Grid};
use super::records::{Records, Station};

/// One problem to solve, and how.
#[derive(Clone, Debug)]
pub struct Case {
    /// Empty unless an entry of `cases` names it.
    pub name: Arc<str>,
    pub geography: Arc<Geography>,
    pub problem: Problem,
    /// Whether the file gives it a `domain`, if only the plane.
    pub names_domain: bool,
    /// The speed as the user wrote it.
    pub speed: Arc<str>,
    /// And the x and y of the current.
    pub current: Option<[Arc<str>; 2]>,
    /// In the order of `Experiment::parameters`. `None` for one that only other cases set.
    pub parameters: Vec<Option<f64>>,
    /// Under a deadline, the fewest that are allowed.
    pub circles: usize,
    pub deadline: Option<f64>,
    /// The same for a share.
    pub target: Option<f64>,
    pub records: Arc<Records>,
    /// The spans of the problem, in its order: of t0 first, and of parameters.
    pub worst_case: Arc<[(Variable, Span)]>,
    /// The layout to evaluate or start from, in the problem's coordinates. May be empty.
    pub centers: Arc<[[f64; 2]]>,
    /// The same for sensors that move.
    pub tracks: Option<Arc<Tracks>>,
    /// The sites, the sensors and the worst case in words, as far as it has them.
    pub placement: Arc<str>,
    pub method: Method,
    pub settings: Settings,
}

/// Something that may differ between the cases of an experiment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub enum Variable {
    Name,
    Speed,
    Current,
    /// The given centers.
    Centers,
    T0,
    Circles,
    Method,
    Region,
    Domain,
    Seed,
    Effort,
    Multiplicity,
    Deadline,
    Target,
    Demand,
    Objective,
    Within,
    Percentile,
    Direction,
    MovesSpeed,
    /// The sites, the sensors and the worst case.
    Placement,
    /// The solver's other settings.
    Solver,
    /// An index into `Experiment::parameters`.
    Parameter(usize),
}

/// Cases that differ in one variable only.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Series {
    /// What sets it apart from the other series, such as "a = 0.25, method = paper". May be empty.
    pub label: String,
    /// The variables in the label.
    pub named_by: Vec<Variable>,
    /// Indices into `Experiment::cases`, in case order. Never empty.
    pub cases: Vec<usize>,
}

/// What a [`Variable`] is in one case.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(Arc<str>),
}

impl Value {
    /// A number that is absent shows as a blank.
    fn or_blank(number: Option<f64>) -> Self {
        number.map_or_else(|| Self::Text(Arc::default()), Self::Number)
    }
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
    /// Of all that its outcome depends on.
    pub fn digest(&self) -> String {
        let tolerance = self.settings.tolerance.map(|tolerance| tolerance.to_string());
        format!("{}@{}", self.digest_but_tolerance(), tolerance.unwrap_or_default())
    }

    fn digest_but_tolerance(&self) -> String {
        let Self { geography, problem, circles, centers, method, .. } = self;
        let mut settings = self.settings.clone();
        settings.tolerance = None;
        let (has_demand, density) = match problem.demand() {
            Some(Demand::Density(density)) => (true, Some(density)),
            demand => (demand.is_some(), None),
        };
        let goal = (
            has_demand,
            problem.objective(),
            problem.within_time(),
            problem.percentile(),
            self.target,
            problem.direction(),
        );
        let formulas: Vec<_> = self.motions().chain(density).map(Speed::formula).collect();
        let placement = (
            problem.multiplicity(),
            self.deadline,
            &self.worst_case,
            problem.moves(),
            &self.tracks,
        );
        let (place, t0) = (&geography.digest, problem.t0());
        digest(&(place, formulas, t0, circles, centers, method, settings, placement, goal))
    }

    /// Whether the number of circles is to be found.
    pub fn counts_circles(&self) -> bool {
        self.deadline.or(self.target).is_some()
    }

    /// The record of a `circle` of a covering.
    pub fn station(&self, covering: &Covering, circle: usize) -> Station {
        self.records.of_circle(circle, covering.centers[circle])
    }

    /// Those of the demand, or else of the region, if it is points.
    pub fn demand_points(&self) -> Vec<Station> {
        let points = self.problem.region().points();
        let weights = match self.problem.demand() {
            Some(Demand::Points(_)) => return self.records.demand.clone(),
            Some(Demand::Density(density)) => {
                density.values(self.problem.t0(), points.iter().copied())
            }
            None | Some(Demand::Even) => vec![1.0; points.len()],
            _ => Vec::new(),
        };
        points
            .into_iter()
            .zip(weights)
            .map(|(place, weight)| Station { weight, ..Station::at(place) })
            .collect()
    }

    /// The value of its objective in a covering.
    pub fn objective(&self, covering: &Covering) -> Option<Estimate> {
        covering.objective(self.problem.objective())
    }

    /// The components of any current, and the speed.
    fn motions(&self) -> impl Iterator<Item = &Speed> {
        let current = self.problem.current().into_iter().flat_map(Current::components);
        current.chain([self.problem.speed()])
    }

    /// The speed and the components of any current, as they were written.
    pub fn formulas(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.speed).chain(self.current.iter().flatten()).map(|text| &**text)
    }

    /// The grids that those may read.
    pub fn grids(&self) -> impl Iterator<Item = &Grid> {
        let grids = self.geography.map.grids.iter().map(|grid| &**grid);
        grids.filter(|grid| self.formulas().any(|text| text.contains(grid.field.name())))
    }

    /// Whether its speed or its current may change in time.
    pub fn varies_in_time(&self) -> bool {
        self.motions().any(Speed::varies_in_time)
    }

    /// Whether its centers are chosen among finitely many.
    pub fn has_given_sites(&self) -> bool {
        match self.problem.sites() {
            Sites::Within(sites) => sites.area() == 0.0,
            sites => matches!(sites, Sites::Region) && self.problem.region().area() == 0.0,
        }
    }

    /// Its settings for a mere radius.
    pub fn without_gap(&self) -> Settings {
        let mut settings = self.settings.clone();
        settings.gap = None;
        settings
    }

    /// A mere evaluation of all its `centers`, fixed ones included, in some variant of its `problem`.
    pub fn evaluate(&self, problem: &Problem, centers: &[[f64; 2]]) -> Option<Covering> {
        problem.evaluate(&self.problem.free_centers(centers), &self.without_gap()).ok()
    }

    /// The layout or the tracks of `covering` in its own problem, with other `settings`.
    pub fn again(&self, covering: &Covering, settings: &Settings) -> Option<Covering> {
        let Some(tracks) = &covering.tracks else {
            return self
                .problem
                .evaluate(&self.problem.free_centers(&covering.centers), settings)
                .ok();
        };
        let mut again = self
            .problem
            .solve(&Task::new(Method::Evaluate, tracks.0.len()).with_tracks(tracks), settings)
            .ok()?;
        again.yardsticks.clone_from(&covering.yardsticks);
        Some(again)
    }

    /// Those of `centers.csv`, which for moving sensors are as at the first start.
    pub fn first_centers(&self, covering: &Covering) -> Vec<[f64; 2]> {
        covering
            .tracks
            .as_ref()
            .map_or_else(|| covering.centers.clone(), |tracks| tracks.at(self.problem.t0()))
    }

    fn solver_in_words(&self) -> String {
        let Settings { engine, tolerance, gap, .. } = self.settings;
        let paper =
            if let Method::Paper(options) = self.method { options } else { Default::default() };
        let numbers = [
            ("tolerance", tolerance),
            ("gap", gap),
            ("markers", paper.markers.map(|count| count as f64)),
            ("dt", paper.dt),
            ("gamma", paper.gamma),
        ];
        let words = numbers.map(|(name, own)| Some(format!(" and {name} {}", short(own?))));
        format!("engine {}{}", engine.name(), words.into_iter().flatten().collect::<String>())
    }

    /// What solving has made of `variable`, if it was left to that: the worst value, or the fewest circles.
    pub fn found(&self, variable: Variable, covering: Option<&Covering>) -> Option<Option<f64>> {
        match self.worst_case.iter().position(|(own, _)| *own == variable) {
            Some(axis) => Some(covering.and_then(|covering| covering.worst.get(axis).copied())),
            None => (variable == Variable::Circles && self.counts_circles())
                .then(|| covering.map(|covering| covering.centers.len() as f64)),
        }
    }

    /// The value of `variable` in the results.
    pub fn result(&self, variable: Variable, covering: Option<&Covering>) -> Value {
        self.found(variable, covering).map_or_else(|| self.value(variable), Value::or_blank)
    }

    pub fn value(&self, variable: Variable) -> Value {
        match variable {
            Variable::Name => Value::Text(self.name.clone()),
            Variable::Speed => Value::Text(self.speed.clone()),
            Variable::Current => Value::Text(
                self.current.as_ref().map_or("none".into(), |[x, y]| format!("({x}, {y})")).into(),
            ),
            Variable::Centers => Value::Text(points_text(&self.centers).into()),
            Variable::T0 => Value::Number(self.problem.t0()),
            Variable::Circles => Value::Number(self.circles as f64),
            Variable::Method => Value::Text(self.method.name().into()),
            Variable::Region => Value::Text(self.geography.words[0].as_str().into()),
            Variable::Domain => Value::Text(self.geography.words[1].as_str().into()),
            Variable::Multiplicity => Value::Number(self.problem.multiplicity() as f64),
            Variable::Deadline => Value::or_blank(self.deadline),
            Variable::Target => Value::or_blank(self.target),
            Variable::Demand => Value::Text(self.geography.words[2].as_str().into()),
            Variable::Objective => {
                Value::Text(self.problem.objective().column().trim_end_matches("_time").into())
            }
            Variable::Within => Value::or_blank(self.problem.within_time()),
            Variable::Percentile => Value::or_blank(self.problem.percentile()),
            Variable::Direction => Value::Text(
                if self.problem.direction() == Direction::Inward { "inward" } else { "outward" }
                    .into(),
            ),
            Variable::MovesSpeed => Value::or_blank(self.problem.moves().map(|own| own.speed)),
            Variable::Placement => Value::Text(self.placement.clone()),
            Variable::Seed => Value::Number(self.settings.seed as f64),
            Variable::Effort => Value::Number(self.settings.effort),
            Variable::Solver => Value::Text(self.solver_in_words().into()),
            Variable::Parameter(index) => Value::or_blank(self.parameters[index]),
        }
    }
}

/// Points as an experiment file writes them.
pub fn points_text(points: &[[f64; 2]]) -> String {
    let point = |&[x, y]: &[f64; 2]| format!("[{}, {}]", short(x), short(y));
    format!("[{}]", points.iter().map(point).collect::<Vec<_>>().join(", "))
}
