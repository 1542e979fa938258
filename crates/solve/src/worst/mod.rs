//! One layout for many scenarios: start times, or values of the speed's parameters.
//!
//! [`sweep`] finds the worst scenario of a layout, and [`exchange`] the layout whose worst is best.

mod active;
mod crests;
mod exchange;
mod following;
mod interval;
mod measures;
mod reading;
mod survey;
mod sweep;
mod tuning;

use rayon::prelude::*;

use crate::answer::Covering;
use crate::error::SolveError;
use crate::gap::{state_choice, stated};
use crate::instance::Instance;
use crate::placement::{Scenario, Span};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::solver;
use crate::task::{Method, Task};
use crate::tracks::Tracks;
use arrival::Detail;
use arrival::formula::Family;
use arrival::{EngineChoice, EngineKind};
use exchange::{Exchange, Found};
pub(crate) use following::{bounded, follow};
pub(crate) use measures::{measured, serve};
use reading::{Reader, Reading, named};
use sweep::{Sweep, Worst};
use tuning::{
    DRAFT_TOLERANCE, GRID_SAMPLES, GRID_TOLERANCE, JUDGE_STEPS, MAX_INTERVALS, MAX_VALUES,
    RADIUS_SHARE, SAMPLES, Samples,
};

pub(crate) fn solve(
    problem: &Problem,
    task: &Task,
    settings: &Settings,
) -> Result<Covering, SolveError> {
    let spans = || problem.worst_case.iter().map(|axis| &axis.span);
    let case = WorstCase::new(problem, task, settings)?;
    let middle = |span: &Span| {
        if let Span::Values(values) = span {
            values[values.len() / 2]
        } else {
            span.range()[0].midpoint(span.range()[1])
        }
    };
    let first: Vec<f64> = spans().map(middle).collect();
    if spans().all(|span| span.range()[0] == span.range()[1]) {
        let covering = solver::solve(&problem.in_scenario(&first), task, settings)
            .map_err(|error| named(problem, &first, error))?;
        let scenarios = vec![Scenario::new(first.clone(), covering.radius, covering.radius_error)];
        return Ok(Covering { worst: first, scenarios, ..covering });
    }
    let instance = Instance::new(problem.in_scenario(&first), task)
        .map_err(|error| named(problem, &first, error))?;
    let found = if task.method == Method::Evaluate || instance.fleet.free().next().is_none() {
        Found { centers: instance.given(task), ..Found::default() }
    } else {
        let judge = &|centers: &[[f64; 2]], active: &[Vec<f64>], detail| {
            case.judge(centers, active, detail)
        };
        Exchange { problem, task, settings, judge }.run(first.clone(), instance.given(task))?
    };
    let mut covering = case.assess(Tracks::standing(&found.centers), &found.scenarios, &first)?;
    let remark = case.bound(&mut covering, &found)?;
    found
        .remarks
        .iter()
        .chain(&remark)
        .chain(&instance.fleet.remark(problem))
        .for_each(|remark| covering.remark(remark));
    Ok(covering)
}

struct WorstCase<'a> {
    problem: &'a Problem,
    task: &'a Task<'a>,
    settings: &'a Settings,
    intervals: usize,
    family: Family,
}

impl<'a> WorstCase<'a> {
    fn new(
        problem: &'a Problem,
        task: &'a Task<'a>,
        settings: &'a Settings,
    ) -> Result<Self, SolveError> {
        let spans = || problem.worst_case.iter().map(|axis| &axis.span);
        let intervals = spans().filter(|span| matches!(span, Span::Interval(_))).count();
        let lists: f64 = spans()
            .map(|span| if let Span::Values(values) = span { values.len() as f64 } else { 1.0 })
            .product();
        if intervals > MAX_INTERVALS || lists > MAX_VALUES {
            return Err(SolveError::Invalid(format!(
                "a worst case may have up to {MAX_INTERVALS} intervals, and {MAX_VALUES} combinations of listed values"
            )));
        }
        let names: Vec<_> = (problem.worst_case.iter())
            .map(|axis| {
                axis.parameter.as_deref().filter(|_| matches!(axis.span, Span::Interval(_)))
            })
            .collect();
        let family = Family::new(problem.speed(), problem.current(), &names);
        if family.has_unplaced_equality() {
            return Err(SolveError::Invalid(
            "over an interval, `==` and `!=` may only set a parameter against a number, as in `a == 0.3`; \
             elsewhere rounding would decide where they hold"
                .into(),
        ));
        }
        Ok(Self { problem, task, settings, intervals, family })
    }

    /// With the settings for a mere radius.
    fn reader(&self, centers: &[[f64; 2]]) -> (Reader<'_>, Settings) {
        let Self { problem, task, settings, .. } = *self;
        (
            Reader { problem, task, tracks: Tracks::standing(centers) },
            Settings { gap: None, ..settings.clone() },
        )
    }

    fn samples(&self, on_grid: bool) -> Samples {
        (if on_grid { GRID_SAMPLES } else { SAMPLES })[self.intervals.max(1) - 1]
    }

