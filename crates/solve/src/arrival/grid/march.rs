//! Fast marching: settles the nodes in the order in which the signal reaches them.
//!
//! The method is Sethian's (PNAS 93, 1996). It holds for a speed that changes in time too, since a
//! signal gains nothing by arriving later (Vladimirsky, Interfaces and Free Boundaries 8, 2006). Where a
//! triangle is obtuse, settled nodes are corrected.

use std::cell::Cell;

use geometry::plane::{Vec2, vec2};
use prefetch_index::prefetch_index;
use smallvec::SmallVec;

use super::lulls::Lulls;
use super::mesh::{Face, Faces, Mesh, TOUCHING};
use super::mesh_speed::{Bias, Sampling};
use super::node::Node;
use super::queue::Queue;
use super::shortcut::Shortcuts;
use super::step::{Front, Leg, each_span};
use super::timeline::{Lull, NO_LULL};
use super::travel::Travel;
use super::trend::Trend;
use super::tuning::drift::OVERRUN_CELLS;
use super::tuning::march::{
    BATCH_DEPTH, LEAST_CORRECTION, MAX_SETTLINGS, MAX_STEPS, OVERRUN, REFRACTION,
};
use super::tuning::shortcut::MAX_BATCH;
use crate::error::SolveError;
use crate::medium::passable;

/// The neighbours of a node, anticlockwise from the east, and the mask of those across a cell.
const RING: [[isize; 2]; 8] =
    [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];
const DIAGONALS: u8 = 0b1010_1010;

/// The first arrivals from one layout at the nodes of a mesh.
pub(super) struct March<'a> {
    pub mesh: &'a Mesh<'a>,
    pub travel: Travel<'a>,
    nodes: Vec<Node>,
    queue: Queue,
    /// About the node that is being spread from.
    pub lull: Lull,
    /// One for each node, where there is a current and the medium changes.
    pub trends: Vec<Trend>,
    /// Where there is a current: the birth of the front at each node.
    pub births: Vec<f32>,
    /// How many times it has settled a node.
    pub settled: usize,
    /// Whether a signal has got to an open rim of the window.
    pub has_left_window: bool,
    /// Whether the speed has changed abruptly anywhere on the front.
    pub has_met_abrupt_change: bool,
    /// Whether the search for moving islands was cut short.
    pub may_hide_islands: Cell<bool>,
    /// The signal leaving each center into each face that it touches, in the order of the faces.
    sources: Vec<(Face, Front)>,
}

impl<'a> March<'a> {
    pub fn start(mesh: &'a Mesh<'a>, centers: &[Vec2], bias: Bias) -> Result<Self, SolveError> {
        Self::start_some(mesh, centers.iter().copied().enumerate(), bias)
    }

    /// From some centers of a layout, each with its index.
    pub fn start_some(
        mesh: &'a Mesh<'a>,
        centers: impl Iterator<Item = (usize, Vec2)>,
        bias: Bias,
    ) -> Result<Self, SolveError> {
        let (nodes, queue) = (mesh.blank_nodes(), Queue::default());
        let travel =
            Travel { field: &mesh.field, bias, used_bounds: false.into(), steps: 0.into() };
        let (lull, sources) = (NO_LULL, Vec::new());
        let mut march = Self {
            mesh,
            travel,
            nodes,
            queue,
            lull,
            trends: vec![
                Trend::default();
                if mesh.field.timeline.is_some() { mesh.flows.len() } else { 0 }
            ],
            births: vec![0.0; mesh.flows.len()],
            settled: 0,
            has_left_window: false,
            has_met_abrupt_change: false,
            may_hide_islands: false.into(),
            sources,
        };
        for (index, center) in centers {
            let started = [TOUCHING, mesh.slack(center)]
                .into_iter()
                .any(|reach| march.launch(index as u16, center, &mesh.faces_near(center, reach)));
            if !started {
                let reason = "stands where no signal can start".into();
                return Err(SolveError::BadCenter {
                    number: index + 1,
                    point: center.into(),
                    reason,
                });
            }
        }
        march.sources.sort_by_key(|source| source.0);
        Ok(march)
    }

