//! From a given layout down to a local optimum, past idle centers and saddles.

use geometry::plane::Vec2;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::descend::descend;
use super::evaluator::Evaluator;
use super::hops;
use super::optimum::Optimum;
use crate::objective::{Layout, Minimax};
use arrival::EngineError;
use arrival::{Detail, last_covered};

/// The local optimum that `centers` leads to. The centers keep their order.
pub(crate) fn refine(objective: &dyn Minimax, centers: &[Vec2]) -> Result<Optimum, EngineError> {
    let mut fine = Evaluator::new(objective, Detail::Fine);
    let mut start = fine.evaluate(centers.to_vec())?;
    let mut draft = Evaluator::new(objective, Detail::Draft);
    if let Ok(rough) = in_drafts(&mut draft, centers, true) {
        // Near the optimum, draft steps may only have added noise.
        let rough = fine.evaluate(rough.centers).ok();
        start = rough.filter(|layout| layout.value < start.value).unwrap_or(start);
    }
    let mut optimum = Optimum::below(&mut fine, start);
    optimum.count(&draft);
    Ok(optimum)
}

/// The local optimum straight downhill of `centers`.
pub(crate) fn nearest_optimum(
    objective: &dyn Minimax,
    centers: &[Vec2],
) -> Result<Optimum, EngineError> {
    let mut fine = Evaluator::new(objective, Detail::Fine);
    let start = fine.evaluate(centers.to_vec())?;
    Ok(Optimum::below(&mut fine, start))
}

/// The same, to the accuracy of a draft, past idle centers and perhaps `past_saddles`.
pub(crate) fn rough_optimum(
    objective: &dyn Minimax,
    centers: &[Vec2],
    past_saddles: bool,
) -> Result<Optimum, EngineError> {
    in_drafts(&mut Evaluator::new(objective, Detail::Draft), centers, past_saddles)
        .map_or_else(|_| nearest_optimum(objective, centers), |rough| Ok(Optimum::chosen(rough)))
}

fn in_drafts(
    draft: &mut Evaluator,
    centers: &[Vec2],
    past_saddles: bool,
) -> Result<Layout, EngineError> {
    let start = draft.evaluate(centers.to_vec())?;
    let (rough, _) = descend(draft, start, f64::INFINITY);
    let rough = employ_idle_centers(draft, rough);
    Ok(if past_saddles { leave_saddles(draft, rough) } else { rough })
}

/// The layout at which a plain descent from `centers` ends.
pub(crate) fn settle(objective: &dyn Minimax, centers: Vec<Vec2>) -> Result<Layout, EngineError> {
    settle_in(Evaluator::new(objective, Detail::Fine), centers)
}

/// The same in drafts.
pub(crate) fn settle_roughly(
    objective: &dyn Minimax,
    centers: Vec<Vec2>,
) -> Result<Layout, EngineError> {
    settle_in(Evaluator::new(objective, Detail::Draft), centers)
}

fn settle_in(mut evaluator: Evaluator, centers: Vec<Vec2>) -> Result<Layout, EngineError> {
    let start = evaluator.evaluate(centers)?;
    Ok(descend(&mut evaluator, start, f64::INFINITY).0)
}

/// A center with an empty zone feels no pull, so it is moved to where it may help.
pub(super) fn employ_idle_centers(evaluator: &mut Evaluator, mut layout: Layout) -> Layout {
    let mut best = layout.clone();
    for _ in 0..layout.centers.len() {
        let slack = hops::slack(&layout);
        let Some(idle) = evaluator.objective.fleet().free().find(|&center| slack[center] >= 1.0)
        else {
            break;
        };
        let Some(last) = last_covered(&layout.witnesses, 0.0).next() else {
            break;
        };
        // Alone in a corner it may change nothing, so it is also tried as a twin of the center
        // that gets there last, on either axis.
        let owner = layout.centers[last.arrivals[0].center];
        let twin = |axis: Vec2| owner + axis * (0.1 * (last.point - owner).norm());
        let beside = evaluator.objective.scene().medium.upstream(last.point, last.time);
        let outcomes = [beside, twin(Vec2::x()), twin(Vec2::y())].into_iter().filter_map(|place| {
            let mut centers = layout.centers.clone();
            centers[idle] = place;
            evaluator.evaluate(centers).ok().map(|trial| descend(evaluator, trial, f64::INFINITY).0)
        });
        let Some(outcome) = outcomes.min_by(|a, b| a.value.total_cmp(&b.value)) else { break };
        layout = outcome;
        if layout.value < best.value {
            best = layout.clone();
        }
    }
    best
}

/// Where four arrivals tie, or the layout is symmetric, gradients can balance short of a minimum.
fn leave_saddles(evaluator: &mut Evaluator, mut layout: Layout) -> Layout {
    const MAX_TRIES: usize = 30;
    const FRUITLESS_TRIES: usize = 3;
    let (rng, mut fruitless) = (&mut ChaCha8Rng::seed_from_u64(0), 0);
    for _ in 0..MAX_TRIES {
        let trial = evaluator
            .evaluate(hops::jiggle(&layout, rng))
            .map(|trial| descend(evaluator, trial, f64::INFINITY).0);
        match trial {
            Ok(trial) if trial.value < layout.value * (1.0 - 5.0 * evaluator.noise()) => {
                (layout, fruitless) = (trial, 0)
            }
            _ if fruitless + 1 == FRUITLESS_TRIES => break,
            _ => fruitless += 1,
        }
    }
    layout
}
