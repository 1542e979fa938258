//! The covering radius on ever finer meshes, and its error from how those radii settle.

use super::bracket::{Bracket, Pass, Upper};
use super::corridor::Corridor;
use super::features::Scrutiny;
use super::level::{Level, conclude, is_below_feature_size, sample_blur};
use super::plan::{Extent, Plan, Stage};
use crate::arrival::Assessment;
use crate::error::SolveError;
use crate::geometry::{Rect, Vec2};
use crate::medium::FOREVER;

/// The size limit: no lattice has more nodes, which take about 0.5 GB.
pub(super) const MAX_NODES: usize = 10_000_000;
/// As multiples of the work of that many plain nodes: no further mesh is begun if all the work would
/// then pass the first, which is about eight seconds, or the second while there are too few meshes
/// for an estimate. After the third, the first mesh is not laid out again for accuracy's sake.
const MAX_WORK: usize = 3;
const MAX_EARLY_WORK: usize = 5;
const MAX_REVIEW_WORK: usize = 1;
/// The nodes in the region on the first mesh, at least and for each center.
const FIRST_NODES: usize = 2500;
const FIRST_NODES_PER_CENTER: usize = 60;
const FEWEST_NODES: usize = 300;
/// Two changes are needed to trust one, since two radii can agree by chance.
const MIN_MESHES: usize = 3;
/// The horizon is set this far beyond the radius, which finer meshes may still raise.
const HORIZON_ROOM: f64 = 1.15;
/// While part of the region is not reached, the horizon grows by this factor, so many times.
const HORIZON_LEAP: f64 = 8.0;
const MAX_LEAPS: usize = 9;
/// While an open rim matters, the window grows by this factor, up to this many diagonals.
const REACH_LEAP: f64 = 16.0;
const MAX_REACH: f64 = 65_536.0;
/// The boxes that features may take at first, and at most.
const FIRST_BUDGET: usize = 4000;
const MAX_BUDGET: usize = 64_000;
const MAX_EXTRA_HALVINGS: u32 = 8;
/// The first mesh is laid out again until its bracket is within this share of the tolerance, but
/// for that reason no more than so many times.
const BRACKET_SHARE: f64 = 0.2;
const MAX_REVIEWS: usize = 14;
/// If the lattice is too coarse for this share of the core, a finer one is cheaper than triangles.
const CROWDED: f64 = 0.25;

/// How the first mesh of a series is laid out.
#[derive(Clone)]
struct Setup {
    extent: Extent,
    scrutiny: Scrutiny,
    leaps: usize,
    reviews: usize,
    /// Spent so far, on all series.
    work: usize,
}

enum Outcome<T> {
    Final(Assessment, T),
    /// The meshes were laid out for another answer.
    Retry(Setup),
}

pub(super) struct Assessor<'a> {
    pub plan: &'a Plan<'a>,
    pub centers: &'a [Vec2],
    pub tolerance: f64,
    pub max_nodes: usize,
}

