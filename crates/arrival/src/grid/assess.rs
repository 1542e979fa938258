//! The covering radius on ever finer meshes, and its error from how those radii settle.

use std::ops::ControlFlow;

use super::blame;
use super::bracket::{Bracket, Pass, Upper};
use super::level::{Level, Pulling, conclude, sample_blur};
use super::mesher::{Mesher, RegionMesh};
use super::setup::Setup;
use super::taut;
use super::tuning::assess::{MAX_EARLY_WORK, MAX_WORK, MIN_MESHES};
use super::tuning::march::MAX_STEPS;
use crate::budget::Cause;
use crate::error::EngineError;
use crate::{Assessment, Sources};

/// The final assessment and its reading, or a new setup, if the meshes were laid out for another answer.
type Outcome<'a, T> = ControlFlow<(Assessment, T), Setup<'a>>;

pub(super) struct Assessor<'a> {
    pub mesher: &'a Mesher<'a>,
    pub centers: Sources<'a>,
    pub tolerance: f64,
    pub max_nodes: usize,
}

impl<'a> Assessor<'a> {
    /// The assessment, and what `read` makes of the last march.
    pub fn assess<T>(&self, read: impl Fn(&Pass) -> T) -> Result<(Assessment, T), EngineError> {
        let mut setup = Setup::first(
            self.mesher,
            self.centers,
            self.tolerance,
            self.max_nodes >> (2 * (MIN_MESHES - 1)),
        );
        loop {
            match self.refine(&mut setup, &read)? {
                Outcome::Break(found) => return Ok(found),
                Outcome::Continue(next) => setup = next,
            }
        }
    }

    fn refine<T>(
        &self,
        setup: &mut Setup<'a>,
        read: impl Fn(&Pass) -> T,
    ) -> Result<Outcome<'a, T>, EngineError> {
        let (mesher, extent, mut effort) = (self.mesher, setup.extent, setup.effort.clone());
        let mut window = setup.window(extent);
        let (mut levels, mut best) = (Vec::<Level>::new(), None);
        // Whether the last mesh already had every sample, so that this one is finer than they are.
        let mut finer_than_samples = !mesher.has_samples();
        loop {
            let focus = levels.last().and_then(|level| level.focus);
            let marked =
                match mesher.mesh(window.clone(), extent.horizon, &effort, &self.centers, focus) {
                    Err(error @ EngineError::Unsuited(_)) => return best.unwrap_or(Err(error)),
                    marked => marked?,
                };
            window.lines = window.lines.refined(&mesher.knots);
            let mut is_last = window.lines.nodes() > self.max_nodes;
            match Bracket::new(mesher, &marked, self.centers) {
                Ok(bracket) => {
                    setup.work += bracket.work() + marked.features.work;
                    if let Some(next) = setup.review(&marked, &bracket, effort.level) {
                        return Ok(Outcome::Continue(next));
                    }
                    levels.push(Level::new(&marked, &bracket, self.centers, mesher));
                    let enough = levels.len() >= MIN_MESHES;
                    let most = self.max_nodes * if enough { MAX_WORK } else { MAX_EARLY_WORK };
                    is_last |= setup.work + 4 * bracket.work() + 2 * marked.features.work > most;
                    is_last |= !bracket.is_bounded() && finer_than_samples && enough;
                    let blur = match (finer_than_samples, is_last) {
                        (true, _) => 0.0,
                        (false, true) => sample_blur(
                            &marked,
                            &mesher.knots,
                            &bracket.real().paths(bracket.real().last(), self.centers),
                        ),
                        (false, false) => 1.0,
                    };
                    let assessment = self.concluded(&mut levels, blur, &marked, &bracket);
                    is_last |= assessment.meets(self.tolerance) && enough && finer_than_samples;
                    best = Some(
                        self.explained(assessment, &marked, &bracket)
                            .map(|assessment| Outcome::Break((assessment, read(bracket.real())))),
                    );
                }
                // The march ran out of steps.
                Err(error @ EngineError::Unsuited(_)) => {
                    return best
                        .or_else(|| setup.coarser().map(Outcome::Continue).map(Ok))
                        .unwrap_or(Err(error));
                }
                Err(error) => {
                    if let Some(next) = setup.leap(&error) {
                        return Ok(Outcome::Continue(next));
                    }
                    // A channel a few samples wide only opens on a mesh that has those samples.
                    is_last |= finer_than_samples;
                    (levels, best) = (Vec::new(), Some(Err(error)));
                }
            }
            if let Some(outcome) = best.take_if(|_| is_last) {
                return outcome;
            }
            finer_than_samples = !marked.mesh.skips_samples;
            effort.density.get_or_insert(marked.features.density);
            effort.level += 1;
        }
    }

    /// From all `levels`, the last of which has these marches. Its paths are pulled taut if that may tell.
    fn concluded(
        &self,
        levels: &mut [Level],
        blur: f64,
        marked: &RegionMesh,
        bracket: &Bracket,
    ) -> Assessment {
        let (mesh, count) = (&marked.mesh, levels.len());
        let marched = conclude(levels, blur, mesh.field.law);
        let last = &mut levels[count - 1];
        // Two meshes with taut paths are needed, and each mesh has about four times the steps of the last.
        let is_due = count + 1 >= MIN_MESHES || 16 * bracket.fast.march.steps() > MAX_STEPS;
        let will_miss = match MIN_MESHES.checked_sub(count) {
            Some(left @ 1..) => last.hidden_share() > self.tolerance * f64::from(1 << left) / 2.0,
            _ => !marched.meets(self.tolerance),
        };
        let is_wanted = match last.pulling {
            Pulling::Never => false,
            Pulling::IfInexact => is_due && will_miss,
            Pulling::Always => is_due,
        };
        if !is_wanted {
            return marched;
        }
        last.taut =
            taut::measure(self.mesher.scene, bracket, self.centers, mesh.lines.spacing.least);
        conclude(levels, blur, mesh.field.law)
    }

    /// With the reason why it misses the tolerance, should this mesh be the last. Fails if the mesh
    /// shows no way to the region.
    fn explained(
        &self,
        assessment: Assessment,
        marked: &RegionMesh,
        bracket: &Bracket,
    ) -> Result<Assessment, EngineError> {
        match &bracket.upper {
            // Only the open rim let the fast march through.
            Upper::CutOff(error) if bracket.has_left_window() => return Err(error.clone()),
            _ if assessment.meets(self.tolerance) => return Ok(assessment),
            _ => {}
        }
        let largest = assessment.budget.largest().copied().filter(|_| bracket.is_bounded());
        let cause = match largest.unwrap_or(Cause::Unbounded) {
            // The ends of a wide bracket move from mesh to mesh.
            Cause::Convergence if bracket.radius().1 > self.tolerance * assessment.radius => {
                Cause::Unresolved
            }
            cause => cause,
        };
        let place = self.mesher.scene.frame.to_user(blame::place(cause, bracket, self.centers));
        let (columns, rows) = (marked.mesh.lines.xs.len(), marked.mesh.lines.ys.len());
        let remark = format!("on a grid of {columns} × {rows} nodes, {}", cause.explained(place));
        Ok(Assessment { remark: Some(remark), ..assessment })
    }
}
