//! Follows a long, narrow lane with parallel chords, where points would have to fill it.
//!
//! Across the lane the chords stand as close as points would. Along it they span a box of several
//! cells. They are used only if the speed is linear along them, which is tested in every box of
//! the quadtree that resolves the lane.

use geometry::plane::{Rect, Vec2, left_of, vec2};

use super::tuning::ribbons::{MAX_HALVINGS, MAX_STEPS, MIN_HALVINGS, OF_RANGE, OF_SPEED};
use crate::medium::{Flow, Medium};

/// A box and the direction across the lane in it.
pub(super) struct Ribbon<'a> {
    medium: &'a Medium,
    area: Rect,
    normal: Vec2,
    /// Rising offsets along `normal` from the middle, between which the speed is resolved.
    steps: Vec<f64>,
}

impl<'a> Ribbon<'a> {
    /// The only ribbon that may fit an unresolved box of a steady medium, if it would pay on a mesh
    /// that has been halved `level` times.
    pub fn over(medium: &'a Medium, area: Rect, level: u32) -> Option<Self> {
        let mut ribbon = Self { medium, area, normal: Vec2::zeros(), steps: Vec::new() };
        let mut smallest = area;
        while let Some(quarter) = smallest.quarters().find(|&quarter| !ribbon.resolves(quarter)) {
            smallest =
                Some(quarter).filter(|_| ribbon.halvings(quarter.size().x) < MAX_HALVINGS)?;
        }
        let size = smallest.size().x / 2.0;
        if ribbon.halvings(size) + level / 2 < MIN_HALVINGS {
            return None;
        }
        ribbon.aim(smallest.corners().into_iter(), size)?;
        // A lane that bends is best met at the middle of the box.
        let line: Vec<Vec2> = ribbon.steps.iter().map(|&offset| ribbon.at(offset)).collect();
        ribbon.aim(line.into_iter(), size)?;
        Some(ribbon)
    }

    /// Whether its chords follow the speed closely enough for a mesh of this `level`. The test takes
    /// at most the `surveys` that are left.
    pub fn fits(&self, level: u32, surveys: &mut usize) -> bool {
        self.fits_in(self.area, 0.25f64.powi(level as i32), surveys)
    }

    fn speed(&self, point: Vec2) -> f64 {
        self.medium.flow(0.0, point).downstream()
    }

    fn resolves(&self, area: Rect) -> bool {
        self.medium.survey([0.0; 2], area).resolved
    }

    fn halvings(&self, size: f64) -> u32 {
        (self.area.size().x / size).log2().round() as u32
    }

    fn at(&self, offset: f64) -> Vec2 {
        self.area.middle() + self.normal * offset
    }

    /// Turns across the steepest of `places`, and steps through the box that way.
    fn aim(&mut self, places: impl Iterator<Item = Vec2>, size: f64) -> Option<()> {
        let rise = |at: Vec2, way: Vec2| self.speed(at + way * size) - self.speed(at - way * size);
        let slopes = places.map(|at| vec2(rise(at, vec2(1e-3, 0.0)), rise(at, vec2(0.0, 1e-3))));
        self.normal = slopes.max_by(|a, b| a.norm().total_cmp(&b.norm()))?.try_normalize(0.0)?;
        // Some steps beyond the box, so that a ridge just inside its side has one on either hand.
        let reach = self.normal.abs().dot(&self.area.size()) / 2.0 + 5.0 * size;
        let (mut offset, mut step) = (-reach, reach / 2.0);
        self.steps = vec![offset];
        while offset < reach && self.normal.x.is_finite() {
            while !self.resolves(Rect::at(self.at(offset + step / 2.0)).grown(step / 2.0)) {
                step = Some(0.8 * step).filter(|&step| step > size / 16.0)?;
            }
            (offset, step) = (offset + step, (2.0 * step).min(reach / 2.0));
            self.steps.push(offset);
            (self.steps.len() < MAX_STEPS).then_some(())?;
        }
        (self.steps.len() > 2).then_some(())
    }

    /// The part of the line at `offset` that lies in the box.
    fn chord(&self, offset: f64) -> Option<[Vec2; 2]> {
        let (point, along) = (self.at(offset), left_of(self.normal));
        let [low, high] =
            [self.area.min, self.area.max].map(|end| (end - point).component_div(&along));
        let (from, to) = (low.inf(&high).max(), low.sup(&high).min());
        (from < to).then(|| [point + along * from, point + along * to])
    }