    /// Sends a center's signal straight to the corners of its faces. False if it reaches none.
    fn launch(&mut self, index: u16, center: Vec2, faces: &Faces) -> bool {
        let mesh = self.mesh;
        let mut started = false;
        for &face in faces {
            let sampling = mesh.sampling(face);
            let speed = match (self.speed_on(face, center), &mesh.field.timeline) {
                (speed, _) if passable(speed) => speed,
                // The signal waits for the wall to open. Any speed will do for a first guess.
                (_, Some(timeline)) => mesh.size(face) / timeline.end,
                _ => continue,
            };
            started |= mesh.field.timeline.is_some();
            let source = Front::source(index, center, speed);
            self.sources.push((face, source));
            for (corner, node) in mesh.corners(face).into_iter().enumerate() {
                let (point, speed) = (mesh.point(node), self.steady_speed(face, corner));
                match source.leg_to(point) {
                    Some(_) if mesh.field.medium.has_current() => {
                        self.launch_adrift(face, source, corner)
                    }
                    Some(leg) => self.offer(node, &leg, point, sampling, speed),
                    None => self.record(node, &source),
                }
                // Both ends of a side must count before the nodes just beyond it are settled.
                if self.nodes[node].time.is_finite() {
                    self.nodes[node].settlings = 1;
                    self.nodes[node].mark(Node::CALM, false);
                    started = true;
                }
            }
        }
        started
    }

    /// Marches until the `needed` nodes are settled, or the signal stops or passes `horizon`.
    /// Returns the time after which no later arrival matters.
    pub fn run(&mut self, needed: impl IntoIterator<Item = bool>, horizon: f64) -> f64 {
        let mut waiting = 0;
        for (node, needed) in self.nodes.iter_mut().zip(needed) {
            let needed = needed && !node.is(Node::WALL);
            node.mark(Node::NEEDED, needed);
            waiting += usize::from(needed);
        }
        let (mesh, mut lulls) = (self.mesh, Lulls::new(self.mesh));
        let (mut batch, mut shortcuts) = (Vec::new(), Shortcuts::default());
        let mut finish = horizon;
        while !self.is_exhausted() && self.settle_batch(&mut batch, finish) {
            self.settled += batch.len();
            shortcuts.find(mesh.field.law, &mesh.lines, &self.nodes, &batch);
            for (&node, mut shortcut) in batch.iter().zip(shortcuts.found()) {
                if let Some(timeline) = &mesh.field.timeline {
                    self.lull = lulls.about(mesh, timeline, node, &self.nodes[node]);
                    self.has_met_abrupt_change |= self.lull == NO_LULL;
                    shortcut = shortcut.filter(|_| self.lull != NO_LULL);
                }
                self.nodes[node].mark(Node::CALM, shortcut.is_some());
                match shortcut {
                    Some((leg, (target, point))) => self.offer_in_cell(target, leg, point),
                    None => self.spread(node),
                }
                if self.nodes[node].is(Node::NEEDED) {
                    self.nodes[node].mark(Node::NEEDED, false);
                    waiting -= 1;
                    if waiting == 0 {
                        // Going on a little lets the last corrections through.
                        let last = &self.nodes[node];
                        let cells =
                            if mesh.field.medium.has_current() { OVERRUN_CELLS } else { 0.0 };
                        finish = finish.min(
                            OVERRUN * last.time + cells * mesh.lines.spacing.least / last.speed(),
                        );
                    }
                }
            }
        }
        finish
    }

    /// Whether the march stopped short, having taken too many small steps.
    pub fn is_exhausted(&self) -> bool {
        self.travel.steps.get() > MAX_STEPS
    }

    /// Settles the earliest node, and those so soon after it that they cannot depend on each other.
    fn settle_batch(&mut self, batch: &mut Vec<usize>, mut until: f64) -> bool {
        batch.clear();
        let reach = BATCH_DEPTH * self.mesh.lines.spacing.least;
        while batch.len() < MAX_BATCH
            && let Some(index) = self.queue.pop_before(until)
        {
            // The march waits on memory, so it asks early for what it will read.
            if let Some(coming) = self.queue.coming(MAX_BATCH) {
                let columns = self.mesh.lines.xs.len().cast_signed();
                for offset in [-columns, -1, 1, columns] {
                    prefetch_index(&self.nodes, coming.wrapping_add_signed(offset));
                }
            }
            let node = &mut self.nodes[index];
            if node.is(Node::QUEUED) {
                node.mark(Node::QUEUED, false);
                node.settlings = node.settlings.saturating_add(1);
                until = if node.is(Node::CALM) {
                    until.min(node.time + reach / node.speed())
                } else {
                    0.0
                };
                batch.push(index);
            }
        }
        !batch.is_empty()
    }

