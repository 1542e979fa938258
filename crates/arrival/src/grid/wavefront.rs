//! The state of a march: the signal at each node, and the queue of those on the front.

use std::cell::Cell;

use geometry::plane::Vec2;
use prefetch_index::prefetch_index;

use super::mesh::{Face, Mesh};
use super::mesh_speed::{Bias, Sampling};
use super::node::Node;
use super::step::{Front, Leg};
use super::timeline::{NO_SMOOTH_SPAN, SmoothSpan};
use super::travel::Travel;
use super::tuning::march::{BATCH_DEPTH, LEAST_CORRECTION, MAX_SETTLINGS, MAX_STEPS};
use super::tuning::shortcut::MAX_BATCH;
use crate::medium::passable;
use crate::queue::Queue;

pub(crate) struct Wavefront<'a> {
    pub mesh: &'a Mesh<'a>,
    pub travel: Travel<'a>,
    pub nodes: Vec<Node>,
    queue: Queue,
    /// About the node that is being spread from.
    pub smooth_span: SmoothSpan,
    /// How many times it has settled a node.
    pub settled: usize,
    /// Whether a signal has got to an open rim of the window.
    pub has_left_window: bool,
    /// Whether the speed has changed abruptly anywhere on the front.
    pub has_met_abrupt_change: bool,
    /// Whether the search for moving islands was cut short.
    pub may_hide_islands: Cell<bool>,
    /// The signal leaving each center into each face that it touches, in the order of the faces.
    pub sources: Vec<(Face, Front)>,
}

impl<'a> Wavefront<'a> {
    /// Before any signal has left.
    pub fn new(mesh: &'a Mesh<'a>, bias: Bias) -> Self {
        Self {
            mesh,
            travel: Travel {
                field: &mesh.field,
                bias,
                used_bounds: false.into(),
                passes_road: false.into(),
                steps: 0.into(),
            },
            nodes: mesh.blank_nodes(),
            queue: Queue::default(),
            smooth_span: NO_SMOOTH_SPAN,
            settled: 0,
            has_left_window: false,
            has_met_abrupt_change: false,
            may_hide_islands: false.into(),
            sources: Vec::new(),
        }
    }

    /// Whether the march stopped short, having taken too many small steps.
    pub fn is_exhausted(&self) -> bool {
        self.travel.steps.get() > MAX_STEPS
    }

    /// Settles the earliest node, and those so soon after it that they cannot depend on each other.
    pub fn settle_batch(&mut self, batch: &mut Vec<usize>, mut until: f64) -> bool {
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

    /// Nothing is known beyond the window, so at best the signal is at once all along its rim.
    #[cold]
    pub fn leave_window(&mut self, node: usize) {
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

    /// The smooth span while `fronts` pass the corners of a face.
    pub fn smooth_span_on(&self, face: Face, fronts: &[Option<Front>]) -> SmoothSpan {
        let Some(timeline) = &self.mesh.field.timeline else { return NO_SMOOTH_SPAN };
        let first = fronts.iter().flatten().min_by(|a, b| a.time.total_cmp(&b.time));
        first.map_or(NO_SMOOTH_SPAN, |first| {
            let area = self.mesh.bounds(face);
            timeline.smooth_span(
                area,
                [first.time, first.time + 3.0 * area.size().norm() / first.speed],
            )
        })
    }

    #[inline(always)]
    pub fn offer_in_cell(&mut self, node: usize, leg: &Leg, point: Vec2) {
        let target = &self.nodes[node];
        if !target.is(Node::WALL)
            && !self.travel.rules_out(leg, target.time, target.speed(), self.smooth_span)
        {
            self.offer(node, leg, point, Sampling::plain(point), target.speed());
        }
    }

    /// Keeps `leg` as the way to `node` if it is the fastest yet.
    #[inline(always)]
    pub fn offer(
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
            && let Some(front) = self.travel.finish(
                leg,
                point,
                (sampling, self.smooth_span),
                || steady_speed,
                deadline,
            )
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

    /// The speed at the start, at any point of a face.
    pub fn speed_on(&self, face: Face, point: Vec2) -> f64 {
        let speed = self.mesh.field.speed_on(self.mesh.sampling(face), point);
        match face {
            Face::Cell(_) => speed,
            Face::Triangle(triangle) => self.mesh.biased(triangle, speed, self.travel.bias),
        }
    }

    /// The signals that start on a face.
    pub fn sources_on(&self, face: Face) -> impl Iterator<Item = &Front> {
        let later = &self.sources[self.sources.partition_point(|source| source.0 < face)..];
        later.iter().take_while(move |source| source.0 == face).map(|source| &source.1)
    }
}
