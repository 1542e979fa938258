//! A seed on its way to becoming a witness, and what all those of one pass share.

use geometry::plane::Vec2;

use super::findings::Findings;
use super::scan::Scan;
use super::seeds::{Seed, Seeds};
use super::shot::Shot;
use super::tuning::candidate::{ROUNDING, SAFETY};
use crate::Witness;

pub(super) struct Candidate {
    pub seed: Seed,
    pub point: Vec2,
    pub shots: Vec<Shot>,
    /// Integrations since it was made, or since it settled.
    pub integrations: usize,
    /// How many beaten candidates it descends from.
    pub generation: usize,
    /// Whether its seed has been noted as unsettled.
    pub is_in_doubt: bool,
    /// Once it has settled. From then on only the rivals integrate.
    pub contest: Option<Contest>,
}

pub(super) struct Polisher<'a> {
    pub scan: &'a Scan<'a>,
    pub seeds: &'a mut Seeds,
    pub findings: Findings,
    /// Candidates that join the next integration.
    pub newcomers: Vec<Candidate>,
    /// The error allowed in a time, as a fraction of it.
    pub tolerance: f64,
    /// The residual at which a shot has converged.
    pub residual_tolerance: f64,
    /// Whether the last integration was too rough to settle anything.
    pub rough: bool,
}

/// A rival that lands past a caustic is on the middle of three branches. It walks on across that
/// branch, since the one beyond may reach the point; if it then falls back, none does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RivalPhase {
    Aiming,
    Walking(usize),
    Across,
    NoBranchReaches,
}

impl RivalPhase {
    const MAX_WALK: usize = 6;

    pub fn after(self, past_caustic: bool) -> Self {
        match (self, past_caustic) {
            (Self::Aiming, true) => Self::Walking(1),
            (Self::Walking(steps), true) if steps < Self::MAX_WALK => Self::Walking(steps + 1),
            (Self::Walking(_), false) => Self::Across,
            (_, true) => Self::NoBranchReaches,
            (phase, false) => phase,
        }
    }
}

/// A settled candidate, and the other rays that may get to its point sooner.
pub(super) struct Contest {
    pub witness: Witness,
    pub error: f64,
    /// The first arrival at its point, by the mesh.
    pub earliest: f64,
    pub rivals: Vec<Shot>,
    pub phases: Vec<RivalPhase>,
}

impl Candidate {
    pub fn new(seed: Seed, shots: Vec<Shot>, generation: usize) -> Self {
        Self {
            point: seed.point,
            seed,
            shots,
            integrations: 0,
            generation,
            is_in_doubt: false,
            contest: None,
        }
    }

    pub fn is_near_focus(&self) -> bool {
        self.shots.iter().any(Shot::is_near_focus)
    }

    pub fn flying(&mut self) -> &mut [Shot] {
        self.contest.as_mut().map_or(&mut self.shots, |contest| &mut contest.rivals)
    }
}

impl Polisher<'_> {
    /// The error in the time of a shot with this residual.
    pub fn blur(&self, shot: &Shot, residual: f64, time: f64) -> f64 {
        let mesh = self.scan.mesh;
        let wrong_ray = if shot.is_past_caustic() { mesh.margin() } else { 0.0 };
        (SAFETY * shot.error + ROUNDING) * mesh.horizon
            + mesh.fineness.safety / 4.0 * residual * residual * time
            + wrong_ray
    }

    /// Aims `shot` at `point` after an integration, and returns its residual.
    pub fn aim(&self, shot: &mut Shot, point: Vec2) -> f64 {
        shot.aim(point, self.scan.mesh, self.residual_tolerance.powi(2))
    }
}
