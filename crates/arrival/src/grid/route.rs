//! A path to the last point, and the errors along it that finer meshes might not show.

use geometry::plane::{Rect, Vec2, left_of};

use super::bracket::Bracket;
use super::marches::Marches;
use super::mesh::TOUCHING;
use super::mesher::RegionMesh;
use super::step::Probe;
use super::tuning::level::{
    CORNER_ERROR, LAYER_ERROR, LEG_HALVINGS, MAX_LAYER_CONTRAST, MAX_REST_CONTRAST,
    MAX_SHOAL_CONTRAST, MAX_STEEP_LOSS, RAMP_LIKE_A_LAYER, STEEP_LEG, STRAIGHT,
};
use super::tuning::mesh_speed::MAX_SPEED;
use crate::budget::{Cause, ErrorBudget};
use crate::medium::Medium;

/// It is looked at in a few long strides.
pub(super) struct Route {
    length: f64,
    /// The sum of the angles that it turns through.
    turning: f64,
    /// The greatest slowness at the strides, and a cell from either end. That leaves out waits and
    /// pockets smaller than a cell, whose time does not depend on the lattice.
    slowness: f64,
    /// The greatest at any point of it that is a cell from its ends.
    top_slowness: f64,
    /// Whether the speed changes severalfold along one of its legs.
    is_steep: bool,
}

impl Route {
    pub fn along(path: &[Vec2], march: &Marches, cell: f64) -> Self {
        const STRIDES: f64 = 12.0;
        let length: f64 = path.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum();
        let mut marks = path.to_vec();
        marks.dedup_by(|next, kept| (*next - *kept).norm() <= length / STRIDES);
        let turning = marks.windows(3).map(|at| (at[1] - at[0]).angle(&(at[2] - at[1]))).sum();
        let is_clear = |point: &&Vec2| {
            [path[0], path[path.len() - 1]].iter().all(|end| (end - *point).norm() >= cell)
        };
        let ends = path.iter().find(is_clear).into_iter().chain(path.iter().rfind(is_clear));
        let probes =
            marks.iter().filter(is_clear).chain(ends).filter_map(|&point| march.probe(point));
        let slowness = probes.map(|probe| 1.0 / probe.front.speed).reduce(f64::max);
        let changes = march.mesh.field.timeline.is_some();
        let all = || path.iter().filter(is_clear).filter_map(|&point| march.probe(point));
        let slowness = slowness.unwrap_or(f64::INFINITY);
        let at_all = changes.then(all).into_iter().flatten().map(|probe| 1.0 / probe.front.speed);
        let is_steep = !changes
            && march.mesh.has_corners
            && all().any(|Probe { front, foot }| {
                front.speed.max(foot.speed) > STEEP_LEG * front.speed.min(foot.speed)
            });
        Self { length, turning, slowness, top_slowness: at_all.fold(slowness, f64::max), is_steep }
    }

