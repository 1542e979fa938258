//! One exact ray, aimed at a point by Newton's method.
//!
//! Along a fast lane rays part so quickly that no launch angle in a double hits the target. So a
//! shot keeps a waypoint at the end of each step of its fan, and at each one slides along its front
//! back to the waypoint. The slides vanish as the shot converges. This is multiple shooting, solved
//! by forward and backward substitution.
//!
//! See Stoer and Bulirsch, "Introduction to Numerical Analysis", §7.3.5. It converges from a guess
//! within the mesh's error, except at a caustic. The residual that it returns bounds what is left.

use geometry::plane::{Vec2, left_of};
use smallvec::SmallVec;

use super::integrator::{Accuracy, Integrator};
use super::leg::{Leg, Ray};
use super::mesh::{Layer, Mesh};
use super::sheet::Sheet;
use super::tuning::shot::{MAX_SLIDE, SLIP, TWIN, WIDE};
use crate::Arrival;

/// A direction along a front: how a ray changes from one neighbour to the next.
#[derive(Clone, Copy, Debug, Default)]
struct Variation {
    shift: Vec2,
    turn: f64,
    q: f64,
}

impl Variation {
    /// The ray `amount` along the front, following the front's curve.
    fn apply(&self, ray: Ray, amount: f64) -> Ray {
        let turn = self.turn * amount;
        Ray {
            point: ray.point + (self.shift + left_of(self.shift) * (turn / 2.0)) * amount,
            heading: (ray.heading + left_of(ray.heading) * turn).normalize(),
            q: ray.q + self.q * amount,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Waypoint {
    time: f64,
    /// Where the ray should be. A waypoint at a jump in time has none at first.
    guide: Option<Ray>,
    /// Of the last integration: the front's unit direction here, how much it had stretched since the
    /// last waypoint, and how far the ray slid.
    along: Variation,
    stretch: f64,
    slide: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Shot {
    pub layer: Layer,
    /// The source first. The last is the end of the ray, and has no guide.
    waypoints: SmallVec<[Waypoint; 6]>,
    /// Where the last integration got to, and the front's direction there.
    end: Leg,
    front: Variation,
    /// At a perfect focus every ray hits, and a correction would be noise over noise.
    at_focus: bool,
    pub failed: bool,
    /// Where the next integration should end, and how far off the last one was.
    aim: Option<(Vec2, f64)>,
    /// Whether some integration went wide, so that Newton's method may have led it to another sheet.
    pub was_lost: bool,
    /// It was sent beside another shot, not along its layer.
    is_sibling: bool,
    /// The integrator's error over the last integration, and any miss left uncorrected, as a fraction of the horizon.
    pub error: f64,
}

impl Shot {
    /// A shot at `target`, from a sheet of the mesh near it.
    pub fn new(mesh: &Mesh, layer: Layer, target: Vec2, at_focus: bool) -> Self {
        let ray_at = |patch: usize, u: f64, v: f64| mesh.patches[patch].ray(u, v);
        let mut spot = layer.spot;
        if !at_focus {
            spot.u = mesh.patches[spot.patch].aim(spot.u, spot.v, target);
        }
        let mut waypoints = SmallVec::new();
        waypoints.push(Waypoint::default());
        for earlier in mesh.lineage(spot) {
            let time = mesh.patches[earlier.patch].from;
            waypoints.push(Waypoint {
                time,
                guide: Some(ray_at(earlier.patch, earlier.u, 0.0)),
                ..Waypoint::default()
            });
        }
        waypoints.reverse();
        let mut shot = Self {
            layer,
            waypoints,
            end: Leg::default(),
            front: Variation::default(),
            at_focus,
            failed: false,
            aim: Some((target, (target - layer.sheet.point).norm())),
            was_lost: false,
            is_sibling: false,
            error: 0.0,
        };
        shot.end_at(
            layer
                .sheet
                .at(target)
                .time
                .clamp(layer.sheet.time / 2.0, layer.sheet.time * 2.0 + 1e-6 * mesh.horizon),
            mesh,
        );
        shot
    }

    fn end_at(&mut self, time: f64, mesh: &Mesh) {
        let time = time.max(self.waypoints[0].time + 1e-12 * mesh.horizon);
        let end = self.waypoints.pop().unwrap_or_default();
        self.waypoints.retain(|waypoint| waypoint.time < time);
        let last = self.waypoints[self.waypoints.len() - 1].time;
        let switches =
            mesh.switches.iter().copied().filter(|&switch| last < switch && switch < time);
        self.waypoints.extend(switches.map(|time| Waypoint { time, ..Waypoint::default() }));
        self.waypoints.push(Waypoint { time, guide: None, ..end });
    }

    pub fn legs(&self) -> usize {
        self.waypoints.len() - 1
    }

    fn last(&self) -> &Waypoint {
        &self.waypoints[self.waypoints.len() - 1]
    }

    /// The speed of the front at the end, and that of a current to its left as a share of it.
    fn speed_and_slip(&self) -> [f64; 2] {
        let Leg { ray, speed, drift, .. } = self.end;
        let speed = self.end.flow().front_speed(ray.heading).max(1e-9 * speed);
        [speed, ray.heading.perp(&drift) / speed]
    }

    /// The arrival time around the end of the last integration.
    pub fn sheet(&self) -> Sheet {
        let (Leg { ray, speed_gradient, until: time, .. }, along) = (self.end, self.front);
        let sheet = Sheet::new(
            ray.point,
            time,
            ray.heading,
            self.speed_and_slip(),
            speed_gradient,
            along.turn / ray.heading.perp(&along.shift),
        );
        if self.at_focus { sheet.flattened() } else { sheet }
    }

    /// Whether the ray has touched a caustic, so that another from its center must arrive sooner.
    pub fn is_past_caustic(&self) -> bool {
        !self.at_focus && self.end.ray.heading.perp(&self.front.shift) < 0.0
    }

    /// The sine of the angle by which the front's direction at the end is a turn rather than a
    /// shift: 1 at a focus. It is 0 where rays part, since nothing is hard there.
    pub fn focusing(&self) -> f64 {
        if self.front.turn < 0.0 || self.is_past_caustic() { self.front.turn.abs() } else { 0.0 }
    }

    /// The front's radius of curvature is below half the ray's length.
    pub fn is_near_focus(&self) -> bool {
        !self.at_focus && self.focusing() > 0.9
    }

    /// It is below a twentieth, or the ray has passed a caustic.
    pub fn is_at_cusp(&self) -> bool {
        !self.at_focus && (self.focusing() > 0.9987 || self.is_past_caustic())
    }

    /// Whether it has left the sheet of the mesh that it was to follow.
    pub fn has_slipped(&self, mesh: &Mesh) -> bool {
        let angle = SLIP * mesh.fineness.scale;
        let is_astray = !self.sheet().runs_with(&self.layer.sheet, angle) || self.is_past_caustic();
        is_astray && !(self.is_sibling || self.at_focus)
    }

    /// Whether two shots from one center last arrived within `angle` of each other.
    pub fn is_same_ray(&self, other: &Self, angle: f64) -> bool {
        self.layer.center == other.layer.center
            && (self.end.ray.heading - other.end.ray.heading).norm() < angle
    }

    /// Turns toward `target`. Returns how far the last integration was from doing so: the time is then
    /// off by about the square of that, as a fraction. A miss below `hit` is not corrected.
    pub fn aim(&mut self, target: Vec2, mesh: &Mesh, hit: f64) -> f64 {
        let (Leg { ray, speed: own, .. }, time) = (self.end, self.last().time);
        let (miss, [speed, slip]) = (target - ray.point, self.speed_and_slip());
        let ahead = ray.heading.dot(&miss);
        let aside = ray.heading.perp(&miss) - slip * ahead;
        let length = speed.min(own) * time.max(1e-3 * mesh.horizon);
        let close_enough = self.at_focus || aside.abs() <= hit * length;
        let wanted = if close_enough {
            0.0
        } else {
            aside / (ray.heading.perp(&self.front.shift) + self.front.turn * ahead * (own / speed))
        };
        self.error += if close_enough { aside.abs() / (speed * mesh.horizon) } else { 0.0 };

        // Beside a focus the curvature changes along the ray, so the quadratic is not used there.
        let sheet = self.sheet();
        let amount = wanted.clamp(-MAX_SLIDE, MAX_SLIDE);
        let time = if sheet.holds_at(target, f64::INFINITY) {
            sheet.at(target).time
        } else {
            time + ahead / speed
        };
        let slid = self.slide(amount, time, mesh);
        self.aim = Some((target, miss.norm()));
        (miss.norm() / length)
            .max((aside * wanted / length).abs().sqrt())
            .max(wanted.abs() / 100.0)
            .max(slid)
    }

    /// The slide that brings the ray's heading to `heading`, which itself turns the other way by
    /// `curvature` for each unit that the end moves left; and where the ray would then end.
    pub fn turning_to(&self, heading: Vec2, curvature: f64) -> Option<(f64, Ray)> {
        let ray = self.end.ray;
        let rate = self.front.turn + curvature * ray.heading.perp(&self.front.shift);
        let amount = (ray.heading.perp(&heading) / rate).clamp(-MAX_SLIDE, MAX_SLIDE);
        (rate.abs() > 0.2 && ray.heading.dot(&heading) > 0.0)
            .then(|| (amount, self.front.apply(ray, amount)))
    }

    /// Turns by `angle` away from `other`, whatever that does to the miss.
    pub fn turn_away_from(&mut self, other: &Self, angle: f64, mesh: &Mesh) {
        let side = other.end.ray.heading.perp(&self.end.ray.heading) * self.front.turn;
        self.slide(angle.copysign(side), self.last().time, mesh);
    }

    /// Prepares the next integration to end `amount` along the front, at `time`. Returns the largest slide
    /// that the last integration needed to keep to its waypoints.
    pub fn slide(&mut self, amount: f64, time: f64, mesh: &Mesh) -> f64 {
        let before = self.last().time;
        self.end.ray.q += self.front.q * amount
            + self.end.speed_gradient.dot(&self.end.ray.heading) * (time - before);
        let slid = self.waypoints.iter().map(|waypoint| waypoint.slide.abs()).fold(0.0, f64::max);
        self.move_guides(amount);
        self.failed |= !(amount + time + slid).is_finite();
        if self.failed {
            return f64::INFINITY;
        }
        self.end_at(time.clamp(before / 2.0, 2.0 * before + 1e-6 * mesh.horizon), mesh);
        slid
    }

    /// Backward substitution: carries a slide at the end back to each waypoint.
    fn move_guides(&mut self, mut amount: f64) {
        let last = self.waypoints.len() - 1;
        for index in (0..last).rev() {
            let next = self.waypoints[index + 1];
            // A waypoint that has not been integrated yet passes the slide on as it is.
            amount = if next.stretch > 0.0 { (amount + next.slide) / next.stretch } else { amount };
            amount = amount.clamp(-MAX_SLIDE, MAX_SLIDE);
            self.waypoints[index + 1].slide = 0.0;
            let waypoint = &mut self.waypoints[index];
            waypoint.guide = waypoint.guide.map(|guide| waypoint.along.apply(guide, amount));
        }
    }

    /// A copy that will end with its heading turned by about `turn`.
    pub fn sibling(&self, turn: f64) -> Self {
        let mut sibling = self.clone();
        sibling.move_guides(turn);
        Self { aim: None, was_lost: false, is_sibling: true, ..sibling }
    }

    /// The arrival that this shot stands for, given its gradient at the target.
    pub fn arrival(&self, weight: f64, point_gradient: Vec2) -> Arrival {
        let launch = self.waypoints[0].guide.map_or(Vec2::zeros(), |ray| ray.heading);
        let growth = if self.end.ray.q.is_finite() { self.end.ray.q.exp() } else { 1.0 };
        Arrival {
            center: self.layer.center,
            weight,
            center_gradient: -launch * (growth * point_gradient.norm()),
            point_gradient,
        }
    }

    /// Takes in the ray and its twin at waypoint `index`.
    fn pass(&mut self, index: usize, legs: &[Leg], horizon: f64) {
        let (leg, twin) = (legs[0], legs[1].ray);
        let length = leg.speed * self.last().time.max(1e-3 * horizon);
        let side = left_of(leg.ray.heading);
        let (shift, turn) =
            (side.dot(&(twin.point - leg.ray.point)) / length, leg.ray.heading.perp(&twin.heading));
        let size = (shift * shift + turn * turn).sqrt();
        let waypoint = &mut self.waypoints[index];
        waypoint.along = Variation {
            shift: side * (shift * length / size),
            turn: turn / size,
            q: (twin.q - leg.ray.q) / size,
        };
        waypoint.stretch = size / TWIN;
        waypoint.slide = waypoint.guide.map_or(0.0, |guide| {
            let offset = side.dot(&(guide.point - leg.ray.point)) / length * shift
                + leg.ray.heading.perp(&guide.heading) * turn;
            (offset / size).clamp(-MAX_SLIDE, MAX_SLIDE)
        });
        waypoint.guide = Some(waypoint.along.apply(leg.ray, waypoint.slide));
        (self.end, self.front) = (leg, waypoint.along);
        self.error += leg.error;
        self.failed |= !(leg.arrived && legs[1].arrived && size > 0.0);
        if index + 1 == self.waypoints.len()
            && let Some((target, before)) = self.aim.take()
        {
            self.was_lost |= (target - leg.ray.point).norm() > before + WIDE * length;
        }
    }
}

/// Integrates all `shots` from their sources, one waypoint at a time, in shared batches.
pub(super) fn integrate(shots: &mut [&mut Shot], integrator: &mut Integrator, accuracy: Accuracy) {
    for shot in shots.iter_mut() {
        shot.waypoints[0].along = Variation { turn: 1.0, ..Variation::default() };
        shot.error = 0.0;
    }
    let mut legs = Vec::with_capacity(2 * shots.len());
    for index in 1.. {
        let flying = |shot: &Shot| !shot.failed && index < shot.waypoints.len();
        legs.clear();
        for shot in shots.iter().filter(|shot| flying(shot)) {
            let (from, until) = (shot.waypoints[index - 1], shot.waypoints[index].time);
            let ray = from.guide.unwrap_or_default();
            legs.extend(
                [ray, from.along.apply(ray, TWIN)].map(|ray| Leg::new(ray, from.time, until)),
            );
        }
        if legs.is_empty() {
            return;
        }
        integrator.advance(&mut legs, accuracy);
        for (shot, pair) in shots.iter_mut().filter(|shot| flying(shot)).zip(legs.chunks(2)) {
            shot.pass(index, pair, accuracy.duration);
        }
    }
}
