//! The step that lowers the highest of the witnesses' quadratics.
//!
//! It minimises z + ½·damping·|d|² with every witness row at most z and every shore row at most 0,
//! by a primal-dual interior-point method with Mehrotra's corrector.

use nalgebra::{DMatrix, DVectorView};

use super::model::{Local, Row, profile};
use super::skyline::Skyline;

const MAX_ITERATIONS: usize = 40;
/// The duality gap at which to stop, as a fraction of the gain. The outer loop does the rest.
const GAP: f64 = 0.01;

pub(super) struct Step {
    pub moves: Vec<f64>,
    /// Each row's multiplier.
    pub weights: Vec<f64>,
    pub iterations: usize,
}

pub(super) struct Minimax<'a> {
    pub rows: &'a [Row],
    pub variables: usize,
    pub damping: f64,
    /// A further quadratic term in the objective.
    pub shared_curvature: Option<&'a DMatrix<f64>>,
}

/// One row's part of the iteration.
#[derive(Clone, Copy, Default)]
struct Pair {
    slack: f64,
    weight: f64,
    /// Of the row's constraint with its slack.
    residual: f64,
    gradient: Local,
    /// The product of slack and weight that the next direction aims for.
    target: f64,
    slack_change: f64,
    weight_change: f64,
}

impl Minimax<'_> {
    /// The model's fall in the radius after `moves`.
    pub fn gain(&self, moves: &[f64]) -> f64 {
        let highest = self
            .rows
            .iter()
            .filter(|row| row.is_witness)
            .map(|row| row.after(moves).0)
            .fold(f64::NEG_INFINITY, f64::max);
        let moves = DVectorView::from_slice(moves, self.variables);
        -highest - self.shared_curvature.map_or(0.0, |matrix| (matrix * moves).dot(&moves) / 2.0)
    }

    /// `scale` is a guess at the gain; gains below `floor` are not resolved.
    pub fn solve(&self, scale: f64, floor: f64) -> Step {
        let size = self.variables;
        let mut first =
            if self.shared_curvature.is_some() { vec![0; size] } else { profile(self.rows, size) };
        first.push(0);
        let mut matrix = Skyline::new(first);
        // The moves, and then z.
        let mut point = vec![0.0; size + 1];
        point[size] = scale;
        let total: f64 = self.rows.iter().map(|row| 1.0 / (scale - row.value)).sum();
        let start = |row: &Row| Pair {
            slack: scale - row.value,
            weight: 1.0 / ((scale - row.value) * total),
            ..Pair::default()
        };
        let mut pairs: Vec<Pair> = self.rows.iter().map(start).collect();
        let (mut objective, mut direction) = (vec![0.0; size + 1], vec![0.0; size + 1]);
        let (mut iterations, mut unbalanced) = (0, 1.0);
        while iterations < MAX_ITERATIONS {
            let mut violation = 0.0_f64;
            for (row, pair) in self.rows.iter().zip(&mut pairs) {
                let (value, gradient) = row.after(&point);
                let excess = value - f64::from(row.is_witness) * point[size];
                (pair.residual, pair.gradient, pair.target) = (excess + pair.slack, gradient, 0.0);
                violation = violation.max(excess);
            }
            let gap: f64 = pairs.iter().map(|pair| pair.slack * pair.weight).sum();
            if unbalanced < GAP && gap + violation <= GAP * (-point[size]).max(floor) {
                break;
            }
            iterations += 1;
            self.assemble(&pairs, &point, &mut matrix, &mut objective);
            let reach = self.direction(&matrix, &objective, &mut pairs, &mut direction);
            let hoped: f64 = pairs
                .iter()
                .map(|pair| {
                    (pair.slack + reach * pair.slack_change)
                        * (pair.weight + reach * pair.weight_change)
                })
                .sum();
            let centering = (hoped / gap).powi(2).clamp(1e-3, 1.0) * gap / pairs.len() as f64;
            for pair in &mut pairs {
                pair.target = centering - reach * pair.slack_change * pair.weight_change;
            }
            let length =
                (0.99 * self.direction(&matrix, &objective, &mut pairs, &mut direction)).min(1.0);
            if !direction.iter().sum::<f64>().is_finite() {
                break;
            }
            unbalanced *= 1.0 - length;
            point.iter_mut().zip(&direction).for_each(|(value, change)| *value += length * change);
            for pair in &mut pairs {
                pair.slack += length * pair.slack_change;
                pair.weight += length * pair.weight_change;
            }
        }
        point.pop();
        Step { moves: point, weights: pairs.iter().map(|pair| pair.weight).collect(), iterations }
    }

    /// Factors the Newton matrix, and sets `objective` to the objective's gradient.
    fn assemble(&self, pairs: &[Pair], point: &[f64], matrix: &mut Skyline, objective: &mut [f64]) {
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
        for (row, pair) in self.rows.iter().zip(pairs) {
            let stiffness = pair.weight / pair.slack;
            row.add_to(matrix, pair.weight, stiffness, &pair.gradient);
            if row.is_witness {
                row.variables().for_each(|(k, variable)| {
                    matrix.add(size, variable, -stiffness * pair.gradient[k])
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
        pairs: &mut [Pair],
        direction: &mut [f64],
    ) -> f64 {
        let size = self.variables;
        direction.iter_mut().zip(objective).for_each(|(value, slope)| *value = -slope);
        for (row, pair) in self.rows.iter().zip(pairs.iter()) {
            let pull = (pair.target + pair.weight * pair.residual) / pair.slack;
            row.scatter(&pair.gradient, -pull, direction);
            direction[size] += f64::from(row.is_witness) * pull;
        }
        matrix.solve(direction);
        let mut strain = 0.99_f64;
        for (row, pair) in self.rows.iter().zip(pairs) {
            pair.slack_change = f64::from(row.is_witness) * direction[size]
                - pair.residual
                - pair.gradient.dot(&row.gather(direction));
            pair.weight_change =
                (pair.target - pair.weight * pair.slack_change) / pair.slack - pair.weight;
            strain =
                strain.max(-pair.slack_change / pair.slack).max(-pair.weight_change / pair.weight);
        }
        1.0 / strain
    }
}
