//! The piece of the plane that three neighbouring rays cross in one step.

use geometry::numbers::{greater, lesser};
use geometry::plane::{Rect, Vec2, left_of};

use super::directions::DirectionSet;
use super::leg::{Leg, Ray};
use super::sheet::Sheet;
use super::tuning::patch::{OVERLAP, SPEED_ALLOWANCE};

/// Where a patch's rays were one step earlier.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ancestry {
    pub patch: usize,
    /// The earlier patch's u is `middle + half_width · u`.
    pub middle: f64,
    pub half_width: f64,
    /// How far rays inserted since then lie from the earlier patch's edge.
    pub crack: f64,
}

/// A place in a patch: u runs from −1 to 1 across the rays, v from 0 to 1 along them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub patch: usize,
    pub u: f64,
    pub v: f64,
}

/// What the search for witnesses needs to know of a patch without looking closely.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    bounds: Rect,
    /// The patch lies between these two values of `across`·point.
    across: Vec2,
    slab: [f64; 2],
    /// No ray starts farther than this along the chord, and none has less slowness than this.
    start_line: f64,
    least_slowness: f64,
    from: f64,
    pub slowness: f64,
    pub width: f64,
    pub headings: DirectionSet,
    pub center: usize,
}

/// Up to four boxes of one size, laid out so that a footprint is tested against all at once.
#[derive(Clone, Copy)]
pub(super) struct Windows {
    middles: [[f64; 4]; 2],
    half: Vec2,
}

impl Windows {
    pub fn new(boxes: &[Rect]) -> Self {
        let middle = |lane: usize| boxes[lane.min(boxes.len() - 1)].middle();
        let middles = [0, 1].map(|axis| std::array::from_fn(|lane| middle(lane)[axis]));
        Self { middles, half: boxes[0].size() / 2.0 }
    }
}

impl Footprint {
    pub fn nowhere(self) -> Self {
        Self { bounds: Rect::EMPTY, ..self }
    }

    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    /// A lower bound on the patch's time anywhere in `window`.
    #[inline]
    pub fn earliest(&self, window: Rect) -> f64 {
        let ahead = -left_of(self.across);
        let beyond =
            ahead.dot(&window.middle()) - ahead.abs().dot(&window.size()) / 2.0 - self.start_line;
        self.from + if beyond > 0.0 { beyond * self.least_slowness } else { 0.0 }
    }

    /// For each of `windows`, a number that is positive only if the patch cannot get there by `latest`.
    #[inline(always)]
    pub fn misses(&self, windows: &Windows, latest: f64) -> [f64; 4] {
        let Windows { middles: [x, y], half } = *windows;
        let (across, Rect { min, max }) = (self.across, self.bounds);
        let (reach, lead) =
            (across.abs().dot(&half), across.yx().abs().dot(&half) + self.start_line);
        let outside = |value: f64, low: f64, high: f64| greater(low - value, value - high);
        let mut misses = [0.0; 4];
        for lane in 0..4 {
            let side = across.x * x[lane] + across.y * y[lane];
            let beyond = across.y * x[lane] - across.x * y[lane] - lead;
            let late = self.from + greater(0.0, beyond * self.least_slowness) - latest;
            let aside = outside(side, self.slab[0] - reach, self.slab[1] + reach);
            let off_x = outside(x[lane], min.x - half.x, max.x + half.x);
            let off_y = outside(y[lane], min.y - half.y, max.y + half.y);
            misses[lane] = greater(greater(off_x, off_y), greater(aside, late));
        }
        misses
    }

    #[inline]
    pub fn holds(&self, point: Vec2) -> bool {
        let side = self.across.dot(&point);
        self.bounds.contains(point) & (side >= self.slab[0]) & (side <= self.slab[1])
    }

    #[inline]
    pub fn meets(&self, window: Rect) -> bool {
        let middle = self.across.dot(&window.middle());
        let reach = self.across.abs().dot(&window.size()) / 2.0;
        self.bounds.meets(window)
            & (middle + reach >= self.slab[0])
            & (middle - reach <= self.slab[1])
    }
}

type Terms = [[Vec2; 3]; 4];

#[derive(Clone, Debug)]
pub(super) struct Patch {
    /// The position is Σ terms[j][k]·v^j·u^k: cubic along the rays and quadratic across.
    terms: Terms,
    /// The same for the heading, where a current parts it from the direction of travel.
    headings: Option<Box<Terms>>,
    pub center: usize,
    pub from: f64,
    pub until: f64,
    pub ancestry: Option<Ancestry>,
    overlap: f64,
    /// The q of its outer rays, at their starts and at their ends.
    q: [[f32; 2]; 2],
}

