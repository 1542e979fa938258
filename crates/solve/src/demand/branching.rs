//! The best choice of columns, by branch and bound.
//!
//! Give each row a price. Its cost is at least that, less what the chosen columns undercut it by, and each column's
//! undercutting can be summed alone. That is the Lagrangian bound of the p-median problem (Cornuéjols, Fisher and
//! Nemhauser, Manage. Sci. 23, 1977). Any prices give a true bound, and good ones are sought by subgradients.

use arrival::{Cancellation, EngineError};
use multiversion::multiversion;

use super::interchange::Interchange;
use super::table::Costs;
use super::tuning::search::CELL_WORK;

/// Updates of the prices at the root, and at a node that inherits them.
const UPDATES: [usize; 2] = [600, 40];
/// The step is halved after so many that gain nothing, down to this.
const PATIENCE: [usize; 2] = [20, 5];
const LEAST_STEP: f64 = 1e-4;
/// Choices within this fraction tie.
const TIE: f64 = 1e-10;

#[derive(Clone)]
struct Node {
    /// The columns that may still be taken, and those that are.
    open: Vec<usize>,
    taken: Vec<usize>,
    prices: Vec<f64>,
    /// The weight of each scenario. They sum to 1.
    shares: Vec<f64>,
    bound: f64,
}

pub(super) struct Brancher<'a> {
    pub costs: &'a Costs,
    /// The best choice known, and its value.
    pub best: (Vec<usize>, f64),
    /// Only a choice below this is wanted.
    pub ceiling: f64,
    /// Values differ by at least this, if at all.
    pub grain: f64,
    /// Nominal microseconds left.
    pub work: f64,
}

#[multiversion(targets("x86_64+avx2"))]
fn undercut(prices: &[f64], costs: &[f64]) -> f64 {
    let ((prices, last_prices), (costs, last_costs)) =
        (prices.as_chunks::<8>(), costs.as_chunks::<8>());
    let (mut sums, gap) =
        ([0.0; 8], |price: f64, cost: f64| if price > cost { price - cost } else { 0.0 });
    for (prices, costs) in prices.iter().zip(costs) {
        (0..8).for_each(|lane| sums[lane] += gap(prices[lane], costs[lane]));
    }
    sums.iter().sum::<f64>()
        + last_prices.iter().zip(last_costs).map(|(&price, &cost)| gap(price, cost)).sum::<f64>()
}

/// The choice that some prices favour.
struct Relaxed {
    bound: f64,
    /// The open columns that it takes, and what each of the open ones gains.
    picked: Vec<usize>,
    gains: Vec<f64>,
    /// For each kind, the least gain that it takes.
    margins: Vec<f64>,
}

