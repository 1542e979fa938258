//! The engine for smooth speeds in the plane.
//!
//! A sweep has three stages. Fans of rough rays cover the region with a [`mesh`]; a [`scan`] of the
//! mesh finds the few places that can decide the radius; and exact rays [`polish`] each of them.

mod compass;
mod fan;
mod integrator;
mod mesh;
mod patch;
mod polish;
mod scan;
mod seeds;
mod sheet;
mod shot;
mod tube;

use super::straight::voronoi;
use super::{Assessment, DRAWN_TIE, Detail, Engine, LastPoint, Witness, latest};
use crate::error::{SolveError, place};
use crate::geometry::{Lattice, Rect, Vec2};
use crate::medium::passable;
use crate::scene::Scene;
use integrator::Integrator;
use mesh::{Mesh, Trouble};
use polish::Findings;
use scan::Scan;
use seeds::Seeds;

/// The relative accuracy of witnesses in draft and fine sweeps.
const DRAFT_TOLERANCE: f64 = 2e-5;
const FINE_TOLERANCE: f64 = 1e-10;
/// How many times `assess` may halve the mesh.
const MAX_LEVEL: i32 = 3;
/// A signal that needs this many times longer than straight lines suggest has died out.
const MAX_SLOWDOWN: f64 = 1e9;

/// The settings of one sweep.
#[derive(Clone, Copy, Debug)]
struct Fineness {
    /// Tubes in a new fan.
    tubes: usize,
    /// Scales the limits on angles and changes of speed within a patch.
    scale: f64,
    /// The error that a patch may make, as a fraction of the horizon.
    time_error: f64,
    resolves_cusps: bool,
    /// The largest and smallest boxes that give seeds: their reach in time, over the horizon.
    leaf: f64,
    smallest_leaf: f64,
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
        scale: 1.3,
        time_error: 6e-4,
        resolves_cusps: false,
        leaf: 0.2,
        smallest_leaf: 0.03,
        slack: 0.5,
        all_ties: true,
        caution: 1.0,
    };

    /// Each level halves the mesh.
    fn exact(level: i32, slack: f64) -> Self {
        let scale = 0.5_f64.powi(level);
        Self {
            tubes: 12 << level,
            scale,
            time_error: 2e-4 * scale.powi(2),
            resolves_cusps: true,
            leaf: 0.12 * scale,
            smallest_leaf: 1.5e-3 * scale,
            slack,
            all_ties: false,
            caution: 100.0,
        }
    }

    /// The mesh must reach this far beyond the radius, so that each sheet of a witness also lies
    /// over the probe of its box.
    fn horizon_for(self, radius: f64) -> f64 {
        radius / (1.0 - self.leaf)
    }
}

pub(crate) struct Rays<'a> {
    scene: &'a Scene,
    tolerance: f64,
}

/// One finished sweep.
struct Sweep<'a> {
    mesh: Mesh<'a>,
    findings: Findings,
    radius: f64,
    /// The latest first arrival that the scan saw in the mesh.
    highest: f64,
}

impl Sweep<'_> {
    /// The error in the radius, by the residuals and by whatever could not be settled.
    fn error(&self) -> f64 {
        let Findings { witnesses, details, doubt, .. } = &self.findings;
        let overshoot = witnesses
            .iter()
            .zip(details)
            .map(|(witness, (error, _))| witness.time + error)
            .fold(*doubt, f64::max)
            - self.radius;
        let margin = self.mesh.margin();
        if self.highest > self.radius + margin {
            overshoot.max(self.highest + margin - self.radius)
        } else {
            overshoot
        }
    }

    /// Whether the field is rough enough that a finer mesh might find other witnesses.
    fn needs_second_opinion(&self) -> bool {
        self.mesh.has_folds || self.findings.mesh_error > self.mesh.margin() / 2.0
    }
}

impl<'a> Rays<'a> {
    pub fn new(scene: &'a Scene, tolerance: f64) -> Self {
        Self { scene, tolerance }
    }

    /// About the greatest speed in the region up to `horizon`.
    fn top_speed(&self, horizon: f64) -> f64 {
        let lattice = Lattice { window: self.scene.region.bounds(), columns: 4, rows: 4 };
        let places = [0.0, horizon]
            .into_iter()
            .flat_map(|time| lattice.nodes().map(move |node| (time, node)));
        self.scene
            .medium
            .speeds(places)
            .into_iter()
            .filter(|&speed| passable(speed))
            .fold(f64::MIN_POSITIVE, f64::max)
    }

