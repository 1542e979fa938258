//! The best layout where only finitely many places need be tried: among given sites, or for a finite
//! region along straight lines.
//!
//! Whether a radius can be met is then a set [`cover`]. It is posed for a few points of the region only.
//! A layout that covers those either meets the radius, or shows a [`hole`] to add to them. If none
//! does, the radius is ruled out. This is the relaxation method of Chen and Chen (Comput. Oper. Res.
//! 36, 2009). It is exact, as far as the engine's times are, unless its work runs out.

mod branching;
mod cover;
mod crossings;
mod given;
mod hole;
mod spread;
mod swaps;
mod tuning;

use geometry::plane::Vec2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::covering::{Optimum, Starts, settle};
use crate::gap::AIM;
use crate::objective::{Layout, Minimax, Radius};
use crate::settings::Settings;
use crate::sites::Allowed;
use arrival::EngineError;
use arrival::EngineKind;
use arrival::driver::Driver;
use arrival::{Detail, Query, Witness, latest};
use cover::{Cover, OutOfWork, Work};
pub(crate) use crossings::fullest_places;
use given::{GivenSites, Tracers};
use hole::Hole;
pub(crate) use spread::spread;
use tuning::{
    DRAFT_DOUBT, FIRST_STEP, HOLES_AT_ONCE, LAST_STEP, LEAST_PASSES, LEAST_TIE, MAX_WORK, STARTS,
    STEP_RATIO, SWAPS,
};

/// Whether [`search`] suits the objective.
pub(crate) fn suits(Radius { scene, fleet, members }: &Radius) -> bool {
    match &fleet.sites {
        Some(sites) => matches!(sites, Allowed::Points(..)),
        None => {
            scene.region.is_finite()
                && scene.separable.is_none()
                && scene.medium.is_isotropic()
                && matches!(&members[..], [only] if only.kind == EngineKind::Straight)
        }
    }
}

/// `suggestion` is a layout to start from, or nothing.
pub(crate) fn search(
    objective: &Radius,
    suggestion: &[Vec2],
    settings: &Settings,
) -> Result<Optimum, EngineError> {
    let rng = &mut ChaCha8Rng::seed_from_u64(settings.seed);
    let starts = Starts::new(objective.scene, objective.fleet, rng)?;
    let given = Some(suggestion.to_vec()).filter(|centers| !centers.is_empty());
    let tried = given.into_iter().chain((0..STARTS).map(|_| starts.spread_out(usize::MAX, rng)));
    // The first that covers the region at all, or else the first failure.
    let mut layouts = tried.map(|centers| objective.evaluate(centers, Detail::Fine));
    let first = layouts.next().unwrap_or(Err(EngineError::Cancelled));
    let best = first.or_else(|error| layouts.flatten().next().ok_or(error))?;
    let pass_work = objective.search_cost(&best.centers).pass_work;
    let mut hunt = Hunt {
        objective,
        sites: objective
            .fleet
            .sites
            .as_ref()
            .map(|sites| GivenSites::new(objective, sites.shape().points())),
        places: objective.fleet.free().map(|center| best.centers[center]).collect(),
        pass_work,
        best,
        holes: Vec::new(),
        work: Work(settings.effort * MAX_WORK.max(LEAST_PASSES * pass_work)),
        rng: rng.clone(),
    };
    let bound = hunt.run(settings)?;
    let mut optimum = Optimum::chosen(hunt.best);
    optimum.bound = bound;
    Ok(optimum)
}

struct Hunt<'a> {
    objective: &'a Radius<'a>,
    sites: Option<GivenSites<'a>>,
    best: Layout,
    /// Where the free centers were last tried.
    places: Vec<Vec2>,
    holes: Vec<Hole>,
    pass_work: f64,
    work: Work,
    rng: ChaCha8Rng,
}

/// How the attempt at a radius ended.
enum Ending {
    Met,
    RuledOut,
    GaveUp,
}

enum Setback {
    OutOfWork,
    Failed(EngineError),
}

impl From<OutOfWork> for Setback {
    fn from(_: OutOfWork) -> Self {
        Self::OutOfWork
    }
}

impl From<EngineError> for Setback {
    fn from(error: EngineError) -> Self {
        Self::Failed(error)
    }
}

