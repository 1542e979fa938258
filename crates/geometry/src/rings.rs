//! An area given by its rings, cut into parts and into triangles. A point is inside if an odd number of rings hold it.

use crate::plane::{Rect, Vec2, vec2};

pub type Triangle = [Vec2; 3];

/// An area with more vertices than this is halved before it is cut into triangles, up to so many times.
const FEW_VERTICES: usize = 10;
const MAX_HALVINGS: u32 = 40;

pub fn area([a, b, c]: Triangle) -> f64 {
    (b - a).perp(&(c - a)).abs() / 2.0
}

/// The parts before and after the line on which this `axis` has the value `at`, by Sutherland and Hodgman's method.
pub fn halves(rings: &[Vec<Vec2>], axis: usize, at: f64) -> [Vec<Vec<Vec2>>; 2] {
    [-1.0, 1.0].map(|side| {
        let clipped = |ring: &Vec<Vec2>| {
            let (mut kept, depth) = (Vec::<Vec2>::new(), |point: Vec2| side * (point[axis] - at));
            let mut keep = |point: Vec2| {
                // A run along the line needs only its ends.
                if matches!(kept[..], [.., a, b] if [a, b, point].iter().all(|own| own[axis] == at))
                {
                    kept.pop();
                }
                kept.push(point);
            };
            for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                if depth(from) >= 0.0 {
                    keep(from);
                }
                if depth(from) * depth(to) < 0.0 {
                    let mut crossing = from.lerp(&to, depth(from) / (depth(from) - depth(to)));
                    crossing[axis] = at;
                    keep(crossing);
                }
            }
            kept.iter().any(|point| point[axis] != at).then_some(kept)
        };
        rings.iter().filter_map(clipped).collect()
    })
}

/// Triangles that fill the area and do not overlap. They are small where its outline has detail.
pub fn triangles(rings: &[Vec<Vec2>]) -> Vec<Triangle> {
    fn fill(rings: &[Vec<Vec2>], halvings: u32, found: &mut Vec<Triangle>) {
        if rings.iter().map(Vec::len).sum::<usize>() <= FEW_VERTICES || halvings == 0 {
            return found.extend(trapezoids(rings).into_iter().filter(|&own| area(own) > 0.0));
        }
        let bounds = Rect::around(rings.iter().flatten().copied());
        let axis = bounds.size().imax();
        let before: usize = rings.iter().map(Vec::len).sum();
        for half in halves(rings, axis, bounds.middle()[axis]) {
            // Where many sides meet or run together, halving never makes them fewer.
            let has_gained = half.iter().map(Vec::len).sum::<usize>() < before;
            fill(&half, if has_gained { halvings - 1 } else { halvings / 4 }, found);
        }
    }
    let mut found = Vec::new();
    fill(rings, MAX_HALVINGS, &mut found);
    found
}

/// Two for each piece between the heights of two vertices.
fn trapezoids(rings: &[Vec<Vec2>]) -> Vec<Triangle> {
    let mut heights: Vec<f64> = rings.iter().flatten().map(|point| point.y).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let mut found = Vec::new();
    for &[low, high] in heights.array_windows() {
        let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let across = sides.filter(|(a, b)| a.y.min(b.y) <= low && a.y.max(b.y) >= high);
        let ends = |(a, b): (&Vec2, &Vec2)| {
            [low, high].map(|y| vec2(a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)), y))
        };
        let mut sides: Vec<[Vec2; 2]> = across.map(ends).collect();
        sides.sort_by(|a, b| (a[0].x + a[1].x).total_cmp(&(b[0].x + b[1].x)));
        for [left, right] in sides.as_chunks().0 {
            found.extend([[left[0], right[0], right[1]], [left[0], right[1], left[1]]]);
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plane::unit_at;

    #[test]
    fn triangles_fill_a_star_with_a_hole() {
        let ring = |count: u32, radii: [f64; 2]| -> Vec<Vec2> {
            let step = std::f64::consts::TAU / f64::from(count);
            (0..count).map(|k| unit_at(step * f64::from(k)) * radii[k as usize % 2]).collect()
        };
        let rings = [ring(400, [3.0, 2.0]), ring(4, [1.0, 1.0])];
        let found = triangles(&rings);
        let star = 200.0 * 6.0 * (std::f64::consts::TAU / 400.0).sin();
        assert!((found.iter().map(|&own| area(own)).sum::<f64>() - (star - 2.0)).abs() < 1e-11);
        let middles = found
            .iter()
            .filter(|&&own| area(own) > 1e-12)
            .map(|own| own.iter().sum::<Vec2>() / 3.0);
        assert!(middles.into_iter().all(|middle| middle.lp_norm(1) > 1.0 && middle.norm() < 3.0));
    }
}
