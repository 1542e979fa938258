//! The engine for smooth speeds in the plane.
//!
//! A sweep has three stages. Fans of rough rays cover the region with a [`mesh`]; a [`scan`] of the
//! mesh finds the few places that can decide the radius; and exact rays [`polish`] each of them.

mod compass;
mod fan;
mod findings;
mod integrator;
mod mesh;
mod outskirts;
mod passage;
mod patch;
mod polish;
mod reach;
mod rivals;
mod scan;
mod seeds;
mod settle;
mod sheet;
mod shot;
mod trail;
mod tube;

use super::{
    Assessment, DRAWN_TIE, Detail, Engine, LastPoint, Terrain, Witness, last_covered, latest,
};
use crate::error::{SolveError, place, rounded};
use crate::geometry::{Lattice, Vec2};
use crate::medium::passable;
use crate::scene::Scene;
use findings::Findings;
use integrator::Integrator;
use mesh::{Mesh, Trouble};
use outskirts::Outskirts;
use scan::Scan;
use seeds::Seeds;

/// The relative accuracy of witnesses in draft and fine sweeps.
const DRAFT_TOLERANCE: f64 = 2e-5;
const FINE_TOLERANCE: f64 = 1e-10;
/// Rays this far from the region's middle, beyond the centers, have left for good. It is so far
/// because, where the speed grows like r², rays swing round infinity and come back.
const FAR: f64 = 1e5;
const DRAFT_SEEDS_PER_CENTER: usize = 30;
/// Nominal microseconds, fitted to profiles.
const WORK_PER_PATCH: f64 = 0.5;
const WORK_PER_PATCH_AND_ADDITION: f64 = 0.008;
const WORK_PER_BOX: f64 = 0.9;
const WORK_PER_WITNESS: f64 = 14.0;
/// For each center, where the sample sweep fails: ten times that of a gentle medium.
const FAILED_WORK: f64 = 400.0;
const FAILED_WORK_PER_ADDITION: f64 = 5.0;
/// How many times `assess` may make the mesh finer.
const MAX_LEVEL: f64 = 4.0;
/// A second opinion where the next level is too large: other rays, and hardly more of them.
const SIDE_STEP: f64 = 0.25;
/// A mesh that leaves a point uncovered this many times longer than straight lines suggest gives up.
const MAX_SLOWDOWN: f64 = 1e9;

/// The settings of one sweep.
#[derive(Clone, Copy, Debug)]
struct Fineness {
    /// Tubes in a new fan.
    tubes: usize,
    /// The most patches in a mesh, besides an allowance for each center. One takes 400 bytes.
    max_patches: usize,
    /// Scales the limits on angles and changes of speed within a patch.
    scale: f64,
    /// The error that a patch may make, as a fraction of the horizon.
    time_error: f64,
    resolves_cusps: bool,
    /// Whether to take on trust that runaway rays pass nothing of note.
    trusts_far_field: bool,
    /// The largest and smallest boxes that give seeds: their reach in time, over the horizon.
    leaf: f64,
    smallest_leaf: f64,
    /// The share of the horizon that lies beyond the radius. With a whole leaf's worth, each sheet of
    /// a witness surely lies over the probe of its box too.
    overrun: f64,
    /// Witnesses within this fraction of the radius are wanted.
    slack: f64,
    /// Whether ties that are not local maxima are wanted too.
    all_ties: bool,
    /// How far below the tolerance each source of error in a shot is kept.
    caution: f64,
}

impl Fineness {
    const DRAFT: Self = Self {
        tubes: 8,
        max_patches: 100_000,
        scale: 1.3,
        time_error: 6e-4,
        resolves_cusps: false,
        trusts_far_field: true,
        leaf: 0.32,
        overrun: 0.2,
        smallest_leaf: 0.008,
        slack: 0.5,
        all_ties: true,
        caution: 1.0,
    };

    /// Each level has more than twice the patches of the last, on other rays.
    fn exact(level: f64, slack: f64) -> Self {
        let scale = 0.65_f64.powf(level);
        Self {
            tubes: (12.0 / scale) as usize,
            max_patches: 600_000,
            scale,
            time_error: 2e-4 * scale.powi(2),
            resolves_cusps: true,
            trusts_far_field: false,
            leaf: 0.12 * scale,
            overrun: 0.12 * scale,
            smallest_leaf: 1.5e-3 * scale,
            slack,
            all_ties: false,
            caution: 100.0,
        }
    }

    fn horizon_for(self, radius: f64) -> f64 {
        radius / (1.0 - self.overrun)
    }
}

