//! Marching a front of markers out from a center (§2.1, steps 1 and 2).

use std::cell::Cell;
use std::f64::consts::TAU;

use geometry::numbers::short;
use geometry::plane::{Vec2, left_of, unit_at};

use super::front::Front;
use arrival::medium::passable;
use arrival::scene::Scene;
use arrival::{EngineError, Limit};

/// The work that one solve may take, in marker moves: about half a minute, and two seconds more
/// for each circle. Past it the case fails.
const WORK_LIMIT: u64 = 6_000_000_000;
const WORK_PER_CIRCLE: u64 = 400_000_000;

/// Testing a point against one link of a front costs about this fraction of a marker move.
const TESTS_PER_MOVE: usize = 4;

/// The longest step of a marker, in region radii. It keeps the arithmetic finite where the speed
/// runs away outside the region.
const LONGEST_STEP: f64 = 1e6;

/// Counts work, so that no setting can make a solve endless.
pub(super) struct Budget {
    left: Cell<u64>,
}

impl Budget {
    pub fn new(circles: usize) -> Self {
        Self { left: Cell::new(WORK_LIMIT + WORK_PER_CIRCLE * circles as u64) }
    }

    /// Once this has failed, it always fails.
    pub fn spend(&self, moves: usize) -> Result<(), EngineError> {
        self.left.set(self.left.get().saturating_sub(moves as u64));
        if self.left.get() > 0 {
            return Ok(());
        }
        Err(EngineError::Unsuited(Limit::Markers(
            "the paper's algorithm did not settle within its work limit; use a larger `dt` or \
             `gamma`, fewer markers or circles, or `method: search`"
                .into(),
        )))
    }
}

/// The algorithm's settings for one pass, with the scene that they apply to.
#[derive(Clone, Copy)]
pub(super) struct Scheme<'a> {
    pub scene: &'a Scene,
    pub markers: usize,
    pub dt: f64,
    pub gamma: f64,
    /// A wave that needs more steps than this is taken never to arrive.
    pub most_steps: usize,
    pub budget: &'a Budget,
}

impl Scheme<'_> {
    /// Pays for testing `points` against a front.
    pub fn spend_tests(&self, points: usize) -> Result<(), EngineError> {
        self.budget.spend(points * self.markers / TESTS_PER_MOVE)
    }

    /// Fails once `wave` has used up its steps without reaching `point`.
    pub fn check_progress(&self, wave: &Wave, point: Vec2) -> Result<(), EngineError> {
        if wave.step < self.most_steps {
            return Ok(());
        }
        Err(EngineError::NeverReached {
            point: point.into(),
            reason: format!(
                "the marker front is still short of it after {} steps of dt = {}",
                wave.step,
                short(self.dt)
            ),
        })
    }

    /// How far a marker moves in one step. In a wall outside the region it waits.
    fn stride(&self, speed: f64, time: f64, point: Vec2) -> Result<f64, EngineError> {
        if passable(speed) {
            Ok((speed * self.dt).min(LONGEST_STEP))
        } else if self.scene.region.contains(point) {
            Err(EngineError::BadSpeed { point: point.into(), time, value: speed })
        } else {
            Ok(0.0)
        }
    }
}

/// The fronts Φ⁽ʲ⁻¹⁾ and Φ⁽ʲ⁾ of one center.
pub(super) struct Wave {
    /// j.
    pub step: usize,
    pub previous: Front,
    pub current: Front,
}

impl Wave {
    /// Step 1: a regular polygon of radius f·Δt.
    pub fn start(scheme: &Scheme, center: Vec2) -> Result<Self, EngineError> {
        let radius = scheme.stride(scheme.scene.medium.speed(0.0, center), 0.0, center)?;
        let marker = |i: usize| center + unit_at(TAU * i as f64 / scheme.markers as f64) * radius;
        Ok(Self {
            step: 1,
            previous: Front::new(vec![center; scheme.markers]),
            current: Front::new((0..scheme.markers).map(marker).collect()),
        })
    }

    pub fn time(&self, scheme: &Scheme) -> f64 {
        self.step as f64 * scheme.dt
    }

    /// Step 2: every marker moves f·Δt outward along the bisector of its two links.
    pub fn advance(&mut self, scheme: &Scheme) -> Result<(), EngineError> {
        scheme.scene.cancellation.check()?;
        scheme.budget.spend(scheme.markers)?;
        let time = self.time(scheme);
        let markers = &self.current.markers;
        let speeds = scheme.scene.medium.speeds(markers.iter().map(|&marker| (time, marker)));
        let tangents: Vec<Vec2> = self.current.links().map(|(from, to)| unit(to - from)).collect();
        let mut incoming = tangents[tangents.len() - 1];
        let mut moved = std::mem::take(&mut self.previous.markers);
        for (((slot, &marker), speed), outgoing) in
            moved.iter_mut().zip(markers).zip(speeds).zip(tangents)
        {
            let outward = -left_of(unit(incoming + outgoing));
            *slot = marker + outward * scheme.stride(speed, time, marker)?;
            incoming = outgoing;
        }
        self.previous = std::mem::replace(&mut self.current, Front::new(moved));
        self.step += 1;
        Ok(())
    }
}

/// The unit vector along `vector`, or zero where markers coincide.
fn unit(vector: Vec2) -> Vec2 {
    vector * (1.0 / (vector.norm_squared() + f64::MIN_POSITIVE).sqrt())
}
