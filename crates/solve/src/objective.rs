//! What the optimiser minimises: a layout goes in, and its witnesses come out, in true time.
//!
//! The optimiser knows engines only through this. It keeps centers where their [`Fleet`] may stand,
//! and joins the witnesses of all the scenarios of a worst case.

use std::sync::Arc;

use geometry::plane::{Vec2, vec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::arrival::sketch::Sketch;
use crate::arrival::{Detail, Mobility, Query, SearchCost, Witness, WitnessFinder, latest};
use crate::choice;
use crate::error::SolveError;
use crate::fleet::Fleet;
use crate::problem::Problem;
use crate::scene::Scene;
use crate::settings::EngineKind;

/// Centers with their witnesses.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub centers: Vec<Vec2>,
    /// Never empty. The gradient in a center on a track is along it and across it, not in x and y.
    pub witnesses: Vec<Witness>,
    /// The latest witness's time.
    pub radius: f64,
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

/// One scenario of an objective.
#[derive(Clone)]
pub(crate) struct Member<'a> {
    pub problem: &'a Problem,
    pub scene: &'a Scene,
    pub kind: EngineKind,
    pub engine: Arc<dyn WitnessFinder + 'a>,
}

impl<'a> Member<'a> {
    pub fn new(
        problem: &'a Problem,
        scene: &'a Scene,
        kind: EngineKind,
        tolerance: f64,
    ) -> Result<Self, SolveError> {
        let engine: Box<dyn WitnessFinder> = choice::engine(scene, kind, tolerance)?;
        Ok(Self { problem, scene, kind, engine: engine.into() })
    }
}

pub(crate) struct Objective<'a> {
    /// That of the first member. All have the same frame, region and domain.
    pub scene: &'a Scene,
    pub fleet: &'a Fleet,
    /// Never empty.
    pub members: Vec<Member<'a>>,
}

impl<'a> Objective<'a> {
    pub fn new(fleet: &'a Fleet, members: Vec<Member<'a>>) -> Self {
        Self { scene: members[0].scene, fleet, members }
    }

    /// A far cheaper objective that may resemble this one, if the medium is curved or has shores.
    pub fn sketch(&self) -> Option<Self> {
        let is_plain = |member: &Member| {
            !member.scene.medium.varies_in_space() && member.scene.domain.is_none()
        };
        let sketch = |member: &Member<'a>| {
            Some(Member { engine: Arc::new(Sketch::new(member.scene, self.circles())?), ..*member })
        };
        let members = self.members.iter().map(sketch).collect::<Option<_>>();
        members
            .filter(|_| !self.members.iter().all(is_plain))
            .map(|members| Self::new(self.fleet, members))
    }

    /// The same for sensors that may stand elsewhere.
    pub fn for_fleet<'b>(&'b self, fleet: &'b Fleet) -> Objective<'b> {
        Objective::new(fleet, self.members.clone())
    }

    pub fn circles(&self) -> usize {
        self.fleet.fixed.len()
    }

    /// The layout of `centers`, each first moved to where it may stand.
    pub fn evaluate(&self, centers: Vec<Vec2>, detail: Detail) -> Result<Layout, SolveError> {
        self.answer(centers, &mut Query::new(detail))
    }

    /// The same, for a query with more to it.
    pub fn answer(&self, mut centers: Vec<Vec2>, query: &mut Query) -> Result<Layout, SolveError> {
        self.scene.cancellation.check()?;
        for (index, (center, fixed)) in centers.iter_mut().zip(&self.fleet.fixed).enumerate() {
            let stranded = || SolveError::BadCenter {
                number: index + 1,
                point: (*center).into(),
                reason: "finds no site nearby that lies in the domain".into(),
            };
            *center =
                fixed.or_else(|| self.fleet.nearest(self.scene, *center)).ok_or_else(stranded)?;
        }
        let pass = |member: &Member| {
            let mut own = *query;
            (self.witnesses(member, &centers, &mut own), own.work)
        };
        let (passes, mut witnesses) =
            (self.members.par_iter().map(pass).collect::<Vec<_>>(), Vec::new());
        for (found, work) in passes {
            query.work = work.map(|work| work + query.work.unwrap_or(0.0)).or(query.work);
            witnesses.append(&mut found?);
        }
        let tangent = |center: usize| Some(self.fleet.track(center)?.tangent(centers[center]));
        let tangents: Vec<Option<Vec2>> =
            self.fleet.sites.iter().flat_map(|_| 0..centers.len()).map(tangent).collect();
        for arrival in witnesses.iter_mut().flat_map(|witness| &mut witness.arrivals) {
            if let Some(Some(tangent)) = tangents.get(arrival.center) {
                arrival.center_gradient = vec2(
                    tangent.dot(&arrival.center_gradient),
                    tangent.perp(&arrival.center_gradient),
                );
            }
        }
        Ok(Layout { radius: latest(&witnesses), centers, witnesses })
    }

    /// Those of one member, for centers that stand where they may.
    pub fn witnesses(
        &self,
        member: &Member,
        centers: &[Vec2],
        query: &mut Query,
    ) -> Result<Vec<Witness>, SolveError> {
        member.scene.check_centers(centers)?;
        member.scene.check_launches(centers, &self.fleet.classes)?;
        let mut witnesses = member.engine.witnesses(self.fleet.centers(centers), query)?;
        thin_out(&mut witnesses, centers.len());
        Ok(witnesses)
    }

    /// The relative gain in radius below which optimising at `detail` only chases noise.
    pub fn noise(&self, detail: Detail) -> f64 {
        self.members.iter().map(|member| member.engine.noise(detail)).fold(0.0, f64::max)
    }

    /// What a search among layouts like this one is up against.
    pub fn search_cost(&self, centers: &[Vec2]) -> SearchCost {
        let costs = self
            .members
            .iter()
            .map(|member| member.engine.search_cost(self.fleet.centers(centers)));
        let none = SearchCost { pass_work: 0.0, has_many_optima: !self.fleet.is_plain() };
        costs.fold(none, |sum, own| SearchCost {
            pass_work: sum.pass_work + own.pass_work,
            has_many_optima: sum.has_many_optima || own.has_many_optima,
        })
    }
}

/// A detailed shore has thousands of corners. Of those, only the latest two in each direction from
/// each center can soon decide the radius.
fn thin_out(witnesses: &mut Vec<Witness>, circles: usize) {
    const SECTORS_PER_RADIAN: f64 = 4.0;
    if witnesses.len() <= 10 * circles + 50 {
        return;
    }
    witnesses.sort_by(|a, b| b.time.total_cmp(&a.time));
    let mut seen: FxHashMap<(usize, i32), usize> = FxHashMap::default();
    witnesses.retain(|witness| {
        let (Mobility::Fixed, [arrival]) = (witness.mobility, &witness.arrivals[..]) else {
            return true;
        };
        let sector = (arrival.center_gradient.y.atan2(arrival.center_gradient.x)
            * SECTORS_PER_RADIAN)
            .floor() as i32;
        let count = seen.entry((arrival.center, sector)).or_default();
        *count += 1;
        *count <= 2
    });
}
