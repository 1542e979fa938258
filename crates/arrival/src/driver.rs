//! Which engine suits a scene, how it is made, and when the grid takes over from rays.

use crate::clocked::{Clocked, reading_at};
use crate::grid::timer::GridTimer;
use crate::grid::tracer::GridTracer;
use crate::inward::Inward;
use crate::pixels::timer::PixelTimer;
use crate::pixels::tracer::PixelTracer;
use crate::rays::Rays;
use crate::rays::timer::RayTimer;
use crate::rays::tracer::RayTracer;
use crate::redundant::Redundant;
use crate::scene::Scene;
use crate::straight::Straight;
use crate::timer::{ClockedTimer, InwardTimer, RankedTimer, Request, Timer};
use crate::{
    Engine, EngineChoice, EngineError, EngineKind, FieldRequest, Limit, Tracer, grid, metric,
    pixels,
};

/// Rays find out only on the way whether a wall or a kink matters. From then on, this gives the grid
/// in their place, unless the user has chosen them.
#[derive(Clone, Copy, Default)]
pub struct Driver {
    choice: EngineChoice,
    has_fallen_back: bool,
}

impl Driver {
    pub fn new(choice: EngineChoice) -> Self {
        Self { choice, has_fallen_back: false }
    }

    /// The most accurate engine that may suit `scene`.
    pub fn kind(self, scene: &Scene) -> Result<EngineKind, EngineError> {
        let obstacle =
            match (&scene.domain, scene.medium.grids().find(|grid| grid.varies_in_space())) {
                (Some(_), _) => Some("a domain other than the plane"),
                (_, Some(_)) => Some("a sampled speed"),
                _ if !scene.without_clock().medium.seems_oval() => {
                    Some("a polar diagram with a dent, a kink or a gap")
                }
                _ => None,
            };
        match (self.choice, obstacle) {
            (EngineChoice::Rays, Some(obstacle)) => {
                Err(Limit::Rays(format!("rays cannot follow {obstacle}")).into())
            }
            _ if scene.medium.has_headings() && scene.medium.pixels().any(|own| own.warp.is_some()) => {
                Err(EngineError::Invalid("with `heading` or `slope`, pixels must lie straight on the map; take all such rasters into one local system with `gdalwarp`, or give them `between: linear`".into()))
            }
            _ if scene.medium.pixels().next().is_some() => Ok(EngineKind::Pixels),
            (EngineChoice::Grid, _) | (EngineChoice::Auto, Some(_)) => Ok(EngineKind::Grid),
            (EngineChoice::Auto, None)
                if !(scene.medium.varies_in_space()
                    || scene.has_delays()
                    || scene.medium.has_headings()
                    || scene.slowest().check_current_at(0.0, Default::default()).is_err()) =>
            {
                Ok(EngineKind::Straight)
            }
            (EngineChoice::Auto | EngineChoice::Rays, None) => {
                Ok(self.instead_of(EngineKind::Rays))
            }
        }
    }

    /// `kind`, unless that has failed.
    pub fn instead_of(self, kind: EngineKind) -> EngineKind {
        if self.has_fallen_back && kind == EngineKind::Rays { EngineKind::Grid } else { kind }
    }

    /// The same with the grid in place of rays, if it may still turn to that.
    pub fn fallen_back(self) -> Option<Self> {
        let may = self.choice == EngineChoice::Auto && !self.has_fallen_back;
        may.then_some(Self { has_fallen_back: true, ..self })
    }

    /// Does `work`, and does it again if rays meet their limit.
    pub fn run<T>(
        &mut self,
        mut work: impl FnMut(Self) -> Result<T, EngineError>,
    ) -> Result<T, EngineError> {
        match (work(*self), self.fallen_back()) {
            (Err(EngineError::Unsuited(Limit::Rays(_))), Some(next)) => {
                *self = next;
                work(next)
            }
            (outcome, _) => outcome,
        }
    }
}

/// The pixel engine's bounds hold only for round diagrams. Others are marched on a lattice along the pixels' edges.
fn method(scene: &Scene, kind: EngineKind) -> EngineKind {
    if kind == EngineKind::Pixels && scene.medium.has_headings() { EngineKind::Grid } else { kind }
}