    /// Offers every leg that starts at a node or crosses a side there.
    fn spread(&mut self, node: usize) {
        if self.mesh.field.medium.has_current() {
            self.spread_adrift(node);
        } else {
            if node < self.mesh.lines.nodes() {
                self.spread_over_cells(node);
            }
            if self.nodes[node].is(Node::TRIANGULATED) {
                self.spread_over_triangles(node);
            }
        }
        if self.nodes[node].is(Node::RIM) && !self.has_left_window {
            self.leave_window(node);
        }
    }

    /// Nothing is known beyond the window, so at best the signal is at once all along its rim.
    #[cold]
    fn leave_window(&mut self, node: usize) {
        self.has_left_window = true;
        self.travel.used_bounds.set(true);
        if self.travel.bias != Bias::Fast {
            return;
        }
        let (mesh, front) = (self.mesh, self.front(node));
        for other in mesh.open_rim() {
            if self.time(other) > front.time {
                let speed = mesh.field.medium.speed(front.time, mesh.point(other));
                let speed = if passable(speed) { speed } else { front.speed };
                self.record(other, &Front { speed, heading: Vec2::zeros(), ..front });
            }
        }
    }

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
            let bends_rays = self.travel.is_jolted(self.lull, &here, &there);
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
                    let bends_rays =
                        sampling.bends_rays || self.travel.is_jolted(self.lull, &here, &there);
                    each_span(mesh.field.law, bends_rays, &here, &there, |span| {
                        if let Some(leg) = span.leg_to(point) {
                            self.offer(nodes[target], &leg, point, sampling, speeds[target]);
                        }
                    });
                }
            }
        }
    }

    #[inline(always)]
    fn offer_in_cell(&mut self, node: usize, leg: &Leg, point: Vec2) {
        let target = &self.nodes[node];
        if !target.is(Node::WALL)
            && !self.travel.rules_out(leg, target.time, target.speed(), self.lull)
        {
            self.offer(node, leg, point, Sampling::plain(point), target.speed());
        }
    }

    /// Keeps `leg` as the way to `node` if it is the fastest yet.
    #[inline(always)]
    fn offer(
        &mut self,
        node: usize,
        leg: &Leg,
        point: Vec2,
        sampling: Sampling,
        steady_speed: f64,
    ) {
        let Node { time, settlings, .. } = self.nodes[node];
        let deadline = time * (1.0 - LEAST_CORRECTION);
        if settlings < MAX_SETTLINGS
            && let Some(front) =
                self.travel.finish(leg, point, (sampling, self.lull), || steady_speed, deadline)
        {
            self.record(node, &front);
        }
    }

    #[inline(always)]
    pub fn record(&mut self, node: usize, front: &Front) {
        self.nodes[node].set(front);
        self.nodes[node].mark(Node::QUEUED, true);
        self.queue.push(node, front.time);
    }

    #[inline]
    pub fn time(&self, node: usize) -> f64 {
        self.nodes[node].time
    }

    pub fn settlings(&self, node: usize) -> u8 {
        self.nodes[node].settlings
    }

    pub fn is_wall(&self, node: usize) -> bool {
        self.nodes[node].is(Node::WALL)
    }

    /// Whether the front was smooth when it passed a node.
    #[inline]
    pub fn is_calm(&self, node: usize) -> bool {
        self.nodes[node].is(Node::CALM)
    }

    /// The center and the heading of the ray that arrived at a node.
    #[inline]
    pub fn ray(&self, node: usize) -> (u16, Vec2) {
        let front = self.nodes[node].front(Vec2::zeros());
        (front.center, front.heading)
    }

    /// The signal as it arrived at a node.
    pub fn front(&self, node: usize) -> Front {
        self.front_at(node, self.mesh.point(node))
    }

    /// The same, for a caller that knows where the node is.
    #[inline]
    pub fn front_at(&self, node: usize, point: Vec2) -> Front {
        self.nodes[node].front(point)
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

    /// The speed at the start, at any point of a face.
    pub fn speed_on(&self, face: Face, point: Vec2) -> f64 {
        let speed = self.mesh.field.speed_on(self.mesh.sampling(face), point);
        match face {
            Face::Cell(_) => speed,
            Face::Triangle(triangle) => self.mesh.biased(triangle, speed, self.travel.bias),
        }
    }

    /// The signal at each corner of a face that it has reached.
    pub fn corner_fronts(&self, face: Face, sampling: Sampling) -> SmallVec<[Option<Front>; 4]> {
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

    /// The signals that start on a face.
    pub fn sources_on(&self, face: Face) -> impl Iterator<Item = &Front> {
        let later = &self.sources[self.sources.partition_point(|source| source.0 < face)..];
        later.iter().take_while(move |source| source.0 == face).map(|source| &source.1)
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
