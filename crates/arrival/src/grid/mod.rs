//! The grid engine: fast marching for walls, jumps and sampled speeds.
//!
//! [`mesher`] lays out a [`mesh`], a lattice that has triangles along shores and other
//! [`features`]. A front [`march`]es over it, [`step`] by step, with the [`stencil`] of its metric. Then [`witness`] finds the peaks of
//! the arrival between the nodes. Two marches [`bracket`] whatever the mesh does not resolve, and
//! [`assess`] repeats it all on finer meshes.
//!
//! It takes any speed and domain. It is second order where the speed is smooth, and its error is
//! partly bounded and partly estimated: see `docs/grid-engine.md`.

mod assess;
mod blame;
mod bracket;
mod convergence;
mod corridor;
mod crossing;
mod features;
mod inner_peaks;
mod interfaces;
mod islands;
pub(crate) mod law;
mod lenses;
mod level;
mod lines;
mod march;
mod marches;
#[cfg(feature = "measure")]
pub(crate) mod measure;
pub(crate) mod mesh;
pub(crate) mod mesh_speed;
mod mesher;
pub(crate) mod node;
mod peak;
mod probe;
mod region_nodes;
mod ribbons;
mod route;
mod setup;
mod shortcut;
mod smooth_spans;
pub(crate) mod stencil;
pub(crate) mod step;
mod stopwatch;
mod taut;
pub(crate) mod timeline;
pub(crate) mod timer;
pub(crate) mod tracer;
pub(crate) mod travel;
mod triangles;
pub(crate) mod tuning;
mod wake;
pub(crate) mod wavefront;
mod witness;
mod zeros;

use std::sync::OnceLock;

use geometry::plane::Vec2;

use super::{
    Assessment, Detail, Engine, LastPoint, Query, SearchCost, Sources, Witness, WitnessFinder,
};
use crate::error::EngineError;
use crate::scene::Scene;
use assess::Assessor;
use bracket::Pass;
use mesh::TOUCHING;
use mesh_speed::Bias;
use mesher::{Mesher, RegionMesh};
use peak::Peak;
use stencil::GridMetric;
use tuning::assess::MAX_NODES;
use tuning::passes::{
    COARSEST_NODES, DRAFT_LATE, DRAFT_NODES_PER_CENTER, DRAWN_APART, DRAWN_TIE, FINE_TIERS,
    FINE_TIERS_AT_UNIFORM_SPEED, HORIZON_RATIO, HORIZONS, LATE, MAX_FINE_SAMPLES, TIERS,
};

/// `tolerance` is the error that a search and a drawing aim for, as a fraction of the radius.
pub(crate) fn engine<'a>(
    scene: &'a Scene,
    metric: &'static dyn GridMetric,
    tolerance: f64,
) -> Result<Box<dyn Engine + 'a>, EngineError> {
    let (mesher, first_horizon) = (Mesher::new(scene, metric), OnceLock::new());
    mesher.check_domain()?;
    Ok(Box::new(Grid { mesher, tolerance, meshes: Default::default(), first_horizon }))
}

