//! The engine for smooth speeds in the plane.
//!
//! A pass has three steps. Fans of rough rays cover the region with a [`mesh`]; a [`scan`] of the
//! mesh finds the few places that can decide the radius; and exact rays [`polish`] each of them.
//!
//! The method is wavefront construction (Vinje, Iversen and Gjøystdal, Geophysics 58, 1993) along the
//! characteristics of the eikonal equation. It needs a speed that is smooth wherever a deciding path
//! may run, and says `Unsuited` if it finds otherwise. Its times belong to real paths, so they can
//! only be too late; `docs/solver.md` says what bounds that.

mod ascent;
mod candidate;
mod class;
mod classes;
mod directions;
mod estimates;
mod fan;
mod findings;
mod fineness;
mod first_visits;
mod fronts;
pub(crate) mod hamiltonian;
mod integrator;
pub(crate) mod leg;
mod mesh;
mod patch;
mod polish;
mod rivals;
mod scan;
mod seeds;
mod settle;
mod sheet;
mod shot;
mod stalls;
pub(crate) mod timer;
pub(crate) mod tracer;
mod tube;
mod tube_judge;
mod tube_step;
mod tube_survey;
pub(crate) mod tuning;

use geometry::numbers::{place, rounded};
use geometry::plane::{Rect, Vec2};

use super::deciding;
use super::{
    Assessment, DRAWN_TIE, Detail, Engine, LastPoint, Query, SearchCost, Sources, Witness,
    WitnessFinder, last_covered, latest,
};
use crate::budget::{Cause, ErrorBudget};
use crate::error::{EngineError, Limit};
use crate::medium::passable;
use crate::scene::Scene;
use class::Class;
use classes::{AllFronts, Integrators};
use findings::Findings;
use fineness::Fineness;
use hamiltonian::RayMetric;
use mesh::{Mesh, Obstacle};
use scan::Scan;
use seeds::Seeds;
use tuning::passes::{
    DRAFT_SEEDS_PER_CENTER, DRAFT_TOLERANCE, FAILED_WORK, FAILED_WORK_PER_ADDITION, FAR_WORSE,
    FINE_TOLERANCE, MAX_LEVEL, MAX_SLOWDOWN, SIDE_STEP, WORK_PER_BOX, WORK_PER_PATCH,
    WORK_PER_PATCH_AND_ADDITION, WORK_PER_WITNESS,
};

pub(crate) struct Rays<'a> {
    scene: &'a Scene,
    /// For each class of sensors.
    classes: Vec<Class<'a>>,
}

/// One finished pass.
struct Pass<'a> {
    mesh: Mesh<'a>,
    findings: Findings,
    radius: f64,
    error: f64,
}

impl Pass<'_> {
    fn last_point(&self) -> Vec2 {
        last_covered(&self.findings.witnesses, 0.0).next().map_or(Vec2::zeros(), |last| last.point)
    }

    fn path_bounds(&self) -> Rect {
        let mut found = self.findings.witnesses.iter().zip(&self.findings.errors_and_spots);
        let last = found.find(|(witness, _)| witness.time >= self.radius);
        let spots = last.into_iter().flat_map(|(_, (_, spots))| spots);
        Rect::around(spots.flat_map(|&spot| self.mesh.path(spot))).including(self.last_point())
    }

    /// Whether the field is rough enough that a finer mesh might find other witnesses.
    fn needs_second_opinion(&self) -> bool {
        self.mesh.has_folds || self.findings.mesh_error > self.mesh.margin() / 2.0
    }
}

impl<'a> Rays<'a> {
    pub fn new(scene: &'a Scene, metric: &'static dyn RayMetric) -> Self {
        Self { scene, classes: Class::all(scene, metric, &scene.region) }
    }

    fn guess_radius(&self, centers: Sources) -> Result<f64, EngineError> {
        Some(estimates::guess_radius(self.scene, centers))
            .filter(|&guess| passable(guess))
            .ok_or_else(|| self.explain(Obstacle::TooRough))
    }

