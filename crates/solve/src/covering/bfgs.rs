//! Curvature learned from gradients, for flat valleys in which the model's own is not good enough.
//!
//! The method is BFGS with Powell's damping (Nocedal and Wright, "Numerical Optimization", §18.3),
//! which keeps the matrix positive definite whatever the gradients do.

use nalgebra::{DMatrix, DVector};

use super::model::Constraint;

/// The curvature of the model, weighted by the multipliers.
pub(super) fn model_curvature(
    constraints: &[Constraint],
    weights: &[f64],
    variables: usize,
) -> DMatrix<f64> {
    let mut matrix = DMatrix::identity(variables, variables) * (1e-3 / variables as f64);
    for (constraint, weight) in constraints.iter().zip(weights) {
        for (a, first) in constraint.variables() {
            constraint.variables().for_each(|(b, second)| {
                matrix[(first, second)] += weight * constraint.curvature[(a, b)]
            });
        }
    }
    matrix
}

/// Powell's damped BFGS update, from how the weighted gradients changed over a step.
pub(super) fn learn(
    matrix: &mut DMatrix<f64>,
    before: &[Constraint],
    weights: &[f64],
    after: &[Constraint],
    moves: Vec<f64>,
) {
    let step = DVector::from_vec(moves);
    let mut change = DVector::zeros(step.len());
    for (constraint, &weight) in
        before.iter().zip(weights).filter(|(constraint, _)| constraint.is_witness)
    {
        let same_centers = after
            .iter()
            .filter(|other| other.slots[..other.count] == constraint.slots[..constraint.count]);
        let distance = |other: &&Constraint| (other.point - constraint.point).norm_squared();
        let successor = same_centers.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        // A gradient that jumps belongs to another witness.
        if let Some(difference) = successor
            .map(|other| other.gradient - constraint.gradient)
            .filter(|difference| difference.norm() < 30.0 * step.amax())
        {
            constraint.scatter(&difference, weight, change.as_mut_slice());
        }
    }
    let expected = &*matrix * &step;
    let (believed, seen) = (step.dot(&expected), step.dot(&change));
    if believed > 0.0 {
        let trust = if seen < 0.2 * believed { 0.8 * believed / (believed - seen) } else { 1.0 };
        let blended = change * trust + &expected * (1.0 - trust);
        matrix.ger(1.0 / step.dot(&blended), &blended, &blended, 1.0);
        matrix.ger(-1.0 / believed, &expected, &expected, 1.0);
    }
}
