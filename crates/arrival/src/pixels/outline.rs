//! How the outline of a region or a domain runs through the cells of a tile.

use geometry::plane::{Rect, Vec2};
use geometry::region::Shape;

use super::rim::Spot;
use super::tile::Lines;
use super::tuning::TILE;

/// Places in a cell that are this close are the same.
pub(super) const SAME_SPOT: f64 = 1e-5;

/// A straight part of an outline, in the coordinates of a cell.
pub(super) type Piece = [Vec2; 2];

/// A bit for each cell of a tile.
#[derive(Clone, Copy, Default)]
pub(super) struct Coverage {
    pub inside: u64,
    /// Those that the outline runs through, and not just along.
    pub cut: u64,
}

impl Coverage {
    /// `slack` is how far from a side the outline may stray, and still run along it.
    pub fn of(shape: &Shape, lines: &Lines, slack: Vec2) -> Self {
        let whole = lines.bounds();
        let is_met = |&edge: &usize| {
            clipped([shape.edges()[edge].start(), shape.edges()[edge].end()], whole).is_some()
        };
        let edges: Vec<usize> = shape.segments_near(whole).filter(is_met).collect();
        if edges.is_empty() {
            return Self {
                inside: if shape.contains(whole.middle()) { lines.present } else { 0 },
                cut: 0,
            };
        }
        let mut coverage = Self::default();
        for cell in (0..TILE * TILE).filter(|cell| lines.present >> cell & 1 == 1) {
            let inner = inset(lines.area(cell), slack);
            let mut ends =
                edges.iter().map(|&edge| [shape.edges()[edge].start(), shape.edges()[edge].end()]);
            if ends.any(|ends| clipped(ends, inner).is_some()) {
                coverage.cut |= 1 << cell;
            } else if shape.contains(inner.middle()) {
                coverage.inside |= 1 << cell;
            }
        }
        coverage
    }
}

pub(super) fn inset(area: Rect, slack: Vec2) -> Rect {
    let by = slack.sup(&(area.size() * 1e-7)).inf(&(area.size() / 4.0));
    Rect { min: area.min + by, max: area.max - by }
}

/// The parts of the outline in the cell `area`.
pub(super) fn pieces(shape: &Shape, area: Rect) -> Vec<Piece> {
    let piece = |edge: usize| {
        let ends = clipped([shape.edges()[edge].start(), shape.edges()[edge].end()], area)?;
        Some(ends.map(|end| (end - area.min).component_div(&area.size())))
    };
    shape.segments_near(area).filter_map(piece).collect()
}

/// The part of a segment that lies in `area`, by the method of Liang and Barsky.
pub(super) fn clipped([from, to]: Piece, area: Rect) -> Option<Piece> {
    let (run, mut first, mut last) = (to - from, 0.0_f64, 1.0_f64);
    for axis in 0..2 {
        let [low, high] = [area.min, area.max].map(|end| (end[axis] - from[axis]) / run[axis]);
        if run[axis] != 0.0 {
            (first, last) = (first.max(low.min(high)), last.min(low.max(high)));
        } else if !(area.min[axis]..=area.max[axis]).contains(&from[axis]) {
            return None;
        }
    }
    (first <= last).then(|| [first, last].map(|share| area.clamp(from + run * share)))
}

/// The edge of the domain in a cell that it cuts.
pub(super) struct Shore {
    /// Further nodes: its vertices, and where it crosses the sides.
    pub spots: Vec<Spot>,
    pieces: Vec<Piece>,
    area: Rect,
}

impl Shore {
    pub fn new(domain: &Shape, area: Rect) -> Self {
        let pieces = pieces(domain, area);
        let mut spots: Vec<Spot> = pieces.iter().flatten().map(|end| end.cast().into()).collect();
        spots.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        spots.dedup_by(|a, b| is_same(*a, *b));
        Self { spots, pieces, area }
    }

    /// Whether a leg stays in the `domain`. One that grazes a vertex does not count, since a path can stop there.
    pub fn allows(&self, domain: &Shape, from: Spot, to: Spot) -> bool {
        let (from, to) = (place(from), place(to));
        let (run, middle) = (to - from, (from + to) / 2.0);
        let length = run.norm();
        let mut is_along = false;
        for &[start, end] in &self.pieces {
            let offs = [start, end].map(|point| run.perp(&(point - from)) / length);
            let alongs = [start, end].map(|point| run.dot(&(point - from)) / length);
            let is_inner = |along: f64| along > SAME_SPOT && along < length - SAME_SPOT;
            let grazes = |end: usize| offs[end].abs() < SAME_SPOT && is_inner(alongs[end]);
            let side = (end - start).try_normalize(0.0).unwrap_or_default();
            let [near, far] = [from, to].map(|point| side.perp(&(point - start)));
            let crosses = offs[0] * offs[1] < 0.0
                && near * far < 0.0
                && near.abs().min(far.abs()) > SAME_SPOT;
            if crosses || grazes(0) || grazes(1) {
                return false;
            }
            let along = side.dot(&(middle - start)).clamp(0.0, (end - start).norm());
            is_along |= (start + side * along - middle).norm() < 2.0 * SAME_SPOT;
        }
        let inner = middle.map(|share| share.clamp(SAME_SPOT, 1.0 - SAME_SPOT));
        is_along || domain.contains(self.area.min + inner.component_mul(&self.area.size()))
    }
}

pub(super) fn place(spot: Spot) -> Vec2 {
    Vec2::from(spot.map(f64::from))
}

pub(super) fn is_same(a: Spot, b: Spot) -> bool {
    (place(a) - place(b)).amax() < SAME_SPOT
}

/// A place where two sides of a `shape` run together, too close for cells of this `size` to tell them apart.
pub(super) fn hairline(shape: &Shape, size: Vec2, slack: Vec2) -> Option<Vec2> {
    /// In cells. A shorter one makes no difference.
    const SHORTEST: f64 = 0.01;
    let width = 2.0 * (5.0 * SAME_SPOT).max(slack.component_div(&size).max().min(SHORTEST / 20.0));
    let ends = |edge: usize| [shape.edges()[edge].start(), shape.edges()[edge].end()];
    (0..shape.edges().len()).find_map(|edge| {
        let [start, end] = ends(edge);
        let run = (end - start).component_div(&size);
        let (length, side) = (run.norm(), run.try_normalize(SHORTEST)?);
        let near = Rect::around([start, end]).grown(width * size.max());
        shape.segments_near(near).filter(|&other| other != edge).find_map(|other| {
            let seen = ends(other).map(|point| (point - start).component_div(&size));
            let seen = seen.map(|point| Vec2::new(side.dot(&point), side.perp(&point)));
            let beside = Rect::from_ranges([[0.0, length], [f64::MIN, f64::MAX]]);
            let [from, to] = clipped(seen, beside)?;
            (from.x - to.x > SHORTEST && from.y.abs().max(to.y.abs()) < width)
                .then(|| start.lerp(&end, from.x.midpoint(to.x) / length))
        })
    })
}
