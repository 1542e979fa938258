//! The grid engine: fast marching for walls, jumps and sampled speeds.
//!
//! [`plan`] lays out a [`mesh`], a lattice that is patched with triangles along shores and other
//! [`features`]. A front [`march`]es over it, [`step`] by step. Then [`witness`] finds the peaks of
//! the arrival between the nodes, and [`assess`] repeats it all on finer meshes.

mod assess;
mod clock;
mod features;
mod lines;
mod march;
mod mesh;
mod node;
mod pace;
mod patch;
mod plan;
mod probe;
mod queue;
mod shortcut;
mod step;
mod summit;
mod target;
mod witness;

use std::sync::OnceLock;

use super::{Assessment, Detail, Engine, LastPoint, Witness};
use crate::error::SolveError;
use crate::geometry::{Lattice, Rect, Vec2};
use crate::scene::Scene;
use assess::{Assessor, MAX_NODES};
use clock::Clock;
use march::March;
use mesh::TOUCHING;
use pace::Pace;
use plan::{Plan, Stage};
use witness::Peak;

/// The nodes in the region on the coarsest mesh of a search. Each further one has twice as many.
const COARSEST_NODES: usize = 1500;
/// How many meshes a search can choose from.
const TIERS: usize = 11;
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

/// `tolerance` is the error that `assess` aims for, as a fraction of the radius.
pub(crate) fn engine<'a>(
    scene: &'a Scene,
    tolerance: f64,
) -> Result<Box<dyn Engine + 'a>, SolveError> {
    Ok(Box::new(Grid { plan: Plan::new(scene)?, tolerance, tiers: Default::default() }))
}

struct Grid<'a> {
    plan: Plan<'a>,
    tolerance: f64,
    /// The meshes of a search, each built on first use. They depend on no layout.
    tiers: [OnceLock<Result<Stage<'a>, SolveError>>; TIERS],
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
        Clock(self.plan.scene).measures_distance()
    }

    fn build(&self, nodes: usize, hull: Rect, horizon: f64) -> Result<Stage<'a>, SolveError> {
        self.plan.stage(self.plan.lines(nodes, MAX_NODES / 4, hull, horizon), horizon, &[], None)
    }

    /// Builds a mesh of a search, on which centers may stand anywhere in `hull`.
    fn build_tier(&self, tier: usize, hull: Rect) -> Result<Stage<'a>, SolveError> {
        // Round a shore, a path can be far longer than the region is wide.
        let domain = self.plan.scene.domain.as_ref().filter(|_| self.is_uniform());
        let horizon = domain.map_or(self.plan.crossing_time, |_| f64::INFINITY);
        self.build(COARSEST_NODES << tier, hull, horizon)
    }

    fn cached(&self, tier: usize) -> Result<&Stage<'a>, SolveError> {
        let build = || self.build_tier(tier, self.plan.hull(&[]));
        self.tiers[tier].get_or_init(build).as_ref().map_err(Clone::clone)
    }

    /// Sweeps the region, and hands the peaks and the march to `read`.
    fn sweep<T>(
        &self,
        centers: &[Vec2],
        detail: Detail,
        read: impl FnOnce(Vec<Peak>, &March) -> T,
    ) -> Result<T, SolveError> {
        let fraction = if detail == Detail::Draft { DRAFT_LATE } else { LATE };
        let mut tier = self.tier(centers.len(), detail);
        loop {
            let (mut stage, wider) = (self.cached(tier)?, OnceLock::new());
            let window = stage.mesh.lines.window().grown(TOUCHING);
            if !centers.iter().all(|&center| window.contains(center)) {
                let built = self.build_tier(tier, self.plan.hull(centers))?;
                stage = wider.get_or_init(|| built);
            }
            match self.plan.sweep(stage, centers, fraction) {
                Ok((peaks, march)) => return Ok(read(peaks, &march)),
                // The way may lie through a channel that this mesh is too coarse to have.
                Err(_) if stage.mesh.skips_samples && tier + 2 < TIERS => tier += 2,
                Err(error) => return Err(error),
            }
        }
    }
}

