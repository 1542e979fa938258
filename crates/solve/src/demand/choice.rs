//! The best layout among the places of a table: by interchange from a few starts, and then by branching.

use arrival::EngineError;
use geometry::plane::Vec2;
use rand::RngExt;

use super::Objective;
use super::branching::Brancher;
use super::interchange::Interchange;
use super::loss::Cost;
use super::service::Service;
use super::table::{Costs, Table};
use crate::covering::stream;

/// Random starts of the interchange.
const STARTS: usize = 3;

pub(super) struct Choice {
    pub centers: Vec<Vec2>,
    /// Its loss by the table, and one that no layout is below.
    pub loss: f64,
    pub bound: f64,
    /// What is in both for the rows that a mean never reaches.
    pub penalty: f64,
    /// Whether the work ran out before those met.
    pub is_cut_short: bool,
}

pub(super) struct Chooser<'s, 'a> {
    pub service: &'s Service<'a>,
    pub seed: u64,
    /// Nominal microseconds for each proof.
    pub work: f64,
    /// The fraction by which the times of the table may be off.
    pub accuracy: f64,
}

/// The best of the interchanges from `given` and from random starts.
pub(super) fn interchanged(
    costs: &Costs,
    given: Option<Vec<usize>>,
    seed: u64,
) -> (Vec<usize>, f64) {
    let rng = &mut stream(seed, 0);
    let random = |_| {
        costs
            .slots
            .iter()
            .map(|kind| kind * costs.places + rng.random_range(0..costs.places))
            .collect()
    };
    let starts: Vec<Vec<usize>> = given.into_iter().chain((0..STARTS).map(random)).collect();
    let descend = |mut chosen: Vec<usize>| {
        let mut state = Interchange::of(costs, &chosen);
        state.descend(0, |center, column| chosen[center] = column);
        (chosen, state.value)
    };
    starts.into_iter().map(descend).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

impl Chooser<'_, '_> {
    /// Signals are followed only as far as it takes to reach every row from the best choice.
    pub fn among(
        &self,
        places: &[Vec2],
        suggestion: Option<&[Vec2]>,
    ) -> Result<Choice, EngineError> {
        let mut given = None;
        for rung in 0.. {
            let table = Table::new(self.service, places.to_vec(), rung)?;
            let start = given.take().or_else(|| suggestion.map(|centers| table.nearest(centers)));
            let (mut chosen, bound, is_cut_short) = self.in_table(&table, start)?;
            let ((times, horizon), loss) = (table.times(&chosen), table.loss(&chosen));
            let needed = match self.service.loss().objective {
                Objective::Share => 0.0,
                Objective::Percentile => 1.2 * loss,
                _ => times.iter().copied().fold(0.0, f64::max),
            };
            if needed <= horizon || rung == self.service.last_rung() {
                unshare(&table, &table.costs(self.service.loss().cost(loss), 1.0), &mut chosen);
                let own = self.service.loss();
                let never: Vec<f64> = times
                    .iter()
                    .map(|time| if time.is_finite() { 0.0 } else { f64::INFINITY })
                    .collect();
                let penalties = never
                    .chunks(own.weights.len())
                    .filter(|_| own.objective == Objective::Mean)
                    .map(|never| own.at(never, 0.0).0);
                let penalty = penalties.fold(0.0, f64::max);
                return Ok(Choice {
                    centers: table.layout(&chosen),
                    loss,
                    bound,
                    penalty,
                    is_cut_short,
                });
            }
            given = Some(chosen);
        }
        Err(EngineError::Cancelled)
    }

    /// The best choice below `ceiling`, its bound, and whether the work ran out.
    fn best(
        &self,
        costs: &Costs,
        given: Option<Vec<usize>>,
        ceiling: f64,
        grain: f64,
    ) -> Result<(Vec<usize>, f64, bool), EngineError> {
        let mut brancher = Brancher {
            costs,
            best: interchanged(costs, given, self.seed),
            ceiling,
            grain,
            work: self.work,
        };
        let bound = brancher.run(&self.service.scene().cancellation)?;
        let is_cut_short = bound < brancher.best.1.min(ceiling);
        Ok((brancher.best.0, bound, is_cut_short))
    }

    fn in_table(
        &self,
        table: &Table,
        given: Option<Vec<usize>>,
    ) -> Result<(Vec<usize>, f64, bool), EngineError> {
        let (loss, is_lumped) = (self.service.loss(), self.service.rows.is_lumped());
        let grain = if is_lumped { 0.0 } else { common_measure(&loss.weights) };
        match loss.objective {
            Objective::Share => {
                let (chosen, bound, is_cut_short) =
                    self.best(&table.costs(loss.cost(0.0), 1.0), given, f64::INFINITY, grain)?;
                let is_near =
                    |time: &f64| (loss.level..=loss.level / (1.0 - self.accuracy)).contains(time);
                if !is_lumped
                    && !table.columns.iter().any(|column| column.times.iter().any(is_near))
                {
                    return Ok((chosen, bound, is_cut_short));
                }
                let hopeful = self.best(
                    &table.costs(loss.cost(0.0), 1.0 - self.accuracy),
                    Some(chosen.clone()),
                    f64::INFINITY,
                    grain,
                )?;
                Ok((chosen, hopeful.1, is_cut_short))
            }
            Objective::Percentile => {
                self.for_percentile(table, given, if is_lumped { 3e-5 } else { 1e-10 })
            }
            _ => {
                let (chosen, bound, is_cut_short) =
                    self.best(&table.costs(loss.cost(0.0), 1.0), given, f64::INFINITY, 0.0)?;
                Ok((chosen, bound * (1.0 - self.accuracy), is_cut_short))
            }
        }
    }

    /// Asks for the share at a time that is the fraction `step` below the best, until that is ruled out.
    fn for_percentile(
        &self,
        table: &Table,
        given: Option<Vec<usize>>,
        mut step: f64,
    ) -> Result<(Vec<usize>, f64, bool), EngineError> {
        let loss = self.service.loss();
        let allowed = loss.weights.iter().sum::<f64>() - loss.level + 1e-12;
        let mut chosen =
            interchanged(&table.costs(loss.cost(f64::INFINITY), 1.0), given, self.seed).0;
        let (mut value, mut is_cut_short) = (table.loss(&chosen), false);
        while value > 0.0 && step < 1.0 {
            let time = value.min(self.service.horizon(self.service.last_rung())) * (1.0 - step);
            let costs = table.costs(Cost::Missed(time), 1.0);
            let mut next = interchanged(&costs, Some(chosen.clone()), self.seed);
            let mut is_open = false;
            if next.1 > allowed {
                (next.0, _, is_open) = self.best(&costs, Some(next.0), allowed, 0.0)?;
            }
            if table.loss(&next.0) < value * (1.0 - step / 2.0) {
                (value, chosen) = (table.loss(&next.0), next.0);
            } else if is_open {
                (step, is_cut_short) = ((4.0 * step).max(0.01), true);
            } else {
                return Ok((chosen, time * (1.0 - self.accuracy), is_cut_short));
            }
        }
        Ok((chosen, 0.0, is_cut_short))
    }
}

/// The greatest number of which all `weights` are whole multiples, or zero if that is tiny.
fn common_measure(weights: &[f64]) -> f64 {
    const LEAST: f64 = 1e-7;
    let common = |mut a: f64, b: &f64| {
        let mut b = *b;
        while b > LEAST / 100.0 {
            (a, b) = (b, (a % b).min(b - a % b));
        }
        a
    };
    let found = weights.iter().fold(weights[0], common);
    let divides = |weight: &f64| {
        ((weight / found).round() - weight / found).abs() < 1e-4 / weights.len() as f64
    };
    if found > LEAST && weights.iter().all(divides) { found } else { 0.0 }
}

/// Moves each center that shares a place, and loses nothing by leaving it, to the empty one that is farthest from all.
pub(super) fn unshare(table: &Table, costs: &Costs, chosen: &mut [usize]) {
    let mut state = Interchange::of(costs, chosen);
    for (slot, center) in table.service.fleet.free().enumerate() {
        let mut others = table.layout(chosen);
        let own = others.remove(center);
        let gap = |place: Vec2| {
            others.iter().map(|other| (other - place).norm()).fold(f64::INFINITY, f64::min)
        };
        if gap(own) > 1e-8 {
            continue;
        }
        let empty = (0..table.places.len()).filter(|&place| gap(table.places[place]) > 1e-8);
        let ceiling = state.value * (1.0 + 1e-12);
        let harmless = empty.filter(|place| {
            state.values_with(costs.slots[slot] * costs.places + place)[slot] <= ceiling
        });
        if let Some(place) =
            harmless.max_by(|&a, &b| gap(table.places[a]).total_cmp(&gap(table.places[b])))
        {
            chosen[slot] = costs.slots[slot] * costs.places + place;
            state.swap(slot, chosen[slot]);
        }
    }
}
