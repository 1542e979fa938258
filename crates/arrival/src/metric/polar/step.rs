//! One leg across a face, from a point or from a side, for any polar diagram.
//!
//! The time along a side is a parabola, from the times and the gradients at its ends. The leg that makes the
//! arrival soonest is found with the diagram in the middle of the face, and timed with that in its own middle. This is a
//! semi-Lagrangian step (Tsitsiklis, IEEE Trans. Automat. Control 40, 1995), of second order where the front is smooth.

use geometry::plane::{Rect, Vec2, left_of};
use smallvec::{SmallVec, smallvec};

use super::tuning::{KINK, MAX_TURN, PRECISION, REFRACTION, SLACK, SLIDE, TACK_REACH};
use crate::grid::mesh::Face;
use crate::grid::mesh_speed::Sampling;
use crate::grid::step::{Front, Leg};
use crate::grid::timeline::NO_SMOOTH_SPAN;
use crate::grid::wavefront::Wavefront;
use crate::medium::{Diagram, Medium, Side, Way};

/// A front at a point.
#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub front: Front,
    /// Where directions are closed: how far it is from the right and the left edge of all that its source can reach.
    pub clearance: [f64; 2],
    /// Whether its last leg used a smooth arc of the diagram. Elsewhere nothing damps an error in its gradient.
    pub is_round: bool,
}

/// The starts of a leg: from one signal up to another, which may be the same.
#[derive(Clone, Copy)]
pub(super) struct Starts {
    ends: [Signal; 2],
    bend: f64,
}

/// A signal at the end of a leg, and at its start.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub end: Signal,
    pub foot: Front,
}

impl Signal {
    pub const CLEAR: [f64; 2] = [f64::INFINITY; 2];

    /// As it leaves a center or a corner.
    pub fn leaving(front: Front) -> Self {
        Self { front, clearance: [0.0; 2], is_round: false }
    }

    pub fn is_source(&self) -> bool {
        self.front.launch == Vec2::zeros()
    }

    /// Its clearance after a `leg`, where the directions are within a `cone`.
    pub fn clearance_after(&self, leg: Vec2, cone: Option<[Vec2; 2]>) -> [f64; 2] {
        cone.map_or(Self::CLEAR, |[right, left]| {
            [self.clearance[0] + right.perp(&leg), self.clearance[1] + leg.perp(&left)]
        })
    }

    /// Its front at the end of a leg that starts and ends with these gradients of the time.
    pub fn after(&self, point: Vec2, time: f64, [first, last]: [Vec2; 2]) -> Front {
        let (launch, gain) = if self.is_source() {
            (first.normalize(), first.norm())
        } else {
            (self.front.launch, self.front.gain)
        };
        Front {
            point,
            time,
            speed: 1.0 / last.norm(),
            heading: last.normalize(),
            launch,
            gain,
            ..self.front
        }
    }

    /// Its front carried on along a `run`, as a straight one.
    fn carried(self, run: Vec2, cone: Option<[Vec2; 2]>) -> Starts {
        let Front { point, time, .. } = self.front;
        let front = Front {
            point: point + run,
            time: time + self.front.point_gradient().dot(&run),
            ..self.front
        };
        Starts {
            ends: [self, Self { front, clearance: self.clearance_after(run, cone), ..self }],
            bend: 0.0,
        }
    }

    /// The part of a `run` from it that is within the reach of its source, if that ends on the way or less than `margin` beyond.
    pub fn up_to_edge(self, run: Vec2, cone: Option<[Vec2; 2]>, margin: f64) -> Option<Starts> {
        let beyond = self.clearance_after(run, cone);
        let share = |edge: usize| {
            if beyond[edge] < 0.0 {
                self.clearance[edge] / (self.clearance[edge] - beyond[edge])
            } else {
                1.0
            }
        };
        let share = (0..2).filter(|&edge| beyond[edge] < margin).map(share).reduce(f64::min)?;
        let mut starts = self.carried(run * share.clamp(0.0, 1.0), cone);
        // Toward the edge the time rises like a root, by twice what its tangent says.
        let end = &mut starts.ends[1];
        let rise = (end.front.point - self.front.point).norm() / self.front.speed;
        (end.front.time, starts.bend) = (end.front.time + rise, -rise / 2.0);
        Some(starts)
    }
}

