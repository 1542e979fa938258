//! The radius on one mesh, the errors that finer meshes might not show, and the sum of all errors.

use geometry::plane::{Rect, Vec2, vec2};
use rustc_hash::FxHashMap;

use super::bracket::Bracket;
use super::convergence::{last_with_remaining_change, limit};
use super::law::SpeedLaw;
use super::mesh::TOUCHING;
use super::mesh_speed::finite;
use super::mesher::{Mesher, RegionMesh};
use super::route::{Route, own_time, ramp};
use super::taut::Taut;
use super::tuning::level::{
    FASTEST_FALL, PATH_SAFETY, ROUNDING, SLIGHT_BLUR, TAUT_DOUBT, TAUT_ERROR, TAUT_SPREADS,
};
use super::tuning::passes::DRAWN_TIE;
use super::zeros;
use crate::budget::{Cause, ErrorBudget};
use crate::medium::passable;
use crate::{Arrival, Assessment, Sources, deciding};

/// When a level's paths are pulled taut.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pulling {
    Never,
    /// At corners, layers and abrupt changes the march converges, but slowly.
    IfInexact,
    /// Along a jump that moves, it may not converge at all.
    Always,
}

/// The outcome on one mesh.
pub(super) struct Level {
    radius: f64,
    pub pulling: Pulling,
    pub taut: Option<Taut>,
    /// How far unresolved detail could move it either way.
    bracket: f64,
    /// The error that this mesh could make without a finer one showing it.
    hidden_error: ErrorBudget<Cause>,
    /// The point that is covered last.
    point: Vec2,
    deciding: Vec<usize>,
    paths: Rect,
    /// A cell about that point, if hollow fronts close on it. The next mesh is finer there.
    pub focus: Option<Rect>,
}

impl Level {
    pub fn new(marked: &RegionMesh, bracket: &Bracket, centers: Sources, mesher: &Mesher) -> Self {
        let (scene, mesh, (radius, half_gap)) = (mesher.scene, &marked.mesh, bracket.radius());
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
            route.hidden_error(marked, bracket, radius, ramp)
        });
        let mut hidden_error = hidden_errors.fold(ErrorBudget::default(), ErrorBudget::max);
        hidden_error.add(Cause::Rounding, (ROUNDING + mesh.field.tuning.dropped) * radius);
        if mesh.field.law.has_shores() {
            hidden_error.add(
                Cause::Shore,
                scene.medium.grain().powf(1.0 - 1.0 / mesh.field.law.power) * radius,
            );
        }
        if is_above_feature_size(marked) {
            hidden_error.add(Cause::Unresolved, radius);
        }
        let three_zones = matches!(&last.arrivals[..], [a, b, c]
            if a.center != b.center && b.center != c.center && c.center != a.center);
        let is_inner = (scene.region.nearest_boundary(last.point) - last.point).norm() > TOUCHING;
        let is_focus = is_inner && !three_zones && scene.medium.varies_in_space();
        if !(scene.medium.varies_in_time() || mesh.field.law.has_shores()) {
            let time = |(path, arrival): (&Vec<Vec2>, &Arrival)| {
                centers.delay(arrival.center)
                    + own_time(path, scene.class(centers.class(arrival.center)))
            };
            let times = paths.iter().zip(&last.arrivals).map(time);
            let saving = last.time - times.fold(0.0, f64::max);
            // A path is real, so the march is too late by at least what it saves.
            hidden_error.add(Cause::Path, PATH_SAFETY * saving.max(0.0));
            let steep = routes.iter().map(|route| route.steep_error(-saving, spacing.least));
            hidden_error =
                hidden_error.max(ErrorBudget::of(Cause::Path, steep.fold(0.0, f64::max)));
        }
        let slowdown = scene.medium.factor / scene.slowest().factor;
        hidden_error.add(
            Cause::Shore,
            zeros::hidden_time(march, &scene.region, &centers, &paths, radius, slowdown),
        );
        let focus = is_focus.then(|| Rect::at(last.point).grown(spacing.least / 2.0));
        let deciding = deciding(bracket.real().peaks.iter().map(|peak| &peak.witness), DRAWN_TIE);
        let paths = Rect::around(paths.concat());
        let moves = scene.medium.survey([0.0, radius], paths.grown(spacing.least)).switches.moving;
        let is_plain = !(is_focus || mesher.has_samples() || mesh.field.law.has_shores());
        let is_first_order = mesh.has_corners || march.any(|march| march.has_met_abrupt_change);
        let can_pull = !mesh.field.tuning.leaps;
        if moves && !can_pull {
            // Along a jump that moves, only a taut path could tell how far off the march is.
            let range = scene.medium.survey([0.0, radius], paths).range;
            hidden_error
                .add(Cause::AbruptChange, radius * (1.0 - range.least_speed() / range.high));
        }
        let pulling = match (moves, is_first_order && is_plain) {
            _ if !(can_pull && scene.medium.has_bounds() && bracket.is_bounded()) => Pulling::Never,
            (true, _) => Pulling::Always,
            (false, true) => Pulling::IfInexact,
            (false, false) => Pulling::Never,
        };
        Self {
            radius,
            pulling,
            taut: None,
            bracket: half_gap,
            hidden_error,
            point: last.point,
            deciding,
            paths,
            focus,
        }
    }

    /// The error that no finer mesh need show, as a share of the radius.
    pub fn hidden_share(&self) -> f64 {
        self.hidden_error.total() / self.radius
    }
}

