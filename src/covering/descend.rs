//! Sequential quadratic programming on the witnesses, down to a local optimum.

use nalgebra::{DMatrix, DVector};

use super::layout::{Bench, Layout};
use super::minimax::Minimax;
use super::model::{Chart, Row, limit_moves};
use crate::arrival::Detail;

const MAX_DRAFT_STEPS: usize = 40;
const MAX_FINE_STEPS: usize = 300;
/// Damping, per center, takes the place of a trust region.
const FIRST_DAMPING: f64 = 0.05;
const DAMPING_RANGE: (f64, f64) = (1e-7, 1e5);
/// After this many small steps the descent is in a flat valley, where the model's curvature is not
/// good enough, and curvature is learned from the gradients instead. That matrix is dense.
const STEPS_BEFORE_LEARNING: usize = 4;
const SMALL_GAIN: f64 = 1e-4;
const MAX_LEARNED_VARIABLES: usize = 300;

/// Descends until the gain is noise, or until it is plain that the level will stay above `bar`.
pub(super) fn descend(bench: &mut Bench, mut layout: Layout, bar: f64) -> Layout {
    let circles = layout.centers.len();
    let fine = bench.detail == Detail::Fine;
    let mut chart = Chart::new(bench.scene, &layout);
    let mut learned: Option<DMatrix<f64>> = None;
    // Witnesses of rejected trials: they correct the model where it was just seen to be wrong.
    let mut cuts: Vec<Row> = Vec::new();
    let (mut damping, mut scale, mut window) = (FIRST_DAMPING, 0.02, 1.0);
    let (mut small_steps, mut rejections) = (0, 0);
    for _ in 0..if fine { MAX_FINE_STEPS } else { MAX_DRAFT_STEPS } {
        let mut rows = rows_of(&chart, &layout, window, learned.is_none());
        rows.extend(cuts.iter().cloned());
        rows.extend(chart.shores(bench.scene, &layout.centers));
        let model = Minimax {
            rows: &rows,
            variables: chart.variables(),
            damping: damping / circles as f64,
            shared_curvature: learned.as_ref(),
        };
        let mut step = model.solve(scale, bench.noise());
        bench.charge(circles, step.iterations);
        let longest = limit_moves(&mut step.moves);
        let predicted = model.gain(&step.moves);
        // Heavy damping hides gain, so a small prediction under it proves less.
        if predicted <= bench.noise() && (rejections > 0 || damping <= FIRST_DAMPING / 10.0)
            || !predicted.is_finite()
        {
            break;
        }
        if predicted <= bench.noise() {
            damping /= 30.0;
            continue;
        }
        if damping <= FIRST_DAMPING && chart.relative(layout.level - bar) > 4.0 * predicted + 2e-3 {
            break;
        }

        let trial = bench.evaluate(chart.moved(&layout.centers, &step.moves)).ok();
        let ratio = trial.as_ref().map_or(f64::NEG_INFINITY, |trial| {
            chart.relative(layout.level - trial.level) / predicted
        });
        let factor = match ratio {
            0.7.. => 0.25,
            0.25.. => 1.0,
            _ if ratio > 0.0 || (rejections == 0 && trial.is_some()) => 2.0,
            _ => 8.0,
        };
        damping = (damping * factor).max(DAMPING_RANGE.0);
        if rejections > 0 {
            // Damping that is far too light would take many rejections to bite.
            damping = damping.max(
                (predicted * circles as f64
                    / step.moves.iter().map(|value| value * value).sum::<f64>())
                .min(1.0),
            );
        }
        scale = predicted.max(bench.noise());
        window = (4.0 * longest + 0.02).max(window / 3.0);
        rejections += 1;
        if damping > DAMPING_RANGE.1 {
            break;
        }
        let Some(trial) = trial else { continue };
        let moves = chart.step_between(&layout.centers, &trial.centers);
        if ratio <= 0.0 {
            let back: Vec<f64> = moves.iter().map(|value| -value).collect();
            let near_top = rows_of(
                &chart,
                &trial,
                chart.relative(trial.level - layout.level) + 2.0 * predicted,
                learned.is_none(),
            );
            let rise = chart.relative(trial.level - layout.level);
            cuts.extend(near_top.into_iter().map(|row| {
                let (value, gradient) = row.after(&back);
                Row { value: (value + rise).min(0.0), gradient, ..row }
            }));
            continue;
        }

        small_steps += usize::from(predicted < SMALL_GAIN);
        if fine
            && small_steps >= STEPS_BEFORE_LEARNING
            && chart.variables() <= MAX_LEARNED_VARIABLES
        {
            let matrix = learned
                .get_or_insert_with(|| model_curvature(&rows, &step.weights, chart.variables()));
            learn(matrix, &rows, &step.weights, &rows_of(&chart, &trial, 1.0, false), moves);
        }
        (layout, rejections) = (trial, 0);
        cuts.clear();
        if learned.is_none() {
            chart = Chart::new(bench.scene, &layout);
        }
    }
    layout
}

/// The rows of the witnesses within `window` of the level.
fn rows_of(chart: &Chart, layout: &Layout, window: f64, curved: bool) -> Vec<Row> {
    let near = layout
        .witnesses
        .iter()
        .filter(|witness| chart.relative(layout.level - witness.time) <= window);
    let mut rows: Vec<Row> = near.map(|witness| chart.row(witness, layout.level)).collect();
    if !curved {
        rows.iter_mut().for_each(|row| row.curvature.fill(0.0));
    }
    rows
}

fn model_curvature(rows: &[Row], weights: &[f64], variables: usize) -> DMatrix<f64> {
    let mut matrix = DMatrix::identity(variables, variables) * (1e-3 / variables as f64);
    for (row, weight) in rows.iter().zip(weights) {
        for (a, first) in row.variables() {
            row.variables()
                .for_each(|(b, second)| matrix[(first, second)] += weight * row.curvature[(a, b)]);
        }
    }
    matrix
}

/// Powell's damped BFGS update, from how the weighted gradients changed over a step.
fn learn(
    matrix: &mut DMatrix<f64>,
    before: &[Row],
    weights: &[f64],
    after: &[Row],
    moves: Vec<f64>,
) {
    let step = DVector::from_vec(moves);
    let mut change = DVector::zeros(step.len());
    for (row, &weight) in before.iter().zip(weights).filter(|(row, _)| row.is_witness) {
        let same_centers =
            after.iter().filter(|other| other.slots[..other.count] == row.slots[..row.count]);
        let distance = |other: &&Row| (other.point - row.point).norm_squared();
        let successor = same_centers.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        // A gradient that jumps belongs to another witness.
        if let Some(difference) = successor
            .map(|other| other.gradient - row.gradient)
            .filter(|difference| difference.norm() < 30.0 * step.amax())
        {
            row.scatter(&difference, weight, change.as_mut_slice());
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
