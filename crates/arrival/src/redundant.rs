//! Any engine, for a region that k centers must reach, or whose radius may be zero.
//!
//! The k-th arrival at a point is the latest first arrival there with any k − 1 centers left out. So
//! the radius is the worst of those plain radii, and its witnesses are all of theirs.

use geometry::plane::{Rect, Vec2};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::{
    Arrival, Assessment, Detail, Engine, LastPoint, Mobility, Query, SearchCost, SourceList,
    Sources, Witness, WitnessFinder, latest,
};
use crate::budget::{Cause, ErrorBudget};
use crate::error::EngineError;
use crate::scene::Scene;

/// The most ways of leaving centers out.
const MAX_CHOICES: f64 = 5000.0;
/// Those that tie for the radius to this fraction are drawn, up to so many.
const DRAWN_TIE: f64 = 1e-3;
const MOST_DRAWN: usize = 40;
/// Points this close are the same.
const SAME_PLACE: f64 = 1e-12;
const SAME_WITNESS: f64 = 1e-3;

pub(crate) struct Redundant<'a> {
    pub engine: Box<dyn Engine + 'a>,
    pub scene: &'a Scene,
}

/// The centers that are left.
struct Survivors {
    indices: Vec<usize>,
    list: SourceList<'static>,
}

impl Survivors {
    fn new(centers: Sources, indices: Vec<usize>) -> Self {
        Self { list: centers.picked(indices.iter().copied()), indices }
    }

    fn centers(&self) -> Sources<'_> {
        self.list.sources()
    }
}

impl Redundant<'_> {
    fn count(&self, centers: usize) -> f64 {
        (1..self.scene.multiplicity).map(|lost| (centers + 1 - lost) as f64 / lost as f64).product()
    }

    /// What `ask` makes of each choice of survivors.
    fn each<T: Send>(
        &self,
        centers: Sources,
        ask: impl Fn(&Survivors) -> Result<T, EngineError> + Sync,
    ) -> Result<Vec<T>, EngineError> {
        let (count, lost) = (centers.len(), self.scene.multiplicity - 1);
        if self.count(count) > MAX_CHOICES + 0.5 {
            return Err(EngineError::Invalid(format!(
                "there are {:.0} ways to lose {lost} of {count} centers; where the speed varies in space, or in a domain, the limit is {MAX_CHOICES}",
                self.count(count)
            )));
        }
        let mut choices = vec![Vec::new()];
        for left in (0..lost).rev() {
            let longer = |choice: &Vec<usize>| {
                (choice.last().map_or(0, |last| last + 1)..count - left)
                    .map(|next| [choice, &[next][..]].concat())
                    .collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(longer).collect();
        }
        let answer = |lost: &Vec<usize>| {
            self.scene.cancellation.check()?;
            ask(&Survivors::new(
                centers,
                (0..count).filter(|center| !lost.contains(center)).collect(),
            ))
        };
        choices.par_iter().map(answer).collect::<Vec<_>>().into_iter().collect()
    }

    /// The witness, if a center stands on each point of a finite region and none is sooner than the last of
    /// those. Engines need a signal to travel some way.
    fn at_once(&self, survivors: &Survivors) -> Option<Witness> {
        let centers = survivors.centers();
        let holder = |&point: &Vec2| {
            let there =
                (0..centers.len()).filter(|&own| (centers[own] - point).norm() <= SAME_PLACE);
            Some((there.min_by(|&a, &b| centers.delay(a).total_cmp(&centers.delay(b)))?, point))
        };
        let holders: Vec<_> =
            self.scene.region.points().iter().map(holder).collect::<Option<_>>()?;
        let (center, point) = holders[..].iter().copied().reduce(|last, own| {
            if centers.delay(own.0) > centers.delay(last.0) { own } else { last }
        })?;
        let time = centers.delay(center);
        if (0..centers.len()).any(|other| centers.delay(other) < time) {
            return None;
        }
        let arrival = Arrival {
            center,
            weight: 1.0,
            center_gradient: Vec2::zeros(),
            point_gradient: Vec2::zeros(),
        };
        Some(Witness { point, time, mobility: Mobility::Fixed, arrivals: smallvec![arrival] })
    }

    fn plain_witnesses(
        &self,
        survivors: &Survivors,
        query: &mut Query,
    ) -> Result<Vec<Witness>, EngineError> {
        let mut found = self.at_once(survivors).map_or_else(
            || self.engine.witnesses(survivors.centers(), query),
            |witness| Ok(vec![witness]),
        )?;
        found
            .iter_mut()
            .flat_map(|witness| &mut witness.arrivals)
            .for_each(|arrival| arrival.center = survivors.indices[arrival.center]);
        Ok(found)
    }
}

