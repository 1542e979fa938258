//! The radius on one mesh, the errors that finer meshes might not show, and the sum of all errors.

use basics::geometry::{Rect, Vec2, left_of, vec2};

use super::bracket::Bracket;
use super::convergence::{last_with_remaining_change, limit};
use super::law::SpeedLaw;
use super::marches::Marches;
use super::mesh::TOUCHING;
use super::mesh_speed::finite;
use super::mesher::{Mesher, Stage};
use super::step::Probe;
use super::tuning::drift::LEAST_CORRECTION;
use super::tuning::level::{
    CORNER_ERROR, DRIFT_EVENT_ERROR, EVENT_ERROR, FOCUS_ERROR, JET_ERROR, LAYER_ERROR,
    LEG_HALVINGS, MAX_LAYER_CONTRAST, MAX_REST_CONTRAST, MAX_SILL_CONTRAST, MAX_STEEP_LOSS,
    PATH_SAFETY, RAMP_LIKE_A_LAYER, ROUNDING, STEEP_LAYER_ERROR, STEEP_LEG, STRAIGHT,
};
use super::tuning::passes::DRAWN_TIE;
use super::zeros;
use crate::arrival::{Arrival, Assessment, Centers, deciding};
use crate::medium::{Medium, passable};

/// The outcome on one mesh.
pub(super) struct Level {
    radius: f64,
    /// How far unresolved detail could move it either way.
    bracket: f64,
    /// The error that this mesh could make without a finer one showing it.
    hidden_error: f64,
    /// The point that is covered last.
    point: Vec2,
    deciding: Vec<usize>,
    paths: Rect,
    /// A cell about that point, if hollow fronts close on it. The next mesh is finer there.
    pub focus: Option<Rect>,
}

impl Level {
    pub fn new(stage: &Stage, bracket: &Bracket, centers: Centers, mesher: &Mesher) -> Self {
        let (scene, mesh, (radius, half_gap)) = (mesher.scene, &stage.mesh, bracket.radius());
        let (last, spacing) = (&bracket.real().last().witness, mesh.lines.spacing);
        let paths = bracket.real().paths(bracket.real().last(), centers);
        let march = &bracket.real().march;
        let routes: Vec<Route> =
            paths.iter().map(|path| Route::along(path, march, spacing.least)).collect();
        let hidden_errors = paths.iter().zip(&routes).map(|(path, route)| {
            let ramp = || {
                if mesher.has_samples() {
                    ramp(path, march, spacing.least, &scene.medium)
                } else {
                    0.0
                }
            };
            route.hidden_error(stage, bracket, radius, ramp)
        });
        let mut share = ROUNDING;
        if mesh.field.law.has_shores() {
            share += scene.medium.grain().powf(1.0 - 1.0 / mesh.field.law.power);
        }
        if scene.medium.has_current() {
            share += 2.0 * LEAST_CORRECTION;
        }
        if is_above_feature_size(stage) {
            share += 1.0;
        }
        let three_zones = matches!(&last.arrivals[..], [a, b, c]
            if a.center != b.center && b.center != c.center && c.center != a.center);
        let is_inner = (scene.region.nearest_boundary(last.point) - last.point).norm() > TOUCHING;
        let is_focus = is_inner && !three_zones && scene.medium.varies_in_space();
        let mut hidden_error = share * radius + hidden_errors.fold(0.0, f64::max);
        if !(scene.medium.varies_in_time() || mesh.field.law.has_shores()) {
            let time = |(path, arrival): (&Vec<Vec2>, &Arrival)| {
                let medium = &scene.class(centers.class(arrival.center)).medium;
                path.windows(2)
                    .map(|ends| time_along(medium, [ends[0], ends[1]], LEG_HALVINGS))
                    .sum::<f64>()
            };
            let times = paths.iter().zip(&last.arrivals).map(time);
            let saving = last.time - times.fold(0.0, f64::max);
            // A path is real, so the march is too late by at least what it saves.
            hidden_error += PATH_SAFETY * saving.max(0.0);
            // Across a ramp thinner than a cell every mesh can be too early, by up to what the path loses.
            for route in routes.iter().filter(|route| route.is_steep) {
                let most = MAX_STEEP_LOSS * spacing.least * route.slowness;
                hidden_error = hidden_error.max(most.min(-saving));
            }
        }
        let slowdown = scene.pace / scene.slowest().pace;
        hidden_error +=
            zeros::hidden_time(march, &scene.region, &centers, &paths, radius, slowdown);
        if is_focus {
            let sizes =
                mesh.faces_near(last.point, TOUCHING).into_iter().map(|face| mesh.size(face));
            hidden_error +=
                FOCUS_ERROR * sizes.fold(0.0, f64::max) * last.arrivals[0].point_gradient.norm();
        }
        let focus = is_focus.then(|| Rect::at(last.point).grown(spacing.least / 2.0));
        let deciding = deciding(bracket.real().peaks.iter().map(|peak| &peak.witness), DRAWN_TIE);
        let paths = Rect::around(paths.concat());
        Self { radius, bracket: half_gap, hidden_error, point: last.point, deciding, paths, focus }
    }
}

