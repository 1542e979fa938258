//! What a lattice would step over: lines where the speed jumps, and narrow lenses.
//!
//! Both are found with interval bounds on a quadtree, so nothing is too thin to be noticed.

use std::collections::VecDeque;

use super::lines::Spacing;
use crate::geometry::{Rect, Vec2, vec2};
use crate::medium::{Medium, passable};

/// A jump is located this closely.
const PINPOINT: f64 = 1.0 / (1u64 << 42) as f64;
/// A side that needs more surveys lies in a zone of jumps, such as the track of a moving one.
const MAX_SIDE_SURVEYS: usize = 2000;
/// A chord follows a jump if it strays by less than this fraction of its box, and ten times that
/// of the thickness of a layer.
const CHORD_ERROR: f64 = 0.02;
/// Boxes at a corner of a jump, or beside a center, shrink to this fraction of the spacing.
const FINEST_CORNER: f64 = 1.0 / 256.0;
/// Boxes at a singular point of the speed shrink to this fraction of the spacing.
const FINEST_LENS: f64 = 1.0 / 4096.0;
/// Bounds that exceed all samples of a box by this ratio suggest that it hides something.
const HIDDEN_RATIO: f64 = 1.5;
/// The time is cut into at most 2 to this power slices to follow a moving lens.
const TIME_SLICINGS: u32 = 10;

/// Lines that the mesh must follow and points that it must have.
#[derive(Default)]
pub(super) struct Features {
    pub seams: Vec<[Vec2; 2]>,
    pub points: Vec<Vec2>,
    /// The time that a path could gain or lose in what the budget left unresolved.
    pub hidden_time: f64,
}

/// A search for features.
pub(super) struct Scout<'a> {
    pub medium: &'a Medium,
    pub horizon: f64,
    pub window: Rect,
    pub spacing: Spacing,
    /// Jumps beside these points are traced finely, since rays fan out there.
    pub centers: &'a [Vec2],
    /// How many boxes each kind of feature may take.
    pub budget: usize,
}

