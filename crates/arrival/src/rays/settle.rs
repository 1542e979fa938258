//! Newton's method on the equations of one witness, a step for each integration.

use geometry::plane::left_of;
use smallvec::SmallVec;

use super::candidate::{Candidate, Polisher};
use super::findings::Unsettled;
use super::seeds::Seed;
use super::sheet::{Balance, Locus, Sheet};
use super::shot::Shot;
use super::tuning::scan::SAME_SHEET;
use super::tuning::settle::{MAX_INTEGRATIONS, MAX_STRAY};
use crate::{Mobility, Witness, tie_weights};

/// Where one Newton step left a candidate, whose shots are already aimed for the next integration.
struct NewtonStep {
    /// At the candidate's new point.
    sheets: SmallVec<[Sheet; 3]>,
    mobility: Mobility,
    residual: f64,
    /// How much the time may still change as the point moves on.
    unsolved: f64,
}

impl Polisher<'_> {
    /// Returns whether the candidate integrates again.
    pub fn settle(&mut self, candidate: &mut Candidate) -> bool {
        let (mesh, region) = (self.scan.mesh, self.scan.region);
        let (locus, reach, origin) =
            (candidate.seed.locus, candidate.seed.reach, candidate.seed.point);
        let gives_up = candidate.integrations > 2 * MAX_INTEGRATIONS
            || candidate.shots.iter().any(|shot| shot.failed);
        // Whatever a lost shot goes on to find says nothing of its seed. At a fixed point, the
        // sheet that it left comes back as a rival.
        let is_lost = locus != Locus::Fixed && candidate.shots.iter().any(|shot| shot.was_lost);
        if gives_up || is_lost {
            self.doubt(candidate);
        }
        if gives_up {
            return false;
        }
        let held = candidate.integrations > MAX_INTEGRATIONS;
        let by_heading = if held { None } else { self.step_by_heading(candidate) };
        let NewtonStep { sheets, mobility, residual, unsolved } =
            by_heading.unwrap_or_else(|| self.step_by_position(candidate, held));

        let outside = match locus {
            Locus::Fixed => 0.0,
            Locus::Edge(edge) => {
                (region.edges()[edge].nearest(candidate.point) - candidate.point).norm()
            }
            Locus::Inner => region.distance(candidate.point),
        };
        let same_ray = |a: usize, b: usize| {
            candidate.shots[a].is_same_ray(&candidate.shots[b], SAME_SHEET / 4.0)
        };
        let merged = residual < 1e-3 && (0..sheets.len()).any(|a| (0..a).any(|b| same_ray(a, b)));
        // Two sheets that the mesh tells well apart merge only at a cusp, or if a shot has slipped.
        let has_slipped = || candidate.shots.iter().any(|shot| shot.has_slipped(mesh));
        if merged && has_slipped() && !candidate.is_near_focus() {
            self.doubt(candidate);
        }
        if merged || (candidate.point - origin).norm() > MAX_STRAY * reach || outside > 0.75 * reach
        {
            return false;
        }
        let time = sheets.iter().map(|sheet| sheet.time).fold(f64::INFINITY, f64::min);
        if self.rough
            || residual > self.residual_tolerance
            || (!held && unsolved > self.tolerance * time / 4.0)
        {
            return true;
        }
        if outside > 1e-13 {
            return false;
        }
        let gradients: SmallVec<[_; 3]> = sheets.iter().map(|sheet| sheet.gradient).collect();
        let weighted =
            candidate.shots.iter().zip(&gradients).zip(tie_weights(mobility, &gradients));
        let arrivals =
            weighted.map(|((shot, &gradient), weight)| shot.arrival(weight, gradient)).collect();
        let error =
            candidate.shots.iter().map(|shot| self.blur(shot, residual, time)).fold(0.0, f64::max);
        let witness = Witness { point: candidate.point, time, mobility, arrivals };
        self.challenge(candidate, witness, error + unsolved)
    }

    /// Notes that the candidate's seed is not accounted for.
    fn doubt(&mut self, candidate: &mut Candidate) {
        let (Seed { locus, point, time, reach, .. }, margin) =
            (&candidate.seed, self.scan.mesh.margin());
        if !std::mem::replace(&mut candidate.is_in_doubt, true) {
            // A tie that does not exist never settles, and then some other witness is beside it.
            let cleared_by = (*locus != Locus::Fixed).then_some((2.0 * reach, time - margin));
            self.findings.unsettled.push(Unsettled {
                point: *point,
                time: time + margin,
                cleared_by,
            });
        }
    }

    /// Moves the point on the shots' quadratics, and aims them at it.
    fn step_by_position(&self, candidate: &mut Candidate, held: bool) -> NewtonStep {
        let (locus, reach) = (candidate.seed.locus, candidate.seed.reach);
        let sheets: SmallVec<[Sheet; 3]> = candidate.shots.iter().map(Shot::sheet).collect();
        let flat = self.residual_tolerance.powi(2) * candidate.seed.time / reach;
        let balance_at =
            |point| Balance::at(point, locus, self.scan.region.edges(), &sheets, reach / 2.0, flat);
        let believed = |point| sheets.iter().all(|sheet| sheet.holds_at(point, reach));
        let mut balance = balance_at(candidate.point);
        if !held && locus != Locus::Fixed && believed(candidate.point) {
            // A second step on the same quadratics is free, and often saves an integration. Near a
            // caustic they hold only over a short way.
            let step = balance_at(balance.next).next - candidate.point;
            let fraction = (0..12)
                .map(|halvings| 0.5_f64.powi(halvings))
                .find(|&fraction| believed(candidate.point + step * fraction));
            candidate.point += step * fraction.unwrap_or(0.0);
            if let Locus::Edge(edge) = locus {
                let edge = &self.scan.region.edges()[edge];
                candidate.point = edge.at(edge.project(candidate.point)).0;
            }
            balance = balance_at(candidate.point);
        }
        let point = candidate.point;
        NewtonStep {
            residual: candidate
                .shots
                .iter_mut()
                .map(|shot| self.aim(shot, point))
                .fold(0.0, f64::max),
            unsolved: balance.spread + (balance.slope * (balance.next - point).norm()).abs(),
            sheets: sheets.iter().map(|sheet| sheet.at(point)).collect(),
            mobility: balance.mobility,
        }
    }

    /// At a peak, a ray meets the edge, or the other ray, head-on. Near a focus that equation is
    /// smooth in the ray's heading, though the time is far from quadratic in position.
    fn step_by_heading(&self, candidate: &mut Candidate) -> Option<NewtonStep> {
        let (mesh, locus) = (self.scan.mesh, candidate.seed.locus);
        let is_peak =
            matches!((locus, candidate.shots.len()), (Locus::Edge(_), 1) | (Locus::Inner, 2));
        let sharpest = (0..candidate.shots.len()).max_by(|&a, &b| {
            candidate.shots[a].focusing().total_cmp(&candidate.shots[b].focusing())
        })?;
        if !is_peak || !candidate.shots[sharpest].is_near_focus() {
            return None;
        }
        let mut sheets: SmallVec<[Sheet; 3]> = candidate.shots.iter().map(Shot::sheet).collect();
        let own = sheets[sharpest];
        let slowness = own.gradient.norm();
        let (turned, mobility, point);
        if let Locus::Edge(edge) = locus {
            let edge = &self.scan.region.edges()[edge];
            let inward = left_of(edge.at(edge.project(own.point)).1);
            let side = own.gradient.dot(&inward).signum();
            turned =
                candidate.shots[sharpest].turning_to(inward * side, edge.curvature() * side)?;
            let (foot, tangent) = edge.at(edge.project(turned.1.point));
            (mobility, point) = (Mobility::Edge(tangent), foot);
        } else {
            let other = Some(sheets[1 - sharpest])
                .filter(|other| other.holds_at(own.point, candidate.seed.reach))?
                .at(own.point);
            let (heading, pace) = (other.gradient.normalize(), other.gradient.norm());
            let curvature = left_of(heading).dot(&(other.hessian * left_of(heading))) / pace;
            turned = candidate.shots[sharpest].turning_to(-heading, curvature)?;
            let gap = other.at(turned.1.point).time - own.time;
            (mobility, point) =
                (Mobility::Inner, turned.1.point + turned.1.heading * (gap / (slowness + pace)));
        }
        let (amount, ray) = turned;
        let ahead = ray.heading.dot(&(point - ray.point));
        sheets = sheets.iter().map(|sheet| sheet.at(point)).collect();
        sheets[sharpest] = Sheet {
            point,
            time: own.time + ahead * slowness,
            gradient: ray.heading * slowness,
            ..own
        };
        candidate.point = point;
        let mut residual = amount.abs().max((point - own.point).norm() * slowness / own.time);
        for (index, shot) in candidate.shots.iter_mut().enumerate() {
            residual = residual.max(if index == sharpest {
                shot.slide(amount, sheets[index].time, mesh)
            } else {
                self.aim(shot, point)
            });
        }
        Some(NewtonStep {
            unsolved: (sheets[0].time - sheets[sheets.len() - 1].time).abs(),
            sheets,
            mobility,
            residual,
        })
    }
}
