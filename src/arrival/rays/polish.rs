//! Turns seeds into exact witnesses, and checks that no other ray gets to each one sooner.

use smallvec::SmallVec;

use super::integrator::{Accuracy, Integrator};
use super::mesh::Layer;
use super::patch::Spot;
use super::scan::{SAME_SHEET, Scan};
use super::seeds::{Seed, Seeds};
use super::sheet::{Balance, Locus, Sheet};
use super::shot::{self, Shot};
use crate::arrival::{Witness, latest};
use crate::geometry::Vec2;

/// A candidate that has not settled after this many flights is held where it is.
const MAX_FLIGHTS: usize = 14;
/// A candidate that strays this many reaches from its seed is another box's business.
const MAX_STRAY: f64 = 4.0;
/// Rounds of new seeds, made where a rival ray beat a candidate.
const MAX_ROUNDS: usize = 6;
/// The integrator's tolerance on a first flight.
const FIRST_FLIGHT: f64 = 1e-6;
/// The integrator's error estimate is usually far too high, and now and then a little low.
const SAFETY: f64 = 3.0;
/// Rounding in a time, as a fraction of the horizon.
const ROUNDING: f64 = 2e-14;

/// What the exact rays found.
#[derive(Default)]
pub(super) struct Findings {
    pub witnesses: Vec<Witness>,
    /// For each witness: the error in its time, and its rays in the mesh.
    pub details: Vec<(f64, SmallVec<[Spot; 3]>)>,
    /// The seeds that could not be followed, and how late each may be.
    pub doubts: Vec<(Vec2, f64)>,
    /// The largest difference between a time in the mesh and the exact one.
    pub mesh_error: f64,
}

impl Findings {
    /// The error in the radius, by the residuals and by whatever could not be settled.
    pub fn error(&self, scan: &Scan) -> f64 {
        let radius = latest(&self.witnesses);
        let bounds = self
            .witnesses
            .iter()
            .zip(&self.details)
            .map(|(witness, (error, _))| witness.time + error);
        let missed = self.misses_the_top(scan).then_some(scan.highest + scan.mesh.margin());
        bounds.chain(self.doubts.iter().map(|doubt| doubt.1)).chain(missed).fold(radius, f64::max)
            - radius
    }

    fn misses_the_top(&self, scan: &Scan) -> bool {
        scan.highest > latest(&self.witnesses) + scan.mesh.margin()
    }

    /// Where a whole front collapses to a point, that point replaces all that was found around it.
    fn absorb_focus(&mut self, mut focus: Self, reach: f64) {
        let Some(point) = focus.witnesses.first().map(|witness| witness.point) else { return };
        let elsewhere = |other: Vec2| (other - point).norm() > reach;
        self.doubts.retain(|doubt| elsewhere(doubt.0));
        let known = self
            .witnesses
            .drain(..)
            .zip(self.details.drain(..))
            .filter(|(witness, _)| elsewhere(witness.point));
        (self.witnesses, self.details) =
            known.chain(focus.witnesses.drain(..1).zip(focus.details)).unzip();
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// Moving toward the solution of its equations.
    Settling,
    /// Standing still while rivals are aimed at it.
    Challenged,
    Done,
}

struct Candidate {
    seed: Seed,
    stage: Stage,
    point: Vec2,
    /// Its own shots while it settles, then its rivals.
    shots: Vec<Shot>,
    flights: usize,
    witness: Option<(Witness, f64, SmallVec<[Layer; 3]>)>,
}

struct Polisher<'a> {
    scan: &'a Scan<'a>,
    seeds: &'a mut Seeds,
    findings: Findings,
    /// The error allowed in a time, as a fraction of it.
    tolerance: f64,
    /// The residual at which a shot has converged.
    converged: f64,
}

