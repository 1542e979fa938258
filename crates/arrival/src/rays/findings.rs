//! What the exact rays of one pass found, and what they left unsettled.

use geometry::plane::Vec2;
use smallvec::SmallVec;

use super::patch::Spot;
use super::scan::Scan;
use crate::{Witness, latest};

/// A place that may be covered as late as `time`, where no witness could be settled.
#[derive(Clone, Copy)]
pub(super) struct Unsettled {
    pub point: Vec2,
    pub time: f64,
    /// It is dismissed if a witness within this distance turns out to be at least this late.
    pub cleared_by: Option<(f64, f64)>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub witnesses: Vec<Witness>,
    /// For each witness: the error in its time, and its rays in the mesh.
    pub errors_and_spots: Vec<(f64, SmallVec<[Spot; 3]>)>,
    pub unsettled: Vec<Unsettled>,
    /// The largest difference between a time in the mesh and the exact one.
    pub mesh_error: f64,
    /// Whether seeds were left when the limit on integrations was reached. The pass is then void.
    pub is_cut_short: bool,
}

impl Findings {
    /// The error in the radius, by the residuals and by whatever could not be settled.
    pub fn error(&self, scan: &Scan) -> f64 {
        let radius = latest(&self.witnesses);
        let bounds = self
            .witnesses
            .iter()
            .zip(&self.errors_and_spots)
            .map(|(witness, (error, _))| witness.time + error);
        let open = self.unsettled.iter().filter(|place| place.time > radius && !self.clears(place));
        let missed = self.misses_the_top(scan).then_some(scan.highest + scan.mesh.margin());
        bounds.chain(open.map(|place| place.time)).chain(missed).fold(radius, f64::max) - radius
            + scan.mesh.hidden_time
            + scan.mesh.hidden_fold
    }

    fn clears(&self, place: &Unsettled) -> bool {
        place.cleared_by.is_some_and(|(distance, time)| {
            self.witnesses.iter().any(|witness| {
                witness.time >= time && (witness.point - place.point).norm() <= distance
            })
        })
    }

    pub fn misses_the_top(&self, scan: &Scan) -> bool {
        scan.highest > latest(&self.witnesses) + scan.mesh.margin()
    }

    /// Where a whole front collapses to a point, that point replaces all that was found around it.
    pub fn absorb_focus(&mut self, mut focus: Self, reach: f64) {
        let Some(point) = focus.witnesses.first().map(|witness| witness.point) else { return };
        let elsewhere = |other: Vec2| (other - point).norm() > reach;
        self.unsettled.retain(|place| elsewhere(place.point));
        let known = self
            .witnesses
            .drain(..)
            .zip(self.errors_and_spots.drain(..))
            .filter(|(witness, _)| elsewhere(witness.point));
        (self.witnesses, self.errors_and_spots) =
            known.chain(focus.witnesses.drain(..1).zip(focus.errors_and_spots)).unzip();
    }
}
