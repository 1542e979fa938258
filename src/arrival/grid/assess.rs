//! The covering radius on ever finer meshes, and its error from how those radii settle.

use super::bracket::{Bracket, Pass, Upper};
use super::convergence::limit;
use super::corridor::Corridor;
use super::features::Scrutiny;
use super::mesh::TOUCHING;
use super::plan::{Extent, Plan, Stage};
use crate::arrival::Assessment;
use crate::error::SolveError;
use crate::geometry::{Rect, Vec2, vec2};
use crate::medium::{FOREVER, passable};

/// The size limit: no mesh takes more work than this many plain nodes, which is about 0.5 GB.
pub(super) const MAX_NODES: usize = 10_000_000;
/// The nodes in the region on the first mesh, at least and for each center.
const FIRST_NODES: usize = 2500;
const FIRST_NODES_PER_CENTER: usize = 60;
/// Two changes are needed to trust one, since two radii can agree by chance.
const MIN_MESHES: usize = 3;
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
/// The first mesh is laid out again until its bracket is within this share of the tolerance, but
/// for that reason no more than so many times.
const BRACKET_SHARE: f64 = 0.2;
const MAX_REVIEWS: usize = 14;
/// If the lattice is too coarse for this share of the core, a finer one is cheaper than triangles.
const CROWDED: f64 = 0.25;

/// Two errors are first order and erratic, so that three meshes can share them by chance: that at
/// the edge of a corner's shadow, and that of a peak on which hollow fronts close. Each is given
/// in cells, and covers the most that the random tests have shown.
const CORNER_ERROR: f64 = 0.06;
const FOCUS_ERROR: f64 = 0.06;
/// Headings and speeds are stored to seven digits.
const ROUNDING: f64 = 3e-7;

/// The outcome on one mesh.
#[derive(Clone, Copy)]
struct Level {
    radius: f64,
    /// How far unresolved detail could move it.
    bracket: f64,
    /// The error that this mesh could make without a finer one showing it.
    floor: f64,
    /// The point that is covered last.
    point: Vec2,
    /// A cell about that point, if hollow fronts close on it. The next mesh is finer there.
    focus: Option<Rect>,
}

/// How the first mesh of a series is laid out.
#[derive(Clone)]
struct Setup {
    extent: Extent,
    scrutiny: Scrutiny,
    leaps: usize,
    reviews: usize,
}

enum Outcome<T> {
    Final(Assessment, T),
    /// The meshes were laid out for another answer.
    Retry(Setup),
}

pub(super) struct Assessor<'a> {
    pub plan: &'a Plan<'a>,
    pub centers: &'a [Vec2],
    pub tolerance: f64,
    pub max_nodes: usize,
}