    fn pass(
        &self,
        centers: Sources,
        fineness: Fineness,
        tolerance: f64,
        guess: f64,
        suspects: &[Vec2],
    ) -> Result<Pass<'_>, Obstacle> {
        self.pass_until(centers, fineness, tolerance, [guess, f64::INFINITY], suspects, &mut 0.0)
    }

    /// A pass that gives up if the radius is beyond `limit`, and adds to `work` even then. The
    /// `suspects` are points of the region that are timed too, if they are late.
    fn pass_until(
        &self,
        centers: Sources,
        fineness: Fineness,
        tolerance: f64,
        [guess, limit]: [f64; 2],
        suspects: &[Vec2],
        work: &mut f64,
    ) -> Result<Pass<'_>, Obstacle> {
        let per_patch = WORK_PER_PATCH + WORK_PER_PATCH_AND_ADDITION * self.scene.medium.cost();
        let mut integrators = Integrators::new(&self.classes, centers);
        let mut horizon = 1.04 * fineness.horizon_for(guess);
        let mut fronts = AllFronts::new(&self.classes, centers, fineness);
        let mut growth = 1.25_f64;
        loop {
            if fronts.mesh().dropped_late_tubes {
                fronts = AllFronts::new(&self.classes, centers, fineness);
            }
            let patches = fronts.patches();
            let extended = fronts.extend_to(horizon, &mut integrators);
            *work += per_patch * (fronts.patches() - patches) as f64;
            extended?;
            let mut seeds = Seeds::default();
            let scan = match Scan::run(fronts.mesh(), &self.scene.region, &mut seeds) {
                Ok(scan) => scan,
                Err(Obstacle::Unreached(point)) => {
                    if let Some(obstacle) = fronts.dead_end(point, 2.0 * guess) {
                        return Err(obstacle);
                    }
                    if horizon > limit {
                        return Err(Obstacle::Unreached(point));
                    }
                    if horizon > MAX_SLOWDOWN * guess {
                        return Err(Obstacle::TooRough);
                    }
                    horizon *= growth;
                    growth = if horizon > 30.0 * guess { 4.0 } else { (growth * 1.05).min(1.6) };
                    continue;
                }
                Err(obstacle) => return Err(obstacle),
            };
            *work += WORK_PER_BOX * scan.boxes() as f64;
            seeds.found.extend(suspects.iter().filter_map(|&point| scan.seed_at(point)));
            let expected = seeds.found.iter().map(|seed| seed.time).fold(scan.highest, f64::max);
            if fineness.horizon_for(expected) > horizon {
                horizon = 1.03 * fineness.horizon_for(expected);
                continue;
            }
            if fineness.all_ties {
                // Where all rays meet the shore squarely, every box along it gives a seed.
                seeds.keep_latest(DRAFT_SEEDS_PER_CENTER * (centers.len() + 2));
            }
            let findings = polish::polish(&scan, &mut seeds, &mut integrators, tolerance);
            let radius = latest(&findings.witnesses);
            if findings.is_cut_short || findings.witnesses.is_empty() || radius < scan.highest / 1.1
            {
                return Err(Obstacle::TooRough);
            }
            *work += WORK_PER_WITNESS * findings.witnesses.len() as f64;
            let error = findings.error(&scan);
            return Ok(Pass { mesh: fronts.into_mesh(), findings, radius, error });
        }
    }

    fn explain(&self, obstacle: Obstacle) -> EngineError {
        match obstacle {
            Obstacle::TooRough => Limit::Rays("the speed varies too finely for rays".into()).into(),
            Obstacle::Runaway => Limit::Rays(
                "the speed grows so fast outside the region that paths which rays cannot follow \
                 may be first"
                    .into(),
            )
            .into(),
            Obstacle::Obstructed(point) => {
                let point = self.scene.frame.to_user(point).map(|value| rounded(value, 4));
                Limit::Rays(format!(
                    "rays need a smooth speed, and it has a jump, kink or wall near {}",
                    place(point.into())
                ))
                .into()
            }
            Obstacle::Unreached(point) => EngineError::NeverReached {
                point: point.into(),
                reason: "the signal dies out before it gets there".into(),
            },
        }
    }
}

impl WitnessFinder for Rays<'_> {
    fn witnesses(&self, centers: Sources, query: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let (fineness, tolerance) = match query.detail {
            Detail::Draft => (Fineness::DRAFT, DRAFT_TOLERANCE),
            Detail::Fine => (Fineness::exact(0.0, Detail::Fine.band()), FINE_TOLERANCE),
        };
        let guess = query.nearby.map_or_else(|| self.guess_radius(centers), Ok)?;
        let latest = query.nearby.map_or(f64::INFINITY, |radius| FAR_WORSE * radius);
        let work = query.work.insert(0.0);
        let mut pass = |fineness, guess| {
            self.pass_until(centers, fineness, tolerance, [guess, latest], &[], work)
                .map_err(|obstacle| self.explain(obstacle))
        };
        let mut found = pass(fineness, guess)?;
        // The optimiser would head straight for a layout whose last point is overlooked.
        if query.detail == Detail::Fine && found.error > 100.0 * tolerance * found.radius {
            found = pass(Fineness::exact(2.0, Detail::Fine.band()), found.radius)?;
        } else if found.radius < found.mesh.horizon / 3.0 {
            found = pass(fineness, found.radius)?;
        }
        Ok(found.findings.witnesses)
    }

    fn noise(&self, detail: Detail) -> f64 {
        match detail {
            Detail::Draft => DRAFT_TOLERANCE,
            Detail::Fine => FINE_TOLERANCE / 200.0,
        }
    }

    fn search_cost(&self, centers: Sources) -> SearchCost {
        let (mut pass_work, guess) = (0.0, self.guess_radius(centers).ok());
        let pass = guess.and_then(|guess| {
            let times = [guess, f64::INFINITY];
            self.pass_until(centers, Fineness::DRAFT, DRAFT_TOLERANCE, times, &[], &mut pass_work)
                .ok()
        });
        let Some(Pass { mesh, .. }) = pass else {
            let per_center = FAILED_WORK + FAILED_WORK_PER_ADDITION * self.scene.medium.cost();
            let pass_work = per_center * (centers.len() + 2) as f64;
            return SearchCost { pass_work, has_many_optima: true };
        };
        SearchCost { pass_work, has_many_optima: mesh.has_folds }
    }
}

