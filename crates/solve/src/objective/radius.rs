//! The covering radius as an objective: the latest witness, over all the scenarios of a worst case.

use std::sync::Arc;

use geometry::plane::Vec2;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Minimax;
use crate::fleet::Fleet;
use crate::problem::Problem;
use arrival::EngineError;
use arrival::EngineKind;
use arrival::driver;
use arrival::scene::Scene;
use arrival::surrogate::Surrogate;
use arrival::{Detail, Mobility, Query, SearchCost, Witness, WitnessFinder};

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
    ) -> Result<Self, EngineError> {
        let engine: Box<dyn WitnessFinder> = driver::engine(scene, kind, tolerance)?;
        Ok(Self { problem, scene, kind, engine: engine.into() })
    }
}

pub(crate) struct Radius<'a> {
    /// That of the first member. All have the same frame, region and domain.
    pub scene: &'a Scene,
    pub fleet: &'a Fleet,
    /// Never empty.
    pub members: Vec<Member<'a>>,
}

impl<'a> Radius<'a> {
    pub fn new(fleet: &'a Fleet, members: Vec<Member<'a>>) -> Self {
        Self { scene: members[0].scene, fleet, members }
    }

    /// The same for sensors that may stand elsewhere.
    pub fn for_fleet<'b>(&'b self, fleet: &'b Fleet) -> Radius<'b> {
        Radius::new(fleet, self.members.clone())
    }

    /// Those of one member, for centers that stand where they may.
    pub fn witnesses(
        &self,
        member: &Member,
        centers: &[Vec2],
        query: &mut Query,
    ) -> Result<Vec<Witness>, EngineError> {
        member.scene.check_centers(centers)?;
        let centers = self.fleet.sources(member.scene, centers);
        let centers = centers.sources();
        member.scene.check_launches(centers)?;
        let mut witnesses = member.engine.witnesses(centers, query)?;
        thin_out(&mut witnesses, centers.len());
        Ok(witnesses)
    }
}

impl<'a> Minimax for Radius<'a> {
    fn scene(&self) -> &Scene {
        self.scene
    }

    fn fleet(&self) -> &Fleet {
        self.fleet
    }

    fn model(&self, centers: &[Vec2], query: &mut Query) -> Result<Vec<Witness>, EngineError> {
        let pass = |member: &Member| {
            let mut own = *query;
            (self.witnesses(member, centers, &mut own), own.work)
        };
        let (passes, mut witnesses) =
            (self.members.par_iter().map(pass).collect::<Vec<_>>(), Vec::new());
        for (found, work) in passes {
            query.work = work.map(|work| work + query.work.unwrap_or(0.0)).or(query.work);
            witnesses.append(&mut found?);
        }
        Ok(witnesses)
    }

    fn noise(&self, detail: Detail) -> f64 {
        self.members.iter().map(|member| member.engine.noise(detail)).fold(0.0, f64::max)
    }

    fn search_cost(&self, centers: &[Vec2]) -> SearchCost {
        let costs = self.members.iter().map(|member| {
            member.engine.search_cost(self.fleet.sources(member.scene, centers).sources())
        });
        let none = SearchCost { pass_work: 0.0, has_many_optima: !self.fleet.is_plain() };
        costs.fold(none, |sum, own| SearchCost {
            pass_work: sum.pass_work + own.pass_work,
            has_many_optima: sum.has_many_optima || own.has_many_optima,
        })
    }

    fn surrogate(&self) -> Option<Box<dyn Minimax + '_>> {
        let is_plain = |member: &Member| {
            !member.scene.medium.varies_in_space() && member.scene.domain.is_none()
        };
        let surrogate = |member: &Member<'a>| {
            Some(Member {
                engine: Arc::new(Surrogate::new(member.scene, self.circles())?),
                ..*member
            })
        };
        let members = self.members.iter().map(surrogate).collect::<Option<_>>();
        members
            .filter(|_| !self.members.iter().all(is_plain))
            .map(|members| Box::new(Self::new(self.fleet, members)) as _)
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
