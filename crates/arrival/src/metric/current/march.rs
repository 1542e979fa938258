//! The march in a current.
//!
//! A ray no longer crosses its front squarely, so a node may be reached by way of a later one. Each side
//! therefore offers a way to every corner that is later than either of its ends, and settled nodes are
//! corrected (Bertsekas, "Network Optimization", §2.4). The steps are [`oblique`](super::oblique).

use std::ops::Deref;

use geometry::plane::Vec2;

use super::oblique::{Adrift, Way, each_oblique_span};
use super::trend::Trend;
use crate::grid::mesh::{Face, Mesh};
use crate::grid::mesh_speed::Sampling;
use crate::grid::stencil::Stencil;
use crate::grid::step::{Front, Probe};
use crate::grid::timeline::SmoothSpan;
use crate::grid::travel::within;
use crate::grid::tuning::drift::{LEAST_CORRECTION, MAX_SETTLINGS, ORDERLY};
use crate::grid::tuning::march::REFRACTION;
use crate::grid::tuning::travel::{ABRUPT, JOLT};
use crate::grid::wavefront::Wavefront;
use crate::medium::{Flow, passable};

/// A face as the march sees it.
struct Corners {
    face: Face,
    sampling: Sampling,
    /// Anticlockwise. A triangle leaves the last place unused.
    count: usize,
    nodes: [usize; 4],
    points: [Vec2; 4],
}

impl Corners {
    /// The corner that comes `steps` after this one, within one turn.
    #[inline]
    fn after(&self, corner: usize, steps: usize) -> usize {
        if corner + steps < self.count { corner + steps } else { corner + steps - self.count }
    }
}

/// What a march keeps for each node besides its front.
pub(super) struct Drift {
    /// None in a steady medium.
    trends: Vec<Trend>,
    /// See [`Adrift::birth`].
    births: Vec<f32>,
}

/// A wavefront with its [`Drift`], to read or to write.
struct Drifting<W, D> {
    wave: W,
    drift: D,
}

impl Drift {
    pub fn new(mesh: &Mesh) -> Self {
        let trends = if mesh.field.timeline.is_some() { mesh.nodes() } else { 0 };
        Self { trends: vec![Trend::default(); trends], births: vec![0.0; mesh.nodes()] }
    }
}

impl Stencil for Drift {
    fn launch(&mut self, wave: &mut Wavefront, face: Face, source: Front, corner: usize) {
        let mut march = Drifting { wave, drift: self };
        let corners = &march.corners(face);
        if let Some(source) = march.at_source(corners, source) {
            march.offer_way(corners, corner, &source.way());
        }
    }

    fn spread(&mut self, wave: &mut Wavefront, node: usize) {
        Drifting { wave, drift: self }.spread(node);
    }

    fn probe(&self, wave: &Wavefront, point: Vec2, face: Face, deadline: f64) -> Option<Probe> {
        Drifting { wave, drift: self }.probe(point, face, deadline)
    }
}

impl<'a, W: Deref<Target = Wavefront<'a>>, D: Deref<Target = Drift>> Drifting<W, D> {
    #[inline]
    fn corners(&self, face: Face) -> Corners {
        let mesh = self.wave.mesh;
        match face {
            Face::Cell(cell) => {
                let area = mesh.lines.cell(cell);
                let (sampling, nodes) = (Sampling::plain(area.middle()), mesh.lines.corners(cell));
                Corners { face, sampling, count: 4, nodes, points: area.corners() }
            }
            Face::Triangle(index) => {
                let ([a, b, c], [p, q, r]) = (mesh.triangles.corners(index), mesh.triangle(index));
                let sampling = mesh.samplings[index];
                Corners { face, sampling, count: 3, nodes: [a, b, c, a], points: [p, q, r, p] }
            }
        }
    }