impl WitnessFinder for Redundant<'_> {
    fn witnesses(&self, centers: Sources, query: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let asked = *query;
        let found = self.each(centers, |survivors| {
            let mut own = asked;
            Ok((self.plain_witnesses(survivors, &mut own)?, own.work))
        })?;
        query.work = found.iter().map(|own| own.1).sum();
        let mut all: Vec<Witness> = found.into_iter().flat_map(|own| own.0).collect();
        all.sort_by(|a, b| b.time.total_cmp(&a.time));
        // Far from the lost centers, every choice has the same witnesses.
        let mut seen = FxHashSet::default();
        all.retain(|witness| {
            let centers: usize =
                witness.arrivals.iter().map(|arrival| (arrival.center + 1).pow(3)).sum();
            seen.insert((centers, witness.point.map(|value| (value / SAME_WITNESS).round() as i64)))
        });
        Ok(all)
    }

    fn noise(&self, detail: Detail) -> f64 {
        self.engine.noise(detail)
    }

    fn search_cost(&self, centers: Sources) -> SearchCost {
        SearchCost {
            pass_work: self.count(centers.len()) * self.engine.search_cost(centers).pass_work,
            has_many_optima: true,
        }
    }
}

impl Engine for Redundant<'_> {
    fn assess(&self, centers: Sources, tolerance: f64) -> Result<Assessment, EngineError> {
        let all = self.each(centers, |survivors| {
            let mut found = match self.at_once(survivors) {
                Some(Witness { point, time, .. }) => Assessment {
                    radius: time,
                    budget: ErrorBudget::of(Cause::Rounding, 0.0),
                    remark: None,
                    last: point,
                    deciding: (0..survivors.indices.len()).collect(),
                    paths: Rect::at(point),
                },
                None => self.engine.assess(survivors.centers(), tolerance)?,
            };
            found.deciding.iter_mut().for_each(|center| *center = survivors.indices[*center]);
            Ok(found)
        })?;
        let highest = |end: fn(&Assessment) -> f64| {
            all.iter().fold(&all[0], |most, own| if end(own) > end(most) { own } else { most })
        };
        let (worst, upper) = (highest(|own| own.radius), highest(|own| own.radius + own.error()));
        let tying = all.iter().filter(|own| {
            own.radius + own.error() >= worst.radius * (1.0 - super::DRAWN_TIE) - worst.error()
        });
        Ok(Assessment {
            budget: worst
                .budget
                .clone()
                .max(upper.budget.clone().scaled_to(upper.error() - (worst.radius - upper.radius))),
            remark: upper.remark.clone(),
            deciding: tying.flat_map(|own| own.deciding.clone()).collect(),
            ..worst.clone()
        })
    }

    fn last_points(&self, centers: Sources) -> Result<Vec<LastPoint>, EngineError> {
        if self.scene.multiplicity == 1 {
            let is_instant =
                self.at_once(&Survivors::new(centers, (0..centers.len()).collect())).is_some();
            return if is_instant { Ok(Vec::new()) } else { self.engine.last_points(centers) };
        }
        let radii = self.each(centers, |survivors| {
            Ok((
                latest(&self.plain_witnesses(survivors, &mut Query::new(Detail::Fine))?),
                survivors.indices.clone(),
            ))
        })?;
        let tie = DRAWN_TIE.min(1e3 * self.noise(Detail::Fine)).max(super::DRAWN_TIE);
        let threshold = radii.iter().map(|own| own.0).fold(0.0, f64::max) * (1.0 - tie);
        let mut drawn: Vec<LastPoint> = Vec::new();
        for (_, indices) in radii.into_iter().filter(|own| own.0 > threshold).take(MOST_DRAWN) {
            for last in self.engine.last_points(Survivors::new(centers, indices).centers())? {
                match drawn
                    .iter_mut()
                    .find(|known| (known.point - last.point).norm() < SAME_WITNESS)
                {
                    Some(known) => {
                        let is_new = |path: &Vec<Vec2>| {
                            known
                                .paths
                                .iter()
                                .all(|other| (other[0] - path[0]).norm() > SAME_WITNESS)
                        };
                        known
                            .paths
                            .extend(last.paths.into_iter().filter(is_new).collect::<Vec<_>>());
                    }
                    None => drawn.push(last),
                }
            }
        }
        Ok(drawn)
    }
}