/// The coefficients of the parabola through values at −1, 0 and 1.
#[inline]
pub(super) fn parabola([a, m, b]: [Vec2; 3]) -> [Vec2; 3] {
    [m, (b - a) / 2.0, (a + b) / 2.0 - m]
}

#[inline]
pub(super) fn on_parabola(terms: &[Vec2; 3], u: f64) -> Vec2 {
    terms[0] + (terms[1] + terms[2] * u) * u
}

/// The cubic between two parabolas that has these derivatives at them.
#[inline(always)]
fn hermite([first, last]: [[Vec2; 3]; 2], [leaving, arriving]: [[Vec2; 3]; 2]) -> Terms {
    let square =
        std::array::from_fn(|k| (last[k] - first[k]) * 3.0 - leaving[k] * 2.0 - arriving[k]);
    let cube = std::array::from_fn(|k| (first[k] - last[k]) * 2.0 + leaving[k] + arriving[k]);
    [first, leaving, square, cube]
}

/// Its value at `v`, and its derivative in v, as parabolas in u.
#[inline]
fn section([a, b, c, d]: &Terms, v: f64) -> [[Vec2; 3]; 2] {
    [
        std::array::from_fn(|k| a[k] + (b[k] + (c[k] + d[k] * v) * v) * v),
        std::array::from_fn(|k| b[k] + (c[k] * 2.0 + d[k] * (3.0 * v)) * v),
    ]
}

impl Patch {
    /// From three rays in anticlockwise order, and the legs that they then ran.
    #[inline(always)]
    pub fn new(
        center: usize,
        starts: [&Ray; 3],
        legs: [&Leg; 3],
        ancestry: Option<Ancestry>,
    ) -> (Self, Footprint) {
        const THIRD: f64 = 1.0 / 3.0;
        let (from, until) = (legs[1].from, legs[1].until);
        let duration = until - from;
        let first = parabola([starts[0].point, starts[1].point, starts[2].point]);
        let last = parabola([legs[0].ray.point, legs[1].ray.point, legs[2].ray.point]);
        let out = |k: usize| {
            starts[k].heading * (legs[k].first_speed * duration) + legs[k].first_drift * duration
        };
        let back =
            |k: usize| legs[k].ray.heading * (legs[k].speed * duration) + legs[k].drift * duration;
        let (leaving, arriving) =
            (parabola([out(0), out(1), out(2)]), parabola([back(0), back(1), back(2)]));

        let chord = last[0] - first[0];
        let length = chord.norm();
        let breadth =
            |[_, slope, bend]: [Vec2; 3]| slope.norm_squared() + 4.0 * bend.norm_squared();
        let width = 2.0 * greater(breadth(first), breadth(last)).sqrt();
        let overlap = OVERLAP * greater(width, 0.1 * length)
            + ancestry.map_or(0.0, |ancestry| 1.5 * ancestry.crack);
        // The patch lies within the hull of its Bézier points.
        let across = left_of(chord) / length.max(f64::MIN_POSITIVE);
        let (mut bounds, mut slab) = (Rect::EMPTY, [f64::INFINITY, f64::NEG_INFINITY]);
        let inner: [[Vec2; 3]; 2] = [
            std::array::from_fn(|k| first[k] + leaving[k] * THIRD),
            std::array::from_fn(|k| last[k] - arriving[k] * THIRD),
        ];
        for [m, slope, bend] in [first, inner[0], inner[1], last] {
            let (ends, middle) = (m + bend, m - bend);
            let hull = Rect { min: ends - slope.abs(), max: ends + slope.abs() }.including(middle);
            let [ends, spread, middle] =
                [across.dot(&ends), across.dot(&slope).abs(), across.dot(&middle)];
            bounds = bounds.union(hull);
            slab = [
                lesser(slab[0], lesser(ends - spread, middle)),
                greater(slab[1], greater(ends + spread, middle)),
            ];
        }
        let (mut at_ends, mut fastest) = (f64::INFINITY, 0.0);
        for leg in legs {
            at_ends = lesser(at_ends, lesser(leg.first_speed, leg.speed));
            fastest = greater(fastest, greater(leg.first_speed, leg.speed));
        }
        // By Simpson's rule, a short chord shows a dip in speed in the middle of the step.
        let midway = 1.5 * length / duration - 0.25 * (legs[1].first_speed + legs[1].speed);
        let slowest = greater(lesser(at_ends, midway), at_ends / 4.0);
        let fastest = greater(fastest, midway);
        let ahead = -left_of(across);
        let footprint = Footprint {
            start_line: ahead.dot(&first[0])
                + ahead.dot(&first[1]).abs()
                + ahead.dot(&first[2]).max(0.0)
                + overlap,
            least_slowness: 1.0 / (SPEED_ALLOWANCE * fastest),
            bounds: bounds.grown(overlap),
            across,
            slab: [slab[0] - overlap, slab[1] + overlap],
            from,
            slowness: SPEED_ALLOWANCE / slowest,
            width,
            headings: DirectionSet::spanning(
                chord,
                [starts[0].heading, starts[2].heading, legs[0].ray.heading, legs[2].ray.heading],
            ),
            center,
        };
        let terms = hermite([first, last], [leaving, arriving]);
        let q = [[starts[0].q, starts[2].q], [legs[0].ray.q, legs[2].ray.q]]
            .map(|q| q.map(|q| q as f32));
        let mut patch = Self { terms, headings: None, center, from, until, ancestry, overlap, q };
        let drifts = legs.iter().any(|leg| leg.drifts);
        let footprint = if drifts { patch.add_current(starts, legs, footprint) } else { footprint };
        (patch, footprint)
    }

