//! The velocities that a signal can make good at one place and time: the convex hull of its polar diagram, moved by the current.
//!
//! It starts as a coarse polygon, and gets finer only about the directions that are asked for. Its corners are true
//! velocities and its edges are zigzags between two, so no time that it gives is too early.

use std::cell::Cell;
use std::f64::consts::{PI, TAU};

use geometry::plane::{Vec2, left_of, unit_at, vec2};
use smallvec::SmallVec;

use super::{Kind, Medium, passable};
use crate::formula::Lanes;

/// A heading that gets nowhere counts as this share of the top speed, which keeps the outline a star about its middle.
const IDLE: f64 = 1e-9;
/// A direction in which less than this share of the top speed is made good is closed.
const CLOSED: f64 = 1e-6;
/// A gap between headings is cut into so many, up to so many times for one answer.
const PARTS: u32 = 5;
const MAX_ROUNDS: usize = 24;
/// Rounding decides the order of headings that are closer.
const NARROWEST_GAP: f64 = 1e-14;
const BATCH: usize = 16;

#[derive(Clone, Copy)]
struct Sample {
    heading: f64,
    /// The signal's own.
    velocity: Vec2,
}

#[derive(Default)]
pub(crate) struct Diagram {
    time: f64,
    place: Vec2,
    drift: Vec2,
    /// What multiplies the signal's own speed.
    scale: f64,
    /// The value of each grid here, once it has been read.
    reads: SmallVec<[Cell<Option<f64>>; 8]>,
    registers: Vec<Lanes<BATCH>>,
    /// By rising heading.
    samples: Vec<Sample>,
    /// The corners over the ground, anticlockwise and with the first repeated, each with the index of its sample.
    hull: Vec<(Vec2, usize)>,
    /// The greatest speed of its own among the first samples, before any scaling. It is no speed in a wall.
    pub top: f64,
}

/// Starts along a line, from which a signal is to get to a point. The start at a share s of the way is
/// `rise`·s + `bend`·s(1 − s) later than the first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Side {
    /// From the first start to the point, and to the last start.
    pub offset: Vec2,
    pub run: Vec2,
    pub rise: f64,
    pub bend: f64,
}

/// The fastest leg from a side.
#[derive(Clone, Copy)]
pub(crate) struct Way {
    pub share: f64,
    /// The time of the leg, and that with the lateness of its start.
    pub duration: f64,
    pub time: f64,
    /// That of the duration in the leg's end.
    pub gradient: Vec2,
    /// The samples between which it zigzags.
    tacks: [usize; 2],
}

impl Side {
    pub fn point(offset: Vec2) -> Self {
        Self { offset, ..Self::default() }
    }

    pub fn leg(&self, share: f64) -> Vec2 {
        self.offset - self.run * share
    }

    /// How much later than the first the start at this `share` is.
    pub fn lateness(&self, share: f64) -> f64 {
        share * (self.rise + self.bend * (1.0 - share))
    }

    /// The rate at which the starts get later.
    pub fn slope(&self, share: f64) -> f64 {
        self.rise + self.bend * (1.0 - 2.0 * share)
    }
}

impl Way {
    /// One from a point, as a way from this `share` of a side.
    pub fn on(self, side: Side, share: f64) -> Self {
        Self { share, time: self.duration + side.lateness(share), ..self }
    }
}

impl Diagram {
    /// A precision at which times are right to about 1e-5.
    pub const FINE: f64 = 5e-5;

    pub fn new(medium: &Medium, time: f64, place: Vec2) -> Self {
        let mut diagram = Self::default();
        diagram.move_to(medium, time, place, |top| top);
        diagram
    }

    /// With no hull, and no current.
    pub(super) fn sampled(medium: &Medium, time: f64, place: Vec2) -> Self {
        let mut diagram = Self::default();
        diagram.sample(medium, time, place, medium.first_headings());
        diagram
    }

    /// From these `headings`, in still water.
    pub(super) fn of_headings(medium: &Medium, time: f64, place: Vec2, headings: &[f64]) -> Self {
        let mut diagram = Self::default();
        diagram.sample(medium, time, place, headings);
        diagram.wrap();
        diagram
    }

