//! Finds a cover, or shows that there is none, by branch and bound.
//!
//! Give each row a weight. If the heaviest columns that the budgets allow weigh less than the rows'
//! demands, no cover exists. That is the Lagrangian bound of set covering (Beasley, Naval Res. Logist.
//! 37, 1990), and its weights are sought by multiplicative updates. Any weights give a true bound.

use super::cover::{Cover, OutOfWork, Work, undominated};

/// Updates of the weights at the root, and at a node that inherits them.
const FIRST_UPDATES: usize = 300;
const UPDATES: usize = 40;
const FIRST_RATE: f64 = 0.25;
const LAST_RATE: f64 = 0.02;
/// Rounding in a sum of weights is far below this fraction of it.
const ROUNDING: f64 = 1e-9;

/// A column, with those of its rows that are still open.
#[derive(Clone)]
struct Open {
    column: usize,
    class: usize,
    rows: Vec<u32>,
}

struct Node {
    columns: Vec<Open>,
    demands: Vec<usize>,
    /// The centers left in each class.
    budgets: Vec<usize>,
    weights: Vec<f64>,
}

/// The columns of a cover, which may need fewer than all centers, or `None` if there is none.
pub(super) fn solve(cover: &Cover, work: &mut Work) -> Result<Option<Vec<usize>>, OutOfWork> {
    let classes = cover.slots.iter().max().map_or(0, |last| last + 1);
    let columns = cover.columns.iter().enumerate().map(|(column, own)| Open {
        column,
        class: own.class,
        rows: own.rows.clone(),
    });
    let budgets =
        (0..classes).map(|class| cover.slots.iter().filter(|&&own| own == class).count()).collect();
    let root = Node {
        columns: columns.collect(),
        demands: cover.demands.clone(),
        budgets,
        weights: vec![1.0; cover.demands.len()],
    };
    root.solve(FIRST_UPDATES, work)
}

impl Node {
    fn solve(mut self, updates: usize, work: &mut Work) -> Result<Option<Vec<usize>>, OutOfWork> {
        if self.demands.iter().all(|&demand| demand == 0) {
            return Ok(Some(Vec::new()));
        }
        self.reduce(work)?;
        if self.scarcest_row().1 == 0 || !self.weigh(updates, work)? {
            return Ok(None);
        }
        let (row, _) = self.scarcest_row();
        while let Some(index) = self.columns.iter().position(|column| column.rows.contains(&row)) {
            if let Some(mut found) = self.after_taking(index).solve(UPDATES, work)? {
                found.push(self.columns[index].column);
                return Ok(Some(found));
            }
            // No cover has another copy of it.
            self.columns.remove(index);
        }
        Ok(None)
    }

    fn after_taking(&self, index: usize) -> Self {
        let (taken, mut demands, mut budgets) =
            (&self.columns[index], self.demands.clone(), self.budgets.clone());
        taken.rows.iter().for_each(|&row| demands[row as usize] -= 1);
        budgets[taken.class] -= 1;
        Self { columns: self.columns.clone(), demands, budgets, weights: self.weights.clone() }
    }

    fn reduce(&mut self, work: &mut Work) -> Result<(), OutOfWork> {
        self.columns
            .iter_mut()
            .for_each(|column| column.rows.retain(|&row| self.demands[row as usize] > 0));
        self.columns.retain(|column| self.budgets[column.class] > 0 && !column.rows.is_empty());
        let (kept, visits) = undominated(
            self.columns.iter().map(|column| (column.class, &column.rows[..])),
            self.demands.len(),
        );
        self.columns = kept.into_iter().map(|index| self.columns[index].clone()).collect();
        work.count(5 * visits + 20 * self.demands.len())
    }

    /// The open row with the fewest columns, and their number.
    fn scarcest_row(&self) -> (u32, usize) {
        let mut counts = vec![0; self.demands.len()];
        self.columns
            .iter()
            .flat_map(|column| &column.rows)
            .for_each(|&row| counts[row as usize] += 1);
        (0..)
            .zip(counts)
            .filter(|&(row, _)| self.demands[row as usize] > 0)
            .min_by_key(|row| row.1)
            .unwrap_or_default()
    }

