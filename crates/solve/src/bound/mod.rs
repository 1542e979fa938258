//! Lower bounds: radii that no layout can beat.
//!
//! If n centers cannot reach some finite set of the region's points within r, they cannot cover the
//! region. The centers that reach a point in time are those inside its front, traced back from r to
//! the start. [`cells`] records them, and [`proof`] searches them exhaustively. The search is exact.
//! The fronts are widened by the engine's error, which is an estimate, so a bound is no formal proof.

mod cells;
mod needs;
mod points;
mod proof;
mod tuning;

use geometry::plane::{Rect, Vec2};

use crate::covering;
use crate::error::SolveError;
use crate::objective::{Layout, Minimax, Radius};
use arrival::EngineError;
use arrival::EngineKind;
use arrival::driver::{Driver, tracer};
use arrival::medium::{Approach, Rings};
use arrival::scene::Scene;
use arrival::{Detail, FieldRequest, last_covered};
use cells::{Cells, Deadlines};
use proof::{Kind, Limits, Proof, Setback};
use tuning::{
    AIMED_ERROR, GAP_RATIO, LEEWAY, MAX_CIRCLES, MAX_ERROR, MAX_REACH, MAX_WORK, OVERRUN,
    WIDEST_GAP, WINDOW_DEPTH,
};

/// The search for a bound. Its times are those of the objective.
pub(crate) struct Bounder<'a> {
    pub objective: &'a Radius<'a>,
    /// A multiple of the default work.
    pub effort: f64,
}

pub(crate) struct Bound {
    /// No layout has this radius or less.
    pub radius: f64,
    /// A layout that beats the given one, if the search met any.
    pub better: Option<Layout>,
    /// Why the bound is below its goal, if it is.
    pub shortfall: Option<String>,
}