    /// The flow at a corner: in a changing medium, as the signal last found it there.
    #[inline(always)]
    fn flow_at(&self, corners: &Corners, corner: usize) -> Flow {
        let (mesh, node) = (self.wave.mesh, corners.nodes[corner]);
        let flow = match corners.face {
            Face::Triangle(index) if mesh.field.timeline.is_none() => Flow {
                speed: mesh.corner_speeds(index, self.wave.travel.bias)[corner],
                drift: mesh.corner_drifts[index][corner],
            },
            _ if corners.sampling.beside_interface && self.wave.time(node).is_finite() => mesh
                .field
                .medium
                .flow(self.wave.time(node), corners.sampling.place(corners.points[corner])),
            _ => self
                .drift
                .trends
                .get(node)
                .filter(|_| self.wave.time(node) > 0.0 && self.wave.time(node).is_finite())
                .map_or(mesh.flows[node], |trend| trend.at(self.wave.time(node))),
        };
        self.wave.travel.followed(flow)
    }

    /// The flow at the start, at any point of a face.
    fn flow_on(&self, corners: &Corners, point: Vec2) -> Flow {
        let drift = self.wave.mesh.field.medium.flow(0.0, corners.sampling.place(point)).drift;
        self.wave.travel.followed(Flow { speed: self.wave.speed_on(corners.face, point), drift })
    }

    /// The signal at a corner. Across a jump its heading no longer holds.
    #[inline(always)]
    fn adrift(&self, corners: &Corners, corner: usize) -> Option<Adrift> {
        let node = corners.nodes[corner];
        let mut front = Some(self.wave.front_at(node, corners.points[corner]))
            .filter(|front| front.time.is_finite())?;
        let flow = self.flow_at(corners, corner);
        let flow = self.or_waiting(flow, front.speed)?;
        if (flow.front_speed(front.heading) - front.speed).abs() > REFRACTION * front.speed {
            front.heading = Vec2::zeros();
        }
        Some(Adrift { front, flow, birth: front.time.min(self.drift.births[node].into()) })
    }

    /// In a wall that may open later, a signal sets out at this `speed`, and waits.
    fn or_waiting(&self, flow: Flow, speed: f64) -> Option<Flow> {
        let waiting =
            self.wave.mesh.field.timeline.as_ref().map(|_| Flow { speed, drift: Vec2::zeros() });
        Some(flow).filter(|flow| passable(flow.speed)).or(waiting)
    }

    fn at_source(&self, corners: &Corners, front: Front) -> Option<Adrift> {
        Some(Adrift {
            front,
            flow: self.or_waiting(self.flow_on(corners, front.point), front.speed)?,
            birth: 0.0,
        })
    }

    /// Whether the headings on a side may overstate its front's bulge, and whether its flow is jolted. In a
    /// strong current, in the slivers beside an interface or in the shadow of a corner, they may be those of nodes
    /// that are yet to be corrected, and a time that is too early never is.
    fn roughness(
        &self,
        corners: &Corners,
        smooth_span: SmoothSpan,
        [a, b]: [&Adrift; 2],
    ) -> [bool; 2] {
        let is_strong = a.flow.drift.norm_squared() > (ORDERLY * a.flow.speed).powi(2);
        [
            corners.sampling.bends_rays
                || corners.sampling.beside_interface
                || self.wave.mesh.has_corners
                || is_strong,
            self.is_jolted(smooth_span, [a, b]),
        ]
    }

    /// Whether the flow changes between two fronts, and the `smooth_span` does not show that to be gentle.
    fn is_jolted(&self, smooth_span: SmoothSpan, [a, b]: [&Adrift; 2]) -> bool {
        let change = (a.flow.speed - b.flow.speed).abs() + (a.flow.drift - b.flow.drift).norm();
        let is_smooth =
            [a, b].iter().all(|end| (smooth_span[0]..=smooth_span[1]).contains(&end.front.time));
        self.wave.mesh.field.timeline.is_some()
            && !is_smooth
            && change > (JOLT - 1.0) * a.flow.speed
    }

