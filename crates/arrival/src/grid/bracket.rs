//! The covering radius on one mesh, between the marches that take the upper and the lower bounds
//! on the speed wherever the mesh does not resolve it.

use geometry::plane::Vec2;

use super::marches::Marches;
use super::mesh_speed::Bias;
use super::mesher::{Mesher, RegionMesh};
use super::peak::Peak;
use super::tuning::crossing::DILUTION;
use super::tuning::passes::LATE;
use crate::error::EngineError;
use crate::{Sources, Witness};

/// One march over the region.
pub(super) struct Pass<'a> {
    pub march: Marches<'a>,
    pub peaks: Vec<Peak>,
}

impl Pass<'_> {
    pub fn last(&self) -> &Peak {
        let later = |last: &'_ Peak, peak: &'_ Peak| peak.witness.time > last.witness.time;
        self.peaks
            .iter()
            .fold(&self.peaks[0], |last, peak| if later(last, peak) { peak } else { last })
    }

    /// The fastest paths to a peak, one for each arrival.
    pub fn paths(&self, peak: &Peak, centers: Sources) -> Vec<Vec<Vec2>> {
        let Witness { point, arrivals, .. } = &peak.witness;
        let paths = arrivals.iter().zip(&peak.approaches).map(|(arrival, &approach)| {
            let mut path = self.march.path(centers, arrival.center, approach);
            path.push(*point);
            path
        });
        paths.collect()
    }
}

/// What is known about the latest that the radius can be.
pub(super) enum Upper<'a> {
    /// The fast march met nothing unresolved, so it is the only one.
    Same,
    Slow(Pass<'a>),
    /// Unresolved detail may be a wall that cuts the region off. This march went by the samples.
    Unbounded(Pass<'a>),
    /// By the samples too, the region is cut off.
    CutOff(EngineError),
}

pub(super) struct Bracket<'a> {
    pub fast: Pass<'a>,
    pub upper: Upper<'a>,
}

impl<'a> Bracket<'a> {
    /// Fails if the region is not covered even at the upper bounds.
    pub fn new(
        mesher: &Mesher,
        marked: &'a RegionMesh,
        centers: Sources,
    ) -> Result<Self, EngineError> {
        let pass = |bias: Bias| {
            mesher.pass(marked, centers, LATE, bias).map(|(peaks, march)| Pass { march, peaks })
        };
        let fast = pass(Bias::Fast)?;
        let upper = match fast
            .march
            .any(|march| march.travel.used_bounds.get())
            .then(|| pass(Bias::Slow))
        {
            None => Upper::Same,
            Some(Ok(slow)) => Upper::Slow(slow),
            Some(Err(error @ EngineError::Unsuited(_))) => return Err(error),
            Some(Err(_)) => pass(Bias::Neutral).map_or_else(Upper::CutOff, Upper::Unbounded),
        };
        Ok(Self { fast, upper })
    }

    /// The march whose paths are real ones.
    pub fn real(&self) -> &Pass<'a> {
        match &self.upper {
            Upper::Slow(pass) | Upper::Unbounded(pass) => pass,
            _ => &self.fast,
        }
    }

    /// Whether a signal has got to an open rim of the window.
    pub fn has_left_window(&self) -> bool {
        self.fast.march.any(|march| march.has_left_window)
    }

    pub fn least(&self) -> f64 {
        self.fast.last().witness.time
    }

    pub fn is_bounded(&self) -> bool {
        matches!(self.upper, Upper::Same | Upper::Slow(_))
            && !self.real().march.any(|march| march.may_hide_islands.get())
    }

    /// The best guess at the radius, and how far the bracket reaches from it. Without an upper
    /// bound, that is as far as the guess itself.
    pub fn radius(&self) -> (f64, f64) {
        let (least, real) = (self.least(), self.real().last().witness.time);
        if self.is_bounded() {
            let is_diluted = self.fast.march.any(|march| march.travel.passes_road.get());
            let least =
                if is_diluted { (real - DILUTION * (real - least)).max(0.0) } else { least };
            (least.midpoint(real), (real - least).abs() / 2.0)
        } else {
            (real, real)
        }
    }

    /// About how many times the work of a plain node the marches took.
    pub fn work(&self) -> usize {
        /// Fitted to profiles.
        const CHANGING: usize = 2;
        const TRIANGLE: usize = 16;
        const STEP: usize = 5;
        let mesh = self.fast.march.mesh;
        let lattice = mesh.lines.nodes() * if mesh.field.timeline.is_some() { CHANGING } else { 1 };
        let settled =
            |pass: &Pass| pass.march.each.iter().map(|march| march.settled).sum::<usize>();
        let settling = mesh.field.tuning.work * lattice / mesh.lines.nodes();
        let march = |pass: &Pass| lattice + STEP * pass.march.steps() + settling * settled(pass);
        let second = if matches!(self.upper, Upper::Same) { 0 } else { march(self.real()) };
        march(&self.fast) + second + TRIANGLE * mesh.triangles.all.len()
    }
}
