//! Thinning and cutting curves, which keeps files small.

use geometry::plane::{Rect, Vec2};

/// Points to be joined by straight lines.
pub(crate) type Curve = Vec<Vec2>;

/// Douglas and Peucker's method is quadratic at worst, so it gets this many points at a time.
const LONGEST_RUN: usize = 1024;

pub(crate) fn curve(points: &[[f64; 2]]) -> Curve {
    points.iter().map(|&point| point.into()).collect()
}

/// `curve` without the points that move it by less than `tolerance`.
pub(crate) fn simplified(curve: &[Vec2], tolerance: f64) -> Curve {
    let mut kept: Curve = curve.first().copied().into_iter().collect();
    let last = curve.len().saturating_sub(1);
    let runs = (0..last).step_by(LONGEST_RUN).map(|from| (from, last.min(from + LONGEST_RUN)));
    let mut pending: Vec<(usize, usize)> = runs.rev().collect();
    while let Some((from, to)) = pending.pop() {
        let chord = curve[to] - curve[from];
        let miss = |index: usize| {
            let offset = curve[index] - curve[from];
            let along = offset.dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE);
            (index, (offset - chord * along.clamp(0.0, 1.0)).norm())
        };
        match (from + 1..to).map(miss).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((index, miss)) if miss > tolerance => pending.extend([(index, to), (from, index)]),
            _ => kept.push(curve[to]),
        }
    }
    kept
}

/// A ring of a boundary as a closed curve, cut off at `window`. A domain may be vastly larger
/// than the picture, and viewers fail on such coordinates.
pub(crate) fn traced(ring: &[[f64; 2]], window: Rect) -> Curve {
    let mut curve = curve(ring);
    for axis in 0..2 {
        curve = cut(&curve, |point| point[axis] - window.min[axis]);
        curve = cut(&curve, |point| window.max[axis] - point[axis]);
    }
    curve.extend(curve.first().copied());
    curve
}

/// The part of a ring where the linear function `height` is positive.
fn cut(ring: &[Vec2], height: impl Fn(Vec2) -> f64) -> Curve {
    let side = |(&start, &end): (&Vec2, &Vec2)| {
        let (from, to) = (height(start), height(end));
        let crossing = ((from > 0.0) != (to > 0.0)).then(|| start.lerp(&end, from / (from - to)));
        (from > 0.0).then_some(start).into_iter().chain(crossing)
    };
    ring.iter().zip(ring.iter().cycle().skip(1)).flat_map(side).collect()
}

/// The corners of `rect` as a closed curve.
pub(crate) fn boxed(Rect { min, max }: Rect) -> Curve {
    vec![min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y), min]
}

#[cfg(test)]
mod tests {
    use super::*;
    use geometry::plane::vec2;

    #[test]
    fn simplifying_keeps_corners_and_drops_the_rest() {
        let tent: Curve = (-50..=50).map(|x| vec2(f64::from(x), f64::from(x).abs())).collect();
        assert_eq!(simplified(&tent, 0.1), [tent[0], tent[50], tent[100]]);
    }
}