pub(crate) struct Rays<'a> {
    scene: &'a Scene,
    outskirts: Outskirts<'a>,
}

/// One finished sweep.
struct Sweep<'a> {
    mesh: Mesh<'a>,
    findings: Findings,
    radius: f64,
    error: f64,
    /// How many the scan looked at.
    boxes: usize,
}

impl Sweep<'_> {
    fn last_point(&self) -> Vec2 {
        last_covered(&self.findings.witnesses, 0.0).next().map_or(Vec2::zeros(), |last| last.point)
    }

    /// Whether the field is rough enough that a finer mesh might find other witnesses.
    fn needs_second_opinion(&self) -> bool {
        self.mesh.has_folds || self.findings.mesh_error > self.mesh.margin() / 2.0
    }
}

impl<'a> Rays<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        Self { scene, outskirts: Outskirts::new(scene) }
    }

    fn guess_radius(&self, centers: &[Vec2]) -> Result<f64, SolveError> {
        Some(reach::guess_radius(self.scene, centers))
            .filter(|&guess| passable(guess))
            .ok_or_else(|| self.explain(Trouble::TooRough))
    }

    fn integrator(&self, centers: &[Vec2]) -> Integrator<'a> {
        Integrator::new(
            &self.scene.medium,
            FAR + 2.0 * centers.iter().map(Vec2::norm).fold(0.0, f64::max),
        )
    }

    fn sweep(
        &self,
        centers: &[Vec2],
        fineness: Fineness,
        tolerance: f64,
        guess: f64,
    ) -> Result<Sweep<'_>, Trouble> {
        let mut integrator = self.integrator(centers);
        let mut horizon = 1.04 * fineness.horizon_for(guess);
        let mut mesh = Mesh::new(&self.outskirts, centers, fineness);
        let mut growth = 1.25_f64;
        loop {
            if mesh.dropped_late_tubes {
                mesh = Mesh::new(&self.outskirts, centers, fineness);
            }
            mesh.extend_to(horizon, &mut integrator)?;
            let mut seeds = Seeds::default();
            let scan = match Scan::run(&mesh, &self.scene.region, &mut seeds) {
                Ok(scan) => scan,
                Err(Trouble::Unreached(point)) => {
                    if let Some(trouble) = mesh.dead_end(point, 2.0 * guess) {
                        return Err(trouble);
                    }
                    if horizon > MAX_SLOWDOWN * guess {
                        return Err(Trouble::TooRough);
                    }
                    horizon *= growth;
                    growth = if horizon > 30.0 * guess { 4.0 } else { (growth * 1.05).min(1.6) };
                    continue;
                }
                Err(trouble) => return Err(trouble),
            };

            let expected = seeds.found.iter().map(|seed| seed.time).fold(scan.highest, f64::max);
            if fineness.horizon_for(expected) > horizon {
                horizon = 1.03 * fineness.horizon_for(expected);
                continue;
            }
            if fineness.all_ties {
                // Where all rays meet the shore squarely, every box along it gives a seed.
                seeds.keep_latest(DRAFT_SEEDS_PER_CENTER * (centers.len() + 2));
            }
            let findings = polish::polish(&scan, &mut seeds, &mut integrator, tolerance);
            let radius = latest(&findings.witnesses);
            if findings.witnesses.is_empty() {
                return Err(Trouble::TooRough);
            }
            let (error, boxes) = (findings.error(&scan), scan.boxes());
            return Ok(Sweep { mesh, findings, radius, error, boxes });
        }
    }

    fn explain(&self, trouble: Trouble) -> SolveError {
        match trouble {
            Trouble::TooRough => {
                SolveError::Unsuited("the speed varies too finely for rays".into())
            }
            Trouble::Runaway => SolveError::Unsuited(
                "the speed grows so fast outside the region that paths which rays cannot follow \
                 may be first"
                    .into(),
            ),
            Trouble::Obstructed(point) => {
                let point = self.scene.frame.to_user(point).map(|value| rounded(value, 4));
                SolveError::Unsuited(format!(
                    "rays need a smooth speed, and it has a jump, kink or wall near {}",
                    place(point.into())
                ))
            }
            Trouble::Unreached(point) => SolveError::NeverReached {
                point: point.into(),
                reason: "the signal dies out before it gets there".into(),
            },
        }
    }
}