    /// Becomes that of another place, with its top speed `biased`.
    pub fn move_to(
        &mut self,
        medium: &Medium,
        time: f64,
        place: Vec2,
        biased: impl FnOnce(f64) -> f64,
    ) {
        self.sample(medium, time, place, medium.first_headings());
        self.drift = medium.drift(time, place);
        let (own, top) = (self.top, biased(self.top));
        if own != top && passable(top) {
            self.scale = top / own;
            for sample in &mut self.samples {
                sample.velocity = if passable(own) {
                    sample.velocity * self.scale
                } else {
                    unit_at(sample.heading) * top
                };
            }
        }
        self.top = top;
        self.wrap();
    }

    fn sample(&mut self, medium: &Medium, time: f64, place: Vec2, headings: &[f64]) {
        (self.time, self.place, self.scale) = (time, place, 1.0);
        self.reads.clear();
        if let Kind::Formula { grids, .. } = &medium.kind {
            self.reads.resize(grids.len(), Cell::new(None));
        }
        let mut samples = std::mem::take(&mut self.samples);
        samples.clear();
        samples.reserve(headings.len() + 4 * BATCH);
        let mut top = f64::NAN;
        self.read(medium, headings, |heading, speed, unit| {
            top = top.max(speed);
            samples.push(Sample { heading, velocity: unit * speed.max(0.0) });
        });
        (self.samples, self.top) = (samples, top);
    }

    /// Gives `each` of the `headings` with its speed and its unit vector.
    fn read(&mut self, medium: &Medium, headings: &[f64], mut each: impl FnMut(f64, f64, Vec2)) {
        let (Some(polar), Kind::Formula { grids, .. }) = (&medium.polar, &medium.kind) else {
            let speed = medium.own_speed(self.time, self.place);
            return headings.iter().for_each(|&heading| each(heading, speed, unit_at(heading)));
        };
        let grid = |index: usize, _, _, _| {
            let value = self.reads[index]
                .get()
                .unwrap_or_else(|| medium.sample(&grids[index], self.time, self.place));
            self.reads[index].set(Some(value));
            value
        };
        let registers = &mut self.registers;
        registers.resize(polar.value.registers, Lanes::ZERO);
        for (register, value) in registers.iter_mut().zip([self.time, self.place.x, self.place.y]) {
            *register = Lanes([value; BATCH]);
        }
        // Where time runs backward, a signal that heads one way moves the other.
        let sign = medium.frame.time_sign();
        for batch in headings.chunks(BATCH) {
            registers[3].0[..batch.len()].copy_from_slice(batch);
            let [speeds, xs, ys] =
                polar.value.run(registers, &grid).map(|output| &registers[output].0);
            for (lane, &heading) in batch.iter().enumerate() {
                each(heading, speeds[lane], vec2(xs[lane], ys[lane]) * sign);
            }
        }
    }

    /// Finds the hull, by Graham's scan.
    fn wrap(&mut self) {
        self.hull.clear();
        if !(passable(self.top) && self.drift.iter().all(|part| part.is_finite())) {
            return;
        }
        let (mut first, mut farthest) = (0, 0.0);
        for (index, sample) in self.samples.iter().enumerate() {
            let reach = sample.velocity.norm_squared();
            (first, farthest) = if reach > farthest { (index, reach) } else { (first, farthest) };
        }
        // The unit vectors of all headings are turned alike, or none is.
        let sign = self.samples[first].velocity.dot(&unit_at(self.samples[first].heading)).signum();
        let idle = IDLE * self.top;
        for index in (first..self.samples.len()).chain(0..=first) {
            let Sample { heading, mut velocity } = self.samples[index];
            if velocity.norm_squared() < idle * idle {
                velocity = unit_at(heading) * (sign * idle);
            }
            while let [.., (a, _), (b, _)] = self.hull[..]
                && (b - a).perp(&(velocity - b)) <= 0.0
            {
                self.hull.pop();
            }
            self.hull.push((velocity, index));
        }
        self.hull.iter_mut().for_each(|corner| corner.0 += self.drift);
    }

    pub fn corners(&self) -> impl Iterator<Item = Vec2> {
        self.hull.iter().map(|corner| corner.0)
    }

    /// The heading of the greatest speed.
    pub(super) fn fastest_heading(&self) -> f64 {
        let speed = |sample: &&Sample| sample.velocity.norm_squared();
        self.samples
            .iter()
            .max_by(|a, b| speed(a).total_cmp(&speed(b)))
            .map_or(0.0, |own| own.heading)
    }

