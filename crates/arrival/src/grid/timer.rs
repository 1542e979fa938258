//! Times from marches. Their error is the bracket of unresolved detail, and the change from two coarser meshes.

use geometry::plane::Vec2;

use super::level::sample_blur;
use super::marches::Marches;
use super::mesh::TOUCHING;
use super::mesh_speed::Bias;
use super::mesher::{Extent, Mesher, RegionMesh};
use super::stencil::GridMetric;
use super::step::Front;
use super::tuning::level::CORNER_ERROR;
use super::tuning::passes::DRAWING_NODES;
use super::tuning::timer::{CHANGES, MAX_NODES, NODES, RIDING_ERROR};
use super::tuning::tracer::WORK_PER_NODE;
use crate::scene::Scene;
use crate::timer::{Care, Reading, Request, Signal, Timer, Times};
use crate::{EngineError, Limit, SourceList, Sources};

/// A march goes on for this share of the horizon, so that the nodes round every point before it are settled.
const OVERRUN: f64 = 1.1;

pub(crate) struct GridTimer<'a> {
    mesher: Mesher<'a>,
    /// The finest first.
    meshes: Vec<RegionMesh<'a>>,
    horizon: f64,
    /// The fraction by which samples that the finest skips, and jumps that move, may change a time.
    blur: f64,
    is_finest: bool,
}

impl<'a> GridTimer<'a> {
    pub fn new(
        scene: &'a Scene,
        metric: &'static dyn GridMetric,
        request: &Request,
    ) -> Result<Self, EngineError> {
        let (mesher, window) = (Mesher::new(scene, metric), request.area.bounds());
        let most = (MAX_NODES / request.copies / scene.classes().count()).max(DRAWING_NODES);
        let (nodes, core) = match request.care {
            Care::Picture => (DRAWING_NODES, request.sources),
            _ => (
                NODES[0].max(NODES[1] * request.circles) << (2 * request.level),
                request.sources.union(window),
            ),
        };
        let extent = Extent { horizon: request.horizon, ..mesher.extent(&core.corners(), nodes) };
        let hull = extent.core.union(window);
        // A finer mesh than fits is halved until it does.
        let fits = |&nodes: &usize| {
            mesher.window(Extent { nodes, ..extent }, hull, usize::MAX).lines.nodes() <= most
        };
        let halves = std::iter::successors(Some(nodes.min(4 * most)), |nodes| Some(nodes / 2));
        let fitting = halves.take_while(|&own| own >= NODES[0]).find(fits).unwrap_or(NODES[0]);
        let mesh = |coarser: u32| {
            mesher.plain_mesh(Extent { nodes: fitting >> (2 * coarser), ..extent }, hull, most)
        };
        let meshes = (0..if request.is_checked() { 3 } else { 1 })
            .map(mesh)
            .collect::<Result<Vec<_>, _>>()?;
        let mut blur = 0.0;
        if request.is_checked() {
            let (finest, area) = (&meshes[0], meshes[0].mesh.lines.window());
            blur += if finest.mesh.skips_samples {
                sample_blur(finest, &mesher.knots, &[])
            } else {
                0.0
            };
            blur += RIDING_ERROR
                * f64::from(scene.medium.survey([0.0, request.horizon], area).switches.moving);
        }
        Ok(Self { mesher, meshes, horizon: request.horizon, blur, is_finest: fitting < nodes })
    }
}

impl Timer for GridTimer<'_> {
    fn start(&self, sources: Sources) -> Result<Box<dyn Times + '_>, EngineError> {
        let march = |mesh: usize, bias: Bias| {
            self.mesher.scene.cancellation.check()?;
            let march = self.meshes[mesh].march_until(sources, bias, OVERRUN * self.horizon)?;
            if march.any(|march| march.is_exhausted()) {
                Err(EngineError::from(Limit::GridSteps))
            } else {
                Ok(march)
            }
        };
        let is_checked = self.meshes.len() > 1;
        let fast = march(0, if is_checked { Bias::Fast } else { Bias::Neutral })?;
        let is_bracketed = is_checked && fast.any(|march| march.travel.used_bounds.get());
        let slow = is_bracketed.then(|| march(0, Bias::Slow)).transpose()?;
        let coarser: Vec<Marches> =
            (1..self.meshes.len()).map(|mesh| march(mesh, Bias::Fast)).collect::<Result<_, _>>()?;
        Ok(Box::new(GridTimes { timer: self, sources: sources.copied(), fast, slow, coarser }))
    }

    fn is_finest(&self) -> bool {
        self.is_finest
    }
}