struct Grid<'a> {
    mesher: Mesher<'a>,
    tolerance: f64,
    /// The meshes of a search, each built on first use. They depend on no layout.
    meshes: [[OnceLock<Result<RegionMesh<'a>, EngineError>>; HORIZONS]; TIERS],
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

    /// Builds a mesh of a search, on which centers may stand in the region or among `centers`.
    fn build_for_search(
        &self,
        [tier, horizon]: [usize; 2],
        centers: &[Vec2],
    ) -> Result<RegionMesh<'a>, EngineError> {
        let mut extent = self.mesher.extent(centers, COARSEST_NODES << tier);
        extent.horizon *= HORIZON_RATIO.powi(horizon as i32);
        self.mesher.plain_mesh(extent, extent.core, MAX_NODES / 4)
    }

    fn cached(&self, [tier, horizon]: [usize; 2]) -> Result<&RegionMesh<'a>, EngineError> {
        let build = || self.build_for_search([tier, horizon], &[]);
        self.meshes[tier][horizon].get_or_init(build).as_ref().map_err(Clone::clone)
    }

    fn middle(&self) -> Vec2 {
        let scene = self.mesher.scene;
        scene.nearest_in_domain(scene.region.nearest(scene.region.bounds().middle()))
    }

    fn first_horizon(&self) -> usize {
        let found = || {
            self.pass_from([0, 0], Sources::alike(&[self.middle()]), LATE)
                .map_or(0, |found| found.1)
        };
        *self.first_horizon.get_or_init(found)
    }

    /// The peaks later than `fraction` of the radius, on the first mesh from this tier and horizon
    /// on that holds their paths, and that mesh's horizon.
    fn pass_from(
        &self,
        [mut tier, mut horizon]: [usize; 2],
        centers: Sources,
        fraction: f64,
    ) -> Result<(Vec<Peak>, usize), EngineError> {
        loop {
            let (mut marked, wider) = (self.cached([tier, horizon])?, OnceLock::new());
            let window = marked.mesh.lines.window().grown(TOUCHING);
            if !centers.iter().all(|&center| window.contains(center)) {
                let built = self.build_for_search([tier, horizon], &centers)?;
                marked = wider.get_or_init(|| built);
            }
            let found =
                self.mesher.pass(marked, centers, fraction, Bias::Neutral).map(|found| found.0);
            let in_time =
                |peaks: &Vec<Peak>| peaks.iter().all(|peak| peak.witness.time <= marked.horizon);
            let may_wait = || {
                let grows =
                    |next: &RegionMesh| next.mesh.lines.window() != marked.mesh.lines.window();
                horizon + 1 < HORIZONS
                    && (marked.mesh.field.timeline.is_some()
                        || self.cached([tier, horizon + 1]).is_ok_and(grows))
            };
            match found {
                Err(error @ (EngineError::BadCenter { .. } | EngineError::BadSpeed { .. }))
                    if !marked.mesh.skips_samples =>
                {
                    return Err(error);
                }
                _ if !found.as_ref().is_ok_and(in_time) && may_wait() => horizon += 1,
                // The way may lie through a channel that this mesh is too coarse to have.
                Err(_) if marked.mesh.skips_samples && tier + 2 < TIERS => tier += 2,
                _ => return found.map(|peaks| (peaks, horizon)),
            }
        }
    }

    fn assessor<'s>(&'s self, centers: Sources<'s>, tolerance: f64) -> Assessor<'s> {
        Assessor { mesher: &self.mesher, centers, tolerance, max_nodes: MAX_NODES }
    }
}

impl WitnessFinder for Grid<'_> {
    fn witnesses(&self, centers: Sources, query: &mut Query) -> Result<Vec<Witness>, EngineError> {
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

    fn search_cost(&self, centers: Sources) -> SearchCost {
        // Microseconds for a node of the lattice and for a triangle, with the search for peaks.
        const NODE: f64 = 0.25;
        const TRIANGLE: f64 = 0.4;
        const CHANGING: f64 = 2.5;
        const SMALL_STEP: f64 = 0.3;
        let tier = self.tier(centers.len(), Detail::Draft);
        let Ok(marked @ RegionMesh { mesh, region_nodes, .. }) =
            self.cached([tier, self.first_horizon()])
        else {
            return SearchCost { pass_work: NODE * COARSEST_NODES as f64, has_many_optima: true };
        };
        // Where the speed grows outward, a signal crosses far more nodes than the region has.
        let trial = marked.cover(Sources::alike(&[self.middle()]), Bias::Neutral);
        let (reached, steps) = trial.map_or((0, 0), |march| {
            let reached = (0..mesh.nodes()).filter(|&node| march.time(node).is_finite());
            (reached.count(), march.steps())
        });
        let nodes = reached.max(region_nodes.inside.iter().filter(|&&inside| inside).count());
        let work = NODE * nodes as f64 + TRIANGLE * mesh.triangles.all.len() as f64;
        let work = if mesh.field.timeline.is_some() { CHANGING * work } else { work };
        let work = mesh.field.tuning.work.max(1) as f64 * work;
        let classes = self.mesher.scene.classes().count() as f64;
        SearchCost {
            pass_work: classes * (work + SMALL_STEP * steps as f64),
            has_many_optima: true,
        }
    }
}

impl Engine for Grid<'_> {
    fn assess(&self, centers: Sources, tolerance: f64) -> Result<Assessment, EngineError> {
        self.assessor(centers, tolerance).assess(|_| ()).map(|found| found.0)
    }

    /// From the mesh that gives the radius, since a coarser one may not have the fastest paths.
    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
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