impl Scout<'_> {
    pub fn features(&self) -> Features {
        let mut features = Features::default();
        if !self.medium.has_bounds() {
            // Of a Rust type only the size of its features is known, so the lattice must have that.
            let few_cells = Rect::at(self.window.middle()).grown(2.0 * self.spacing.least);
            let resolved = self.medium.survey([0.0; 2], few_cells).resolved;
            return Features { hidden_time: if resolved { 0.0 } else { self.horizon }, ..features };
        }
        self.trace_seams(&mut features);
        self.fill_lenses(&mut features);
        features.points.retain(|&point| self.window.contains(point));
        features
    }

    /// A square about the window. Its corner is an odd binary fraction, so that halving is exact
    /// and no side falls on a line with a round coordinate.
    fn root(&self) -> Rect {
        const GRAIN: f64 = (1u64 << 30) as f64;
        let corner = self.window.min - vec2(0.013_718_281_828, 0.017_314_159_265);
        let min = corner.map(|value| (value * GRAIN).floor() / GRAIN);
        let side = (self.window.max - min).max().log2().ceil().exp2();
        Rect { min, max: min.add_scalar(side) }
    }

    fn quarters(&self, area: Rect) -> impl Iterator<Item = Rect> {
        let quarters = area.halves(0).into_iter().flat_map(|half| half.halves(1));
        quarters.filter(|quarter| quarter.meets(self.window))
    }

    fn clipped(&self, area: Rect) -> Rect {
        Rect { min: self.window.clamp(area.min), max: self.window.clamp(area.max) }
    }

    fn switches(&self, area: Rect) -> bool {
        self.medium.survey([0.0, self.horizon], area).switches_in_space
    }

    fn trace_seams(&self, features: &mut Features) {
        let mut pending = VecDeque::from([self.root()]);
        let mut budget = self.budget;
        while let Some(area) = pending.pop_front() {
            if !self.switches(area) {
                continue;
            }
            // A single point lies on a jump only in the track of one that moves.
            let swept = corners(area).into_iter().filter(|&at| self.switches(Rect::at(at))).count();
            let (size, spacing) = (area.size().x, self.spacing.within(area));
            if size > spacing && swept < 4 {
                pending.extend(self.quarters(area));
            }
            if size > spacing || swept > 0 {
                continue;
            }
            let Some(crossings) = self.crossings(area) else { continue };
            let (chords, complete) = pair_up(&crossings);
            let beside_center = self.centers.iter().any(|&at| area.grown(size).contains(at));
            let traced = complete && !beside_center && self.follow_jumps(&chords, size);
            if traced || size < FINEST_CORNER * spacing || budget < 4 {
                if !traced && budget < 4 && chords.len() != 1 {
                    features.hidden_time += self.hidden_time(area, 0.0);
                }
                features.seams.extend(chords);
                if !traced {
                    // A chord may cut off the corner of a wall, so paths need a way round it.
                    features.points.extend(corners(area.grown(size / 2.0)));
                }
            } else {
                budget -= 4;
                pending.extend(self.quarters(area));
            }
        }
    }

    /// Where jumps cross the outline of `area`, anticlockwise, each with the number of its side.
    fn crossings(&self, area: Rect) -> Option<Vec<(usize, Vec2)>> {
        let corners = corners(area);
        let mut crossings: Vec<(usize, Vec2)> = Vec::new();
        for side in 0..4 {
            let first = crossings.len();
            let mut pending = vec![Rect::around([corners[side], corners[(side + 1) % 4]])];
            let mut surveys = 0..MAX_SIDE_SURVEYS;
            while let Some(piece) = pending.pop() {
                surveys.next()?;
                if !self.switches(piece) {
                    continue;
                }
                let repeats =
                    |&(_, last): &(usize, Vec2)| (piece.min - last).amax() < 256.0 * PINPOINT;
                if piece.size().max() > PINPOINT {
                    pending.extend(piece.halves(side % 2).into_iter().rev());
                } else if !crossings[first..].last().is_some_and(repeats) {
                    crossings.push((side, piece.min));
                }
            }
            // Both boxes that share a side search it in the same direction, and get the same bits.
            if side >= 2 {
                crossings[first..].reverse();
            }
        }
        Some(crossings)
    }

    fn follow_jumps(&self, chords: &[[Vec2; 2]], size: f64) -> bool {
        let middles: Vec<Vec2> = chords.iter().map(|[from, to]| (from + to) / 2.0).collect();
        let gaps = middles.windows(2).map(|pair| 10.0 * (pair[1] - pair[0]).norm());
        let slack = (CHORD_ERROR * gaps.fold(size, f64::min)).max(4.0 * PINPOINT);
        middles.iter().all(|&middle| self.switches(Rect::at(middle).grown(slack)))
    }

    fn fill_lenses(&self, features: &mut Features) {
        // A box that just resolves a lens needs several nodes across, and more on a finer lattice.
        let mut across = (0.125 / self.spacing.least).max(2.0) as usize;
        // Points pay for their triangles only where they are much closer than the lattice's.
        let too_coarse = |area: &Rect, across: usize| {
            area.size().x < (0.35 * across as f64).max(1.0) * self.spacing.within(*area)
        };
        let (mut pending, mut leaves) = (VecDeque::from([self.root()]), Vec::new());
        while let Some(area) = pending.pop_front() {
            let Some(time) = self.unresolved_at(self.clipped(area), [0.0, self.horizon], 0) else {
                leaves.push(area);
                continue;
            };
            let finest = area.size().x < FINEST_LENS * self.spacing.within(area);
            if !finest && leaves.len() + pending.len() < self.budget {
                pending.extend(self.quarters(area));
            } else {
                features.hidden_time += self.hidden_time(area, time);
                leaves.push(area);
            }
        }
        loop {
            leaves.retain(|leaf| too_coarse(leaf, across));
            if across == 1 || leaves.len() * across * across <= self.budget {
                break;
            }
            across = (across * 7 / 8).max(1);
        }
        let points = leaves.into_iter().flat_map(|leaf| sprinkle(leaf, across));
        features.points.extend(points);
    }

    /// A time at which `area` could hide a bump between a few samples.
    fn unresolved_at(
        &self,
        area: Rect,
        times @ [from, until]: [f64; 2],
        depth: u32,
    ) -> Option<f64> {
        let survey = self.medium.survey(times, area);
        let flat = survey.range.high <= survey.range.low.max(0.0) * (1.0 + 1e-6);
        if survey.resolved || (flat && !survey.range.undefined) || survey.range.high <= 0.0 {
            return None;
        }
        let middle = (from + until) / 2.0;
        if !self.medium.survey([middle; 2], area).resolved {
            return Some(middle);
        }
        let halves =
            [[from, middle], [middle, until]].into_iter().filter(|_| depth < TIME_SLICINGS);
        halves.into_iter().find_map(|half| self.unresolved_at(area, half, depth + 1))
    }

    /// The time that a path spends in `area`, if the speed there may be far from all its samples.
    fn hidden_time(&self, area: Rect, time: f64) -> f64 {
        let range = self.medium.survey([time; 2], area).range;
        let places = corners(area).into_iter().chain([area.middle()]);
        let samples = self.medium.speeds(places.map(|point| (time, point)));
        if !samples.iter().all(|&speed| passable(speed)) {
            return 0.0;
        }
        let slowest = samples.iter().copied().fold(f64::INFINITY, f64::min);
        let fastest = samples.iter().copied().fold(0.0, f64::max);
        let hides = range.high > HIDDEN_RATIO * fastest || HIDDEN_RATIO * range.low < slowest;
        if hides { area.size().x / slowest } else { 0.0 }
    }
}

/// Anticlockwise from the lower left.
fn corners(area: Rect) -> [Vec2; 4] {
    [area.min, vec2(area.max.x, area.min.y), area.max, vec2(area.min.x, area.max.y)]
}

/// Points about `cell`, in three nested squares, each half as wide and twice as dense as the last.
pub(super) fn nest(cell: Rect) -> impl Iterator<Item = Vec2> {
    const ACROSS: usize = 32;
    let square = move |reach: f64| Rect::at(cell.middle()).grown(reach * cell.size().max());
    [(4.0, 2.0), (2.0, 1.0), (1.0, 0.0)].into_iter().flat_map(move |(outer, inner)| {
        sprinkle(square(outer), ACROSS).filter(move |&point| !square(inner).contains(point))
    })
}

/// The middles of `across` × `across` equal parts of `area`.
fn sprinkle(area: Rect, across: usize) -> impl Iterator<Item = Vec2> {
    let step = area.size().x / across as f64;
    (0..across * across).map(move |index| {
        area.min + vec2((index % across) as f64 + 0.5, (index / across) as f64 + 0.5) * step
    })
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
