//! The covering radius on ever finer meshes, and its error from how those radii settle.

use super::LATE;
use super::clock::Clock;
use super::mesh::TOUCHING;
use super::plan::{Plan, Stage};
use crate::arrival::Assessment;
use crate::error::SolveError;
use crate::geometry::{Rect, Vec2, vec2};
use crate::medium::passable;

/// The size limit: no lattice has more nodes. It takes about 0.5 GB.
pub(super) const MAX_NODES: usize = 10_000_000;
/// The nodes in the region on the first mesh, at least and for each center.
const FIRST_NODES: usize = 2500;
const FIRST_NODES_PER_CENTER: usize = 60;
/// Two changes are needed to trust one, since two radii can agree by chance.
const MIN_MESHES: usize = 3;
/// The horizon is set this far beyond the radius, which finer meshes may still raise.
const HORIZON_ROOM: f64 = 1.25;
/// While part of the region is not reached, the horizon grows by this factor.
const HORIZON_LEAP: f64 = 8.0;
/// After this many changes of the horizon it is kept.
const MAX_HORIZONS: usize = 6;

/// Two errors are first order and erratic, so that three meshes can share them by chance: that at
/// the edge of a corner's shadow, and that of a peak on which hollow fronts close. Each is given
/// in cells, and covers the most that the random tests have shown.
const CORNER_ERROR: f64 = 0.06;
const FOCUS_ERROR: f64 = 0.06;
/// Headings and speeds are stored to seven digits.
const ROUNDING: f64 = 3e-7;

/// The outcome on one mesh, on the clock of the march.
#[derive(Clone, Copy)]
struct Level {
    radius: f64,
    /// The point that is covered last.
    point: Vec2,
    /// A cell about that point, if hollow fronts close on it. The next mesh is finer there.
    focus: Option<Rect>,
    /// The error that this mesh could make without a finer one showing it.
    floor: f64,
}

enum Verdict {
    Final(Assessment),
    /// The window was laid out for another radius. Start again with this horizon.
    Retry(f64),
}

pub(super) struct Assessor<'a> {
    pub plan: &'a Plan<'a>,
    pub centers: &'a [Vec2],
    pub tolerance: f64,
    pub max_nodes: usize,
}