    /// See [`exchange::Judge`].
    fn judge(
        &self,
        centers: &[[f64; 2]],
        active: &[Vec<f64>],
        detail: Detail,
    ) -> Result<(Worst, Vec<f64>), SolveError> {
        let (reader, settings) = self.reader(centers);
        let marching = reader.marching_engine(&active[0], &settings)?;
        let on_grid = marching.is_some();
        let (choice, detail, tolerance) = match detail {
            _ if let Some(kind) = marching => (
                EngineChoice::Grid,
                Detail::Draft,
                Some(GRID_TOLERANCE.max(kind.default_tolerance())),
            ),
            Detail::Draft => (settings.engine, detail, Some(DRAFT_TOLERANCE)),
            Detail::Fine => (settings.engine, detail, settings.tolerance),
        };
        let read = |values: &[f64]| match reader.trace(values, choice, detail) {
            // It may know of another engine, or of a better cause.
            Err(_) if !on_grid => reader.whole(values, &settings),
            reading => reading,
        };
        let known: Vec<_> = active.par_iter().with_max_len(1).map(|values| read(values)).collect();
        let known = known.into_iter().collect::<Result<Vec<Reading>, SolveError>>()?;
        let radii: Vec<f64> = known.iter().map(|reading| reading.covering.radius).collect();
        let samples = self.samples(on_grid);
        let sweep = Sweep {
            problem: self.problem,
            measure: &|values| match active.iter().position(|own| own == values) {
                Some(index) => Ok(known[index].clone()),
                None => read(values),
            },
            evaluate: &|problem, may_march| {
                let share = |tolerance| RADIUS_SHARE * tolerance;
                bounding(
                    &reader,
                    problem,
                    Settings { tolerance: tolerance.map(share), ..settings.clone() },
                    may_march,
                )
            },
            quantity: sweep::Quantity::Time,
            family: &self.family,
            samples: Samples { even: samples.even.min(JUDGE_STEPS), ..samples },
            tolerance,
            level: radii.iter().copied().fold(0.0, f64::max),
            hints: if on_grid { &[] } else { active },
            motion: None,
        };
        Ok((sweep.worst()?, radii))
    }

    /// The tracks were planned for these `scenarios`. `typical` is any.
    fn assess(
        &self,
        tracks: Tracks,
        scenarios: &[Vec<f64>],
        typical: &[f64],
    ) -> Result<Covering, SolveError> {
        let (reader, settings) = self.reader(&[]);
        let reader = Reader { tracks, ..reader };
        let marching = reader.marching_engine(typical, &settings)?;
        let on_grid = marching.is_some();
        let tolerance = settings.tolerance;
        let share = if self.intervals > 0 { RADIUS_SHARE } else { 1.0 };
        let own = tolerance
            .or(marching.map(EngineKind::default_tolerance))
            .map(|tolerance| share * tolerance);
        let settings = Settings { tolerance: own, ..settings };
        let sweep = Sweep {
            problem: self.problem,
            measure: &|values| match self.intervals {
                0 => reader.whole(values, &settings),
                _ => reader.evaluate_and_trace(values, &settings),
            },
            evaluate: &|problem, may_march| bounding(&reader, problem, settings.clone(), may_march),
            quantity: sweep::Quantity::Time,
            family: &self.family,
            samples: self.samples(on_grid),
            tolerance,
            level: f64::INFINITY,
            hints: if on_grid { &[] } else { scenarios },
            motion: None,
        };
        let Worst { mut covering, mut tried, ceiling, tolerance, shortfall, .. } =
            following::worst(&sweep, &reader, on_grid)?;
        tried.sort_by(|a, b| a.values.partial_cmp(&b.values).unwrap_or(std::cmp::Ordering::Equal));
        tried.dedup_by(|a, b| a.values == b.values);
        (covering.radius_error, covering.scenarios) =
            (covering.radius_error.max(ceiling - covering.radius), tried);
        covering.judge(tolerance, shortfall);
        Ok(covering)
    }

    /// What holds for some of the scenarios holds for all together.
    fn bound(&self, covering: &mut Covering, found: &Found) -> Result<Option<String>, SolveError> {
        let gap = self.settings.gap;
        if found.is_chosen {
            return Ok(state_choice(covering, found.bound, gap));
        }
        let Some(gap) = gap else { return Ok(None) };
        let alone = self.reader(&covering.centers).0.evaluate(&covering.worst, self.settings)?;
        Ok(match alone.lower_bound {
            Some(lower) => {
                stated(covering, lower, gap, &["it is that of the worst scenario alone".into()])
            }
            None => Some(alone.message),
        })
    }
}

/// See [`Sweep::evaluate`]. A medium that cannot be solved gives no bound.
fn bounding(
    reader: &Reader,
    problem: &Problem,
    mut settings: Settings,
    may_march: bool,
) -> Option<Reading> {
    let scene = reader.scene(problem);
    if !may_march && scene.medium.varies_in_space() {
        settings.engine = EngineChoice::Rays;
    }
    let covering = reader.evaluate_in(problem, &settings).ok()?;
    Some(Reading::whole(&scene, covering, &[]))
}