    /// The signal at `target`, if it gets there before `deadline`. The flow there is `known` in a steady
    /// medium, and in a changing one it was so at the deadline.
    fn arrive(
        &self,
        way: &Way,
        target: Vec2,
        (sampling, smooth_span): (Sampling, SmoothSpan),
        known: Flow,
        deadline: f64,
    ) -> Option<Adrift> {
        let (field, leg) = (&self.wave.mesh.field, way.leg_to(target)?);
        let speed = known.along(leg.foot.heading);
        if deadline.is_finite() && self.wave.travel.rules_out(&leg, deadline, speed, smooth_span) {
            return None;
        }
        let end =
            self.wave.travel.finish(&leg, target, (sampling, smooth_span), || speed, deadline)?;
        let flow = match &field.timeline {
            Some(_) => self.or_waiting(
                self.wave.travel.followed(field.medium.flow(end.time, sampling.place(target))),
                end.speed,
            )?,
            None => known,
        };
        Some(way.end(
            end,
            flow,
            !self.is_jolted(smooth_span, [&way.foot, &Adrift { front: end, flow, ..way.foot }]),
        ))
    }

    /// The first arrival at `point` by way of a face, if that is before `deadline`.
    fn probe(&self, point: Vec2, face: Face, mut deadline: f64) -> Option<Probe> {
        let corners = &self.corners(face);
        let ends: [Option<Adrift>; 4] = std::array::from_fn(|corner| {
            (corner < corners.count).then(|| self.adrift(corners, corner))?
        });
        let fronts = ends.map(|end| Some(end?.front));
        let (setting, mut best) =
            ((corners.sampling, self.wave.smooth_span_on(face, &fronts)), None);
        let mut known = self.flow_on(corners, point);
        let mut offer = |way: &Way| {
            let limit = if best.is_some() || self.wave.mesh.field.timeline.is_none() {
                deadline
            } else {
                f64::INFINITY
            };
            if let Some(Adrift { front, flow, .. }) = self
                .arrive(way, point, setting, known, limit)
                .filter(|end| end.front.time < deadline)
            {
                (best, deadline, known) =
                    (Some(Probe { front, foot: way.foot.front }), front.time, flow);
            }
        };
        self.wave
            .sources_on(face)
            .filter_map(|&source| self.at_source(corners, source))
            .for_each(|source| offer(&source.way()));
        for (corner, end) in ends.iter().enumerate() {
            let Some(end) = end else { continue };
            if let Some(next) = &ends[corners.after(corner, 1)] {
                each_oblique_span(
                    self.roughness(corners, setting.1, [end, next]),
                    end,
                    next,
                    |span| span.way_to(point).iter().for_each(&mut offer),
                );
            }
            offer(&end.way());
        }
        best
    }
}