    pub fn hidden_error(
        &self,
        marked: &RegionMesh,
        bracket: &Bracket,
        radius: f64,
        ramp: impl Fn() -> f64,
    ) -> ErrorBudget<Cause> {
        let (mesh, spacing) = (&marked.mesh, marked.mesh.lines.spacing);
        // A cell as a fraction of the way, and the time that it takes: at most, and typically.
        let cell = (spacing.least / self.length.min(spacing.core.size().norm())).min(0.1);
        let slowest = (spacing.least * self.slowness).min(MAX_LAYER_CONTRAST * cell * radius);
        let typical = (cell * radius).min(2.0 * slowest);
        // The mesh's cap on the speed costs at most the time of the whole way at that speed.
        let mut budget =
            ErrorBudget::of(Cause::Convergence, cell * typical + self.length / MAX_SPEED);
        if bracket.fast.march.any(|march| march.has_met_abrupt_change) {
            // A small error in the place of the front costs time at the speed of the slowest shoal,
            // which has edges. A rest of the whole medium magnifies far less.
            let most = if mesh.has_corners { MAX_SHOAL_CONTRAST } else { MAX_REST_CONTRAST };
            let cell = (spacing.least * self.top_slowness).min(most * typical).max(typical);
            budget.add(Cause::AbruptChange, mesh.field.tuning.event_error * cell);
        }
        let medium = mesh.field.medium;
        if mesh.field.tuning.leaps && !(medium.varies_in_space() || medium.varies_in_time()) {
            return budget;
        } else if mesh.has_corners {
            // Each corner that a path turns round adds an error of its own. One made on the way
            // into a fast layer or out of it costs time at the slow speed.
            let corners = CORNER_ERROR * typical * (1.0 + 2.0 * self.turning).sqrt();
            budget.add(
                Cause::Corner,
                mesh.field.tuning.corner_share
                    * corners.max(LAYER_ERROR * slowest * f64::from(!mesh.field.law.has_shores())),
            );
        } else if !mesh.field.law.has_shores() {
            // Samples kink on the lattice's own lines, where no interface marks it.
            budget
                .add(Cause::Corner, LAYER_ERROR * slowest * (ramp() / RAMP_LIKE_A_LAYER).min(1.0));
        }
        let has_lanes = !marked.features.chords.is_empty();
        if has_lanes && self.turning < STRAIGHT {
            // Every mesh is exact on a straight path, so none shows how late it is along a jet.
            budget.add(Cause::Lane, mesh.field.tuning.lane_error * typical);
        }
        if !medium.has_bounds() {
            // A jump in a Rust type's speed may lie anywhere between two nodes, on every mesh.
            budget.add(Cause::Unresolved, mesh.steepest_contrast() * cell * radius);
        }
        budget
    }

    /// How much too early the march can be, if the path takes `loss` longer when it is timed on its own.
    /// Across a ramp thinner than a `cell`, every mesh can be early alike.
    pub fn steep_error(&self, loss: f64, cell: f64) -> f64 {
        if self.is_steep { loss.min(MAX_STEEP_LOSS * cell * self.slowness) } else { 0.0 }
    }
}

/// The greatest fraction by which the speed changes across a cell on the way.
pub(super) fn ramp(path: &[Vec2], march: &Marches, cell: f64, medium: &Medium) -> f64 {
    let contrast = |&point: &Vec2| {
        let (time, around) = (march.probe(point)?.front.time, Rect::at(point).grown(cell / 2.0));
        let range = medium.survey([time; 2], around).range;
        Some(1.0 - range.low / range.high)
    };
    path.iter().filter_map(contrast).fold(0.0, f64::max)
}

/// The time along a path in a steady medium.
pub(super) fn own_time(path: &[Vec2], medium: &Medium) -> f64 {
    path.windows(2).map(|ends| time_along(medium, [ends[0], ends[1]], LEG_HALVINGS)).sum()
}

/// The same along a straight leg, by the two-point Gauss rule on pieces that
/// hide nothing, or on the shortest. On an interface it has the speed of the faster side.
fn time_along(medium: &Medium, [from, to]: [Vec2; 2], halvings: u32) -> f64 {
    if halvings > 0 && !medium.survey([0.0; 2], Rect::around([from, to])).resolved {
        let halves = [[from, from.lerp(&to, 0.5)], [from.lerp(&to, 0.5), to]];
        return halves.into_iter().map(|half| time_along(medium, half, halvings - 1)).sum();
    }
    let (run, spread) = (to - from, 0.5 / 3f64.sqrt());
    let beside = left_of(run).try_normalize(0.0).unwrap_or_default() * TOUCHING;
    let slowness = |share: f64| {
        let speeds = [-beside, beside].map(|shift| {
            medium.along(
                0.0,
                from + run * share + shift,
                run.try_normalize(0.0).unwrap_or_default(),
            )
        });
        1.0 / speeds.into_iter().fold(f64::MIN_POSITIVE, f64::max)
    };
    run.norm() * (slowness(0.5 - spread) + slowness(0.5 + spread)) / 2.0
}
