//! The grid engine: fast marching for walls, jumps and sampled speeds.
//!
//! [`mesher`] lays out a [`mesh`], a lattice that has triangles along shores and other
//! [`features`]. A front [`march`]es over it, [`step`] by step, or with a [`drift`]. Then [`witness`] finds the peaks of
//! the arrival between the nodes. Two marches [`bracket`] whatever the mesh does not resolve, and
//! [`assess`] repeats it all on finer meshes.
//!
//! It takes any speed and domain. It is second order where the speed is smooth, and its error is
//! partly bounded and partly estimated: see `docs/grid-engine.md`.

mod assess;
mod bracket;
mod convergence;
mod corridor;
mod crossing;
mod drift;
mod features;
mod inner_peaks;
mod islands;
mod law;
mod lenses;
mod level;
mod lines;
mod lulls;
mod march;
mod marches;
#[cfg(feature = "measure")]
pub(crate) mod measure;
mod mesh;
mod mesh_speed;
mod mesher;
mod node;
mod oblique;
mod peak;
mod probe;
mod queue;
mod region_nodes;
mod ribbons;
mod route;
mod seams;
mod setup;
mod shortcut;
mod step;
mod timeline;
pub(crate) mod tracer;
mod travel;
mod trend;
mod triangles;
mod tuning;
mod wake;
mod witness;
mod zeros;

use std::sync::OnceLock;

use geometry::plane::{Lattice, Rect, Vec2};

use super::{
    Assessment, Centers, Detail, Engine, LastPoint, Query, SearchCost, Witness, WitnessFinder,
};
use crate::error::SolveError;
use crate::scene::Scene;
use assess::Assessor;
use bracket::Pass;
use features::FeatureEffort;
use mesh::TOUCHING;
use mesh_speed::Bias;
use mesher::{Extent, Mesher, Stage};
use peak::Peak;
use tuning::assess::MAX_NODES;
use tuning::passes::{
    COARSEST_NODES, DRAFT_LATE, DRAFT_NODES_PER_CENTER, DRAWING_NODES, DRAWN_APART, DRAWN_TIE,
    FINE_TIERS, FINE_TIERS_AT_UNIFORM_SPEED, HORIZON_RATIO, HORIZONS, LATE, MAX_FINE_SAMPLES,
    MIN_BUDGET, NODES_PER_BOX, TIERS,
};

/// `tolerance` is the error that a search and a drawing aim for, as a fraction of the radius.
pub(crate) fn engine<'a>(
    scene: &'a Scene,
    tolerance: f64,
) -> Result<Box<dyn Engine + 'a>, SolveError> {
    let (mesher, first_horizon) = (Mesher::new(scene)?, OnceLock::new());
    Ok(Box::new(Grid { mesher, tolerance, stages: Default::default(), first_horizon }))
}

