//! The times of the rows from many places, and what they cost.

use arrival::EngineError;
use geometry::plane::Vec2;
use rayon::prelude::*;

use super::loss::Cost;
use super::service::{Column, Service};

pub(super) struct Table<'s, 'a> {
    pub service: &'s Service<'a>,
    pub places: Vec<Vec2>,
    /// Each place for each kind of free center, and then the fixed centers.
    pub columns: Vec<Column>,
    /// For each free center, the number of its kind.
    pub slots: Vec<usize>,
}

/// A choice of columns to be made. Its value is the greatest of the scenarios' sums of each row's cost of this `rank`.
pub(super) struct Costs {
    /// Column after column.
    entries: Vec<f64>,
    /// What each row costs if too few columns reach it.
    pub worst: Vec<f64>,
    pub scenarios: usize,
    pub rank: usize,
    /// The columns of one kind, and the kind of each free center.
    pub places: usize,
    pub slots: Vec<usize>,
    /// The columns that are always taken.
    pub fixed: std::ops::Range<usize>,
}

impl<'s, 'a> Table<'s, 'a> {
    /// Up to the horizon of this `rung`.
    pub fn new(
        service: &'s Service<'a>,
        places: Vec<Vec2>,
        rung: usize,
    ) -> Result<Self, EngineError> {
        let (fleet, kinds) = (service.fleet, service.fleet.free_kinds());
        let free =
            kinds.iter().flat_map(|&center| places.iter().map(move |&place| (center, place)));
        let fixed = (0..).zip(&fleet.fixed).filter_map(|(center, place)| Some((center, (*place)?)));
        let entries: Vec<(usize, Vec2)> = free.chain(fixed).collect();
        let columns: Vec<_> = entries
            .par_iter()
            .map(|&(center, place)| service.column(center, place, rung))
            .collect();
        let slot = |center: usize| {
            kinds.iter().position(|&first| fleet.kinds[first] == fleet.kinds[center]).unwrap_or(0)
        };
        Ok(Self {
            service,
            columns: columns.into_iter().collect::<Result<_, _>>()?,
            slots: fleet.free().map(slot).collect(),
            places,
        })
    }

    /// What a column costs if its times are `factor` times as long. One beyond its horizon counts as that.
    pub fn costs_of(&self, column: &Column, cost: Cost, factor: f64) -> Vec<f64> {
        let times: Vec<f64> =
            column.times.iter().map(|time| time.min(column.horizon) * factor).collect();
        let scenarios = self.service.members.iter().zip(times.chunks(self.service.rows.len()));
        scenarios.flat_map(|(member, times)| member.loss.costs(cost, times)).collect()
    }

    pub fn costs(&self, cost: Cost, factor: f64) -> Costs {
        let never = Column {
            times: vec![f64::INFINITY; self.columns[0].times.len()],
            horizon: f64::INFINITY,
            work: 0.0,
        };
        self.costs_by(&never, |column| self.costs_of(column, cost, factor))
    }

    /// The same by any rule. `never` is a column that reaches nothing.
    pub fn costs_by(&self, never: &Column, costs: impl Fn(&Column) -> Vec<f64>) -> Costs {
        let kinds = self.slots.iter().max().map_or(0, |kind| kind + 1);
        Costs {
            entries: self.columns.iter().flat_map(&costs).collect(),
            worst: costs(never),
            scenarios: self.service.members.len(),
            rank: self.service.scene().multiplicity,
            places: self.places.len(),
            slots: self.slots.clone(),
            fixed: kinds * self.places.len()..self.columns.len(),
        }
    }

    /// The whole layout in which the free centers have the `chosen` columns.
    pub fn layout(&self, chosen: &[usize]) -> Vec<Vec2> {
        self.service.fleet.layout(
            &chosen
                .iter()
                .map(|column| self.places[column % self.places.len()])
                .collect::<Vec<_>>(),
        )
    }

    /// The columns nearest to the free ones of `centers`.
    pub fn nearest(&self, centers: &[Vec2]) -> Vec<usize> {
        let nearest = |(center, kind): (usize, &usize)| {
            let gap = |&place: &usize| (self.places[place] - centers[center]).norm();
            kind * self.places.len()
                + (0..self.places.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
        };
        self.service.fleet.free().zip(&self.slots).map(nearest).collect()
    }

    /// The time that counts at each row, and the least horizon that may hide a sooner or any.
    pub fn times(&self, chosen: &[usize]) -> (Vec<f64>, f64) {
        let fixed = self.columns.len() - self.service.fleet.fixed.iter().flatten().count()
            ..self.columns.len();
        let columns: Vec<&Column> =
            chosen.iter().copied().chain(fixed).map(|column| &self.columns[column]).collect();
        let (rank, mut own) = (self.service.scene().multiplicity, Vec::new());
        let time = |row: usize| {
            own.clear();
            own.extend(columns.iter().map(|column| column.times[row]));
            *own.select_nth_unstable_by(rank - 1, f64::total_cmp).1
        };
        (
            (0..columns[0].times.len()).map(time).collect(),
            columns.iter().map(|own| own.horizon).fold(f64::INFINITY, f64::min),
        )
    }

    /// The loss of the `chosen` columns in their worst scenario.
    pub fn loss(&self, chosen: &[usize]) -> f64 {
        let (times, horizon) = self.times(chosen);
        let times: Vec<f64> = times.into_iter().map(|time| time.min(horizon)).collect();
        let scenarios = self.service.members.iter().zip(times.chunks(self.service.rows.len()));
        scenarios.map(|(member, times)| member.loss.at(times, 0.0).0).fold(0.0, f64::max)
    }
}

impl Costs {
    pub fn column(&self, column: usize) -> &[f64] {
        &self.entries[column * self.worst.len()..][..self.worst.len()]
    }

    /// The rows of one scenario.
    pub fn rows(&self) -> usize {
        self.worst.len() / self.scenarios
    }

    /// The columns that a free center may have.
    pub fn free(&self) -> std::ops::Range<usize> {
        0..self.fixed.start
    }
}
