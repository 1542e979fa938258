//! The grid engine: fast marching for walls, jumps and sampled speeds.
//!
//! [`plan`] lays out a [`mesh`], a lattice that is patched with triangles along shores and other
//! [`features`]. A front [`march`]es over it, [`step`] by step. Then [`witness`] finds the peaks of
//! the arrival between the nodes. Two marches [`bracket`] whatever the mesh does not resolve, and
//! [`assess`] repeats it all on finer meshes.

mod assess;
mod bracket;
mod convergence;
mod corridor;
mod crossing;
mod features;
mod islands;
mod law;
mod lenses;
mod level;
mod lines;
mod lulls;
mod march;
mod mesh;
mod node;
mod pace;
mod patch;
mod plan;
mod probe;
mod queue;
mod ribbons;
mod seams;
mod setup;
mod shortcut;
mod step;
mod summit;
mod target;
mod timeline;
mod wake;
mod witness;

use std::sync::OnceLock;

use super::{Assessment, Detail, Engine, LastPoint, Terrain, Witness};
use crate::error::SolveError;
use crate::geometry::{Lattice, Rect, Vec2};
use crate::scene::Scene;
use assess::{Assessor, MAX_NODES};
use bracket::Pass;
use features::Scrutiny;
use march::March;
use mesh::TOUCHING;
use pace::Bias;
use plan::{Extent, Plan, Stage};
use witness::Peak;

/// The nodes in the region on the coarsest mesh of a search. Each further one has twice as many.
const COARSEST_NODES: usize = 1500;
/// How many meshes a search can choose from.
const TIERS: usize = 11;
/// And how many horizons, each this many times the last. A layout that needs more has no witnesses.
const HORIZONS: usize = 7;
const HORIZON_RATIO: f64 = 8.0;
/// Features may take a box for every so many nodes of the lattice, and at least `MIN_BUDGET`.
const NODES_PER_BOX: usize = 8;
const MIN_BUDGET: usize = 1500;
/// A draft needs this many nodes in each zone.
const DRAFT_NODES_PER_CENTER: usize = 150;
/// A fine sweep has 2 to this power times the nodes of a draft, or fewer at uniform speed, where
/// the march is nearly exact.
const FINE_TIERS: usize = 4;
const FINE_TIERS_AT_UNIFORM_SPEED: usize = 3;
/// A fine sweep takes in the samples of a gridded speed up to this many.
const MAX_FINE_SAMPLES: usize = 300_000;
/// The nodes in the region when drawing.
const DRAWING_NODES: usize = 40_000;
/// A draft sweep, and any other, gives the witnesses later than this fraction of the radius.
const DRAFT_LATE: f64 = 0.5;
const LATE: f64 = 0.85;
/// Peaks within this fraction of the radius are drawn as covered last.
const DRAWN_TIE: f64 = 2e-3;
/// Of peaks closer together than this, only the highest is drawn.
const DRAWN_APART: f64 = 0.02;

/// `tolerance` is the error that a search and a drawing aim for, as a fraction of the radius.
pub(crate) fn engine<'a>(
    scene: &'a Scene,
    tolerance: f64,
) -> Result<Box<dyn Engine + 'a>, SolveError> {
    let (plan, first_horizon) = (Plan::new(scene)?, OnceLock::new());
    Ok(Box::new(Grid { plan, tolerance, stages: Default::default(), first_horizon }))
}

