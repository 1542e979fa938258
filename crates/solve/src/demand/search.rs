//! The global search for free centers: a choice among many places, and then descents and relocations in turn.
//!
//! A relocation gives a center the place in the table that costs least beside where the others now stand (Brimberg,
//! Hansen, Mladenović and Taillard, Oper. Res. 48, 2000). Walkers spend counted work with random streams of their own, so
//! the answer does not depend on the threads.

use arrival::{EngineError, EngineKind};
use geometry::plane::Vec2;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::Objective;
use super::choice::interchanged;
use super::descent::{Descent, Layout};
use super::interchange::Interchange;
use super::service::Service;
use super::table::{Costs, Table};
use super::tuning::search::{
    CELL_WORK, HOPS, LEAST_PLACES, MAX_CELLS, MAX_WORK, MOST_PLACES, PASSES, ROUNDS, TABLE_WORK,
    WALKERS,
};
use crate::covering::{Meter, stream};
use crate::optimise::fastest_places;
use crate::sites::Allowed;

pub(super) struct Search<'s, 'a> {
    pub service: &'s Service<'a>,
    pub seed: u64,
    pub effort: f64,
    /// The gain that a descent of a draft still goes on for.
    pub precision: f64,
    pub meter: &'s Meter<'s>,
}

impl<'s, 'a> Search<'s, 'a> {
    fn descent(&self) -> Descent<'s, 'a> {
        Descent { service: self.service, precision: self.precision, passes: PASSES[0], work: 0.0 }
    }

    /// The optima found, best first. `sample` is any layout.
    pub fn run(
        &self,
        sample: &[Vec2],
        suggestion: Option<&[Vec2]>,
    ) -> Result<Vec<Layout>, EngineError> {
        let (service, loss) = (self.service, self.service.loss());
        let table = Table::new(service, self.places(sample)?, 0)?;
        let mut costs = table.costs(loss.cost(f64::INFINITY), 1.0);
        if loss.objective == Objective::Percentile {
            costs =
                table.costs(loss.cost(table.loss(&interchanged(&costs, None, self.seed).0)), 1.0);
        }
        let start = |walker: usize| match suggestion.filter(|_| walker == WALKERS) {
            Some(centers) => centers.to_vec(),
            None => table.layout(
                &interchanged(&costs, None, self.seed.wrapping_add((walker as u64) << 32)).0,
            ),
        };
        let mut starts: Vec<Vec<Vec2>> =
            (0..WALKERS + usize::from(suggestion.is_some())).into_par_iter().map(start).collect();
        let key = |centers: &Vec<Vec2>| {
            centers
                .iter()
                .map(|center| center.x.to_bits() ^ center.y.to_bits().rotate_left(7))
                .fold(0, u64::wrapping_add)
        };
        starts.sort_by_key(key);
        starts.dedup_by_key(|centers| key(centers));
        let descend = |centers: Vec<Vec2>| {
            let mut descent = self.descent();
            descent.from(centers).map(|layout| (layout, descent.work))
        };
        let (found, failures): (Vec<_>, Vec<_>) = starts
            .into_par_iter()
            .map(descend)
            .collect::<Vec<_>>()
            .into_iter()
            .partition(Result::is_ok);
        if found.is_empty() {
            return failures.into_iter().map(|failure| failure.map(|own| own.0)).collect();
        }
        let (mut pool, works): (Vec<Layout>, Vec<f64>) = found.into_iter().flatten().unzip();
        let (circles, mut left) =
            (table.slots.len(), self.effort * MAX_WORK - works.iter().sum::<f64>());
        // Single points make many more local optima than a density does.
        let wanted = self.effort
            * (HOPS[0] + HOPS[1] * circles * if service.rows.is_lumped() { 1 } else { circles })
                as f64;
        let hops = (wanted / (ROUNDS * WALKERS) as f64).ceil() as usize;
        let rounds = ((wanted / (hops * WALKERS) as f64).ceil() as usize).min(ROUNDS);
        for round in 0..rounds {
            pool.sort_by(|a, b| a.value.total_cmp(&b.value));
            pool.dedup_by(|later, kept| {
                later.value - kept.value <= 3.0 * self.precision * loss.scale()
            });
            self.meter.add(0.9 / rounds as f64, pool[0].value);
            if left < WALKERS as f64 * works[0] || pool[0].value == 0.0 {
                break;
            }
            if loss.objective == Objective::Percentile {
                costs = table.costs(loss.cost(pool[0].value), 1.0);
            }
            let walk = |walker: usize| {
                let from = &pool[(walker % 2 * (walker + 1) / 2).min(pool.len() - 1)];
                let budget = left / ((rounds - round) * WALKERS) as f64;
                self.walk(
                    &table,
                    &costs,
                    from.clone(),
                    hops,
                    budget,
                    stream(self.seed, 1 + round * WALKERS + walker),
                )
            };
            for walked in (0..WALKERS).into_par_iter().with_max_len(1).map(walk).collect::<Vec<_>>()
            {
                let (layout, work) = walked?;
                pool.push(layout);
                left -= work;
            }
        }
        pool.sort_by(|a, b| a.value.total_cmp(&b.value));
        pool.dedup_by(|later, kept| {
            later.value - kept.value <= 3.0 * self.precision * loss.scale()
        });
        Ok(pool)
    }

