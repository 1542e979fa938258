//! Cuts a region down to where a condition holds, by marching squares.
//!
//! Every vertex is found by bisection, and kept on the side where the condition holds. Where a chord
//! would leave that side, it is bent back in. So a cut at the waterline takes in no land. Bounds on the
//! condition show what [hides](super::hidden) between the lines, and further lines are drawn through it.

use geodata::features::Ring;
use geodata::sort;
use geometry::plane::{Rect, Vec2, left_of, vec2};
use rustc_hash::FxHashMap;
use solve::{Region, Speed};

use super::hidden::Hidden;
use super::window::divided;

/// The lattice has at least this many cells along the region's longer side.
const CELLS: f64 = 400.0;
/// An outline may stray from the true one by this fraction of a cell.
const STRAY: f64 = 0.03;
/// The most times that a chord is divided.
const DIVISIONS: usize = 8;
const BISECTIONS: usize = 16;
/// The most times that lines are added.
const REDRAWINGS: usize = 12;

pub(super) struct Cut {
    /// The condition holds to the left of each.
    pub rings: Vec<Ring>,
    /// Points just inside the rings, each with how far it may be from the true outline.
    pub doubts: Vec<([f64; 2], f64)>,
}

/// A straight piece of an outline, within one cell.
#[derive(Clone, Copy)]
struct Chord {
    from: Vec2,
    to: Vec2,
    cell: Rect,
    is_settled: bool,
}

struct Cutter<'a> {
    condition: &'a Speed,
    /// With one more line at each end, on which the condition counts as false.
    lines: [Vec<f64>; 2],
}

/// `knots` are the coordinates of the samples that the condition reads, along x and y. Fails with a
/// point of `whole` at which there is detail too fine to trace.
pub(super) fn cut(
    condition: &Speed,
    whole: &Region,
    mut knots: [Vec<f64>; 2],
) -> Result<Cut, [f64; 2]> {
    let bounds = Rect::from_ranges(whole.bounds());
    let (widest, mut redrawings) = (bounds.size().max() / CELLS, 0);
    loop {
        let lines = [0, 1].map(|axis| lines(bounds.ranges()[axis], &knots[axis], widest));
        let cutter = Cutter { condition, lines };
        let (mut rings, mut doubts) = (cutter.march(), Vec::new());
        for round in 1..=DIVISIONS {
            rings = cutter.divide(rings, round == DIVISIONS, &mut doubts);
        }
        let rings: Vec<Ring> =
            rings.iter().map(|ring| ring.iter().map(|chord| chord.from.into()).collect()).collect();
        let inner = cutter.lines.each_ref().map(|lines| &lines[1..lines.len() - 1]);
        let hidden = Hidden::find(condition, whole, inner, &rings, STRAY * widest);
        match hidden.far[..] {
            [] => {
                doubts.extend(hidden.doubts);
                doubts.retain(|(point, _)| bounds.contains((*point).into()));
                return Ok(Cut { rings, doubts });
            }
            [point, ..] if redrawings == REDRAWINGS => return Err(point.into()),
            _ => (0..2)
                .for_each(|axis| knots[axis].extend(hidden.far.iter().map(|point| point[axis]))),
        }
        redrawings += 1;
    }
}

fn lines([low, high]: [f64; 2], knots: &[f64], widest: f64) -> Vec<f64> {
    let (low, high) = (low - widest / 8.0, high + widest / 8.0);
    let mut fixed = knots.to_vec();
    fixed.retain(|knot| (low..high).contains(knot));
    fixed.extend([low, high]);
    sort(&mut fixed);
    fixed.dedup_by(|later, kept| *later - *kept < 1e-6 * widest);
    let divided = divided(&fixed, |from, to| ((to - from) / widest).ceil());
    [low - widest].into_iter().chain(divided).chain([high, high + widest]).collect()
}

