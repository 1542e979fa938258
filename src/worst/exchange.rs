//! The best layout for a worst case, by the exchange method (Blankenship and Falk, JOTA 19, 1976).
//!
//! A layout is optimised for a few scenarios. Its worst scenario then joins them, until that is no worse
//! than they are.

use super::sweep::Worst;
use super::tuning::{BINDING, FIRST_EFFORT, MAX_ROUNDS, MAX_SEARCHES, NEAR, SURPRISE};
use crate::arrival::clocked::true_time;
use crate::choice::first_choice;
use crate::covering::{Meter, Optimum};
use crate::error::SolveError;
use crate::instance::{Instance, explained};
use crate::objective::{Member, Objective};
use crate::problem::Problem;
use crate::settings::{EngineChoice, Settings};
use crate::task::{Method, Task};
use crate::{discrete, optimise};

/// For a layout: the worst of all scenarios, and the radius in each of these.
pub(super) type Judge<'a> =
    &'a dyn Fn(&[[f64; 2]], &[Vec<f64>]) -> Result<(Worst, Vec<f64>), SolveError>;

pub(super) struct Exchange<'a> {
    pub problem: &'a Problem,
    pub task: &'a Task<'a>,
    pub settings: &'a Settings,
    pub judge: Judge<'a>,
}

/// A layout that was optimised for some scenarios.
pub(super) struct Found {
    pub centers: Vec<[f64; 2]>,
    pub remarks: Vec<String>,
    /// Whether it was chosen among given sites.
    pub is_chosen: bool,
    /// Its radius in those scenarios, and a lower bound on any layout's.
    pub bound: Option<(f64, f64)>,
}

impl Exchange<'_> {
    /// It starts with the scenario `first`, and from the `given` centers if there are any.
    pub fn run(&self, first: Vec<f64>, given: Vec<[f64; 2]>) -> Result<Found, SolveError> {
        let (mut active, mut centers, mut best) = (vec![first], given, None::<(f64, Found)>);
        let (mut effort, mut searches) =
            ((self.task.method == Method::Search).then_some(FIRST_EFFORT), 0);
        let mut wants_search = effort.is_some();
        for _ in 0..MAX_ROUNDS {
            let found = self.optimise(&active, &centers, effort)?;
            let (Worst { covering: worst, tolerance, .. }, radii) =
                (self.judge)(&found.centers, &active)?;
            let excess =
                worst.radius / radii.iter().copied().fold(f64::MIN_POSITIVE, f64::max) - 1.0;
            wants_search =
                !found.is_chosen && (wants_search || (effort.is_some() && excess > SURPRISE));
            centers.clone_from(&found.centers);
            // A later layout that is as good has the sharper bound.
            best = best
                .filter(|best| best.0 < worst.radius * (1.0 - tolerance / 2.0))
                .or(Some((worst.radius, found)));
            effort = None;
            if excess > tolerance / 2.0 {
                active.push(worst.worst);
            } else if std::mem::take(&mut wants_search) && searches < MAX_SEARCHES {
                active = self.binding(active, &radii, worst.radius);
                (effort, searches) = (Some(1.0), searches + 1);
            } else {
                return best.map(|best| best.1).ok_or(SolveError::Cancelled);
            }
        }
        let mut found = best.ok_or(SolveError::Cancelled)?.1;
        found
            .remarks
            .push("the worst scenario kept changing, so a slightly better layout may exist".into());
        Ok(found)
    }

    /// Those of `active` that are worth a search's work.
    fn binding(&self, active: Vec<Vec<f64>>, radii: &[f64], worst: f64) -> Vec<Vec<f64>> {
        let is_near = |one: &[f64], other: &[f64]| {
            let spans = self.problem.worst_case.iter().map(|axis| axis.span.range());
            spans
                .zip(one.iter().zip(other))
                .all(|([low, high], (one, other))| (one - other).abs() <= NEAR * (high - low))
        };
        let mut kept: Vec<Vec<f64>> = Vec::new();
        for (values, _) in
            active.into_iter().zip(radii).rev().filter(|(_, radius)| **radius >= BINDING * worst)
        {
            if !kept.iter().any(|other| is_near(other, &values)) {
                kept.push(values);
            }
        }
        kept
    }

    /// Searches with this share of the effort, or else refines.
    fn optimise(
        &self,
        active: &[Vec<f64>],
        centers: &[[f64; 2]],
        effort: Option<f64>,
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
            let optimum: Optimum = match effort.filter(|_| !is_chosen) {
                None if !start.is_empty() => optimise::refine(objective, &start, self.settings)?,
                share => {
                    let settings = Settings {
                        effort: share.unwrap_or(1.0) * self.settings.effort,
                        ..self.settings.clone()
                    };
                    optimise::search(
                        objective,
                        &start,
                        &settings,
                        &Meter::new(&in_time, self.task.progress),
                    )?
                }
            };
            let bound = optimum.bound.map(|bound| (in_time(optimum.radius), in_time(bound)));
            Ok(Found {
                centers: first.user_centers(&optimum.centers, self.task.method),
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