    /// Takes in the headings, and returns the footprint with the speeds and headings of a drifting front.
    fn add_current(&mut self, starts: [&Ray; 3], legs: [&Leg; 3], still: Footprint) -> Footprint {
        let duration = self.until - self.from;
        let [first, last] = [starts.map(|ray| ray.heading), legs.map(|leg| leg.ray.heading)];
        let leaving = [0, 1, 2].map(|k| left_of(first[k]) * (legs[k].first_turn * duration));
        let arriving = [0, 1, 2]
            .map(|k| left_of(last[k]) * (legs[k].speed_gradient.perp(&last[k]) * duration));
        let headings = hermite([first, last].map(parabola), [leaving, arriving].map(parabola));
        let (mut slowest, mut fastest) = (f64::INFINITY, 0.0_f64);
        for v in [0.0, 0.5, 1.0] {
            let ([_, velocity], [heading, _]) = (self.front(v), section(&headings, v));
            for u in [-1.0, 0.0, 1.0] {
                let velocity = on_parabola(&velocity, u) / duration;
                (slowest, fastest) = (
                    slowest.min(velocity.dot(&on_parabola(&heading, u))),
                    fastest.max(velocity.norm()),
                );
            }
        }
        self.headings = Some(headings.into());
        let footprint = Footprint {
            slowness: SPEED_ALLOWANCE / slowest,
            least_slowness: 1.0 / (SPEED_ALLOWANCE * fastest),
            headings: DirectionSet::spanning(
                section(&headings, 0.5)[0][0],
                [first[0], first[2], last[0], last[2]],
            ),
            ..still
        };
        // A front that recedes passes only ground that was reached before.
        if slowest > 0.0 { footprint } else { footprint.nowhere() }
    }

    /// The front at `v`, and its derivative in v, as parabolas in u.
    #[inline]
    fn front(&self, v: f64) -> [[Vec2; 3]; 2] {
        section(&self.terms, v)
    }

    pub fn ray(&self, u: f64, v: f64) -> Ray {
        let [front, velocity] = self.front(v);
        let heading = self.headings.as_ref().map_or(velocity, |headings| section(headings, v)[0]);
        Ray { point: on_parabola(&front, u), heading: on_parabola(&heading, u).normalize(), q: 0.0 }
    }

    /// About |∂T/∂c| over |∂T/∂m|.
    pub fn growth(&self, u: f64, v: f64) -> f64 {
        let [start, end] = self.q.map(|[a, b]| f64::from(a + b + (b - a) * u as f32) / 2.0);
        Some((start + (end - start) * v).exp()).filter(|growth| growth.is_finite()).unwrap_or(1.0)
    }

    /// The u of the ray through `target`, a point near (u, v) that may lie a little outside.
    pub fn aim(&self, u: f64, v: f64, target: Vec2) -> f64 {
        let [front, velocity] = self.front(v);
        let (miss, forward) = (target - on_parabola(&front, u), on_parabola(&velocity, u));
        let ahead = miss.dot(&forward) / forward.norm_squared();
        let sideways =
            front[1] + front[2] * (2.0 * u) + (velocity[1] + velocity[2] * (2.0 * u)) * ahead;
        let shift = forward.perp(&miss) / forward.perp(&sideways);
        // Near a fold the quotient is wild, and the ray at u is the better guess.
        if (u + shift).abs() <= 2.0 { u + shift } else { u }
    }

