//! Turns seeds into exact witnesses. Each candidate first settles on the solution of its equations,
//! and then faces any rival ray that may get there sooner. All fly together, in shared batches.

use std::cell::LazyCell;

use super::findings::{Doubt, Findings};
use super::integrator::{Accuracy, Integrator};
use super::rivals::Claim;
use super::scan::Scan;
use super::seeds::{Seed, Seeds};
use super::shot::{self, Shot};
use crate::geometry::Vec2;

/// The integrator's tolerance on a first flight, which only corrects the mesh's guess.
const FIRST_FLIGHT: f64 = 1e-6;
/// The integrator's error estimate is usually far too high, and now and then a little low.
const SAFETY: f64 = 3.0;
/// With more seeds than this on a folded front, a perfect focus is tried before them.
const CROWD: usize = 8;
/// Rounding in a time, as a fraction of the horizon.
const ROUNDING: f64 = 2e-14;

pub(super) struct Candidate {
    pub seed: Seed,
    pub point: Vec2,
    pub shots: Vec<Shot>,
    /// Flights of the current stage.
    pub flights: usize,
    /// How many beaten candidates it descends from.
    pub generation: usize,
    /// Once it has settled. From then on only the rivals fly.
    pub claim: Option<Claim>,
}

pub(super) struct Polisher<'a> {
    pub scan: &'a Scan<'a>,
    pub seeds: &'a mut Seeds,
    pub findings: Findings,
    /// Candidates that join the next flight.
    pub newcomers: Vec<Candidate>,
    /// The error allowed in a time, as a fraction of it.
    pub tolerance: f64,
    /// The residual at which a shot has converged.
    pub converged: f64,
    /// Whether the last flight was too rough to settle anything.
    pub rough: bool,
}

/// `tolerance` is the error allowed in a time, as a fraction of it.
pub(super) fn polish(
    scan: &Scan,
    seeds: &mut Seeds,
    integrator: &mut Integrator,
    tolerance: f64,
) -> Findings {
    let mut follow = |seeds: &mut Seeds| follow(scan, seeds, integrator, tolerance);
    let alone = |seed: Seed| {
        let mut alone = Seeds::default();
        alone.add(seed);
        alone
    };
    let is_settled = |findings: &Findings| findings.error(scan) <= 100.0 * tolerance * scan.highest;
    let focus = LazyCell::new(|| Seed::focus(scan.mesh, scan.highest_at, scan.highest));
    let (mut at_focus, mut is_absorbed) = (None, false);
    if seeds.found.len() > CROWD
        && scan.mesh.has_folds
        && let Some(seed) = &*focus
    {
        // About a perfect focus the seeds are legion, and none of them would ever settle.
        let found = at_focus.insert(follow(&mut alone(seed.clone())));
        if let Some(witness) = found.witnesses.first().filter(|_| is_settled(found)) {
            seeds.keep(|other| (other.point - witness.point).norm() > seed.reach);
            is_absorbed = true;
        }
    }
    let mut findings = follow(seeds);
    if (is_absorbed || !is_settled(&findings))
        && let Some(seed) = &*focus
    {
        let found = at_focus.unwrap_or_else(|| follow(&mut alone(seed.clone())));
        if is_absorbed || found.error(scan) < findings.error(scan) {
            findings.absorb_focus(found, seed.reach);
        }
    }
    if findings.misses_the_top(scan)
        && let Some(&layer) = scan.layers_at(scan.highest_at, 0.0).first()
    {
        // The latest point that the scan saw stands in for the witness near it.
        let stand_in = follow(&mut alone(Seed::fixed(layer)));
        findings.witnesses.extend(stand_in.witnesses);
        findings.details.extend(stand_in.details);
        let time = scan.highest + scan.mesh.fineness.leaf * scan.mesh.horizon;
        findings.doubts.push(Doubt { point: scan.highest_at, time, cleared_by: None });
    }
    findings
}

fn follow(scan: &Scan, seeds: &mut Seeds, integrator: &mut Integrator, tolerance: f64) -> Findings {
    let mesh = scan.mesh;
    let share = tolerance / mesh.fineness.caution;
    // A finer mesh has more legs, so each is allowed less.
    let exact = (2.0 * mesh.fineness.scale.powi(3) * share).max(2e-14);
    let late_enough = |seed: &&Seed| {
        seed.time + seed.reach * seed.layers[0].sheet.gradient.norm() / 4.0 >= scan.threshold()
    };
    let start = |seed: &Seed| {
        let shots =
            seed.layers.iter().map(|&layer| Shot::new(mesh, layer, seed.point, seed.at_focus));
        Candidate::new(seed.clone(), shots.collect(), 0)
    };
    let mut candidates: Vec<Candidate> =
        seeds.found.iter().filter(late_enough).map(start).collect();
    let mut polisher = Polisher {
        scan,
        seeds,
        findings: Findings::default(),
        newcomers: Vec::new(),
        tolerance,
        converged: share.sqrt(),
        rough: exact < FIRST_FLIGHT,
    };
    while !candidates.is_empty() {
        let mut shots: Vec<&mut Shot> = candidates.iter_mut().flat_map(Candidate::flying).collect();
        let tolerance = if polisher.rough { FIRST_FLIGHT } else { exact };
        shot::fly(&mut shots, integrator, Accuracy { tolerance, duration: mesh.horizon });
        candidates.retain_mut(|candidate| {
            candidate.flights += 1;
            if candidate.claim.is_none() {
                polisher.settle(candidate)
            } else {
                polisher.face_rivals(candidate)
            }
        });
        candidates.append(&mut polisher.newcomers);
        polisher.rough = false;
    }
    polisher.findings
}

impl Candidate {
    pub fn new(seed: Seed, shots: Vec<Shot>, generation: usize) -> Self {
        Self { point: seed.point, seed, shots, flights: 0, generation, claim: None }
    }

    fn flying(&mut self) -> &mut [Shot] {
        self.claim.as_mut().map_or(&mut self.shots, |claim| &mut claim.rivals)
    }
}

impl Polisher<'_> {
    /// The error in the time of a shot with this residual.
    pub fn blur(&self, shot: &Shot, residual: f64, time: f64) -> f64 {
        let mesh = self.scan.mesh;
        let wrong_ray = if shot.is_past_caustic() { mesh.margin() } else { 0.0 };
        (SAFETY * shot.error + ROUNDING) * mesh.horizon
            + mesh.fineness.caution / 4.0 * residual * residual * time
            + wrong_ray
    }

    /// Aims `shot` at `point` after a flight, and returns its residual.
    pub fn aim(&self, shot: &mut Shot, point: Vec2) -> f64 {
        shot.aim(point, self.scan.mesh, self.converged.powi(2))
    }
}
