//! The Chebyshev center: the center of the smallest circle that encloses a set of points.

use geometry::plane::{Vec2, left_of};

/// Each pivot enlarges the circle, and a handful is usual. At the cap the last circle stands.
const MOST_PIVOTS: usize = 100;

/// A point this little outside, relative to the radius, is on the circle. The paper's sets W lie
/// on one circle, so rounding would otherwise decide.
const ON_CIRCLE: f64 = 1e-12;

/// By pivoting on the farthest point (Elzinga and Hearn). The origin if there are no points.
pub(super) fn center(points: &[Vec2]) -> Vec2 {
    let mut center = points.first().copied().unwrap_or_default();
    let mut support = vec![center];
    for _ in 0..MOST_PIVOTS {
        let distance = |point: &Vec2| (point - center).norm_squared();
        let Some(&farthest) = points.iter().max_by(|a, b| distance(a).total_cmp(&distance(b)))
        else {
            break;
        };
        if distance(&farthest) <= reach(center, &support) * (1.0 + ON_CIRCLE) {
            break;
        }
        (center, support) = enclose(&support, farthest);
    }
    center
}

/// The squared distance from `center` to the farthest of `points`.
fn reach(center: Vec2, points: &[Vec2]) -> f64 {
    points.iter().map(|point| (point - center).norm_squared()).fold(0.0, f64::max)
}

/// The smallest circle through `pivot` that holds `support`, and the points that define it.
fn enclose(support: &[Vec2], pivot: Vec2) -> (Vec2, Vec<Vec2>) {
    let mut circles = Vec::new();
    for (index, &a) in support.iter().enumerate() {
        circles.push(((pivot + a) / 2.0, vec![pivot, a]));
        for &b in &support[..index] {
            let (u, v) = (a - pivot, b - pivot);
            let offset = left_of(u * v.norm_squared() - v * u.norm_squared()) / (2.0 * u.perp(&v));
            if offset.norm_squared().is_finite() {
                circles.push((pivot + offset, vec![pivot, a, b]));
            }
        }
    }
    let size = |center: Vec2| reach(center, support).max((center - pivot).norm_squared());
    let smallest = circles.into_iter().min_by(|a, b| size(a.0).total_cmp(&size(b.0)));
    smallest.unwrap_or((pivot, vec![pivot]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use geometry::plane::{unit_at, vec2};

    #[test]
    fn an_arc_gives_the_middle_of_its_chord_until_it_passes_a_half_turn() {
        let arc = |span: f64| -> Vec<Vec2> {
            (0..=50).map(|k| unit_at(span * (f64::from(k) / 50.0 - 0.5))).collect()
        };
        assert!((center(&arc(2.0)) - vec2(1.0_f64.cos(), 0.0)).norm() < 1e-12);
        assert!(center(&arc(3.5)).norm() < 1e-12);
    }

    #[test]
    fn an_acute_triangle_gives_its_circumcenter() {
        let points = [vec2(1.0, 1.0), vec2(0.0, 0.0), vec2(4.0, 0.0), vec2(2.0, 4.0)];
        assert!((center(&points) - vec2(2.0, 1.5)).norm() < 1e-12);
    }
}