impl Cutter<'_> {
    fn holds(&self, points: impl Iterator<Item = Vec2>) -> Vec<bool> {
        let points: Vec<Vec2> = points.collect();
        let ranges = self.lines.each_ref().map(|lines| [lines[1], lines[lines.len() - 2]]);
        let within = Rect::from_ranges(ranges);
        let values = self.condition.values(0.0, points.iter().map(|&point| point.into()));
        let holds = |(value, point): (f64, Vec2)| value.abs() > 0.0 && within.contains(point);
        values.into_iter().zip(points).map(holds).collect()
    }

    /// For each pair of a point inside and one outside, the last point inside on the way.
    fn bisect(&self, mut pairs: Vec<[Vec2; 2]>) -> Vec<Vec2> {
        for _ in 0..BISECTIONS {
            let holds = self.holds(pairs.iter().map(|[inner, outer]| (inner + outer) / 2.0));
            for (pair, holds) in pairs.iter_mut().zip(holds) {
                pair[usize::from(!holds)] = (pair[0] + pair[1]) / 2.0;
            }
        }
        pairs.into_iter().map(|[inner, _]| inner).collect()
    }

    /// The outlines, with one chord to a crossing of a cell.
    fn march(&self) -> Vec<Vec<Chord>> {
        let ([xs, ys], columns) = (&self.lines, self.lines[0].len());
        let point = |node: usize| vec2(xs[node % columns], ys[node / columns]);
        let batches = ys
            .chunks(256)
            .map(|ys| self.holds(ys.iter().flat_map(|&y| xs.iter().map(move |&x| vec2(x, y)))));
        let inside: Vec<bool> = batches.flatten().collect();
        let corners = |cell: usize| [cell, cell + 1, cell + columns + 1, cell + columns];
        let area = |cell: usize| Rect { min: point(cell), max: point(cell + columns + 1) };
        let is_mixed = |&cell: &usize| {
            cell % columns + 1 < columns
                && corners(cell).iter().any(|&node| inside[node] != inside[cell])
        };
        let mixed: Vec<usize> = (0..inside.len() - columns - 1).filter(is_mixed).collect();
        let is_joined = self.holds(mixed.iter().map(|&cell| area(cell).middle()));
        // A crossing is a node inside and its neighbour outside. Each leads through a cell to the next.
        let mut links: Vec<([usize; 2], [usize; 2], usize)> = Vec::new();
        for (&cell, is_joined) in mixed.iter().zip(is_joined) {
            let side = |index: usize| [corners(cell)[index % 4], corners(cell)[(index + 1) % 4]];
            for leaving in (0..4).filter(|&index| inside[side(index)[0]] && !inside[side(index)[1]])
            {
                let turns = if is_joined { [1, 2, 3] } else { [3, 2, 1] };
                let mut sides = turns.into_iter().map(|turn| side(leaving + turn));
                let entering = sides.find(|&[from, to]| !inside[from] && inside[to]);
                links.extend(entering.map(|[outer, inner]| (side(leaving), [inner, outer], cell)));
            }
        }
        let places = self.bisect(links.iter().map(|link| link.0.map(point)).collect());
        let mut unvisited: FxHashMap<[usize; 2], usize> =
            links.iter().enumerate().map(|(index, link)| (link.0, index)).collect();
        let mut ring_from = |first: [usize; 2]| {
            let start = unvisited.remove(&first);
            let next = |&index: &usize| unvisited.remove(&links[index].1);
            let order: Vec<usize> = std::iter::successors(start, next).collect();
            let chord = |(&own, &next): (&usize, &usize)| Chord {
                from: places[own],
                to: places[next],
                cell: area(links[own].2),
                is_settled: false,
            };
            order.iter().zip(order.iter().cycle().skip(1)).map(chord).collect::<Vec<Chord>>()
        };
        links.iter().map(|link| ring_from(link.0)).filter(|ring| !ring.is_empty()).collect()
    }

    /// Looks at the true outline beside the middle of each chord, and splits those that stray from it.
    fn divide(
        &self,
        rings: Vec<Vec<Chord>>,
        is_last: bool,
        doubts: &mut Vec<([f64; 2], f64)>,
    ) -> Vec<Vec<Chord>> {
        let open: Vec<&Chord> = rings.iter().flatten().filter(|chord| !chord.is_settled).collect();
        let is_inside = self.holds(open.iter().map(|chord| chord.middle()));
        let probes = open.iter().zip(&is_inside).map(|(chord, &is_inside)| {
            let across = chord.rim_toward(if is_inside { -1.0 } else { 1.0 });
            if is_inside { [chord.middle(), across] } else { [across, chord.middle()] }
        });
        let mut found = self.bisect(probes.collect()).into_iter().zip(is_inside.clone());
        let mut split = |chord: Chord| {
            let Some((point, is_inside)) = (!chord.is_settled).then(|| found.next()).flatten()
            else {
                return vec![chord];
            };
            let (stray, size) = (point - chord.middle(), chord.cell.size().min());
            let is_settled = is_last || stray.norm() <= STRAY * size;
            // A convex arc stays within twice its sagitta of the chord's middle.
            let bend = if is_settled { chord.cell.clamp(point + 1.5 * stray) } else { point };
            if is_settled {
                let inward = left_of(chord.to - chord.from) * 1e-3;
                let place = if is_inside { chord.middle() } else { bend } + inward;
                // Even a straight outline is placed only so closely.
                doubts.push((place.into(), 1.5 * stray.norm().max(1e-4 * chord.cell.size().max())));
            }
            if is_settled && (is_inside || stray.norm() <= 1e-4 * size) {
                return vec![Chord { is_settled, ..chord }];
            }
            vec![Chord { to: bend, is_settled, ..chord }, Chord { from: bend, is_settled, ..chord }]
        };
        rings.iter().map(|ring| ring.iter().flat_map(|&chord| split(chord)).collect()).collect()
    }
}

impl Chord {
    fn middle(&self) -> Vec2 {
        (self.from + self.to) / 2.0
    }

    /// Where the line square to it through its middle leaves the cell, to the left for a `side` of 1,
    /// but no farther off than it is long.
    fn rim_toward(&self, side: f64) -> Vec2 {
        let (middle, across) = (self.middle(), left_of(self.to - self.from) * side);
        let room = |axis: usize| {
            let rim = if across[axis] > 0.0 { self.cell.max } else { self.cell.min };
            (rim[axis] - middle[axis]) / across[axis]
        };
        middle + across * (0..2).filter(|&axis| across[axis] != 0.0).map(room).fold(1.0, f64::min)
    }
}