/// A path to the last point, looked at in a few long strides.
struct Route {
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
    fn along(path: &[Vec2], march: &Marches, cell: f64) -> Self {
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

    /// The errors along it that finer meshes might not show.
    fn hidden_error(
        &self,
        stage: &Stage,
        bracket: &Bracket,
        radius: f64,
        ramp: impl Fn() -> f64,
    ) -> f64 {
        let (mesh, spacing) = (&stage.mesh, stage.mesh.lines.spacing);
        // A cell as a fraction of the way, and the time that it takes: at most, and typically.
        let cell = (spacing.least / self.length.min(spacing.core.size().norm())).min(0.1);
        let slowest = (spacing.least * self.slowness).min(MAX_LAYER_CONTRAST * cell * radius);
        let typical = (cell * radius).min(2.0 * slowest);
        let mut hidden_error = cell * typical;
        if bracket.fast.march.any(|march| march.has_met_abrupt_change) {
            // A small error in the place of the front costs time at the speed of the slowest sill,
            // which has edges. A rest of the whole medium magnifies far less.
            let most = if mesh.has_corners { MAX_SILL_CONTRAST } else { MAX_REST_CONTRAST };
            let cells =
                if mesh.field.medium.has_current() { DRIFT_EVENT_ERROR } else { EVENT_ERROR };
            hidden_error +=
                cells * (spacing.least * self.top_slowness).min(most * typical).max(typical);
        }
        if mesh.has_corners {
            // Each corner that a path turns round adds an error of its own. One made on the way
            // into a fast layer or out of it costs time at the slow speed.
            let corners = CORNER_ERROR * typical * (1.0 + 2.0 * self.turning).sqrt();
            let cells = if self.is_steep { STEEP_LAYER_ERROR } else { LAYER_ERROR };
            hidden_error += corners.max(cells * slowest * f64::from(!mesh.field.law.has_shores()));
        } else if !mesh.field.law.has_shores() {
            // Samples kink on the lattice's own lines, where no seam marks it.
            hidden_error += LAYER_ERROR * slowest * (ramp() / RAMP_LIKE_A_LAYER).min(1.0);
        }
        let has_lanes = !stage.features.chords.is_empty();
        if mesh.field.medium.has_current() && has_lanes && self.turning < STRAIGHT {
            // Every mesh is exact on a straight path, so none shows how late it is along a jet.
            hidden_error += JET_ERROR * typical;
        }
        if !mesh.field.medium.has_bounds() {
            // A jump in a Rust type's speed may lie anywhere between two nodes, on every mesh.
            hidden_error += mesh.steepest_contrast() * cell * radius;
        }
        hidden_error
    }
}

/// The greatest fraction by which the speed changes across a cell on the way.
fn ramp(path: &[Vec2], march: &Marches, cell: f64, medium: &Medium) -> f64 {
    let contrast = |&point: &Vec2| {
        let (time, around) = (march.probe(point)?.front.time, Rect::at(point).grown(cell / 2.0));
        let range = medium.survey([time; 2], around).range;
        Some(1.0 - range.low / range.high)
    };
    path.iter().filter_map(contrast).fold(0.0, f64::max)
}

/// The time along a straight leg in a steady medium, by the two-point Gauss rule on pieces that
/// hide nothing, or on the shortest. On a seam it has the speed of the faster side.
fn time_along(medium: &Medium, [from, to]: [Vec2; 2], halvings: u32) -> f64 {
    if halvings > 0 && !medium.survey([0.0; 2], Rect::around([from, to])).resolved {
        let halves = [[from, from.lerp(&to, 0.5)], [from.lerp(&to, 0.5), to]];
        return halves.into_iter().map(|half| time_along(medium, half, halvings - 1)).sum();
    }
    let (run, spread) = (to - from, 0.5 / 3f64.sqrt());
    let beside = left_of(run).try_normalize(0.0).unwrap_or_default() * TOUCHING;
    let slowness = |share: f64| {
        let speeds = [-beside, beside].map(|shift| {
            medium
                .flow(0.0, from + run * share + shift)
                .along(run.try_normalize(0.0).unwrap_or_default())
        });
        1.0 / speeds.into_iter().fold(f64::MIN_POSITIVE, f64::max)
    };
    run.norm() * (slowness(0.5 - spread) + slowness(0.5 + spread)) / 2.0
}

/// Of a Rust type only the size of its features is known, so the lattice must have that.
pub(super) fn is_above_feature_size(stage: &Stage) -> bool {
    let few_cells = Rect::at(Vec2::zeros()).grown(2.0 * stage.mesh.lines.spacing.least);
    let medium = stage.mesh.field.medium;
    !medium.has_bounds() && !medium.survey([0.0; 2], few_cells).resolved
}

/// By what fraction the speed between the nodes departs from what the lattice makes of it.
pub(super) fn sample_blur(stage: &Stage, knots: &[Vec<f64>; 2]) -> f64 {
    let (lines, field) = (&stage.mesh.lines, &stage.mesh.field);
    // A profile is looked at along the lattice's own lines.
    let [xs, ys] = [(&knots[0], &lines.xs), (&knots[1], &lines.ys)]
        .map(|(knots, lines)| if knots.is_empty() { lines } else { knots });
    let mut blur: f64 = 0.0;
    for time in field.sample_times(stage.horizon) {
        let flows = |points: &mut dyn Iterator<Item = Vec2>| {
            let flows = field.medium.flows(points.map(|point| (time, point))).into_iter();
            flows.map(|flow| flow.drift.push(finite(flow.speed))).collect::<Vec<_>>()
        };
        let at_nodes = flows(&mut lines.points());
        for &y in ys {
            let points = xs.iter().map(|&x| vec2(x, y));
            for (point, flow) in points.clone().zip(flows(&mut points.clone())) {
                let Some(cell) = lines.cells_meeting(Rect::at(point)).next() else { continue };
                let area = lines.cell(cell);
                let share = (point - area.min).component_div(&area.size());
                let [a, b, c, d] = lines.corners(cell).map(|node| at_nodes[node]);
                let twist = a - b + c - d;
                let model = a + (b - a) * share.x + (d - a) * share.y + twist * share.x * share.y;
                let gap = ((flow - model).lp_norm(1) + twist.lp_norm(1) / 4.0)
                    / (flow.z.min(model.z) - flow.xy().norm());
                if passable(flow.z) || passable(model.z) {
                    blur = blur.max(if gap >= 0.0 { gap.min(1.0) } else { 1.0 });
                }
            }
        }
    }
    blur
}

/// `blur` is the fraction by which samples that the last mesh skips could change the speed.
pub(super) fn conclude(levels: &[Level], blur: f64, law: SpeedLaw) -> Assessment {
    let Level { radius, point, hidden_error, bracket, ref deciding, paths, .. } =
        levels[levels.len() - 1];
    let [least, most] = [-1.0, 1.0].map(|side| {
        let ends: Vec<f64> =
            levels.iter().map(|level| level.radius + side * level.bracket).collect();
        // At a shore, an error of lower order takes over on finer meshes.
        if law.has_shores() { last_with_remaining_change(&ends) } else { limit(&ends) }
    });
    // Each end also changes as the bracket closes, which is counted already.
    let from_last = |(limit, error): (f64, f64), end: f64| error + (limit - end).abs();
    let change = from_last(least, radius - bracket).min(from_last(most, radius + bracket));
    let (radius, change) = if least == most { least } else { (radius, change) };
    Assessment {
        radius,
        error: change + hidden_error + bracket + blur * radius,
        remark: None,
        last: point,
        deciding: deciding.clone(),
        paths,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_reaches_the_limit_whether_or_not_a_bracket_is_left() {
        for bracket in [0.0, 1e-12] {
            let level = |radius: f64| Level {
                radius,
                bracket,
                hidden_error: 0.0,
                point: Vec2::zeros(),
                deciding: Vec::new(),
                paths: Rect::default(),
                focus: None,
            };
            let found = conclude(
                &[64e-5, 16e-5, 4e-5, 1e-5].map(|gap| level(1.0 - gap)),
                0.0,
                SpeedLaw::LINEAR,
            );
            assert!((found.radius - 1.0).abs() <= found.error && found.error < 2e-5, "{bracket}");
        }
    }
}