impl Engine for Grid<'_> {
    fn witnesses(&self, centers: &[Vec2], detail: Detail) -> Result<Vec<Witness>, SolveError> {
        self.sweep(centers, detail, |peaks, _| peaks.into_iter().map(|peak| peak.witness).collect())
    }

    fn noise(&self, detail: Detail) -> f64 {
        match (detail, self.is_uniform()) {
            (Detail::Draft, false) => 1e-3,
            (Detail::Draft, true) => 3e-4,
            (Detail::Fine, _) => (0.05 * self.tolerance).clamp(1e-6, 1e-4),
        }
    }

    fn draft_work(&self, circles: usize) -> f64 {
        // Microseconds for a node of the lattice and for a triangle, with the search for peaks.
        const NODE: f64 = 0.25;
        const TRIANGLE: f64 = 0.4;
        const CHANGING: f64 = 2.5;
        let Ok(Stage { mesh, target, .. }) = self.cached(self.tier(circles, Detail::Draft)) else {
            return NODE * COARSEST_NODES as f64;
        };
        // Where the speed grows outward, a signal crosses far more nodes than the region has.
        let region = &self.plan.scene.region;
        let trial = target.cover(mesh, &[region.nearest(region.bounds().middle())]);
        let reached = trial.map_or(0, |march| {
            (0..mesh.nodes()).filter(|&node| march.time(node).is_finite()).count()
        });
        let nodes = reached.max(target.inside.iter().filter(|&&inside| inside).count());
        let work = NODE * nodes as f64 + TRIANGLE * mesh.patch.triangles.len() as f64;
        if matches!(mesh.pace, Pace::Changing(..)) { CHANGING * work } else { work }
    }

    fn radius_for(&self, time: f64) -> f64 {
        Clock(self.plan.scene).time(time)
    }

    fn assess(&self, centers: &[Vec2]) -> Result<Assessment, SolveError> {
        Assessor { plan: &self.plan, centers, tolerance: self.tolerance, max_nodes: MAX_NODES }
            .assess()
    }

    fn arrival_times(
        &self,
        centers: &[Vec2],
        horizon: f64,
        lattice: &Lattice,
    ) -> Result<Vec<f64>, SolveError> {
        // A march that measures distance cannot tell the horizon, so it goes on to the end.
        let horizon = if self.is_uniform() { f64::INFINITY } else { horizon };
        let stage =
            self.build(DRAWING_NODES, self.plan.hull(centers).union(lattice.window), horizon)?;
        let mut march = March::start(&stage.mesh, centers)?;
        march.run([], 1.1 * horizon);
        let reading = |point: Vec2| {
            let probe = march.probe_on(point, &stage.mesh.faces_near(point, TOUCHING));
            probe.map_or(f64::INFINITY, |probe| probe.front.time)
        };
        Ok(Clock(self.plan.scene).times(lattice.nodes().map(reading).collect()))
    }

    fn last_points(&self, centers: &[Vec2]) -> Result<Vec<LastPoint>, SolveError> {
        self.sweep(centers, Detail::Fine, |peaks, march| {
            let radius = peaks.iter().map(|peak| peak.witness.time).fold(0.0, f64::max);
            let is_last = |peak: &&Peak| {
                peak.witness.time >= (1.0 - DRAWN_TIE) * radius
                    && (peak.witness.time == radius
                        || peak.witness.arrivals.iter().all(|arrival| arrival.weight >= 0.0))
            };
            let last_point = |peak: &Peak| {
                let (point, arrivals) = (peak.witness.point, &peak.witness.arrivals);
                let paths = arrivals.iter().zip(&peak.approaches).map(|(arrival, &approach)| {
                    let mut path = march.path(centers[arrival.center], approach);
                    path.push(point);
                    path
                });
                LastPoint { point, paths: paths.collect() }
            };
            let mut last: Vec<&Peak> = peaks.iter().filter(is_last).collect();
            last.sort_by(|a, b| b.witness.time.total_cmp(&a.witness.time));
            let mut drawn: Vec<LastPoint> = Vec::new();
            for peak in last {
                if drawn.iter().all(|other| (other.point - peak.witness.point).norm() > DRAWN_APART)
                {
                    drawn.push(last_point(peak));
                }
            }
            drawn
        })
    }
}

#[cfg(test)]
mod tests;
