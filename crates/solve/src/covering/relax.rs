//! Evens out a rough layout by lowering a smoothed maximum of its witnesses.
//!
//! The true maximum moves only the centers beside the worst hole, and so stops in the first poor
//! optimum. The p-norm of all witness times moves every center at once; p rises as it settles.
//!
//! This is Pólya's algorithm for minimax problems, by damped Newton steps. It only prepares a start,
//! and may raise the radius.

use super::evaluator::Evaluator;
use super::model::{Constraint, Scaling, limit_moves, profile};
use super::skyline::Skyline;
use super::tuning::relax::{LAST_POWER, MAX_STEPS_PER_POWER, SETTLED};
use crate::objective::Layout;

fn norm(layout: &Layout, power: i32) -> f64 {
    let sum: f64 =
        layout.witnesses.iter().map(|witness| (witness.time / layout.value).powi(power)).sum();
    layout.value * sum.powf(1.0 / f64::from(power))
}

pub(super) fn relax(evaluator: &mut Evaluator, mut layout: Layout, mut power: i32) -> Layout {
    let mut damping = 0.5;
    while power <= LAST_POWER {
        let mut current = norm(&layout, power);
        for _ in 0..MAX_STEPS_PER_POWER {
            let scaling = Scaling::new(evaluator.objective, &layout);
            let (step, predicted) = newton_step(&scaling, &layout, power, damping);
            evaluator.charge(layout.centers.len(), 1);
            if predicted.is_nan() || predicted * f64::from(power) < SETTLED {
                break;
            }
            let trial = evaluator
                .evaluate_near(&layout, scaling.moved(&layout.centers, &step))
                .map(|trial| (norm(&trial, power), trial));
            match trial {
                Some((value, trial)) if value < current => {
                    damping *= if 1.0 - value / current > 0.5 * predicted { 0.4 } else { 1.5 };
                    (layout, current) = (trial, value);
                }
                _ => damping = (damping * 6.0).max(1.0),
            }
        }
        power *= 3;
    }
    layout
}

/// A damped Newton step on the logarithm of the norm, and the gain that it predicts.
fn newton_step(scaling: &Scaling, layout: &Layout, power: i32, damping: f64) -> (Vec<f64>, f64) {
    let share = |time: f64| (time / layout.value).powi(power);
    let relevant = layout.witnesses.iter().filter(|witness| share(witness.time) > 1e-7);
    let constraints: Vec<Constraint> =
        relevant.map(|witness| scaling.constraint(witness, 0.0)).collect();
    let total: f64 = constraints.iter().map(|constraint| constraint.value.powi(power)).sum();
    let mut matrix = Skyline::new(profile(&constraints, scaling.variables()));
    let mut downhill = vec![0.0; scaling.variables()];
    for constraint in &constraints {
        let weight = constraint.value.powi(power - 1) / total;
        constraint.scatter(&constraint.gradient, -weight, &mut downhill);
        constraint.add_to(
            &mut matrix,
            weight,
            weight * f64::from(power - 1) / constraint.value,
            &constraint.gradient,
        );
    }
    for variable in 0..scaling.variables() {
        matrix.add(variable, variable, damping / layout.centers.len() as f64);
    }
    matrix.factor();
    let mut step = downhill.clone();
    matrix.solve(&mut step);
    let slope = |step: &[f64]| step.iter().zip(&downhill).map(|(a, b)| a * b).sum::<f64>();
    // The logarithm takes a rank-one term off the matrix, which only lengthens the step.
    let stretch = 1.0 / (1.0 - f64::from(power) * slope(&step)).max(0.5);
    step.iter_mut().for_each(|value| *value *= stretch);
    limit_moves(&mut step);
    let predicted = slope(&step) / 2.0;
    (step, predicted)
}