impl Brancher<'_> {
    /// Returns a value that no choice is below, as far as that is under the ceiling.
    pub fn run(&mut self, cancellation: &Cancellation) -> Result<f64, EngineError> {
        let costs = self.costs;
        let columns: Vec<&[f64]> = self
            .best
            .0
            .iter()
            .copied()
            .chain(costs.fixed.clone())
            .map(|own| costs.column(own))
            .collect();
        let price = |row: usize| {
            let mut own: Vec<f64> = columns.iter().map(|column| column[row]).collect();
            *own.select_nth_unstable_by(costs.rank - 1, f64::total_cmp).1
        };
        let (prices, shares) = (
            (0..costs.worst.len()).map(price).collect(),
            vec![1.0 / costs.scenarios as f64; costs.scenarios],
        );
        let (mut pending, mut depth) = (
            vec![Node {
                open: costs.free().collect(),
                taken: Vec::new(),
                prices,
                shares,
                bound: 0.0,
            }],
            0,
        );
        while self.work > 0.0
            && let Some(mut node) = pending.pop()
        {
            cancellation.check()?;
            let Some(Relaxed { picked, gains, .. }) = self.bound(&mut node, depth) else {
                continue;
            };
            depth = 1;
            let gain = |column: &usize| {
                node.open.iter().position(|own| own == column).map_or(0.0, |index| gains[index])
            };
            let Some(column) = picked
                .iter()
                .copied()
                .max_by(|a, b| gain(a).total_cmp(&gain(b)))
                .or(node.open.first().copied())
            else {
                continue;
            };
            let mut with = node.clone();
            with.taken.push(column);
            let (kind, copies) =
                (column / costs.places, with.taken.iter().filter(|&&own| own == column).count());
            let is_full = self.budget(&with, kind) == 0;
            with.open.retain(|&own| {
                !((own == column && copies == costs.rank)
                    || (is_full && own / costs.places == kind))
            });
            node.open.retain(|&own| own != column);
            pending.extend([node, with]);
        }
        Ok(pending.iter().map(|node| node.bound).fold(self.best.1.min(self.ceiling), f64::min))
    }

    fn budget(&self, node: &Node, kind: usize) -> usize {
        let slots = self.costs.slots.iter().filter(|&&own| own == kind).count();
        slots - node.taken.iter().filter(|&&column| column / self.costs.places == kind).count()
    }

    /// A node with this bound holds nothing better.
    fn cutoff(&self) -> f64 {
        (self.best.1 * (1.0 - TIE)).min(self.best.1 - 0.999 * self.grain).min(self.ceiling)
    }

    /// Takes `columns` as the best choice if they are. Centers that they leave over keep their own.
    fn offer(&mut self, columns: impl Iterator<Item = usize>, is_improved: bool) {
        let (costs, mut chosen) = (self.costs, self.best.0.clone());
        let mut empty: Vec<usize> = (0..chosen.len()).collect();
        for column in columns {
            if let Some(index) =
                empty.iter().position(|&slot| costs.slots[slot] == column / costs.places)
            {
                chosen[empty.remove(index)] = column;
            }
        }
        let mut state = Interchange::of(costs, &chosen);
        if is_improved {
            state.descend(0, |center, column| chosen[center] = column);
        }
        self.work -= CELL_WORK * state.work as f64;
        if state.value < self.best.1 {
            self.best = (chosen, state.value);
        }
    }

    /// Raises the node's bound, and drops the columns that cannot help. `None` if it holds nothing better.
    fn bound(&mut self, node: &mut Node, depth: usize) -> Option<Relaxed> {
        let costs = self.costs;
        if node.open.is_empty() {
            self.offer(node.taken.iter().copied(), false);
            return None;
        }
        let (mut step, mut idle, mut best) =
            (1.0, 0, (f64::NEG_INFINITY, node.prices.clone(), node.shares.clone()));
        let mut direction = vec![0.0; node.prices.len()];
        for update in 0..UPDATES[depth] {
            let (relaxed, sums) = self.relax(node);
            idle += 1;
            if relaxed.bound > best.0 {
                (best, idle) = ((relaxed.bound, node.prices.clone(), node.shares.clone()), 0);
            } else if idle % PATIENCE[depth] == 0 {
                step /= 2.0;
            }
            if depth == 0 && update % 100 == 99 {
                self.offer(node.taken.iter().chain(&relaxed.picked).copied(), true);
            }
            node.bound = node.bound.max(relaxed.bound);
            if node.bound >= self.cutoff() {
                return None;
            }
            self.drop_useless(node, &relaxed);
            if step < LEAST_STEP || self.work < 0.0 {
                break;
            }
            let all: Vec<usize> = node
                .taken
                .iter()
                .chain(&relaxed.picked)
                .copied()
                .chain(costs.fixed.clone())
                .collect();
            let gap = self.best.1.min(self.ceiling) - relaxed.bound;
            self.raise_prices(node, &all, &mut direction, step * gap);
            for (share, sum) in node.shares.iter_mut().zip(sums) {
                *share = (*share
                    * (0.3 * step * ((sum - relaxed.bound) / gap).clamp(-1.0, 1.0)).exp())
                .max(1e-6);
            }
            let total: f64 = node.shares.iter().sum();
            node.shares.iter_mut().for_each(|share| *share /= total);
        }
        (node.prices, node.shares) = (best.1, best.2);
        let relaxed = self.relax(node).0;
        self.offer(node.taken.iter().chain(&relaxed.picked).copied(), depth == 0);
        (node.bound < self.cutoff()).then_some(relaxed)
    }

    /// With the bound of each scenario alone.
    fn relax(&mut self, node: &Node) -> (Relaxed, Vec<f64>) {
        let (costs, rank) = (self.costs, self.costs.rank as f64);
        let gains = |column: usize| {
            node.prices
                .chunks(costs.rows())
                .zip(costs.column(column).chunks(costs.rows()))
                .map(move |(prices, own)| undercut(prices, own) / rank)
        };
        let all: Vec<f64> = node
            .open
            .iter()
            .map(|&column| gains(column).zip(&node.shares).map(|(gain, share)| gain * share).sum())
            .collect();
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_unstable_by(|&a, &b| all[b].total_cmp(&all[a]).then(a.cmp(&b)));
        let kinds = costs.free().len() / costs.places;
        let (mut left, mut margins, mut picked): (Vec<usize>, _, _) = (
            (0..kinds).map(|kind| self.budget(node, kind)).collect(),
            vec![0.0; kinds],
            Vec::new(),
        );
        for index in order {
            let (column, kind) = (node.open[index], node.open[index] / costs.places);
            if left[kind] > 0 {
                let copies = left[kind]
                    .min(costs.rank - node.taken.iter().filter(|&&own| own == column).count());
                picked.extend(std::iter::repeat_n(column, copies));
                left[kind] -= copies;
                margins[kind] = if left[kind] == 0 { all[index] } else { 0.0 };
            }
        }
        let mut sums: Vec<f64> =
            node.prices.chunks(costs.rows()).map(|prices| prices.iter().sum()).collect();
        let chosen = node.taken.iter().chain(&picked).copied().chain(costs.fixed.clone());
        chosen.for_each(|column| {
            sums.iter_mut().zip(gains(column)).for_each(|(sum, gain)| *sum -= gain)
        });
        self.work -= CELL_WORK
            * ((node.open.len() / 3 + 2 * costs.slots.len() + 4) * node.prices.len()) as f64;
        // Large prices cancel, and leave their rounding.
        let rounding = 1e-14 * node.prices.iter().sum::<f64>();
        let bound =
            sums.iter().zip(&node.shares).map(|(sum, share)| sum * share).sum::<f64>() - rounding;
        (Relaxed { bound, picked, gains: all, margins }, sums)
    }

    fn drop_useless(&self, node: &mut Node, relaxed: &Relaxed) {
        let (mut gains, cutoff) = (relaxed.gains.iter(), self.cutoff());
        node.open.retain(|column| {
            gains.next().is_some_and(|gain| {
                relaxed.bound + relaxed.margins[column / self.costs.places] - gain < cutoff
            })
        });
    }

    /// Up for the rows that too few of the `chosen` undercut, and down for those that too many do.
    fn raise_prices(&self, node: &mut Node, chosen: &[usize], direction: &mut [f64], gain: f64) {
        /// The share of the last direction that is kept, which damps zigzags.
        const MEMORY: f64 = 0.6;
        let costs = self.costs;
        direction.iter_mut().for_each(|own| *own = MEMORY * *own + 1.0);
        for &column in chosen {
            let rows = direction.iter_mut().zip(&node.prices).zip(costs.column(column));
            rows.for_each(|((own, price), cost)| {
                *own -= f64::from(cost < price) / costs.rank as f64
            });
        }
        let total: f64 = costs.worst.iter().sum();
        let mut norm = 0.0;
        for (row, own) in direction.iter_mut().enumerate() {
            let (price, worst) = (node.prices[row], costs.worst[row]);
            *own = if (*own > 0.0 && price >= worst) || (*own < 0.0 && price <= 0.0) {
                0.0
            } else {
                *own
            };
            norm += *own * *own * worst / total * node.shares[row / costs.rows()];
        }
        for ((price, own), worst) in
            node.prices.iter_mut().zip(direction).zip(&costs.worst).filter(|_| norm > 0.0)
        {
            *price = (*price + gain * *own * worst / total / norm).clamp(0.0, *worst);
        }
    }
}
