//! Traces the jumps and kinks that stand still, as chords across the boxes of a quadtree.

use std::collections::VecDeque;

use super::features::{Features, Scout};
use crate::formula::Switches;
use crate::geometry::{Rect, Vec2};

/// A jump is located this closely, or to the rounding of its coordinates.
const PINPOINT: f64 = 1.0 / (1u64 << 42) as f64;
/// A side that needs more surveys lies where the bounds are too loose to place a jump.
const MAX_SIDE_SURVEYS: usize = 2000;
/// On the first mesh, a chord follows a jump if it strays by less than this fraction of its box,
/// and ten times that of the thickness of a layer.
const CHORD_ERROR: f64 = 0.02;
/// Boxes beside a center shrink to this fraction of the spacing.
const BESIDE_CENTER: f64 = 1.0 / 256.0;

/// Where jumps cross the outline of a box.
#[derive(Default)]
struct Crossings {
    /// Anticlockwise, each with the number of its side.
    points: Vec<(usize, Vec2)>,
    /// Which jumps they are, as in [`Switches::seams`].
    seams: u32,
}

pub(super) fn trace(scout: &Scout, features: &mut Features) {
    let (mut pending, mut spent) = (VecDeque::from([scout.root()]), 0);
    while let Some(area) = pending.pop_front() {
        let inside = switches(scout, area);
        if inside.seams == 0 {
            continue;
        }
        let (size, spacing) = (area.size().x, scout.spacing.within(area));
        if size > spacing {
            pending.extend(scout.quarters(area));
            continue;
        }
        // A smooth curve needs twice the boxes on each finer mesh.
        let may_split = scout.may_split(area, spent >> scout.scrutiny.level);
        let beside_center = size > BESIDE_CENTER * spacing
            && scout.centers.iter().any(|&center| area.grown(size).contains(center));
        if !(may_split && (inside.tangled || beside_center)) {
            let Some(crossings) = crossings(scout, area) else {
                scout.doubt(area, features);
                continue;
            };
            let (chords, complete) = pair_up(&crossings.points);
            // A jump that does not reach the outline is an island, or a gap in a wall.
            let explained = complete && !inside.tangled && crossings.seams == inside.seams;
            let traced = explained && follow_jumps(scout, &chords, size);
            if traced || !may_split {
                features.seams.extend(chords);
                if !traced {
                    scout.doubt(area, features);
                    // A chord may cut off the corner of a wall, so paths need a way round it.
                    features.points.extend(area.grown(size / 2.0).corners());
                }
                continue;
            }
        }
        spent += 4;
        pending.extend(scout.quarters(area));
    }
}

fn switches(scout: &Scout, area: Rect) -> Switches {
    scout.medium.survey([0.0, scout.horizon], area).switches
}

fn crossings(scout: &Scout, area: Rect) -> Option<Crossings> {
    let (corners, mut found) = (area.corners(), Crossings::default());
    let pinpoint = PINPOINT * (area.middle().amax() / 64.0).max(1.0);
    for side in 0..4 {
        let first = found.points.len();
        let mut pending = vec![Rect::around([corners[side], corners[(side + 1) % 4]])];
        let mut surveys = 0..MAX_SIDE_SURVEYS;
        while let Some(piece) = pending.pop() {
            surveys.next()?;
            let seams = switches(scout, piece).seams;
            if seams != 0 && piece.size().max() > pinpoint {
                pending.extend(piece.halves(side % 2).into_iter().rev());
            } else if seams != 0 {
                found.seams |= seams;
                let repeats = |last: &(usize, Vec2)| (piece.min - last.1).amax() < 256.0 * pinpoint;
                if !found.points[first..].last().is_some_and(repeats) {
                    found.points.push((side, piece.min));
                }
            }
        }
        // Both boxes that share a side search it in the same direction, and get the same bits.
        if side >= 2 {
            found.points[first..].reverse();
        }
    }
    Some(found)
}

fn follow_jumps(scout: &Scout, chords: &[[Vec2; 2]], size: f64) -> bool {
    let middles: Vec<Vec2> = chords.iter().map(|[from, to]| (from + to) / 2.0).collect();
    let gaps = middles.windows(2).map(|pair| 10.0 * (pair[1] - pair[0]).norm());
    let allowed = CHORD_ERROR * size / f64::from(1 << scout.scrutiny.level);
    let slack = (CHORD_ERROR * gaps.fold(size, f64::min)).min(allowed).max(4.0 * PINPOINT);
    middles.iter().all(|&middle| switches(scout, Rect::at(middle).grown(slack)).seams != 0)
}

/// Joins crossings by chords that do not cross, and tells whether that explains them all.
fn pair_up(crossings: &[(usize, Vec2)]) -> (Vec<[Vec2; 2]>, bool) {
    // A side with the most crossings goes first, so that its crossings all find partners.
    let crowd = |side: usize| crossings.iter().filter(|crossing| crossing.0 == side).count();
    let fullest = (0..4).max_by_key(|&side| crowd(side));
    let start = crossings.iter().position(|crossing| Some(crossing.0) == fullest).unwrap_or(0);
    let (mut chords, mut open) = (Vec::new(), Vec::<(usize, Vec2)>::new());
    for &(side, point) in crossings[start..].iter().chain(&crossings[..start]) {
        match open.pop_if(|last| last.0 != side) {
            Some((_, partner)) => chords.push([partner, point]),
            None => open.push((side, point)),
        }
    }
    let complete = open.is_empty() && !chords.is_empty();
    // What is left is the tip of something thin, which must stay closed.
    chords.extend(open.chunks_exact(2).map(|pair| [pair[0].1, pair[1].1]));
    (chords, complete)
}