impl Assessor<'_> {
    /// The assessment, and what `read` makes of the last march.
    pub fn assess<T>(&self, read: impl Fn(&Pass) -> T) -> Result<(Assessment, T), SolveError> {
        let nodes = FIRST_NODES.max(FIRST_NODES_PER_CENTER * self.centers.len());
        let scrutiny = Scrutiny { budget: FIRST_BUDGET, ..Scrutiny::default() };
        let extent = self.plan.extent(self.centers, nodes);
        let mut setup = Setup { extent, scrutiny, leaps: 0, reviews: 0 };
        loop {
            match self.refine(&setup, &read)? {
                Outcome::Final(assessment, reading) => return Ok((assessment, reading)),
                Outcome::Retry(next) => setup = next,
            }
        }
    }

    fn first_nodes(&self) -> usize {
        self.max_nodes >> (2 * (MIN_MESHES - 1))
    }

    fn refine<T>(&self, setup: &Setup, read: impl Fn(&Pass) -> T) -> Result<Outcome<T>, SolveError> {
        let (plan, extent, mut scrutiny) = (self.plan, setup.extent, setup.scrutiny.clone());
        let mut window = plan.window(extent, extent.core, self.first_nodes());
        let mut levels: Vec<Level> = Vec::new();
        // Whether the last mesh already had every sample, so that this one is finer than they are.
        let mut finer_than_samples = plan.knots[0].is_empty();
        loop {
            let focus = levels.last().and_then(|level| level.focus);
            let stage = plan.stage(window.clone(), extent.horizon, &scrutiny, self.centers, focus)?;
            window.lines = window.lines.refined(&plan.knots);
            let mut is_last = window.lines.nodes() > self.max_nodes;
            match Bracket::new(plan, &stage, self.centers) {
                Ok(bracket) => {
                    if std::env::var_os("ISO_TRACE").is_some() { eprintln!("L{} {}x{} tri {} doubts {} dens {} hor {:.4} reach {} core {:.2?} budget {} fast {} r {:?} work {} steps {} at {:.4?} t {:?}", scrutiny.level, stage.mesh.lines.xs.len(), stage.mesh.lines.ys.len(), stage.mesh.patch.triangles.len(), stage.features.doubts.len(), stage.features.density, extent.horizon, extent.reach, extent.core.size().as_slice(), scrutiny.budget, bracket.least(), bracket.radius(), bracket.work(), bracket.fast.march.travel.steps.get(), bracket.real().last().witness.point.as_slice(), std::time::SystemTime::now().duration_since(std::time::UNIX_EPOCH).unwrap().as_millis()%100000); } // TRACE
                    if let Some(next) = self.review(setup, &stage, &bracket, scrutiny.level) {
                        return Ok(Outcome::Retry(next));
                    }
                    levels.push(self.level(&stage, &bracket));
                    let enough = levels.len() >= MIN_MESHES;
                    is_last |= enough && 4 * bracket.work() > self.max_nodes + self.max_nodes / 2;
                    if is_last || (finer_than_samples && enough) {
                        let blur = if finer_than_samples { 0.0 } else { self.sample_blur(&stage) };
                        let mut assessment = conclude(&levels, blur);
                        let is_hopeless = !bracket.is_bounded() && levels.len() > MIN_MESHES;
                        if assessment.meets(self.tolerance) || is_last || is_hopeless {
                            assessment.remark = self.shortfall(&stage, &bracket, &assessment)?;
                            return Ok(Outcome::Final(assessment, read(bracket.real())));
                        }
                    }
                }
                Err(error) => match self.leap(setup, &error) {
                    Some(next) => return Ok(Outcome::Retry(next)),
                    // A channel a few samples wide only opens on a mesh that has those samples.
                    None if finer_than_samples || is_last => return Err(error),
                    None => levels.clear(),
                },
            }
            finer_than_samples = !stage.mesh.skips_samples;
            scrutiny.density.get_or_insert(stage.features.density);
            scrutiny.level += 1;
        }
    }

    /// A later horizon, if the region may yet be reached by then.
    fn leap(&self, setup: &Setup, error: &SolveError) -> Option<Setup> {
        let (extent, plan) = (setup.extent, self.plan);
        let later = Extent { horizon: HORIZON_LEAP * extent.horizon, ..extent };
        let window = |extent: Extent| {
            let window = plan.window(extent, extent.core, self.first_nodes());
            (window.lines.window(), window.is_open)
        };
        let helps = if plan.scene.medium.varies_in_time() {
            setup.leaps < MAX_LEAPS
        } else {
            // Once the rim is open, the fast march has allowed for every path.
            let ever = Extent { horizon: FOREVER, ..extent };
            later.horizon < FOREVER && window(ever) != window(extent)
        };
        (helps && !matches!(error, SolveError::BadSpeed { .. }))
            .then(|| Setup { extent: later, leaps: setup.leaps + 1, ..setup.clone() })
    }

    /// A better setup, if the mesh of this `level` shows that there is one.
    fn review(&self, setup: &Setup, stage: &Stage, bracket: &Bracket, level: u32) -> Option<Setup> {
        let mut next = Setup { reviews: setup.reviews + 1, ..setup.clone() };
        let (extent, (radius, doubt)) = (&mut next.extent, bracket.radius());
        if bracket.least() > extent.horizon {
            extent.horizon = HORIZON_ROOM * radius.min(2.0 * bracket.least());
            return Some(next);
        }
        if level > 0 || setup.reviews >= MAX_REVIEWS {
            return None;
        }
        let is_loose = doubt > BRACKET_SHARE * self.tolerance * radius;
        let (features, real) = (&stage.features, bracket.real());
        let paths = Rect::around(real.paths(real.last(), self.centers).into_iter().flatten());
        let crowding = features.crowded_area / extent.core.size().product();
        if HORIZON_ROOM.powi(3) * (radius + doubt) < extent.horizon {
            extent.horizon = HORIZON_ROOM * (radius + doubt);
        } else if is_loose && bracket.fast.march.has_left_window && extent.reach < MAX_REACH {
            extent.reach *= REACH_LEAP;
        } else if self.outgrows(extent.core, paths) && bracket.is_bounded() {
            extent.core = extent.core.union(paths);
        } else if crowding > CROWDED && 4 * stage.mesh.lines.nodes() <= self.first_nodes() {
            extent.nodes *= 4;
        } else if is_loose && features.cut_short {
            let goals = [bracket.fast.last(), real.last()].map(|last| last.witness.point);
            let (region, known) = (self.plan.scene.region.bounds(), setup.scrutiny.corridor.as_ref());
            let corridor = Corridor::new(&bracket.fast.march, region, &goals, known);
            if setup.scrutiny.budget >= MAX_BUDGET && known.is_some_and(|known| !corridor.exceeds(known)) {
                return None;
            }
            next.scrutiny.corridor = Some(corridor);
            next.scrutiny.budget = (4 * setup.scrutiny.budget).min(MAX_BUDGET);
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

    fn level(&self, stage: &Stage, bracket: &Bracket) -> Level {
        let (scene, mesh, (radius, doubt)) = (self.plan.scene, &stage.mesh, bracket.radius());
        let last = &bracket.real().last().witness;
        let (point, spacing) = (last.point, mesh.lines.spacing.least);
        let distances = self.centers.iter().map(|center| (point - center).norm());
        let straight = distances.fold(f64::INFINITY, f64::min);
        let paths = bracket.real().paths(bracket.real().last(), self.centers);
        let length = |path: &Vec<Vec2>| path.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum();
        let travelled = paths.iter().map(length).fold(f64::INFINITY, f64::min);
        let cell = (spacing / straight.max(travelled.min(mesh.lines.spacing.core.size().norm()))).min(0.1);
        let mut floor = radius * (cell * cell + ROUNDING);
        if mesh.has_corners {
            floor += CORNER_ERROR * cell * radius;
        }
        if !scene.medium.has_bounds() {
            // A jump in a Rust type's speed may lie anywhere between two nodes, on every mesh.
            floor += mesh.steepest_contrast() * cell * radius;
            floor += if self.is_below_feature_size(stage) { 0.0 } else { radius };
        }
        let three_zones = matches!(&last.arrivals[..], [a, b, c]
            if a.center != b.center && b.center != c.center && c.center != a.center);
        let is_inner = (scene.region.nearest_boundary(point) - point).norm() > TOUCHING;
        let is_focus = is_inner && !three_zones && scene.medium.varies_in_space();
        if is_focus {
            let sizes = mesh.faces_near(point, TOUCHING).into_iter().map(|face| mesh.size(face));
            floor += FOCUS_ERROR * sizes.fold(0.0, f64::max) * last.arrivals[0].by_point.norm();
        }
        let focus = is_focus.then(|| Rect::at(point).grown(spacing / 2.0));
        Level { radius, bracket: doubt, floor, point, focus }
    }

    /// Of a Rust type only the size of its features is known, so the lattice must have that.
    fn is_below_feature_size(&self, stage: &Stage) -> bool {
        let few_cells = Rect::at(Vec2::zeros()).grown(2.0 * stage.mesh.lines.spacing.least);
        self.plan.scene.medium.survey([0.0; 2], few_cells).resolved
    }

    /// By what fraction the speed between the nodes departs from what the lattice makes of it.
    fn sample_blur(&self, stage: &Stage) -> f64 {
        let (lines, pace, [xs, ys]) = (&stage.mesh.lines, &stage.mesh.pace, &self.plan.knots);
        let mut blur: f64 = 0.0;
        for time in pace.sample_times(stage.horizon) {
            let at_nodes = pace.speeds(time, lines.points());
            for &y in ys {
                let points = xs.iter().map(|&x| vec2(x, y));
                for (point, speed) in points.clone().zip(pace.speeds(time, points)) {
                    let Some(cell) = lines.cells_meeting(Rect::at(point)).next() else { continue };
                    let area = lines.cell(cell);
                    let share = (point - area.min).component_div(&area.size());
                    let [a, b, c, d] = lines.corners(cell).map(|node| at_nodes[node]);
                    let twist = a - b + c - d;
                    let model =
                        a + (b - a) * share.x + (d - a) * share.y + twist * share.x * share.y;
                    let gap = ((speed - model).abs() + twist.abs() / 4.0) / speed.min(model);
                    if passable(speed) || passable(model) {
                        blur = blur.max(if gap >= 0.0 { gap.min(1.0) } else { 1.0 });
                    }
                }
            }
        }
        blur
    }

    /// Why the last mesh misses the tolerance, if it does. Fails if it shows no way to the region.
    fn shortfall(
        &self,
        stage: &Stage,
        bracket: &Bracket,
        assessment: &Assessment,
    ) -> Result<Option<String>, SolveError> {
        let (lines, medium) = (&stage.mesh.lines, &self.plan.scene.medium);
        let unresolved = bracket.radius().1 > self.tolerance * assessment.radius / 2.0
            || !(medium.has_bounds() || self.is_below_feature_size(stage));
        let cause = match &bracket.upper {
            Upper::CutOff(error) => return Err(error.clone()),
            _ if assessment.meets(self.tolerance) => return Ok(None),
            Upper::Unbounded(_) => {
                let remark = "the speed may fall to zero in places that the grid cannot resolve, so \
                    the radius could be far larger, or part of the region never be reached";
                return Ok(Some(remark.into()));
            }
            _ if unresolved => ", and the speed has details that it cannot resolve",
            _ if stage.mesh.skips_samples => ", which skips some of the speed's samples",
            _ => "",
        };
        Ok(Some(format!(
            "the grid stopped at {} × {} nodes, since the next would take more work than the limit of {} plain ones{cause}",
            lines.xs.len(),
            lines.ys.len(),
            self.max_nodes
        )))
    }
}

/// `blur` is the fraction by which samples that the last mesh skips could change the speed.
fn conclude(levels: &[Level], blur: f64) -> Assessment {
    let Level { point, floor, bracket, .. } = levels[levels.len() - 1];
    let radii: Vec<f64> = levels.iter().map(|level| level.radius).collect();
    let (radius, change) = limit(&radii);
    Assessment { radius, error: change + floor + bracket + blur * radius, remark: None, last: point }
}
