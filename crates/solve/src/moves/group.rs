//! The worst radius over some starts, as one objective in all the places of all the sensors.
//!
//! Each start has its own witnesses, and only links tie it to its neighbours. So the step's matrix is banded in time.

use arrival::scene::Scene;
use arrival::{Detail, EngineError, Query, SearchCost, Witness, latest};
use geometry::plane::Vec2;
use rayon::prelude::*;

use super::tuning::MAX_SWEEPS;
use super::ways::Ways;
use crate::fleet::Fleet;
use crate::objective::{Link, Minimax, Radius};
use crate::tracks::Moves;

/// A layout for each start.
pub(super) type Plan = Vec<Vec<Vec2>>;

pub(super) struct Group<'a> {
    ways: &'a Ways<'a>,
    /// For each start, over its scenarios.
    stages: Vec<Radius<'a>>,
    /// For each start and circle, its place among the centers. One that stands still has just one, and so have the ends of a cycle.
    places: Vec<Vec<usize>>,
    /// For each circle that moves: its places from each start to the next, and the true distance that it may go.
    chains: Vec<Vec<([usize; 2], f64)>>,
    fleet: Fleet,
}

impl<'a> Group<'a> {
    /// `starts` rise, and each has a stage. `moves` are those of each circle.
    pub fn new(
        ways: &'a Ways<'a>,
        starts: &[f64],
        stages: Vec<Radius<'a>>,
        moves: &[Moves],
    ) -> Self {
        let (last, mut circles) = (starts.len() - 1, Vec::new());
        let is_shared = |start: usize, own: Moves| {
            own.speed == 0.0 || (own.cyclic && (start == 0 || start == last))
        };
        let mut add = |circle: usize| {
            circles.push(circle);
            circles.len() - 1
        };
        let mut places = vec![vec![0; moves.len()]; starts.len()];
        let all =
            || (0..=last).flat_map(|start| (0..moves.len()).map(move |circle| (start, circle)));
        // What many starts share comes last, where it fills only the last rows of the matrix.
        for (start, circle) in all().filter(|&(start, circle)| !is_shared(start, moves[circle])) {
            places[start][circle] = add(circle);
        }
        for (start, circle) in all().filter(|&(start, circle)| is_shared(start, moves[circle])) {
            places[start][circle] = if start == 0 { add(circle) } else { places[0][circle] };
        }
        let chain = |circle: usize| {
            let link = |start: usize| {
                (
                    [start, start + 1].map(|own| places[own][circle]),
                    moves[circle].speed * (starts[start + 1] - starts[start]),
                )
            };
            (0..last).map(link).filter(|([from, to], _)| from != to).collect()
        };
        let chains = (0..moves.len()).map(chain).collect();
        Self { ways, stages, places, chains, fleet: ways.fleet.repeated(&circles) }
    }

    /// What several starts share is as at the first.
    pub fn centers(&self, plan: &Plan) -> Vec<Vec2> {
        let mut centers = vec![Vec2::zeros(); self.circles()];
        for (places, layout) in self.places.iter().zip(plan).rev() {
            places.iter().zip(layout).for_each(|(&place, &center)| centers[place] = center);
        }
        centers
    }

    pub fn plan(&self, centers: &[Vec2]) -> Plan {
        self.places
            .iter()
            .map(|places| places.iter().map(|&place| centers[place]).collect())
            .collect()
    }

    /// Draws the ends of the links that are too long toward each other, so that no start is favoured.
    pub fn eased(&self, mut centers: Vec<Vec2>) -> Vec<Vec2> {
        for &([one, next], distance) in (0..MAX_SWEEPS).flat_map(|_| self.chains.iter().flatten()) {
            let link = self.ways.link([one, next], [centers[one], centers[next]], distance);
            let halfway = distance * (1.0 + link.length() / link.limit) / 2.0;
            if link.length() > link.limit {
                centers[next] =
                    self.ways.stop([centers[one], centers[next]], halfway).unwrap_or(centers[next]);
                centers[one] =
                    self.ways.stop([centers[next], centers[one]], distance).unwrap_or(centers[one]);
            }
        }
        centers
    }

    /// At each start. The sensors stand where they may.
    pub fn radii(&self, plan: &Plan) -> Vec<Result<f64, EngineError>> {
        let radius = |(stage, layout): (&Radius, &Vec<Vec2>)| {
            Ok(latest(&stage.model(layout, &mut Query::new(Detail::Fine))?))
        };
        self.stages.par_iter().zip(plan).map(radius).collect()
    }
}

impl Minimax for Group<'_> {
    fn scene(&self) -> &Scene {
        self.ways.scene
    }

    fn fleet(&self) -> &Fleet {
        &self.fleet
    }

    fn model(&self, centers: &[Vec2], query: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let pass = |((stage, places), layout): ((&Radius, &Vec<usize>), Vec<Vec2>)| {
            let mut witnesses = stage.model(&layout, &mut query.clone())?;
            witnesses
                .iter_mut()
                .flat_map(|own| &mut own.arrivals)
                .for_each(|own| own.center = places[own.center]);
            Ok(witnesses)
        };
        let passes: Vec<_> =
            self.stages.par_iter().zip(&self.places).zip(self.plan(centers)).map(pass).collect();
        Ok(passes.into_iter().collect::<Result<Vec<_>, EngineError>>()?.concat())
    }

    fn noise(&self, detail: Detail) -> f64 {
        self.stages.iter().map(|stage| stage.noise(detail)).fold(0.0, f64::max)
    }

    fn search_cost(&self, centers: &[Vec2]) -> SearchCost {
        let first = self.stages[0].search_cost(&self.plan(centers)[0]);
        SearchCost { pass_work: first.pass_work * self.stages.len() as f64, ..first }
    }

    fn surrogate(&self) -> Option<Box<dyn Minimax + '_>> {
        None
    }

    fn links(&self, centers: &[Vec2]) -> Vec<Link> {
        let link = |&(ends, distance): &([usize; 2], f64)| {
            self.ways.link(ends, ends.map(|end| centers[end]), distance)
        };
        self.chains.iter().flatten().map(link).collect()
    }

    /// Each place follows the one before, and then the one after. That may stretch a cycle again, so each sweep leaves more slack.
    fn restrain(&self, centers: &mut [Vec2]) -> Result<(), EngineError> {
        for chain in &self.chains {
            let holds = (0..MAX_SWEEPS).any(|sweep| {
                let (share, mut is_still) =
                    (1.0 - (1e-13 * 3f64.powi(sweep as i32)).min(0.5), true);
                let backward =
                    chain.iter().rev().map(|&([one, next], distance)| ([next, one], distance));
                for (ends, distance) in
                    chain.iter().copied().filter(|own| own.0[1] != chain[0].0[0]).chain(backward)
                {
                    let places = ends.map(|end| centers[end]);
                    if self.ways.stop(places, distance * (1.0 + 1e-12)).is_some() {
                        centers[ends[1]] =
                            self.ways.stop(places, distance * share).unwrap_or(places[1]);
                        is_still = false;
                    }
                }
                is_still
            });
            if !holds {
                return Err(EngineError::Numerical(
                    "no track within the limit of speed was found".into(),
                ));
            }
        }
        Ok(())
    }
}
