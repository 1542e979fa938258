//! A check on the last witness: the time must not go on rising from it along the boundary.

use geometry::plane::{Rect, Vec2};

use super::sheet::Sheet;
use geometry::region::{Edge, Shape};

/// Whether the earliest of the `sheets` over `point` surely grows by more than `least` along some
/// edge through that point. If so, a later witness lies that way.
pub(super) fn rises_from(point: Vec2, sheets: &[Sheet], region: &Shape, least: f64) -> bool {
    const TOUCH: f64 = 1e-12;
    const LOOKS: i32 = 20;
    let now = sheets.iter().map(|sheet| sheet.time).fold(f64::INFINITY, f64::min);
    let rises_along = |edge: &Edge| {
        let from = edge.project(point);
        let steps = (0..LOOKS).map(|look| 0.25_f64.powi(look));
        steps.flat_map(|share| [-from * share, (edge.length() - from) * share]).any(|step| {
            let offset = edge.at(from + step).0 - point;
            // Only the slope is believed: every curve is taken to bend the time down.
            sheets.iter().all(|sheet| {
                let slowness = sheet.gradient.norm();
                let bend =
                    sheet.hessian.norm() + slowness * (edge.curvature().abs() + slowness / now);
                sheet.time + sheet.gradient.dot(&offset) - bend * step * step > now + least
            })
        })
    };
    let near = region.segments_near(Rect::at(point).grown(TOUCH)).chain(region.nearest_edge(point));
    near.map(|index| &region.edges()[index])
        .any(|edge| (edge.nearest(point) - point).norm() <= TOUCH && rises_along(edge))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_rises_along_an_edge_unless_a_rival_holds_it_down() {
        let shore = Shape::of_lines(vec![vec![Vec2::new(1.0, -1.0), Vec2::new(1.0, 1.0)]]);
        let rises = |point: Vec2, angles: &[f64]| {
            let sheet = |angle: &f64| {
                let heading = Vec2::new(angle.cos(), angle.sin());
                Sheet::new(point, 1.0, heading, [1.0, 0.0], Vec2::zeros(), 1.0)
            };
            rises_from(point, &angles.iter().map(sheet).collect::<Vec<_>>(), &shore, 1e-10)
        };
        let middle = Vec2::new(1.0, 0.0);
        assert!(rises(middle, &[1e-3]) && rises(middle, &[-1e-3, -2e-3]));
        assert!(!rises(middle, &[1e-3, -1e-3]), "a tie");
        assert!(!rises(Vec2::new(1.0, 1.0), &[1e-3]), "the edge ends");
    }
}