impl Drifting<&mut Wavefront<'_>, &mut Drift> {
    fn spread(&mut self, node: usize) {
        let mesh = self.wave.mesh;
        let is_amid_cells = node < mesh.lines.nodes()
            && mesh.lines.cells_around(node).into_iter().all(|cell| mesh.is_open(cell));
        let is_corner = !is_amid_cells && mesh.juts(node);
        mesh.faces_around(node).for_each(|face| {
            let corners = &self.corners(face);
            let own = corners.nodes.iter().position(|&other| other == node).unwrap_or(0);
            let Some(here) = self.adrift(corners, own) else { return };
            if corners.sampling.is_unresolved {
                self.wave.travel.used_bounds.set(true);
            }
            let last = corners.count - 1;
            self.cross_side(corners, &here, corners.after(own, 1), corners.after(own, 2));
            self.cross_side(corners, &here, corners.after(own, last), corners.after(own, 1));
            let birth = if is_corner { here.front.time } else { here.birth };
            // Amid cells, the way along the last side is the next cell's first.
            for step in 1..if is_amid_cells { last } else { corners.count } {
                let corner = corners.after(own, step);
                if self.wave.time(corners.nodes[corner]) > here.front.time {
                    self.offer_way(corners, corner, &Adrift { birth, ..here }.way());
                }
            }
        });
    }

    /// Offers the legs across the side from `here` to the corner `other`, if that is settled, to the
    /// corners that are not on it. Those begin at `beyond`.
    #[inline(always)]
    fn cross_side(&mut self, corners: &Corners, here: &Adrift, other: usize, beyond: usize) {
        if self.wave.settlings(corners.nodes[other]) == 0 {
            return;
        }
        let first = here.front.time.min(self.wave.time(corners.nodes[other]));
        let target = |step: usize| {
            let corner = corners.after(beyond, step);
            (step + 2 < corners.count && self.wave.time(corners.nodes[corner]) > first)
                .then_some(corner)
        };
        let targets = [target(0), target(1)];
        if targets != [None; 2]
            && let Some(there) = self.adrift(corners, other)
        {
            let roughness = self.roughness(corners, self.wave.smooth_span, [here, &there]);
            each_oblique_span(roughness, here, &there, |span| {
                for &corner in targets.iter().flatten() {
                    if let Some(way) = span.way_to(corners.points[corner]) {
                        self.offer_way(corners, corner, &way);
                    }
                }
            });
        }
    }

    /// Keeps `way` as that to a corner if it is the fastest yet.
    fn offer_way(&mut self, corners: &Corners, corner: usize, way: &Way) {
        let node = corners.nodes[corner];
        let (time, settlings) = (self.wave.time(node), self.wave.settlings(node));
        if settlings >= MAX_SETTLINGS
            || (self.wave.is_wall(node) && matches!(corners.face, Face::Cell(_)))
        {
            return;
        }
        let deadline = if settlings > 0 {
            time - LEAST_CORRECTION * (time - way.foot.front.time).abs()
        } else {
            time * (1.0 - 1e-9)
        };
        let target = corners.points[corner];
        let is_plain = !(corners.sampling.beside_interface || corners.sampling.is_unresolved);
        let gentle = is_plain.then(|| self.arrive_gently(way, (node, target), deadline)).flatten();
        let arrival = gentle.unwrap_or_else(|| {
            let arrival = self.arrive(
                way,
                target,
                (corners.sampling, self.wave.smooth_span),
                self.flow_at(corners, corner),
                deadline,
            )?;
            if let Some(trend) = self.drift.trends.get_mut(node) {
                *trend = Trend::at_once(arrival.front.time, arrival.flow);
            }
            Some(arrival)
        });
        if let Some(Adrift { front, birth, .. }) = arrival {
            self.drift.births[node] = birth as f32;
            self.wave.record(node, &front);
        }
    }

    /// As [`Drifting::arrive`], if the medium changes, but so gently that a node's trend tells its flow. That
    /// takes two readings for each node, and not three for each leg.
    fn arrive_gently(
        &mut self,
        way: &Way,
        (node, target): (usize, Vec2),
        deadline: f64,
    ) -> Option<Option<Adrift>> {
        let mut trend = *self.drift.trends.get(node)?;
        let leg = way.leg_to(target).filter(|leg| leg.foot.time >= self.wave.smooth_span[0])?;
        let (Front { time: start, speed: first, heading: direction, .. }, law) =
            (leg.foot, self.wave.mesh.field.law);
        let mut time = start + leg.length / first;
        if trend.holds_at(deadline)
            && self.wave.travel.rules_out(
                &leg,
                deadline,
                self.wave.travel.followed(trend.at(deadline)).along(direction),
                self.wave.smooth_span,
            )
        {
            return Some(None);
        }
        if time > self.wave.smooth_span[1] {
            return None;
        }
        if !trend.holds_at(time) {
            trend = Trend::between([start, time], |time| {
                self.wave.mesh.field.medium.flow(time, target)
            });
        }
        let speed_at = |time: f64| self.wave.travel.followed(trend.at(time)).along(direction);
        for _ in 0..2 {
            time = leg.end_time(law, speed_at(time));
        }
        let (before, speed) = (speed_at(start), speed_at(time));
        if !(within(before, first, ABRUPT * ABRUPT)
            && within(speed, before, ABRUPT)
            && time <= self.wave.smooth_span[1]
            && trend.holds_at(time))
        {
            return None;
        }
        Some((time < deadline).then(|| {
            self.drift.trends[node] = trend;
            // A head start shrinks where the medium speeds up under the signal.
            let end =
                Front { point: target, time, gain: leg.foot.gain * before / speed, ..leg.foot };
            way.end(end, self.wave.travel.followed(trend.at(time)), true)
        }))
    }
}