/// Of a Rust type only the size of its features is known, so the lattice must have that.
pub(super) fn is_above_feature_size(marked: &RegionMesh) -> bool {
    let few_cells = Rect::at(Vec2::zeros()).grown(2.0 * marked.mesh.lines.spacing.least);
    let medium = marked.mesh.field.medium;
    !medium.has_bounds() && !medium.survey([0.0; 2], few_cells).resolved
}

/// By what fraction the speed between the nodes departs from what the lattice makes of it. If that is slight
/// everywhere, it opens no other way, and counts only along any `paths`.
pub(super) fn sample_blur(marked: &RegionMesh, knots: &[Vec<f64>; 2], paths: &[Vec<Vec2>]) -> f64 {
    let (lines, field) = (&marked.mesh.lines, &marked.mesh.field);
    let near = |&point: &Vec2| lines.cells_meeting(Rect::at(point).grown(lines.spacing.least));
    let mut on_paths: FxHashMap<usize, f64> =
        paths.iter().flatten().flat_map(near).map(|cell| (cell, 0.0)).collect();
    // A profile is looked at along the lattice's own lines.
    let [xs, ys] = [(&knots[0], &lines.xs), (&knots[1], &lines.ys)]
        .map(|(knots, lines)| if knots.is_empty() { lines } else { knots });
    let mut blur: f64 = 0.0;
    for time in field.sample_times(marked.horizon) {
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
                    on_paths.entry(cell).and_modify(|own| *own = own.max(gap));
                }
            }
        }
    }
    let mean = |path: &Vec<Vec2>| {
        let worst = |point| near(point).map(|cell| on_paths[&cell]).fold(0.0, f64::max);
        path.iter().map(worst).sum::<f64>() / path.len() as f64
    };
    let along = paths.iter().map(mean).reduce(f64::max).filter(|_| blur < SLIGHT_BLUR);
    along.map_or(blur, |along| blur.min(PATH_SAFETY * along))
}

/// `blur` is the fraction by which samples that the last mesh skips could change the speed.
pub(super) fn conclude(levels: &[Level], blur: f64, law: SpeedLaw) -> Assessment {
    let Level { radius, point, ref hidden_error, bracket, ref deciding, paths, .. } =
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
    let before = levels.iter().nth_back(1).map(|level| {
        level.hidden_error.clone().scaled_to(level.hidden_error.total() / FASTEST_FALL)
    });
    let mut budget = hidden_error.clone().max(before.unwrap_or_default());
    budget.add(Cause::Convergence, change);
    let (radius, mut budget) = with_taut_paths(levels, radius, budget);
    budget.add(Cause::Unresolved, bracket);
    budget.add(Cause::SkippedSamples, blur * radius);
    Assessment { radius, budget, remark: None, last: point, deciding: deciding.clone(), paths }
}