    /// The corners that end a zigzag, and a few others.
    pub(super) fn landmarks(&self) -> impl Iterator<Item = Vec2> {
        let is_bridge = |from: usize, to: usize| (from + 1) % self.samples.len() != to;
        let edges = self
            .hull
            .windows(2)
            .filter(move |ends| is_bridge(ends[0].1, ends[1].1) || ends[0].1 % 64 == 3);
        edges
            .flat_map(|ends| [ends[0].0, ends[1].0])
            .filter(|corner| corner.norm() > 1e-3 * self.top)
    }

    /// How fast a front moves along `normal`, times the length of that.
    pub fn front_speed(&self, normal: Vec2) -> f64 {
        self.corners().map(|corner| corner.dot(&normal)).reduce(f64::max).unwrap_or(0.0)
    }

    /// That of the box about it.
    pub(super) fn middle(&self) -> Vec2 {
        [Vec2::x(), Vec2::y()]
            .map(|axis| (self.front_speed(axis) - self.front_speed(-axis)) / 2.0)
            .into()
    }

    /// Whether ways can be made good between two corners.
    #[inline(always)]
    fn is_open(&self, a: Vec2, b: Vec2) -> bool {
        let area = a.perp(&b);
        area > 0.0 && area * area > (CLOSED * self.top).powi(2) * (b - a).norm_squared()
    }

    /// If some directions are closed: the rightmost and the leftmost of the others.
    pub fn cone(&self) -> Option<[Vec2; 2]> {
        let edges =
            || self.hull.windows(2).map(|ends| (ends[0].0, self.is_open(ends[0].0, ends[1].0)));
        let mut was_open = edges().next_back()?.1;
        let mut cone = None;
        for (corner, is_open) in edges() {
            if std::mem::replace(&mut was_open, is_open) != is_open {
                cone.get_or_insert([Vec2::zeros(); 2])[usize::from(!is_open)] = corner.normalize();
            }
        }
        cone
    }

    /// The fastest leg by the polygon as it is.
    pub fn roughly(&self, side: Side) -> Option<Way> {
        let (mut best, far) = (None::<Way>, side.leg(1.0));
        // How far each corner is to the right of the legs from the two ends of the side.
        let bearings = |corner: Vec2| [corner.perp(&side.offset), corner.perp(&far)];
        let mut last = bearings(self.hull.first()?.0);
        for ends in self.hull.windows(2) {
            let ((a, first), (b, second)) = (ends[0], ends[1]);
            let (right, left) = (last, bearings(b));
            last = left;
            if (right[0] < 0.0 && right[1] < 0.0)
                || (left[0] > 0.0 && left[1] > 0.0)
                || !self.is_open(a, b)
            {
                continue;
            }
            let (mut low, mut high) = (0.0_f64, 1.0_f64);
            for [near, far] in [right, left.map(|own| -own)] {
                if near < 0.0 {
                    low = low.max(near / (near - far));
                } else if far < 0.0 {
                    high = high.min(near / (near - far));
                }
            }
            if low > high {
                continue;
            }
            let gradient = left_of(a - b) / a.perp(&b);
            let rate = side.rise + side.bend - gradient.dot(&side.run);
            let share = match side.bend {
                bend if bend < 0.0 => (rate / (2.0 * bend)).clamp(low, high),
                bend if rate < bend * (low + high) => high,
                _ => low,
            };
            let duration = gradient.dot(&side.leg(share));
            let time = duration + side.lateness(share);
            if duration > 0.0 && best.is_none_or(|best| time < best.time) {
                best = Some(Way { share, duration, time, gradient, tacks: [first, second] });
            }
        }
        best
    }

    /// About the share of its duration that a way could gain from headings on each side of one of its tacks, the lesser first.
    fn doubts_at(&self, way: &Way, tack: usize) -> [f64; 2] {
        let count = self.samples.len();
        let [one, other] = [tack + 1, tack + count - 1].map(|index| {
            1.0 - way.gradient.dot(&(self.samples[index % count].velocity + self.drift))
        });
        [one.min(other), one.max(other)]
    }

    pub fn doubt(&self, way: &Way) -> f64 {
        self.doubts_at(way, way.tacks[0])[1].max(self.doubts_at(way, way.tacks[1])[1])
    }

