//! The step that lowers the highest of the witnesses' quadratics.
//!
//! It minimises z + ½·damping·|d|² with every witness constraint at most z and every shore constraint at most 0,
//! by a primal-dual interior-point method with Mehrotra's corrector.
//!
//! See Mehrotra, SIAM J. Optim. 2 (1992). The constraints must be convex and hold at d = 0. The gain
//! is then within a hundredth of the greatest, unless the iterations run out.

use nalgebra::{DMatrix, DVectorView};

use super::model::{Constraint, LocalMoves, profile};
use super::skyline::Skyline;
use super::tuning::minimax::{GAP, MAX_ITERATIONS};

pub(super) struct Step {
    pub moves: Vec<f64>,
    /// Each constraint's multiplier.
    pub weights: Vec<f64>,
    pub iterations: usize,
}

pub(super) struct Minimax<'a> {
    pub constraints: &'a [Constraint],
    pub variables: usize,
    pub damping: f64,
    /// A further quadratic term in the objective.
    pub shared_curvature: Option<&'a DMatrix<f64>>,
    /// And so are these, each of which is 0 at d = 0.
    pub costs: &'a [Constraint],
}

/// One constraint's part of the iteration.
#[derive(Clone, Copy, Default)]
struct ConstraintState {
    slack: f64,
    weight: f64,
    /// Of the constraint, with its slack added.
    residual: f64,
    gradient: LocalMoves,
    /// The product of slack and weight that the next direction aims for.
    target: f64,
    slack_change: f64,
    weight_change: f64,
}

impl Minimax<'_> {
    /// The model's fall in the radius after `moves`.
    pub fn gain(&self, moves: &[f64]) -> f64 {
        let highest = self
            .constraints
            .iter()
            .filter(|constraint| constraint.is_witness)
            .map(|constraint| constraint.after(moves).0)
            .fold(f64::NEG_INFINITY, f64::max);
        let (cost, moves) = (self.cost(moves), DVectorView::from_slice(moves, self.variables));
        -highest
            - cost
            - self.shared_curvature.map_or(0.0, |matrix| (matrix * moves).dot(&moves) / 2.0)
    }

    fn cost(&self, moves: &[f64]) -> f64 {
        self.costs.iter().map(|cost| cost.after(moves).0).sum()
    }

    /// `scale` is a guess at the gain; gains below `floor` are not resolved.
    pub fn solve(&self, scale: f64, floor: f64) -> Step {
        let size = self.variables;
        let mut first = if self.shared_curvature.is_some() {
            vec![0; size]
        } else {
            profile(self.constraints.iter().chain(self.costs), size)
        };
        first.push(0);
        let mut matrix = Skyline::new(first);
        // The moves, and then z.
        let mut point = vec![0.0; size + 1];
        point[size] = scale;
        let total: f64 =
            self.constraints.iter().map(|constraint| 1.0 / (scale - constraint.value)).sum();
        let start = |constraint: &Constraint| ConstraintState {
            slack: scale - constraint.value,
            weight: 1.0 / ((scale - constraint.value) * total),
            ..ConstraintState::default()
        };
        let mut states: Vec<ConstraintState> = self.constraints.iter().map(start).collect();
        let (mut objective, mut direction) = (vec![0.0; size + 1], vec![0.0; size + 1]);
        let (mut iterations, mut unbalanced) = (0, 1.0);
        while iterations < MAX_ITERATIONS {
            let mut violation = 0.0_f64;
            for (constraint, state) in self.constraints.iter().zip(&mut states) {
                let (value, gradient) = constraint.after(&point);
                let excess = value - f64::from(constraint.is_witness) * point[size];
                (state.residual, state.gradient, state.target) =
                    (excess + state.slack, gradient, 0.0);
                violation = violation.max(excess);
            }
            let gap: f64 = states.iter().map(|state| state.slack * state.weight).sum();
            if unbalanced < GAP
                && gap + violation <= GAP * (-point[size] - self.cost(&point)).max(floor)
            {
                break;
            }
            iterations += 1;
            self.assemble(&states, &point, &mut matrix, &mut objective);
            let reach = self.direction(&matrix, &objective, &mut states, &mut direction);
            let hoped: f64 = states
                .iter()
                .map(|state| {
                    (state.slack + reach * state.slack_change)
                        * (state.weight + reach * state.weight_change)
                })
                .sum();
            let centering = (hoped / gap).powi(2).clamp(1e-3, 1.0) * gap / states.len() as f64;
            for state in &mut states {
                state.target = centering - reach * state.slack_change * state.weight_change;
            }
            let length =
                (0.99 * self.direction(&matrix, &objective, &mut states, &mut direction)).min(1.0);
            if !direction.iter().sum::<f64>().is_finite() {
                break;
            }
            unbalanced *= 1.0 - length;
            point.iter_mut().zip(&direction).for_each(|(value, change)| *value += length * change);
            for state in &mut states {
                state.slack += length * state.slack_change;
                state.weight += length * state.weight_change;
            }
        }
        point.pop();
        Step {
            moves: point,
            weights: states.iter().map(|state| state.weight).collect(),
            iterations,
        }
    }

    /// Factors the Newton matrix, and sets `objective` to the objective's gradient.
    fn assemble(
        &self,
        states: &[ConstraintState],
        point: &[f64],
        matrix: &mut Skyline,
        objective: &mut [f64],
    ) {
        let size = self.variables;
        matrix.clear();
        objective[size] = 1.0;
        for variable in 0..size {
            matrix.add(variable, variable, self.damping);
            objective[variable] = self.damping * point[variable];
            if let Some(shared) = self.shared_curvature {
                let column = shared.column(variable);
                objective[variable] += column.dot(&DVectorView::from_slice(point, size));
                (0..=variable).for_each(|other| matrix.add(variable, other, column[other]));
            }
        }
        for cost in self.costs {
            let gradient = cost.after(point).1;
            cost.scatter(&gradient, 1.0, objective);
            cost.add_to(matrix, 1.0, 0.0, &gradient);
        }
        for (constraint, state) in self.constraints.iter().zip(states) {
            let stiffness = state.weight / state.slack;
            constraint.add_to(matrix, state.weight, stiffness, &state.gradient);
            if constraint.is_witness {
                constraint.variables().for_each(|(k, variable)| {
                    matrix.add(size, variable, -stiffness * state.gradient[k])
                });
                matrix.add(size, size, stiffness);
            }
        }
        matrix.factor();
    }

    /// The Newton direction toward the pairs' targets, and how much of it keeps them positive.
    fn direction(
        &self,
        matrix: &Skyline,
        objective: &[f64],
        states: &mut [ConstraintState],
        direction: &mut [f64],
    ) -> f64 {
        let size = self.variables;
        direction.iter_mut().zip(objective).for_each(|(value, slope)| *value = -slope);
        for (constraint, state) in self.constraints.iter().zip(states.iter()) {
            let pull = (state.target + state.weight * state.residual) / state.slack;
            constraint.scatter(&state.gradient, -pull, direction);
            direction[size] += f64::from(constraint.is_witness) * pull;
        }
        matrix.solve(direction);
        let mut strain = 0.99_f64;
        for (constraint, state) in self.constraints.iter().zip(states) {
            state.slack_change = f64::from(constraint.is_witness) * direction[size]
                - state.residual
                - state.gradient.dot(&constraint.gather(direction));
            state.weight_change =
                (state.target - state.weight * state.slack_change) / state.slack - state.weight;
            strain = strain
                .max(-state.slack_change / state.slack)
                .max(-state.weight_change / state.weight);
        }
        1.0 / strain
    }
}

