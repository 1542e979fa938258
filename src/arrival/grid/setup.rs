//! How the first mesh of a series is laid out. That depends on the answer, so a first guess is
//! corrected until the mesh and its march agree.

use super::bracket::{Bracket, Upper};
use super::corridor::Corridor;
use super::features::Scrutiny;
use super::plan::{Extent, Plan, Stage, Window};
use crate::error::SolveError;
use crate::geometry::{Rect, Vec2};
use crate::medium::FOREVER;

/// The nodes in the region on the first mesh, at least and for each center.
const FIRST_NODES: usize = 2500;
const FIRST_NODES_PER_CENTER: usize = 60;
/// It is made coarser, down to this, only if a march on it runs out of steps.
const FEWEST_NODES: usize = 300;
/// The horizon is set this far beyond the radius, which finer meshes may still raise.
const HORIZON_ROOM: f64 = 1.15;
/// While part of the region is not reached, the horizon grows by this factor, so many times.
const HORIZON_LEAP: f64 = 8.0;
const MAX_LEAPS: usize = 9;
/// While an open rim matters, the window grows by this factor, up to this many diagonals.
const REACH_LEAP: f64 = 16.0;
const MAX_REACH: f64 = 65_536.0;
/// The boxes that features may take at first, and at most.
const FIRST_BUDGET: usize = 4000;
const MAX_BUDGET: usize = 64_000;
const MAX_EXTRA_HALVINGS: u32 = 8;
/// The first mesh is laid out again until its bracket is within this share of the tolerance, but
/// for that reason no more than so many times.
const BRACKET_SHARE: f64 = 0.2;
const MAX_REVIEWS: usize = 14;
/// Nor once the work passes that of this many first meshes of the largest size.
const MAX_REVIEW_WORK: usize = 16;
/// If the lattice is too coarse for this share of the core, a finer one is cheaper than triangles.
const CROWDED: f64 = 0.25;

#[derive(Clone)]
pub(super) struct Setup<'a> {
    plan: &'a Plan<'a>,
    centers: &'a [Vec2],
    tolerance: f64,
    /// The most nodes that the first lattice may have.
    most: usize,
    pub extent: Extent,
    pub scrutiny: Scrutiny,
    leaps: usize,
    reviews: usize,
    /// Spent so far, on all series, in plain nodes.
    pub work: usize,
}

impl<'a> Setup<'a> {
    pub fn first(plan: &'a Plan<'a>, centers: &'a [Vec2], tolerance: f64, most: usize) -> Self {
        let extent = plan.extent(centers, FIRST_NODES.max(FIRST_NODES_PER_CENTER * centers.len()));
        let scrutiny = Scrutiny { budget: FIRST_BUDGET, ..Scrutiny::default() };
        Self { plan, centers, tolerance, most, extent, scrutiny, leaps: 0, reviews: 0, work: 0 }
    }

    pub fn window(&self, extent: Extent) -> Window {
        self.plan.window(extent, extent.core, self.most)
    }

    /// For when a march on the first mesh has run out of steps.
    pub fn coarser(&self) -> Option<Self> {
        let extent = Extent { nodes: self.extent.nodes / 4, ..self.extent };
        let work = self.work + MAX_REVIEW_WORK * self.most;
        (self.extent.nodes > FEWEST_NODES).then(|| Self { extent, work, ..self.clone() })
    }

    /// A later horizon, if the region may yet be reached by then.
    pub fn leap(&self, error: &SolveError) -> Option<Self> {
        let (extent, plan) = (self.extent, self.plan);
        let later = Extent { horizon: HORIZON_LEAP * extent.horizon, ..extent };
        let window = |extent: Extent| {
            let window = self.window(extent);
            (window.lines.window(), window.is_open)
        };
        let helps = if plan.scene.medium.varies_in_time() {
            self.leaps < MAX_LEAPS
        } else {
            // Once the rim is open, the fast march has allowed for every path.
            let ever = Extent { horizon: FOREVER, ..extent };
            later.horizon < FOREVER && window(ever) != window(extent)
        };
        (helps && !matches!(error, SolveError::BadSpeed { .. })).then(|| Self {
            extent: later,
            leaps: self.leaps + 1,
            ..self.clone()
        })
    }

    /// A better setup, if the mesh of this `level` shows that there is one.
    pub fn review(&self, stage: &Stage, bracket: &Bracket, level: u32) -> Option<Self> {
        let mut next = Self { reviews: self.reviews + 1, ..self.clone() };
        let (extent, (radius, doubt)) = (&mut next.extent, bracket.radius());
        if bracket.least() > extent.horizon {
            extent.horizon = HORIZON_ROOM * radius.min(2.0 * bracket.least());
            return Some(next);
        }
        if level > 0 || self.reviews >= MAX_REVIEWS || self.work > MAX_REVIEW_WORK * self.most {
            return None;
        }
        if let Upper::CutOff(error) = &bracket.upper
            && stage.mesh.pace.timeline.is_some()
            && let Some(later) = self.leap(error)
        {
            return Some(later);
        }
        let is_loose = doubt > BRACKET_SHARE * self.tolerance * radius;
        let (features, real) = (&stage.features, bracket.real());
        let paths = Rect::around(real.paths(real.last(), self.centers).into_iter().flatten());
        let is_crowded = features.crowded_area > CROWDED * extent.core.size().product();
        if HORIZON_ROOM.powi(3) * (radius + doubt) < extent.horizon && bracket.is_bounded() {
            extent.horizon = HORIZON_ROOM * (radius + doubt);
        } else if is_loose && bracket.fast.march.has_left_window && extent.reach < MAX_REACH {
            extent.reach *= REACH_LEAP;
        } else if self.outgrows(extent.core, paths) && bracket.is_bounded() {
            extent.core = extent.core.union(paths);
        } else if is_crowded && 4 * stage.mesh.lines.nodes() <= self.most {
            extent.nodes *= 4;
        } else if is_loose && features.cut_short {
            let goals = [bracket.fast.last(), real.last()].map(|last| last.witness.point);
            let (region, known) =
                (self.plan.scene.region.bounds(), self.scrutiny.corridor.as_ref());
            let corridor = Corridor::new(&bracket.fast.march, region, &goals, known);
            if self.scrutiny.budget >= MAX_BUDGET
                && known.is_some_and(|known| !corridor.exceeds(known))
            {
                return None;
            }
            next.scrutiny.corridor = Some(corridor);
            next.scrutiny.extra_halvings =
                (self.scrutiny.extra_halvings + 4).min(MAX_EXTRA_HALVINGS);
            next.scrutiny.budget = (4 * self.scrutiny.budget).min(MAX_BUDGET);
        } else {
            return None;
        }
        Some(next)
    }

    /// Whether paths in this box run where the lattice is far coarser than in its core. In a medium
    /// that gets faster outward, they do so in no time, and coarse cells suit them.
    fn outgrows(&self, core: Rect, paths: Rect) -> bool {
        let (medium, both) = (&self.plan.scene.medium, core.union(paths));
        let top = |area: Rect| medium.top_speed([0.0; 2], area);
        let growth = both.size().norm() / core.size().norm();
        (growth > 1.5 && top(both) < growth * top(core))
            || (growth <= 1.5 && both.size().min() > 3.0 * core.size().min())
    }
}
