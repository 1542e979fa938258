//! The outline of where a condition on pixels holds. It follows their edges exactly.

use geodata::features::Ring;
use geodata::sort;
use geometry::pixels::Pixels;
use geometry::plane::{Rect, Vec2, vec2};
use solve::Speed;

/// East, north, west and south.
const STEPS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];
/// The pixel to the left of each step, from the corner at which that starts.
const LEFT: [[isize; 2]; 4] = [[0, 0], [-1, 0], [-1, -1], [0, -1]];

/// `condition` reads only `rasters`, which lie alike. The rings hold all of it that is within `bounds`.
pub(super) fn pixel_cut(condition: &Speed, rasters: &[&Pixels], bounds: Rect) -> Vec<Ring> {
    let first = rasters[0];
    let window = if first.warp.is_some() { first.extent() } else { bounds };
    let merged = |axis: usize| {
        let mut edges: Vec<f64> =
            rasters.iter().flat_map(|own| &own.edges[axis]).copied().collect();
        sort(&mut edges);
        edges.dedup_by(|later, kept| *later - *kept <= first.slack[axis]);
        let start =
            edges.partition_point(|&edge| edge <= window.min[axis]).clamp(1, edges.len() - 1) - 1;
        edges[start
            ..=edges
                .partition_point(|&edge| edge < window.max[axis])
                .clamp(start + 1, edges.len() - 1)]
            .to_vec()
    };
    let pixels = Pixels { edges: [merged(0), merged(1)], ..first.clone() };
    let [columns, rows] = pixels.counts();
    let middles = (0..rows * columns)
        .map(|at| pixels.to_plane(pixels.middle(at % columns, at / columns)).into());
    let holds: Vec<bool> =
        condition.values(0.0, middles).into_iter().map(|value| value.abs() > 0.0).collect();
    let place = |&[column, row]: &[usize; 2]| vec2(pixels.edges[0][column], pixels.edges[1][row]);
    let placed = |corners: Vec<[usize; 2]>| {
        let sides = corners.iter().map(place).zip(corners.iter().cycle().skip(1).map(place));
        sides
            .flat_map(|(from, to)| bends(&pixels, from, to))
            .map(|own| pixels.to_plane(own).into())
            .collect()
    };
    rings(&holds, columns).into_iter().map(placed).collect()
}

/// The start of a side along an axis, and the places at which a warp bends it.
fn bends(pixels: &Pixels, from: Vec2, to: Vec2) -> Vec<Vec2> {
    let axis = (to - from).iamax();
    let (low, high) = (from[axis].min(to[axis]), from[axis].max(to[axis]));
    let knots = pixels
        .warp
        .iter()
        .flat_map(|warp| warp.knots(axis))
        .filter(|&knot| low < knot && knot < high);
    let mut points: Vec<Vec2> =
        knots.map(|knot| if axis == 0 { vec2(knot, from.y) } else { vec2(from.x, knot) }).collect();
    if from[axis] > to[axis] {
        points.reverse();
    }
    points.insert(0, from);
    points
}

/// The corners of the rings that have the pixels which hold to their left.
fn rings(holds: &[bool], columns: usize) -> Vec<Vec<[usize; 2]>> {
    let rows = holds.len() / columns;
    let moved = |corner: [usize; 2], by: [isize; 2]| {
        [0, 1].map(|axis| corner[axis].wrapping_add_signed(by[axis]))
    };
    let at =
        |[column, row]: [usize; 2]| column < columns && row < rows && holds[row * columns + column];
    let is_edge = |corner, way: usize| {
        at(moved(corner, LEFT[way])) && !at(moved(corner, LEFT[(way + 3) % 4]))
    };
    // Every ring has a step to the east, along the bottom of a pixel.
    let (mut is_walked, mut rings) = (vec![false; holds.len()], Vec::new());
    for pixel in 0..holds.len() {
        let (mut corner, mut way, mut ring) = ([pixel % columns, pixel / columns], 0, Vec::new());
        if !is_edge(corner, way) {
            continue;
        }
        while way != 0 || !std::mem::replace(&mut is_walked[corner[1] * columns + corner[0]], true)
        {
            corner = moved(corner, STEPS[way]);
            let next = [1, 0, 3]
                .map(|turn| (way + turn) % 4)
                .into_iter()
                .find(|&next| is_edge(corner, next));
            ring.extend((next != Some(way)).then_some(corner));
            way = next.unwrap_or(way);
        }
        rings.extend((!ring.is_empty()).then_some(ring));
    }
    rings
}

#[cfg(test)]
mod tests {
    use geodata::features::area;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_rings_enclose_as_many_pixels_as_hold() {
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(0);
        for share in [0.2, 0.5, 0.9, 1.0] {
            let holds: Vec<bool> = (0..23 * 17).map(|_| random.random_bool(share)).collect();
            let enclosed = |ring: &Vec<[usize; 2]>| {
                area(&ring.iter().map(|corner| corner.map(|at| at as f64)).collect::<Vec<_>>())
            };
            let total: f64 = rings(&holds, 23).iter().map(enclosed).sum();
            assert_eq!(total, holds.iter().filter(|&&holds| holds).count() as f64);
        }
    }
}