struct Grid<'a> {
    mesher: Mesher<'a>,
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
        let samples =
            (self.mesher.knots[0].len() * self.mesher.knots[1].len()).min(MAX_FINE_SAMPLES);
        let tier = match detail {
            Detail::Draft => draft,
            Detail::Fine if self.is_uniform() => draft + FINE_TIERS_AT_UNIFORM_SPEED,
            Detail::Fine => (draft + FINE_TIERS).max(holding(samples)),
        };
        tier.min(TIERS - 1)
    }

    fn is_uniform(&self) -> bool {
        !self.mesher.scene.medium.varies_in_space()
    }

    /// A mesh whose marches go by the samples. `hull` is the box that it must hold.
    fn build(&self, extent: Extent, hull: Rect) -> Result<Stage<'a>, SolveError> {
        let window = self.mesher.window(extent, hull, MAX_NODES / 4);
        let budget = MIN_BUDGET.max(window.lines.nodes() / NODES_PER_BOX);
        self.mesher.stage(
            window,
            extent.horizon,
            &FeatureEffort { budget, ..FeatureEffort::default() },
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
        let mut extent = self.mesher.extent(centers, COARSEST_NODES << tier);
        extent.horizon *= HORIZON_RATIO.powi(horizon as i32);
        self.build(extent, extent.core)
    }

    fn cached(&self, [tier, horizon]: [usize; 2]) -> Result<&Stage<'a>, SolveError> {
        let build = || self.build_for_search([tier, horizon], &[]);
        self.stages[tier][horizon].get_or_init(build).as_ref().map_err(Clone::clone)
    }

    fn middle(&self) -> Vec2 {
        let scene = self.mesher.scene;
        scene.nearest_in_domain(scene.region.nearest(scene.region.bounds().middle()))
    }

    fn first_horizon(&self) -> usize {
        let found = || {
            self.pass_from([0, 0], Centers::alike(&[self.middle()]), LATE)
                .map_or(0, |found| found.1)
        };
        *self.first_horizon.get_or_init(found)
    }

    /// The peaks later than `fraction` of the radius, on the first mesh from this tier and horizon
    /// on that holds their paths, and that mesh's horizon.
    fn pass_from(
        &self,
        [mut tier, mut horizon]: [usize; 2],
        centers: Centers,
        fraction: f64,
    ) -> Result<(Vec<Peak>, usize), SolveError> {
        loop {
            let (mut stage, wider) = (self.cached([tier, horizon])?, OnceLock::new());
            let window = stage.mesh.lines.window().grown(TOUCHING);
            if !centers.iter().all(|&center| window.contains(center)) {
                let built = self.build_for_search([tier, horizon], &centers)?;
                stage = wider.get_or_init(|| built);
            }
            let found =
                self.mesher.pass(stage, centers, fraction, Bias::Neutral).map(|found| found.0);
            let in_time =
                |peaks: &Vec<Peak>| peaks.iter().all(|peak| peak.witness.time <= stage.horizon);
            let may_wait = || {
                let grows = |next: &Stage| next.mesh.lines.window() != stage.mesh.lines.window();
                horizon + 1 < HORIZONS
                    && (stage.mesh.field.timeline.is_some()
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

    fn assessor<'s>(&'s self, centers: Centers<'s>, tolerance: f64) -> Assessor<'s> {
        Assessor { mesher: &self.mesher, centers, tolerance, max_nodes: MAX_NODES }
    }
}

impl WitnessFinder for Grid<'_> {
    fn witnesses(&self, centers: Centers, query: &mut Query) -> Result<Vec<Witness>, SolveError> {
        let fraction = if query.detail == Detail::Draft { DRAFT_LATE } else { LATE };
        let first = [self.tier(centers.len(), query.detail), self.first_horizon()];
        let (peaks, _) = self.pass_from(first, centers, fraction)?;
        Ok(peaks.into_iter().map(|peak| peak.witness).collect())
    }

    fn noise(&self, detail: Detail) -> f64 {
        match (detail, self.is_uniform()) {
            (Detail::Draft, false) => 1e-3,
            (Detail::Draft, true) => 3e-4,
            (Detail::Fine, _) => (0.05 * self.tolerance).clamp(1e-6, 1e-4),
        }
    }

    fn search_cost(&self, centers: Centers) -> SearchCost {
        // Microseconds for a node of the lattice and for a triangle, with the search for peaks.
        const NODE: f64 = 0.25;
        const TRIANGLE: f64 = 0.4;
        const CHANGING: f64 = 2.5;
        const SMALL_STEP: f64 = 0.3;
        let tier = self.tier(centers.len(), Detail::Draft);
        let Ok(stage @ Stage { mesh, region_nodes, .. }) =
            self.cached([tier, self.first_horizon()])
        else {
            return SearchCost { pass_work: NODE * COARSEST_NODES as f64, has_many_optima: true };
        };
        // Where the speed grows outward, a signal crosses far more nodes than the region has.
        let trial = stage.cover(Centers::alike(&[self.middle()]), Bias::Neutral);
        let (reached, steps) = trial.map_or((0, 0), |march| {
            let reached = (0..mesh.nodes()).filter(|&node| march.time(node).is_finite());
            (reached.count(), march.steps())
        });
        let nodes = reached.max(region_nodes.inside.iter().filter(|&&inside| inside).count());
        let work = NODE * nodes as f64 + TRIANGLE * mesh.triangles.all.len() as f64;
        let work = if mesh.field.timeline.is_some() { CHANGING * work } else { work };
        let work =
            if mesh.field.medium.has_current() { tuning::drift::WORK as f64 * work } else { work };
        let classes = self.mesher.scene.classes().count() as f64;
        SearchCost {
            pass_work: classes * (work + SMALL_STEP * steps as f64),
            has_many_optima: true,
        }
    }
}

impl Engine for Grid<'_> {
    fn assess(&self, centers: Centers, tolerance: f64) -> Result<Assessment, SolveError> {
        self.assessor(centers, tolerance).assess(|_| ()).map(|found| found.0)
    }

    fn arrival_times(
        &self,
        centers: Centers,
        horizon: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        let extent = Extent { horizon, ..self.mesher.extent(&centers, DRAWING_NODES) };
        let stage = self.build(extent, extent.core.union(lattice.window))?;
        let march = stage.march_until(centers, 1.1 * horizon)?;
        let reading = |point: Vec2| {
            let probe = march.probe_on(point, &stage.mesh.faces_near(point, TOUCHING));
            probe.map_or(f64::INFINITY, |probe| probe.front.time)
        };
        Ok(lattice.nodes().map(reading).collect())
    }

    /// From the mesh that gives the radius, since a coarser one may not have the fastest paths.
    fn last_points(&self, centers: Centers) -> Result<Vec<LastPoint>, SolveError> {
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