impl Starts {
    pub fn at(signal: Signal) -> Self {
        Self { ends: [signal; 2], bend: 0.0 }
    }

    /// Those along the side between two signals. Where two fronts meet on it, each has its own.
    pub fn between(a: Signal, b: Signal, cone: Option<[Vec2; 2]>) -> SmallVec<[Self; 2]> {
        let (run, rise) = (b.front.point - a.front.point, b.front.time - a.front.time);
        if a.front.heading == Vec2::zeros() || b.front.heading == Vec2::zeros() {
            return smallvec![Self { ends: [a, b], bend: 0.0 }];
        }
        let (first, second) =
            (a.front.point_gradient().dot(&run) - rise, rise - b.front.point_gradient().dot(&run));
        let is_sharp = first + second > KINK * run.norm() / a.front.speed.max(b.front.speed);
        if first > 0.0 && second > 0.0 && (is_sharp || a.front.center != b.front.center) {
            return smallvec![a.carried(run, cone), b.carried(-run, cone)];
        }
        // It never dips below the tangents at its ends, since a time that is too early is not corrected.
        let size = if first < 0.0 {
            -first.max(second) * f64::from(a.is_round && b.is_round)
        } else {
            (2.0 * first.min(second)).min(first.midpoint(second))
        };
        smallvec![Self {
            ends: [a, b],
            bend: if first * second > 0.0 { size.copysign(first) } else { 0.0 }
        }]
    }

    fn side(&self, target: Vec2) -> Side {
        let [a, b] = self.ends.map(|end| end.front);
        Side {
            offset: target - a.point,
            run: b.point - a.point,
            rise: b.time - a.time,
            bend: self.bend,
        }
    }

    fn foot(&self, way: &Way) -> Signal {
        let ([a, b], share) = (self.ends, way.share);
        let mut foot = if share < 0.5 { a } else { b };
        if a.is_source() != b.is_source() && share * (1.0 - share) > 0.0 {
            foot = if a.is_source() { b } else { a };
        } else if a.front.center == b.front.center && !a.is_source() {
            let gradient = a.front.center_gradient().lerp(&b.front.center_gradient(), share);
            (foot.front.launch, foot.front.gain) = (
                gradient.try_normalize(0.0).map_or(foot.front.launch, |own| -own),
                gradient.norm(),
            );
        }
        foot.clearance = [0, 1].map(|edge| {
            let (near, far) = (a.clearance[edge], b.clearance[edge]);
            if near.is_finite() && far.is_finite() {
                near + (far - near) * share
            } else {
                f64::INFINITY
            }
        });
        (foot.front.point, foot.front.time) =
            (a.front.point.lerp(&b.front.point, share), a.front.time + way.time - way.duration);
        foot
    }
}

/// The two diagrams that a step needs. In a uniform and steady medium they are kept.
#[derive(Default)]
pub(super) struct Diagrams {
    rough: Diagram,
    pub fine: Diagram,
    is_kept: bool,
}

pub(super) fn is_uniform(medium: &Medium) -> bool {
    !(medium.varies_in_space() || medium.varies_in_time())
}

impl Diagrams {
    pub fn new(medium: &Medium) -> Self {
        let made = || {
            if is_uniform(medium) {
                Diagram::new(medium, 0.0, Vec2::zeros())
            } else {
                Diagram::default()
            }
        };
        Self { rough: made(), fine: made(), is_kept: is_uniform(medium) }
    }

    /// The fastest leg from `side`, with the fine diagram at a time and place.
    pub fn fastest(
        &mut self,
        wave: &Wavefront,
        (time, place): (f64, Vec2),
        side: Side,
        biased: impl FnOnce(f64) -> f64,
    ) -> Option<Way> {
        let medium = wave.mesh.field.medium;
        if self.is_kept {
            return self.fine.fastest(medium, side, Diagram::FINE);
        }
        self.fine.move_to(medium, time, place, biased);
        self.fine.fastest(medium, side, precision(wave))
    }
}

pub(super) fn precision(wave: &Wavefront) -> f64 {
    PRECISION * wave.mesh.lines.spacing.least
}

