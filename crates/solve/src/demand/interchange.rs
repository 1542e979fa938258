//! Improves a choice of columns by swapping one at a time.
//!
//! Each row keeps its cheapest few, so one pass over a column finds the best center to give it to. That is the fast
//! interchange of Whitaker (INFOR 21, 1983), here for the cost of any rank.

use super::table::Costs;

pub(super) struct Interchange<'a> {
    costs: &'a Costs,
    /// Those of the free centers, which need not be in the table.
    columns: Vec<&'a [f64]>,
    /// For each row, its `rank` + 1 least costs, each with its center. Any after the free ones is fixed or none.
    least: Vec<(f64, usize)>,
    pub value: f64,
    /// How many entries it has looked at.
    pub work: usize,
}

impl<'a> Interchange<'a> {
    pub fn new(costs: &'a Costs, columns: Vec<&'a [f64]>) -> Self {
        let mut state = Self { costs, columns, least: Vec::new(), value: 0.0, work: 0 };
        state.rank_rows();
        state
    }

    pub fn of(costs: &'a Costs, chosen: &[usize]) -> Self {
        Self::new(costs, chosen.iter().map(|&column| costs.column(column)).collect())
    }

    fn rank_rows(&mut self) {
        let (costs, free, kept) = (self.costs, self.columns.len(), self.costs.rank + 1);
        self.least = costs
            .worst
            .iter()
            .flat_map(|&worst| std::iter::repeat_n((worst, free), kept))
            .collect();
        let all = self
            .columns
            .iter()
            .copied()
            .chain(costs.fixed.clone().map(|column| costs.column(column)));
        for (center, column) in all.enumerate() {
            for (least, &cost) in self.least.chunks_mut(kept).zip(column) {
                if cost < least[kept - 1].0 {
                    let place = least.partition_point(|own| own.0 <= cost);
                    least.copy_within(place..kept - 1, place + 1);
                    least[place] = (cost, center.min(free));
                }
            }
        }
        let sum =
            |rows: &[(f64, usize)]| rows.chunks(kept).map(|least| least[kept - 2].0).sum::<f64>();
        self.value = self.least.chunks(kept * costs.rows()).map(sum).fold(0.0, f64::max);
        self.work += (free + costs.fixed.len()) * costs.worst.len();
    }

    /// The value if each free center in turn had `column` instead of its own. It is infinite for those of another kind.
    pub fn values_with(&mut self, column: usize) -> Vec<f64> {
        let (costs, rank, free) = (self.costs, self.costs.rank, self.columns.len());
        let (mut values, mut losses) = (vec![0.0_f64; free], vec![0.0; free + 1]);
        for (least, entries) in self
            .least
            .chunks((rank + 1) * costs.rows())
            .zip(costs.column(column).chunks(costs.rows()))
        {
            let mut sum = 0.0;
            losses.fill(0.0);
            if rank == 1 {
                for ([first, second], &cost) in least.as_chunks().0.iter().zip(entries) {
                    let kept = if cost < first.0 { cost } else { first.0 };
                    sum += kept;
                    losses[first.1] += if cost < second.0 { cost } else { second.0 } - kept;
                }
            }
            for (least, &cost) in least.chunks(rank + 1).zip(entries).filter(|_| rank > 1) {
                let (before, own, next) = (least[rank - 2].0, least[rank - 1], least[rank].0);
                let kept = cost.clamp(before, own.0);
                sum += kept;
                losses[own.1] += cost.clamp(before, next) - kept;
                least[..rank - 1]
                    .iter()
                    .for_each(|earlier| losses[earlier.1] += cost.clamp(own.0, next) - kept);
            }
            values.iter_mut().zip(&losses).for_each(|(value, loss)| *value = value.max(sum + loss));
        }
        self.work += 2 * costs.worst.len();
        let of_kind = |(value, &kind): (f64, &usize)| {
            if kind == column / costs.places { value } else { f64::INFINITY }
        };
        values.into_iter().zip(&costs.slots).map(of_kind).collect()
    }

    /// The center that is best given `column`, and the value then.
    pub fn best_for(&mut self, column: usize) -> (usize, f64) {
        self.values_with(column)
            .into_iter()
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((0, f64::INFINITY))
    }

    pub fn swap(&mut self, center: usize, column: usize) {
        self.columns[center] = self.costs.column(column);
        self.rank_rows();
    }

    /// Makes each swap that gains, from the column `first` round, until none does. Tells `note` of each.
    pub fn descend(&mut self, first: usize, mut note: impl FnMut(usize, usize)) {
        /// Rounding in a sum is far below this fraction of it.
        const LEAST_GAIN: f64 = 1e-13;
        let (count, mut idle) = (self.costs.free().len(), 0);
        for column in (0..count).cycle().skip(first) {
            let (center, value) = self.best_for(column);
            idle += 1;
            if value < self.value * (1.0 - LEAST_GAIN) {
                self.swap(center, column);
                note(center, column);
                idle = 0;
            } else if idle >= count {
                return;
            }
        }
    }
}
