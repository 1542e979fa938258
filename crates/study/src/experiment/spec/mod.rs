//! The experiment file as written. The doc comments become the descriptions in its JSON Schema.

use crate::experiment::slopes::with_slopes_as;
use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::experiment::{
    At, Count, Entries, ListOr, Number, Pair, Place, Quantity, Scalar, TextOr,
};

mod data;
mod output;

pub(super) use data::{Between, Demand, FileKeys, Gaps, Grid, Reading, Sensor, Shape};
pub(super) use output::{Export, Figure, FigureKind, FigureStyle, Where};

/// Some values for each of some keys.
pub(super) type Spans = Entries<ListOr<At<Scalar>, Range>>;

pub(super) fn pair(pair: Pair) -> [f64; 2] {
    pair.map(|number| number.0)
}

pub(super) fn pairs(pairs: &[Pair]) -> Vec<[f64; 2]> {
    pairs.iter().copied().map(pair).collect()
}

/// An isocover experiment: a region to cover, a speed, and the cases to solve.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "isocover experiment")]
pub(super) struct File {
    /// Heads the figures and the report. By default, the file's name.
    pub title: Option<Scalar>,
    /// The set to cover. By default, the points or the areas of `demand`.
    pub region: Option<At<Shape>>,
    /// Where signals travel and centers stand: `plane` (the default), `region`, or a shape.
    pub domain: Option<At<TextOr<Shape>>>,
    /// A number, or a formula in t, x, y, parameters and grids. Required unless every case has one.
    pub speed: Option<At<Scalar>>,
    /// A drift that adds to the signal's own velocity.
    pub current: Option<Current>,
    /// Named numbers for the formula.
    #[serde(default)]
    pub parameters: Entries<Number>,
    /// Named sampled fields for the formula.
    #[serde(default)]
    pub grids: Entries<At<Grid>>,
    /// For labels, and for dates. No value is converted.
    #[serde(default)]
    pub units: Units,
    /// The date at t = 0, such as 2024-10-28T03:00Z. By default, the first that all dated grids have.
    pub epoch: Option<At<Scalar>>,
    /// The start time: a number, or a date. By default 0.
    pub t0: Option<At<Scalar>>,
    /// How many centers. By default, enough for `sensors`, `centers` and `multiplicity`.
    pub circles: Option<At<Count>>,
    /// The layout to evaluate, or to start from: the circles that are not fixed.
    pub centers: Option<At<Vec<Place>>>,
    /// Where free centers may stand: `domain` (the default), `region`, `shore`, or a shape.
    pub sites: Option<At<TextOr<Shape>>>,
    /// The first circles, in order: fixed ones, and ones with a speed factor.
    pub sensors: Option<Vec<At<Sensor>>>,
    /// Each point must be reached by this many different centers. By default 1.
    pub multiplicity: Option<At<Count>>,
    /// Values of t0 or parameters that one layout must serve. `{from, to}` alone is the whole interval.
    pub worst_case: Option<Spans>,
    /// Lets the free centers follow tracks over the starts of `worst_case`.
    pub moves: Option<At<Moves>>,
    /// Find the fewest circles whose radius, or other objective, is at most this.
    pub deadline: Option<At<Number>>,
    /// Who is to be reached: a density as a formula, points, a file, or counts on pixels. By default, even over the region.
    pub demand: Option<At<TextOr<Demand>>>,
    /// What a search improves. By default `radius`.
    pub objective: Option<At<Objective>>,
    /// The time for the share of the demand that is reached.
    pub within: Option<At<Number>>,
    /// Such as 90, for the time by which so many per cent of the demand are reached.
    pub percentile: Option<At<Number>>,
    /// For `objective: share`: find the fewest circles whose share is at least this fraction.
    pub target: Option<At<Number>>,
    /// By default `outward`.
    pub direction: Option<Direction>,
    /// By default `search`.
    pub method: Option<At<Method>>,
    #[serde(default)]
    pub solver: Solver,
    /// Values of t0, circles, method, seed, effort, multiplicity, deadline, objective, within, percentile, target, direction, moves.speed or parameters. All combinations run, the first key slowest.
    #[serde(default)]
    pub sweep: Spans,
    /// Overrides, each crossed with the sweep.
    #[serde(default)]
    pub cases: Vec<At<Case>>,
    /// Stands in for `cases` in a file that has none.
    #[serde(skip)]
    sole: [At<Case>; 1],
    /// Numbers that the results must match.
    #[serde(default)]
    pub checks: Vec<At<Check>>,
    /// By default, figures that suit the sweep.
    pub figures: Option<Vec<At<Figure>>>,
    #[serde(default)]
    pub figure_style: FigureStyle,
    /// Results for other programs: GIS, NumPy and LaTeX.
    #[serde(default)]
    pub exports: Vec<At<Export>>,
}

