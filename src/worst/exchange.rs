//! The best layout for a worst case, by the exchange method (Blankenship and Falk, JOTA 19, 1976).
//!
//! A layout is optimised for a few scenarios. Every peak of its radius that is worse then joins them, until
//! there is none. Each witness has its own worst scenario, so adding only the highest would take many rounds.
//! None leaves again, or a search would return to the layouts that it refuted.

use super::sweep::Worst;
use super::tuning::{
    BINDING, FIRST_EFFORT, MAX_JOINING, MAX_ROUNDS, MAX_SEARCHES, NEAR, SEARCH_GAP, SURPRISE,
};
use crate::answer::Covering;
use crate::arrival::Detail;
use crate::arrival::clocked::true_time;
use crate::choice::first_choice;
use crate::covering::{self, Meter, Optimum};
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::objective::{Member, Objective};
use crate::placement::Scenario;
use crate::problem::Problem;
use crate::settings::{EngineChoice, Settings};
use crate::task::{Method, Task};
use crate::{discrete, optimise};

/// For a layout: the worst of all scenarios, and the worst radius in these alone.
pub(super) type Judge<'a> =
    &'a dyn Fn(&[[f64; 2]], &[Vec<f64>]) -> Result<(Worst, f64), SolveError>;

pub(super) struct Exchange<'a> {
    pub problem: &'a Problem,
    pub task: &'a Task<'a>,
    pub settings: &'a Settings,
    pub judge: Judge<'a>,
}

/// A layout that was optimised for some scenarios.
#[derive(Clone, Default)]
pub(super) struct Found {
    pub centers: Vec<[f64; 2]>,
    pub scenarios: Vec<Vec<f64>>,
    pub remarks: Vec<String>,
    /// Whether it was chosen among given sites.
    pub is_chosen: bool,
    /// Its radius in those scenarios, and a lower bound on any layout's.
    pub bound: Option<(f64, f64)>,
}

/// How far a round looks for a better layout.
#[derive(Clone, Copy)]
enum Step {
    /// Everywhere, with this share of the effort.
    Search(f64),
    /// Past saddles and idle centers.
    Refine,
    /// Downhill alone, since the scenarios have hardly changed.
    Descend,
    /// No farther than the nearest sites.
    Stay,
}

/// The best layout so far.
struct Best {
    found: Found,
    /// Its worst radius, at most.
    radius: f64,
    /// Whether going on from it is of no use.
    is_settled: bool,
}

impl Best {
    fn concluded(&self, is_complete: bool) -> Found {
        let mut found = self.found.clone();
        let remark = "the worst scenario kept changing, so a better layout may exist";
        found.remarks.extend((!is_complete).then(|| remark.into()));
        found
    }
}

