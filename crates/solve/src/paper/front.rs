//! A wave front as a closed chain of markers, and what it holds (§2.1, steps 3 and 6).

use geometry::plane::{Rect, Vec2};

/// A straight piece of the outline to be covered. Each vertex starts one side.
pub(super) type Side = [Vec2; 2];

/// Markers in anticlockwise order.
#[derive(Clone, Debug)]
pub(super) struct Front {
    pub markers: Vec<Vec2>,
    pub bounds: Rect,
}

/// A place on a front: `fraction` of the way from marker `index` to the next. The paper calls
/// these i* and 1 − β.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    index: usize,
    fraction: f64,
}

impl Front {
    pub fn new(markers: Vec<Vec2>) -> Self {
        Self { bounds: Rect::around(markers.iter().copied()), markers }
    }

    /// α·`later` + (1 − α)·`self`.
    pub fn toward(&self, later: &Self, alpha: f64) -> Self {
        let pairs = self.markers.iter().zip(&later.markers);
        Self::new(pairs.map(|(from, to)| from + (to - from) * alpha).collect())
    }

    /// Each marker with the next.
    pub fn links(&self) -> impl Iterator<Item = (Vec2, Vec2)> + '_ {
        (0..self.markers.len()).map(|index| self.link(index))
    }

    #[inline]
    fn link(&self, index: usize) -> (Vec2, Vec2) {
        (self.markers[index], *self.markers.get(index + 1).unwrap_or(&self.markers[0]))
    }

    pub fn at(&self, Place { index, fraction }: Place) -> Vec2 {
        let (from, to) = self.link(index);
        from + (to - from) * fraction
    }

    /// The place nearest to `point`, and its distance.
    pub fn nearest(&self, point: Vec2) -> (Place, f64) {
        let mut best = (Place { index: 0, fraction: 0.0 }, f64::INFINITY);
        for (index, (from, to)) in self.links().enumerate() {
            let link = to - from;
            let along = (point - from).dot(&link) / link.norm_squared().max(f64::MIN_POSITIVE);
            let fraction = along.clamp(0.0, 1.0);
            let squared = (from + link * fraction - point).norm_squared();
            if squared < best.1 {
                best = (Place { index, fraction }, squared);
            }
        }
        (best.0, best.1.sqrt())
    }

    /// Visits the links whose two ends differ in `is_beyond`.
    #[inline]
    fn for_links_across(
        &self,
        is_beyond: impl Fn(Vec2) -> bool,
        mut visit: impl FnMut(Vec2, Vec2),
    ) {
        let mut from = self.markers[self.markers.len() - 1];
        let mut was_beyond = is_beyond(from);
        for &to in &self.markers {
            if is_beyond(to) != was_beyond {
                visit(from, to);
                was_beyond = !was_beyond;
            }
            from = to;
        }
    }

    /// How often the front winds round `point`. The loop of a folded front adds a turn, so
    /// counting turns leaves only "the part of the front that bounds the circle" of step 3.
    fn winding(&self, point: Vec2) -> i32 {
        if !self.bounds.contains(point) {
            return 0;
        }
        let mut turns = 0;
        self.for_links_across(
            |marker| marker.y > point.y,
            |from, to| {
                let rises = to.y > point.y;
                if ((to - from).perp(&(point - from)) > 0.0) == rises {
                    turns += if rises { 1 } else { -1 };
                }
            },
        );
        turns
    }

    pub fn holds(&self, point: Vec2) -> bool {
        self.winding(point) != 0
    }

    /// Step 3 for one side: its first vertex if that is outside, or else the middle of a stretch
    /// that is outside between two crossings. The far vertex is left to the next side.
    pub fn uncovered(&self, [start, end]: Side) -> Option<Vec2> {
        let mut winding = self.winding(start);
        if winding == 0 {
            return Some(start);
        }
        let side = end - start;
        let is_left = |point: Vec2| side.perp(&(point - start)) > 0.0;
        let mut crossings: Vec<(f64, i32)> = Vec::new();
        self.for_links_across(is_left, |from, to| {
            let along = (from - start).perp(&(to - from)) / side.perp(&(to - from));
            if (0.0..=1.0).contains(&along) {
                crossings.push((along, if is_left(to) { -1 } else { 1 }));
            }
        });
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        crossings.windows(2).find_map(|pair| {
            winding += pair[0].1;
            (winding == 0).then(|| start + side * (pair[0].0 + pair[1].0) / 2.0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use geometry::plane::vec2;

    fn front(points: &[[f64; 2]]) -> Front {
        Front::new(points.iter().map(|&point| point.into()).collect())
    }

    #[test]
    fn a_dent_leaves_a_side_uncovered_between_covered_vertices() {
        let dented = front(&[[-2.0, -2.0], [2.0, -2.0], [2.0, 2.0], [0.0, 0.0], [-2.0, 2.0]]);
        assert_eq!(dented.uncovered([vec2(1.5, 1.0), vec2(-1.5, 1.0)]), Some(vec2(0.0, 1.0)));
        assert_eq!(dented.uncovered([vec2(1.5, -1.0), vec2(-1.5, -1.0)]), None);
    }

    #[test]
    fn the_loop_of_a_fold_uncovers_nothing() {
        let folded =
            front(&[[-4.0, -4.0], [4.0, -4.0], [4.0, 4.0], [-1.0, -1.0], [1.0, -1.0], [-4.0, 4.0]]);
        assert!(folded.holds(vec2(0.0, -0.5)));
        assert_eq!(folded.uncovered([vec2(3.0, -0.5), vec2(-3.0, -0.5)]), None);
    }
}
