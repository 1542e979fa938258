//! The best layout for a worst case, by the exchange method (Blankenship and Falk, JOTA 19, 1976).
//!
//! A layout is optimised for a few [scenarios](super::active). Every peak of its radius that is worse then
//! joins them, until there is none. The layouts are explored in drafts, and only the best is taken to the last digit.

use super::active::Active;
use super::sweep::Worst;
use super::tuning::{
    BINDING, DRAFT_TOLERANCES, FEW_CIRCLES, FIRST_EFFORT, MAX_ROUNDS, MAX_SEARCHES, SEARCH_GAP,
    SEARCH_WORK,
};
use crate::answer::Covering;
use crate::covering::{self, Meter, Optimum};
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::objective::{Member, Minimax, Radius};
use crate::problem::Problem;
use crate::settings::Settings;
use crate::task::{Method, Task};
use crate::{discrete, optimise};
use arrival::Detail;
use arrival::EngineError;
use arrival::clocked::true_time;
use arrival::driver::Driver;

/// For a layout: the worst of all scenarios, and the radius in each of these.
pub(super) type Judge<'a> =
    &'a dyn Fn(&[[f64; 2]], &[Vec<f64>], Detail) -> Result<(Worst, Vec<f64>), SolveError>;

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
#[derive(Clone, Copy, PartialEq)]
enum Step {
    /// Everywhere, with this share of the effort.
    Search(f64),
    /// Past saddles.
    Refine,
    /// Downhill, and past idle centers.
    Draft,
    /// Downhill, to the last digit.
    Descend,
    /// No farther than the nearest sites.
    Stay,
}

/// A layout, and how it fares.
#[derive(Clone)]
struct Trial {
    found: Found,
    /// Its radius in the scenarios that it was optimised for, and in the worst of all.
    level: f64,
    radius: f64,
    /// How far that worst may have been missed.
    room: f64,
    tolerance: f64,
}

impl Trial {
    /// Whether its scenarios miss the worst by no more than this many tolerances.
    fn is_within(&self, tolerances: f64) -> bool {
        self.radius <= self.level * (1.0 + tolerances * self.tolerance)
    }

    /// Of two choices that are as good, the later has the sharper bound.
    fn beats(&self, later: &Self) -> bool {
        let allowance = if later.found.is_chosen { later.tolerance / 2.0 } else { 0.0 };
        self.radius + self.room < later.radius * (1.0 - allowance)
            && self.found.centers != later.found.centers
    }
}

impl<'a> Exchange<'a> {
    /// It starts with the scenario `first`, and from the `given` centers if there are any.
    pub fn run(&self, first: Vec<f64>, given: Vec<[f64; 2]>) -> Result<Found, SolveError> {
        let mut active = Active::new(self.problem, first);
        // Optimising for `first` alone would lead far away from a layout that is good already.
        // The first look at it finds its peaks, and the second their heights.
        let mut stay = || self.round(&mut active, &given, Step::Stay).ok();
        let as_given = if given.is_empty() { None } else { stay().and_then(|_| stay()) };
        active.restart();
        let is_fresh = self.task.method == Method::Search && as_given.is_none();
        let step = if is_fresh { Step::Search(FIRST_EFFORT) } else { Step::Draft };
        let (draft, is_explored) = self.explore(&mut active, &given, step)?;
        let (mut found, is_settled) = self.converge(&mut active, &draft.centers, as_given)?;
        if !found.is_chosen {
            found.remarks.extend(draft.remarks);
        }
        let remark = "the worst scenario kept changing, so a better layout may exist";
        found.remarks.extend((!is_explored || !is_settled).then(|| remark.into()));
        Ok(found)
    }

    /// The best draft, and whether the last search left no hope of a better one. `active` ends as that draft's.
    fn explore(
        &self,
        active: &mut Active<'a>,
        centers: &[[f64; 2]],
        step: Step,
    ) -> Result<(Found, bool), SolveError> {
        let mut trial = self.round(active, centers, step)?;
        if trial.found.is_chosen {
            return Ok((trial.found, true));
        }
        let (mut best, mut its_active, mut remarks) = (trial.clone(), active.clone(), Vec::new());
        // What the last search reached with some of the scenarios. With all, no layout does better.
        let (mut hope, mut searches, mut is_explored) = (0.0, 0, false);
        for _ in 0..MAX_ROUNDS {
            if trial.is_within(DRAFT_TOLERANCES) || trial.level > best.radius {
                let gap = SEARCH_GAP * searches as f64 + DRAFT_TOLERANCES * best.tolerance;
                is_explored = best.radius <= hope * (1.0 + gap);
                if is_explored || searches == MAX_SEARCHES {
                    break;
                }
                active.widen(searches);
                let is_search = self.task.method == Method::Search;
                let step = if is_search { Step::Search(1.0) } else { Step::Refine };
                trial = self.round(active, &best.found.centers, step)?;
                (hope, searches) =
                    (if is_search { trial.level } else { f64::INFINITY }, searches + 1);
                remarks = std::mem::take(&mut trial.found.remarks);
            } else {
                trial = self.round(active, &trial.found.centers, Step::Draft)?;
            }
            if !best.beats(&trial) {
                (best, its_active) = (trial.clone(), active.clone());
            }
        }
        *active = its_active;
        Ok((Found { remarks, ..best.found }, is_explored))
    }