impl Exchange<'_> {
    /// It starts with the scenario `first`, and from the `given` centers if there are any.
    pub fn run(&self, first: Vec<f64>, given: Vec<[f64; 2]>) -> Result<Found, SolveError> {
        let (mut active, mut centers, mut best) = (vec![first], given, None);
        let mut searches = if self.task.method == Method::Search { MAX_SEARCHES } else { 0 };
        let mut step = if searches > 0 { Step::Search(FIRST_EFFORT) } else { Step::Refine };
        // Optimising for `first` alone would lead far away from a layout that is good already.
        if let Some((worst, found)) = self.as_given(&active, &centers) {
            let radius = worst.covering.radius;
            active = self.joining(worst.peaks, BINDING * radius);
            (best, step) =
                (Some(Best { found, radius: radius + worst.room, is_settled: true }), Step::Refine);
        }
        // What the last full search reached with some of the scenarios. With all, no layout does better.
        let mut hope = 0.0;
        for _ in 0..MAX_ROUNDS {
            let found = self.optimise(&active, &centers, step)?;
            let (Worst { covering: Covering { radius, .. }, room, tolerance, peaks, .. }, level) =
                (self.judge)(&found.centers, &active)?;
            let is_within = |share: f64| radius <= level * (1.0 + share);
            let (is_settled, gap) = (is_within(tolerance / 2.0), SEARCH_GAP + 2.0 * tolerance);
            hope = match step {
                _ if found.is_chosen => f64::INFINITY,
                Step::Search(1.0) => level,
                _ => hope,
            };
            centers.clone_from(&found.centers);
            // A later layout that is as good has the sharper bound.
            let earlier = best.take().filter(|best: &Best| {
                best.radius < radius * (1.0 - tolerance / 2.0) && best.found.centers != centers
            });
            let leader =
                best.insert(earlier.unwrap_or(Best { found, radius: radius + room, is_settled }));
            let is_hopeful = leader.radius > hope * (1.0 + gap);
            active.splice(0..0, self.joining(peaks, level * (1.0 + tolerance / 2.0)));
            step = if is_hopeful && searches > 0 && is_within(gap / 2.0) {
                searches -= 1;
                centers.clone_from(&leader.found.centers);
                Step::Search(1.0)
            } else if !is_settled {
                if is_within(SURPRISE) { Step::Descend } else { Step::Refine }
            } else if !std::mem::replace(&mut leader.is_settled, true) {
                centers.clone_from(&leader.found.centers);
                Step::Descend
            } else {
                return Ok(leader.concluded(!is_hopeful || self.task.method != Method::Search));
            };
        }
        best.map(|best| best.concluded(false)).ok_or(SolveError::Cancelled)
    }

    /// The given centers on their sites, if there are any and they cover the region in every scenario.
    fn as_given(&self, active: &[Vec<f64>], centers: &[[f64; 2]]) -> Option<(Worst, Found)> {
        let found =
            (!centers.is_empty()).then(|| self.optimise(active, centers, Step::Stay))?.ok()?;
        Some(((self.judge)(&found.centers, active).ok()?.0, found))
    }

    /// The highest few of the `peaks` that reach `level`. One that is near a higher one waits for a later round.
    fn joining(&self, mut peaks: Vec<Scenario>, level: f64) -> Vec<Vec<f64>> {
        let is_near = |one: &[f64], other: &[f64]| {
            let spans = self.problem.worst_case.iter().map(|axis| axis.span.range());
            spans
                .zip(one.iter().zip(other))
                .all(|([low, high], (one, other))| (one - other).abs() <= NEAR * (high - low))
        };
        peaks.retain(|peak| peak.radius >= level);
        peaks.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        let mut joining: Vec<Vec<f64>> = Vec::new();
        for Scenario { values, .. } in peaks {
            if joining.len() < MAX_JOINING && !joining.iter().any(|other| is_near(other, &values)) {
                joining.push(values);
            }
        }
        joining
    }

    fn optimise(
        &self,
        active: &[Vec<f64>],
        centers: &[[f64; 2]],
        step: Step,
    ) -> Result<Found, SolveError> {
        let each = active
            .iter()
            .map(|values| Instance::new(self.problem.in_scenario(values), self.task))
            .collect::<Result<Vec<_>, _>>()?;
        let first = &each[0];
        let with = |choice: EngineChoice| {
            let member = |instance| self.member(instance, choice, each.len() == 1);
            let objective =
                &Objective::new(&first.fleet, each.iter().map(member).collect::<Result<_, _>>()?);
            let in_time =
                |time: f64| if each.len() == 1 { true_time(&first.scene, time) } else { time };
            let (start, is_chosen) = (
                first.scene.place_centers(centers)?,
                discrete::suits(objective) && first.fleet.sites.is_some(),
            );
            let search = |share: f64| {
                let effort = if is_chosen { 1.0 } else { share } * self.settings.effort;
                let meter = Meter::new(&in_time, self.task.progress);
                optimise::search(
                    objective,
                    &start,
                    &Settings { effort, ..self.settings.clone() },
                    &meter,
                )
            };
            let optimum = match step {
                Step::Search(share) if !is_chosen || start.is_empty() => search(share)?,
                Step::Descend if !is_chosen => covering::nearest_optimum(objective, &start)?,
                Step::Stay => Optimum::chosen(objective.evaluate(start.clone(), Detail::Fine)?),
                _ => optimise::refine(objective, &start, self.settings)?,
            };
            let bound = optimum.bound.map(|bound| (in_time(optimum.radius), in_time(bound)));
            Ok(Found {
                centers: first.user_centers(&optimum.centers, self.task.method),
                scenarios: active.to_vec(),
                remarks: optimum.remarks(),
                is_chosen,
                bound,
            })
        };
        let found = match with(self.settings.engine) {
            Err(SolveError::Unsuited(_)) if self.settings.engine == EngineChoice::Auto => {
                with(EngineChoice::Grid)
            }
            found => found,
        };
        found.map_err(|error| explained(&first.scene, error))
    }

    /// A scenario that stands `alone` needs no clock.
    fn member<'s>(
        &self,
        Instance { problem, scene, .. }: &'s Instance,
        choice: EngineChoice,
        alone: bool,
    ) -> Result<Member<'s>, SolveError> {
        let kind = first_choice(scene, choice)?;
        Member::new(
            problem,
            if alone { scene.without_clock() } else { scene },
            kind,
            self.settings.tolerance.unwrap_or(kind.default_tolerance()),
        )
    }
}