/// `tolerance` is the error allowed in a time, as a fraction of it.
pub(super) fn polish(
    scan: &Scan,
    seeds: &mut Seeds,
    integrator: &mut Integrator,
    tolerance: f64,
) -> Findings {
    let mut findings = follow(scan, seeds, integrator, tolerance);
    if findings.error(scan) > 100.0 * tolerance * scan.highest
        && let Some(seed) = Seed::focus(scan.mesh, scan.highest_at, scan.highest)
    {
        let (reach, mut alone) = (seed.reach, Seeds::default());
        alone.add(seed);
        let focus = follow(scan, &mut alone, integrator, tolerance);
        if focus.error(scan) < findings.error(scan) {
            findings.absorb_focus(focus, reach);
        }
    }
    if findings.misses_the_top(scan) {
        // The latest point that the scan saw stands in for the witness near it.
        let mut alone = Seeds::default();
        scan.layers_at(scan.highest_at, 0.0)
            .into_iter()
            .take(1)
            .for_each(|layer| alone.add_fixed(layer));
        let stand_in = follow(scan, &mut alone, integrator, tolerance);
        findings.witnesses.extend(stand_in.witnesses);
        findings.details.extend(stand_in.details);
        findings
            .doubts
            .push((scan.highest_at, scan.highest + scan.mesh.fineness.leaf * scan.mesh.horizon));
    }
    findings
}

fn follow(scan: &Scan, seeds: &mut Seeds, integrator: &mut Integrator, tolerance: f64) -> Findings {
    let mesh = scan.mesh;
    let converged = (tolerance / mesh.fineness.caution).sqrt();
    // A finer mesh has more legs, so each is allowed less.
    let exact = Accuracy {
        tolerance: (2.0 * mesh.fineness.scale.powi(3) * tolerance / mesh.fineness.caution)
            .max(2e-14),
        duration: mesh.horizon,
    };
    let mut polisher =
        Polisher { scan, seeds, findings: Findings::default(), tolerance, converged };
    let mut started = 0;
    for _ in 0..MAX_ROUNDS {
        let fresh = polisher.seeds.found[started..].iter().filter(|seed| {
            seed.time + seed.reach * seed.layers[0].sheet.gradient.norm() / 4.0 >= scan.threshold()
        });
        let start = |seed: &Seed| Candidate {
            seed: seed.clone(),
            stage: Stage::Settling,
            point: seed.point,
            shots: seed
                .layers
                .iter()
                .map(|&layer| Shot::new(mesh, layer, seed.point, seed.at_focus))
                .collect(),
            flights: 0,
            witness: None,
        };
        let mut candidates: Vec<Candidate> = fresh.map(start).collect();
        started = polisher.seeds.found.len();
        // The first flight only corrects the mesh's guess, so it need not be exact.
        let mut accuracy = Accuracy { tolerance: exact.tolerance.max(FIRST_FLIGHT), ..exact };
        while !candidates.is_empty() {
            shot::fly(
                &mut candidates
                    .iter_mut()
                    .flat_map(|candidate| &mut candidate.shots)
                    .collect::<Vec<_>>(),
                integrator,
                accuracy,
            );
            for candidate in &mut candidates {
                candidate.flights += 1;
                candidate.stage = match candidate.stage {
                    Stage::Settling => polisher.settle(candidate),
                    _ => polisher.face_rivals(candidate),
                };
            }
            candidates.retain(|candidate| candidate.stage != Stage::Done);
            accuracy = exact;
        }
    }
    polisher.findings
}