    /// A guess at the radius: the time along straight lines to the Euclidean witnesses.
    fn guess_radius(&self, centers: &[Vec2]) -> Result<f64, SolveError> {
        const PIECES: u32 = 4;
        let medium = &self.scene.medium;
        let launch_speeds = medium.speeds(centers.iter().map(|&center| (0.0, center)));
        let targets = voronoi::vertices(&self.scene.region, centers);
        // For each line: its start, its run, the time so far and the last speed.
        let line = |target: &Witness, center: usize| {
            (centers[center], target.point - centers[center], 0.0, launch_speeds[center])
        };
        let mut lines: Vec<_> = targets
            .iter()
            .flat_map(|target| target.arrivals.iter().map(|arrival| line(target, arrival.center)))
            .collect();
        for piece in 0..PIECES {
            let fraction = (f64::from(piece) + 0.5) / f64::from(PIECES);
            let stride = |run: Vec2| run.norm() / f64::from(PIECES);
            let speeds = medium.speeds(lines.iter().map(|&(start, run, time, speed)| {
                (time + stride(run) / (2.0 * speed), start + run * fraction)
            }));
            for ((_, run, time, last_speed), speed) in lines.iter_mut().zip(speeds) {
                // The true path avoids what is very slow, and the horizon can always grow.
                *last_speed =
                    if passable(speed) { speed.max(*last_speed / 2.0) } else { *last_speed };
                *time += stride(*run) / *last_speed;
            }
        }
        // Zones are not Euclidean, so where several meet the truth is nearer their mean.
        let mut times = lines.iter().map(|line| line.2);
        let mean = |target: &Witness| {
            times.by_ref().take(target.arrivals.len()).sum::<f64>() / target.arrivals.len() as f64
        };
        let guess = targets.iter().map(mean).fold(0.0, f64::max);
        if passable(guess) {
            Ok(guess)
        } else {
            Err(SolveError::Invalid("a center is too far from the region".into()))
        }
    }

