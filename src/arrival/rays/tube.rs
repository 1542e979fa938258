//! Judges one step of a front: is each tube narrow enough, and the step short enough, for its
//! patch to be trusted?

use smallvec::{SmallVec, smallvec};

use super::Fineness;
use super::fan::Tube;
use super::integrator::{Leg, Ray, WALL_STEP};
use crate::geometry::{Rect, Vec2};
use crate::medium::passable;
use crate::scene::Scene;

/// At the coarsest fineness: the most that headings may differ across a tube, in radians.
const MAX_OPENING: f64 = 0.75;
/// The same where the front begins to fold, so that the two sides of a cusp are told apart.
const MAX_FOLDING_OPENING: f64 = 0.12;
/// The most that a ray may turn in a step, and its speed change, as a logarithm.
const MAX_TURN: f64 = 0.4;
const MAX_SPEED_CHANGE: f64 = 0.5;
/// No times are read from a patch outside the region, so it may be this much coarser.
const OUTSIDE_LEEWAY: f64 = 1.8;
/// Nothing smaller is resolved: a length in the solver's frame, plus a fraction of the distance
/// from the region. Toward a kink, refining stops sooner, since it gains nothing.
const FLOOR: f64 = 2e-6;
const FLOOR_PER_DISTANCE: f64 = 0.03;
const KINK_FLOOR: f64 = 0.02;
/// Outside the region, a ray this many times faster than any inside is running away. It is still
/// followed, but no longer shortens the steps of the whole front.
const RUNAWAY: f64 = 4.0;
/// A wall that a ray meets this much slower than it started turns all paths away by itself.
const SOFT_WALL: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Keep,
    Split,
    /// Outside the region, and running away or crawling: follow it, but read no times from it.
    Remote,
    /// Past a caustic: keep its patch, but follow it no further.
    Inverted,
    /// Gone toward infinity.
    Escaped,
    /// Come to rest, or past a caustic and of no further use.
    Lost,
    /// At a wall or kink, along which paths may run that rays do not show.
    Obstructed,
}

pub(super) struct Inspector<'a> {
    pub scene: &'a Scene,
    pub fineness: Fineness,
    pub horizon: f64,
    /// About the greatest speed in the region.
    pub top_speed: f64,
}

