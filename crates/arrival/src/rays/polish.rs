//! Turns seeds into exact witnesses. Each candidate first settles on the solution of its equations,
//! and then faces any rival ray that may get there sooner. All integrate together, in shared batches.

use std::cell::LazyCell;

use super::candidate::{Candidate, Polisher};
use super::classes::Integrators;
use super::findings::{Findings, Unsettled};
use super::integrator::Accuracy;
use super::scan::Scan;
use super::seeds::{Seed, Seeds};
use super::shot::Shot;
use super::tuning::polish::{CROWD, FIRST_INTEGRATION, MAX_LEGS_PER_PATCH};

/// `tolerance` is the error allowed in a time, as a fraction of it.
pub(super) fn polish(
    scan: &Scan,
    seeds: &mut Seeds,
    integrators: &mut Integrators,
    tolerance: f64,
) -> Findings {
    let mut follow = |seeds: &mut Seeds| follow(scan, seeds, integrators, tolerance);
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
        && let Some(seed) = scan.seed_at(scan.highest_at)
    {
        // The latest point that the scan saw stands in for the witness near it.
        let stand_in = follow(&mut alone(seed));
        findings.witnesses.extend(stand_in.witnesses);
        findings.errors_and_spots.extend(stand_in.errors_and_spots);
        let time = scan.highest + scan.mesh.fineness.leaf * scan.mesh.horizon;
        findings.unsettled.push(Unsettled { point: scan.highest_at, time, cleared_by: None });
    }
    findings
}

fn follow(
    scan: &Scan,
    seeds: &mut Seeds,
    integrators: &mut Integrators,
    tolerance: f64,
) -> Findings {
    let mesh = scan.mesh;
    let share = tolerance / mesh.fineness.safety;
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
        residual_tolerance: share.sqrt(),
        rough: exact < FIRST_INTEGRATION,
    };
    let mut legs = 0;
    while !candidates.is_empty() {
        let mut shots: Vec<&mut Shot> = candidates.iter_mut().flat_map(Candidate::flying).collect();
        legs += shots.iter().map(|shot| shot.legs()).sum::<usize>();
        if legs > MAX_LEGS_PER_PATCH * mesh.capacity {
            return Findings { is_cut_short: true, ..polisher.findings };
        }
        let tolerance = if polisher.rough { FIRST_INTEGRATION } else { exact };
        integrators.integrate(&mut shots, Accuracy { tolerance, duration: mesh.horizon });
        candidates.retain_mut(|candidate| {
            candidate.integrations += 1;
            if candidate.contest.is_none() {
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
