//! Fast marching: settles the nodes in the order in which the signal reaches them.
//!
//! The method is Sethian's (PNAS 93, 1996). It holds for a speed that changes in time too, since a
//! signal gains nothing by arriving later (Vladimirsky, Interfaces and Free Boundaries 8, 2006). Where a
//! triangle is obtuse, settled nodes are corrected.

use geometry::plane::Vec2;

use super::mesh::{Faces, Mesh, TOUCHING};
use super::mesh_speed::Bias;
use super::node::Node;
use super::shortcut::Shortcuts;
use super::smooth_spans::SmoothSpans;
use super::stencil::{GridMetric, Stencil};
use super::step::Front;
use super::timeline::NO_SMOOTH_SPAN;
use super::tuning::march::OVERRUN;
use super::wavefront::Wavefront;
use crate::error::EngineError;
use crate::medium::passable;

/// The first arrivals from one layout at the nodes of a mesh.
pub(super) struct March<'a> {
    wave: Wavefront<'a>,
    pub metric: &'static dyn GridMetric,
    pub stencil: Box<dyn Stencil>,
}

impl<'a> std::ops::Deref for March<'a> {
    type Target = Wavefront<'a>;

    fn deref(&self) -> &Wavefront<'a> {
        &self.wave
    }
}

impl<'a> March<'a> {
    /// From some centers of a layout, each with its index and its delay.
    pub fn start(
        mesh: &'a Mesh<'a>,
        metric: &'static dyn GridMetric,
        centers: impl IntoIterator<Item = (usize, Vec2, f64)>,
        bias: Bias,
    ) -> Result<Self, EngineError> {
        let mut march =
            Self { wave: Wavefront::new(mesh, bias), metric, stencil: metric.stencil(mesh) };
        for (index, center, delay) in centers {
            let started = [TOUCHING, mesh.slack(center)].into_iter().any(|reach| {
                march.launch(index as u16, center, delay, &mesh.faces_near(center, reach))
            });
            if !started {
                let reason = "stands where no signal can start".into();
                return Err(EngineError::BadCenter {
                    number: index + 1,
                    point: center.into(),
                    reason,
                });
            }
        }
        march.wave.sources.sort_by_key(|source| source.0);
        Ok(march)
    }

    /// Sends a center's signal straight to the corners of its faces. False if it reaches none.
    fn launch(&mut self, index: u16, center: Vec2, delay: f64, faces: &Faces) -> bool {
        let (mesh, Self { wave, stencil, .. }) = (self.mesh, self);
        let mut started = false;
        for &face in faces {
            let speed = match (wave.speed_on(face, center), &mesh.field.timeline) {
                (speed, _) if passable(speed) => speed,
                // The signal waits for the wall to open. Any speed will do for a first guess.
                (_, Some(timeline)) => mesh.size(face) / timeline.end,
                _ => continue,
            };
            started |= mesh.field.timeline.is_some() || mesh.field.tuning.leaps;
            let source = Front { time: delay, ..Front::source(index, center, speed) };
            wave.sources.push((face, source));
            for (corner, node) in mesh.corners(face).into_iter().enumerate() {
                match source.leg_to(mesh.point(node)) {
                    Some(_) => stencil.launch(wave, face, source, corner),
                    None => wave.record(node, &source),
                }
                // Both ends of a side must count before the nodes just beyond it are settled.
                if wave.nodes[node].time.is_finite() {
                    wave.nodes[node].settlings = 1;
                    wave.nodes[node].mark(Node::CALM, false);
                    started = true;
                }
            }
        }
        started
    }

    /// Marches until the `needed` nodes are settled, or the signal stops or passes `horizon`.
    /// Returns the time after which no later arrival matters.
    pub fn run(&mut self, needed: impl IntoIterator<Item = bool>, horizon: f64) -> f64 {
        let (Self { wave, stencil, .. }, mut waiting) = (self, 0);
        for (node, needed) in wave.nodes.iter_mut().zip(needed) {
            let needed = needed && !node.is(Node::WALL);
            node.mark(Node::NEEDED, needed);
            waiting += usize::from(needed);
        }
        let (mesh, mut smooth_spans) = (wave.mesh, SmoothSpans::new(wave.mesh));
        let (mut batch, mut shortcuts) = (Vec::new(), Shortcuts::default());
        let mut finish = horizon;
        while !wave.is_exhausted() && wave.settle_batch(&mut batch, finish) {
            wave.settled += batch.len();
            shortcuts.find(mesh.field.law, &mesh.lines, &wave.nodes, &batch);
            for (&node, mut shortcut) in batch.iter().zip(shortcuts.found()) {
                if let Some(timeline) = &mesh.field.timeline {
                    wave.smooth_span = smooth_spans.about(mesh, timeline, node, &wave.nodes[node]);
                    wave.has_met_abrupt_change |= wave.smooth_span == NO_SMOOTH_SPAN;
                    shortcut = shortcut.filter(|_| wave.smooth_span != NO_SMOOTH_SPAN);
                }
                wave.nodes[node].mark(Node::CALM, shortcut.is_some());
                match shortcut {
                    Some((leg, (target, point))) => wave.offer_in_cell(target, leg, point),
                    None => stencil.spread(wave, node),
                }
                if shortcut.is_none() && wave.nodes[node].is(Node::RIM) && !wave.has_left_window {
                    wave.leave_window(node);
                }
                if wave.nodes[node].is(Node::NEEDED) {
                    wave.nodes[node].mark(Node::NEEDED, false);
                    waiting -= 1;
                    if waiting == 0 {
                        // Going on a little lets the last corrections through.
                        let last = &wave.nodes[node];
                        let cells = mesh.field.tuning.overrun_cells;
                        finish = finish.min(
                            OVERRUN * last.time + cells * mesh.lines.spacing.least / last.speed(),
                        );
                    }
                }
            }
        }
        finish
    }
}
