//! Traces the jumps and kinks that stand still, as chords across the boxes of a quadtree.

use std::collections::VecDeque;

use geometry::plane::{Rect, Vec2};
use rustc_hash::FxHashMap;

use super::features::{FeatureSearch, Features};
use super::tuning::interfaces::{
    BESIDE_CENTER, BLURRED, CHORD_ERROR, FAINTEST_ROAD, FEW_SIDE_SURVEYS, MANY_FAILURES,
    MAX_SIDE_SURVEYS, PINPOINT,
};
use crate::formula::{Survey, Switches};

/// How many times as far from a jump a second look is taken.
const FARTHER: f64 = 16.0;

/// Where jumps cross the outline of a box.
#[derive(Default)]
struct Crossings {
    /// Anticlockwise, each with the number of its side.
    points: Vec<(usize, Vec2)>,
    /// Which jumps they are, as in [`Switches::interfaces`].
    interfaces: u32,
}

pub(super) fn trace(search: &FeatureSearch, features: &mut Features) {
    let (mut pending, mut spent) = (VecDeque::from([search.root()]), 0);
    let mut sides = Sides::default();
    while let Some(area) = pending.pop_front() {
        let inside = switches(search, area);
        if inside.interfaces == 0 {
            continue;
        }
        let (size, spacing) = (area.size().x, search.spacing.within(area));
        if size > spacing {
            pending.extend(search.quarters(area));
            continue;
        }
        // A smooth curve needs twice the boxes on each finer mesh.
        let may_split = search.may_split(area, spent >> search.effort.level);
        let beside_center = size > BESIDE_CENTER * spacing && search.gap_to_centers(area) < size;
        if !(may_split && (inside.tangled || beside_center)) {
            let Some(crossings) = crossings(search, area, &mut sides) else {
                search.leave_unresolved(area, features);
                continue;
            };
            let (chords, complete) = pair_up(&crossings.points);
            // A jump that does not reach the outline is an island, or a gap in a wall.
            let explained =
                complete && !inside.tangled && crossings.interfaces == inside.interfaces;
            let traced = explained && follow_jumps(search, &chords, size);
            if traced || !may_split {
                features.interfaces.extend(chords);
                if !traced {
                    search.leave_unresolved(area, features);
                    // A chord may cut off the corner of a wall, so paths need a way round it.
                    features.points.extend(area.grown(size / 2.0).corners());
                }
                continue;
            }
        }
        spent += 4;
        pending.extend(search.quarters(area));
    }
    features.work += sides.surveys;
}

/// How closely a jump is located near `point`.
fn pinpoint(point: Vec2) -> f64 {
    PINPOINT * (point.amax() / 64.0).max(1.0)
}

fn switches(search: &FeatureSearch, area: Rect) -> Switches {
    search.medium.survey([0.0, search.horizon], area).switches
}

/// The crossings of each side that has been searched. Neighbouring boxes share their sides.
#[derive(Default)]
struct Sides {
    known: FxHashMap<[u64; 4], Option<(Vec<Vec2>, u32)>>,
    /// How many searches have failed, and the surveys of all.
    failures: usize,
    surveys: usize,
}

fn crossings(search: &FeatureSearch, area: Rect, sides: &mut Sides) -> Option<Crossings> {
    let (corners, mut found) = (area.corners(), Crossings::default());
    for side in 0..4 {
        let line @ Rect { min, max } = Rect::around([corners[side], corners[(side + 1) % 4]]);
        let key = [min.x, min.y, max.x, max.y].map(f64::to_bits);
        let on_side = sides.known.entry(key).or_insert_with(|| {
            let is_loose = sides.failures > MANY_FAILURES;
            let allowed = if is_loose { FEW_SIDE_SURVEYS } else { MAX_SIDE_SURVEYS };
            let found = along(search, line, allowed, &mut sides.surveys);
            sides.failures += usize::from(found.is_none());
            found
        });
        let (points, interfaces) = on_side.as_ref()?;
        let first = found.points.len();
        found.points.extend(points.iter().map(|&point| (side, point)));
        found.interfaces |= interfaces;
        if side >= 2 {
            found.points[first..].reverse();
        }
    }
    Some(found)
}

