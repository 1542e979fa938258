//! Looks for a cover by swapping one column at a time.
//!
//! Rows that stay uncovered gain weight, which drives the search out of local optima. This is the
//! method of Zhang, Lü, Su, Li, Fang and Ma (IJCAI 2020). It finds most covers, and shows no absence.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::cover::{Cover, OutOfWork, Work};

struct Swaps<'a> {
    cover: &'a Cover,
    /// The columns of each row, and the centers that now reach it.
    columns_of: Vec<Vec<usize>>,
    reached_by: Vec<Vec<usize>>,
    weights: Vec<i64>,
    /// The weight that each center alone keeps covered.
    losses: Vec<i64>,
    /// The step at which each column was last taken or left.
    moved: Vec<usize>,
}

/// Changes `chosen`, a column for each center, for up to so many `steps`. Returns whether it then covers.
pub(super) fn search(
    cover: &Cover,
    chosen: &mut [usize],
    steps: usize,
    rng: &mut ChaCha8Rng,
    work: &mut Work,
) -> Result<bool, OutOfWork> {
    let rows = cover.demands.len();
    let mut swaps = Swaps {
        cover,
        columns_of: vec![Vec::new(); rows],
        reached_by: vec![Vec::new(); rows],
        weights: vec![1; rows],
        losses: vec![0; chosen.len()],
        moved: vec![0; cover.columns.len()],
    };
    for column in 0..cover.columns.len() {
        swaps.rows(column).for_each(|row| swaps.columns_of[row].push(column));
    }
    for (slot, &column) in chosen.iter().enumerate() {
        swaps.rows(column).for_each(|row| swaps.reached_by[row].push(slot));
    }
    for step in 2..steps + 2 {
        let open: Vec<usize> = (0..rows).filter(|&row| swaps.spare(row) < 0).collect();
        if open.is_empty() || open.iter().any(|&row| swaps.columns_of[row].is_empty()) {
            return Ok(open.is_empty());
        }
        open.iter().for_each(|&row| swaps.weights[row] += 1);
        let row = open[rng.random_range(0..open.len())];
        work.count(
            2 * rows
                + swaps.columns_of[row]
                    .iter()
                    .map(|&column| 2 * cover.columns[column].rows.len() + chosen.len())
                    .sum::<usize>(),
        )?;
        let Some((slot, column)) = swaps.best_for(row, chosen, step) else { continue };
        swaps
            .rows(chosen[slot])
            .for_each(|row| swaps.reached_by[row].retain(|&other| other != slot));
        swaps.rows(column).for_each(|row| swaps.reached_by[row].push(slot));
        (swaps.moved[chosen[slot]], swaps.moved[column], chosen[slot]) = (step, step, column);
    }
    Ok(false)
}

impl<'a> Swaps<'a> {
    fn rows(&self, column: usize) -> impl Iterator<Item = usize> + use<'a> {
        self.cover.columns[column].rows.iter().map(|&row| row as usize)
    }

    /// How many more centers reach a row than it needs.
    fn spare(&self, row: usize) -> isize {
        self.reached_by[row].len() as isize - self.cover.demands[row] as isize
    }

    /// The center and the column of `row` whose swap gains most, among those that the last step left alone.
    fn best_for(&mut self, row: usize, chosen: &[usize], step: usize) -> Option<(usize, usize)> {
        for (slot, &column) in chosen.iter().enumerate() {
            self.losses[slot] = self
                .rows(column)
                .filter(|&row| self.spare(row) <= 0)
                .map(|row| self.weights[row])
                .sum();
        }
        let is_rested = |column: usize| self.moved[column] + 1 < step;
        let (mut best, mut losses) = (None, self.losses.clone());
        for &column in self.columns_of[row].iter().filter(|&&column| is_rested(column)) {
            losses.copy_from_slice(&self.losses);
            let mut gain = 0;
            for row in self.rows(column) {
                match self.spare(row) {
                    ..0 => gain += self.weights[row],
                    0 => self.reached_by[row]
                        .iter()
                        .for_each(|&slot| losses[slot] -= self.weights[row]),
                    _ => {}
                }
            }
            let may_leave = |&slot: &usize| {
                self.cover.slots[slot] == self.cover.columns[column].class
                    && chosen[slot] != column
                    && is_rested(chosen[slot])
            };
            // Among equal gains, the columns that have waited longest.
            let merit = |slot: usize| {
                (
                    gain - losses[slot],
                    step - self.moved[column],
                    step - self.moved[chosen[slot]],
                    slot,
                    column,
                )
            };
            best = best.max((0..chosen.len()).filter(may_leave).map(merit).max());
        }
        best.map(|(.., slot, column)| (slot, column))
    }
}
