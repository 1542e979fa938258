//! A settled candidate is a witness only if no other ray gets to its point sooner.

use smallvec::SmallVec;

use super::ascent;
use super::candidate::{Candidate, Contest, Polisher, RivalPhase};
use super::findings::Unsettled;
use super::mesh::Layer;
use super::scan::Scan;
use super::seeds::Seed;
use super::sheet::{Locus, Sheet};
use super::shot::Shot;
use super::tuning::rivals::{CUSP_SIZES, MAX_GENERATIONS, OWN_SHEET, SIBLING_TURN};
use super::tuning::scan::SAME_SHEET;
use super::tuning::settle::MAX_INTEGRATIONS;
use crate::Witness;

impl Polisher<'_> {
    /// Gathers the rivals of a settled candidate, and returns whether they must integrate.
    pub fn challenge(&mut self, candidate: &mut Candidate, witness: Witness, error: f64) -> bool {
        let (mesh, margin, point) = (self.scan.mesh, self.scan.mesh.margin(), witness.point);
        let is_folded = mesh.has_folds && mesh.fineness.resolves_cusps && !candidate.seed.at_focus;
        let layers_at = if is_folded { Scan::all_layers_at } else { Scan::layers_at };
        let mut layers = layers_at(self.scan, point, 3.0 * margin);
        let earliest = layers.first().map_or(witness.time, |layer| layer.sheet.time);
        for (arrival, shot) in witness.arrivals.iter().zip(&mut candidate.shots) {
            let angle = |layer: &Layer| {
                (layer.sheet.gradient.normalize() - arrival.point_gradient.normalize()).norm()
            };
            let is_own = |layer: &Layer| {
                layer.center == arrival.center
                    && angle(layer) < OWN_SHEET
                    && layer.sheet.time > witness.time - margin
            };
            let nearest = (0..layers.len())
                .filter(|&k| is_own(&layers[k]))
                .min_by(|&a, &b| angle(&layers[a]).total_cmp(&angle(&layers[b])));
            if let Some(index) = nearest {
                // In a fold, two branches may run alike. Only the shot's own patch need not be tried.
                let is_tried = !is_folded || layers[index].spot.patch == shot.layer.spot.patch;
                shot.layer = if is_tried { layers.remove(index) } else { layers[index] };
                self.findings.mesh_error =
                    self.findings.mesh_error.max((shot.layer.sheet.time - witness.time).abs());
            }
        }
        layers.retain(|layer| layer.sheet.time < witness.time + margin);
        let mut rivals: Vec<Shot> = layers
            .iter()
            .map(|&layer| Shot::new(mesh, layer, point, candidate.seed.at_focus))
            .collect();
        if candidate.seed.locus != Locus::Fixed
            && layers.first().is_some_and(|first| first.sheet.time < witness.time - 2.0 * margin)
        {
            self.succeed(candidate, &rivals[0], layers[0].sheet.time, false);
            return false;
        }
        let may_branch = |shot: &&Shot| shot.is_at_cusp() || (is_folded && shot.is_near_focus());
        for shot in candidate.shots.iter().filter(may_branch) {
            let sizes =
                if mesh.fineness.resolves_cusps { &CUSP_SIZES[..] } else { &CUSP_SIZES[..1] };
            let turns = sizes.iter().flat_map(|size| [-size * SIBLING_TURN, size * SIBLING_TURN]);
            rivals.extend(turns.map(|turn| shot.sibling(turn)));
        }
        let unopposed = rivals.is_empty();
        (candidate.contest, candidate.integrations) = (
            Some(Contest {
                witness,
                error,
                earliest,
                phases: vec![RivalPhase::Aiming; rivals.len()],
                rivals,
            }),
            0,
        );
        !unopposed || self.face_rivals(candidate)
    }

    /// After an integration of the rivals: keeps the witness, or gives way to the earliest of them.
    /// Returns whether they must integrate again.
    pub fn face_rivals(&mut self, candidate: &mut Candidate) -> bool {
        let Some(Contest { mut witness, mut error, earliest, mut rivals, mut phases }) =
            candidate.contest.take()
        else {
            return false;
        };
        let mut undecided = false;
        // Of the rivals that have converged: the index, sheet and error.
        let mut arrived: SmallVec<[(usize, Sheet, f64); 2]> = SmallVec::new();
        for (index, (shot, phase)) in rivals.iter_mut().zip(&mut phases).enumerate() {
            *phase = phase.after(shot.is_past_caustic() && !shot.failed);
            let kin = candidate.shots.iter().find(|own| own.is_same_ray(shot, 1.0));
            if let (RivalPhase::Walking(_), Some(kin)) = (*phase, kin) {
                shot.turn_away_from(kin, SIBLING_TURN / 2.0, self.scan.mesh);
                undecided = true;
                continue;
            }
            if *phase == RivalPhase::NoBranchReaches {
                continue;
            }
            let sheet = shot.sheet().at(witness.point);
            let residual = if shot.failed { f64::INFINITY } else { self.aim(shot, witness.point) };
            let blur = self.blur(shot, residual, sheet.time);
            if residual <= self.residual_tolerance {
                arrived.push((index, sheet, blur));
                // A ray that misses the point shows that a focus is not perfect.
                error = if candidate.seed.at_focus { error.max(blur) } else { error };
            } else {
                undecided |= residual > 1e-2 || sheet.time - blur < witness.time;
            }
        }
        if undecided && candidate.integrations < 2 * MAX_INTEGRATIONS {
            candidate.contest = Some(Contest { witness, error, earliest, rivals, phases });
            return true;
        }
        arrived.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
        if let Some(&(index, sheet, blur)) =
            arrived.first().filter(|first| first.1.time < witness.time)
        {
            let (winner, lead) = (&rivals[index], witness.time - sheet.time);
            if candidate.seed.locus == Locus::Fixed {
                witness.arrivals[0] = winner.arrival(1.0, sheet.gradient);
                (candidate.shots[0].layer, error) = (winner.layer, blur);
            } else if lead > self.tolerance * witness.time / 4.0 {
                // The true peak here is no later than this one, and no earlier than its rival.
                let cleared_by = Some((
                    4.0 * candidate.seed.reach,
                    sheet.time - blur - self.tolerance * sheet.time,
                ));
                self.findings.unsettled.push(Unsettled {
                    point: witness.point,
                    time: witness.time,
                    cleared_by,
                });
                let others = arrived
                    .iter()
                    .map(|rival| &rivals[rival.0])
                    .filter(|other| !other.is_same_ray(winner, SAME_SHEET / 4.0));
                self.replace_wrong_rays(candidate, others);
                self.succeed(candidate, winner, sheet.time, true);
                return false;
            } else {
                // Within the tolerance, which ray is first no longer matters.
                let wrong_ray = candidate.shots.iter().any(Shot::is_past_caustic);
                error = if wrong_ray { blur } else { error.max(blur) } + lead;
            }
            witness.time = sheet.time;
        }
        error += if undecided { self.scan.mesh.margin() } else { 0.0 };
        // Along a lane, a shot can slip from the mesh's ray onto a later one. Beside a focus the
        // mesh's sheets are loose, and siblings have tried the branches.
        let is_loose = |rival: &Shot| {
            candidate.is_near_focus() || (rival.layer.sheet.is_near_focus() && !rival.was_lost)
        };
        let slipped =
            rivals.iter().filter(|rival| rival.has_slipped(self.scan.mesh) && !is_loose(rival));
        let lead = |rival: &Shot| witness.time - rival.layer.sheet.time + self.scan.mesh.margin();
        error += slipped.map(lead).fold(0.0, f64::max);
        if witness.time > earliest + 2.0 * self.scan.mesh.margin() {
            error += witness.time - earliest + self.scan.mesh.margin();
        }
        self.check_ascent(candidate, &witness, arrived.iter().map(|rival| rival.1));
        self.findings
            .errors_and_spots
            .push((error, candidate.shots.iter().map(|shot| shot.layer.spot).collect()));
        self.findings.witnesses.push(witness);
        false
    }

    /// The scan may take the branches of a faint fold for one, and miss their tie. So a witness from
    /// which the time still rises may not be the last.
    fn check_ascent(
        &mut self,
        candidate: &Candidate,
        &Witness { point, time, .. }: &Witness,
        rivals: impl Iterator<Item = Sheet>,
    ) {
        let mesh = self.scan.mesh;
        if !mesh.has_folds || !mesh.fineness.resolves_cusps || candidate.seed.at_focus {
            return;
        }
        let own = candidate.shots.iter().map(|shot| shot.sheet().at(point));
        let sheets: Vec<Sheet> = own.chain(rivals).collect();
        if ascent::rises_from(point, &sheets, self.scan.region, self.tolerance * time / 4.0) {
            let cleared_by = Some((f64::INFINITY, time.next_up()));
            self.findings.unsettled.push(Unsettled {
                point,
                time: time + mesh.margin(),
                cleared_by,
            });
        }
    }

    /// A ray past a caustic is the middle one of three. The winner is one of the outer two, and the
    /// other takes the middle one's place.
    fn replace_wrong_rays<'a>(
        &self,
        candidate: &mut Candidate,
        others: impl Iterator<Item = &'a Shot> + Clone,
    ) {
        for shot in candidate.shots.iter_mut().filter(|shot| shot.is_past_caustic()) {
            if let Some(outer) = others
                .clone()
                .find(|other| other.layer.center == shot.layer.center && !other.is_past_caustic())
            {
                *shot = outer.clone();
            }
        }
    }

    /// A beaten candidate has true witnesses beside it, in which its rival takes part.
    fn succeed(&mut self, beaten: &Candidate, rival: &Shot, time: f64, has_integrated: bool) {
        let (locus, count) = (beaten.seed.locus, beaten.shots.len());
        let swapped = (0..count).map(|left_out| (locus, Some(left_out)));
        let joined = [(1, locus), (2, Locus::Inner)]
            .into_iter()
            .filter(|kind| kind.0 == count)
            .map(|kind| (kind.1, None));
        // Seeds cannot tell the rays of a small cusp apart, so these are never taken for repeats.
        let at_cusp = has_integrated
            && beaten.shots.iter().any(|shot| shot.is_same_ray(rival, 2.0 * SIBLING_TURN));
        for (locus, left_out) in
            swapped.chain(joined).filter(|_| beaten.generation < MAX_GENERATIONS)
        {
            let kept = (0..count)
                .filter(|&index| Some(index) != left_out)
                .map(|index| &beaten.shots[index]);
            let shots: Vec<Shot> = kept.chain([rival]).cloned().collect();
            let layers = shots.iter().map(|shot| shot.layer).collect();
            let seed = Seed {
                locus,
                point: beaten.point,
                time,
                reach: beaten.seed.reach,
                layers,
                at_focus: false,
            };
            if self.seeds.add(seed.clone()) || (at_cusp && left_out.is_none()) {
                self.newcomers.push(Candidate::new(seed, shots, beaten.generation + 1));
            }
        }
    }
}