    /// Whether the diagram is a smooth arc where a `way` uses it: no zigzag, no straight side and no corner.
    pub fn is_round_at(&self, way: &Way) -> bool {
        let ([first, last], count) = (way.tacks, self.samples.len());
        let at = |step: usize| self.samples[(first + count - 1 + step) % count].velocity;
        // That of the circle through three samples, beside that of a circle about the middle.
        let curvature = |step: usize| {
            let [a, b, c] = [0, 1, 2].map(|own| at(step + own));
            2.0 * (b - a).perp(&(c - b)) * b.norm()
                / ((b - a).norm() * (c - b).norm() * (c - a).norm())
        };
        let [one, other] = [0, 1].map(curvature);
        (first + 1) % count == last
            && one.min(other) > 1e-3
            && one.max(other) < 3.0 * one.min(other)
    }

    /// The fastest leg, once its doubt is within `precision`.
    pub fn fastest(&mut self, medium: &Medium, side: Side, precision: f64) -> Option<Way> {
        for _ in 0..MAX_ROUNDS {
            let (way, count) = (self.roughly(side)?, self.samples.len());
            let heading = |index: usize| {
                self.samples.get(index).map_or(self.samples[0].heading + TAU, |own| own.heading)
            };
            // Each gap is known by the sample before it.
            let mut gaps = SmallVec::<[usize; 4]>::new();
            for tack in way.tacks {
                let [lesser, greater] = self.doubts_at(&way, tack);
                // The doubt at a jump never falls, but a level side shows that no peak is there.
                let is_edge = lesser <= precision
                    && medium.polar.as_ref().is_some_and(|polar| polar.has_jumps);
                let narrowest = if is_edge { precision / 4.0 } else { NARROWEST_GAP };
                let is_wide = |gap: &usize| {
                    greater > precision && heading(*gap + 1) - heading(*gap) > narrowest
                };
                gaps.extend([(tack + count - 1) % count, tack].into_iter().filter(is_wide));
            }
            gaps.sort_unstable();
            gaps.dedup();
            if gaps.is_empty() || !self.scale.is_finite() {
                return Some(way);
            }
            let within = |&gap: &usize| {
                let (from, step) =
                    (heading(gap), (heading(gap + 1) - heading(gap)) / f64::from(PARTS));
                (1..PARTS).map(move |part| from + step * f64::from(part))
            };
            let headings: SmallVec<[f64; BATCH]> = gaps.iter().flat_map(within).collect();
            let scale = self.scale;
            let mut added = SmallVec::<[Sample; BATCH]>::new();
            self.read(medium, &headings, |heading, speed, unit| {
                added.push(Sample { heading, velocity: unit * (scale * speed.max(0.0)) });
            });
            for (gap, own) in gaps.iter().zip(added.chunks(PARTS as usize - 1)).rev() {
                self.samples.splice(gap + 1..gap + 1, own.iter().copied());
            }
            self.wrap();
        }
        self.roughly(side)
    }

    /// The heading on which a `way` from `side` is mostly made.
    pub fn tack(&self, side: Side, way: &Way) -> f64 {
        let [one, other] = way.tacks.map(|tack| self.samples[tack]);
        let leg = side.leg(way.share);
        if leg.perp(&(other.velocity + self.drift)) > (one.velocity + self.drift).perp(&leg) {
            one.heading
        } else {
            other.heading
        }
    }

    /// As [`Diagram::front_speed`] at another time and place, if the best heading there is within `reach` of `heading`.
    /// A kink moves from place to place, so one heading would not do. It leaves no diagram behind.
    pub fn front_speed_at(
        &mut self,
        medium: &Medium,
        (time, place): (f64, Vec2),
        [heading, reach]: [f64; 2],
        normal: Vec2,
    ) -> f64 {
        let headings: [f64; BATCH] =
            std::array::from_fn(|lane| heading + reach * (2.0 * lane as f64 / BATCH as f64 - 1.0));
        self.sample(medium, time, place, &headings);
        self.hull.clear();
        let own =
            self.samples.iter().map(|sample| sample.velocity.dot(&normal)).fold(0.0, f64::max);
        own + medium.drift(time, place).dot(&normal)
    }
}

/// So many even headings from −π on.
pub(super) fn even_headings(count: u32) -> Vec<f64> {
    (0..count).map(|step| TAU * f64::from(step) / f64::from(count) - PI).collect()
}
