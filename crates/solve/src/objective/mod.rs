//! What the optimiser lowers. It knows engines only through a [`Minimax`].

mod link;
mod radius;

use arrival::scene::Scene;
use arrival::{Detail, EngineError, Query, SearchCost, Witness, latest};
use geometry::plane::{Vec2, vec2};

use crate::fleet::Fleet;
pub(crate) use link::Link;
pub(crate) use radius::{Member, Radius};

/// Centers with their witnesses.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub centers: Vec<Vec2>,
    /// Never empty. The gradient in a center on a track is along it and across it, not in x and y.
    pub witnesses: Vec<Witness>,
    /// The objective's: the latest witness's time.
    pub value: f64,
}

impl Layout {
    /// How far each center must move to change its arrivals by a unit of time: about the speed at
    /// its place. It is zero for a center without witnesses.
    pub fn speeds(&self) -> Vec<f64> {
        let mut slowness = vec![(0.0, 0.0); self.centers.len()];
        for arrival in self.witnesses.iter().flat_map(|witness| &witness.arrivals) {
            slowness[arrival.center].0 += arrival.center_gradient.norm();
            slowness[arrival.center].1 += 1.0;
        }
        slowness.into_iter().map(|(sum, count)| if sum > 0.0 { count / sum } else { 0.0 }).collect()
    }
}

/// An objective that is the greatest of smooth pieces. A layout in; its value and a local model out.
pub(crate) trait Minimax: Sync {
    /// For the frame, the region and the domain.
    fn scene(&self) -> &Scene;

    fn fleet(&self) -> &Fleet;

    /// Smooth pieces with their gradients, the greatest of which is the value. The centers stand where they may.
    fn model(&self, centers: &[Vec2], query: &mut Query) -> Result<Vec<Witness>, EngineError>;

    /// The relative gain below which optimising at `detail` only chases noise.
    fn noise(&self, detail: Detail) -> f64;

    /// What a search among layouts like this one is up against.
    fn search_cost(&self, centers: &[Vec2]) -> SearchCost;

    /// A far cheaper objective that may resemble this one.
    fn surrogate(&self) -> Option<Box<dyn Minimax + '_>>;

    /// The limits on the distances between its centers. If it has any, its centers are in the order that keeps the step's matrix banded.
    fn links(&self, _centers: &[Vec2]) -> Vec<Link> {
        Vec::new()
    }

    /// Moves `centers` a little, so that those limits hold.
    fn restrain(&self, _centers: &mut [Vec2]) -> Result<(), EngineError> {
        Ok(())
    }

    fn circles(&self) -> usize {
        self.fleet().fixed.len()
    }

    /// The layout of `centers`, each first moved to where it may stand.
    fn evaluate(&self, centers: Vec<Vec2>, detail: Detail) -> Result<Layout, EngineError> {
        self.answer(centers, &mut Query::new(detail))
    }

    /// The same, for a query with more to it.
    fn answer(&self, mut centers: Vec<Vec2>, query: &mut Query) -> Result<Layout, EngineError> {
        self.scene().cancellation.check()?;
        for (index, (center, fixed)) in centers.iter_mut().zip(&self.fleet().fixed).enumerate() {
            let stranded = || EngineError::BadCenter {
                number: index + 1,
                point: (*center).into(),
                reason: "finds no site nearby that lies in the domain".into(),
            };
            *center = fixed
                .or_else(|| self.fleet().nearest(self.scene(), *center))
                .ok_or_else(stranded)?;
        }
        self.restrain(&mut centers)?;
        let mut witnesses = self.model(&centers, query)?;
        let tangent = |center: usize| Some(self.fleet().track(center)?.tangent(centers[center]));
        let tangents: Vec<Option<Vec2>> =
            self.fleet().sites.iter().flat_map(|_| 0..centers.len()).map(tangent).collect();
        for arrival in witnesses.iter_mut().flat_map(|witness| &mut witness.arrivals) {
            if let Some(Some(tangent)) = tangents.get(arrival.center) {
                arrival.center_gradient = vec2(
                    tangent.dot(&arrival.center_gradient),
                    tangent.perp(&arrival.center_gradient),
                );
            }
        }
        Ok(Layout { value: latest(&witnesses), centers, witnesses })
    }
}