impl Engine for Rays<'_> {
    fn witnesses(&self, centers: &[Vec2], detail: Detail) -> Result<Vec<Witness>, SolveError> {
        let (fineness, tolerance) = match detail {
            Detail::Draft => (Fineness::DRAFT, DRAFT_TOLERANCE),
            Detail::Fine => (Fineness::exact(0.0, 0.1), FINE_TOLERANCE),
        };
        let sweep = |fineness, guess| {
            self.sweep(centers, fineness, tolerance, guess).map_err(|trouble| self.explain(trouble))
        };
        let mut found = sweep(fineness, self.guess_radius(centers)?)?;
        // The optimiser would head straight for a layout whose last point is overlooked.
        if detail == Detail::Fine && found.error > 100.0 * tolerance * found.radius {
            found = sweep(Fineness::exact(2.0, 0.1), found.radius)?;
        }
        Ok(found.findings.witnesses)
    }

    fn noise(&self, detail: Detail) -> f64 {
        match detail {
            Detail::Draft => DRAFT_TOLERANCE,
            Detail::Fine => FINE_TOLERANCE / 200.0,
        }
    }

    fn terrain(&self, centers: &[Vec2]) -> Terrain {
        let sweep = self
            .guess_radius(centers)
            .ok()
            .and_then(|guess| self.sweep(centers, Fineness::DRAFT, DRAFT_TOLERANCE, guess).ok());
        let Some(Sweep { mesh, boxes, findings, .. }) = sweep else {
            let per_center = FAILED_WORK + FAILED_WORK_PER_ADDITION * self.scene.medium.cost();
            return Terrain { sweep_work: per_center * (centers.len() + 2) as f64, rugged: true };
        };
        let per_patch = WORK_PER_PATCH + WORK_PER_PATCH_AND_ADDITION * self.scene.medium.cost();
        Terrain {
            sweep_work: per_patch * mesh.patches.len() as f64
                + WORK_PER_BOX * boxes as f64
                + WORK_PER_WITNESS * findings.witnesses.len() as f64,
            rugged: mesh.has_folds,
        }
    }

    fn assess(&self, centers: &[Vec2], tolerance: f64) -> Result<Assessment, SolveError> {
        let mut guess = self.guess_radius(centers)?;
        let mut best: Option<Assessment> = None;
        let mut previous: Option<f64> = None;
        let (mut level, mut stride) = (0.0, 1.0);
        while level <= MAX_LEVEL {
            let sweep =
                self.sweep(centers, Fineness::exact(level, 0.0), tolerance.min(1e-6), guess);
            // No time is too early, so the radius holds if one last point has no shortcut.
            let checked = sweep.and_then(|sweep| {
                sweep.mesh.check_shortcuts(sweep.last_point(), sweep.radius).map(|()| sweep)
            });
            let sweep = match checked {
                Ok(sweep) => sweep,
                Err(Trouble::TooRough) if level > 0.0 && stride == 1.0 => {
                    (level, stride) = (level - 1.0 + SIDE_STEP, MAX_LEVEL);
                    continue;
                }
                Err(Trouble::TooRough) => break,
                Err(trouble) => return Err(self.explain(trouble)),
            };
            let error = match previous {
                Some(coarser) => sweep.error + (sweep.radius - coarser).abs(),
                None if sweep.needs_second_opinion() => sweep.error + sweep.mesh.margin(),
                None => sweep.error,
            };
            let last = sweep.last_point();
            if error <= tolerance * sweep.radius {
                return Ok(Assessment { radius: sweep.radius, error, remark: None, last });
            }
            let remark = Some("finer fans of rays did not settle the last point".into());
            best = Some(Assessment { radius: sweep.radius, error, remark, last });
            (previous, guess, level) = (Some(sweep.radius), sweep.radius, level + stride);
        }
        best.ok_or_else(|| self.explain(Trouble::TooRough))
    }

    fn arrival_times(
        &self,
        centers: &[Vec2],
        horizon: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        let mut mesh = Mesh::new(&self.outskirts, centers, Fineness::exact(0.0, 0.0));
        mesh.is_for_drawing = true;
        mesh.extend_to(horizon, &mut self.integrator(centers))
            .map_err(|trouble| self.explain(trouble))?;
        Ok(mesh.rasterise(lattice))
    }

    fn last_points(&self, centers: &[Vec2]) -> Result<Vec<LastPoint>, SolveError> {
        let sweep = self.sweep(
            centers,
            Fineness::exact(0.0, 0.0),
            DRAWN_TIE / 10.0,
            self.guess_radius(centers)?,
        );
        let Sweep { mesh, findings, radius, .. } =
            sweep.map_err(|trouble| self.explain(trouble))?;
        let last = findings
            .witnesses
            .iter()
            .zip(&findings.details)
            .filter(|(witness, _)| witness.time >= radius * (1.0 - DRAWN_TIE))
            .filter(|(witness, _)| mesh.check_shortcuts(witness.point, witness.time).is_ok());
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