/// One tube over one step.
struct Passage<'a> {
    starts: [&'a Ray; 3],
    legs: [&'a Leg; 3],
}

impl<'a> Passage<'a> {
    #[inline]
    fn new(tube: &Tube, rays: &'a [Ray], legs: &'a [Leg]) -> Self {
        let [a, m, b] = tube.rays;
        Self { starts: [&rays[a], &rays[m], &rays[b]], legs: [&legs[a], &legs[m], &legs[b]] }
    }

    fn bounds(&self) -> Rect {
        (0..3).fold(Rect::EMPTY, |bounds, ray| {
            bounds.including(self.starts[ray].point).including(self.legs[ray].ray.point)
        })
    }

    fn times(&self) -> [f64; 2] {
        [self.legs[1].from, self.legs[1].until]
    }

    fn first_width(&self) -> f64 {
        width(self.starts)
    }

    fn last_width(&self) -> f64 {
        width(self.legs.map(|leg| &leg.ray))
    }

    fn speeds(&self) -> impl Iterator<Item = f64> {
        self.legs.into_iter().flat_map(|leg| [leg.first_speed, leg.speed])
    }

    fn length(&self) -> f64 {
        self.speeds().fold(0.0, f64::max) * (self.legs[1].until - self.legs[1].from)
    }

    /// The signed widths of the two halves at the end: negative is inside out.
    fn halves(&self) -> [f64; 2] {
        let [a, m, b] = self.legs.map(|leg| &leg.ray);
        [m.heading.perp(&(m.point - a.point)), m.heading.perp(&(b.point - m.point))]
    }
}

pub(super) fn width([a, m, b]: [&Ray; 3]) -> f64 {
    (m.point - a.point).norm() + (b.point - m.point).norm()
}

/// What a survey of a tube's box found.
#[derive(Clone, Copy, PartialEq)]
enum Texture {
    Resolved,
    Unresolved,
    Kinked,
}

impl Inspector<'_> {
    pub fn ray_tolerance(&self) -> f64 {
        // The integrator's estimate is that of a lower order than the one it returns.
        2.0 * self.fineness.time_error
    }

    /// Gives a verdict to each tube that has none, and returns the step's length as a multiple of the
    /// longest that would do for them. Above 1, the verdicts mean nothing.
    pub fn judge(&self, tubes: &mut [Tube], rays: &[Ray], legs: &[Leg], launch_speed: f64) -> f64 {
        let mut load = 0.0_f64;
        let runs = tubes.chunk_by_mut(|a, b| a.verdict.is_none() == b.verdict.is_none());
        for run in runs.filter(|run| run[0].verdict.is_none()) {
            let boxes: SmallVec<[Rect; 32]> =
                run.iter().map(|tube| Passage::new(tube, rays, legs).bounds()).collect();
            let mut textures: SmallVec<[Texture; 32]> = smallvec![Texture::Resolved; run.len()];
            self.survey([legs[0].from, legs[0].until], &boxes, &mut textures);
            for ((tube, bounds), texture) in run.iter_mut().zip(boxes).zip(textures) {
                let passage = Passage::new(tube, rays, legs);
                let (verdict, own_load) = if passage.legs.iter().all(|leg| leg.arrived) {
                    self.judge_whole(&passage, bounds, texture, launch_speed)
                } else {
                    self.judge_broken(&passage, launch_speed)
                };
                tube.verdict = Some(verdict);
                load = load.max(own_load);
            }
        }
        load
    }

    /// Surveys a run of tubes at once, and its thirds only if that is not enough.
    fn survey(&self, times: [f64; 2], boxes: &[Rect], textures: &mut [Texture]) {
        let found = self
            .scene
            .medium
            .survey(times, self.padded(boxes.iter().copied().fold(Rect::EMPTY, Rect::union)));
        if found.resolved && !found.switches_in_space {
            return;
        }
        if boxes.len() == 1 {
            textures[0] =
                if found.switches_in_space { Texture::Kinked } else { Texture::Unresolved };
            return;
        }
        let part = boxes.len().div_ceil(3);
        for (boxes, textures) in boxes.chunks(part).zip(textures.chunks_mut(part)) {
            self.survey(times, boxes, textures);
        }
    }

    /// Fronts bulge beyond their rays, and a finer mesh must resolve a larger box.
    fn padded(&self, bounds: Rect) -> Rect {
        bounds.grown(bounds.size().max() * (0.02 + 0.25 * (1.0 / self.fineness.scale - 1.0)))
    }

    fn judge_whole(
        &self,
        passage: &Passage,
        bounds: Rect,
        texture: Texture,
        launch_speed: f64,
    ) -> (Verdict, f64) {
        let [first, second] = passage.halves();
        let fine = if first < 0.0 && second < 0.0 { Verdict::Inverted } else { Verdict::Keep };
        let leeway = if bounds.grown(0.1 * bounds.size().max()).meets(self.scene.region.bounds()) {
            1.0
        } else {
            OUTSIDE_LEEWAY
        };
        let mut load = self.step_load(passage) / leeway;
        let mut too_wide = self.is_distorted(passage, leeway);
        let crawls = passage
            .legs
            .iter()
            .all(|leg| leg.speed < leg.first_speed.min(SOFT_WALL * launch_speed));
        if load <= 1.0 && !too_wide && !crawls && texture == Texture::Resolved {
            // A runaway must not hold back the growth of the step either.
            return (
                fine,
                if passage.legs[1].speed > RUNAWAY * self.top_speed { 0.0 } else { load },
            );
        }
        let (length, width) = (passage.length(), passage.first_width().max(passage.last_width()));
        let distance = self.clearance(passage);
        let runaway =
            distance > 0.0 && passage.speeds().any(|speed| speed > RUNAWAY * self.top_speed);
        // Rays that crawl away toward a wall would otherwise multiply without end.
        let fading = crawls && distance > 0.0;
        let floor = if fading { KINK_FLOOR } else { FLOOR } + FLOOR_PER_DISTANCE * distance;
        if texture == Texture::Kinked && (runaway || length.max(width) <= floor.max(KINK_FLOOR)) {
            // A runaway's box is huge, so look for the kink where it set out.
            let start = Rect::around(passage.starts.map(|ray| ray.point)).grown(floor);
            if !runaway || self.scene.medium.survey(passage.times(), start).switches_in_space {
                return (Verdict::Obstructed, 0.0);
            }
        }
        if runaway {
            // Rays that pass infinity on either side can come back parallel, far apart. But a tube that
            // is narrow for where it ends is left alone: what seems distorted in it is noise.
            let remoteness =
                passage.legs.iter().map(|leg| leg.ray.point.norm()).fold(f64::INFINITY, f64::min);
            too_wide |= first.min(second) < first.max(second) / 3.0
                && passage.last_width() > 0.2 * remoteness;
            too_wide &= passage.last_width() > FLOOR_PER_DISTANCE * (remoteness - 1.0);
        }
        let mut reach = length;
        if texture != Texture::Resolved && !runaway {
            let [from, until] = passage.times();
            let frozen = self.scene.medium.survey([until, until], self.padded(bounds));
            if width > length && (!frozen.resolved || frozen.switches_in_space) {
                too_wide = true;
            } else {
                load = load.max(1.6);
                // A signal at rest may yet get a burst of speed in the middle of the step.
                let fastest = self.scene.medium.survey([from, until], bounds).range.high;
                reach =
                    if fastest.is_finite() { reach.max(fastest * (until - from)) } else { reach };
            }
        }
        let load = if runaway { 0.0 } else { load.min(reach / floor) };
        let from_source = passage.legs[1].from == 0.0;
        let verdict = match too_wide && width > floor {
            true if from_source || passage.first_width() > 1e-6 * floor => Verdict::Split,
            true if runaway => Verdict::Escaped,
            _ if (runaway || fading) && fine == Verdict::Inverted => Verdict::Lost,
            _ if runaway || fading => Verdict::Remote,
            _ => fine,
        };
        (verdict, load)
    }

    /// For a tube in which some ray did not last the step.
    fn judge_broken(&self, passage: &Passage, launch_speed: f64) -> (Verdict, f64) {
        let distance = self.clearance(passage);
        let floor = (FLOOR + FLOOR_PER_DISTANCE * distance).max(KINK_FLOOR / 4.0);
        let mut stopped = passage.legs.iter().filter(|leg| !leg.arrived);
        let escaped = stopped
            .clone()
            .all(|leg| leg.speed > RUNAWAY * self.top_speed || leg.ray.point.norm() > 10.0);
        if escaped && distance > 0.0 && !stopped.clone().any(|leg| self.faces_wall(leg)) {
            let some_left = passage.legs.iter().any(|leg| leg.arrived);
            return (
                if some_left && passage.first_width() > 1e-2 * floor {
                    Verdict::Split
                } else {
                    Verdict::Escaped
                },
                0.0,
            );
        }
        if passage.length() > floor {
            return (Verdict::Lost, 2.0);
        }
        if passage.first_width() > floor {
            return (Verdict::Split, 0.0);
        }
        let soft = stopped.all(|leg| leg.speed < SOFT_WALL * launch_speed);
        (if soft { Verdict::Lost } else { Verdict::Obstructed }, 0.5)
    }

    fn faces_wall(&self, leg: &Leg) -> bool {
        let stride = leg.ray.heading * (leg.speed * (leg.until - leg.from) * WALL_STEP).min(1.0);
        [1.0, 2.0, 4.0].into_iter().any(|strides| {
            let speed = self.scene.medium.speed(leg.until, leg.ray.point + stride * strides);
            !passable(speed) && speed != f64::INFINITY
        })
    }

    /// How far the tube keeps from the region at both ends of the step.
    fn clearance(&self, passage: &Passage) -> f64 {
        let ends: [Vec2; 6] = std::array::from_fn(|k| {
            if k < 3 { passage.starts[k].point } else { passage.legs[k - 3].ray.point }
        });
        let nearest = ends
            .into_iter()
            .map(|point| self.scene.region.distance(point))
            .fold(f64::INFINITY, f64::min);
        let stride = self.top_speed * (passage.legs[1].until - passage.legs[1].from);
        // A front bulges beyond its rays by far less than its width, but a corner can poke between them.
        (nearest - passage.first_width() / 4.0 - passage.length().min(stride) / 2.0).max(0.0)
    }

    /// How long the step is for a cubic to follow these rays.
    fn step_load(&self, passage: &Passage) -> f64 {
        let Fineness { scale, time_error, .. } = self.fineness;
        let (mut turn, mut change, mut defect) = (0.0_f64, 0.0_f64, 0.0_f64);
        for (start, leg) in passage.starts.into_iter().zip(passage.legs) {
            let mean_speed = leg.first_speed.midpoint(leg.speed);
            let trapezoid = (start.heading * leg.first_speed + leg.ray.heading * leg.speed)
                * ((leg.until - leg.from) / 2.0);
            turn = turn.max((leg.ray.heading - start.heading).norm_squared());
            change = change.max((leg.speed - leg.first_speed).abs() / mean_speed);
            defect = defect.max(
                (leg.ray.point - start.point - trapezoid).norm_squared()
                    / (mean_speed * mean_speed),
            );
        }
        // The defect is the cubic term, of third order in the step; what a cubic misses is far less.
        let defect = defect.sqrt() / (50.0 * time_error * self.horizon);
        (turn.sqrt() / (MAX_TURN * scale))
            .max(change / (MAX_SPEED_CHANGE * scale))
            .max(defect.sqrt())
    }

    /// Whether a parabola no longer follows the front across this tube.
    fn is_distorted(&self, passage: &Passage, leeway: f64) -> bool {
        let Fineness { scale, time_error, .. } = self.fineness;
        let [a, m, b] = passage.legs.map(|leg| &leg.ray);
        let turns = [a.heading.perp(&m.heading), m.heading.perp(&b.heading)];
        let opening = turns[0].abs() + turns[1].abs();
        if opening > MAX_OPENING * scale
            || m.heading.dot(&a.heading).min(m.heading.dot(&b.heading)) < 0.0
        {
            return true;
        }
        let [first, second] = passage.halves();
        let speeds = passage.legs.map(|leg| leg.speed);
        let skew = |one: &Ray, other: &Ray| {
            (one.heading + other.heading).dot(&(other.point - one.point)).abs() / 2.0
        };
        let uneven = ((first - second).abs() * opening
            + (turns[0] - turns[1]).abs() * (first.abs() + second.abs()))
            / 32.0;
        let folding = first.min(second) < first.max(second) / 3.0
            && self.fineness.resolves_cusps
            && leeway == 1.0;
        skew(a, m) + skew(m, b) + uneven
            > 3.0 * leeway * leeway * time_error * self.horizon * speeds[1]
            || (speeds[0] - speeds[1]).abs() + (speeds[2] - speeds[1]).abs()
                > 1.5 * leeway * MAX_SPEED_CHANGE * scale * speeds[1]
            || (folding && opening > MAX_FOLDING_OPENING * scale)
    }
}