impl Assessor<'_> {
    pub fn assess(&self) -> Result<Assessment, SolveError> {
        let (mut horizon, mut attempts) = (self.plan.crossing_time, 0);
        loop {
            attempts += 1;
            match self.refine(horizon, attempts)? {
                Verdict::Final(assessment) => return Ok(assessment),
                Verdict::Retry(next) => horizon = next,
            }
        }
    }

    fn refine(&self, horizon: f64, attempt: usize) -> Result<Verdict, SolveError> {
        let (plan, may_retry) = (self.plan, attempt < MAX_HORIZONS);
        let nodes = FIRST_NODES.max(FIRST_NODES_PER_CENTER * self.centers.len());
        let most = self.max_nodes >> (2 * (MIN_MESHES - 1));
        let first_lines = |horizon: f64| plan.lines(nodes, most, plan.hull(self.centers), horizon);
        let window = |horizon: f64| first_lines(horizon).window();
        let mut lines = first_lines(horizon);
        let mut levels: Vec<Level> = Vec::new();
        // Whether the last mesh already had every sample, so that this one is finer than they are.
        let mut finer_than_samples = plan.knots[0].is_empty();
        loop {
            let finer = lines.refined(&plan.knots);
            let is_last = finer.nodes() > self.max_nodes;
            let holds_samples = lines.hold(&plan.knots);
            let focus = levels.last().and_then(|level| level.focus);
            let stage = plan.stage(lines, horizon, self.centers, focus)?;
            match self.level(&stage) {
                Ok(level) => {
                    let wasteful =
                        attempt == 1 && levels.is_empty() && 2.0 * level.radius < horizon;
                    if may_retry && (level.radius > horizon || wasteful) {
                        return Ok(Verdict::Retry(HORIZON_ROOM * level.radius));
                    }
                    levels.push(level);
                }
                Err(_) if may_retry && window(HORIZON_LEAP * horizon) != window(horizon) => {
                    return Ok(Verdict::Retry(HORIZON_LEAP * horizon));
                }
                // A channel a few samples wide only opens on a mesh that has those samples.
                Err(error) if finer_than_samples || is_last => return Err(error),
                Err(_) => levels.clear(),
            }
            if is_last || (finer_than_samples && levels.len() >= MIN_MESHES) {
                let blur = if finer_than_samples { 0.0 } else { self.sample_blur(&stage, horizon) };
                let mut assessment = self.conclude(&levels, blur)?;
                if assessment.error <= self.tolerance * assessment.radius {
                    return Ok(Verdict::Final(assessment));
                }
                if is_last {
                    assessment.remark =
                        Some(self.shortfall(&stage, levels[levels.len() - 1].radius));
                    return Ok(Verdict::Final(assessment));
                }
            }
            (lines, finer_than_samples) = (finer, holds_samples);
        }
    }

    fn level(&self, stage: &Stage) -> Result<Level, SolveError> {
        let (peaks, _) = self.plan.sweep(stage, self.centers, LATE)?;
        let witnesses = peaks.iter().map(|peak| &peak.witness);
        let Some(last) = witnesses.max_by(|a, b| a.time.total_cmp(&b.time)) else {
            return Err(SolveError::Invalid("the region is too small to be meshed".into()));
        };
        let (radius, point, mesh) = (last.time, last.point, &stage.mesh);
        let distances = self.centers.iter().map(|center| (point - center).norm());
        let cell = (mesh.lines.spacing.least / distances.fold(f64::INFINITY, f64::min)).min(0.1);
        let mut floor = radius * (cell * cell + ROUNDING) + stage.hidden_time;
        if mesh.has_corners {
            floor += CORNER_ERROR * cell * radius;
        }
        if !self.plan.scene.medium.has_bounds() {
            // A jump in a Rust type's speed may lie anywhere between two nodes, on every mesh.
            floor += mesh.steepest_contrast() * cell * radius;
        }
        let three_zones = matches!(&last.arrivals[..], [a, b, c]
            if a.center != b.center && b.center != c.center && c.center != a.center);
        let is_inner = (self.plan.scene.region.nearest_boundary(point) - point).norm() > TOUCHING;
        let is_focus = is_inner && !three_zones && mesh.pace.medium().is_some();
        if is_focus {
            let sizes = mesh.faces_near(point, TOUCHING).into_iter().map(|face| mesh.size(face));
            floor += FOCUS_ERROR * sizes.fold(0.0, f64::max) * last.arrivals[0].by_point.norm();
        }
        let focus = is_focus.then(|| Rect::at(point).grown(mesh.lines.spacing.least / 2.0));
        Ok(Level { radius, point, focus, floor })
    }

    fn conclude(&self, levels: &[Level], blur: f64) -> Result<Assessment, SolveError> {
        let Level { point, floor, .. } = levels[levels.len() - 1];
        let radii: Vec<f64> = levels.iter().map(|level| level.radius).collect();
        let (radius, change) =
            extrapolated(&radii).unwrap_or_else(|| last_with_remaining_change(&radii));
        let error = change + floor + blur * radius;
        Clock(self.plan.scene).assessment(radius, error, point)
    }

    /// By what fraction the speed between the nodes departs from what the lattice makes of it.
    fn sample_blur(&self, stage: &Stage, horizon: f64) -> f64 {
        let (lines, pace, [xs, ys]) = (&stage.mesh.lines, &stage.mesh.pace, &self.plan.knots);
        let mut blur: f64 = 0.0;
        for time in pace.sample_times(horizon) {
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

    fn shortfall(&self, stage: &Stage, radius: f64) -> String {
        let lines = &stage.mesh.lines;
        let cause = if stage.hidden_time > self.tolerance * radius {
            ", and the speed has details that it cannot resolve"
        } else if lines.hold(&self.plan.knots) {
            ""
        } else {
            ", which skips some of the speed's samples"
        };
        format!(
            "the grid stopped at {} × {} nodes, since the next would pass the limit of {}{cause}",
            lines.xs.len(),
            lines.ys.len(),
            self.max_nodes
        )
    }
}

/// The limit of `radii` by Richardson's rule, and its error, if their last three changes show the
/// second order that the rule assumes.
fn extrapolated(radii: &[f64]) -> Option<(f64, f64)> {
    let [.., a, b, c, d] = *radii else { return None };
    let quarters = |before: f64, after: f64| (0.2..0.32).contains(&(after / before));
    let (earlier, limit) = (c + (c - b) / 3.0, d + (d - c) / 3.0);
    let error = (2.0 * (limit - earlier).abs()).max((limit - d).abs() / 2.0);
    (quarters(b - a, c - b) && quarters(c - b, d - c)).then_some((limit, error))
}

/// The last of `radii`, each on a mesh twice as fine, and how far it may still be from their limit.
///
/// The scheme is second order where the medium is smooth, but only first order is assumed, or
/// slower if the changes say so.
fn last_with_remaining_change(radii: &[f64]) -> (f64, f64) {
    /// A ratio of changes above this counts as this: the sum of all further changes is then four
    /// times the last.
    const SLOWEST: f64 = 0.8;
    const SAFETY: f64 = 1.5;
    let [.., coarse, middle, fine] = *radii else { return (radii[radii.len() - 1], radii[0]) };
    let (before, last) = ((middle - coarse).abs(), (fine - middle).abs());
    let ratio = if last < SLOWEST * before { (last / before).max(0.5) } else { SLOWEST };
    (fine, SAFETY * last.max(before / 2.0) * ratio / (1.0 - ratio))
}
