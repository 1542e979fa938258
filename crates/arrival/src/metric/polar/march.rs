//! The march for any polar diagram.
//!
//! As in a current, a node may be reached by way of a later one, so settled nodes are corrected. Each
//! node is offered the [`step`](super::step)s across its faces, and a [`leap`](super::leap) from the last center or corner on its way.

use std::cell::RefCell;

use geometry::plane::{Rect, Vec2};
use smallvec::SmallVec;

use super::leap::Anchor;
use super::step::{Arrival, Diagrams, Signal, Starts, Stepper, is_uniform, precision};
use super::tuning::{LEAP_CELLS, LEAST_CORRECTION, WAITS};
use crate::grid::mesh::{Face, Mesh};
use crate::grid::mesh_speed::Bias;
use crate::grid::stencil::Stencil;
use crate::grid::step::{Front, Probe};
use crate::grid::tuning::drift::MAX_SETTLINGS;
use crate::grid::tuning::timeline::OVERTIME;
use crate::grid::wavefront::Wavefront;

const NONE: u32 = u32::MAX;

/// What a march keeps for a node besides its front.
#[derive(Clone, Copy)]
struct Trail {
    /// The anchor on its way, and the last that it has been offered a leap from.
    anchor: u32,
    tried: u32,
    clearance: [f32; 2],
    is_round: bool,
}

pub(super) struct Trails {
    trails: Vec<Trail>,
    anchors: Vec<Anchor>,
    diagrams: RefCell<Diagrams>,
}

/// An arrival at a node, and the anchor on its way.
type Offer = (usize, Arrival, u32);

impl Trails {
    pub fn new(mesh: &Mesh) -> Self {
        let blank =
            Trail { anchor: NONE, tried: NONE, clearance: [f32::INFINITY; 2], is_round: false };
        Self {
            trails: vec![blank; mesh.nodes()],
            anchors: Vec::new(),
            diagrams: Diagrams::new(mesh.field.medium).into(),
        }
    }

    fn signal(&self, wave: &Wavefront, node: usize) -> Option<Signal> {
        let (front, Trail { clearance, is_round, .. }) = (wave.front(node), self.trails[node]);
        let signal = Signal { front, clearance: clearance.map(f64::from), is_round };
        let signal = if signal.is_source() { Signal::leaving(front) } else { signal };
        (front.time.is_finite() && !wave.mesh.is_pinched(node)).then_some(signal)
    }

    /// The index of the anchor for `front`, which is made unless it was the last.
    fn anchor(&mut self, wave: &Wavefront, front: Front) -> u32 {
        let is_it = |last: &Anchor| {
            (last.signal.front.point, last.signal.front.time, last.signal.front.center)
                == (front.point, front.time, front.center)
        };
        if !self.anchors.last().is_some_and(is_it) {
            self.anchors.push(Anchor::new(wave, front));
        }
        self.anchors.len() as u32 - 1
    }

    fn record(&mut self, wave: &mut Wavefront, (node, Arrival { end, .. }, anchor): Offer) {
        if end.front.time < wave.time(node) {
            wave.record(node, &end.front);
            self.trails[node] = Trail {
                anchor,
                clearance: end.clearance.map(|own| own as f32),
                is_round: end.is_round,
                ..self.trails[node]
            };
        }
    }

    /// Offers `node` the leap from an `anchor`, unless it has had that. False if the leap is not made.
    fn offer_leap(&mut self, wave: &mut Wavefront, node: usize, anchor: u32) -> bool {
        if anchor == NONE || std::mem::replace(&mut self.trails[node].tried, anchor) == anchor {
            return true;
        }
        let own = &self.anchors[anchor as usize];
        let deadline =
            deadline(wave, node, own.signal.front.time.max(wave.time(node) * (1.0 - 1e-6)));
        let arrival = own.leap(wave, self.diagrams.get_mut(), wave.mesh.point(node), deadline);
        arrival.map(|arrival| self.record(wave, (node, arrival, anchor))).is_some()
    }

