//! Among the layouts that are as good as one, that whose links are shortest.
//!
//! It lowers the radius, counted from its level up, plus a small weight times the travel: an exact penalty, but for
//! directions in which the radius is flat. So the weight falls in stages. Each length is bounded by a parabola that touches it.

use arrival::Detail;

use super::descend::descend;
use super::evaluator::Evaluator;
use super::minimax::Minimax as Model;
use super::model::{Constraint, LocalMoves, Scaling, limit_moves};
use super::tuning::shorten::{AT_REST, LEAST_SAVING, STEPS, WEIGHTS};
use crate::objective::{Layout, Link, Minimax};

/// `circles` of the objective's centers make one covering.
pub(crate) fn shortened(objective: &dyn Minimax, best: Layout, circles: usize) -> Layout {
    let mut evaluator = Evaluator::new(objective, Detail::Fine);
    let (level, mut layout) = (best.value, best.clone());
    let ceiling = level * (1.0 + (100.0 * evaluator.noise()).min(evaluator.noise().max(1e-9)));
    for weight in WEIGHTS {
        layout = stage(&mut evaluator, layout, level, weight / circles as f64);
        if layout.value <= ceiling {
            return layout;
        }
    }
    Some(descend(&mut evaluator, layout, f64::INFINITY).0)
        .filter(|own| own.value <= ceiling)
        .unwrap_or(best)
}

fn stage(evaluator: &mut Evaluator, mut layout: Layout, level: f64, weight: f64) -> Layout {
    let objective = evaluator.objective;
    let mut scaling = Scaling::new(objective, &layout);
    let unit = scaling.links.iter().map(|link| scaling.unit(link)).sum::<f64>()
        / scaling.links.len() as f64;
    let cost = |links: &[Link]| weight * links.iter().map(Link::length).sum::<f64>() / unit;
    let merit = |value: f64, links: &[Link]| (value / level - 1.0).max(0.0) + cost(links);
    let mut damping = weight;
    for _ in 0..STEPS {
        let (top, now) = (layout.value.max(level), merit(layout.value, &scaling.links));
        let mut constraints: Vec<Constraint> =
            layout.witnesses.iter().map(|own| scaling.constraint(own, top)).collect();
        // Nothing is gained below the level.
        let floor = Constraint {
            value: scaling.relative(level - top),
            gradient: LocalMoves::zeros(),
            curvature: Default::default(),
            ..constraints[0].clone()
        };
        constraints.extend(scaling.shores(&layout.centers).into_iter().chain([floor]));
        let parabola = |link: &Link| {
            let touching = link.length().max(AT_REST * link.limit.min(unit));
            scaling.square(link, link.length(), weight / (unit * touching))
        };
        let costs: Vec<Constraint> = scaling.links.iter().map(parabola).collect();
        let model = Model {
            constraints: &constraints,
            variables: scaling.variables(),
            damping,
            shared_curvature: None,
            costs: &costs,
        };
        let least = (LEAST_SAVING * cost(&scaling.links)).max(evaluator.noise());
        let mut moves = model.solve(now.max(least), least).moves;
        limit_moves(&mut moves);
        if model.gain(&moves) <= least {
            break;
        }
        let trial = evaluator.evaluate_near(&layout, scaling.moved(&layout.centers, &moves));
        match trial.filter(|own| merit(own.value, &objective.links(&own.centers)) < now) {
            Some(trial) => {
                (scaling, layout, damping) = (Scaling::new(objective, &trial), trial, damping / 3.0)
            }
            None => damping *= 10.0,
        }
    }
    layout
}