impl Engine for Rays<'_> {
    fn assess(&self, centers: Sources, tolerance: f64) -> Result<Assessment, EngineError> {
        let mut guess = self.guess_radius(centers)?;
        let mut best: Option<Assessment> = None;
        let mut previous: Option<f64> = None;
        // A finer pass may not overlook the last point of a coarser one.
        let mut lasts = Vec::new();
        // The level of the pass that allows the least radius, and that radius.
        let mut lowest = (0.0, f64::INFINITY);
        let pass_at = |level, guess, suspects: &[Vec2]| {
            let fineness = Fineness::for_radius(level, tolerance);
            self.pass(centers, fineness, tolerance.min(1e-6), guess, suspects)
        };
        let (mut level, mut stride) = (0.0, 1.0);
        while level <= MAX_LEVEL {
            self.scene.cancellation.check()?;
            let pass = pass_at(level, guess, &lasts);
            // No time is too early, so the radius holds if one last point has no shortcut.
            let checked = pass.and_then(|pass| {
                pass.mesh.check_shortcuts(Rect::at(pass.last_point()), pass.radius).map(|()| pass)
            });
            let pass = match checked {
                Ok(pass) => pass,
                Err(Obstacle::TooRough) if level > 0.0 && stride == 1.0 => {
                    (level, stride) = (level - 1.0 + SIDE_STEP, MAX_LEVEL);
                    continue;
                }
                Err(Obstacle::TooRough) => break,
                Err(obstacle) => return Err(self.explain(obstacle)),
            };
            let mut error = match previous {
                Some(coarser) => pass.error + (pass.radius - coarser).abs(),
                None if pass.needs_second_opinion() => pass.error + pass.mesh.margin(),
                None => pass.error,
            };
            error += stalls::hidden_time(self.scene, pass.radius, pass.mesh.margin());
            let last = pass.last_point();
            if error <= tolerance * pass.radius && lowest.1 < pass.radius - error {
                // Either that pass overlooked this point, or it knows a faster path to it.
                let again =
                    pass_at(lowest.0, guess, &[last]).map_or(lowest.1, |again| again.radius);
                error += (pass.radius - again).max(0.0);
            }
            if pass.radius + pass.error < lowest.1 {
                lowest = (level, pass.radius + pass.error);
            }
            let deciding = deciding(pass.findings.witnesses.iter(), DRAWN_TIE);
            let paths = pass.path_bounds();
            let found = Assessment {
                radius: pass.radius,
                budget: ErrorBudget::of(Cause::Convergence, error),
                remark: None,
                last,
                deciding,
                paths,
            };
            if found.meets(tolerance) {
                return Ok(found);
            }
            lasts.push(last);
            let remark = Some(format!(
                "with finer fans of rays, {}",
                Cause::Convergence.explained(self.scene.frame.to_user(found.last))
            ));
            best = Some(Assessment { remark, ..found });
            (previous, guess, level) = (Some(pass.radius), pass.radius, level + stride);
        }
        best.ok_or_else(|| self.explain(Obstacle::TooRough))
    }

    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
        let pass = self.pass(
            centers,
            Fineness::exact(0.0, 0.0),
            DRAWN_TIE / 10.0,
            self.guess_radius(centers)?,
            &[],
        );
        let Pass { mesh, findings, radius, .. } =
            pass.map_err(|obstacle| self.explain(obstacle))?;
        let last = findings
            .witnesses
            .iter()
            .zip(&findings.errors_and_spots)
            .filter(|(witness, _)| witness.time >= radius * (1.0 - DRAWN_TIE))
            .filter(|(witness, _)| {
                mesh.check_shortcuts(Rect::at(witness.point), witness.time).is_ok()
            });
        let path_to = |point: Vec2, spot| mesh.path(spot).into_iter().chain([point]).collect();
        Ok(last
            .map(|(witness, (_, spots))| LastPoint {
                point: witness.point,
                paths: spots.iter().map(|&spot| path_to(witness.point, spot)).collect(),
            })
            .collect())
    }
}

#[cfg(test)]
mod tests;