impl Hunt<'_> {
    /// Lowers the radius in ever smaller steps, and returns one that is ruled out, if any is.
    fn run(&mut self, settings: &Settings) -> Result<Option<f64>, EngineError> {
        let (mut step, mut driver) = (FIRST_STEP, Driver::default());
        while step > LAST_STEP && self.best.value > 0.0 {
            if !matches!(driver.run(|driver| self.attempt(driver, step, false))?, Ending::Met) {
                step /= STEP_RATIO;
            }
        }
        step = LEAST_TIE.max(2.0 * self.objective.noise(Detail::Fine));
        let mut wider = std::iter::successors(settings.gap, |gap| {
            Some(STEP_RATIO * gap).filter(|&gap| gap < 1.0)
        });
        while self.best.value > 0.0 {
            match driver.run(|driver| self.attempt(driver, step, true))? {
                Ending::Met => {}
                Ending::RuledOut => break,
                Ending::GaveUp => {
                    let Some(gap) = wider.next() else { return Ok(None) };
                    (step, self.work) = (AIM * gap, Work(settings.effort * MAX_WORK / 4.0));
                }
            }
        }
        let doubt = self
            .holes
            .iter()
            .filter_map(|hole| Some(hole.reach.as_ref()?.doubt))
            .fold(0.0, f64::max);
        Ok(Some((self.best.value * (1.0 - step) - doubt).max(0.0)))
    }

    /// Tries for a radius that is the fraction `step` below the best. Only a `sharp` attempt can rule it out.
    fn attempt(&mut self, driver: Driver, step: f64, sharp: bool) -> Result<Ending, EngineError> {
        let radius = self.best.value * (1.0 - step);
        let traced = if sharp { radius } else { self.best.value };
        let scenes = self.sites.as_ref().map(|sites| sites.backward(traced)).unwrap_or_default();
        let tracers = self
            .sites
            .as_ref()
            .map_or(Ok(Vec::new()), |sites| sites.tracers(&scenes, traced, driver));
        match tracers
            .map_err(Setback::Failed)
            .and_then(|tracers| self.relax([radius, traced], sharp, &tracers))
        {
            Ok(ending) => Ok(ending),
            Err(Setback::OutOfWork) => Ok(Ending::GaveUp),
            Err(Setback::Failed(error)) => Err(error),
        }
    }

    fn relax(
        &mut self,
        [radius, traced]: [f64; 2],
        sharp: bool,
        tracers: &Tracers,
    ) -> Result<Ending, Setback> {
        if self.holes.is_empty() {
            self.try_layout(radius)?;
        }
        loop {
            self.objective.scene.cancellation.check()?;
            let mut cover = match &self.sites {
                Some(sites) => {
                    let stale =
                        self.holes.iter_mut().filter(|hole| sites.is_stale(hole, radius, sharp));
                    self.work.spend(sites.trace(stale.collect(), tracers, traced)?)?;
                    sites.cover(&self.holes, radius, sharp)
                }
                None => crossings::cover(self.objective, &self.holes, radius),
            };
            cover.reduce(&mut self.work)?;
            let Some(chosen) = self.choose(&cover, sharp)? else {
                return Ok(if sharp { Ending::RuledOut } else { Ending::GaveUp });
            };
            self.places = chosen.into_iter().map(|column| cover.columns[column].place).collect();
            if self.try_layout(radius)? {
                return Ok(Ending::Met);
            }
        }
    }

    /// A column for each free center, such that they cover.
    fn choose(&mut self, cover: &Cover, sharp: bool) -> Result<Option<Vec<usize>>, OutOfWork> {
        let mut chosen = cover.nearest(&self.places);
        let steps = SWAPS[usize::from(sharp)] * chosen.len();
        if swaps::search(cover, &mut chosen, steps, &mut self.rng, &mut self.work)? {
            return Ok(Some(chosen));
        }
        let Some(mut columns) =
            (if sharp { branching::solve(cover, &mut self.work)? } else { None })
        else {
            return Ok(None);
        };
        for (own, &class) in chosen.iter_mut().zip(&cover.slots) {
            if let Some(index) =
                columns.iter().position(|&column| cover.columns[column].class == class)
            {
                *own = columns.swap_remove(index);
            }
        }
        Ok(Some(chosen))
    }

    /// Returns whether the last places meet `radius`. If not, their latest points become holes.
    fn try_layout(&mut self, radius: f64) -> Result<bool, Setback> {
        let (centers, known) = (self.objective.fleet.layout(&self.places), self.holes.len());
        self.add_holes(&centers, radius, Detail::Draft)?;
        if self.holes.len() > known {
            return Ok(false);
        }
        let found = self.add_holes(&centers, radius, Detail::Fine)?;
        let is_met = self.holes.len() == known;
        let layout = match self.sites {
            Some(_) => {
                found.map(|witnesses| Layout { value: latest(&witnesses), centers, witnesses })
            }
            None => settle(self.objective, centers).ok(),
        };
        if let Some(layout) = layout.filter(|layout| layout.value < self.best.value) {
            self.best = layout;
        }
        Ok(is_met || self.best.value <= radius)
    }

    /// Adds the points that `centers` are surely late for, one for each center that is to blame. Returns the
    /// witnesses, if the region is covered.
    fn add_holes(
        &mut self,
        centers: &[Vec2],
        radius: f64,
        detail: Detail,
    ) -> Result<Option<Vec<Witness>>, Setback> {
        self.work.spend(self.pass_work)?;
        let mut all = Some(Vec::new());
        for (index, member) in self.objective.members.iter().enumerate() {
            let hole = |point: Vec2, time: f64| Hole {
                point,
                member: index,
                centers: centers.to_vec(),
                time,
                reach: None,
            };
            let mut witnesses =
                match self.objective.witnesses(member, centers, &mut Query::new(detail)) {
                    Ok(witnesses) => witnesses,
                    Err(EngineError::NeverReached { point, .. }) => {
                        self.holes.push(hole(point.into(), f64::INFINITY));
                        all = None;
                        continue;
                    }
                    Err(EngineError::Unsuited(_)) if detail == Detail::Draft => continue,
                    Err(error) => return Err(error.into()),
                };
            all.iter_mut().for_each(|all| all.extend_from_slice(&witnesses));
            let is_rough = detail == Detail::Draft && member.kind != EngineKind::Straight;
            let doubt = if is_rough {
                (DRAFT_DOUBT[0] * member.engine.noise(detail)).min(DRAFT_DOUBT[1])
            } else {
                LEAST_TIE / 10.0
            } * latest(&witnesses);
            witnesses.retain(|witness| witness.time - doubt > radius);
            witnesses.sort_by(|a, b| b.time.total_cmp(&a.time));
            let mut blamed = rustc_hash::FxHashSet::default();
            witnesses.retain(|witness| blamed.insert(witness.arrivals[0].center));
            self.holes.extend(
                witnesses
                    .iter()
                    .take(HOLES_AT_ONCE)
                    .map(|witness| hole(witness.point, witness.time - doubt)),
            );
        }
        Ok(all)
    }
}