struct GridTimes<'a> {
    timer: &'a GridTimer<'a>,
    sources: SourceList<'static>,
    fast: Marches<'a>,
    slow: Option<Marches<'a>>,
    coarser: Vec<Marches<'a>>,
}

impl GridTimes<'_> {
    fn front(&self, march: &Marches, point: Vec2) -> Option<Front> {
        let probe = march.probe_on(point, &march.mesh.faces_near(point, TOUCHING));
        // A curved shore lies a hair outside its chords.
        let is_afloat =
            || self.timer.mesher.scene.domain.as_ref().is_some_and(|domain| domain.contains(point));
        let is_off_mesh = || march.mesh.faces_near(point, TOUCHING).is_empty() && is_afloat();
        let probe = probe.or_else(|| is_off_mesh().then(|| march.probe_nearby(point))?);
        probe.map(|probe| probe.front).filter(|front| front.time <= OVERRUN * self.timer.horizon)
    }

    fn time(&self, march: &Marches, point: Vec2) -> f64 {
        self.front(march, point).map_or(f64::INFINITY, |front| front.time)
    }

    /// The error that all meshes may share, in the time that a cell takes.
    fn chance(&self) -> f64 {
        let (mesh, is_abrupt) =
            (self.fast.mesh, self.fast.any(|march| march.has_met_abrupt_change));
        CORNER_ERROR * f64::from(mesh.has_corners)
            + mesh.field.tuning.event_error * f64::from(is_abrupt)
    }
}

impl Times for GridTimes<'_> {
    fn readings(&self, points: &[Vec2]) -> Vec<Reading> {
        let [middle, coarse] = &self.coarser[..] else {
            return points
                .iter()
                .map(|&point| Reading::exactly(self.time(&self.fast, point)))
                .collect();
        };
        let (sources, cell, chance) =
            (self.sources.sources(), self.fast.mesh.lines.spacing.least, self.chance());
        let reading = |&point: &Vec2| {
            let before = self.time(middle, point);
            let Some(Front { time: early, center, .. }) = self.front(&self.fast, point) else {
                return Reading::exactly(f64::INFINITY).beside(before, 0.0);
            };
            let late = self.slow.as_ref().map_or(early, |slow| self.time(slow, point)).max(early);
            let own = Reading {
                early,
                time: if late.is_finite() { early.midpoint(late) } else { early },
                late,
            };
            let changes = [early - before, before - self.time(coarse, point)];
            let changes =
                changes.into_iter().zip(CHANGES).map(|(change, share)| share * change.abs());
            let change = changes.filter(|change| change.is_finite()).fold(0.0, f64::max);
            let travelled = early - sources.delay(center.into());
            let cell_time =
                travelled * (cell / (point - sources[usize::from(center)]).norm()).min(1.0);
            own.beside(before, 0.0)
                .widened(change + chance * cell_time + self.timer.blur * travelled)
        };
        points.iter().map(reading).collect()
    }

    fn signals(&self, points: &[Vec2]) -> Vec<Signal> {
        let signal = |front: Front| {
            let source = front.center.into();
            let gradient = self.timer.mesher.center_gradient(
                self.sources.sources(),
                source,
                front.center_gradient(),
            );
            Signal { time: front.time, source, gradient }
        };
        points
            .iter()
            .map(|&point| self.front(&self.fast, point).map_or(Signal::NONE, signal))
            .collect()
    }

    fn is_complete(&self) -> bool {
        let (mesh, horizon) = (self.fast.mesh, self.timer.horizon);
        let is_late = |node: usize| (horizon..f64::INFINITY).contains(&self.fast.time(node));
        // Beyond the window there may be a longer way round.
        let is_closed = self.timer.mesher.scene.domain.as_ref().is_some_and(|domain| {
            let window = mesh.lines.window().grown(TOUCHING);
            window.union(domain.bounds()) == window
        });
        is_closed && mesh.field.timeline.is_none() && !(0..mesh.nodes()).any(is_late)
    }

    fn work(&self) -> [f64; 2] {
        let settled: usize = self.fast.each.iter().map(|march| march.settled).sum();
        let field = &self.fast.mesh.field;
        let weight = field.tuning.work.max(1) * if field.timeline.is_some() { 2 } else { 1 };
        [
            WORK_PER_NODE
                * (weight * settled + self.fast.steps() + self.fast.mesh.nodes() / 10) as f64,
            0.5 * weight as f64,
        ]
    }
}