/// The better of two estimates: the marches' `radius` with its `budget`, and the taut paths' on the last meshes.
fn with_taut_paths(
    levels: &[Level],
    radius: f64,
    mut budget: ErrorBudget<Cause>,
) -> (f64, ErrorBudget<Cause>) {
    let [.., before, last] = levels else { return (radius, budget) };
    let Some(taut) = last.taut else { return (radius, budget) };
    // Pulling can stall in a crease, and two stalls can agree by chance.
    let tauts = || levels.iter().rev().take(3).filter_map(|level| Some(level.taut?.radius));
    let least = taut.radius.min(before.taut.unwrap_or(taut).radius);
    let offset = (least - radius).abs();
    if last.pulling == Pulling::Always || least < radius {
        budget.add(Cause::Path, (PATH_SAFETY * offset - budget.total() - last.bracket).max(0.0));
    }
    let range = tauts().fold(0.0, f64::max) - tauts().fold(f64::INFINITY, f64::min);
    let spread = if before.taut.is_some() { range } else { radius };
    // Where marches converge, a path that is later than they are may be one that was not pulled free.
    let is_suspect = (last.pulling == Pulling::IfInexact || taut.is_astray) && least > radius;
    let own = ErrorBudget::from_iter([
        (Cause::Convergence, TAUT_SPREADS * spread + TAUT_ERROR * least),
        (Cause::Path, offset * if is_suspect { PATH_SAFETY } else { TAUT_DOUBT }),
        // They are at the slow end of the bracket.
        (Cause::Unresolved, last.bracket),
    ]);
    let is_better = own.total() < budget.total() && offset <= budget.total() + last.bracket;
    if is_better { (least, own) } else { (radius, budget) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level(radius: f64) -> Level {
        Level {
            radius,
            pulling: Pulling::Never,
            taut: None,
            bracket: 0.0,
            hidden_error: ErrorBudget::default(),
            point: Vec2::zeros(),
            deciding: Vec::new(),
            paths: Rect::default(),
            focus: None,
        }
    }

    /// As measured on a ride along a moving jump, whose time is 18.74654.
    #[test]
    fn taut_paths_that_agree_by_chance_do_not_hide_an_earlier_change() {
        let levels = [(18.71636, 18.76387), (18.71641, 18.76845), (18.71719, 18.76735)].map(
            |(radius, taut)| Level {
                pulling: Pulling::Always,
                taut: Some(Taut { radius: taut, is_astray: false }),
                ..level(radius)
            },
        );
        let found = conclude(&levels, 0.0, SpeedLaw::LINEAR);
        assert!((found.radius - 18.74654).abs() <= found.error());
    }

    #[test]
    fn late_paths_that_have_left_the_way_of_the_march_do_not_replace_it() {
        let taut = Some(Taut { radius: 1.01, is_astray: true });
        let levels =
            [1.0; 3].map(|radius| Level { pulling: Pulling::Always, taut, ..level(radius) });
        let found = conclude(&levels, 0.0, SpeedLaw::LINEAR);
        assert!((found.radius - 1.0).abs() <= found.error() && found.error() >= 0.01);
    }

    #[test]
    fn the_error_reaches_the_limit_whether_or_not_a_bracket_is_left() {
        for bracket in [0.0, 1e-12] {
            let level = |radius: f64| Level { bracket, ..level(radius) };
            let found = conclude(
                &[64e-5, 16e-5, 4e-5, 1e-5].map(|gap| level(1.0 - gap)),
                0.0,
                SpeedLaw::LINEAR,
            );
            assert!(
                (found.radius - 1.0).abs() <= found.error() && found.error() < 2e-5,
                "{bracket}"
            );
        }
    }
}
