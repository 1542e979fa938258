//! Finds what marching squares miss: places inside a cell at which a condition is not as at its corners,
//! and thin tips that run on past a sharp turn of the outline.
//!
//! The method is branch and bound, on bounds of the condition.

use std::collections::VecDeque;
use std::f64::consts::FRAC_PI_3;
use std::ops::Range;

use geodata::features::Ring;
use geometry::plane::{Rect, Vec2, encloses, left_of};
use rstar::primitives::Line;
use rstar::{AABB, RTree};
use solve::{Region, Speed};

/// A limit on time. It binds only where the bounds stay loose, as they do between samples.
const MAX_BOXES: usize = 100_000;
/// Boxes are halved down to this share of the distance that an outline may stray.
const FINEST: f64 = 1e-6;
/// So many places are enough to go on with.
const MOST_FOUND: usize = 40;

#[derive(Default)]
pub(super) struct Hidden {
    /// Places that are farther from the outline than it may stray, one to a cell.
    pub far: Vec<Vec2>,
    /// For those that are nearer: a point just inside the outline, and how far it may be off there.
    pub doubts: Vec<([f64; 2], f64)>,
}

impl Hidden {
    /// In the part of `whole` that `lines` span, whose outlines are `rings` to within `stray`.
    pub fn find(
        condition: &Speed,
        whole: &Region,
        lines: [&[f64]; 2],
        rings: &[Ring],
        stray: f64,
    ) -> Self {
        let bounds = condition.bounds(0.0);
        let bounds = |area: &Rect| bounds(area.ranges()[0], area.ranges()[1]);
        let is_open = |area: &Rect| {
            let [low, high] = bounds(area);
            low <= 0.0 && high >= 0.0 && low < high
        };
        let holds = |points: Vec<Vec2>| -> Vec<bool> {
            let values = condition.values(0.0, points.into_iter().map(Into::into));
            values.into_iter().map(|value| value.abs() > 0.0).collect()
        };
        let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let sides = sides.filter(|(from, to)| from != to).map(|(&from, &to)| Line::new(from, to));
        let sides = RTree::bulk_load(sides.collect());

        let cells = open_cells(lines, is_open);
        let corners = holds(cells.iter().flat_map(|cell| cell.corners()).collect());
        let corners = corners.as_chunks::<4>().0;
        let is_plain = |&cell: &usize| corners[cell] == [corners[cell][0]; 4];
        // Between samples, a condition has no such tips.
        let turns =
            rings.iter().filter(|_| !condition.is_sampled()).flat_map(|ring| sharp_turns(ring));
        let turns = RTree::bulk_load(turns.collect());
        let has_turn = |area: Rect| {
            let envelope = AABB::from_corners(area.min.into(), area.max.into());
            turns.locate_in_envelope(envelope).next().is_some()
        };
        let is_searched = |cell: &usize| is_plain(cell) || has_turn(cells[*cell].grown(stray));
        let drawn = |cell: usize, point: Vec2| match is_plain(&cell) {
            true => corners[cell][0],
            false => rings.iter().filter(|ring| encloses(ring, point)).count() % 2 == 1,
        };
        let mut boxes: Vec<(usize, Rect)> =
            (0..cells.len()).filter(is_searched).map(|cell| (cell, cells[cell])).collect();
        let (mut hidden, mut is_found, mut spent) = (Self::default(), vec![false; cells.len()], 0);
        while !boxes.is_empty() && spent < MAX_BOXES && hidden.far.len() < MOST_FOUND {
            let found = holds(boxes.iter().map(|(_, area)| area.middle()).collect());
            let mut parts = Vec::new();
            for ((cell, area), holds) in boxes.into_iter().zip(found) {
                let (point, reach) = (area.middle(), area.size().norm() / 2.0);
                let side = sides.nearest_neighbor(point.into());
                let foot = side.map(|side| Vec2::from(side.nearest_point(&point.into())));
                let distance = foot.map_or(f64::INFINITY, |foot| (foot - point).norm());
                if !is_found[cell] && holds != drawn(cell, point) && whole.contains(point.into()) {
                    match side.zip(foot).filter(|_| distance <= stray) {
                        Some((side, foot)) => {
                            let inward =
                                left_of(Vec2::from(side.to) - Vec2::from(side.from)).normalize();
                            hidden.doubts.push(((foot + inward * (0.01 * stray)).into(), stray));
                        }
                        None => {
                            is_found[cell] = true;
                            hidden.far.push(point);
                        }
                    }
                }
                if !is_found[cell] && reach > FINEST * stray && distance + reach > stray {
                    spent += 2;
                    // A half may be decided, but the other way.
                    let may_differ = |half: &Rect| {
                        let [low, high] = bounds(half);
                        if !is_plain(&cell) {
                            is_open(&area)
                        } else if corners[cell][0] {
                            low <= 0.0 && high >= 0.0
                        } else {
                            low < 0.0 || high > 0.0
                        }
                    };
                    let halves = area.halves(area.size().imax()).into_iter();
                    parts.extend(halves.filter(may_differ).map(|half| (cell, half)));
                }
            }
            boxes = parts;
        }
        // A tip may run on for as far as the outline may stray.
        for tip in turns.iter().filter_map(|&turn| sides.nearest_neighbor(turn)) {
            let [from, to] = [tip.from, tip.to].map(Vec2::from);
            hidden.doubts.push((((from + to) / 2.0 + left_of(to - from) * 1e-3).into(), stray));
        }
        hidden.far.truncate(MOST_FOUND);
        hidden
    }
}

/// The vertices at which a ring turns by 60° or more.
fn sharp_turns(ring: &[[f64; 2]]) -> impl Iterator<Item = [f64; 2]> {
    let at = |index: usize| Vec2::from(ring[index % ring.len()]);
    let is_sharp = move |&index: &usize| {
        (at(index) - at(index - 1)).angle(&(at(index + 1) - at(index))) > FRAC_PI_3
    };
    (1..=ring.len()).filter(is_sharp).map(move |index| at(index).into())
}

/// The cells between `lines` in which the bounds leave the condition open.
fn open_cells(lines: [&[f64]; 2], is_open: impl Fn(&Rect) -> bool) -> Vec<Rect> {
    let mut pending: VecDeque<[Range<usize>; 2]> = [lines.map(|lines| 0..lines.len() - 1)].into();
    let mut cells = Vec::new();
    while let Some(block) = pending.pop_front() {
        let ends = |axis: usize| [block[axis].start, block[axis].end].map(|at| lines[axis][at]);
        let area = Rect::from_ranges([ends(0), ends(1)]);
        let axis = usize::from(block[1].len() > block[0].len());
        if is_open(&area) && block[axis].len() == 1 {
            cells.push(area);
        } else if is_open(&area) {
            let mut halves = [block.clone(), block.clone()];
            let middle = block[axis].start + block[axis].len() / 2;
            (halves[0][axis].end, halves[1][axis].start) = (middle, middle);
            pending.extend(halves);
        }
    }
    cells
}