    /// The legs across a face from `node`, and from its sides there. `anchor` is that of the former.
    fn steps(
        &self,
        wave: &Wavefront,
        face: Face,
        (node, here): (usize, Signal),
        anchor: u32,
        is_amid_cells: bool,
    ) -> SmallVec<[Offer; 4]> {
        let (mesh, diagrams) = (wave.mesh, &mut *self.diagrams.borrow_mut());
        let mut nodes = mesh.corners(face);
        let own = nodes.iter().position(|&other| other == node).unwrap_or(0);
        nodes.rotate_left(own);
        let settled =
            |&other: &usize| self.signal(wave, other).filter(|_| wave.settlings(other) > 0);
        let others = [nodes[1], nodes[nodes.len() - 1]].map(|other| (other, settled(&other)));
        let earliest = others
            .iter()
            .filter_map(|other| other.1)
            .map(|own| own.front.time)
            .fold(here.front.time, f64::min);
        let is_later = |&target: &usize| {
            wave.time(target) > earliest && !(wave.is_wall(target) && matches!(face, Face::Cell(_)))
        };
        let mut offers = SmallVec::new();
        if !nodes[1..].iter().any(is_later) {
            return offers;
        }
        let mut stepper = Stepper::new(wave, diagrams, face, here.front.time);
        let mut sides = SmallVec::<[(usize, Starts); 4]>::new();
        for (other, there) in others.into_iter().filter(|_| !is_uniform(mesh.field.medium)) {
            sides.extend(
                starts(&stepper, here, there, mesh.point(other))
                    .into_iter()
                    .map(|own| (other, own)),
            );
        }
        for target in nodes[1..].iter().copied().filter(is_later) {
            let (point, mut best) = (mesh.point(target), None::<Offer>);
            let limit = |best: Option<Offer>| {
                best.map_or(deadline(wave, target, earliest), |best| best.1.end.front.time)
            };
            for (_, starts) in sides.iter().filter(|side| side.0 != target) {
                let arrival = stepper.arrival(starts, point, limit(best));
                best = arrival.map(|arrival| (target, arrival, self.trails[node].anchor)).or(best);
            }
            if limit(best) > here.front.time {
                // Amid cells, a side will offer this leg again.
                let rough = (is_amid_cells && stepper.cone.is_none())
                    .then(|| stepper.roughly(here, point))
                    .flatten();
                let arrival =
                    rough.or_else(|| stepper.arrival(&Starts::at(here), point, limit(best)));
                best = arrival
                    .filter(|own| own.end.front.time < limit(best))
                    .map(|arrival| (target, arrival, anchor))
                    .or(best);
            }
            offers.extend(best);
        }
        if let Some(timeline) = mesh.field.timeline.as_ref().filter(|_| stepper.cone.is_some()) {
            // A front that is swept back may return. It then does no better than one that could have waited.
            wave.travel.used_bounds.set(true);
            let times = (1..=WAITS)
                .map(|wait| timeline.end / OVERTIME * f64::from(wait) / f64::from(WAITS));
            for time in
                times.filter(|&time| time > here.front.time && wave.travel.bias == Bias::Fast)
            {
                let is_open = |&target: &usize| {
                    wave.time(target) > time && offers.iter().all(|own: &Offer| own.0 != target)
                };
                let targets: SmallVec<[usize; 3]> =
                    nodes[1..].iter().copied().filter(is_open).collect();
                if targets.is_empty() {
                    break;
                }
                let mut stepper = Stepper::new(wave, diagrams, face, time);
                let later = Signal::leaving(Front { time, ..here.front });
                let arrival = |target: usize| {
                    Some((
                        target,
                        stepper.arrival(
                            &Starts::at(later),
                            mesh.point(target),
                            wave.time(target),
                        )?,
                        NONE,
                    ))
                };
                offers.extend(targets.into_iter().filter_map(arrival));
            }
        }
        offers
    }
}

/// Those on the side from `here` to `point`, which has the signal `there` if it has been reached.
fn starts(
    stepper: &Stepper,
    here: Signal,
    there: Option<Signal>,
    point: Vec2,
) -> SmallVec<[Starts; 2]> {
    let run = point - here.front.point;
    // Just inside the edge a node may be missed, which must not cut off those behind it.
    let margin = if there.is_none() { 3.0 * run.norm() } else { 0.0 };
    let parts = [
        here.up_to_edge(run, stepper.cone, margin),
        there.and_then(|there| there.up_to_edge(-run, stepper.cone, 0.0)),
    ];
    match (parts, there) {
        ([None, None], Some(there)) => {
            Starts::between(stepper.refracted(here), stepper.refracted(there), stepper.cone)
        }
        _ => parts.into_iter().flatten().collect(),
    }
}

/// What a leg from the time `start` must beat at `node`.
fn deadline(wave: &Wavefront, node: usize, start: f64) -> f64 {
    match (wave.time(node), wave.settlings(node)) {
        (_, MAX_SETTLINGS..) => 0.0,
        (time, 0) => time * (1.0 - 1e-9),
        (time, _) => {
            time * (1.0 - 1e-9) - LEAST_CORRECTION * precision(wave) * (time - start).abs()
        }
    }
}