    /// The v at which the middle ray comes nearest to `point`, and how near that is.
    pub fn closest_approach(&self, point: Vec2) -> (f64, f64) {
        let step = |v: f64| {
            let [front, velocity] = self.front(v);
            (v + (point - front[0]).dot(&velocity[0]) / velocity[0].norm_squared()).clamp(0.0, 1.0)
        };
        let v = step(step(step(0.5)));
        (v, (point - self.front(v)[0][0]).norm())
    }

    /// The (u, v) at which the patch passes over `point`, if it does. In the overlap, v is a
    /// little beyond its range.
    ///
    /// Rays cross fronts steeply, so each coordinate is corrected on its own. That stays
    /// stable where the front folds, unlike a full Newton step.
    pub fn locate(&self, point: Vec2) -> Option<(f64, f64)> {
        let chord = self.terms[1][0] + self.terms[2][0] + self.terms[3][0];
        let (mut u, mut v) =
            (0.0, ((point - self.terms[0][0]).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0));
        let close = self.overlap * self.overlap;
        let size = (close / (OVERLAP * OVERLAP)).max(0.1 * chord.norm_squared());
        for _ in 0..8 {
            let [front, velocity] = self.front(v);
            let forward = on_parabola(&velocity, u);
            let [gap, slope, bend] =
                [point - front[0], front[1], front[2]].map(|term| forward.perp(&term));
            // Of the parabola's two roots, the one at which the front is not inside out.
            let root = (slope * slope + 4.0 * bend * gap).max(0.0).sqrt();
            let wanted = if root > 0.0 && slope > 0.0 {
                2.0 * gap / (slope + root)
            } else {
                (root - slope) / (2.0 * bend)
            };
            let next_u = if wanted.is_nan() { u } else { wanted.clamp(-1.0, 1.0) };
            let (miss, forward) =
                (point - on_parabola(&front, next_u), on_parabola(&velocity, next_u));
            let exact_v = v + miss.dot(&forward) / forward.norm_squared();
            let next_v = exact_v.clamp(0.0, 1.0);
            let settled = (next_u - u).abs() < 0.03 && (next_v - v).abs() < 0.03;
            let left = (miss - forward * (next_v - v)).norm_squared();
            if (next_v - v).abs() < 0.03 && left <= close {
                return Some((
                    next_u,
                    if self.ancestry.is_some() { exact_v } else { exact_v.max(0.0) },
                ));
            }
            (u, v) = (next_u, next_v);
            // Even a first guess is good to a small part of the patch, so a wide miss is final.
            let far_outside = (wanted.abs() > 1.0 || v == 0.0 || v == 1.0) && left > 0.04 * size;
            if far_outside || (settled && (left > 16.0 * close || u.abs() == 1.0)) {
                return None;
            }
        }
        None
    }

    /// When the patch passes over `point`, if it does.
    #[inline]
    pub fn time_at(&self, point: Vec2) -> Option<f64> {
        self.locate(point).map(|(_, v)| self.from + (self.until - self.from) * v)
    }

    /// The arrival time near the place (u, v), to second order.
    pub fn sheet(&self, u: f64, v: f64) -> Sheet {
        let [front, velocity] = self.front(v);
        let duration = self.until - self.from;
        let forward = on_parabola(&velocity, u);
        let bend =
            on_parabola(&self.terms[2], u) * 2.0 + on_parabola(&self.terms[3], u) * (6.0 * v);
        let (point, time) = (on_parabola(&front, u), self.from + duration * v);
        if let Some(headings) = &self.headings {
            let [normal, turning] = section(headings, v);
            let (heading, turning) =
                (on_parabola(&normal, u).normalize(), on_parabola(&turning, u));
            let (length, turning) = (
                heading.dot(&forward).max(1e-9 * forward.norm()),
                left_of(heading) * heading.perp(&turning),
            );
            let gradient = (heading * ((heading.dot(&bend) + turning.dot(&forward)) / length)
                - turning)
                / duration;
            let [spread, fanning] =
                [front, normal].map(|terms| heading.perp(&(terms[1] + terms[2] * (2.0 * u))));
            let speeds = [length / duration, heading.perp(&forward) / length];
            return Sheet::new(point, time, heading, speeds, gradient, fanning / spread);
        }
        let length = forward.norm();
        let heading = forward / length;
        let spread = heading.perp(&(front[1] + front[2] * (2.0 * u)));
        let fanning = heading.perp(&(velocity[1] + velocity[2] * (2.0 * u))) / length;
        let speed_gradient = (heading * heading.dot(&bend)
            - left_of(heading) * heading.perp(&bend))
            / (length * duration);
        Sheet::new(point, time, heading, [length / duration, 0.0], speed_gradient, fanning / spread)
    }
}
