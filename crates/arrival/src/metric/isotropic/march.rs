//! The march in still water. A ray crosses its front squarely, so only earlier nodes lead to a later one.

use geometry::plane::{Vec2, vec2};
use smallvec::SmallVec;

use super::Isotropic;
use crate::grid::mesh::{Face, Mesh};
use crate::grid::mesh_speed::Sampling;
use crate::grid::node::{Node, alike};
use crate::grid::stencil::{GridMetric, Stencil};
use crate::grid::step::{Front, Leg, Probe, each_span};
use crate::grid::tuning::march::REFRACTION;
use crate::grid::tuning::{ORDERED, StencilTuning};
use crate::grid::wavefront::Wavefront;
use crate::medium::{Flow, passable};

/// The neighbours of a node, anticlockwise from the east, and the mask of those across a cell.
const RING: [[isize; 2]; 8] =
    [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
const DIAGONALS: u8 = 0b1010_1010;

impl GridMetric for Isotropic {
    fn tuning(&self) -> &'static StencilTuning {
        &ORDERED
    }

    /// Marks the nodes that may take the [short cut](crate::grid::node::Node::CALM).
    fn sample(&self, mesh: &mut Mesh, _: bool, _: f64) {
        if mesh.field.has_hidden_jumps() {
            return;
        }
        let even = |cell: usize| {
            let [a, b, c, d] = mesh.lines.corners(cell);
            let side = |from: usize, to: usize| alike(mesh.speeds[from], mesh.speeds[to]);
            side(a, b) & side(b, c) & side(c, d) & side(d, a)
        };
        let cells: Vec<bool> =
            (0..mesh.cells.len()).map(|cell| mesh.is_open(cell) && even(cell)).collect();
        let columns = mesh.lines.xs.len();
        let rows = cells.windows(2).zip(cells[columns..].windows(2));
        let inner = rows.map(|(below, above)| below[0] & below[1] & above[0] & above[1]);
        mesh.calm = std::iter::repeat_n(false, columns + 1).chain(inner).collect();
    }

    fn stencil(&self, _: &Mesh) -> Box<dyn Stencil> {
        Box::new(Self)
    }

    fn center_gradient(&self, _: Flow, gradient: Vec2) -> Vec2 {
        gradient
    }
}

impl Stencil for Isotropic {
    fn launch(&mut self, wave: &mut Wavefront, face: Face, source: Front, corner: usize) {
        let (mesh, speed) = (wave.mesh, wave.steady_speed(face, corner));
        let node = mesh.corners(face)[corner];
        if let Some(leg) = source.leg_to(mesh.point(node)) {
            wave.offer(node, &leg, mesh.point(node), mesh.sampling(face), speed);
        }
    }

    fn spread(&mut self, wave: &mut Wavefront, node: usize) {
        if node < wave.mesh.lines.nodes() {
            wave.spread_over_cells(node);
        }
        if wave.nodes[node].is(Node::TRIANGULATED) {
            wave.spread_over_triangles(node);
        }
    }

    fn probe(&self, wave: &Wavefront, point: Vec2, face: Face, mut deadline: f64) -> Option<Probe> {
        let sampling = wave.mesh.sampling(face);
        let fronts = wave.corner_fronts(face, sampling);
        let setting = (sampling, wave.smooth_span_on(face, &fronts));
        let (mut steady_speed, mut best) = (None, None);
        let mut offer = |leg: Option<Leg>| {
            let Some(leg) = leg else { return };
            let speed = || *steady_speed.get_or_insert_with(|| wave.speed_on(face, point));
            if let Some(front) = wave.travel.finish(&leg, point, setting, speed, deadline) {
                (best, deadline) = (Some(Probe { front, foot: leg.foot }), front.time);
            }
        };
        wave.sources_on(face).for_each(|source| offer(source.leg_to(point)));
        for (corner, front) in fronts.iter().enumerate() {
            let Some(front) = front else { continue };
            if let Some(next) = &fronts[(corner + 1) % fronts.len()] {
                let bends_rays =
                    sampling.bends_rays || wave.travel.is_jolted(setting.1, front, next);
                each_span(wave.mesh.field.law, bends_rays, front, next, |span| {
                    offer(span.leg_to(point))
                });
            }
            offer(front.leg_to(point));
        }
        best
    }
}