impl Stencil for Trails {
    fn launch(&mut self, wave: &mut Wavefront, face: Face, source: Front, corner: usize) {
        let (mesh, known) = (wave.mesh, self.anchors.len());
        let (anchor, node) = (self.anchor(wave, source), mesh.corners(face)[corner]);
        let Anchor { signal, reach, .. } = self.anchors[anchor as usize];
        let mut stepper = Stepper::new(wave, self.diagrams.get_mut(), face, source.time);
        let (arrival, cone) =
            (stepper.arrival(&Starts::at(signal), mesh.point(node), wave.time(node)), stepper.cone);
        if let Some(arrival) = arrival {
            self.record(wave, (node, arrival, anchor));
        }
        // A narrow cone passes between the first nodes.
        if cone.is_some() && self.anchors.len() > known {
            let area =
                Rect::at(source.point).grown(reach.min(LEAP_CELLS * mesh.lines.spacing.least));
            for node in mesh
                .lines
                .cells_meeting(area)
                .filter(|&cell| mesh.is_open(cell))
                .flat_map(|cell| mesh.lines.corners(cell))
            {
                self.offer_leap(wave, node, anchor);
            }
        }
    }

    fn spread(&mut self, wave: &mut Wavefront, node: usize) {
        let (mesh, Some(here)) = (wave.mesh, self.signal(wave, node)) else { return };
        let is_amid_cells = node < mesh.lines.nodes()
            && mesh.lines.cells_around(node).into_iter().all(|cell| mesh.is_open(cell));
        let (is_uniform, inherited) = (is_uniform(mesh.field.medium), self.trails[node].anchor);
        let is_pivot = here.is_source() || (!is_amid_cells && (is_uniform || mesh.juts(node)));
        for face in mesh.faces_around(node) {
            if mesh.sampling(face).is_unresolved {
                wave.travel.used_bounds.set(true);
            }
            let mut has_leapt = true;
            for target in mesh.corners(face).into_iter().filter(|&target| target != node) {
                has_leapt &=
                    self.offer_leap(wave, target, inherited) || wave.time(target).is_finite();
            }
            if is_uniform && has_leapt && !is_pivot {
                continue;
            }
            for (target, arrival, anchor) in self.steps(
                wave,
                face,
                (node, here),
                NONE - 1,
                is_amid_cells && !is_uniform && !is_pivot,
            ) {
                let anchor = match anchor {
                    own if own != NONE - 1 => own,
                    _ if is_pivot || is_uniform => self.anchor(wave, here.front),
                    _ => inherited,
                };
                self.record(wave, (target, arrival, anchor));
            }
        }
    }

    fn probe(&self, wave: &Wavefront, point: Vec2, face: Face, mut deadline: f64) -> Option<Probe> {
        let (mesh, diagrams) = (wave.mesh, &mut *self.diagrams.borrow_mut());
        let nodes = mesh.corners(face);
        let signals: SmallVec<[Option<Signal>; 4]> =
            nodes.iter().map(|&node| self.signal(wave, node)).collect();
        let sources = wave.sources_on(face).map(|&front| Signal::leaving(front));
        let points: SmallVec<[Signal; 5]> =
            signals.iter().flatten().copied().chain(sources).collect();
        let mut stepper = Stepper::new(
            wave,
            diagrams,
            face,
            points.iter().map(|own| own.front.time).reduce(f64::min)?,
        );
        let mut all: SmallVec<[Starts; 8]> = SmallVec::new();
        for corner in (0..nodes.len()).filter(|_| !is_uniform(mesh.field.medium)) {
            let next = (corner + 1) % nodes.len();
            let [start, end] = [corner, next].map(|own| mesh.point(nodes[own]));
            // A path that is traced back from a side must leave it.
            if (end - start).perp(&(point - start)).abs() < 1e-6 * (end - start).norm_squared() {
                continue;
            }
            let (from, to) =
                if signals[corner].is_some() { (corner, next) } else { (next, corner) };
            all.extend(
                signals[from]
                    .into_iter()
                    .flat_map(|here| starts(&stepper, here, signals[to], mesh.point(nodes[to]))),
            );
        }
        all.extend(points.into_iter().map(Starts::at));
        let mut anchors: SmallVec<[u32; 4]> =
            nodes.iter().map(|&node| self.trails[node].anchor).filter(|&own| own != NONE).collect();
        anchors.sort_unstable();
        anchors.dedup();
        let mut best = None;
        let mut keep = |arrival: Option<Arrival>, deadline: &mut f64| {
            if let Some(Arrival { end, foot }) = arrival {
                (best, *deadline) =
                    (Some(Probe { front: end.front, foot }), end.front.time * (1.0 - 1e-9));
            }
        };
        for anchor in anchors {
            keep(
                self.anchors[anchor as usize].leap(wave, stepper.diagrams, point, deadline),
                &mut deadline,
            );
        }
        for starts in all {
            keep(stepper.arrival(&starts, point, deadline), &mut deadline);
        }
        best
    }
}
