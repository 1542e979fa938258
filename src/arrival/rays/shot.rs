//! One exact ray, aimed at a point by Newton's method.
//!
//! Along a fast lane rays part so quickly that no launch angle in a double hits the target. So a
//! shot keeps a waypoint at the end of each step of its fan, and at each one slides along its front
//! back to the waypoint. The slides vanish as the shot converges. This is multiple shooting, solved
//! by a forward and a backward sweep.

use smallvec::SmallVec;

use super::integrator::{Accuracy, Integrator, Leg, Ray};
use super::mesh::{Layer, Mesh};
use super::sheet::Sheet;
use crate::arrival::Arrival;
use crate::geometry::{Vec2, left_of};

/// The distance to the twin ray whose difference gives the front's direction and curvature.
const TWIN: f64 = 1e-7;
/// The longest slide of one Newton step, in radians or ray lengths.
const MAX_SLIDE: f64 = 0.25;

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
    /// Of the last flight: the front's unit direction here, how much it had stretched since the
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
    /// Where the last flight got to, and the front's direction there.
    end: Leg,
    front: Variation,
    /// At a perfect focus every ray hits, and a correction would be noise over noise.
    at_focus: bool,
    pub failed: bool,
    /// The integrator's error over the last flight, and any miss left uncorrected, as a fraction of the horizon.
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
        let time = time.max(1e-12 * mesh.horizon);
        self.waypoints.pop();
        self.waypoints.retain(|waypoint| waypoint.time < time);
        let last = self.waypoints[self.waypoints.len() - 1].time;
        let switches =
            mesh.switches.iter().copied().filter(|&switch| last < switch && switch < time);
        self.waypoints
            .extend(switches.chain([time]).map(|time| Waypoint { time, ..Waypoint::default() }));
    }

    fn last(&self) -> &Waypoint {
        &self.waypoints[self.waypoints.len() - 1]
    }

    /// The arrival time around the end of the last flight.
    pub fn sheet(&self) -> Sheet {
        let (Leg { ray, speed, speed_gradient, .. }, Waypoint { time, along, .. }) =
            (self.end, *self.last());
        let sheet = Sheet::new(
            ray.point,
            time,
            ray.heading,
            speed,
            speed_gradient,
            along.turn / ray.heading.perp(&along.shift),
        );
        if self.at_focus { sheet.flattened() } else { sheet }
    }

    /// Whether the ray has touched a caustic, so that another from its center must arrive sooner.
    pub fn is_past_caustic(&self) -> bool {
        !self.at_focus && self.end.ray.heading.perp(&self.front.shift) < 0.0
    }

    /// Turns toward `target`. Returns how far the last flight was from doing so: the time is then
    /// off by about the square of that, as a fraction. A miss below `hit` is not corrected.
    pub fn aim(&mut self, target: Vec2, mesh: &Mesh, hit: f64) -> f64 {
        let (Leg { ray, speed, .. }, Waypoint { time, along, .. }) = (self.end, *self.last());
        let miss = target - ray.point;
        let (ahead, aside) = (ray.heading.dot(&miss), ray.heading.perp(&miss));
        let length = speed * time.max(1e-3 * mesh.horizon);
        let close_enough = self.at_focus || aside.abs() <= hit * length;
        let wanted = if close_enough {
            0.0
        } else {
            aside / (ray.heading.perp(&along.shift) + along.turn * ahead)
        };
        self.error += if close_enough { aside.abs() / (speed * mesh.horizon) } else { 0.0 };
        let mut amount = wanted.clamp(-MAX_SLIDE, MAX_SLIDE);
        let mut residual = (miss.norm() / length).max(wanted.abs());
        let model_time = if wanted == amount && wanted != 0.0 {
            self.sheet().at(target).time
        } else {
            time + ahead / speed
        };
        self.end.ray.q +=
            along.q * amount + self.end.speed_gradient.dot(&ray.heading) * (model_time - time);
        for index in (0..self.waypoints.len() - 1).rev() {
            let next = self.waypoints[index + 1];
            amount = ((amount + next.slide) / next.stretch).clamp(-MAX_SLIDE, MAX_SLIDE);
            let waypoint = &mut self.waypoints[index];
            waypoint.guide = waypoint.guide.map(|guide| waypoint.along.apply(guide, amount));
            residual = residual.max(amount.abs()).max(next.slide.abs());
        }
        self.failed |= !(residual.is_finite() && model_time.is_finite());
        if !self.failed {
            self.end_at(model_time.clamp(time / 2.0, 2.0 * time + 1e-6 * mesh.horizon), mesh);
        }
        residual
    }

    /// The arrival that this shot stands for, given its gradient at the target.
    pub fn arrival(&self, weight: f64, by_point: Vec2) -> Arrival {
        let launch = self.waypoints[0].guide.map_or(Vec2::zeros(), |ray| ray.heading);
        let growth = if self.end.ray.q.is_finite() { self.end.ray.q.exp() } else { 1.0 };
        Arrival {
            center: self.layer.center,
            weight,
            by_center: -launch * (growth * by_point.norm()),
            by_point,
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
    }
}

/// Flies all `shots` from their sources, one waypoint at a time, in shared batches.
pub(super) fn fly(shots: &mut [&mut Shot], integrator: &mut Integrator, accuracy: Accuracy) {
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