struct Grid<'a> {
    plan: Plan<'a>,
    tolerance: f64,
    /// The meshes of a search, each built on first use. They depend on no layout.
    stages: [[OnceLock<Result<Stage<'a>, SolveError>>; HORIZONS]; TIERS],
    /// The first of the horizons that one center in the middle of the region stays within.
    first_horizon: OnceLock<usize>,
}

impl<'a> Grid<'a> {
    fn tier(&self, circles: usize, detail: Detail) -> usize {
        let holding =
            |nodes: usize| nodes.div_ceil(COARSEST_NODES).next_power_of_two().ilog2() as usize;
        let draft = holding(DRAFT_NODES_PER_CENTER * circles);
        let samples = (self.plan.knots[0].len() * self.plan.knots[1].len()).min(MAX_FINE_SAMPLES);
        let tier = match detail {
            Detail::Draft => draft,
            Detail::Fine if self.is_uniform() => draft + FINE_TIERS_AT_UNIFORM_SPEED,
            Detail::Fine => (draft + FINE_TIERS).max(holding(samples)),
        };
        tier.min(TIERS - 1)
    }

    fn is_uniform(&self) -> bool {
        !self.plan.scene.medium.varies_in_space()
    }

    /// A mesh whose marches go by the samples. `hull` is the box that it must hold.
    fn build(&self, extent: Extent, hull: Rect) -> Result<Stage<'a>, SolveError> {
        let window = self.plan.window(extent, hull, MAX_NODES / 4);
        let budget = MIN_BUDGET.max(window.lines.nodes() / NODES_PER_BOX);
        self.plan.stage(
            window,
            extent.horizon,
            &Scrutiny { budget, ..Scrutiny::default() },
            &[],
            None,
        )
    }

    /// Builds a mesh of a search, on which centers may stand in the region or among `centers`.
    fn build_for_search(
        &self,
        [tier, horizon]: [usize; 2],
        centers: &[Vec2],
    ) -> Result<Stage<'a>, SolveError> {
        let mut extent = self.plan.extent(centers, COARSEST_NODES << tier);
        extent.horizon *= HORIZON_RATIO.powi(horizon as i32);
        self.build(extent, extent.core)
    }

    fn cached(&self, [tier, horizon]: [usize; 2]) -> Result<&Stage<'a>, SolveError> {
        let build = || self.build_for_search([tier, horizon], &[]);
        self.stages[tier][horizon].get_or_init(build).as_ref().map_err(Clone::clone)
    }

    fn middle(&self) -> Vec2 {
        let scene = self.plan.scene;
        scene.nearest_in_domain(scene.region.nearest(scene.region.bounds().middle()))
    }

    fn first_horizon(&self) -> usize {
        let found = || self.sweep_from([0, 0], &[self.middle()], LATE).map_or(0, |found| found.1);
        *self.first_horizon.get_or_init(found)
    }

    /// The peaks later than `fraction` of the radius, on the first mesh from this tier and horizon
    /// on that holds their paths, and that mesh's horizon.
    fn sweep_from(
        &self,
        [mut tier, mut horizon]: [usize; 2],
        centers: &[Vec2],
        fraction: f64,
    ) -> Result<(Vec<Peak>, usize), SolveError> {
        loop {
            let (mut stage, wider) = (self.cached([tier, horizon])?, OnceLock::new());
            let window = stage.mesh.lines.window().grown(TOUCHING);
            if !centers.iter().all(|&center| window.contains(center)) {
                let built = self.build_for_search([tier, horizon], centers)?;
                stage = wider.get_or_init(|| built);
            }
            let found =
                self.plan.sweep(stage, centers, fraction, Bias::Neutral).map(|found| found.0);
            let in_time =
                |peaks: &Vec<Peak>| peaks.iter().all(|peak| peak.witness.time <= stage.horizon);
            let may_wait = || {
                let grows = |next: &Stage| next.mesh.lines.window() != stage.mesh.lines.window();
                horizon + 1 < HORIZONS
                    && (stage.mesh.pace.timeline.is_some()
                        || self.cached([tier, horizon + 1]).is_ok_and(grows))
            };
            match found {
                Err(error @ (SolveError::BadCenter { .. } | SolveError::BadSpeed { .. }))
                    if !stage.mesh.skips_samples =>
                {
                    return Err(error);
                }
                _ if !found.as_ref().is_ok_and(in_time) && may_wait() => horizon += 1,
                // The way may lie through a channel that this mesh is too coarse to have.
                Err(_) if stage.mesh.skips_samples && tier + 2 < TIERS => tier += 2,
                _ => return found.map(|peaks| (peaks, horizon)),
            }
        }
    }

    fn assessor<'s>(&'s self, centers: &'s [Vec2], tolerance: f64) -> Assessor<'s> {
        Assessor { plan: &self.plan, centers, tolerance, max_nodes: MAX_NODES }
    }
}