    /// As many as the work allows: at the rows, along any track, and on fast ground.
    fn places(&self, sample: &[Vec2]) -> Result<Vec<Vec2>, EngineError> {
        let (service, fleet, rng) = (self.service, self.service.fleet, &mut stream(self.seed, 0));
        let (circles, kinds) = (fleet.free().count(), fleet.free_kinds());
        let work = service.column(kinds[0], sample[kinds[0]], 0)?.work * kinds.len() as f64;
        let most = (MOST_PLACES[0] + MOST_PLACES[1] * circles)
            .min(MAX_CELLS / (service.rows.len() * service.members.len() * kinds.len()));
        let count = ((self.effort * TABLE_WORK / work.max(1.0)) as usize)
            .max(LEAST_PLACES * circles)
            .min(most)
            .max(1);
        // The heavier a row, the likelier it is among them.
        let mut rows: Vec<(f64, Vec2)> = service
            .rows
            .weights
            .iter()
            .zip(&service.rows.points)
            .map(|(weight, &point)| (-rng.random::<f64>().ln() / weight, point))
            .collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut places: Vec<Vec2> = rows.into_iter().take(count).map(|row| row.1).collect();
        let others = match &fleet.sites {
            Some(Allowed::Track(track)) => track.spaced(count).collect(),
            _ if service.members[0].kind == EngineKind::Pixels => {
                let window = super::service::standing_room(
                    fleet,
                    geometry::plane::Rect::around(service.rows.points.iter().copied()).grown(1e-3),
                );
                fastest_places(service.scene(), window, count)
            }
            _ => Vec::new(),
        };
        places.truncate(if others.is_empty() { count } else { count / 3 });
        places.extend(others);
        let usable = places
            .into_iter()
            .filter_map(|place| fleet.nearest(service.scene(), place))
            .filter(|&place| service.allows(place));
        let mut places: Vec<Vec2> = usable.collect();
        places.shuffle(rng);
        places.truncate(count);
        places.extend(
            fleet
                .free()
                .take(if places.is_empty() { circles } else { 0 })
                .map(|center| sample[center]),
        );
        Ok(places)
    }

    /// The best layout after up to so many `hops` from `layout`, and the work that they took.
    fn walk(
        &self,
        table: &Table,
        costs: &Costs,
        mut layout: Layout,
        hops: usize,
        budget: f64,
        mut rng: ChaCha8Rng,
    ) -> Result<(Layout, f64), EngineError> {
        let (service, mut descent, rng) = (self.service, self.descent(), &mut rng);
        let (free, cost, mut own): (Vec<usize>, _, Vec<Vec<f64>>) =
            (service.fleet.free().collect(), service.loss().cost(layout.value), Vec::new());
        for _ in 0..hops {
            if descent.work > budget {
                break;
            }
            for &center in &free[own.len()..] {
                let column = service.column(center, layout.centers[center], 0)?;
                descent.work += column.work;
                own.push(table.costs_of(&column, cost, 1.0));
            }
            let (mut state, mut centers) = (
                Interchange::new(costs, own.iter().map(Vec::as_slice).collect()),
                layout.centers.clone(),
            );
            for _ in 0..[1, 1, 1, 2, 2, 3][rng.random_range(0..6)] {
                // The best of a few, so that hops differ.
                let tried = (0..[1, 4, 16, 64][rng.random_range(0..4)])
                    .map(|_| rng.random_range(costs.free()));
                let swaps = tried.map(|column| (column, state.best_for(column)));
                let is_move = |&(column, (slot, _)): &(usize, (usize, f64))| {
                    let place = table.places[column % costs.places];
                    let nearest = (0..centers.len()).min_by(|&a, &b| {
                        (centers[a] - place).norm().total_cmp(&(centers[b] - place).norm())
                    });
                    nearest != Some(free[slot])
                };
                let swaps: Vec<_> = swaps.collect();
                let best =
                    swaps.iter().copied().filter(is_move).min_by(|a, b| a.1.1.total_cmp(&b.1.1));
                let (column, (slot, _)) = best.unwrap_or(swaps[0]);
                state.swap(slot, column);
                centers[free[slot]] = table.places[column % costs.places];
            }
            descent.work += CELL_WORK * state.work as f64;
            if service.fleet.is_mixed() && rng.random_bool(0.3) {
                centers.swap(
                    free[rng.random_range(0..free.len())],
                    free[rng.random_range(0..free.len())],
                );
            }
            match descent.from(centers) {
                Ok(trial) if trial.value < layout.value => (layout, own) = (trial, Vec::new()),
                Err(EngineError::Cancelled) => return Err(EngineError::Cancelled),
                _ => {}
            }
        }
        Ok((layout, descent.work))
    }
}