/// Legs across one face, at about one time.
pub(super) struct Stepper<'a> {
    pub wave: &'a Wavefront<'a>,
    pub diagrams: &'a mut Diagrams,
    face: Face,
    sampling: Sampling,
    /// See [`Diagram::cone`].
    pub cone: Option<[Vec2; 2]>,
}

/// Just inside a face, since a sampled field may jump at its sides.
fn inside(sampling: Sampling, point: Vec2) -> Vec2 {
    sampling.place(point).lerp(&sampling.middle, 1e-5)
}

fn biased(wave: &Wavefront, face: Face) -> impl FnOnce(f64) -> f64 {
    move |top| match face {
        Face::Triangle(index) if wave.mesh.field.timeline.is_none() => {
            wave.mesh.biased(index, top, wave.travel.bias)
        }
        _ => top,
    }
}

impl<'a> Stepper<'a> {
    pub fn new(wave: &'a Wavefront<'a>, diagrams: &'a mut Diagrams, face: Face, time: f64) -> Self {
        let sampling = wave.mesh.sampling(face);
        if !diagrams.is_kept {
            diagrams.rough.move_to(
                wave.mesh.field.medium,
                time,
                sampling.middle,
                biased(wave, face),
            );
        }
        Self { wave, cone: diagrams.rough.cone(), diagrams, face, sampling }
    }

    /// Without its gradient, if that is one of another medium.
    pub fn refracted(&self, mut signal: Signal) -> Signal {
        let allowed = REFRACTION[usize::from(self.sampling.beside_interface)];
        if (self.diagrams.rough.front_speed(signal.front.point_gradient()) - 1.0).abs() > allowed {
            signal.front.heading = Vec2::zeros();
        }
        signal
    }

    /// A quick arrival that is surely late, for a later one to improve on.
    pub fn roughly(&self, start: Signal, target: Vec2) -> Option<Arrival> {
        let way = self.diagrams.rough.roughly(Side::point(target - start.front.point))?;
        let time = start.front.time + way.time * (1.0 + 3.0 * SLACK);
        let end = Signal {
            front: start.after(target, time, [way.gradient; 2]),
            clearance: Signal::CLEAR,
            is_round: false,
        };
        self.is_smooth(start.front.time, time).then_some(Arrival { end, foot: start.front })
    }

    fn is_smooth(&self, from: f64, until: f64) -> bool {
        let Some(timeline) = &self.wave.mesh.field.timeline else { return true };
        let [early, late] = self.wave.smooth_span;
        let area: Rect = self.wave.mesh.bounds(self.face);
        !self.sampling.is_unresolved
            && until <= timeline.end
            && ((early <= from && until <= late)
                || timeline.smooth_span(area, [from, until]) != NO_SMOOTH_SPAN)
    }

    /// The first arrival at `target`, if that is before `deadline`.
    pub fn arrival(&mut self, starts: &Starts, target: Vec2, deadline: f64) -> Option<Arrival> {
        let (side, first) = (starts.side(target), starts.ends[0].front.time);
        let changes = self.wave.mesh.field.timeline.is_some();
        let Some(guess) = self.diagrams.rough.roughly(side) else {
            let may_open = changes
                && side.run == Vec2::zeros()
                && self.diagrams.rough.corners().next().is_none();
            return may_open.then(|| self.abruptly(starts.ends[0], target, deadline)).flatten();
        };
        let (foot, slack) =
            (starts.foot(&guess), SLACK + self.diagrams.rough.doubt(&guess).min(1.0) / 2.0);
        if foot.front.time < deadline && !self.is_smooth(foot.front.time, first + guess.time) {
            return self.abruptly(foot, target, deadline);
        } else if first + guess.time - slack * guess.duration >= deadline {
            return None;
        }
        let mut way = self.timed(starts, &guess, side, target)?;
        // Along a zigzag's front all legs nearly tie, so the diagram of one would favour another by chance.
        if (way.share - guess.share).abs() > SLIDE && first + way.time < deadline {
            let again = self.timed(starts, &way, Side::point(side.leg(way.share)), target);
            // At the edge of a cone the leg may be closed there.
            way = again
                .map(|again| again.on(side, way.share))
                .or_else(|| self.timed(starts, &guess, side, target))?;
        }
        let (foot, time) = (starts.foot(&way), first + way.time);
        if time >= deadline {
            return None;
        }
        let clearance = foot.clearance_after(
            side.leg(way.share),
            self.cone.and_then(|_| self.diagrams.fine.cone()),
        );
        let is_round = self.diagrams.fine.is_round_at(&way);
        let (gradient, growth) = self.gradient(starts, side, &way, target);
        let mut front = foot.after(target, time, [way.gradient, gradient]);
        front.gain *= growth;
        Some(Arrival { end: Signal { front, clearance, is_round }, foot: foot.front })
    }