/// Where jumps cross a line along an axis, in rising order, and which they are. `None` if they
/// cannot be placed or told apart with the surveys `allowed`. It adds those made to `surveys`.
fn along(
    search: &FeatureSearch,
    line: Rect,
    allowed: usize,
    surveys: &mut usize,
) -> Option<(Vec<Vec2>, u32)> {
    let pinpoint = pinpoint(line.middle());
    let reach = line.size().normalize() * (2.0 * BLURRED * pinpoint);
    let survey = search.medium.surveyor([0.0, search.horizon], line.grown(FARTHER * reach.max()));
    let (mut pending, mut points, mut all) = (vec![line], Vec::<Vec2>::new(), 0);
    // Where the last jump ended, and the middles of the layers between jumps that are taken for one.
    let (mut behind, mut layers) = (line.min, Vec::new());
    // Narrowing the formula costs a few.
    *surveys += 8;
    for _ in 0..allowed {
        *surveys += 1;
        let Some(piece) = pending.pop() else {
            let plain = points.iter().all(|&point| is_plain(&survey, point, reach));
            let has_road = layers.iter().any(|&middle| is_road(&survey, middle, reach));
            return (plain && !has_road).then_some((points, all));
        };
        let interfaces = survey(piece).switches.interfaces;
        if interfaces != 0 && piece.size().max() > pinpoint {
            pending.extend(piece.halves(line.size().imax()).into_iter().rev());
        } else if interfaces != 0 {
            all |= interfaces;
            if holds_road(search, &survey, piece, reach) {
                return None;
            }
            if points.last().is_none_or(|last| (piece.min - last).amax() >= BLURRED * pinpoint) {
                points.push(piece.min);
            } else if (piece.min - behind).amax() > pinpoint.max(search.medium.grain()) {
                layers.push(behind.lerp(&piece.min, 0.5));
            }
            behind = piece.max;
        }
    }
    None
}

/// Whether the speed stays between its values at either end of `reach` from `point`. If not, a layer
/// lies there that is too thin to have triangles.
fn is_plain(survey: impl Fn(Rect) -> Survey, point: Vec2, reach: Vec2) -> bool {
    let range = |area: Rect| {
        let range = survey(area).ground;
        [range.least_speed(), range.high.max(0.0)]
    };
    let ends = [point - reach, point + reach];
    let ([low, high], [before, after]) =
        (range(Rect::around(ends)), ends.map(|end| range(Rect::at(end))));
    // A speed that fades to zero there is followed by the triangles on either side.
    let farther = range(Rect::at(point + reach * FARTHER));
    (2.0 * low >= before[0].min(after[0]) || farther[0] > 1.5 * after[0])
        && high <= 2.0 * before[1].max(after[1])
}

/// Whether the speed at `point` is above that at both ends of `reach`. However little that is, a
/// path can run along it.
fn is_road(survey: impl Fn(Rect) -> Survey, point: Vec2, reach: Vec2) -> bool {
    let top = |point: Vec2| survey(Rect::at(point)).ground.high;
    top(point) > (1.0 + FAINTEST_ROAD) * top(point - reach).max(top(point + reach)).max(0.0)
}

/// The same for a `piece` that is as short as jumps are located, in which a road may be thinner still.
fn holds_road(
    search: &FeatureSearch,
    survey: impl Fn(Rect) -> Survey,
    piece: Rect,
    reach: Vec2,
) -> bool {
    let beside =
        [piece.min - reach, piece.max + reach].map(|end| survey(Rect::at(end)).ground.high);
    let limit = (1.0 + FAINTEST_ROAD) * beside[0].max(beside[1]).max(0.0);
    let is_above = |part: &Rect| {
        let sides = || search.medium.sides([0.0, search.horizon], *part);
        survey(*part).ground.high > limit && sides().is_none_or(|sides| sides.ground().high > limit)
    };
    let halve = |part: &Rect| part.halves(reach.imax()).into_iter().find(is_above);
    let least = std::iter::successors(Some(piece).filter(is_above), halve)
        .take(f64::DIGITS as usize * 4)
        .last();
    // Between two doubles, the bounds may join sides of different jumps that never meet.
    least.is_some_and(|part| {
        is_above(&Rect::at(part.min))
            || is_above(&Rect::at(part.max))
            || survey(part).switches.interfaces.count_ones() == 1
    })
}

fn follow_jumps(search: &FeatureSearch, chords: &[[Vec2; 2]], size: f64) -> bool {
    let middles: Vec<Vec2> = chords.iter().map(|[from, to]| (from + to) / 2.0).collect();
    let gaps = middles.windows(2).map(|pair| 10.0 * (pair[1] - pair[0]).norm());
    let allowed = CHORD_ERROR * size / f64::from(1 << search.effort.level);
    let slack = (CHORD_ERROR * gaps.fold(size, f64::min)).min(allowed);
    let about = |middle: Vec2| Rect::at(middle).grown(slack.max(4.0 * pinpoint(middle)));
    middles.iter().all(|&middle| switches(search, about(middle)).interfaces != 0)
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