impl Bounder<'_> {
    /// What keeps this method from giving any bound, if something does.
    pub fn obstacle(&self) -> Option<&'static str> {
        self.objective.scene.is_inward.then_some("inward signals in a medium that changes")
    }

    /// `goal` gives the bound that is wanted, from the radius of the best layout known.
    pub fn bound(&self, centers: &[Vec2], goal: impl Fn(f64) -> f64) -> Result<Bound, EngineError> {
        let mut bound = Bound { radius: 0.0, better: None, shortfall: None };
        if self.objective.fleet.free().count() > MAX_CIRCLES {
            bound.shortfall = Some(format!("bounds are for up to {MAX_CIRCLES} circles"));
            return Ok(bound);
        }
        let mut best = self.objective.evaluate(centers.to_vec(), Detail::Fine)?;
        let last_point = |layout: &Layout| {
            last_covered(&layout.witnesses, 0.0)
                .map(|last| last.point)
                .take(1)
                .collect::<Vec<Vec2>>()
        };
        let mut points = last_point(&best);
        let (mut driver, mut work) = (Driver::default(), self.effort * MAX_WORK);
        while let Some(radius) = next_radius(bound.radius, goal(best.value), best.value) {
            let outcome = driver.run(|driver| {
                match self.attempt(
                    driver.instead_of(self.objective.members[0].kind),
                    radius,
                    &best,
                    &points,
                    &mut work,
                ) {
                    Err(Setback::Failed(error)) => Err(error),
                    outcome => Ok(outcome),
                }
            });
            let shortfall = match outcome.map_err(Setback::Failed).flatten() {
                Ok(core) => {
                    bound.radius = radius;
                    // By a later time, a fixed sensor may reach them.
                    points = if self.objective.fleet.has_fixed() { last_point(&best) } else { core };
                    continue;
                }
                Err(Setback::Better(layout)) => {
                    let refined = covering::refine(self.objective, &layout.centers)?.centers;
                    let refined = self.objective.evaluate(refined, Detail::Fine)?;
                    if refined.value < best.value {
                        (bound.better, best) = (Some(refined.clone()), refined);
                        if self.objective.fleet.has_fixed() {
                            points = last_point(&best);
                        }
                        continue;
                    }
                    "the engine's error is too large".into()
                }
                Err(Setback::Failed(EngineError::Cancelled)) => return Err(EngineError::Cancelled),
                Err(Setback::Failed(error)) => SolveError::of(error, self.objective.scene.frame).to_string(),
                Err(Setback::OutOfWork) => "the work ran out".into(),
                Err(Setback::TooCoarse) => {
                    "the engine's error, or the speed far outside the region, leaves too much in doubt".into()
                }
            };
            bound.shortfall = Some(shortfall);
            break;
        }
        Ok(bound)
    }

    /// Points that no layout reaches within `radius`. The work is taken from `work`.
    fn attempt(
        &self,
        kind: EngineKind,
        radius: f64,
        best: &Layout,
        known: &[Vec2],
        work: &mut f64,
    ) -> Result<Vec<Vec2>, Setback> {
        let (objective, circles, gap) =
            (self.objective, self.objective.fleet.free().count(), best.value - radius);
        let (horizon, (window, is_open)) = (OVERRUN * radius, self.window(radius));
        let accuracy = AIMED_ERROR * gap / horizon;
        let (Radius { scene, fleet, .. }, request) =
            (objective, FieldRequest { window, horizon, accuracy, circles });
        let firsts = fleet.free_kinds();
        let sources: Vec<(usize, f64)> =
            firsts.iter().map(|&center| fleet.source(scene, center, Vec2::zeros())).collect();
        let backward: Vec<Scene> =
            sources.iter().map(|&(class, _)| scene.backward(class, radius)).collect();
        let tracers = backward.iter().map(|scene| tracer(scene, kind, request));
        let tracers = tracers.collect::<Result<Vec<_>, _>>().map_err(Setback::Failed)?;
        let kinds = firsts.iter().enumerate().map(|(index, &first)| {
            let deadlines =
                Deadlines { radius: radius - sources[index].1, leeway: LEEWAY * gap, horizon };
            Kind {
                centers: fleet
                    .free()
                    .filter(|&center| fleet.kinds[center] == fleet.kinds[first])
                    .collect(),
                tracer: &*tracers[index],
                cells: Cells::new(
                    &backward[index],
                    fleet.sites.as_ref(),
                    deadlines,
                    window,
                    is_open,
                ),
            }
        });
        // Where one center is enough, no fixed sensor reaches a hole.
        let stands = (0..fleet.fixed.len())
            .filter(|&center| scene.multiplicity > 1 && fleet.fixed[center].is_some());
        let (stands, all) = (Vec::from_iter(stands), fleet.sources(scene, &best.centers));
        let window = window.union(Rect::around(best.centers.iter().copied()));
        let forward =
            (!stands.is_empty()).then(|| tracer(scene, kind, FieldRequest { window, ..request }));
        let forward = forward.transpose().map_err(Setback::Failed)?;
        let fixed = forward.iter().flat_map(|forward| {
            stands.iter().map(|&center| forward.trace(all.sources().only(center)))
        });
        let fixed = fixed.collect::<Result<Vec<_>, _>>().map_err(Setback::Failed)?;
        // A hole must be plainly out of the fixed sensors' reach, since no cell stands for those.
        let (detail, most) = if objective.fleet.has_fixed() {
            (Detail::Fine, MAX_ERROR * gap)
        } else {
            (Detail::Draft, f64::INFINITY)
        };
        let noise = 3.0 * objective.noise(detail) * best.value;
        let limits = Limits {
            radius,
            detail,
            better: best.value - noise.max(LEEWAY * gap).min(most),
            error: MAX_ERROR * gap,
            work: *work,
            pass_work: objective.search_cost(&best.centers).pass_work,
        };
        let mut proof = Proof::new(objective, kinds.collect(), &fixed, limits);
        let outcome = proof.run(known);
        *work -= proof.work();
        outcome
    }

    /// A box about the centers that can reach the region within `radius`, and whether some lie beyond.
    fn window(&self, radius: f64) -> (Rect, bool) {
        const RINGS: Rings = Rings { width: 0.1, sectors: 4 };
        let scene = self.objective.scene;
        let bounds = scene.region.bounds();
        if let Some(sites) = &self.objective.fleet.sites {
            return (bounds.union(sites.shape().bounds()), false);
        }
        if scene.domain.is_none() && scene.medium.is_euclidean() {
            // Moving a center into the box brings it nearer to all of the region.
            return (bounds, false);
        }
        // Rings about the whole box would meet the speeds beyond its corners, which may be far greater.
        let near = |tile: &Rect| scene.region.distance(tile.middle()) <= tile.size().norm() / 2.0;
        let tiles = (0..WINDOW_DEPTH).fold(vec![bounds], |tiles, _| {
            tiles.iter().flat_map(|tile| tile.quarters()).filter(near).collect()
        });
        let reach = |tile: &Rect| {
            let range = Approach::new(&scene.medium, *tile, radius, RINGS).range_in(radius);
            tile.grown(range.unwrap_or(f64::INFINITY))
        };
        let needed = tiles.iter().map(reach).fold(bounds, Rect::union);
        let needed = scene.domain.as_ref().map_or(needed, |domain| needed.within(domain.bounds()));
        let window = needed.within(bounds.grown(MAX_REACH));
        (window, window != needed)
    }
}

/// The next radius to rule out, on the way from `proved` to `goal`, unless that is reached.
fn next_radius(proved: f64, goal: f64, best: f64) -> Option<f64> {
    let gaps = std::iter::successors(Some((best - goal).max(f64::EPSILON * best)), |gap| {
        Some(gap * GAP_RATIO).filter(|&gap| gap < (WIDEST_GAP * best).min((best - proved) / 1.5))
    });
    (proved < goal).then(|| gaps.skip(1).last().map_or(goal, |gap| best - gap))
}