impl Engine for Grid<'_> {
    fn witnesses(&self, centers: &[Vec2], detail: Detail) -> Result<Vec<Witness>, SolveError> {
        let fraction = if detail == Detail::Draft { DRAFT_LATE } else { LATE };
        let first = [self.tier(centers.len(), detail), self.first_horizon()];
        let (peaks, _) = self.sweep_from(first, centers, fraction)?;
        Ok(peaks.into_iter().map(|peak| peak.witness).collect())
    }

    fn noise(&self, detail: Detail) -> f64 {
        match (detail, self.is_uniform()) {
            (Detail::Draft, false) => 1e-3,
            (Detail::Draft, true) => 3e-4,
            (Detail::Fine, _) => (0.05 * self.tolerance).clamp(1e-6, 1e-4),
        }
    }

    fn terrain(&self, centers: &[Vec2]) -> Terrain {
        // Microseconds for a node of the lattice and for a triangle, with the search for peaks.
        const NODE: f64 = 0.25;
        const TRIANGLE: f64 = 0.4;
        const CHANGING: f64 = 2.5;
        const SMALL_STEP: f64 = 0.3;
        let tier = self.tier(centers.len(), Detail::Draft);
        let Ok(Stage { mesh, target, .. }) = self.cached([tier, self.first_horizon()]) else {
            return Terrain { sweep_work: NODE * COARSEST_NODES as f64, rugged: true };
        };
        // Where the speed grows outward, a signal crosses far more nodes than the region has.
        let trial = target.cover(mesh, &[self.middle()], Bias::Neutral);
        let (reached, steps) = trial.map_or((0, 0), |march| {
            let reached = (0..mesh.nodes()).filter(|&node| march.time(node).is_finite());
            (reached.count(), march.travel.steps.get())
        });
        let nodes = reached.max(target.inside.iter().filter(|&&inside| inside).count());
        let work = NODE * nodes as f64 + TRIANGLE * mesh.patch.triangles.len() as f64;
        let work = if mesh.pace.timeline.is_some() { CHANGING * work } else { work };
        Terrain { sweep_work: work + SMALL_STEP * steps as f64, rugged: true }
    }

    fn assess(&self, centers: &[Vec2], tolerance: f64) -> Result<Assessment, SolveError> {
        self.assessor(centers, tolerance).assess(|_| ()).map(|found| found.0)
    }

    fn arrival_times(
        &self,
        centers: &[Vec2],
        horizon: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        let extent = Extent { horizon, ..self.plan.extent(centers, DRAWING_NODES) };
        let stage = self.build(extent, extent.core.union(lattice.window))?;
        let mut march = March::start(&stage.mesh, centers, Bias::Neutral)?;
        march.run([], 1.1 * horizon);
        let reading = |point: Vec2| {
            let probe = march.probe_on(point, &stage.mesh.faces_near(point, TOUCHING));
            probe.map_or(f64::INFINITY, |probe| probe.front.time)
        };
        Ok(lattice.nodes().map(reading).collect())
    }

    /// From the mesh that gives the radius, since a coarser one may not have the fastest paths.
    fn last_points(&self, centers: &[Vec2]) -> Result<Vec<LastPoint>, SolveError> {
        let read = |pass: &Pass| {
            let radius = pass.last().witness.time;
            let is_last = |peak: &&Peak| {
                peak.witness.time >= (1.0 - DRAWN_TIE) * radius
                    && (peak.witness.time == radius
                        || peak.witness.arrivals.iter().all(|arrival| arrival.weight >= 0.0))
            };
            let mut last: Vec<&Peak> = pass.peaks.iter().filter(is_last).collect();
            last.sort_by(|a, b| b.witness.time.total_cmp(&a.witness.time));
            let mut drawn: Vec<LastPoint> = Vec::new();
            for peak in last {
                let point = peak.witness.point;
                if drawn.iter().all(|other| (other.point - point).norm() > DRAWN_APART) {
                    drawn.push(LastPoint { point, paths: pass.paths(peak, centers) });
                }
            }
            drawn
        };
        self.assessor(centers, self.tolerance).assess(read).map(|found| found.1)
    }
}

#[cfg(test)]
mod tests;