impl Assessor<'_> {
    /// The assessment, and what `read` makes of the last march.
    pub fn assess<T>(&self, read: impl Fn(&Pass) -> T) -> Result<(Assessment, T), SolveError> {
        let nodes = FIRST_NODES.max(FIRST_NODES_PER_CENTER * self.centers.len());
        let scrutiny = Scrutiny { budget: FIRST_BUDGET, ..Scrutiny::default() };
        let extent = self.plan.extent(self.centers, nodes);
        let mut setup = Setup { extent, scrutiny, leaps: 0, reviews: 0, work: 0 };
        loop {
            match self.refine(&mut setup, &read)? {
                Outcome::Final(assessment, reading) => return Ok((assessment, reading)),
                Outcome::Retry(next) => setup = next,
            }
        }
    }

    fn first_nodes(&self) -> usize {
        self.max_nodes >> (2 * (MIN_MESHES - 1))
    }

    fn refine<T>(
        &self,
        setup: &mut Setup,
        read: impl Fn(&Pass) -> T,
    ) -> Result<Outcome<T>, SolveError> {
        let (plan, extent, mut scrutiny) = (self.plan, setup.extent, setup.scrutiny.clone());
        let mut window = plan.window(extent, extent.core, self.first_nodes());
        let (mut levels, mut best) = (Vec::<Level>::new(), None);
        // Whether the last mesh already had every sample, so that this one is finer than they are.
        let mut finer_than_samples = plan.knots[0].is_empty();
        loop {
            let focus = levels.last().and_then(|level| level.focus);
            let stage =
                plan.stage(window.clone(), extent.horizon, &scrutiny, self.centers, focus)?;
            window.lines = window.lines.refined(&plan.knots);
            let mut is_last = window.lines.nodes() > self.max_nodes;
            match Bracket::new(plan, &stage, self.centers) {
                Ok(bracket) => {
                    if std::env::var_os("ISO_TRACE").is_some() {
                        eprintln!(
                            "L{} {}x{} tri {} doubts {} dens {} hor {:.4} reach {} core {:.2?} budget {} fast {} r {:?} work {} steps {} at {:.4?} t {:?}",
                            scrutiny.level,
                            stage.mesh.lines.xs.len(),
                            stage.mesh.lines.ys.len(),
                            stage.mesh.patch.triangles.len(),
                            stage.features.doubts.len(),
                            stage.features.density,
                            extent.horizon,
                            extent.reach,
                            extent.core.size().as_slice(),
                            scrutiny.budget,
                            bracket.least(),
                            bracket.radius(),
                            bracket.work(),
                            bracket.fast.march.travel.steps.get(),
                            bracket.real().last().witness.point.as_slice(),
                            std::time::SystemTime::now()
                                .duration_since(std::time::UNIX_EPOCH)
                                .unwrap()
                                .as_millis()
                                % 100000
                        );
                    } // TRACE
                    setup.work += bracket.work();
                    if let Some(next) = self.review(setup, &stage, &bracket, scrutiny.level) {
                        return Ok(Outcome::Retry(next));
                    }
                    levels.push(Level::new(&stage, &bracket, self.centers, plan));
                    let enough = levels.len() >= MIN_MESHES;
                    let most = self.max_nodes * if enough { MAX_WORK } else { MAX_EARLY_WORK };
                    is_last |= setup.work + 4 * bracket.work() > most;
                    is_last |=
                        !bracket.is_bounded() && finer_than_samples && levels.len() > MIN_MESHES;
                    let blur = match (finer_than_samples, is_last) {
                        (true, _) => 0.0,
                        (false, true) => sample_blur(&stage, &plan.knots),
                        (false, false) => 1.0,
                    };
                    let assessment = conclude(&levels, blur);
                    is_last |= assessment.meets(self.tolerance) && enough && finer_than_samples;
                    best = Some(
                        self.explained(assessment, &stage, &bracket)
                            .map(|assessment| Outcome::Final(assessment, read(bracket.real()))),
                    );
                }
                Err(SolveError::Unsuited(_)) if best.is_none() && extent.nodes > FEWEST_NODES => {
                    setup.work += self.max_nodes;
                    let extent = Extent { nodes: extent.nodes / 4, ..extent };
                    return Ok(Outcome::Retry(Setup { extent, ..setup.clone() }));
                }
                Err(error @ SolveError::Unsuited(_)) => return best.unwrap_or(Err(error)),
                Err(error) => {
                    if let Some(next) = self.leap(setup, &error) {
                        return Ok(Outcome::Retry(next));
                    }
                    // A channel a few samples wide only opens on a mesh that has those samples.
                    is_last |= finer_than_samples;
                    (levels, best) = (Vec::new(), Some(Err(error)));
                }
            }
            if let Some(outcome) = best.take_if(|_| is_last) {
                return outcome;
            }
            finer_than_samples = !stage.mesh.skips_samples;
            scrutiny.density.get_or_insert(stage.features.density);
            scrutiny.level += 1;
        }
    }

    /// A later horizon, if the region may yet be reached by then.
    fn leap(&self, setup: &Setup, error: &SolveError) -> Option<Setup> {
        let (extent, plan) = (setup.extent, self.plan);
        let later = Extent { horizon: HORIZON_LEAP * extent.horizon, ..extent };
        let window = |extent: Extent| {
            let window = plan.window(extent, extent.core, self.first_nodes());
            (window.lines.window(), window.is_open)
        };
        let helps = if plan.scene.medium.varies_in_time() {
            setup.leaps < MAX_LEAPS
        } else {
            // Once the rim is open, the fast march has allowed for every path.
            let ever = Extent { horizon: FOREVER, ..extent };
            later.horizon < FOREVER && window(ever) != window(extent)
        };
        (helps && !matches!(error, SolveError::BadSpeed { .. })).then(|| Setup {
            extent: later,
            leaps: setup.leaps + 1,
            ..setup.clone()
        })
    }

    /// A better setup, if the mesh of this `level` shows that there is one.
    fn review(&self, setup: &Setup, stage: &Stage, bracket: &Bracket, level: u32) -> Option<Setup> {
        let mut next = Setup { reviews: setup.reviews + 1, ..setup.clone() };
        let (extent, (radius, doubt)) = (&mut next.extent, bracket.radius());
        if bracket.least() > extent.horizon {
            extent.horizon = HORIZON_ROOM * radius.min(2.0 * bracket.least());
            return Some(next);
        }
        if level > 0
            || setup.reviews >= MAX_REVIEWS
            || setup.work > MAX_REVIEW_WORK * self.max_nodes
        {
            return None;
        }
        if let Upper::CutOff(error) = &bracket.upper
            && stage.mesh.pace.timeline.is_some()
            && let Some(later) = self.leap(setup, error)
        {
            return Some(later);
        }
        let is_loose = doubt > BRACKET_SHARE * self.tolerance * radius;
        let (features, real) = (&stage.features, bracket.real());
        let paths = Rect::around(real.paths(real.last(), self.centers).into_iter().flatten());
        let is_crowded = features.crowded_area > CROWDED * extent.core.size().product();
        if HORIZON_ROOM.powi(3) * (radius + doubt) < extent.horizon && bracket.is_bounded() {
            extent.horizon = HORIZON_ROOM * (radius + doubt);
        } else if is_loose && bracket.fast.march.has_left_window && extent.reach < MAX_REACH {
            extent.reach *= REACH_LEAP;
        } else if self.outgrows(extent.core, paths) && bracket.is_bounded() {
            extent.core = extent.core.union(paths);
        } else if is_crowded && 4 * stage.mesh.lines.nodes() <= self.first_nodes() {
            extent.nodes *= 4;
        } else if is_loose && features.cut_short {
            let goals = [bracket.fast.last(), real.last()].map(|last| last.witness.point);
            let (region, known) =
                (self.plan.scene.region.bounds(), setup.scrutiny.corridor.as_ref());
            let corridor = Corridor::new(&bracket.fast.march, region, &goals, known);
            if setup.scrutiny.budget >= MAX_BUDGET
                && known.is_some_and(|known| !corridor.exceeds(known))
            {
                return None;
            }
            next.scrutiny.corridor = Some(corridor);
            next.scrutiny.extra_halvings =
                (setup.scrutiny.extra_halvings + 4).min(MAX_EXTRA_HALVINGS);
            next.scrutiny.budget = (4 * setup.scrutiny.budget).min(MAX_BUDGET);
        } else {
            return None;
        }
        Some(next)
    }

    /// Whether paths in this box run where the lattice is far coarser than in its core. In a medium
    /// that gets faster outward, they do so in no time, and coarse cells suit them.
    fn outgrows(&self, core: Rect, paths: Rect) -> bool {
        let (medium, both) = (&self.plan.scene.medium, core.union(paths));
        let top = |area: Rect| medium.top_speed([0.0; 2], area);
        let growth = both.size().norm() / core.size().norm();
        (growth > 1.5 && top(both) < growth * top(core))
            || (growth <= 1.5 && both.size().min() > 3.0 * core.size().min())
    }

    /// With the reason why it misses the tolerance, should this mesh be the last. Fails if the mesh
    /// shows no way to the region.
    fn explained(
        &self,
        assessment: Assessment,
        stage: &Stage,
        bracket: &Bracket,
    ) -> Result<Assessment, SolveError> {
        let (lines, medium) = (&stage.mesh.lines, &self.plan.scene.medium);
        let unresolved = bracket.radius().1 > self.tolerance * assessment.radius / 2.0
            || !(medium.has_bounds() || is_below_feature_size(stage));
        let cause = match &bracket.upper {
            // Only the open rim let the fast march through.
            Upper::CutOff(error) if bracket.fast.march.has_left_window => return Err(error.clone()),
            _ if assessment.meets(self.tolerance) => return Ok(assessment),
            Upper::Unbounded(_) | Upper::CutOff(_) => {
                let remark = "the speed may fall to zero in places that the grid cannot resolve, so \
                    the radius could be far larger, or part of the region never be reached";
                return Ok(Assessment { remark: Some(remark.into()), ..assessment });
            }
            _ if unresolved => ", and the speed has details that it cannot resolve",
            _ if stage.mesh.skips_samples => ", which skips some of the speed's samples",
            _ => "",
        };
        let (columns, rows) = (lines.xs.len(), lines.ys.len());
        let remark =
            format!("the grid reached its limit of work at {columns} × {rows} nodes{cause}");
        Ok(Assessment { remark: Some(remark), ..assessment })
    }
}