impl Polisher<'_> {
    /// The error in the time of a shot with this residual.
    fn blur(&self, shot: &Shot, residual: f64, time: f64) -> f64 {
        let mesh = self.scan.mesh;
        let wrong_ray = if shot.is_past_caustic() { mesh.margin() } else { 0.0 };
        (SAFETY * shot.error + ROUNDING) * mesh.horizon
            + mesh.fineness.caution / 4.0 * residual * residual * time
            + wrong_ray
    }

    /// One Newton step, after a flight.
    fn settle(&mut self, candidate: &mut Candidate) -> Stage {
        let (mesh, edges) = (self.scan.mesh, self.scan.region.edges());
        let Seed { locus, reach, time: seed_time, point: origin, .. } = candidate.seed;
        if candidate.flights > 2 * MAX_FLIGHTS || candidate.shots.iter().any(|shot| shot.failed) {
            self.findings.doubts.push((origin, seed_time + mesh.margin()));
            return Stage::Done;
        }
        let sheets: SmallVec<[Sheet; 3]> = candidate.shots.iter().map(Shot::sheet).collect();
        let held = candidate.flights > MAX_FLIGHTS;
        let flat = self.converged.powi(2) * seed_time / reach;
        let balance_at = |point: Vec2| Balance::at(point, locus, edges, &sheets, reach / 2.0, flat);
        let mut balance = balance_at(candidate.point);
        let on_target = sheets.iter().all(|sheet| sheet.holds_at(candidate.point, reach));
        if on_target && !held && locus != Locus::Fixed {
            // A second step on the same quadratics is free, and often saves a flight.
            candidate.point = balance_at(balance.next).next;
            balance = balance_at(candidate.point);
        }
        let outside = match locus {
            Locus::Fixed => 0.0,
            Locus::Edge(edge) => (edges[edge].nearest(candidate.point) - candidate.point).norm(),
            Locus::Inner => self.scan.region.distance(candidate.point),
        };
        let merged = |a: usize, b: usize| {
            candidate.shots[a].layer.center == candidate.shots[b].layer.center
                && sheets[a]
                    .at(candidate.point)
                    .runs_with(&sheets[b].at(candidate.point), SAME_SHEET / 4.0)
        };
        if (candidate.point - origin).norm() > MAX_STRAY * reach
            || outside > 0.75 * reach
            || (on_target && (0..sheets.len()).any(|a| (0..a).any(|b| merged(a, b))))
        {
            return Stage::Done;
        }

        let hit = self.converged.powi(2);
        let residual = candidate
            .shots
            .iter_mut()
            .map(|shot| shot.aim(candidate.point, mesh, hit))
            .fold(0.0, f64::max);
        let unsolved =
            balance.spread + (balance.slope * (balance.next - candidate.point).norm()).abs();
        let rough = candidate.flights == 1 && self.tolerance < FIRST_FLIGHT;
        if rough
            || residual > self.converged
            || (!held && unsolved > self.tolerance * balance.time / 4.0)
        {
            return Stage::Settling;
        }
        if outside > 1e-13 {
            return Stage::Done;
        }
        let error = candidate
            .shots
            .iter()
            .map(|shot| self.blur(shot, residual, balance.time))
            .fold(0.0, f64::max)
            + unsolved;
        let arrivals = candidate.shots.iter().zip(&sheets).zip(balance.weights).map(
            |((shot, sheet), weight)| shot.arrival(weight, sheet.at(candidate.point).gradient),
        );
        let witness = Witness {
            point: candidate.point,
            time: balance.time,
            site: balance.site,
            arrivals: arrivals.collect(),
        };
        self.challenge(candidate, witness, error)
    }

    /// Looks in the mesh for other rays that get to a settled candidate about as soon.
    fn challenge(&mut self, candidate: &mut Candidate, witness: Witness, error: f64) -> Stage {
        let mesh = self.scan.mesh;
        let mut rivals = self.scan.layers_at(witness.point, 3.0 * mesh.margin());
        let mut own = SmallVec::new();
        for (arrival, shot) in witness.arrivals.iter().zip(&candidate.shots) {
            let angle = |layer: &Layer| {
                (layer.sheet.gradient.normalize() - arrival.by_point.normalize()).norm()
            };
            let nearest = (0..rivals.len())
                .filter(|&k| rivals[k].center == arrival.center)
                .min_by(|&a, &b| angle(&rivals[a]).total_cmp(&angle(&rivals[b])));
            match nearest.filter(|&k| {
                angle(&rivals[k]) < 0.05 && rivals[k].sheet.time > witness.time - mesh.margin()
            }) {
                Some(index) => {
                    self.findings.mesh_error = self
                        .findings
                        .mesh_error
                        .max((rivals[index].sheet.time - witness.time).abs());
                    own.push(rivals.remove(index));
                }
                None => own.push(shot.layer),
            }
        }
        rivals.retain(|layer| layer.sheet.time < witness.time + mesh.margin());
        let clearly_beaten =
            rivals.first().filter(|rival| rival.sheet.time < witness.time - 2.0 * mesh.margin());
        if let (Some(&rival), false) = (clearly_beaten, candidate.seed.locus == Locus::Fixed) {
            self.reseed(&candidate.seed, &own, rival);
            return Stage::Done;
        }
        candidate.witness = Some((witness, error, own));
        candidate.shots = rivals
            .into_iter()
            .map(|layer| Shot::new(mesh, layer, candidate.point, candidate.seed.at_focus))
            .collect();
        candidate.flights = 0;
        if candidate.shots.is_empty() { self.face_rivals(candidate) } else { Stage::Challenged }
    }

    /// After a flight of the rivals: keeps the witness, or gives way to the earliest of them.
    fn face_rivals(&mut self, candidate: &mut Candidate) -> Stage {
        let (mesh, point) = (self.scan.mesh, candidate.point);
        let Some((witness, error, own)) = &mut candidate.witness else { return Stage::Done };
        let mut undecided = false;
        let mut winner: Option<(Sheet, usize, f64)> = None;
        for (index, shot) in candidate.shots.iter_mut().enumerate() {
            let sheet = shot.sheet().at(point);
            let residual = if shot.failed {
                f64::INFINITY
            } else {
                shot.aim(point, mesh, self.converged.powi(2))
            };
            let blur = self.blur(shot, residual, sheet.time);
            if candidate.seed.at_focus && residual <= self.converged {
                // A ray that misses the point shows that the focus is not perfect.
                *error = error.max(blur);
            }
            if residual > self.converged {
                undecided |= !(shot.is_past_caustic() && candidate.flights > 2)
                    && (residual > 1e-2 || sheet.time - blur < witness.time);
            } else if sheet.time < winner.map_or(witness.time, |winner| winner.0.time) {
                winner = Some((sheet, index, blur));
            }
        }
        if undecided && candidate.flights < MAX_FLIGHTS {
            return Stage::Challenged;
        }
        if let Some((sheet, index, blur)) = winner {
            let (rival, lead) = (&candidate.shots[index], witness.time - sheet.time);
            if candidate.seed.locus == Locus::Fixed {
                witness.arrivals[0] = rival.arrival(1.0, sheet.gradient);
                (own[0], *error) = (rival.layer, blur);
            } else if lead > self.tolerance * witness.time / 4.0 {
                self.reseed(&candidate.seed, own, rival.layer);
                return Stage::Done;
            } else {
                *error += lead;
            }
            (witness.time, *error) = (sheet.time, error.max(blur));
        }
        let error = *error + if undecided { mesh.margin() } else { 0.0 };
        self.findings.details.push((error, own.iter().map(|layer| layer.spot).collect()));
        self.findings.witnesses.push(witness.clone());
        Stage::Done
    }

    /// A beaten candidate has true witnesses beside it, in which its rival takes part.
    fn reseed(&mut self, beaten: &Seed, own: &[Layer], rival: Layer) {
        let with_rival = |locus: Locus, left_out: usize| Seed {
            locus,
            point: rival.sheet.point,
            time: rival.sheet.time,
            reach: beaten.reach,
            at_focus: false,
            layers: own
                .iter()
                .enumerate()
                .filter(|(index, _)| *index != left_out)
                .map(|(_, layer)| *layer)
                .chain([rival])
                .collect(),
        };
        for left_out in 0..own.len() {
            self.seeds.add(with_rival(beaten.locus, left_out));
        }
        match own.len() {
            1 => self.seeds.add(with_rival(beaten.locus, usize::MAX)),
            2 => self.seeds.add(with_rival(Locus::Inner, usize::MAX)),
            _ => {}
        }
    }
}