    /// The fastest way from `side`, by the diagram in the middle of a `guess`.
    fn timed(&mut self, starts: &Starts, guess: &Way, side: Side, target: Vec2) -> Option<Way> {
        let [a, b] = starts.ends.map(|end| end.front);
        let place = inside(self.sampling, a.point.lerp(&b.point, guess.share).lerp(&target, 0.5));
        let time = a.time + guess.time - guess.duration / 2.0;
        self.diagrams.fastest(self.wave, (time, place), side, biased(self.wave, self.face))
    }

    /// That of the time at the end of a `way`, by p′ = −∇H, and the factor by which a change in time has scaled it.
    fn gradient(&mut self, starts: &Starts, side: Side, way: &Way, target: Vec2) -> (Vec2, f64) {
        let (medium, own) = (self.wave.mesh.field.medium, way.gradient);
        let (leg, [a, b]) = (side.leg(way.share), starts.ends.map(|end| end.front));
        if self.diagrams.is_kept || self.sampling.is_unresolved {
            return (own, 1.0);
        }
        let near =
            [self.diagrams.fine.tack(side, way), TACK_REACH * self.wave.mesh.size(self.face)];
        let (sampling, diagram) = (self.sampling, &mut self.diagrams.fine);
        let mut gain = |time: f64, point: Vec2| {
            let change =
                diagram.front_speed_at(medium, (time, inside(sampling, point)), near, own) - 1.0;
            if change.abs() < MAX_TURN { change } else { 0.0 }
        };
        let end = a.time + way.time;
        let at_end = gain(end, target);
        let growth = if medium.varies_in_time() {
            1.0 + gain(end - way.duration, target) - at_end
        } else {
            1.0
        };
        if side.run.perp(&leg) == 0.0 {
            return (own * (1.0 - at_end), growth);
        }
        let turn = way.duration * (gain(b.time, b.point) - gain(a.time, a.point));
        let is_free = way.share * (1.0 - way.share) > 0.0
            && (side.slope(way.share) - own.dot(&side.run)).abs() < side.run.norm() * own.norm();
        let across =
            if is_free { side.slope(way.share) - turn } else { own.dot(&side.run) - turn / 2.0 };
        let along = way.duration * (1.0 - at_end);
        ((left_of(side.run) * along - left_of(leg) * across) / side.run.perp(&leg), growth)
    }

    /// Straight from `foot`, through a change that is too sudden for one reading.
    fn abruptly(&mut self, foot: Signal, target: Vec2, deadline: f64) -> Option<Arrival> {
        let (wave, run) = (self.wave, target - foot.front.point);
        let direction = run.try_normalize(1e-14)?;
        let speed = wave.mesh.field.medium.along(
            foot.front.time,
            inside(self.sampling, foot.front.point),
            direction,
        );
        let start = Front {
            heading: direction,
            speed: if speed > 0.0 { speed } else { foot.front.speed },
            ..foot.front
        };
        let end = wave.travel.finish(
            &Leg::straight(start, run.norm()),
            target,
            (self.sampling, NO_SMOOTH_SPAN),
            || speed,
            deadline,
        )?;
        let way = self.diagrams.fastest(
            wave,
            (end.time, inside(self.sampling, target)),
            Side::point(run),
            |top| top,
        );
        let gradient = way.map_or(direction / end.speed, |way| way.gradient);
        let mut front = foot.after(target, end.time, [gradient; 2]);
        front.gain *=
            if foot.is_source() { 1.0 } else { end.gain / start.gain.max(f64::MIN_POSITIVE) };
        let clearance = foot.clearance_after(run, self.cone);
        Some(Arrival { end: Signal { front, clearance, is_round: false }, foot: foot.front })
    }
}