    fn sweep(
        &self,
        centers: &[Vec2],
        fineness: Fineness,
        tolerance: f64,
        guess: f64,
    ) -> Result<Sweep<'_>, Trouble> {
        let mut integrator = Integrator::new(&self.scene.medium);
        let mut horizon = 1.04 * fineness.horizon_for(guess);
        let mut mesh = Mesh::new(self, centers, fineness, horizon * fineness.scale.min(1.0));
        let mut growth = 1.25_f64;
        loop {
            mesh.extend_to(horizon, self, &mut integrator)?;
            let mut seeds = Seeds::default();
            let scan = match Scan::run(&mesh, &self.scene.region, &mut seeds) {
                Ok(scan) => scan,
                Err(point) => {
                    if let Some(&(obstruction, _)) =
                        mesh.obstructions.first().filter(|_| horizon > 4.0 * guess)
                    {
                        return Err(Trouble::Obstructed(obstruction));
                    }
                    if horizon > MAX_SLOWDOWN * guess {
                        return Err(Trouble::Unreached(point));
                    }
                    horizon *= growth;
                    growth = if horizon > 30.0 * guess { 4.0 } else { (growth * 1.05).min(1.6) };
                    continue;
                }
            };
            let highest = scan.highest;
            let expected = seeds.found.iter().map(|seed| seed.time).fold(highest, f64::max);
            if fineness.horizon_for(expected) > horizon {
                horizon = 1.03 * fineness.horizon_for(expected);
                continue;
            }
            let findings = polish::polish(&scan, &mut seeds, &mut integrator, tolerance);
            let radius = latest(&findings.witnesses);
            if findings.witnesses.is_empty() {
                return Err(Trouble::TooRough);
            }
            let sweep = Sweep { mesh, findings, radius, highest };
            return self.check_obstructions(&sweep).map(|()| sweep);
        }
    }

    /// Fails if a path that runs on from a wall or kink could get to the last point sooner.
    fn check_obstructions(&self, sweep: &Sweep) -> Result<(), Trouble> {
        let Some(last) = super::last_covered(&sweep.findings.witnesses, 0.0).next() else {
            return Ok(());
        };
        for &(point, time) in
            sweep.mesh.obstructions.iter().filter(|obstruction| obstruction.1 < sweep.radius)
        {
            let distance = (last.point - point).norm();
            let around = Rect::at(point).including(last.point).grown(distance);
            if time + distance / self.scene.medium.survey([0.0, sweep.radius], around).range.high
                < sweep.radius + sweep.mesh.margin()
            {
                return Err(Trouble::Obstructed(point));
            }
        }
        Ok(())
    }

    fn explain(&self, trouble: Trouble) -> SolveError {
        match trouble {
            Trouble::TooRough => {
                SolveError::Unsuited("the speed varies too finely for rays".into())
            }
            Trouble::Obstructed(point) => {
                let point = self
                    .scene
                    .frame
                    .to_user(point)
                    .map(|value| format!("{value:.3e}").parse().unwrap_or(value));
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
            Detail::Fine => (Fineness::exact(0, 0.1), FINE_TOLERANCE),
        };
        match self.sweep(centers, fineness, tolerance, self.guess_radius(centers)?) {
            // A layout whose last point was missed must not look good to the optimiser.
            Ok(sweep) if sweep.highest <= sweep.radius + 2.0 * sweep.mesh.margin() => {
                Ok(sweep.findings.witnesses)
            }
            Ok(_) => {
                Err(SolveError::Invalid("the last point of a layout could not be found".into()))
            }
            Err(trouble) => Err(self.explain(trouble)),
        }
    }

    fn noise(&self, detail: Detail) -> f64 {
        match detail {
            Detail::Draft => DRAFT_TOLERANCE,
            Detail::Fine => FINE_TOLERANCE / 200.0,
        }
    }

    fn draft_work(&self, circles: usize) -> f64 {
        (circles as f64 + 2.0) * (15.0 + 0.3 * self.scene.medium.cost())
            + 0.3 * self.scene.region.edges().len() as f64
    }

    fn assess(&self, centers: &[Vec2]) -> Result<Assessment, SolveError> {
        let mut guess = self.guess_radius(centers)?;
        let mut best: Option<Assessment> = None;
        let mut previous: Option<f64> = None;
        for level in 0..=MAX_LEVEL {
            let sweep = match self.sweep(
                centers,
                Fineness::exact(level, 0.0),
                self.tolerance.min(1e-6),
                guess,
            ) {
                Ok(sweep) => sweep,
                Err(trouble) => return best.ok_or_else(|| self.explain(trouble)),
            };
            let error = match previous {
                Some(coarser) => sweep.error() + (sweep.radius - coarser).abs(),
                None if sweep.needs_second_opinion() => sweep.error() + sweep.mesh.margin(),
                None => sweep.error(),
            };
            if error <= self.tolerance * sweep.radius {
                return Ok(Assessment { radius: sweep.radius, error, remark: None });
            }
            let remark = Some("finer fans of rays did not settle the last point".into());
            best = Some(Assessment { radius: sweep.radius, error, remark });
            (previous, guess) = (Some(sweep.radius), sweep.radius.max(sweep.highest));
        }
        best.ok_or_else(|| self.explain(Trouble::TooRough))
    }

    fn arrival_times(
        &self,
        centers: &[Vec2],
        horizon: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        let mut mesh = Mesh::new(self, centers, Fineness::exact(1, 0.0), horizon / 2.0);
        mesh.extend_to(horizon, self, &mut Integrator::new(&self.scene.medium))
            .map_err(|trouble| self.explain(trouble))?;
        Ok(mesh.rasterise(lattice))
    }

    fn last_points(&self, centers: &[Vec2]) -> Result<Vec<LastPoint>, SolveError> {
        let sweep = self.sweep(
            centers,
            Fineness::exact(0, 0.0),
            FINE_TOLERANCE,
            self.guess_radius(centers)?,
        );
        let Sweep { mesh, findings, radius, .. } =
            sweep.map_err(|trouble| self.explain(trouble))?;
        let last = findings
            .witnesses
            .iter()
            .zip(&findings.details)
            .filter(|(witness, _)| witness.time >= radius * (1.0 - DRAWN_TIE));
        let path_to = |point: Vec2, spot| mesh.path(spot).into_iter().chain([point]).collect();
        Ok(last
            .map(|(witness, (_, spots))| LastPoint {
                point: witness.point,
                paths: spots.iter().map(|&spot| path_to(witness.point, spot)).collect(),
            })
            .collect())
    }
}