    /// Whether the chords follow the speed in `part`, to this `share` of the first tolerance.
    fn fits_in(&self, part: Rect, share: f64, surveys: &mut usize) -> bool {
        let Some(left) = surveys.checked_sub(1) else { return false };
        *surveys = left;
        let (survey, size) = (self.medium.survey([0.0; 2], part), part.size().x);
        if !survey.resolved {
            return self.halvings(size) < MAX_HALVINGS
                && part.quarters().all(|quarter| self.fits_in(quarter, share, surveys));
        }
        let (point, range) = (part.middle(), survey.range);
        let offset = self.normal.dot(&(point - self.area.middle()));
        let next = self.steps.partition_point(|&step| step < offset).clamp(1, self.steps.len() - 1);
        let Some([from, to]) = self.chord(offset) else { return false };
        let [first, last, own] = [from, to, point].map(|place| self.medium.flow(0.0, place));
        let (part, whole) = ((point - from).norm(), (to - from).norm());
        let line = first.speed + (last.speed - first.speed) * part / whole;
        let model_error = (own.speed - line).abs()
            + (own.drift - first.drift.lerp(&last.drift, part / whole)).norm();
        self.steps[next] - self.steps[next - 1] <= 6.0 * size
            && model_error <= share * (OF_RANGE * range.width() + OF_SPEED * range.low)
    }

    /// `across` chords for each step, in pieces up to `longest`. One runs along each ridge, so that
    /// a path has its full speed.
    pub fn chords(&self, across: usize, longest: f64) -> Vec<[Vec2; 2]> {
        let share = |k: usize| k as f64 / across as f64;
        let parts = |ends: &[f64]| {
            (0..across).map(|k| ends[0] + (ends[1] - ends[0]) * share(k)).collect::<Vec<_>>()
        };
        let mut offsets: Vec<f64> = self.steps.windows(2).flat_map(parts).collect();
        offsets.extend(self.steps.last());
        let flows = self.medium.flows(offsets.iter().map(|&offset| (0.0, self.at(offset))));
        let speeds: Vec<f64> = flows.into_iter().map(Flow::downstream).collect();
        // A ridge that is a kink has its interface already.
        let has_interfaces = self.medium.survey([0.0; 2], self.area).switches.interfaces != 0;
        let mut chords = Vec::new();
        for index in 1..offsets.len() - 1 {
            let [before, mut offset, after] = [0, 1, 2].map(|k| offsets[index + k - 1]);
            let gap = (offset - before).min(after - offset);
            let is_ridge = speeds[index] > speeds[index - 1].max(speeds[index + 1]);
            if is_ridge && !has_interfaces {
                let top = ridge(|offset| self.speed(self.at(offset)), offset, gap / 2.0);
                offset = top
                    .unwrap_or(offset)
                    .clamp(0.25 * offset + 0.75 * before, 0.25 * offset + 0.75 * after);
            }
            // It stops short of the next box, whose chords have other offsets but for the ridge.
            if let Some([from, to]) =
                self.chord(offset).filter(|[from, to]| (to - from).norm() > 0.1 * gap)
            {
                let inset =
                    (gap * if is_ridge { 0.02 } else { 0.5 } / (to - from).norm()).min(0.25);
                let pieces = (self.area.size().x / longest).log2().ceil().max(0.0).exp2();
                let place =
                    |k: u32| from.lerp(&to, inset + (1.0 - 2.0 * inset) * f64::from(k) / pieces);
                chords.extend((0..pieces as u32).map(|k| [place(k), place(k + 1)]));
            }
        }
        chords
    }
}

/// Where `speed` peaks near `start`, by parabolas through samples at most `reach` apart.
pub(super) fn ridge(speed: impl Fn(f64) -> f64, start: f64, reach: f64) -> Option<f64> {
    [reach, reach / 4.0, reach / 16.0].into_iter().try_fold(start, |place, probe| {
        let [before, here, after] = [-probe, 0.0, probe].map(|offset| speed(place + offset));
        let bend = before - 2.0 * here + after;
        let next = place + probe * (before - after) / (2.0 * bend);
        (bend < 0.0 && (next - start).abs() < 4.0 * reach).then_some(next)
    })
}