/// An engine for `scene`, in its true time. `tolerance` is what a search or a drawing aims for.
pub fn engine(
    scene: &Scene,
    kind: EngineKind,
    tolerance: f64,
) -> Result<Box<dyn Engine + '_>, EngineError> {
    if scene.is_inward {
        return Ok(Box::new(Inward { scene, kind, tolerance }));
    }
    let (paths, metric) = (scene.without_clock(), metric::of(scene));
    let engine: Box<dyn Engine> = match method(scene, kind) {
        EngineKind::Straight => metric.straight(paths),
        EngineKind::Rays => Box::new(Rays::new(paths, metric)),
        EngineKind::Grid | EngineKind::Markers => grid::engine(paths, metric, tolerance)?,
        EngineKind::Pixels => pixels::engine(paths, tolerance)?,
    };
    let is_plain =
        kind == EngineKind::Straight || (scene.multiplicity == 1 && !scene.region.is_finite());
    let engine = if is_plain { engine } else { Box::new(Redundant { engine, scene: paths }) };
    Ok(match &scene.separable {
        Some(parts) => Box::new(Clocked { engine, parts }),
        None => engine,
    })
}

/// A tracer of fields in a scene without a clock.
pub fn tracer(
    scene: &Scene,
    kind: EngineKind,
    request: FieldRequest,
) -> Result<Box<dyn Tracer + '_>, EngineError> {
    let metric = metric::of(scene);
    Ok(match method(scene, kind) {
        EngineKind::Straight if let Some(tracer) = metric.straight_tracer(scene, request) => tracer,
        EngineKind::Straight | EngineKind::Rays => {
            Box::new(RayTracer::new(scene, metric, request)?)
        }
        EngineKind::Grid | EngineKind::Markers => {
            Box::new(GridTracer::new(scene, metric, request)?)
        }
        EngineKind::Pixels => Box::new(PixelTracer::new(scene, request)?),
    })
}

/// A timer for `scene`, in its true time.
pub fn timer<'a>(
    scene: &'a Scene,
    kind: EngineKind,
    request: &Request,
) -> Result<Box<dyn Timer + 'a>, EngineError> {
    if scene.multiplicity > 1 {
        let each =
            first_timer(scene, kind, &Request { copies: request.circles, ..request.clone() })?;
        return Ok(Box::new(RankedTimer { each, rank: scene.multiplicity }));
    }
    first_timer(scene, kind, request)
}

/// The same for the first signal, whatever the multiplicity.
pub fn first_timer<'a>(
    scene: &'a Scene,
    kind: EngineKind,
    request: &Request,
) -> Result<Box<dyn Timer + 'a>, EngineError> {
    if scene.is_inward {
        return Ok(Box::new(InwardTimer::new(scene, kind, request)?));
    }
    let (paths, metric) = (scene.without_clock(), metric::of(scene));
    let own = Request { horizon: reading_at(scene, request.horizon), ..request.clone() };
    let timer: Box<dyn Timer> = match method(scene, kind) {
        EngineKind::Straight | EngineKind::Rays
            if paths.medium.is_euclidean() && scene.separable.is_some() =>
        {
            Box::new(Straight { scene: paths })
        }
        EngineKind::Straight | EngineKind::Rays => Box::new(RayTimer::new(paths, metric, &own)),
        EngineKind::Grid | EngineKind::Markers => Box::new(GridTimer::new(paths, metric, &own)?),
        EngineKind::Pixels => Box::new(PixelTimer::new(paths, &own)?),
    };
    Ok(match &scene.separable {
        Some(parts) => Box::new(ClockedTimer::new(timer, parts, &own)),
        None => timer,
    })
}

/// The engine to map a covering with, given what computed it.
pub fn for_maps(scene: &Scene, kind: EngineKind) -> Result<EngineKind, EngineError> {
    let has_jumps = || scene.medium.survey([0.0; 2], scene.region.bounds()).switches.in_space();
    match kind {
        EngineKind::Grid | EngineKind::Pixels => Ok(kind),
        EngineKind::Rays => Driver::new(EngineChoice::Rays).kind(scene),
        EngineKind::Markers if has_jumps() => Driver::new(EngineChoice::Grid).kind(scene),
        EngineKind::Markers | EngineKind::Straight => Driver::default().kind(scene),
    }
}
