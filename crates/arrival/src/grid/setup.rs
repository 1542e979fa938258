//! How the first mesh of a series is laid out. That depends on the answer, so a first guess is
//! corrected until the mesh and its march agree.

use geometry::plane::Rect;

use super::bracket::{Bracket, Upper};
use super::corridor::Corridor;
use super::features::FeatureEffort;
use super::mesher::{Extent, Mesher, RegionMesh, Window};
use super::tuning::setup::{
    BRACKET_SHARE, CROWDED, FEWEST_NODES, FIRST_BUDGET, FIRST_NODES, FIRST_NODES_PER_CENTER,
    HORIZON_LEAP, HORIZON_ROOM, MAX_BUDGET, MAX_EXTRA_HALVINGS, MAX_LEAPS, MAX_REACH,
    MAX_REVIEW_WORK, MAX_REVIEWS, REACH_LEAP,
};
use crate::Sources;
use crate::error::EngineError;
use crate::medium::FOREVER;

#[derive(Clone)]
pub(super) struct Setup<'a> {
    mesher: &'a Mesher<'a>,
    centers: Sources<'a>,
    tolerance: f64,
    /// The most nodes that the first lattice may have.
    max_nodes: usize,
    pub extent: Extent,
    pub effort: FeatureEffort,
    horizon_leaps: usize,
    remeshings: usize,
    /// Spent so far, on all series, in plain nodes.
    pub work: usize,
}

impl<'a> Setup<'a> {
    pub fn first(
        mesher: &'a Mesher<'a>,
        centers: Sources<'a>,
        tolerance: f64,
        max_nodes: usize,
    ) -> Self {
        let usual = (FIRST_NODES as f64 * mesher.metric.tuning().first_share) as usize;
        let extent = mesher.extent(&centers, usual.max(FIRST_NODES_PER_CENTER * centers.len()));
        let effort = FeatureEffort { budget: FIRST_BUDGET, ..FeatureEffort::default() };
        Self {
            mesher,
            centers,
            tolerance,
            max_nodes,
            extent,
            effort,
            horizon_leaps: 0,
            remeshings: 0,
            work: 0,
        }
    }

    pub fn window(&self, extent: Extent) -> Window {
        self.mesher.window(extent, extent.core, self.max_nodes)
    }

    /// For when a march on the first mesh has run out of steps.
    pub fn coarser(&self) -> Option<Self> {
        let extent = Extent { nodes: self.extent.nodes / 4, ..self.extent };
        let work = self.work + MAX_REVIEW_WORK * self.max_nodes;
        (self.extent.nodes > FEWEST_NODES).then(|| Self { extent, work, ..self.clone() })
    }

    /// A later horizon, if the region may yet be reached by then.
    pub fn leap(&self, error: &EngineError) -> Option<Self> {
        let (extent, mesher) = (self.extent, self.mesher);
        let later = Extent { horizon: HORIZON_LEAP * extent.horizon, ..extent };
        let window = |extent: Extent| {
            let window = self.window(extent);
            (window.lines.window(), window.is_open)
        };
        let helps = if mesher.scene.medium.varies_in_time() {
            self.horizon_leaps < MAX_LEAPS
        } else {
            // Once the rim is open, the fast march has allowed for every path.
            let ever = Extent { horizon: FOREVER, ..extent };
            later.horizon < FOREVER && window(ever) != window(extent)
        };
        (helps && !matches!(error, EngineError::BadSpeed { .. })).then(|| Self {
            extent: later,
            horizon_leaps: self.horizon_leaps + 1,
            ..self.clone()
        })
    }

    /// A better setup, if the mesh of this `level` shows that there is one.
    pub fn review(&self, marked: &RegionMesh, bracket: &Bracket, level: u32) -> Option<Self> {
        let mut next = Self { remeshings: self.remeshings + 1, ..self.clone() };
        let (extent, (radius, half_gap)) = (&mut next.extent, bracket.radius());
        if bracket.least() > extent.horizon {
            extent.horizon = HORIZON_ROOM * radius.min(2.0 * bracket.least());
            return Some(next);
        }
        if level > 0
            || self.remeshings >= MAX_REVIEWS
            || self.work > MAX_REVIEW_WORK * self.max_nodes
        {
            return None;
        }
        if let Upper::CutOff(error) = &bracket.upper
            && marked.mesh.field.timeline.is_some()
            && let Some(later) = self.leap(error)
        {
            return Some(later);
        }
        let is_loose = half_gap > BRACKET_SHARE * self.tolerance * radius;
        let (features, real) = (&marked.features, bracket.real());
        let paths = Rect::around(real.paths(real.last(), self.centers).into_iter().flatten());
        let is_crowded = features.crowded_area > CROWDED * extent.core.size().product();
        if HORIZON_ROOM.powi(3) * (radius + half_gap) < extent.horizon && bracket.is_bounded() {
            extent.horizon = HORIZON_ROOM * (radius + half_gap);
        } else if is_loose && bracket.has_left_window() && extent.reach < MAX_REACH {
            extent.reach *= REACH_LEAP;
        } else if self.outgrows(extent.core, paths) && bracket.is_bounded() {
            extent.core = extent.core.union(paths);
        } else if is_crowded && 4 * marked.mesh.lines.nodes() <= self.max_nodes {
            extent.nodes *= 4;
        } else if is_loose && features.cut_short {
            let goals = [bracket.fast.last(), real.last()].map(|last| last.witness.point);
            let (region, known) =
                (self.mesher.scene.region.bounds(), self.effort.corridor.as_ref());
            let ways = bracket
                .fast
                .march
                .each
                .iter()
                .flat_map(|march| goals.into_iter().flat_map(|goal| march.on_the_way_to(goal)));
            let corridor =
                Corridor::new(&marked.mesh.lines, ways.map(Rect::at).chain([region]), known);
            if self.effort.budget >= MAX_BUDGET
                && known.is_some_and(|known| !corridor.exceeds(known))
            {
                return None;
            }
            next.effort.corridor = Some(corridor);
            next.effort.extra_halvings = (self.effort.extra_halvings + 4).min(MAX_EXTRA_HALVINGS);
            next.effort.budget = (4 * self.effort.budget).min(MAX_BUDGET);
        } else {
            return None;
        }
        Some(next)
    }

    /// Whether paths in this box run where the lattice is far coarser than in its core. In a medium
    /// that gets faster outward, they do so in no time, and coarse cells suit them.
    fn outgrows(&self, core: Rect, paths: Rect) -> bool {
        let (medium, both) = (&self.mesher.scene.medium, core.union(paths));
        let top = |area: Rect| medium.top_speed([0.0; 2], area);
        let growth = both.size().norm() / core.size().norm();
        (growth > 1.5 && top(both) < growth * top(core))
            || (growth <= 1.5 && both.size().min() > 3.0 * core.size().min())
    }
}