#[cfg(test)]
mod tests {
    use geometry::plane::Vec2;
    use nalgebra::{DVector, SMatrix};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    const CENTERS: usize = 4;

    fn random_constraint(rng: &mut ChaCha8Rng) -> Constraint {
        let count = rng.random_range(1..=3);
        let first = rng.random_range(0..=CENTERS - count);
        let mut vector = || {
            LocalMoves::from_fn(
                |k, _| if k < 2 * count { rng.random_range(-1.0..1.0) } else { 0.0 },
            )
        };
        let (gradient, bend) = (vector(), vector());
        let curvature: SMatrix<f64, 6, 6> = bend * bend.transpose();
        let (slots, value) = ([first, first + 1, first + 2], -rng.random_range(0.0..0.1));
        Constraint {
            slots,
            count,
            value,
            gradient,
            curvature,
            is_witness: true,
            point: Vec2::zeros(),
        }
    }

    /// The least value, by the ellipsoid method, which needs only a subgradient.
    fn by_ellipsoids(model: &Minimax) -> f64 {
        let size = model.variables as f64;
        let mut middle = DVector::zeros(model.variables);
        let mut shape = DMatrix::identity(model.variables, model.variables) * 1e3;
        let mut least = f64::INFINITY;
        for _ in 0..2500 {
            let all = model.constraints.iter().map(|each| (each, each.after(middle.as_slice())));
            let (highest, (value, gradient)) = all.max_by(|a, b| a.1.0.total_cmp(&b.1.0)).unwrap();
            least = least.min(value + model.damping / 2.0 * middle.norm_squared());
            let mut slope = &middle * model.damping;
            highest.scatter(&gradient, 1.0, slope.as_mut_slice());
            let axis = &shape * &slope / slope.dot(&(&shape * &slope)).sqrt();
            middle -= &axis / (size + 1.0);
            shape -= &axis * axis.transpose() * (2.0 / (size + 1.0));
            shape *= size * size / (size * size - 1.0);
        }
        least
    }

    #[test]
    fn the_step_is_as_good_as_the_ellipsoid_method_finds() {
        let rng = &mut ChaCha8Rng::seed_from_u64(2);
        for trial in 0..60 {
            let mut constraints: Vec<_> =
                (0..3 + trial % 20).map(|_| random_constraint(rng)).collect();
            constraints[0].value = 0.0;
            let (variables, damping) = (2 * CENTERS, rng.random_range(0.05..2.0));
            let model = Minimax {
                constraints: &constraints,
                variables,
                damping,
                shared_curvature: None,
                costs: &[],
            };
            let Step { moves, weights, .. } = model.solve(0.02, 1e-9);
            let squared: f64 = moves.iter().map(|value| value * value).sum();
            let (found, least) =
                (damping / 2.0 * squared - model.gain(&moves), by_ellipsoids(&model));
            assert!((found - least).abs() <= 2.0 * GAP * model.gain(&moves), "{found} {least}");
            assert!((weights.iter().sum::<f64>() - 1.0).abs() < 0.02, "{weights:?}");
        }
    }
}