    /// The optimum near `centers`, unless `best` is better, and whether it was reached.
    fn converge(
        &self,
        active: &mut Active,
        centers: &[[f64; 2]],
        mut best: Option<Trial>,
    ) -> Result<(Found, bool), SolveError> {
        active.restart();
        let (mut centers, mut rounds) = (centers.to_vec(), 0);
        loop {
            let trial = self.round(active, &centers, Step::Descend)?;
            let (is_settled, least) =
                (trial.is_within(0.5), trial.radius * (1.0 - 2.0 * trial.tolerance));
            (centers, rounds) = (trial.found.centers.clone(), rounds + 1);
            let leader = best.filter(|best| best.beats(&trial)).unwrap_or(trial);
            if is_settled || rounds == MAX_ROUNDS {
                // At a sharp peak, the scenarios on either side make optima that the interval does not have.
                return Ok((leader.found, is_settled && leader.radius >= least));
            }
            best = Some(leader);
        }
    }

    /// Optimises for the `active` scenarios, and exchanges those that matter no more for those that are worse.
    fn round(
        &self,
        active: &mut Active,
        centers: &[[f64; 2]],
        step: Step,
    ) -> Result<Trial, SolveError> {
        let found = self.optimise(&active.now, centers, step)?;
        let is_fine = found.is_chosen || matches!(step, Step::Descend | Step::Stay);
        let detail = if is_fine { Detail::Fine } else { Detail::Draft };
        let (Worst { covering: Covering { radius, .. }, room, tolerance, crests, .. }, radii) =
            (self.judge)(&found.centers, &active.now, detail)?;
        let level = radii.iter().copied().fold(0.0, f64::max);
        // A choice among sites may jump back to any earlier one, so there none is released.
        if !found.is_chosen {
            let excess = radius - level;
            active.release(&radii, level, excess.max(tolerance * level), excess);
        }
        let least =
            if step == Step::Stay { BINDING * radius } else { level * (1.0 + tolerance / 8.0) };
        active.join(crests, least);
        Ok(Trial { found, level, radius, room, tolerance })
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
        let with = |driver: Driver| {
            let member = |instance| self.member(instance, driver, each.len() == 1);
            let objective =
                &Radius::new(&first.fleet, each.iter().map(member).collect::<Result<_, _>>()?);
            let in_time =
                |time: f64| if each.len() == 1 { true_time(&first.scene, time) } else { time };
            let (start, is_chosen) = (
                first.scene.place_centers(centers)?,
                discrete::suits(objective) && first.fleet.sites.is_some(),
            );
            let search = |share: f64| {
                // A few circles get few descents as it is.
                let least = (FEW_CIRCLES / first.fleet.free().count() as f64).powi(2);
                let share = share * (SEARCH_WORK / each.len() as f64).max(least).min(1.0);
                let effort = if is_chosen { 1.0 } else { share } * self.settings.effort;
                let meter = Meter::new(&in_time, self.task.progress);
                optimise::search(
                    objective,
                    &start,
                    &Settings { effort, ..self.settings.clone() },
                    Detail::Draft,
                    &meter,
                )
            };
            let optimum = match step {
                Step::Search(share) if !is_chosen || start.is_empty() => search(share)?,
                Step::Descend if !is_chosen => covering::nearest_optimum(objective, &start)?,
                Step::Draft | Step::Refine if !is_chosen => {
                    covering::rough_optimum(objective, &start, step == Step::Refine)?
                }
                Step::Stay => Optimum::chosen(objective.evaluate(start.clone(), Detail::Fine)?),
                _ => optimise::refine(objective, &start, self.settings)?,
            };
            let bound = optimum.bound.map(|bound| (in_time(optimum.value), in_time(bound)));
            Ok(Found {
                centers: first.user_centers(&optimum.centers, self.task.method),
                scenarios: active.to_vec(),
                remarks: optimum.remarks(),
                is_chosen,
                bound,
            })
        };
        Driver::new(self.settings.engine).run(with).map_err(|error| explained(&first.scene, error))
    }

    /// A scenario that stands `alone` needs no clock.
    fn member<'s>(
        &self,
        Instance { problem, scene, .. }: &'s Instance,
        driver: Driver,
        alone: bool,
    ) -> Result<Member<'s>, EngineError> {
        let kind = driver.kind(scene)?;
        Member::new(
            problem,
            if alone { scene.without_clock() } else { scene },
            kind,
            self.settings.tolerance.unwrap_or(kind.default_tolerance()),
        )
    }
}