/// How sensors may move from one start to the next.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Moves {
    /// The most, over the ground: a number, or a formula in the parameters. Required unless it is swept.
    pub speed: Option<At<Scalar>>,
    /// Whether a track must end where it began.
    pub cyclic: Option<bool>,
    /// A `tracks.csv` to evaluate, or to start from.
    pub tracks: Option<At<String>>,
    /// The case to take from that file, if it has several.
    pub case: Option<Count>,
}

/// Two formulas like that of the speed. On the Earth, `x` is east and `y` is north.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Current {
    pub x: At<Scalar>,
    pub y: At<Scalar>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Units {
    /// Such as `km`.
    pub length: Option<At<Scalar>>,
    /// Such as `hour`. For dates: second, minute, hour or day.
    pub time: Option<At<Scalar>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Method {
    /// A global search.
    Search,
    /// The local optimum that `centers` leads to.
    Refine,
    /// The radius of `centers`.
    Evaluate,
    /// The paper's algorithm.
    Paper,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Objective {
    /// The time by which the whole region is reached.
    Radius,
    /// The mean time of the demand.
    Mean,
    /// The share of the demand that is reached `within` a time.
    Share,
    /// The time by which `percentile` per cent of the demand are reached.
    Percentile,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Direction {
    /// Signals leave the centers at t0.
    Outward,
    /// One leaves every point at t0, for whichever center it reaches first.
    Inward,
}

impl From<Objective> for solve::Objective {
    fn from(objective: Objective) -> Self {
        match objective {
            Objective::Radius => Self::Radius,
            Objective::Mean => Self::Mean,
            Objective::Share => Self::Share,
            Objective::Percentile => Self::Percentile,
        }
    }
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Solver {
    /// The error allowed in the radius, as a fraction of it.
    pub tolerance: Option<At<Number>>,
    /// Seeds the search. By default 0.
    pub seed: Option<Count>,
    /// A multiple of the default search work.
    pub effort: Option<At<Number>>,
    pub engine: Option<Engine>,
    /// Also show that no layout beats the radius by more than this fraction of it.
    pub gap: Option<At<Number>>,
    /// For `method: paper`: the markers on a front.
    pub markers: Option<At<Count>>,
    /// For `method: paper`: the time step.
    pub dt: Option<At<Number>>,
    /// For `method: paper`: the fraction of the Chebyshev step that a center takes.
    pub gamma: Option<At<Number>>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Engine {
    Auto,
    Rays,
    Grid,
}

/// Evenly spaced values, with `step` or `count`, unless they are whole numbers. The end is included.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a list in [ ], {from, to, step} or {from, to, count}")]
pub(super) struct Range {
    pub from: Scalar,
    pub to: Scalar,
    pub step: Option<Number>,
    pub count: Option<Count>,
}

/// What one case does differently from the top of the file.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    pub name: Option<Scalar>,
    pub t0: Option<At<Scalar>>,
    pub circles: Option<At<Count>>,
    pub centers: Option<At<Vec<Place>>>,
    pub method: Option<At<Method>>,
    pub speed: Option<At<Scalar>>,
    pub current: Option<Current>,
    #[serde(default)]
    pub parameters: Entries<Number>,
    pub region: Option<At<Shape>>,
    pub domain: Option<At<TextOr<Shape>>>,
    pub sites: Option<At<TextOr<Shape>>>,
    pub sensors: Option<Vec<At<Sensor>>>,
    pub multiplicity: Option<At<Count>>,
    pub worst_case: Option<Spans>,
    pub moves: Option<At<Moves>>,
    pub deadline: Option<At<Number>>,
    pub demand: Option<At<TextOr<Demand>>>,
    pub objective: Option<At<Objective>>,
    pub within: Option<At<Number>>,
    pub percentile: Option<At<Number>>,
    pub target: Option<At<Number>>,
    pub direction: Option<Direction>,
    /// Only the settings that it names change.
    #[serde(default)]
    pub solver: Solver,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Check {
    pub quantity: Quantity,
    /// Picks cases by `name` or by value. By default, all.
    pub r#where: Option<Where>,
    pub expected: Option<At<ListOr<Pair, Number>>>,
    /// Absolute, or a percentage such as `0.5%`. By default 0.0001%.
    pub tolerance: Option<At<Scalar>>,
    /// A bound that the result must not exceed.
    pub at_most: Option<Number>,
    /// A bound that the result must reach.
    pub at_least: Option<Number>,
    /// A value from the literature, which gets a verdict.
    pub published: Option<At<ListOr<Pair, Number>>>,
    /// By default 1%.
    pub published_tolerance: Option<At<Scalar>>,
    /// Why the published value differs.
    pub note: Option<Scalar>,
}

impl File {
    /// Gives each case that has no region that of its demand.
    pub fn with_regions(mut self) -> Self {
        let of = |demand: &Option<At<TextOr<Demand>>>| {
            let demand = demand.as_ref()?;
            Some(At { offset: demand.offset, value: demand.other()?.region()? })
        };
        if self.region.is_none() {
            self.region = of(&self.demand);
            self.cases.iter_mut().for_each(|case| {
                case.value.region = case.value.region.take().or_else(|| of(&case.demand))
            });
        }
        self
    }

    /// Whether some case says what to measure, so that the results have those columns.
    pub fn has_measures(&self) -> bool {
        let swept = self.sweep.0.iter().any(|(key, _)| {
            ["objective", "within", "percentile"].contains(&key.as_str())
                && !self.names().contains(key.as_str())
        });
        let top = self.demand.is_some()
            || self.objective.is_some()
            || self.within.or(self.percentile).is_some();
        swept
            || top
            || self.cases.iter().any(|own| {
                own.demand.is_some()
                    || own.objective.is_some()
                    || own.within.or(own.percentile).is_some()
            })
    }

    /// Whether some demand takes the grid `name` as counts.
    pub fn counts(&self, name: &str) -> bool {
        let demands = self.each(&self.demand, |case| &case.demand).into_iter();
        demands.filter_map(|demand| demand.other()?.counts.as_ref()).any(|own| own.0.trim() == name)
    }

    /// The entries of `cases`, or one that overrides nothing.
    pub fn entries(&self) -> &[At<Case>] {
        if self.cases.is_empty() { &self.sole } else { &self.cases }
    }

    /// The values of one key: that at the `top` of the file, and the `own` of each case.
    fn each<'a, T>(&'a self, top: &'a Option<T>, own: fn(&Case) -> &Option<T>) -> Vec<&'a T> {
        top.iter().chain(self.cases.iter().flat_map(|case| own(case))).collect()
    }

    /// The x and y of every current.
    pub fn currents(&self) -> Vec<&At<Scalar>> {
        let currents = self.each(&self.current, |case| &case.current);
        currents.into_iter().flat_map(|current| [&current.x, &current.y]).collect()
    }

    /// Whether the speeds name a grid, and only within `slope`, and no current does.
    pub fn reads_only_slope(&self, name: &str) -> bool {
        let speeds = self.each(&self.speed, |case| &case.speed);
        let is_outside =
            |speed: &&At<Scalar>| Scalar(with_slopes_as(&speed.0, |_| " ".into())).names(name);
        speeds.iter().any(|speed| speed.names(name))
            && !speeds.iter().chain(&self.currents()).any(is_outside)
            && !self.counts(name)
    }

    /// The keys of every `worst_case`.
    pub fn worst_keys(&self) -> impl Iterator<Item = &At<String>> {
        let all = self.each(&self.worst_case, |case| &case.worst_case);
        all.into_iter().flat_map(|spans| &spans.0).map(|(key, _)| key)
    }

    /// Every name that some formula uses.
    pub fn names(&self) -> FxHashSet<&str> {
        let mut formulas = [self.each(&self.speed, |case| &case.speed), self.currents()].concat();
        formulas.extend(
            self.each(&self.moves, |case| &case.moves).into_iter().flat_map(|own| &own.speed),
        );
        let regions = self.each(&self.region, |case| &case.region);
        formulas.extend(regions.into_iter().flat_map(|region| region.formulas()));
        let domains = self.each(&self.domain, |case| &case.domain);
        for shape in [domains, self.each(&self.sites, |case| &case.sites)].concat() {
            formulas.extend(shape.other().map(Shape::formulas).unwrap_or_default());
        }
        for centers in self.each(&self.centers, |case| &case.centers) {
            formulas.extend(centers.as_flattened());
        }
        for sensors in self.each(&self.sensors, |case| &case.sensors) {
            formulas.extend(sensors.iter().flat_map(|sensor| sensor.formulas()));
        }
        let demands = self.each(&self.demand, |case| &case.demand).into_iter();
        formulas
            .into_iter()
            .flat_map(|formula| formula.words())
            .chain(demands.flat_map(|demand| demand_words(demand)))
            .collect()
    }
}

/// Whatever may be a name in it.
pub(super) fn demand_words(demand: &TextOr<Demand>) -> Vec<&str> {
    match demand {
        TextOr::Text(density) => super::yaml::words(density).collect(),
        TextOr::Other(demand) => demand.formulas().flat_map(|formula| formula.words()).collect(),
    }
}