impl Wavefront<'_> {
    #[inline(never)]
    fn spread_over_cells(&mut self, node: usize) {
        let mesh = self.mesh;
        let (xs, ys) = (&mesh.lines.xs[..], &mesh.lines.ys[..]);
        let (column, row) = (node % xs.len(), node / xs.len());
        let here = self.nodes[node].front(vec2(xs[column], ys[row]));
        // Bit k stands for place k of the ring, and a cell has the bit of its far corner.
        let open = mesh.lines.cells_around(node).into_iter().map(|cell| mesh.is_open(cell));
        let cells = open.rev().fold(0, |cells: u8, open| cells << 2 | u8::from(open) << 1);
        let neighbour = |place: usize| {
            node.wrapping_add_signed(RING[place][1] * xs.len() as isize + RING[place][0])
        };
        let position = |place: usize| {
            let [right, up] = RING[place];
            vec2(xs[column.wrapping_add_signed(right)], ys[row.wrapping_add_signed(up)])
        };
        let (mut later, mut settled) = (0, 0);
        for place in bits(cells | cells.rotate_left(1) | cells.rotate_right(1)) {
            let other = &self.nodes[neighbour(place)];
            later |= u8::from(other.time > here.time) << place;
            settled |= u8::from(other.settlings > 0) << place;
        }
        for side in bits(settled & !DIAGONALS) {
            let (left, right) =
                (cells & 2u8.rotate_left(side as u32), cells & 128u8.rotate_left(side as u32));
            let targets = later & (left | left.rotate_left(1) | right | right.rotate_right(1));
            let there = self.nodes[neighbour(side)].front(position(side));
            let bends_rays = self.travel.is_jolted(self.smooth_span, &here, &there);
            each_span(mesh.field.law, bends_rays, &here, &there, |span| {
                for place in bits(targets) {
                    if let Some(leg) = span.leg_to(position(place)) {
                        self.offer_in_cell(neighbour(place), &leg, position(place));
                    }
                }
            });
        }
        for place in bits(later) {
            if let Some(leg) = here.leg_to(position(place)) {
                self.offer_in_cell(neighbour(place), &leg, position(place));
            }
        }
    }

    fn spread_over_triangles(&mut self, node: usize) {
        let mesh = self.mesh;
        for triangle in mesh.triangles.around(node) {
            let nodes = mesh.triangles.corners(triangle);
            let points = mesh.triangle(triangle);
            let sampling = mesh.samplings[triangle];
            let speeds = mesh.corner_speeds(triangle, self.travel.bias);
            if sampling.is_unresolved {
                self.travel.used_bounds.set(true);
            }
            let own = nodes.iter().position(|&other| other == node).unwrap_or(0);
            let Some(here) = self.seen_from(node, points[own], sampling, speeds[own]) else {
                continue;
            };
            let (next, last) = ((own + 1) % 3, (own + 2) % 3);
            for (target, other) in [(next, last), (last, next)] {
                let point = points[target];
                if self.nodes[nodes[target]].time > here.time
                    && let Some(leg) = here.leg_to(point)
                {
                    self.offer(nodes[target], &leg, point, sampling, speeds[target]);
                }
                if self.nodes[nodes[other]].settlings > 0
                    && self.time(nodes[target]) > here.time.min(self.time(nodes[other]))
                    && let Some(there) =
                        self.seen_from(nodes[other], points[other], sampling, speeds[other])
                {
                    let bends_rays = sampling.bends_rays
                        || self.travel.is_jolted(self.smooth_span, &here, &there);
                    each_span(mesh.field.law, bends_rays, &here, &there, |span| {
                        if let Some(leg) = span.leg_to(point) {
                            self.offer(nodes[target], &leg, point, sampling, speeds[target]);
                        }
                    });
                }
            }
        }
    }

    /// The signal at a node as it enters a triangle. Across a jump it has that
    /// side's speed, and its heading no longer holds.
    fn seen_from(
        &self,
        node: usize,
        point: Vec2,
        sampling: Sampling,
        steady_speed: f64,
    ) -> Option<Front> {
        let front = self.nodes[node].front(point);
        let speed = if self.mesh.field.timeline.is_some() {
            // A wall may open later, so the signal may set out and wait.
            Some(self.mesh.field.medium.speed(front.time, sampling.place(point)))
                .filter(|&speed| passable(speed))
                .unwrap_or(front.speed)
        } else {
            steady_speed
        };
        let refracted = (speed - front.speed).abs() > REFRACTION * speed;
        let heading = if refracted { Vec2::zeros() } else { front.heading };
        passable(speed).then_some(Front { speed, heading, ..front })
    }

    fn steady_speed(&self, face: Face, corner: usize) -> f64 {
        match face {
            Face::Cell(cell) => self.nodes[self.mesh.lines.corners(cell)[corner]].speed(),
            Face::Triangle(triangle) => self.mesh.corner_speeds(triangle, self.travel.bias)[corner],
        }
    }

    /// The signal at each corner of a face that it has reached.
    fn corner_fronts(&self, face: Face, sampling: Sampling) -> SmallVec<[Option<Front>; 4]> {
        let front = |(corner, node): (usize, usize)| match face {
            _ if self.time(node).is_infinite() => None,
            Face::Cell(_) => Some(self.front(node)),
            Face::Triangle(_) => self.seen_from(
                node,
                self.mesh.point(node),
                sampling,
                self.steady_speed(face, corner),
            ),
        };
        self.mesh.corners(face).into_iter().enumerate().map(front).collect()
    }
}

/// The places of the set bits of `mask`.
#[inline(always)]
fn bits(mut mask: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize % 8)?;
        mask &= mask - 1;
        Some(place)
    })
}
