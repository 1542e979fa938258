//! One tube over one step: is it narrow enough, and the step short enough, for a polynomial patch?

use geometry::numbers::greater;
use geometry::plane::{Rect, Vec2};

use super::fineness::Fineness;
use super::leg::{Leg, Ray};
use super::tuning::integrator::LEAST_HEADWAY;
use super::tuning::tube_step::{
    FOLDING, MAX_FOLDING_OPENING, MAX_OPENING, MAX_SPEED_CHANGE, MAX_TURN,
};
use crate::medium::Flow;

/// Three neighbouring rays, anticlockwise, and the legs that they ran.
pub(super) struct TubeStep<'a> {
    pub starts: [&'a Ray; 3],
    pub legs: [&'a Leg; 3],
}

pub(super) fn width([a, m, b]: [&Ray; 3]) -> f64 {
    (m.point - a.point).norm() + (b.point - m.point).norm()
}

/// A box that holds the front across a tube, which bulges beyond its rays.
pub(super) fn front(rays @ [a, m, b]: [&Ray; 3]) -> Rect {
    Rect::around([a.point, m.point, b.point]).grown(width(rays) / 8.0)
}

/// Over the ground.
#[inline]
fn velocity(flow: Flow, heading: Vec2) -> Vec2 {
    heading * flow.speed + flow.drift
}

/// The speed by which an error in the place of a front becomes one of time.
#[inline]
fn pace(flow: Flow, heading: Vec2) -> f64 {
    flow.front_speed(heading).abs().max(LEAST_HEADWAY * flow.speed)
}

/// Gives each leg its load. The rays are those that they started as.
pub(super) fn weigh(starts: &[Ray], legs: &mut [Leg], fineness: &Fineness, horizon: f64) {
    let Fineness { scale, time_error, .. } = *fineness;
    // The defect is the cubic term, of third order in the step; what a cubic misses is far less.
    let limits = [MAX_TURN * scale, MAX_SPEED_CHANGE * scale, 50.0 * time_error * horizon];
    let [per_turn, per_change, per_defect] = limits.map(f64::recip);
    for (start, leg) in starts.iter().zip(legs) {
        let (mut first, mut last) = (leg.first_speed, leg.speed);
        let (mut leaving, mut arriving) = (start.heading * first, leg.ray.heading * last);
        let mut turn = ((leg.ray.heading - start.heading) * per_turn).norm_squared();
        if leg.drifts {
            (first, last) =
                (pace(leg.first_flow(), start.heading), pace(leg.flow(), leg.ray.heading));
            (leaving, arriving) = (leaving + leg.first_drift, arriving + leg.drift);
            // Against a current, a small turn of the heading is a large one over the ground.
            let size = leaving.norm().max(arriving.norm()).max(first.midpoint(last));
            turn = turn.max(((arriving - leaving) * (per_turn / size)).norm_squared());
        }
        let slowness = 2.0 / (first + last);
        let change = ((last - first) * slowness * per_change).powi(2);
        let trapezoid = (leaving + arriving) * ((leg.until - leg.from) / 2.0);
        let defect = (leg.ray.point - start.point - trapezoid) * (slowness * per_defect);
        leg.load =
            [turn * turn, change * change, defect.norm_squared()].into_iter().fold(0.0, greater);
    }
}

impl<'a> TubeStep<'a> {
    #[inline]
    pub fn new([a, m, b]: [usize; 3], rays: &'a [Ray], legs: &'a [Leg]) -> Self {
        Self { starts: [&rays[a], &rays[m], &rays[b]], legs: [&legs[a], &legs[m], &legs[b]] }
    }

    #[inline]
    pub fn bounds(&self) -> Rect {
        self.legs[0].extent.union(self.legs[1].extent).union(self.legs[2].extent)
    }

    pub fn start(&self) -> Rect {
        front(self.starts)
    }

    pub fn times(&self) -> [f64; 2] {
        [self.legs[1].from, self.legs[1].until]
    }

    pub fn duration(&self) -> f64 {
        self.legs[1].until - self.legs[1].from
    }

    /// Whether it starts at the source.
    pub fn is_first(&self) -> bool {
        self.first_width() == 0.0
    }

    pub fn first_width(&self) -> f64 {
        width(self.starts)
    }

    pub fn last_width(&self) -> f64 {
        width(self.legs.map(|leg| &leg.ray))
    }

    /// Over the ground.
    pub fn top_speed(&self) -> f64 {
        let own = self
            .legs
            .iter()
            .fold(0.0, |top, leg| greater(greater(top, leg.first_speed), leg.speed));
        if self.drifts() {
            self.ends().map(|(flow, heading)| velocity(flow, heading).norm()).fold(0.0, f64::max)
        } else {
            own
        }
    }

    #[inline]
    fn drifts(&self) -> bool {
        self.legs[1].drifts
    }

    /// The flow and the heading at the start and at the end of each ray.
    fn ends(&self) -> impl Iterator<Item = (Flow, Vec2)> {
        let rays = self.starts.into_iter().zip(self.legs);
        rays.flat_map(|(start, leg)| {
            [(leg.first_flow(), start.heading), (leg.flow(), leg.ray.heading)]
        })
    }

    /// Whether a current drives part of the front backward, over ground that it has passed.
    #[inline]
    pub fn recedes(&self) -> bool {
        self.drifts() && self.ends().any(|(flow, heading)| flow.front_speed(heading) <= 0.0)
    }

    /// Whether it drives all of it backward, so that it reaches nothing new.
    pub fn is_swept_back(&self) -> bool {
        self.drifts() && self.ends().all(|(flow, heading)| flow.front_speed(heading) < 0.0)
    }

    pub fn length(&self) -> f64 {
        self.top_speed() * self.duration()
    }

    /// The signed widths of the two halves at the end: negative is inside out.
    #[inline]
    fn halves(&self) -> [f64; 2] {
        let [a, m, b] = self.legs.map(|leg| &leg.ray);
        [m.heading.perp(&(m.point - a.point)), m.heading.perp(&(b.point - m.point))]
    }

    pub fn is_inside_out(&self) -> bool {
        self.halves().iter().all(|&half| half < 0.0)
    }

    /// Whether one half has become narrower than this `share` of the other.
    #[inline]
    pub fn is_lopsided(&self, share: f64) -> bool {
        let [first, second] = self.halves();
        first.min(second) < first.max(second) * share
    }

    /// Whether it ends so narrow that the errors of its rays could give it any shape.
    pub fn is_blurred(&self, horizon: f64) -> bool {
        let error = self.legs.iter().map(|leg| leg.error).fold(0.0, f64::max);
        self.last_width() <= 2.0 * error * horizon * self.top_speed()
    }

    /// About the most time that the front's curve across the tube can be worth.
    pub fn sag(&self) -> f64 {
        let [a, m, b] = self.legs.map(|leg| leg.ray.heading);
        (a.perp(&m).abs() + m.perp(&b).abs()) * self.last_width() / self.top_speed()
    }

    /// The step's length, as a multiple of the longest in which a cubic follows these rays.
    #[inline]
    pub fn step_load(&self) -> f64 {
        greater(greater(self.legs[0].load, self.legs[1].load), self.legs[2].load).sqrt().sqrt()
    }

    /// Whether a parabola no longer follows the front across this tube, given this much `leeway`.
    pub fn is_distorted(&self, fineness: &Fineness, horizon: f64, leeway: f64) -> bool {
        let Fineness { scale, time_error, resolves_cusps, .. } = *fineness;
        let [a, m, b] = self.legs.map(|leg| &leg.ray);
        let turns = [a.heading.perp(&m.heading), m.heading.perp(&b.heading)];
        let opening = turns[0].abs() + turns[1].abs();
        if opening > MAX_OPENING * scale
            || m.heading.dot(&a.heading).min(m.heading.dot(&b.heading)) < 0.0
        {
            return true;
        }
        let [first, second] = self.halves();
        let mut speeds = self.legs.map(|leg| leg.speed);
        if self.drifts() {
            speeds = self.legs.map(|leg| pace(leg.flow(), leg.ray.heading));
            let [a, m, b] = self.legs.map(|leg| velocity(leg.flow(), leg.ray.heading));
            if (a - m).norm() + (b - m).norm()
                > leeway * MAX_OPENING * scale * m.norm().max(speeds[1])
            {
                return true;
            }
        }
        let skew = |one: &Ray, other: &Ray| {
            (one.heading + other.heading).dot(&(other.point - one.point)).abs() / 2.0
        };
        let uneven = ((first - second).abs() * opening
            + (turns[0] - turns[1]).abs() * (first.abs() + second.abs()))
            / 32.0;
        let folding = resolves_cusps && leeway == 1.0 && self.is_lopsided(FOLDING);
        skew(a, m) + skew(m, b) + uneven > 3.0 * leeway * leeway * time_error * horizon * speeds[1]
            || (speeds[0] - speeds[1]).abs() + (speeds[2] - speeds[1]).abs()
                > 1.5 * leeway * MAX_SPEED_CHANGE * scale * speeds[1]
            || (folding && opening > MAX_FOLDING_OPENING * scale)
    }
}