    /// Returns whether a cover may exist. If so, it leaves the columns that may be in one, heaviest first.
    fn weigh(&mut self, updates: usize, work: &mut Work) -> Result<bool, OutOfWork> {
        let entries: usize = self.columns.iter().map(|column| column.rows.len() + 8).sum();
        let mut best = (f64::INFINITY, self.weights.clone());
        for update in 0..updates {
            work.count(entries + 2 * self.demands.len())?;
            let (taken, surplus) = self.heaviest(&self.column_weights());
            if surplus < -ROUNDING {
                return Ok(false);
            }
            if surplus < best.0 {
                best = (surplus, self.weights.clone());
            }
            let mut lacks: Vec<f64> = self.demands.iter().map(|&demand| demand as f64).collect();
            taken
                .iter()
                .flat_map(|&index| &self.columns[index].rows)
                .for_each(|&row| lacks[row as usize] -= 1.0);
            let rate = FIRST_RATE * (LAST_RATE / FIRST_RATE).powf(update as f64 / updates as f64);
            self.weights.iter_mut().zip(lacks).for_each(|(weight, lack)| {
                *weight = (*weight * (1.0 + rate * lack.clamp(-2.0, 2.0))).max(1e-3)
            });
        }
        self.weights = best.1;
        self.drop_light_columns();
        Ok(true)
    }

    /// As shares of the weight of all demands.
    fn column_weights(&self) -> Vec<f64> {
        let total: f64 = self
            .weights
            .iter()
            .zip(&self.demands)
            .map(|(weight, &demand)| weight * demand as f64)
            .sum();
        self.columns
            .iter()
            .map(|column| {
                column.rows.iter().map(|&row| self.weights[row as usize]).sum::<f64>() / total
            })
            .collect()
    }

    /// The heaviest columns within the budgets, and by how much they outweigh the demands.
    fn heaviest(&self, weights: &[f64]) -> (Vec<usize>, f64) {
        let (copies, mut taken) = (self.demands.iter().copied().max().unwrap_or(1), Vec::new());
        for (class, &budget) in self.budgets.iter().enumerate().filter(|(_, budget)| **budget > 0) {
            let own = (0..self.columns.len()).filter(|&index| self.columns[index].class == class);
            let mut own: Vec<usize> =
                own.flat_map(|index| std::iter::repeat_n(index, copies)).collect();
            if own.len() > budget {
                own.select_nth_unstable_by(budget, |&a, &b| weights[b].total_cmp(&weights[a]));
            }
            taken.extend(own.into_iter().take(budget));
        }
        let surplus = taken.iter().map(|&index| weights[index]).sum::<f64>() - 1.0;
        (taken, surplus)
    }

    /// A column cannot be in a cover if it loses more than the surplus against the lightest that is taken.
    fn drop_light_columns(&mut self) {
        let weights = self.column_weights();
        let (taken, surplus) = self.heaviest(&weights);
        let lightest = |class: usize| {
            taken
                .iter()
                .filter(|&&index| self.columns[index].class == class)
                .map(|&index| weights[index])
                .fold(f64::INFINITY, f64::min)
        };
        let lightest: Vec<f64> = (0..self.budgets.len()).map(lightest).collect();
        let mut weighed: Vec<(Open, f64)> =
            std::mem::take(&mut self.columns).into_iter().zip(weights).collect();
        weighed.retain(|(column, weight)| lightest[column.class] - weight <= surplus + ROUNDING);
        weighed.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.columns = weighed.into_iter().map(|column| column.0).collect();
    }
}

#[cfg(test)]
mod tests {
    use geometry::plane::Vec2;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::discrete::cover::Column;

    #[test]
    fn it_agrees_with_trying_every_choice() {
        let (rng, mut feasible) = (&mut rand_chacha::ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..400 {
            let column = |index: usize| Column {
                place: Vec2::zeros(),
                class: index % 2,
                rows: (0..12).filter(|_| rng.random_bool(0.42)).collect(),
            };
            let columns: Vec<Column> = (0..10).map(column).collect();
            let cover = Cover {
                slots: vec![0, 0, 0, 1],
                columns,
                demands: (0..12).map(|_| 1 + usize::from(rng.random_bool(0.2))).collect(),
            };
            let covers = |chosen: &[usize]| {
                (0..).zip(&cover.demands).all(|(row, &demand)| {
                    chosen
                        .iter()
                        .filter(|&&column| cover.columns[column].rows.contains(&row))
                        .count()
                        >= demand
                })
            };
            let exists = (0..625).any(|code: usize| {
                covers(&[code % 5 * 2, code / 5 % 5 * 2, code / 25 % 5 * 2, code / 125 * 2 + 1])
            });
            let found = solve(&cover, &mut Work(1e9)).ok().unwrap();
            assert_eq!(found.is_some(), exists);
            assert!(found.is_none_or(|found| covers(&found)
                && found.iter().filter(|&&column| column % 2 == 1).count() <= 1
                && found.len() <= 4));
            feasible += usize::from(exists);
        }
        assert!((100..300).contains(&feasible), "{feasible}");
    }
}
